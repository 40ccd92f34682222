"""Read the temperatures of service: a duty table, or a logger's record."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from agelife.arrays import Floats
from agelife.errors import suggest
from agelife.files.grid import Grid
from agelife.files.header_rows import HEADER_SEARCH_ROWS, find_header
from agelife.files.headings import read_heading
from agelife.files.numbers import is_missing, split_quantity
from agelife.files.sources import load_grid
from agelife.reading.cells import Column, Table
from agelife.reading.conditions import temperatures_c, times_d
from agelife.reading.data import Account, Skipped
from agelife.reading.options import ReadOptions
from agelife.reading.outline import Outline
from agelife.reading.record_options import RecordOptions

_SHARE = re.compile(r"share|fraction|percent|%|占比|比例", re.IGNORECASE)
_DURATION = re.compile(r"duration|spent|per[ _](year|day|week|month)|时长|持续", re.IGNORECASE)
_CLOCK = re.compile(r"elapsed|stamp|clock|since", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_SHORTEST_LOG = 25


@dataclass(frozen=True, eq=False)
class Record:
    """``weight`` is in days where ``is_timed``, and else only in proportion to the time."""

    temperature_c: Floats
    weight: Floats
    is_timed: bool
    notes: list[str]


def _clock_d(column: Column) -> Floats:
    """Days since the first date. Day and month are taken in the order that keeps the record moving forwards."""
    import pandas as pd

    column.refuse(np.array([not _DATE.match(text) for text in column.texts])[column.which], "is not a date.")
    readings = []
    for day_first in (False,) if column.text(0)[:4].isdigit() else (False, True):
        with warnings.catch_warnings(action="ignore"):
            dates = pd.to_datetime([column.text(0), *column.texts], dayfirst=day_first, errors="coerce", utc=True)
        readings.append(np.asarray((dates[1:] - dates[0]).total_seconds(), dtype=float)[column.which] / 86400)
    valid = [days for days in readings if not np.isnan(days).any()]
    column.refuse(np.isnan(readings[0]) & (not valid), "is not a date like the first. Write dates as 2024-01-31 13:00.")
    return np.asarray(min(valid, key=lambda days: float(np.abs(np.diff(days)).sum())))


def _clock_weights(column: Column, days: Floats) -> tuple[Floats, str]:
    """Each reading stands for half of the interval on either side of it."""
    order = np.argsort(days, kind="stable")
    gaps = np.diff(days[order])
    column.refuse(np.full(len(days), not gaps.any()), "is the only moment in the record.")
    weight = np.empty(len(days))
    weight[order] = np.convolve(np.concatenate([gaps[:1], gaps, gaps[-1:]]), [0.5, 0.5], "valid")
    return (
        weight,
        f"a record over {weight.sum():.4g} days by {column.name!r}, whose longest gap is {gaps.max():.3g} days",
    )


def _weights(others: list[Column], count: int) -> tuple[Floats, bool, str]:
    for column in others:
        if _DATE.match(column.text(0)):
            weight, words = _clock_weights(column, _clock_d(column))
            return weight, True, words
    for column in others:
        if column.heading.role == "time" or _DURATION.search(column.name) or _CLOCK.search(column.name):
            days = times_d(column)
            column.refuse(np.isnan(days), "is not a time.")
            rises = count > 2 and bool((np.diff(days) > 0).all())
            if _DURATION.search(column.name) or not (rises or _CLOCK.search(column.name)):
                return days, True, f"a duty table with the time at each temperature in {column.name!r}"
            if not (_CLOCK.search(column.name) or days[0] == 0 or count >= _SHORTEST_LOG):
                raise column.table.header_error(
                    f"{column.name!r} may be the time at each temperature or a running clock. "
                    "Head it duration or elapsed, with its unit."
                )
            weight, words = _clock_weights(column, days)
            return weight, True, words
    for column in others:
        if _SHARE.search(column.name) and not re.search(r"humid|rh|湿度", column.name, re.IGNORECASE):
            column.refuse(~(column.numbers >= 0), "is not a share.")
            return column.numbers, False, f"a duty table with the share of the time in {column.name!r}"
    unused = f", and {', '.join(repr(column.name) for column in others)} as no measure of time" if others else ""
    return np.ones(count), False, f"readings at equal intervals{unused}"


def _outline(grid: Grid, wanted: str) -> Outline:
    """The headings are the first row that names a temperature above a number. A log may have no other number."""
    for row in range(min(len(grid) - 1, HEADER_SEARCH_ROWS)):
        headings = [read_heading([text]) for text in grid.row(row)]
        for heading, below in zip(headings, grid.row(row + 1), strict=True):
            is_named = heading.text.casefold() == wanted if wanted else heading.role == "temperature"
            if is_named and not split_quantity(heading.text) and (split_quantity(below) or is_missing(below)):
                above = [Skipped(grid.place(title), "above the table") for title in range(row)]
                return Outline([], range(row, row + 1), headings, np.arange(row + 1, len(grid)), above)
    raise grid.error(
        "no column of temperatures was found. Head one like temperature_c, or name it with the key temperature."
    )


def read_exposure(path: Path, given: RecordOptions) -> Record:
    options = ReadOptions(
        temperature=given.temperature, temperature_unit=given.temperature_unit, time_unit=given.time_unit
    )
    grid, wanted = load_grid(path, options, find_header), (options.temperature or "").casefold()
    outline = _outline(grid, wanted)
    table = Table(grid, outline, options, Account([], list(outline.skipped)))
    found = [c for c in table.columns if (c.name.casefold() == wanted if wanted else c.heading.role == "temperature")]
    if len(found) != 1:
        names = [column.name for column in table.columns]
        raise table.header_error(f"name the column of temperatures with the key temperature. {suggest(wanted, names)}")
    temperature_c = temperatures_c(found[0], found[0].kinds >= 0)
    weight, is_timed, words = _weights([c for c in table.columns if c is not found[0]], len(temperature_c))
    known = ~np.isnan(temperature_c)
    if not weight[known].sum() > 0:
        raise grid.error("it holds no time at any temperature.")
    notes = [f"Read {path.name} as {words}.", *table.account.lines()]
    if not known.all():
        notes.append(
            f"{(~known).sum()} rows have no temperature, the first in {grid.place(int(outline.body[known.argmin()]))}. "
            "Their time counts as like the rest."
        )
    return Record(temperature_c[known], weight[known] * weight.sum() / weight[known].sum(), is_timed, notes)

"""Write and read the tidy table, which has one row for each reading.

What holds for a whole series, such as its unaged value, does not go into the table. These "facts" go into a JSON file.
"""

import json
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from agelife.findings import Finding
from agelife.series import PER_READING, Series
from agelife.store.layout import COLUMNS
from agelife.store.tables import Row, as_text, iter_cells, write_rows
from agelife.study.left_out import Case, Omission

# The fields of a Series that hold for all of its readings.
_FACT_FIELDS = ("name", "rising", "unaged", "unaged_source", "label", "findings")
# The columns of whole numbers. A 0 in them means "none", and is written as an empty cell.
_INTEGER_COLUMNS = ("step", "specimen", "censored")
# The column left_out_of holds this word, or else a JSON list of the methods that leave the reading out.
_ALL_METHODS = "all"


def series_facts(cases: list[Case]) -> list[dict[str, Any]]:
    """Return what holds for each whole series, with the names of the columns of the tidy table that it fills."""
    all_facts = []
    for case in cases:
        facts = {name: getattr(case.series, name) for name in _FACT_FIELDS}
        facts["columns"] = _filled_columns(case.series)
        all_facts.append(facts)
    return all_facts


def write_tidy(path: Path, cases: list[Case]) -> None:
    """Write the readings of all series, with the reason for each one that is left out.

    Failure times get the last passed inspection twice: as ``sound_at_d``, which is the column that is read back, and
    under the plainer name ``last_passed_d``.
    """
    filled = {name for case in cases for name in _filled_columns(case.series)}
    optional_columns = [name for name in PER_READING if name in filled and name not in COLUMNS["tidy"]]
    if "sound_at_d" in filled:
        optional_columns.append("last_passed_d")
    rows = (row for case in cases for row in _tidy_rows(case))
    write_rows(path, rows, [*COLUMNS["tidy"], *optional_columns])


def _filled_columns(series: Series) -> list[str]:
    """Return the names of the series' arrays that have one entry for each reading. An absent array is skipped."""
    return [name for name in PER_READING if getattr(series, name) is not None]


def _tidy_rows(case: Case) -> Iterator[Row]:
    """Yield the rows of one series one at a time, so that a long table needs little memory."""
    series = case.series
    columns: dict[str, Iterable[Any]] = {}
    for name in _filled_columns(series):
        columns[name] = getattr(series, name)
        if name in _INTEGER_COLUMNS:
            columns[name] = (number or None for number in columns[name])
    if series.sound_at_d is not None:
        columns["last_passed_d"] = series.sound_at_d

    for index, cells in enumerate(zip(*columns.values(), strict=True)):
        row = dict(zip(columns, cells, strict=True))
        row["series"] = series.name
        if omission := case.left_out.get(index):
            row["left_out"] = omission.reason
            row["left_out_of"] = json.dumps(omission.methods, ensure_ascii=False) if omission.methods else _ALL_METHODS
        yield row


def read_tidy(path: Path, all_facts: list[dict[str, Any]], part: int = 0, parts: int = 1) -> list[Case]:
    """Read the series of a tidy table, or one part of them.

    Parameters
    ----------
    path : Path
        The table that ``write_tidy`` wrote.
    all_facts : list of dict
        What ``series_facts`` returned for the same series.
    part, parts : int
        Split the series into ``parts`` groups of neighbours, and read only the group ``part``, counted from 0.
    """
    start = len(all_facts) * part // parts
    stop = len(all_facts) * (part + 1) // parts
    wanted = all_facts[start:stop]
    # The numbers of each series go into one flat array, row after row. Lists would take several times the memory.
    numbers_of_series = {facts["name"]: array("d") for facts in wanted}
    left_out: dict[str, dict[int, Omission]] = {name: {} for name in numbers_of_series}

    rows = iter_cells(path)
    header = next(rows)
    number_columns = [name for name in header if name in PER_READING]
    # The optional columns that are read come first. Only last_passed_d, which is a copy, can follow them.
    optional_count = sum(name not in COLUMNS["tidy"] for name in number_columns)
    for series_cell, temperature_c, time_d, value, step, reason, methods, *optional_cells in rows:
        name = as_text(series_cell)
        numbers = numbers_of_series.get(name)
        if numbers is None:
            continue
        if reason:
            reading_index = len(numbers) // len(number_columns)
            left_out[name][reading_index] = _omission_from(reason, methods)
        numbers.extend((float(temperature_c or "nan"), float(time_d), float(value), float(step or 0)))
        if optional_count:
            numbers.extend([float(cell or "nan") for cell in optional_cells[:optional_count]])

    cases = []
    for series_number, facts in enumerate(wanted, start=start):
        numbers = numbers_of_series.pop(facts["name"])  # removed, so that its memory is freed once it is copied
        series = _series_from(facts, numbers, number_columns)
        cases.append(Case(series, series_number, left_out[series.name]))
    return cases


def _omission_from(reason_cell: str, methods_cell: str) -> Omission:
    """Return why a reading is left out, and of which methods, from its cells left_out and left_out_of."""
    methods = () if methods_cell == _ALL_METHODS else tuple(json.loads(methods_cell))
    return Omission(as_text(reason_cell), methods)


def _series_from(facts: dict[str, Any], numbers: "array[float]", number_columns: list[str]) -> Series:
    """Rebuild a series from its facts and its ``numbers``, which hold the ``number_columns`` row after row."""
    rows = np.array(numbers).reshape(-1, len(number_columns))
    column_of = dict(zip(number_columns, rows.T.copy(), strict=True))  # copied, so that each column is contiguous

    series_fields = {name: facts[name] for name in _FACT_FIELDS}
    series_fields["findings"] = tuple(Finding(**finding) for finding in facts["findings"])
    for name in facts["columns"]:
        if name in _INTEGER_COLUMNS:
            series_fields[name] = np.nan_to_num(column_of[name]).astype(np.int64)
        else:
            series_fields[name] = column_of[name]
    return Series(**series_fields)

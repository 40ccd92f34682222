"""Read the temperatures of service: a duty table, or a logger's record."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.errors import InputError
from agelife.files.grid import listed
from agelife.files.sources import load_grid
from agelife.findings import SEVERITIES, Finding
from agelife.reading.cells import Column, Table
from agelife.reading.choosing import matching
from agelife.reading.data import Account
from agelife.reading.record_options import RecordOptions, with_keys
from agelife.reading.records.checks import check_log, check_unit
from agelife.reading.records.outline import find_record, holds_record
from agelife.reading.records.spacing import space_readings, unread_time
from agelife.reading.records.temperatures import read_temperatures_c, temperature_column
from agelife.reading.records.timing import Clock, Weights, check_untimed, check_weights, find_timing
from agelife.reading.records.trace import Trace, trace_of
from agelife.units import parse_duration_d


@dataclass(frozen=True, eq=False)
class Record:
    """``weight`` is in days where ``is_timed``, and else only in proportion to the time. A duty table has no trace."""

    temperature_c: Floats
    weight: Floats
    is_timed: bool
    notes: list[str]
    findings: tuple[Finding, ...] = ()
    trace: Trace | None = None


def read_exposure(path: Path, given: RecordOptions) -> Record:
    """What is ambiguous or wrong raises ``InputError``, which names the study keys that mend it."""
    try:
        record = _read(path, given)
    except InputError as error:
        raise InputError(with_keys(str(error))) from None
    return replace(record, notes=list(map(with_keys, record.notes)))


def _read(path: Path, given: RecordOptions) -> Record:
    options = given.table_options()
    grid = load_grid(path, options, lambda top: holds_record(top, options))
    outline = find_record(grid, options)
    table = Table(grid, outline, options, Account([], list(outline.skipped)))
    ignored = [column for name in options.ignore for column in matching(table, name, "the key ignore")]
    free = [column for column in table.columns if column not in ignored]
    timed = [
        column for name in (*given.time, given.duration) if name for column in matching(table, name, "the key time")
    ]
    column = temperature_column(table, [each for each in free if each.heading.role != "remark" and each not in timed])
    free = [each for each in free if each is not column]
    temperature_c = read_temperatures_c(column)
    known = ~np.isnan(temperature_c)
    column.refuse(np.full(len(known), not known.any()), "is no temperature, nor is any other cell of its column.")
    timing = find_timing(table, free, given, temperature_c)
    if isinstance(timing, Clock):
        record = _log(column, timing, temperature_c, given.longest_gap)
    elif isinstance(timing, Weights):
        record = _duty(column, timing, temperature_c)
        if not given.duration:
            record = replace(record, findings=(*record.findings, *check_weights(timing, temperature_c)))
    else:
        record = _untimed(column, free, temperature_c)
    if unused := [each.name for each in table.columns if each not in (column, *(timing.columns if timing else ()))]:
        table.note(f"Columns not used: {listed(unused)}.")
    if not known.all():
        table.note(
            f"{(~known).sum():,} rows have no temperature, the first in {grid.place(int(column.rows[known.argmin()]))}."
        )
    is_air = not (isinstance(timing, Weights) or given.temperature_unit) and column.heading.unit != "F"
    findings = sorted(
        [*record.findings, *check_unit(grid, record.temperature_c, is_air)], key=lambda f: SEVERITIES.index(f.severity)
    )
    opening = f"Read {grid.source.name} as {record.notes[0]}. It is {grid.source.description}."
    return replace(record, notes=[opening, *table.account.lines()], findings=tuple(findings))


def _need_times(timing: Clock | Weights, times: Floats, known: Bools) -> str:
    """Refuse a temperature that has no time, and give the names of the columns of time."""
    timing.columns[0].refuse(known & np.isnan(times), "is no time, but its row has a temperature. Correct the row.")
    return listed(column.name for column in timing.columns)


def _log(column: Column, clock: Clock, temperature_c: Floats, longest_gap: str | None) -> Record:
    grid, known = column.table.grid, ~np.isnan(temperature_c)
    names = _need_times(clock, clock.days, known)
    rows, days, temperature_c = column.rows[known], clock.days[known], temperature_c[known]
    spacing = space_readings(grid, rows, days, parse_duration_d(longest_gap) if longest_gap else None, clock.days)
    span_d = float(spacing.weight_d.sum())
    findings = (*clock.findings, *spacing.findings, *check_log(grid, rows, temperature_c, spacing.weight_d))
    trace = trace_of(days, temperature_c, spacing.gaps, span_d, clock.is_dated)
    dates = f", from {trace.first_date} to {trace.last_date}" if clock.is_dated else ""
    words = f"a record of {len(days):,} readings over {span_d:.4g} days by {names}{dates}"
    return Record(temperature_c, spacing.weight_d, True, [words], findings, trace)


def _duty(column: Column, weights: Weights, temperature_c: Floats) -> Record:
    known = ~np.isnan(temperature_c)
    names = _need_times(weights, weights.weight, known)
    weight, unknown = weights.weight[known], np.nansum(weights.weight[~known])
    if not weight.sum() > 0:
        raise column.table.grid.error("it holds no time at any temperature.")
    findings = []
    # A row with no temperature and the time of all the others is their total.
    if unknown and not np.isclose(unknown, weight.sum()):
        where = f"in {column.table.grid.place(int(column.rows[np.argmax(~known & (weights.weight > 0))]))}"
        findings.append(unread_time(column.table.grid, where, unknown / (unknown + weight.sum())))
        weight = weight * (1 + unknown / weight.sum())
    what = "time" if weights.is_timed else "share of the time"
    words = f"a duty table with the {what} at each temperature in {names}"
    return Record(temperature_c[known], weight, weights.is_timed, [words], tuple(findings))


def _untimed(column: Column, free: list[Column], temperature_c: Floats) -> Record:
    known = ~np.isnan(temperature_c)
    counts, weight = np.flatnonzero(known).astype(float), np.ones(known.sum())
    findings = (
        *check_untimed(column.table, free),
        *check_log(column.table.grid, column.rows[known], temperature_c[known], weight),
    )
    gaps = np.column_stack([counts[:-1], counts[1:]])[np.diff(counts) > 1]
    trace = trace_of(counts, temperature_c[known], gaps, None, False)
    return Record(temperature_c[known], weight, False, ["readings at equal intervals"], findings, trace)

"""Turn any layout into one list of readings."""

import re
from collections import defaultdict
from dataclasses import dataclass, fields, replace

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, MISSING, UNAGED, Column, Table, fill_down, heading_cell
from agelife.reading.conditions import temperatures_c, times_d
from agelife.reading.data import Skipped
from agelife.reading.expression import evaluate, parse_expression
from agelife.reading.layouts import Layout
from agelife.reading.values import check_padding, check_replicates, check_units, read_values

_NO_READING = "is empty, but its row has a reading. Fill it in."


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry per cell of a value column. ``row`` counts the rows of the table's body, and a gap's value is NaN."""

    temperature_c: Floats
    time_d: Floats
    value: Floats
    row: Ints

    def select(self, keep: Bools | Ints) -> "Readings":
        return Readings(*(getattr(self, field.name)[keep] for field in fields(self)))


def gather_readings(table: Table, layout: Layout) -> dict[str, Readings]:
    """The readings of each property, or of the derived one."""
    values = {column: read_values(column) for columns in layout.properties.values() for column in columns}
    if layout.kind == "matrix":
        conditions = {column: _own_conditions(layout.times[column], values[column], column) for column in values}
    else:
        conditions = _shared_conditions(table, layout, values)
    for column in values if layout.kind in ("ovens", "matrix") else ():
        check_padding(column, np.where(conditions[column][1] > 0, values[column], np.nan))
    _record_gaps(table, values)
    readings = {}
    for name, columns in layout.properties.items():
        _check_alike(table, layout, columns)
        parts = [(*conditions[column], values[column], np.arange(len(column.rows))) for column in columns]
        readings[name] = Readings(*map(np.concatenate, zip(*parts, strict=True)))
    return {layout.label: _derive(table, readings)} if table.options.derive else readings


def _own_conditions(clock: Column, values: Floats, column: Column) -> tuple[Floats, Floats]:
    """The temperatures and times of a matrix column. Its padding is taken out of ``values``."""
    time_d = times_d(clock)
    values[(time_d == 0) & (values == 0) & np.logical_or.accumulate(time_d > 0)] = np.nan
    clock.refuse(np.isnan(time_d) & ~np.isnan(values), f"is no time, but {quoted(column.name)} has a reading.")
    if clock.heading.role != "time":
        clock.refuse(np.append(False, np.diff(time_d) < 0) & (time_d > 0), "is not the next time. Head it 'Time'.")
    return np.full(len(values), _oven_c(clock)), time_d


def _oven_c(column: Column) -> float:
    return float(temperatures_c(heading_cell(column, column.heading.oven), np.array([True]))[0])


def _shared_conditions(
    table: Table, layout: Layout, values: dict[Column, Floats]
) -> dict[Column, tuple[Floats, Floats]]:
    """The temperatures and times of each value column, where a row's labels hold for all of them."""
    read = np.logical_or.reduce([~np.isnan(numbers) for numbers in values.values()])
    if layout.kind == "times":
        times = {c: np.full(len(read), times_d(heading_cell(c, c.heading.age))[0]) for c in values}
        aged = np.logical_or.reduce([~np.isnan(values[column]) & (times[column] > 0) for column in values])
        time_d = np.where(read & ~aged, 0.0, np.nan)
    else:
        time_d = _row_times_d(next(iter(layout.times.values())), layout.temperature, read)
        times = dict.fromkeys(values, time_d)
    if layout.kind == "ovens":
        return {column: (np.full(len(read), _oven_c(column)), time_d) for column in values}
    if layout.temperature:
        temperature_c = _row_temperatures_c(layout, layout.temperature, time_d, read)
    else:
        temperature_c = np.full(len(read), units.parse_temperature_c(table.options.oven))
        table.note(f"All readings are from one oven at {temperature_c[0]:g} °C, as --oven says.")
    return {column: (temperature_c, times[column]) for column in values}


def _row_times_d(time: Column, temperature: Column | None, read: Bools) -> Floats:
    time_d = times_d(time)
    if temperature:
        time_d[(temperature.kinds == UNAGED) & np.isnan(time_d)] = 0
    source = fill_down(time, read & (time_d != 0))
    if temperature:
        moved = (temperature.kinds != EMPTY) & (temperature.which != temperature.which[source])
        time.refuse(moved, _NO_READING)
    time.refuse(read & np.isnan(time_d[source]), "is no time, but its row has a reading. For an unaged row write 0.")
    return time_d[source]


def _row_temperatures_c(layout: Layout, column: Column, time_d: Floats, read: Bools) -> Floats:
    aged = read & (time_d != 0)
    source = fill_down(column, aged)
    wanted = (time_d != 0) & (read | (column.kinds != UNAGED))
    wanted[source[aged]] = True
    temperature_c = temperatures_c(column, wanted)[source]
    column.refuse(aged & np.isnan(temperature_c), "is no temperature, but its row has an aged reading. Fill it in.")
    if not (layout.by or layout.step or layout.unused):
        # With nothing else to begin a new run, time that starts again means that a label is missing or misplaced.
        moves = np.where(aged & (column.kinds == EMPTY), np.diff(time_d, prepend=np.nan), 0)
        if (moves > 0).sum() > (moves < 0).sum():
            column.refuse(moves < 0, "is empty where the times start again. Fill in the oven's temperature.")
    return temperature_c


def _record_gaps(table: Table, values: dict[Column, Floats]) -> None:
    """List each row without a reading, and each single cell that says it has none."""
    grid, body, skipped = table.grid, table.outline.body, table.account.skipped
    empty_rows = np.logical_and.reduce([np.isnan(numbers) for numbers in values.values()])
    found: list[tuple[int, int | None, str]] = [(row, None, "the row has no reading") for row in body[empty_rows]]
    for column, numbers in values.items():
        for cell in np.flatnonzero(np.isnan(numbers) & (column.kinds != EMPTY) & ~empty_rows).tolist():
            meaning = "means no reading" if column.kinds[cell] == MISSING else "is padding"
            found.append((body[cell], column.index, f"{quoted(column.text(cell))} {meaning}"))
    skipped += [Skipped(grid.place(row, index), reason) for row, index, reason in found]


def _check_alike(table: Table, layout: Layout, columns: list[Column]) -> None:
    check_units(columns)
    replicates: defaultdict[str, list[Column]] = defaultdict(list)
    for column in columns if not table.options.replicates else ():
        replicates["" if layout.kind == "long" else column.heading.oven + column.heading.age].append(column)
    for group in replicates.values():
        check_replicates(group)


def _derive(table: Table, readings: dict[str, Readings]) -> Readings:
    text = table.options.derive or ""
    first, *others = readings.values()
    for other in others:
        pairs = ((first.temperature_c, other.temperature_c), (first.time_d, other.time_d))
        if not all(np.array_equal(mine, theirs, equal_nan=True) for mine, theirs in pairs):
            raise table.header_error("the properties in --derive need the same ovens, times and replicates, in order.")
    operands = np.array([part.value for part in readings.values()])
    try:
        with np.errstate(all="ignore"):
            value = np.asarray(evaluate(parse_expression(text), dict(zip(readings, operands, strict=True))))
    except ZeroDivisionError:
        raise table.grid.error(f"--derive {quoted(text)} divides by zero.") from None
    known = ~np.isnan(operands)
    whole, rows = known.all(axis=0), table.outline.body[first.row]
    if (broken := whole & ~(np.abs(value) < 1e100)).any():
        raise table.grid.error(f"--derive {quoted(text)} divides by zero here.", rows[broken.argmax()])
    if re.match(r"\(?1(\.0*)? ?-", fold(text)) and (value < -1).any():
        raise table.grid.error(
            f"--derive {quoted(text)} gives {np.nanmin(value):g}. For readings in percent, subtract from 100.",
            rows[np.nanargmin(value)],
        )
    reason = f"{quoted(text)} lacks one of its readings"
    table.account.skipped.extend(Skipped(table.grid.place(row), reason) for row in rows[known.any(axis=0) & ~whole])
    table.note(f"The property is derived as {quoted(text)}.")
    return replace(first, value=value)

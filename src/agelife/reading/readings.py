"""Turn any layout into one list of readings."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, MISSING, TEXT, UNAGED, Column, Table, fill_down, heading_cell, labels_above
from agelife.reading.conditions import heading_oven_c, refuse_words, temperatures_c, times_d
from agelife.reading.expression import evaluate, parse_expression
from agelife.reading.layouts import Layout
from agelife.reading.values import check_padding, check_sizes, check_units, read_values, split_bounds

_NO_READING = "is empty, but its row has a reading. Fill it in."


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry per cell of a value column. ``row`` and ``column`` count those of the table. A gap's value is NaN.

    An unaged reading has the temperature of the oven whose label it bears, if any.
    """

    temperature_c: Floats
    time_d: Floats
    value: Floats
    row: Ints
    column: Ints
    censored: Ints
    step: Ints
    # The same specimen's value before aging, a label or number for the specimen, and a unit's last sound inspection.
    before: Floats | None = None
    specimen: Ints | None = None
    sound_at_d: Floats | None = None

    def select(self, keep: Bools | Ints) -> "Readings":
        return replace(self, **{name: each[keep] for name, each in vars(self).items() if each is not None})

    @staticmethod
    def of_column(column: Column, oven_c: Floats, time_d: Floats, value: Floats, sign: Ints | int = 0) -> "Readings":
        zeros = np.zeros(len(value), np.int64)
        place = column.table.columns.index(column)
        return Readings(oven_c, time_d, value, np.arange(len(value)), zeros + place, zeros + sign, zeros)

    @staticmethod
    def joined(parts: list["Readings"]) -> "Readings":
        def whole(part: Readings, name: str) -> Floats:
            own = getattr(part, name)
            return np.full(len(part.row), 0 if name == "specimen" else np.nan) if own is None else own

        names = {name for part in parts for name, each in vars(part).items() if each is not None}
        columns: dict[str, Any] = {name: np.concatenate([whole(part, name) for part in parts]) for name in names}
        return Readings(**columns) if parts[1:] else parts[0]


def gather_readings(table: Table, layout: Layout) -> dict[str, Readings]:
    """The readings of each property, or of the derived one."""
    bounded = {column: split_bounds(column) for columns in layout.properties.values() for column in columns}
    values = {column: read_values(plain) for column, (plain, _) in bounded.items()}
    if layout.kind == "matrix":
        conditions = {column: _own_conditions(layout.times[column], values[column], column) for column in values}
    else:
        conditions = _shared_conditions(table, layout, values)
    for column in values if layout.kind in ("ovens", "matrix") else ():
        check_padding(column, np.where(conditions[column][1] > 0, values[column], np.nan))
    _record_gaps(table, values)
    readings = {}
    for name, columns in layout.properties.items():
        _check_alike(table, layout, [bounded[column][0] for column in columns])
        parts = [Readings.of_column(c, *conditions[c], values[c], bounded[c][1]) for c in columns]
        for i, column in enumerate(columns):
            table.tint("unaged", column, parts[i].time_d == 0, first=True)
            if column in layout.befores:
                parts[i] = replace(parts[i], before=read_values(layout.befores[column]))
        readings[name] = Readings.joined(parts)
    return {layout.label: _derive(table, readings)} if table.options.derive else readings


def _own_conditions(clock: Column, values: Floats, column: Column) -> tuple[Floats, Floats]:
    """The temperatures and times of a matrix column. Its padding is taken out of ``values``."""
    time_d = times_d(clock)
    values[(time_d == 0) & (values == 0) & np.logical_or.accumulate(time_d > 0)] = np.nan
    clock.refuse(np.isnan(time_d) & ~np.isnan(values), f"is no time, but {quoted(column.name)} has a reading.")
    if clock.heading.role != "time":
        clock.refuse(np.append(False, np.diff(time_d) < 0) & (time_d > 0), "is not the next time. Head it 'Time'.")
    return np.full(len(values), heading_oven_c(clock)), time_d


def _shared_conditions(
    table: Table, layout: Layout, values: dict[Column, Floats]
) -> dict[Column, tuple[Floats, Floats]]:
    """The temperatures and times of each value column, where a row's labels hold for all of them."""
    read = np.logical_or.reduce([~np.isnan(numbers) for numbers in values.values()])
    if layout.kind in ("times", "conditions"):
        times = {c: np.full(len(read), times_d(heading_cell(c, c.heading.age))[0]) for c in values}
        aged = np.logical_or.reduce([~np.isnan(values[column]) & (times[column] > 0) for column in values])
        time_d = np.where(read & ~aged, 0.0, np.nan)
    else:
        time_d = _row_times_d(next(iter(layout.times.values())), layout, read)
        times = dict.fromkeys(values, time_d)
    if layout.kind in ("ovens", "conditions"):
        return {c: (np.full(len(read), heading_oven_c(c) if c.heading.oven else np.nan), times[c]) for c in values}
    if layout.temperature:
        temperature_c = _row_temperatures_c(layout, layout.temperature, time_d, read)
    else:
        temperature_c = np.full(len(read), units.parse_temperature_c(table.options.oven))
        table.note(f"All readings are from one oven at {temperature_c[0]:g} °C, as --oven says.")
    return {column: (temperature_c, times[column]) for column in values}


def _row_times_d(time: Column, layout: Layout, read: Bools) -> Floats:
    temperature = layout.temperature
    for column in filter(None, (temperature, *layout.unused, *layout.ignored)):
        time.rewrite((column.kinds == UNAGED) & np.isin(time.kinds, (EMPTY, MISSING)), "0")
    if temperature:
        refuse_words(
            temperature, read & (temperature.kinds == TEXT) & np.isin(time.kinds, (EMPTY, MISSING)), "temperature"
        )
    time_d = times_d(time)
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
    return np.where(time_d == 0, _ovens_of_labels(column, source, aged, temperature_c), temperature_c)


def _ovens_of_labels(column: Column, source: Ints, aged: Bools, temperature_c: Floats) -> Floats:
    """For each row, the oven that its label names, or NaN for a label such as 23 °C that no aged row bears."""
    if (source != np.arange(len(aged))).any():
        source = labels_above(column)
    written = column.numbers[source]
    labels, first = np.unique(written[aged], return_index=True)
    if not len(labels):
        return np.full(len(aged), np.nan)
    nearest = np.searchsorted((labels[1:] + labels[:-1]) / 2, written)
    return np.where(np.abs(labels[nearest] - written) < 1, temperature_c[aged][first][nearest], np.nan)


def _record_gaps(table: Table, values: dict[Column, Floats]) -> None:
    """List each row without a reading, and each single cell that says it has none."""
    empty_rows = np.logical_and.reduce([np.isnan(numbers) for numbers in values.values()])
    for cell in sorted(set(np.flatnonzero(empty_rows).tolist()) - table.emptied):
        table.skip(cell, None, "the row has no reading")
    for column, numbers in values.items():
        for cell in np.flatnonzero(np.isnan(numbers) & (column.kinds != EMPTY) & ~empty_rows).tolist():
            meaning = "means no reading" if column.kinds[cell] == MISSING else "is padding"
            table.skip(cell, column, f"{quoted(column.text(cell))} {meaning}")


def _check_alike(table: Table, layout: Layout, columns: list[Column]) -> None:
    check_units(columns)
    replicates: defaultdict[str, list[Column]] = defaultdict(list)
    for column in columns if not (table.options.replicates or table.options.pool == "together") else ():
        replicates["" if layout.kind == "long" else column.heading.oven + column.heading.age].append(column)
    for group in replicates.values():
        check_sizes(group)


def _derive(table: Table, readings: dict[str, Readings]) -> Readings:
    text = table.options.derive or ""
    first, *others = readings.values()
    for other in others:
        pairs = ((first.temperature_c, other.temperature_c), (first.time_d, other.time_d))
        if not all(np.array_equal(mine, theirs, equal_nan=True) for mine, theirs in pairs):
            raise table.header_error("the properties in --derive need the same ovens, times and replicates, in order.")
    operands = np.array([part.value for part in readings.values()])

    def computed(numbers: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(evaluate(parse_expression(text), dict(zip(readings, numbers, strict=True))))

    try:
        value = computed(operands)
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
    # The result is bounded on the side to which it moves when a bounded reading moves past its bound.
    sides = np.zeros(operands.shape, np.int64)
    for i, part in enumerate(readings.values()):
        if part.censored.any():
            moved = operands.copy()
            moved[i] += part.censored * 1e-6 * (np.abs(moved[i]) + 1e-6)
            sides[i] = np.sign(np.nan_to_num(computed(moved) - value))
    whole &= np.ptp(sides, axis=0) < 2
    reason = f"{quoted(text)} lacks one of its readings, or has bounds on both sides"
    for cell in first.row[known.any(axis=0) & ~whole].tolist():
        table.skip(cell, None, reason)
    table.note(f"The property is derived as {quoted(text)}.")
    return replace(first, before=None, value=np.where(whole, value, np.nan), censored=np.sign(sides.sum(axis=0)))

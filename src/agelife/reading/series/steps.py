"""Number the steps of a step-stress test, and make its time restart at each."""

import re
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.files.grid import quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, Column, Table, fill_down
from agelife.reading.conditions import rounded_d
from agelife.reading.layouts import Layout
from agelife.reading.readings import Readings

_ROMAN = {numeral: str(n) for n, numeral in enumerate(["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"], 1)}


def _not_steps(column: Column | None) -> str:
    return "If this is no step-stress test, " + (
        f"give --ignore {quoted(column.name)}." if column else "leave out --layout."
    )


def step_labels(column: Column, aged: Bools) -> Floats:
    """The step's number in each row, from ``2``, ``Step 2`` or ``II``."""
    found = [re.fullmatch(r"[^\d-]*(\d{1,6})(?:[.,]0+)?\D*", _ROMAN.get(text, fold(text))) for text in column.texts]
    labels: Floats = np.array([float(match[1]) if match else np.nan for match in found])
    labels = labels[column.which[fill_down(column, aged)]]
    # Replicates at the start of a step share the label of the first of them.
    above = np.maximum.accumulate(np.where(aged | (column.kinds != EMPTY), np.arange(len(aged)), 0))
    labels = np.where(aged[above], labels, labels[above])
    column.refuse(aged & np.isnan(labels), f"is not a step's number. {_not_steps(column)}")
    column.table.note(f"This is a step-stress test, with steps from {quoted(column.name)}.")
    return labels


def steps_in_row_order(table: Table, readings: Readings) -> Floats:
    """Step numbers for a table without them: each change of temperature begins a step."""
    table.note("This is a step-stress test, in which each change of temperature begins a step.")
    aged = np.flatnonzero((readings.time_d > 0) & ~np.isnan(readings.temperature_c))
    aged = aged[np.argsort(readings.row[aged], kind="stable")]
    between = (readings.row > readings.row[aged].min(initial=len(table.outline.body))) & (readings.time_d == 0)
    if (between := between & (readings.row < readings.row[aged].max(initial=0))).any():
        row = table.outline.body[readings.row[between.argmax()]]
        raise table.grid.error("time 0 may mean unaged or the start of a step. Add a column that numbers steps.", row)
    labels = np.full(len(readings.row), np.nan)
    labels[aged] = np.cumsum(np.diff(readings.temperature_c[aged], prepend=np.inf) != 0)
    return labels


def check_not_stepped(table: Table, readings: Readings) -> None:
    """Refuse ovens whose times follow on from one another as the temperature rises, as those of steps do."""
    aged = readings.select(readings.time_d > 0)
    ovens, oven = np.unique(aged.temperature_c, return_inverse=True)
    if len(ovens) >= 3:
        first, last = _ranges(aged.time_d, oven, len(ovens))
        if (first < last).all() and (first[1:] >= last[:-1]).all():
            raise table.grid.error(
                "each hotter oven's times begin where the last one's end. If the same specimens went from oven to "
                "oven, give --layout steps. If the ovens ran side by side, give --layout long."
            )


def restart_steps(table: Table, layout: Layout, readings: Readings, labels: Floats) -> Readings:
    """The readings of one series with times that restart, and their steps counted from 1."""

    def error(where: Bools, message: str) -> InputError:
        return table.grid.error(message, table.outline.body[readings.row[where.argmax()]])

    time_d, read = readings.time_d.copy(), ~np.isnan(readings.value)
    aged = (time_d > 0) & ~np.isnan(labels)
    numbers = np.unique(labels[aged & read])
    if not len(numbers):
        return readings
    if len(gaps := np.flatnonzero(np.diff(numbers) > 1)) or numbers[0] > 1:
        after = numbers[gaps[0] + 1 if len(gaps) else 0]
        raise error(labels == after, f"the step before step {after:g} has no readings, so its aging is unknown.")
    aged &= np.isin(labels, numbers)
    step = np.where(aged | (labels > numbers[0]), np.searchsorted(numbers, labels, side="right"), 0)
    coolest, hottest = _ranges(readings.temperature_c[aged & read], step[aged & read] - 1, len(numbers))
    if (mixed := aged & read & (readings.temperature_c != coolest[step - 1])).any():
        raise error(mixed, f"this step has more than one temperature. Give each step one. {_not_steps(layout.step)}")
    first, last = _ranges(time_d[aged & read], step[aged & read] - 1, len(numbers))
    if (first == last).all() and (hottest[1:] == hottest[:-1]).any():
        raise error(aged, f"the step column counts readings, not ovens. {_not_steps(layout.step)}")
    if (lost := aged & (step < len(numbers)) & (time_d > last[step - 1])).any():
        raise error(lost, "the last reading of a step marks its end, and is missing. Fill it in or delete the row.")
    start = np.append(0, last[:-1]) if _continues(table, layout, first, last) else np.zeros(len(numbers))
    time_d[aged] = rounded_d(np.round(time_d[aged] - start[step[aged] - 1], 9) if start.any() else time_d[aged])
    if (early := read & (time_d < 0)).any():
        raise error(early, "this time is before the end of the previous step. Check --step-time.")
    # A reading at the very start of a step is the last of the step before.
    opening = (time_d == 0) & (step > 1)
    step[opening] -= 1
    time_d[opening] = rounded_d(np.round(last - start, 9) if start.any() else last)[step[opening] - 1]
    return replace(readings, temperature_c=hottest[step - 1], time_d=time_d, step=np.where(time_d > 0, step, 0))


def _continues(table: Table, layout: Layout, first: Floats, last: Floats) -> bool:
    words = {word for column in layout.times.values() for word in words_in(column.name)}
    runs_on = len(first) > 1 and (first[1:] >= last[:-1]).all() and (np.diff(last) > 0).all()
    stated = table.options.step_time
    continues = stated == "continues" if stated else bool(runs_on and not words & {"step", "stage"})
    table.note(
        "Time runs on across the steps, and was converted to the time within each step."
        if continues
        else "Time restarts at each step."
    )
    return continues


def _ranges(values: Floats, group: Ints, count: int) -> tuple[Floats, Floats]:
    least, greatest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(greatest, group, values)
    return least, greatest

"""Number the specimens that may have been measured more than once."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.files.headings import words_in
from agelife.reading.cells import EMPTY, MISSING, Column
from agelife.reading.layouts import Layout
from agelife.reading.readings import Readings
from agelife.vocabulary import COUNTERS


def label_specimens(layout: Layout, readings: Readings) -> tuple[Ints | None, Column | None]:
    """A label for each reading's specimen within its oven, 0 for none, and the column that names them if one does."""
    if layout.specimen:
        return _labels(layout.specimen, readings), layout.specimen
    places = _places(layout, readings)
    for column in sorted((c for c in layout.unused if c.heading.role == "specimen"), key=_only_counts):
        labels = _labels(column, readings)
        is_followed = places is None or number_specimens(replace(readings, specimen=labels)) is not None
        if _tells_apart(column, labels, readings) and is_followed:
            return labels, column
    return places, None


def _only_counts(column: Column) -> bool:
    return set(words_in(column.name)) <= COUNTERS


def _labels(column: Column, readings: Readings) -> Ints:
    """A number from 1 for each label, whatever the order of the rows, and 0 for none."""
    return np.where(np.isin(column.kinds[readings.row], (EMPTY, MISSING)), 0, column.ranks[readings.row] + 1)


def _tells_apart(column: Column, labels: Ints, readings: Readings) -> bool:
    """Whether no label stands twice at one oven and time, and the labels are no mere count or name of the material."""
    named = np.flatnonzero((labels > 0) & (readings.time_d > 0))
    _, cell = np.unique(readings.temperature_c[named] + 1j * readings.time_d[named], return_inverse=True)
    rows = len(np.unique(cell + 1j * readings.row[named]))
    if not rows or len(np.unique(cell + 1j * labels[named])) < rows:
        return False
    replicated = rows > cell.max() + 1
    return replicated or (not _only_counts(column) and (column.is_numeric or bool(np.ptp(labels[named]))))


def _places(layout: Layout, readings: Readings) -> Ints | None:
    """Where replicates stand in columns or rows of their own, which of these each reading has."""
    in_columns = any(
        len({(column.heading.oven, column.heading.age) for column in columns}) < len(columns)
        for columns in layout.properties.values()
    )
    if layout.kind not in ("times", "conditions"):
        return readings.column + 1 if in_columns else None
    aged = readings.time_d > 0
    oven_c = readings.temperature_c[aged]
    in_rows = len(np.unique(oven_c + 1j * readings.row[aged])) > len(np.unique(oven_c))
    if not (in_rows or in_columns):
        return None
    nth = np.zeros(readings.column.max() + 1, np.int64)
    seen: list[tuple[str, str]] = []
    for index in np.unique(readings.column):
        heading = layout.values[0].table.columns[index].heading
        nth[index] = seen.count((heading.oven, heading.age))
        seen.append((heading.oven, heading.age))
    return readings.row * len(nth) + nth[readings.column] + 1


def number_specimens(readings: Readings) -> Ints | None:
    """Number from 1 the specimens of a series that were measured at several times. Return None if there are none.

    A specimen is one label in one oven, or in all the steps of a step-stress test. Other readings get the number 0.
    """
    if readings.specimen is None:
        return None
    label = np.unique(readings.specimen, return_inverse=True)[1]
    aged = readings.time_d > 0
    oven_c, moment = readings.temperature_c, readings.time_d
    if readings.step.any():
        # The time restarts at each step, so the temperature is needed to tell the moments apart.
        oven_c, moment = np.zeros(len(label)), moment + 1e6 * np.nan_to_num(oven_c)
    # An unaged reading with no oven belongs to the specimen of its label, if only one oven has that label.
    coolest_c, hottest_c = _extremes_by_group(oven_c[aged], label[aged], label.max(initial=0) + 1)
    oven_c = np.where(np.isnan(oven_c) & (coolest_c == hottest_c)[label], coolest_c[label], oven_c)
    known = (readings.specimen > 0) & ~np.isnan(oven_c)
    pairs, specimen = np.unique(oven_c[known] + 1j * label[known], return_inverse=True)
    first, last = _extremes_by_group(moment[known], specimen, len(pairs))
    is_remeasured = first < last
    numbers = np.zeros(len(label), np.int64)
    numbers[known] = np.where(is_remeasured, np.cumsum(is_remeasured), 0)[specimen]
    return numbers if is_remeasured.any() else None


def _extremes_by_group(values: Floats, group: Ints, group_count: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest value of each group. An empty group gets +∞ and −∞."""
    least, greatest = np.full(group_count, np.inf), np.full(group_count, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(greatest, group, values)
    return least, greatest

"""Number the specimens that may have been measured more than once."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Ints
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
    """The labels of one series as the numbers of ``Series.specimen``."""
    if readings.specimen is None:
        return None
    labels = np.unique(np.append(0, readings.specimen), return_inverse=True)[1][1:]
    aged, stepped = readings.time_d > 0, readings.step.any()
    oven_c = np.zeros(len(labels)) if stepped else readings.temperature_c.copy()
    # An unaged reading with no oven belongs to the specimen of its label, if only one oven has that label.
    coolest, hottest = np.full(labels.max() + 1, np.inf), np.full(labels.max() + 1, -np.inf)
    np.minimum.at(coolest, labels[aged], oven_c[aged])
    np.maximum.at(hottest, labels[aged], oven_c[aged])
    oven_c = np.where(np.isnan(oven_c) & (coolest == hottest)[labels], coolest[labels], oven_c)
    known = np.flatnonzero((labels > 0) & ~np.isnan(oven_c))
    keys, key = np.unique(oven_c[known] + 1j * labels[known], return_inverse=True)
    moment = readings.time_d[known] + (np.nan_to_num(readings.temperature_c[known]) * 1e6 if stepped else 0)
    first, last = np.full(len(keys), np.inf), np.full(len(keys), -np.inf)
    np.minimum.at(first, key, moment)
    np.maximum.at(last, key, moment)
    followed = first < last
    numbers = np.zeros(len(labels), np.int64)
    numbers[known] = (np.cumsum(followed) * followed)[key]
    return numbers if followed.any() else None

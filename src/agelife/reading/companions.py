"""Columns that accompany the readings: those computed from them, and those of the values before aging."""

import re
from collections import defaultdict

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.cells import Column, Table, labels_above
from agelife.reading.derived import MOST_LANES, find_derived
from agelife.vocabulary import BEFORE, FILLERS

_JUDGED_ROWS = 300
# The reading that has aged least lies within this share of the value before aging.
_NEAR_BEFORE = 0.3
# ISO 815 compresses by 10 to 25 %, and specimens and spacers are alike within a few per cent.
_COMPRESSED, _STEADY = (0.5, 0.95), 0.06


def derived_columns(
    table: Table, columns: list[Column], counted: set[Column], runs: list[Column]
) -> tuple[list[Column], list[Column]]:
    """The columns that are statistics or changes of others at the same oven and time, and those that are summed up.

    The labels in ``runs`` tell apart the rows that may start from different values.
    """
    beside: defaultdict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        beside[column.heading.oven, column.heading.age].append(column)
    alike: defaultdict[int, list[list[Column]]] = defaultdict(list)
    for each in beside.values():
        alike[len(each)].append(each)
    derived, summed_up = [], []
    for sets in (sets for size, sets in alike.items() if 1 < size <= MOST_LANES):
        values = np.concatenate([np.array([column.numbers[:_JUDGED_ROWS] for column in each]).T for each in sets])
        rows = len(values) // len(sets)
        labels = [np.tile(column.which[labels_above(column)[:rows]], len(sets)) for column in runs]
        ovens = np.unique([each[0].heading.oven for each in sets], return_inverse=True)[1]
        run = np.unique(np.array([np.repeat(ovens, rows), *labels]).T, axis=0, return_inverse=True)[1]
        kinds, base = find_derived(values, np.array([column in counted for column in sets[0]]), run)
        summed_up += [each[k] for each in sets for k in base if {"mean", "median"} & set(kinds.values())]
        for k, what in kinds.items():
            found = [each[k] for each in sets]
            table.note(f"{listed((c.name for c in found), 3)}: the {what} of the readings beside it, so not used.")
            derived += found
    for column in derived:
        table.tint("derived", column)
    return derived, summed_up


def pair_befores(table: Table, columns: list[Column]) -> dict[Column, Column]:
    """For each column of aged readings, that of the same specimens before aging, where the table has one."""
    befores = {column: words for column in columns if (words := _words_beside_before(table, column)) is not None}
    pairs = {}
    for after in (column for column in columns if column not in befores):
        own = _tokens(after.name)
        fitting = [c for c, words in befores.items() if words <= own and _could_precede(table, c, after)]
        if fitting:
            pairs[after] = max(
                fitting, key=lambda c: (len(befores[c]), c.index < after.index, -abs(c.index - after.index))
            )
    return pairs


def _tokens(text: str) -> set[str]:
    return {*words_in(text), *re.findall(r"\d+", fold(text))} - FILLERS


def _words_beside_before(table: Table, column: Column) -> set[str] | None:
    """The rest of a heading that says "before", as ``Initial mass`` and ``F0`` do, and else None."""
    if column.name == table.options.unaged:
        return set()
    text = fold(column.name).lower()
    rest = re.sub(BEFORE, " ", text)
    return _tokens(rest) if rest != text and not column.heading.age else None


def _could_precede(table: Table, before: Column, after: Column) -> bool:
    if before.heading.oven not in ("", after.heading.oven):
        return False
    with np.errstate(all="ignore"):
        return before.name == table.options.unaged or bool(
            (np.abs(after.numbers / before.numbers - 1) < _NEAR_BEFORE).any()
        )


def check_not_heights(table: Table, columns: list[Column]) -> None:
    """Offer the compression set of ISO 815, 100 (h0 − h1) / (h0 − hs), for columns that behave as those heights do."""
    if not 3 <= len(columns) <= 6:
        return
    known = np.logical_and.reduce([~np.isnan(column.numbers) for column in columns])
    if known.sum() < 4:
        return
    heights = {column: column.numbers[known] for column in columns}
    steady = [column for column, each in heights.items() if np.ptp(each) < _STEADY * each.min()]
    for first, spacer, last in ((a, s, b) for a in steady for s in steady for b in columns if len({a, s, b}) == 3):
        h0, hs, h1 = heights[first], heights[spacer], heights[last]
        is_compressed = _COMPRESSED[0] < hs.mean() / h0.mean() < _COMPRESSED[1]
        if (
            is_compressed
            and (h1 <= 1.01 * h0).all()
            and (h1 >= 0.97 * hs).all()
            and np.ptp(h0 - h1) > 0.1 * (h0 - hs).mean()
        ):
            formula = f"100 * ([{first.name}] - [{last.name}]) / ([{first.name}] - [{spacer.name}])"
            raise table.header_error(
                f"{listed(c.name for c in (first, spacer, last))} behave as the heights of a compression set: before, "
                f'of the spacer and after. For the set in %, give --derive "{formula}" --unaged 0. Otherwise choose a '
                f"column, as in --value {quoted(last.name)}.",
                derive=formula,
            )

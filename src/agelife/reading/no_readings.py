"""Empty the cells that hold numbers but no readings: struck out, named by the user, or computed from other rows."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import quoted
from agelife.reading.cells import EMPTY, TEXT, Column, Table, labels_above
from agelife.reading.derived import MOST_LANES, find_derived
from agelife.reading.layouts import Layout
from agelife.reading.outline import summary_kind
from agelife.reading.picture import Role

# Derived rows are recognised among this many, and then found in the whole table by their labels.
_JUDGED_ROWS = 1000


def drop_struck(table: Table, keys: list[Column], values: list[Column]) -> None:
    """A struck-out oven, time or heading takes its readings with it."""
    if not table.grid.struck:
        return
    struck = np.zeros(table.grid.codes.shape, bool)
    struck[tuple(np.array(list(table.grid.struck)).T)] = True
    body = table.outline.body
    whole = np.logical_or.reduce([struck[body, column.index] | (column.kinds == EMPTY) for column in values])
    rows = np.zeros(len(body), bool)
    for key in (key for key in keys if key.index >= 0):
        own, above = struck[body, key.index], labels_above(key)
        # A label that was struck out along with its own row still holds for the rows beneath.
        rows |= own | (own & ~whole)[above]
    for column in values:
        cells = rows | struck[body, column.index] | struck[table.outline.header[-1], column.index]
        cells &= column.kinds != EMPTY
        for cell in np.flatnonzero(cells).tolist():
            table.skip(cell, column, f"{quoted(column.text(cell))} is struck out")
        column.rewrite(cells, "")


def drop_named_rows(table: Table, values: list[Column]) -> None:
    for label in table.options.skip:
        labelled = [column for column in table.columns if label in column.texts]
        rows = [column.which == column.texts.index(label) for column in labelled]
        if rows:
            _drop(table, np.logical_or.reduce(rows), labelled, values, "is named by --skip", "skipped")


def _drop(table: Table, rows: Bools, labels: list[Column], values: list[Column], reason: str, role: Role) -> None:
    for cell in np.flatnonzero(rows).tolist():
        text = " ".join(filter(None, table.grid.row(table.outline.body[cell])))
        table.skip(cell, None, f"{quoted(text)} {reason}", role)
    for column in values:
        column.rewrite(rows, "")
    for column in labels:
        column.rewrite(rows & (column.kinds == TEXT), "")


def drop_derived_rows(table: Table, layout: Layout) -> None:
    """Rows of one oven and time make a block. They stand together, or else the derived ones follow further down."""
    for together in (True, False):
        block, run = _blocks(table, layout, together)
        labels = _label_columns(table, layout, block)
        if labels or len(block) > block.max() + 1:
            _drop_summaries(table, layout, labels)
            _drop_computed(table, layout, labels, block, run)


def _keys(layout: Layout) -> list[Column]:
    return list(dict.fromkeys(filter(None, (layout.temperature, *layout.times.values(), layout.step))))


def _blocks(table: Table, layout: Layout, together: bool) -> tuple[Ints, Ints]:
    """The block of each of the first rows, and its run: the rows of one oven of one series."""
    # Where the conditions head the columns, the names of the rows are all that a row has.
    by = layout.by if layout.kind != "conditions" else []
    rows = min(len(table.outline.body), _JUDGED_ROWS)
    cells = {column: column.which[labels_above(column, column not in by)[:rows]] for column in (*by, *_keys(layout))}
    keys = np.column_stack([np.zeros(rows, np.int64), *cells.values()])
    run = np.unique(keys[:, : 1 + len(by) + bool(layout.temperature)], axis=0, return_inverse=True)[1]
    if together:
        return np.cumsum(np.append(False, np.diff(keys, axis=0).any(axis=1))), run
    return np.unique(keys, axis=0, return_inverse=True)[1], run


def _label_columns(table: Table, layout: Layout, block: Ints) -> list[Column]:
    """The columns that tell the rows of a block apart."""
    starts = np.unique(block, return_index=True)[1]
    labels = [column for column in _keys(layout) if (column.kinds == TEXT).any()]
    for column in table.columns:
        if column in (*layout.values, *_keys(layout)) or (column in layout.by and layout.kind != "conditions"):
            continue
        which = column.which[: len(block)]
        differs = (which != which[starts][block]) & (column.kinds[: len(block)] != EMPTY)
        is_worded = column.heading.role == "specimen" or (column.kinds == TEXT).any()
        if differs.any() and is_worded and column.heading.role != "remark":
            labels.append(column)
    return labels


def _drop_summaries(table: Table, layout: Layout, labels: list[Column]) -> None:
    """Rows whose label is a known word. Means stay where they are all that the table has."""
    read = np.logical_or.reduce([column.kinds >= 0 for column in layout.values])
    kinds = {kind: np.zeros(len(read), bool) for kind in ("mean", "spread")}
    for column in labels:
        words = np.unique(column.which[column.kinds == TEXT]).tolist()
        for kind in kinds:
            kinds[kind] |= np.isin(column.which, [i for i in words if summary_kind(column.texts[i]) == kind])
    has_singles = (read & ~kinds["mean"] & ~kinds["spread"]).sum() >= (read & kinds["mean"]).sum() / 2
    rows = read & (kinds["spread"] | (kinds["mean"] & has_singles))
    if rows.any():
        _drop(table, rows, labels, layout.values, "is a summary of other rows", "derived")
        _call_specimens(layout, labels)


def _lanes(labels: list[Column], block: Ints, read: Bools) -> list[tuple[str, int]]:
    """The lane of each row: its label and how often that has come, or for a numbered row its place from the end."""
    texts = [" ".join(column.text(row) for column in labels if column.kinds[row] == TEXT) for row in range(len(block))]
    families = Counter(re.sub(r"\d+", "0", text) for text in set(texts) if re.search(r"\d", text))
    texts = ["" if families[re.sub(r"\d+", "0", text)] > 1 else text for text in texts]
    seen: Counter[tuple[int, str]] = Counter()
    lanes = [("", 0)] * len(block)
    for row in reversed(np.flatnonzero(read).tolist()):
        seen[block[row], texts[row]] += 1
        lanes[row] = texts[row], seen[block[row], texts[row]]
    return lanes


def _drop_computed(table: Table, layout: Layout, labels: list[Column], block: Ints, run: Ints) -> None:
    numbers = np.array([column.numbers[: len(block)] for column in layout.values]).T
    read = ~np.isnan(numbers).all(axis=1)
    lanes = _lanes(labels, block, read)
    rows: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
    for row in np.flatnonzero(read).tolist():
        rows[lanes[row]].append(row)
    if not 1 < len(rows) <= MOST_LANES:
        return
    # The lanes in the order that they have in the fullest block.
    fullest = np.bincount(block[read]).argmax()
    order = sorted(rows, key=lambda lane: next((row for row in rows[lane] if block[row] == fullest), len(block)))
    values = np.full((block.max() + 1, numbers.shape[1], len(order)), np.nan)
    for k, lane in enumerate(order):
        values[block[rows[lane]], :, k] = numbers[rows[lane]]
    ovens = np.unique([column.heading.oven for column in layout.values], return_inverse=True)[1]
    runs = run[np.unique(block, return_index=True)[1], None] * len(ovens) + ovens
    found, _ = find_derived(values.reshape(-1, len(order)), np.array([not text for text, _ in order]), runs.ravel())
    for k, what in found.items():
        cells = _rows_of(table, labels, order[k][0], rows[order[k]], block[read], what)
        _drop(table, cells, labels, layout.values, f"is the {what} of the readings beside it", "derived")
    if set(found.values()) - {"change"}:
        _call_specimens(layout, labels)
    strangers = [rows[lane] for k, lane in enumerate(order) if lane[0] and k not in found]
    if any(not text for text, _ in order) and table.options.pool != "together":
        _check_strangers(layout, labels, [each[0] for each in strangers if 2 * len(each) > len(set(block[read])) > 2])


def _call_specimens(layout: Layout, labels: list[Column]) -> None:
    """What the lab has averaged are specimens, whatever their column is called."""
    for column in labels:
        if column in layout.unused and not column.heading.role:
            column.heading = replace(column.heading, role="specimen", rank=2)


def _check_strangers(layout: Layout, labels: list[Column], rows: list[int]) -> None:
    """Refuse a word that comes at most ovens and times among the numbers of specimens."""
    for column in (column for column in labels if column.heading.role == "specimen" and column in layout.unused):
        words = [column.text(row) for row in rows if column.kinds[row] == TEXT]
        column.refuse(
            np.isin(column.which, [column.texts.index(word) for word in words]),
            f"is no specimen's number, and its rows may be computed from the others. To pass over them, give "
            f"{' '.join(f'--skip {quoted(word)}' for word in words)}. If they are specimens, give --pool together, and "
            f"if they are other compounds, --by {quoted(column.name)}.",
            skip=(*column.table.options.skip, *words),
        )


def _rows_of(table: Table, labels: list[Column], text: str, rows: list[int], blocks: Ints, what: str) -> Bools:
    """All rows of a derived lane. Without a label, they are known only where all blocks are alike."""
    cells = np.isin(np.arange(len(table.outline.body)), rows)
    if text:
        words = [column for column in labels if column.kinds[rows[0]] == TEXT]
        later = np.logical_and.reduce([column.which == column.which[rows[0]] for column in words])
        return np.asarray(cells | (later & (np.arange(len(cells)) >= _JUDGED_ROWS)))
    if len(cells) > _JUDGED_ROWS or np.ptp(np.unique(blocks, return_counts=True)[1]):
        raise table.grid.error(
            f"this row is the {what} of the rows beside it, but has no label. Label such rows, or delete them.",
            table.outline.body[rows[-1]],
        )
    return cells

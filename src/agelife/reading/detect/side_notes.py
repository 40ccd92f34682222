"""Part a sheet into panels: its main table, and whatever stands beside that with rows of its own."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from agelife.arrays import Bools
from agelife.files.headings import is_condition, read_heading
from agelife.files.numbers import fold
from agelife.reading.detect.headers import is_key, lists_amounts, names_key
from agelife.reading.detect.view import View
from agelife.reading.layout.ranges import runs
from agelife.reading.sheet import MISSING, TEXT

# People type side notes near the top. Rows below these are written by a machine.
TYPED_ROWS = 2000
_MOST_PANELS = 200


def panels(view: View) -> list[View]:
    """Return the views into which a view falls, from left to right."""
    done: list[View] = []
    pending = [view]
    while pending:
        view = pending.pop()
        sides = _sides(view) if len(done) + len(pending) < _MOST_PANELS else iter(())
        side = next((side for side in sides if _stands_alone(view, *side)), None)
        if side is None:
            done.append(view)
            continue
        rows, columns = side
        rest = replace(view, codes=view.codes.copy())
        rest.codes[rows.start : rows.stop, columns.start : columns.stop] = 0
        pending += [view.part(rows, columns), rest.part(range(len(view)))]
    return sorted(done, key=lambda panel: int(panel.columns[panel.codes.any(axis=0).argmax()]))


def _sides(view: View) -> Iterator[tuple[range, range]]:
    """Yield the rows and the columns of each patch of cells that may be a side note, or a table beside another.

    It is the side with fewer numbers of a blank strip, or else a last column of words with at most a value each.
    """
    is_filled = view.codes[:TYPED_ROWS] > 0
    height, width = is_filled.shape
    for column in range(1, width):
        if is_filled[:, column - 1].any() and is_filled[:, column + 1 :].any():
            for first, last in runs(np.flatnonzero(~is_filled[:, column]).tolist()):
                figures = view.is_figure[first : last + 1]
                is_left = figures[:, :column].sum() < figures[:, column:].sum()
                if last > first and (last + 1 < height or height == len(view)) and not _is_gap(view, first, last):
                    yield range(first, last + 1), range(column) if is_left else range(column + 1, width)
    edges = [0, *np.flatnonzero(view.follows_gap[:height]).tolist(), height]
    for top, stop in pairwise(edges) if height == len(view) else ():
        for column in np.flatnonzero(is_filled[top:stop].any(axis=0))[2:][-2:].tolist():
            if not view.is_figure[top:stop, column].any():
                yield range(top, stop), range(column, width)
    for first, last in runs(np.flatnonzero(is_filled.sum(axis=1) > 1).tolist()) if height == len(view) else ():
        for top, stop in pairwise(sorted({first, last + 1, *(edge for edge in edges if first < edge <= last)})):
            column = int(is_filled[top:stop].any(axis=0).argmax())
            if _precedes_labels(view, range(top, stop), column):
                yield range(top, stop), range(column + 1)


def _is_gap(view: View, first: int, last: int) -> bool:
    """Return whether a blank strip from the row ``first`` to ``last`` is a gap in a column of a table.

    The table then goes on above the strip or below it.
    """
    if first > 0 and not view.follows_gap[first] and (view.is_figure[first] & (view.codes[first - 1] > 0)).any():
        return True
    return bool(last + 1 < len(view) and not view.follows_gap[last + 1] and view.is_figure[last + 1].sum() > 2)


def _precedes_labels(view: View, rows: range, column: int) -> bool:
    """Return whether a first column holds sentences and no number, before the column that labels the rows."""
    own, following = ([view.row(row)[each] for row in rows[:20]] for each in (column, column + 1))
    if view.is_figure[rows.start : rows.stop, column].any() or any(is_key(cell, 2) for cell in own):
        return False
    is_run = any(upper and lower for upper, lower in pairwise(own))
    has_sentence = any(len(cell) > 12 or re.search(r"[:,]", fold(cell)) for cell in own)
    return is_run and has_sentence and any(is_key(cell, 1) or is_condition(cell) for cell in following)


def _stands_alone(view: View, rows: range, columns: range) -> bool:
    """Return whether a patch of cells is no part of the table that it stands beside."""
    down, across = slice(rows.start, rows.stop), slice(columns.start, columns.stop)
    is_filled = view.codes[down, across] > 0
    used = (np.flatnonzero(is_filled.any(axis=0)) + columns.start).tolist()
    if not used:
        return False
    others = np.delete(view.is_figure[down], across, axis=1)
    has_number = np.asarray(others.any(axis=1))
    # A table of labels such as "70 °C × 7 d" has one number in a row.
    in_table = others.sum(axis=1) > 1
    for row in np.flatnonzero(has_number & ~in_table)[:50].tolist():
        in_table[row] = any(is_condition(cell) for i, cell in enumerate(view.row(rows.start + row)) if i not in columns)
    for row in np.flatnonzero(in_table)[:4].tolist():
        cells = [cell for column, cell in enumerate(view.row(rows.start + row)) if column not in columns]
        in_table[row] = not (lists_amounts(cells) or names_key(cells))
    # The table's headings count as its rows. What stands higher is a field of a form.
    first = max(int(in_table.argmax()) - 3, 0)
    if not in_table.any() or not is_filled[first + 1 :].any() or _runs_on(view, rows, used):
        return False
    if _is_list_of_notes(view, rows, used, in_table):
        return True
    is_beside_blank_strip = not view.codes[down, columns.stop if columns.start == 0 else columns.start - 1].any()
    has_own_rows = ((view.is_figure[down, across].sum(axis=1) > 1) & ~has_number)[int(in_table.argmax()) :].any()
    return bool(is_beside_blank_strip and has_own_rows and in_table.sum() > 1)


def _runs_on(view: View, rows: range, columns: list[int]) -> bool:
    """Return whether a patch goes on in a table's rows above or below it, as the cells beside a gap in a table do."""
    for inside, outside in ((rows.start, rows.start - 1), (rows.stop - 1, rows.stop)):
        is_adjacent = 0 <= outside < len(view) and not view.follows_gap[max(inside, outside)]
        if is_adjacent and view.codes[outside, columns].any() and view.is_figure[inside, columns].any():
            return True
    # The patch may also be the heading of numbers that begin a row or two further down.
    beneath = view.is_figure[rows.stop : rows.stop + 4, columns[0]]
    is_lone = np.count_nonzero(view.codes[rows.start : rows.stop, columns[0]]) == 1
    is_near = view.codes[max(rows.stop - 3, rows.start) : rows.stop, columns[0]].any()
    return bool(is_lone and is_near and beneath.sum() > 1)


def _is_list_of_notes(view: View, rows: range, columns: list[int], in_table: Bools) -> bool:
    """Return whether a patch begins with a column of words that all differ, and that do not label the table's rows."""
    codes, kinds = view.codes[rows.start : rows.stop, columns], view.kinds[rows.start : rows.stop, columns]
    own_rows = np.flatnonzero(codes[:, 0])
    words = [view.sheet.texts[code] for code in codes[own_rows, 0].tolist()]
    if (kinds[own_rows, 0] != TEXT).any() or len(set(words)) < len(words) or len(columns) > 2:
        return False
    first_in_table = int(in_table.argmax())
    heading = [word for word, row in zip(words, own_rows, strict=True) if row == first_in_table - 1]
    roles = {read_heading([word]).role for word in words[:1] + heading if len(word) < 15}
    if len(columns) == 1 and roles & {"material", "step", "remark"}:
        return False
    if 2 * sum(map(is_condition, words)) > len(words) > 1 or (kinds[codes[:, 0] == 0, 1:] > TEXT).any():
        return False
    # Names of specimens or properties stand in every row of the table, and have numbers beside them.
    values = kinds[in_table, 1:]
    is_alike = ((values > TEXT) | (values == MISSING)).all()
    is_at_left = columns[0] < view.is_figure[rows.start + first_in_table].argmax()
    is_as_high = heading and own_rows[-1] <= np.flatnonzero(in_table)[-1] and (kinds[:first_in_table, 1:] <= TEXT).all()
    # Where the next column holds the names, as in a table on its side, these words are not needed for that.
    is_spare = is_at_left and any(
        is_key(view.row(row)[columns[-1] + 1], 2) and view.is_figure[row].any() for row in rows[:20]
    )
    if codes[in_table, 0].all() and is_alike and (is_at_left or is_as_high) and not is_spare:
        return False
    if own_rows[-1] < first_in_table:
        return bool(re.search(r"\d", "".join(words)) and ":" in fold("".join(words))) or len(columns) > 1
    # Labels that are typed once begin in the table's first row, and stand far apart.
    below = own_rows[own_rows >= first_in_table]
    return not (len(below) > 1 and below[0] - first_in_table < 2 and (np.diff(below) > 1).all())

"""Part a sheet into panels: its main table, and whatever stands beside that with rows of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools
from agelife.files.headings import is_condition, read_heading
from agelife.reading.detect.view import View
from agelife.reading.layout.ranges import runs
from agelife.reading.sheet import MISSING, TEXT, UNAGED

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

    It is the side with fewer numbers of a blank strip, or else a list of words at the right with at most a value each.
    """
    is_filled = view.codes[:TYPED_ROWS] > 0
    height, width = is_filled.shape
    for column in range(1, width):
        if is_filled[:, column - 1].any() and is_filled[:, column + 1 :].any():
            for first, last in runs(np.flatnonzero(~is_filled[:, column]).tolist()):
                figures = view.is_figure[first : last + 1]
                is_left = figures[:, :column].sum() < figures[:, column:].sum()
                if last > first and (last + 1 < height or height == len(view)):
                    yield range(first, last + 1), range(column) if is_left else range(column + 1, width)
    for column in range(2, width):
        for first, last in runs(np.flatnonzero(np.isin(view.kinds[:height, column], (TEXT, UNAGED))).tolist()):
            if is_filled[first : last + 1, column + 1 :].any(axis=0).sum() == 1 and last > first:
                yield range(first, last + 1), range(column, width)


def _stands_alone(view: View, rows: range, columns: range) -> bool:
    """Return whether a patch of cells is no part of the table that it stands beside."""
    down, across = slice(rows.start, rows.stop), slice(columns.start, columns.stop)
    is_filled = view.codes[down, across] > 0
    used = np.flatnonzero(is_filled.any(axis=0)) + columns.start
    if not len(used) or _runs_on(view, rows, used.tolist()):
        return False
    others = np.delete(view.is_figure[down], across, axis=1)
    has_number: Bools = others.any(axis=1)
    in_table = others.sum(axis=1) > 1
    if in_table.sum() < 2:
        # A table of labels such as "70 °C × 7 d" has one number in a row.
        in_table = has_number & [any(map(is_condition, view.filled(row))) for row in rows]
    # The table's headings count as its rows. What stands higher is a field of a form.
    if in_table.sum() < 2 or not is_filled[max(int(in_table.argmax()) - 1, 0) :].any():
        return False
    if _is_list_of_notes(view, rows, used.tolist(), in_table):
        return True
    is_beside_blank_strip = not view.codes[down, columns.stop if columns.start == 0 else columns.start - 1].any()
    has_own_rows = ((view.is_figure[down, across].sum(axis=1) > 1) & ~has_number).any()
    return bool(is_beside_blank_strip and has_own_rows)


def _runs_on(view: View, rows: range, columns: list[int]) -> bool:
    """Return whether the cells of a patch touch cells above or below it, as those beside a gap in a table do."""
    for inside, outside in ((rows.start, rows.start - 1), (rows.stop - 1, rows.stop)):
        is_adjacent = 0 <= outside < len(view) and not view.follows_gap[max(inside, outside)]
        if is_adjacent and view.codes[outside, columns].any() and view.codes[inside, columns].any():
            return True
    return False


def _is_list_of_notes(view: View, rows: range, columns: list[int], in_table: Bools) -> bool:
    """Return whether a patch begins with a column of words that all differ, and that do not label the table's rows."""
    codes, kinds = view.codes[rows.start : rows.stop, columns], view.kinds[rows.start : rows.stop, columns]
    own_rows = np.flatnonzero(codes[:, 0])
    words = [view.sheet.texts[code] for code in codes[own_rows, 0].tolist()]
    if not np.isin(kinds[own_rows, 0], (TEXT, UNAGED)).all() or len(set(words)) < len(words):
        return False
    if read_heading(words[:1]).role == "material" and len(columns) == 1:
        return False
    if 2 * sum(map(is_condition, words)) > len(words) > 1:
        return False
    # Names of specimens stand in every row of the table, and have numbers beside them.
    values = kinds[in_table, 1:]
    if (
        codes[in_table, 0].all()
        and ((values > TEXT) | (values == MISSING)).all()
        and own_rows[-1] <= np.flatnonzero(in_table)[-1]
    ):
        return False
    # Labels that are typed once stand far apart, with the table's numbers in the rows between.
    is_typed_once = len(own_rows) > 2 and (np.diff(own_rows)[1:] > 1).all()
    return not is_typed_once and not (kinds[codes[:, 0] == 0, 1:] > TEXT).any()

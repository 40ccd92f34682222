"""Find the rows of a grid that head its columns, and join them into one heading for each column."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise, takewhile

import numpy as np

from agelife.files.grid import Grid
from agelife.files.headings import KEYS, Heading, is_bare_number, read_heading, role_of_unit, says_unaged
from agelife.files.numbers import fold, is_missing, is_number_like, split_quantity

HEADER_SEARCH_ROWS = 500
_MOST_HEADER_ROWS = 4
_LOOKAHEAD_ROWS = 8
# A form that is partly filled in may begin with this many rows that lack their readings.
_UNFILLED_ROWS = 40


def find_header(grid: Grid, header_row: int | None = None, names: Iterable[str | None] = ()) -> range | None:
    """The first rows that name a time or temperature and have readings beneath. ``names`` count as such."""
    if header_row is not None:
        first = int(np.searchsorted(grid.lines, header_row))
        return range(first, _header_end(grid, first)) if first < len(grid) else None
    chosen = {fold(name).casefold() for name in names if name}
    has_numbers = cache(lambda row: count_numbers(grid.row(row)) >= 2)
    for first in range(min(len(grid), HEADER_SEARCH_ROWS)):
        if not any(map(has_numbers, range(first + 1, min(first + _UNFILLED_ROWS, len(grid))))):
            continue
        cells = grid.row(first)
        keys = [i for i, cell in enumerate(cells) if is_key(cell, 1) or fold(cell).casefold() in chosen]
        if sum(map(bool, cells)) < 2 or not (keys or lists_amounts(cells)):
            continue
        end = _header_end(grid, first)
        below = [grid.row(row) for row in range(end, min(end + _UNFILLED_ROWS, len(grid)))]
        readings = [row for row in below if count_numbers(row) >= 2]
        if readings and not any(names_key(row) for row in below[: below.index(readings[0]) + 1]):
            start = _header_start(grid, first, end)
            if not keys or start > first or any(is_label(readings[0][i]) for i in keys):
                return range(start, end)
    return None


def labels(cells: list[str]) -> list[str]:
    return ["" if is_missing(cell) else cell for cell in cells]


def count_numbers(cells: list[str]) -> int:
    return sum(map(is_number_like, filter(None, cells)))


def is_key(cell: str, rank: int) -> bool:
    if not cell or split_quantity(cell):
        return False
    heading = read_heading([cell])
    return heading.role in KEYS and heading.rank >= rank


def names_key(cells: list[str]) -> bool:
    """Whether a row has a heading for time or temperature. A lone unit, or words after a number, may be a reading's."""
    words = takewhile(lambda cell: not is_bare_number(cell), cells)
    return any(is_key(cell, 2) and not role_of_unit(cell.strip("()[]（）/")) for cell in words)


def lists_amounts(cells: list[str]) -> bool:
    """Whether a row is a list of ovens or of times, such as ``70 °C, 80 °C``, and holds no reading."""
    headings = [read_heading([cell]) for cell in cells if cell]
    ovens, ages = sum(bool(heading.oven) for heading in headings), sum(bool(heading.age) for heading in headings)
    # The oven may stand in the corner, before its times.
    amounts = max(ovens, ages + (ages > 2 and bool(headings[0].oven)))
    return amounts >= max(2, count_numbers(cells))


def _header_end(grid: Grid, first: int) -> int:
    above, end = labels(grid.row(first)), first + 1
    while end < min(len(grid), first + _LOOKAHEAD_ROWS) and _continues_header(above, grid.row(end)):
        cells = labels(grid.row(end))
        above = cells if names_key(cells) else [_lower(*pair) for pair in zip(above, cells, strict=True)]
        end += 1
    return end


def _lower(upper: str, lower: str) -> str:
    """What heads a column so far: its lowest cell, unless that would hide that it holds times or temperatures."""
    return upper if not lower or (is_key(upper, 1) and not split_quantity(lower)) else lower


def _continues_header(above: list[str], cells: list[str]) -> bool:
    if names_key(cells) or lists_amounts(cells):
        return True
    if not count_numbers(cells):
        return any(cells[1:]) and not any(map(says_unaged, cells))
    # Numbers under a merged heading count the replicates or name the ovens; the key columns are empty beside them.
    first = next((i for i, cell in enumerate(above) if cell), len(above))
    spanned = [i > first and bool(cell) and above[i] in ("", above[i - 1]) for i, cell in enumerate(cells)] + [False]
    keys = [cells[i] for i, cell in enumerate(above) if is_key(cell, 1) and not (spanned[i] or spanned[i + 1])]
    return any(spanned) and not any(split_quantity(cell) or says_unaged(cell) for cell in keys or cells[: first or 1])


def _header_start(grid: Grid, first: int, end: int) -> int:
    """Grow the header upwards for as long as the row above adds to it and is not a title."""
    start = end - 1
    filled = np.flatnonzero(grid.codes[end:].any(axis=0)).tolist()
    while start > max(end - _MOST_HEADER_ROWS, 0):
        rows = [labels(grid.row(row)) for row in range(start, end)]
        above = labels(grid.row(start - 1))
        columns = [read_heading(parts) for parts in zip(*rows, strict=True)]
        names = [column.text for column in columns if column.text]
        named = any(map(names_key, rows))
        unnamed = [above[i] for i in filled if not columns[i].text]
        unclear = len(set(names)) < len(names) or any(unnamed)
        complete = named and {column.role for column in columns if column.unit} >= set(KEYS)
        left = above[next((i for i, column in enumerate(columns) if column.text), 0)]
        groups = not left or names_key(above) or (read_heading([left]).role == "material" and all(above))
        adds = unclear or (not complete and groups) or (start > first and not named)
        if sum(map(bool, above)) < 2 or not adds or left.endswith((":", "：")):
            break
        start -= 1
    return start


def column_headings(rows: list[list[str]]) -> list[Heading]:
    """One heading per column. A merged cell holds its text once, and stands over the filled cells to its right."""
    for upper, lower in reversed(list(pairwise(rows))):
        for i in range(1, len(upper)):
            if not upper[i] and lower[i] and lower[i - 1] and not role_of_unit(upper[i - 1]):
                upper[i] = upper[i - 1]
    return [read_heading(parts) for parts in zip(*rows, strict=True)]


def is_label(cell: str) -> bool:
    """Whether a cell could stand in a column of times or temperatures."""
    return bool(count_numbers([cell])) or says_unaged(cell) or is_missing(cell)

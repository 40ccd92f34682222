"""Find the table in a grid: its titles, its header rows, its body and the notes beneath."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, takewhile

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import Grid, quoted
from agelife.files.numbers import fold, is_missing, split_quantity
from agelife.reading.data import Skipped
from agelife.reading.headings import KEYS, Heading, is_bare_number, read_heading, role_of_unit, says_unaged
from agelife.reading.options import ReadOptions

HEADER_SEARCH_ROWS = 500
_MOST_HEADER_ROWS = 4
_LOOKAHEAD_ROWS = 8
_SUMMARY = re.compile(
    r"(mean|average|avg|median|(grand |sub)?total|sum|sd|std|std?\.? ?dev|平均值?|均值|中位数|合计|总计|标准差)[.:：]?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Outline:
    """``header`` and ``body`` are rows of the grid."""

    titles: list[str]
    header: range
    headings: list[Heading]
    body: Ints
    skipped: list[Skipped]


def find_outline(grid: Grid, options: ReadOptions) -> Outline:
    header = find_header(grid, options) or _unknown_header(grid)
    headings = _headings([_labels(grid.row(row)) for row in header])
    end = _body_end(grid, header.stop)
    reasons = dict.fromkeys(range(header.start), "above the table")
    reasons |= _interruptions(grid, header, headings, end)
    reasons |= dict.fromkeys(range(end, len(grid)), "beneath the table")
    body = np.setdiff1d(np.arange(header.stop, end), list(reasons), assume_unique=True)
    if not len(body):
        raise grid.error("there are no readings under the headings.", header[-1])
    _check_widths(grid, header, headings, body)
    texts = {row: " ".join(filter(None, grid.row(row))) for row in sorted(reasons)}
    skipped = [Skipped(grid.place(row), f"{quoted(text)} is {reasons[row]}") for row, text in texts.items()]
    return Outline([texts[row] for row in range(header.start)], header, headings, body, skipped)


def find_header(grid: Grid, options: ReadOptions) -> range | None:
    """The first rows that name a time or temperature and have readings beneath."""
    if options.header_row is not None:
        first = int(np.searchsorted(grid.lines, options.header_row))
        return range(first, _header_end(grid, first)) if first < len(grid) else None
    chosen = {fold(name).casefold() for name in (options.temperature, options.time) if name}
    has_numbers = cache(lambda row: _count_numbers(grid.row(row)) >= 2)
    for first in range(min(len(grid), HEADER_SEARCH_ROWS)):
        if not any(map(has_numbers, range(first + 1, min(first + 2 * _LOOKAHEAD_ROWS, len(grid))))):
            continue
        cells = grid.row(first)
        keys = [i for i, cell in enumerate(cells) if _is_key(cell, 1) or fold(cell).casefold() in chosen]
        if sum(map(bool, cells)) < 2 or not (keys or _lists_amounts(cells)):
            continue
        end = _header_end(grid, first)
        below = [grid.row(row) for row in range(end, min(end + _LOOKAHEAD_ROWS, len(grid)))]
        readings = [row for row in below if _count_numbers(row) >= 2]
        if readings and not any(_names_key(row) for row in below[: below.index(readings[0]) + 1]):
            start = _header_start(grid, first, end)
            if not keys or start > first or any(_is_label(readings[0][i]) for i in keys):
                return range(start, end)
    return None


def _unknown_header(grid: Grid) -> range:
    """Headings that mean nothing to us still serve to tell the user what to choose from."""
    if not len(grid):
        raise grid.error("it is empty.")
    first = next((row for row in range(min(len(grid), HEADER_SEARCH_ROWS)) if _count_numbers(grid.row(row)) >= 2), None)
    if first is None:
        raise grid.error("no row holds a time and a reading. If the cells are run together, name the --delimiter.")
    if first == 0 or sum(map(bool, grid.row(first - 1))) < 2:
        raise grid.error(
            "the numbers have no headings above them. Add a row such as 'Temperature (°C), Time (d), Strength', "
            "or say where it is with --header-row.",
            first,
        )
    return range(first - 1, first)


def _labels(cells: list[str]) -> list[str]:
    return ["" if is_missing(cell) else cell for cell in cells]


def _count_numbers(cells: list[str]) -> int:
    return sum(split_quantity(cell) is not None for cell in cells if cell)


def _is_key(cell: str, rank: int) -> bool:
    if not cell or split_quantity(cell):
        return False
    heading = read_heading([cell])
    return heading.role in KEYS and heading.rank >= rank


def _names_key(cells: list[str]) -> bool:
    """Whether a row has a heading for time or temperature. A lone unit, or words after a number, may be a reading's."""
    words = takewhile(lambda cell: not is_bare_number(cell), cells)
    return any(_is_key(cell, 2) and not role_of_unit(cell.strip("()[]（）/")) for cell in words)


def _lists_amounts(cells: list[str]) -> bool:
    """Whether a row is a list of ovens or of times, such as ``70 °C, 80 °C``, and holds no reading."""
    headings = [read_heading([cell]) for cell in cells if cell]
    amounts = max(sum(bool(heading.oven) for heading in headings), sum(bool(heading.age) for heading in headings))
    return amounts >= max(2, _count_numbers(cells))


def _header_end(grid: Grid, first: int) -> int:
    above, end = _labels(grid.row(first)), first + 1
    while end < min(len(grid), first + _LOOKAHEAD_ROWS) and _continues_header(above, grid.row(end)):
        cells = _labels(grid.row(end))
        above = cells if _names_key(cells) else [_lower(*pair) for pair in zip(above, cells, strict=True)]
        end += 1
    return end


def _lower(upper: str, lower: str) -> str:
    """What heads a column so far: its lowest cell, unless that would hide that it holds times or temperatures."""
    return upper if not lower or (_is_key(upper, 1) and not split_quantity(lower)) else lower


def _continues_header(above: list[str], cells: list[str]) -> bool:
    if _names_key(cells) or _lists_amounts(cells):
        return True
    if not _count_numbers(cells):
        return any(cells[1:]) and not any(map(says_unaged, cells))
    # Numbers under a merged heading count the replicates or name the ovens; the key columns are empty beside them.
    first = next((i for i, cell in enumerate(above) if cell), len(above))
    spanned = [i > first and bool(cell) and above[i] in ("", above[i - 1]) for i, cell in enumerate(cells)] + [False]
    keys = [cells[i] for i, cell in enumerate(above) if _is_key(cell, 1) and not (spanned[i] or spanned[i + 1])]
    return any(spanned) and not any(split_quantity(cell) or says_unaged(cell) for cell in keys or cells[: first or 1])


def _header_start(grid: Grid, first: int, end: int) -> int:
    """Grow the header upwards for as long as the row above adds to it and is not a title."""
    start = end - 1
    filled = np.flatnonzero(grid.codes[end:].any(axis=0)).tolist()
    while start > max(end - _MOST_HEADER_ROWS, 0):
        rows = [_labels(grid.row(row)) for row in range(start, end)]
        above = _labels(grid.row(start - 1))
        columns = [read_heading(parts) for parts in zip(*rows, strict=True)]
        names = [column.text for column in columns if column.text]
        named = any(map(_names_key, rows))
        unnamed = [above[i] for i in filled if not columns[i].text]
        unclear = len(set(names)) < len(names) or any(unnamed)
        complete = named and {column.role for column in columns if column.unit} >= set(KEYS)
        left = above[next((i for i, column in enumerate(columns) if column.text), 0)]
        groups = not left or _names_key(above) or (read_heading([left]).role == "material" and all(above))
        adds = unclear or (not complete and groups) or (start > first and not named)
        if sum(map(bool, above)) < 2 or not adds or left.endswith((":", "：")):
            break
        start -= 1
    return start


def _headings(rows: list[list[str]]) -> list[Heading]:
    """One heading per column. A merged cell holds its text once, and stands over the filled cells to its right."""
    for upper, lower in reversed(list(pairwise(rows))):
        for i in range(1, len(upper)):
            if not upper[i] and lower[i] and lower[i - 1] and not role_of_unit(upper[i - 1]):
                upper[i] = upper[i - 1]
    return [read_heading(parts) for parts in zip(*rows, strict=True)]


def _body_end(grid: Grid, start: int) -> int:
    """Where the notes beneath begin. A note with a number in it is short, or stands off from the table."""
    end = len(grid)
    for row in range(len(grid) - 1, start - 1, -1):
        filled = list(filter(None, grid.row(row)))
        numbers = _count_numbers(filled)
        if numbers > 1 or (numbers and _is_label(filled[0])):
            break
        if (end == row + 1 and (not numbers or len(filled) == 2)) or grid.lines[row] > grid.lines[row - 1] + 1:
            end = row
    return end


def _is_label(cell: str) -> bool:
    """Whether a cell could stand in a column of times or temperatures."""
    return bool(split_quantity(cell)) or says_unaged(cell) or is_missing(cell)


def _interruptions(grid: Grid, header: range, headings: list[Heading], end: int) -> dict[int, str]:
    """Rows among the readings that are none: comments, the header again, and means or totals."""
    codes = grid.codes[header.stop : end]
    initials = np.array(grid.texts, dtype="U1")
    words = np.flatnonzero(~np.strings.isdigit(initials)).tolist()

    def cells_like(pattern: re.Pattern[str]) -> Bools:
        return np.isin(codes, [code for code in words if pattern.fullmatch(grid.texts[code])])

    comments = cells_like(re.compile(r"(#(?![\dA-Z/]+[!?]?$)|//).*", re.DOTALL))[:, 0]
    summaries = cells_like(_SUMMARY)[:, [heading.role != "remark" for heading in headings]].any(axis=1)
    repeats = np.logical_or.reduce([(codes == grid.codes[row]).all(axis=1) for row in header])
    for row in (np.flatnonzero((codes == grid.codes[header.start]).all(axis=1)) + header.stop).tolist():
        if not _count_numbers(grid.row(row - 1)) or sum(map(bool, grid.row(row - 1))) < 2:
            raise grid.error(
                "a second table begins here. Give each table a file or sheet of its own, or join them with a column "
                "that tells them apart and name it with --by.",
                row - 1,
            )
    kinds = {"a comment": comments, "a summary of other rows": summaries & ~summaries.all(), "the header": repeats}
    return {header.stop + row: reason for reason, rows in kinds.items() for row in np.flatnonzero(rows).tolist()}


def _check_widths(grid: Grid, header: range, headings: list[Heading], body: Ints) -> None:
    """Refuse rows whose cells have slipped sideways, as they do when a decimal comma meets a separating comma."""
    if grid.source.kind != "text":
        return
    width = int(grid.widths[header].max())
    spill = width - (headings[width - 1].role == "remark")
    for row in body[(grid.widths[body] > width) & grid.codes[body, spill:].any(axis=1)]:
        if is_bare_number(grid.row(row)[spill]):
            raise grid.error(
                f"the row has {grid.widths[row]} cells but the header has {width}. If its numbers contain commas, "
                "save the table with semicolons or as .xlsx. Otherwise add the missing heading.",
                row,
            )
    if grid.source.delimiter == " " and len(short := body[grid.widths[body] < spill]):
        raise grid.error(
            f"the row has fewer cells than the header's {width}, and spaces do not show which is empty. "
            "Write - for a missing reading, and join the words of a heading with _.",
            short[0],
        )

"""Find a record in a grid. Its rows are known by their dates and numbers, so its words may be in any language."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np

from agelife.arrays import Ints
from agelife.files.dates import kind_of_moment
from agelife.files.grid import Grid, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS
from agelife.files.headings import Heading, names_temperature, read_heading, temperature_unit_in
from agelife.files.numbers import fold, is_missing, split_quantity
from agelife.reading.data import Skipped
from agelife.reading.options import ReadOptions
from agelife.reading.outline import Outline, check_widths
from agelife.vocabulary import SUMMARIES

_MOST_HEADER_ROWS = 4
_SAMPLE_ROWS = 200
# A header may have too few cells, or enough of them, or even name a temperature.
_POOR, _FULL, _NAMED = range(3)
# For each column of a row that holds one: "number", "date" or "time".
Pattern = dict[int, str]


def kind_of_cell(text: str) -> str:
    """``date``, ``time``, ``number`` or ``text``, or empty where there is no reading."""
    return "" if is_missing(text) else kind_of_moment(text) or ("number" if split_quantity(text) else "text")


def _pattern(kinds: list[str]) -> Pattern:
    return {column: kind for column, kind in enumerate(kinds) if kind not in ("", "text")}


def _is_reading(kinds: list[str], usual: Pattern) -> bool:
    """Whether a row is like the usual ones. Beside its date, a word may stand for a reading that failed."""
    if clock := [column for column, kind in usual.items() if kind == "date"]:
        return kinds[clock[0]] == "date"
    return {kinds[column] == kind for column, kind in usual.items() if kinds[column]} == {True}


def _is_named(text: str, wanted: str | None) -> bool:
    return fold(text).casefold() == fold(wanted).casefold() if wanted else names_temperature(text)


def _headers(grid: Grid, options: ReadOptions) -> Iterator[tuple[int, range, Pattern]]:
    """Each header above rows of the usual pattern, and how surely it is one."""
    first = int(np.searchsorted(grid.lines, options.header_row or 0))
    kind = cache(kind_of_cell)
    rows = range(first, min(first + HEADER_SEARCH_ROWS + _SAMPLE_ROWS, len(grid)))
    kinds = {row: list(map(kind, grid.row(row))) for row in rows}
    # A preamble's lines hold fewer dates and numbers than a record's, and come first.
    counts = Counter(tuple(_pattern(kinds[row]).items()) for row in reversed(rows) if "number" in kinds[row])
    for usual in map(dict, sorted(counts, key=lambda each: -counts[each] * len(each) ** 2)[:3]):
        starts = [row for row in rows[1:] if _is_reading(kinds[row], usual) and not _is_reading(kinds[row - 1], usual)]
        for start in starts:
            if options.header_row:
                yield _NAMED, range(first, start), usual
            else:
                yield *_header_above(grid, start, usual, options.temperature), usual


def _header_above(grid: Grid, start: int, usual: Pattern, wanted: str | None) -> tuple[int, range]:
    """Rows of units or statistics may lie between the names and the readings."""
    numeric = [column for column, kind in usual.items() if kind == "number"]
    above = range(start - 1, max(start - _MOST_HEADER_ROWS, 0) - 1, -1)
    full = [row for row in above if sum(map(bool, grid.row(row))) >= min(2, len(usual))]
    for row in full:
        if any(_is_named(grid.row(row)[column], wanted) for column in numeric):
            return _NAMED, range(row, start)
    for row in above:
        if stated := [text for column in numeric if temperature_unit_in(text := grid.row(row)[column])]:
            is_units_row = len(fold(stated[0]).strip("()[]/")) <= len("deg C") and row - 1 in full
            return _NAMED, range(row - is_units_row, start)
    return (_FULL, range(full[0], start)) if full else (_POOR, range(start - 1, start))


def holds_record(grid: Grid, options: ReadOptions) -> bool:
    return any(rank == _NAMED for rank, _, _ in _headers(grid, options))


def find_record(grid: Grid, options: ReadOptions) -> Outline:
    """The outline, in which the heading of a column of dates or words has the role ``remark``."""
    found = list(_headers(grid, options))
    if not len(grid):
        raise grid.error("it is empty.")
    if not found:
        raise grid.error(
            "no column of temperatures, with numbers under a heading, was found. "
            "Head one like 'Temperature (°C)', or say where the headings are with the key header_row."
        )
    _, header, usual = max(found, key=lambda each: each[0])
    # Rows of a rarer pattern, such as those before a sensor was plugged in, must not pass for a part of the header.
    stop = next((row for row in header[1:] if "date" in map(kind_of_cell, grid.row(row))), header.stop)
    header = range(header.start, stop)
    reasons = dict.fromkeys(range(header.start), "above the table") | _other_rows(grid, header, usual)
    body = np.setdiff1d(np.arange(header.stop, len(grid)), list(reasons), assume_unique=True)
    if not len(body):
        raise grid.error("there are no readings under the headings.", header[-1])
    headings = [read_heading(parts) for parts in zip(*map(grid.row, header), strict=True)]
    check_widths(grid, header, headings, body)
    for column, heading in enumerate(headings):
        if usual_kind(grid, body, column) != "number":
            headings[column] = Heading(heading.text, heading.parts, "remark")
    skipped = [
        Skipped(grid.place(row), f"{quoted(' '.join(grid.row(row)))} is {reasons[row]}") for row in sorted(reasons)
    ]
    return Outline([], header, headings, body, skipped)


def usual_kind(grid: Grid, body: Ints, column: int) -> str:
    """What most filled cells of a column hold. Some numbers among words, such as "Error", make it one of numbers."""
    codes = grid.codes[body, column]
    codes = codes[codes > 0]
    sample = np.unique(codes[:: len(codes) // _SAMPLE_ROWS + 1]).tolist()
    kinds = Counter(filter(None, (kind_of_cell(grid.texts[code]) for code in sample)))
    return max(("date", "time", "number", "text"), key=kinds.__getitem__) if kinds else ""


def _other_rows(grid: Grid, header: range, usual: Pattern) -> dict[int, str]:
    """Rows below the header that are no readings: the header again, comments, summaries and closing notes."""
    codes = grid.codes[header.stop :]
    words = np.flatnonzero(~np.strings.isdigit(np.array(grid.texts, dtype="U1"))).tolist()
    comments = [code for code in words if grid.texts[code].startswith(("# ", "//"))]
    summaries = np.isin(codes, [code for code in words if grid.texts[code].lower().strip(".:：") in SUMMARIES]).any(
        axis=1
    )
    kinds = {
        "a comment": np.isin(codes[:, 0], comments),
        "a summary of other rows": summaries & (2 * summaries.sum() < len(codes)),
        "the header": np.logical_or.reduce([(codes == grid.codes[row]).all(axis=1) for row in header]),
    }
    reasons = {header.stop + row: reason for reason, rows in kinds.items() for row in np.flatnonzero(rows).tolist()}
    clock = [column for column, kind in usual.items() if kind != "number"]
    for row in range(len(grid) - 1, max(header.stop, len(grid) - HEADER_SEARCH_ROWS), -1):
        cells = grid.row(row)
        if any(kind_of_cell(cells[column]) not in ("", "text") for column in clock[:1] or usual):
            break
        reasons[row] = "beneath the table"
    return reasons

"""Find the table in a grid: its titles, its header rows, its body and the notes beneath."""

import re
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import Grid, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS, column_headings, count_numbers, find_header, is_label, labels
from agelife.files.headings import Heading, is_bare_number
from agelife.reading.data import Skipped
from agelife.reading.options import ReadOptions
from agelife.vocabulary import SUMMARIES

_SUMMARY = re.compile(rf"({'|'.join(map(re.escape, sorted(SUMMARIES)))})[.:：]?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Outline:
    """``header`` and ``body`` are rows of the grid."""

    titles: list[str]
    header: range
    headings: list[Heading]
    body: Ints
    skipped: list[Skipped]


def find_outline(grid: Grid, options: ReadOptions) -> Outline:
    header = table_header(grid, options) or _unknown_header(grid)
    headings = column_headings([labels(grid.row(row)) for row in header])
    end = _body_end(grid, header.stop)
    reasons = dict.fromkeys(range(header.start), "above the table")
    reasons |= _interruptions(grid, header, headings, end)
    reasons |= dict.fromkeys(range(end, len(grid)), "beneath the table")
    body = np.setdiff1d(np.arange(header.stop, end), list(reasons), assume_unique=True)
    if not len(body):
        raise grid.error("there are no readings under the headings.", header[-1])
    check_widths(grid, header, headings, body)
    texts = {row: " ".join(filter(None, grid.row(row))) for row in sorted(reasons)}
    skipped = [Skipped(grid.place(row), f"{quoted(text)} is {reasons[row]}") for row, text in texts.items()]
    return Outline([texts[row] for row in range(header.start)], header, headings, body, skipped)


def table_header(grid: Grid, options: ReadOptions) -> range | None:
    """The header rows of the aging table, if the grid holds one."""
    return find_header(grid, options.header_row, (options.temperature, options.time))


def _unknown_header(grid: Grid) -> range:
    """Headings that mean nothing to us still serve to tell the user what to choose from."""
    if not len(grid):
        raise grid.error("it is empty.")
    first = next((row for row in range(min(len(grid), HEADER_SEARCH_ROWS)) if count_numbers(grid.row(row)) >= 2), None)
    if first is None:
        advice = {
            "text": " If the cells are run together, name the --delimiter.",
            "sheet": " Give each number a cell of its own.",
        }
        raise grid.error(f"no row holds a time and a reading.{advice.get(grid.source.kind, '')}")
    if first == 0 or sum(map(bool, grid.row(first - 1))) < 2:
        raise grid.error(
            "the numbers have no headings above them. Add a row such as 'Temperature (°C), Time (d), Strength', "
            "or say where it is with --header-row.",
            first,
        )
    return range(first - 1, first)


def _body_end(grid: Grid, start: int) -> int:
    """Where the notes beneath begin. A note with a number in it is short, or stands off from the table."""
    end = len(grid)
    for row in range(len(grid) - 1, start - 1, -1):
        filled = list(filter(None, grid.row(row)))
        numbers = count_numbers(filled)
        if numbers > 1 or (numbers and is_label(filled[0])):
            break
        if (end == row + 1 and (not numbers or len(filled) == 2)) or grid.lines[row] > grid.lines[row - 1] + 1:
            end = row
    return end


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
        if not count_numbers(grid.row(row - 1)) or sum(map(bool, grid.row(row - 1))) < 2:
            raise grid.error(
                "a second table begins here. Give each table a file or sheet of its own, or join them with a column "
                "that tells them apart and name it with --by.",
                row - 1,
            )
    kinds = {"a comment": comments, "a summary of other rows": summaries & ~summaries.all(), "the header": repeats}
    return {header.stop + row: reason for reason, rows in kinds.items() for row in np.flatnonzero(rows).tolist()}


def check_widths(grid: Grid, header: range, headings: list[Heading], body: Ints) -> None:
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

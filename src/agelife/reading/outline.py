"""Find the table in a grid: its titles, its header rows, its body and the notes beneath."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Bools, Ints
from agelife.errors import InputError
from agelife.files.grid import Grid, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS, column_headings, count_numbers, find_header, is_label, labels
from agelife.files.headings import KEYS, Heading, amounts_in, is_bare_number, is_condition
from agelife.files.numbers import is_number_like
from agelife.reading.data import Skipped
from agelife.reading.options import ReadOptions
from agelife.reading.questions import NoTableError, asking
from agelife.vocabulary import MEANS, SUMMARIES

_COMMENT = re.compile(r"(#(?![\dA-Z/]+[!?]?$)|//).*", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Outline:
    """``header`` and ``body`` are rows of the grid."""

    titles: list[str]
    header: range
    headings: list[Heading]
    body: Ints
    skipped: list[Skipped]


def find_outline(grid: Grid, options: ReadOptions) -> Outline:
    if not (header := header_or_none(grid, options)):
        raise asking(_no_header(grid), NoTableError)
    headings = column_headings([labels(grid.row(row)) for row in header])
    end = _body_end(grid, header.stop, options)
    reasons = dict.fromkeys(range(header.start), "above the table")
    reasons |= _interruptions(grid, header, headings, end)
    reasons |= dict.fromkeys(range(end, len(grid)), "beneath the table")
    body = np.setdiff1d(np.arange(header.stop, end), list(reasons), assume_unique=True)
    if not len(body):
        raise asking(grid.error("there are no readings under the headings.", header[-1]), NoTableError)
    check_widths(grid, header, headings, body)
    texts = {row: " ".join(filter(None, grid.row(row))) for row in sorted(reasons)}
    skipped = [Skipped(grid.place(row), f"{quoted(text)} is {reasons[row]}") for row, text in texts.items()]
    return Outline([texts[row] for row in range(header.start)], header, headings, body, skipped)


def table_header(grid: Grid, options: ReadOptions) -> range | None:
    """The header rows of the aging table, if the grid holds one."""
    return find_header(grid, options.header_row, (options.temperature, options.time))


def header_or_none(grid: Grid, options: ReadOptions) -> range | None:
    """Headings that mean nothing to us still serve to tell the user what to choose from."""
    if header := table_header(grid, options):
        return header
    first = _first_readings(grid)
    counts = [(sum(map(bool, cells)), count_numbers(cells)) for cells in map(grid.row, range(first or 0))]
    # Titles of sections may come between, and unaged readings with one number to a row.
    above = next((row for row in reversed(range(len(counts))) if counts[row][0] > 1 and not counts[row][1]), None)
    if above is not None and all(filled == 1 or numbers for filled, numbers in counts[above + 1 :]):
        return range(above, above + 1)
    return range(len(counts) - 1, len(counts)) if counts and counts[-1][0] > 1 else None


def _holds_readings(cells: list[str]) -> bool:
    numbers = count_numbers(cells)
    return numbers > 1 or (numbers == 1 and any(is_condition(cell) and not is_number_like(cell) for cell in cells))


def _first_readings(grid: Grid) -> int | None:
    """The first row of readings. Where a title gives the oven and the time, a name and a number make one."""
    rows = range(min(len(grid), HEADER_SEARCH_ROWS))
    named = (row for row in rows if count_numbers(grid.row(row)[1:]) and grid.row(row)[0])
    return next(chain((row for row in rows if _holds_readings(grid.row(row))), named), None)


def _no_header(grid: Grid) -> InputError:
    if not len(grid):
        return grid.error("it is empty.")
    if (first := _first_readings(grid)) is None:
        advice = {
            "text": " If the cells are run together, name the --delimiter.",
            "sheet": " Give each number a cell of its own.",
        }
        return grid.error(f"no row holds a time and a reading.{advice.get(grid.source.kind, '')}")
    return grid.error(
        "the numbers have no headings above them. Add a row such as 'Temperature (°C), Time (d), Strength', "
        "or say where it is with --header-row.",
        first,
    )


def is_comment(text: str) -> bool:
    return _COMMENT.fullmatch(text) is not None


def summary_kind(text: str) -> str:
    """``mean`` for a label such as Median, ``spread`` for that of any other summary, and else empty."""
    word = text.lower().rstrip(".:：")
    return "mean" if word in MEANS else "spread" if word in SUMMARIES else ""


def _body_end(grid: Grid, start: int, options: ReadOptions) -> int:
    """Where the notes beneath begin. A note with a number in it is short, or stands off from the table."""
    end = len(grid)
    for row in range(len(grid) - 1, start - 1, -1):
        filled = list(filter(None, grid.row(row)))
        numbers = count_numbers(filled)
        if _holds_readings(filled) or (numbers and (is_label(filled[0]) or filled[0] == options.unaged)):
            break
        # "Day 28" heads a reading where the row is filled as the one above it is.
        is_alike = (
            np.array_equal(grid.codes[row] > 0, grid.codes[row - 1] > 0) and grid.lines[row] == grid.lines[row - 1] + 1
        )
        if numbers and is_alike and any(amounts_in(filled[0], role)[0] for role in KEYS):
            break
        if (end == row + 1 and (not numbers or len(filled) == 2)) or grid.lines[row] > grid.lines[row - 1] + 1:
            end = row
    else:
        # No row has two numbers, so those that have one are no notes.
        return max((row + 1 for row in range(start, len(grid)) if count_numbers(grid.row(row))), default=start)
    return end


def _interruptions(grid: Grid, header: range, headings: list[Heading], end: int) -> dict[int, str]:
    """Rows among the readings that are none: comments, the header again, and means or totals."""
    codes = grid.codes[header.stop : end]
    is_word = ~np.strings.isdigit(np.array(grid.texts, dtype="U1"))
    keyed = [heading.role in KEYS for heading in headings]

    def rows_with(test: Callable[[str], object], cells: NDArray[np.int32]) -> Bools:
        words = np.unique(cells[is_word[cells]]).tolist()
        return np.asarray(np.isin(cells, [code for code in words if test(grid.texts[code])]).any(axis=1))

    comments = rows_with(is_comment, codes[:, :1])
    # In any other column such a label may mark the only readings that there are, so the rows beside it decide.
    summaries = rows_with(summary_kind, codes[:, keyed])
    repeats = np.logical_or.reduce([(codes == grid.codes[row]).all(axis=1) for row in header])
    for row in (np.flatnonzero((codes == grid.codes[header.start]).all(axis=1)) + header.stop).tolist():
        above = grid.row(row - 1)
        if (not count_numbers(above) or sum(map(bool, above)) < 2) and not is_comment(above[0]):
            raise grid.error(
                "a second table begins here. Leave out --header-row, or give each table a sheet of its own.",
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

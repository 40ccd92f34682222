"""A sheet of cells from any source. Each distinct text is kept once, so that a long log stays small."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Ints
from agelife.errors import InputError
from agelife.files import limits
from agelife.translation import _

# Rows with their line numbers. They are handled in batches, which keeps Python's loops out of a long log.
Row = tuple[int, Sequence[str]]
Batch = tuple[Iterable[int], Sequence[Sequence[str]]]
BATCH_ROWS = 200


class Exact(str):
    """A number that a workbook or DataFrame stored as one, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Source:
    """Where the cells came from."""

    name: str
    description: str
    kind: Literal["text", "sheet", "frame"]
    delimiter: str = ""
    sheet: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not blank. ``codes`` index ``texts``, and code 0 is the empty cell.

    ``struck`` holds the row and column of each cell that a workbook shows struck out. Its text is still there.
    """

    source: Source
    texts: list[str]
    codes: NDArray[np.int32]
    lines: Ints
    widths: Ints
    struck: frozenset[tuple[int, int]] = frozenset()

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        """Return the texts of a row, with one for each column of the grid."""
        return [self.texts[code] for code in self.codes[row].tolist()]

    def place(self, row: int, column: int | None = None) -> str:
        """Return a row or a cell as the user would look for it."""
        line = self.lines[row]
        if self.source.kind == "sheet" and column is not None:
            return _("cell {address}").format(address=f"{_letters(column)}{line}")
        if self.source.kind == "text":
            label = _("line {line}") if column is None else _("line {line}, column {column}")
        elif line == 0:
            label = _("the header") if column is None else _("the header, column {column}")
        else:
            label = _("row {line}") if column is None else _("row {line}, column {column}")
        return label.format(line=line, column=(column or 0) + 1)

    def error(self, message: str, row: int | None = None, column: int | None = None) -> InputError:
        """Return an error whose message begins with the source, and with the row or the cell if one is given."""
        if row is None:
            return InputError(f"{self.source.name}: {message}")
        return InputError(f"{self.source.name}, {self.place(row, column)}: {message}")


def quoted(text: str) -> str:
    """Return a user's text in quotes, short enough for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else text[:59] + "…")


def listed(texts: Iterable[str], most: int = 8) -> str:
    """Return the first few of some texts, each quoted, and how many more there are."""
    distinct = list(dict.fromkeys(texts))
    first = ", ".join(map(quoted, distinct[:most]))
    if len(distinct) <= most:
        return first
    return _("{names} and {count:,} more").format(names=first, count=len(distinct) - most)


def build_grid(source: Source, batches: Iterable[Batch]) -> Grid:
    """Gather rows of cells, and stop as soon as a limit is passed."""
    # A text that has not been seen before gets the next code.
    code_of: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    all_codes, lines, widths = array("i"), array("q"), array("q")
    widest = 1
    for numbers, rows in batches:
        lines.extend(numbers)
        widths.extend(map(len, rows))
        widest = max(widest, *map(len, rows))
        limits.check_limit(source.name, widest, limits.MAX_COLUMNS, "columns")
        limits.check_limit(source.name, len(lines) * widest, limits.MAX_CELLS, "cells")
        cells: Iterable[str] = chain.from_iterable(rows)
        if source.kind == "text":
            cells = map(str.strip, cells)
        all_codes.fromlist(list(map(code_of.__getitem__, cells)))
    codes = np.zeros((len(lines), widest), dtype=np.int32)
    is_within_row = np.arange(widest) < np.array(widths)[:, None]
    codes[is_within_row] = all_codes
    filled = codes.any(axis=1)
    return Grid(source, list(code_of), codes[filled], np.array(lines)[filled], np.array(widths)[filled])


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    """Yield the rows that have cells, a batch at a time."""
    filled = ((number, cells) for number, cells in rows if cells)
    while batch := list(islice(filled, BATCH_ROWS)):
        numbers, rows_of_cells = zip(*batch, strict=True)
        yield numbers, rows_of_cells


def _letters(column: int) -> str:
    """Return the name that Excel gives a column: A for 0, and AA for 26."""
    last = chr(ord("A") + column % 26)
    return last if column < 26 else _letters(column // 26 - 1) + last

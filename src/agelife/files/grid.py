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
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return [self.texts[code] for code in self.codes[row].tolist()]

    def place(self, row: int, column: int | None = None) -> str:
        """A row or a cell as the user would look for it."""
        line = self.lines[row]
        if self.source.kind == "sheet" and column is not None:
            return f"cell {_letters(column)}{line}"
        place = f"line {line}" if self.source.kind == "text" else f"row {line}" if line else "the header"
        return place if column is None else f"{place}, column {column + 1}"

    def error(self, message: str, row: int | None = None, column: int | None = None) -> InputError:
        place = "" if row is None else f", {self.place(row, column)}"
        return InputError(f"{self.source.name}{place}: {message}")


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else text[:59] + "…")


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few of some texts, each quoted."""
    distinct = list(dict.fromkeys(texts))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + more


def build_grid(source: Source, batches: Iterable[Batch]) -> Grid:
    """Gather rows of cells, and stop as soon as a limit is passed."""
    code_of: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lines, widths, widest = array("i"), array("q"), array("q"), 1
    for numbers, rows in batches:
        lines.extend(numbers)
        widths.extend(map(len, rows))
        widest = max(widest, *map(len, rows))
        limits.check_limit(source.name, widest, limits.MAX_COLUMNS, "columns")
        limits.check_limit(source.name, len(lines) * widest, limits.MAX_CELLS, "cells")
        cells = chain.from_iterable(rows)
        flat.fromlist(list(map(code_of.__getitem__, map(str.strip, cells) if source.kind == "text" else cells)))
    codes = np.zeros((len(lines), widest), dtype=np.int32)
    codes[np.arange(widest) < np.array(widths)[:, None]] = flat
    filled = codes.any(axis=1)
    return Grid(source, list(code_of), codes[filled], np.array(lines)[filled], np.array(widths)[filled])


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    filled = (row for row in rows if row[1])
    while batch := list(islice(filled, BATCH_ROWS)):
        yield [number for number, _ in batch], [cells for _, cells in batch]


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)

"""A part of a sheet, seen as a table of its own: some of its rows and columns, perhaps turned on their side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Bools, Ints
from agelife.errors import InputError
from agelife.reading.cells import Cells
from agelife.reading.ledger import Context
from agelife.reading.sheet import NUMBER, TEXT, Sheet


def is_name_after_number(rest: str) -> bool:
    """Return whether what follows a number is a percent sign and a word, and so no unit."""
    return re.match(r"% ?(?:[^\W\d_]{4}|[\u3400-\u9fff]{2})", rest) is not None


@dataclass(frozen=True, eq=False)
class View:
    """``codes`` are the texts of the cells, without blank rows, and without cells that belong to something else.

    Its rows are the ``rows`` of the grid and its columns the ``columns``. If it ``is_turned``, its rows are columns of
    the grid, and its columns are rows.
    """

    sheet: Sheet
    codes: NDArray[np.int32]
    rows: Ints
    columns: Ints
    is_turned: bool = False

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.rows)

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        """The kind of each cell. A name that begins with a number, such as "100 % modulus (MPa)", is a text."""
        is_name = np.array([is_name_after_number(unit) for unit in self.sheet.unit_names])
        kinds = self.sheet.kinds[self.codes]
        return np.where(is_name[self.sheet.units[self.codes]], TEXT, kinds).astype(np.int8) if is_name.any() else kinds

    @cached_property
    def is_figure(self) -> Bools:
        """Which cells hold a number in any form, a date or a time of day."""
        return np.asarray(self.kinds >= NUMBER)

    @cached_property
    def has_figure(self) -> Bools:
        """Which rows hold a number, a date or a time of day."""
        return np.asarray(self.is_figure.any(axis=1))

    @cached_property
    def follows_gap(self) -> Bools:
        """Which rows have a blank row above them."""
        numbers = self.rows if self.is_turned else self.sheet.row_numbers[self.rows]
        return np.append(False, np.diff(numbers) > 1)

    def row(self, row: int) -> list[str]:
        """Return the texts of a row, with an empty text for an empty cell."""
        return [self.sheet.texts[code] for code in self.codes[row].tolist()]

    def filled(self, row: int) -> list[str]:
        """Return the texts of the filled cells of a row."""
        return [text for text in self.row(row) if text]

    def part(self, rows: Sequence[int] | Ints, columns: Sequence[int] | None = None) -> "View":
        """Return some rows, and perhaps only some columns. Rows that this leaves blank are dropped."""
        down = np.asarray(rows, np.int64)
        across = np.arange(len(self.columns)) if columns is None else np.asarray(columns, np.int64)
        codes = self.codes[np.ix_(down, across)]
        is_filled = codes.any(axis=1)
        return replace(self, codes=codes[is_filled], rows=self.rows[down][is_filled], columns=self.columns[across])

    def turned(self) -> "View":
        """Return the view with its rows as columns."""
        turned = View(self.sheet, self.codes.T, self.columns, self.rows, not self.is_turned)
        return turned.part(range(len(turned)))

    def in_grid(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Return the rows and the columns that some cells have in the grid."""
        down, across = np.broadcast_arrays(self.rows[rows], self.columns[columns])
        return (across, down) if self.is_turned else (down, across)

    def cells(self, context: Context, rows: Ints, column: int, heading: str = "") -> Cells:
        """Return the cells of one column in these rows."""
        codes = self.codes[rows, column].astype(np.int64)
        return Cells(context, *self.in_grid(rows, np.array([column])), codes, heading)

    def error(self, message: str, row: int, column: int | None = None) -> InputError:
        """Return an error that names a row, or a cell."""
        if column is None and not self.is_turned:
            return self.sheet.grid.error(message, int(self.rows[row]))
        (grid_row,), (grid_column,) = self.in_grid(np.array([row]), np.array([column or 0]))
        return self.sheet.grid.error(message, int(grid_row), int(grid_column))


def whole_view(sheet: Sheet) -> View:
    """Return the view of all of a sheet."""
    height, width = sheet.grid.codes.shape
    return View(sheet, sheet.grid.codes, np.arange(height), np.arange(width))

"""The top of each sheet as the user has it, with what each cell was taken for."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agelife.arrays import Ints
from agelife.files.grid import Grid

# A "group" cell names a series or a specimen. A "derived" one was computed from others by the lab, and a "skipped" one
# is listed with its reason. "unused" is any other cell that holds something.
Role = Literal["heading", "oven", "time", "reading", "unaged", "group", "derived", "skipped", "unused", "empty"]
MOST_SHEETS = 4
_ROWS, _COLUMNS, _CHARACTERS = 25, 14, 60


@dataclass(frozen=True)
class SheetPicture:
    """``texts[i][j]`` and ``roles[i][j]`` are of column ``j``, counted from A, in the row numbered ``rows[i]``.

    Blank rows are left out, and not counted in ``rows_cut``.
    """

    name: str
    rows: list[int]
    texts: list[list[str]]
    roles: list[list[Role]]
    rows_cut: int
    columns_cut: int


@dataclass(frozen=True, eq=False)
class Tint:
    """The role of some rows of a grid, in one column or in all. The grid may be a part of a sheet, or turned."""

    role: Role
    grid: Grid
    rows: Ints
    column: int | None = None


def draw(sheet: Grid, tints: list[Tint]) -> SheetPicture:
    """A later tint covers an earlier one."""
    top = sheet.codes[:_ROWS, :_COLUMNS]
    roles = np.full(top.shape, "unused", object)
    for tint in tints:
        rows = tint.rows[tint.rows < len(sheet.codes[0])] if tint.grid.is_turned else tint.rows[tint.rows < 2 * _ROWS]
        columns = np.arange(tint.grid.codes.shape[1]) if tint.column is None else np.array([tint.column])
        row, column = tint.grid.in_sheet(*(each.ravel() for each in np.meshgrid(rows, columns)))
        shown = (row < top.shape[0]) & (column < top.shape[1])
        roles[row[shown], column[shown]] = tint.role
    roles[top == 0] = "empty"
    texts = [[str(sheet.texts[code][:_CHARACTERS]) for code in codes] for codes in top.tolist()]
    width = int(np.flatnonzero(sheet.codes.any(axis=0)).max(initial=0)) + 1
    cut = len(sheet) - len(top), max(width - _COLUMNS, 0)
    return SheetPicture(sheet.source.name, sheet.lines[:_ROWS].tolist(), texts, roles.tolist(), *cut)

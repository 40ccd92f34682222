"""What is noted while a table is read: each decision in a sentence, and what each cell was taken for."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Bools, Ints
from agelife.files.grid import Grid
from agelife.reading.options import ReadOptions
from agelife.reading.sheet import Sheet

# A "group" cell names a series or a specimen. A "derived" one was computed from others by the lab, and a "skipped" one
# is listed with its reason.
Role = Literal["unused", "heading", "oven", "time", "reading", "unaged", "group", "derived", "skipped", "empty"]
ROLES: tuple[Role, ...] = get_args(Role)
_NOTES_OF_A_KIND = 8


class Skip(NamedTuple):
    """Why a row or a cell was not used. ``is_gap`` is true of a cell that only says that there is no reading."""

    reason: str
    is_gap: bool = False


class Ledger:
    """The notes, the role of each cell, and the reason for each row or cell that was passed over."""

    def __init__(self) -> None:
        """Begin with nothing noted."""
        self.notes: dict[str, str] = {}  # each sentence, with its kind
        # The reasons by the row and the column of the grid. A whole row has the column -1.
        self.skips: dict[Sheet, dict[tuple[int, int], Skip]] = {}
        self.roles: dict[Sheet, NDArray[np.int8]] = {}
        self._note_counts: Counter[str] = Counter()

    def note(self, sentence: str, kind: str = "") -> None:
        """Add a sentence. Of a ``kind`` that every series may add, only the first few are kept."""
        if sentence not in self.notes and (not kind or self._note_counts[kind] < _NOTES_OF_A_KIND):
            self.notes[sentence] = kind
            self._note_counts[kind] += 1

    def add(self, other: "Ledger") -> None:
        """Take in all that another ledger holds."""
        for sentence, kind in other.notes.items():
            self.note(sentence, kind)
        for sheet, skips in other.skips.items():
            self.skips.setdefault(sheet, {}).update(skips)
        for sheet, roles in other.roles.items():
            self.roles[sheet] = np.where(roles > 0, roles, self.roles.get(sheet, 0)).astype(np.int8)

    def mark(self, sheet: Sheet, rows: Ints | int, columns: Ints | int, role: Role) -> None:
        """Give some cells their role, in place of any that they had."""
        if sheet not in self.roles:
            self.roles[sheet] = np.zeros(sheet.grid.codes.shape, np.int8)
        self.roles[sheet][rows, columns] = ROLES.index(role)

    def has_role(self, sheet: Sheet, rows: Ints, columns: Ints) -> Bools:
        """Return which of some cells have been given a role."""
        return self.roles[sheet][rows, columns] > 0 if sheet in self.roles else np.zeros(len(rows), bool)

    def cells_with(self, sheet: Sheet, *roles: Role) -> Bools:
        """Return which filled cells of a sheet have one of these roles."""
        is_chosen = np.array([role in roles for role in ROLES])
        return np.asarray(is_chosen[self.roles[sheet]] & (sheet.grid.codes > 0))

    def rows_outside(self, sheet: Sheet) -> Ints:
        """Return the rows of a sheet of which no cell has a role."""
        return np.flatnonzero(~self.roles[sheet].any(axis=1))

    def skip(self, sheet: Sheet, row: int, column: int, reason: str, is_gap: bool = False) -> None:
        """List a cell, or with the column -1 a row, as not used. The first reason that is given for it stands."""
        self.skips.setdefault(sheet, {}).setdefault((int(row), int(column)), Skip(reason, is_gap))


@dataclass(frozen=True, eq=False)
class Context:
    """The sheet that is being read, the options by which it is read, and the ledger that is kept."""

    sheet: Sheet
    options: ReadOptions
    ledger: Ledger
    unaged_labels: tuple[str, ...] = ()

    @property
    def grid(self) -> Grid:
        """The cells of the sheet."""
        return self.sheet.grid

    def note(self, sentence: str, kind: str = "") -> None:
        """Add a sentence to the ledger."""
        self.ledger.note(sentence, kind)

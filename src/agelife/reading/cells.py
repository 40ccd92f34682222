"""Some cells of a sheet, and the numbers in them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.numbers import fold
from agelife.reading.ledger import Context, Role
from agelife.reading.questions import Question
from agelife.reading.sheet import EMPTY, MISSING, NUMBER, UNAGED
from agelife.translation import _

# The decimal mark is looked for in this many rows.
_ROWS_FOR_MARK = 2000


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell ``i`` lies at ``rows[i]``, ``columns[i]`` of the grid, and is read as the sheet's text ``codes[i]``.

    That need not be what the grid holds there: a cell may have been emptied, or stripped of a footnote mark.
    """

    context: Context
    rows: Ints
    columns: Ints
    codes: Ints
    heading: str = ""

    def __len__(self) -> int:
        """Return the number of cells."""
        return len(self.codes)

    def text(self, cell: int) -> str:
        """Return the text of one cell."""
        return self.context.sheet.texts[int(self.codes[cell])]

    def _distinct_codes(self, where: Bools | None) -> Ints:
        """Return the different codes of all cells, or of those ``where`` is true."""
        return np.flatnonzero(np.bincount(self.codes if where is None else self.codes[where]))

    def texts(self, where: Bools | None = None, most: int | None = None) -> list[str]:
        """Return the different texts of all filled cells, or of those ``where`` is true, in order of appearance."""
        codes = self._distinct_codes(where)
        return list(dict.fromkeys(self.context.sheet.texts[code] for code in codes[codes > 0][:most].tolist()))

    def matching(self, test: Callable[[str], object], where: Bools | None = None) -> Bools:
        """Return which cells have a text that passes the test, among all or those ``where`` is true."""
        texts = self.context.sheet.texts
        codes = self._distinct_codes(where).tolist()
        passing = [code for code in codes if test(texts[code])]
        passes = np.isin(self.codes, passing) if passing else np.zeros(len(self), bool)
        return passes if where is None else passes & where

    def take(self, cells: Ints | Bools) -> "Cells":
        """Return some of the cells."""
        return replace(self, rows=self.rows[cells], columns=self.columns[cells], codes=self.codes[cells])

    def emptied(self, where: Bools) -> "Cells":
        """Return the cells with some of them empty."""
        return replace(self, codes=np.where(where, 0, self.codes)) if where.any() else self

    def rewritten(self, change: Callable[[str], str], where: Bools) -> "Cells":
        """Return the cells with the texts of some of them changed."""
        if not where.any():
            return self
        sheet = self.context.sheet
        old_codes, which = np.unique(self.codes[where], return_inverse=True)
        codes = self.codes.copy()
        codes[where] = sheet.codes_of([change(sheet.texts[code]) for code in old_codes.tolist()])[which]
        return replace(self, codes=codes)

    def nearest_filled(self) -> Ints:
        """Return for each cell the nearest filled one at or before it, which is where a merged label stands."""
        return np.maximum.accumulate(np.where(self.kinds != EMPTY, np.arange(len(self)), 0))

    def mark(self, role: Role, where: Bools | None = None) -> None:
        """Enter the role of all filled cells, or of those ``where`` is true, in the ledger."""
        chosen = self.codes > 0 if where is None else where
        self.context.ledger.mark(self.context.sheet, self.rows[chosen], self.columns[chosen], role)

    def skip(self, where: Bools, reason: str, is_gap: bool = False) -> None:
        """List some cells as not used. ``{cell}`` in the reason stands for a cell's text.

        ``is_gap`` says that the cells only stand for a missing reading, so that no reading is dropped.
        """
        self.mark("skipped", where)
        for cell in np.flatnonzero(where).tolist():
            told = reason.format(cell=quoted(self.text(cell)))
            self.context.ledger.skip(self.context.sheet, self.rows[cell], self.columns[cell], told, is_gap)

    def refuse(self, where: Bools, message: str, trial: dict[str, Any] | None = None, **fields: object) -> None:
        """Stop at the first of some cells, if there is one. ``{cell}`` in the message stands for its text.

        ``trial`` holds options that would get the reader past this refusal, and ``fields`` fill the message.
        """
        if not where.any():
            return
        cell = int(where.argmax())
        subject = quoted(self.text(cell)) if self.text(cell) else _("the cell")
        if self.heading:
            subject = _("{text} under {heading}").format(text=subject, heading=quoted(self.heading))
        error = self.context.grid.error(message.format(cell=subject, **fields), self.rows[cell], self.columns[cell])
        raise Question(str(error), trial)

    @cached_property
    def kinds(self) -> Ints:
        """The kind of each cell, with the user's own words for a missing and for an unaged reading."""
        kinds = self.context.sheet.checked_kinds(self.codes)
        if missing := {fold(text).casefold() for text in self.context.options.missing}:
            kinds[self.matching(lambda text: fold(text).casefold() in missing)] = MISSING
        if labels := self.context.unaged_labels:
            kinds[self.matching(labels.__contains__)] = UNAGED
        return kinds

    @cached_property
    def is_number(self) -> Bools:
        """Which cells hold one number, with or without a unit."""
        return np.asarray(self.kinds == NUMBER)

    @cached_property
    def is_blank(self) -> Bools:
        """Which cells are empty, or say that there is no reading."""
        return np.asarray((self.kinds == EMPTY) | (self.kinds == MISSING))

    @cached_property
    def is_text(self) -> Bools:
        """Which cells hold something that is no number, and no word for a missing or an unaged reading."""
        return np.asarray(~self.is_number & ~self.is_blank & (self.kinds != UNAGED))

    @cached_property
    def units(self) -> dict[str, Bools]:
        """The units that the numbers carry, each with its cells. The unit of a bare number is the empty text."""
        sheet = self.context.sheet
        if len(sheet.unit_names) == 1:  # no cell of the sheet has a unit, as in a long log
            return {"": self.is_number} if self.is_number.any() else {}
        unit = np.where(self.is_number, sheet.units[self.codes], -1)
        return {sheet.unit_names[code]: unit == code for code in np.flatnonzero(np.bincount(unit[unit >= 0])).tolist()}

    @cached_property
    def numbers(self) -> Floats:
        """The number in each cell, or NaN."""
        point, comma = self.context.sheet.numbers(np.where(self.is_number, self.codes, 0)).T
        if mark := self.context.options.decimal:
            stated: Floats = point if mark == "." else comma
            message = _("{cell} is not a number with --decimal '{mark}'.")
            self.refuse(self.is_number & np.isnan(stated), message, mark=mark)
            return stated
        own_marks = _proven_marks(point, comma)
        if own_marks == {"."} and not (np.abs(point) > np.abs(comma)).any():
            return np.asarray(point)  # the usual case: decimal points, and no separator of thousands
        is_twofold = np.abs(point - comma) > 0
        if len(own_marks) == 2:
            is_grouped = self.matching(lambda text: len(re.findall("[.,]", text.split("±")[0])) > 1, self.is_number)
            message = _("{cell} is unclear, because other cells have both decimal points and commas. Use one of them.")
            self.refuse(is_twofold | is_grouped, message)
        mark = self._settled_mark(point, comma, own_marks) if is_twofold.any() else "."
        if mark == "," or "," in own_marks:
            self.context.note(_("Commas in numbers are decimal commas."))
        return np.asarray(np.where(np.isnan(point) | (is_twofold & (mark == ",")), comma, point), float)

    def _settled_mark(self, point: Floats, comma: Floats, own_marks: set[str]) -> str:
        """Return the decimal mark of numbers such as 1.234, as these cells show it, or else the rows from theirs on."""
        message = _(
            "{cell} can be read with a decimal mark or a thousands separator. Say which: --decimal point or comma."
        )
        grid, first_row = self.context.grid, int(self.rows.min())
        beside = grid.codes[first_row : max(int(self.rows.max()), first_row + 1) + 1][:_ROWS_FOR_MARK].ravel()
        marks = own_marks or _proven_marks(*self.context.sheet.numbers(beside.astype(np.int64)).T)
        is_twofold = np.abs(point - comma) > 0
        largest_clear = np.abs(np.fmax(point, comma)).max(initial=0, where=~is_twofold & self.is_number)
        if len(marks) != 1:
            delimiter = grid.source.delimiter
            is_doubtful = delimiter == ";" or (delimiter != "," and largest_clear >= 100)
            self.refuse(is_twofold & (is_doubtful | (np.abs(point) > np.abs(comma))), message, {"decimal": ","})
            return "."
        (mark,) = marks
        chosen, rejected = map(np.abs, (point, comma) if mark == "." else (comma, point))
        has_thousands = is_twofold & (chosen > rejected)
        if has_thousands.any():
            # One slip of the finger among readings near 1 must not become a thousand.
            if chosen[has_thousands].min() > 100 * largest_clear > 0:
                self.refuse(has_thousands, message)
            separator = "," if mark == "." else "."
            self.context.note(_("In numbers, {separator!r} separates thousands.").format(separator=separator))
        return mark


def _proven_marks(point: Floats, comma: Floats) -> set[str]:
    """Return the decimal marks that some numbers prove. ``0,5`` proves the comma, and ``1,234`` proves nothing."""
    proven = {".": ~np.isnan(point) & np.isnan(comma), ",": ~np.isnan(comma) & np.isnan(point)}
    return {mark for mark, cells in proven.items() if cells.any()}


def cells_at(context: Context, rows: Ints, columns: Ints | int, heading: str = "") -> Cells:
    """Return the cells at these rows and columns of the grid."""
    rows, all_columns = np.broadcast_arrays(rows, columns)
    return Cells(context, rows, all_columns, context.grid.codes[rows, all_columns].astype(np.int64), heading)

"""The cells of a table's columns, and the numbers in them."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, repeat
from typing import Any

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import Exact, Grid, quoted
from agelife.files.headings import Heading, says_unaged
from agelife.files.numbers import fold, is_missing, is_number_like, parse_number, split_quantity
from agelife.reading.data import Account, Skipped
from agelife.reading.options import ReadOptions
from agelife.reading.outline import Outline
from agelife.reading.picture import Role, Tint
from agelife.reading.questions import Question, asking

# A cell's kind is one of these, or else the index of its number's unit in ``Column.units``.
EMPTY, MISSING, UNAGED, TEXT = -1, -2, -3, -4
_CHUNK = 20_000
_SAMPLE_CELLS = 50
_PLAIN_CHARACTERS = 24
_LARGEST = 1e100
_NOTES_OF_A_KIND = 8
_TINTED_ROWS = 50


@dataclass(frozen=True, eq=False)
class Table:
    """A grid with its outline, and the account that is kept while it is read."""

    grid: Grid
    outline: Outline
    options: ReadOptions
    account: Account
    tints: list[Tint] = field(default_factory=list)
    # The rows of the body that lost a reading, and are listed for it.
    emptied: set[int] = field(default_factory=set)

    @cached_property
    def columns(self) -> list["Column"]:
        """The columns that hold anything."""
        columns = []
        for index, heading in enumerate(self.outline.headings):
            codes, which = np.unique(self.grid.codes[self.outline.body, index], return_inverse=True)
            if heading.text or codes.any():
                texts = list(map(self.grid.texts.__getitem__, codes.tolist()))
                columns.append(Column(self, index, heading, texts, which, self.outline.body))
        return columns

    @cached_property
    def decimal_marks(self) -> set[str]:
        return {mark for column in self.columns if column.heading.role != "remark" for mark in column.decimal_marks}

    def note(self, sentence: str, kind: str = "") -> None:
        """Add to the account. Of the sentences that hold the words ``kind``, which each series may add, a few do."""
        notes = self.account.notes
        if sentence not in notes and not (kind and sum(kind in note for note in notes) >= _NOTES_OF_A_KIND):
            self.account.notes.append(sentence)

    def header_error(self, message: str, kind: type[Question] = Question, **trial: Any) -> Question:
        return asking(self.grid.error(message, self.outline.header[-1]), kind, **trial)

    def replace(self, column: "Column", others: list["Column"]) -> None:
        place = self.columns.index(column)
        self.columns[place : place + 1] = others

    def tint(self, role: Role, column: "Column", cells: Bools | None = None, first: bool = False) -> None:
        """Give cells their role. A tint that comes ``first`` lies under all others."""
        if column.index >= 0:
            rows = column.rows if cells is None else column.rows[cells]
            self.tints.insert(0 if first else len(self.tints), Tint(role, self.grid, rows, column.index))

    def skip(self, cell: int, column: "Column | None", reason: str, role: Role = "skipped") -> None:
        """List a cell of a column, or a whole row of the body, as not used."""
        row, index = self.outline.body[cell], column.index if column else None
        self.account.skipped.append(Skipped(self.grid.place(row, index), reason))
        self.emptied.add(cell)
        if cell < _TINTED_ROWS:
            self.tints.append(Tint(role, self.grid, np.array([row]), index))


@dataclass(eq=False)
class Column:
    """Cell ``i`` holds ``texts[which[i]]`` and lies in row ``rows[i]`` of the grid."""

    table: Table
    index: int
    heading: Heading
    texts: list[str]
    which: Ints
    rows: Ints

    @property
    def name(self) -> str:
        return self.heading.text or f"column {self.index + 1}"

    @property
    def own_name(self) -> str:
        """What names this column and no other in an option."""
        is_shared = sum(other.name == self.name for other in self.table.columns) > 1
        return f"column {self.index + 1}" if is_shared else self.name

    def text(self, cell: int) -> str:
        return self.texts[int(self.which[cell])]

    def refuse(self, cells: Bools, message: str, **trial: Any) -> None:
        """Stop at the first of these cells, if there is one. ``message`` follows the cell's text."""
        if cells.any():
            cell = int(cells.argmax())
            subject = quoted(self.text(cell)) if self.text(cell) else "the cell"
            under = "" if self.rows[cell] in self.table.outline.header else f" under {quoted(self.name)}"
            error = self.table.grid.error(f"{subject}{under} {message}", self.rows[cell], self.index)
            raise asking(error, **trial) if trial else error

    def retext(self, texts: list[str]) -> None:
        """Change the texts, each for the one in its place."""
        self.texts = texts
        self.compact()

    def rewrite(self, cells: Bools, text: str) -> None:
        """Put one text into some cells."""
        if cells.any():
            self.which = np.where(cells, len(self.texts), self.which)
            self.retext([*self.texts, text])

    def compact(self) -> "Column":
        """Keep each text once, and only those in use, and forget what was worked out from the others."""
        used, which = np.unique(self.which, return_inverse=True)
        code_of: defaultdict[str, int] = defaultdict(count().__next__)
        self.which = np.array([code_of[self.texts[i]] for i in used.tolist()], np.int64)[which]
        self.texts = list(code_of)
        for name in set(vars(self)) - set(self.__dataclass_fields__):
            delattr(self, name)
        return self

    @cached_property
    def _parsed(self) -> tuple[Floats, list[str]]:
        """For each text: its number with a decimal point, its number with a decimal comma, and its kind."""
        unit_codes: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
        missing = {fold(text).casefold() for text in self.table.options.missing}
        parsed = np.concatenate([_parse_plain(self.texts[i : i + _CHUNK]) for i in range(0, len(self.texts), _CHUNK)])
        for i in np.flatnonzero(parsed[:, 2]).tolist():
            parsed[i] = _parse(self.texts[i], unit_codes)
        if missing:
            parsed[[fold(text).casefold() in missing for text in self.texts]] = math.nan, math.nan, MISSING
        if (label := self.table.options.unaged_label) in self.texts:
            parsed[self.texts.index(label)] = math.nan, math.nan, UNAGED
        return parsed, list(unit_codes)

    @property
    def units(self) -> list[str]:
        return self._parsed[1]

    @cached_property
    def kinds(self) -> Ints:
        return self._parsed[0][:, 2].astype(np.int64)[self.which]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column is meant to hold numbers. Labels such as ``1A`` and ``2B`` are not numbers."""
        numbers, texts = int((self.kinds >= 0).sum()), int((self.kinds == TEXT).sum())
        if texts and 2 * numbers <= texts:
            sample = self.which[self.kinds == TEXT][:_SAMPLE_CELLS].tolist()
            numbers += texts * sum(is_number_like(self.texts[i]) for i in sample) // len(sample)
        return 2 * numbers > texts and (len(self.units) <= 2 or bool((self.kinds == 0).any()))

    @cached_property
    def ranks(self) -> Ints:
        """The place of each cell's text among the column's texts, with 2 before 10."""
        ranks: Ints = np.argsort(np.lexsort((self.texts, list(map(len, self.texts)))))[self.which]
        return ranks

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that the column's numbers prove."""
        fits = ~np.isnan(self._parsed[0][:, :2])
        return {mark for i, mark in enumerate(".,") if (fits[:, i] & ~fits[:, 1 - i]).any()}

    @cached_property
    def numbers(self) -> Floats:
        """The number in each cell, or NaN."""
        point, comma = self._parsed[0][self.which, :2].T
        twofold = np.abs(point - comma) > 0
        mark = self.table.options.decimal
        if mark:
            numbers: Floats = point if mark == "." else comma
            self.refuse((self.kinds >= 0) & np.isnan(numbers), f"is not a number with --decimal '{mark}'.")
            return numbers
        if len(self.decimal_marks) == 2:
            grouped = np.array([len(re.findall(r"[.,]", text.split("±")[0])) > 1 for text in self.texts])[self.which]
            self.refuse(
                twofold | (grouped & (self.kinds >= 0)),
                "is unclear, because the column has both decimal points and decimal commas. Use one of them.",
            )
        mark = self._settle(point, comma, twofold) if twofold.any() else "."
        if mark == "," or "," in self.decimal_marks:
            self.table.note("Commas in numbers are decimal commas.")
        return np.asarray(np.where(np.isnan(point) | (twofold & (mark == ",")), comma, point), float)

    def _settle(self, point: Floats, comma: Floats, twofold: Bools) -> str:
        """The decimal mark for numbers such as 1.234, from the rest of the column or else the rest of the table."""
        advice = "can be read with a decimal mark or a thousands separator. Say which: --decimal point or comma."
        marks = self.decimal_marks or self.table.decimal_marks
        others = np.abs(np.fmax(point, comma))[~twofold & (self.kinds >= 0)]
        if len(marks) != 1:
            delimiter = self.table.grid.source.delimiter
            doubtful = delimiter == ";" or (delimiter != "," and len(others) > 0 and others.max() >= 100)
            self.refuse(twofold & (doubtful | (np.abs(point) > np.abs(comma))), advice, decimal=",")
            return "."
        (mark,) = marks
        chosen, rejected = np.abs((point, comma) if mark == "." else (comma, point))
        thousands = twofold & (chosen > rejected)
        if thousands.any():
            # One slip of the finger among readings near 1 must not become a thousand.
            self.refuse(thousands & (len(others) > 0 and chosen[thousands].min() > 100 * others.max() > 0), advice)
            self.table.note(f"{'Commas' if mark == '.' else 'Points'} in numbers separate thousands.")
        return mark


def _parse_plain(texts: list[str]) -> Floats:
    """What ``_parse`` gives for the usual cells, digits with at most one mark, all at once. Others are left as text."""
    raw = np.array(texts, dtype=f"U{_PLAIN_CHARACTERS}")
    comma = np.strings.find(raw, ",") >= 0
    pointed = np.strings.replace(raw, ",", ".") if comma.any() else raw
    unsigned = np.strings.lstrip(pointed, "-")
    length, mark = np.strings.str_len(unsigned), np.strings.find(unsigned, ".")
    plain = np.strings.strip(np.strings.strip(unsigned, "0123456789"), ".") == ""
    plain &= (np.strings.count(unsigned, ".") <= 1) & (length > (mark >= 0)) & (length < _PLAIN_CHARACTERS - 1)
    plain &= ~np.strings.startswith(raw, "--")
    number = np.full(len(texts), np.nan)
    number[plain] = list(map(float, pointed[plain].tolist()))
    # "1.234" and "1,234" can be read in two ways, unless a workbook stored them as numbers.
    twofold = (mark >= 1) & (mark <= 3) & (length - mark == 4) & ~np.strings.startswith(unsigned, "0")
    exact = np.fromiter(map(isinstance, texts, repeat(Exact)), bool, len(texts))
    other = np.where(exact | (mark < 0), number, np.where(twofold, np.round(1000 * number), np.nan))
    return np.column_stack([np.where(comma, other, number), np.where(comma, number, other), np.where(plain, 0, TEXT)])


def _parse(text: str, unit_codes: defaultdict[str, int]) -> tuple[float, float, int]:
    if isinstance(text, Exact):
        digits, _, unit = text.partition(" ")
        number = float(digits)
        return (number, number, unit_codes[unit]) if abs(number) < _LARGEST else (math.nan, math.nan, TEXT)
    if quantity := split_quantity(text):
        readings = [parse_number(quantity[0], mark) for mark in ".,"]
        point, comma = (math.nan if number is None else number for number in readings)
        if abs(point) < _LARGEST or abs(comma) < _LARGEST:
            return point, comma, unit_codes[quantity[1]]
    kind = EMPTY if not fold(text) else MISSING if is_missing(text) else UNAGED if says_unaged(text) else TEXT
    return math.nan, math.nan, kind


def heading_cell(column: Column, text: str) -> Column:
    """An amount from a column's heading, as a column of one cell, so that it is read like any other number."""
    row = column.table.outline.header[-1]
    return Column(column.table, column.index, Heading(column.name), [text], np.zeros(1, np.int64), np.array([row]))


def labels_above(column: Column, numbers: bool = False) -> Ints:
    """For each cell, the nearest filled one at or above it. With ``numbers``, mere text does not count as filled."""
    filled = (column.kinds != EMPTY) & ~(numbers & (column.kinds == TEXT))
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def fill_down(column: Column, needed: Bools) -> Ints:
    """For each cell, the cell that holds its label: itself, or one above where labels are merged or typed once.

    A stray empty cell in a column that is otherwise filled is no such case, and is refused.
    """
    filled = column.kinds != EMPTY
    own = np.arange(len(filled))
    gaps = needed & ~filled
    if not gaps.any():
        return own
    above = labels_above(column)
    repeats = (filled & needed)[1:] & needed[:-1] & (column.which[1:] == column.which[:-1])
    labels = np.unique(above[needed])
    typed_once = gaps.sum() >= 2 and not repeats.any() and 2 * len(np.unique(above[gaps])) >= len(labels)
    column.refuse(gaps & ~(filled[above] & typed_once), "is empty, but its row has a reading. Fill it in.")
    column.table.note(f"Empty cells under {quoted(column.name)} take the label above them.")
    return np.where(gaps, above, own)

"""A region as columns under their headings, and how a user names one of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from agelife.arrays import Bools
from agelife.errors import suggest
from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, Heading, is_bare_number, words_in
from agelife.files.numbers import fold
from agelife.reading.cells import Cells
from agelife.reading.detect.regions import Region
from agelife.reading.detect.view import is_name_after_number
from agelife.reading.ledger import Context, Role
from agelife.reading.options import ReadOptions
from agelife.reading.questions import NoTableError, Question
from agelife.reading.sheet import MARKED, TEXT
from agelife.translation import _

# What a column holds is judged by this many of its cells or texts.
SAMPLE = 200


@dataclass(eq=False)
class Column:
    """Column ``index`` of a view, with its cells in the rows of the table's body.

    Where each cell holds several numbers, each ``item`` of them, counted from 1, is a column of its own.
    """

    index: int
    heading: Heading
    cells: Cells
    item: int = 0
    is_derived: bool = False  # whether the lab computed it from the readings
    holds_dates: bool = False  # whether its times are the dates on which the specimens came out

    @property
    def name(self) -> str:
        """The heading, or else the position."""
        return self.heading.text or f"column {self.index + 1}"

    @property
    def is_numeric(self) -> bool:
        """Whether the column is meant to hold numbers. Labels such as ``1A`` and ``2B`` are no numbers."""
        is_number = self.cells.is_number | (self.cells.kinds == MARKED)
        has_one_unit = len(self.cells.units) <= 1 or "" in self.cells.units
        has_one_unit &= not any(map(is_name_after_number, self.cells.units))
        return bool(2 * is_number.sum() > (self.cells.is_text & ~is_number).sum()) and has_one_unit

    def counts_up(self, fewest: int) -> bool:
        """Return whether at least this many cells run 1, 2, 3 and so on, perhaps beginning again."""
        is_bare = self.cells.units.get("", np.zeros(0, bool))
        texts = [self.cells.text(cell) for cell in np.flatnonzero(is_bare)[:SAMPLE].tolist()]
        if len(texts) < fewest or texts[0] != "1" or not all(map(str.isdigit, texts)) or len(set(texts)) < 2:
            return False
        return all(after in ("1", str(int(before) + 1)) for before, after in pairwise(texts))


class Table:
    """A region while its layout is worked out. ``columns`` are those that have a heading or hold anything."""

    def __init__(self, context: Context, region: Region) -> None:
        """Make the columns, and enter the headings and the rows that interrupt the table in the ledger."""
        self.context, self.region = context, region
        view = region.view
        # The cells that are no readings or labels after all, by their rows in the body and their columns in the view.
        self.dropped = np.zeros((len(region.body), len(view.columns)), bool)
        self.dropped_words: set[str] = set()
        self.columns = [
            Column(index, heading, view.cells(context, region.body, index, heading.text))
            for index, heading in enumerate(region.headings)
            if heading.text or view.codes[region.body, index].any()
        ]
        for column in self.columns:
            view.cells(context, np.array(region.header, np.int64), column.index).mark("heading")
        for row, reason in region.interruptions.items():
            self.list_row(row, _(reason))
        _check_widths(region)

    @property
    def options(self) -> ReadOptions:
        """The user's options."""
        return self.context.options

    def list_row(self, row: int, reason: str, role: Role = "skipped") -> None:
        """List a row of the view as not used. ``{cell}`` in the reason stands for its texts."""
        view, ledger = self.region.view, self.context.ledger
        rows, columns = view.in_grid(np.array([row]), np.flatnonzero(view.codes[row]))
        ledger.mark(view.sheet, rows, columns, role)
        told = reason.format(cell=quoted(" ".join(view.filled(row))))
        ledger.skip(view.sheet, rows[0], columns[0] if view.is_turned else -1, told)

    def drop_rows(self, rows: Bools, labels: list[Column], reason: str, role: Role, with_labels: bool = False) -> None:
        """Empty and list some rows of the body, which the words in the columns of ``labels`` mark.

        An oven, a time or a name in such a row still holds for the rows beneath, unless it is dropped ``with_labels``.
        """
        rows = rows & ~self.dropped.all(axis=1)
        for row in self.region.body[rows].tolist():
            self.list_row(row, reason, role)
        for column in self.columns if rows.any() else ():
            is_word = column.cells.kinds == TEXT
            is_label = column.heading.role in (*KEYS, "step") or not column.is_numeric or column.name in self.options.by
            cells = rows & is_word if column in labels else np.zeros(len(rows), bool)
            self.dropped_words.update(column.cells.texts(cells))
            if with_labels or not is_label:
                cells = rows
            column.cells = column.cells.emptied(cells)
            if column.index >= 0:
                self.dropped[cells, column.index] = True

    def question(self, message: str, trial: dict[str, Any] | None = None, kind: type[Question] = Question) -> Question:
        """Return a refusal that names the row of the headings. ``trial`` holds options that would get past it."""
        row = self.region.header[-1] if self.region.header else int(self.region.body[0])
        return kind(str(self.region.view.error(message, row)), trial)

    def own_name(self, column: Column) -> str:
        """Return what names this column and no other in an option."""
        is_shared = sum(other.name == column.name for other in self.columns) > 1
        return f"column {column.index + 1}" if is_shared else column.name

    def matching(self, name: str, option: str) -> list[Column]:
        """Return the columns that a name fits best: whole, without its unit, by some of its words, or by position."""
        plain, words = _plain(name), _words(name)
        tests: list[Callable[[Column], bool]] = [
            lambda column: column.name == name,
            lambda column: _plain(column.name) == plain,
            lambda column: plain in {_plain(re.sub(r"[(\[/（].*", "", part)) for part in column.heading.parts},
            lambda column: bool(words) and words <= _words(column.heading.text) and not name.isdigit(),
            lambda column: not name.isascii() and plain in _plain(column.name),
            lambda column: plain.removeprefix("column") == str(column.index + 1),
        ]
        for test in tests:
            if found := list(filter(test, self.columns)):
                return found
        message = _("there is no column {name} for {option}.").format(name=quoted(name), option=option)
        raise self.question(f"{message} {suggest(name, (column.name for column in self.columns))}", kind=NoTableError)

    def named(self, name: str, option: str) -> Column:
        """Return the one column that the value of an option names."""
        found = self.matching(name, option)
        if len(found) > 1:
            message = _(
                "{option} {name} fits {count} columns: {names}. Give the whole heading, or its position, as in "
                "{option} 'column {position}'."
            )
            names = listed(column.name for column in found)
            position = found[0].index + 1
            raise self.question(
                message.format(option=option, name=quoted(name), count=len(found), names=names, position=position)
            )
        return found[0]


def _plain(text: str) -> str:
    """Return a heading without case, spaces and underscores."""
    return re.sub(r"[\s_]", "", fold(text).casefold())


def _words(text: str) -> set[str]:
    """Return the words and the numbers of a heading."""
    return {*words_in(text), *re.findall(r"\d+", text)}


def _check_widths(region: Region) -> None:
    """Refuse lines whose cells have slipped sideways, as they do when a decimal comma meets a separating comma."""
    view, grid = region.view, region.view.sheet.grid
    if grid.source.kind != "text" or view.is_turned or not region.header:
        return
    header, body = view.rows[list(region.header)], view.rows[region.body]
    width = int(grid.widths[header].max())
    if view.columns[-1] < width - 1:
        return
    # A slipped number may have landed in a last column of remarks.
    spill = width - (region.headings[width - 1 - view.columns[0]].role == "remark")
    for row in body[(grid.widths[body] > width) & grid.codes[body, spill:].any(axis=1)].tolist():
        if is_bare_number(grid.row(row)[spill]):
            message = _(
                "the row has {count} cells but the header has {width}. If its numbers contain commas, save the table "
                "with semicolons or as .xlsx. Otherwise add the missing heading."
            )
            raise grid.error(message.format(count=grid.widths[row], width=width), row)
    if grid.source.delimiter == " " and len(short := body[grid.widths[body] < spill]):
        message = _(
            "the row has fewer cells than the header's {width}, and spaces do not show which is empty. Write - for a "
            "missing reading, and join the words of a heading with _."
        )
        raise grid.error(message.format(width=width), short[0])

"""Find the cells that a block's ranges name, and give each reading the label in its own row or column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import quoted
from agelife.files.headings import KEYS, amounts_in, read_heading
from agelife.files.numbers import fold
from agelife.reading.cells import Cells, cells_at
from agelife.reading.layout.ranges import Area, is_range, parse_areas
from agelife.reading.ledger import Context
from agelife.reading.sheet import EMPTY, MARKED, NUMBER, TEXT, Sheet
from agelife.translation import _


def rows_of(sheet: Sheet, area: Area) -> Ints:
    """Return the rows of the grid that lie in an area. An open area reaches to the end of the sheet."""
    stop = len(sheet.grid) if area.bottom is None else np.searchsorted(sheet.row_numbers, area.bottom, "right")
    return np.arange(np.searchsorted(sheet.row_numbers, area.top), stop)


def _places(sheet: Sheet, areas: Sequence[Area]) -> tuple[Ints, Ints]:
    """Return the row and the column in the grid of each cell of some areas, row by row and each once."""
    width = sheet.grid.codes.shape[1]
    places = []
    for area in areas:
        rows, columns = rows_of(sheet, area), np.arange(area.left, min(area.right + 1, width))
        places.append((np.repeat(rows, len(columns)), np.tile(columns, len(rows))))
    if len(places) == 1:
        return places[0]
    return np.divmod(np.unique(np.concatenate([width * rows + columns for rows, columns in places])), width)


def rows_with(sheet: Sheet, texts: Sequence[str]) -> Bools:
    """Return which rows of the grid have a cell with one of these texts."""
    if not texts:
        return np.zeros(len(sheet.grid), bool)
    return np.asarray(np.isin(sheet.grid.codes, sheet.codes_of(list(texts))).any(axis=1))


def _is_among(cells: Cells, places: Ints) -> Bools:
    """Return which cells lie at some places, each of which is a cell's number when the grid is counted row by row."""
    if not len(places):
        return np.zeros(len(cells), bool)
    return np.isin(cells.rows * cells.context.grid.codes.shape[1] + cells.columns, places)


def table_end(context: Context, area: Area, label_columns: Sequence[int]) -> int:
    """Return the number of the last row of an open area of readings, whose rows have their labels in these columns.

    The table ends before the next row of headings, at its last row that fits. A row fits if its labels are numbers or
    are empty. A year before words, as in "2025, 年, 3, 月", is no label after a blank row. A row of headings may
    hold numbers, if its label is a heading such as "Time (h)", or if it follows a blank row and has no label.
    """
    sheet = context.sheet
    rows, width = rows_of(sheet, area), sheet.grid.codes.shape[1]
    fits = np.ones(len(rows), bool)
    follows_gap = np.diff(sheet.row_numbers[rows], prepend=area.top) > 1
    has_number, has_word, is_filled, has_label, names_key, is_year = np.zeros((6, len(rows)), bool)
    for column in (column for column in label_columns if column < width):
        labels = cells_at(context, rows, column)
        is_word = labels.kinds == TEXT
        is_word &= ~labels.matching(states_amount, is_word)
        fits &= ~is_word
        has_label |= labels.codes > 0
        is_year |= labels.matching(re.compile(r"20[0-4]\d").fullmatch, follows_gap)
        names_key |= labels.matching(_names_key, is_word)
    for column in range(area.left, min(area.right + 1, width)):
        readings = cells_at(context, rows, column)
        is_filled |= readings.kinds != EMPTY
        has_word |= readings.kinds == TEXT
        has_number |= (readings.kinds == MARKED) | (readings.kinds == NUMBER)
        has_number &= ~readings.units.get("°C", np.zeros(len(rows), bool))
    is_heading = names_key | (~has_number & (~fits | (follows_gap & ~has_label)))
    if label_columns:
        is_heading |= follows_gap & ~has_label
    is_heading &= is_filled & ~sheet.is_comment_row[rows]
    stop = int(is_heading[1:].argmax()) + 1 if is_heading[1:].any() else len(rows)
    fitting = np.flatnonzero((fits & is_filled & ~(is_year & has_word))[:stop])
    return int(sheet.row_numbers[rows[fitting[-1]]]) if len(fitting) else area.top


def _names_key(text: str) -> bool:
    """Return whether a label is plainly the heading of ovens or of times."""
    heading = read_heading([text])
    return heading.role in KEYS and heading.rank == 2


def states_amount(text: str) -> bool:
    """Return whether a label begins with a digit, as a mistyped number does, or holds a temperature or a time."""
    return bool(re.match(r"\W*\d", text) or amounts_in(text, "temperature")[0] or amounts_in(text, "time")[0])


def check_headings(sheet: Sheet, headings: Mapping[str, str]) -> None:
    """Stop if a cell does not hold the heading that a block expects in it."""
    for address, expected in headings.items():
        found = sheet.grid.codes[_places(sheet, parse_areas(address))].tolist()
        text = sheet.texts[found[0]] if found else ""
        if fold(text).casefold() != fold(expected).casefold():
            message = _(
                "cell {address} holds {text}, where the block expects the heading {expected}. If rows or columns "
                "have moved, correct the block's ranges and its headings."
            )
            raise sheet.grid.error(message.format(address=address, text=quoted(text), expected=quoted(expected)))


class Places:
    """The cells of one block. Those that it leaves out, and the rows that it skips, count as empty."""

    def __init__(
        self,
        context: Context,
        main: str,
        labels: Sequence[str | None],
        leave_out: str | None,
        headings: Mapping[str, str],
        last_passed: str | None = None,
    ) -> None:
        """Find the cells of the ``main`` range, whose end the ranges of ``labels`` help to find if it is open.

        A unit that survived may have no cell in that range, but only one in ``last_passed``.
        """
        self.context, self.headings = context, headings
        sheet = context.sheet
        check_headings(sheet, headings)
        label_areas = [area for label in labels if label and is_range(label) for area in parse_areas(label)]
        self._label_columns = [area.left for area in label_areas if area.top != area.bottom]
        self._left_out = np.zeros(0, np.int64)
        if leave_out:
            rows, columns = _places(sheet, parse_areas(leave_out))
            self._left_out = rows * sheet.grid.codes.shape[1] + columns
        self._zeros = np.zeros(0, np.int64)
        self._last_passed = (
            [area for area in parse_areas(last_passed) if area.left == area.right] if last_passed else []
        )
        self.areas = [self._closed(area) for area in parse_areas(main)]
        self.last_row = max(area.bottom or 0 for area in self.areas)
        cells = cells_at(context, *_places(sheet, self.areas))
        if not cells.codes.any():
            message = _("{range} holds nothing. If the table has moved, correct the block's ranges.")
            raise context.grid.error(message.format(range=main))
        self.main = self._without_skipped(replace(cells, heading=self._heading_of(self.areas)))

    def _closed(self, area: Area) -> Area:
        """Return an area of readings with its last row."""
        if area.bottom:
            return area
        beside = [area._replace(left=other.left, right=other.right) for other in self._last_passed]
        return area._replace(bottom=max(table_end(self.context, each, self._label_columns) for each in (area, *beside)))

    def _heading_of(self, areas: Sequence[Area]) -> str:
        """Return the heading that the block states for a range of one column or one row, if it states one."""
        for address, text in self.headings.items():
            cell = parse_areas(address)[0]
            is_above = all(area.left == area.right == cell.left and cell.top < area.top for area in areas)
            is_before = all(area.top == area.bottom == cell.top and cell.left < area.left for area in areas)
            # The corner before a row of ovens heads the column of times beneath it.
            if is_above or (is_before and cell.left not in self._label_columns):
                return text
        return ""

    def _is_left_out(self, cells: Cells) -> Bools:
        """Return which cells the block leaves out, or which lie in a comment."""
        return np.asarray(_is_among(cells, self._left_out) | self.context.sheet.is_comment_row[cells.rows])

    def _without_skipped(self, cells: Cells) -> Cells:
        """Return readings without those that are left out, struck out or in skipped rows, and list each of these."""
        sheet, skip = self.context.sheet, self.context.options.skip
        is_comment = sheet.is_comment_row[cells.rows]
        is_left_out = self._is_left_out(cells)
        is_skipped = rows_with(sheet, skip)[cells.rows]
        is_struck = self.is_struck(cells)
        is_unlisted = (cells.codes > 0) & ~is_comment & ~self.context.ledger.has_role(sheet, cells.rows, cells.columns)
        cells.skip(is_unlisted & is_struck, _("{cell} is struck out"))
        cells.skip(is_unlisted & is_skipped, _("{cell} is in a row that --skip names"))
        cells.skip(is_unlisted & is_left_out, _("{cell} is left out by the block"))
        return cells.emptied(is_left_out | is_skipped | is_struck)

    def is_struck(self, cells: Cells) -> Bools:
        """Return which cells a workbook shows struck out."""
        grid = self.context.grid
        width = grid.codes.shape[1]
        return _is_among(cells, np.array([row * width + column for row, column in grid.struck], np.int64))

    def treat_as_zero(self, cells: Cells) -> None:
        """From now on, read these labels as 0."""
        self._zeros = cells.rows * self.context.grid.codes.shape[1] + cells.columns

    def other_readings(self, text: str) -> Cells:
        """Return the cells of a further range of readings. If it is open, it ends where the main range does."""
        areas = [area._replace(bottom=area.bottom or self.last_row) for area in parse_areas(text)]
        return self._without_skipped(cells_at(self.context, *_places(self.context.sheet, areas)))

    def labels(self, text: str, fill: bool = True) -> Cells:
        """Return the label of each reading: a stated text, one cell, or the cell in the reading's own row or column.

        With ``fill``, an empty label takes the one before it.
        """
        main, sheet = self.main, self.context.sheet
        if not is_range(text):
            return replace(main, codes=np.full(len(main), sheet.codes_of([text])[0]), heading="")
        areas = [area._replace(bottom=area.bottom or max(self.last_row, area.top + 1)) for area in parse_areas(text)]
        is_column = all(area.left == area.right == areas[0].left for area in areas)
        if not is_column and not all(area.top == area.bottom == areas[0].top for area in areas):
            raise sheet.grid.error(_("{range} is neither one row nor one column of labels.").format(range=text))
        cells = cells_at(self.context, *_places(sheet, areas), heading=self._heading_of(areas))
        if not len(cells) or (fill and len(cells) == 1 and not cells.codes.any()):
            message = _("{range} holds nothing. If the table has moved, correct the block's ranges.")
            raise sheet.grid.error(message.format(range=text))
        if self.context.options.skip:
            cells = cells.emptied(cells.matching(self.context.options.skip.__contains__, cells.is_text))
        cells = cells.emptied(self._is_left_out(cells)).rewritten(lambda _text: "0", _is_among(cells, self._zeros))
        if len(areas) == 1 and areas[0].top == areas[0].bottom and is_column:
            return cells.take(np.zeros(len(main), np.int64))
        own_places, reading_places = (cells.rows, main.rows) if is_column else (cells.columns, main.columns)
        if np.array_equal(own_places, reading_places) and (not fill or cells.kinds.min() > EMPTY):
            return cells  # each reading has a label of its own, as in a long log
        index = np.minimum(np.searchsorted(own_places, reading_places), len(cells) - 1)
        is_beyond = own_places[index] != reading_places
        main.refuse(is_beyond & (main.codes > 0), _("{cell} has no label in {range}. Extend that range."), range=text)
        return cells.take(cells.nearest_filled()[index] if fill else index).emptied(is_beyond)

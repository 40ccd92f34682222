"""A sheet whose cells are known by their kind: empty, a number, a date or a word.

A long log has a million texts but few shapes, such as ``11.1`` or ``1111-11-11 11:11``. Each shape is judged once.
"""

import math
import re
from collections import defaultdict
from functools import cached_property
from itertools import count

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.dates import kind_of_moment
from agelife.files.grid import Exact, Grid
from agelife.files.headings import says_unaged
from agelife.files.numbers import fold, is_missing, is_number_like, parse_number, split_quantity
from agelife.reading.layout.ranges import cell_name

# A NUMBER may have a unit or a ± after it. A MARKED one has a bound or a footnote mark, or is a list of numbers.
EMPTY, MISSING, UNAGED, TEXT, NUMBER, MARKED, DATE, CLOCK = range(8)
_ONES = bytes.maketrans(b"023456789", b"1" * 9)
# The forms of a text. All but the first are digits with at most one mark, which Python's float can read.
_OTHER, _WHOLE, _WITH_POINT, _WITH_COMMA = range(4)
_FORM_OF_MARK = {"": _WHOLE, ".": _WITH_POINT, ",": _WITH_COMMA}
_PLAIN = re.compile(r"-?(?=.*1)1{0,20}([.,]1{0,20})?")
# Beyond this many shapes, those with letters are taken for words unseen. They are then codes such as serial numbers.
_MOST_SHAPES = 50_000
_LARGEST = 1e100
_COMMENT = re.compile(r"#(?![\dA-Z/]+[!?]?$)|//")


def kind_of(text: str) -> int:
    """Return the kind of a cell with this text."""
    if is_missing(text):
        return MISSING if fold(text) else EMPTY
    if moment := kind_of_moment(text):
        return DATE if moment == "date" else CLOCK
    if split_quantity(text):
        return NUMBER
    if is_number_like(text):
        return MARKED
    return UNAGED if says_unaged(text) else TEXT


def _shape_of(text: str) -> str:
    """Return a text with 1 for every digit. Bytes are translated many times faster than a text with a ° in it."""
    return text.encode(errors="surrogatepass").translate(_ONES).decode(errors="surrogatepass")


def is_comment(text: str) -> bool:
    """Return whether a row that begins with this text is a comment. ``#3`` and ``#DIV/0!`` begin none."""
    return _COMMENT.match(text) is not None


class Sheet:
    """A grid, and what is known of each of its distinct texts. The arrays are indexed by a text's code.

    ``kinds`` holds the kind of each text. ``units`` holds the place of a number's unit in ``unit_names``, or 0.
    """

    def __init__(self, grid: Grid, file: str = "") -> None:
        """Judge the texts of a grid. ``file`` is its file as the user named it."""
        self.grid = grid
        self.file = file
        self.texts: list[str] = []
        self.unit_names = [""]
        self.kinds = np.zeros(0, np.int8)
        self.units = np.zeros(0, np.int32)
        self._forms = np.zeros(0, np.int8)
        self._has_three_decimals: Bools = np.zeros(0, bool)
        self._numbers: Floats = np.zeros((0, 2))
        self._add(grid.texts)

    @cached_property
    def row_numbers(self) -> Ints:
        """The number that each row of the grid has in a range. The column names of a DataFrame are its first rows."""
        name_rows = int((self.grid.lines == 0).sum())
        return np.concatenate([np.arange(1, name_rows + 1), self.grid.lines[name_rows:] + name_rows])

    @cached_property
    def is_comment_row(self) -> Bools:
        """Which rows of the grid are comments."""
        first_cells = self.grid.codes[:, 0]
        words = np.unique(first_cells[self.kinds[first_cells] == TEXT]).tolist()
        return np.isin(first_cells, [code for code in words if is_comment(self.texts[code])])

    def cell_name(self, row: int, column: int) -> str:
        """Return the address, such as B5, of a cell of the grid."""
        return cell_name(int(self.row_numbers[row]), int(column))

    @cached_property
    def _code_of(self) -> dict[str, int]:
        """The code of each text."""
        return {text: code for code, text in enumerate(self.texts)}

    def codes_of(self, texts: list[str]) -> Ints:
        """Return the codes of some texts, which may be new, as those of cells without their footnote marks are."""
        if new := [text for text in dict.fromkeys(texts) if text not in self._code_of]:
            self._code_of.update(zip(new, count(len(self.texts))))
            self._add(new)
        return np.array([self._code_of[text] for text in texts], np.int64)

    def _add(self, texts: list[str]) -> None:
        """Judge some texts, and give them the next codes."""
        shapes = _shape_of("\0".join(texts)).split("\0")
        if len(shapes) != len(texts):  # a cell holds the character that joined them
            shapes = list(map(_shape_of, texts))
        index_of: defaultdict[str, int] = defaultdict(count().__next__)
        shape = np.fromiter(map(index_of.__getitem__, shapes), np.int64, len(texts))
        judged = np.array([self._judge(text, index) for text, index in index_of.items()], np.int32).reshape(-1, 3)
        kinds, units, forms = judged.T
        has_three_decimals = np.array([text.endswith((".111", ",111")) for text in index_of], bool)
        self.kinds = np.concatenate([self.kinds, kinds.astype(np.int8)[shape]])
        self.units = np.concatenate([self.units, units[shape]])
        self._forms = np.concatenate([self._forms, forms.astype(np.int8)[shape]])
        self._has_three_decimals = np.concatenate([self._has_three_decimals, has_three_decimals[shape]])
        self._numbers = np.concatenate([self._numbers, np.full((len(texts), 2), np.inf)])
        self.texts += texts

    def _judge(self, shape: str, index: int) -> tuple[int, int, int]:
        """Return the kind, the unit and the form of the texts of one shape."""
        if _PLAIN.fullmatch(shape):
            return NUMBER, 0, _FORM_OF_MARK[shape.strip("-1")]
        if index > _MOST_SHAPES and re.search("[A-Za-z]", shape):
            return TEXT, 0, _OTHER
        kind = kind_of(shape)
        quantity = split_quantity(shape)
        unit = quantity[1] if quantity and kind == NUMBER else ""
        if unit not in self.unit_names:
            self.unit_names.append(unit)
        return kind, self.unit_names.index(unit), _OTHER

    def checked_kinds(self, codes: Ints) -> Ints:
        """Return the kinds of these texts. One that has the shape of a number and is none, as 1.2.3, is a word."""
        kinds: Ints = self.kinds[codes].astype(np.int64)
        doubtful = np.flatnonzero((kinds == NUMBER) & (self._forms[codes] == _OTHER))
        if len(doubtful):
            kinds[doubtful[np.isnan(self.numbers(codes[doubtful])).all(axis=1)]] = TEXT
        return kinds

    def numbers(self, codes: Ints) -> Floats:
        """Return two columns for these texts: the number if the decimal mark is a point, and if it is a comma.

        Either is NaN where that mark gives no number. They differ for a text such as ``1.234``.
        """
        numbers: Floats = self._numbers.take(codes, axis=0)
        is_unread = np.isinf(numbers[:, 0])  # infinity stands for "not yet read"
        if not is_unread.any():
            return numbers
        new = np.flatnonzero(np.bincount(codes[is_unread]))
        is_plain = self._forms[new] != _OTHER
        self._numbers[new[is_plain]] = self._plain_numbers(new[is_plain])
        others = new[~is_plain]
        self._numbers[others] = np.nan
        for code in others[self.kinds[others] == NUMBER].tolist():
            self._numbers[code] = _number_by_each_mark(self.texts[code])
        return self._numbers.take(codes, axis=0)

    def _plain_numbers(self, codes: Ints) -> Floats:
        """Return what ``_number_by_each_mark`` does, for many texts that are digits with at most one mark."""
        texts = list(map(self.texts.__getitem__, codes.tolist()))
        has_comma = self._forms[codes] == _WITH_COMMA
        pointed = " ".join(texts).replace(",", ".").split() if has_comma.any() else texts
        number = np.fromiter(map(float, pointed), float, len(texts))
        # The mark of "1.234" may also separate thousands, unless a workbook stored the cell as a number.
        may_be_thousands = self._has_three_decimals[codes] & (np.abs(number) >= 1) & (np.abs(number) < 1000)
        is_sure = self._forms[codes] == _WHOLE
        if Exact in set(map(type, texts)):
            is_sure |= np.array([isinstance(text, Exact) for text in texts])
        by_other_mark = np.select([is_sure, may_be_thousands], [number, np.round(1000 * number)], np.nan)
        by_point = np.where(has_comma, by_other_mark, number)
        by_comma = np.where(has_comma, number, by_other_mark)
        return np.column_stack([by_point, by_comma])


def _number_by_each_mark(text: str) -> list[float]:
    """Return the number in a text with a decimal point, and with a decimal comma. NaN stands for none."""
    if isinstance(text, Exact):
        numbers: list[float | None] = [float(text.partition(" ")[0])] * 2
    else:
        digits = (split_quantity(text) or ("", ""))[0]
        numbers = [parse_number(digits, mark) for mark in ".,"]
    return [number if number is not None and abs(number) < _LARGEST else math.nan for number in numbers]

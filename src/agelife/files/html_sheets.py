"""Read the tables of a web page, which many programs save with the ending .xls."""

import math
import re
from html.parser import HTMLParser

from agelife.errors import InputError
from agelife.files import limits
from agelife.files.numbers import parse_number, split_quantity
from agelife.files.sheets import Sheet, SheetBuilder, shown
from agelife.translation import _

_TABLE_TAGS = {"table", "tr", "td", "th", "caption"}
_LINE_TAGS = {"br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN_TAGS = {"script", "style", "title", "xml"}
Attributes = dict[str, str | None]


def html_sheets(file_name: str, text: str) -> list[Sheet]:
    """Return a page as one sheet that is named after its file, as Excel does."""
    page = _Page(file_name)
    page.feed(text)
    page.close()
    page.end_text()
    if not page.has_cells:
        message = _("{file} is a web page with no table. Open it in Excel, and save it as .xlsx.")
        raise InputError(message.format(file=file_name))
    return page.builder.sheets


class _Page(HTMLParser):
    """Lays the tables out one below the other. Each line of text outside them takes a row.

    A cell that spans rows or columns has its text in the first, as a merged cell has.
    """

    def __init__(self, file_name: str) -> None:
        """Begin above the first row of an empty sheet."""
        super().__init__()
        self.builder = SheetBuilder(file_name)
        self.builder.begin_sheet(file_name.rsplit(".", 1)[0])
        self.has_cells = False
        self._line = self._column = self._next_column = 0
        self._is_in_row = False
        self._covered_to_line: dict[int, int] = {}  # by column
        self._cell: Attributes | None = None
        self._pieces: list[str] = []
        self._strikes: set[bool] = set()  # whether each piece of the text is struck out
        self._open_tags: set[str] = set()
        self._striking_tags: set[str] = set()
        self._striking_classes: set[str] = set()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Begin a row, a cell or a style of text."""
        self.handle_endtag(tag)  # HTML lets the next row or cell close the last one.
        attributes = dict(attrs)
        if tag == "tr" or (tag in ("td", "th") and not self._is_in_row):
            self._line, self._next_column, self._is_in_row = self._line + 1, 0, True
        if tag in ("td", "th"):
            self._begin_cell(attributes)
        self._open_tags.add(tag)
        has_striking_class = self._striking_classes.intersection((attributes.get("class") or "").split())
        if tag in ("s", "strike", "del") or has_striking_class or "line-through" in (attributes.get("style") or ""):
            self._striking_tags.add(tag)

    def handle_endtag(self, tag: str) -> None:
        """End a table, a row, a cell, a line or a style of text."""
        if tag in _TABLE_TAGS or (tag in _LINE_TAGS and self._cell is None):
            self.end_text()
        elif tag in _LINE_TAGS:
            self._pieces.append(" ")
        if tag in ("table", "tr"):
            self._is_in_row = False
        if tag == "table":
            self._covered_to_line.clear()
        if tag in _TABLE_TAGS:
            self._striking_tags &= {"tr"}
        self._open_tags.discard(tag)
        self._striking_tags.discard(tag)

    def handle_data(self, data: str) -> None:
        """Take a piece of text, or the classes of a style sheet that strike text out."""
        if "style" in self._open_tags:
            for rule in data.split("}"):
                selectors, _brace, properties = rule.partition("{")
                if "line-through" in properties:
                    self._striking_classes.update(re.findall(r"\.([\w-]+)", selectors))
        if self._open_tags & _UNSEEN_TAGS:
            return
        if "sup" in self._open_tags and data.strip():
            # Without a caret, a raised 3 after 10 would read as 103. A raised o is a degree sign.
            data = "°" if data in ("o", "°", "º") else f"^{data}"
        self._pieces.append(data)
        if data.strip():
            self._strikes.add(bool(self._striking_tags))

    def _begin_cell(self, attributes: Attributes) -> None:
        """Place a cell in the next column that no cell from above covers."""
        column = self._next_column
        while self._covered_to_line.get(column, 0) >= self._line:
            column += 1
        limits.check_size(self.builder.file_name, self._line, column + 1, self._line * (column + 1))
        self._cell, self._column, self.has_cells = attributes, column, True
        self._next_column = column + _count(attributes.get("colspan"))
        last_line = self._line + _count(attributes.get("rowspan")) - 1
        if last_line > self._line:
            self._covered_to_line |= dict.fromkeys(range(column, min(self._next_column, limits.MAX_COLUMNS)), last_line)

    def end_text(self) -> None:
        """Store the text that has been gathered: in the open cell, or else in a row of its own."""
        text = " ".join("".join(self._pieces).split())
        if self._cell is not None:
            text = _stored_text(text, self._cell)
        elif self._is_in_row:
            text = ""  # Stray text between two cells must not break their row.
        elif text:
            self._line, self._column = self._line + 1, 0
        lines, columns = range(self._line, self._line + 1), range(self._column, self._column + 1)
        self.builder.put(text, lines, columns, is_struck=self._strikes == {True})
        self._cell, self._pieces, self._strikes = None, [], set()


def _count(span: str | None) -> int:
    """Return how many rows or columns a cell spans."""
    digits = re.match(r"\s*0*([1-9]\d{0,11})", span or "")
    return int(digits[1]) if digits else 1


def _stored_text(text: str, cell: Attributes) -> str:
    """Return a cell's text, or the full number that Excel stored as ``x:num`` if the text shows that number rounded.

    A date has an ``x:num`` too, and keeps its text. A formula with no result stays.
    """
    stored = parse_number(cell.get("x:num") or "")
    if stored is None:
        return text if text or "x:str" in cell else cell.get("x:fmla") or ""
    if not text.strip("#"):  # The column was too narrow for the number.
        return shown(stored)
    digits, unit = split_quantity(text) or ("", "")
    for decimal in ".,":
        seen = parse_number(digits, decimal)
        if seen is not None and unit == "%" and math.isclose(100 * stored, seen, abs_tol=0.51):
            return shown(stored, "0%")
        if seen is not None and math.isclose(stored, seen, rel_tol=0.05, abs_tol=0.51):
            return shown(stored, f'0"{unit}"')
    return text

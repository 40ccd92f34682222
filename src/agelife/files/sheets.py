"""What every format of workbook gives: sheets of cells, each as its user sees it."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

from agelife import units
from agelife.files import limits
from agelife.files.grid import Exact, Row

# Cells by their row's number, from 1, and their column's index, from 0.
Places = set[tuple[int, int]]

_LITERAL = re.compile(r'"[^"]*"|\\.')
# In a number format, _ leaves room for the next character and * repeats it. Brackets hold a colour or a locale.
_LAYOUT = re.compile(rf"({_LITERAL.pattern})|[_*].|\[[^\]]*\]")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet of a workbook. ``rows`` adds the struck-out cells that it passes to the set that it is given.

    ``caveat`` tells the user what the format hides from us.
    """

    name: str
    is_visible: bool
    rows: Callable[[Places], Iterator[Row]]
    caveat: str = ""


class SheetBuilder:
    """Gathers the ``sheets`` of a format in which a cell states its own place, or how often it is repeated.

    The limits are checked before a cell is stored, since a few bytes can repeat it a billion times.
    """

    def __init__(self, file_name: str) -> None:
        """Begin with no sheet."""
        self.file_name = file_name
        self.sheets: list[Sheet] = []
        self._earlier_cells = self._height = self._width = 0

    def begin_sheet(self, name: str, is_visible: bool = True) -> None:
        """Add an empty sheet, which takes the cells that are put from now on."""
        self._earlier_cells += self._height * self._width
        self._height = self._width = 0
        self._rows: dict[int, list[str]] = {}
        self._struck: Places = set()
        self.sheets.append(Sheet(name, is_visible, partial(_stored_rows, self._rows, self._struck)))

    def put(self, text: str, lines: range, columns: range, is_struck: bool) -> None:
        """Store a text in each of some rows, counted from 1, and columns, counted from 0."""
        if not text:
            return
        if lines[-1] > self._height or columns.stop > self._width:
            self._height, self._width = max(self._height, lines[-1]), max(self._width, columns.stop)
            cells = self._earlier_cells + self._height * self._width
            limits.check_size(self.file_name, self._height, self._width, cells)
        for line in lines:
            row = self._rows.setdefault(line, [])
            row.extend([""] * (columns.stop - len(row)))
            row[columns.start : columns.stop] = [text] * len(columns)
        if is_struck:
            self._struck.update(product(lines, columns))


def _stored_rows(rows: dict[int, list[str]], own_struck: Places, struck: Places) -> Iterator[Row]:
    """Yield rows in the order of their numbers, and add their struck-out cells to ``struck``."""
    struck.update(own_struck)
    yield from sorted(rows.items())


def shown(value: object, number_format: str = "") -> str:
    """Return a stored value as text. A duration is in hours, and a number has the unit that Excel's format shows."""
    if isinstance(value, datetime.timedelta):
        return Exact(f"{value / datetime.timedelta(hours=1)!r} h")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    scale, unit = _shown_unit(number_format)
    if unit:
        return Exact(f"{value * scale:.15g} {unit}")
    return Exact(repr(value).removesuffix(".0"))


@cache
def _shown_unit(number_format: str) -> tuple[int, str]:
    """Return the factor and the unit with which a format such as ``0.0%`` or ``0" °C"`` shows a number."""
    positive = _LAYOUT.sub(r"\1", number_format).split(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return 100, "%"
    unit = re.sub(r'["\\]', "", "".join(_LITERAL.findall(positive))).strip()
    if unit == "%" or units.time_unit(unit) or units.temperature_unit(unit):
        return 1, unit
    return 1, ""

"""Read the sheets of an .xlsx workbook through openpyxl."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from agelife import units
from agelife.files import limits
from agelife.files.grid import Row
from agelife.files.sheets import Places, Sheet, shown, trimmed

_LITERAL = re.compile(r'"[^"]*"|\\.')
# In a number format, _ leaves room for the next character and * repeats it. Brackets hold a colour or a locale.
_LAYOUT = re.compile(rf"({_LITERAL.pattern})|[_*].|\[[^\]]*\]")


def xlsx_sheets(path: Path, stack: ExitStack) -> list[Sheet]:
    """The sheets, which can be read until the stack is closed."""

    @cache
    def book(results: bool) -> Any:
        file = stack.enter_context(path.open("rb"))
        return stack.enter_context(closing(openpyxl.load_workbook(file, read_only=True, data_only=results)))

    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_rows, path.name, book, sheet.title))
        for sheet in book(False).worksheets
    ]


def _cells(book: Any, title: str) -> Iterator[Any]:
    sheet = book[title]
    # Some programs write a size that is too small, which would cut rows off.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _rows(name: str, book: Callable[[bool], Any], title: str, struck: Places) -> Iterator[Row]:
    """The rows of a sheet. The results of formulas take a second pass, which begins at the first formula."""
    results: Iterator[Any] | None = None
    seen = 0
    for number, cells in enumerate(_cells(book(False), title), 1):
        seen += len(cells)
        limits.check_limit(name, number, limits.MAX_ROWS, "rows")
        limits.check_limit(name, seen, limits.MAX_CELLS, "cells")
        if results is None and any(cell.data_type == "f" for cell in cells):
            results = islice(_cells(book(True), title), number - 1, None)
        if results is not None:
            # A formula that was never calculated stays, to be refused as text rather than taken as empty.
            pairs = zip(cells, next(results), strict=True)
            cells = [cell if result.value is None and result.data_type == "n" else result for cell, result in pairs]
        texts = ["" if cell.value is None else _shown(cell.value, cell.number_format) for cell in cells]
        struck.update((number, i) for i, cell in enumerate(cells) if texts[i] and _is_struck(cell))
        yield number, trimmed(texts)


def _is_struck(cell: Any) -> bool:
    try:
        return bool(cell.font.strike)
    except IndexError:  # Some programs write no fonts.
        return False


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return shown(value)
    scale, unit = _shown_unit(number_format)
    return shown(value * scale, unit)


@cache
def _shown_unit(number_format: str) -> tuple[int, str]:
    """The factor and the unit with which a format such as ``0.0%`` or ``0" °C"`` shows a number."""
    positive = _LAYOUT.sub(r"\1", number_format).split(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return 100, "%"
    unit = re.sub(r'["\\]', "", "".join(_LITERAL.findall(positive))).strip()
    return 1, unit if unit == "%" or units.time_unit(unit) or units.temperature_unit(unit) else ""

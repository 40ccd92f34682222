"""Read the sheets of an Excel workbook as its user sees them."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from agelife import units
from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.grid import Exact, Grid, Row, Source, batched, build_grid, listed, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS

_LITERAL = re.compile(r'"[^"]*"|\\.')


def read_workbook(path: Path, wanted: str | None, holds_table: Callable[[Grid], object]) -> Grid:
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_limit(path.name, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        with ExitStack() as stack, warnings.catch_warnings():
            # openpyxl warns about styles and extensions, which do not bear on the cells.
            warnings.simplefilter("ignore")

            @cache
            def book(results: bool) -> Any:
                file = stack.enter_context(path.open("rb"))
                return stack.enter_context(closing(openpyxl.load_workbook(file, read_only=True, data_only=results)))

            sheet = _choose_sheet(path.name, book, wanted, holds_table)
            others = [name for name in book(False).sheetnames if name != sheet]
            description = "a workbook" + (f" whose other sheets ({listed(others)}) were not used" if others else "")
            source = Source(f"{path.name}, sheet {quoted(sheet)}", description, "sheet")
            return build_grid(source, batched(_rows(path.name, book, sheet)))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, the XML parser or openpyxl, each in its own way.
        raise InputError(
            f"{path.name} is damaged or is not an .xlsx workbook. Open it and save it again as .xlsx or CSV."
        ) from error


def _choose_sheet(
    name: str, book: Callable[[bool], Any], wanted: str | None, holds_table: Callable[[Grid], object]
) -> str:
    sheets: dict[str, str] = {sheet.title: sheet.sheet_state for sheet in book(False).worksheets}
    if wanted is not None:
        for title in sheets:
            if title.strip().casefold() == wanted.strip().casefold():
                return title
        raise InputError(f"{name} has no --sheet {quoted(wanted)}. {suggest(wanted, sheets)}")
    visible = [title for title, state in sheets.items() if state == "visible"] or list(sheets)
    if len(visible) == 1:
        return visible[0]
    source = Source(name, "", "sheet")
    tops = {
        title: build_grid(source, batched(islice(_rows(name, book, title), HEADER_SEARCH_ROWS))) for title in visible
    }
    tables = [title for title, top in tops.items() if holds_table(top)]
    tables = tables or [title for title, top in tops.items() if len(top)] or visible[:1]
    if len(tables) > 1:
        raise InputError(f"{name} has several sheets that could be the table: {listed(tables)}. Name one with --sheet.")
    return tables[0]


def _cells(book: Any, title: str) -> Iterator[Any]:
    sheet = book[title]
    # Some programs write a size that is too small, which would cut rows off.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _rows(name: str, book: Callable[[bool], Any], title: str) -> Iterator[Row]:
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
            cells = [cell if shown.value is None and shown.data_type == "n" else shown for cell, shown in pairs]
        texts = ["" if cell.value is None else _shown(cell.value, cell.number_format) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        yield number, texts


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, datetime.timedelta):
        return Exact(f"{value / datetime.timedelta(hours=1)!r} h")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    scale, unit = _shown_unit(number_format)
    return Exact(f"{value * scale:.15g} {unit}" if unit else repr(value).removesuffix(".0"))


@cache
def _shown_unit(number_format: str) -> tuple[int, str]:
    """The factor and the unit with which a format such as ``0.0%`` or ``0" °C"`` shows a number."""
    positive = number_format.split(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return 100, "%"
    unit = re.sub(r'["\\]', "", "".join(_LITERAL.findall(positive))).strip()
    return 1, unit if unit == "%" or units.time_unit(unit) or units.temperature_unit(unit) else ""

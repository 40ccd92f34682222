"""Open a text file, a workbook or a DataFrame as grids of cells."""

import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Protocol
from zipfile import ZipFile

import numpy as np

from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.decoding import read_bytes, read_text
from agelife.files.delimited import read_delimited
from agelife.files.grid import Exact, Grid, Row, Source, batched, build_grid, listed, quoted
from agelife.files.html_sheets import html_sheets
from agelife.files.numbers import fold
from agelife.files.sheets import Places, Sheet, shown
from agelife.files.xml_sheets import ods_sheets, xml_2003_sheets
from agelife.translation import _

if TYPE_CHECKING:
    from pandas import DataFrame

# How each format of workbook begins, without zero bytes. A file's ending is often wrong, so it is not asked.
_BEGINNINGS = {
    "zip": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "xml": rb"(?s)[\s\x80-\xff]*(?=<).*<(\w+:)?Workbook\s.*urn:schemas-microsoft-com:office:spreadsheet",
    "html": rb"(?si)[\s\x80-\xff]*(?=<).*<(!doctype html|html|head|meta|style|body|table)[\s>]",
}
_HEAD_BYTES = 8192


class FileOptions(Protocol):
    """What a user can say about how a file is stored. Each reader's options have these fields."""

    @property
    def sheet(self) -> str | None:
        """The name of the sheet to read."""

    @property
    def encoding(self) -> str | None:
        """The encoding of a text file."""

    @property
    def delimiter(self) -> str | None:
        """The character between the cells of a text file."""


def load_grids(source: "str | Path | DataFrame", options: FileOptions) -> list[Grid]:
    """Return every visible sheet that holds anything, unless the options name one. Any other source gives one grid."""
    if not isinstance(source, str | os.PathLike):
        return [_frame_grid(source)]
    path = Path(source)
    if _workbook_format(path):
        return _workbook_grids(path, options.sheet, options.encoding)
    if options.sheet is not None:
        raise InputError(_("{file} is a text file and has no sheets. Leave out --sheet.").format(file=path.name))
    return [read_delimited(path, options.encoding, options.delimiter)]


def load_grid(source: "str | Path | DataFrame", options: FileOptions) -> Grid:
    """Return the cells of a source that has one table."""
    return _only(Path(str(source)).name, load_grids(source, options), len)


def load_lines(
    path: Path, sheet: str | None, encoding: str | None, holds_table: Callable[[Grid], object]
) -> tuple[list[str], str]:
    """Return a file's lines, and how it was stored.

    Of a workbook, the sheet that is named or that ``holds_table`` becomes tab-separated lines that keep their row
    numbers. Its struck-out cells are left empty.
    """
    if not _workbook_format(path):
        decoded = read_text(path, encoding)
        return decoded.text.split("\n"), decoded.encoding
    grid = _only(path.name, _workbook_grids(path, sheet, encoding), holds_table)
    lines = [""] * int(grid.lines.max(initial=0))
    for row, line in enumerate(grid.lines.tolist()):
        cells = ["" if (row, column) in grid.struck else fold(cell) for column, cell in enumerate(grid.row(row))]
        lines[line - 1] = "\t".join(cells)
    return lines, grid.source.description


def _only(file: str, grids: list[Grid], holds_table: Callable[[Grid], object]) -> Grid:
    """Return the one of a file's sheets that holds a table."""
    tables = (list(filter(holds_table, grids)) if grids[1:] else None) or grids
    if not tables:
        raise InputError(_("{file}: it is empty.").format(file=file))
    if len(tables) > 1:
        message = _("{file} has several sheets that could be the table: {names}. Name one with --sheet.")
        raise InputError(message.format(file=file, names=listed(grid.source.sheet for grid in tables)))
    return tables[0]


def _workbook_grids(path: Path, wanted: str | None, encoding: str | None) -> list[Grid]:
    """Return the sheet that is wanted by name, or else every visible one that holds anything."""
    grids, cells = [], 0
    with _damage_refused(path):
        sheets = _sheets(path, encoding)
        chosen = _visible(sheets) if wanted is None else [_named(path.name, sheets, wanted)]
        limits.check_limit(path.name, len(chosen), limits.MAX_TABLES, "sheets")
        others = [sheet.name for sheet in sheets if sheet not in chosen]
        for sheet in chosen:
            grids.append(_sheet_grid(path.name, sheet, others))
            cells += grids[-1].codes.size
            limits.check_limit(path.name, cells, limits.MAX_CELLS, "cells")
    return [grid for grid in grids if len(grid) or wanted is not None]


def _workbook_format(path: Path) -> str | None:
    """Return the key of ``_BEGINNINGS`` that a file matches, or None for plain text."""
    head = read_bytes(path, _HEAD_BYTES).replace(b"\0", b"")
    return next((name for name, beginning in _BEGINNINGS.items() if re.match(beginning, head)), None)


@contextmanager
def _damage_refused(path: Path) -> Iterator[None]:
    """Turn any failure in reading a workbook into an InputError."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions, which do not bear on the cells.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, the XML parser or a library, each in its own way.
        message = _("{file} is damaged, has a password or is not a workbook. Save it as plain .xlsx or CSV.")
        raise InputError(message.format(file=path.name)) from error


def _sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Return the sheets of a workbook of any format."""
    kind = _workbook_format(path)
    if kind == "html":
        return html_sheets(path.name, read_text(path, encoding).text)
    if kind == "xml":
        text = read_text(path, encoding).text
        _refuse_entities(path.name, text)
        return xml_2003_sheets(path.name, text)
    content = read_bytes(path)
    members = []
    if kind == "zip":
        with ZipFile(io.BytesIO(content)) as archive:
            members = archive.namelist()
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_limit(path.name, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
            for member in members:
                if member.endswith(".xml"):
                    with archive.open(member) as file:
                        _refuse_entities(path.name, file.read(_HEAD_BYTES).decode("latin-1"))
            if "content.xml" in members:
                return ods_sheets(path.name, archive)
    from agelife.files import excel  # It loads openpyxl, which no other file should wait for.

    if kind == "xls" or "xl/workbook.bin" in members:
        return excel.binary_sheets(path.name, content)
    return excel.Xlsx(path.name, content).sheets()


def _refuse_entities(name: str, xml: str) -> None:
    """Refuse XML that defines entities. No spreadsheet program does, and a few of them can expand to gigabytes."""
    if "<!ENTITY" in xml:
        message = _("{file} defines XML entities, which agelife does not expand. Save it as plain .xlsx or CSV.")
        raise InputError(message.format(file=name))


def _visible(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheets that are not hidden, or all if every one is."""
    return [sheet for sheet in sheets if sheet.is_visible] or sheets


def _named(name: str, sheets: list[Sheet], wanted: str) -> Sheet:
    """Return the sheet with the wanted name, in capitals or not."""
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    cause = _("{file} has no --sheet {sheet}.").format(file=name, sheet=quoted(wanted))
    raise InputError(f"{cause} {suggest(wanted, (sheet.name for sheet in sheets))}")


def _sheet_grid(name: str, sheet: Sheet, unused: list[str]) -> Grid:
    """Return the cells of a sheet. Its description names the ``unused`` sheets."""
    description = _("a workbook")
    if unused:
        description = _("a workbook whose other sheets ({sheets}) were not used").format(sheets=listed(unused))
    place = _("{file}, sheet {sheet}").format(file=name, sheet=quoted(sheet.name))
    source = Source(place, f"{description} {sheet.caveat}".strip(), "sheet", sheet=sheet.name)
    struck: Places = set()
    grid = build_grid(source, batched(sheet.rows(struck)))
    return replace(grid, struck=frozenset((int(np.searchsorted(grid.lines, line)), column) for line, column in struck))


def _frame_grid(frame: "DataFrame") -> Grid:
    """Return the cells of a DataFrame, and refuse any other object."""
    if "pandas" not in sys.modules or not isinstance(frame, sys.modules["pandas"].DataFrame):
        message = _("read_table takes a file's path or a pandas DataFrame, not a {type}.")
        raise InputError(message.format(type=type(frame).__name__))
    limits.check_limit(_("The DataFrame"), len(frame), limits.MAX_ROWS, "rows")
    source = Source("DataFrame", _("given, with its rows counted from 1"), "frame")
    return build_grid(source, batched(_frame_rows(frame)))


def _frame_rows(frame: "DataFrame") -> Iterator[Row]:
    """Yield the names of the columns as row 0, and then the rows."""
    # A named index holds data, as it does after pivot or groupby.
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    for level in range(frame.columns.nlevels):
        yield 0, [_frame_cell(name) for name in frame.columns.get_level_values(level)]
    for number, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        yield number, [_frame_cell(cell) for cell in cells]


def _frame_cell(value: object) -> str:
    """Return a value as text. What pandas puts for a missing value or a missing name is empty."""
    if isinstance(value, timedelta):
        return shown(value)
    text = str(value).strip()
    if text in ("nan", "None", "<NA>", "NaT") and not isinstance(value, str):
        return ""
    if isinstance(value, float | int | Real) and text[-1].isdigit() and "/" not in text:
        return Exact(text.removesuffix(".0"))
    return "" if text.startswith("Unnamed: ") else text

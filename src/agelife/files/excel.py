"""Read Excel's own formats: .xlsx through openpyxl, and .xls and .xlsb through calamine, which gives no styles."""

import datetime
import io
import pickle
import re
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import islice
from typing import Any
from zipfile import ZipFile

import openpyxl

from agelife.files import calamine_process, limits
from agelife.files.grid import Row
from agelife.files.sheets import Places, Sheet, shown
from agelife.translation import _

# Strict OOXML is .xlsx under other namespaces, which openpyxl does not know.
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
# What openpyxl makes of a stored 0 or of no value, under any number format.
_PLACEHOLDERS = (None, 0, datetime.time(0), datetime.timedelta(0))

# A damaged file can send calamine round in circles. It reads sound files at many megabytes a second.
_PATIENCE_S, _SLOWEST_BYTES_S = 20, 200_000
# A record of .xlsb begins with its type and its size. Each has seven bits to a byte, and the lowest come first.
_RECORD_HEAD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_ERROR_RECORDS, _TEXT_RECORD = (b"\x03", b"\x0b"), b"\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Xlsx:
    """An .xlsx workbook, whose sheets are parsed only when their rows are asked for."""

    def __init__(self, file_name: str, content: bytes) -> None:
        """Open the workbook from the bytes of its file."""
        self.file_name = file_name
        if _STRICT_NAMESPACE.search(_member(content, "_rels/.rels")):
            content = _repacked(content, r".*\.(xml|rels)", partial(_STRICT_NAMESPACE.sub, _USUAL_NAMESPACE))
        self._content = content
        self._formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)

    def sheets(self) -> list[Sheet]:
        """Return the sheets that hold cells."""
        return [
            Sheet(sheet.title, sheet.sheet_state == "visible", partial(self._rows, sheet.title))
            for sheet in self._formulas.worksheets
        ]

    @cached_property
    def _results(self) -> Any:
        """The same workbook, with each formula's stored result in its place."""
        return openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=True)

    @cached_property
    def _was_calculated(self) -> bool:
        """Whether a formula's stored 0 is a result, and no placeholder from a program that does not calculate.

        Any one sign is enough: the workbook does not ask to be calculated when it is opened, it holds the order in
        which Excel calculated it, or some formula has another result than 0.
        """
        if not re.search(rb"fullCalcOnLoad=.(1|true)", _member(self._content, "xl/workbook.xml")):
            return True
        if _member(self._content, "xl/calcChain.xml"):
            return True
        for sheet in self._formulas.worksheets:
            for pairs in self._cells_and_results(sheet.title):
                if any(cell.data_type == "f" and result.value not in _PLACEHOLDERS for cell, result in pairs):
                    return True
        return False

    def _cells_and_results(self, title: str) -> Iterator[Iterator[tuple[Any, Any]]]:
        """Yield each row as pairs of a cell and its result. Results take a second pass, from the first formula on."""
        results = None
        seen = 0
        for number, cells in enumerate(_openpyxl_rows(self._formulas[title]), 1):
            seen += len(cells)
            limits.check_size(self.file_name, number, 0, seen)
            if results is None and any(cell.data_type == "f" for cell in cells):
                results = islice(_openpyxl_rows(self._results[title]), number - 1, None)
            yield zip(cells, cells if results is None else next(results), strict=True)

    def _rows(self, title: str, struck: Places) -> Iterator[Row]:
        """Yield the rows of a sheet, and add their struck-out cells to ``struck``."""
        for number, pairs in enumerate(self._cells_and_results(title), 1):
            texts: list[str] = []
            for cell, result in pairs:
                text = self._text(cell, result)
                if text and _is_struck(cell):
                    struck.add((number, len(texts)))
                texts.append(text)
            yield number, _trimmed(texts)

    def _text(self, cell: Any, result: Any) -> str:
        """Return what a cell shows. A formula that was never calculated stays, so that it is taken for no reading."""
        if cell.data_type == "f" and result.value in _PLACEHOLDERS:
            is_lacking = result.data_type == "n" if result.value is None else not self._was_calculated
            if is_lacking:
                # openpyxl gives an array formula or a data table as an object.
                return cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "=TABLE()")
        return "" if result.value is None else shown(result.value, result.number_format)


def _openpyxl_rows(sheet: Any) -> Iterator[Any]:
    """Yield all rows of a sheet. Some programs state a size that is too small, which would cut rows off."""
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _is_struck(cell: Any) -> bool:
    """Return whether a cell's font strikes it out."""
    try:
        return bool(cell.font.strike)
    except IndexError:  # Some programs write no fonts.
        return False


def binary_sheets(file_name: str, content: bytes) -> list[Sheet]:
    """Return the sheets of an .xls or .xlsb workbook."""
    ending = ".xlsb" if content.startswith(b"PK") else ".xls"
    if ending == ".xlsb":
        content = _repacked(content, r"xl/worksheets/sheet\w*\.bin", _with_errors_as_text)
    # -P keeps the script's folder off the path, where our numbers.py would hide Python's.
    command = [sys.executable, "-P", calamine_process.__file__, str(limits.MAX_CELLS)]
    timeout_s = _PATIENCE_S + len(content) / _SLOWEST_BYTES_S
    process = subprocess.run(command, input=content, capture_output=True, check=True, timeout=timeout_s)
    shows_errors, stored_sheets = pickle.loads(process.stdout)
    caveat = _(
        "({ending} hides its styles: struck-out cells are read like the others, and a cell shown as 85% is 0.85)"
    ).format(ending=ending)
    if not shows_errors:
        caveat += " " + _("(this file hides its errors: a cell that shows #DIV/0! is read as empty)")
    sheets, cells = [], 0
    for name, is_visible, height, width, rows in stored_sheets:
        cells += height * width
        limits.check_size(file_name, height, width, cells)
        sheets.append(Sheet(name, is_visible, partial(_calamine_rows, rows), caveat))
    return sheets


def _calamine_rows(rows: list[list[object]], struck: Places) -> Iterator[Row]:
    """Yield rows of stored values as text. No cell is known to be struck out."""
    for number, values in enumerate(rows, 1):
        yield number, _trimmed([shown(value) for value in values])


def _with_errors_as_text(records: bytes) -> bytes:
    """Return an .xlsb sheet with a text cell for each error cell, since calamine would give those as empty."""
    changed, start = bytearray(), 0
    while head := _RECORD_HEAD.match(records, start):
        size = sum((byte & 0x7F) << (7 * place) for place, byte in enumerate(head[2]))
        start = head.end() + size
        if head[1] in _ERROR_RECORDS:
            column_and_style, code = struct.unpack_from("8sB", records, head.end())
            text = _ERRORS.get(code, "#ERROR!")
            body = column_and_style + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            changed += _TEXT_RECORD + bytes([len(body)]) + body
        else:
            changed += records[head.start() : start]
    return bytes(changed) + records[start:]


def _trimmed(texts: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _member(content: bytes, name: str) -> bytes:
    """Return a file of a zip archive, or no bytes if it has none of that name."""
    with ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def _repacked(content: bytes, members: str, change: Callable[[bytes], bytes]) -> bytes:
    """Return a zip archive with a change made to each file whose name matches the pattern ``members``."""
    packed = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(packed, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, change(data) if re.fullmatch(members, name) else data)
    return packed.getvalue()

"""Compare a stored table or workbook with a recomputed one, cell by cell."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from zipfile import BadZipFile

import openpyxl
from openpyxl.utils import get_column_letter

from agelife import wording
from agelife.files.decoding import code_page
from agelife.translation import _

# Two machines agree to about six digits, and a search for a confidence bound stops within a few times that.
RELATIVE_TOLERANCE = 1e-4
# Below this size a number is what rounding has left of a 0.
_ROUNDING_NOISE = 1e-9
_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)")
_THOUSANDS_COMMA = re.compile(r"(?<=\d),(?=\d{3})")
_SHOWN_DIGITS = 6
_LONGEST_SHOWN_TEXT = 100

Cell = str | float


def numbers_agree(stored: float, recomputed: float) -> bool:
    """Tell whether two numbers differ by no more than the rounding between machines."""
    return math.isclose(stored, recomputed, rel_tol=RELATIVE_TOLERANCE, abs_tol=_ROUNDING_NOISE)


def texts_agree(stored: str, recomputed: str, same_number: Callable[[str, str], bool]) -> bool:
    """Tell whether two texts have the same words, and numbers of which ``same_number`` holds pair by pair."""
    if stored == recomputed:
        return True
    stored_parts, parts = (_NUMBER.split(_THOUSANDS_COMMA.sub("", text)) for text in (stored, recomputed))
    # Splitting leaves the words at the even places, and the numbers between them.
    return stored_parts[::2] == parts[::2] and all(map(same_number, stored_parts[1::2], parts[1::2]))


def shown(cell: Cell) -> str:
    """Write a number with a few digits, or the start of a text in quotes."""
    if isinstance(cell, float):
        return wording.number(cell, _SHOWN_DIGITS)
    text = cell if len(cell) <= _LONGEST_SHOWN_TEXT else cell[:_LONGEST_SHOWN_TEXT] + "…"
    return _("“{name}”").format(name=text)


def _cells_agree(stored: Cell, recomputed: Cell) -> bool:
    """Tell whether two cells hold numbers that agree, or the same words with numbers that agree."""
    if isinstance(stored, float) and isinstance(recomputed, float):
        return numbers_agree(stored, recomputed)
    if isinstance(stored, str) and isinstance(recomputed, str):
        return texts_agree(stored, recomputed, lambda first, second: numbers_agree(float(first), float(second)))
    return False


def _difference(place: str, stored: Cell, recomputed: Cell) -> str:
    """Say how the cells at one place differ."""
    pattern = _("{place}: {stored} is stored, and {recomputed} is recomputed.")
    return pattern.format(place=place, stored=shown(stored), recomputed=shown(recomputed))


def _cell_from(text: str, has_decimal_comma: bool) -> Cell:
    """Return the finite number that a field of a CSV file holds, or else its text."""
    try:
        number = float(text.replace(",", ".") if has_decimal_comma else text)
    except ValueError:
        return text
    return number if math.isfinite(number) else text


def _text_of(path: Path) -> str:
    """Return the text of a result table. Excel may have saved it in another encoding, or garbled its "°" as "Â°"."""
    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode(code_page(content), "replace")
    if content.startswith(codecs.BOM_UTF8):
        with suppress(UnicodeError):  # Only garbled text survives this round trip.
            return text.encode("windows-1252").decode("utf-8")
    return text


def _csv_rows(path: Path) -> Iterator[list[Cell]]:
    """Yield the rows of a result table. Excel may have saved it, with a byte-order mark or with semicolons."""
    text = _text_of(path)
    has_semicolons = ";" in text.partition("\n")[0]
    for fields in csv.reader(io.StringIO(text, newline=""), delimiter=";" if has_semicolons else ","):
        if fields:
            yield [_cell_from(field, has_decimal_comma=has_semicolons) for field in fields]


def table_differences(stored: Path, recomputed: Path) -> Iterator[str]:
    """Yield a sentence for each way in which two CSV files differ. Columns are matched by name, and rows by place."""
    stored_rows, recomputed_rows = _csv_rows(stored), _csv_rows(recomputed)
    try:
        stored_columns = [str(name) for name in next(stored_rows, [])]
        columns = [str(name) for name in next(recomputed_rows)]
        common = [name for name in columns if name in stored_columns]
        for line, (stored_row, row) in enumerate(zip_longest(stored_rows, recomputed_rows), start=2):
            if stored_row is None:
                yield _("The rows from line {line} on are missing.").format(line=line)
                break
            if row is None:
                yield _("The rows from line {line} on are not recomputed.").format(line=line)
                break
            stored_cells = dict(zip(stored_columns, stored_row, strict=False))
            cells = dict(zip(columns, row, strict=True))
            for name in common:
                if not _cells_agree(stored_cells.get(name, ""), cells[name]):
                    place = _("Line {line}, {column}").format(line=line, column=name)
                    yield _difference(place, stored_cells.get(name, ""), cells[name])
    except csv.Error:
        yield _("It cannot be read as a table.")
        return
    if lacking := [name for name in columns if name not in common]:
        yield _("These columns are missing: {columns}.").format(columns=wording.listed(lacking))
    if further := [name for name in stored_columns if name not in common]:
        yield _("These columns are not recomputed: {columns}.").format(columns=wording.listed(further))


def _sheets(path: Path) -> dict[str, list[Sequence[object]]]:
    """Return the rows of each sheet of a workbook, by the sheet's name."""
    workbook = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in workbook.worksheets}


def _workbook_cell(value: object) -> Cell:
    """Return the value of a workbook's cell as a number or a text. An empty cell gives ""."""
    if isinstance(value, int | float):
        return float(value)
    return "" if value is None else str(value)


def workbook_differences(stored: Path, recomputed: Path) -> Iterator[str]:
    """Yield a sentence for each cell in which two workbooks differ, and for each sheet that only one of them has."""
    try:
        stored_sheets = _sheets(stored)
    except (BadZipFile, KeyError, ValueError, SyntaxError):  # An XML parser raises the last.
        yield _("It cannot be read as a workbook.")
        return
    sheets = _sheets(recomputed)
    for name in (name for name in sheets if name in stored_sheets):
        for row_number, rows in enumerate(zip_longest(stored_sheets[name], sheets[name], fillvalue=()), start=1):
            for column_number, values in enumerate(zip_longest(*rows), start=1):
                stored_cell, cell = map(_workbook_cell, values)
                if not _cells_agree(stored_cell, cell):
                    yield _difference(f"{name}!{get_column_letter(column_number)}{row_number}", stored_cell, cell)
    for name in sorted(stored_sheets.keys() ^ sheets.keys()):
        yield _("Only one of the two workbooks has the sheet {name}.").format(name=name)

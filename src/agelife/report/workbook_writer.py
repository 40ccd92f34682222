"""Write columns of numbers and text as an Excel workbook, with XlsxWriter.

A cell holds a number or a text, and never a formula. The same columns always give the same bytes.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from agelife.store.atomic import replacing
from agelife.translation import _

CellValue = str | float | None

# Excel's limits: the rows of a sheet, and the characters of a cell.
MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767

# The XML inside a workbook cannot hold these characters.
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REPLACEMENT_CHARACTER = "\ufffd"
# XlsxWriter would record the present time, and the file would then differ from run to run.
_FIXED_DATE = datetime(1980, 1, 1, tzinfo=UTC)
_A4_PAPER = 9  # Excel's code
# The quote prefix keeps a text such as =A1 a text, even after someone has edited its cell.
_TEXT_STYLE = {"valign": "top", "text_wrap": True, "quote_prefix": True}
_HEADING_STYLE = {**_TEXT_STYLE, "bold": True, "bg_color": "#E3E7EC"}


@dataclass(frozen=True)
class Column:
    """One column of a sheet.

    Attributes
    ----------
    heading : str
        The text of the first row, with the unit.
    cells : sequence
        The values below it. None, NaN and "" give an empty cell.
    width : float
        The width, in characters.
    number_format : str
        How Excel shows the numbers, in Excel's own notation.
    """

    heading: str
    cells: Sequence[CellValue]
    width: float = 13
    number_format: str = "General"


@dataclass(frozen=True)
class Sheet:
    """A named table whose columns have equal lengths. It may be longer than Excel allows a sheet to be."""

    name: str
    columns: list[Column]


def write_workbook(path: Path, sheets: list[Sheet]) -> None:
    """Write the sheets to ``path``, whole or not at all."""
    # With constant_memory each row goes to disk at once, so that a million readings need little memory.
    with (
        replacing(path) as scratch,
        scratch.open("wb") as file,
        xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook,
    ):
        workbook.set_properties({"created": _FIXED_DATE})
        for sheet in sheets:
            for name, rows in _split_to_fit(sheet):
                _add_worksheet(workbook, name, sheet.columns, rows)


def changes_to_fit(sheets: list[Sheet]) -> list[str]:
    """Return a sentence for each change that ``write_workbook`` must make so that Excel can hold these sheets."""
    changes = []
    texts = set()
    for sheet in sheets:
        for further_name, _rows in _split_to_fit(sheet)[1:]:
            message = _("{sheet} has more rows than the {most:,} that a sheet can hold, so it goes on in {next_sheet}.")
            changes.append(message.format(sheet=sheet.name, most=MOST_ROWS, next_sheet=further_name))
        for column in sheet.columns:
            texts.add(column.heading)
            texts.update(cell for cell in column.cells if isinstance(cell, str))

    if any(_CONTROL_CHARACTERS.search(text) for text in texts):
        message = _("Control characters, which a workbook cannot hold, are shown as {symbol}.")
        changes.append(message.format(symbol=_REPLACEMENT_CHARACTER))
    if any(len(_fitting_text(text)) < len(text) for text in texts):
        changes.append(_("A text is cut at the {most:,} characters that a cell can hold.").format(most=MOST_CHARACTERS))
    return changes


def _split_to_fit(sheet: Sheet) -> list[tuple[str, range]]:
    """Return the name and the rows of each Excel sheet that a table needs: Readings, Readings 2, and so on."""
    row_count = len(sheet.columns[0].cells)
    rows_per_sheet = MOST_ROWS - 1  # the first row has the headings
    parts = [(sheet.name, range(min(row_count, rows_per_sheet)))]
    for first_row in range(rows_per_sheet, row_count, rows_per_sheet):
        rows = range(first_row, min(first_row + rows_per_sheet, row_count))
        parts.append((f"{sheet.name} {len(parts) + 1}", rows))
    return parts


def _add_worksheet(workbook: Any, name: str, columns: list[Column], rows: range) -> None:
    """Add a sheet with these rows of the columns to an XlsxWriter workbook. It prints one A4 page wide."""
    worksheet = workbook.add_worksheet(name)
    worksheet.freeze_panes(1, 0)
    worksheet.set_landscape()
    worksheet.set_paper(_A4_PAPER)
    worksheet.fit_to_pages(1, 0)

    heading_style = workbook.add_format(_HEADING_STYLE)
    text_style = workbook.add_format(_TEXT_STYLE)
    number_styles = [workbook.add_format({"valign": "top", "num_format": column.number_format}) for column in columns]
    for column_index, column in enumerate(columns):
        worksheet.set_column(column_index, column_index, column.width)
        _write_text(worksheet, 0, column_index, column.heading, heading_style)

    for sheet_row, row in enumerate(rows, start=1):
        for column_index, column in enumerate(columns):
            value = column.cells[row]
            if isinstance(value, str):
                _write_text(worksheet, sheet_row, column_index, value, text_style)
            elif value is None or math.isnan(value):
                continue
            elif math.isinf(value):
                _write_text(worksheet, sheet_row, column_index, "∞" if value > 0 else "−∞", text_style)
            else:
                worksheet.write_number(sheet_row, column_index, value, number_styles[column_index])


def _write_text(worksheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Put a text in one cell of an XlsxWriter sheet, as text whatever it looks like. An empty text writes nothing."""
    if not text:
        return
    text = _fitting_text(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup of rich text. It escapes the pieces of a rich text, though.
        worksheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        worksheet.write_string(row, column, text, style)


def _fitting_text(text: str) -> str:
    """Return the text without control characters, and cut to the length that a cell can hold."""
    text = _CONTROL_CHARACTERS.sub(_REPLACEMENT_CHARACTER, text)
    # Excel counts in UTF-16, where a rare character takes the room of two.
    return text.encode("utf-16-le")[: 2 * MOST_CHARACTERS].decode("utf-16-le", "ignore")

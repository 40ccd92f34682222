"""Write tables as an Excel workbook (ECMA-376), with no date in it, so that the same tables give the same bytes.

Cells hold numbers and inline text only, and never a formula. openpyxl stamps the time into a file, and takes some ten
times as long for a million readings.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from string import ascii_uppercase
from typing import Literal
from zipfile import ZIP_DEFLATED, ZipFile

from agelife.store.atomic import replacing

Cell = str | float | None
MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767  # Excel's limits, for a sheet and for a cell
_CHUNK_ROWS = 20_000
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_OPENXML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OPENXML}/spreadsheetml/2006/main"'
_RELATIONS = f"{_OPENXML}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# quotePrefix keeps a text such as =A1 text, even after someone has edited its cell.
_FORMATS = {
    "general": 'numFmtId="0"',
    "whole": 'numFmtId="3" applyNumberFormat="1"',
    "decimals": 'numFmtId="4" applyNumberFormat="1"',
    "text": 'numFmtId="0" quotePrefix="1"',
    "heading": 'numFmtId="0" quotePrefix="1" fontId="1" fillId="2" applyFont="1" applyFill="1"',
}
_STYLE = {name: number for number, name in enumerate(_FORMATS)}
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="3"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill><fill><patternFill patternType="solid">'
    '<fgColor rgb="FFE3E7EC"/></patternFill></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    f'<cellXfs count="{len(_FORMATS)}">'
    + "".join(
        f'<xf {own} xfId="0" applyAlignment="1"><alignment vertical="top" wrapText="{"quote" in own:d}"/></xf>'
        for own in _FORMATS.values()
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


@dataclass(frozen=True)
class Column:
    """None and NaN are empty cells. ``width`` is in letters."""

    heading: str
    cells: Sequence[Cell]
    width: float = 13
    numbers: Literal["general", "whole", "decimals"] = "general"


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: list[Column]

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def pages(self) -> list[tuple[str, range]]:
        """The name and the rows of each sheet that it takes in Excel."""
        starts = enumerate(range(0, max(len(self), 1), MOST_ROWS - 1), start=1)
        return [
            (self.name + f" {number}" * (number > 1), range(start, min(start + MOST_ROWS - 1, len(self))))
            for number, start in starts
        ]


def changes_to(sheets: list[Sheet]) -> list[str]:
    """In sentences, what must give way for Excel to hold these sheets."""
    columns = [column for sheet in sheets for column in sheet.columns]
    texts = {cell for column in columns for cell in column.cells if type(cell) is str} | {c.heading for c in columns}
    changes = [
        f"{sheet.name} has more rows than the {MOST_ROWS:,} that a sheet can hold, so it goes on in {name}."
        for sheet in sheets
        for name, _ in sheet.pages[1:]
    ]
    if any(map(_ILLEGAL.search, texts)):
        changes.append("Control characters, which a workbook cannot hold, stand as \ufffd.")
    if any(len(text.encode("utf-16-le", "replace")) > 2 * MOST_CHARACTERS for text in texts):
        changes.append(f"A text is cut at the {MOST_CHARACTERS:,} characters that a cell can hold.")
    return changes


def _cell(value: Cell, numbers: str = "general", text: str = "text") -> str:
    if value is None or value == "" or (not isinstance(value, str) and math.isnan(value)):
        return "<c/>"
    if not isinstance(value, str):
        if math.isinf(value):
            return _cell("∞" if value > 0 else "−∞")
        return f'<c s="{_STYLE[numbers]}"><v>{value:.14g}</v></c>'
    held = _ILLEGAL.sub("\ufffd", value).encode("utf-16-le")[: 2 * MOST_CHARACTERS].decode("utf-16-le", "ignore")
    # Excel reads _x0041_ as the letter A, unless its underscore is written in that way too.
    held = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(held, quote=False))
    return f'<c s="{_STYLE[text]}" t="inlineStr"><is><t xml:space="preserve">{held}</t></is></c>'


def _encoded(column: Column, rows: range) -> list[str]:
    """A long column has few texts and many plain numbers, so each text is encoded once, and numbers without a call.

    Excel keeps 15 digits, and Python writes 14 much faster than more.
    """
    other, start = cache(_cell), f'<c s="{_STYLE[column.numbers]}"><v>'.replace(' s="0"', "")
    return [
        f"{start}{value:.14g}</v></c>" if type(value) is float and value - value == 0 else other(value, column.numbers)
        for value in column.cells[rows.start : rows.stop]
    ]


def _sheet_xml(sheet: Sheet, rows: range) -> Iterator[str]:
    """Rows and cells need no address, since none is left out."""
    widths = (f'<col min="{n}" max="{n}" width="{c.width}" customWidth="1"/>' for n, c in enumerate(sheet.columns, 1))
    first, second = divmod(len(sheet.columns) - 1, 26)
    last = ("", *ascii_uppercase)[first] + ascii_uppercase[second]
    yield (
        f'{_HEAD}<worksheet {_MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="A1:{last}{len(rows) + 1}"/>'
        '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
        f'state="frozen"/></sheetView></sheetViews><cols>{"".join(widths)}</cols><sheetData>'
        f"<row>{''.join(_cell(column.heading, text='heading') for column in sheet.columns)}</row>"
    )
    for start in range(0, len(rows), _CHUNK_ROWS):
        columns = [_encoded(column, rows[start : start + _CHUNK_ROWS]) for column in sheet.columns]
        yield f"<row>{'</row><row>'.join(map(''.join, zip(*columns, strict=True)))}</row>"
    yield '</sheetData><pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/></worksheet>'


def _relations(targets: list[tuple[str, str]]) -> str:
    links = (
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, start=1)
    )
    return f'<Relationships xmlns="{_OPENXML}/package/2006/relationships">{"".join(links)}</Relationships>'


def _frame(names: list[str]) -> dict[str, str]:
    """The parts of the file that are not sheets."""
    parts = [*(("worksheet", f"worksheets/sheet{n}.xml") for n in range(1, len(names) + 1)), ("styles", "styles.xml")]
    types = (
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, path in (("sheet.main", "workbook.xml"), *parts)
    )
    tabs = (f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, start=1))
    return {
        "[Content_Types].xml": f'<Types xmlns="{_OPENXML}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(types)}</Types>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{''.join(tabs)}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": _STYLES,
    }


def write_workbook(path: Path, sheets: list[Sheet]) -> None:
    pages = [(name, _sheet_xml(sheet, rows)) for sheet in sheets for name, rows in sheet.pages]
    parts = {name: iter([_HEAD, xml]) for name, xml in _frame([name for name, _ in pages]).items()}
    parts |= {f"xl/worksheets/sheet{number}.xml": xml for number, (_, xml) in enumerate(pages, start=1)}
    with replacing(path) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:  # which dates it 1980
                part.writelines(piece.encode() for piece in pieces)

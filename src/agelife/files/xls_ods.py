"""Read old Excel (.xls) and LibreOffice (.ods) workbooks through calamine, which gives values but no styles."""

import pickle
import subprocess
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from agelife.files import calamine_process, limits
from agelife.files.grid import Row
from agelife.files.sheets import Places, Sheet, shown, trimmed

# A damaged file can send calamine round in circles. It reads sound files at many megabytes a second.
_PATIENCE_S, _SLOWEST_BYTES_S = 20, 200_000
_XLS_CAVEAT = " (.xls hides its styles: struck-out cells are read like the others, and a cell shown as 85% is 0.85)"
_TABLE, _STYLE, _OFFICE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "style", "office")
)


@dataclass(frozen=True)
class _Looks:
    """The cells of a sheet that are struck out, and those shown in percent."""

    struck: Places = field(default_factory=set)
    percent: Places = field(default_factory=set)


def xls_sheets(path: Path) -> list[Sheet]:
    return _sheets(path, {}, _XLS_CAVEAT)


def ods_sheets(path: Path, archive: zipfile.ZipFile) -> list[Sheet]:
    return _sheets(path, _ods_looks(path.name, archive), "")


def _sheets(path: Path, looks: dict[str, _Looks], caveat: str) -> list[Sheet]:
    # -P keeps the script's folder off the path, where our numbers.py would hide Python's.
    command = [
        sys.executable,
        "-P",
        calamine_process.__file__,
        str(path),
        str(limits.MAX_CELLS),
    ]
    timeout_s = _PATIENCE_S + path.stat().st_size / _SLOWEST_BYTES_S
    output = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=timeout_s
    ).stdout
    sheets, cells = [], 0
    for name, is_visible, height, width, rows in pickle.loads(output):
        cells += height * width
        _check_size(path.name, height, width, cells)
        sheets.append(Sheet(name, is_visible, partial(_rows, rows, looks.get(name, _Looks())), caveat))
    return sheets


def _check_size(name: str, height: int, width: int, cells: int) -> None:
    limits.check_limit(name, height, limits.MAX_ROWS, "rows")
    limits.check_limit(name, width, limits.MAX_COLUMNS, "columns")
    limits.check_limit(name, cells, limits.MAX_CELLS, "cells")


def _rows(rows: list[list[object]], looks: _Looks, struck: Places) -> Iterator[Row]:
    for number, values in enumerate(rows, 1):
        texts = [
            shown(100 * value, "%")
            if (number, column) in looks.percent and isinstance(value, int | float)
            else shown(value)
            for column, value in enumerate(values)
        ]
        struck.update(
            (number, column) for column, text in enumerate(texts) if text and (number, column) in looks.struck
        )
        yield number, trimmed(texts)


def _ods_looks(name: str, archive: zipfile.ZipFile) -> dict[str, _Looks]:
    """The looks of each sheet. Sizes are checked on the way, since a few bytes can repeat a cell a billion times."""
    struck_styles: set[str | None] = set()
    looks: defaultdict[str, _Looks] = defaultdict(_Looks)
    sheet, line, widest = "", 1, 0
    column_styles: list[str | None] = []
    for member in filter(archive.namelist().__contains__, ("styles.xml", "content.xml")):
        with archive.open(member) as file:
            for event, element in iterparse(file, ("start", "end")):
                tag = event, element.tag
                if tag == ("start", f"{_TABLE}table"):
                    sheet, line, widest, column_styles = element.get(f"{_TABLE}name", ""), 1, 0, []
                elif tag == ("end", f"{_STYLE}style") and _strikes(element, struck_styles):
                    struck_styles.add(element.get(f"{_STYLE}name"))
                elif tag == ("end", f"{_TABLE}table-column"):
                    repeats = min(_repeats(element, "columns"), limits.MAX_COLUMNS - len(column_styles))
                    column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * repeats
                elif tag == ("end", f"{_TABLE}table-row"):
                    lines = range(line, line := line + _repeats(element, "rows"))
                    for columns, cell in _filled_cells(element):
                        widest = max(widest, columns.stop)
                        _check_size(name, line - 1, widest, (line - 1) * widest)
                        inherited = column_styles[columns.start : columns.start + 1] or [None]
                        styles = {cell.get(f"{_TABLE}style-name", inherited[0]), *_text_styles(cell)}
                        looks[sheet].struck.update(product(lines, columns) if styles & struck_styles else ())
                        is_percent = cell.get(f"{_OFFICE}value-type") == "percentage"
                        looks[sheet].percent.update(product(lines, columns) if is_percent else ())
                    element.clear()
    return looks


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _filled_cells(row: Element) -> Iterator[tuple[range, Element]]:
    start = 0
    for cell in row:
        columns = range(start, start := start + _repeats(cell, "columns"))
        if len(cell) or cell.get(f"{_OFFICE}value-type"):
            yield columns, cell


def _text_styles(cell: Element) -> list[str]:
    """The styles of the spans that hold all of a cell's text."""
    whole = "".join(cell.itertext())
    spans = [span for span in cell.iter() if span.tag.endswith("}span") and span.text == whole]
    return [style for span in spans for style in span.attrib.values()]


def _strikes(style: Element, struck_styles: set[str | None]) -> bool:
    lines = [line for part in style if (line := part.get(f"{_STYLE}text-line-through-style"))]
    return lines[0] != "none" if lines else style.get(f"{_STYLE}parent-style-name") in struck_styles

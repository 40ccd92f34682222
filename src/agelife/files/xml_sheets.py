"""Read the workbooks that list their cells in plain XML: OpenDocument (.ods), and Excel's XML Spreadsheet 2003."""

import datetime
import io
import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from agelife.files import limits
from agelife.files.sheets import Sheet, SheetBuilder, shown

_DAY = datetime.timedelta(days=1)
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
# An error in any language, such as #DIV/0!, #WERT! or Err:502. Some programs store a 0 with it.
_ERROR = re.compile(r"#[^\W\d]\S*|[^\W\d]+: ?\d{3}")
# The properties of a style by their names, with those of its parts and of the styles that it inherits from.
Style = dict[str, str]


def _elements(file: IO[bytes] | IO[str]) -> Iterator[tuple[str, Element]]:
    """Yield ``start`` and ``end`` with each element. Tags and attributes lose their namespaces."""
    for event, element in iterparse(file, ("start", "end")):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            # LibreOffice repeats the type of a value in a namespace of its own, after the standard one.
            element.attrib = {name.rpartition("}")[2]: value for name, value in reversed(element.items())}
        yield event, element


def _style(element: Element, *inherited: Style) -> Style:
    """Return the attributes of a style's element and its parts, on top of those that it inherits."""
    style: Style = {}
    for properties in (*inherited, *(part.attrib for part in element.iter())):
        style.update(properties)
    return style


def _span(element: Element, attribute: str, start: int, more: int = 0) -> range:
    """Return the rows or columns from ``start`` on, as many as an attribute counts and ``more``, and at least one."""
    return range(start, start + max(int(element.get(attribute, 0)) + more, 1))


def ods_sheets(file_name: str, archive: ZipFile) -> list[Sheet]:
    """Return the sheets of an .ods workbook."""
    reader = _OdsReader(file_name)
    for member in ("styles.xml", "content.xml"):
        if member in archive.namelist():
            with archive.open(member) as file:
                reader.read(file)
    return reader.sheets


class _OdsReader(SheetBuilder):
    """Gathers the styles and the sheets of an .ods workbook.

    The format stores a duration and a time of day alike. So these cells wait until their sheet ends, and are then
    durations in each column that shows hours beyond a day, or has a format that would.
    """

    def __init__(self, file_name: str) -> None:
        """Begin with no style."""
        super().__init__(file_name)
        self._styles: dict[str, Style] = {}
        self._column_styles: list[str] = []
        self._times: list[tuple[datetime.timedelta, range, range, bool]] = []
        self._duration_columns: set[int] = set()

    def read(self, file: IO[bytes]) -> None:
        """Read one XML file of the workbook."""
        line = 1
        for event, element in _elements(file):
            if event == "start":
                if element.tag == "table":
                    style = self._styles.get(element.get("style-name", ""), {})
                    # A table with no name only caches a link to another program.
                    is_visible = style.get("display") != "false" and "name" in element.attrib
                    self.begin_sheet(element.get("name", ""), is_visible)
                    line, self._column_styles, self._times, self._duration_columns = 1, [], [], set()
            elif element.tag == "time-style":
                self._styles[element.get("name", "")] = {"is-clock": element.get("truncate-on-overflow", "true")}
            elif element.tag == "style":
                parent = self._styles.get(element.get("parent-style-name", ""), {})
                self._styles[element.get("name", "")] = _style(element, parent)
            elif element.tag == "table-column":
                columns = _span(element, "number-columns-repeated", len(self._column_styles))
                for _column in range(columns.start, min(columns.stop, limits.MAX_COLUMNS)):
                    self._column_styles.append(element.get("default-cell-style-name", ""))
            elif element.tag == "table-row":
                lines = _span(element, "number-rows-repeated", line)
                self._read_row(element, lines)
                line = lines.stop
                element.clear()
            elif element.tag == "table":
                self._put_times()

    def _read_row(self, row: Element, lines: range) -> None:
        """Store the cells of a row, which stands for one or more lines."""
        columns = range(0)
        for cell in row:
            columns = _span(cell, "number-columns-repeated", columns.stop)
            value = _ods_value(cell)
            if value == "":
                continue
            inherited = self._column_styles[columns.start] if columns.start < len(self._column_styles) else ""
            style = self._styles.get(cell.get("style-name", inherited), {})
            is_struck = self._is_struck(cell, style)
            if isinstance(value, datetime.timedelta):
                self._times.append((value, lines, columns, is_struck))
                is_clock = self._styles.get(style.get("data-style-name", ""), {}).get("is-clock")
                if is_clock == "false" or (is_clock is None and value > _DAY):
                    self._duration_columns.update(range(columns.start, min(columns.stop, limits.MAX_COLUMNS)))
            else:
                self.put(value, lines, columns, is_struck)

    def _is_struck(self, cell: Element, style: Style) -> bool:
        """Return whether a cell is struck out by its own style, or by that of a span which holds all of its text."""
        styles = [style]
        for span in cell.iter("span"):
            if span.text == _ods_text(cell):
                styles.append(self._styles.get(span.get("style-name", ""), {}))
        return any(each.get("text-line-through-style", "none") != "none" for each in styles)

    def _put_times(self) -> None:
        """Store the durations and the times of day of the sheet that has ended."""
        for time, lines, columns, is_struck in self._times:
            if columns.start in self._duration_columns:
                text = shown(time)
            elif time == _DAY:
                text = "24:00:00"
            else:
                text = shown((datetime.datetime.min + time % _DAY).time())
            self.put(text, lines, columns, is_struck)


def _ods_value(cell: Element) -> str | datetime.timedelta:
    """Return a cell as text, unless it holds a duration or a time of day. A formula with no stored result stays."""
    kind, formula, text = cell.get("value-type"), cell.get("formula"), _ods_text(cell)
    if formula and _ERROR.fullmatch(text):
        return text
    if number := cell.get("value"):
        return shown(float(number), "0%" if kind == "percentage" else "")
    if duration := _DURATION.fullmatch(cell.get("time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        time = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -time if duration[1] else time
    if date := cell.get("date-value"):
        return date.replace("T", " ")
    if truth := cell.get("boolean-value"):
        return truth.capitalize()
    has_result = "string-value" in cell.attrib or (cell.find("p") is not None and kind in (None, "string"))
    if formula and not has_result:
        return "=" + formula.partition("=")[2]
    return cell.get("string-value", "").strip() or text


def _ods_text(cell: Element) -> str:
    """Return the paragraphs of a cell, without its comment."""
    paragraphs = cell.findall("p")
    for paragraph in paragraphs:
        for part in paragraph.iter():
            if part.tag in ("s", "tab", "line-break"):
                part.text = " "
    return "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()


def xml_2003_sheets(file_name: str, text: str) -> list[Sheet]:
    """Return the sheets of an XML Spreadsheet 2003, which many programs save with the ending .xls."""
    builder = SheetBuilder(file_name)
    styles: dict[str, Style] = {}
    for event, element in _elements(io.StringIO(text.lstrip())):
        if event == "end" and element.tag == "Style":
            styles[element.get("ID", "")] = _style(element, styles.get(element.get("Parent", ""), {}))
        elif event == "end" and element.tag == "Worksheet":
            is_hidden = "Hidden" in element.findtext("WorksheetOptions/Visible", "")
            builder.begin_sheet(element.get("Name", ""), not is_hidden)
            for table in element.iterfind("Table"):
                _read_2003_table(table, styles, builder)
            element.clear()
    return builder.sheets


def _placed(parent: Element, tag: str, more: str) -> Iterator[tuple[range, Element]]:
    """Yield rows, columns or cells with their numbers, from 1. The attribute ``more`` counts further ones taken up."""
    numbers = range(1)
    for element in parent.iterfind(tag):
        numbers = _span(element, more, max(int(element.get("Index", 0)), numbers.stop), more=1)
        yield numbers, element


def _read_2003_table(table: Element, styles: dict[str, Style], builder: SheetBuilder) -> None:
    """Store the cells of one sheet. A cell with no style takes that of its row, or else that of its column."""
    column_styles: dict[int, str | None] = {}
    for numbers, column in _placed(table, "Column", "Span"):
        column_styles |= dict.fromkeys(range(numbers[0], min(numbers.stop, limits.MAX_COLUMNS)), column.get("StyleID"))
    for lines, row in _placed(table, "Row", "Span"):
        for numbers, cell in _placed(row, "Cell", "MergeAcross"):
            style_name = cell.get("StyleID") or row.get("StyleID") or column_styles.get(numbers[0]) or "Default"
            style = styles.get(style_name, {})
            text = _text_2003(cell, style.get("Format", ""))
            is_struck = style.get("StrikeThrough") == "1" or cell.findtext("Data//S") == text
            builder.put(text, lines[:1], range(numbers[0] - 1, numbers[0]), is_struck)


def _text_2003(cell: Element, number_format: str) -> str:
    """Return what a cell shows. A formula with no stored result stays."""
    data = cell.find("Data")
    kind = None if data is None else data.get("Type")
    text = "" if data is None else "".join(data.itertext()).strip()
    if not text:
        return "" if kind == "String" else cell.get("Formula", "")
    is_duration = re.search(r"\[(h+|m+|s+)\]", number_format, re.IGNORECASE)
    try:
        if kind == "Number" and is_duration:
            return shown(float(text) * _DAY)
        if kind == "Number":
            return shown(float(text), "0%" if number_format == "Percent" else number_format)
        if kind == "DateTime":
            moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
            # Day 0 is 31 December 1899, and Excel counts a 29 February 1900 that never was.
            elapsed = moment - datetime.datetime(1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30)
            if is_duration:
                return shown(elapsed)
            return shown(moment.time() if elapsed < _DAY else moment)
    except ValueError:  # The cell is not of the type that it claims.
        return text
    return str(text == "1") if kind == "Boolean" else text

"""Find the table in a NETZSCH, TA Instruments, Mettler Toledo or PerkinElmer text export, or in a plain file."""

import csv
import re
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from agelife.errors import InputError
from agelife.files.grid import Source, batched, build_grid
from agelife.files.headings import written_temperature_unit
from agelife.files.numbers import fold, is_missing
from agelife.reading.detect.regions import find_regions
from agelife.reading.sheet import Sheet
from agelife.translation import N_, _, ngettext
from agelife.units import temperature_unit, time_unit
from agelife.vocabulary import INSTRUMENT

# The cells of each row of a table, by the row's line number in the file. The first line has the number 1.
RowsByLine = dict[int, list[str]]


class _Format(NamedTuple):
    """The layout in which an instrument's software exports a run."""

    name: str
    signature: str  # a pattern that is found near the top of every file in this format
    # A pattern for the lines that state the temperature programme. Other lines, such as calibrations, name rates too.
    programme_line: str


_NETZSCH = _Format("NETZSCH", r"^\"?#(FORMAT|EXPORTTYPE)|^\"?##Temp", r"#(RANGE|SEG)")
_TA_INSTRUMENTS = _Format("TA Instruments", r"^StartOfData", r"OrgMethod")
_METTLER_TOLEDO = _Format("Mettler Toledo", r"^\s*Index\s.*\bT[sr]\b", r"(?i)heating rate")
_PERKIN_ELMER = _Format("PerkinElmer", r"^[ \t,]*Time[ \t,]+Unsubtracted\b", r"Heat from")
_PLAIN_TABLE = _Format(N_("plain table"), r"", r"(?i)rate|速率")
# The plain table comes last, because its empty signature matches every file.
_FORMATS = (_NETZSCH, _TA_INSTRUMENTS, _METTLER_TOLEDO, _PERKIN_ELMER, _PLAIN_TABLE)

# A heating rate without a minus sign, such as 10 °C/min or 7,5(K/min).
_HEATING_RATE = re.compile(r"(?<![-\d.,])(\d+(?:[.,]\d+)?) ?\(?(?:K|\W?C)/min")
_MOST_LINES_LISTED = 5
_SPACES = " "
# The table is looked for in this many lines. One with fewer than _FEWEST_ROWS may be a part of the preamble.
_TOP_LINES, _FEWEST_ROWS = 520, 20
_UNIT = re.compile(r"[(\[].*[)\]]|/.{1,8}|\W?\w{0,2}(/\w{1,3})?|min|мин|sec|deg ?C")
# This is loose on purpose: a corrupted number must count as data, so that it is refused by its line.
_DIGITS = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")


class _Listing(NamedTuple):
    """A table in a file. ``top`` is the index of its first line of headers, and ``start`` of the line below them."""

    top: int
    start: int
    delimiter: str
    headers: list[str]


@dataclass(frozen=True, kw_only=True)
class Export:
    """The table in one file, still as text."""

    format: str  # the name of the layout, for the user
    headers: list[str]  # with their units
    rows: RowsByLine  # each has as many cells as there are headers
    programmed_k_min: tuple[float, ...]  # the heating rates that the lines above the table name
    notes: list[str]  # sentences that say what was skipped or assumed


class _SkippedLines(NamedTuple):
    """The numbers of the lines below the headers that hold no readings."""

    event_markers: list[int]
    step_titles: list[int]
    footer: list[int]


def parse_export(file: str, lines: list[str]) -> Export:
    """Return the one table in the lines of a file. ``file`` is the file's name, for messages."""
    top_of_file = "\n".join(lines[:_TOP_LINES])
    file_format = next(known for known in _FORMATS if re.search(known.signature, top_of_file, re.MULTILINE))
    table = _locate_table(file, lines, file_format)
    rows: RowsByLine = {}
    for line_number, line in enumerate(lines[table.start :], table.start + 1):
        cells = _split_line(line, table.delimiter)
        if cells:
            rows[line_number] = cells

    headers = table.headers
    notes = []
    if file_format is _PERKIN_ELMER:
        headers = [_with_perkin_elmer_unit(header) for header in headers]
        note = _("{file}: where PerkinElmer's headers state no unit, its software's own are taken: min and °C.")
        notes.append(note.format(file=file))
        header_rows = [_split_line(line, table.delimiter) for line in lines[table.top : table.start]]
        skipped = _skipped_perkin_elmer_lines(rows, header_rows)
    else:
        skipped = _skipped_lines(rows, has_event_markers=file_format is _TA_INSTRUMENTS)
    for line_number in skipped.event_markers + skipped.step_titles + skipped.footer:
        del rows[line_number]

    return Export(
        format=_(file_format.name),
        headers=headers,
        rows=_padded_rows(file, rows, len(headers), table.delimiter),
        programmed_k_min=_programmed_rates_k_min(lines[: table.top], file_format),
        notes=notes + _notes_on_skipped_lines(file, skipped),
    )


def _locate_table(file: str, lines: list[str], file_format: _Format) -> _Listing:
    """Return where the table's headers and numbers begin, what separates its cells, and its headers."""
    if file_format is _TA_INSTRUMENTS:
        # The headers are on separate lines above the numbers, such as "Sig1  Time (min)".
        top = _index_of_signature(lines, file_format)
        signal_lines = [re.match(r"Sig\d+\s+(?P<header>.*)", line) for line in lines[:top]]
        headers = [fold(match["header"]) for match in signal_lines if match]
        return _Listing(top=top, start=top + 1, delimiter=_SPACES, headers=headers)

    if file_format is _PERKIN_ELMER:
        # Tables of calibrations may come first. They are blanked, so that the other lines keep their numbers.
        top = _index_of_signature(lines, file_format)
        lines = [""] * top + lines[top:]
    tables = []
    for delimiter in ("\t", ";", ",", _SPACES):
        rows = [_split_line(line.lstrip("#"), delimiter) for line in lines[:_TOP_LINES]]
        if not any(map(_is_data, rows)):
            continue
        grid = build_grid(Source(file, "", "text"), batched(enumerate(rows, 1)))
        for region in find_regions(Sheet(grid)):
            header = (grid.lines[region.view.rows[list(region.header)]] - 1).tolist()
            body = [rows[line - 1] for line in grid.lines[region.view.rows[region.body]] if _is_data(rows[line - 1])]
            if not header or not body:
                continue
            headers = _headers([lines[index] for index in header], delimiter, len(body[0]))
            if len(headers) >= 2:
                tables.append(_Listing(header[0], header[-1] + 1, delimiter, headers))
                if len(body) >= _FEWEST_ROWS and any(map(_is_temperature, headers)):
                    return tables[-1]
    if not tables:
        message = _(
            "{file}: found no line of headers above rows of numbers. A run needs headers such as "
            "'Time (min), Temperature (°C), Mass (mg)'; export binary instrument files as text."
        )
        raise InputError(message.format(file=file))
    return next((table for table in tables if any(map(_is_temperature, table.headers))), tables[0])


def _split_line(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, without any empty ones at its end."""
    if delimiter == _SPACES:
        return line.split()
    # The csv module fails on a very long cell, and no table of readings has one.
    is_quoted = '"' in line and len(line) < csv.field_size_limit()
    parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if is_quoted else line.split(delimiter)
    cells = [part.strip() for part in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    """Return whether a row holds at least two numbers."""
    return sum(_DIGITS.fullmatch(cell) is not None for cell in cells) >= 2


def _is_temperature(header: str) -> bool:
    """Return whether a header names a temperature, or has the unit of one."""
    return bool(re.search(INSTRUMENT["temperature"], header.lower()) or written_temperature_unit(header))


def _headers(lines: list[str], delimiter: str, width: int) -> list[str]:
    """Return the names on the first line, each with the rest of its name and its unit from the lines below."""
    first_line = lines[0].lstrip("#")
    headers = _split_line(first_line, delimiter)
    if delimiter == _SPACES and len(headers) != width:
        headers = re.split(r"\s{2,}" if "  " in first_line.strip() else r"\s+(?![(\[])", first_line.strip())
    for line in lines[1:]:
        cells = _split_line(line, delimiter)
        if all(map(_UNIT.fullmatch, cells)) or (any(map(temperature_unit, cells)) and any(map(time_unit, cells))):
            cells = ["" if is_missing(unit) else unit if unit[0] in "([" else f"({unit.lstrip('/')})" for unit in cells]
        if delimiter == _SPACES:  # Mettler's Index has no unit, and spaces cannot show an empty cell
            cells = [""] * (len(headers) - len(cells)) + cells
        headers = [f"{upper} {lower}" for upper, lower in zip_longest(headers, cells, fillvalue="")]
    return list(map(fold, headers))


def _index_of_signature(lines: list[str], file_format: _Format) -> int:
    """Return the index of the first line that begins with the format's signature."""
    return next(index for index, line in enumerate(lines) if re.match(file_format.signature, line))


def _with_perkin_elmer_unit(header: str) -> str:
    """Add the unit that PerkinElmer's software uses, but does not write, to the header of a time or a temperature."""
    if header == "Time":
        return f"{header} (min)"
    if header.endswith("Temperature"):
        return f"{header} (°C)"
    return header


def _skipped_lines(rows: RowsByLine, *, has_event_markers: bool) -> _SkippedLines:
    """Return the lines below the last row of numbers and, if the format has them, the event markers.

    TA Instruments marks an event of the programme by a row with a negative time, whose other cells are not readings.
    """
    last_line = next((line_number for line_number in reversed(rows) if _is_data(rows[line_number])), 0)
    event_markers = []
    footer = []
    for line_number, cells in rows.items():
        if line_number > last_line:
            footer.append(line_number)
        elif has_event_markers and cells[0].startswith("-"):
            event_markers.append(line_number)
    return _SkippedLines(event_markers=event_markers, step_titles=[], footer=footer)


def _skipped_perkin_elmer_lines(rows: RowsByLine, header_rows: list[list[str]]) -> _SkippedLines:
    """Return the lines that introduce each later step of a PerkinElmer programme, and the closing notes.

    A step begins with a title such as "2) Scan" and a repeat of the ``header_rows``. Any other text ends the table.
    """
    step_titles = []
    last_line = 0
    for line_number, cells in rows.items():
        first_text = next(cell for cell in cells if cell)
        if cells in header_rows or re.match(r"\d+\)", first_text):
            step_titles.append(line_number)
        elif not re.match(r"-?\d", first_text):
            break
        last_line = line_number
    footer = [line_number for line_number in rows if line_number > last_line]
    return _SkippedLines(event_markers=[], step_titles=step_titles, footer=footer)


def _notes_on_skipped_lines(file: str, skipped: _SkippedLines) -> list[str]:
    """Return one note for each kind of line that was skipped."""
    notes = []
    if skipped.event_markers:
        note = ngettext(
            "{file}: skipped line {lines}: an event marker with a negative time.",
            "{file}: skipped {count} lines ({lines}): event markers with a negative time.",
            len(skipped.event_markers),
        )
        notes.append(fill_in_lines(note, file, skipped.event_markers))
    if skipped.step_titles:
        note = ngettext(
            "{file}: skipped line {lines}: the title of a step.",
            "{file}: skipped {count} lines ({lines}): titles of steps.",
            len(skipped.step_titles),
        )
        notes.append(fill_in_lines(note, file, skipped.step_titles))
    if skipped.footer:
        note = ngettext(
            "{file}: skipped line {lines}: text below the table.",
            "{file}: skipped {count} lines ({lines}): text below the table.",
            len(skipped.footer),
        )
        notes.append(fill_in_lines(note, file, skipped.footer))
    return notes


def fill_in_lines(note: str, file: str, line_numbers: list[int]) -> str:
    """Fill in a note's ``{file}``, ``{count}`` and ``{lines}``. A long list of lines is cut: 7, 8, 9, 10, 11, …"""
    listed = ", ".join(str(line_number) for line_number in line_numbers[:_MOST_LINES_LISTED])
    if len(line_numbers) > _MOST_LINES_LISTED:
        listed += ", …"
    return note.format(file=file, count=len(line_numbers), lines=listed)


def _padded_rows(file: str, rows: RowsByLine, header_count: int, delimiter: str) -> RowsByLine:
    """Return the rows with empty cells added at the end, so that each has one cell for each header.

    A row with too many cells is refused. So is a short row in a table that spaces separate, because nothing tells
    which of its cells is missing.
    """
    padded = {}
    for line_number, cells in rows.items():
        missing_count = header_count - len(cells)
        if missing_count < 0 or (missing_count > 0 and delimiter == _SPACES):
            problem = ngettext(
                "{file}, line {line}: the row has {count} cell, but the number of headers is {header_count}.",
                "{file}, line {line}: the row has {count} cells, but the number of headers is {header_count}.",
                len(cells),
            ).format(file=file, line=line_number, count=len(cells), header_count=header_count)
            remedy = _(
                "Export one curve per file, "
                "and separate cells by semicolons or tabs if the numbers have decimal commas."
            )
            raise InputError(f"{problem} {remedy}")
        padded[line_number] = cells + [""] * missing_count
    return padded


def _programmed_rates_k_min(lines_above_table: list[str], file_format: _Format) -> tuple[float, ...]:
    """Return the heating rates that the file's description of its temperature programme names."""
    rates_k_min = []
    for line in lines_above_table:
        if re.search(file_format.programme_line, line):
            rates_k_min += [float(number.replace(",", ".")) for number in _HEATING_RATE.findall(fold(line))]
    return tuple(rate_k_min for rate_k_min in rates_k_min if rate_k_min > 0)

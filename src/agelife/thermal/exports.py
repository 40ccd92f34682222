"""Find the table in a NETZSCH, TA Instruments or Mettler Toledo text export, or in a plain file."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from agelife.errors import InputError
from agelife.files.numbers import fold

_SPACES = " "
_DELIMITERS = ("\t", ";", ",", _SPACES)
_HEADER_LINES = 500
# Loose on purpose: a corrupted number must count as data, so that it is refused by its line.
_DIGITS = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_RATE = re.compile(r"(?<![-\d.,])(\d+(?:[.,]\d+)?) ?\(?(?:K|\W?C)/min")
# Each format's mark, and the header lines that state its programme. Others, such as calibrations, name rates too.
_FORMATS = {
    "NETZSCH": (r"^\"?#(FORMAT|EXPORTTYPE)|^\"?##Temp", r"#(RANGE|SEG)"),
    "TA Instruments": (r"^StartOfData", r"OrgMethod"),
    "Mettler Toledo": (r"^\s*Index\s.*\bT[sr]\b", r"(?i)heating rate"),
    "plain table": (r"", r"(?i)rate|速率"),
}


@dataclass(frozen=True)
class Export:
    """Headers with their units, rows of text by line number, and the heating rates that the preamble names."""

    format: str
    headers: list[str]
    rows: dict[int, list[str]]
    programmed_k_min: tuple[float, ...]
    notes: list[str]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACES:
        return line.split()
    # The csv module fails on a very long cell, and no table of readings has one.
    quoted = '"' in line and len(line) < csv.field_size_limit()
    parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if quoted else line.split(delimiter)
    cells = [part.strip() for part in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    return sum(_DIGITS.fullmatch(cell) is not None for cell in cells) >= 2


def _headers(lines: list[str], delimiter: str, width: int) -> list[str]:
    """The names on the first line, each with its unit from the second line, if there is one."""
    names = _cells(lines[0].lstrip("#"), delimiter)
    if delimiter == _SPACES and len(names) != width:
        gap = r"\s{2,}" if "  " in lines[0].strip() else r"\s+(?![(\[])"
        names = re.split(gap, lines[0].lstrip("#").strip())
    units = _cells(lines[1], delimiter) if len(lines) > 1 else []
    # Mettler's Index has no unit, and spaces cannot show an empty cell.
    blanks = [""] * (len(names) - len(units))
    units = blanks + units if delimiter == _SPACES else units + blanks
    bracketed = [unit if unit[:1] in "([" else f"({unit})" for unit in units]
    return [fold(f"{name} {unit}") for name, unit in zip(names, bracketed, strict=False)]


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|\W?\w{0,2}(/\w{1,3})?|min|sec|deg ?C", cell) for cell in cells)


def _layouts(lines: list[str]) -> Iterator[tuple[int, int, str, list[str]]]:
    """Each place that may start the table: (header's index, first row's index, delimiter, headers)."""
    filled = [index for index, line in enumerate(lines[:_HEADER_LINES]) if line.strip(" \t;,")]
    for position, start in enumerate(filled[1:], 1):
        for delimiter in _DELIMITERS:
            row, above = _cells(lines[start], delimiter), filled[max(position - 2, 0) : position]
            texts = [_cells(lines[index], delimiter) for index in above]
            if not _is_data(row) or _is_data(texts[-1]):
                continue
            if not (_is_units(texts[-1]) and len(texts[0]) >= len(texts[-1]) and not _is_data(texts[0])):
                above = above[-1:]
            headers = _headers([lines[index] for index in above], delimiter, len(row))
            if len(headers) >= 2:
                yield above[0], start, delimiter, headers
                break


def _layout(file: str, lines: list[str], format: str) -> tuple[int, int, str, list[str]]:
    if format == "TA Instruments":
        mark = next(index for index, line in enumerate(lines) if line.startswith("StartOfData"))
        signals = [fold(match[1]) for line in lines[:mark] if (match := re.match(r"Sig\d+\s+(.*)", line))]
        return mark, mark + 1, _SPACES, signals

    def starts_table(layout: tuple[int, int, str, list[str]]) -> bool:
        # A line of the preamble may hold two numbers, but it has a label, and the next lines hold fewer.
        start, delimiter = layout[1:3]
        unlabelled = all(map(_DIGITS.fullmatch, _cells(lines[start], delimiter)))
        return unlabelled or all(_is_data(_cells(line, delimiter)) for line in lines[start : start + 3] if line.strip())

    layouts = list(_layouts(lines))
    if not layouts:
        raise InputError(
            f"{file}: found no line of headers above rows of numbers. A run needs headers such as "
            "'Time (min), Temperature (°C), Mass (mg)'; export binary instrument files as text."
        )
    return next(filter(starts_table, layouts), layouts[0])


def lines_named(numbers: list[int]) -> str:
    """``line 7``, or ``12 lines (7, 8, 9, 10, 11, …)``."""
    shown = ", ".join(map(str, numbers[:5])) + (", …" if len(numbers) > 5 else "")
    return f"line {shown}" if len(numbers) == 1 else f"{len(numbers)} lines ({shown})"


def parse_export(file: str, text: str) -> Export:
    """The one table in a file's text."""
    lines = text.split("\n")
    head = "\n".join(lines[:_HEADER_LINES])
    format = next(name for name, (mark, _) in _FORMATS.items() if re.search(mark, head, re.MULTILINE))
    top, start, delimiter, headers = _layout(file, lines, format)
    rows = {n: cells for n, line in enumerate(lines[start:], start + 1) if (cells := _cells(line, delimiter))}
    last = next((n for n in reversed(rows) if _is_data(rows[n])), start)
    footer = [n for n in rows if n > last]
    # TA marks events of the programme by rows with a negative time, whose other cells are no readings.
    markers = [n for n in rows if n <= last and rows[n][0].startswith("-")] if format == "TA Instruments" else []
    notes = []
    for numbers, what in ((markers, "event markers with a negative time"), (footer, "text below the table")):
        notes += [f"{file}: skipped {lines_named(numbers)}: {what}."] if numbers else []
        for number in numbers:
            del rows[number]
    for number, cells in rows.items():
        if len(cells) > len(headers) or (len(cells) < len(headers) and delimiter == _SPACES):
            raise InputError(
                f"{file}, line {number}: {len(cells)} cells under {len(headers)} headers. Export one curve per file, "
                "and separate cells by semicolons or tabs if the numbers have decimal commas."
            )
        cells += [""] * (len(headers) - len(cells))
    programme = (fold(line) for line in lines[:top] if re.search(_FORMATS[format][1], line))
    rates = (float(rate.replace(",", ".")) for line in programme for rate in _RATE.findall(line))
    return Export(format, headers, rows, tuple(rate for rate in rates if rate > 0), notes)

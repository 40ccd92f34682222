"""Find the table in a NETZSCH, TA Instruments, Mettler Toledo or PerkinElmer text export, or in a plain file."""

import re
from dataclasses import dataclass

from agelife.errors import InputError
from agelife.files.listing import HEADER_LINES, SPACES, Listing, find_listing, is_data, split_line
from agelife.files.numbers import fold

_RATE = re.compile(r"(?<![-\d.,])(\d+(?:[.,]\d+)?) ?\(?(?:K|\W?C)/min")
_PYRIS_HEADER = r"^[ \t,]*Time[ \t,]+Unsubtracted\b"
# Each format's mark, and the header lines that state its programme. Others, such as calibrations, name rates too.
_FORMATS = {
    "NETZSCH": (r"^\"?#(FORMAT|EXPORTTYPE)|^\"?##Temp", r"#(RANGE|SEG)"),
    "TA Instruments": (r"^StartOfData", r"OrgMethod"),
    "Mettler Toledo": (r"^\s*Index\s.*\bT[sr]\b", r"(?i)heating rate"),
    "PerkinElmer": (_PYRIS_HEADER, r"Heat from"),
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


def _layout(file: str, lines: list[str], format: str) -> Listing:
    if format == "TA Instruments":
        mark = next(index for index, line in enumerate(lines) if line.startswith("StartOfData"))
        signals = [fold(match[1]) for line in lines[:mark] if (match := re.match(r"Sig\d+\s+(.*)", line))]
        return Listing(mark, mark + 1, SPACES, signals)

    if format == "PerkinElmer":
        # Tables of calibrations may come first.
        mark = next(index for index, line in enumerate(lines) if re.match(_PYRIS_HEADER, line))
        lines = [""] * mark + lines[mark:]
    if listing := find_listing(lines):
        return listing
    raise InputError(
        f"{file}: found no line of headers above rows of numbers. A run needs headers such as "
        "'Time (min), Temperature (°C), Mass (mg)'; export binary instrument files as text."
    )


def _pyris_steps(rows: dict[int, list[str]], header: list[list[str]]) -> tuple[list[int], int]:
    """The lines that introduce each later step of the programme, and the last line before the closing notes."""
    titles, last = [], 0
    for number, cells in rows.items():
        first = next(filter(None, cells))
        if cells in header or re.match(r"\d+\)", first):
            titles.append(number)
        elif not re.match(r"-?\d", first):
            break
        last = number
    return titles, last


def _with_pyris_unit(header: str) -> str:
    return f"{header} (min)" if header == "Time" else f"{header} (°C)" if header.endswith("Temperature") else header


def lines_named(numbers: list[int]) -> str:
    """``line 7``, or ``12 lines (7, 8, 9, 10, 11, …)``."""
    shown = ", ".join(map(str, numbers[:5])) + (", …" if len(numbers) > 5 else "")
    return f"line {shown}" if len(numbers) == 1 else f"{len(numbers)} lines ({shown})"


def parse_export(file: str, lines: list[str]) -> Export:
    """The one table in a file's lines."""
    head = "\n".join(lines[:HEADER_LINES])
    format = next(name for name, (mark, _) in _FORMATS.items() if re.search(mark, head, re.MULTILINE))
    top, start, delimiter, headers = _layout(file, lines, format)
    rows = {n: cells for n, line in enumerate(lines[start:], start + 1) if (cells := split_line(line, delimiter))}
    titles: list[int] = []
    last = next((n for n in reversed(rows) if is_data(rows[n])), start)
    notes = []
    if format == "PerkinElmer":
        titles, last = _pyris_steps(rows, [split_line(line, delimiter) for line in lines[top:start]])
        headers = [_with_pyris_unit(header) for header in headers]
        notes.append(f"{file}: where PerkinElmer's headers state no unit, its software's own are taken: min and °C.")
    footer = [n for n in rows if n > last]
    # TA marks events of the programme by rows with a negative time, whose other cells are no readings.
    markers = [n for n in rows if n <= last and rows[n][0].startswith("-")] if format == "TA Instruments" else []
    skips = {"event markers with a negative time": markers, "titles of steps": titles, "text below the table": footer}
    for what, numbers in skips.items():
        notes += [f"{file}: skipped {lines_named(numbers)}: {what}."] if numbers else []
        for number in numbers:
            del rows[number]
    for number, cells in rows.items():
        if len(cells) > len(headers) or (len(cells) < len(headers) and delimiter == SPACES):
            raise InputError(
                f"{file}, line {number}: {len(cells)} cells under {len(headers)} headers. Export one curve per file, "
                "and separate cells by semicolons or tabs if the numbers have decimal commas."
            )
        cells += [""] * (len(headers) - len(cells))
    programme = (fold(line) for line in lines[:top] if re.search(_FORMATS[format][1], line))
    rates = (float(rate.replace(",", ".")) for line in programme for rate in _RATE.findall(line))
    return Export(format, headers, rows, tuple(rate for rate in rates if rate > 0), notes)

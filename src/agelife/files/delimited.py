"""Split a CSV, TSV or plain-text table into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import accumulate, islice
from pathlib import Path

from agelife.errors import InputError
from agelife.files import limits
from agelife.files.dates import kind_of_moment
from agelife.files.decoding import read_text
from agelife.files.grid import BATCH_ROWS, Batch, Grid, Row, Source, batched, build_grid
from agelife.files.headings import is_condition
from agelife.files.numbers import is_number_like, split_quantity
from agelife.translation import N_, _

# In order of preference: a decimal comma makes any table look a little comma-separated.
_DELIMITERS = {
    "\t": N_("{encoding} text separated by tabs"),
    ";": N_("{encoding} text separated by semicolons"),
    "|": N_("{encoding} text separated by bars"),
    ",": N_("{encoding} text separated by commas"),
    "，": N_("{encoding} text separated by commas"),
    " ": N_("{encoding} text separated by spaces"),
}
_FIRST_LINES, _LAST_LINES = 300, 50
# When a unit failed: between two times, or * for an end that is not known.
_INTERVAL = re.compile(r"\d[\d.]* ?(?:[-–~～]|to) ?(?:\d[\d.]*)? ?[^\W\d]*|\*")
# A date whose month we do not know must not make its spaces look like delimiters.
_FOREIGN_DATE = re.compile(r"\d\d? \D{3,20} \d{4}(?: [\d:]+)?")
# A unit stays with the word or number before it.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: (?:[(\[（][^)\]）]*[)\]）]|± \S+|[°℃%]\S?(?!\S)))*')


def read_delimited(path: Path, encoding: str | None, delimiter: str | None) -> Grid:
    """Return the cells of a text file. An encoding or a delimiter that is not given is found from the text."""
    decoded = read_text(path, encoding)
    text = decoded.text
    limits.check_limit(path.name, text.count("\n"), limits.MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):
        text = text[declared.end() - 1 :]  # The line stays, empty, so that the others keep their numbers.
        delimiter = delimiter or declared[1]
    delimiter = delimiter or _sniff(path.name, text)
    label = _(_DELIMITERS[delimiter]) if delimiter in _DELIMITERS else _("{encoding} text separated by {delimiter!r}")
    description = label.format(encoding=decoded.encoding, delimiter=delimiter)
    if not encoding and not decoded.encoding.startswith("utf"):
        description += " " + _("(if names look garbled, give --encoding)")
    source = Source(path.name, description, "text", delimiter)
    if delimiter == " ":
        return build_grid(source, batched(_spaced_rows(path.name, text)))
    limits.check_limit(path.name, text.count(delimiter), limits.MAX_CELLS, "cells")
    return build_grid(source, _batches(path.name, text, delimiter))


def _lines(name: str, text: str) -> Iterator[str]:
    """Yield the lines, split off a piece at a time so that no second copy of the text is held."""
    start = 0
    while start < len(text):
        reach = start + 2 * limits.MAX_LINE_CHARACTERS
        last_line_end = text.rfind("\n", start, reach)
        stop = reach if last_line_end < 0 else last_line_end + 1
        lines = StringIO(text[start:stop]).readlines()
        limits.check_limit(name, max(map(len, lines)), limits.MAX_LINE_CHARACTERS, "characters in a line")
        start = stop
        yield from lines


def _batches(name: str, text: str, delimiter: str) -> Iterator[Batch]:
    """Yield the rows with the lines on which they begin. A quoted cell may span lines, but not rows of numbers."""
    reader = csv.reader(_lines(name, text), delimiter=delimiter, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n.*\d\"?{re.escape(delimiter)}\"?-?\d")
    line = 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, BATCH_ROWS))
        except csv.Error:
            # The cell outgrew the reader, so it stands in for one that swallowed rows.
            rows.append([f"\n0{delimiter}0"])
        if not rows:
            return
        numbers: Sequence[int] = range(line, line + len(rows))
        if reader.line_num != numbers[-1] or "\n" in "".join(rows[-1]):
            heights = ["".join(cells).count("\n") + 1 for cells in rows]
            numbers = list(accumulate(heights[:-1], initial=line))
            for number, cells in zip(numbers, rows, strict=True):
                if any(map(swallowed_row.search, cells)):
                    message = _('{file}, line {line}: a quotation mark (") is never closed. Close or delete it.')
                    raise InputError(message.format(file=name, line=number))
        yield numbers, rows
        line = reader.line_num + 1


def _spaced_rows(name: str, text: str) -> Iterator[Row]:
    """Yield the rows of a table whose cells are separated by spaces."""
    for number, line in enumerate(_lines(name, text), 1):
        cells = [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
        aligned = re.split(r"\s{2,}", line.strip())
        # Where wide gaps align the columns, a single space is part of a heading.
        is_heading = len(aligned) > 1 and not any(split_quantity(cell) for cell in cells[:2])
        yield number, aligned if is_heading else cells


def _sniff(name: str, text: str) -> str:
    """Return the delimiter that splits the most lines into numbers and dates.

    The last lines are tried with the first, since a table may begin below a long preamble.
    """
    lines = filter(str.strip, _lines(name, text))
    sample = list(islice(lines, _FIRST_LINES))
    if next(lines, None):
        sample += text[-limits.MAX_LINE_CHARACTERS :].rstrip().split("\n")[-_LAST_LINES:]
    scores = {delimiter: _count_rows(sample, delimiter) for delimiter in _DELIMITERS}
    signs = [delimiter for delimiter in _DELIMITERS if delimiter != " "]
    if any(scores[sign] >= 3 for sign in signs):
        # Spaces split any sentence, so the prose above a table must not outvote the table.
        scores[" "] = _count_rows(sample, " ", above_share=0.5)
    best = max(scores.values())
    if best == 0:
        return max(signs, key="".join(sample).count)
    return next(delimiter for delimiter, score in scores.items() if score > best / 2)


def _count_rows(lines: list[str], delimiter: str, above_share: float = 0) -> int:
    """Return how many lines split into two or more readings, which make up more than a share of their cells."""
    rows = 0
    for line in lines:
        cells = line.split(None if delimiter == " " else delimiter, 50)
        readings = sum(map(_is_reading, cells)) if len(cells) > 1 else 0
        if readings >= 2 and readings > above_share * len(cells):
            rows += 1
    return rows


def _is_reading(cell: str) -> bool:
    """Return whether a cell holds a number in any dress, an interval, an oven with a time, or a date."""
    text = cell.strip().strip('"')
    if split_quantity(text) or _INTERVAL.fullmatch(text):
        return True
    if re.search(r"[\t;|]", text):
        return False
    is_dressed = not re.search(r", |\d \d", text) and (is_number_like(text) or is_condition(text))
    return is_dressed or bool(kind_of_moment(text) or _FOREIGN_DATE.fullmatch(text))

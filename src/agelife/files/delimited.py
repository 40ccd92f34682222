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

# In order of preference: a decimal comma makes any table look a little comma-separated.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "，": "commas", " ": "spaces"}
_SAMPLE_LINES = 300
# A date whose month we do not know must not make its spaces look like delimiters.
_FOREIGN_DATE = re.compile(r"\d\d? \D{3,20} \d{4}(?: [\d:]+)?")
# A unit stays with the word or number before it.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: (?:[(\[（][^)\]）]*[)\]）]|± \S+|[°℃%]\S?(?!\S)))*')


def read_delimited(path: Path, encoding: str | None, delimiter: str | None) -> Grid:
    decoded = read_text(path, encoding)
    text = decoded.text
    limits.check_limit(path.name, text.count("\n"), limits.MAX_ROWS, "rows")
    declared = re.match(r'"?sep=([^"\n])"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = delimiter or (declared[1] if declared else _sniff(path.name, text))
    if delimiter != " ":
        limits.check_limit(path.name, text.count(delimiter), limits.MAX_CELLS, "cells")
    separated = f"{decoded.encoding} text separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    if not encoding and not decoded.encoding.startswith("utf"):
        separated += " (if names look garbled, give --encoding)"
    source = Source(path.name, separated, "text", delimiter)
    rows = batched(_spaced_rows(path.name, text)) if delimiter == " " else _batches(path.name, text, delimiter)
    return build_grid(source, rows)


def _lines(name: str, text: str) -> Iterator[str]:
    """The lines, split off a piece at a time so that no second copy of the text is held."""
    start = 0
    while start < len(text):
        reach = start + 2 * limits.MAX_LINE_CHARACTERS
        lines = StringIO(text[start : text.rfind("\n", start, reach) + 1 or reach]).readlines()
        limits.check_limit(name, max(map(len, lines)), limits.MAX_LINE_CHARACTERS, "characters in a line")
        start += sum(map(len, lines))
        yield from lines


def _batches(name: str, text: str, delimiter: str) -> Iterator[Batch]:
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
            numbers = list(accumulate(("".join(cells).count("\n") + 1 for cells in rows[:-1]), initial=line))
            for number, cells in zip(numbers, rows, strict=True):
                if any(map(swallowed_row.search, cells)):
                    raise InputError(
                        f'{name}, line {number}: a quotation mark (") is never closed. Close or delete it.'
                    )
        yield numbers, rows
        line = reader.line_num + 1


def _spaced_rows(name: str, text: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(name, text), 1):
        cells = [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
        aligned = re.split(r"\s{2,}", line.strip())
        # Where wide gaps align the columns, a single space is part of a heading.
        is_heading = len(aligned) > 1 and not any(split_quantity(cell) for cell in cells[:2])
        yield number, aligned if is_heading else cells


def _sniff(name: str, text: str) -> str:
    """The delimiter that splits the first lines into rows of numbers and dates."""
    sample = list(islice(filter(str.strip, _lines(name, text)), _SAMPLE_LINES))
    scores = {}
    for delimiter in _DELIMITERS:
        rows = (line.split(delimiter, 50) if delimiter != " " else line.split(None, 50) for line in sample)
        scores[delimiter] = sum(sum(_is_reading(cell) for cell in cells) >= 2 for cells in rows)
    best = max(scores.values())
    if not best:
        return max(list(_DELIMITERS)[:-1], key="".join(sample).count)
    return next(delimiter for delimiter, score in scores.items() if 2 * score > best)


def _is_reading(cell: str) -> bool:
    text = cell.strip().strip('"')
    if split_quantity(text):
        return True
    if re.search(r"[\t;|]", text):
        return False
    is_dressed = not re.search(r", |\d \d", text) and (is_number_like(text) or is_condition(text))
    return is_dressed or bool(kind_of_moment(text) or _FOREIGN_DATE.fullmatch(text))

"""Find a listing of numbers below a free preamble, which need not share its delimiter, as instruments write it."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

from agelife.files.headings import written_temperature_unit
from agelife.files.numbers import fold, is_missing
from agelife.units import temperature_unit, time_unit
from agelife.vocabulary import INSTRUMENT

SPACES = " "
_DELIMITERS = ("\t", ";", ",", SPACES)
HEADER_LINES = 500
_MOST_HEADER_ROWS = 3
_LONG_ROWS = 20
_UNIT = re.compile(r"[(\[].*[)\]]|/.{1,8}|\W?\w{0,2}(/\w{1,3})?|min|мин|sec|deg ?C")
# Loose on purpose: a corrupted number must count as data, so that it is refused by its line.
_DIGITS = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")


class Listing(NamedTuple):
    """``top`` is the index of the header's first line, and ``start`` that of the first line of numbers."""

    top: int
    start: int
    delimiter: str
    headers: list[str]


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return line.split()
    # The csv module fails on a very long cell, and no table of readings has one.
    quoted = '"' in line and len(line) < csv.field_size_limit()
    parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if quoted else line.split(delimiter)
    cells = [part.strip() for part in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_data(cells: list[str]) -> bool:
    return sum(_DIGITS.fullmatch(cell) is not None for cell in cells) >= 2


def _names(line: str, delimiter: str, width: int) -> list[str]:
    names = split_line(line.lstrip("#"), delimiter)
    if delimiter == SPACES and len(names) != width:
        return re.split(r"\s{2,}" if "  " in line.strip() else r"\s+(?![(\[])", line.lstrip("#").strip())
    return names


def _headers(lines: list[str], delimiter: str, width: int) -> list[str]:
    """The names on the first line, each with the rest of its name and its unit from the lines below."""
    headers = _names(lines[0], delimiter, width)
    for line in lines[1:]:
        cells = split_line(line, delimiter)
        if _is_units(cells):
            cells = ["" if is_missing(unit) else unit if unit[0] in "([" else f"({unit.lstrip('/')})" for unit in cells]
        # Mettler's Index has no unit, and spaces cannot show an empty cell.
        cells = [""] * (len(headers) - len(cells)) + cells if delimiter == SPACES else cells
        headers = [f"{upper} {lower}" for upper, lower in zip_longest(headers, cells, fillvalue="")]
    return list(map(fold, headers))


def _is_units(cells: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells)) or (any(map(temperature_unit, cells)) and any(map(time_unit, cells)))


def _continues(upper: list[str], lower: list[str], numbers: list[str]) -> bool:
    """Whether a line of headers needs the one above: it holds units, or leaves columns unnamed or named alike."""
    if is_data(upper) or sum(map(bool, upper)) < 2:
        return False
    if _is_units(lower):
        return len(upper) >= len(lower)
    own = [name for name, number in zip_longest(lower, numbers, fillvalue="") if number]
    joined = [pair for *pair, number in zip_longest(upper, lower, numbers, fillvalue="") if number]
    is_vague = not all(own) or len(set(own)) < len(own) or not any(map(_is_temperature, own))
    return is_vague and len(upper) <= len(numbers) and all(map(any, joined)) and 2 * sum(map(bool, upper)) > len(own)


def _is_temperature(name: str) -> bool:
    return bool(re.search(INSTRUMENT["temperature"], name.lower()) or written_temperature_unit(name))


def _candidates(lines: list[str]) -> Iterator[Listing]:
    """Each place that may start the table."""
    filled = [index for index, line in enumerate(lines[:HEADER_LINES]) if line.strip(" \t;,")]
    for position, start in enumerate(filled[1:], 1):
        for delimiter in _DELIMITERS:
            row, above = split_line(lines[start], delimiter), filled[max(position - _MOST_HEADER_ROWS, 0) : position]
            texts = [split_line(lines[index], delimiter) for index in above]
            if not is_data(row) or is_data(texts[-1]):
                continue
            top = len(above) - 1
            while top and _continues(texts[top - 1], texts[top], row):
                top -= 1
            headers = _headers([lines[index] for index in above[top:]], delimiter, len(row))
            if len(headers) >= 2:
                yield Listing(above[top], start, delimiter, headers)
                break


def find_listing(lines: list[str]) -> Listing | None:
    """The first rows of numbers that have headers above them."""

    def starts_table(listing: Listing) -> bool:
        # A line of the preamble may hold two numbers, but it has a label, and the next lines hold fewer.
        _, start, delimiter, _ = listing
        unlabelled = all(map(_DIGITS.fullmatch, split_line(lines[start], delimiter)))
        return unlabelled or all(
            is_data(split_line(line, delimiter)) for line in lines[start : start + 3] if line.strip()
        )

    def is_long(listing: Listing) -> bool:
        rows = list(islice(filter(str.strip, islice(lines, listing.start, None)), _LONG_ROWS))
        return sum(is_data(split_line(line, listing.delimiter)) for line in rows) == _LONG_ROWS

    # A preamble may hold a short table of its own, such as the temperature programme.
    candidates = list(_candidates(lines))
    for each in filter(starts_table, candidates):
        if is_long(each) and any(map(_is_temperature, each.headers)):
            return each
    return next(filter(starts_table, candidates), candidates[0] if candidates else None)

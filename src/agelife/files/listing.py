"""Find a listing of numbers below a free preamble, which need not share its delimiter, as instruments write it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from agelife.files.numbers import fold

SPACES = " "
_DELIMITERS = ("\t", ";", ",", SPACES)
HEADER_LINES = 500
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


def _headers(lines: list[str], delimiter: str, width: int) -> list[str]:
    """The names on the first line, each with its unit from the second line, if there is one."""
    names = split_line(lines[0].lstrip("#"), delimiter)
    if delimiter == SPACES and len(names) != width:
        gap = r"\s{2,}" if "  " in lines[0].strip() else r"\s+(?![(\[])"
        names = re.split(gap, lines[0].lstrip("#").strip())
    units = split_line(lines[1], delimiter) if len(lines) > 1 else []
    # Mettler's Index has no unit, and spaces cannot show an empty cell.
    blanks = [""] * (len(names) - len(units))
    units = blanks + units if delimiter == SPACES else units + blanks
    bracketed = [unit if unit[:1] in "([" else f"({unit})" for unit in units]
    return [fold(f"{name} {unit}") for name, unit in zip(names, bracketed, strict=False)]


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[(\[].*[)\]]|\W?\w{0,2}(/\w{1,3})?|min|sec|deg ?C", cell) for cell in cells)


def _candidates(lines: list[str]) -> Iterator[Listing]:
    """Each place that may start the table."""
    filled = [index for index, line in enumerate(lines[:HEADER_LINES]) if line.strip(" \t;,")]
    for position, start in enumerate(filled[1:], 1):
        for delimiter in _DELIMITERS:
            row, above = split_line(lines[start], delimiter), filled[max(position - 2, 0) : position]
            texts = [split_line(lines[index], delimiter) for index in above]
            if not is_data(row) or is_data(texts[-1]):
                continue
            if not (_is_units(texts[-1]) and len(texts[0]) >= len(texts[-1]) and not is_data(texts[0])):
                above = above[-1:]
            headers = _headers([lines[index] for index in above], delimiter, len(row))
            if len(headers) >= 2:
                yield Listing(above[0], start, delimiter, headers)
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

    candidates = list(_candidates(lines))
    return next(filter(starts_table, candidates), candidates[0] if candidates else None)

"""Cell ranges as Excel writes them: ``B2``, ``B5:D8``, ``B5:D`` down to the table's end, and ``B5:B8, D5:D8``."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from agelife.errors import InputError
from agelife.translation import _

_AREA = re.compile(r"([A-Z]{1,3})([1-9]\d{0,7})(?::([A-Z]{1,3})([1-9]\d{0,7})?)?")


class Area(NamedTuple):
    """A rectangle of cells. Rows count from 1 and columns from 0. An open area has no ``bottom``."""

    top: int
    left: int
    bottom: int | None
    right: int

    def __str__(self) -> str:
        """Return the area as Excel writes it."""
        if (self.top, self.left) == (self.bottom, self.right):
            return cell_name(self.top, self.left)
        return f"{cell_name(self.top, self.left)}:{column_letters(self.right)}{self.bottom or ''}"


def column_letters(column: int) -> str:
    """Return the letters of a column that is counted from 0: A, B, ..., Z, AA."""
    before = column_letters(column // 26 - 1) if column >= 26 else ""
    return before + chr(ord("A") + column % 26)


def cell_name(row_number: int, column: int) -> str:
    """Return the address of a cell, such as B5."""
    return f"{column_letters(column)}{row_number}"


def _column_index(letters: str) -> int:
    """Return the column, counted from 0, that has these letters."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _matches(text: str) -> list[re.Match[str] | None]:
    """Match each of the areas in a text. Case, spaces and Excel's dollar signs do not matter."""
    return [_AREA.fullmatch(part) for part in re.split("[,;]", re.sub(r"[\s$]", "", text).upper())]


def is_range(text: str) -> bool:
    """Return whether a text names cells, as opposed to stating a quantity such as 100C."""
    return all(_matches(text))


def parse_areas(text: str) -> list[Area]:
    """Return the areas that a text names."""
    areas = []
    for match in _matches(text):
        if match is None:
            raise InputError(_("{text!r} is not a range of cells. Write it like B2, B5:D8 or B5:D.").format(text=text))
        top, left = int(match[2]), _column_index(match[1])
        area = Area(top, left, top, left)
        if match[3]:
            area = Area(top, left, int(match[4]) if match[4] else None, _column_index(match[3]))
        if area.right < left or (area.bottom or top) < top:
            raise InputError(_("{text!r} must run from its top left cell to its bottom right.").format(text=text))
        areas.append(area)
    return areas


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Return the first and the last of each run of consecutive numbers, in rising order."""
    found: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        if found and found[-1][1] == number - 1:
            found[-1] = (found[-1][0], number)
        else:
            found.append((number, number))
    return found


def write_cells(cells: Iterable[tuple[int, int]]) -> str:
    """Return a short range for any cells, each given by its row's number and its column."""
    columns_of_row: dict[int, list[int]] = {}
    for row_number, column in cells:
        columns_of_row.setdefault(row_number, []).append(column)
    rows_of_span: dict[tuple[int, int], list[int]] = {}
    for row_number, columns in columns_of_row.items():
        for span in runs(columns):
            rows_of_span.setdefault(span, []).append(row_number)
    areas = [Area(top, left, end, right) for (left, right), rows in rows_of_span.items() for top, end in runs(rows)]
    return ", ".join(map(str, sorted(areas)))

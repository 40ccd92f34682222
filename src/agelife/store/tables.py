"""Write and read result tables: CSV files in UTF-8, with numbers at full precision.

Text that a spreadsheet would run as a formula is written with an apostrophe in front, which is removed on reading.
"""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from agelife.store.atomic import replacing

Row = dict[str, Any]  # the cells of one row, by the names of their columns

# A spreadsheet takes these for the start of a formula. The apostrophe is listed so that text which really starts with
# one gets a second, and comes back whole.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
# A negative number starts like a formula, but it is harmless.
_NEGATIVE_NUMBER = re.compile(r"-(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)")
# Columns that stay text even when a cell looks like a number, as a series named 2024 does.
_TEXT_COLUMNS = frozenset(
    {
        "series",
        "method",
        "condition",
        "claim",
        "source",
        "printed",
        "variant",
        "note",
        "left_out",
        "material",
        "property",
    }
)


def write_table(path: Path, rows: Sequence[Mapping[str, Any]], first_columns: Sequence[str]) -> None:
    """Write ``first_columns``, and then in alphabetical order every other column in which some row has a value."""
    filled_columns: set[str] = set()
    for row in rows:
        filled_columns.update(column for column, value in row.items() if _cell_text(value))
    further_columns = sorted(filled_columns - set(first_columns))
    write_rows(path, rows, [*first_columns, *further_columns])


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> None:
    """Write exactly these columns, one row at a time. None and NaN become empty cells."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            writer.writerow([_cell_text(row.get(column)) for column in columns])


def _cell_text(value: object) -> str:
    """Return the text that is written for a value: a float with all its digits, and a formula behind an apostrophe."""
    if isinstance(value, str):
        if value.startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(value):
            return f"'{value}"
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))  # float() drops the type name of a NumPy number
    return "" if value is None else str(value)


def read_rows(path: Path, parse: bool = True) -> list[Row]:
    """Return the rows of a table, with numbers as floats and with None for an empty cell of a number column.

    Without ``parse``, every cell comes back as text.
    """
    header, *lines = iter_cells(path)
    rows: list[Row] = []
    for cells in lines:
        named_cells = zip(header, cells, strict=True)
        if parse:
            rows.append({column: _value_of(column, cell) for column, cell in named_cells})
        else:
            rows.append({column: as_text(cell) for column, cell in named_cells})
    return rows


def iter_cells(path: Path) -> Iterator[list[str]]:
    """Yield the cells of the header and then those of each row, exactly as they were written."""
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.reader(file)


def as_text(cell: str) -> str:
    """Return the text of a cell without the apostrophe that kept it from running as a formula."""
    return cell.removeprefix("'")


def _value_of(column: str, cell: str) -> str | float | None:
    """Return a cell of a text column as text. In other columns, a number becomes a float and an empty cell None."""
    if column in _TEXT_COLUMNS:
        return as_text(cell)
    if not cell:
        return None
    try:
        return float(cell)
    except ValueError:
        return as_text(cell)

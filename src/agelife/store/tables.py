"""Result tables: UTF-8 CSV at full precision, whose text cannot run as a spreadsheet formula."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from agelife.store.atomic import replacing

Row = dict[str, Any]

# A spreadsheet takes these for the start of a formula. The apostrophe is listed so that the guard can be undone.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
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
        "explanation",
        "left_out",
        "material",
        "property",
    }
)


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-(?:\d+\.?\d*(?:e[-+]?\d+)?|inf)", text) is not None


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) and not _is_number(value) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return "" if value is None else str(value)


def as_text(cell: str) -> str:
    """A cell without its guard."""
    return cell.removeprefix("'")


def _parsed(column: str, cell: str) -> str | float | None:
    text = as_text(cell)
    if column in _TEXT_COLUMNS:
        return text
    try:
        return float(cell) if cell else None
    except ValueError:
        return text


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> None:
    """Write exactly these columns, one row at a time. None and NaN become empty cells."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)


def write_table(path: Path, rows: Sequence[Mapping[str, Any]], first_columns: Sequence[str]) -> None:
    """Write ``first_columns``, then every other column that a row has, in alphabetical order."""
    others = {column for row in rows for column, value in row.items() if _cell(value)} - set(first_columns)
    write_rows(path, rows, [*first_columns, *sorted(others)])


def iter_cells(path: Path) -> Iterator[list[str]]:
    """The header and then each row, as written."""
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.reader(file)


def read_rows(path: Path, parse: bool = True) -> list[Row]:
    """Numbers come back as floats, and an empty cell of a number column as None. Without ``parse`` all is text."""
    columns, *rows = iter_cells(path)
    return [
        {column: _parsed(column, cell) if parse else as_text(cell) for column, cell in zip(columns, cells, strict=True)}
        for cells in rows
    ]

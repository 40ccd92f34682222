"""Find a record's column of temperatures, and read it."""

import re
from dataclasses import replace

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats
from agelife.files.grid import listed, quoted
from agelife.files.headings import names_temperature, says, temperature_unit_in
from agelife.files.numbers import parse_number
from agelife.reading.cells import TEXT, UNAGED, Column, Table
from agelife.reading.choosing import named_column
from agelife.reading.conditions import temperatures_c
from agelife.vocabulary import MOISTURE

# No air or part is this far from every other reading by chance, at a value that loggers write for no reading.
_CODE = re.compile(r"-99+(\.9+)?|-?999+(\.9+)?|-?888+(\.8+)?|-?(32767|32768|3276\.[78]|65535|6553\.5)|-273(\.\d+)?")
_APART = 10.0
# Fewer equal readings than this may be chance.
_FEWEST_CONSTANT = 8


def _unit_beside(table: Table) -> str | None:
    """The unit in a column that holds nothing else."""
    found = {
        units.temperature_unit(column.texts[-1])
        for column in table.columns
        if column.heading.role == "remark" and len(column.texts) <= 1 + (column.texts[0] == "")
    } - {None}
    return found.pop() if len(found) == 1 else None


def temperature_column(table: Table, numeric: list[Column]) -> Column:
    """The one of the columns of numbers that its heading, its cells or a column of units shows to be in degrees."""
    if table.options.temperature:
        return named_column(table, table.options.temperature, "the key temperature")
    dry = [column for column in numeric if not says(column.name, MOISTURE) and "%" not in column.name]
    found = [column for column in dry if names_temperature(column.name) or temperature_unit_in(column.name)]
    found = found or [column for column in dry if re.search(r"[°℃℉]|\d ?[CKF]$", column.texts[-1])]
    found = found or [column for column in dry if column.heading.role == "temperature"]
    found = found or [column for column in dry if not column.heading.role and not is_counter(column)]
    # A set point or an alarm limit stands still, while the reading beside it moves.
    if found and all(map(_is_constant, found)):
        found += [column for column in dry if not (_is_constant(column) or is_counter(column) or _has_unit(column))]
    else:
        found = [column for column in found if not _is_constant(column)]
    if len(found) == 1:
        return found[0]
    names = listed(column.name for column in found or table.columns)
    cause = f"{len(found)} columns could be the temperature:" if found else "no column of temperatures was found among"
    raise table.header_error(f"{cause} {names}. Name it with the key temperature.")


def _is_constant(column: Column) -> bool:
    return len(column.texts) == 1 and len(column.which) >= _FEWEST_CONSTANT


def _has_unit(column: Column) -> bool:
    return bool(column.heading.role or re.search(r"[(\[/_]", column.name))


def is_counter(column: Column) -> bool:
    """Whether a column only numbers the rows."""
    return bool((np.diff(column.numbers) == 1).all())


def read_temperatures_c(column: Column) -> Floats:
    """The temperature in each row, and NaN where there is none. A code for no reading is refused until it is named."""
    table = column.table
    unit = temperature_unit_in(column.heading.text) or _unit_beside(table)
    column.heading = replace(column.heading, role="temperature", unit=unit, oven="")
    column.refuse(
        np.isin(column.kinds, (TEXT, UNAGED)),
        "is not a temperature. Correct it or, if it means that there is no reading, name it with the key missing.",
    )
    named = [parse_number(text.replace(",", ".")) for text in table.options.missing]
    read = (column.kinds >= 0) & ~np.isin(column.numbers, [code for code in named if code is not None])
    read &= ~_struck(column)
    if len(codes := _codes(np.unique(column.numbers[read]))):
        column.refuse(
            read & np.isin(column.numbers, codes),
            "looks like a logger's code for no reading. "
            f"Add the key missing: [{', '.join(f'{code:g}' for code in codes)}], or empty such cells.",
        )
    return temperatures_c(column, read)


def _struck(column: Column) -> Bools:
    grid = column.table.grid
    struck = np.isin(column.rows, [row for row, index in grid.struck if index == column.index])
    if struck.any():
        column.table.note(f"Struck-out cells under {quoted(column.name)} count as empty.")
    return struck


def _codes(distinct: Floats) -> Floats:
    candidates = distinct[np.abs(distinct) >= 99]
    codes = np.array([value for value in candidates.tolist() if _CODE.fullmatch(f"{value:g}")])
    others = distinct[~np.isin(distinct, codes)]
    return np.array([code for code in codes if np.abs(others - code).min(initial=np.inf) > _APART])

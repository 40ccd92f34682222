"""Find the columns that the options name, and those of the temperature, the time and the step."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import (
    KEYS,
    UNIT_OF,
    role_of_unit,
    written_unit,
)
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, Column, Table
from agelife.reading.choosing import (
    matching,
    named_column,
)
from agelife.reading.options import flag
from agelife.reading.questions import Question
from agelife.units import CELSIUS_FROM, DAYS_PER

_NAMED = ("temperature", "time", "step", "specimen", "status", "count", "last_passed")
# A measured time or temperature is within this share of the planned one.
_MEASURED = 0.1
SIDE_BY_SIDE = (
    "the headings repeat, as those of tables side by side do. Put the rows under one header, "
    "or write each oven's temperature above its own time and value columns."
)


@dataclass(frozen=True)
class Named:
    """The columns that the options name, and those that are free to hold anything."""

    by: list[Column]
    columns: dict[str, Column]
    free: list[Column]
    ignored: list[Column]


def find_named(table: Table) -> Named:
    options = table.options
    by = [named_column(table, name, "--by") for name in options.by]
    ignored = [column for name in options.ignore for column in matching(table, name, "--ignore")]
    named = {role: named_column(table, name, flag(role)) for role in _NAMED if (name := getattr(options, role))}
    if len({*by, *named.values()}) < len(by) + len(named):
        raise table.header_error(f"one column is named twice among {', '.join(map(flag, named))} and --by.")
    free = [column for column in table.columns if column not in (*by, *ignored, *named.values())]
    free = [column for column in free if not _is_row_count(column) and (column.kinds != EMPTY).any()]
    for column in free:
        _turn_corner(column)
    for role, column in named.items():
        if role in KEYS and column.heading.role != role:
            column.heading = replace(column.heading, role=role, unit=UNIT_OF[role](written_unit(fold(column.name))))
    return Named(by, named, free, ignored)


def _is_row_count(column: Column) -> bool:
    """Whether a column is the unnamed 0, 1, 2 … that pandas and R write before a table's first heading."""
    following = column.table.columns[1:]
    if column.index or column.heading.text or not any(other.heading.role == "time" for other in following):
        return False
    return all(text.isdigit() for text in column.texts) and len(column.texts) == len(column.which)


def _turn_corner(column: Column) -> None:
    """A heading "Time (h)" above cells such as "70 °C" describes the headings beside it, not its own column."""
    heading = column.heading
    if heading.role in KEYS and not (column.kinds == 0).any():
        (other,) = set(KEYS) - {heading.role}
        if _cells_role(column) == other:
            column.heading = replace(heading, role=other, unit=None, across=heading.text)


def _cells_role(column: Column) -> str:
    """``temperature`` or ``time``, if that is what the units in the cells say."""
    roles = {role_of_unit(unit) for unit in column.units[1:]}
    return roles.pop() if len(roles) == 1 else ""


def key_column(table: Table, columns: list[Column], role: str) -> Column | None:
    """The column that holds the temperatures, the times or the steps."""
    options = table.options
    if (options.layout, role) in (("ovens", "temperature"), ("times", "time")):
        return None
    chosen = (options.value, *options.properties, *options.replicates)
    taken = [column for name in chosen if name for column in matching(table, name, "--value")]
    ranks = {column: _rank(column, role) for column in columns if column not in taken or _rank(column, role) == 2}
    best = max(ranks.values(), default=0)
    found = [column for column, rank in ranks.items() if rank == best > 0]
    if role == "temperature" and options.oven:
        if best == 2:
            raise table.header_error(f"--oven is given, but {quoted(found[0].name)} holds temperatures. Leave it out.")
        return None
    if len({column.name for column in found}) < len(found):
        raise table.header_error(SIDE_BY_SIDE)
    if len(found) > 1 and not _agree(found, role):
        raise table.header_error(
            f"{len(found)} columns could be the {role}: {listed(column.name for column in found)}. "
            f"Choose one with --{role} {quoted(found[0].name)} or the like.",
            Question,
            **{role: found[0].name},
        )
    # Of one thing in two units, °C and the finer unit of time are the ones that were not rounded.
    return min(found, key=lambda c: (c.heading.unit != "C", DAYS_PER.get(c.heading.unit or "", 0)), default=None)


def _agree(columns: list[Column], role: str, share: float = 0) -> bool:
    """Whether columns give the same times or temperatures, within this share, or else rounded in different units."""
    known = {column.heading.unit or "" for column in columns}
    if (len(known) < len(columns) and not share) or "" in known or any(c.heading.role != role for c in columns):
        return False
    scales = [CELSIUS_FROM.get(unit := c.heading.unit or "") or (DAYS_PER[unit], 0) for c in columns]
    amounts = np.array(
        [scale * column.numbers + offset for column, (scale, offset) in zip(columns, scales, strict=True)]
    )
    return not (np.ptp(amounts, axis=0) > (share * amounts[0] if share else max(scale for scale, _ in scales))).any()


def _rank(column: Column, role: str) -> int:
    heading = column.heading
    if heading.role == role:
        return heading.rank if role == "step" or (column.kinds >= 0).any() else min(heading.rank, 1)
    cells_say = _cells_role(column) == role or (
        role == "temperature" and heading.text.lower() == "oven" and column.is_numeric
    )
    return int(cells_say and heading.role in ("", "specimen") and not (heading.oven or heading.age))


def mark_measured_keys(columns: list[Column], temperature: Column | None, time: Column | None) -> None:
    """The temperature or the time again, as planned or as measured, is surely no property."""
    for role, key in zip(KEYS, (temperature, time), strict=True):
        for column in columns:
            if key and column.heading.rank == 1 and _agree([key, column], role, _MEASURED):
                column.heading = replace(column.heading, rank=2)

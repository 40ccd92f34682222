"""Find the result that a claim refers to, and say whether a number matches it."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from agelife.config.audit import Claim
from agelife.config.study import matches
from agelife.errors import InputError, suggest
from agelife.store.layout import COLUMNS
from agelife.store.records import Tables
from agelife.store.tables import Row
from agelife.units import DAYS_PER, parse_temperature_c, time_unit

RELATIVE_TOLERANCE = 0.005
_COMBINE: dict[str, Callable[[list[float]], float]] = {
    "sum": sum,
    "mean": statistics.fmean,
    "median": statistics.median,
}


class NotCheckableError(Exception):
    """The claim refers to a real result, but this run has no value for it."""


@dataclass(frozen=True)
class Found:
    """``value`` is in the claim's unit, and is ``scale`` times the column's own."""

    table: str
    column: str
    row: Row
    value: float
    scale: float


def agrees(printed: str, computed: float, tolerance: float | None = None) -> bool:
    """Within half a unit of the last printed digit or 0.5 %, whichever is more; or within a tolerance of its own."""
    last_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    allowed = max(last_digit / 2, RELATIVE_TOLERANCE * abs(float(printed))) if tolerance is None else tolerance
    return abs(computed - float(printed)) <= allowed * (1 + 1e-9)


def _picks(claim: Claim, table: str, method: str) -> list[tuple[str, Any, Callable[[Any], bool]]]:
    """For each key that picks rows: its column, what the claim asks for, and the test."""
    method = claim.method or ("kissinger" if table == "kinetics" else method)
    picks: list[tuple[str, Any, Callable[[Any], bool]]] = [
        ("method", method, lambda name: name == method),
        ("series", claim.series, lambda name: matches(name, (claim.series or "",))),
        # Within 0.2 K, so that 298K finds 25 °C.
        ("temperature_c", claim.temperature, lambda c: abs(c - parse_temperature_c(claim.temperature)) < 0.2),
        ("limit", claim.limit, lambda limit: math.isclose(limit, claim.limit or 0, rel_tol=1e-3)),
        ("rate_law", claim.rate_law, lambda name: name == claim.rate_law),
        ("step", claim.step, lambda step: step == claim.step),
    ]
    if table == "rate_models" and claim.rate_law is None:
        picks.append(("used", "yes", lambda used: used == "yes"))
    return [pick for pick in picks if pick[1] is not None]


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _rows(claim: Claim, table: str, tables: Tables, method: str) -> list[Row]:
    rows = tables[table]
    for column, wanted, test in _picks(claim, table, method):
        present = [row for row in rows if row.get(column) is not None]
        rows = [row for row in present if test(row[column])]
        if not rows:
            for failure in tables.get("findings", []):
                same = failure["method"] in ("", claim.method or method) and claim.series in (None, failure["series"])
                if failure["code"] in ("not_fitted", "no_trend") and same:
                    raise NotCheckableError(failure["message"])
            near = suggest(str(wanted), (_shown(row[column]) for row in present))
            raise InputError(f"{table} has no row with {column} {wanted}. {near}")
    return rows


def find(claim: Claim, tables: Tables, method: str) -> Found:
    """``method`` stands in where the claim names none."""
    table, _, column = (claim.result or "").partition(".")
    known = {
        f"{name}.{key}"
        for name, rows in tables.items()
        if name != "findings" and (name == table or table not in tables)
        for key in {*COLUMNS[name], *(key for row in rows for key, value in row.items() if value is not None)}
    }
    if table not in tables or table == "findings":
        raise InputError(f"there is no result {claim.result!r}. {suggest(claim.result or '', known)}")
    if not tables[table] and table in ("validation", "validation_points", "kinetics"):
        raise NotCheckableError(f"The study has no {'thermal analysis' if table == 'kinetics' else 'natural aging'}.")
    rows = _rows(claim, table, tables, method)
    if claim.result not in known:
        everything = {f"{name}.{key}" for name, others in tables.items() for row in others[:50] for key in row}
        raise InputError(f"there is no result {claim.result!r}. {suggest(claim.result or '', known | everything)}")
    if len(rows) > 1 and not claim.combine:
        keys = ("series", "temperature_c", "limit", "step")
        differing = [key.removesuffix("_c") for key in keys if len({row.get(key) for row in rows}) > 1]
        raise InputError(
            f"{len(rows)} rows of {table} match. Pick one by {' and '.join(differing) or 'its keys'}, or set combine."
        )
    values = [row.get(column) for row in rows]
    if any(isinstance(value, str) for value in values):
        raise InputError(f"{claim.result} is text, not a number.")
    numbers = [float(value) for value in values if value is not None and not math.isnan(value)]
    if len(numbers) < len(values):
        raise NotCheckableError(f"The method gives no {column} for these data.")
    scale = _scale(claim, column)
    return Found(table, column, rows[0], scale * _COMBINE[claim.combine or "sum"](numbers), scale)


def is_time(column: str) -> bool:
    return column.endswith("_d") or "days" in column.split("_")


def _scale(claim: Claim, column: str) -> float:
    if claim.unit in (None, "%"):
        return 100.0 if claim.unit else 1.0
    if not is_time(column):
        raise InputError(f"{claim.result} is not a time, so it cannot have the unit {claim.unit}.")
    return 1 / DAYS_PER[time_unit(claim.unit or "") or "d"]

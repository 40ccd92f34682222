"""Records as rows of the result tables, and back.

A field is a column. A record or a dictionary inside a record spreads its own fields over further columns.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from agelife.findings import Finding
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.store.tables import Row
from agelife.study.outcome import Entry, Outcome

if TYPE_CHECKING:
    from agelife.config.study import Study

Record = TypeVar("Record")
Tables = dict[str, list[Row]]

# The word keeps a spreadsheet from taking a single outlier for a measured number.
_OUTLIERS = "readings"
_SPREAD = ("parameters", "values")
# The column that tells whether a row has a record inside its record.
_SHOWN_BY = {"master": "errors", "weighing": "oven_weight", "curve_weights": "oven_weight"}


def _cell(name: str, value: object) -> object:
    if name == "outliers" and isinstance(value, tuple):
        return " ".join(map(str, (_OUTLIERS, *value))) if value else None
    if name == "reading_weights" and isinstance(value, dict):
        return " ".join(f"{index}={weight!r}" for index, weight in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " ".join(value) if isinstance(value, tuple) else value


def row_of(record: object) -> Row:
    spread: Row = {}
    own: Row = {}
    for name, value in vars(record).items():
        if is_dataclass(value) or name in _SPREAD:
            spread |= value if isinstance(value, dict) else row_of(value)
        else:
            own[name] = _cell(name, value)
    return spread | own


def rows_of(outcome: Outcome, table: str) -> list[Row]:
    return [
        {"series": entry.series, "method": entry.method} | row_of(record)
        for entry in outcome.entries
        for record in getattr(entry, table)
    ]


def tables_of(outcome: Outcome) -> Tables:
    return {table: rows_of(outcome, table) for table in (*FIT_TABLES, *PREDICTION_TABLES, "findings")}


def grouped(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["series"], row["method"]].append(row)
    return dict(groups)


def _field(name: str, kind: Any, row: Row) -> object:
    from agelife.models.curves import PARAMETER_NAMES

    cell = row.get(name)
    if name == "parameters":
        return {key: row[key] for key in PARAMETER_NAMES if row.get(key) is not None}
    if isinstance(inner := next(iter(get_args(kind)), kind), type) and is_dataclass(inner):
        return record_from(inner, row) if row.get(_SHOWN_BY[name]) is not None else None
    if name == "reading_weights":
        return {int(pair.partition("=")[0]): float(pair.partition("=")[2]) for pair in (cell or "").split()}
    if name in ("fitted", "outliers"):
        words = str(cell or "").split()
        return tuple(words if name == "fitted" else map(int, words[1:]))
    if cell is None:
        return math.nan if kind is float else None
    return int(cell) if kind in (int, int | None) else cell


def record_from(kind: type[Record], row: Row) -> Record:
    """An isotherm or a shift factor, as it was before it was written."""
    assert is_dataclass(kind)
    return kind(**{item.name: _field(item.name, item.type, row) for item in fields(kind)})


def isotherms_from(rows: list[Row], study: "Study") -> Outcome:
    from agelife.methods.stages import RECIPES

    kinds = {method.name: RECIPES[method.method].isotherm for method in study.methods}
    groups = grouped(rows).items()
    return Outcome([Entry(*key, isotherms=[record_from(kinds[key[1]], row) for row in own]) for key, own in groups])


def shifts_from(rows: list[Row]) -> Outcome:
    from agelife.methods.records import Shift

    groups = grouped(rows).items()
    return Outcome([Entry(*key, shift_factors=[record_from(Shift, row) for row in own]) for key, own in groups])


def findings_from(rows: list[Row]) -> Outcome:
    names = [item.name for item in fields(Finding)]
    groups = grouped(rows).items()
    return Outcome([Entry(*key, [Finding(*(row[name] for name in names)) for row in own]) for key, own in groups])


def score_of(checks: list[Row]) -> Row:
    """Rows of validation.csv in a few figures."""
    from agelife.prediction.validation import score

    return row_of(score([row["life_ratio"] for row in checks], [row.get("design_ratio") for row in checks]))

"""Turn records into rows of the result tables, and back.

A record is a dataclass, and each of its fields is a column. A record inside a record, or a dictionary of parameters,
has no column of its own: its fields become further columns of the same row.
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
Tables = dict[str, list[Row]]  # the rows of each result table, by the table's name

# The cell of outliers reads "readings 3 17". The word keeps a spreadsheet from taking a single index for a measurement.
_OUTLIERS_PREFIX = "readings"
# The fields that hold a dictionary whose keys become columns.
_DICTIONARY_FIELDS = ("parameters", "values")
# For each field that may hold an inner record, a column that has a value only if the record is there.
_COLUMN_OF_INNER_RECORD = {"master": "errors", "weighing": "oven_weight", "curve_weights": "oven_weight"}


def tables_of(outcome: Outcome) -> Tables:
    """Return the rows of the fitting tables, the prediction tables and the findings."""
    return {table: rows_of(outcome, table) for table in (*FIT_TABLES, *PREDICTION_TABLES, "findings")}


def rows_of(outcome: Outcome, table: str) -> list[Row]:
    """Return the rows of one result table, each with the names of its series and its method."""
    rows = []
    for entry in outcome.entries:
        for record in getattr(entry, table):
            rows.append({"series": entry.series, "method": entry.method} | row_of(record))
    return rows


def row_of(record: object) -> Row:
    """Return a record as a flat row. If an inner record has a field of the same name, the outer one is kept."""
    inner_cells: Row = {}
    outer_cells: Row = {}
    for name, value in vars(record).items():
        if name in _DICTIONARY_FIELDS:
            inner_cells |= value
        elif is_dataclass(value):
            inner_cells |= row_of(value)
        else:
            outer_cells[name] = _cell_of(name, value)
    return inner_cells | outer_cells


def _cell_of(name: str, value: object) -> object:
    """Return the value of the field ``name`` as one cell. A flag becomes yes or no, and a collection becomes text."""
    if name == "outliers" and isinstance(value, tuple):
        if not value:
            return None
        return " ".join([_OUTLIERS_PREFIX, *map(str, value)])
    if name == "reading_weights" and isinstance(value, dict):
        return " ".join(f"{index}={weight!r}" for index, weight in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " ".join(value)
    return value


def rows_by_fit(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    """Return the rows in groups, keyed by their series and method. Their order is kept."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["series"], row["method"]].append(row)
    return dict(groups)


def record_from(record_class: type[Record], row: Row) -> Record:
    """Rebuild a record, such as an isotherm, a shift factor or a prediction, from its row."""
    assert is_dataclass(record_class)
    values = {field.name: _field_from(row, field.name, field.type) for field in fields(record_class)}
    return record_class(**values)


def _field_from(row: Row, name: str, annotation: Any) -> object:
    """Return the value of a record's field from the row. ``annotation`` is the field's type, such as ``int | None``."""
    if name == "parameters":
        # The curves need NumPy, which the steps that only copy rows do not import.
        from agelife.models.curves import PARAMETER_NAMES

        return {parameter: row[parameter] for parameter in PARAMETER_NAMES if row.get(parameter) is not None}

    inner_class = _record_class_in(annotation)
    if inner_class is not None:
        is_present = row.get(_COLUMN_OF_INNER_RECORD[name]) is not None
        return record_from(inner_class, row) if is_present else None

    cell = row.get(name)
    if name in ("reading_weights", "fitted", "outliers"):
        return _collection_from(name, words=str(cell or "").split())
    if cell is None:
        return math.nan if annotation is float else None
    if annotation in (int, int | None):
        return int(cell)  # every number in a table is read as a float
    return cell


def _record_class_in(annotation: Any) -> type | None:
    """Return the dataclass in a type annotation such as ``MasterCurve`` or ``MasterCurve | None``, if it has one."""
    alternatives = get_args(annotation)
    main_type = alternatives[0] if alternatives else annotation
    if isinstance(main_type, type) and is_dataclass(main_type):
        return main_type
    return None


def _collection_from(name: str, words: list[str]) -> object:
    """Return the collection in the field ``name`` from the words of its cell.

    A cell of ``reading_weights`` reads like "3=0.5 17=0.0", one of ``outliers`` like "readings 3 17", and one of
    ``fitted`` like "start end".
    """
    if name == "reading_weights":
        pairs = (word.split("=") for word in words)
        return {int(index): float(weight) for index, weight in pairs}
    if name == "outliers":
        return tuple(int(index) for index in words[1:])
    return tuple(words)


def isotherms_from(rows: list[Row], study: "Study") -> Outcome:
    """Rebuild the results of the isotherms step from the rows of isotherms.csv."""
    # The methods are slow to import, and only the fitting steps need them.
    from agelife.methods.stages import RECIPES

    class_of_method = {method.name: RECIPES[method.method].isotherm for method in study.methods}
    outcome = Outcome()
    for (series, method), group in rows_by_fit(rows).items():
        isotherms = [record_from(class_of_method[method], row) for row in group]
        outcome.entries.append(Entry(series, method, isotherms=isotherms))
    return outcome


def shifts_from(rows: list[Row]) -> Outcome:
    """Rebuild the results of the shift factors step from the rows of shift_factors.csv."""
    # The methods are slow to import, and only the fitting steps need them.
    from agelife.methods.records import Shift

    outcome = Outcome()
    for (series, method), group in rows_by_fit(rows).items():
        shifts = [record_from(Shift, row) for row in group]
        outcome.entries.append(Entry(series, method, shift_factors=shifts))
    return outcome


def findings_from(rows: list[Row]) -> Outcome:
    """Rebuild the findings of a step from their rows."""
    outcome = Outcome()
    for (series, method), group in rows_by_fit(rows).items():
        findings = [Finding(row["code"], row["severity"], row["message"], row["advice"]) for row in group]
        outcome.entries.append(Entry(series, method, findings=findings))
    return outcome


def score_of(checks: list[Row]) -> Row:
    """Summarise rows of validation.csv: how accurate and how safe the lives were against the real-time readings."""
    # The predictions are slow to import, and the steps that only copy rows do not need them.
    from agelife.prediction.validation import score

    life_ratios = [row["life_ratio"] for row in checks]
    design_ratios = [row.get("design_ratio") for row in checks]
    return row_of(score(life_ratios, design_ratios))

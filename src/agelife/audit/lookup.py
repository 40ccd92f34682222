"""Find the result that a claim refers to, and say whether a printed number matches it."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from agelife.config.audit import Claim
from agelife.config.study import matches
from agelife.errors import InputError, suggest
from agelife.store.layout import COLUMNS
from agelife.store.records import Tables
from agelife.store.tables import Row
from agelife.study.left_out import SAME_TEMPERATURE_K
from agelife.study.outcome import NO_METHOD
from agelife.translation import _, ngettext
from agelife.units import DAYS_PER, parse_temperature_c, time_unit

RELATIVE_TOLERANCE = 0.005
# What the key "combine" of a claim does with the values of several rows.
_COMBINE: dict[str, Callable[[list[float]], float]] = {
    "sum": sum,
    "mean": statistics.fmean,
    "median": statistics.median,
}
# The keys of a claim that tell the rows of one method apart, each with its column.
_COLUMN_OF_KEY = {"series": "series", "temperature": "temperature_c", "limit": "limit", "step": "step"}
# This many rows of each table are searched for names to suggest.
_ROWS_FOR_SUGGESTIONS = 50


class NotCheckableError(Exception):
    """The claim refers to a real result, but this run has no value for it."""


@dataclass(frozen=True)
class ComputedResult:
    """The pipeline's number for a claim, and where in the result tables it stands."""

    table: str
    column: str
    row: Row  # the first row, if the claim combines several
    value: float  # in the claim's unit
    scale: float  # the factor from the column's unit to the claim's


class _RowFilter(NamedTuple):
    """One condition that a claim sets on the rows of a table."""

    column: str
    wanted: object  # what the claim asks for, as an error message shows it; None if the claim does not say
    accepts: Callable[[Any], bool]  # tests a cell of the column


def agrees(printed: str, computed: float, tolerance: float | None = None) -> bool:
    """Return whether a computed number matches a printed one, which is given as text to keep its digits.

    They may differ by half a unit of the last printed digit or by 0.5 %, whichever is more. An absolute ``tolerance``
    takes the place of that rule.
    """
    if tolerance is None:
        unit_of_last_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
        tolerance = max(unit_of_last_digit / 2, RELATIVE_TOLERANCE * abs(float(printed)))
    # The small margin keeps a rounding error from deciding a difference that equals the tolerance.
    return abs(computed - float(printed)) <= tolerance * (1 + 1e-9)


def is_time(column: str) -> bool:
    """Return whether a result column holds a time in days, to judge by its name."""
    return column.endswith("_d") or "days" in column.split("_")


def is_energy(column: str) -> bool:
    """Return whether a result column holds an activation energy in kJ/mol, to judge by its name."""
    return column.endswith("kj_mol")


def look_up(claim: Claim, tables: Tables, default_method: str) -> ComputedResult:
    """Return the result that a claim refers to, in the claim's unit.

    Parameters
    ----------
    claim : Claim
        It names its result as ``table.column``, and picks rows by series, method, temperature and so on.
    tables : dict
        The rows of each result table, by the table's name.
    default_method : str
        The method whose rows are searched if the claim names none.

    Raises
    ------
    InputError
        If the claim names no result, matches no row, or matches several rows that it does not combine.
    NotCheckableError
        If the claim is well formed, but the study gives no value for it.
    """
    result_name = claim.result or ""
    table, _dot, column = result_name.partition(".")
    if table not in tables or table == "findings":
        raise _unknown_result_error(result_name, _result_names(tables))
    _check_step_was_run(table, tables)

    rows = _matching_rows(claim, table, tables, default_method)
    names_in_table = _result_names({table: tables[table]})
    if result_name not in names_in_table:
        raise _unknown_result_error(result_name, names_in_table | _names_in_first_rows(tables))
    if len(rows) > 1 and not claim.combine:
        raise _several_rows_error(rows, table)

    numbers = _numbers_in(rows, table, column)
    scale = _unit_scale(claim, column)
    combine = _COMBINE[claim.combine or "sum"]  # the sum of a single number is that number
    return ComputedResult(table=table, column=column, row=rows[0], value=scale * combine(numbers), scale=scale)


def _result_names(tables: Tables) -> set[str]:
    """Return ``table.column`` for each column that a table always has or that has a value, except findings."""
    names: set[str] = set()
    for table, rows in tables.items():
        if table == "findings":
            continue
        columns = set(COLUMNS[table])
        for row in rows:
            columns.update(column for column, value in row.items() if value is not None)
        names.update(f"{table}.{column}" for column in columns)
    return names


def _names_in_first_rows(tables: Tables) -> set[str]:
    """Return ``table.column`` for every column in the first rows of each table, with or without a value."""
    names: set[str] = set()
    for table, rows in tables.items():
        for row in rows[:_ROWS_FOR_SUGGESTIONS]:
            names.update(f"{table}.{column}" for column in row)
    return names


def _unknown_result_error(result_name: str, known_names: set[str]) -> InputError:
    """Return the error for a claim whose result does not exist, with the nearest known names."""
    cause = _("There is no result {result!r}.").format(result=result_name)
    return InputError(f"{cause} {suggest(result_name, known_names)}")


def _check_step_was_run(table: str, tables: Tables) -> None:
    """Raise a NotCheckableError if the table is empty because the study lacks the kind of data that fills it."""
    if tables[table]:
        return
    if table == "kinetics":
        raise NotCheckableError(_("The study has no thermal analysis."))
    if table in ("validation", "validation_points"):
        raise NotCheckableError(_("The study has no natural aging."))


def _matching_rows(claim: Claim, table: str, tables: Tables, default_method: str) -> list[Row]:
    """Return the rows of the table that pass all of the claim's filters, and raise an error if there are none."""
    rows = tables[table]
    for column, wanted, accepts in _row_filters(claim, table, default_method):
        candidates = [row for row in rows if row.get(column) is not None]
        rows = [row for row in candidates if accepts(row[column])]
        if not rows:
            _check_fit_succeeded(claim, tables, default_method)
            cause = _("{table} has no row with {column} {value}.").format(table=table, column=column, value=wanted)
            choices = [_cell_as_text(row[column]) for row in candidates]
            raise InputError(f"{cause} {suggest(str(wanted), choices)}")
    return rows


def _row_filters(claim: Claim, table: str, default_method: str) -> list[_RowFilter]:
    """Return the filters that pick the claim's rows: one for the method, and one for each further key that it gives."""
    if table == "kinetics":
        default_method = "kissinger"  # thermal analysis has methods of its own
    method = claim.method or default_method

    def is_claimed_temperature(temperature_c: float) -> bool:
        """Return whether a row's temperature is near enough to the claim's, so that 298K finds 25 °C."""
        return abs(temperature_c - parse_temperature_c(claim.temperature)) < SAME_TEMPERATURE_K

    filters = [
        _RowFilter("method", method, lambda name: name == method),
        _RowFilter("series", claim.series, lambda name: matches(name, (claim.series or "",))),
        _RowFilter("temperature_c", claim.temperature, is_claimed_temperature),
        _RowFilter("limit", claim.limit, lambda limit: math.isclose(limit, claim.limit or 0, rel_tol=1e-3)),
        _RowFilter("rate_law", claim.rate_law, lambda name: name == claim.rate_law),
        _RowFilter("step", claim.step, lambda step: step == claim.step),
    ]
    if table == "rate_models" and claim.rate_law is None:
        # A method may report further rate laws beside the one that it uses.
        filters.append(_RowFilter("used", "yes", lambda used: used == "yes"))
    return [row_filter for row_filter in filters if row_filter.wanted is not None]


def _check_fit_succeeded(claim: Claim, tables: Tables, default_method: str) -> None:
    """Raise a NotCheckableError if a finding says that the claim's series was not fitted, or shows no trend."""
    method = claim.method or default_method
    for finding in tables.get("findings", []):
        is_about_claim = finding["method"] in (NO_METHOD, method) and claim.series in (None, finding["series"])
        if is_about_claim and finding["code"] in ("not_fitted", "no_trend"):
            raise NotCheckableError(finding["message"])


def _cell_as_text(value: object) -> str:
    """Return a cell as short text for a message."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _several_rows_error(rows: list[Row], table: str) -> InputError:
    """Return the error for a claim that matches several rows, with the keys that would tell them apart."""
    keys = []
    for key, column in _COLUMN_OF_KEY.items():
        distinct_values = {row.get(column) for row in rows}
        if len(distinct_values) > 1:
            keys.append(key)
    cause = ngettext("{count} row of {table} matches.", "{count} rows of {table} match.", len(rows))
    if keys:
        advice = _("Pick one by {keys}, or set combine.").format(keys=", ".join(keys))
    else:
        advice = _("Pick one by its keys, or set combine.")
    return InputError(f"{cause.format(count=len(rows), table=table)} {advice}")


def _numbers_in(rows: list[Row], table: str, column: str) -> list[float]:
    """Return the column's number in each row. Text is an InputError, and an empty cell is a NotCheckableError."""
    cells: list[Any] = [row.get(column) for row in rows]
    if any(isinstance(cell, str) for cell in cells):
        raise InputError(_("{result} is text, not a number.").format(result=f"{table}.{column}"))
    if any(cell is None or math.isnan(cell) for cell in cells):
        raise NotCheckableError(_("The method gives no {column} for these data.").format(column=column))
    return [float(cell) for cell in cells]


def _unit_scale(claim: Claim, column: str) -> float:
    """Return the factor from the column's unit to the claim's: from a fraction to %, or from days to another time."""
    if claim.unit is None:
        return 1.0
    if claim.unit == "%":
        return 100.0
    if not is_time(column):
        message = _("{result} is not a time, so it cannot have the unit {unit}.")
        raise InputError(message.format(result=claim.result, unit=claim.unit))
    return 1 / DAYS_PER[time_unit(claim.unit) or "d"]

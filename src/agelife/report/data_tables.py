"""Prepare what the report shows of the user's data and of the result tables. The templates call these."""

import string
from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

from agelife import wording
from agelife.store.tables import Row
from agelife.translation import N_, _

# The index is rendered without these modules, which are slow to load.
if TYPE_CHECKING:
    from agelife.report.results import Results
    from agelife.series import Series
    from agelife.study.left_out import Case

_MOST_LEFT_OUT_NAMED = 12
# A printed page has room for this much of a result table.
_MOST_ROWS = 60
_MOST_COLUMNS = 10
_KEY_COLUMNS = ("series", "method")  # the heading above a fit's tables already gives these
_HIDDEN_COLUMNS = {
    "isotherms": ("curve",),
    "shift_factors": (
        *("curve", "errors", "fitted", "start", "log_tau", "shape", "end"),
        *("c1", "c2", "c3", "rms_miss", "outliers", "reading_weights"),
    ),
    "rate_models": ("used",),
}


class CellRole(NamedTuple):
    """What the reader took a spreadsheet's cell for."""

    letter: str  # marks the cell on a page that is printed in grey
    label: str  # marked with N_


# By the role's code in the picture of a sheet. An empty cell has no role.
CELL_ROLES = {
    "heading": CellRole("H", N_("heading")),
    "oven": CellRole("O", N_("oven")),
    "time": CellRole("T", N_("time")),
    "reading": CellRole("R", N_("reading")),
    "unaged": CellRole("U", N_("unaged reading")),
    "group": CellRole("G", N_("series or specimen")),
    "derived": CellRole("D", N_("computed by the lab, not used")),
    "skipped": CellRole("S", N_("skipped")),
    "unused": CellRole("N", N_("not used")),
}


class TableExcerpt(NamedTuple):
    """As much of a result table as fits on a printed page."""

    columns: list[str]
    rows: list[Row]
    column_count: int  # before it was cut
    row_count: int

    @property
    def is_cut(self) -> bool:
        """Whether some rows or columns are not shown."""
        return self.row_count > len(self.rows) or self.column_count > len(self.columns)


def role_legend(sheet: Row) -> dict[str, str]:
    """Return the label of each role that a cell in the picture of a sheet has, by the role's code."""
    used_roles = {role for row in sheet["roles"] for role in row}
    return {code: _(role.label) for code, role in CELL_ROLES.items() if code in used_roles}


def column_letters(sheet: Row) -> list[str]:
    """Return the letters above the columns in the picture of a sheet: A, B, C and so on."""
    width = max((len(row) for row in sheet["texts"]), default=0)
    return list(string.ascii_uppercase[:width])


def _readings_label(series: "Series", indices: list[int]) -> str:
    """Name the first few of these readings by their ovens and times, such as "70 °C, 14 d; 70 °C, 28 d"."""
    pattern = _("{oven}, {days} d")
    label = "; ".join(
        pattern.format(oven=wording.celsius(series.temperature_c[index]), days=wording.number(series.time_d[index]))
        for index in indices[:_MOST_LEFT_OUT_NAMED]
    )
    if len(indices) > _MOST_LEFT_OUT_NAMED:
        return f"{label} …"
    return label


def left_out_notes(case: "Case", titles: dict[str, str]) -> list[str]:
    """Return a note for each reason why the study leaves readings out. ``titles`` are the methods', by name.

    ``case.left_out`` has, by the index of a reading, the reason and the methods. With no methods, it applies to all.
    """
    indices_of = defaultdict(list)
    for index, omission in case.left_out.items():
        indices_of[omission.reason, omission.methods].append(index)
    notes = []
    for (reason, methods), indices in sorted(indices_of.items()):
        readings = _readings_label(case.series, indices)
        if methods:
            method_list = wording.comma_separated(titles.get(name, name) for name in methods)
            note = _("{readings} (from the {methods}).").format(readings=readings, methods=method_list)
        else:
            note = _("{readings} (from every method).").format(readings=readings)
        notes.append(wording.sentences(note, reason))
    return notes


def reading_rows(columns: dict[str, list[Any]]) -> list[list[str]]:
    """Turn the columns of a series' readings into rows of text. A missing value gives an empty cell."""
    rows = []
    for values in zip(*columns.values(), strict=True):
        rows.append(["" if value is None else wording.number(value, 6) for value in values])
    return rows


def _shown_columns(table: str, rows: list[Row]) -> list[str]:
    """Return the columns of a fit's result table that hold a value and are of use to a reader."""
    hidden = (*_KEY_COLUMNS, *_HIDDEN_COLUMNS[table])
    wanted = [column for column in rows[0] if column not in hidden]
    return [column for column in wanted if any(row[column] is not None for row in rows)]


def excerpt(table: str, rows: list[Row]) -> TableExcerpt:
    """Cut one fit's ``rows`` of the result table with this name down to what a printed page holds."""
    columns = _shown_columns(table, rows) if rows else []
    return TableExcerpt(
        columns=columns[:_MOST_COLUMNS], rows=rows[:_MOST_ROWS], column_count=len(columns), row_count=len(rows)
    )


def fitted_values(row: Row) -> Row:
    """Return the values in a row of rate_models.csv that are of use to a reader, by their columns."""
    return {column: row[column] for column in _shown_columns("rate_models", [row])}


def thermal_findings_not_shown(results: "Results") -> list[Row]:
    """Return the findings of the thermal analysis, unless the answer or the series' findings already give them."""
    if not results.series:
        return []
    return [finding for finding in results.thermal_findings if finding not in results.series[0].findings]

"""Prepare the report's tables of lives and fits: which rows and columns they have. The templates call these."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from agelife.store.tables import Row
from agelife.translation import _

# The index is rendered without these modules, which are slow to load.
if TYPE_CHECKING:
    from agelife.report.lives import Life
    from agelife.report.ranking import ListedLife
    from agelife.report.results import Fit

_MOST_OVEN_COLUMNS = 8


class LifeColumns(NamedTuple):
    """Which of its optional columns a table of lives has."""

    parts: bool  # the lives are for different shares of the parts
    first_to_fail: bool  # the life of 99 % of the parts is known, and has no row of its own


class AgeRow(NamedTuple):
    """A row of the table of ages in service."""

    age: Row  # its row of ages.csv
    oven_times: list[Row]  # its rows of oven_times.csv, one for each oven


class AgeTable(NamedTuple):
    """The state of the parts after each age in service, and the oven tests that equal that age."""

    rows: list[AgeRow]
    ovens_c: list[float]
    failed_heading: str  # of the column with the share of parts past the limit; empty if there is no such column


class OvenErrorRow(NamedTuple):
    """How a life changes if every oven was really 2 °C or 1 °C cooler, or 1 °C or 2 °C hotter."""

    use: str
    changes: list[str]  # in that order


def optional_columns(lives: Iterable["Life"]) -> LifeColumns:
    """Decide which optional columns a table of these lives needs."""
    lives = list(lives)
    has_first_to_fail = any(life.first_to_fail for life in lives)
    is_in_own_rows = any(life.is_of_first_to_fail for life in lives)
    return LifeColumns(
        parts=len({life.row.surviving for life in lives}) > 1,
        first_to_fail=has_first_to_fail and not is_in_own_rows,
    )


def listed_lives(listing: list["ListedLife"]) -> list["Life"]:
    """Return the lives in the table of all lives, without the rows of series that have none."""
    return [row.life for row in listing if row.life]


def lives_of(fits: list["Fit"]) -> list["Life"]:
    """Return the lives of all these fits, one fit after another."""
    return [life for fit in fits for life in fit.lives]


def has_several_questions(lives: list["Life"]) -> bool:
    """Return whether the lives are under more than one use condition, or to more than one limit."""
    return len({life.use_and_limit for life in lives}) > 1


def reached_in_real_time(fits: list["Fit"]) -> list["Life"]:
    """Return the lives of these fits whose limit the real-time readings have reached."""
    return [life for life in lives_of(fits) if life.row.observed_days]


def energy_of_k(fit: "Fit") -> float | None:
    """Return the activation energy of the rate constant K in kJ/mol, if the fit's method reports one.

    hgt3087 reports it as ``ea_of_k_kj_mol``, and ptt as ``u_kj_mol``. K is that of P = B·exp(−K·t^α).
    """
    energy_kj_mol: float | None = fit.row.get("ea_of_k_kj_mol") or fit.row.get("u_kj_mol")
    return energy_kj_mol


def has_thermal_index(fit: "Fit") -> bool:
    """Return whether the fit gives a thermal index for any limit."""
    return any(row["ti_c"] is not None for row in fit.tables["thermal_index"])


def _failed_heading(fit: "Fit") -> str:
    """Return the heading above the share of parts that are past the first limit, or "" if the fit gives none."""
    if "failed_share" not in fit.tables["ages"][0]:
        return ""
    if fit.scope.of_failures:
        return _("Parts failed")
    if fit.lives:
        return _("Parts past {limit}").format(limit=fit.lives[0].limit_label)
    return _("Parts past the limit")


def age_table(fit: "Fit") -> AgeTable:
    """Join a fit's rows of ages.csv with its rows of oven_times.csv."""
    oven_times = fit.tables["oven_times"]
    rows = []
    for age in fit.tables["ages"]:
        use_and_age = (age["condition"], age["age_days"])
        equal_times = [row for row in oven_times if (row["condition"], row["age_days"]) == use_and_age]
        rows.append(AgeRow(age, equal_times[:_MOST_OVEN_COLUMNS]))
    ovens_c = list(dict.fromkeys(row["temperature_c"] for row in oven_times))
    return AgeTable(rows, ovens_c[:_MOST_OVEN_COLUMNS], _failed_heading(fit))


def _change_of_life(changed_d: float | None, life_d: float) -> str:
    """Write how much a changed life differs from the life, such as "−12 % of life"."""
    assert changed_d is not None
    percent = f"{100 * (changed_d / life_d - 1):+.0f} %".replace("-", "−")
    return _("{change} of life").format(change=percent)


def oven_error_rows(fit: "Fit") -> list[OvenErrorRow]:
    """Return how an error in the ovens' temperature changes the life: one row for each use, at its first limit."""
    rows: dict[str, OvenErrorRow] = {}
    for life in fit.lives:
        row = life.row
        if not row.life_days_ovens_1c_cooler or row.condition in rows:
            continue
        changed_lives_d = (
            row.life_days_ovens_2c_cooler,
            row.life_days_ovens_1c_cooler,
            row.life_days_ovens_1c_hotter,
            row.life_days_ovens_2c_hotter,
        )
        changes = [_change_of_life(changed_d, row.life_days) for changed_d in changed_lives_d]
        rows[row.condition] = OvenErrorRow(life.use_label, changes)
    return list(rows.values())

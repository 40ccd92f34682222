"""The data of the page's calculator: grids of lives, which page.js interpolates, and the texts that it shows."""

import math
from typing import Any

from agelife import wording
from agelife.prediction.scope import MEDIAN
from agelife.report.lives import Life
from agelife.report.results import Fit, Results
from agelife.store.tables import Row
from agelife.translation import _
from agelife.units import DAYS_PER_YEAR


def _log_days(lives_d: list[float]) -> list[float | None]:
    """Return ln(days) of each life. JSON has no infinity, so what is not a finite life becomes None."""
    return [round(math.log(days), 6) if 0 < days < math.inf else None for days in lives_d]


def _limit_value(limit: float) -> str:
    """Return the value that stands for a limit in the calculator's list."""
    return f"{limit:.5g}"


def _limit_of(life: Life) -> float:
    """Return the limit under which the grids hold a life. For failure times that is the share failed, a half."""
    return MEDIAN if life.row.limit is None else life.row.limit


def _limit_option(fit: Fit, life_grid: Row) -> dict[str, Any]:
    """Return one entry of the list of limits, with the lives to that limit at each temperature of the grid.

    ``scope.furthest`` is the reading that has aged most. ``scope.sign`` is +1 if the property rises, and else −1.
    """
    limit = life_grid["limit"]
    # A limit of the study is named as in the rest of the report. The calculator offers some others too.
    study_labels = {_limit_of(life): life.limit_label for life in fit.lives}
    return {
        "value": _limit_value(limit),
        "text": study_labels.get(limit) or fit.naming.amount(limit),
        "is_beyond_readings": fit.scope.sign * (limit - fit.scope.furthest) > 0,
        "log_days": {
            "days": _log_days(life_grid["days"]),
            "lower": _log_days(life_grid["lower_days"]),
            "design": _log_days(life_grid["design_days"]),
        },
    }


def _method_option(fit: Fit, grid: Row) -> dict[str, Any]:
    """Return one entry of the list of methods, from a fit and its grid."""
    # The grids are those of the last life: the mean specimen's, or the median part's for failure times.
    parts = fit.lives[-1].parts if fit.lives else _("mean specimen")
    return {
        "value": fit.name,
        "text": fit.title,
        "is_trusted": fit.is_trusted,
        "parts": wording.capital(parts),
        "temperatures_c": grid["temperature_c"],
        "coolest_oven_c": fit.scope.coolest_c,
        "limits": [_limit_option(fit, life_grid) for life_grid in grid["lives"]],
    }


def _texts() -> dict[str, Any]:
    """Return every text that page.js shows. It fills in the placeholders itself."""
    units = {
        unit: {"one": wording.time_pattern(unit, 1), "other": wording.time_pattern(unit, 2)}
        for unit in ("min", "h", "d", "y")
    }
    return {
        "units": units,
        "none": wording.NONE,
        "too_short": _("under a minute"),
        "too_long": wording.duration(2 * wording.LONGEST_YEARS * DAYS_PER_YEAR),
        "outside_grid": _("Choose from {lowest} to {highest} °C. For any other, add it to the study and run it again."),
        "untrusted": _("Not to be used: this method's lives have a critical finding."),
        "assumptions": _("At a constant temperature, from new. The study's findings apply."),
        "below_ovens": _("This is {kelvin} K below the coolest oven."),
        "beyond_readings": _("No reading reaches this limit."),
    }


def calculator_data(results: Results, life: Life | None) -> dict[str, Any] | None:
    """Return what the calculator needs, ready for JSON, or None if no fit has a grid of lives.

    The calculator starts at ``life``, the one in the headline, if that is finite. Otherwise it starts at the first use.
    """
    series_options = []
    grids: list[Row] = []
    for series in results.series:
        method_options = []
        for fit in series.fits:
            if fit.grid and fit.grid["lives"]:
                method_options.append(_method_option(fit, fit.grid))
                grids.append(fit.grid)
        if method_options:
            series_options.append({"value": series.series.name, "methods": method_options})
    if not series_options:
        return None

    if life and life.is_finite:
        temperature_c = life.row.temperature_c
        start = {"temperature": round(temperature_c, 2), "series": life.series, "limit": _limit_value(_limit_of(life))}
    else:
        first_use = grids[0]["service"][0]
        start = {"temperature": round(first_use["temperature_c"], 2)}
    return {"series": series_options, "start": start, "texts": _texts()}

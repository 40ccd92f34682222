"""The traditional two-stage method: each oven's time to the limit, then a line of lg t on 1/T."""

import math
from dataclasses import replace

import numpy as np

from agelife.errors import InputError
from agelife.fitting.cells import cells_of
from agelife.fitting.regression import regress
from agelife.methods.crossing import crossing_shifts
from agelife.methods.master_curve import curve_form, curve_through_shifted
from agelife.methods.recipe import Row, Stage, law_through, require_ovens, two_stage_model
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES
from agelife.series import Series

_POLYNOMIAL = CURVES["polynomial"]


def isotherms(series: Series, settings: Settings) -> Stage:
    """A cubic in time through each oven's cell means and the unaged value; a lower degree for under four points."""
    require_ovens(series, settings)
    cells, rows = cells_of(series), []
    for oven, oven_c in enumerate(cells.ovens_c):
        own = (cells.oven == oven) & (cells.time_d > 0)
        time_d, value = cells.time_d[own], cells.mean[own]
        if series.unaged is not None:
            time_d, value = np.append(0, time_d), np.append(series.unaged, value)
        degree = min(3, len(time_d) - 1)
        fit = regress(value, *[(time_d / time_d[-1]) ** power for power in range(1, degree + 1)])
        start, *rest = np.pad(fit.coefficients, (0, 3 - degree))
        rows.append(
            {"temperature_c": oven_c, "curve": "polynomial", "lowest": value.min(), "highest": value.max()}
            | dict(zip(_POLYNOMIAL.parameters, (start, math.log(time_d[-1]), *rest), strict=True))
        )
    return Stage(rows)


def shift_factors(series: Series, settings: Settings, isotherms: list[Row]) -> Stage:
    def time_to(row: Row, level: float) -> float:
        """The polynomial's first crossing, if it comes from the unaged side and lies within the test."""
        log_time = _POLYNOMIAL.log_age_at(np.array([row[name] for name in _POLYNOMIAL.parameters]), np.array([level]))[
            0
        ]
        return (
            math.exp(log_time) if log_time <= row["log_tau"] and (level > row["start"]) == series.rising else math.nan
        )

    return crossing_shifts(series, settings, isotherms, time_to)


def rate_model(series: Series, settings: Settings, isotherms: list[Row], shifts: list[Row]) -> Stage:
    """The method has no curve of its own, so a master curve is slid in time until it crosses where the line says."""
    level, time_d = shifts[0]["level"], shifts[0]["time_to_level_d"]
    form = curve_form(series, settings, "stretched_exponential")
    for trial in (form, replace(form, name="power")):
        master = curve_through_shifted(series, [trial], shifts)
        parameters = master.curve_parameters.copy()
        parameters[1] += math.log(time_d) - master.curve.log_age_at(parameters, np.array([level]))[0]
        if math.isfinite(parameters[1]):
            return Stage(
                [], [], two_stage_model(series, settings, master.curve, parameters, law_through(shifts, settings))
            )
    raise InputError(f"The limit {level:.4g} is too near the unaged value for endpoint. Choose one further from it.")

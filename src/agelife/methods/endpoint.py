"""The traditional two-stage method: each oven's time to the limit, then a line of lg t on 1/T."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.errors import InputError
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import regress
from agelife.methods.crossing import OvenRange, crossing_shifts
from agelife.methods.master_curve import curve_form, curve_through_shifted
from agelife.methods.recipe import Evidence, Isotherms, Recipe, law_through, require_ovens, two_stage_model
from agelife.methods.records import (
    RateModel,
    Shifts,
    named,
    vector_of,
)
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES
from agelife.series import Series

_POLYNOMIAL = CURVES["polynomial"]


@dataclass(frozen=True)
class OvenCubic(OvenRange):
    curve: str
    parameters: dict[str, float]


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCubic]:
    """A cubic in time through each oven's cell means and the unaged value; a lower degree for under four points."""
    require_ovens(series, settings)
    pulls, cubics = pulls_of(series), []
    for oven, oven_c in enumerate(pulls.ovens_c):
        own = (pulls.oven == oven) & (pulls.time_d > 0)
        time_d, value = pulls.time_d[own], pulls.mean[own]
        if series.unaged is not None:
            time_d, value = np.append(0, time_d), np.append(series.unaged, value)
        degree = min(3, len(time_d) - 1)
        fit = regress(value, *[(time_d / time_d[-1]) ** power for power in range(1, degree + 1)])
        start, *rest = np.pad(fit.coefficients, (0, 3 - degree))
        parameters = named(_POLYNOMIAL, [start, math.log(time_d[-1]), *rest])
        cubics.append(OvenCubic(oven_c, value.min(), value.max(), _POLYNOMIAL.name, parameters))
    return Isotherms(cubics)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCubic]) -> Shifts:
    def time_to(oven: OvenCubic, level: float) -> float:
        """The polynomial's first crossing, if it comes from the unaged side and lies within the test."""
        p = oven.parameters
        log_time = _POLYNOMIAL.log_age_at(vector_of(_POLYNOMIAL, p), np.array([level]))[0]
        return math.exp(log_time) if log_time <= p["log_tau"] and (level > p["start"]) == series.rising else math.nan

    return crossing_shifts(series, settings, isotherms, time_to)


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCubic]) -> RateModel:
    """The method has no curve of its own, so a master curve is slid in time until it crosses where the line says."""
    shifts = evidence.shifts
    level, time_d = shifts[0].level, shifts[0].time_to_level_d
    assert level is not None
    assert time_d is not None
    form = curve_form(series, settings, "stretched_exponential")
    for trial in (form, replace(form, name="power")):
        master = curve_through_shifted(series, [trial], shifts)
        parameters = master.curve_parameters.copy()
        parameters[1] += math.log(time_d) - master.curve.log_age_at(parameters, np.array([level]))[0]
        if math.isfinite(parameters[1]):
            return RateModel(two_stage_model(series, settings, master.curve, parameters, law_through(shifts, settings)))
    raise InputError(f"The limit {level:.4g} is too near the unaged value for endpoint. Choose one further from it.")


RECIPE = Recipe(OvenCubic, isotherms, shift_factors, rate_model)

"""The method endpoint: the traditional two-stage method.

1. Fit a cubic in time to each oven, and solve it for the time t at which the property reaches the limit.
2. Regress lg t on 1/T, and extend that line to the use temperature.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agelife.errors import InputError
from agelife.fitting.pulls import pulls_of
from agelife.methods.crossing import OvenRange, crossing_shifts
from agelife.methods.master_curve import curve_form, fit_curve_to_shifted_readings
from agelife.methods.polynomials import HIGHEST_DEGREE, POLYNOMIAL, fit_polynomial, polynomial_parameters
from agelife.methods.recipe import (
    Isotherms,
    RateModelInputs,
    Recipe,
    fit_law_to_shifts,
    require_constant_ovens,
    require_enough_ovens,
    two_stage_model,
)
from agelife.methods.records import RateModel, Shifts, parameter_vector
from agelife.methods.settings import Settings
from agelife.series import Series
from agelife.translation import _


@dataclass(frozen=True)
class OvenCubic(OvenRange):
    """The polynomial of one oven."""

    curve: str  # always "polynomial"
    parameters: dict[str, float]


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCubic]:
    """Fit a cubic in time to each oven's pull means and the unaged value, by ordinary least squares.

    An oven with fewer than four points gets the polynomial of lower degree that passes through them.
    """
    require_constant_ovens(series, settings)
    require_enough_ovens(series, settings)
    pulls = pulls_of(series)
    cubics = []
    for oven_index, oven_c in enumerate(pulls.ovens_c):
        in_oven = (pulls.oven == oven_index) & (pulls.time_d > 0)
        time_d = pulls.time_d[in_oven]
        value = pulls.mean[in_oven]
        if series.unaged is not None:
            time_d = np.append(0, time_d)
            value = np.append(series.unaged, value)
        regression = fit_polynomial(time_d, value, degree=min(HIGHEST_DEGREE, len(time_d) - 1))
        cubics.append(
            OvenCubic(
                temperature_c=oven_c,
                lowest=value.min(),
                highest=value.max(),
                curve=POLYNOMIAL.name,
                parameters=polynomial_parameters(regression, time_d.max()),
            )
        )
    return Isotherms(cubics)


def _time_to_level_d(oven: OvenCubic, level: float, rising: bool) -> float:
    """Return the time at which the oven's polynomial first crosses the level.

    The result is NaN if that happens after the oven's last pull, or if the polynomial starts beyond the level.
    ``rising`` tells whether the property rises with age.
    """
    log_time = POLYNOMIAL.log_age_at(parameter_vector(POLYNOMIAL, oven.parameters), np.array([level]))[0]
    is_within_test = log_time <= oven.parameters["log_tau"]  # τ is the oven's longest aging time
    starts_before_level = (level > oven.parameters["start"]) == rising
    return math.exp(log_time) if is_within_test and starts_before_level else math.nan


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCubic]) -> Shifts:
    """Return the shift factors from the times at which the ovens' polynomials cross the level."""
    return crossing_shifts(settings, isotherms, partial(_time_to_level_d, rising=series.rising))


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenCubic]) -> RateModel:
    """Fit the rate law to the shift factors, and join it with a curve that agrees with it at the level.

    The method has no curve through all ovens, but a model needs one. So a master curve is fitted, and then moved in
    time until it crosses the level when the reference oven does. The life to that level depends on the law alone. Both
    fits are by least squares. ``evidence.shifts`` are the shift factors, with the reference oven's first.
    """
    shifts = evidence.shifts
    level = shifts[0].level
    reference_time_d = shifts[0].time_to_level_d
    assert level is not None
    assert reference_time_d is not None
    usual_form = curve_form(series, settings, "stretched_exponential")
    # The power curve never levels off, so it reaches a level that the stretched exponential may not.
    for form in (usual_form, replace(usual_form, name="power")):
        master = fit_curve_to_shifted_readings(series, [form], shifts)
        parameters = master.curve_parameters.copy()
        log_age_at_level = master.curve.log_age_at(parameters, np.array([level]))[0]
        log_tau_index = master.curve.parameters.index("log_tau")
        parameters[log_tau_index] += math.log(reference_time_d) - log_age_at_level
        if math.isfinite(parameters[log_tau_index]):
            law_fit = fit_law_to_shifts(shifts, settings)
            return RateModel(two_stage_model(series, settings, master.curve, parameters, law_fit))
    message = _("The limit {level:.4g} is too near the unaged value for endpoint. Choose one further from it.")
    raise InputError(message.format(level=level))


RECIPE = Recipe(OvenCubic, isotherms, shift_factors, rate_model)

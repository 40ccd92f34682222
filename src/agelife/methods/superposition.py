"""The method superposition: time–temperature superposition with interpolated shift factors.

It follows Liu, Shi, Chen, Min, Zhang and Chen (2019), doi 10.15961/j.jsuese.201801148.

1. Interpolate linearly the time t at which each oven reaches one level of the property.
2. The shift factor of an oven is a = t(coolest oven)/t(this oven). Regress ln a on 1/T.
3. Multiply each aging time by its oven's a, and fit one master curve to all the shifted readings.
4. The life at a temperature T is the time to the limit on the master curve, divided by a(T).

With ``curve: log_linear``, the master curve is a straight line in lg t. With ``shifts: overlap``, the shift factors are
fitted together with the master curve instead of being interpolated.
"""

import math
from dataclasses import dataclass

from agelife.arrays import Floats
from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.interpolation import interpolated_time_d
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import best_master
from agelife.fitting.pulls import pulls_of
from agelife.fitting.starts import CurveForm
from agelife.methods.crossing import OvenRange, crossing_shifts
from agelife.methods.master_curve import curve_form, fit_curve_to_shifted_readings, overlap_shifts, rms_residual
from agelife.methods.recipe import (
    Isotherms,
    RateModelInputs,
    Recipe,
    fit_law_to_shifts,
    readings_by_oven,
    require_constant_ovens,
    require_enough_ovens,
    two_stage_model,
)
from agelife.methods.records import RateModel, Shifts, Statistics
from agelife.methods.settings import Settings
from agelife.series import Series

_USUAL_MASTER_CURVES = ("stretched_exponential", "logistic", "log_linear")


@dataclass(frozen=True)
class OvenPoints(OvenRange):
    """An oven, with the range of its aged readings and their number."""

    points: int


def _candidate_forms(series: Series, settings: Settings) -> list[CurveForm]:
    """Return the forms to try for the master curve: the one that the settings name, or else the usual three."""
    names = [settings.curve] if settings.curve else _USUAL_MASTER_CURVES
    return [curve_form(series, settings, name) for name in names]


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenPoints]:
    """Return the range of each oven's readings. Nothing is fitted, because this method interpolates between them."""
    require_constant_ovens(series, settings)
    require_enough_ovens(series, settings)
    ovens = [
        OvenPoints(oven.temperature_c, lowest=oven.value.min(), highest=oven.value.max(), points=len(oven.value))
        for oven in readings_by_oven(series)
    ]
    return Isotherms(ovens)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenPoints]) -> Shifts:
    """Return the shift factors from the interpolated times to one level, or from the best overlap if that is set."""
    pulls = pulls_of(series)
    if settings.shifts == "overlap":
        form, master = best_master(pulls, _candidate_forms(series, settings))
        return Shifts(overlap_shifts(form, master))

    def time_to_level_d(oven: OvenPoints, level: float) -> float:
        """Return the time at which the straight lines between the oven's pull means cross the level."""
        # The unaged value is left out. Aging is far from linear at first, so a line from that value would mislead.
        in_oven = (pulls.ovens_c[pulls.oven] == oven.temperature_c) & (pulls.time_d > 0)
        return interpolated_time_d(pulls.time_d[in_oven], pulls.mean[in_oven], level, series.rising)

    return crossing_shifts(settings, isotherms, time_to_level_d)


def _log_linear_statistics(curve_parameters: Floats) -> Statistics:
    """Return the log_linear curve as a straight line: value = value_at_1_d + change_per_decade·lg t."""
    start, log_tau, shape, end = curve_parameters
    d_value_d_log_age = (end - start) * shape
    return {"value_at_1_d": start - d_value_d_log_age * log_tau, "change_per_decade": d_value_d_log_age * math.log(10)}


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenPoints]) -> RateModel:
    """Fit the rate law to the shift factors, and one master curve to the shifted readings, both by least squares."""
    master = fit_curve_to_shifted_readings(series, _candidate_forms(series, settings), evidence.shifts)
    statistics: Statistics = {"rms_miss": rms_residual(master)}
    if master.curve.name == "log_linear":
        statistics |= _log_linear_statistics(master.curve_parameters)
    variance, dof = error_variance(master)
    curve_size = len(master.curve_parameters)
    curve_covariance = ProfileLikelihood(master, variance, dof).covariance[:curve_size, :curve_size]
    law_fit = fit_law_to_shifts(evidence.shifts, settings)
    return RateModel(
        two_stage_model(series, settings, master.curve, master.curve_parameters, law_fit, statistics, curve_covariance)
    )


RECIPE = Recipe(OvenPoints, isotherms, shift_factors, rate_model)

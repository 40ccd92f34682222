"""Time–temperature superposition with interpolated shifts (Liu et al. 2019, doi 10.15961/j.jsuese.201801148)."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.interpolation import interpolated_time_d
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import best_master
from agelife.fitting.pulls import pulls_of
from agelife.fitting.starts import CurveForm
from agelife.methods.crossing import OvenRange, crossing_shifts
from agelife.methods.master_curve import curve_form, curve_through_shifted, overlap_shifts
from agelife.methods.recipe import Evidence, Isotherms, Recipe, law_through, ovens, require_ovens, two_stage_model
from agelife.methods.records import (
    RateModel,
    Shifts,
    Statistics,
)
from agelife.methods.settings import Settings
from agelife.series import Series


@dataclass(frozen=True)
class OvenPoints(OvenRange):
    points: int


def _forms(series: Series, settings: Settings) -> list[CurveForm]:
    names = [settings.curve] if settings.curve else ["stretched_exponential", "logistic", "log_linear"]
    return [curve_form(series, settings, name) for name in names]


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenPoints]:
    """Nothing is fitted: an isotherm is the straight lines between its points, over this range of values."""
    require_ovens(series, settings)
    return Isotherms([OvenPoints(oven_c, value.min(), value.max(), len(value)) for oven_c, _, value in ovens(series)])


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenPoints]) -> Shifts:
    if settings.shifts == "overlap":
        return Shifts(overlap_shifts(*best_master(pulls_of(series), _forms(series, settings))))
    pulls = pulls_of(series)

    def time_to(oven: OvenPoints, level: float) -> float:
        # The unaged value is not a point: aging is far from straight at first, so a line from it would mislead.
        own = (pulls.ovens_c[pulls.oven] == oven.temperature_c) & (pulls.time_d > 0)
        return interpolated_time_d(pulls.time_d[own], pulls.mean[own], level, series.rising)

    return crossing_shifts(series, settings, isotherms, time_to)


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenPoints]) -> RateModel:
    """The law through the shift factors, and one master curve through the shifted points."""
    master = curve_through_shifted(series, _forms(series, settings), evidence.shifts)
    statistics: Statistics = {"rms_miss": float(np.sqrt(np.mean(master.residuals**2)))}
    if master.curve.name == "log_linear":
        start, log_tau, shape, end = master.curve_parameters
        per_ln = (end - start) * shape
        statistics |= {"value_at_1_d": start - per_ln * log_tau, "change_per_decade": per_ln * math.log(10)}
    count = len(master.curve_parameters)
    covariance = ProfileLikelihood(master, *error_variance(master)).covariance[:count, :count]
    law = law_through(evidence.shifts, settings)
    return RateModel(
        two_stage_model(series, settings, master.curve, master.curve_parameters, law, statistics, covariance)
    )


RECIPE = Recipe(OvenPoints, isotherms, shift_factors, rate_model)

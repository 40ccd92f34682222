"""Time–temperature superposition with interpolated shifts (Liu et al. 2019, doi 10.15961/j.jsuese.201801148)."""

import math

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import best_master
from agelife.fitting.bounds import Profile
from agelife.fitting.cells import cells_of
from agelife.fitting.likelihood import error_variance
from agelife.fitting.starts import CurveForm
from agelife.methods.crossing import crossing_shifts
from agelife.methods.master_curve import curve_form, curve_through_shifted, overlap_rows
from agelife.methods.recipe import Row, Stage, law_through, ovens, require_ovens, two_stage_model
from agelife.methods.settings import Settings
from agelife.series import Series


def interpolated_time_d(time_d: Floats, value: Floats, level: float, rising: bool) -> float:
    """The first crossing of straight lines between the points. NaN if they start past the level or stop short."""
    past = (value - level) * (1 if rising else -1)
    after = int(np.argmax(past >= 0))
    if after == 0:
        return float(time_d[0]) if past[0] == 0 else math.nan
    return float(np.interp(0, past[after - 1 : after + 1], time_d[after - 1 : after + 1]))


def _forms(series: Series, settings: Settings) -> list[CurveForm]:
    names = [settings.curve] if settings.curve else ["stretched_exponential", "logistic", "log_linear"]
    return [curve_form(series, settings, name) for name in names]


def isotherms(series: Series, settings: Settings) -> Stage:
    """Nothing is fitted: an isotherm is the straight lines between its points, over this range of values."""
    require_ovens(series, settings)
    return Stage(
        [
            {"temperature_c": oven_c, "lowest": value.min(), "highest": value.max(), "points": len(value)}
            for oven_c, _, value in ovens(series)
        ]
    )


def shift_factors(series: Series, settings: Settings, isotherms: list[Row]) -> Stage:
    if settings.shifts == "overlap":
        return Stage(overlap_rows(*best_master(series, _forms(series, settings), "normal")))
    cells = cells_of(series)

    def time_to(row: Row, level: float) -> float:
        # The unaged value is not a point: aging is far from straight at first, so a line from it would mislead.
        own = (cells.ovens_c[cells.oven] == row["temperature_c"]) & (cells.time_d > 0)
        return interpolated_time_d(cells.time_d[own], cells.mean[own], level, series.rising)

    return crossing_shifts(series, settings, isotherms, time_to)


def rate_model(series: Series, settings: Settings, isotherms: list[Row], shifts: list[Row]) -> Stage:
    """The law through the shift factors, and one master curve through the shifted points."""
    master = curve_through_shifted(series, _forms(series, settings), shifts)
    statistics: dict[str, float | str] = {"rms_miss": float(np.sqrt(np.mean(master.misses**2)))}
    if master.curve.name == "log_linear":
        start, log_tau, shape, end = master.curve_parameters
        per_ln = (end - start) * shape
        statistics |= {"value_at_1_d": start - per_ln * log_tau, "change_per_decade": per_ln * math.log(10)}
    count = len(master.curve_parameters)
    covariance = Profile(master, *error_variance(master)).covariance[:count, :count]
    law = law_through(shifts, settings)
    return Stage(
        [], [], two_stage_model(series, settings, master.curve, master.curve_parameters, law, statistics, covariance)
    )

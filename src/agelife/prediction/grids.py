"""Predictions on grids, with their confidence bands, for the report to draw and its calculator to interpolate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit
from agelife.prediction.service import equivalent_temperature_c, value_after

_GRID_STEP_K = 2.5
_SPAN_PER_STEP_K = 120  # the step is multiplied by the number of such spans that the grid covers
_GRID_MARGIN_K = 10  # below the coolest temperature that is needed
_COLDEST_GRID_C = -190
_MOST_LIMIT_STEPS = 8  # between the round limits, across the range of the readings
_BAND_QUANTILES = [0.025, 0.975]
_CURVE_POINTS = 61


@dataclass(frozen=True)
class Band:
    """The lower and upper edges of a two-sided 95 % confidence band."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class LifeGrid:
    """The lives to one limit, in days, at each temperature of the grid."""

    limit: float  # in the table's units
    days: Floats  # the best estimate
    lower_days: Floats  # its one-sided 95 % lower confidence bound
    design_days: Floats  # the design life
    asked: bool  # whether the study asks for this limit. The others are extra choices for the calculator


@dataclass(frozen=True)
class ServiceCurve:
    """The property over time under one use condition."""

    condition: str  # the condition's name
    temperature_c: float  # the constant temperature that ages as fast as the condition
    time_d: Floats
    value: Floats  # the best estimate at each time
    lower: Floats | None = None  # the edges of its 95 % band, if the model has confidence bounds
    upper: Floats | None = None


@dataclass(frozen=True)
class Grids:
    """Everything that the report draws from the model of one series and one method."""

    series: str
    method: str
    temperature_c: Floats  # the grid on which ``lives`` and ``shift_band`` are given
    lives: list[LifeGrid]  # one for each limit
    service: list[ServiceCurve]  # one for each use condition
    shift_band: Band | None  # of ln(shift factor), if the model has confidence bounds


def temperature_grid_c(model: FittedModel, use_c: list[float]) -> Floats:
    """Return a grid of temperatures from below the coolest use temperature to the hottest oven or use temperature.

    Besides its even steps it holds the use temperatures, and those at which the life has a corner. So interpolation is
    exact at the former, and does not cut the latter.
    """
    exact_c = [*use_c, model.scope.coolest_c, model.scope.hottest_c, *model.law.knots_c]
    if model.design is not None:
        exact_c.append(model.design.anchor_c)
    low_c = 5 * np.floor(min(exact_c) / 5) - _GRID_MARGIN_K
    high_c = max(exact_c)
    step_k = _GRID_STEP_K * max(1, round((high_c - low_c) / _SPAN_PER_STEP_K))
    even_c = np.arange(max(low_c, _COLDEST_GRID_C), high_c, step_k)
    # Rounding merges temperatures that differ only by floating-point error.
    return np.unique(np.round(np.concatenate([even_c, exact_c]), 9))


def extra_limits(model: FittedModel, taken: list[float]) -> list[Limit]:
    """Return round limits across the range of the readings, as extra choices for the calculator.

    ``taken`` are the study's own limits, which are not repeated.
    """
    low, high = sorted((model.scope.nearest, model.scope.furthest))
    step = _round_step((high - low) / _MOST_LIMIT_STEPS)
    limits = []
    for multiple in range(math.ceil(low / step), math.floor(high / step) + 1):
        value = float(f"{multiple * step:.10g}")  # 0.3, and not 0.30000000000000004
        is_taken = any(math.isclose(value, taken_value, rel_tol=1e-4) for taken_value in taken)
        if model.scope.lies_ahead(value) and not is_taken:
            limits.append(Limit(value))
    return limits


def _round_step(least: float) -> float:
    """Return the smallest number of at least ``least`` that is 1, 2 or 5 times a power of ten."""
    power_of_ten = 10.0 ** math.floor(math.log10(least))
    steps = [factor * power_of_ten for factor in (1, 2, 5, 10)]
    return next(step for step in steps if step >= least)


def life_grid(model: FittedModel, limit: Limit, grid_c: Floats, asked: bool) -> LifeGrid:
    """Return the mean specimen's lives at each temperature. ``asked`` says whether the limit is one of the study's."""
    lives = lives_under(model, Duty.constant(grid_c), limit)
    return LifeGrid(
        limit=limit.value, days=lives.days, lower_days=lives.lower_days, design_days=lives.design_days, asked=asked
    )


def band(samples: Floats) -> Band:
    """Return the percentile band that holds the middle 95 % of the samples, which run along the first axis.

    A sample that is NaN counts as larger than all others.
    """
    ordered_samples = np.where(np.isnan(samples), np.inf, samples)
    lower, upper = np.quantile(ordered_samples, _BAND_QUANTILES, axis=0, method="nearest")
    return Band(lower, upper)


def shift_band(model: FittedModel, draws: Floats, grid_c: Floats) -> Band:
    """Return the 95 % band of ln(shift factor) at each temperature, from the random parameter vectors ``draws``.

    The shift factor alone is exact at the reference temperature, so its band would shrink to a point there. This is
    therefore the band of the rate of reaching the middle of the readings, which includes the error of the time scale.
    """
    middle = Limit((model.scope.nearest + model.scope.furthest) / 2)
    _curve_draws, law_draws = model.split(draws)
    with np.errstate(all="ignore"):
        log_age_error = model.log_age_at(draws, middle) - model.log_age_at(model.vector, middle)
        return band(model.law.log_shift(law_draws, grid_c) - log_age_error)


def service_curve(model: FittedModel, draws: Floats | None, name: str, duty: Duty, longest_d: float) -> ServiceCurve:
    """Return the property from age 0 to ``longest_d`` days under the use condition ``name``, whose duty has one row.

    The random parameter vectors ``draws`` give the curve's band. Without them it has none.
    """
    # The points lie closer together early on, where many curves are steepest.
    time_d = longest_d * np.linspace(0, 1, _CURVE_POINTS) ** 2
    (value,) = value_after(model, model.vector[None], duty, time_d)
    curve = ServiceCurve(name, equivalent_temperature_c(model, duty), time_d, value)
    if draws is None:
        return curve
    value_band = band(value_after(model, draws, duty, time_d))
    return replace(curve, lower=value_band.lower, upper=value_band.upper)

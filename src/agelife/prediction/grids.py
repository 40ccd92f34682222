"""Predictions on grids, with their bands, for the report to draw and its calculator to interpolate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit
from agelife.prediction.service import equivalent_temperature_c, value_after

_STEP_K = 2.5


@dataclass(frozen=True)
class Band:
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class LifeGrid:
    """Lives at each temperature of the grid. ``asked`` is false for a spare limit."""

    limit: float
    days: Floats
    lower_days: Floats
    design_days: Floats
    asked: bool


@dataclass(frozen=True)
class ServiceCurve:
    condition: str
    temperature_c: float
    time_d: Floats
    value: Floats
    lower: Floats | None = None
    upper: Floats | None = None


@dataclass(frozen=True)
class Grids:
    series: str
    method: str
    temperature_c: Floats
    lives: list[LifeGrid]
    service: list[ServiceCurve]
    shift_band: Band | None


def temperature_grid_c(model: FittedModel, use_c: list[float]) -> Floats:
    """From below the coolest use to the hottest oven, with a node wherever a life has a corner or was asked for."""
    exact = [*use_c, model.scope.coolest_c, model.scope.hottest_c, *model.law.knots_c]
    low, high = 5 * np.floor(min(exact) / 5) - 10, max(exact)
    even = np.arange(max(low, -190), high, _STEP_K * max(1, round((high - low) / 120)))
    return np.unique(np.round(np.concatenate([even, exact]), 9))


def spare_limits(model: FittedModel, taken: list[float]) -> list[Limit]:
    """Round values across the readings, so that the calculator offers more than the study's own limits."""
    low, high = sorted((model.scope.nearest, model.scope.furthest))
    decade = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= (high - low) / 8)
    values = (float(f"{k * step:.10g}") for k in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [
        Limit(v)
        for v in values
        if model.scope.lies_ahead(v) and not any(math.isclose(v, t, rel_tol=1e-4) for t in taken)
    ]


def life_grid(model: FittedModel, limit: Limit, grid_c: Floats, asked: bool) -> LifeGrid:
    return LifeGrid(limit.value, *lives_under(model, Duty.constant(grid_c), limit), asked)


def band(samples: Floats) -> Band:
    """The middle 95 % of the samples along the first axis. A sample that gives no number counts as beyond the top."""
    lower, upper = np.quantile(np.where(np.isnan(samples), np.inf, samples), [0.025, 0.975], axis=0, method="nearest")
    return Band(lower, upper)


def shift_band(model: FittedModel, draws: Floats, grid_c: Floats) -> Band:
    """The band of ln a. It is that of the rate of reaching mid-test, so it does not pinch at the reference."""
    middle = Limit((model.scope.nearest + model.scope.furthest) / 2)
    with np.errstate(all="ignore"):
        slower = model.log_age_at(draws, middle) - model.log_age_at(model.vector, middle)
        return band(model.law.log_shift(model.split(draws)[1], grid_c) - slower)


def service_curve(model: FittedModel, draws: Floats | None, name: str, duty: Duty, longest_d: float) -> ServiceCurve:
    time_d = longest_d * np.linspace(0, 1, 61) ** 2
    value = value_after(model, model.vector[None], duty, time_d)[0]
    curve = ServiceCurve(name, equivalent_temperature_c(model, duty), time_d, value)
    return curve if draws is None else replace(curve, **vars(band(value_after(model, draws, duty, time_d))))

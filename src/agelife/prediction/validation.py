"""A model against natural aging, which never enters a fit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.interpolation import interpolated_time_d
from agelife.fitting.pulls import DENSE_TIMES, pulls_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.mean_life import mean_lives
from agelife.prediction.questions import Duty
from agelife.series import Series


@dataclass(frozen=True)
class NaturalPoint:
    """A reading beside its prediction. One that has moved the way of aging also has ratios of times."""

    temperature_c: float
    time_d: float
    measured: float
    predicted: float
    predicted_days: float | None = None
    life_ratio: float | None = None
    dispersion: float | None = None
    design_ratio: float | None = None


@dataclass(frozen=True)
class Check:
    """A ratio is the median of predicted over actual time. D = mean(measured − predicted) agrees if |D| < 2σ."""

    life_ratio: float | None
    design_ratio: float | None
    mean_deviation: float
    points: int
    points_within_2x: int
    t0_c: float
    sigma: float | None = None
    agrees: int | None = None


@dataclass(frozen=True)
class Score:
    """The checks of many series in a few figures."""

    series: int
    within_2x: int
    median_factor: float
    worst_ratio: float
    design_safe: int | None
    design_median: float | None


def natural_points(model: FittedModel, natural: Series) -> list[NaturalPoint]:
    aged = natural.select(natural.aged)
    if len(aged.value) > DENSE_TIMES:
        pulls = pulls_of(aged)  # a logger's record
        aged = replace(aged, temperature_c=pulls.ovens_c[pulls.oven], time_d=pulls.time_d, value=pulls.mean)
    predicted = model.value(model.vector, aged.temperature_c, aged.time_d)
    start = model.vector[0] if model.scope.unaged is None else model.scope.unaged
    points = list(map(NaturalPoint, aged.temperature_c, aged.time_d, aged.value, predicted))
    moved = np.flatnonzero(model.scope.sign * (aged.value - start) > 0)
    if not len(moved):
        return points
    duty, values = Duty.constant(aged.temperature_c[moved]), aged.value[moved]
    days = model.days(duty, values)
    design = mean_lives(model, duty, values)[2] if model.has_design_life else None
    for number, index in enumerate(moved):
        ratio = float(days[number] / aged.time_d[index])
        safe = None if design is None else design[number] / aged.time_d[index]
        points[index] = replace(
            points[index],
            predicted_days=days[number],
            life_ratio=ratio,
            dispersion=error_factor(ratio),
            design_ratio=safe,
        )
    return points


def error_factor(ratio: float) -> float:
    """How many times too long or too short."""
    return max(ratio, 1 / ratio) if ratio else math.inf


def score(ratios: list[float], design_ratios: list[float | None]) -> Score:
    factors = [error_factor(ratio) for ratio in ratios]
    designs = [ratio for ratio in design_ratios if ratio is not None]
    safety = (sum(ratio <= 1 for ratio in designs), float(np.median(designs))) if designs else (None, None)
    return Score(len(ratios), sum(factor <= 2 for factor in factors), float(np.median(factors)), max(ratios), *safety)


def observed_days(model: FittedModel, natural: Series, temperature_c: float, limit: float) -> float:
    """When the natural aging at this temperature crossed the limit, by interpolation. NaN if it has not."""
    here = natural.aged & (np.abs(natural.temperature_c - temperature_c) < 0.5)
    if not here.any():
        return math.nan
    pulls = pulls_of(natural.select(here))
    return interpolated_time_d(pulls.time_d, pulls.mean, limit, model.scope.rising)


def pseudo_equivalent_temperature_c(model: FittedModel, time_d: Floats, value: Floats) -> float:
    """The temperature at which the prediction passes through the natural data, so that D = 0."""
    grid_c = np.arange(-50, model.scope.hottest_c, 0.1)
    deviation = (model.value(model.vector, grid_c[:, None], time_d) - value).mean(axis=1) * model.scope.sign
    first = int(np.argmax(deviation > 0))
    return float(np.interp(0, deviation[first - 1 : first + 1], grid_c[first - 1 : first + 1])) if first else math.nan


def _median(ratios: list[float | None]) -> float | None:
    known = [ratio for ratio in ratios if ratio is not None]
    return float(np.median(known)) if known else None


def check_of(model: FittedModel, points: list[NaturalPoint]) -> Check:
    time_d, measured, predicted = np.array([(p.time_d, p.measured, p.predicted) for p in points]).T
    deviation = float((measured - predicted).mean())
    check = Check(
        _median([point.life_ratio for point in points]),
        _median([point.design_ratio for point in points]),
        deviation,
        len(points),
        sum(point.dispersion is not None and point.dispersion <= 2 for point in points),
        pseudo_equivalent_temperature_c(model, time_d, measured),
    )
    sigma = model.statistics.get("sigma")
    if isinstance(sigma, float) and model.statistics.get("errors") != "lognormal":
        return replace(check, sigma=sigma, agrees=int(abs(deviation) < 2 * sigma))
    return check


def findings(check: Check, measured: bool = True) -> list[Finding]:
    """Only an error on the unsafe side is a finding."""
    if (ratio := check.life_ratio or 0) <= 2:
        return []
    how = f"are typically {ratio:.2g} times too long" if ratio < 1e3 else "are far too long"
    if not measured:
        message = f"Against the values that the study compares with, the predicted times {how}."
        return [codes.NATURAL_DISAGREES("warning", message, "Those were not measured either. Plan with the shorter.")]
    message = f"Against the aging in real time, the predicted times {how}."
    return [codes.NATURAL_DISAGREES("warning", message, "Believe the real-time readings over the prediction.")]

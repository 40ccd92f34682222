"""Check a model against real-time readings (natural aging) that were not used to fit it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.interpolation import interpolated_time_d
from agelife.fitting.pulls import DENSE_TIMES, pulls_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty
from agelife.series import Series
from agelife.translation import _

_TOLERATED_FACTOR = 2  # a predicted time within this factor of the real time counts as right
_LARGEST_QUOTED_RATIO = 1e3
# A real-time reading this close to a temperature counts as aged at that temperature.
AT_TEMPERATURE_WITHIN_K = 0.5
# The search for the pseudo-equivalent temperature starts here, and goes up in these steps.
_COLDEST_PSEUDO_EQUIVALENT_C = -50
_PSEUDO_EQUIVALENT_STEP_K = 0.1


@dataclass(frozen=True)
class NaturalPoint:
    """A real-time reading beside its prediction. The last four fields need a reading that has moved the way of aging.

    Attributes
    ----------
    temperature_c, time_d : float
        The temperature in °C and the time in days for which the specimen aged.
    measured, predicted : float
        The reading, and the model's value at that temperature and time.
    predicted_days : float or None
        The time that the model needs to reach the measured value.
    life_ratio : float or None
        That time divided by the real time. Above 1 the model is too optimistic.
    dispersion : float or None
        The dispersion coefficient: ``life_ratio`` or its inverse, whichever is larger.
    design_ratio : float or None
        The design life to the measured value, divided by the real time.
    """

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
    """How well one model predicts the real-time readings of its series.

    Attributes
    ----------
    life_ratio, design_ratio : float or None
        The medians of the predicted time and of the design life, each divided by the real time.
    mean_deviation : float
        D, the mean of measured minus predicted values.
    points, points_within_2x : int
        The number of readings, and of those whose predicted time is within a factor of 2 of the real time.
    t0_c : float
        The pseudo-equivalent temperature, in °C: the one at which D would be 0.
    sigma : float or None
        The fit's standard deviation σ, if it has one in the table's units.
    agrees : int or None
        1 if |D| < 2σ, and 0 if not.
    """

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
    """A summary of the checks of many series."""

    series: int  # their number
    within_2x: int  # how many have predicted times within a factor of 2 of the real times
    median_factor: float  # the median of the factors by which they are too long or too short
    worst_ratio: float  # the largest ratio of predicted to real time
    design_safe: int | None  # how many have a design life that is no longer than the real time
    design_median: float | None  # the median ratio of design life to real time


def natural_points(model: FittedModel, natural: Series) -> list[NaturalPoint]:
    """Return each aged reading of the real-time series ``natural`` beside the model's prediction for it."""
    temperature_c, time_d, measured = _readings_to_compare(natural)
    predicted = model.value(model.vector, temperature_c, time_d)
    points = [NaturalPoint(*row) for row in zip(temperature_c, time_d, measured, predicted, strict=True)]

    # Only a reading that has moved the way of aging has a time at which the curve reaches it.
    unaged = model.start if model.scope.unaged is None else model.scope.unaged
    moved = np.flatnonzero(model.scope.sign * (measured - unaged) > 0)
    if len(moved) == 0:
        return points
    duty = Duty.constant(temperature_c[moved])
    predicted_d = model.days(duty, measured[moved])
    for index, days in zip(moved, predicted_d, strict=True):
        ratio = float(days / time_d[index])
        points[index] = replace(points[index], predicted_days=days, life_ratio=ratio, dispersion=_error_factor(ratio))
    if model.has_design_life:
        design_d = lives_under(model, duty, measured[moved]).design_days
        for index, days in zip(moved, design_d, strict=True):
            points[index] = replace(points[index], design_ratio=days / time_d[index])
    return points


def _readings_to_compare(natural: Series) -> tuple[Floats, Floats, Floats]:
    """Return the temperatures, times and values of the aged readings. A data logger's many readings are averaged."""
    aged = natural.select(natural.aged)
    if len(aged.value) <= DENSE_TIMES:
        return aged.temperature_c, aged.time_d, aged.value
    pulls = pulls_of(aged)
    return pulls.ovens_c[pulls.oven], pulls.time_d, pulls.mean


def _error_factor(ratio: float) -> float:
    """Return how many times too long or too short a prediction is, from its ratio to the truth."""
    if ratio == 0:
        return math.inf
    return max(ratio, 1 / ratio)


def _median_of_known(ratios: list[float | None]) -> float | None:
    """Return the median of the ratios that are known, or None if none is. A free-form curve gives NaN past its end."""
    known = [ratio for ratio in ratios if ratio is not None and not math.isnan(ratio)]
    return float(np.median(known)) if known else None


def check_of(model: FittedModel, points: list[NaturalPoint]) -> Check:
    """Sum up how well the model predicts the real-time points of one series."""
    time_d = np.array([point.time_d for point in points])
    measured = np.array([point.measured for point in points])
    predicted = np.array([point.predicted for point in points])
    mean_deviation = float((measured - predicted).mean())
    # A point's dispersion is how many times too long or too short its predicted time is.
    error_factors = [point.dispersion for point in points if point.dispersion is not None]
    check = Check(
        life_ratio=_median_of_known([point.life_ratio for point in points]),
        design_ratio=_median_of_known([point.design_ratio for point in points]),
        mean_deviation=mean_deviation,
        points=len(points),
        points_within_2x=sum(factor <= _TOLERATED_FACTOR for factor in error_factors),
        t0_c=_pseudo_equivalent_temperature_c(model, time_d, measured),
    )
    sigma = model.statistics.get("sigma")
    # A lognormal fit's σ is that of the logarithm, so it cannot be compared with a deviation in the table's units.
    if isinstance(sigma, float) and model.statistics.get("errors") != "lognormal":
        return replace(check, sigma=sigma, agrees=int(abs(mean_deviation) < 2 * sigma))
    return check


def _pseudo_equivalent_temperature_c(model: FittedModel, time_d: Floats, measured: Floats) -> float:
    """Return the constant temperature at which the predictions for these times equal the measured values on average.

    It is NaN if there is none between −50 °C and the hottest oven.
    """
    grid_c = np.arange(_COLDEST_PSEUDO_EQUIVALENT_C, model.scope.hottest_c, _PSEUDO_EQUIVALENT_STEP_K)
    predicted = model.value(model.vector, grid_c[:, None], time_d)
    excess_aging = (predicted - measured).mean(axis=1) * model.scope.sign
    first_too_hot = int(np.argmax(excess_aging > 0))
    if first_too_hot == 0:  # either the coldest is too hot already, or none is
        return math.nan
    bracket = slice(first_too_hot - 1, first_too_hot + 1)
    return float(np.interp(0, excess_aging[bracket], grid_c[bracket]))


def score(ratios: list[float], design_ratios: list[float | None]) -> Score:
    """Sum up many series, from each one's ratios of predicted time and of design life to the real time."""
    error_factors = [_error_factor(ratio) for ratio in ratios]
    is_safe = [ratio <= 1 for ratio in design_ratios if ratio is not None]
    return Score(
        series=len(ratios),
        within_2x=sum(factor <= _TOLERATED_FACTOR for factor in error_factors),
        median_factor=float(np.median(error_factors)),
        worst_ratio=max(ratios),
        design_safe=sum(is_safe) if is_safe else None,
        design_median=_median_of_known(design_ratios),
    )


def observed_days(model: FittedModel, natural: Series, temperature_c: float, limit: float) -> float:
    """Return when the real-time readings at this temperature crossed the limit, by linear interpolation, or NaN."""
    is_at_temperature = natural.aged & (np.abs(natural.temperature_c - temperature_c) < AT_TEMPERATURE_WITHIN_K)
    if not is_at_temperature.any():
        return math.nan
    pulls = pulls_of(natural.select(is_at_temperature))
    return interpolated_time_d(pulls.time_d, pulls.mean, limit, model.scope.rising)


def findings(check: Check, measured: bool = True) -> list[Finding]:
    """Return a warning if the predicted times are more than twice the real ones. Times that are too short are safe.

    ``measured`` is false if the values that were compared with are themselves calculated, and not real-time readings.
    """
    ratio = check.life_ratio
    if ratio is None or ratio <= _TOLERATED_FACTOR:
        return []
    is_quoted = ratio < _LARGEST_QUOTED_RATIO
    if measured:
        if is_quoted:
            message = _("Against the aging in real time, the predicted times are typically {ratio:.2g} times too long.")
        else:
            message = _("Against the aging in real time, the predicted times are far too long.")
        advice = _("Rely on the real-time readings, and not on the prediction.")
    else:
        if is_quoted:
            message = _(
                "Against the values that the study compares with, the predicted times are typically {ratio:.2g} times "
                "too long."
            )
        else:
            message = _("Against the values that the study compares with, the predicted times are far too long.")
        advice = _("Those values were not measured either. Plan with the shorter of the two lives.")
    return [codes.NATURAL_DISAGREES("warning", message.format(ratio=ratio), advice)]

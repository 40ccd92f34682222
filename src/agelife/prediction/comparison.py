"""A candidate material against a control: the ratio of their lives, and the relative thermal index."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bounds import linearise
from agelife.fitting.distributions import normal_quantile, student_widening
from agelife.fitting.shared_errors import SharedErrors
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import (
    COLDEST_SEARCHED_C,
    HOTTEST_SEARCHED_C,
    INTERVAL_END_CONFIDENCE,
    Duty,
    Limit,
)

_MOST_DOF = 1e6  # beyond this, Student's t is the normal distribution
_LARGEST_LOG_FACTOR = 300  # keeps the exponential from overflowing


@dataclass(frozen=True)
class ComparedMaterial:
    """One of the two materials that are compared: its fitted model, and its end of life."""

    model: FittedModel
    limit: Limit


@dataclass(frozen=True)
class Interval:
    """An estimate, and the ends of its two-sided 95 % confidence interval."""

    value: float
    lower: float
    upper: float


class _LogLife(NamedTuple):
    """One material's ln(life in days), with its gradient with respect to the parameters of its model."""

    value: float
    gradient: Floats
    model: FittedModel


def life_ratio(candidate: ComparedMaterial, control: ComparedMaterial, duty: Duty, shared_ovens: bool) -> Interval:
    """Return the candidate's life divided by the control's under a duty of one row, with its delta-method interval.

    ``shared_ovens`` says whether the two were aged together, in the same ovens at the same time.
    """
    candidate_life = _log_life(candidate, duty)
    control_life = _log_life(control, duty)
    log_ratio = candidate_life.value - control_life.value
    half_width = _half_width_of_log_ratio(candidate_life, control_life, shared_ovens)
    ratio, lower, upper = np.exp(log_ratio + np.array([0, -half_width, half_width])).tolist()
    return Interval(ratio, lower, upper)


def relative_index_c(
    candidate: ComparedMaterial, control: ComparedMaterial, rating_c: float, shared_ovens: bool
) -> Interval:
    """Return the temperature at which the candidate lasts as long as the control does at its rating, in °C.

    This is the relative thermal index, as in IEC 60216-5. Its interval is that of the ratio of the two lives (delta
    method), turned into temperatures by the candidate's rate law. What cannot be computed is NaN. ``shared_ovens``
    says whether the two were aged together.
    """
    at_rating = Duty.constant([rating_c])
    control_d = float(control.model.days(at_rating, control.limit)[0])
    index_c = candidate.model.estimated_temperature_c(candidate.limit, control_d)
    if not COLDEST_SEARCHED_C < index_c < HOTTEST_SEARCHED_C:
        return Interval(math.nan, math.nan, math.nan)
    candidate_life = _log_life(candidate, Duty.constant([index_c]))
    half_width = _half_width_of_log_ratio(candidate_life, _log_life(control, at_rating), shared_ovens)
    if not math.isfinite(half_width):
        return Interval(index_c, math.nan, math.nan)
    longest_d = control_d * math.exp(min(half_width, _LARGEST_LOG_FACTOR))
    shortest_d = control_d * math.exp(-half_width)
    return Interval(
        value=index_c,
        lower=candidate.model.estimated_temperature_c(candidate.limit, longest_d),
        upper=candidate.model.estimated_temperature_c(candidate.limit, shortest_d),
    )


def _log_life(material: ComparedMaterial, duty: Duty) -> _LogLife:
    """Return a material's ln(life in days) under a duty of one row, and its gradient."""
    model = material.model
    (value,), (gradient,) = linearise(model.log_life(duty, material.limit), model.vector, model.covariance, 1)
    return _LogLife(float(value), gradient, model)


def _half_width_of_log_ratio(candidate: _LogLife, control: _LogLife, shared_ovens: bool) -> float:
    """Return half the width of the 95 % interval of the difference of two log lives, by the delta method.

    The variance is var(candidate) + var(control) − 2·cov(candidate, control). The covariance is 0 unless the materials
    were aged together. With ``shared_ovens`` an oven was off by the same amount for both, so most of its error cancels.
    The result is NaN if either model has no confidence bounds.
    """
    variance = 0.0
    for _value, gradient, model in (candidate, control):
        if model.uncertainty is None:
            return math.nan
        fit_variance = float(gradient @ model.uncertainty.covariance @ gradient)
        widening = student_widening(INTERVAL_END_CONFIDENCE, min(model.uncertainty.dof, _MOST_DOF))
        variance += fit_variance * widening**2
        # Errors that many readings share, those of ovens and specimens, are not in the fit's own covariance.
        if model.shared is not None:
            variance += float(gradient @ model.shared.covariance @ gradient)
    if shared_ovens and candidate.model.shared is not None and control.model.shared is not None:
        candidate_effects = _oven_effects(candidate.gradient, candidate.model.shared)
        control_effects = _oven_effects(control.gradient, control.model.shared)
        common_ovens_c = candidate_effects.keys() & control_effects.keys()
        variance -= 2 * sum(candidate_effects[oven_c] * control_effects[oven_c] for oven_c in common_ovens_c)
    return normal_quantile(INTERVAL_END_CONFIDENCE) * math.sqrt(max(variance, 0))


def _oven_effects(gradient: Floats, shared: SharedErrors) -> dict[float, float]:
    """Return how far one standard deviation of each oven's temperature moves the log life with this gradient.

    ``shared.by_oven`` says how far each parameter (row) moves for each oven (column). The keys of the result are the
    ovens' temperatures, rounded to whole °C so that those of two materials can be matched.
    """
    return dict(zip(np.round(shared.ovens_c).tolist(), gradient @ shared.by_oven, strict=True))

"""A candidate material against a control: the ratio of their lives, and the relative thermal index."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bounds import linearise
from agelife.fitting.distributions import normal_quantile, student_widening
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit

_TWO_SIDED = (1 + CONFIDENCE) / 2


@dataclass(frozen=True)
class Subject:
    model: FittedModel
    limit: Limit

    def log_life(self, duty: Duty) -> tuple[float, Floats]:
        value, gradient = linearise(self.model.log_life(duty, self.limit), self.model.vector, self.model.covariance, 1)
        return float(value[0]), gradient[0]


@dataclass(frozen=True)
class Interval:
    """An estimate, and its two-sided 95 % interval."""

    value: float
    lower: float
    upper: float


def _half_width(pairs: tuple[tuple[FittedModel, Floats], tuple[FittedModel, Floats]]) -> float:
    """Of the difference of two quantities, from each one's derivatives, by the delta method.

    An oven that both materials shared was off by the same amount for both, so most of its error cancels.
    """
    variance, by_oven = 0.0, []
    for model, slope in pairs:
        if model.uncertainty is None:
            return math.nan
        own = float(slope @ model.uncertainty.covariance @ slope)
        variance += own * student_widening(_TWO_SIDED, min(model.uncertainty.dof, 1e6)) ** 2
        if shared := model.shared:
            variance += float(slope @ shared.covariance @ slope)
            by_oven.append(dict(zip(np.round(shared.ovens_c).tolist(), slope @ shared.by_oven, strict=True)))
    if len(by_oven) == 2:
        variance -= 2 * sum(by_oven[0][oven] * by_oven[1][oven] for oven in by_oven[0].keys() & by_oven[1].keys())
    return normal_quantile(_TWO_SIDED) * math.sqrt(max(variance, 0))


def _log_ratio(candidate: Subject, duty: Duty, control: Subject, control_duty: Duty) -> tuple[float, float]:
    (own, own_slope), (other, other_slope) = candidate.log_life(duty), control.log_life(control_duty)
    return own - other, _half_width(((candidate.model, own_slope), (control.model, other_slope)))


def life_ratio(candidate: Subject, control: Subject, duty: Duty) -> Interval:
    log_ratio, width = _log_ratio(candidate, duty, control, duty)
    return Interval(*np.exp(log_ratio + np.array([0, -width, width])).tolist())


def relative_index_c(candidate: Subject, control: Subject, rating_c: float) -> Interval:
    """The temperature at which the candidate lasts as long as the control does at its rating (as in IEC 60216-5)."""
    rated, model = Duty.constant([rating_c]), candidate.model
    days = float(control.model.days(rated, control.limit)[0])
    index_c = float(model.estimate(model.temperature_for(candidate.limit, days), 1)[0])
    if not -199 < index_c < 1499:
        return Interval(math.nan, math.nan, math.nan)
    width = _log_ratio(candidate, Duty.constant([index_c]), control, rated)[1]
    if not math.isfinite(width):
        return Interval(index_c, math.nan, math.nan)
    ends = (model.temperature_for(candidate.limit, days * math.exp(min(side * width, 300))) for side in (1, -1))
    return Interval(index_c, *(float(model.estimate(end, 1)[0]) for end in ends))

"""The longest life that a test can vouch for. No age beyond that of its oldest specimens counts for a design life."""

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.bounds import standard_errors
from agelife.fitting.distributions import normal_quantile
from agelife.prediction.fitted_model import FittedModel, days_from_log
from agelife.prediction.questions import CONFIDENCE, Duty, Limit

_BAND_POINTS = 40


def rate_margin(model: FittedModel, duty: Duty) -> Floats:
    """Return how far the upper 95 % bound of ln(rate) lies above its estimate, under each row of the duty.

    The rate is 1/(days to the middle of the test), and the bound is that of the delta method.
    """
    assert model.design is not None
    log_days_to_middle = model.log_life(duty, Limit(model.design.middle))
    _log_days, standard_error = standard_errors(log_days_to_middle, model.vector, model.covariance, len(duty))
    return normal_quantile(CONFIDENCE) * np.nan_to_num(standard_error)


def tested_days(model: FittedModel, duty: Duty, limit: Limit | Floats, days: Floats) -> Floats:
    """Return the 95 % lower bound of the time in which a part grows as old as the oldest specimens.

    There is one time for each row of the duty. ``limit`` is one limit for all rows, or an array with a value for each.
    ``days`` are the estimated lives. Where they are infinite the curve never reaches the limit, but its confidence band
    may. The age at which it does then counts instead, if that is earlier.
    """
    assert model.design is not None
    middle = Limit(model.design.middle)
    log_ratio = np.full(len(duty), model.design.oldest_log_ratio)
    is_endless = np.isinf(days)
    if isinstance(limit, Limit) and is_endless.any():
        log_ratio[is_endless] = _where_band_meets_limit(model, limit)
    elif not isinstance(limit, Limit):
        log_ratio[is_endless] = [_where_band_meets_limit(model, Limit(value)) for value in limit[is_endless]]
    log_days_to_middle = model.estimate(model.log_life(duty, middle), len(duty))
    return days_from_log(log_days_to_middle + log_ratio - rate_margin(model, duty))


def _where_band_meets_limit(model: FittedModel, limit: Limit) -> float:
    """Return ln(ξ / ξ at the middle of the test) for the first equivalent age ξ at which the band meets the limit.

    The band is the one-sided 95 % bound of the curve (delta method), on the side of the limit. The search runs from
    the middle of the test to the oldest specimens, and gives their age if the band does not meet the limit.
    """
    assert model.design is not None
    middle = Limit(model.design.middle)
    log_ratios = np.linspace(0, model.design.oldest_log_ratio, _BAND_POINTS)

    def distance_past_limit(vectors: Floats, rows: Ints) -> Floats:
        """Return how far the curve is past the limit at the ages ``log_ratios[rows]``. It is negative before it."""
        curve_parameters, _law_parameters = model.split(vectors)
        log_age = model.log_age_at(vectors, middle) + log_ratios[rows, None, None]
        value = model.curve_value(curve_parameters, log_age)
        return model.scope.sign * (value - model.limit_value(vectors, limit))[..., 0]

    distance, standard_error = standard_errors(distance_past_limit, model.vector, model.covariance, len(log_ratios))
    # The running maximum never falls, so interpolation finds the first crossing.
    band_distance = np.maximum.accumulate(distance + normal_quantile(CONFIDENCE) * standard_error)
    return float(np.interp(0, band_distance, log_ratios))

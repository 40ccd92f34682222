"""The design life of a fitted model.

It has two parts: ln(design life) = ln(ξ at the limit / ξ at the middle of the test) − ln(cautious rate), where ξ is the
equivalent age. The curve gives the first part, which is computed here. ``Design`` gives the rate.
"""

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.bounds import standard_errors
from agelife.fitting.distributions import normal_quantile
from agelife.prediction.design import Design
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit

# The furthest value is moved this share of the way back to the middle, since a curve never quite reaches its plateau.
_PLATEAU_CLEARANCE = 1e-6
_BAND_POINTS = 40
_LARGEST_LOG_DAYS = 700  # the exponential overflows a little above this


def design_days(model: FittedModel, duty: Duty, limit: Limit | Floats) -> Floats:
    """Return the design life in days under each row of the duty, for a model that has one.

    ``limit`` is one limit for all rows, or an array with a value of the property for each row.
    """
    assert model.design is not None
    limits = [limit] if isinstance(limit, Limit) else [Limit(value) for value in limit]
    ratios_and_errors = [_log_age_ratio(model, model.design, row_limit) for row_limit in limits]
    log_age_ratio, standard_error = np.array(ratios_and_errors).T
    log_rate = model.design.cautious_log_rate(duty, normal_quantile(CONFIDENCE), standard_error**2)
    return np.asarray(np.exp(np.minimum(log_age_ratio - log_rate, _LARGEST_LOG_DAYS)))


def _log_age_ratio(model: FittedModel, design: Design, limit: Limit) -> tuple[float, float]:
    """Return ln(ξ at the limit / ξ at the middle of the test) and its standard error. ξ is the equivalent age.

    ``design.furthest`` is the curve's value at the age of the oldest specimens, and ``design.middle`` its value at
    the middle of the test, half way there for readings. No age beyond that of the oldest specimens counts: if the test
    stopped short of the limit, their age is used.

    The standard error is that of the delta method for a limit before the middle, and for failure times. Past the middle
    the curve may flatten. A small error of the value is then a very large error of the age, but only upwards. So there
    the standard error is worked back from the age at which the curve's confidence band first meets the limit.
    """
    middle = Limit(design.middle)
    last_tested_value = design.furthest + _PLATEAU_CLEARANCE * (design.middle - design.furthest)
    is_limit_tested = model.scope.sign * (last_tested_value - limit.value) > 0
    tested_limit = limit if is_limit_tested else Limit(last_tested_value)

    def log_ratio_of(vectors: Floats, rows: Ints) -> Floats:
        """Return the log ratio of the two ages for each parameter vector."""
        return (model.log_age_at(vectors, tested_limit) - model.log_age_at(vectors, middle))[..., 0]

    (log_ratio,), (standard_error,) = standard_errors(log_ratio_of, model.vector, model.covariance, 1)
    is_past_middle = 0 < log_ratio < np.inf
    if not is_past_middle or model.scope.of_failures:
        return log_ratio, np.nan_to_num(standard_error)
    z = normal_quantile(CONFIDENCE)
    earliest_log_ratio = _where_band_meets_limit(model, middle, limit, log_ratio, z)
    return log_ratio, (log_ratio - earliest_log_ratio) / z


def _where_band_meets_limit(
    model: FittedModel, middle: Limit, limit: Limit, largest_log_ratio: float, z: float
) -> float:
    """Return ln(ξ / ξ at the middle of the test) for the first equivalent age ξ at which the band meets the limit.

    The confidence band lies ``z`` standard errors (delta method) from the curve, on the side of the limit. The result
    is from 0 to ``largest_log_ratio``.
    """
    log_ratios = np.linspace(0, largest_log_ratio, _BAND_POINTS)

    def distance_past_limit(vectors: Floats, rows: Ints) -> Floats:
        """Return how far the curve is past the limit at the ages ``log_ratios[rows]``. It is negative before it."""
        curve_parameters, _law_parameters = model.split(vectors)
        log_age = model.log_age_at(vectors, middle) + log_ratios[rows, None, None]
        value = model.curve_value(curve_parameters, log_age)
        return model.scope.sign * (value - model.limit_value(vectors, limit))[..., 0]

    distance, standard_error = standard_errors(distance_past_limit, model.vector, model.covariance, len(log_ratios))
    # The running maximum never falls, so interpolation finds the first crossing.
    band_distance = np.maximum.accumulate(distance + z * standard_error)
    return float(np.interp(0, band_distance, log_ratios))

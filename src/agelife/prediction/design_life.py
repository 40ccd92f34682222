"""The design life of a fitted model."""

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.bounds import standard_errors
from agelife.fitting.distributions import normal_quantile
from agelife.prediction.design import Design
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit


def _age_past_middle(model: FittedModel, design: Design, limit: Limit) -> tuple[float, float]:
    """ln(ξ at the limit over ξ at the middle), up to the oldest specimens' age, and its standard error.

    Where the curve flattens, a small doubt about the value is a vast one about the age, but only upwards. So past the
    middle the error comes from where the curve's band first meets the limit.
    """
    sign, middle, z = model.scope.sign, Limit(design.middle), normal_quantile(CONFIDENCE)
    last = design.furthest + 1e-6 * (design.middle - design.furthest)
    own = limit if sign * (last - limit.value) > 0 else Limit(last)

    def past_middle(p: Floats, rows: Ints) -> Floats:
        return (model.log_age_at(p, own) - model.log_age_at(p, middle))[..., 0]

    (log_age,), (error,) = standard_errors(past_middle, model.vector, model.covariance, 1)
    if not 0 < log_age < np.inf or model.scope.of_failures:
        return log_age, np.nan_to_num(error)
    log_ages = np.linspace(0, log_age, 40)

    def beyond_limit(p: Floats, rows: Ints) -> Floats:
        value = model.curve.evaluate(model.split(p)[0], model.log_age_at(p, middle) + log_ages[rows, None, None])[0]
        return sign * (value - limit.value * (p[..., :1] / model.vector[0] if limit.follows_start else 1))[..., 0]

    beyond, errors = standard_errors(beyond_limit, model.vector, model.covariance, len(log_ages))
    return log_age, (log_age - float(np.interp(0, np.maximum.accumulate(beyond + z * errors), log_ages))) / z


def design_days(model: FittedModel, duty: Duty, limit: Limit | Floats) -> Floats:
    """To one limit, or to a value for each row of the duty."""
    assert model.design is not None
    limits = [limit] if isinstance(limit, Limit) else [Limit(value) for value in limit]
    log_age, error = np.array([_age_past_middle(model, model.design, each) for each in limits]).T
    log_rate = model.design.cautious_log_rate(duty, normal_quantile(CONFIDENCE), error**2)
    return np.asarray(np.exp(np.minimum(log_age - log_rate, 700)))

"""The first parts to fail: the age that a share of the parts reaches, and the share that has failed at an age."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.distributions import log_normal_cdf, normal_quantile
from agelife.models.curves import log_days
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.mean_life import mean_lives
from agelife.prediction.questions import CONFIDENCE, Duty, Limit, Lives


def why_no_percentile_lives(model: FittedModel) -> str | None:
    """The reason, if this model cannot tell the first parts to fail from the mean one."""
    start = "The life of a share of the parts rests on the scatter between specimens"
    if model.scope.of_end_points:
        return f"{start}, which one time for each oven cannot show. Give each specimen's time."
    if model.scatter is not None or model.scope.of_failures or model.scope.trend != "clear":
        return None
    if not model.method.startswith(("auto", "global")):
        return f"{start}, which this method does not estimate. Use the default method or the joint fit."
    return f"{start}, and no oven and time has several. Give each specimen's reading, and not their mean."


def _failing(model: FittedModel, limit: Limit, z: Floats) -> tuple[Floats, Floats]:
    """For parts that are z standard deviations worse than the mean one: the curve's value and ln ξ as they fail.

    The scatter of their values and that of their rates add in quadrature.
    """
    assert model.scatter is not None
    value = model.scatter.mean_value(limit.value, float(model.vector[0]), model.scope.sign * z)
    log_age = model.curve.log_age_at(model.split(model.vector)[0], value)
    with np.errstate(all="ignore"):
        earlier = np.abs(model.log_age_at(model.vector, limit) - log_age)
        further = np.nan_to_num(np.hypot(earlier, z * model.scatter.rate_sd) - earlier)
    return value, log_age - np.sign(z) * further


def share_lives(model: FittedModel, duty: Duty, limit: Limit, surviving: float, side: float) -> Lives:
    """The doubt about the mean and that about the scatter add in quadrature (Zou and Donner 2008)."""
    if not 0 < surviving < 1:
        raise InputError(f"surviving is a share of the parts between 0 and 1, such as 0.99, not {surviving}.")
    if cause := why_no_percentile_lives(model):
        raise InputError(cause)
    if model.scope.of_failures:
        return mean_lives(model, duty, Limit(1 - surviving), side)
    if model.scatter is None or not model.gives_life(limit):
        return mean_lives(model, duty, limit, side)
    z = normal_quantile(surviving)
    doubted = model.scatter.widest(CONFIDENCE if z * side < 0 else 1 - CONFIDENCE)
    (value, _), log_ages = _failing(model, limit, np.array([z, z * doubted]))
    if log_ages[0] == -np.inf or not model.scope.lies_ahead(value):  # that many parts are past the limit when new
        zero = np.zeros(len(duty))
        return Lives(zero, zero + (np.nan if side > 0 else 0), zero + (0 if model.design else np.nan))
    mean, bound, design = mean_lives(model, duty, replace(limit, value=value), side)
    if log_ages[0] == np.inf:
        return Lives(mean, bound, design)
    days = mean * np.exp(log_ages[0] - model.log_age_at(model.vector, Limit(value))[0])
    with np.errstate(all="ignore"):
        beyond, below = (np.hypot(np.log(end / mean), np.ptp(log_ages)) for end in (bound, design))
        return Lives(days, days * np.exp(side * beyond), days * np.exp(-below))


def failed_share_at(model: FittedModel, duty: Duty, limit: Limit, time_d: Floats) -> Floats:
    """The share of the parts that is past the limit after each time under one duty."""
    if cause := why_no_percentile_lives(model):
        raise InputError(cause)
    log_age = model.log_rate(duty) + log_days(time_d)
    if not model.gives_life(limit):
        return np.full(len(time_d), np.nan)
    if model.scope.of_failures:
        return model.curve.evaluate(model.split(model.vector)[0], log_age)[0]
    z = np.linspace(8, -8, 3201)
    failing = np.maximum.accumulate(np.nan_to_num(_failing(model, limit, z)[1], neginf=-2e5, posinf=2e5))
    share = np.exp([log_normal_cdf(-each) for each in np.interp(log_age, failing, z)])
    return np.where(model.is_beyond_readings(log_age), np.nan, share)

"""The life of the mean specimen, with its confidence bound and its design life."""

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.design_life import design_days
from agelife.prediction.fitted_model import FittedModel, days_from_log
from agelife.prediction.questions import Duty, Limit, Lives


def mean_lives(model: FittedModel, duty: Duty, limit: Limit | Floats, side: float = -1.0) -> Lives:
    """Return the life of the mean specimen under each row of the duty, with its confidence bound and its design life.

    ``limit`` is one limit for all rows, or an array with a value of the property for each row. The one-sided 95 % bound
    is the lower one for a ``side`` of −1, and the upper one for +1. The design life is never longer than the estimate
    or the bound.
    """
    days = model.days(duty, limit)
    bound_d = _bound_days(model, duty, limit, days, side)
    design_d = np.full(len(duty), np.nan)
    if model.has_design_life and model.gives_life(limit):
        design_d = np.minimum(design_days(model, duty, limit), np.fmin(bound_d, days))
    return Lives(days=days, bound_days=bound_d, design_days=np.where(np.isnan(days), np.nan, design_d))


def _bound_days(model: FittedModel, duty: Duty, limit: Limit | Floats, days: Floats, side: float) -> Floats:
    """Return the lower (``side`` −1) or upper (+1) bound of each estimated life, or NaN where ``days`` is not finite.

    A bound that rounding has put on the wrong side of its estimate is set to the estimate.
    """
    is_finite = np.isfinite(days)
    if not is_finite.any():
        return np.full(len(duty), np.nan)
    log_bound = model.bound(model.log_life(duty, limit), np.full(len(duty), side))
    further_out = np.minimum if side < 0 else np.maximum
    return np.where(is_finite, further_out(days_from_log(log_bound), days), np.nan)

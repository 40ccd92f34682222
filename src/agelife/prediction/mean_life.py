"""The life of the mean specimen, with its confidence bound."""

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.fitted_model import FittedModel, days_from_log
from agelife.prediction.questions import BoundedLives, Duty, Limit
from agelife.prediction.tested_age import tested_days


def mean_lives(model: FittedModel, duty: Duty, limit: Limit | Floats, side: float = -1.0) -> BoundedLives:
    """Return the life of the mean specimen under each row of the duty, with its confidence bound.

    ``limit`` is one limit for all rows, or an array with a value of the property for each row. The one-sided 95 % bound
    is the lower one for a ``side`` of −1, and the upper one for +1.
    """
    days = model.days(duty, limit)
    bound_d = _bound_days(model, duty, limit, days, side)
    tested_bound_d = np.full(len(duty), np.nan)
    has_lower_bounds = side < 0 and model.uncertainty is not None
    if has_lower_bounds and model.has_design_life and model.gives_life(limit):
        tested_bound_d = np.minimum(np.fmin(bound_d, tested_days(model, duty, limit, days)), days)
    return BoundedLives(days=days, bound_days=bound_d, tested_bound_days=tested_bound_d)


def _bound_days(model: FittedModel, duty: Duty, limit: Limit | Floats, days: Floats, side: float) -> Floats:
    """Return the lower (``side`` −1) or upper (+1) bound of each estimated life, or NaN where ``days`` is not finite.

    If another distribution of failure times gives a wider bound, the bound moves there by that distribution's weight.
    A bound that rounding has put on the wrong side of its estimate is set to the estimate.
    """
    is_finite = np.isfinite(days)
    if not is_finite.any():
        return np.full(len(duty), np.nan)
    sides = np.full(len(duty), side)
    further_out = np.minimum if side < 0 else np.maximum
    own_log_bound = model.bound(model.log_life(duty, limit), sides)
    log_bound = own_log_bound
    for weight, rival in model.rivals:
        rival_log_bound = rival.bound(rival.log_life(duty, limit), sides)
        with np.errstate(invalid="ignore"):
            weighted_log_bound = (1 - weight) * own_log_bound + weight * rival_log_bound
        log_bound = further_out(log_bound, np.where(np.isnan(weighted_log_bound), own_log_bound, weighted_log_bound))
    return np.where(is_finite, further_out(days_from_log(log_bound), days), np.nan)

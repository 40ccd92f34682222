"""The life of the mean specimen, with its confidence bound and its design life."""

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.design_life import design_days
from agelife.prediction.fitted_model import FittedModel, days_from_log
from agelife.prediction.questions import Duty, Limit, Lives


def mean_lives(model: FittedModel, duty: Duty, limit: Limit | Floats, side: float = -1.0) -> Lives:
    days = model.days(duty, limit)
    bound, design = np.full((2, len(duty)), np.nan)
    if np.isfinite(days).any():
        bound = days_from_log(model.bound(model.log_life(duty, limit), np.full(len(duty), side)))
        bound = np.where(np.isfinite(days), (np.minimum if side < 0 else np.maximum)(bound, days), np.nan)
    if model.design and model.gives_life(limit):
        design = np.minimum(design_days(model, duty, limit), np.fmin(bound, days))
    return Lives(days, bound, np.where(np.isnan(days), np.nan, design))

"""The thermal index: the temperature at which the life is a chosen number of hours."""

import math

import numpy as np

from agelife.errors import InputError
from agelife.fitting.bounds import Linearised
from agelife.prediction.answers import ThermalIndex, none_if_nan
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty, Limit


def thermal_index_of(fitted: FittedModel, limit: float | None, retention: float | None, hours: float) -> ThermalIndex:
    """The temperature that gives a life of ``hours``. The halving interval is how much hotter halves that life."""
    if not 0 < hours < math.inf:
        raise InputError(f"hours must be a positive number, not {hours}.")
    end, model = fitted.resolve(limit, retention)
    index = model.temperature_for(end, hours / 24)
    index_c = float(model.estimate(index, 1)[0])
    if math.isnan(index_c) or not np.isfinite(model.days(Duty.constant([model.scope.coolest_c]), end)[0]):
        return ThermalIndex(math.nan, None, None, math.nan)
    if isinstance(model.uncertainty, Linearised) and model.design is None:
        lower, upper = _inverted_band(model, end, hours / 24, index_c)
    else:
        lower, upper = model.interval(index, 1)[:, 0]
    halving_c = float(model.estimate(model.temperature_for(end, hours / 48), 1)[0]) - index_c
    return ThermalIndex(index_c, none_if_nan(lower), none_if_nan(upper), halving_c)


def _inverted_band(model: FittedModel, end: Limit, days: float, index_c: float) -> tuple[float, float]:
    """The temperatures at which the band of the line still holds ``days`` (Fieller). They may have no end."""
    offsets = np.geomspace(1e-4, 150, 300)
    ends = []
    for side in (-1, 1):
        duty = Duty.constant(np.clip(index_c + side * offsets, -199, 1499))
        beyond = side * (math.log(days) - model.interval(model.log_life(duty, end), len(duty))[(1 + side) // 2])
        first = int(np.argmax(beyond > 0))
        around = slice(max(first - 1, 0), first + 1)
        ends.append(index_c + side * (np.interp(0, beyond[around], offsets[around]) if beyond[first] > 0 else np.inf))
    return float(ends[0]), float(ends[1])

"""The thermal index: the temperature at which the life is a chosen number of hours."""

import math

import numpy as np

from agelife.errors import InputError
from agelife.fitting.bounds import Linearised
from agelife.prediction.answers import ThermalIndex, none_if_nan
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import COLDEST_SEARCHED_C, HOTTEST_SEARCHED_C, Duty, Limit
from agelife.translation import _
from agelife.units import HOURS_PER_DAY

# The distances from the index, in K, at which the ends of its interval are looked for.
_SEARCH_OFFSETS_K = np.geomspace(1e-4, 150, 300)


def thermal_index_of(fitted: FittedModel, limit: float | None, retention: float | None, hours: float) -> ThermalIndex:
    """Return the temperature at which the life is ``hours``, with its 95 % interval and its halving interval.

    The end of life is a ``limit`` in the table's units, or a ``retention``, which is a share of the unaged value. The
    halving interval is the rise of temperature that halves the life.
    """
    if not 0 < hours < math.inf:
        raise InputError(_("hours must be a positive number, not {hours}.").format(hours=hours))
    days = hours / HOURS_PER_DAY
    resolved_limit, model = fitted.resolve(limit, retention)
    index_c = model.estimated_temperature_c(resolved_limit, days)
    if math.isnan(index_c) or not _has_finite_life(model, resolved_limit):
        return ThermalIndex(ti_c=math.nan, lower_c=None, upper_c=None, hic_c=math.nan)

    # A fit with delta-method bounds and no design life, such as a two-stage method's line, gets Fieller's interval.
    is_regression_line = isinstance(model.uncertainty, Linearised) and not model.has_design_life
    if is_regression_line:
        lower_c = _fieller_end_c(model, resolved_limit, days, index_c, side=-1)
        upper_c = _fieller_end_c(model, resolved_limit, days, index_c, side=1)
    else:
        (lower_c,), (upper_c,) = model.interval(model.temperature_for(resolved_limit, days), 1)
    halving_k = model.estimated_temperature_c(resolved_limit, days / 2) - index_c
    return ThermalIndex(ti_c=index_c, lower_c=none_if_nan(lower_c), upper_c=none_if_nan(upper_c), hic_c=halving_k)


def _has_finite_life(model: FittedModel, limit: Limit) -> bool:
    """Return whether the model gives a finite life to the limit, as judged at its coolest oven."""
    (days,) = model.days(Duty.constant([model.scope.coolest_c]), limit)
    return math.isfinite(days)


def _fieller_end_c(model: FittedModel, limit: Limit, days: float, index_c: float, side: int) -> float:
    """Return the lower (``side`` −1) or upper (+1) end of the thermal index's interval, by Fieller's method.

    The interval holds the temperatures around ``index_c`` at which the 95 % band of the life still includes ``days``.
    With few ovens the band may include it at all temperatures on one side. That end is then infinite.
    """
    duty = Duty.constant(np.clip(index_c + side * _SEARCH_OFFSETS_K, COLDEST_SEARCHED_C, HOTTEST_SEARCHED_C))
    lower_log_life, upper_log_life = model.interval(model.log_life(duty, limit), len(duty))
    # The life is longer on the cold side, so there it is the band's lower edge that passes the chosen life.
    edge_log_life = lower_log_life if side < 0 else upper_log_life
    distance_outside = side * (math.log(days) - edge_log_life)
    is_outside = distance_outside > 0
    if not is_outside.any():
        return side * math.inf
    first_outside = int(np.argmax(is_outside))
    crossing = slice(max(first_outside - 1, 0), first_outside + 1)
    offset_k = np.interp(0, distance_outside[crossing], _SEARCH_OFFSETS_K[crossing])
    return float(index_c + side * offset_k)

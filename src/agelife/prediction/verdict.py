"""The verdict on a required life, and the highest temperature at which the requirement is met."""

import math
from typing import Literal

import numpy as np

from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit

Verdict = Literal["shown", "not_shown", "fails"]
WORST_FIRST: tuple[str, ...] = ("fails", "not_shown", "shown")

_COLDEST_C = -40.0
_GRID_POINTS = 12
_GRID_ROUNDS = 2
_NO_LIFE_LOG_RATIO = -1e9  # an unknown design life counts as far too short


def verdict_on(required_d: float, design_d: float, upper_d: float, has_no_critical_finding: bool) -> Verdict:
    """Return whether a required life is shown, fails, or is neither ("not_shown").

    It is shown if the design life reaches it. It fails if even ``upper_d``, the upper confidence bound of the life, is
    shorter. A life with a critical finding proves nothing either way.
    """
    if not has_no_critical_finding:
        return "not_shown"
    if design_d >= required_d:
        return "shown"
    if upper_d < required_d:
        return "fails"
    return "not_shown"


def shown_up_to_c(model: FittedModel, limit: Limit, surviving: float | None, required_d: float) -> float:
    """Return the highest constant temperature at which the design life reaches the requirement, rounded down to 0.1 K.

    It is at most that of the hottest oven, and NaN if not even −40 °C is cold enough. ``surviving`` is the share of the
    parts that must last, or None for the mean specimen. A coarse grid brackets the temperature, a finer grid narrows
    the bracket, and ln(design life) is interpolated in it.
    """
    low_c = _COLDEST_C
    high_c = model.scope.hottest_c
    for _round in range(_GRID_ROUNDS):
        grid_c = np.linspace(low_c, high_c, _GRID_POINTS)
        with np.errstate(divide="ignore"):
            design_d = lives_under(model, Duty.constant(grid_c), limit, surviving).design_days
            log_ratio = np.log(design_d / required_d)
        is_shown = log_ratio >= 0
        if is_shown.all():
            return high_c
        first_too_hot = int(np.argmin(is_shown))
        if first_too_hot == 0:
            return math.nan
        bracket = slice(first_too_hot - 1, first_too_hot + 1)
        low_c, high_c = grid_c[bracket]
    log_shortfall = -np.nan_to_num(log_ratio[bracket], nan=_NO_LIFE_LOG_RATIO)
    highest_c = np.interp(0, log_shortfall, (low_c, high_c))
    return math.floor(10 * highest_c) / 10

"""Will it last? A life against a required one."""

import math
from typing import Literal

import numpy as np

from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit

Verdict = Literal["shown", "not_shown", "fails"]
WORST_FIRST: tuple[str, ...] = ("fails", "not_shown", "shown")
_COLDEST_C = -40.0


def verdict_on(required_d: float, design_d: float, upper_d: float, is_sound: bool) -> Verdict:
    """A life that a critical finding stands against shows nothing, and rules nothing out."""
    if is_sound and design_d >= required_d:
        return "shown"
    return "fails" if is_sound and upper_d < required_d else "not_shown"


def shown_up_to_c(model: FittedModel, limit: Limit, surviving: float | None, required_d: float) -> float:
    """The highest constant temperature at which the design life reaches the requirement, rounded down to 0.1 K.

    It is the hottest oven's at most, and NaN where not even −40 °C will do.
    """
    low_c, high_c = _COLDEST_C, model.scope.hottest_c
    for _ in range(2):
        grid_c = np.linspace(low_c, high_c, 12)
        with np.errstate(divide="ignore"):
            spare = np.log(lives_under(model, Duty.constant(grid_c), limit, surviving)[2] / required_d)
        first = int(np.argmin(np.append(spare >= 0, False)))  # the coolest that falls short
        if first in (0, len(grid_c)):
            return high_c if first else math.nan
        low_c, high_c = grid_c[first - 1 : first + 1]
    return math.floor(10 * np.interp(0, -np.nan_to_num(spare[first - 1 : first + 1], nan=-1e9), (low_c, high_c))) / 10

"""Find when a run of points crosses a level."""

import math

import numpy as np

from agelife.arrays import Floats


def interpolated_time_d(time_d: Floats, value: Floats, level: float, rising: bool) -> float:
    """Return the time in days at which straight lines between the points first reach ``level``.

    The points are in order of time, and ``rising`` tells whether aging raises the value. The result is NaN if the first
    point is already past the level, or if no point reaches it.
    """
    past_level = value - level if rising else level - value
    if past_level[0] == 0:
        return float(time_d[0])
    has_reached = past_level >= 0
    if has_reached[0] or not has_reached.any():
        return math.nan
    first_past = int(has_reached.argmax())
    around_crossing = slice(first_past - 1, first_past + 1)
    return float(np.interp(0, past_level[around_crossing], time_d[around_crossing]))

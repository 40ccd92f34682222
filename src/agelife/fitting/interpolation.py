"""When a run of points crosses a level."""

import math

import numpy as np

from agelife.arrays import Floats


def interpolated_time_d(time_d: Floats, value: Floats, level: float, rising: bool) -> float:
    """The first crossing of straight lines between the points. NaN if they start past the level or stop short."""
    past = (value - level) * (1 if rising else -1)
    after = int(np.argmax(past >= 0))
    if after == 0:
        return float(time_d[0]) if past[0] == 0 else math.nan
    return float(np.interp(0, past[after - 1 : after + 1], time_d[after - 1 : after + 1]))

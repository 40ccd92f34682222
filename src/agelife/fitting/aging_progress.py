"""How far each oven's specimens have aged."""

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.evidence import ramp
from agelife.fitting.pulls import Pulls

# An oven counts in full once it has gone this share of the way that the furthest oven went, and not at all below that.
AGED, IDLE = 0.25, 0.10
_LEAST_WEIGHT = 0.3  # of the two ovens that aged most, without which there would be no line


def aging_progress(pulls: Pulls, change: Floats) -> Floats:
    """The fitted change in each oven, over the largest in any. A step is credited with the change during that step."""
    ends = np.array([np.abs(change[(pulls.oven == i) & (pulls.time_d > 0)]).max() for i in range(len(pulls.ovens_c))])
    if pulls.exposure_d is not None:
        order = np.argsort(ends)
        ends[order] = np.diff(ends[order], prepend=0)
    return np.asarray(np.nan_to_num(ends / (ends.max() + 1e-300), nan=1))


def aging_weights(shares: Floats) -> Floats:
    trust, most_aged = np.array([ramp(share, IDLE, AGED) for share in shares]), np.argsort(shares)[-2:]
    trust[most_aged] = np.maximum(trust[most_aged], _LEAST_WEIGHT)
    return trust


def coolest_aged_c(ovens_c: Floats, trust: Floats) -> float:
    """The coolest oven that has aged. One that has aged a little draws it down in part."""
    reached = np.maximum.accumulate(np.append(trust[:-1], 1))
    return float(np.diff(reached, prepend=0) @ ovens_c)

"""Measure how far each oven's specimens have aged, and give less weight to an oven in which they have hardly aged."""

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.evidence import ramp
from agelife.fitting.pulls import Pulls

# An oven's progress is its change as a share of the largest change in any oven.
AGED_PROGRESS = 0.25  # From this progress on, an oven has its full weight.
IDLE_PROGRESS = 0.10  # Up to this progress, an oven has no weight.
# An Arrhenius line needs two ovens, so the two that aged most keep at least this weight.
_LEAST_WEIGHT = 0.3


def aging_progress(pulls: Pulls, change: Floats) -> Floats:
    """Return each oven's progress: its largest fitted change, as a share of the largest change in any oven.

    ``change`` is the fitted value of each pull minus the curve's start. In a step-stress test, an oven's change is
    only the part that took place during its step.
    """
    is_aged = pulls.time_d > 0
    oven_change = np.array([np.abs(change[is_aged & (pulls.oven == oven)]).max() for oven in range(len(pulls.ovens_c))])
    if pulls.exposure_d is not None:  # a step-stress test
        step_order = np.argsort(oven_change)
        oven_change[step_order] = np.diff(oven_change[step_order], prepend=0)
    progress = oven_change / (oven_change.max() + 1e-300)
    return np.asarray(np.nan_to_num(progress, nan=1))


def aging_weights(progress: Floats) -> Floats:
    """Return each oven's weight, from 0 for an idle oven to 1 for one that has aged, given ``aging_progress``."""
    weights = np.array([ramp(oven_progress, IDLE_PROGRESS, AGED_PROGRESS) for oven_progress in progress])
    two_most_aged = np.argsort(progress)[-2:]
    weights[two_most_aged] = np.maximum(weights[two_most_aged], _LEAST_WEIGHT)
    return weights


def coolest_aged_c(ovens_c: Floats, oven_weight: Floats) -> float:
    """Return the temperature of the coolest oven that has aged, in °C.

    ``ovens_c`` is in rising order, and ``oven_weight`` is from 0 to 1. The result is a weighted mean, so an oven with
    a weight of 0.4 lowers it by 40 % of the way to that oven. The hottest oven always counts as aged. The result is
    rounded to 0.1 K, since it is printed in the formula of the design life.
    """
    largest_weight_so_far = np.maximum.accumulate(np.append(oven_weight[:-1], 1))
    share_of_oven = np.diff(largest_weight_so_far, prepend=0)
    return round(float(share_of_oven @ ovens_c), 1)

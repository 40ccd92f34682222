"""Turn statistical evidence into a weight from 0 to 1.

A weight takes the place of a yes or a no, so that a small change of the data makes only a small change of a result.
"""

import math

import numpy as np

from agelife.arrays import Floats

# An alternative is dropped when its weight is below this share of the largest weight.
_NEGLIGIBLE_SHARE = 0.05


def ramp(x: float, none: float, full: float) -> float:
    """Return a weight that goes linearly from 0 at ``x = none`` to 1 at ``x = full``, and is constant beyond them."""
    return min(max((x - none) / (full - none), 0.0), 1.0)


def significance_weight(p: float, level: float) -> float:
    """Return the weight of a test result with the p value ``p``, at the significance level ``level``.

    The weight is linear in lg p. It is 0 at ten times the level, a half at the level, and 1 at a tenth of the level.
    """
    decades_above_level = math.log10(max(p, 1e-300) / level)
    return ramp(decades_above_level, none=1, full=-1)


def posterior_weights(log_odds: Floats) -> Floats:
    """Return the weights of alternatives for Bayesian model averaging. They add up to 1.

    ``log_odds`` holds ln(prior × likelihood) of each alternative, up to a common constant. A negligible alternative
    gets the weight 0. The same small amount is taken from every weight, so that none drops to 0 with a jump.
    """
    odds = np.exp(log_odds - log_odds.max())
    probabilities = odds / odds.sum()
    weights = np.maximum(probabilities - _NEGLIGIBLE_SHARE * probabilities.max(), 0)
    return np.asarray(weights / weights.sum())

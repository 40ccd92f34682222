"""Evidence as a weight from 0 to 1, so that a small change of the data makes a small change of a result."""

import math

import numpy as np

from agelife.arrays import Floats

# An alternative with less weight than this is dropped, and the rest give up as much, so that none vanishes with a jump.
NEGLIGIBLE = 0.05


def ramp(x: float, none: float, full: float) -> float:
    """0 at ``none``, 1 at ``full``, and straight between."""
    return min(max((x - none) / (full - none), 0.0), 1.0)


def significance_weight(p: float, level: float) -> float:
    """A half at the significance level, 1 at a tenth of it and 0 at ten times it."""
    return ramp(math.log10(max(p, 1e-300) / level), 1, -1)


def posterior_weights(log_odds: Floats) -> Floats:
    """The weights of alternatives from the logarithm of prior times likelihood."""
    odds = np.exp(log_odds - log_odds.max())
    weights = odds / odds.sum()
    kept = np.maximum(weights - NEGLIGIBLE * weights.max(), 0)
    return np.asarray(kept / kept.sum())

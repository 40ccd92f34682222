"""Let censored readings, such as <150, enter a fit by least squares. The model is Tobin's (1958).

Each censored reading is replaced by a working value and a weight, which give the same slope and curvature of the
log-likelihood at the fitted value. Refitting until they settle is Newton's method for the censored likelihood.

SciPy is imported inside the functions, because it is slow to load and most tables have no censored reading.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints

_SIGMA_STEPS = 50
_SIGMA_TOLERANCE = 1e-6
# σ is not sought below this share of the readings' range.
_SMALLEST_RELATIVE_SIGMA = 1e-9


@dataclass(frozen=True)
class WorkingReadings:
    """Plain readings that stand for a set with censored ones, in the next fit by least squares."""

    value: Floats  # the reading itself, or the working value of a censored one
    reading_weight: Floats  # the share of a plain reading's information that each one holds
    sigma: float  # the most likely standard deviation of a reading whose relative variance is 1
    log_likelihood: float  # of the real readings, at the current fit


def working_readings(
    y: Floats, censored: Ints, fitted: Floats, spread: Floats, reading_weight: Floats
) -> WorkingReadings:
    """Return the working values and weights at the current fit, for normal errors whose σ is the most likely one.

    Parameters
    ----------
    y : array (readings,)
        The readings, or their logarithms for lognormal errors. A censored one has its threshold: 150 for <150.
    censored : array (readings,)
        −1 where the true value lies below ``y``, +1 where it lies above, and 0 for a plain reading.
    fitted : array (readings,)
        The fitted value of each reading, on the scale of ``y``.
    spread : array (readings,)
        The relative variance: a reading's error has the variance σ²·spread.
    reading_weight : array (readings,)
        How much each reading counts, from 0 to 1.
    """
    from scipy.special import log_ndtr

    is_censored = censored != 0
    is_plain = ~is_censored
    residuals = (y - fitted) / np.sqrt(spread)
    plain_ss = reading_weight[is_plain] @ residuals[is_plain] ** 2
    plain_count = reading_weight[is_plain].sum()
    # How far each fitted value lies past its threshold, towards the side on which the true value is known to be.
    margin = (-censored * residuals)[is_censored]
    censored_weight = reading_weight[is_censored]
    sigma = _most_likely_sigma(
        plain_ss,
        plain_count,
        margin,
        censored_weight,
        total_count=reading_weight.sum(),
        smallest_sigma=_SMALLEST_RELATIVE_SIGMA * float(np.ptp(y)),
    )

    # A censored reading adds ln Φ(z) to ln L. Its slope in z is the inverse Mills ratio m = φ(z)/Φ(z), and its
    # curvature is −m·(m + z).
    z = margin / sigma
    mills = _inverse_mills_ratio(z)
    information = np.ones(len(y))
    information[is_censored] = np.clip(mills * (mills + z), 1e-9, 1)
    newton_step = censored[is_censored] * sigma * np.sqrt(spread[is_censored]) / np.maximum(mills + z, 1e-9)
    value = y.copy()
    value[is_censored] = fitted[is_censored] + newton_step

    log_normalisation = plain_count * math.log(sigma * math.sqrt(2 * math.pi))
    log_likelihood = censored_weight @ log_ndtr(z) - plain_ss / sigma**2 / 2 - log_normalisation
    return WorkingReadings(value, reading_weight * information, sigma, float(log_likelihood))


def _inverse_mills_ratio(z: Floats) -> Floats:
    """Return φ(z)/Φ(z), the standard normal density over its distribution function, without underflow in the tail."""
    from scipy.special import log_ndtr

    return np.asarray(np.exp(-(z**2 + math.log(2 * math.pi)) / 2 - log_ndtr(z)))


def _most_likely_sigma(
    plain_ss: float,
    plain_count: float,
    margin: Floats,
    censored_weight: Floats,
    total_count: float,
    smallest_sigma: float,
) -> float:
    """Return the maximum-likelihood σ of plain and censored readings, by expectation–maximisation.

    ``plain_ss`` is the weighted sum of squares of the plain readings' residuals. The counts are sums of weights, of the
    plain readings and of all. ``margin`` is how far the fit lies past each censored reading's threshold, on the side of
    the true value. The search ends early if σ falls below ``smallest_sigma``.
    """
    next_sigma = math.sqrt(plain_ss / plain_count) + smallest_sigma
    for _ in range(_SIGMA_STEPS):
        sigma = next_sigma
        z = margin / sigma
        # The expected square of a censored reading's error is σ²·(1 − z·φ(z)/Φ(z)).
        censored_ss = (sigma**2 * censored_weight) @ (1 - z * _inverse_mills_ratio(z))
        next_sigma = math.sqrt((plain_ss + censored_ss) / total_count + 1e-300)
        if abs(next_sigma - sigma) < _SIGMA_TOLERANCE * next_sigma or next_sigma < smallest_sigma:
            break
    return sigma

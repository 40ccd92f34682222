"""Readings that are only bounds, such as <150, in a fit by least squares (Tobin 1958).

Each is replaced by a working value and a weight that give the same slope and curvature of the log-likelihood at the
fitted value. Refitting until they settle is Newton's method for the censored likelihood.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints


@dataclass(frozen=True)
class WorkingReadings:
    """``reading_weight`` is the share of a plain reading's information that each one carries."""

    value: Floats
    reading_weight: Floats
    sigma: float
    log_likelihood: float


def working_readings(
    y: Floats, censored: Ints, fitted: Floats, spread: Floats, reading_weight: Floats
) -> WorkingReadings:
    """For normal errors of variance σ²·``spread``, with σ at its most likely value."""
    from scipy.special import log_ndtr

    plain, miss = censored == 0, (y - fitted) / np.sqrt(spread)
    beyond = (-censored * miss)[~plain]  # how far the fit lies on the side that the bound allows
    squares, count = reading_weight[plain] @ miss[plain] ** 2, reading_weight[plain].sum()
    sigma = math.sqrt(squares / count) + 1e-9 * float(np.ptp(y))
    for _ in range(50):
        z = beyond / sigma
        hazard = np.exp(-(z**2 + math.log(2 * math.pi)) / 2 - log_ndtr(z))
        # The step of expectation–maximisation: E[e²] of a censored error is σ²·(1 − z·hazard).
        last, sigma = (
            sigma,
            math.sqrt((squares + sigma**2 * reading_weight[~plain] @ (1 - z * hazard)) / reading_weight.sum() + 1e-300),
        )
        if abs(sigma - last) < 1e-6 * sigma or sigma < 1e-9 * np.ptp(y):
            break
    value, share = y.copy(), np.ones(len(y))
    share[~plain] = np.clip(hazard * (hazard + z), 1e-9, 1)
    value[~plain] = fitted[~plain] + censored[~plain] * last * np.sqrt(spread[~plain]) / np.maximum(hazard + z, 1e-9)
    log_likelihood = (
        reading_weight[~plain] @ log_ndtr(z) - squares / last**2 / 2 - count * math.log(last * math.sqrt(2 * math.pi))
    )
    return WorkingReadings(value, reading_weight * share, last, float(log_likelihood))

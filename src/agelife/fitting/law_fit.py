"""A rate law fitted to shift factors: the second stage of the two-stage methods."""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.solver import inverse_information, solve
from agelife.fitting.starts import law_parameter_ranges
from agelife.models.rate_laws import RateLaw


@dataclass(frozen=True, eq=False)
class LawFit:
    law: RateLaw
    temperature_c: Floats
    parameters: Floats
    covariance: Floats
    variance: float  # of ln a about the law
    dof: int
    r: float  # fitted against observed ln a
    r_factors: float  # fitted against observed a


def _correlation(a: Floats, b: Floats) -> float:
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) > 0 and np.ptp(b) > 0 else 0.0


def fit_law(law: RateLaw, temperature_c: Floats, log_shift: Floats, n: float | None = None) -> LawFit:
    """Least squares on ln a, with a free intercept. ``n`` holds the exponent of the modified Arrhenius law."""
    guess, lower, upper = law_parameter_ranges(law)
    lower[0], upper[0] = -np.inf, np.inf
    if n is not None and "n" in law.parameters:
        guess[-1] = lower[-1] = upper[-1] = n
    free = lower < upper

    def residuals(values: Floats, rows: Ints) -> tuple[Floats, Floats]:
        p = np.tile(guess, (len(values), 1))
        p[:, free] = values
        fitted, gradient = law.evaluate(p, temperature_c)
        return fitted - log_shift, np.stack([np.broadcast_to(g, fitted.shape) for g in gradient], axis=1)[:, free]

    found = solve(residuals, guess[None, free], lower[free], upper[free], tolerance=1e-20, steps=500)
    guess[free] = found.parameters[0]
    misses, jacobian = residuals(found.parameters, np.arange(1))
    dof = len(log_shift) - int(free.sum())
    variance = float(found.rss[0]) / dof if dof > 0 else np.nan
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = variance * inverse_information(jacobian[0])
    fitted = misses[0] + log_shift
    return LawFit(
        law,
        temperature_c,
        guess,
        covariance,
        variance,
        dof,
        _correlation(fitted, log_shift),
        _correlation(np.exp(fitted), np.exp(log_shift)),
    )

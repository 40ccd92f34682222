"""Fit a rate law to shift factors. This is the second stage of the two-stage methods."""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.solver import inverse_information, solve
from agelife.fitting.starts import law_parameter_ranges
from agelife.models.parameter_vectors import LOG_A0_INDEX
from agelife.models.rate_laws import RateLaw


@dataclass(frozen=True, eq=False)
class LawFit:
    """A rate law that was fitted to the shift factors a of the ovens."""

    law: RateLaw
    temperature_c: Floats  # of the ovens
    parameters: Floats  # the law's fitted vector
    covariance: Floats  # of that vector; 0 for a parameter that is held
    variance: float  # of ln a about the law; NaN without degrees of freedom
    dof: int  # the number of ovens less the number of free parameters
    r: float  # the correlation of the fitted with the observed ln a
    r_factors: float  # the correlation of the fitted with the observed a


def _correlation(fitted: Floats, observed: Floats) -> float:
    """Return Pearson's correlation coefficient, or 0 if either set of values is constant."""
    if np.ptp(fitted) > 0 and np.ptp(observed) > 0:
        return float(np.corrcoef(fitted, observed)[0, 1])
    return 0.0


def fit_law(law: RateLaw, temperature_c: Floats, log_shift: Floats, n: float | None = None) -> LawFit:
    """Fit a rate law by unweighted least squares on ln a, with a free intercept ln a₀.

    Parameters
    ----------
    law : RateLaw
        The law to fit.
    temperature_c : array (ovens,)
        The temperature of each oven, in °C.
    log_shift : array (ovens,)
        The observed ln a of each oven.
    n : float, optional
        The value at which to hold the exponent of the modified Arrhenius law. Other laws ignore it.
    """
    guess, lower, upper = law_parameter_ranges(law)
    lower[LOG_A0_INDEX] = -np.inf
    upper[LOG_A0_INDEX] = np.inf
    if n is not None and "n" in law.parameters:
        n_index = law.parameters.index("n")
        guess[n_index] = lower[n_index] = upper[n_index] = n
    free = lower < upper

    def residuals_and_jacobian(free_values: Floats, fits: Ints) -> tuple[Floats, Floats]:
        """Return the fitted minus the observed ln a (fits, ovens), and its Jacobian (fits, free, ovens)."""
        vectors = np.tile(guess, (len(free_values), 1))
        vectors[:, free] = free_values
        fitted, gradient = law.evaluate(vectors, temperature_c)
        jacobian = np.stack([np.broadcast_to(derivative, fitted.shape) for derivative in gradient], axis=1)
        return fitted - log_shift, jacobian[:, free]

    # The solver works on batches of fits, and this is a batch of one.
    solution = solve(residuals_and_jacobian, guess[None, free], lower[free], upper[free], tolerance=1e-20, steps=500)
    (fitted_minus_observed,), (jacobian,) = residuals_and_jacobian(solution.parameters, np.arange(1))
    vector = guess.copy()
    vector[free] = solution.parameters[0]

    dof = len(log_shift) - int(free.sum())
    variance = float(solution.rss[0]) / dof if dof > 0 else np.nan
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = variance * inverse_information(jacobian)
    fitted_log_shift = fitted_minus_observed + log_shift
    return LawFit(
        law=law,
        temperature_c=temperature_c,
        parameters=vector,
        covariance=covariance,
        variance=variance,
        dof=dof,
        r=_correlation(fitted_log_shift, log_shift),
        r_factors=_correlation(np.exp(fitted_log_shift), np.exp(log_shift)),
    )

"""Maximum likelihood with a batch effect, and the error variance that confidence bounds use.

The model is y = curve(ξ) + b + e. The specimens of one pull share the batch effect b, and each has its own error e.
With the variance ratio λ = var(b)/var(e), the mean of a pull of n specimens has the weight n/(1 + n·λ). For N specimens
in all, and with var(e) at its most likely value S/N,

    −2·ln L = N·ln(2π·S/N) + Σ ln(1 + n·λ) + N,

where S = (sum of squares within pulls) + Σ weight·(residual of the pull's mean)².
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.evidence import ramp
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls

# The customary level for pooling lack of fit with pure error. It is lax because a missed batch effect costs coverage.
_POOLING_P = 0.25

# The search for the variance ratio λ.
_GRID_POINTS = 41
_GRID_REFINEMENTS = 5
_ALTERNATIONS = 30
_RATIO_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Likelihood:
    """A fit with its likelihood and its two sources of scatter."""

    problem: Problem
    log_likelihood: float
    sigma: float  # the standard deviation of one specimen, batch effect included
    batch_correlation: float  # the correlation between two specimens of one pull, λ/(1 + λ)
    ratio: float  # λ, the variance of the batch effect over that of a specimen's own error


class ErrorVariance(NamedTuple):
    """An estimate of the variance of a pull's mean that has a weight of 1, and its degrees of freedom."""

    variance: float
    dof: float


def has_replicates(pulls: Pulls) -> bool:
    """Return whether the scatter within pulls can be estimated: some pull has several readings, and they differ."""
    rounding_noise = 1e-20 * float(np.ptp(pulls.mean)) ** 2
    return pulls.within_dof >= 1 and pulls.within_ss > rounding_noise


def maximise_likelihood(problem: Problem, batch_effect: bool = True) -> Likelihood:
    """Return the maximum-likelihood fit, found by fitting the variance ratio λ and the curve in turn.

    ``problem`` must already be fitted with the pulls' own weights, which is the fit for λ = 0. λ stays 0 without
    ``batch_effect``, or without replicates to estimate it from.
    """
    pulls = problem.pulls
    ratio = 0.0
    if not (batch_effect and has_replicates(pulls)):
        return likelihood_of(problem, ratio)
    for _ in range(_ALTERNATIONS):
        previous_ratio = ratio
        ratio = _most_likely_ratio(pulls, problem.residuals)
        if abs(ratio - previous_ratio) <= _RATIO_TOLERANCE * ratio:
            break
        problem = replace(problem, weight=pulls.weight / (1 + pulls.count * ratio)).fitted()
    return likelihood_of(problem, ratio)


def likelihood_of(problem: Problem, ratio: float) -> Likelihood:
    """Return the likelihood of a fit as it stands, for a given ``ratio`` of batch variance to specimen variance."""
    pulls = problem.pulls
    (deviance,) = _deviance(pulls, problem.residuals, np.array([ratio]))
    log_likelihood = -0.5 * float(deviance)
    if pulls.lognormal:
        # Subtracting Σ ln y turns the density of ln y into that of y, so that it compares with normal errors.
        log_likelihood -= float(pulls.count @ pulls.mean)
    specimen_variance = (pulls.within_ss + problem.rss) / pulls.count.sum()
    return Likelihood(
        problem=problem,
        log_likelihood=log_likelihood,
        sigma=float(np.sqrt(specimen_variance * (1 + ratio))),
        batch_correlation=ratio / (1 + ratio),
        ratio=ratio,
    )


def _deviance(pulls: Pulls, residuals: Floats, ratios: Floats) -> Floats:
    """Return −2·ln L for each of the variance ratios λ, given the residuals of the pulls' means."""
    # The factor by which the batch effect raises the variance of each mean, with the shape (ratios, pulls).
    inflation = 1 + pulls.count * ratios[:, None]
    specimens = pulls.count.sum()
    between_ss = (pulls.weight * residuals**2 / inflation).sum(axis=1)
    total_ss = pulls.within_ss + between_ss + 1e-300
    return np.asarray(specimens * (np.log(2 * np.pi * total_ss / specimens) + 1) + np.log(inflation).sum(axis=1))


def _most_likely_ratio(pulls: Pulls, residuals: Floats) -> float:
    """Return the variance ratio λ that makes these residuals of the pulls' means most likely.

    It is sought on a grid that zooms in, because the maximum is often at exactly 0, which a root finder would not find.
    """
    grid = np.concatenate([[0], np.logspace(-4, 6, _GRID_POINTS)])
    for _ in range(_GRID_REFINEMENTS):
        best = int(_deviance(pulls, residuals, grid).argmin())
        ratio = float(grid[best])
        if ratio == 0:
            break
        below = grid[max(best - 1, 0)]
        above = grid[min(best + 1, len(grid) - 1)]
        grid = np.linspace(below, above, _GRID_POINTS)
    return ratio


def lack_of_fit_p(problem: Problem) -> float:
    """Return the p value of the lack-of-fit F test. The pulls must have replicates.

    F is the mean square of the pulls about the curve, over that of the specimens about their pulls' means.
    """
    pulls = problem.pulls
    squared_residuals = np.where(problem.weight > 0, problem.residuals**2, 0.0)
    between_mean_square = float(pulls.weight @ squared_residuals) / max(problem.dof, 1)
    f = between_mean_square * pulls.within_dof / pulls.within_ss
    return f_test_p_value(f, problem.dof, pulls.within_dof)


def error_variance(problem: Problem, batch_effect: bool = True) -> ErrorVariance:
    """Return the variance of a pull's mean of weight 1, and its degrees of freedom.

    The scatter within pulls is pooled with that between them, unless ``batch_effect`` is allowed and the lack-of-fit F
    test has p < 0.25. Pulls then scatter more than their specimens explain, so each is one observation, however many
    specimens it holds. Counting the specimens would give bounds that are far too tight.
    """
    if not has_replicates(problem.pulls):
        return _variance_between_pulls(problem)
    if batch_effect and lack_of_fit_p(problem) < _POOLING_P:
        return _variance_between_pulls(problem)
    return _pooled_variance(problem)


def blended_error_variance(problem: Problem) -> ErrorVariance:
    """Return the variance of a pull's mean of weight 1, and its degrees of freedom, without a jump at any p value.

    The estimate moves from the pooled variance to the larger variance between pulls as the p value of the lack-of-fit F
    test falls from 0.5 to 0.125.
    """
    between = _variance_between_pulls(problem)
    if not has_replicates(problem.pulls):
        return between
    pooled = _pooled_variance(problem)
    if between.dof < 1 or between.variance <= pooled.variance:
        return pooled
    weight = ramp(lack_of_fit_p(problem), 0.5, _POOLING_P / 2)
    return ErrorVariance(
        variance=pooled.variance + weight * (between.variance - pooled.variance),
        dof=1 / (weight / between.dof + (1 - weight) / pooled.dof),
    )


def _variance_between_pulls(problem: Problem) -> ErrorVariance:
    """Estimate the error variance from the pulls' means about the curve. It is NaN without degrees of freedom."""
    variance = problem.rss / problem.dof if problem.dof > 0 else np.nan
    return ErrorVariance(variance, problem.dof)


def _pooled_variance(problem: Problem) -> ErrorVariance:
    """Estimate the error variance from the scatter within the pulls and between them together."""
    pulls = problem.pulls
    dof = max(problem.dof, 0) + pulls.within_dof
    return ErrorVariance((pulls.within_ss + problem.rss) / dof, dof)

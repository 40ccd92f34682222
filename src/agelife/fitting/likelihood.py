"""Maximum likelihood with a batch effect: y = curve(ξ) + b + e, where the specimens of a cell share b.

With λ = var(b)/var(e), a cell of n specimens has weight n/(1 + n·λ), and
−2·ln L = N·ln(2π·S/N) + Σ ln(1 + n·λ) + N, where S = (sum of squares within cells) + Σ weight·(cell miss)².
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.evidence import ramp
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls

# The customary level for pooling lack of fit with pure error. It is lax because a missed batch effect costs coverage.
_POOLING_P = 0.25


@dataclass(frozen=True)
class Likelihood:
    problem: Problem
    log_likelihood: float
    sigma: float  # of one specimen, batch effect included
    batch_correlation: float
    ratio: float


def _deviance(pulls: Pulls, misses: Floats, ratios: Floats) -> Floats:
    inflation = 1 + pulls.count * ratios[:, None]
    total = pulls.count.sum()
    squares = pulls.within_ss + (pulls.weight * misses**2 / inflation).sum(axis=1) + 1e-300
    return np.asarray(total * (np.log(2 * np.pi * squares / total) + 1) + np.log(inflation).sum(axis=1))


def _best_ratio(pulls: Pulls, misses: Floats) -> float:
    """λ for these misses, on a grid that zooms in. The maximum is often exactly 0, which a root finder would miss."""
    grid = np.concatenate([[0], np.logspace(-4, 6, 41)])
    for _ in range(5):
        best = int(_deviance(pulls, misses, grid).argmin())
        ratio = float(grid[best])
        if ratio == 0:
            break
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
    return ratio


def has_replicates(pulls: Pulls) -> bool:
    return pulls.within_dof >= 1 and pulls.within_ss > 1e-20 * float(np.ptp(pulls.mean)) ** 2


def maximise_likelihood(problem: Problem, batch_effect: bool = True) -> Likelihood:
    """Alternate between λ and the curve, starting from a problem fitted with the cell counts as weights."""
    pulls, ratio = problem.pulls, 0.0
    for _ in range(30 if batch_effect and has_replicates(pulls) else 0):
        previous, ratio = ratio, _best_ratio(pulls, problem.residuals)
        if abs(ratio - previous) <= 1e-5 * ratio:
            break
        problem = replace(problem, weight=pulls.weight / (1 + pulls.count * ratio)).fitted()
    return likelihood_of(problem, ratio)


def likelihood_of(problem: Problem, ratio: float) -> Likelihood:
    pulls = problem.pulls
    log_likelihood = -0.5 * float(_deviance(pulls, problem.residuals, np.array([ratio]))[0])
    if pulls.lognormal:
        log_likelihood -= float(pulls.count @ pulls.mean)  # the density of y, so it compares with normal errors
    variance = (pulls.within_ss + problem.rss) / pulls.count.sum()
    return Likelihood(problem, log_likelihood, float(np.sqrt(variance * (1 + ratio))), ratio / (1 + ratio), ratio)


def error_variance(problem: Problem, batch_effect: bool = True) -> tuple[float, float]:
    """The variance of a cell mean of weight 1, and its degrees of freedom.

    Where cells scatter more than their specimens explain, the cell is the unit of evidence, however many specimens it
    holds. Counting specimens then would give bounds that are far too tight.
    """
    between, pooled, p = _variances(problem)
    return between if batch_effect and p < _POOLING_P else pooled


def blended_error_variance(problem: Problem) -> tuple[float, float]:
    """As ``error_variance``, but passing by degrees from the specimen to the cell."""
    (between, between_dof), (pooled, pooled_dof), p = _variances(problem)
    if between_dof < 1 or between <= pooled:
        return pooled, pooled_dof
    weight = ramp(p, 0.5, _POOLING_P / 2)
    return pooled + weight * (between - pooled), 1 / (weight / between_dof + (1 - weight) / pooled_dof)


def lack_of_fit_p(problem: Problem) -> float:
    """The F test of the cells' scatter about the curve against the specimens' about their cells."""
    pulls = problem.pulls
    between = float(pulls.weight @ ((problem.weight > 0) * problem.residuals**2)) / max(problem.dof, 1)
    return f_test_p_value(between * pulls.within_dof / pulls.within_ss, problem.dof, pulls.within_dof)


def _variances(problem: Problem) -> tuple[tuple[float, float], tuple[float, float], float]:
    """The variance and degrees of freedom between cells, the same pooled with the specimens', and the p of pooling."""
    pulls = problem.pulls
    between = problem.rss / problem.dof if problem.dof > 0 else np.nan, problem.dof
    if not has_replicates(pulls):
        return between, between, 1.0
    dof = max(problem.dof, 0) + pulls.within_dof
    return between, ((pulls.within_ss + problem.rss) / dof, dof), lack_of_fit_p(problem)

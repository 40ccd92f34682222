"""Maximum likelihood with a batch effect: y = curve(ξ) + b + e, where the specimens of a cell share b.

With λ = var(b)/var(e), a cell of n specimens has weight n/(1 + n·λ), and
−2·ln L = N·ln(2π·S/N) + Σ ln(1 + n·λ) + N, where S = (sum of squares within cells) + Σ weight·(cell miss)².
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.cells import Cells
from agelife.fitting.distributions import f_tail
from agelife.fitting.problem import Problem

# The customary level for pooling lack of fit with pure error. It is lax because a missed batch effect costs coverage.
_POOLING_P = 0.25


@dataclass(frozen=True)
class Likelihood:
    problem: Problem
    log_likelihood: float
    sigma: float  # of one specimen, batch effect included
    batch_correlation: float


def _deviance(cells: Cells, misses: Floats, ratios: Floats) -> Floats:
    inflation = 1 + cells.count * ratios[:, None]
    total = cells.count.sum()
    squares = cells.within_ss + (cells.count * misses**2 / inflation).sum(axis=1) + 1e-300
    return np.asarray(total * (np.log(2 * np.pi * squares / total) + 1) + np.log(inflation).sum(axis=1))


def _best_ratio(cells: Cells, misses: Floats) -> float:
    """λ for these misses, on a grid that zooms in. The maximum is often exactly 0, which a root finder would miss."""
    grid = np.concatenate([[0], np.logspace(-4, 6, 41)])
    for _ in range(5):
        best = int(_deviance(cells, misses, grid).argmin())
        ratio = float(grid[best])
        if ratio == 0:
            break
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
    return ratio


def has_replicates(cells: Cells) -> bool:
    return cells.within_dof > 0 and cells.within_ss > 1e-20 * float(np.ptp(cells.mean)) ** 2


def maximise(problem: Problem, batch_effect: bool = True) -> Likelihood:
    """Alternate between λ and the curve, starting from a problem fitted with the cell counts as weights."""
    cells, ratio = problem.cells, 0.0
    for _ in range(30 if batch_effect and has_replicates(cells) else 0):
        previous, ratio = ratio, _best_ratio(cells, problem.misses)
        if abs(ratio - previous) <= 1e-5 * ratio:
            break
        problem = replace(problem, weight=cells.count / (1 + cells.count * ratio)).fitted()
    log_likelihood = -0.5 * float(_deviance(cells, problem.misses, np.array([ratio]))[0])
    if cells.lognormal:
        log_likelihood -= float(cells.count @ cells.mean)  # the density of y, so it compares with normal errors
    variance = (cells.within_ss + problem.rss) / cells.count.sum()
    return Likelihood(problem, log_likelihood, float(np.sqrt(variance * (1 + ratio))), ratio / (1 + ratio))


def error_variance(problem: Problem, batch_effect: bool = True) -> tuple[float, int]:
    """The variance of a cell mean of weight 1, and its degrees of freedom.

    Where cells scatter more than their specimens explain, the cell is the unit of evidence, however many specimens it
    holds. Counting specimens then would give bounds that are far too tight.
    """
    cells = problem.cells
    between = problem.rss / problem.dof if problem.dof > 0 else np.nan
    if not has_replicates(cells):
        return between, problem.dof
    lack_of_fit = float(cells.count @ ((problem.weight > 0) * problem.misses**2)) / max(problem.dof, 1)
    if (
        batch_effect
        and f_tail(lack_of_fit * cells.within_dof / cells.within_ss, problem.dof, cells.within_dof) < _POOLING_P
    ):
        return between, problem.dof
    dof = problem.dof + cells.within_dof
    return (cells.within_ss + problem.rss) / dof, dof

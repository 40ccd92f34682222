"""The scatter between specimens, which sets the first parts to fail apart from the mean one."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import chi_square_quantile
from agelife.fitting.likelihood import Likelihood, has_replicates
from agelife.fitting.specimens import SpecimenPaths
from agelife.fitting.weights import relative_variance_at


@dataclass(frozen=True)
class Scatter:
    """A specimen's value is normal about the curve, or lognormal. It includes the error of measurement.

    ``sigma`` is at a value of 0, and grows beyond ``floor``. Followed specimens also have a rate and a size of their
    own. ``unbiased`` is the factor that gives σ its degrees of freedom back.
    """

    sigma: float
    dof: float
    lognormal: bool = False
    floor: float = math.inf
    rate_sd: float = 0.0
    size_sd: float = 0.0
    unbiased: float = 1.0

    def widest(self, confidence: float) -> float:
        """The factor on the scatter at its one-sided bound, from χ²."""
        return self.unbiased * math.sqrt(self.dof / chi_square_quantile(1 - confidence, self.dof))

    def mean_value(self, limit: float, start: float, z: Floats) -> Floats:
        """The curve's value when a specimen that lies z standard deviations above it is at the limit."""
        value = np.full(len(z), limit)
        for _ in range(40):
            change = self.size_sd * (1 - start / value if self.lognormal else value - start)
            sd = np.sqrt(self.sigma**2 * relative_variance_at(value, self.floor) + change**2)
            value = limit * np.exp(-z * sd) if self.lognormal else (value + limit - z * sd) / 2
        return value


def scatter_of(
    best: Likelihood, paths: SpecimenPaths | None, floor: float = math.inf, most_likely: bool = False
) -> Scatter | None:
    """None without replicates: readings that stand alone may be means, and their scatter then says nothing of parts."""
    problem, pulls = best.problem, best.problem.pulls
    is_replicated = has_replicates(pulls) and (pulls.count[pulls.time_d > 0] > 1).any()
    if not (paths.dof if paths else is_replicated):
        return None
    unit = math.sqrt(float(np.mean(pulls.spread / relative_variance_at(problem.expected, floor))))
    if paths and paths.weight > 0.5:
        rate_sd, size_sd, offset_sd = paths.sds / math.sqrt(paths.weight)
        sigma = math.sqrt(paths.noise_variance + offset_sd**2)
        return Scatter(sigma, paths.dof, pulls.lognormal, rate_sd=rate_sd, size_sd=size_sd)
    dof = max(problem.dof, 0) + pulls.within_dof
    unbiased = math.sqrt(pulls.count.sum() / dof)
    if best.ratio and problem.dof > 0:
        # Satterthwaite: the batches' part of the variance rests on the cells alone.
        between = best.batch_correlation + (1 - best.batch_correlation) / pulls.count.mean()
        dof = 1 / (between**2 / problem.dof + (1 - between) ** 2 / pulls.within_dof)
    if most_likely:
        return Scatter(unit * best.sigma, dof, pulls.lognormal, floor, unbiased=unbiased)
    return Scatter(unit * best.sigma * unbiased, dof, pulls.lognormal, floor)

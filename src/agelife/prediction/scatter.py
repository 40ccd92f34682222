"""The scatter between specimens, which makes the first parts fail earlier than the mean specimen."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import chi_square_quantile
from agelife.fitting.likelihood import Likelihood, has_replicates
from agelife.fitting.specimens import SpecimenPaths
from agelife.fitting.weights import relative_variance_at

_FIXED_POINT_ITERATIONS = 40
# The scatter is taken from the paths of remeasured specimens if the evidence for such paths has more than this weight.
_CLEAR_PATHS_WEIGHT = 0.5


@dataclass(frozen=True)
class Scatter:
    """How single specimens scatter about the curve. It includes the error of measurement.

    Attributes
    ----------
    sigma : float
        The standard deviation of a specimen's value, or of its logarithm if ``lognormal``.
    dof : float
        The degrees of freedom of that estimate.
    lognormal : bool
        Whether the values are lognormal about the curve, and not normal.
    floor : float
        The scatter may grow with the value y: the variance is sigma²·(1 + (y/floor)²). An infinite floor means that the
        scatter is constant.
    rate_sd, size_sd : float
        The relative standard deviations of a specimen's own aging rate, and of the size of its change. They are known
        only where the same specimens were measured again.
    unbiased : float
        The factor that turns a maximum-likelihood ``sigma`` into one that is based on its degrees of freedom.
    """

    sigma: float
    dof: float
    lognormal: bool = False
    floor: float = math.inf
    rate_sd: float = 0.0
    size_sd: float = 0.0
    unbiased: float = 1.0

    def bound_factor(self, confidence: float) -> float:
        """Return the factor from the estimated scatter to its one-sided upper confidence bound, √(dof/χ²).

        A ``confidence`` below 0.5 gives a lower bound. The factor includes ``unbiased``, which corrects a
        maximum-likelihood σ for its degrees of freedom.
        """
        return self.unbiased * math.sqrt(self.dof / chi_square_quantile(1 - confidence, self.dof))

    def curve_value_at_failure(self, limit: float, start: float, z: Floats) -> Floats:
        """Return the curve's value at the moment when a specimen ``z`` standard deviations above it is at the limit.

        ``start`` is the curve's value at age 0. The standard deviation depends on the value that is sought, so the
        equation value + z·sd(value) = limit is solved by fixed-point iteration.
        """
        value = np.full(len(z), limit)
        for _iteration in range(_FIXED_POINT_ITERATIONS):
            sd = self._sd_at(value, start)
            # For normal errors the steps are halved, which keeps the iteration from oscillating.
            value = limit * np.exp(-z * sd) if self.lognormal else (value + limit - z * sd) / 2
        return value

    def _sd_at(self, value: Floats, start: float) -> Floats:
        """Return the specimens' standard deviation where the curve has moved from ``start`` to ``value``.

        It has two parts: the scatter ``sigma``, which may grow with the value, and the share ``size_sd`` of the change.
        """
        change = 1 - start / value if self.lognormal else value - start
        reading_variance = self.sigma**2 * relative_variance_at(value, self.floor)
        return np.sqrt(reading_variance + (self.size_sd * change) ** 2)


def scatter_of(
    best: Likelihood, paths: SpecimenPaths | None, floor: float = math.inf, most_likely: bool = False
) -> Scatter | None:
    """Estimate the scatter between specimens from a fit.

    Parameters
    ----------
    best : Likelihood
        The maximum-likelihood fit, with its batch effect.
    paths : SpecimenPaths or None
        The scatter of specimens that were measured again and again, if there are any.
    floor : float
        The value beyond which the scatter grows in proportion to the value. It is infinite for constant scatter.
    most_likely : bool
        Whether to keep the maximum-likelihood σ, as published fits do. Otherwise σ is corrected for its degrees of
        freedom.

    Returns
    -------
    Scatter or None
        None if no aged pull has several specimens. Single readings may be means, whose scatter says nothing about the
        parts. It is also None if the scatter of the paths was assumed, and not measured.
    """
    pulls = best.problem.pulls
    if paths is None:
        is_measured = has_replicates(pulls) and bool((pulls.count[pulls.time_d > 0] > 1).any())
    else:
        is_measured = bool(paths.dof)
    if not is_measured:
        return None
    if paths is not None and paths.weight > _CLEAR_PATHS_WEIGHT:
        return _scatter_of_paths(paths, pulls.lognormal)
    return _scatter_of_readings(best, floor, most_likely)


def _scatter_of_paths(paths: SpecimenPaths, lognormal: bool) -> Scatter:
    """Return the scatter of remeasured specimens, each of which has a rate, a size and an offset of its own."""
    # The variances of the paths were multiplied by the weight of the evidence for them. Here they count in full.
    rate_sd, size_sd, offset_sd = paths.sds / math.sqrt(paths.weight)
    sigma = math.sqrt(paths.noise_variance + offset_sd**2)
    return Scatter(sigma, paths.dof, lognormal, rate_sd=rate_sd, size_sd=size_sd)


def _scatter_of_readings(best: Likelihood, floor: float, most_likely: bool) -> Scatter:
    """Return the scatter of specimens that were measured once, within pulls and between pulls together.

    σ is that of maximum likelihood if ``most_likely``, and is otherwise corrected for its degrees of freedom.
    The variance at a value y is σ²·(1 + (y/``floor``)²). A batch effect is an error that the specimens of one pull
    share: ``best.ratio`` is its variance over that of their own errors, and ``pulls.spread`` is each pull's relative
    variance.
    """
    problem = best.problem
    pulls = problem.pulls
    # The fit's σ is relative to the pulls' spread. Rescale it to a value of 0, where a growing scatter is smallest.
    scale_at_zero = math.sqrt(float(np.mean(pulls.spread / relative_variance_at(problem.expected, floor))))
    sigma = scale_at_zero * best.sigma
    dof = max(problem.dof, 0) + pulls.within_dof
    correction = math.sqrt(pulls.count.sum() / dof)
    has_batch_effect = best.ratio != 0
    if has_batch_effect and problem.dof > 0:
        # Satterthwaite's approximation: the variance between batches is estimated from the pulls' means alone.
        between_share = best.batch_correlation + (1 - best.batch_correlation) / pulls.count.mean()
        dof = 1 / (between_share**2 / problem.dof + (1 - between_share) ** 2 / pulls.within_dof)
    if most_likely:
        return Scatter(sigma, dof, pulls.lognormal, floor, unbiased=correction)
    return Scatter(sigma * correction, dof, pulls.lognormal, floor)

"""Estimate how specimens differ, where the same specimens are measured again and again.

The readings of such a followed specimen form a path, and are not independent. In this random-effects model, each
specimen differs from its oven's curve by a rate r, a size s and an offset b of its own:

    y = curve + r·∂curve/∂ln ξ + s·(curve − start) + b + noise
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.distributions import extra_sum_of_squares_p, student_widening
from agelife.fitting.evidence import significance_weight
from agelife.fitting.problem import Problem
from agelife.series import Series

# These standard deviations are assumed where one specimen in each oven cannot show them. They are round values, of the
# size that sets of seals from one batch show.
ASSUMED_RATE_SD = 0.10
ASSUMED_SIZE_SD = 0.03
# The significance level of the test for paths. Different specimens that only get the same numbers at each pull show
# none. The level is lax, because it is unsafe to miss paths.
_PATHS_P = 0.03
# A specimen counts as followed if it was measured at this many aging times.
_FEWEST_TIMES = 2
# A longer path is thinned to at most this many points, since a logger's path says as much in fewer.
_MOST_PATH_POINTS = 30


@dataclass(frozen=True, eq=False)
class SpecimenPaths:
    """The scatter between specimens that were followed through the test.

    Attributes
    ----------
    sds : array
        The standard deviations of the specimens' rate, size and offset. Their variances are multiplied by ``weight``.
    counts : array
        The number of followed specimens in each oven.
    dof : int
        The degrees of freedom of the scatter. It is 0 if the scatter is assumed and not estimated.
    noise_variance : float
        The variance of a reading about its specimen's path. It is NaN if the scatter is assumed.
    weight : float
        How clearly the readings show paths, from 0 to 1.
    """

    sds: Floats
    counts: Floats
    dof: int = 0
    noise_variance: float = np.nan
    weight: float = 1.0


class _PathPoints(NamedTuple):
    """The points of the specimens' paths. Each array has one entry for each specimen in each of its pulls."""

    specimen: Ints  # Numbered from 0.
    pull: Ints
    residual: Floats


def _unit_effects(problem: Problem) -> Floats:
    """Return how a specimen's rate, size and offset (three rows) change its value at each pull (columns), per unit.

    They have no effect on an unaged pull. Where errors are lognormal, the effects are those on ln y.
    """
    fitted = problem.expected
    start = problem.parameter("start")
    size_effect = 1 - start / np.exp(fitted) if problem.pulls.lognormal else fitted - start
    effects = np.array([problem.d_mean_d_log_age, size_effect, np.ones(len(fitted))])
    return np.where(problem.pulls.time_d > 0, effects, 0.0)


def _path_points(series: Series, problem: Problem) -> _PathPoints | None:
    """Return the residual about the fitted curve of each followed specimen in each aged pull, or None if there is none.

    Several readings of one specimen in one pull are averaged.
    """
    if series.specimen is None:
        return None
    is_numbered = (series.specimen > 0) & series.aged
    if not is_numbered.any():
        return None
    pulls = problem.pulls
    values = series.value[is_numbered]
    if pulls.lognormal:
        values = np.log(values)

    # One integer stands for each pair of a specimen and a pull.
    pull_count = len(pulls.count)
    pair_of_reading = series.specimen[is_numbered] * pull_count + pulls.pull_of_reading[is_numbered]
    pairs, point_of_reading = np.unique(pair_of_reading, return_inverse=True)
    specimen, pull = np.divmod(pairs, pull_count)
    point_means = np.bincount(point_of_reading, values) / np.bincount(point_of_reading)
    residual = point_means - problem.expected[pull]

    is_followed = np.bincount(specimen)[specimen] >= _FEWEST_TIMES
    if not is_followed.any():
        return None
    _numbers, renumbered = np.unique(specimen[is_followed], return_inverse=True)
    return _PathPoints(renumbered, pull[is_followed], residual[is_followed])


def _about_pull_means(points: _PathPoints) -> _PathPoints:
    """Take each residual about the mean of its pull, so that a misfit of the curve does not look like a path.

    In a pull of n specimens, the factor √(n/(n − 1)) restores the variance that this removes. A specimen that is alone
    in its pull is left out there.
    """
    pull_size = np.bincount(points.pull)[points.pull]
    is_compared = pull_size > 1
    pull_size = pull_size[is_compared]
    pull = points.pull[is_compared]
    residual = points.residual[is_compared]
    pull_mean = np.bincount(pull, residual)[pull] / pull_size
    deviation = (residual - pull_mean) * np.sqrt(pull_size / (pull_size - 1))
    return _PathPoints(points.specimen[is_compared], pull, deviation)


def _variance_components(points: _PathPoints, effects: Floats) -> Floats:
    """Return the variances of the specimens' rate, size and offset, and of the noise, by the method of moments.

    ``effects`` has a row for each of rate, size and offset, and a column for each point. For two points i and j of one
    specimen, E[residualᵢ·residualⱼ] = Σ variance·effectᵢ·effectⱼ, plus the noise variance if i = j. The products of the
    residuals are regressed on these terms by non-negative least squares.
    """
    # SciPy is slow to import, and most tests follow no specimens.
    from scipy.optimize import nnls

    designs = []
    products = []
    for specimen in np.unique(points.specimen):
        path = np.flatnonzero(points.specimen == specimen)
        path = path[:: 1 + len(path) // _MOST_PATH_POINTS]
        first_of_pair, second_of_pair = np.triu_indices(len(path))
        i = path[first_of_pair]
        j = path[second_of_pair]
        designs.append(np.vstack([effects[:, i] * effects[:, j], i == j]).T)
        products.append(points.residual[i] * points.residual[j])
    design = np.concatenate(designs)
    column_norms = np.linalg.norm(design, axis=0) + 1e-300
    scaled_variances, _residual_norm = nnls(design / column_norms, np.concatenate(products))
    return np.asarray(scaled_variances / column_norms)


def without_specimen_effect(specimen: Ints, effect: Floats, residuals: Floats) -> Floats:
    """Return the residuals that remain when one effect, such as a rate, is fitted to each specimen by least squares.

    All three arrays have one entry for each point. ``specimen`` is its specimen's number, and ``effect`` is how much
    one unit of the effect changes its value. A specimen's coefficient is Σ effect·residual / Σ effect².
    """
    coefficients = np.bincount(specimen, effect * residuals) / (np.bincount(specimen, effect**2) + 1e-300)
    return np.asarray(residuals - coefficients[specimen] * effect)


def _rss_about_paths(points: _PathPoints, effects: Floats) -> float:
    """Return the residual sum of squares when each specimen has its own rate or its own offset, whichever fits better.

    ``effects`` has a row for each of rate, size and offset, and a column for each point.
    """
    rate_effect, _size_effect, offset_effect = effects
    with_rates = without_specimen_effect(points.specimen, rate_effect, points.residual)
    with_offsets = without_specimen_effect(points.specimen, offset_effect, points.residual)
    return min(float((with_rates**2).sum()), float((with_offsets**2).sum()))


def _estimated_paths(points: _PathPoints, problem: Problem, counts: Floats, specimen_dof: int) -> SpecimenPaths | None:
    """Estimate the scatter between specimens from their paths. Return None if the readings form no paths.

    The evidence for paths is the extra-sum-of-squares F test of giving each specimen a rate or an offset of its own.
    ``counts`` has the number of followed specimens in each oven, and ``specimen_dof`` the degrees of freedom between
    them.
    """
    if np.bincount(points.pull).max() == 1:
        # Each specimen was measured at times of its own, so it can only be compared with the curve.
        noise_dof = len(points.pull) - len(set(points.specimen))
    else:
        points = _about_pull_means(points)
        noise_dof = len(points.pull) - len(set(points.pull)) - specimen_dof
    effects = _unit_effects(problem)[:, points.pull]
    path_rss = _rss_about_paths(points, effects)

    weight = 1.0
    if noise_dof > 0:
        p_value = extra_sum_of_squares_p(float(points.residual @ points.residual), path_rss, specimen_dof, noise_dof)
        weight = significance_weight(p_value, _PATHS_P)
    if not weight or not points.residual.any():
        return None

    *effect_variances, noise_variance = _variance_components(points, effects)
    if noise_dof > 0:
        # The scatter about the paths measures the noise more directly. It cannot exceed the whole scatter.
        effective_count = len(points.pull) * noise_dof / (noise_dof + specimen_dof)
        noise_variance = min(path_rss / effective_count, float(np.mean(points.residual**2)))
    return SpecimenPaths(
        sds=np.sqrt(weight * np.array(effect_variances)),
        counts=counts,
        dof=specimen_dof,
        noise_variance=noise_variance,
        weight=weight,
    )


def _assumed_paths(counts: Floats) -> SpecimenPaths:
    """Return the usual scatter between specimens, for a test that follows ``counts`` of them in each oven."""
    return SpecimenPaths(sds=np.array([ASSUMED_RATE_SD, ASSUMED_SIZE_SD, 0]), counts=counts)


def specimen_paths_of(series: Series, problem: Problem) -> SpecimenPaths | None:
    """Return the scatter between the followed specimens of a series, about the curve that ``problem`` fits to it.

    The scatter is estimated if some oven has several followed specimens, and is assumed if each has only one. A
    logger's record counts as one followed specimen. The result is None if no specimen is followed, or if the readings
    of the numbered specimens form no paths.
    """
    pulls = problem.pulls
    has_logger = np.bincount(pulls.oven, pulls.logged, len(pulls.ovens_c)) > 0
    counts = has_logger.astype(float)
    points = _path_points(series, problem)
    if points is None:
        return _assumed_paths(counts) if has_logger.any() else None

    # Each specimen is listed once for each oven that it has been in.
    ovens, _specimens = np.unique(np.stack([pulls.oven[points.pull], points.specimen]), axis=1)
    counts = np.maximum(counts, np.bincount(ovens, minlength=len(counts)))
    # Specimens are compared within their oven. In a step-stress test, all go through the same ovens together.
    group_count = 1 if series.stepped else len(set(ovens))
    specimen_dof = len(set(points.specimen)) - group_count
    if specimen_dof < 1:
        return _assumed_paths(counts)
    return _estimated_paths(points, problem, counts, specimen_dof)


def path_errors(problem: Problem, paths: SpecimenPaths) -> Floats:
    """Return the errors that the pulls of an oven share because they measure the same specimens.

    The mean rate, size and offset of an oven's n specimens each have the standard deviation sd/√n. An estimated sd is
    first widened, so that a 95 % bound from the normal distribution equals that from Student's t.

    Returns
    -------
    array
        A row for each pull of ``problem``, and three columns (rate, size, offset) for each oven with followed
        specimens. A column holds the effect of one standard deviation. A step-stress test has three columns in all,
        because the same specimens go through every step.
    """
    pulls = problem.pulls
    sds = paths.sds
    if paths.dof:  # the sds were estimated, and not assumed
        sds = sds * student_widening(0.95, paths.dof)
    effects = sds[:, None] * _unit_effects(problem)
    if pulls.exposure_d is not None:
        return np.asarray(effects.T / np.sqrt(paths.counts.max()))
    errors_of_ovens = [
        np.where(pulls.oven == oven, effects, 0.0) / np.sqrt(paths.counts[oven])
        for oven in np.flatnonzero(paths.counts)
    ]
    return np.concatenate(errors_of_ovens).T

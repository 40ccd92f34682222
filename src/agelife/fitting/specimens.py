"""Specimens that are measured again and again. Their readings are one path each, not so many independent readings.

Each specimen strays from its oven's curve by a rate r, a size s and an offset b of its own:
y = curve + r·∂curve/∂ln ξ + s·(curve − start) + b + noise.
"""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.distributions import extra_sum_of_squares_p, student_widening
from agelife.fitting.evidence import significance_weight
from agelife.fitting.problem import Problem
from agelife.series import Series

# Where one path in each oven cannot show them. Round values, of the size that sets of seals from one batch show.
ASSUMED_RATE_SD = 0.10
ASSUMED_SIZE_SD = 0.03
# Specimens that are only numbered alike at each pull show no paths. The level is lax, since missing paths is unsafe.
_PATHS_P = 0.03
_FEWEST_TIMES = 2


@dataclass(frozen=True, eq=False)
class SpecimenPaths:
    """``sds`` are those of rate, size and offset. ``counts`` has the specimens of each oven, and 0 where none is
    followed. With no ``dof`` the scatter is assumed.
    """

    sds: Floats
    counts: Floats
    dof: int = 0
    noise_variance: float = np.nan
    weight: float = 1.0  # how clearly the readings show paths


def _effects(problem: Problem) -> Floats:
    """What a unit of rate, size and offset does to each cell (3, n)."""
    fitted, by_age = problem.expected, problem.by_log_age
    start = problem.parameters[0]
    change = 1 - start / np.exp(fitted) if problem.pulls.lognormal else fitted - start
    return np.array([by_age, change, np.ones(len(fitted))]) * (problem.pulls.time_d > 0)


def _path_means(series: Series, problem: Problem) -> tuple[Ints, Ints, Floats]:
    """The specimen, the cell and the miss of each followed specimen's mean in each aged cell."""
    pulls = problem.pulls
    assert series.specimen is not None
    own = (series.specimen > 0) & series.aged
    keys, index = np.unique(series.specimen[own] * len(pulls.count) + pulls.of_reading[own], return_inverse=True)
    y = np.log(series.value[own]) if pulls.lognormal else series.value[own]
    specimen, pull = np.divmod(keys, len(pulls.count))
    miss = np.bincount(index, y) / np.bincount(index) - problem.expected[pull]
    followed = np.bincount(specimen)[specimen] >= _FEWEST_TIMES
    return np.unique(specimen[followed], return_inverse=True)[1], pull[followed], miss[followed]


def _components(specimen: Ints, effects: Floats, apart: Floats) -> Floats:
    """The four variances, by regressing the products of each specimen's misses on what each would give them."""
    from scipy.optimize import nnls

    designs, products = [], []
    for number in np.unique(specimen):
        own = np.flatnonzero(specimen == number)
        own = own[:: 1 + len(own) // 30]  # a logger's path says as much in fewer points
        i, j = (own[side] for side in np.triu_indices(len(own)))
        designs.append(np.vstack([effects[:, i] * effects[:, j], i == j]).T)
        products.append(apart[i] * apart[j])
    design = np.concatenate(designs)
    scale = np.linalg.norm(design, axis=0) + 1e-300
    return np.asarray(nnls(design / scale, np.concatenate(products))[0] / scale)


def own_rates_removed(specimen: Ints, by_age: Floats, apart: Floats) -> Floats:
    rate = np.bincount(specimen, by_age * apart) / (np.bincount(specimen, by_age**2) + 1e-300)
    return np.asarray(apart - rate[specimen] * by_age)


def specimen_paths_of(series: Series, problem: Problem) -> SpecimenPaths | None:
    """The scatter between followed specimens, if there are any."""
    pulls = problem.pulls
    counts = np.bincount(pulls.oven, pulls.logged, len(pulls.ovens_c)).astype(bool).astype(float)
    assumed = np.array([ASSUMED_RATE_SD, ASSUMED_SIZE_SD, 0])
    if series.specimen is None or not series.specimen[series.aged].any():
        return SpecimenPaths(assumed, counts) if counts.any() else None
    specimen, pull, miss = _path_means(series, problem)
    if not len(pull):
        return SpecimenPaths(assumed, counts) if counts.any() else None
    present = np.unique(np.stack([pulls.oven[pull], specimen]), axis=1)[0]
    counts = np.maximum(counts, np.bincount(present, minlength=len(counts)))
    total = int(specimen.max()) + 1
    if (dof := total - (1 if series.stepped else len(set(present)))) < 1:
        return SpecimenPaths(assumed, counts)
    together = np.bincount(pull)[pull]
    if (together == 1).all():
        apart, spare = miss, len(miss) - total  # each specimen has times of its own
    else:
        own = together > 1
        specimen, pull, miss, together = specimen[own], pull[own], miss[own], together[own]
        apart = (miss - np.bincount(pull, miss)[pull] / together) * np.sqrt(together / (together - 1))
        spare = len(pull) - len(set(pull)) - dof
    effects = _effects(problem)[:, pull]
    # A path shows as a rate of its own, or as an offset.
    left = min(float((own_rates_removed(specimen, effect, apart) ** 2).sum()) for effect in effects[[0, 2]])
    weight = (
        significance_weight(extra_sum_of_squares_p(float(apart @ apart), left, dof, spare), _PATHS_P)
        if spare > 0
        else 1.0
    )
    if not weight or not apart.any():
        return None
    variances = _components(specimen, effects, apart)
    noise = min(left / (len(pull) * spare / (spare + dof)), float(np.mean(apart**2))) if spare > 0 else variances[3]
    return SpecimenPaths(np.sqrt(weight * variances[:3]), counts, dof, noise, weight)


def path_errors(problem: Problem, paths: SpecimenPaths) -> Floats:
    """Columns (n, j) of what one standard deviation of each oven's mean rate, size and offset does to the cells.

    An estimated scatter is widened so that a normal bound on it is Student's.
    """
    pulls = problem.pulls
    sds = paths.sds * (student_widening(0.95, paths.dof) if paths.dof else 1)
    effects = sds[:, None] * _effects(problem)
    if pulls.exposure_d is not None:  # the same specimens go through every step
        return np.asarray(effects.T / np.sqrt(paths.counts.max()))
    ovens = np.flatnonzero(paths.counts)
    return np.concatenate([effects * (pulls.oven == oven) / np.sqrt(paths.counts[oven]) for oven in ovens]).T

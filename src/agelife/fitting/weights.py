"""How much each cell counts, given a first fit: its scatter, its bounds, and whether it lies on a path."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.censoring import WorkingReadings, working_readings
from agelife.fitting.evidence import ramp
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.specimens import SpecimenPaths
from agelife.series import Series

# A logger's errors drift, so its record of one oven counts as this many readings: about a test by hand.
PATH_READINGS = 12
# Scatter that grows with the value must be about ten times as likely as even scatter to count by half.
_GROWTH_ODDS = 0.1
_FLOORS = np.array([1, 0.5, 0.25, 0.12, 0.06, 0.03])  # of the typical value


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """``reading_weight`` is from 0 to 1. The variance of a value y is in proportion to floor² + y²."""

    reading_weight: Floats
    scatter_floor: float = math.inf
    paths: SpecimenPaths | None = None
    thin_logs: bool = True


def relative_variance_at(value: Floats, scatter_floor: float) -> Floats:
    return 1 + (value / scatter_floor) ** 2


def initial_pulls(series: Series, errors: ErrorModel, lognormal: bool) -> Pulls:
    """The cells as far as they can be weighed before any fit."""
    pulls = pulls_of(series, lognormal, errors.reading_weight)
    share = np.minimum(pulls.count, 1)
    if not (errors.thin_logs and np.any(pulls.logged)):
        return replace(pulls, share=share)
    thin = np.minimum(PATH_READINGS / np.maximum(np.bincount(pulls.oven, pulls.logged), 1), 1)[pulls.oven]
    share = np.where(pulls.logged, thin * share, share)
    return replace(
        pulls, share=share, count=np.where(pulls.logged, share, pulls.count), within=pulls.within * ~pulls.logged
    )


def censored_working_readings(series: Series, problem: Problem, reading_weight: Floats) -> WorkingReadings:
    pulls = problem.pulls
    assert series.censored is not None
    y = np.log(series.value) if pulls.lognormal else series.value
    fitted, spread = (a[pulls.of_reading] for a in (problem.expected, pulls.spread + 0 * pulls.mean))
    return working_readings(y, series.censored, fitted, spread, reading_weight)


def reweighted(problem: Problem, series: Series, errors: ErrorModel) -> Problem:
    """The problem with cells that are weighed at its own fitted values. It is not fitted again."""
    old, count = problem.pulls, float(problem.free.sum())
    spread = relative_variance_at(problem.expected, errors.scatter_floor)
    spread = spread / np.exp(np.log(spread).mean())
    if series.has_censored_readings:
        found = censored_working_readings(
            series, replace(problem, pulls=replace(old, spread=spread)), errors.reading_weight
        )
        readings = replace(series, value=np.exp(found.value) if old.lognormal else found.value)
        pulls = initial_pulls(readings, replace(errors, reading_weight=found.reading_weight), old.lognormal)
        # The readings that got past a bound scatter less than all do.
        variance = found.sigma**2 * found.reading_weight.sum() / max(found.reading_weight.sum() - count, 1)
        pulls = replace(pulls, within=variance * spread * np.maximum(pulls.count - 1, 0))
    else:
        pulls = initial_pulls(series, errors, old.lognormal)
    if (paths := errors.paths) and paths.dof:
        # What sets specimens apart along their whole paths is no error of a cell.
        noise = paths.noise_variance * np.maximum(pulls.count - 1, 0)
        pulls = replace(pulls, within=pulls.within + paths.weight * (noise - pulls.within))
    pulls = replace(pulls, spread=spread, log_offset=old.log_offset)
    return replace(problem, pulls=pulls, weight=pulls.weight)


def refit_with_weights(problem: Problem, series: Series, errors: ErrorModel) -> Problem:
    """Weigh and fit in turn, until the fitted values rest."""
    for _ in range(30 if series.has_censored_readings else 1):
        before = problem.expected
        problem = reweighted(problem, series, errors).fitted(tolerance=1e-10, steps=40)
        if np.abs(problem.expected - before).max() < 1e-6 * np.ptp(before):
            break
    return problem


def scatter_floor(problem: Problem) -> float:
    """Whether scatter grows with the value, as the posterior mean over a few floors. Infinite for even scatter."""
    pulls, value = problem.pulls, problem.expected
    squares = pulls.within + pulls.count * problem.residuals**2
    dof = np.maximum(pulls.count - 1, 0) + pulls.share * np.clip(
        1 - problem.leverage / np.maximum(pulls.share, 1e-9), 0, 1
    )
    if dof.sum() < 4 or squares.sum() <= 1e-10 * np.abs(value).max() ** 2 * dof.sum():
        return math.inf
    typical = math.sqrt(np.mean(value**2))
    spreads = relative_variance_at(value, typical * np.append(np.inf, _FLOORS)[:, None])
    log_likelihood = -(dof.sum() * np.log((squares / spreads).sum(axis=1)) + np.log(spreads) @ dof) / 2
    odds = np.exp(log_likelihood - log_likelihood.max()) * np.append(1, [_GROWTH_ODDS / len(_FLOORS)] * len(_FLOORS))
    weight = ramp(1 - odds[0] / odds.sum(), 0.2, 1)
    growth = weight * float(odds[1:] @ np.log1p(_FLOORS**-2) / (odds[1:].sum() + 1e-300))
    return typical / math.sqrt(math.expm1(growth)) if growth else math.inf

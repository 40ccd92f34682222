"""How much each cell counts, given a first fit: its scatter, its bounds, and whether it lies on a path."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.belief import ramp
from agelife.fitting.cells import Cells, cells_of
from agelife.fitting.censoring import Working, working_readings
from agelife.fitting.problem import Problem
from agelife.fitting.specimens import Paths
from agelife.series import Series

# A logger's errors drift, so its record of one oven counts as this many readings: about a test by hand.
PATH_READINGS = 12
# Scatter that grows with the value must be about ten times as likely as even scatter to count by half.
_GROWTH_ODDS = 0.1
_FLOORS = np.array([1, 0.5, 0.25, 0.12, 0.06, 0.03])  # of the typical value


@dataclass(frozen=True, eq=False)
class Errors:
    """``say`` is each reading's weight, from 0 to 1. The variance of a value y is in proportion to floor² + y²."""

    say: Floats
    scatter_floor: float = math.inf
    paths: Paths | None = None
    thin_logs: bool = True


def spread_at(value: Floats, scatter_floor: float) -> Floats:
    return 1 + (value / scatter_floor) ** 2


def first_cells(series: Series, errors: Errors, lognormal: bool) -> Cells:
    """The cells as far as they can be weighed before any fit."""
    cells = cells_of(series, lognormal, errors.say)
    share = np.minimum(cells.count, 1)
    if not (errors.thin_logs and np.any(cells.logged)):
        return replace(cells, share=share)
    thin = np.minimum(PATH_READINGS / np.maximum(np.bincount(cells.oven, cells.logged), 1), 1)[cells.oven]
    share = np.where(cells.logged, thin * share, share)
    return replace(
        cells, share=share, count=np.where(cells.logged, share, cells.count), within=cells.within * ~cells.logged
    )


def working(series: Series, problem: Problem, say: Floats) -> Working:
    cells = problem.cells
    assert series.censored is not None
    y = np.log(series.value) if cells.lognormal else series.value
    fitted, spread = (a[cells.of_reading] for a in (problem.expected, cells.spread + 0 * cells.mean))
    return working_readings(y, series.censored, fitted, spread, say)


def reweighed(problem: Problem, series: Series, errors: Errors) -> Problem:
    """The problem with cells that are weighed at its own fitted values. It is not fitted again."""
    old, count = problem.cells, float(problem.free.sum())
    spread = spread_at(problem.expected, errors.scatter_floor)
    spread = spread / np.exp(np.log(spread).mean())
    if series.has_bounds:
        found = working(series, replace(problem, cells=replace(old, spread=spread)), errors.say)
        readings = replace(series, value=np.exp(found.value) if old.lognormal else found.value)
        cells = first_cells(readings, replace(errors, say=found.say), old.lognormal)
        # The readings that got past a bound scatter less than all do.
        variance = found.sigma**2 * found.say.sum() / max(found.say.sum() - count, 1)
        cells = replace(cells, within=variance * spread * np.maximum(cells.count - 1, 0))
    else:
        cells = first_cells(series, errors, old.lognormal)
    if (paths := errors.paths) and paths.dof:
        # What sets specimens apart along their whole paths is no error of a cell.
        noise = paths.noise_variance * np.maximum(cells.count - 1, 0)
        cells = replace(cells, within=cells.within + paths.weight * (noise - cells.within))
    cells = replace(cells, spread=spread, log_offset=old.log_offset)
    return replace(problem, cells=cells, weight=cells.weight)


def settled(problem: Problem, series: Series, errors: Errors) -> Problem:
    """Weigh and fit in turn, until the fitted values rest."""
    for _ in range(30 if series.has_bounds else 1):
        before = problem.expected
        problem = reweighed(problem, series, errors).fitted(tolerance=1e-10, steps=40)
        if np.abs(problem.expected - before).max() < 1e-6 * np.ptp(before):
            break
    return problem


def scatter_floor(problem: Problem) -> float:
    """Whether scatter grows with the value, as the posterior mean over a few floors. Infinite for even scatter."""
    cells, value = problem.cells, problem.expected
    squares = cells.within + cells.count * problem.misses**2
    dof = np.maximum(cells.count - 1, 0) + cells.share * np.clip(
        1 - problem.leverage / np.maximum(cells.share, 1e-9), 0, 1
    )
    if dof.sum() < 4 or squares.sum() <= 1e-10 * np.abs(value).max() ** 2 * dof.sum():
        return math.inf
    typical = math.sqrt(np.mean(value**2))
    spreads = spread_at(value, typical * np.append(np.inf, _FLOORS)[:, None])
    log_likelihood = -(dof.sum() * np.log((squares / spreads).sum(axis=1)) + np.log(spreads) @ dof) / 2
    odds = np.exp(log_likelihood - log_likelihood.max()) * np.append(1, [_GROWTH_ODDS / len(_FLOORS)] * len(_FLOORS))
    weight = ramp(1 - odds[0] / odds.sum(), 0.2, 1)
    growth = weight * float(odds[1:] @ np.log1p(_FLOORS**-2) / (odds[1:].sum() + 1e-300))
    return typical / math.sqrt(math.expm1(growth)) if growth else math.inf

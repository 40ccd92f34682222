"""Fit the monotone spline, as smooth as the readings allow."""

from dataclasses import replace

import numpy as np

from agelife.fitting.problem import Problem
from agelife.models.spline import MonotoneSpline

_PENALTIES = np.logspace(0, -7, 15)  # from a curve that is all but straight to one through every cell


def _spanning(problem: Problem) -> Problem:
    """With τ at the oldest cell's age, and the slopes that keep the curve as it is."""
    p, count = problem.parameters.copy(), len(problem.curve.parameters)
    oldest = float(problem.log_age(p)[0][problem.weight > 0].max())
    stretch, nodes = np.exp(np.clip(p[2] * (oldest - p[1]), -5, 5)), np.linspace(0, 1, count - 3)
    p[3:count] = stretch * np.interp(stretch * nodes, nodes, p[3:count])
    return replace(problem, parameters=p).holding("log_tau", oldest)


def _penalised(problem: Problem, penalty: float) -> Problem:
    slopes = np.eye(len(problem.parameters))[3 : len(problem.curve.parameters)]
    scale = np.mean(problem.pulls.value) if problem.pulls.lognormal else 1
    rows = np.sqrt(penalty * problem.weight.sum()) / scale * np.diff(slopes, axis=0)
    return replace(problem, prior=None).with_prior(rows, np.zeros(len(rows)))


def _criterion(problem: Problem, penalty: float) -> float:
    """−2·ln of the restricted likelihood, which integrates the slopes out (Wood 2011)."""
    assert problem.prior is not None
    pulls, rank = problem.pulls, len(problem.prior.target)
    count = pulls.within_dof + problem.observations - (problem.free.sum() - rank)
    squares = problem.objective_value + pulls.within_ss + 1e-8 * problem.weight.sum() * np.ptp(pulls.mean) ** 2
    return float(count * np.log(squares) - np.linalg.slogdet(problem.unit_covariance)[1] - rank * np.log(penalty))


def smoothed(problem: Problem) -> Problem:
    """Penalise changes of the slope, by the amount that makes the readings most likely. Other curves pass."""
    if not isinstance(problem.curve, MonotoneSpline):
        return problem
    trials = []
    for penalty in _PENALTIES:
        problem = _penalised(_spanning(problem), penalty).fitted(tolerance=1e-5, steps=25)
        trials.append((_criterion(problem, penalty), penalty, problem))
    _, penalty, problem = min(trials, key=lambda trial: trial[0])
    for _ in range(3):
        problem = _penalised(_spanning(problem), penalty).fitted(tolerance=1e-9, steps=50)
    return problem

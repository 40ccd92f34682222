"""Fit the monotone spline by penalised least squares, as smooth as the readings allow.

The penalty is on the differences between neighbouring slopes. Its strength is chosen by restricted maximum likelihood.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agelife.fitting.problem import Problem
from agelife.models.spline import FIRST_SLOPE_INDEX, MonotoneSpline

# The strengths that are tried, from a curve that is all but straight to one that passes through every pull.
_PENALTIES = np.logspace(0, -7, 15)
# A fit moves the equivalent age of the oldest pull, and the nodes must follow it. So the last fit is repeated.
_FINAL_FITS = 3


class _Trial(NamedTuple):
    """A rough fit of the spline with one strength of the penalty."""

    restricted_deviance: float
    penalty: float
    problem: Problem


def smoothed(problem: Problem) -> Problem:
    """Return the spline fitted with the penalty that makes the readings most likely.

    A problem with any other curve is returned as it is.
    """
    if not isinstance(problem.curve, MonotoneSpline):
        return problem
    trials = []
    for penalty in _PENALTIES:
        problem = _with_penalty(_with_nodes_up_to_oldest_pull(problem), penalty).fitted(tolerance=1e-5, steps=25)
        trials.append(_Trial(_restricted_deviance(problem, penalty), penalty, problem))
    best = min(trials, key=lambda trial: trial.restricted_deviance)

    problem = best.problem
    for _ in range(_FINAL_FITS):
        problem = _with_penalty(_with_nodes_up_to_oldest_pull(problem), best.penalty).fitted(tolerance=1e-9, steps=50)
    return problem


def _with_nodes_up_to_oldest_pull(problem: Problem) -> Problem:
    """Return the problem with τ, the last node, at the oldest pull's age, and with slopes that keep the same curve."""
    log_age, _gradient = problem.log_age(problem.parameters)
    oldest_log_age = float(log_age[problem.weight > 0].max())
    # The spline's variable is u = (ξ/τ)^shape. The old u is the new u times this stretch.
    log_stretch = problem.parameter("shape") * (oldest_log_age - problem.parameter("log_tau"))
    stretch = np.exp(np.clip(log_stretch, -5, 5))

    slopes = problem.curve_parameters[FIRST_SLOPE_INDEX:]
    nodes = np.linspace(0, 1, len(slopes))
    vector = problem.parameters.copy()
    vector[FIRST_SLOPE_INDEX : len(problem.curve.parameters)] = stretch * np.interp(stretch * nodes, nodes, slopes)
    return replace(problem, parameters=vector).holding("log_tau", oldest_log_age)


def _with_penalty(problem: Problem, penalty: float) -> Problem:
    """Return the problem whose only prior adds penalty·(total weight)·Σ (difference of neighbouring slopes)²."""
    slope_rows = np.eye(len(problem.parameters))[FIRST_SLOPE_INDEX : len(problem.curve.parameters)]
    difference_rows = np.diff(slope_rows, axis=0)
    # Lognormal residuals are relative, so the slopes are made relative too.
    value_scale = np.mean(problem.pulls.value) if problem.pulls.lognormal else 1
    rows = np.sqrt(penalty * problem.weight.sum()) / value_scale * difference_rows
    return replace(problem, prior=None).with_prior(rows, np.zeros(len(rows)))


def _restricted_deviance(problem: Problem, penalty: float) -> float:
    """Return −2·ln of the restricted likelihood, which integrates the slopes out (Wood 2011). Lower is better.

    Up to a constant it is dof·ln(penalised sum of squares) + ln det(information) − (penalty's rank)·ln(penalty).
    """
    assert problem.prior is not None
    pulls = problem.pulls
    penalty_rank = len(problem.prior.target)
    unpenalised_parameters = problem.free.sum() - penalty_rank
    dof = pulls.within_dof + problem.observations - unpenalised_parameters
    # The floor keeps the logarithm meaningful on data without noise.
    floor = 1e-8 * problem.weight.sum() * np.ptp(pulls.mean) ** 2
    penalised_ss = problem.objective_value + pulls.within_ss + floor
    log_det_covariance = np.linalg.slogdet(problem.unit_covariance).logabsdet
    return float(dof * np.log(penalised_ss) - log_det_covariance - penalty_rank * np.log(penalty))

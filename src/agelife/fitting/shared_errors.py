"""Errors that many readings share, so that a fit to the readings cannot see them: of an oven, and of a specimen."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bends import AveragedLaw
from agelife.fitting.joint import with_law
from agelife.fitting.oven_rates import Overlap
from agelife.fitting.problem import Problem
from agelife.fitting.smoothing import smoothed
from agelife.fitting.solver import regularised_inverse
from agelife.fitting.starts import EA_RANGE_KJ_MOL
from agelife.models.rate_laws import RateLaw


@dataclass(frozen=True, eq=False)
class SharedErrors:
    """What they add to the covariance of the parameters.

    ``by_oven`` (k, ovens) is the part that one standard deviation of each oven's temperature moves. Materials that
    shared an oven share that error.
    """

    covariance: Floats
    ovens_c: Floats
    by_oven: Floats


def per_kelvin(law: RateLaw, p: Floats, ovens_c: Floats) -> Floats:
    return (law.log_shift(p, ovens_c + 0.005) - law.log_shift(p, ovens_c - 0.005)) / 0.01


def shared_errors_of_joint_fit(problem: Problem, oven_sd_k: float, pull_errors: Floats | None) -> SharedErrors | None:
    """Each error carried through the fit to first order. ``pull_errors`` has a column for each error of specimens."""
    assert isinstance(problem.law, RateLaw)
    if not oven_sd_k and pull_errors is None:
        return None
    ovens_c, step = problem.pulls.ovens_c, 1e-5
    nudged = (
        replace(problem, pulls=replace(problem.pulls, log_offset=offset)) for offset in step * np.eye(len(ovens_c))
    )
    gradients = np.array([each.quadratic[1] - problem.quadratic[1] for each in nudged]).T / step
    gradients *= oven_sd_k * per_kelvin(problem.law, problem.law_parameters, ovens_c)
    if pull_errors is not None:
        gradients = np.concatenate([gradients, (problem.jacobian * problem.weight) @ pull_errors], axis=1)
    moved = np.zeros((len(problem.free), gradients.shape[1]))
    moved[problem.free] = problem.unit_covariance @ gradients
    return SharedErrors(moved @ moved.T, ovens_c, moved[:, : len(ovens_c)])


def oven_misfit(problem: Problem, oven_sd_k: float) -> float:
    """The sum of squares that the ovens' errors are expected to leave in a joint fit."""
    assert isinstance(problem.law, RateLaw)
    pulls, p = problem.pulls, problem.law_parameters
    errors = list(np.diag(oven_sd_k * per_kelvin(problem.law, p, pulls.ovens_c)))
    moves = problem.by_log_age * np.array(pulls.log_age(problem.law.log_shift(p, pulls.ovens_c), errors)[1])
    gradients = (moves * problem.weight) @ problem.jacobian.T
    return float((problem.weight * moves**2).sum() - np.trace(gradients @ problem.unit_covariance @ gradients.T))


def shared_errors_of_line(
    law: RateLaw, vector: Floats, fitted: Floats, ovens_c: Floats, oven_sd_k: float
) -> SharedErrors | None:
    """For a law that was fitted through the ovens' factors. ``fitted`` is above 0 for its free parameters."""
    if not oven_sd_k:
        return None
    count = len(law.parameters)
    own = np.flatnonzero((np.arange(count) == 0) | ((fitted[-count:] > 0) & (len(set(ovens_c)) > 1)))
    design = np.array(law.evaluate(vector[-count:], ovens_c)[1])[own].T
    moved = np.zeros((len(vector), len(ovens_c)))
    moved[own - count] = np.linalg.pinv(design) * oven_sd_k * per_kelvin(law, vector[-count:], ovens_c)
    return SharedErrors(moved @ moved.T, ovens_c, moved)


def _beyond(total: Floats, seen: Floats) -> Floats:
    """The part of a covariance that lies beyond another."""
    scale = np.sqrt(np.diag(total)) + 1e-150
    variances, axes = np.linalg.eigh((total - seen) / np.outer(scale, scale))
    root = scale[:, None] * axes * np.sqrt(np.maximum(variances, 0))
    return np.asarray(root @ root.T)


def mixed_fit(overlap: Overlap, weighed: AveragedLaw, oven_sd_k: float, trust: Floats) -> tuple[Problem, SharedErrors]:
    """The curve on the weighed law, with each oven moved by its best linear unbiased prediction (Henderson 1975).

    That fit sees only the errors of the readings, about a law whose bends are held. The rest of the law's covariance is
    shared error. ``trust`` is the weight that each oven's cells keep.
    """
    master, rates, law = overlap.master, overlap.rates, weighed.law
    count, pulls = len(master.curve.parameters), master.pulls
    fitted, columns = law.evaluate(weighed.vector, rates.temperature_c)
    of_readings = replace(rates, covariance=overlap.reading_covariance).total_covariance(0)
    total = rates.total_covariance(oven_sd_k)
    offsets = (total - of_readings) @ regularised_inverse(total) @ (rates.log_rate - fitted)
    weight = master.weight * np.where((pulls.time_d > 0) & (pulls.exposure_d is None), trust[pulls.oven], 1)
    problem = with_law(replace(master, pulls=replace(pulls, log_offset=offsets), weight=weight), law)
    moved = -weighed.vector[0] - master.curve.log_age_at(master.curve_parameters, np.array([overlap.middle]))[0]
    log_tau = master.parameter("log_tau") + (moved if np.isfinite(moved) else 0)
    reach = 50 * problem.is_free("log_tau")
    problem = problem.with_parameter("log_tau", log_tau, log_tau - reach, log_tau + reach)
    problem = problem.with_parameter("ea_kj_mol", weighed.vector[1], *EA_RANGE_KJ_MOL)
    for name, step in zip(law.parameters[2:], weighed.vector[2:], strict=True):
        problem = problem.holding(name, step)

    line, spare = np.array(columns[:2]), len(weighed.vector) - 2
    seen = np.pad(regularised_inverse(line @ regularised_inverse(of_readings) @ line.T), (0, spare))
    # τ stands in for the law's intercept, which is 0 in a model.
    carry = np.eye(len(problem.parameters), len(weighed.vector), -count)
    carry[[1, count], 0] = -1, 0
    by_oven = carry @ weighed.by_rate * weighed.oven_sd_k * rates.per_kelvin()
    errors = SharedErrors(carry @ _beyond(weighed.covariance, seen) @ carry.T, rates.temperature_c, by_oven)
    return smoothed(problem.fitted(tolerance=1e-12, steps=60)), errors

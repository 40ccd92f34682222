"""Errors that many readings share, and that a fit to the readings therefore cannot see: of an oven, and of a specimen."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bends import WeighedLaw
from agelife.fitting.joint import with_law
from agelife.fitting.oven_rates import Overlap, middle_gradient
from agelife.fitting.problem import Problem
from agelife.fitting.smoothing import smoothed
from agelife.fitting.solver import inverse_of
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


def of_joint_fit(problem: Problem, oven_sd_k: float, cell_errors: Floats | None) -> SharedErrors | None:
    """Each error carried through the fit to first order. ``cell_errors`` has a column for each error of specimens."""
    assert isinstance(problem.law, RateLaw)
    if not oven_sd_k and cell_errors is None:
        return None
    ovens_c, step = problem.cells.ovens_c, 1e-5
    nudged = (
        replace(problem, cells=replace(problem.cells, log_offset=offset)) for offset in step * np.eye(len(ovens_c))
    )
    pulls = np.array([each.quadratic[1] - problem.quadratic[1] for each in nudged]).T / step
    pulls *= oven_sd_k * per_kelvin(problem.law, problem.law_parameters, ovens_c)
    if cell_errors is not None:
        pulls = np.concatenate([pulls, (problem.jacobian * problem.weight) @ cell_errors], axis=1)
    moved = np.zeros((len(problem.free), pulls.shape[1]))
    moved[problem.free] = problem.unit_covariance @ pulls
    return SharedErrors(moved @ moved.T, ovens_c, moved[:, : len(ovens_c)])


def of_line(law: RateLaw, vector: Floats, fitted: Floats, ovens_c: Floats, oven_sd_k: float) -> SharedErrors | None:
    """For a law that was fitted through the ovens' factors. ``fitted`` is above 0 for its free parameters."""
    if not oven_sd_k:
        return None
    count = len(law.parameters)
    own = np.flatnonzero((np.arange(count) == 0) | ((fitted[-count:] > 0) & (len(set(ovens_c)) > 1)))
    design = np.array(law.evaluate(vector[-count:], ovens_c)[1])[own].T
    moved = np.zeros((len(vector), len(ovens_c)))
    moved[own - count] = np.linalg.pinv(design) * oven_sd_k * per_kelvin(law, vector[-count:], ovens_c)
    return SharedErrors(moved @ moved.T, ovens_c, moved)


def beyond(total: Floats, seen: Floats) -> Floats:
    """The part of a covariance that lies beyond another."""
    scale = np.sqrt(np.maximum(np.diag(total), np.diag(seen))) + 1e-150
    variances, axes = np.linalg.eigh((total - seen) / np.outer(scale, scale))
    root = scale[:, None] * axes * np.sqrt(np.maximum(variances, 0))
    return np.asarray(root @ root.T * np.outer(*[np.diag(total) > 0] * 2))


def mixed_fit(overlap: Overlap, weighed: WeighedLaw, oven_sd_k: float) -> tuple[Problem, SharedErrors]:
    """The curve on the weighed law, with each oven moved by its best linear unbiased prediction (Henderson 1975).

    The result holds all of the covariance, and not only what the fit cannot see.
    """
    master, rates, law = overlap.master, overlap.rates, weighed.law
    count, ovens_c = len(master.curve.parameters), rates.temperature_c
    fitted, columns = law.evaluate(weighed.vector, ovens_c)
    design, precision = np.array(columns).T, inverse_of(rates.total_covariance(oven_sd_k))
    of_readings = overlap.reading_covariance @ precision @ (rates.log_rate - fitted)
    cells = replace(master.cells, log_offset=rates.log_rate - fitted - of_readings)
    problem = with_law(replace(master, cells=cells), law)
    log_tau = master.get("log_tau") - middle_gradient(master, overlap.middle)[0] - weighed.vector[0]
    reach = 0 if overlap.holds_tau else 50
    problem = problem.with_parameter("log_tau", log_tau, log_tau - reach, log_tau + reach)
    problem = problem.with_parameter("ea_kj_mol", weighed.vector[1], problem.lower[count + 1], problem.upper[count + 1])
    for name, step in zip(law.parameters[2:], weighed.vector[2:], strict=True):
        problem = problem.holding(name, step)
    problem = smoothed(problem.fitted(tolerance=1e-12, steps=60))

    # The curve's parameters follow the law through their regression on the ovens' rates.
    across = overlap.covariance[:count, count:]
    follow = across @ precision
    carry = np.vstack([follow @ design, np.eye(design.shape[1])])
    covariance = carry @ weighed.covariance @ carry.T
    covariance[:count, :count] += overlap.covariance[:count, :count] - follow @ across.T
    # τ takes over from the law's intercept, which is 0 in a model.
    anchor = np.eye(len(covariance))
    anchor[1] -= np.append(middle_gradient(problem, overlap.middle)[1], np.eye(design.shape[1])[0])
    anchor[count] = 0
    by_oven = anchor @ carry @ weighed.by_rate * weighed.oven_sd_k * rates.per_kelvin()
    return problem, SharedErrors(anchor @ covariance @ anchor.T, ovens_c, by_oven)

"""Propagate the errors that many readings share: an oven's wrong temperature, and a specimen's own way of aging.

A fit cannot estimate such errors from the scatter of the readings. They are propagated to its parameters to first order
(the delta method), and widen its confidence bounds.
"""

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

# The steps of the numerical derivatives.
_TEMPERATURE_STEP_K = 0.01
_LOG_SHIFT_STEP = 1e-5
# How far a fit may move ln τ from its first guess, each way.
_LOG_TAU_HALF_RANGE = 50


@dataclass(frozen=True, eq=False)
class SharedErrors:
    """What the shared errors add to the uncertainty of a model's parameters.

    Attributes
    ----------
    covariance : array
        The matrix to add to the covariance of the parameters.
    ovens_c : array
        The ovens' temperatures, in °C.
    by_oven : array
        How far each parameter (row) moves when an oven's temperature (column) is off by one standard deviation.
        Materials that were aged in the same oven share that error, which matters when they are compared.
    """

    covariance: Floats
    ovens_c: Floats
    by_oven: Floats


def _log_shift_per_kelvin(law: RateLaw, law_parameters: Floats, ovens_c: Floats) -> Floats:
    """Return d(ln a)/dT at each oven, by a central difference."""
    warmer = law.log_shift(law_parameters, ovens_c + _TEMPERATURE_STEP_K / 2)
    colder = law.log_shift(law_parameters, ovens_c - _TEMPERATURE_STEP_K / 2)
    return (warmer - colder) / _TEMPERATURE_STEP_K


def _d_gradient_d_log_shift(problem: Problem) -> Floats:
    """Return how the gradient of the fit's objective changes with each oven's ln a, by forward differences.

    The result has a row for each free parameter and a column for each oven.
    """
    _objective, gradient, _hessian = problem.quadratic
    changes = []
    for log_offset in _LOG_SHIFT_STEP * np.eye(len(problem.pulls.ovens_c)):
        offset_problem = replace(problem, pulls=replace(problem.pulls, log_offset=log_offset))
        _objective, offset_gradient, _hessian = offset_problem.quadratic
        changes.append(offset_gradient - gradient)
    return np.array(changes).T / _LOG_SHIFT_STEP


def shared_errors_of_joint_fit(problem: Problem, oven_sd_k: float, pull_errors: Floats | None) -> SharedErrors | None:
    """Propagate the errors of the ovens and of the specimens through a joint fit, by the delta method.

    An error that changes the gradient of the objective by g moves the estimate by H⁻¹·g, up to its sign, where H is the
    Hessian.

    Parameters
    ----------
    problem : Problem
        The fitted curve and rate law.
    oven_sd_k : float
        The standard deviation of an oven's true temperature, in K.
    pull_errors : array or None
        The specimens' errors, with a row for each pull and a column for each independent error. A column holds the
        effect of one standard deviation.

    Returns
    -------
    SharedErrors or None
        The result is None if there is no error of either kind.
    """
    assert isinstance(problem.law, RateLaw)
    if not oven_sd_k and pull_errors is None:
        return None
    ovens_c = problem.pulls.ovens_c
    log_shift_sd = oven_sd_k * _log_shift_per_kelvin(problem.law, problem.law_parameters, ovens_c)
    gradient_changes = _d_gradient_d_log_shift(problem) * log_shift_sd
    if pull_errors is not None:
        from_specimens = (problem.jacobian * problem.weight) @ pull_errors
        gradient_changes = np.concatenate([gradient_changes, from_specimens], axis=1)
    parameter_changes = np.zeros((len(problem.free), gradient_changes.shape[1]))
    parameter_changes[problem.free] = problem.unit_covariance @ gradient_changes
    return SharedErrors(
        covariance=parameter_changes @ parameter_changes.T,
        ovens_c=ovens_c,
        by_oven=parameter_changes[:, : len(ovens_c)],
    )


def expected_oven_rss(problem: Problem, oven_sd_k: float) -> float:
    """Return the residual sum of squares that the ovens' temperature errors are expected to leave in a joint fit.

    ``oven_sd_k`` is the standard deviation of an oven's true temperature, in K. If one such error changes the pulls by
    e, it adds eᵀWe − eᵀWJ·(JᵀWJ)⁻¹·JᵀWe, where W holds the pulls' weights and J is the Jacobian. The second term is
    the part that the fit absorbs.
    """
    assert isinstance(problem.law, RateLaw)
    pulls = problem.pulls
    log_shift = problem.law.log_shift(problem.law_parameters, pulls.ovens_c)
    log_shift_sd = oven_sd_k * _log_shift_per_kelvin(problem.law, problem.law_parameters, pulls.ovens_c)
    _log_age, log_age_changes = pulls.log_age(log_shift, list(np.diag(log_shift_sd)))
    value_changes = problem.d_mean_d_log_age * np.array(log_age_changes)  # A row for each oven, a column for each pull.
    gradient_changes = (value_changes * problem.weight) @ problem.jacobian.T
    total = (problem.weight * value_changes**2).sum()
    absorbed = np.trace(gradient_changes @ problem.unit_covariance @ gradient_changes.T)
    return float(total - absorbed)


def shared_errors_of_line(
    law: RateLaw, vector: Floats, variances: Floats, ovens_c: Floats, oven_sd_k: float
) -> SharedErrors | None:
    """Propagate the errors of the ovens through a law that was fitted to their shift factors, by the delta method.

    The law was fitted by ordinary least squares, so the pseudo-inverse of its design matrix turns errors of ln a into
    errors of its parameters.

    Parameters
    ----------
    law : RateLaw
        The rate law of a two-stage method.
    vector : array
        The model's parameters: the curve's, and then the law's.
    variances : array
        The variance of each of them. A parameter with a variance of 0 was held.
    ovens_c : array
        The temperatures of the ovens that the law was fitted to, in °C.
    oven_sd_k : float
        The standard deviation of an oven's true temperature, in K.

    Returns
    -------
    SharedErrors or None
        The result is None if ``oven_sd_k`` is 0.
    """
    if not oven_sd_k:
        return None
    first_of_law = len(vector) - len(law.parameters)
    law_parameters = vector[first_of_law:]
    # The intercept always follows the ovens. The other parameters do so if they were fitted to several ovens.
    has_several_ovens = len(set(ovens_c)) > 1
    follows_ovens = (variances[first_of_law:] > 0) & has_several_ovens
    follows_ovens[0] = True
    fitted = np.flatnonzero(follows_ovens)

    _log_shift, gradient = law.evaluate(law_parameters, ovens_c)
    design = np.array(gradient)[fitted].T
    log_shift_per_kelvin = _log_shift_per_kelvin(law, law_parameters, ovens_c)
    parameter_changes = np.zeros((len(vector), len(ovens_c)))
    parameter_changes[first_of_law + fitted] = np.linalg.pinv(design) * oven_sd_k * log_shift_per_kelvin
    return SharedErrors(covariance=parameter_changes @ parameter_changes.T, ovens_c=ovens_c, by_oven=parameter_changes)


def _excess_covariance(total: Floats, part: Floats) -> Floats:
    """Return the covariance matrix ``total − part``, with its negative eigenvalues set to 0.

    The eigenvalues are taken after scaling by the standard deviations of ``total``, so that units do not matter.
    """
    scale = np.sqrt(np.diag(total)) + 1e-150
    eigenvalues, eigenvectors = np.linalg.eigh((total - part) / np.outer(scale, scale))
    square_root = scale[:, None] * eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    return np.asarray(square_root @ square_root.T)


def _weighted_reading_covariance(overlap: Overlap) -> Floats:
    """Return the covariance of the ovens' log rates from the readings' errors alone, with the ovens' weights."""
    return replace(overlap.rates, covariance=overlap.reading_covariance).total_covariance(0)


def _predicted_oven_offsets(overlap: Overlap, averaged: AveragedLaw, oven_sd_k: float) -> Floats:
    """Return how far each oven's true ln a lies off the law, as the best linear unbiased prediction (Henderson 1975).

    The offsets are G·V⁻¹·r. Here r holds the residuals of the log rates about the law, V is their total covariance,
    and G is the part of V that comes from the errors of the ovens and the specimens.
    """
    rates = overlap.rates
    total_covariance = rates.total_covariance(oven_sd_k)
    shared_covariance = total_covariance - _weighted_reading_covariance(overlap)
    residuals = rates.log_rate - averaged.law.log_shift(averaged.vector, rates.temperature_c)
    return np.asarray(shared_covariance @ regularised_inverse(total_covariance) @ residuals)


def _on_averaged_law(master: Problem, middle: float, averaged: AveragedLaw) -> Problem:
    """Replace the master curve's free shifts by the averaged law, and hold the steps of its activation energy.

    A model's law has ln a₀ = 0, so the averaged law's intercept goes into the curve's time scale τ. τ is set so that
    the curve reaches the value ``middle`` when the averaged law says that it does.
    """
    log_a0, ea_kj_mol, *steps = averaged.vector
    middle_log_age = master.curve.log_age_at(master.curve_parameters, np.array([middle]))[0]
    log_tau = master.parameter("log_tau")
    log_tau_change = -log_a0 - middle_log_age
    if np.isfinite(log_tau_change):
        log_tau += log_tau_change

    problem = with_law(master, averaged.law)
    half_range = _LOG_TAU_HALF_RANGE if problem.is_free("log_tau") else 0
    problem = problem.with_parameter("log_tau", log_tau, log_tau - half_range, log_tau + half_range)
    problem = problem.with_parameter("ea_kj_mol", ea_kj_mol, *EA_RANGE_KJ_MOL)
    _log_a0_name, _ea_name, *step_names = averaged.law.parameters
    for name, step in zip(step_names, steps, strict=True):
        problem = problem.holding(name, step)
    return problem


def _shared_errors_of_averaged_law(problem: Problem, overlap: Overlap, averaged: AveragedLaw) -> SharedErrors:
    """Return the uncertainty of the averaged law that the joint fit ``problem`` does not include by itself.

    The joint fit holds the steps and knows only the readings' errors. So it includes the covariance (XᵀR⁻¹X)⁻¹ of a
    straight line with the design matrix X, where R is the covariance of the log rates from the readings' errors.
    """
    rates = overlap.rates
    _log_rate, gradient = averaged.law.evaluate(averaged.vector, rates.temperature_c)
    d_log_rate_d_log_a0, d_log_rate_d_ea, *d_log_rate_d_steps = gradient
    line_basis = np.array([d_log_rate_d_log_a0, d_log_rate_d_ea])
    reading_precision = regularised_inverse(_weighted_reading_covariance(overlap))
    line_covariance = regularised_inverse(line_basis @ reading_precision @ line_basis.T)
    law_covariance = _excess_covariance(averaged.covariance, np.pad(line_covariance, (0, len(d_log_rate_d_steps))))

    # This is the Jacobian of the problem's parameters by the averaged law's. The law's intercept (column 0) is always 0
    # in a model, and ln τ changes the opposite way in its place.
    first_of_law = len(problem.curve.parameters)
    jacobian = np.eye(len(problem.parameters), len(averaged.vector), -first_of_law)
    jacobian[first_of_law, 0] = 0
    jacobian[problem.names.index("log_tau"), 0] = -1
    return SharedErrors(
        covariance=jacobian @ law_covariance @ jacobian.T,
        ovens_c=rates.temperature_c,
        by_oven=jacobian @ averaged.d_vector_d_log_rate * averaged.oven_sd_k * rates.log_rate_per_kelvin(),
    )


def mixed_fit(
    overlap: Overlap, averaged: AveragedLaw, oven_sd_k: float, oven_weight: Floats
) -> tuple[Problem, SharedErrors]:
    """Fit the curve jointly with the averaged law, as a mixed model in which each oven's rate has a random offset.

    Each oven is moved off the law by the best linear unbiased prediction of its offset (Henderson 1975). The fit then
    has only the errors of the readings, and holds the law's bends. The rest of the law's covariance is shared error.

    Parameters
    ----------
    overlap : Overlap
        The master curve and the ovens' rates.
    averaged : AveragedLaw
        The rate law through those rates, averaged over its possible bends.
    oven_sd_k : float
        The stated standard deviation of an oven's true temperature, in K.
    oven_weight : array
        For each oven, the factor from 0 to 1 on the weights of its aged pulls. A step-stress test does not use it.

    Returns
    -------
    problem : Problem
        The fitted curve and law.
    shared : SharedErrors
        The uncertainty to add to that of the fit.
    """
    master = overlap.master
    pulls = replace(master.pulls, log_offset=_predicted_oven_offsets(overlap, averaged, oven_sd_k))
    pull_weight = master.weight
    if pulls.exposure_d is None:
        pull_weight = pull_weight * np.where(pulls.time_d > 0, oven_weight[pulls.oven], 1)
    problem = _on_averaged_law(replace(master, pulls=pulls, weight=pull_weight), overlap.middle, averaged)
    shared = _shared_errors_of_averaged_law(problem, overlap, averaged)
    return smoothed(problem.fitted(tolerance=1e-12, steps=60)), shared

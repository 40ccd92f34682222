"""Estimate each oven's rate of aging without assuming a rate law. Rate laws are then compared on these rates."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.problem import Problem
from agelife.fitting.solver import regularised_inverse
from agelife.models.rate_laws import FreeShifts, RateLaw
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# An oven that has hardly aged fits almost any rate. Its likelihood is therefore expanded about the best fit under a
# weak penalty on the distance from the Arrhenius line. This is the penalty's standard deviation, in ln a. The penalty
# itself is not part of the result.
_PENALTY_SD = 0.7
# The standard deviation of a vague prior on ln a. It keeps the information matrix regular when an oven is idle.
VAGUE_LOG_SHIFT_SD = 10.0
_LOG_SHIFT_RANGE = (-25, 25)


@dataclass(frozen=True, eq=False)
class OvenRates:
    """The rate of aging in each oven, with its uncertainty.

    Attributes
    ----------
    temperature_c : array
        The ovens' temperatures in rising order, in °C.
    log_rate : array
        For each oven, −ln of the days that it needs to reach the middle value of the test.
    covariance : array
        The covariance matrix of ``log_rate``, from the errors of the readings and of the specimens.
    ea_kj_mol : float
        A rough activation energy. It only serves to turn an error of temperature into an error of rate.
    oven_weight : array or float
        The weight of each oven, from 0 to 1. The variance of an oven's log rate is divided by it.
    """

    temperature_c: Floats
    log_rate: Floats
    covariance: Floats
    ea_kj_mol: float
    oven_weight: Floats | float = 1.0

    def log_rate_per_kelvin(self) -> Floats:
        """Return how much each oven's log rate rises for 1 K, by Arrhenius' law: d(ln a)/dT = Ea/(R·T²)."""
        temperature_k = self.temperature_c + KELVIN_OFFSET
        return np.asarray(1000 * abs(self.ea_kj_mol) / GAS_CONSTANT_J_MOL_K / temperature_k**2)

    def total_covariance(self, oven_sd_k: float) -> Floats:
        """Return the covariance of the log rates, with the ovens' weights and the errors of their temperatures.

        ``oven_sd_k`` is the standard deviation of an oven's true temperature, in K.
        """
        covariance = self.covariance + np.diag((oven_sd_k * self.log_rate_per_kelvin()) ** 2)
        added_variance = np.diag(covariance) * (1 / np.maximum(self.oven_weight, 1e-9) - 1)
        return np.asarray(covariance + np.diag(added_variance))


@dataclass(frozen=True, eq=False)
class Overlap:
    """A master curve on which the ovens are overlapped, and the rates that follow from it."""

    master: Problem  # The curve, with a free shift factor for every oven.
    middle: float  # The value of the property at which the rates are measured.
    rates: OvenRates
    reading_covariance: Floats  # The covariance of the log rates, without the errors that several pulls share.


def mid_test_value(master: Problem) -> float:
    """Return the value half way between the curve's start and the furthest value that it reaches in the test."""
    return (master.parameter("start") + master.furthest) / 2


def _line_through_shifts(master: Problem, line_basis: Floats, variance: float) -> Floats:
    """Return each oven's ln a on the Arrhenius line through the master curve's shifts, by weighted least squares.

    ``line_basis`` has a row for the line's intercept and one for its slope, and a column for each oven. ``variance``
    is that of a pull of weight 1.
    """
    parameter_errors = np.sqrt(variance * np.abs(np.diag(master.unit_covariance)))
    # The coolest oven's shift is held. The other ovens' shifts are the last of the free parameters.
    free_shift_count = len(master.pulls.ovens_c) - 1
    shift_errors = np.append(0, parameter_errors[-free_shift_count:])
    root_weight = 1 / (0.1 + np.minimum(shift_errors, 1e3))
    coefficients = np.linalg.lstsq((line_basis * root_weight).T, master.law_parameters * root_weight)[0]
    return np.asarray(coefficients @ line_basis)


def _refit_with_all_shifts_free(master: Problem, variance: float) -> Problem:
    """Free the coolest oven's shift in place of the time scale τ, and refit by penalised least squares.

    Every oven then has a shift with an error of its own, unless the curve's τ was held already. The penalty draws the
    shifts weakly towards an Arrhenius line, and the returned problem does not keep it. ``variance`` is that of a pull
    of weight 1, which scales the penalty.
    """
    ovens_c = master.pulls.ovens_c
    curve_parameter_count = len(master.curve.parameters)
    problem = master
    if master.is_free("log_tau"):
        problem = problem.with_parameter("log_a0", 0, *_LOG_SHIFT_RANGE)
    problem = problem.holding("log_tau", master.parameter("log_tau"))

    _log_shift, line_gradient = RateLaw("arrhenius", float(ovens_c[0])).evaluate(np.zeros(2), ovens_c)
    line_basis = np.array(line_gradient)
    # The last right singular vectors span the patterns of shifts that no straight line can give.
    off_line_patterns = np.linalg.svd(line_basis).Vh[len(line_basis) :]
    shift_penalty = off_line_patterns * np.sqrt(variance) / _PENALTY_SD
    penalty_rows = np.pad(shift_penalty, ((0, 0), (curve_parameter_count, 0)))
    penalised = problem.with_prior(penalty_rows, np.zeros(len(penalty_rows)))

    # A shift that has run far away has no gradient to bring it back, so the search also starts from the line.
    start_on_line = np.concatenate([problem.curve_parameters, _line_through_shifts(master, line_basis, variance)])
    best_fit = penalised.fitted(np.array([problem.parameters, start_on_line]), tolerance=1e-11, steps=60)
    return replace(problem, parameters=best_fit.parameters)


def _unit_covariance_with_vague_prior(problem: Problem, variance: float) -> Floats:
    """Return the free parameters' covariance divided by the error ``variance``, with a vague prior on each ln a."""
    _objective, _gradient, information = problem.quadratic
    prior_information = np.zeros(len(problem.free))
    prior_information[len(problem.curve.parameters) :] = variance / VAGUE_LOG_SHIFT_SD**2
    return regularised_inverse(information + np.diag(prior_information[problem.free]))


def _parameter_covariances(
    problem: Problem, unit_covariance: Floats, variance: float, shared_errors: Floats | None
) -> tuple[Floats, Floats]:
    """Return the covariance of all parameters from the readings' errors alone, and that with the shared errors too.

    ``unit_covariance`` is that of the free parameters for a ``variance`` of 1. A shared error e, which is a column of
    ``shared_errors``, moves the weighted least squares estimate by (JᵀWJ)⁻¹·JᵀW·e.
    """
    free_block = np.ix_(problem.free, problem.free)
    reading_covariance = np.zeros((len(problem.free), len(problem.free)))
    reading_covariance[free_block] = variance * unit_covariance
    total_covariance = reading_covariance.copy()
    if shared_errors is not None:
        parameter_changes = unit_covariance @ (problem.jacobian * problem.weight) @ shared_errors
        total_covariance[free_block] += parameter_changes @ parameter_changes.T
    return reading_covariance, total_covariance


def _newton_step(problem: Problem, unit_covariance: Floats) -> Floats:
    """Return the Gauss–Newton step of all parameters, from their present values towards the best fit.

    ``unit_covariance`` is the inverse information matrix of the free parameters. The gradient of a parameter at the end
    of its range is ignored, since that parameter cannot follow it.
    """
    _objective, gradient, _information = problem.quadratic
    is_inside_range = (problem.parameters > problem.lower) & (problem.parameters < problem.upper)
    step = np.zeros(len(problem.free))
    step[problem.free] = -unit_covariance @ np.where(is_inside_range[problem.free], gradient, 0.0)
    return step


def _log_age_with_gradient(problem: Problem, value: float) -> tuple[float, Floats]:
    """Return ln ξ at which the curve reaches ``value``, and its derivative by each parameter θ of the curve.

    Implicit differentiation gives d(ln ξ)/dθ = −(∂y/∂θ)/(∂y/∂ln ξ).
    """
    log_age = problem.curve.log_age_at(problem.curve_parameters, np.array([value]))
    with np.errstate(all="ignore"):
        _value, d_value_d_parameters, d_value_d_log_age = problem.curve.evaluate(problem.curve_parameters, log_age)
        gradient = -np.array(d_value_d_parameters)[:, 0] / d_value_d_log_age[0]
    return float(np.clip(log_age[0], -100, 100)), np.nan_to_num(gradient, posinf=0, neginf=0)


def _rough_ea_kj_mol(ovens_c: Floats, log_rate: Floats, covariance: Floats) -> float:
    """Return the slope of the Arrhenius line through the log rates by weighted least squares, ignoring correlations."""
    log_shift_per_kj_mol = RateLaw("arrhenius", float(ovens_c[0])).log_shift(np.array([0, 1.0]), ovens_c)
    # The added variance keeps one very precise oven from deciding the slope.
    root_weight = (0.01 + np.diag(covariance)) ** -0.5
    ea_kj_mol: float = np.polyfit(log_shift_per_kj_mol, log_rate, 1, w=root_weight)[0]
    return ea_kj_mol


def estimate_oven_rates(
    master: Problem,
    variance: float,
    middle: float,
    shared_errors: Floats | None = None,
    penalty_variance: float | None = None,
) -> Overlap:
    """Estimate each oven's log rate from a master curve, and their covariance by the delta method.

    An oven's log rate is ln a − ln ξ, where ξ is the equivalent age at which the curve reaches ``middle``. The curve is
    first refitted with a weak penalty that keeps idle ovens near the Arrhenius line. One Gauss–Newton step then takes
    the penalty's effect out again.

    Parameters
    ----------
    master : Problem
        The fitted master curve, with a free shift factor for every oven.
    variance : float
        The error variance of a pull of weight 1.
    middle : float
        The value of the property at which to measure the rates. If the refitted curve does not reach it, the middle of
        that curve's test is used.
    shared_errors : array, optional
        Errors that several pulls share, with a row for each pull and a column for each independent error. A column
        holds the effect of one standard deviation.
    penalty_variance : float, optional
        The variance that scales the penalty, if it is not ``variance``.

    Returns
    -------
    Overlap
        The refitted master curve and the ovens' rates.
    """
    assert isinstance(master.law, FreeShifts)
    problem = _refit_with_all_shifts_free(master, penalty_variance or variance)
    unit_covariance = _unit_covariance_with_vague_prior(problem, variance)
    reading_covariance, total_covariance = _parameter_covariances(problem, unit_covariance, variance, shared_errors)

    if not np.isfinite(problem.curve.log_age_at(problem.curve_parameters, np.array([middle]))).all():
        middle = mid_test_value(problem)
    middle_log_age, d_log_age_d_curve = _log_age_with_gradient(problem, middle)

    # This is the Jacobian of the change of variables from (curve, log shifts) to (curve, log rates).
    of_curve = slice(None, len(master.curve.parameters))
    of_ovens = slice(len(master.curve.parameters), None)
    jacobian = np.eye(len(problem.parameters))
    jacobian[of_ovens, of_curve] = -d_log_age_d_curve
    rate_covariance = (jacobian @ total_covariance @ jacobian.T)[of_ovens, of_ovens]
    rate_reading_covariance = (jacobian @ reading_covariance @ jacobian.T)[of_ovens, of_ovens]

    log_rate_step = jacobian[of_ovens] @ _newton_step(problem, unit_covariance)
    log_rate = problem.law_parameters - middle_log_age + log_rate_step
    ovens_c = problem.pulls.ovens_c
    return Overlap(
        master=replace(problem, lower=master.lower, upper=master.upper),
        middle=middle,
        rates=OvenRates(ovens_c, log_rate, rate_covariance, _rough_ea_kj_mol(ovens_c, log_rate, rate_covariance)),
        reading_covariance=rate_reading_covariance,
    )

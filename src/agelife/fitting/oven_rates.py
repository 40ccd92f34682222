"""What a test says about each oven's rate, whatever the rate law: the ground on which laws are weighed."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.problem import Problem
from agelife.fitting.solver import regularised_inverse
from agelife.models.rate_laws import FreeShifts, RateLaw
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# An oven that has hardly aged can give any rate at all. Its likelihood is therefore taken where a weak pull towards the
# Arrhenius line, of this many units of ln a, lets it rest. The pull itself is no part of the result.
_PENALTY_SD = 0.7
VAGUE_SD = 10.0  # of ln a. It keeps the information of an idle oven from being singular
_LONGEST_STEP = 3.0  # in ln a, from where the pull left it. Further than this the likelihood is not quadratic.


@dataclass(frozen=True, eq=False)
class OvenRates:
    """``log_rate`` is −ln(days to the middle of the test). The covariance has the errors of readings and specimens."""

    temperature_c: Floats
    log_rate: Floats
    covariance: Floats
    ea_kj_mol: float  # roughly, to turn an error of temperature into one of rate
    # An oven with a say below 1 counts as if its variance were so many times larger.
    oven_weight: Floats | float = 1.0

    def per_kelvin(self) -> Floats:
        """d(ln a)/dT = Ea/(R·T²)."""
        return np.asarray(1000 * abs(self.ea_kj_mol) / GAS_CONSTANT_J_MOL_K / (self.temperature_c + KELVIN_OFFSET) ** 2)

    def total_covariance(self, oven_sd_k: float) -> Floats:
        whole = self.covariance + np.diag((oven_sd_k * self.per_kelvin()) ** 2)
        return np.asarray(whole + np.diag(np.diag(whole) * (1 / np.maximum(self.oven_weight, 1e-9) - 1)))


@dataclass(frozen=True, eq=False)
class Overlap:
    """The master curve, and the ovens' rates of reaching its ``middle`` value."""

    master: Problem
    middle: float
    rates: OvenRates
    reading_covariance: Floats  # of the log rates, without the errors that cells share


def mid_test_value(master: Problem) -> float:
    """The value half way from the start to the furthest that the curve gets in the test."""
    return (master.parameter("start") + master.furthest) / 2


def _middle_gradient(problem: Problem, middle: float) -> tuple[float, Floats]:
    """ln ξ at which the curve is at ``middle``, and its derivatives by the curve's parameters."""
    log_age = problem.curve.log_age_at(problem.curve_parameters, np.array([middle]))
    with np.errstate(all="ignore"):
        _, gradient, by_age = problem.curve.evaluate(problem.curve_parameters, log_age)
        return float(np.clip(log_age[0], -100, 100)), np.nan_to_num(
            -np.array(gradient)[:, 0] / by_age[0], posinf=0, neginf=0
        )


def _unanchored(master: Problem, variance: float) -> Problem:
    """Free the coolest oven's shift in place of τ, and pull the shifts towards a line."""
    count, ovens_c = len(master.curve.parameters), master.pulls.ovens_c
    problem = master.with_parameter("log_a0", 0, -25, 25) if master.is_free("log_tau") else master
    problem = problem.holding("log_tau", master.parameter("log_tau"))
    line = np.array(RateLaw("arrhenius", float(ovens_c[0])).evaluate(np.zeros(2), ovens_c)[1])
    off_line = np.linalg.svd(line)[2][2:] * np.sqrt(variance) / _PENALTY_SD
    penalised = problem.with_prior(np.pad(off_line, ((0, 0), (count, 0))), np.zeros(len(off_line)))
    # A shift that has run away has no slope left to come back by, so the search also starts from the line.
    starts = np.tile(problem.parameters, (2, 1))
    errors = np.append(0, np.sqrt(variance * np.abs(np.diag(master.unit_covariance)))[1 - len(ovens_c) :])
    weight = 1 / (0.1 + np.minimum(errors, 1e3))
    starts[1, count:] = np.linalg.lstsq((line * weight).T, master.law_parameters * weight)[0] @ line
    return replace(problem, parameters=penalised.fitted(starts, tolerance=1e-11, steps=60).parameters)


def overlap_of(
    master: Problem,
    variance: float,
    middle: float,
    shared_errors: Floats | None = None,
    penalty_variance: float | None = None,
) -> Overlap:
    """From a master curve with free shifts. ``shared_errors`` has columns of errors that several cells share."""
    assert isinstance(master.law, FreeShifts)
    problem, count = _unanchored(master, penalty_variance or variance), len(master.curve.parameters)
    free, ovens_c = problem.free, problem.pulls.ovens_c
    _, gradient, information = problem.quadratic
    is_shift = (np.arange(len(free)) >= count)[free]
    unit = regularised_inverse(information + np.diag(is_shift * variance / VAGUE_SD**2))
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = variance * unit
    of_readings = covariance.copy()
    if shared_errors is not None:
        moved = unit @ (problem.jacobian * problem.weight) @ shared_errors
        covariance[np.ix_(free, free)] += moved @ moved.T
    # A parameter at the end of its range does not follow its slope.
    inside = ((problem.parameters > problem.lower) & (problem.parameters < problem.upper))[free]
    step = np.zeros(len(free))
    step[free] = -unit @ (gradient * inside)
    if not np.isfinite(problem.curve.log_age_at(problem.curve_parameters, np.array([middle]))).all():
        middle = mid_test_value(problem)
    log_age, by_curve = _middle_gradient(problem, middle)
    carry = np.eye(len(free))
    carry[count:, :count] = -by_curve
    covariance = carry @ covariance @ carry.T
    log_rate = problem.law_parameters - log_age + np.clip(carry[count:] @ step, -_LONGEST_STEP, _LONGEST_STEP)
    x = RateLaw("arrhenius", float(ovens_c[0])).log_shift(np.array([0, 1.0]), ovens_c)
    ea_kj_mol = np.polyfit(x, log_rate, 1, w=(0.01 + np.diag(covariance)[count:]) ** -0.5)[0]
    rates = OvenRates(ovens_c, log_rate, covariance[count:, count:], ea_kj_mol)
    of_readings = (carry @ of_readings @ carry.T)[count:, count:]
    return Overlap(replace(problem, lower=master.lower, upper=master.upper), middle, rates, of_readings)

"""The design life that auto would give a test, without fitting one.

The Fisher information of the cells gives the covariance of the ovens' rates. From there on it is auto's own arithmetic,
on rates that have no error.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.fitting.aging_progress import aging_progress, aging_weights
from agelife.fitting.distributions import log_normal_cdf, normal_quantile
from agelife.fitting.oven_rates import VAGUE_SD, OvenRates
from agelife.fitting.pulls import Pulls
from agelife.fitting.solver import regularised_inverse
from agelife.models.curves import Curve
from agelife.models.rate_laws import RateLaw
from agelife.prediction.design import design_of
from agelife.prediction.questions import CONFIDENCE, Duty
from agelife.prediction.scope import MEDIAN, NEARLY_REACHED

Z = normal_quantile(CONFIDENCE)
# A real fit also weighs bends and curves, which moves ln(design life) too. A round value; docs/planning.md checks it.
WEIGHING_SD = 0.1
_OLDEST_SD = 0.15  # of ln ξ that the furthest reading seems to have, from its oven's error and its own
_INSPECTIONS = np.geomspace(0.02, 1, 24)  # shares of an oven's time; so many tell nearly as much as exact failure times


@dataclass(frozen=True, eq=False)
class Aging:
    """How a material is taken to age, and what a test of it does not know."""

    curve: Curve
    curve_parameters: Floats
    free: Bools  # of the curve's parameters. Not τ, whose place the ovens' rates take
    law: RateLaw
    law_parameters: Floats
    oven_sd_k: float
    of_failures: bool = False
    prior: Floats | float = 0.0  # information about the free parameters, from outside the readings
    rate_variance: float = 0.0  # of each oven's ln rate, from specimens that are followed

    def log_shift(self, temperature_c: Floats) -> Floats:
        return self.law.log_shift(self.law_parameters, temperature_c)

    def change(self, log_age: Floats) -> Floats:
        return self.curve.evaluate(self.curve_parameters, log_age)[0] - float(self.curve_parameters[0])


@dataclass(frozen=True)
class Forecast:
    """All are differences or standard deviations of ln(days)."""

    margin: float  # of the design life below the true one, but for what is ``unseen``
    unseen: float  # from the oldest specimen on to the limit
    error: float  # of the life on one line
    curve_error: float  # the part of that which is the curve's shape
    spare: float  # by how much the oldest specimen is past the least that a verdict needs

    def reach_chance(self, prior: float = 0.0) -> float:
        """That a reading comes near enough to the limit, with a further ``prior`` about the age at which one does."""
        return chance_above(self.spare, math.hypot(_OLDEST_SD, prior))


def chance_above(mean: float, sd: float) -> float:
    """That a normal variable is positive."""
    return math.exp(log_normal_cdf(mean / sd))


def _slopes(aging: Aging, log_age: Floats, by_rate: Floats) -> tuple[Floats, Floats]:
    """The curve, and its derivatives by its free parameters and then by each oven's ln rate."""
    value, by_curve, by_age = aging.curve.evaluate(aging.curve_parameters, log_age)
    return value, np.concatenate([np.array(by_curve)[aging.free], by_rate * by_age])


def _information(aging: Aging, pulls: Pulls, weight: Floats, log_age: Floats, by_rate: Floats) -> Floats:
    """Σ weight·∇y·∇yᵀ of readings. Of failure times it is the multinomial's, Σ units·∇p·∇pᵀ/p over the inspections."""
    if aging.of_failures:
        failed, slopes = _slopes(aging, log_age[:, None] + np.log(_INSPECTIONS), by_rate[..., None])
        weight = (weight[:, None] / np.maximum(np.diff(failed, prepend=0, append=1), 1e-9)).ravel()
        slopes = np.diff(slopes, prepend=0, append=0).reshape(len(slopes), -1)
    else:
        value, slopes = _slopes(aging, log_age, by_rate)
        slopes = slopes / np.maximum(value, 1e-100) if pulls.lognormal else slopes
    return np.asarray((slopes * weight) @ slopes.T)


def forecast(aging: Aging, pulls: Pulls, weight: Floats, duty: Duty, limit: float) -> Forecast:
    """``weight`` is 1/variance of each cell's mean. Of failure times a cell is an oven, and its weight is its units."""
    ovens_c, count, start = pulls.ovens_c, int(aging.free.sum()), float(aging.curve_parameters[0])
    log_shift = aging.log_shift(ovens_c)
    log_age, by_rate = pulls.log_age(log_shift, list(np.eye(len(ovens_c))))
    information = _information(aging, pulls, weight, log_age, np.array(by_rate))
    information[:count, :count] += aging.prior
    information[count:, count:] += np.eye(len(ovens_c)) / VAGUE_SD**2
    covariance = regularised_inverse(information)

    change, oldest = aging.change(log_age), float(log_age.max())
    furthest = start + float(change[log_age.argmax()])
    middle = MEDIAN if aging.of_failures else (start + furthest) / 2
    marks = np.array([middle, limit, start + NEARLY_REACHED * (limit - start)])
    at_middle, at_limit, at_least = aging.curve.log_age_at(aging.curve_parameters, marks).tolist()
    ages = np.array([at_middle, min(at_limit, oldest), at_limit])
    _, by_curve, by_age = aging.curve.evaluate(aging.curve_parameters, ages)
    moves = -np.array(by_curve)[aging.free].T / by_age[:, None]  # of these ages, with the curve's parameters
    onward = moves[1:] - moves[0]
    seen_variance, curve_variance = np.vecdot(onward @ covariance[:count, :count], onward)

    carry = np.hstack([np.tile(-moves[0], (len(ovens_c), 1)), np.eye(len(ovens_c))])
    of_rates = carry @ covariance @ carry.T + aging.rate_variance * np.eye(len(ovens_c))
    ea_kj_mol, trust = float(aging.law_parameters[1]), aging_weights(aging_progress(pulls, change))
    counted, every = (
        OvenRates(ovens_c, log_shift, of_rates, ea_kj_mol, reading_weight) for reading_weight in (trust, 1.0)
    )
    line = RateLaw("arrhenius", float(ovens_c[0]))
    design = design_of(counted, every, line, aging.oven_sd_k, middle, furthest)
    true_rate = duty.log_mean(aging.log_shift(duty.temperature_c))[0]
    margin = design.cautious_log_rate(duty, Z, seen_variance)[0] - true_rate

    x = np.array(line.evaluate(np.zeros(2), ovens_c)[1])
    shared_errors_of_line = regularised_inverse(
        x @ regularised_inverse(counted.total_covariance(aging.oven_sd_k)) @ x.T
    )
    slope = design.priors[0].log_rate(duty)[1][0, :2]
    error = math.sqrt(abs(slope @ shared_errors_of_line @ slope + curve_variance))
    spare = math.inf if aging.of_failures else oldest - at_least
    return Forecast(float(margin), max(at_limit - oldest, 0), error, math.sqrt(abs(curve_variance)), spare)

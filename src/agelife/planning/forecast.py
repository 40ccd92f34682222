"""Forecast the design life that the method ``auto`` would give for a test, without simulating or fitting that test.

The Fisher information of the planned pulls gives the covariance of the ovens' rates. An Arrhenius line through them
gives the lower bounds, to which the rule of the design life is applied. ξ is the equivalent age throughout.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.fitting.aging_progress import aging_progress, aging_weights, coolest_aged_c
from agelife.fitting.distributions import log_normal_cdf, normal_quantile
from agelife.fitting.oven_rates import VAGUE_LOG_SHIFT_SD, OvenRates
from agelife.fitting.pulls import Pulls
from agelife.fitting.solver import regularised_inverse
from agelife.models.curves import Curve
from agelife.models.parameter_vectors import EA_INDEX
from agelife.models.rate_laws import KNOT_CLEARANCE_K, RateLaw, arrhenius_abscissa
from agelife.prediction.design import design_energy, design_log_shift
from agelife.prediction.life_findings import NEARLY_REACHED
from agelife.prediction.questions import CONFIDENCE, Duty
from agelife.prediction.scope import MEDIAN

ONE_SIDED_Z = normal_quantile(CONFIDENCE)
# A real fit also averages over bends and curves, which moves ln(design life) with about this standard deviation.
# It is a round value, and docs/planning.md checks it.
MODEL_AVERAGING_SD = 0.1
# The standard deviation of the ln ξ that the furthest reading seems to have, from its oven's error and its own.
_OLDEST_LOG_AGE_SD = 0.15
# Failure times are treated as inspections at these shares of an oven's time. So many inspections give nearly as much
# information as exact failure times do.
_INSPECTION_SHARES = np.geomspace(0.02, 1, 24)
# These keep two divisions finite.
_LEAST_PROBABILITY = 1e-9
_LEAST_VALUE = 1e-100


@dataclass(frozen=True, eq=False)
class Aging:
    """How a material is assumed to age, and which parameters a test of it has to estimate.

    Attributes
    ----------
    curve, curve_parameters : Curve, numpy.ndarray
        The property as a function of the equivalent age, and the true parameters of that curve.
    is_free : numpy.ndarray
        Which of the curve's parameters the fit estimates. τ is not among them: the ovens' rates take its place.
    law, law_parameters : RateLaw, numpy.ndarray
        The shift factor as a function of the temperature, and the true parameters of that law.
    oven_sd_k : float
        The standard deviation of an oven's true temperature about its setting, in K.
    of_failures : bool
        Whether the test records failure times. The curve is then the share of units that have failed.
    prior_information : numpy.ndarray or float
        The information matrix of the free parameters from outside the readings, such as a spline's smoothing penalty.
    rate_variance : float
        The variance that remeasured specimens, with rates of their own, add to each oven's log rate.
    stated_ea_kj_mol : float or None
        The design energy, if the user states it.
    """

    curve: Curve
    curve_parameters: Floats
    is_free: Bools
    law: RateLaw
    law_parameters: Floats
    oven_sd_k: float
    of_failures: bool = False
    prior_information: Floats | float = 0.0
    rate_variance: float = 0.0
    stated_ea_kj_mol: float | None = None

    @property
    def start(self) -> float:
        """The value of the property at age 0."""
        return float(self.curve_parameters[0])

    def log_shift(self, temperature_c: Floats) -> Floats:
        """Return ln(shift factor) at each temperature."""
        return self.law.log_shift(self.law_parameters, temperature_c)

    def change(self, log_age: Floats) -> Floats:
        """Return the property minus its start value, at each ln(equivalent age)."""
        value, _gradient, _d_value_d_log_age = self.curve.evaluate(self.curve_parameters, log_age)
        return value - self.start

    def log_age_at(self, values: list[float]) -> list[float]:
        """Return ln(equivalent age) at which the property reaches each of the values."""
        return list(self.curve.log_age_at(self.curve_parameters, np.array(values)).tolist())


@dataclass(frozen=True)
class Forecast:
    """What a test is expected to give. All fields are differences or standard deviations of ln(days).

    Attributes
    ----------
    design_margin : float
        How far the design life lies below the true life, not counting ``untested_log_age``.
    untested_log_age : float
        How far the oldest specimen stays short of the limit. The design life loses this too.
    life_sd : float
        The standard error of the life that one Arrhenius line gives.
    curve_sd : float
        The part of that error which comes from the shape of the curve.
    surplus_log_age : float
        How far the oldest specimen is past the least age that a verdict needs. It is negative if it falls short.
    """

    design_margin: float
    untested_log_age: float
    life_sd: float
    curve_sd: float
    surplus_log_age: float

    def chance_of_nearing_limit(self, extra_sd: float = 0.0) -> float:
        """Return the chance that a reading comes near enough to the limit for a verdict.

        ``extra_sd`` is a further standard deviation of the ln(age) at which that happens.
        """
        return chance_positive(self.surplus_log_age, math.hypot(_OLDEST_LOG_AGE_SD, extra_sd))


class _Errors(NamedTuple):
    """The errors of a test, relative to the middle of the test."""

    rate_covariance: Floats  # of each oven's ln(1/days to the middle)
    tested_variance: float  # of ln(ξ at the limit / ξ at the middle), with ξ capped at that of the oldest specimen
    limit_variance: float  # the same without that cap


def chance_positive(mean: float, sd: float) -> float:
    """Return the chance that a normal variable with this mean and standard deviation is positive."""
    return math.exp(log_normal_cdf(mean / sd))


def forecast(aging: Aging, pulls: Pulls, weight: Floats, duty: Duty, limit: float) -> Forecast:
    """Forecast the design life and the errors that a test would give, if the material ages as assumed.

    Parameters
    ----------
    aging : Aging
        The assumed truth.
    pulls : Pulls
        The ovens and times of the test. Their values are not used. For failure times there is one pull for each oven,
        at the end of that oven's time.
    weight : numpy.ndarray
        1/variance of each pull's mean. For failure times it is the number of units in the oven.
    duty : Duty
        The use condition, as one row.
    limit : float
        The value of the curve at the end of life.
    """
    ovens_c = pulls.ovens_c
    log_shift = aging.log_shift(ovens_c)
    # Each oven's log rate is a parameter of its own, so the Jacobian of the log shifts is the unit matrix.
    log_age, d_log_age_d_log_rate = pulls.log_age(log_shift, list(np.eye(len(ovens_c))))
    covariance = _parameter_covariance(aging, pulls, weight, log_age, np.array(d_log_age_d_log_rate))

    change = aging.change(log_age)
    oldest_log_age = float(log_age.max())
    furthest = aging.start + float(change[log_age.argmax()])
    # The rates are those of reaching the middle of the test, which is half way to the furthest value.
    middle = MEDIAN if aging.of_failures else (aging.start + furthest) / 2
    near_limit = aging.start + NEARLY_REACHED * (limit - aging.start)
    middle_log_age, limit_log_age, near_limit_log_age = aging.log_age_at([middle, limit, near_limit])
    errors = _errors_about_middle(aging, covariance, middle_log_age, min(limit_log_age, oldest_log_age), limit_log_age)

    ea_kj_mol = float(aging.law_parameters[EA_INDEX])
    oven_weight = aging_weights(aging_progress(pulls, change))
    rates = OvenRates(ovens_c, log_shift, errors.rate_covariance, ea_kj_mol, oven_weight=oven_weight)
    anchor_c = coolest_aged_c(ovens_c, oven_weight)
    at_anchor = Duty.constant([max(anchor_c, duty.temperature_c.min())])
    use_variance, anchor_variance = (_line_variance(rates, aging.oven_sd_k, use) for use in (duty, at_anchor))
    # Rounding can make a variance slightly negative, hence the absolute values.
    anchor_margin = ONE_SIDED_Z * math.sqrt(abs(anchor_variance + errors.tested_variance))
    bound_margin = ONE_SIDED_Z * math.sqrt(abs(use_variance + errors.tested_variance))
    return Forecast(
        design_margin=max(anchor_margin + _energy_margin(aging, anchor_c, duty), bound_margin),
        untested_log_age=max(limit_log_age - oldest_log_age, 0),
        life_sd=math.sqrt(abs(use_variance + errors.limit_variance)),
        curve_sd=math.sqrt(abs(errors.limit_variance)),
        surplus_log_age=math.inf if aging.of_failures else oldest_log_age - near_limit_log_age,
    )


def _energy_margin(aging: Aging, anchor_c: float, duty: Duty) -> float:
    """Return how much of ln(life) under the duty is lost to the design energy below the anchor."""
    (true_kj_mol,) = aging.law.local_ea_kj_mol(aging.law_parameters, np.array([anchor_c - KNOT_CLEARANCE_K]))
    design_kj_mol, _basis = design_energy(float(true_kj_mol), math.inf, aging.stated_ea_kj_mol)
    log_shift = design_log_shift(aging.law, aging.law_parameters, anchor_c, design_kj_mol, duty.temperature_c)
    (margin,) = duty.log_mean(log_shift) - duty.log_mean(aging.log_shift(duty.temperature_c))
    return float(margin)


def _parameter_covariance(
    aging: Aging, pulls: Pulls, weight: Floats, log_age: Floats, d_log_age_d_log_rate: Floats
) -> Floats:
    """Return the covariance of the curve's free parameters and then the ovens' log rates, as inverse information.

    ``weight`` and ``log_age`` have one entry for each pull. ``d_log_age_d_log_rate`` has a row for each oven, and a
    column for each pull.
    """
    if aging.of_failures:
        information = _information_of_failures(aging, weight, log_age, d_log_age_d_log_rate)
    else:
        information = _information_of_readings(aging, weight, log_age, d_log_age_d_log_rate, pulls.lognormal)
    curve_count = int(aging.is_free.sum())
    # This is what is known of the curve without the readings, such as a spline's smoothing penalty.
    information[:curve_count, :curve_count] += aging.prior_information
    # A vague prior on the rates keeps the matrix invertible when an oven has hardly aged.
    information[curve_count:, curve_count:] += np.eye(len(pulls.ovens_c)) / VAGUE_LOG_SHIFT_SD**2
    return regularised_inverse(information)


def _value_and_jacobian(aging: Aging, log_age: Floats, d_log_age_d_log_rate: Floats) -> tuple[Floats, Floats]:
    """Return the curve's value at each ln(equivalent age), and its Jacobian.

    The first axis of the Jacobian runs over the curve's free parameters, and then over the ovens' log rates.
    """
    value, gradient, d_value_d_log_age = aging.curve.evaluate(aging.curve_parameters, log_age)
    d_value_d_curve = np.array(gradient)[aging.is_free]
    d_value_d_log_rate = d_log_age_d_log_rate * d_value_d_log_age
    return value, np.concatenate([d_value_d_curve, d_value_d_log_rate])


def _information_of_readings(
    aging: Aging, weight: Floats, log_age: Floats, d_log_age_d_log_rate: Floats, lognormal: bool
) -> Floats:
    """Return the Fisher information of the pulls' means y, Σ weight·∇y·∇yᵀ. Lognormal errors put ln y for y."""
    value, jacobian = _value_and_jacobian(aging, log_age, d_log_age_d_log_rate)
    if lognormal:
        jacobian = jacobian / np.maximum(value, _LEAST_VALUE)
    return np.asarray((jacobian * weight) @ jacobian.T)


def _information_of_failures(aging: Aging, units: Floats, log_age: Floats, d_log_age_d_log_rate: Floats) -> Floats:
    """Return the Fisher information of failure times, from the multinomial distribution: Σ units·∇p·∇pᵀ/p.

    p is the probability that a unit fails between two inspections, or outlasts the last one. ``units`` and ``log_age``
    give each oven's number of units and its final ln(equivalent age).
    """
    inspection_log_age = log_age[:, None] + np.log(_INSPECTION_SHARES)
    failed_share, d_failed_share = _value_and_jacobian(aging, inspection_log_age, d_log_age_d_log_rate[..., None])
    probability = np.diff(failed_share, prepend=0, append=1)
    d_probability = np.diff(d_failed_share, prepend=0, append=0)
    # One column for each oven and interval.
    weight = (units[:, None] / np.maximum(probability, _LEAST_PROBABILITY)).ravel()
    jacobian = d_probability.reshape(len(d_probability), -1)
    return np.asarray((jacobian * weight) @ jacobian.T)


def _errors_about_middle(
    aging: Aging, covariance: Floats, middle_log_age: float, tested_log_age: float, limit_log_age: float
) -> _Errors:
    """Turn the covariance of the parameters into errors relative to the middle of the test, by the delta method.

    ``covariance`` is that of the curve's free parameters and then the ovens' log rates. The three values of
    ln(equivalent age) are at the middle, at the limit or the oldest specimen (whichever is first), and at the limit.

    The middle of the test is half way from the start to the furthest value, or the median of failure times.
    ``aging.rate_variance`` is what remeasured specimens, with rates of their own, add to each oven's variance.
    """
    curve_count = int(aging.is_free.sum())
    oven_count = len(covariance) - curve_count
    log_ages = np.array([middle_log_age, tested_log_age, limit_log_age])
    _value, gradient, d_value_d_log_age = aging.curve.evaluate(aging.curve_parameters, log_ages)
    # Implicit differentiation gives how the age at a fixed value moves with the curve's parameters.
    d_log_age_d_curve = -np.array(gradient)[aging.is_free].T / d_value_d_log_age[:, None]
    d_middle_d_curve = d_log_age_d_curve[0]

    d_past_middle_d_curve = d_log_age_d_curve[1:] - d_middle_d_curve
    curve_covariance = covariance[:curve_count, :curve_count]
    tested_variance, limit_variance = np.vecdot(d_past_middle_d_curve @ curve_covariance, d_past_middle_d_curve)

    # An oven's ln(1/days to the middle) is its log shift minus ln ξ at the middle.
    rate_jacobian = np.hstack([np.tile(-d_middle_d_curve, (oven_count, 1)), np.eye(oven_count)])
    rate_covariance = rate_jacobian @ covariance @ rate_jacobian.T + aging.rate_variance * np.eye(oven_count)
    return _Errors(rate_covariance, tested_variance, limit_variance)


def _line_variance(rates: OvenRates, oven_sd_k: float, duty: Duty) -> float:
    """Return the variance of the log rate under the duty, from one Arrhenius line through the ovens' rates.

    The line is fitted by generalised least squares, with an error of ``oven_sd_k`` in each oven's temperature.
    """
    reference_c = float(rates.temperature_c[0])
    regressors = np.array([np.ones(len(rates.temperature_c)), arrhenius_abscissa(rates.temperature_c, reference_c)])
    precision = regularised_inverse(rates.total_covariance(oven_sd_k))
    line_covariance = regularised_inverse(regressors @ precision @ regressors.T)
    # Each temperature of the duty counts by its share of the aging.
    abscissa = arrhenius_abscissa(duty.temperature_c[0], reference_c)
    share_of_aging = duty.share[0] * np.exp(rates.ea_kj_mol * (abscissa - abscissa.max()))
    gradient = np.array([1, np.average(abscissa, weights=share_of_aging)])
    return float(gradient @ line_covariance @ gradient)

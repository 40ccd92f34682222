"""Update the model of auto with specimens that aged in real time, at constant temperatures or under a history.

Real-time readings measure the one thing that the ovens cannot: the rate of aging below the ovens. So the activation
energy below the ovens gets a wide prior. Each group of readings with one history becomes one measurement of ln(rate),
and a Kalman update takes it in. The shape of the curve stays that of the ovens.

A rate is here 1/(days to reach the middle of the oven test). A duty is a set of temperatures, with the share of the
time that is spent at each.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.aging_progress import AGED_PROGRESS, IDLE_PROGRESS
from agelife.fitting.bounds import Linearised, linearise
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.evidence import ramp
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.weights import LOGGER_READING_COUNT
from agelife.methods.settings import UPDATED_SUFFIX
from agelife.prediction.design import RatePrior, step_below
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit
from agelife.prediction.real_time import RealTime
from agelife.series import Series
from agelife.translation import _

# docs/auto.md says what the next five constants were tuned on.
# The standard deviation of the prior on the activation energy below the ovens. From 70 to 25 °C it amounts to 0.8 in
# ln(rate), which is about the error of auto on the Schoch series.
_PRIOR_EA_SD_KJ_MOL = 15.0
# Real-time aging does not retrace the ovens' curve exactly, so no number of readings gives ln(rate) closer than this.
_LEAST_LOG_RATE_SD = 0.12
# Readings scatter by at least this share of the test's range about a curve that was fitted to other specimens.
_LEAST_RESIDUAL_SD = 0.02
# The rate is not constant either. ln(rate) is a random walk in ln t with this step, so the latest readings count most.
_DRIFT_SD = 0.6
# The share of the design life's safety margin that is turned into width of its prior before the update.
_MARGIN_SHARE_TO_WIDTH = 1 / 3

# The residuals follow Student's t. Its heavy tails keep one bad year from deciding the result.
_STUDENT_DOF = 4
# The values of ln(true rate/the model's rate) at which the likelihood is computed.
_LOG_RATE_OFFSETS = np.linspace(-6, 6, 481)
# This keeps a posterior narrower than its prior, whose variance is 1, so that the prior can be divided out.
_LARGEST_POSTERIOR_VARIANCE = 0.9
_LEAST_GROUP_WEIGHT = 1e-6
# The updated uncertainty comes mostly from priors and not from an estimated scatter, so its bounds are nearly normal.
_FEWEST_UPDATED_DOF = 30
# If 1 kJ/mol below the ovens changes ln(rate) by less than this, the duty is taken not to lie below the ovens.
_LEAST_LOG_RATE_PER_KJ_MOL = 1e-3


@dataclass(frozen=True)
class _RateMeasurement:
    """A measurement of ln(rate) under a duty, with a normal error of this variance."""

    duty: Duty
    log_rate: float
    variance: float


class _Estimate(NamedTuple):
    """The state of the Kalman filter."""

    model: FittedModel  # whose parameters are the current estimate
    covariance: Floats  # of those parameters
    # How far one standard deviation of each oven's temperature moves them: a row per parameter, a column per oven.
    oven_effects: Floats


def _predicted_log_rate(model: FittedModel, duty: Duty) -> float:
    """Return the model's ln(1/days to reach the middle of the oven test) under a duty.

    ``model.design.middle`` is the value of the property at the middle of that test.
    """
    assert model.design is not None
    log_days_to_middle = model.log_life(duty, Limit(model.design.middle))
    return -float(model.estimate(log_days_to_middle, 1)[0])


def _test_range(model: FittedModel) -> float:
    """Return how far the fitted property moved from its start during the oven test, in the table's units.

    ``model.design.furthest`` is the value of the curve at the age of the oldest specimens.
    """
    assert model.design is not None
    return abs(model.design.furthest - model.parameters["start"])


def _pull_variances(model: FittedModel, pulls: Pulls, log_age: Floats, curve_slope: Floats) -> Floats:
    """Return the variance of each real-time pull mean about the ovens' curve.

    It is the sum of three parts: the error of a curve that was fitted to other specimens, the scatter of the pull's
    specimens, and the drift of the rate between this pull and the latest. ``log_age`` is ln of each pull's equivalent
    age, and ``curve_slope`` is |d value/d ln(age)| where the curve has that pull's mean.
    """
    specimen_sd: float | Floats = float(model.statistics["sigma"])
    if model.statistics["errors"] == "lognormal":
        specimen_sd = specimen_sd * pulls.mean
    curve_variance = (_LEAST_RESIDUAL_SD * _test_range(model)) ** 2
    specimen_variance = specimen_sd**2 / pulls.count
    drift_variance = (_DRIFT_SD * curve_slope) ** 2 * (log_age.max() - log_age)
    return np.asarray(curve_variance + specimen_variance + drift_variance)


def _offset_posterior(residuals: Floats, variances: Floats) -> tuple[float, float]:
    """Return the posterior mean and variance of ln(true rate/the model's rate), under a standard normal prior.

    The likelihood is that of a multivariate Student's t. ``residuals`` has a row for each of ``_LOG_RATE_OFFSETS``
    and a column for each pull, and ``variances`` has one entry for each pull.
    """
    pull_count = len(variances)
    # The errors of a long record are not independent, so it counts as LOGGER_READING_COUNT pulls at most.
    pull_weight = min(1, LOGGER_READING_COUNT / pull_count)
    sum_of_squares = pull_weight * (residuals**2 / variances).sum(axis=1)
    log_likelihood = -(_STUDENT_DOF + pull_weight * pull_count) / 2 * np.log1p(sum_of_squares / _STUDENT_DOF)
    posterior = np.exp(log_likelihood - log_likelihood.max() - _LOG_RATE_OFFSETS**2 / 2)
    mean = np.average(_LOG_RATE_OFFSETS, weights=posterior)
    variance = np.average((_LOG_RATE_OFFSETS - mean) ** 2, weights=posterior)
    return mean, min(variance, _LARGEST_POSTERIOR_VARIANCE)


def _group_weight(model: FittedModel, duty: Duty, latest_log_age: float, latest_value: float) -> float:
    """Return the weight of a group of real-time readings, which is above 0 and at most 1.

    Like an oven, the group counts only as far as it has aged, or would have aged at the rate of the design life.
    ``latest_log_age`` is ln of the equivalent age of its latest pull, and ``latest_value`` is that pull's fitted value.
    """
    curve_parameters = model.curve_parameters
    design_log_age = latest_log_age + model.design_log_rate(duty) - model.log_rate(duty)
    design_values, _gradient, _d_value_d_log_age = model.curve.evaluate(curve_parameters, design_log_age)
    start = model.parameters["start"]
    change = max(abs(design_values[0] - start), abs(latest_value - start))
    return max(ramp(change / _test_range(model), IDLE_PROGRESS, AGED_PROGRESS), _LEAST_GROUP_WEIGHT)


def _measure_rate(model: FittedModel, series: Series, duty: Duty) -> _RateMeasurement:
    """Summarise real-time readings that share one duty as one measurement of ln(rate) with a normal error.

    It is the measurement that changes the mean and the variance of a vague prior just as the readings do. This is the
    moment matching of expectation propagation (Minka 2001).
    """
    pulls = pulls_of(series)
    log_age = model.log_rate(Duty.constant(pulls.ovens_c[pulls.oven])) + np.log(pulls.time_d)
    curve_parameters = model.curve_parameters
    with np.errstate(all="ignore"):
        # These have a row for each trial offset of ln(rate), and a column for each pull.
        trial_log_age = log_age + _LOG_RATE_OFFSETS[:, None]
        fitted, _gradient, d_value_d_log_age = model.curve.evaluate(curve_parameters, trial_log_age)
        # The last column traces the whole curve, so its slope can be looked up at each pull's mean.
        last_pull_fitted = fitted[:, -1]
        sign = model.scope.sign  # np.interp needs values that rise
        slope_at_mean = np.interp(sign * pulls.mean, sign * last_pull_fitted, np.abs(d_value_d_log_age[:, -1]))
    variances = _pull_variances(model, pulls, log_age, slope_at_mean)
    posterior_mean, posterior_variance = _offset_posterior(pulls.mean - fitted, variances)

    # Dividing the posterior by its standard normal prior leaves the measurement.
    measured_offset = posterior_mean / (1 - posterior_variance)
    measured_variance = posterior_variance / (1 - posterior_variance)
    latest_value = float(np.interp(posterior_mean, _LOG_RATE_OFFSETS, last_pull_fitted))
    weight = _group_weight(model, duty, log_age.max(), latest_value)
    return _RateMeasurement(
        duty=duty,
        log_rate=_predicted_log_rate(model, duty) + measured_offset,
        variance=(measured_variance + _LEAST_LOG_RATE_SD**2) / weight**2,
    )


def _with_free_ea_below_ovens(model: FittedModel) -> _Estimate:
    """Return the model with one more parameter, which lets the activation energy below the ovens differ.

    The parameter is a step in the activation energy at the coolest oven that has aged. It starts at 0, so the lives are
    unchanged, and it has a wide prior. ``model.design.aged_c`` is that oven. ``model.shared.by_oven`` is how far an
    error of one standard deviation in each oven's temperature (column) moves each parameter (row).
    """
    assert model.design is not None
    law, law_direction = step_below(model.law, model.design.aged_c)
    # This change of the parameters lowers the activation energy below the ovens by 1 kJ/mol, and does nothing else.
    direction = np.append(np.zeros(len(model.curve.parameters)), law_direction)
    covariance = np.pad(model.covariance, (0, 1)) + _PRIOR_EA_SD_KJ_MOL**2 * np.outer(direction, direction)
    oven_effects = model.shared.by_oven if model.shared else np.zeros((len(model.vector), 0))
    oven_effects = np.pad(oven_effects, ((0, 1), (0, 0)))  # with a row of zeros for the new parameter
    return _Estimate(replace(model, law=law, vector=np.append(model.vector, 0)), covariance, oven_effects)


def _kalman_update(estimate: _Estimate, measurement: _RateMeasurement) -> _Estimate:
    """Return the estimate after one measurement of the rate, by the update of an extended Kalman filter.

    Only the curve's time scale and the rate law may change, so the gain of the other parameters is set to 0. The
    covariance is updated in Joseph's form, (I − K·h)·P·(I − K·h)ᵀ + K·R·Kᵀ, which holds for any gain K. Here h is the
    gradient of the measured quantity, P is the covariance before, and R is the variance of the measurement.
    """
    model, covariance, oven_effects = estimate
    assert model.design is not None
    may_change = np.array([name == "log_tau" for name in model.curve.parameters] + [True] * len(model.law.parameters))
    log_days_to_middle = model.log_life(measurement.duty, Limit(model.design.middle))
    (predicted_log_days,), (gradient,) = linearise(log_days_to_middle, model.vector, covariance, 1)
    measured_log_days = -measurement.log_rate
    residual_variance = gradient @ covariance @ gradient + measurement.variance
    gain = np.where(may_change, covariance @ gradient, 0) / residual_variance
    remaining = np.eye(len(gain)) - np.outer(gain, gradient)  # I − K·h
    return _Estimate(
        model=replace(model, vector=model.vector + gain * (measured_log_days - predicted_log_days)),
        covariance=remaining @ covariance @ remaining.T + measurement.variance * np.outer(gain, gain),
        oven_effects=remaining @ oven_effects,
    )


def _widened_prior(prior: RatePrior, duty: Duty, predicted_log_rate: float) -> RatePrior:
    """Return a wider prior for the design life, whose mean is nearer to the rate that the model predicts.

    The design life's prior has a safety margin: its mean rate under the duty is above ``predicted_log_rate``. A part
    of that margin is turned into width, so that the design life under this duty stays the same. Otherwise the margin
    would outweigh the real-time readings in the update.
    """
    (prior_log_rate,), (gradient,) = prior.log_rate(duty)
    # The prior's last knot is where the activation energy drops below the ovens.
    *other_knots_c, last_knot_c = prior.law.knots_c
    _law, direction = step_below(replace(prior.law, knots_c=tuple(other_knots_c)), last_knot_c)
    log_rate_per_kj_mol = gradient @ direction
    if log_rate_per_kj_mol < _LEAST_LOG_RATE_PER_KJ_MOL or prior_log_rate <= predicted_log_rate:
        return prior
    # This change of the parameters raises ln(rate) under the duty by 1.
    unit_direction = direction / log_rate_per_kj_mol
    removed_margin = _MARGIN_SHARE_TO_WIDTH * (prior_log_rate - predicted_log_rate)
    variance = gradient @ prior.covariance @ gradient
    widened_sd = math.sqrt(variance) + removed_margin / normal_quantile(CONFIDENCE)
    added_variance = widened_sd**2 - variance
    return replace(
        prior,
        vector=prior.vector - removed_margin * unit_direction,
        covariance=prior.covariance + added_variance * np.outer(unit_direction, unit_direction),
    )


def _updated_design_priors(model: FittedModel, measurements: list[_RateMeasurement]) -> tuple[RatePrior, ...]:
    """Return the priors of the design life, each widened under the first duty and updated with every measurement.

    A prior is a normal distribution of the rate law's parameters, and each measurement enters it by a Kalman update.
    """
    assert model.design is not None
    first_duty = measurements[0].duty
    predicted_log_rate = _predicted_log_rate(model, first_duty)
    priors = [_widened_prior(prior, first_duty, predicted_log_rate) for prior in model.design.priors]
    for measurement in measurements:
        priors = [prior.updated_with(measurement.duty, measurement.log_rate, measurement.variance) for prior in priors]
    return tuple(priors)


def update_with_real_time(model: FittedModel, natural: RealTime) -> FittedModel:
    """Return the model of auto, updated with the real-time readings ``natural``.

    The life, its bounds and the design life all change. A model whose oven readings show no clear trend has no life to
    update, so only its name changes.
    """
    method = model.method + UPDATED_SUFFIX
    if model.scope.trend != "clear" and model.method == "auto":
        return replace(model, method=method)
    if model.design is None or model.scope.of_failures or natural.series.holds_failures:
        raise InputError(_("Real-time readings can update only the method auto, and only on readings of a property."))
    measurements = [_measure_rate(model, series, duty) for series, duty in natural.groups(model)]
    if not measurements:
        raise InputError(_("The real-time readings hold no aged reading to update the fit with."))

    estimate = _with_free_ea_below_ovens(model)
    for measurement in measurements:
        estimate = _kalman_update(estimate, measurement)

    uncertainty = None
    if model.uncertainty and model.uncertainty.dof:
        dof = max(model.uncertainty.dof, _FEWEST_UPDATED_DOF)
        uncertainty = Linearised(estimate.model.vector, estimate.covariance, dof)
    shared_errors = None
    if model.shared:
        # The updated covariance includes the shared errors, so they must not be added to it again.
        no_covariance = np.zeros_like(estimate.covariance)
        shared_errors = replace(model.shared, covariance=no_covariance, by_oven=estimate.oven_effects)
    return replace(
        estimate.model,
        method=method,
        uncertainty=uncertainty,
        shared=shared_errors,
        design=replace(model.design, priors=_updated_design_priors(model, measurements)),
        scope=natural.extended_scope(model),
        statistics=model.statistics | {"real_time_readings": int(natural.series.aged.sum())},
    )

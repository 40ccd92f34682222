"""Turn real-time readings that share one temperature history into one measurement of the aging rate.

The rate is 1/(days to reach the middle of the oven test). The readings are laid on the ovens' curve, whose shape stays
as it is. They may slide along its time axis, which gives the rate. They may also be scaled up or down together, since
they share an error of level.
"""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.weights import LOGGER_READING_COUNT
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty, Limit
from agelife.series import Series

# docs/auto.md says what the next three constants were tuned on.
# Real-time aging does not retrace the ovens' curve exactly, so no number of readings gives ln(rate) closer than this.
_LEAST_LOG_RATE_SD = 0.12
# Readings scatter by at least this share of the test's range about a curve that was fitted to other specimens.
_LEAST_RESIDUAL_SD = 0.02
# The rate is not constant either. ln(rate) is a random walk in ln t with this step, so the latest readings count most.
_DRIFT_SD = 0.6

# The residuals follow Student's t. Its heavy tails keep one bad year from deciding the result.
_STUDENT_DOF = 4
# The likelihood is computed on a grid of ln(rate) and of ln(level), each in standard deviations of its prior.
_RATE_Z = np.linspace(-6, 6, 481)
_LEVEL_Z = np.linspace(-4, 4, 161)
# This keeps a posterior narrower than its prior, whose variance is 1, so that the prior can be divided out.
_LARGEST_POSTERIOR_VARIANCE = 0.9


@dataclass(frozen=True)
class RateMeasurement:
    """A measurement of ln(rate) under a duty, with a normal error."""

    duty: Duty
    log_rate: float
    variance: float
    latest_d: float  # the time of the latest reading
    latest_log_age: float  # ln of its equivalent age, at the rate that the ovens predict
    progress: float  # how far the curve has moved by the latest reading, as a share of the ovens' range


def oven_range(model: FittedModel) -> float:
    """Return how far the fitted property moved from its start during the oven test, in the table's units."""
    assert model.design is not None
    return 2 * abs(model.design.middle - model.start)


def _pull_variances(model: FittedModel, pulls: Pulls, log_age: Floats, curve_slope: Floats) -> Floats:
    """Return the variance of each real-time pull mean about the ovens' curve.

    It is the sum of three parts: the error of a curve that was fitted to other specimens, the scatter of the pull's
    specimens, and the drift of the rate between this pull and the latest. ``log_age`` is ln of each pull's equivalent
    age, and ``curve_slope`` is |d value/d ln(age)| where the curve has that pull's mean.
    """
    specimen_sd: float | Floats = float(model.statistics["sigma"])
    if model.statistics["errors"] == "lognormal":
        specimen_sd = specimen_sd * pulls.mean
    curve_variance = (_LEAST_RESIDUAL_SD * oven_range(model)) ** 2
    specimen_variance = specimen_sd**2 / pulls.count
    drift_variance = (_DRIFT_SD * curve_slope) ** 2 * (log_age.max() - log_age)
    return np.asarray(curve_variance + specimen_variance + drift_variance)


def _rate_posterior(means: Floats, fitted: Floats, variances: Floats, level_sd: float) -> tuple[float, float]:
    """Return the posterior mean and variance of ln(rate), in standard deviations of its normal prior.

    The pulls' ``means`` are level × ``fitted``, plus errors of the given ``variances`` that follow a multivariate
    Student's t. ``fitted`` has a row for each rate of ``_RATE_Z``, and a column for each pull. ln(level) is normal
    with the standard deviation ``level_sd``, and is integrated out.
    """
    pull_count = len(variances)
    # The errors of a long record are not independent, so it counts as LOGGER_READING_COUNT pulls at most.
    pull_weight = min(1, LOGGER_READING_COUNT / pull_count)
    precision = pull_weight / variances
    # These have a row for each level, and a column for each rate. The square of (mean − level·fitted) is expanded.
    level = np.exp(level_sd * _LEVEL_Z)[:, None]
    sum_of_squares = (
        means**2 @ precision - 2 * level * (means * fitted @ precision) + level**2 * (fitted**2 @ precision)
    )
    log_likelihood = -(_STUDENT_DOF + pull_weight * pull_count) / 2 * np.log1p(sum_of_squares / _STUDENT_DOF)
    log_posterior = log_likelihood - _LEVEL_Z[:, None] ** 2 / 2 - _RATE_Z**2 / 2
    posterior = np.nansum(np.exp(log_posterior - np.nanmax(log_posterior)), axis=0)
    mean = np.average(_RATE_Z, weights=posterior)
    variance = np.average((_RATE_Z - mean) ** 2, weights=posterior)
    return mean, min(variance, _LARGEST_POSTERIOR_VARIANCE)


def measure_rate(model: FittedModel, series: Series, duty: Duty, level_sd: float, prior_sd: float) -> RateMeasurement:
    """Summarise real-time readings that share one duty as one measurement of ln(rate) with a normal error.

    It is the measurement that changes the mean and the variance of a normal prior just as the readings do. This is the
    moment matching of expectation propagation (Minka 2001). ``level_sd`` is the relative standard deviation of the
    error that all the readings share, and ``prior_sd`` that of ln(rate) before the readings.
    """
    assert model.design is not None
    # A narrow prior is widened, so that the grid still holds a rate that is far from the ovens' prediction.
    prior_sd = max(1.0, prior_sd)
    pulls = pulls_of(series)
    log_age = model.log_rate(Duty.constant(pulls.ovens_c[pulls.oven])) + np.log(pulls.time_d)
    with np.errstate(all="ignore"):
        # These have a row for each trial rate, and a column for each pull.
        trial_log_age = log_age + prior_sd * _RATE_Z[:, None]
        fitted, _gradient, d_value_d_log_age = model.curve.evaluate(model.curve_parameters, trial_log_age)
        # The last column traces the whole curve, so its slope can be looked up at each pull's mean.
        last_pull_fitted = fitted[:, -1]
        sign = model.scope.sign  # np.interp needs values that rise
        slope_at_mean = np.interp(sign * pulls.mean, sign * last_pull_fitted, np.abs(d_value_d_log_age[:, -1]))
        variances = _pull_variances(model, pulls, log_age, slope_at_mean)
        posterior_mean, posterior_variance = _rate_posterior(pulls.mean, fitted, variances, level_sd)

    (predicted_log_days,) = model.estimate(model.log_life(duty, Limit(model.design.middle)), 1)
    latest_value = float(np.interp(posterior_mean, _RATE_Z, last_pull_fitted))
    # Dividing the posterior by its prior leaves the measurement.
    return RateMeasurement(
        duty=duty,
        log_rate=prior_sd * posterior_mean / (1 - posterior_variance) - predicted_log_days,
        variance=prior_sd**2 * posterior_variance / (1 - posterior_variance) + _LEAST_LOG_RATE_SD**2,
        latest_d=float(pulls.time_d.max()),
        latest_log_age=float(log_age.max()),
        progress=abs(latest_value - model.start) / oven_range(model),
    )

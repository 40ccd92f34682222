"""Update auto's model with specimens that aged in real time, at constant temperatures or under a history.

They measure one thing, which the ovens cannot: the rate below the ovens. So the activation energy there is given a wide
prior, and each group of them enters as a measurement of ln rate. The curve stays that of the ovens.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.errors import InputError
from agelife.fitting.aging_progress import AGED, IDLE
from agelife.fitting.bounds import Linearised, linearise
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.evidence import ramp
from agelife.fitting.pulls import pulls_of
from agelife.fitting.weights import PATH_READINGS
from agelife.methods.settings import UPDATED
from agelife.prediction.design import RatePrior, step_below
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit
from agelife.prediction.real_time import RealTime
from agelife.series import Series

# The prior's standard deviation. From 70 to 25 °C it is 0.8 in ln rate, about the error of auto on the Schoch series.
HIDDEN_SD_KJ_MOL = 15.0
# Real time does not retrace the ovens' curve exactly, so no number of readings gives the rate closer than this.
RATE_SD = 0.12
# Readings scatter by at least this share of the test's range about a curve that was fitted to other specimens.
MISS_SD = 0.02
# Nor does it keep one pace: ln rate is a random walk in ln t, with this step, so the latest readings say most.
DRIFT_SD = 0.6
# The share of the design life's margin that turns into width of the prior. docs/auto.md says what these were tuned on.
OPENED = 1 / 3
_STUDENT_DOF = 4  # heavy tails, so that one bad year does not decide
_GRID = np.linspace(-6, 6, 481)


@dataclass(frozen=True)
class _Measurement:
    """ln(1/days to the middle of the test) under a duty."""

    duty: Duty
    log_rate: float
    variance: float


def _log_rate(model: FittedModel, duty: Duty) -> float:
    assert model.design is not None
    return -float(model.estimate(model.log_life(duty, Limit(model.design.middle)), 1)[0])


def _measure(model: FittedModel, series: Series, duty: Duty) -> _Measurement:
    """The normal measurement that moves a vague prior on the rate as these readings do (Minka 2001)."""
    assert model.design is not None
    pulls = pulls_of(series)
    log_age = model.log_rate(Duty.constant(pulls.ovens_c[pulls.oven])) + np.log(pulls.time_d)
    curve, span = model.split(model.vector)[0], abs(model.design.furthest - model.vector[0])
    with np.errstate(all="ignore"):
        fitted, _, by_age = model.curve.evaluate(curve, log_age + _GRID[:, None])
        typical = np.interp(model.scope.sign * pulls.mean, model.scope.sign * fitted[:, -1], np.abs(by_age[:, -1]))
    share = min(1, PATH_READINGS / len(pulls.mean))
    sigma = float(model.statistics["sigma"]) * (pulls.mean if model.statistics["errors"] == "lognormal" else 1)
    variances = (MISS_SD * span) ** 2 + sigma**2 / pulls.count + (DRIFT_SD * typical) ** 2 * (log_age.max() - log_age)
    squares = share * ((pulls.mean - fitted) ** 2 / variances).sum(axis=1)
    log_likelihood = -(_STUDENT_DOF + share * len(pulls.mean)) / 2 * np.log1p(squares / _STUDENT_DOF)
    weight = np.exp(log_likelihood - log_likelihood.max() - _GRID**2 / 2)
    mean = np.average(_GRID, weights=weight)
    variance = min(np.average((_GRID - mean) ** 2, weights=weight), 0.9)
    # As for an oven, the readings count as far as they have aged, or would have at the design life's rate.
    feared = model.curve.evaluate(curve, log_age.max() + model.design_log_rate(duty) - model.log_rate(duty))[0][0]
    moved = max(abs(value - model.vector[0]) for value in (feared, np.interp(mean, _GRID, fitted[:, -1])))
    trust = max(ramp(moved / span, IDLE, AGED), 1e-6)
    log_rate = _log_rate(model, duty) + mean / (1 - variance)
    return _Measurement(duty, log_rate, (variance / (1 - variance) + RATE_SD**2) / trust**2)


def updated(model: FittedModel, natural: RealTime) -> FittedModel:
    if model.scope.trend != "clear" and model.method == "auto":
        return replace(model, method=model.method + UPDATED)
    if model.design is None or model.scope.of_failures or natural.series.holds_failures:
        raise InputError("Real-time readings update the method auto, on readings of a property.")
    measurements = [_measure(model, *group) for group in natural.groups(model)]
    if not measurements:
        raise InputError("The real-time readings hold no aged reading to update the fit with.")
    law, direction = step_below(model.law, model.design.aged_c)
    direction = np.append(0 * model.split(model.vector)[0], direction)
    covariance = np.pad(model.covariance, (0, 1)) + HIDDEN_SD_KJ_MOL**2 * np.outer(direction, direction)
    first = measurements[0].duty
    priors = [_opened(prior, first, _log_rate(model, first)) for prior in model.design.priors]
    new = replace(model, method=model.method + UPDATED, law=law, vector=np.append(model.vector, 0))
    moves = np.isin(np.arange(len(direction)), [1, *range(len(model.curve.parameters), len(direction))])
    by_oven = np.pad(model.shared.by_oven, ((0, 1), (0, 0))) if model.shared else np.zeros((len(direction), 0))
    for each in measurements:
        log_life, (slope,) = linearise(new.log_life(each.duty, Limit(model.design.middle)), new.vector, covariance, 1)
        gain = moves * (covariance @ slope) / (slope @ covariance @ slope + each.variance)
        left = np.eye(len(gain)) - np.outer(gain, slope)
        covariance, by_oven = left @ covariance @ left.T + each.variance * np.outer(gain, gain), left @ by_oven
        new = replace(new, vector=new.vector - gain * (each.log_rate + log_life[0]))
        priors = [prior.updated_with(each.duty, each.log_rate, each.variance) for prior in priors]
    dof = model.uncertainty.dof if model.uncertainty else 0
    return replace(
        new,
        uncertainty=Linearised(new.vector, covariance, max(dof, 30)) if dof else None,
        shared=model.shared and replace(model.shared, covariance=0 * covariance, by_oven=by_oven),
        design=replace(model.design, priors=tuple(priors)),
        scope=natural.widened(model),
        statistics=model.statistics | {"real_time_readings": int(natural.series.aged.sum())},
    )


def _opened(prior: RatePrior, duty: Duty, expected: float) -> RatePrior:
    """The same design rate under this duty, from a prior that lies nearer to the ``expected`` rate and is wider.

    The margin stood in for a measurement. As a narrow prior it would outweigh the measurement that has now come.
    """
    (mean,), (slope,) = prior.log_rate(duty)
    direction = step_below(replace(prior.law, knots_c=prior.law.knots_c[:-1]), prior.law.knots_c[-1])[1]
    if (per_kj_mol := slope @ direction) < 1e-3 or mean <= expected:
        return prior
    back, variance = OPENED * (mean - expected), slope @ prior.covariance @ slope
    more = (math.sqrt(variance) + back / normal_quantile(CONFIDENCE)) ** 2 - variance
    direction /= per_kj_mol
    return replace(
        prior,
        vector=prior.vector - back * direction,
        covariance=prior.covariance + more * np.outer(direction, direction),
    )

"""Update the model of auto with specimens that aged in real time, at constant temperatures or under a history.

Real-time readings measure the one thing that the ovens cannot: the rate of aging below the ovens. So the activation
energy below the ovens gets a wide prior. Each group of readings with one history becomes one measurement of ln(rate),
and a Kalman update takes it in. The shape of the curve stays that of the ovens.

A rate is here 1/(days to reach the middle of the oven test). A duty is a set of temperatures, with the share of the
time that is spent at each. Readings that have measured the rate become the anchor of the design life.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.aging_progress import AGED_PROGRESS, IDLE_PROGRESS, coolest_aged_c
from agelife.fitting.bounds import Linearised, linearise, standard_errors
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.evidence import ramp
from agelife.methods.real_time_level import level_of
from agelife.methods.real_time_rate import RateMeasurement, measure_rate, oven_range
from agelife.methods.settings import UPDATED_SUFFIX
from agelife.models.parameter_vectors import EA_INDEX, LOG_A0_INDEX
from agelife.models.rate_laws import arrhenius_abscissa
from agelife.prediction.design import cautious_ea_kj_mol
from agelife.prediction.design_life import design_log_rate, fitted_ea_at_anchor_kj_mol
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE, Duty, Limit
from agelife.prediction.real_time import RealTime
from agelife.prediction.service import equivalent_temperature_c
from agelife.translation import _

# Readings anchor the design life if the standard error of their rate is a factor of 2 or less. From a factor of 4 on,
# the anchor stays in the ovens. Between the two it moves part of the way.
_ANCHORING_LOG_RATE_SD = math.log(2)
_VAGUE_LOG_RATE_SD = math.log(4)
_LEAST_GROUP_WEIGHT = 1e-6
# The updated uncertainty comes mostly from priors and not from an estimated scatter, so its bounds are nearly normal.
_FEWEST_UPDATED_DOF = 30


class _Estimate(NamedTuple):
    """The state of the Kalman filter."""

    model: FittedModel  # whose parameters are the current estimate
    covariance: Floats  # of those parameters
    # How far one standard deviation of each oven's temperature moves them: a row per parameter, a column per oven.
    oven_effects: Floats


def _weighted_by_aging(model: FittedModel, measurement: RateMeasurement) -> RateMeasurement:
    """Return the measurement with a larger variance if its readings have hardly aged.

    Like an oven, they count only as far as they have aged, or would have aged at the rate of the design life.
    That rate is the rule's, since a stated energy must not change the weight of a measurement.
    """
    assert model.design is not None
    duty = measurement.duty
    by_rule = replace(model, design=replace(model.design, stated_ea_kj_mol=None))
    design_log_age = measurement.latest_log_age + design_log_rate(by_rule, duty) - model.log_rate(duty)
    (design_value,) = model.curve_value(model.curve_parameters, design_log_age)
    progress = max(abs(design_value - model.start) / oven_range(model), measurement.progress)
    weight = max(ramp(progress, IDLE_PROGRESS, AGED_PROGRESS), _LEAST_GROUP_WEIGHT)
    return replace(measurement, variance=measurement.variance / weight**2)


def _prior_ea_sd_kj_mol(model: FittedModel) -> float:
    """Return the standard deviation of the activation energy below the ovens, before any real-time reading.

    The prior is centred on the fitted energy, and its one-sided 95 % bound is the energy of the design life's rule.
    """
    fitted_kj_mol = fitted_ea_at_anchor_kj_mol(model)
    return (fitted_kj_mol - cautious_ea_kj_mol(fitted_kj_mol)) / normal_quantile(CONFIDENCE)


def _log_rate_sd(estimate: _Estimate, duty: Duty) -> float:
    """Return the standard deviation of ln(rate) under a duty of one row, by the delta method."""
    model = estimate.model
    assert model.design is not None
    log_days_to_middle = model.log_life(duty, Limit(model.design.middle))
    _log_days, (standard_error,) = standard_errors(log_days_to_middle, model.vector, estimate.covariance, 1)
    return float(standard_error)


def _with_free_ea_below_ovens(model: FittedModel) -> _Estimate:
    """Return the model with one more parameter, which lets the activation energy below the ovens differ.

    The parameter is a step in the activation energy at the coolest oven that has aged. It starts at 0, so the lives are
    unchanged, and it has a wide prior. ``model.design.anchor_c`` is that oven. ``model.shared.by_oven`` is how far an
    error of one standard deviation in each oven's temperature (column) moves each parameter (row).
    """
    assert model.design is not None
    anchor_c = model.design.anchor_c
    law = model.law.bent_at([anchor_c])
    # This change of the parameters lowers the activation energy below the ovens by 1 kJ/mol, and does nothing else.
    law_direction = np.zeros(len(law.parameters))
    law_direction[EA_INDEX] = -1  # lowers it at all temperatures
    law_direction[-1] = 1  # the new step restores it above the anchor
    law_direction[LOG_A0_INDEX] = arrhenius_abscissa(np.array([anchor_c]), law.reference_c)[0]  # restores the rate
    direction = np.append(np.zeros(len(model.curve.parameters)), law_direction)
    covariance = np.pad(model.covariance, (0, 1)) + _prior_ea_sd_kj_mol(model) ** 2 * np.outer(direction, direction)
    oven_effects = model.shared.by_oven if model.shared else np.zeros((len(model.vector), 0))
    oven_effects = np.pad(oven_effects, ((0, 1), (0, 0)))  # with a row of zeros for the new parameter
    return _Estimate(replace(model, law=law, vector=np.append(model.vector, 0)), covariance, oven_effects)


def _kalman_update(estimate: _Estimate, measurement: RateMeasurement) -> _Estimate:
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


def _anchored_at_readings(model: FittedModel, measurements: list[RateMeasurement]) -> FittedModel:
    """Move the anchor of an updated model down to the coolest real-time readings that have measured the rate.

    If they have clearly aged, they also extend the model's scope, as an oven does.
    """
    assert model.design is not None
    scope = model.scope
    weight_at_c = [(model.design.anchor_c, 1.0)]
    for measurement in measurements:
        temperature_c = equivalent_temperature_c(model, measurement.duty)
        weight = ramp(math.sqrt(measurement.variance), none=_VAGUE_LOG_RATE_SD, full=_ANCHORING_LOG_RATE_SD)
        weight_at_c.append((temperature_c, weight))
        if weight >= 0.5 and measurement.progress >= AGED_PROGRESS:
            longest_d = max(scope.longest_d, measurement.latest_d)
            scope = replace(scope, aged_c=min(scope.aged_c, temperature_c), longest_d=longest_d)
    temperatures_c, weights = np.array(sorted(weight_at_c)).T
    return replace(model, scope=scope, design=replace(model.design, anchor_c=coolest_aged_c(temperatures_c, weights)))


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
    level = level_of(natural, model)
    estimate = _with_free_ea_below_ovens(model)
    measurements = []
    for series, duty in natural.groups(model):
        at_ovens_level = replace(series, value=series.value * level.factor)
        measurement = measure_rate(model, at_ovens_level, duty, level.sd, _log_rate_sd(estimate, duty))
        measurements.append(_weighted_by_aging(model, measurement))
    if not measurements:
        raise InputError(_("The real-time readings hold no aged reading to update the fit with."))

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
    statistics = {"real_time_readings": int(natural.series.aged.sum()), "real_time_level_sd": level.sd}
    updated = replace(
        estimate.model,
        method=method,
        uncertainty=uncertainty,
        shared=shared_errors,
        statistics=model.statistics | statistics,
        notes=(*model.notes, *level.findings),
    )
    return _anchored_at_readings(updated, measurements)

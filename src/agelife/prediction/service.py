"""What a model says about service beyond a plain life."""

import math

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import regress
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit
from agelife.series import Series


def equivalent_temperature_c(model: FittedModel, duty: Duty) -> float:
    """The constant temperature that ages as fast as the duty: a(T_eq) = Σ share·a(T)."""
    if duty.share.size == 1:
        return float(duty.temperature_c[0, 0])
    return float(model.law.temperature_at_c(model.split(model.vector)[1], model.log_rate(duty))[0])


def life_with_oven_error(model: FittedModel, duty: Duty, limit: Limit, ovens_c: Floats, error_k: float) -> float:
    """The life if every oven was really ``error_k`` hotter than recorded.

    The measured rates then belong at other values of 1/T. The law is moved and stretched along that axis to pass
    through them by least squares, as fitting a line again would. With one oven it is only moved.
    """
    offset = model.law.kelvin_offset
    hottest_c = min(model.law.knots_c, default=model.scope.hottest_c)
    ovens_k = ovens_c[(ovens_c >= model.scope.coolest_c) & (ovens_c <= hottest_c)] + offset
    recorded, real = 1 / ovens_k, 1 / (ovens_k + error_k)
    stretch = regress(recorded, real).coefficients[1] if len(real) > 1 else 1.0
    as_recorded_c = 1 / (recorded.mean() + stretch * (1 / (duty.temperature_c + offset) - real.mean())) - offset
    return float(model.days(Duty(as_recorded_c, duty.share), limit)[0])


def remaining_days(
    model: FittedModel, duty: Duty, limit: Limit, history: Duty, history_d: float
) -> tuple[float, float, float]:
    """The life left after a history, (ξ at the limit − ξ of the history)/a, with its lower bound and design value."""
    days = float(model.days(duty, limit)[0])
    if not 0 < days < math.inf:
        return days, math.nan, math.nan
    spent_d = history_d * np.exp(model.log_rate(history)[0] - model.log_rate(duty)[0])
    log_life, log_life_then = model.log_life(duty, limit), model.log_life(history, limit)

    def log_total(p: Floats, rows: Ints) -> Floats:
        # Adding a constant keeps it positive, so that it can be bounded on the log scale like a life.
        share_left = 1 - history_d * np.exp(-log_life_then(p, rows))
        return np.asarray(np.log(np.exp(log_life(p, rows)) * share_left + spent_d))

    lower = float(np.maximum(np.exp(model.bound(log_total, -np.ones(1))[0]) - spent_d, 0))
    design_d, design_then_d = (float(lives_under(model, each, limit)[2][0]) for each in (duty, history))
    design = float(
        np.minimum(
            design_d * max(1 - history_d / design_then_d, 0) if design_then_d else 0, np.nan_to_num(lower, nan=np.inf)
        )
    )
    return max(days - spent_d, 0.0), lower, design


def value_after(model: FittedModel, p: Floats, duty: Duty, time_d: Floats) -> Floats:
    """The property after each time under the duty, for each of the parameter vectors ``p`` (b, k)."""
    curve, law = model.split(p)
    log_rate = duty.log_mean(model.law.log_shift(law, duty.temperature_c)[None])[0]
    with np.errstate(all="ignore"):
        log_age = log_rate[:, None] + np.log(np.maximum(time_d, 1e-300))
        is_beyond = model.is_beyond_readings(model.log_rate(duty) + np.log(np.maximum(time_d, 1e-300)))
        return np.where(is_beyond, np.nan, model.curve.evaluate(curve, log_age)[0])


def longest_tested_d(model: FittedModel, series: Series, duty: Duty) -> float:
    """The time under the duty that ages as much as the oldest specimen of the test."""
    pulls = pulls_of(series)
    log_age = pulls.log_age(*model.law.evaluate(model.split(model.vector)[1], pulls.ovens_c))[0]
    return float(np.exp(log_age.max() - model.log_rate(duty)[0]))


def oven_days(model: FittedModel, duty: Duty, age_d: float, ovens_c: Floats) -> tuple[Floats, Floats]:
    """The time in each oven that ages as much as ``age_d`` of service, and the design life's longer one."""
    log_oven = model.log_rate(Duty.constant(ovens_c))
    cautious = model.design_log_rate(duty) if model.has_design_life else np.nan
    return age_d * np.exp(model.log_rate(duty) - log_oven), age_d * np.exp(cautious - log_oven)

"""Predictions for service other than a plain life: the remaining life, the property at an age, and equal oven times."""

import math
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import regress
from agelife.prediction.design_life import design_log_rate
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit
from agelife.series import Series

_ALMOST_ZERO_D = 1e-300  # stands for a time of 0, whose logarithm is not finite


class RemainingLife(NamedTuple):
    """The life that remains after a history, in days. NaN stands for a value that the method does not give."""

    days: float  # the best estimate
    lower_days: float  # its one-sided 95 % lower confidence bound
    design_days: float  # what remains of the design life


def equivalent_temperature_c(model: FittedModel, duty: Duty) -> float:
    """Return the constant temperature that ages as fast as a duty of one row does: a(T_eq) = Σ share·a(T)."""
    if duty.share.size == 1:
        return float(duty.temperature_c[0, 0])
    return float(model.law.temperature_at_c(model.law_parameters, model.log_rate(duty))[0])


def life_with_oven_error(model: FittedModel, duty: Duty, limit: Limit, ovens_c: Floats, error_k: float) -> float:
    """Return the life in days under a duty of one row, if every oven was really ``error_k`` hotter than recorded.

    The measured rates then belong at other values of 1/T. A least-squares line maps the real 1/T of the ovens onto the
    recorded 1/T, and the model is read at the mapped temperatures of the duty. That gives what fitting an Arrhenius
    line again would give. With one oven the map is only a shift.
    """
    kelvin_offset = model.law.kelvin_offset
    # Ovens above the first bend of the law have no effect on the rates below it.
    hottest_used_c = min(model.law.knots_c, default=model.scope.hottest_c)
    is_used = (ovens_c >= model.scope.coolest_c) & (ovens_c <= hottest_used_c)
    ovens_k = ovens_c[is_used] + kelvin_offset
    recorded_inverse_k = 1 / ovens_k
    real_inverse_k = 1 / (ovens_k + error_k)
    slope = 1.0
    if len(ovens_k) > 1:
        _intercept, slope = regress(recorded_inverse_k, real_inverse_k).coefficients

    duty_inverse_k = 1 / (duty.temperature_c + kelvin_offset)
    mapped_inverse_k = recorded_inverse_k.mean() + slope * (duty_inverse_k - real_inverse_k.mean())
    mapped_duty = Duty(1 / mapped_inverse_k - kelvin_offset, duty.share)
    return float(model.days(mapped_duty, limit)[0])


def remaining_days(model: FittedModel, duty: Duty, limit: Limit, history: Duty, history_d: float) -> RemainingLife:
    """Return the life that remains under ``duty``, after ``history_d`` days under the temperatures of ``history``.

    It is (ξ at the limit − ξ of the history)/a, where ξ is the equivalent age and a is the duty's shift factor. Both
    duties have one row. If the whole life is zero or not finite, it is returned as it is, without a bound.
    """
    whole_d = float(model.days(duty, limit)[0])
    if not 0 < whole_d < math.inf:
        return RemainingLife(whole_d, math.nan, math.nan)
    # The days under the duty that age as much as the history did.
    spent_d = history_d * np.exp(model.log_rate(history)[0] - model.log_rate(duty)[0])
    log_life_under_duty = model.log_life(duty, limit)
    log_life_under_history = model.log_life(history, limit)

    def log_remaining_plus_spent(vectors: Floats, rows: Ints) -> Floats:
        """Return ln(remaining life + ``spent_d``) for each parameter vector.

        The remaining life may be negative. Adding a constant lets it be bounded on the log scale, as a life is.
        """
        remaining_share = 1 - history_d * np.exp(-log_life_under_history(vectors, rows))
        return np.asarray(np.log(np.exp(log_life_under_duty(vectors, rows)) * remaining_share + spent_d))

    (log_lower,) = model.bound(log_remaining_plus_spent, np.array([-1.0]))
    lower_d = float(np.maximum(np.exp(log_lower) - spent_d, 0))
    design_d = _remaining_design_days(model, duty, limit, history, history_d)
    # The design life is never longer than the lower bound, where there is one.
    design_d = float(np.minimum(design_d, np.nan_to_num(lower_d, nan=np.inf)))
    return RemainingLife(days=max(whole_d - spent_d, 0.0), lower_days=lower_d, design_days=design_d)


def _remaining_design_days(model: FittedModel, duty: Duty, limit: Limit, history: Duty, history_d: float) -> float:
    """Return the design life under ``duty``, less the share of it that ``history_d`` days of ``history`` have used."""
    under_duty_d = float(lives_under(model, duty, limit).design_days[0])
    under_history_d = float(lives_under(model, history, limit).design_days[0])
    if under_history_d == 0:
        return 0.0
    return under_duty_d * max(1 - history_d / under_history_d, 0)


def value_after(model: FittedModel, vectors: Floats, duty: Duty, time_d: Floats) -> Floats:
    """Return the property after each time under a duty of one row.

    ``vectors`` has one parameter vector in each row. The result has a row for each of them, and a column for each time.
    It is NaN at times beyond the end of a free-form curve.
    """
    curve_parameters, law_parameters = model.split(vectors)
    log_shift = model.law.log_shift(law_parameters, duty.temperature_c)
    (log_rate,) = duty.log_mean(log_shift[None])
    with np.errstate(all="ignore"):
        log_time = np.log(np.maximum(time_d, _ALMOST_ZERO_D))
        value = model.curve_value(curve_parameters, log_rate[:, None] + log_time)
        is_beyond_readings = model.is_beyond_readings(model.log_rate(duty) + log_time)
        return np.where(is_beyond_readings, np.nan, value)


def longest_tested_d(model: FittedModel, series: Series, duty: Duty) -> float:
    """Return the days under a duty of one row that age a part as much as the oldest specimen of the test has aged."""
    oldest_log_age = model.log_age_of(pulls_of(series)).max()
    return float(np.exp(oldest_log_age - model.log_rate(duty)[0]))


def oven_days(model: FittedModel, duty: Duty, age_d: float, ovens_c: Floats) -> tuple[Floats, Floats]:
    """Return the days in each oven that age a specimen as much as ``age_d`` days under a duty of one row.

    The first array is the best estimate. The second has the longer times that follow from the cautious rate of the
    design life, or NaN if the model has none.
    """
    oven_log_rate = model.log_rate(Duty.constant(ovens_c))
    estimated_d = age_d * np.exp(model.log_rate(duty) - oven_log_rate)
    if not model.has_design_life:
        return estimated_d, np.full(len(ovens_c), np.nan)
    return estimated_d, age_d * np.exp(design_log_rate(model, duty) - oven_log_rate)

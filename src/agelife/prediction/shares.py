"""The first parts to fail: the age that a share of the parts reaches, and the share that has failed at an age."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.distributions import log_normal_cdf, normal_quantile
from agelife.models.curves import log_days
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.mean_life import mean_lives
from agelife.prediction.questions import CONFIDENCE, BoundedLives, Duty, Limit
from agelife.translation import _

# The failed share is interpolated between parts that are up to so many standard deviations from the mean specimen.
_LARGEST_Z = 8
_Z_POINTS = 3201
# Interpolation needs finite numbers, so this stands for an infinite ln ξ. Its negative is below the ln ξ of age 0.
_ENDLESS_LOG_AGE = 2e5


def why_no_percentile_lives(model: FittedModel) -> str | None:
    """Return the reason why the model cannot give the life of a share of the parts, or None if it can."""
    if model.scope.of_end_points:
        return _(
            "The life of a share of the parts depends on the scatter between specimens, which one time for each oven "
            "cannot show. Give each specimen's time."
        )
    # Without a clear trend there is no life at all, and another finding says so.
    if model.scatter is not None or model.scope.of_failures or model.scope.trend != "clear":
        return None
    if not model.method.startswith(("auto", "global")):
        return _(
            "The life of a share of the parts depends on the scatter between specimens, which this method does not "
            "estimate. Use the default method or the joint fit."
        )
    return _(
        "The life of a share of the parts depends on the scatter between specimens, and no oven and time has several. "
        "Give each specimen's reading, and not their mean."
    )


def _require_percentile_lives(model: FittedModel) -> None:
    """Raise an InputError with the reason if the model cannot give the life of a share of the parts."""
    reason = why_no_percentile_lives(model)
    if reason is not None:
        raise InputError(reason)


def _failure_points(model: FittedModel, limit: Limit, z: Floats) -> tuple[Floats, Floats]:
    """Return the curve's value and ln(equivalent age) at which parts fail that are ``z`` standard deviations worse.

    A part may be worse than the mean specimen by its value, and by its own rate of aging. Each moves ln(age at failure)
    away from that of the mean specimen, and the two moves are added in quadrature.
    """
    assert model.scatter is not None
    value = model.scatter.curve_value_at_failure(limit.value, model.start, model.scope.sign * z)
    log_age = model.curve.log_age_at(model.curve_parameters, value)
    with np.errstate(all="ignore"):
        move_by_value = np.abs(model.log_age_at(model.vector, limit) - log_age)
        total_move = np.hypot(move_by_value, z * model.scatter.rate_sd)
        extra_move_by_rate = np.nan_to_num(total_move - move_by_value)
    return value, log_age - np.sign(z) * extra_move_by_rate


def share_lives(model: FittedModel, duty: Duty, limit: Limit, surviving: float, side: float) -> BoundedLives:
    """Return the age that a share of the parts reaches under each row of the duty, with its confidence bound.

    ``surviving`` is that share, such as 0.99. The one-sided 95 % bound is the lower one for a ``side`` of −1, and the
    upper one for +1.
    """
    if not 0 < surviving < 1:
        message = _("surviving is a share of the parts between 0 and 1, such as 0.99, not {surviving}.")
        raise InputError(message.format(surviving=surviving))
    _require_percentile_lives(model)
    if model.scope.of_failures:  # the curve is the share of units that have failed
        return mean_lives(model, duty, Limit(1 - surviving), side)
    if model.scatter is None or not model.gives_life(limit):
        return mean_lives(model, duty, limit, side)
    return _lives_of_worse_part(model, duty, limit, normal_quantile(surviving), side)


def _lives_of_worse_part(model: FittedModel, duty: Duty, limit: Limit, z: float, side: float) -> BoundedLives:
    """Return the lives of a part that is ``z`` standard deviations worse than the mean specimen.

    A bound (lower for a ``side`` of −1, upper for +1) has two margins in ln(days): one for the uncertainty of the
    curve, and one for that of the scatter. They are added in quadrature (Zou and Donner 2008).
    """
    assert model.scatter is not None
    # More scatter shortens the life of a part that is worse than the mean, and lengthens that of a better one.
    needs_more_scatter = z * side < 0
    scatter_factor = model.scatter.bound_factor(CONFIDENCE if needs_more_scatter else 1 - CONFIDENCE)
    values, log_ages = _failure_points(model, limit, np.array([z, z * scatter_factor]))
    value, _value_at_bound = values
    log_age, log_age_at_bound = log_ages
    if log_age == -np.inf or not model.scope.lies_ahead(value):
        return _lives_when_failed_new(len(duty), side, model.has_design_life)
    # The part fails when the mean specimen's curve is at ``value``, so that value serves as the limit.
    curve_lives = mean_lives(model, duty, replace(limit, value=value), side)
    if log_age == np.inf:
        return curve_lives

    (curve_log_age,) = model.log_age_at(model.vector, Limit(value))
    days = curve_lives.days * np.exp(log_age - curve_log_age)  # the part's own rate moves it off the curve's life
    with np.errstate(all="ignore"):
        scatter_margin = np.abs(log_age - log_age_at_bound)
        bound_margin = np.hypot(np.log(curve_lives.bound_days / curve_lives.days), scatter_margin)
        tested_margin = np.hypot(np.log(curve_lives.tested_bound_days / curve_lives.days), scatter_margin)
        return BoundedLives(
            days=days, bound_days=days * np.exp(side * bound_margin), tested_bound_days=days * np.exp(-tested_margin)
        )


def _lives_when_failed_new(count: int, side: float, has_design_life: bool) -> BoundedLives:
    """Return ``count`` lives of zero, for parts that are past the limit when new. They have no upper bound."""
    bound_d = np.nan if side > 0 else 0.0
    tested_d = 0.0 if has_design_life else np.nan
    return BoundedLives(np.zeros(count), np.full(count, bound_d), np.full(count, tested_d))


def failed_share_at(model: FittedModel, duty: Duty, limit: Limit, time_d: Floats) -> Floats:
    """Return the share of the parts that is past the limit after each time, under a duty of one row.

    The share is Φ(−z), where a part that is z standard deviations worse than the mean specimen fails at just that time.
    It is NaN if the model gives no life, and beyond the end of a free-form curve.
    """
    _require_percentile_lives(model)
    log_age = model.log_rate(duty) + log_days(time_d)
    if not model.gives_life(limit):
        return np.full(len(time_d), np.nan)
    if model.scope.of_failures:  # the curve is the share of units that have failed
        return model.curve_value(model.curve_parameters, log_age)

    z_worst_first = np.linspace(_LARGEST_Z, -_LARGEST_Z, _Z_POINTS)
    _values, failure_log_age = _failure_points(model, limit, z_worst_first)
    failure_log_age = np.nan_to_num(failure_log_age, neginf=-_ENDLESS_LOG_AGE, posinf=_ENDLESS_LOG_AGE)
    # Interpolation needs ages that never fall.
    z_failing = np.interp(log_age, np.maximum.accumulate(failure_log_age), z_worst_first)
    share = np.exp([log_normal_cdf(-z) for z in z_failing])
    return np.where(model.is_beyond_readings(log_age), np.nan, share)

"""The findings about one life: whether the test reached its limit, and how far it is extrapolated."""

import math

from agelife.findings import Finding, Severity
from agelife.findings import lives as codes
from agelife.prediction.scope import Scope
from agelife.translation import _, ngettext

# Mechanisms are commonly trusted some 25 K below the coolest oven, which is about a factor of ten in time.
_FAR_K = 25.0
_FAR_TIME_FACTOR = 10.0
# A curve that speeds up just after the last reading halves the life when the readings stop short of this share of the
# way to the limit.
NEARLY_REACHED = 0.85
# A fitted start is far from a stated unaged value if they differ by more than this share of the way to the limit.
_FAR_START_SHARE = 0.2
_ROUNDING_ERROR = 1e-9


def findings_about_life(
    scope: Scope, temperature_c: float, limit: float, days: float, start: float, has_design_life: bool
) -> list[Finding]:
    """Return the findings about one life. A series without a clear trend has no life, and gets none.

    Parameters
    ----------
    scope : Scope
        What the test covered.
    temperature_c : float
        The use temperature, in °C.
    limit : float
        The end of life in the table's units. For failure times it is the share of units that have failed.
    days : float
        The estimated life, in days.
    start : float
        The value of the fitted curve at age 0.
    has_design_life : bool
        Whether the method gives a design life, which allows for extrapolation below the ovens.
    """
    if scope.trend != "clear":
        return []
    if scope.of_failures:
        about_limit = _too_few_failures_finding(scope, limit)
    else:
        about_limit = _limit_not_reached_finding(scope, limit, days)
    about_start = _far_start_finding(scope, limit, start)
    about_temperature = _far_extrapolation_finding(scope, temperature_c, days, has_design_life)
    return [finding for finding in (about_limit, about_start, about_temperature) if finding is not None]


def _limit_not_reached_finding(scope: Scope, limit: float, days: float) -> Finding | None:
    """Return a finding if the curve gives no usable life ``days`` to the limit, or if no reading reaches the limit."""
    if not scope.lies_ahead(limit):
        if scope.rising:
            message = _("The property rises from {origin:.4g}, away from the limit {limit:.4g}.")
        else:
            message = _("The property falls from {origin:.4g}, away from the limit {limit:.4g}.")
        advice = _("This is no proof of a long life. Choose a limit on the side that aging moves the property to.")
    elif days == 0:
        message = _("The fitted curve starts beyond the limit {limit:.4g}.")
        advice = _("Check the limit, and add readings at shorter times.")
    elif math.isnan(days):
        message = _("The readings do not reach the limit {limit:.4g}, and a free-form curve says nothing beyond them.")
        advice = _("Age specimens for longer, or choose a limit that the readings reach.")
    elif math.isinf(days):
        message = _("The fitted curve levels off or turns before the limit {limit:.4g}, so it gives no finite life.")
        advice = _(
            "This is no proof of a long life. Age specimens for longer, or choose a limit that the readings reach."
        )
    else:
        return _readings_stop_short_finding(scope, limit)
    return codes.LIMIT_NOT_REACHED("critical", message.format(origin=scope.origin, limit=limit), advice)


def _readings_stop_short_finding(scope: Scope, limit: float) -> Finding | None:
    """Return a finding if the limit lies beyond the furthest reading. It is critical unless that reading is near.

    The way to the limit counts from ``scope.origin``: the unaged value, or else the reading that has changed least.
    """
    is_beyond_readings = scope.sign * (limit - scope.furthest) > 0
    if not is_beyond_readings:
        return None
    covered_share = max((scope.furthest - scope.origin) / (limit - scope.origin), 0)
    severity: Severity = "critical" if covered_share < NEARLY_REACHED else "warning"
    message = _(
        "No reading reaches the limit {limit:.4g}: the furthest is {furthest:.4g}, {percent:.0f} % of the way. "
        "The rest is the curve's assumed shape."
    ).format(limit=limit, furthest=scope.furthest, percent=100 * covered_share)
    return codes.LIMIT_NOT_REACHED(severity, message, _("Age specimens until at least two ovens pass the limit."))


def _too_few_failures_finding(scope: Scope, failed_share: float) -> Finding | None:
    """Return a warning if the life is that at which a larger share of units has failed than in any oven.

    ``failed_share`` is the share that defines the life, and ``scope.furthest`` is the largest in any oven.
    """
    if failed_share <= scope.furthest + _ROUNDING_ERROR:
        return None
    message = _(
        "In no oven have {percent:.3g} % of the units failed, so this life depends on the assumed distribution."
    ).format(percent=100 * failed_share)
    return codes.LIMIT_NOT_REACHED("warning", message, _("Go on with the test until half of the units have failed."))


def _far_start_finding(scope: Scope, limit: float, start: float) -> Finding | None:
    """Return a warning if ``start``, the fitted curve's value at age 0, is far from a stated unaged value."""
    if scope.unaged is None or scope.unaged_is_measured:
        return None
    if abs(start - scope.unaged) <= _FAR_START_SHARE * abs(limit - scope.unaged):
        return None
    message = _(
        "The fitted curve starts at {start:.4g}, but the stated unaged value is {unaged:g}. The difference is large "
        "compared with the way to the limit {limit:.4g}. It points to a first stage of aging, with a rate of its own, "
        "that the readings do not show."
    ).format(start=start, unaged=scope.unaged, limit=limit)
    return codes.START_FAR("warning", message, _("Check the unaged value, and add readings at shorter times."))


def _far_extrapolation_finding(
    scope: Scope, temperature_c: float, days: float, has_design_life: bool
) -> Finding | None:
    """Return a finding if the use temperature is far from the ovens, or the life ``days`` is far longer than the test.

    It is critical at twice the distance that counts as far. Below the ovens a design life allows for the distance, so
    there it stays a warning.
    """
    # The distance below counts from the coolest oven whose specimens have clearly aged.
    below_k = scope.aged_c - temperature_c
    above_k = temperature_c - scope.hottest_c
    is_far_in_temperature = max(below_k, above_k) > _FAR_K
    is_far_in_time = below_k > 0 and _FAR_TIME_FACTOR < days / scope.longest_d < math.inf
    if not (is_far_in_temperature or is_far_in_time):
        return None

    if has_design_life:
        unprotected_k = above_k
        allowance = _("The design life allows for that.")
    else:
        unprotected_k = max(above_k, below_k)
        allowance = _("The default method's design life allows for that.")
    severity: Severity = "critical" if unprotected_k > 2 * _FAR_K else "warning"
    remedy = _("An oven nearer to the use temperature, or specimens aged in service, would settle it.")
    message = _far_extrapolation_message(scope, temperature_c, below_k, above_k)
    return codes.FAR_EXTRAPOLATION(severity, message, f"{allowance} {remedy}")


def _far_extrapolation_message(scope: Scope, temperature_c: float, below_k: float, above_k: float) -> str:
    """Say that the use temperature is ``below_k`` under the coolest aged oven, or ``above_k`` over the hottest."""
    if below_k <= 0:
        distance = _("{use_c:.4g} °C is {above_k:.0f} K above the hottest oven.")
    elif scope.aged_c > scope.coolest_c:
        distance = _("{use_c:.4g} °C is {below_k:.0f} K below the coolest oven that has aged.")
    else:
        distance = _("{use_c:.4g} °C is {below_k:.0f} K below the coolest oven.")
    duration = ngettext(
        "The longest test ran {days:.3g} day.", "The longest test ran {days:.3g} days.", math.ceil(scope.longest_d)
    )
    sentences = [
        distance.format(use_c=temperature_c, below_k=below_k, above_k=above_k),
        duration.format(days=scope.longest_d),
        _("The activation energy often falls at lower temperatures, which makes such a life too long."),
    ]
    return " ".join(sentences)

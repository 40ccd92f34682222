"""The sentences at the top of a report, which give one life or say why there is none."""

import math

from agelife import wording
from agelife.config.study import Study
from agelife.prediction.scope import MEDIAN
from agelife.report.lives import Life, UseMessage
from agelife.translation import N_, _

_MEAN_FALLS = UseMessage(
    N_("At {use}, {property} falls to {limit} after {time}."),
    N_("In the service “{use}”, {property} falls to {limit} after {time}."),
)
_MEAN_RISES = UseMessage(
    N_("At {use}, {property} reaches {limit} after {time}."),
    N_("In the service “{use}”, {property} reaches {limit} after {time}."),
)
_SHARE_FALLS = UseMessage(
    N_("At {use}, {property} falls to {limit} in the first {share} of parts after {time}."),
    N_("In the service “{use}”, {property} falls to {limit} in the first {share} of parts after {time}."),
)
_SHARE_RISES = UseMessage(
    N_("At {use}, {property} reaches {limit} in the first {share} of parts after {time}."),
    N_("In the service “{use}”, {property} reaches {limit} in the first {share} of parts after {time}."),
)
_END_POINT_REACHED = UseMessage(
    N_("At {use}, the end point is reached after {time}."),
    N_("In the service “{use}”, the end point is reached after {time}."),
)
_HALF_FAILED = UseMessage(
    N_("At {use}, half of the parts have failed after {time}."),
    N_("In the service “{use}”, half of the parts have failed after {time}."),
)
_SHARE_FAILED = UseMessage(
    N_("At {use}, the first {share} of parts have failed after {time}."),
    N_("In the service “{use}”, the first {share} of parts have failed after {time}."),
)


def _estimate_message(life: Life) -> UseMessage:
    """Choose the message that says what has happened at the end of this life.

    ``surviving`` is the share of parts that reach the life. It is None for the mean specimen, and for a table that has
    one end-point time in each oven. ``scope.of_failures`` says that the table holds failure times.
    """
    surviving = life.row.surviving
    if life.scope.of_failures:
        if surviving is None:
            return _END_POINT_REACHED
        return _HALF_FAILED if surviving == MEDIAN else _SHARE_FAILED
    if surviving is None:
        return _MEAN_RISES if life.scope.rising else _MEAN_FALLS
    return _SHARE_RISES if life.scope.rising else _SHARE_FALLS


def _failed_share(life: Life) -> str:
    """Write the share of parts that are past the limit at the end of this life. The mean specimen gives a dash."""
    if life.row.surviving is None:
        return wording.NONE
    return wording.percent(1 - life.row.surviving)


def _estimate_sentence(life: Life) -> str:
    """Give the best estimate, as in "At 25 °C, elongation falls to 320 % after about 20 years."."""
    return _estimate_message(life).about(
        life,
        property=life.naming.subject,
        limit=life.limit_label,
        share=_failed_share(life),
        time=wording.approximate_duration(life.row.life_days),
    )


def _why_no_life(life: Life) -> str:
    """Say why a fit gives no life: it has no trend, starts past the limit, ends before it, or never reaches it.

    ``life_days`` is 0 in the second case, NaN in the third, and infinite in the last.
    """
    if life.scope.trend != "clear":
        pattern = _("No life can be given: {property} shows no regular trend with age.")
    elif life.row.life_days == 0 and life.scope.of_failures:
        pattern = _("No life can be given: by the fit, the parts fail before any aging.")
    elif life.row.life_days == 0 and life.row.surviving is None:
        pattern = _("No life can be given: by the fit, {property} is past {limit} before any aging.")
    elif life.row.life_days == 0:
        pattern = _(
            "No life can be given: by the fit, {property} is past {limit} in {share} of parts before any aging."
        )
    elif math.isnan(life.row.life_days):
        pattern = _(
            "No life can be given: the readings of {property} do not reach {limit}, and the curve ends with them."
        )
    else:
        pattern = _("No life can be given: the fitted curve of {property} does not reach {limit}.")
    return pattern.format(property=life.naming.subject, limit=life.limit_label, share=_failed_share(life))


def _after_history(life: Life) -> str:
    """Say how much design life the study's history has left, or return "" if that is not known."""
    remaining_d = life.row.remaining_design_days
    if remaining_d == 0:
        return _("The history has used up the design life.")
    if life.remaining and remaining_d:
        return _("After the history, plan with {design_life}.").format(design_life=life.remaining.design)
    return ""


def life_headline(life: Life | None, study: Study, is_trusted: bool) -> str:
    """Return the sentences that give a life and the design life to plan with, or that say why there is none.

    ``is_trusted`` is about the whole material. It is False if the life of any of its properties cannot be trusted,
    and no design life is then given.
    """
    if life is None:
        return _("No life can be given for this series.")
    if life.scope.trend != "clear" or not life.is_finite:
        return _why_no_life(life)
    estimate = _estimate_sentence(life)
    if not life.is_trusted:
        warning = _("These data give no life that can be trusted. What follows takes them at face value.")
        return wording.sentences(warning, estimate)
    if not (is_trusted and life.has_design):
        return estimate
    if study.history:
        return wording.sentences(estimate, _("That is counted from new."), _after_history(life))
    return wording.sentences(estimate, _("Plan with {design_life}.").format(design_life=life.texts.design))

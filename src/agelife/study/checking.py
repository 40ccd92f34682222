"""Check a study against the series of its table. The workflow, analyze and check all go through these checks."""

import re

from agelife.checks.trend import trend_of
from agelife.config.study import EndOfLife, Study, matches
from agelife.errors import InputError
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.study.comparing import check_control
from agelife.study.left_out import Case, check_patterns
from agelife.translation import _

_PERCENT_IN_HEADING = re.compile(r"[%％]|pct|percent", re.IGNORECASE)


def check_against_table(study: Study, cases: list[Case]) -> None:
    """Raise an InputError if a name or a limit in the study does not suit the series ``cases`` of its table."""
    names = [case.series.name for case in cases]
    check_patterns(study, names)
    check_control(study, names)
    _check_limits(study, [case.readings() for case in cases])


def _check_limits(study: Study, all_series: list[Series]) -> None:
    """Raise an InputError if the study lacks a limit, or has one that suits none of the series that it applies to.

    A limit that suits only some of its series is accepted. The others get a finding when their lives are computed.
    """
    needs_limit = not all(series.holds_failures for series in all_series)
    if needs_limit and not study.limits:
        raise InputError(_("limits: give the end of life: --limit in the table's units, or --retention such as 70%."))
    for number, end_of_life in enumerate(study.limits, start=1):
        reason = _why_limit_suits_no_series(end_of_life, all_series)
        if reason:
            where = f"{study.table.file}, " if study.table else ""
            raise InputError(f"{where}limits[{number}]: {reason}")


def _why_limit_suits_no_series(end_of_life: EndOfLife, all_series: list[Series]) -> str | None:
    """Return why the limit does not suit the first of its series, or None if it suits any of them."""
    reasons = []
    for series in all_series:
        applies = matches(series.name, end_of_life.series or ("*",))
        if not applies or not series.aged.any() or series.holds_failures:
            continue
        reason = _why_limit_does_not_suit(end_of_life, series)
        if reason is None:
            return None
        reasons.append(reason)
    return reasons[0] if reasons else None


def _why_limit_does_not_suit(end_of_life: EndOfLife, series: Series) -> str | None:
    """Return a message that says why the limit cannot be used with this series, or None if it can."""
    limit_is_in_percent = isinstance(end_of_life.limit, str)  # such as "50%"; any other limit is a number
    if limit_is_in_percent and not _is_in_percent(series):
        return _(
            "The limit {limit} is in %, but the heading {heading} does not say that the readings are. For a share of "
            "the unaged value give --retention {limit}, and for a reading give --limit {number:g}."
        ).format(limit=end_of_life.limit, heading=series.label, number=end_of_life.value)

    scope = Scope.of(series)
    try:
        limit = scope.limit_from(end_of_life.value, end_of_life.share, scope.origin)
    except InputError as error:
        return str(error)
    if scope.lies_ahead(limit) or trend_of(series).kind != "clear":
        return None
    return _moves_away_message(series, limit)


def _is_in_percent(series: Series) -> bool:
    """Return whether the readings are percentages, to judge by their heading or by their unaged value."""
    if _PERCENT_IN_HEADING.search(series.label):
        return True
    # A compression set in % starts at 0, and a retention in % at 100. As fractions, their readings would stay below 2.
    return series.unaged in (0, 100) and bool(series.value.max() > 2)


def _moves_away_message(series: Series, limit: float) -> str:
    """Return the message for a property that moves away from the limit as it ages."""
    if series.rising:
        message = _(
            "The property rises from {unaged:.4g}, so it never reaches {limit:.4g}. "
            "Give a --limit above that, or a --retention above 100%."
        )
    else:
        message = _(
            "The property falls from {unaged:.4g}, so it never reaches {limit:.4g}. "
            "Give a --limit below that, or a --retention below 100%."
        )
    return message.format(unaged=series.unaged, limit=limit)

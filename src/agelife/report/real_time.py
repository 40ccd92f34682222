"""How the ovens' predictions compare with the real-time readings, or with other predictions that a study names."""

from agelife import wording
from agelife.config.study import Natural
from agelife.report.lives import Life
from agelife.report.results import Fit, Results, SeriesResults
from agelife.store.records import score_of
from agelife.store.tables import Row
from agelife.translation import N_, _, ngettext
from agelife.wording import ErrorKind

# Both times are finite here, so the error is never "far".
_ERROR_AT_LIMIT: dict[ErrorKind, str] = {
    "close": N_("From the ovens alone, the best estimate of that is within 5 %."),
    "longer": N_("From the ovens alone, the best estimate of that is {factor}× too long."),
    "shorter": N_("From the ovens alone, the best estimate of that is {factor}× too short."),
}
_TYPICAL_ERROR: dict[ErrorKind, str] = {
    "close": N_("Against the {readings}, the times from the ovens alone are typically within 5 %."),
    "longer": N_("Against the {readings}, the times from the ovens alone are typically {factor}× too long."),
    "shorter": N_("Against the {readings}, the times from the ovens alone are typically {factor}× too short."),
    "far_longer": N_("Against the {readings}, the times from the ovens alone are typically far too long."),
    "far_shorter": N_("Against the {readings}, the times from the ovens alone are typically far too short."),
}
_TYPICAL_DIFFERENCE: dict[ErrorKind, str] = {
    "close": N_("The times here are typically within 5 %."),
    "longer": N_("The times here are typically {factor}× longer."),
    "shorter": N_("The times here are typically {factor}× shorter."),
    "far_longer": N_("The times here are typically far longer."),
    "far_shorter": N_("The times here are typically far shorter."),
}


def natural_scores(results: Results) -> list[Row]:
    """Score each method against the real-time readings, over the series on which every method could be checked.

    Each row holds the figures of ``score_of``, and the method's title under ``method``. A fit's ``check`` is its row of
    validation.csv, whose ``life_ratio`` is the median of predicted over real times.
    """
    titles: dict[str, str] = {}
    checks_of_series = []
    for series in results.series:
        fits = [fit for fit in series.fits if fit.check.get("life_ratio") is not None]
        titles |= {fit.name: fit.title for fit in fits}
        checks_of_series.append({fit.name: fit.check for fit in fits})
    complete = [checks for checks in checks_of_series if len(checks) == len(titles)]
    if not complete:
        return []
    return [score_of([checks[name] for checks in complete]) | {"method": title} for name, title in titles.items()]


def study_check(results: Results) -> str:
    """Say in how many series the first method is within 2× of the real-time readings, or return "" if none has any."""
    natural = results.study.natural
    scores = natural_scores(results) if natural else []
    if not natural or not scores:
        return ""
    score = scores[0]
    if natural.measured:
        pattern = ngettext(
            "From the ovens alone, the {method} is within 2× of the {readings} in {within} of {total} series.",
            "From the ovens alone, the {method} is within 2× of the {readings} in {within} of {total} series.",
            score["series"],
        )
    else:
        pattern = ngettext(
            "From the ovens alone, the {method} is within 2× of the {readings}, which are predictions too, "
            "in {within} of {total} series.",
            "From the ovens alone, the {method} is within 2× of the {readings}, which are predictions too, "
            "in {within} of {total} series.",
            score["series"],
        )
    return pattern.format(
        method=score["method"], readings=natural.title, within=score["within_2x"], total=score["series"]
    )


def _check_at_limit(oven_fit: Fit, life: Life) -> str:
    """Compare the oven-only fit with the real time to the limit of ``life``, or return "" if that was not reached."""
    for predicted in oven_fit.lives:
        observed_d = predicted.row.observed_days
        if observed_d and predicted.is_finite and predicted.shares_question_with(life):
            pattern = _("In real time it took {time} to reach {limit}.")
            observed = pattern.format(time=wording.duration(observed_d), limit=predicted.limit_label)
            error = wording.describe_error(predicted.row.life_days / observed_d, _ERROR_AT_LIMIT)
            return wording.sentences(observed, error)
    return ""


def _typical_check(oven_fit: Fit, natural: Natural) -> str:
    """Give the median ratio of the oven-only fit's times to the real-time ones, or return "" if it has none.

    ``natural`` is the study's section on those readings. Its ``measured`` is False if they are predictions too.
    """
    ratio = oven_fit.check.get("life_ratio")
    if not wording.is_number(ratio):
        return ""
    if natural.measured:
        return wording.describe_error(ratio, _TYPICAL_ERROR, readings=natural.title)
    caveat = _("The values compared with ({readings}) are predictions too.").format(readings=natural.title)
    return wording.sentences(caveat, wording.describe_error(ratio, _TYPICAL_DIFFERENCE))


def series_check(series: SeriesResults, natural: Natural | None, life: Life | None) -> str:
    """Say how well the ovens alone predict one series' real-time readings, or return "" if there are none.

    The check is at the limit of ``life`` if the real-time readings reached it, and else over all of them.
    """
    if natural is None or not series.oven_fits:
        return ""
    oven_fit = series.oven_fits[0]
    if not oven_fit.has_trend:
        return ""
    at_limit = _check_at_limit(oven_fit, life) if life else ""
    return at_limit or _typical_check(oven_fit, natural)

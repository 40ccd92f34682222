"""Collect the findings about a series itself, which hold whatever method is fitted to it."""

from agelife.checks.outliers import SIGNIFICANCE, Outlier
from agelife.checks.screening import CLEAR_OUTLIER_WEIGHT, Screening, screen, usual_forms
from agelife.checks.shapes import DeviatingOven
from agelife.checks.trend import Trend
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bends import Bend, strongest_bend
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.likelihood import blended_error_variance
from agelife.fitting.oven_rates import estimate_oven_rates, mid_test_value
from agelife.fitting.specimens import path_errors
from agelife.series import Series
from agelife.translation import _

# A bend is reported only if it changes the activation energy by at least this share.
_SMALLEST_BEND = 0.1
# The usual error of an oven's temperature. What it explains is no bend, whatever error a method assumes.
_OVEN_SD_K = 1.0


def _trend_findings(series: Series, trend: Trend) -> list[Finding]:
    """Return a critical finding if the series has no clear trend, and so gives no life. Warn of a weak trend."""
    if trend.is_weak:
        message = _(
            "The property changes only a little more than its scatter (p = {p:.2g}), so the life is very uncertain."
        ).format(p=trend.p)
        advice = _("Go by the bounds, and not by the best estimate. Age for longer, or test more specimens.")
        return [codes.WEAK_TREND("warning", message, advice)]
    if trend.kind == "clear":
        return []
    if trend.kind == "flat":
        message = _(
            "The property does not change with age beyond its scatter (p = {p:.2g}), so it gives no life."
        ).format(p=trend.p)
    elif series.rising:
        message = _(
            "The hotter ovens show the property rising, but the {oven_c:g} °C oven moves the other way. "
            "With no regular trend there is no life."
        ).format(oven_c=series.ovens_c[0])
    else:
        message = _(
            "The hotter ovens show the property falling, but the {oven_c:g} °C oven moves the other way. "
            "With no regular trend there is no life."
        ).format(oven_c=series.ovens_c[0])
    advice = _(
        "This is no proof of a long life. Age for longer, or follow a more sensitive property, such as elongation."
    )
    return [codes.NO_TREND("critical", message, advice)]


def _few_temperatures_findings(series: Series) -> list[Finding]:
    """Return a finding if the series has fewer than three ovens."""
    if len(series.ovens_c) >= 3:
        return []
    advice = _("Age at three temperatures or more.")
    if len(series.ovens_c) == 1:
        message = _("There is one oven, so the test says nothing about how temperature changes the rate.")
        return [codes.FEW_TEMPERATURES("critical", message, advice)]
    message = _("There are two oven temperatures. Any two lie on a line, so a bend in it cannot show.")
    return [codes.FEW_TEMPERATURES("warning", message, advice)]


def _outlier_finding(outlier: Outlier) -> Finding:
    """Tell the user where an outlier is, and what value the other readings predict there."""
    is_one_reading = outlier.readings.sum() == 1
    # Only aged pulls are tested as a whole, so an unaged outlier is always one reading.
    if not outlier.time_d:
        message = _("An unaged reading is {value:.4g}, but the other readings predict {expected:.4g} (p = {p:.1g}).")
    elif is_one_reading:
        message = _(
            "The reading at {oven_c:g} °C and {time_d:.4g} d is {value:.4g}, but the other readings predict "
            "{expected:.4g} (p = {p:.1g})."
        )
    else:
        message = _(
            "The mean of the readings at {oven_c:g} °C and {time_d:.4g} d is {value:.4g}, but the other readings "
            "predict {expected:.4g} (p = {p:.1g})."
        )
    message = message.format(
        oven_c=outlier.temperature_c, time_d=outlier.time_d, value=outlier.value, expected=outlier.expected, p=outlier.p
    )
    advice = _("Check the record. If it is a fault, leave it out in the study, with the reason.")
    return codes.OUTLIER("warning", message, advice)


def _shape_finding(oven: DeviatingOven) -> Finding:
    """Tell the user that one oven's curve has another shape than the others."""
    if oven.levels_off:
        message = _(
            "The {oven_c:g} °C oven levels off where no other oven does: against log time its curve is "
            "{steepness:.2g} times as steep (p = {p:.1g})."
        )
    else:
        message = _(
            "The {oven_c:g} °C oven does not superpose on the others: against log time its curve is "
            "{steepness:.2g} times as steep (p = {p:.1g})."
        )
    message = message.format(oven_c=oven.temperature_c, steepness=oven.steepness, p=oven.p)
    advice = _("The mechanism may differ there, as when oxygen cannot reach the core. Rely on the cooler ovens.")
    return codes.SHAPE_DIFFERS("warning", message, advice)


def _bend_finding(bend: Bend, p_value: float) -> Finding:
    """Tell the user where the Arrhenius plot bends, and which way a straight line then errs.

    ``bend.step_kj_mol`` is the activation energy above the temperature ``bend.knot_c``, less the one below it.
    """
    evidence = _(
        "The Arrhenius plot bends: {cool_kj_mol:.0f} kJ/mol below {knot_c:g} °C and {hot_kj_mol:.0f} above "
        "(p = {p:.1g})."
    ).format(
        cool_kj_mol=bend.cool_ea_kj_mol,
        knot_c=bend.knot_c,
        hot_kj_mol=bend.cool_ea_kj_mol + bend.step_kj_mol,
        p=p_value,
    )
    if bend.step_kj_mol > 0:
        consequence = _("One line through all ovens makes the life too long.")
    else:
        consequence = _("One line through all ovens makes the life too short.")
    advice = _("Rely on the cooler ovens, and add a cooler one.")
    return codes.CURVATURE("warning", " ".join([evidence, consequence]), advice)


def _curvature_findings(screening: Screening) -> list[Finding]:
    """Return a finding if the Arrhenius plot of the ovens' rates bends.

    This is Student's t test of a step in the activation energy. Its p value is multiplied by the number of inner ovens,
    at which the step could lie (Bonferroni's correction).
    """
    master = screening.blend.master
    inner_oven_count = len(master.pulls.ovens_c) - 2
    variance, dof = blended_error_variance(master)
    if inner_oven_count < 1 or dof < 1:
        return []
    # Specimens that are measured again and again give all pulls of their oven a common error.
    paths = screening.errors.paths
    specimen_errors = path_errors(master, paths) if paths else None
    rates = estimate_oven_rates(master, variance, mid_test_value(master), specimen_errors).rates
    bend = strongest_bend(rates, _OVEN_SD_K)
    # ``bend.z`` is the step in standard errors. F with one degree of freedom in its numerator is t².
    p_value = inner_oven_count * f_test_p_value(bend.z**2, 1, dof)
    if p_value >= SIGNIFICANCE or abs(bend.step_kj_mol) < _SMALLEST_BEND * abs(bend.cool_ea_kj_mol):
        return []
    return [_bend_finding(bend, p_value)]


def series_findings(series: Series, trend: Trend, screening: Screening | None = None) -> list[Finding]:
    """Return the findings about a series: how it was read, its trend, its ovens, its outliers and its Arrhenius plot.

    ``trend`` is the result of ``trend_of(series)``. Pass ``screening`` if a method has already screened these same
    readings with the usual curves, so that the work is not repeated.
    """
    findings = [*series.findings, *_trend_findings(series, trend), *_few_temperatures_findings(series)]
    if trend.kind != "clear" or series.holds_failures:
        return findings
    if screening is None:
        screening = screen(series, usual_forms(series))
    findings += [_outlier_finding(outlier) for outlier in screening.outliers if outlier.weight >= CLEAR_OUTLIER_WEIGHT]
    if screening.deviating_oven:
        findings.append(_shape_finding(screening.deviating_oven))
    return findings + _curvature_findings(screening)

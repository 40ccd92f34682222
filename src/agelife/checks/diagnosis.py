"""Findings about a series itself, whatever the method."""

from agelife.checks.outliers import SIGNIFICANCE, Outlier
from agelife.checks.screening import Screening, screen, usual_forms
from agelife.checks.shapes import DeviatingOven
from agelife.checks.trend import Trend
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bends import strongest_bend
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.likelihood import blended_error_variance
from agelife.fitting.oven_rates import mid_test_value, overlap_of
from agelife.fitting.specimens import path_errors
from agelife.series import Series

_SMALLEST_BEND = 0.1  # of the activation energy
_OVEN_SD_K = 1.0  # what the usual error of ovens explains is no bend, whatever a method assumes


def trend_findings(series: Series, trend: Trend) -> list[Finding]:
    if trend.kind == "clear":
        return []
    if trend.kind == "flat":
        message = f"The property does not change with age beyond its scatter (p = {trend.p:.2g}), so it gives no life."
    else:
        message = (
            f"The hotter ovens show the property {'rising' if series.rising else 'falling'}, but the "
            f"{series.ovens_c[0]:g} °C oven moves the other way. With no regular trend there is no life."
        )
    advice = "This is no proof of a long life. Age for longer, or follow a more sensitive property, such as elongation."
    return [codes.NO_TREND("critical", message, advice)]


def _few_temperatures(series: Series) -> list[Finding]:
    if len(series.ovens_c) >= 3:
        return []
    one = len(series.ovens_c) == 1
    message = (
        "There is one oven, so the test says nothing about how temperature changes the rate."
        if one
        else "There are two oven temperatures. Any two lie on a line, so a bend in it cannot show."
    )
    return [codes.FEW_TEMPERATURES("critical" if one else "warning", message, "Age at three temperatures or more.")]


def _outlier(outlier: Outlier) -> Finding:
    message = (
        f"The other readings lead one to expect {outlier.expected:.4g} for {outlier.place}, "
        f"which is {outlier.value:.4g} (p = {outlier.p:.1g})."
    )
    return codes.OUTLIER(
        "warning", message, "Check the record. If it is a fault, leave it out in the study, with the reason."
    )


def _shape_differs(odd: DeviatingOven) -> Finding:
    what = "levels off where no other oven does" if odd.levels_off else "does not superpose on the others"
    message = (
        f"The {odd.temperature_c:g} °C oven {what}: against log time its curve is {odd.steepness:.2g} times as steep "
        f"(p = {odd.p:.1g})."
    )
    advice = "The mechanism may differ there, as when oxygen cannot reach the core. Rely on the cooler ovens."
    return codes.SHAPE_DIFFERS("warning", message, advice)


def _curvature(screening: Screening) -> list[Finding]:
    """Student's test of a step in the activation energy, times the number of ovens at which it could lie."""
    master, paths = screening.blend.master, screening.errors.paths
    variance, dof = blended_error_variance(master)
    if len(master.pulls.ovens_c) < 3 or dof < 1:
        return []
    rates = overlap_of(master, variance, mid_test_value(master), path_errors(master, paths) if paths else None).rates
    knot_c, cool, step, t = strongest_bend(rates, _OVEN_SD_K)
    p = (len(rates.log_rate) - 2) * f_test_p_value(t**2, 1, dof)
    if p >= SIGNIFICANCE or abs(step) < _SMALLEST_BEND * abs(cool):
        return []
    message = (
        f"The Arrhenius plot bends: {cool:.0f} kJ/mol below {knot_c:g} °C and {cool + step:.0f} above "
        f"(p = {p:.1g}). One line through all ovens makes the life too {'long' if step > 0 else 'short'}."
    )
    return [codes.CURVATURE("warning", message, "Rely on the cooler ovens, and add a cooler one.")]


def series_findings(series: Series, trend: Trend, screening: Screening | None = None) -> list[Finding]:
    """``screening`` saves repeating the work where a method has done it on these same readings."""
    findings = [*series.findings, *trend_findings(series, trend), *_few_temperatures(series)]
    if trend.kind != "clear" or series.holds_failures:
        return findings
    screening = screening or screen(series, usual_forms(series))
    findings += [_outlier(outlier) for outlier in screening.outliers if outlier.weight >= 0.5]
    if screening.deviating_oven:
        findings.append(_shape_differs(screening.deviating_oven))
    return findings + _curvature(screening)

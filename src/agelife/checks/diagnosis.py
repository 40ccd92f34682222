"""Findings about a series itself, whatever the method."""

from agelife.checks.screening import SIGNIFICANCE, SMALLEST_BEND, OddOven, Outlier, Screening, screen, usual_forms
from agelife.checks.trend import Trend
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.joint import best_knot, fit_jointly
from agelife.fitting.problem import Problem
from agelife.models.rate_laws import RateLaw
from agelife.series import Series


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
    return codes.OUTLIER("warning", message, "Check the record. If it is a fault, list it under left_out.")


def _shape_differs(odd: OddOven) -> Finding:
    what = "levels off where no other oven does" if odd.levels_off else "does not superpose on the others"
    message = (
        f"The {odd.temperature_c:g} °C oven {what}: against log time its curve is {odd.steepness:.2g} times as steep "
        f"(p = {odd.p:.1g})."
    )
    advice = "The mechanism may differ there, as when oxygen cannot reach the core. Rely on the cooler ovens."
    return codes.SHAPE_DIFFERS("warning", message, advice)


def _curvature(master: Problem) -> list[Finding]:
    if len(master.cells.ovens_c) < 3:
        return []
    found = best_knot(fit_jointly(master, RateLaw("arrhenius", float(master.cells.ovens_c[0]))))
    assert found is not None
    bent, p = found
    cool, step = bent.get("ea_kj_mol"), float(bent.parameters[-1])
    if p >= SIGNIFICANCE or abs(step) < SMALLEST_BEND * abs(cool):
        return []
    assert isinstance(bent.law, RateLaw)
    message = (
        f"The Arrhenius plot bends: {cool:.0f} kJ/mol below {bent.law.knots_c[0]:g} °C and {cool + step:.0f} above "
        f"(p = {p:.1g}). One line through all ovens makes the life too {'long' if step > 0 else 'short'}."
    )
    return [codes.CURVATURE("warning", message, "Rely on the cooler ovens, as auto does, and add a cooler one.")]


def series_findings(series: Series, trend: Trend, screening: Screening | None = None) -> list[Finding]:
    """``screening`` saves repeating the work where a method has done it on these same readings."""
    findings = trend_findings(series, trend) + _few_temperatures(series)
    if trend.kind != "clear":
        return findings
    screening = screening or screen(series, usual_forms(series))
    findings += map(_outlier, screening.outliers)
    if screening.odd_oven:
        findings.append(_shape_differs(screening.odd_oven))
    return findings + _curvature(screening.master)

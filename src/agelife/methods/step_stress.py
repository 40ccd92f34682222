"""The method step_stress: step-stress aging with a modified Arrhenius law, after Liu, Shi, Liu, Chen, Cao and Min.

The same specimens pass through several ovens in turn, and the time t restarts at each step.

1. Fit ln P = m − k·t^α to each step, where P is the retention. Each step has its own m and k, and all share one α.
   The paper writes m + k·t^α, so its k has the opposite sign.
2. Extend each step's line to one level of P. The shift factor of a step is a = (time of step 1)/(time of this step).
3. Fit ln a = A + b/Tⁿ. With n = 1 this is the Arrhenius law, and otherwise the modified Arrhenius law.
4. The life at a temperature T is the time to the limit on the first step's curve, divided by a(T).

The times of item 2 cover different stretches of the aging curve, since each step starts where the last one ended. That
alone can bend the Arrhenius line. The setting ``shifts: overlap`` avoids it, by fitting one curve to the accumulated
equivalent age.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.checks.identification import unidentified_findings
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.law_fit import LawFit
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import Regression, regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.master_curve import curve_form, overlap_shifts, rebuild_master_curve
from agelife.methods.recipe import (
    Isotherms,
    OvenReadings,
    RateModelInputs,
    Recipe,
    fit_law_to_shifts,
    law_correlations,
    readings_by_oven,
    require_enough_ovens,
    two_stage_model,
)
from agelife.methods.records import Isotherm, LawSummary, RateModel, Shift, Shifts
from agelife.methods.settings import Settings
from agelife.series import Series
from agelife.translation import _

_ALPHA_RANGE = (0.05, 3)


@dataclass(frozen=True)
class StepLine(Isotherm):
    """The line ln P = m − k·t^α of one step. For a property that rises without a plateau, it is m + k·t^α."""

    step: int  # counted from 1
    alpha: float
    m: float
    k: float  # the rate constant, in 1/day^α
    r: float  # the correlation of ln P with t^α, without its sign


def _regress_step(step: OvenReadings, scale: ExponentialScale, alpha: float) -> Regression:
    """Regress ln P on t^α for the readings of one step, by ordinary least squares."""
    return regress(np.log(scale.to_p(step.value)), step.time_d**alpha)


def _best_alpha(steps: list[OvenReadings], scale: ExponentialScale) -> float:
    """Return the exponent of time α that fits all steps best, by least squares with Brent's method."""
    # SciPy is slow to import, and most fits do not need it.
    from scipy.optimize import minimize_scalar

    def sum_of_squares(alpha: float) -> float:
        """Return Σ(P − fitted P)² over all steps. As in hgt3087, the residuals are those of P and not of ln P."""
        step_sums = []
        for step in steps:
            intercept, slope = _regress_step(step, scale, alpha).coefficients
            residuals = scale.to_p(step.value) - np.exp(intercept + slope * step.time_d**alpha)
            step_sums.append(float((residuals**2).sum()))
        return sum(step_sums)

    return float(minimize_scalar(sum_of_squares, bounds=_ALPHA_RANGE, method="bounded", options={"xatol": 1e-9}).x)


def isotherms(series: Series, settings: Settings) -> Isotherms[StepLine]:
    """Fit the line of ln P on t^α to each step, with the α of the settings or else the α that fits best."""
    if not series.stepped:
        raise InputError(
            _("step_stress needs a step-stress test, and the table holds constant ovens. Use --method auto.")
        )
    require_enough_ovens(series, settings)
    steps = list(readings_by_oven(series))
    times_needed = 2 if settings.alpha else 3
    if any(len(set(step.time_d)) < times_needed for step in steps):
        raise InputError(
            _("step_stress needs three aging times in each step, or two with alpha given. Use --method auto.")
        )
    scale = ExponentialScale.of(series, settings)
    alpha = settings.alpha or _best_alpha(steps, scale)
    lines = []
    for number, step in enumerate(steps, start=1):
        regression = _regress_step(step, scale, alpha)
        intercept, slope = regression.coefficients
        lines.append(
            StepLine(step.temperature_c, step=number, alpha=alpha, m=intercept, k=scale.sign * slope, r=regression.r)
        )
    return Isotherms(lines, scale.findings)


def _time_to_level_d(line: StepLine, scale: ExponentialScale, level: float) -> float:
    """Solve a step's line ln P = m − k·t^α for the time t at which the property reaches the level.

    ``level`` is in the table's units, and ``scale`` converts it to P.
    """
    p_at_level = float(scale.to_p(np.array(level)))
    if p_at_level > 0 and line.k > 0:
        log_change = scale.sign * (math.log(p_at_level) - line.m)
        if log_change > 0:
            time_d: float = (log_change / line.k) ** (1 / line.alpha)
            return time_d
    message = _("Step {step:g} does not move towards the level {level:.4g}. Set another level, or use --method auto.")
    raise InputError(message.format(step=line.step, level=level))


def _unequal_stretches_finding() -> Finding:
    """Warn that the paper's shift factors compare different stretches of the aging curve."""
    message = _(
        "Each step's time to the level starts where the step before it ended, so the factors compare unequal "
        "stretches of the curve. That alone can bend the Arrhenius line."
    )
    advice = _(
        "Use the default method, or take the shifts by overlap. Both follow one curve through the accumulated exposure."
    )
    return codes.STEP_ARITHMETIC("warning", message, advice)


def shift_factors(series: Series, settings: Settings, isotherms: list[StepLine]) -> Shifts:
    """Return the shift factors a = (time of step 1 to the level)/(time of this step to the level).

    The level is by default the reading that has aged most. With ``shifts: overlap``, the factors come instead from one
    curve through the accumulated equivalent age.
    """
    if settings.shifts == "overlap":
        form = curve_form(series, settings, "stretched_exponential")
        guessed_log_shifts = np.zeros(len(series.ovens_c))
        form, master = fit_master_curve(pulls_of(series), form, guessed_log_shifts)
        return Shifts(overlap_shifts(form, master))
    scale = ExponentialScale.of(series, settings)
    most_aged = float(series.value.max() if series.rising else series.value.min())
    level = most_aged if settings.level is None else settings.level
    times_d = [_time_to_level_d(line, scale, level) for line in isotherms]
    factors = [1.0] + [times_d[0] / time_d for time_d in times_d[1:]]
    shifts = [
        Shift(line.temperature_c, factor, level=level, time_to_level_d=time_d)
        for line, factor, time_d in zip(isotherms, factors, times_d, strict=True)
    ]
    return Shifts(shifts, [_unequal_stretches_finding()])


def _unused_law_summary(law_fit: LawFit) -> LawSummary:
    """Return the summary of a rate law that is only reported for comparison."""
    return LawSummary(
        rate_law=law_fit.law.name,
        used=False,
        ea_kj_mol=law_fit.parameters[law_fit.law.parameters.index("ea_kj_mol")],
        values=law_fit.law.literature_parameters(law_fit.parameters) | law_correlations(law_fit),
    )


def _exponent_findings(shifts: list[Shift], settings: Settings) -> list[Finding]:
    """Fit the modified Arrhenius law with a free exponent n, and warn if the shift factors do not determine n."""
    free_fit = fit_law_to_shifts(shifts, replace(settings, n=None), "modified_arrhenius")
    return unidentified_findings(free_fit.law, free_fit.parameters, free_fit.covariance, free_fit.dof, only="n")


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[StepLine]) -> RateModel:
    """Fit the rate law to the shift factors by least squares, and join it with the first step's or the master curve.

    The law is that of the settings. By default it is the Arrhenius law, or the modified law if n is given. As in the
    paper, both of these are reported, if there are enough ovens.
    """
    shifts = evidence.shifts
    first_step = evidence.isotherms[0]
    if settings.shifts == "overlap":
        master = rebuild_master_curve(series, settings, shifts)
        curve = master.curve
        curve_parameters = master.curve_parameters
    else:
        scale = ExponentialScale.of(series, settings)
        curve, curve_parameters = scale.curve(math.exp(first_step.m), first_step.k, first_step.alpha)

    default_law_name = "arrhenius" if settings.n is None else "modified_arrhenius"
    law_name = settings.rate_law or default_law_name
    law_fit = fit_law_to_shifts(shifts, settings, law_name)
    reported_laws = ["arrhenius"]
    findings = []
    if len(series.ovens_c) > 2:
        reported_laws.append("modified_arrhenius")
        # A fitted n is checked with the model's other parameters. But stating n does not make it known either.
        model_fits_n = law_name == "modified_arrhenius" and settings.n is None
        if not model_fits_n:
            findings = _exponent_findings(shifts, settings)
    other_laws = [
        _unused_law_summary(fit_law_to_shifts(shifts, settings, name)) for name in reported_laws if name != law_name
    ]
    model = two_stage_model(series, settings, curve, curve_parameters, law_fit, {"alpha": first_step.alpha})
    return RateModel(model, findings, other_laws)


RECIPE = Recipe(StepLine, isotherms, shift_factors, rate_model)

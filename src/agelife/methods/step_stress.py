"""Step-stress aging with a modified Arrhenius law, after Liu, Shi, Liu, Chen, Cao and Min.

Each step follows ln P = m + k·t^α, with its own m and k, its own clock and one common α.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.checks.identification import unidentified
from agelife.errors import InputError
from agelife.findings import lives as codes
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import Regression, regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.master_curve import curve_form, master_from, overlap_shifts
from agelife.methods.recipe import (
    Evidence,
    Isotherms,
    Recipe,
    law_statistics,
    law_through,
    ovens,
    require_ovens,
    two_stage_model,
)
from agelife.methods.records import (
    Isotherm,
    LawSummary,
    RateModel,
    Shift,
    Shifts,
)
from agelife.methods.settings import Settings
from agelife.series import Series

_UNEQUAL_STRETCHES = codes.STEP_ARITHMETIC(
    "warning",
    "Each step's time to the level starts where the step before it ended, so the factors compare unequal stretches of "
    "the curve. That alone can bend the Arrhenius line.",
    "Use the default method, or take the shifts by overlap. Both follow one curve through the accumulated exposure.",
)


@dataclass(frozen=True)
class StepLine(Isotherm):
    step: int
    alpha: float
    m: float
    k: float
    r: float


def _lines(series: Series, scale: ExponentialScale, alpha: float) -> list[Regression]:
    return [regress(np.log(scale.distance(value)), time_d**alpha) for _, time_d, value in ovens(series)]


def _best_alpha(series: Series, scale: ExponentialScale) -> float:
    from scipy.optimize import minimize_scalar

    def misfit(alpha: float) -> float:
        """On the scale of the readings, as hgt3087 judges its α."""
        return sum(
            float(
                (
                    (scale.distance(value) - np.exp(line.coefficients[0] + line.coefficients[1] * time_d**alpha)) ** 2
                ).sum()
            )
            for line, (_, time_d, value) in zip(_lines(series, scale, alpha), ovens(series), strict=True)
        )

    return float(minimize_scalar(misfit, bounds=(0.05, 3), method="bounded", options={"xatol": 1e-9}).x)


def isotherms(series: Series, settings: Settings) -> Isotherms[StepLine]:
    require_ovens(series, settings, stepped=True)
    if any(len(set(time_d)) < (2 if settings.alpha else 3) for _, time_d, _ in ovens(series)):
        raise InputError(
            "step_stress needs three aging times in each step, or two with alpha given. Use --method auto."
        )
    scale = ExponentialScale.of(series, settings)
    alpha = settings.alpha or _best_alpha(series, scale)
    lines = [
        StepLine(oven_c, step, alpha, line.coefficients[0], scale.sign * line.coefficients[1], line.r)
        for step, ((oven_c, _, _), line) in enumerate(
            zip(ovens(series), _lines(series, scale, alpha), strict=True), start=1
        )
    ]
    return Isotherms(lines, scale.findings)


def shift_factors(series: Series, settings: Settings, isotherms: list[StepLine]) -> Shifts:
    """a = (time of step 1 to the level)/(time of this step to it). The level defaults to the furthest reading."""
    if settings.shifts == "overlap":
        form = curve_form(series, settings, "stretched_exponential")
        form, master = fit_master_curve(pulls_of(series), form, np.zeros(len(series.ovens_c)))
        return Shifts(overlap_shifts(form, master))
    scale = ExponentialScale.of(series, settings)
    furthest = float(series.value.max() if series.rising else series.value.min())
    level = furthest if settings.level is None else settings.level
    left = float(scale.distance(np.array(level)))
    shifts: list[Shift] = []
    for line in isotherms:
        progress = scale.sign * (math.log(left) - line.m) if left > 0 else -1
        if min(progress, line.k) <= 0:
            raise InputError(
                f"Step {line.step:g} does not head for the level {level:.4g}. Set another, or use --method auto."
            )
        time_d = (progress / line.k) ** (1 / line.alpha)
        factor = (shifts[0].time_to_level_d or 0) / time_d if shifts else 1.0
        shifts.append(Shift(line.temperature_c, factor, level, time_d))
    return Shifts(shifts, [_UNEQUAL_STRETCHES])


def rate_model(series: Series, settings: Settings, evidence: Evidence[StepLine]) -> RateModel:
    """The life is the first step's curve over a(T). The plain and the modified law are both reported."""
    first, shifts = evidence.isotherms[0], evidence.shifts
    if settings.shifts == "overlap":
        master = master_from(series, settings, shifts)
        curve = master.curve, master.curve_parameters
    else:
        curve = ExponentialScale.of(series, settings).curve(math.exp(first.m), first.k, first.alpha)
    used = law_through(
        shifts, settings, settings.rate_law or ("arrhenius" if settings.n is None else "modified_arrhenius")
    )
    findings, fits = [], [law_through(shifts, settings, "arrhenius")]
    if len(series.ovens_c) > 2:
        fits.append(law_through(shifts, settings, "modified_arrhenius"))
        # Holding n does not make it known, so ask what the factors say of it.
        free = law_through(shifts, replace(settings, n=None), "modified_arrhenius")
        if settings.n is not None or used.law.name != free.law.name:
            findings = unidentified(free.law, free.parameters, free.covariance, free.dof, only="n")
    others = [
        LawSummary(
            fit.law.name, False, fit.parameters[1], values=fit.law.customary(fit.parameters) | law_statistics(fit)
        )
        for fit in fits
        if fit.law.name != used.law.name
    ]
    return RateModel(two_stage_model(series, settings, *curve, used, {"alpha": first.alpha}), findings, others)


RECIPE = Recipe(StepLine, isotherms, shift_factors, rate_model)

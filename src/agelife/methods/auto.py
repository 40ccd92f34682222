"""The recommended life: the joint fit, which weighs its alternatives in place of choosing among them.

1. Overlap the ovens on a blend of curves, with less say for strays and for a hottest oven of another shape.
2. Weigh one Arrhenius line against lines that bend, given the errors of readings, batches, specimens and ovens.
3. Add the doubt about what lies below the ovens, for the design life.

docs/auto.md gives the reasons and the evidence.
"""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import USUAL_CURVES, Screening, overlap_ovens, screen
from agelife.checks.shapes import lack_of_fit
from agelife.findings import Finding
from agelife.fitting.blending import blend_problem, with_end_priors
from agelife.fitting.joint import fit_jointly
from agelife.fitting.likelihood import blended_error_variance, likelihood_of, maximise_likelihood
from agelife.fitting.oven_rates import mid_test_value, overlap_of
from agelife.fitting.problem import Problem
from agelife.fitting.smoothing import smoothed
from agelife.fitting.specimens import path_errors, specimen_paths_of
from agelife.fitting.weights import ErrorModel, initial_pulls, refit_with_weights, reweighted
from agelife.methods import global_fit
from agelife.methods.joint_model import (
    FEWEST_DOF,
    averaged_model,
    likelihood_statistics,
    path_findings,
    path_statistics,
    profiled_model,
    start_findings,
    weighted_down,
)
from agelife.methods.master_curve import OvenCurve, curve_form, guessed_log_shifts, overlap_shifts, require_enough_pulls
from agelife.methods.recipe import Evidence, Recipe, rate_law
from agelife.methods.records import RateModel, Shift, Shifts, Weighing, log_factors, temperatures_c
from agelife.methods.settings import Settings
from agelife.prediction.scatter import scatter_of
from agelife.series import Series

_ASSUMED_SCATTER = 0.03  # of the range, for the design life of a test that has no reading to spare


def _weighted_down_findings(what: str, weight: float, why: str) -> list[Finding]:
    how = "is left out" if weight == 1 else f"has {100 * (1 - weight):.0f} % of its say"
    return [weighted_down(f"{what[0].upper()}{what[1:]} {how}: {why}.")] if weight >= 0.5 else []


def _weighed_shifts(screening: Screening, reading_weight: Floats, hottest_oven_weight: float) -> list[Shift]:
    blend, floor = screening.blend, screening.errors.scatter_floor
    name = blend.form.name if blend.master.curve.name == "stretched_growth" else blend.master.curve.name
    shifts = overlap_shifts(replace(blend.form, name=name), blend.master)
    weights = {int(i): float(reading_weight[i]) for i in np.flatnonzero(reading_weight < 1)}
    weighing = Weighing(blend.weights, floor if math.isfinite(floor) else None, weights)
    strays = tuple(index for index, weight in weights.items() if weight <= 0.5)
    shifts = [replace(shift, outliers=strays, weighing=weighing, oven_weight=1.0) for shift in shifts]
    return [*shifts[:-1], replace(shifts[-1], oven_weight=hottest_oven_weight or 1.0)]


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    forms = [curve_form(series, settings, name) for name in ([settings.curve] if settings.curve else USUAL_CURVES)]
    found = screening = screen(series, forms, settings.errors, guessed_log_shifts(series, isotherms))
    findings = [
        finding
        for stray in screening.outliers
        for finding in _weighted_down_findings(
            stray.place, stray.weight, "it strays from the curve that the other readings follow"
        )
    ]
    if (hottest_oven_weight := screening.hottest_oven_weight) < 1:
        hottest_c, log_shifts = series.ovens_c[-1], screening.blend.master.law_parameters
        reading_weight = screening.reading_weight * np.where(series.temperature_c == hottest_c, hottest_oven_weight, 1)
        found = overlap_ovens(
            series, reading_weight, forms, settings.errors, log_shifts if hottest_oven_weight else log_shifts[:-1]
        )
        findings += _weighted_down_findings(
            f"the {hottest_c:g} °C oven", 1 - hottest_oven_weight, "its curve has another shape"
        )
    is_usual = not (settings.curve or settings.errors or settings.plateau)
    shifts = _weighed_shifts(found, screening.reading_weight, hottest_oven_weight)
    return Shifts(shifts, findings + lack_of_fit(found.blend.master), screening if is_usual else None)


def reading_weights_of(series: Series, shifts: list[Shift]) -> Floats:
    """Each reading's weight. An oven without a shift factor has none."""
    reading_weight = np.where(series.aged, 0.0, 1.0)
    for shift in shifts:
        reading_weight[series.temperature_c == shift.temperature_c] = shift.oven_weight or 1
    for index, weight in shifts[0].weighing.reading_weights.items() if shifts[0].weighing else ():
        reading_weight[index] *= weight
    return reading_weight


def _master(
    series: Series, settings: Settings, shifts: list[Shift], reading_weight: Floats
) -> tuple[Problem, ErrorModel]:
    """The blend that ``shift_factors`` wrote down, with its cells weighed as they were."""
    curve, weighing = shifts[0].master, shifts[0].weighing
    assert curve is not None
    assert weighing is not None
    errors = ErrorModel(reading_weight, weighing.scatter_floor or math.inf)
    form = curve_form(series, settings, settings.curve or USUAL_CURVES[0])
    pulls = initial_pulls(series, errors, curve.errors == "lognormal")
    master = blend_problem(pulls, form, weighing.curve_weights, curve.curve, curve.parameters)
    master = replace(master, parameters=np.append(master.curve_parameters, log_factors(shifts)))
    errors = replace(errors, paths=specimen_paths_of(series, master))
    master = smoothed(with_end_priors(reweighted(master, series, errors), weighing.curve_weights))
    return refit_with_weights(master, series, errors) if series.has_censored_readings else master, errors


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCurve]) -> RateModel:
    shifts, reading_weight = evidence.shifts, reading_weights_of(series, evidence.shifts)
    kept = series.select(reading_weight > 0)
    master, errors = _master(kept, settings, shifts, reading_weight[reading_weight > 0])
    judge = master
    if master.dof < FEWEST_DOF or not evidence.has_trend:
        judge = fit_jointly(master, rate_law(settings, temperatures_c(shifts)[0]))
        require_enough_pulls(judge, settings.method)
    if not evidence.has_trend:
        return profiled_model(kept, settings, judge, math.nan, 0)
    batches = maximise_likelihood(judge)
    master, (variance, dof) = replace(master, weight=batches.problem.weight), blended_error_variance(batches.problem)
    span = float(np.ptp(master.pulls.mean))
    # The floor keeps the arithmetic sound on data without noise.
    variance = max(variance, (1e-5 * span) ** 2) if dof >= 0.5 else (_ASSUMED_SCATTER * span) ** 2
    paths = errors.paths
    overlap = overlap_of(master, variance, mid_test_value(master), path_errors(master, paths) if paths else None)
    oven_weight = np.array([shift.oven_weight for shift in shifts], dtype=float)
    fit, problem = averaged_model(kept, settings, overlap, variance, dof, oven_weight)
    statistics = likelihood_statistics(likelihood_of(problem, batches.ratio)) | path_statistics(paths)
    scatter = scatter_of(batches, paths, errors.scatter_floor)
    model = replace(fit.model, statistics=statistics | fit.model.statistics, scatter=scatter)
    assert shifts[0].weighing is not None
    moved = (
        start_findings(kept, problem.parameter("start")) if shifts[0].weighing.curve_weights.start_weight > 0.5 else []
    )
    return RateModel(model, moved + fit.findings + path_findings(paths))


RECIPE = Recipe(OvenCurve, global_fit.isotherms, shift_factors, rate_model, takes_censored=True)

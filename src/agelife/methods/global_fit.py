"""Maximum likelihood of a curve and a rate law on all readings at once, for constant ovens or any step history."""

from dataclasses import replace

import numpy as np

from agelife.checks.shapes import lack_of_fit
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.joint import fit_jointly
from agelife.fitting.likelihood import Likelihood, error_variance, maximise_likelihood
from agelife.fitting.overlap import FREEING_P, fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import pulls_of
from agelife.fitting.shared_errors import oven_misfit, shared_errors_of_joint_fit
from agelife.fitting.smoothing import smoothed
from agelife.fitting.specimens import path_errors, specimen_paths_of
from agelife.fitting.starts import CurveForm, has_plateau_choice
from agelife.fitting.weights import ErrorModel, censored_working_readings, refit_with_weights
from agelife.methods.joint_model import (
    likelihood_statistics,
    path_findings,
    path_statistics,
    profiled_model,
    start_findings,
)
from agelife.methods.master_curve import (
    OvenCurve,
    curve_form,
    guessed_log_shifts,
    master_from,
    oven_curves,
    overlap_shifts,
    require_enough_pulls,
)
from agelife.methods.recipe import Evidence, Isotherms, Recipe, rate_law, require_ovens
from agelife.methods.records import (
    RateModel,
    Shifts,
)
from agelife.methods.settings import Settings
from agelife.prediction.scatter import scatter_of
from agelife.series import Series


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    require_ovens(series, settings, stepped=None)
    if settings.distribution:
        raise InputError(
            "A distribution is for failure times, and the table holds readings. Leave it out, or use --errors."
        )
    return oven_curves(series, settings)


def _ignored_plateau(form: CurveForm, master: Problem) -> list[Finding]:
    if form.may_level_off or not has_plateau_choice(master.pulls, form):
        return []
    levelled = fit_master_curve(master.pulls, replace(form, fit_plateau=True), master.law_parameters)[1]
    if (p := extra_sum_of_squares_p(master.rss, levelled.rss, 1, levelled.dof)) >= FREEING_P:
        return []
    end = levelled.parameter("end")
    message = f"The readings level off near {end:.3g} (p = {p:.1g}), which the {form.name} curve cannot."
    return [codes.PLATEAU_IGNORED("warning", message, "Let the fit choose a plateau.")]


def _as_read(series: Series) -> ErrorModel:
    return ErrorModel(np.ones(len(series.value)), thin_logs=False)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    form = curve_form(series, settings, settings.curve or "stretched_exponential")
    pulls = pulls_of(series, settings.errors == "lognormal")
    form, master = fit_master_curve(pulls, form, guessed_log_shifts(series, isotherms))
    if series.has_censored_readings:
        pulls = refit_with_weights(master, series, _as_read(series)).pulls
        form, master = fit_master_curve(pulls, curve_form(series, settings, form.name), master.law_parameters)
        master = refit_with_weights(master, series, _as_read(series))
    ignored = [] if settings.plateau else _ignored_plateau(form, master)
    return Shifts(overlap_shifts(form, master), ignored or lack_of_fit(master))


def _most_likely(series: Series, settings: Settings, fitted: Problem) -> Likelihood:
    if not series.has_censored_readings:
        return maximise_likelihood(fitted, settings.batch_effect)
    errors = _as_read(series)
    best = maximise_likelihood(
        refit_with_weights(smoothed(refit_with_weights(fitted, series, errors)), series, errors), settings.batch_effect
    )
    exact = censored_working_readings(series, best.problem, errors.reading_weight)
    scale = (
        np.log(series.value[~series.is_censored]).sum() if fitted.pulls.lognormal else 0
    )  # the density of y, not ln y
    return replace(best, log_likelihood=exact.log_likelihood - scale, sigma=exact.sigma)


def _variance(problem: Problem, master: Problem, settings: Settings) -> tuple[float, float]:
    """The misfit that the ovens' errors explain is taken out, since they enter the bounds by themselves."""
    variance, dof = error_variance(problem, settings.batch_effect)
    if not settings.oven_error_k or master.dof < 1:
        return variance, dof
    free = replace(master, pulls=problem.pulls, weight=problem.weight).fitted(tolerance=1e-6, steps=30)
    least, least_dof = error_variance(free, settings.batch_effect)
    left = variance - oven_misfit(problem, settings.oven_error_k) / dof
    return (left, dof) if left > least else (least, least_dof)


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCurve]) -> RateModel:
    """The life is that of plain maximum likelihood. Errors of ovens and of followed specimens widen its bounds."""
    law, master = rate_law(settings, evidence.shifts[0].temperature_c), master_from(series, settings, evidence.shifts)
    fitted = fit_jointly(master, law, settings.n)
    require_enough_pulls(fitted, settings.method)
    best = _most_likely(series, settings, fitted)
    problem, paths = best.problem, specimen_paths_of(series, master)
    paths = paths if paths and paths.weight > 0.5 else None
    fit = profiled_model(series, settings, problem, *_variance(problem, master, settings))
    model = replace(
        fit.model,
        statistics=likelihood_statistics(best) | path_statistics(paths),
        shared=shared_errors_of_joint_fit(
            problem, settings.oven_error_k, path_errors(problem, paths) if paths else None
        ),
        scatter=scatter_of(best, paths, most_likely=True),
    )
    moved = start_findings(series, problem.parameter("start")) if problem.is_free("start") else []
    return RateModel(model, moved + fit.findings + path_findings(paths))


RECIPE = Recipe(OvenCurve, isotherms, shift_factors, rate_model, takes_censored=True)

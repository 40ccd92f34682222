"""The method global: one curve and one rate law, fitted to all readings at once by maximum likelihood.

The model is property = curve(ξ), where ξ = ∫ a(T) dt is the equivalent age. So it takes constant ovens and step-stress
tests alike. The errors are normal or lognormal, and the specimens of one pull may share a batch effect. The first two
stages choose the form of the curve, and give the values from which the joint fit starts.
"""

from dataclasses import replace

import numpy as np

from agelife.checks.shapes import lack_of_fit_findings
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.joint import fit_jointly
from agelife.fitting.likelihood import Likelihood, error_variance, maximise_likelihood
from agelife.fitting.overlap import SIGNIFICANCE_TO_FREE, fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import pulls_of
from agelife.fitting.shared_errors import expected_oven_rss, shared_errors_of_joint_fit
from agelife.fitting.smoothing import smoothed
from agelife.fitting.specimens import SpecimenPaths, path_errors, specimen_paths_of
from agelife.fitting.starts import CurveForm, has_plateau_choice
from agelife.fitting.weights import ErrorModel, censored_working_readings, refit_with_weights
from agelife.methods.joint_model import (
    fitted_start_findings,
    likelihood_statistics,
    profile_likelihood_model,
    specimen_scatter_findings,
    specimen_scatter_statistics,
)
from agelife.methods.master_curve import (
    OvenCurve,
    curve_form,
    fit_ovens_separately,
    guessed_log_shifts,
    overlap_shifts,
    rebuild_master_curve,
    require_enough_pulls,
)
from agelife.methods.recipe import Isotherms, RateModelInputs, Recipe, chosen_rate_law, require_enough_ovens
from agelife.methods.records import RateModel, Shifts
from agelife.methods.settings import Settings
from agelife.prediction.scatter import scatter_of
from agelife.series import Series
from agelife.translation import _


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    """Check that the test suits a joint fit of readings, and return a rough fit of each oven alone."""
    require_enough_ovens(series, settings)
    if settings.distribution:
        raise InputError(
            _("A distribution is for failure times, and the table holds readings. Leave it out, or use --errors.")
        )
    return fit_ovens_separately(series)


def _ignored_plateau_findings(form: CurveForm, master: Problem) -> list[Finding]:
    """Warn if the readings level off although the form of the curve may not.

    The master curve is fitted again with a plateau, and the two are compared by an extra-sum-of-squares F test.
    ``master`` is the fit of this ``form``, with a free shift factor for each oven.
    """
    if form.may_level_off or not has_plateau_choice(master.pulls, form):
        return []
    _form, with_plateau = fit_master_curve(master.pulls, replace(form, fit_plateau=True), master.law_parameters)
    p_value = extra_sum_of_squares_p(master.rss, with_plateau.rss, 1, with_plateau.dof)
    if p_value >= SIGNIFICANCE_TO_FREE:
        return []
    message = _("The readings level off near {plateau:.3g} (p = {p_value:.1g}), which the {curve} curve cannot.")
    message = message.format(plateau=with_plateau.parameter("end"), p_value=p_value, curve=form.name)
    return [codes.PLATEAU_IGNORED("warning", message, _("Let the fit choose a plateau."))]


def _equal_weights(series: Series) -> ErrorModel:
    """Return the error model in which every reading has full weight, even in the dense record of a data logger."""
    return ErrorModel(np.ones(len(series.value)), thin_logger_records=False)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    """Fit one master curve with a free shift factor for each oven, by least squares, and return those factors."""
    form = curve_form(series, settings, settings.curve or "stretched_exponential")
    pulls = pulls_of(series, settings.errors == "lognormal")
    form, master = fit_master_curve(pulls, form, guessed_log_shifts(series, isotherms))
    if series.has_censored_readings:
        # That fit took a reading such as <150 for 150, which can suggest a false plateau. So the form is chosen again.
        errors = _equal_weights(series)
        pulls = refit_with_weights(master, series, errors).pulls
        form, master = fit_master_curve(pulls, curve_form(series, settings, form.name), master.law_parameters)
        master = refit_with_weights(master, series, errors)
    plateau_findings = [] if settings.plateau else _ignored_plateau_findings(form, master)
    # An ignored plateau already explains a lack of fit.
    return Shifts(overlap_shifts(form, master), plateau_findings or lack_of_fit_findings(master))


def _maximum_likelihood_fit(series: Series, settings: Settings, least_squares_fit: Problem) -> Likelihood:
    """Return the maximum-likelihood fit, starting from the least-squares fit.

    Censored readings are fitted through working values that stand in for them. The log-likelihood and σ that are
    returned are those of the censored readings themselves.
    """
    if not series.has_censored_readings:
        return maximise_likelihood(least_squares_fit, settings.batch_effect)
    errors = _equal_weights(series)
    problem = refit_with_weights(least_squares_fit, series, errors)
    problem = refit_with_weights(smoothed(problem), series, errors)
    likelihood = maximise_likelihood(problem, settings.batch_effect)
    censored_fit = censored_working_readings(series, likelihood.problem, errors.reading_weight)
    log_likelihood = censored_fit.log_likelihood
    if least_squares_fit.pulls.lognormal:
        # Turn the density of ln y into that of y, so that it can be compared with a fit with normal errors.
        log_likelihood = log_likelihood - np.log(series.value[~series.is_censored]).sum()
    return replace(likelihood, log_likelihood=log_likelihood, sigma=censored_fit.sigma)


def _variance_without_oven_errors(problem: Problem, master: Problem, settings: Settings) -> tuple[float, float]:
    """Return the variance of a pull mean of weight 1 about the joint fit ``problem``, and its degrees of freedom.

    The part that the errors of the ovens' temperatures explain is subtracted, because those errors enter the bounds
    separately. The result is never below the variance about ``master``, whose free shift factors absorb such errors.
    """
    variance, dof = error_variance(problem, settings.batch_effect)
    if not settings.effective_oven_sd_k or master.dof < 1:
        return variance, dof
    free_shift_fit = replace(master, pulls=problem.pulls, weight=problem.weight).fitted(tolerance=1e-6, steps=30)
    free_shift_variance, free_shift_dof = error_variance(free_shift_fit, settings.batch_effect)
    reduced_variance = variance - expected_oven_rss(problem, settings.effective_oven_sd_k) / dof
    if reduced_variance > free_shift_variance:
        return reduced_variance, dof
    return free_shift_variance, free_shift_dof


def _clear_specimen_paths(series: Series, master: Problem) -> SpecimenPaths | None:
    """Return the scatter between repeatedly measured specimens, or None unless each clearly follows its own path.

    A path is one specimen's own curve about the master curve. ``paths.weight``, from 0 to 1, is how clearly the
    readings show such paths.
    """
    paths = specimen_paths_of(series, master)
    return paths if paths and paths.weight > 0.5 else None


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenCurve]) -> RateModel:
    """Fit the curve and the rate law together by maximum likelihood, with bounds from the profile likelihood.

    The errors of the ovens' temperatures and of repeatedly measured specimens widen the bounds. They do not change the
    life.
    """
    law = chosen_rate_law(settings, evidence.shifts[0].temperature_c)
    master = rebuild_master_curve(series, settings, evidence.shifts)
    least_squares_fit = fit_jointly(master, law, settings.n)
    require_enough_pulls(least_squares_fit, settings.method)
    likelihood = _maximum_likelihood_fit(series, settings, least_squares_fit)
    problem = likelihood.problem
    variance, dof = _variance_without_oven_errors(problem, master, settings)
    profiled = profile_likelihood_model(series, settings, problem, variance, dof)

    paths = _clear_specimen_paths(series, master)
    specimen_errors = path_errors(problem, paths) if paths else None
    model = replace(
        profiled.model,
        statistics=likelihood_statistics(likelihood) | specimen_scatter_statistics(paths),
        shared=shared_errors_of_joint_fit(problem, settings.effective_oven_sd_k, specimen_errors),
        scatter=scatter_of(likelihood, paths, most_likely=True),
    )
    findings = []
    if problem.is_free("start"):
        findings += fitted_start_findings(series, problem.parameter("start"))
    findings += profiled.findings + specimen_scatter_findings(paths)
    return RateModel(model, findings)


RECIPE = Recipe(OvenCurve, isotherms, shift_factors, rate_model, takes_censored=True)

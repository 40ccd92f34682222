"""Maximum likelihood of a curve and a rate law on all readings at once, for constant ovens or any step history."""

from dataclasses import replace

from agelife.checks.screening import held_start
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bounds import Profile
from agelife.fitting.cells import cells_of
from agelife.fitting.distributions import f_tail, gain_p
from agelife.fitting.joint import fit_jointly
from agelife.fitting.likelihood import error_variance, has_replicates, maximise
from agelife.fitting.overlap import FREEING_P, fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.starts import CurveForm, has_plateau_choice
from agelife.methods.master_curve import (
    OvenCurve,
    curve_form,
    guessed_log_shifts,
    master_from,
    oven_curves,
    overlap_shifts,
    require_enough_cells,
)
from agelife.methods.recipe import Evidence, Isotherms, Recipe, rate_law, require_ovens
from agelife.methods.records import (
    RateModel,
    Shifts,
    Statistics,
)
from agelife.methods.settings import Settings
from agelife.models.rate_laws import RateLaw
from agelife.prediction.model import Model
from agelife.prediction.scope import Scope
from agelife.series import Series

_UNCHECKED = codes.UNIDENTIFIED(
    "critical",
    "The fit has as many parameters as the test has combinations of oven and time, so nothing checks it.",
    "Add aging times.",
)


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    require_ovens(series, settings, stepped=None)
    return oven_curves(series, settings)


def _ignored_plateau(form: CurveForm, master: Problem) -> list[Finding]:
    if form.may_level_off or not has_plateau_choice(master.cells, form):
        return []
    levelled = fit_master_curve(master.cells, replace(form, fit_plateau=True), master.law_parameters)[1]
    if (p := gain_p(master.rss, levelled.rss, 1, levelled.dof)) >= FREEING_P:
        return []
    message = (
        f"The readings level off near {levelled.get('end'):.3g} (p = {p:.1g}), which the {form.name} curve cannot."
    )
    return [codes.PLATEAU_IGNORED("warning", message, "Set plateau to auto.")]


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    form = curve_form(series, settings, settings.curve or "stretched_exponential")
    cells = cells_of(series, settings.errors == "lognormal")
    form, master = fit_master_curve(cells, form, guessed_log_shifts(series, isotherms))
    return Shifts(overlap_shifts(form, master), [] if settings.plateau else _ignored_plateau(form, master))


def _start_findings(series: Series, problem: Problem) -> list[Finding]:
    if held_start(series) is None or not problem.is_free("start"):
        return []
    message = (
        f"The readings do not lead back to the unaged value {series.unaged:g}, so the curve starts at a fitted "
        f"{problem.get('start'):.4g}. A retention still refers to {series.unaged:g}."
    )
    advice = (
        "A fast first stage, or an error in the unaged value, does this. Do not trust limits near the unaged value."
    )
    return [codes.START_DIFFERS("info", message, advice)]


def likelihood_model(series: Series, settings: Settings, fitted: Problem) -> RateModel:
    """Finish a least-squares fit into the maximum-likelihood model with its profile bounds."""
    require_enough_cells(fitted, settings.method)
    best = maximise(fitted, settings.batch_effect)
    problem, cells = best.problem, fitted.cells
    assert isinstance(problem.law, RateLaw)
    variance, dof = error_variance(problem, settings.batch_effect)
    statistics: Statistics = {
        "errors": "lognormal" if cells.lognormal else "normal",
        "log_likelihood": best.log_likelihood,
        "sigma": best.sigma,
        "batch_correlation": best.batch_correlation,
        "rss": cells.within_ss + float(cells.count @ problem.misses**2),
    }
    if has_replicates(cells) and problem.dof > 0:
        between = (statistics["rss"] - cells.within_ss) / problem.dof  # type: ignore[operator]
        statistics["lack_of_fit_p"] = f_tail(
            between * cells.within_dof / cells.within_ss, problem.dof, cells.within_dof
        )
    uncertainty = Profile(problem, variance, dof) if dof > 0 else None
    model = Model(
        settings.method, problem.curve, problem.law, problem.parameters, Scope.of(series), uncertainty, statistics
    )
    return RateModel(model, _start_findings(series, problem) + ([] if uncertainty else [_UNCHECKED]))


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCurve]) -> RateModel:
    shifts = evidence.shifts
    law = rate_law(settings, shifts[0].temperature_c)
    return likelihood_model(series, settings, fit_jointly(master_from(series, settings, shifts), law, settings.n))


RECIPE = Recipe(OvenCurve, isotherms, shift_factors, rate_model)

"""What the methods that fit a curve and a law at once have in common."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import held_start
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.aging_progress import aging_progress, aging_weights
from agelife.fitting.bends import AveragedLaw, average_over_bends
from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.distributions import student_widening
from agelife.fitting.likelihood import Likelihood, has_replicates, lack_of_fit_p
from agelife.fitting.oven_rates import Overlap
from agelife.fitting.problem import Problem
from agelife.fitting.shared_errors import mixed_fit
from agelife.fitting.specimens import ASSUMED_RATE_SD, ASSUMED_SIZE_SD, SpecimenPaths
from agelife.methods.recipe import rate_law
from agelife.methods.records import RateModel, Statistics
from agelife.methods.settings import Settings
from agelife.models.rate_laws import RateLaw
from agelife.prediction.design import design_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import CONFIDENCE
from agelife.prediction.scope import Scope
from agelife.series import Series

_UNCHECKED = codes.UNIDENTIFIED(
    "critical",
    "The fit has as many parameters as the test has readings to fit them to, so nothing checks it.",
    "Add aging times or ovens.",
)
# With fewer degrees of freedom about the free shifts, the scatter is taken about the Arrhenius line.
FEWEST_DOF = 3
_SMALLEST_BEND_TOLD = 0.05  # of the activation energy


def weighted_down(message: str) -> Finding:
    return codes.WEIGHTED_DOWN("info", message, "To fit every reading with one line, use the joint fit.")


def likelihood_statistics(best: Likelihood) -> Statistics:
    problem, pulls = best.problem, best.problem.pulls
    statistics: Statistics = {
        "errors": "lognormal" if pulls.lognormal else "normal",
        "log_likelihood": best.log_likelihood,
        "sigma": best.sigma,
        "batch_correlation": best.batch_correlation,
        "rss": pulls.within_ss + float(pulls.weight @ problem.residuals**2),
    }
    if has_replicates(pulls) and problem.dof > 0:
        statistics["lack_of_fit_p"] = lack_of_fit_p(problem)
    return statistics


def start_findings(series: Series, start: float) -> list[Finding]:
    if held_start(series) is None:
        return []
    message = (
        f"The readings do not lead back to the unaged value {series.unaged:g}, so the curve starts at a fitted "
        f"{start:.4g}. A retention still refers to {series.unaged:g}."
    )
    advice = (
        "A fast first stage, or an error in the unaged value, does this. Do not trust limits near the unaged value."
    )
    return [codes.START_DIFFERS("info", message, advice)]


def path_findings(paths: SpecimenPaths | None) -> list[Finding]:
    if paths is None or paths.dof:
        return []
    message = (
        "One specimen was followed in each oven, so the test cannot show how specimens differ. The bounds assume "
        f"standard deviations of {100 * ASSUMED_RATE_SD:g} % in their rate of aging "
        f"and {100 * ASSUMED_SIZE_SD:g} % in its size."
    )
    return [codes.SCATTER_ASSUMED("info", message, "Follow three specimens in each oven.")]


def path_statistics(paths: SpecimenPaths | None) -> Statistics:
    return {"specimen_rate_sd": paths.sds[0], "specimen_size_sd": paths.sds[1]} if paths else {}


def profiled_model(series: Series, settings: Settings, problem: Problem, variance: float, dof: float) -> RateModel:
    assert isinstance(problem.law, RateLaw)
    uncertainty = ProfileLikelihood(problem, variance, dof) if dof >= 0.5 else None
    model = FittedModel(settings.method, problem.curve, problem.law, problem.parameters, Scope.of(series), uncertainty)
    return RateModel(model, [] if uncertainty else [_UNCHECKED])


def _bend_findings(weighed: AveragedLaw, model: FittedModel) -> list[Finding]:
    if abs(model.ea_kj_mol / weighed.line_ea_kj_mol - 1) < _SMALLEST_BEND_TOLD:
        return []
    ovens = f"up to {weighed.law.knots_c[int(np.abs(weighed.vector[2:]).argmax())]:g} °C" if weighed.law.knots_c else ""
    why = "the line bends there" if model.ea_kj_mol < weighed.line_ea_kj_mol else "the hottest oven may lack oxygen"
    message = (
        f"The activation energy of {model.ea_kj_mol:.0f} kJ/mol leans on the ovens {ovens}, because {why}. "
        f"One line through all ovens would give {weighed.line_ea_kj_mol:.0f} kJ/mol."
    )
    return [weighted_down(message)] if ovens else []


def averaged_model(
    series: Series, settings: Settings, overlap: Overlap, variance: float, dof: float, shape_weight: Floats
) -> tuple[RateModel, Problem]:
    """From the ovens' rates to the weighed law, its bounds and its design life."""
    master = overlap.master
    trust = aging_weights(aging_progress(master.pulls, master.values - master.parameter("start")))
    overlap = replace(overlap, rates=replace(overlap.rates, oven_weight=shape_weight * trust))
    rates, oven_sd_k = overlap.rates, settings.oven_error_k
    line = rate_law(settings, float(rates.temperature_c[0]))
    widening = student_widening(CONFIDENCE, dof) ** 2 if dof >= 0.5 else 1
    cautious = replace(rates, covariance=rates.covariance + (widening - 1) * overlap.reading_covariance)
    weighed = average_over_bends(rates, line, oven_sd_k)
    problem, shared = mixed_fit(overlap, weighed, oven_sd_k, trust)
    fit = profiled_model(series, settings, problem, variance, dof)
    model = fit.model
    # The finished curve's value at the age where the law has the middle of the test.
    middle = float(problem.curve.evaluate(problem.curve_parameters, -weighed.vector[:1])[0][0])
    design = design_of(cautious, replace(cautious, oven_weight=shape_weight), line, oven_sd_k, middle, problem.furthest)
    statistics: Statistics = {"oven_sd_k": weighed.oven_sd_k, "bend_weight": weighed.flattening_weight}
    statistics["starved_weight"] = weighed.starved_weight
    model = replace(model, shared=shared, design=design, statistics=statistics)
    return RateModel(model, fit.findings + _bend_findings(weighed, model)), problem

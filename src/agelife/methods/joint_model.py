"""The last steps that auto and global share. Both fit a curve and a rate law together, which is called a joint fit."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.identification import one_pull_findings
from agelife.checks.screening import held_start
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.aging_progress import aging_progress, aging_weights, coolest_aged_c
from agelife.fitting.bends import AveragedLaw, average_over_bends
from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.likelihood import Likelihood, has_replicates, lack_of_fit_p
from agelife.fitting.oven_rates import Overlap
from agelife.fitting.problem import Problem
from agelife.fitting.shared_errors import mixed_fit
from agelife.fitting.specimens import ASSUMED_RATE_SD, ASSUMED_SIZE_SD, SpecimenPaths
from agelife.methods.recipe import chosen_rate_law
from agelife.methods.records import RateModel, Statistics
from agelife.methods.settings import Settings
from agelife.models.rate_laws import RateLaw
from agelife.prediction.design import Design, idle_oven_ea_kj_mol
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.translation import _

# If a fit with a free shift factor for each oven has fewer degrees of freedom than this, the scatter is estimated about
# the Arrhenius line instead.
FEWEST_DOF_FOR_FREE_SHIFTS = 3
# With fewer degrees of freedom than this, the scatter cannot be estimated at all. They need not be a whole number.
FEWEST_DOF_FOR_SCATTER = 0.5
# A bend is reported if it changes the activation energy by at least this share.
_SMALLEST_REPORTED_BEND = 0.05


def weighted_down_finding(message: str) -> Finding:
    """Return the finding that auto gave less weight to a reading or an oven, as the message explains."""
    return codes.WEIGHTED_DOWN("info", message, _("To fit every reading with one line, use the joint fit."))


def likelihood_statistics(likelihood: Likelihood) -> Statistics:
    """Return the statistics of a maximum-likelihood fit, with the lack-of-fit F test if there are replicates.

    ``sigma`` is the standard deviation of one specimen, and ``batch_correlation`` is the correlation between two of one
    pull. ``rss`` is the sum of squares within the pulls, plus the weighted one of their means about the curve.
    """
    problem = likelihood.problem
    pulls = problem.pulls
    statistics: Statistics = {
        "errors": "lognormal" if pulls.lognormal else "normal",
        "log_likelihood": likelihood.log_likelihood,
        "sigma": likelihood.sigma,
        "batch_correlation": likelihood.batch_correlation,
        "rss": pulls.within_ss + float(pulls.weight @ problem.residuals**2),
    }
    if has_replicates(pulls) and problem.dof > 0:
        statistics["lack_of_fit_p"] = lack_of_fit_p(problem)
    return statistics


def fitted_start_findings(series: Series, fitted_start: float) -> list[Finding]:
    """Report that the curve starts at a fitted value, if it would otherwise start at a stated unaged value."""
    if held_start(series) is None:
        return []
    message = _(
        "The readings do not extrapolate back to the unaged value {unaged:g}, so the curve starts at a fitted "
        "{start:.4g}. A retention still refers to {unaged:g}."
    ).format(unaged=series.unaged, start=fitted_start)
    advice = _(
        "A fast first stage, or an error in the unaged value, does this. Do not trust limits near the unaged value."
    )
    return [codes.START_DIFFERS("info", message, advice)]


def specimen_scatter_findings(paths: SpecimenPaths | None) -> list[Finding]:
    """Report if the scatter between specimens is assumed, because one specimen in each oven was measured repeatedly.

    ``paths`` describes that scatter. It is None if no specimen was measured more than once.
    """
    if paths is None or paths.dof:
        return []
    message = _(
        "One specimen was followed in each oven, so the test cannot show how specimens differ. The bounds assume "
        "standard deviations of {rate_percent:g} % in their rate of aging and {size_percent:g} % in the size of "
        "their change."
    ).format(rate_percent=100 * ASSUMED_RATE_SD, size_percent=100 * ASSUMED_SIZE_SD)
    return [codes.SCATTER_ASSUMED("info", message, _("Follow three specimens in each oven."))]


def specimen_scatter_statistics(paths: SpecimenPaths | None) -> Statistics:
    """Return how much repeatedly measured specimens differ in their rate of aging and in the size of their change."""
    if paths is None:
        return {}
    rate_sd, size_sd, _offset_sd = paths.sds
    return {"specimen_rate_sd": rate_sd, "specimen_size_sd": size_sd}


def profile_likelihood_model(
    series: Series, settings: Settings, problem: Problem, variance: float, dof: float
) -> RateModel:
    """Return a joint fit as a model whose bounds come from the profile likelihood.

    ``variance`` is that of a pull mean of weight 1, and ``dof`` its degrees of freedom. Without degrees of freedom
    the model has no bounds, and a critical finding says so.
    """
    assert isinstance(problem.law, RateLaw)
    model = FittedModel(settings.method, problem.curve, problem.law, problem.parameters, Scope.of(series))
    findings = one_pull_findings(problem)
    if dof >= FEWEST_DOF_FOR_SCATTER:
        return RateModel(replace(model, uncertainty=ProfileLikelihood(problem, variance, dof)), findings)
    message = _("The fit has as many parameters as the test has readings to fit them to, so nothing checks it.")
    return RateModel(model, [*findings, codes.UNIDENTIFIED("critical", message, _("Add aging times or ovens."))])


def _bend_findings(averaged: AveragedLaw, model: FittedModel) -> list[Finding]:
    """Report if a bend makes the model's activation energy differ clearly from that of one straight Arrhenius line.

    ``averaged`` is the weighted mean of the straight and the bent lines. The ``knots_c`` of its law are the
    temperatures of the bends, and ``line_ea_kj_mol`` is the activation energy of the straight line alone.
    """
    change = abs(model.ea_kj_mol / averaged.line_ea_kj_mol - 1)
    if change < _SMALLEST_REPORTED_BEND or not averaged.law.knots_c:
        return []
    # After its intercept and its activation energy, the law has a step in the activation energy for each bend.
    _intercept, _ea_kj_mol, *steps_kj_mol = averaged.vector
    largest_bend_c = averaged.law.knots_c[int(np.abs(steps_kj_mol).argmax())]
    if model.ea_kj_mol < averaged.line_ea_kj_mol:
        cause = _(
            "The activation energy of {ea_kj_mol:.0f} kJ/mol comes mainly from the ovens up to {oven_c:g} °C, because "
            "the Arrhenius line bends there."
        )
    else:
        cause = _(
            "The activation energy of {ea_kj_mol:.0f} kJ/mol comes mainly from the ovens up to {oven_c:g} °C, because "
            "the hottest oven may lack oxygen."
        )
    comparison = _("One line through all ovens would give {ea_kj_mol:.0f} kJ/mol.")
    sentences = [
        cause.format(ea_kj_mol=model.ea_kj_mol, oven_c=largest_bend_c),
        comparison.format(ea_kj_mol=averaged.line_ea_kj_mol),
    ]
    return [weighted_down_finding(" ".join(sentences))]


def averaged_model(
    series: Series, settings: Settings, overlap: Overlap, variance: float, dof: float, shape_weight: Floats
) -> tuple[RateModel, Problem]:
    """Return the model of the method auto, with its bounds and its design life, from the rate of each oven.

    The rate law comes from model averaging over the straight Arrhenius line and lines that bend at an oven. The curve
    is then fitted again on that law, with the error of each oven as a random effect.

    Parameters
    ----------
    overlap
        The master curve, with each oven's rate and the covariance of those rates.
    variance, dof
        The variance of a pull mean of weight 1, and its degrees of freedom.
    shape_weight
        A weight from 0 to 1 for each oven. It is below 1 for an oven whose curve has another shape than the rest.

    Returns
    -------
    rate_model
        The model and its findings.
    problem
        The final joint fit, from which the caller takes further statistics.
    """
    master = overlap.master
    oven_sd_k = settings.effective_oven_sd_k
    # An oven whose specimens have hardly aged tells little about its rate, so it gets less weight.
    fitted_change = master.values - master.parameter("start")
    aging_weight = aging_weights(aging_progress(master.pulls, fitted_change))
    rates = replace(overlap.rates, oven_weight=shape_weight * aging_weight)
    overlap = replace(overlap, rates=rates)

    straight_law = chosen_rate_law(settings, float(rates.temperature_c[0]))
    averaged = average_over_bends(rates, straight_law, oven_sd_k)
    problem, shared_errors = mixed_fit(overlap, averaged, oven_sd_k, aging_weight)
    profiled = profile_likelihood_model(series, settings, problem, variance, dof)

    # Scatter alone can make an oven seem to have aged. So the anchor's oven must have aged by the final fit too.
    final_change = profiled.model.fitted_values(problem.pulls) - profiled.model.start
    anchor_weight = np.minimum(aging_weight, aging_weights(aging_progress(problem.pulls, final_change)))
    anchor_c = coolest_aged_c(rates.temperature_c, shape_weight * anchor_weight)
    middle_log_age = -float(averaged.vector[0])  # The law gives ln(1/days to the middle of the test).
    design = Design(
        anchor_c=anchor_c,
        middle=float(profiled.model.curve_value(problem.curve_parameters, np.array([middle_log_age]))[0]),
        oldest_log_ratio=float(profiled.model.log_age_of(problem.pulls).max()) - middle_log_age,
        idle_ea_kj_mol=idle_oven_ea_kj_mol(replace(rates, oven_weight=shape_weight), anchor_c, oven_sd_k),
        stated_ea_kj_mol=settings.design_ea_kj_mol,
    )

    statistics: Statistics = {
        "oven_sd_k": averaged.oven_sd_k,
        "bend_weight": averaged.flattening_weight,
        "starved_weight": averaged.starved_weight,
    }
    model = replace(profiled.model, shared=shared_errors, design=design, statistics=statistics)
    return RateModel(model, profiled.findings + _bend_findings(averaged, model)), problem

"""The methods global and auto for a table of failure times, and endpoint for one end-point time in each oven.

The property is then the share of the units that have failed, and the curve is the distribution of their lives. The fit
is by maximum likelihood. It allows for units that still work, and for failures between two inspections.
"""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Ints
from agelife.checks.outliers import SIGNIFICANCE
from agelife.errors import InputError
from agelife.fitting.evidence import posterior_weights, significance_weight
from agelife.fitting.failures import FailureProblem, failed_shares, fit_failures
from agelife.fitting.joint import with_law
from agelife.fitting.oven_rates import Overlap, estimate_oven_rates
from agelife.fitting.shared_errors import shared_errors_of_joint_fit
from agelife.methods.joint_model import FEWEST_DOF_FOR_FREE_SHIFTS, averaged_model, profile_likelihood_model
from agelife.methods.master_curve import OvenCurve
from agelife.methods.recipe import (
    Isotherms,
    RateModelInputs,
    Recipe,
    chosen_rate_law,
    require_constant_ovens,
    require_enough_ovens,
)
from agelife.methods.records import RateModel, Shift, Shifts, Statistics
from agelife.methods.settings import Settings
from agelife.models.lifetimes import TAILS
from agelife.models.rate_laws import FreeShifts, RateLaw
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import MEDIAN
from agelife.series import Series
from agelife.translation import _

_SETTINGS_FOR_READINGS_ONLY = ("curve", "errors", "plateau", "degree", "alpha", "level")
# Nearer to the lognormal distribution than this, the formulas of the log-gamma family lose their precision.
_SMALLEST_TAIL = 0.01


def _require_settings_for_failure_times(series: Series, settings: Settings) -> None:
    """Raise an InputError if the method, or one of its settings, needs readings of a property."""
    methods = ["auto", "global"]
    if series.holds_end_point_times:
        methods.append("endpoint")
    if settings.method not in methods:
        message = _("{method} needs readings of a property, and the table holds failure times. Use --method auto.")
        raise InputError(message.format(method=settings.method))
    for name in _SETTINGS_FOR_READINGS_ONLY:
        if getattr(settings, name) is not None:
            message = _("The table holds failure times, which take no {setting}. Leave it out.")
            raise InputError(message.format(setting=name))


def _median_life_d(series: Series, oven_c: float) -> float:
    """Return the Kaplan-Meier estimate of an oven's median life, or NaN if it does not reach a failed share of half."""
    time_d, failed_share = failed_shares(series, oven_c)
    times_past_median_d = time_d[failed_share >= MEDIAN - 1e-12]  # allows for rounding in a share of exactly half
    return next(iter(times_past_median_d), math.nan)


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    """Check that the method can fit failure times, and return each oven's median life by Kaplan-Meier."""
    require_constant_ovens(series, settings)
    require_enough_ovens(series, settings)
    _require_settings_for_failure_times(series, settings)
    return Isotherms([OvenCurve(oven_c, time_to_middle_d=_median_life_d(series, oven_c)) for oven_c in series.ovens_c])


def _weighs_distributions(series: Series, settings: Settings) -> bool:
    """Return whether the fit is left to weigh the lognormal distribution against Weibull's."""
    return settings.method == "auto" and not settings.distribution and not series.holds_end_point_times


def _fit_distribution_and_law(series: Series, settings: Settings) -> FailureProblem:
    """Fit the distribution of the lives and the rate law together, by maximum likelihood.

    The distribution is that of the settings, and by default lognormal. But auto by default averages lognormal and
    Weibull. Both are in the log-gamma family, with a tail parameter of 0 and of 1. So auto takes the member whose tail
    parameter is the posterior weight of Weibull.
    """
    law = chosen_rate_law(settings, float(series.ovens_c[0]))
    lognormal = fit_failures(series, law, settings.n)
    if not _weighs_distributions(series, settings):
        return lognormal.with_tail(TAILS[settings.distribution or "lognormal"])
    weibull = lognormal.with_tail(TAILS["weibull"])
    log_likelihoods = np.array([lognormal.log_likelihood, weibull.log_likelihood])
    _lognormal_weight, weibull_weight = posterior_weights(log_likelihoods).tolist()
    return lognormal.with_tail(weibull_weight if weibull_weight > _SMALLEST_TAIL else 0)


def _ovens_with_failures(problem: FailureProblem) -> Ints:
    """Return the indices of the ovens in which at least one unit failed.

    A pull here is a group of units with the same oven and times. Its mean is 1 if they failed, and 0 if they did not.
    """
    has_failed = problem.pulls.mean > 0
    return np.unique(problem.pulls.oven[has_failed])


def _dof_about_law(joint_fit: FailureProblem) -> int:
    """Return the degrees of freedom of the scatter about the rate law: the failures, less the law's parameters."""
    is_free_in_law = joint_fit.free[len(joint_fit.curve.parameters) :]
    # The law's intercept is held at 0, because the curve's time scale is fitted in its place. That is the further 1.
    return max(joint_fit.failures - int(is_free_in_law.sum()) - 1, 0)


def _variance_correction(problem: FailureProblem, dof: float) -> float:
    """Return failures/dof, the factor that corrects a maximum-likelihood variance for a small sample, or else 1."""
    return problem.failures / dof if dof else 1


def _oven_rates(joint_fit: FailureProblem) -> tuple[Overlap, float]:
    """Fit a separate rate to each oven, starting from the joint fit with its rate law.

    Return the rates, which are those of reaching the median life, and the degrees of freedom of the scatter. The fit is
    by maximum likelihood, and the covariance of the rates comes from the delta method.
    """
    assert isinstance(joint_fit.law, RateLaw)
    ovens_c = joint_fit.pulls.ovens_c
    log_shifts = joint_fit.law.log_shift(joint_fit.law_parameters, ovens_c)
    master = with_law(joint_fit, FreeShifts(len(ovens_c)))
    master = replace(master, parameters=np.append(joint_fit.curve_parameters, log_shifts))
    dof = joint_fit.failures - len(_ovens_with_failures(joint_fit))
    if dof < FEWEST_DOF_FOR_FREE_SHIFTS:
        # Too few failures show the scatter within the ovens, so the scatter about the rate law is kept.
        master = master.holding("shape", joint_fit.parameter("shape"))
        dof = _dof_about_law(joint_fit)
    return estimate_oven_rates(master, _variance_correction(joint_fit, dof), MEDIAN, penalty_variance=1), dof


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    """Return the shift factors a = (median life in the coolest oven)/(median life in this oven).

    An oven without a failure has no shift factor, though it counts in the fit. Since that may be the coolest oven, its
    median life is taken from the joint fit.
    """
    joint_fit = _fit_distribution_and_law(series, settings)
    overlap, _dof = _oven_rates(joint_fit)
    rates = overlap.rates
    log_reference_median = joint_fit.curve.log_age_at(joint_fit.curve_parameters, np.array([MEDIAN]))
    log_shifts = rates.log_rate + log_reference_median
    standard_errors = np.sqrt(np.diag(rates.covariance))
    shifts = [
        Shift(rates.temperature_c[oven], np.exp(log_shifts[oven]), log_shift_se=standard_errors[oven])
        for oven in _ovens_with_failures(joint_fit)
    ]
    return Shifts(shifts)


def _model_with_averaged_law(
    series: Series, settings: Settings, joint_fit: FailureProblem
) -> tuple[RateModel, FailureProblem]:
    """Return the model of auto, which averages straight and bent Arrhenius lines, and the final fit behind it."""
    overlap, dof = _oven_rates(joint_fit)
    shape_weight = np.ones(len(series.ovens_c))  # Failure times are not screened for an oven of another shape.
    result, problem = averaged_model(series, settings, overlap, _variance_correction(joint_fit, dof), dof, shape_weight)
    assert isinstance(problem, FailureProblem)
    return result, problem


def _rival_models(
    series: Series, settings: Settings, joint_fit: FailureProblem
) -> tuple[tuple[float, FittedModel], ...]:
    """Return the lognormal and the Weibull model of auto, each with a weight, unless the failure times rule it out.

    A small test can seldom tell the two apart, though they differ much in when the first units fail. The weight comes
    from the likelihood-ratio test against the better of the two. It is 1 down to p = 0.1, and 0 from p = 0.001.
    """
    fits = [joint_fit.with_tail(tail) for tail in TAILS.values()]
    best_log_likelihood = max(fit.log_likelihood for fit in fits)
    rivals = []
    for fit in fits:
        # This is the chi-square test with one degree of freedom.
        p_value = math.erfc(math.sqrt(best_log_likelihood - fit.log_likelihood))
        weight = 1 - significance_weight(p_value, SIGNIFICANCE)
        if weight > 0 and fit.curve.name != joint_fit.curve.name:
            result, _problem = _model_with_averaged_law(series, settings, fit)
            rivals.append((weight, result.model))
    return tuple(rivals)


def _model_with_fitted_law(series: Series, settings: Settings, joint_fit: FailureProblem) -> RateModel:
    """Return the joint fit itself as a model, with profile-likelihood bounds that allow for the ovens' errors.

    ``joint_fit`` is the maximum-likelihood fit of the distribution of the lives and the rate law together.
    """
    dof = _dof_about_law(joint_fit)
    result = profile_likelihood_model(series, settings, joint_fit, _variance_correction(joint_fit, dof), dof)
    oven_errors = shared_errors_of_joint_fit(joint_fit, settings.effective_oven_sd_k, None)
    return replace(result, model=replace(result.model, shared=oven_errors))


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenCurve]) -> RateModel:
    """Fit the failure times by maximum likelihood, and return the model with the statistics of its distribution."""
    problem = _fit_distribution_and_law(series, settings)
    if settings.method == "auto":
        rivals = _rival_models(series, settings, problem) if _weighs_distributions(series, settings) else ()
        result, problem = _model_with_averaged_law(series, settings, problem)
        result = replace(result, model=replace(result.model, rivals=rivals))
    else:
        result = _model_with_fitted_law(series, settings, problem)
    statistics: Statistics = {
        "distribution": problem.curve.name,
        "log_likelihood": problem.log_likelihood,
        "log_time_scale": 1 / problem.parameter("shape"),
        "failures": problem.failures,
        "units": len(series.value),
    }
    return replace(result, model=replace(result.model, statistics=statistics | result.model.statistics))


RECIPE = Recipe(OvenCurve, isotherms, shift_factors, rate_model, takes_censored=True)

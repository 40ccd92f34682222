"""``global`` and ``auto`` on failure times. The property is the share of units that have failed."""

import math
from dataclasses import replace

import numpy as np

from agelife.errors import InputError
from agelife.fitting.evidence import posterior_weights
from agelife.fitting.failures import FailureProblem, failed_shares, fit_failures
from agelife.fitting.joint import with_law
from agelife.fitting.oven_rates import Overlap, overlap_of
from agelife.fitting.shared_errors import shared_errors_of_joint_fit
from agelife.methods.joint_model import FEWEST_DOF, averaged_model, profiled_model
from agelife.methods.master_curve import OvenCurve
from agelife.methods.recipe import Evidence, Isotherms, Recipe, rate_law, require_ovens
from agelife.methods.records import RateModel, Shift, Shifts, Statistics
from agelife.methods.settings import Settings
from agelife.models.lifetimes import TAILS
from agelife.models.rate_laws import FreeShifts, RateLaw
from agelife.prediction.scope import MEDIAN
from agelife.series import Series

_FOR_READINGS = ("curve", "errors", "plateau", "degree", "alpha", "level")


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    """Each oven's median by Kaplan and Meier's estimate, where half of its units failed."""
    require_ovens(series, settings)
    if settings.method not in ("auto", "global") and not (
        settings.method == "endpoint" and series.holds_end_point_times
    ):
        raise InputError(
            f"{settings.method} needs readings of a property, and the table holds failure times. Use --method auto."
        )
    for name in (name for name in _FOR_READINGS if getattr(settings, name) is not None):
        raise InputError(f"The table holds failure times, which take no {name}. Leave it out.")
    medians = []
    for oven_c in series.ovens_c:
        time_d, share = failed_shares(series, oven_c)
        medians.append(OvenCurve(oven_c, time_to_middle_d=next(iter(time_d[share >= MEDIAN - 1e-12]), math.nan)))
    return Isotherms(medians)


def _line(series: Series, settings: Settings) -> FailureProblem:
    """Unless the distribution is named, auto takes the member of the log-gamma family at Weibull's posterior weight."""
    lognormal = fit_failures(series, rate_law(settings, float(series.ovens_c[0])), settings.n)
    if settings.distribution or settings.method != "auto" or series.holds_end_point_times:
        return lognormal.with_tail(TAILS[settings.distribution or "lognormal"])
    weibull = lognormal.with_tail(TAILS["weibull"])
    weight = float(posterior_weights(np.array([lognormal.log_likelihood, weibull.log_likelihood]))[1])
    return lognormal.with_tail(weight if weight > 0.01 else 0)  # nearer to 0 the family's formulas lose their digits


def _overlap(line: FailureProblem) -> tuple[Overlap, float]:
    """Each oven's own rate, and the degrees of freedom of the scatter."""
    assert isinstance(line.law, RateLaw)
    ovens_c = line.pulls.ovens_c
    master = with_law(line, FreeShifts(len(ovens_c)))
    master = replace(
        master, parameters=np.append(line.curve_parameters, line.law.log_shift(line.law_parameters, ovens_c))
    )
    dof = line.failures - len(set(line.pulls.oven[line.pulls.mean > 0]))
    if dof < FEWEST_DOF:
        master, dof = master.holding("shape", line.parameter("shape")), _spare(line)
    return overlap_of(master, line.failures / dof if dof else 1, MEDIAN, penalty_variance=1), dof


def _spare(problem: FailureProblem) -> int:
    return problem.failures - int(problem.free[len(problem.curve.parameters) :].sum()) - 1


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    """An oven with no failure has no factor of its own, though it counts in the fit."""
    line = _line(series, settings)
    rates = _overlap(line)[0].rates
    failed = np.unique(line.pulls.oven[line.pulls.mean > 0])
    # Against the line's median in the coolest oven, since that oven may have no failure.
    log_shift = rates.log_rate + line.curve.log_age_at(line.curve_parameters, np.array([MEDIAN]))
    errors = np.sqrt(np.diag(rates.covariance))
    return Shifts([Shift(rates.temperature_c[i], np.exp(log_shift[i]), log_shift_se=errors[i]) for i in failed])


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenCurve]) -> RateModel:
    line = _line(series, settings)
    if settings.method == "auto":
        overlap, dof = _overlap(line)
        fit, problem = averaged_model(
            series, settings, overlap, line.failures / dof if dof else 1, dof, np.ones(len(series.ovens_c))
        )
        assert isinstance(problem, FailureProblem)
    else:
        problem, dof = line, _spare(line)
        fit = profiled_model(series, settings, line, line.failures / dof if dof > 0 else 1, dof)
        fit = replace(
            fit, model=replace(fit.model, shared=shared_errors_of_joint_fit(line, settings.oven_error_k, None))
        )
    statistics: Statistics = {"distribution": problem.curve.name, "log_likelihood": problem.log_likelihood}
    statistics |= {
        "log_time_scale": 1 / problem.parameter("shape"),
        "failures": problem.failures,
        "units": len(series.value),
    }
    return replace(fit, model=replace(fit.model, statistics=statistics | fit.model.statistics))


RECIPE = Recipe(OvenCurve, isotherms, shift_factors, rate_model, takes_censored=True)

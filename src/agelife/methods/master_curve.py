"""The master curve: one curve through the readings of all ovens, after each oven is shifted in time.

In the workflow, the stages of a method pass on only records that fit in a table. So this module also turns a fitted
master curve into such records, and rebuilds it from them.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import held_start
from agelife.errors import InputError
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import fit_master_curve, information_criterion, log_shift_errors
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.regression import regress
from agelife.fitting.smoothing import smoothed
from agelife.fitting.starts import CurveForm, first_value, set_up_problem
from agelife.methods.recipe import Isotherms, readings_by_oven
from agelife.methods.records import (
    Isotherm,
    MasterCurve,
    Shift,
    log_shift_factors,
    oven_temperatures_c,
    parameter_vector,
    parameters_by_name,
)
from agelife.methods.settings import Settings
from agelife.models.rate_laws import FreeShifts
from agelife.series import Series
from agelife.translation import ngettext

_DEFAULT_DEGREE = 2
# An oven that has not aged can give any time and any rate. These keep the first guesses finite.
_LARGEST_LOG_DAYS = 50
_LARGEST_GUESSED_LOG_SHIFT = 15
_SMALLEST_RATE = 1e-30
# A larger standard error comes from a singular matrix. Its digits are rounding noise, so it is given as infinite.
_LARGEST_LOG_SHIFT_SE = 1000


@dataclass(frozen=True)
class OvenCurve(Isotherm):
    """A rough fit of one oven alone, or of one step of a step-stress test.

    Attributes
    ----------
    curve, parameters
        For a constant oven: the name of its curve, and the fitted parameters.
    time_to_middle_d
        For a constant oven: the time at which its curve reaches the median value of all aged pulls. For failure times
        it is the oven's median life.
    step, rate_per_d
        For a step: its number from 1, and the mean change of the property per day.
    """

    curve: str | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    time_to_middle_d: float = math.nan
    step: int | None = None
    rate_per_d: float = math.nan


def curve_form(series: Series, settings: Settings, name: str) -> CurveForm:
    """Return the form of the curve ``name``: which of its parameters the series and the settings hold or leave free."""
    plateau = settings.plateau
    if plateau is None:
        # A user who names one of these curves expects its published form, which falls to 0.
        plateau = "none" if settings.curve in ("exponential", "logistic") else "auto"
    return CurveForm(
        name=name,
        rising=series.rising,
        start=held_start(series),
        plateau=None if isinstance(plateau, str) else float(plateau),
        fit_plateau=plateau == "fit",
        may_level_off=plateau == "auto",
        degree=settings.degree or _DEFAULT_DEGREE,
        shape=settings.alpha if settings.method == "global" else None,
    )


def fit_ovens_separately(series: Series) -> Isotherms[OvenCurve]:
    """Return a rough fit of each oven alone, from which the search for the best overlap can start.

    A constant oven gets a stretched exponential. A step of a step-stress test does not start unaged, so it gets its
    mean rate of change instead.
    """
    return Isotherms(_step_rates(series) if series.stepped else _oven_curves(series))


def _step_rates(series: Series) -> list[OvenCurve]:
    """Return each step's mean rate of change: the least-squares slope of its readings, or 0 if it has one time."""
    steps = []
    for number, step in enumerate(readings_by_oven(series), start=1):
        slope = 0.0
        if np.ptp(step.time_d):
            _intercept, slope = regress(step.value, step.time_d).coefficients
        steps.append(OvenCurve(step.temperature_c, step=number, rate_per_d=float(slope)))
    return steps


def _unshifted_problem(series: Series, pulls: Pulls) -> Problem:
    """Set up the fit of a stretched exponential, with its start and its end held, to pulls that are not shifted."""
    form = CurveForm("stretched_exponential", series.rising, held_start(series))
    form = replace(form, start=first_value(pulls, form))
    problem = set_up_problem(pulls, form, FreeShifts(1))
    as_one_oven = replace(pulls, ovens_c=pulls.ovens_c[:1], oven=np.zeros_like(pulls.oven))
    problem = replace(problem, pulls=as_one_oven)
    if problem.is_free("end"):
        problem = problem.holding("end", problem.parameter("end"))
    return problem


def _oven_curves(series: Series) -> list[OvenCurve]:
    """Fit a stretched exponential to each constant oven by weighted least squares. All share one start and one end."""
    pulls = pulls_of(series)
    problem = _unshifted_problem(series, pulls)
    curve = problem.curve
    is_aged = pulls.time_d > 0

    # All ovens are fitted in one batch. It has a row for each oven, in which the pulls of other ovens have no weight.
    oven_count = len(pulls.ovens_c)
    in_oven = (pulls.oven == np.arange(oven_count)[:, None]) & is_aged
    weights = np.where(in_oven, pulls.count, 0)
    guesses = np.tile(problem.parameters, (oven_count, 1))
    guesses[:, curve.parameters.index("log_tau")] = [np.log(pulls.time_d[row].max()) for row in in_oven]
    solution = problem.solve_batch(problem.objective(weights=weights), guesses, tolerance=1e-4, steps=25)
    parameters_by_oven = solution.parameters[:, : len(curve.parameters)]

    middle_value = np.median(pulls.value[is_aged], keepdims=True)
    log_times = curve.log_age_at(parameters_by_oven, middle_value)[:, 0]
    return [
        OvenCurve(
            temperature_c=oven_c,
            curve=curve.name,
            parameters=parameters_by_name(curve, parameters),
            time_to_middle_d=np.exp(np.clip(log_time, -_LARGEST_LOG_DAYS, _LARGEST_LOG_DAYS)),
        )
        for oven_c, parameters, log_time in zip(pulls.ovens_c, parameters_by_oven, log_times, strict=True)
    ]


def guessed_log_shifts(series: Series, isotherms: list[OvenCurve]) -> Floats:
    """Return a first guess of ln(shift factor) for each oven of the series, from the rough fits of the ovens alone."""
    if series.stepped:
        rates = np.array([abs(step.rate_per_d) for step in isotherms])
    else:
        rates = np.array([1 / oven.time_to_middle_d for oven in isotherms])
    # Several steps may have the same temperature.
    temperature_c = np.array([oven.temperature_c for oven in isotherms])
    oven_rates = np.array([rates[temperature_c == oven_c].mean() for oven_c in series.ovens_c])
    log_rates = np.log(oven_rates + _SMALLEST_RATE)
    return np.asarray(np.clip(log_rates - log_rates[0], -_LARGEST_GUESSED_LOG_SHIFT, _LARGEST_GUESSED_LOG_SHIFT))


def rms_residual(problem: Problem) -> float:
    """Return the root mean square of the pulls' residuals about the fitted curve."""
    return float(np.sqrt(np.mean(problem.residuals**2)))


def overlap_shifts(form: CurveForm, master: Problem) -> list[Shift]:
    """Refine the fit of a master curve, and return its shift factors as records.

    ``master`` is a curve of this ``form``, fitted with a free shift factor for each oven. Each record also holds the
    standard error of ln(shift factor), and the curve.
    """
    master = master.fitted(tolerance=1e-10, steps=40)
    variance, _dof = error_variance(master)
    standard_errors = log_shift_errors(master, variance)
    standard_errors = np.where(standard_errors > _LARGEST_LOG_SHIFT_SE, np.inf, standard_errors)
    curve_record = MasterCurve(
        curve=form.name,
        errors="lognormal" if master.pulls.lognormal else "normal",
        fitted=tuple(name for name in master.curve.parameters if master.is_free(name)),
        rms_miss=rms_residual(master),
        parameters=parameters_by_name(master.curve, master.curve_parameters),
    )
    ovens = zip(master.pulls.ovens_c, master.law_parameters, standard_errors, strict=True)
    return [
        Shift(oven_c, np.exp(log_shift), log_shift_se=standard_error, master=curve_record)
        for oven_c, log_shift, standard_error in ovens
    ]


def rebuild_master_curve(series: Series, settings: Settings, shifts: list[Shift]) -> Problem:
    """Rebuild the fitted master curve from the records that ``overlap_shifts`` returned.

    ``record.fitted`` names the parameters that were free. Only a spline is fitted again, to choose its smoothing.
    """
    record = shifts[0].master
    assert record is not None
    form = curve_form(series, settings, record.curve)
    form = replace(form, fit_plateau="end" in record.fitted)
    if "start" in record.fitted:
        form = replace(form, start=None)
    pulls = pulls_of(series, record.errors == "lognormal")
    problem = set_up_problem(pulls, form, FreeShifts(len(shifts)))
    parameters = np.concatenate([parameter_vector(problem.curve, record.parameters), log_shift_factors(shifts)])
    return smoothed(replace(problem, parameters=parameters))


def fit_curve_to_shifted_readings(series: Series, forms: list[CurveForm], shifts: list[Shift]) -> Problem:
    """Fit a master curve with the shift factors held, and return the form that is best by Schwarz's criterion (BIC).

    An oven without a shift factor is left out.
    """
    has_shift = np.isin(series.temperature_c, oven_temperatures_c(shifts))
    pulls = pulls_of(series.select(has_shift | ~series.aged))
    log_shifts = log_shift_factors(shifts)
    masters = []
    for form in forms:
        _fitted_form, master = fit_master_curve(pulls, form, log_shifts, hold_shifts=True)
        masters.append(master)
    return min(masters, key=information_criterion).fitted()


def require_enough_pulls(problem: Problem, method: str) -> None:
    """Raise an InputError if the fit has more free parameters than the table has pulls."""
    # The degrees of freedom need not be a whole number, since a prior or a weight makes some things count in part.
    if problem.dof < -0.5:
        pull_count = len(problem.weight)
        message = ngettext(
            "{method} fits {parameters} parameters here, and the table has only {count} combination of oven and time. "
            "Add aging times, or give --unaged.",
            "{method} fits {parameters} parameters here, and the table has only {count} combinations of oven and time. "
            "Add aging times, or give --unaged.",
            pull_count,
        )
        raise InputError(message.format(method=method, parameters=problem.free.sum(), count=pull_count))

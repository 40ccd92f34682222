"""One curve through all ovens, as the stages of several recipes hand it on."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import held_start
from agelife.errors import InputError
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import fit_master_curve, information_criterion, log_shift_errors
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import pulls_of
from agelife.fitting.regression import regress
from agelife.fitting.smoothing import smoothed
from agelife.fitting.starts import CurveForm, first_value, set_up_problem
from agelife.methods.recipe import Isotherms, ovens
from agelife.methods.records import (
    Isotherm,
    MasterCurve,
    Shift,
    log_factors,
    named,
    temperatures_c,
    vector_of,
)
from agelife.methods.settings import Settings
from agelife.models.rate_laws import FreeShifts
from agelife.series import Series


@dataclass(frozen=True)
class OvenCurve(Isotherm):
    """A constant oven's own curve, or the mean rate of change of one step."""

    curve: str | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    time_to_middle_d: float = math.nan
    step: int | None = None
    rate_per_d: float = math.nan


def curve_form(series: Series, settings: Settings, name: str) -> CurveForm:
    """The curve as the settings want it. The published exponential and logistic curves fall to 0 unless told not to."""
    plateau = settings.plateau
    if plateau is None:
        plateau = "none" if settings.curve in ("exponential", "logistic") else "auto"
    held = None if isinstance(plateau, str) else float(plateau)
    return CurveForm(
        name,
        series.rising,
        held_start(series),
        held,
        plateau == "fit",
        plateau == "auto",
        settings.degree or 2,
        settings.alpha if settings.method == "global" else None,
    )


def oven_curves(series: Series, settings: Settings) -> Isotherms[OvenCurve]:
    """A stretched exponential for each oven alone, between ends that all share, and its time to the middle value.

    In a step-stress test a step does not start unaged, so it gets its mean rate of change instead.
    """
    if series.stepped:
        return Isotherms(
            [
                OvenCurve(temperature_c, step=step, rate_per_d=_mean_rate(time_d, value))
                for step, (temperature_c, time_d, value) in enumerate(ovens(series), start=1)
            ]
        )
    pulls = pulls_of(series)
    form = CurveForm("stretched_exponential", series.rising, held_start(series))
    problem = set_up_problem(pulls, replace(form, start=first_value(pulls, form)), FreeShifts(1))
    problem = replace(problem, pulls=replace(pulls, ovens_c=pulls.ovens_c[:1], oven=0 * pulls.oven))
    if problem.is_free("end"):
        problem = problem.holding("end", problem.parameter("end"))
    member = (pulls.oven == np.arange(len(pulls.ovens_c))[:, None]) & (pulls.time_d > 0)
    starts = np.tile(problem.parameters, (len(member), 1))
    starts[:, 1] = [np.log(pulls.time_d[m].max()) for m in member]
    found = problem.solve_batch(problem.objective(weights=pulls.count * member), starts, tolerance=1e-4, steps=25)
    curves = found.parameters[:, :-1]
    log_time = problem.curve.log_age_at(curves, np.median(pulls.value[pulls.time_d > 0], keepdims=True))[:, 0]
    return Isotherms(
        [
            OvenCurve(oven_c, problem.curve.name, named(problem.curve, p), np.exp(np.clip(log_d, -50, 50)))
            for oven_c, p, log_d in zip(pulls.ovens_c, curves, log_time, strict=True)
        ]
    )


def _mean_rate(time_d: Floats, value: Floats) -> float:
    return float(regress(value, time_d).coefficients[1]) if np.ptp(time_d) else 0.0


def guessed_log_shifts(series: Series, isotherms: list[OvenCurve]) -> Floats:
    """Where the search for the best overlap starts, from the result of ``oven_curves``."""
    rate = np.array([abs(oven.rate_per_d) if series.stepped else 1 / oven.time_to_middle_d for oven in isotherms])
    temperature_c = np.array([oven.temperature_c for oven in isotherms])
    log_rate = np.log(np.array([rate[temperature_c == oven_c].mean() for oven_c in series.ovens_c]) + 1e-30)
    return np.asarray(np.clip(log_rate - log_rate[0], -15, 15))


def overlap_shifts(form: CurveForm, master: Problem) -> list[Shift]:
    """Each oven's shift factor with the standard error of its logarithm, beside the master curve that gave it."""
    master = master.fitted(tolerance=1e-10, steps=40)
    errors = log_shift_errors(master, error_variance(master)[0])
    shared = MasterCurve(
        form.name,
        "lognormal" if master.pulls.lognormal else "normal",
        tuple(name for name in master.curve.parameters if master.is_free(name)),
        float(np.sqrt(np.mean(master.residuals**2))),
        named(master.curve, master.curve_parameters),
    )
    return [
        Shift(oven_c, np.exp(log_shift), log_shift_se=error, master=shared)
        for oven_c, log_shift, error in zip(master.pulls.ovens_c, master.law_parameters, errors, strict=True)
    ]


def master_from(series: Series, settings: Settings, shifts: list[Shift]) -> Problem:
    """The master curve that ``overlap_shifts`` wrote down."""
    master = shifts[0].master
    assert master is not None
    form, fitted = curve_form(series, settings, master.curve), master.fitted
    form = replace(form, start=None if "start" in fitted else form.start, fit_plateau="end" in fitted)
    problem = set_up_problem(pulls_of(series, master.errors == "lognormal"), form, FreeShifts(len(shifts)))
    curve = vector_of(problem.curve, master.parameters)
    return smoothed(replace(problem, parameters=np.concatenate([curve, log_factors(shifts)])))


def curve_through_shifted(series: Series, forms: list[CurveForm], shifts: list[Shift]) -> Problem:
    """The best of the forms through all readings of the ovens in ``shifts``, moved by exactly those factors."""
    pulls = pulls_of(series.select(np.isin(series.temperature_c, temperatures_c(shifts)) | ~series.aged))
    log_shifts = log_factors(shifts)
    fits = [fit_master_curve(pulls, form, log_shifts, hold_shifts=True)[1] for form in forms]
    return min(fits, key=information_criterion).fitted()


def require_enough_pulls(problem: Problem, method: str) -> None:
    if problem.dof < -0.5:
        raise InputError(
            f"{method} fits {problem.free.sum()} parameters here, and the table has only {len(problem.weight)} "
            "combinations of oven and time. Add aging times, or give --unaged."
        )

"""One curve through all ovens, as the stages of several recipes hand it on in rows."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import held_start
from agelife.errors import InputError
from agelife.fitting.cells import cells_of
from agelife.fitting.likelihood import error_variance
from agelife.fitting.overlap import fit_master_curve, information_criterion, log_shift_errors
from agelife.fitting.problem import Problem
from agelife.fitting.regression import regress
from agelife.fitting.starts import CurveForm, first_value, set_up
from agelife.methods.recipe import Row, Stage, column, ovens
from agelife.methods.settings import Settings
from agelife.models.rate_laws import FreeShifts
from agelife.series import Series


def curve_form(series: Series, settings: Settings, name: str) -> CurveForm:
    """The curve as the settings want it. The published exponential and logistic curves fall to 0 unless told not to."""
    plateau = settings.plateau
    if plateau is None:
        plateau = "none" if settings.curve in ("exponential", "logistic") else "auto"
    held = None if isinstance(plateau, str) else float(plateau)
    return CurveForm(
        name, series.rising, held_start(series), held, plateau == "fit", plateau == "auto", settings.degree or 2
    )


def oven_curves(series: Series, settings: Settings) -> Stage:
    """A stretched exponential for each oven alone, between ends that all share, and its time to the middle value.

    In a step-stress test a step does not start unaged, so it gets its mean rate of change instead.
    """
    if series.stepped:
        return Stage(
            [
                {"temperature_c": temperature_c, "step": step, "rate_per_d": _mean_rate(time_d, value)}
                for step, (temperature_c, time_d, value) in enumerate(ovens(series), start=1)
            ]
        )
    cells = cells_of(series)
    form = CurveForm("stretched_exponential", series.rising, held_start(series))
    problem = set_up(cells, replace(form, start=first_value(cells, form)), FreeShifts(1))
    problem = replace(problem, cells=replace(cells, ovens_c=cells.ovens_c[:1], oven=0 * cells.oven))
    if problem.is_free("end"):
        problem = problem.holding("end", problem.get("end"))
    member = (cells.oven == np.arange(len(cells.ovens_c))[:, None]) & (cells.time_d > 0)
    starts = np.tile(problem.parameters, (len(member), 1))
    starts[:, 1] = [np.log(cells.time_d[m].max()) for m in member]
    found = problem.solve_batch(problem.residuals(weights=cells.count * member), starts, tolerance=1e-4, steps=25)
    curves = found.parameters[:, :-1]
    log_time = problem.curve.log_age_at(curves, np.median(cells.value[cells.time_d > 0], keepdims=True))[:, 0]
    return Stage(
        [
            {"temperature_c": oven_c, "curve": problem.curve.name, "time_to_middle_d": np.exp(np.clip(log_d, -50, 50))}
            | dict(zip(problem.curve.parameters, p, strict=True))
            for oven_c, p, log_d in zip(cells.ovens_c, curves, log_time, strict=True)
        ]
    )


def _mean_rate(time_d: Floats, value: Floats) -> float:
    return float(regress(value, time_d).coefficients[1]) if np.ptp(time_d) else 0.0


def guessed_log_shifts(series: Series, isotherms: list[Row]) -> Floats:
    """Where the search for the best overlap starts, from the rows of ``oven_curves``."""
    rate = np.abs(column(isotherms, "rate_per_d")) if series.stepped else 1 / column(isotherms, "time_to_middle_d")
    temperature_c = column(isotherms, "temperature_c")
    log_rate = np.log(np.array([rate[temperature_c == oven_c].mean() for oven_c in series.ovens_c]) + 1e-30)
    return np.asarray(np.clip(log_rate - log_rate[0], -15, 15))


def overlap_rows(form: CurveForm, master: Problem) -> list[Row]:
    """Each oven's shift factor with the standard error of its logarithm, beside the master curve that gave it."""
    master = master.fitted(tolerance=1e-10, steps=40)
    errors = log_shift_errors(master, error_variance(master)[0])
    shared = {
        "curve": form.name,
        "errors": "lognormal" if master.cells.lognormal else "normal",
        "fitted": " ".join(name for name in master.curve.parameters if master.is_free(name)),
        "rms_miss": float(np.sqrt(np.mean(master.misses**2))),
        **dict(zip(master.curve.parameters, master.curve_parameters, strict=True)),
    }
    return [
        {"temperature_c": oven_c, "shift_factor": np.exp(log_shift), "log_shift_se": error, **shared}
        for oven_c, log_shift, error in zip(master.cells.ovens_c, master.law_parameters, errors, strict=True)
    ]


def master_from(series: Series, settings: Settings, shifts: list[Row]) -> Problem:
    """The master curve that ``overlap_rows`` wrote down."""
    row = shifts[0]
    form, fitted = curve_form(series, settings, row["curve"]), row["fitted"].split()
    form = replace(form, start=None if "start" in fitted else form.start, fit_plateau="end" in fitted)
    problem = set_up(cells_of(series, row["errors"] == "lognormal"), form, FreeShifts(len(shifts)))
    curve = [row[name] for name in problem.curve.parameters]
    return replace(problem, parameters=np.concatenate([curve, np.log(column(shifts, "shift_factor"))]))


def curve_through_shifted(series: Series, forms: list[CurveForm], shifts: list[Row]) -> Problem:
    """The best of the forms through all readings of the ovens in ``shifts``, moved by exactly those factors."""
    cells = cells_of(series.select(np.isin(series.temperature_c, column(shifts, "temperature_c")) | ~series.aged))
    log_shifts = np.log(column(shifts, "shift_factor"))
    fits = [fit_master_curve(cells, form, log_shifts, hold_shifts=True)[1] for form in forms]
    return min(fits, key=information_criterion).fitted()


def require_enough_cells(problem: Problem, method: str) -> None:
    if problem.dof < 0:
        raise InputError(
            f"{method} fits {problem.free.sum()} parameters here, and the table has only {len(problem.weight)} "
            "combinations of oven and time. Add aging times, or give --unaged."
        )

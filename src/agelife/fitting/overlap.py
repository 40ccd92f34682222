"""Shift factors by best overlap: one master curve through all ovens, each with a free shift and no rate law."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.cells import Cells
from agelife.fitting.distributions import gain_p
from agelife.fitting.problem import Problem
from agelife.fitting.starts import CurveForm, fit_from_scratch, has_plateau_choice, set_up
from agelife.models.rate_laws import FreeShifts, RateLaw

# An extra end parameter must earn its place clearly, since it changes what the curve does beyond the data.
FREEING_P = 0.005


def _freer_forms(cells: Cells, form: CurveForm) -> list[CurveForm]:
    forms = []
    if form.start is not None and form.name != "log_linear":
        forms.append(replace(form, start=None))
    if form.may_level_off and not form.fit_plateau and has_plateau_choice(cells, form):
        forms.append(replace(form, fit_plateau=True))
    return forms


def fit_master_curve(
    cells: Cells, form: CurveForm, log_shifts: Floats, hold_shifts: bool = False
) -> tuple[CurveForm, Problem]:
    """Fit the curve, and free its start or give it a plateau only where an F test shows that the data need it."""
    ovens_c = cells.ovens_c
    typical = RateLaw("arrhenius", float(ovens_c[0])).log_shift(np.array([[0, 40.0], [0, 110.0]]), ovens_c)

    def fit(trial: CurveForm, guesses: Floats) -> Problem:
        problem = set_up(cells, trial, FreeShifts(len(ovens_c)))
        if hold_shifts:
            for name, log_shift in zip(problem.law.parameters, log_shifts, strict=True):
                problem = problem.holding(name, log_shift)
        return fit_from_scratch(problem, guesses)

    best = fit(form, log_shifts[None] if hold_shifts else np.vstack([log_shifts, typical]))
    while trials := [(f, fit(f, best.law_parameters[None])) for f in _freer_forms(cells, form)]:
        freer, problem = min(trials, key=lambda trial: trial[1].rss)
        if gain_p(best.rss, problem.rss, 1, problem.dof) >= FREEING_P:
            break
        form, best = freer, problem
    return form, best.fitted(tolerance=1e-6, steps=30)


def information_criterion(problem: Problem) -> float:
    """Schwarz's criterion on the cell means: n·ln(RSS) + k·ln n. Lower is better."""
    count = len(problem.weight)
    return float(count * np.log(problem.rss) + problem.free.sum() * np.log(count))


def log_shift_errors(problem: Problem, variance: float) -> Floats:
    """The standard error of each oven's ln a against the coolest oven's."""
    errors = np.zeros(len(problem.free))
    errors[problem.free] = np.sqrt(variance * np.abs(np.diag(problem.unit_covariance)))
    return errors[len(problem.curve.parameters) :]

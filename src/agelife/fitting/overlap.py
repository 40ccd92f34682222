"""Shift factors by best overlap: one master curve through all ovens, each with a free shift and no rate law."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.starts import CurveForm, fit_from_scratch, has_plateau_choice, set_up_problem
from agelife.models.rate_laws import FreeShifts, RateLaw

# An extra end parameter must earn its place clearly, since it changes what the curve does beyond the data.
FREEING_P = 0.005


def _freer_forms(pulls: Pulls, form: CurveForm) -> list[CurveForm]:
    forms = []
    if form.start is not None and form.name != "log_linear":
        forms.append(replace(form, start=None))
    if form.may_level_off and not form.fit_plateau and has_plateau_choice(pulls, form):
        forms.append(replace(form, fit_plateau=True))
    return forms


def guesses_of_shifts(pulls: Pulls, log_shifts: Floats) -> Floats:
    """The given guess, and those of a low and a high activation energy."""
    line = RateLaw("arrhenius", float(pulls.ovens_c[0]))
    return np.vstack([log_shifts, line.log_shift(np.array([[0, 40.0], [0, 110.0]]), pulls.ovens_c)])


def fit_form(pulls: Pulls, form: CurveForm, guesses: Floats, hold_shifts: bool = False) -> Problem:
    """A rough fit of one form, from guesses of the shifts."""
    problem = set_up_problem(pulls, form, FreeShifts(len(pulls.ovens_c)))
    if hold_shifts:
        for name, log_shift in zip(problem.law.parameters, guesses[0], strict=True):
            problem = problem.holding(name, log_shift)
    return fit_from_scratch(problem, guesses)


def fit_master_curve(
    pulls: Pulls, form: CurveForm, log_shifts: Floats, hold_shifts: bool = False
) -> tuple[CurveForm, Problem]:
    """Fit the curve, and free its start or give it a plateau only where an F test shows that the data need it."""
    best = fit_form(pulls, form, log_shifts[None] if hold_shifts else guesses_of_shifts(pulls, log_shifts), hold_shifts)
    while trials := [
        (f, fit_form(pulls, f, best.law_parameters[None], hold_shifts)) for f in _freer_forms(pulls, form)
    ]:
        freer, problem = min(trials, key=lambda trial: trial[1].rss)
        if extra_sum_of_squares_p(best.rss, problem.rss, 1, problem.dof) >= FREEING_P:
            break
        form, best = freer, problem
    return form, best.fitted(tolerance=1e-6, steps=30)


def information_criterion(problem: Problem) -> float:
    """Schwarz's criterion on the cell means: n·ln(RSS) + k·ln n. Lower is better."""
    count = len(problem.weight)
    return float(count * np.log(problem.rss) + (count - problem.dof) * np.log(count))


def best_master(pulls: Pulls, forms: list[CurveForm]) -> tuple[CurveForm, Problem]:
    """The form that overlaps the ovens best. The first gives way only to one that is 20 times as likely."""
    fits = [fit_master_curve(pulls, form, np.zeros(len(pulls.ovens_c))) for form in forms]
    return fits[np.argmin([information_criterion(fit) + 2 * np.log(20) * (i > 0) for i, (_, fit) in enumerate(fits)])]


def log_shift_errors(problem: Problem, variance: float) -> Floats:
    """The standard error of each oven's ln a against the coolest oven's."""
    errors = np.zeros(len(problem.free))
    errors[problem.free] = np.sqrt(variance * np.abs(np.diag(problem.unit_covariance)))
    return errors[len(problem.curve.parameters) :]

"""Find shift factors by best overlap: one master curve through all ovens, each with a free shift and no rate law."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.starts import CurveForm, fit_from_scratch, has_plateau_choice, set_up_problem
from agelife.models.rate_laws import FreeShifts, RateLaw

# The significance level for fitting a start or a plateau. It is strict, since either changes the curve beyond the data.
SIGNIFICANCE_TO_FREE = 0.005
# How many times as likely another form must be, to be preferred to the first.
_ODDS_TO_REPLACE_FIRST_FORM = 20
# The search for shift factors also starts from Arrhenius lines with these activation energies.
_EA_GUESSES_KJ_MOL = (40.0, 110.0)


class FittedForm(NamedTuple):
    """A form of curve, and its fit as a master curve."""

    form: CurveForm
    problem: Problem


def guesses_of_shifts(pulls: Pulls, log_shifts: Floats) -> Floats:
    """Return three guesses (3, ovens) of ln a: ``log_shifts``, and those of a low and of a high activation energy."""
    line = RateLaw("arrhenius", float(pulls.ovens_c[0]))
    line_vectors = np.array([[0, ea_kj_mol] for ea_kj_mol in _EA_GUESSES_KJ_MOL])
    return np.vstack([log_shifts, line.log_shift(line_vectors, pulls.ovens_c)])


def fit_form(pulls: Pulls, form: CurveForm, guesses: Floats, hold_shifts: bool = False) -> Problem:
    """Return a rough fit of one form as a master curve, from guesses (guesses, ovens) of each oven's ln a.

    With ``hold_shifts`` the shift factors stay at the first guess, and only the curve is fitted.
    """
    problem = set_up_problem(pulls, form, FreeShifts(len(pulls.ovens_c)))
    if hold_shifts:
        for name, log_shift in zip(problem.law.parameters, guesses[0], strict=True):
            problem = problem.holding(name, log_shift)
    return fit_from_scratch(problem, guesses)


def fit_master_curve(pulls: Pulls, form: CurveForm, log_shifts: Floats, hold_shifts: bool = False) -> FittedForm:
    """Fit a master curve, and free its start or give it a plateau only where the readings need that.

    This is forward selection: one parameter at a time is added, if the extra-sum-of-squares F test supports it.

    Parameters
    ----------
    pulls : Pulls
        The data.
    form : CurveForm
        The form to begin with.
    log_shifts : array (ovens,)
        A guess of each oven's ln a.
    hold_shifts : bool
        Whether to keep ``log_shifts`` as they are, and fit only the curve.

    Returns
    -------
    FittedForm
        The form that was chosen, and its fit.
    """
    guesses = log_shifts[None] if hold_shifts else guesses_of_shifts(pulls, log_shifts)
    best = FittedForm(form, fit_form(pulls, form, guesses, hold_shifts))
    while freer_forms := _freer_forms(pulls, best.form):
        guesses = best.problem.law_parameters[None]
        trials = [FittedForm(freer, fit_form(pulls, freer, guesses, hold_shifts)) for freer in freer_forms]
        best_trial = min(trials, key=lambda trial: trial.problem.rss)
        p_value = extra_sum_of_squares_p(best.problem.rss, best_trial.problem.rss, 1, best_trial.problem.dof)
        if p_value >= SIGNIFICANCE_TO_FREE:
            break
        best = best_trial
    return FittedForm(best.form, best.problem.fitted(tolerance=1e-6, steps=30))


def _freer_forms(pulls: Pulls, form: CurveForm) -> list[CurveForm]:
    """Return the forms that have one more free parameter than this one: a fitted start, or a fitted plateau."""
    forms = []
    # A start that is not None is held. A line in log time cannot tell its start from τ, so there it stays held.
    if form.start is not None and form.name != "log_linear":
        forms.append(replace(form, start=None))
    if form.may_level_off and not form.fit_plateau and has_plateau_choice(pulls, form):
        forms.append(replace(form, fit_plateau=True))
    return forms


def information_criterion(problem: Problem) -> float:
    """Return Schwarz's Bayesian information criterion, n·ln(RSS) + k·ln n, for n pulls and k parameters.

    Lower is better. A difference of 2·ln(x) means that one fit is about x times as likely as the other.
    """
    pull_count = len(problem.weight)
    parameter_count = pull_count - problem.dof
    return float(pull_count * np.log(problem.rss) + parameter_count * np.log(pull_count))


def best_master(pulls: Pulls, forms: list[CurveForm]) -> FittedForm:
    """Return the form whose master curve overlaps the ovens best by Schwarz's criterion, and its fit.

    The first form is kept unless another is 20 times as likely.
    """
    fits = [fit_master_curve(pulls, form, np.zeros(len(pulls.ovens_c))) for form in forms]
    criteria = np.array([information_criterion(fit.problem) for fit in fits])
    criteria[1:] += 2 * np.log(_ODDS_TO_REPLACE_FIRST_FORM)
    return fits[criteria.argmin()]


def log_shift_errors(problem: Problem, variance: float) -> Floats:
    """Return the standard error of each oven's ln a in a master curve, relative to the coolest oven's.

    The errors come from the linearised covariance of the weighted least-squares fit. ``variance`` is the error
    variance of a pull's mean that has a weight of 1.
    """
    errors = np.zeros(len(problem.free))
    errors[problem.free] = np.sqrt(variance * np.abs(np.diag(problem.unit_covariance)))
    return errors[len(problem.curve.parameters) :]

"""The joint fit of a curve and a rate law, started from a master curve and its shift factors."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.problem import Problem
from agelife.fitting.starts import fit_from_scratch, law_parameter_ranges
from agelife.models.rate_laws import FreeShifts, RateLaw

Fitted = TypeVar("Fitted", bound=Problem)


def with_law(problem: Fitted, law: RateLaw | FreeShifts) -> Fitted:
    count = len(problem.curve.parameters)
    guess, lower, upper = np.concatenate(
        [np.array([problem.parameters, problem.lower, problem.upper])[:, :count], law_parameter_ranges(law)], axis=1
    )
    return replace(problem, law=law, parameters=guess, lower=lower, upper=upper).with_prior_of(problem)


def _law_guesses(problem: Problem, ea_kj_mol: float) -> Floats:
    guesses = np.tile(problem.law_parameters, (3, 1))
    guesses[:, 1] = ea_kj_mol, 50.0, 130.0
    if "low_logit" in problem.names:
        guesses[:, 1:4] = [(1.3 * ea_kj_mol, 0.6 * ea_kj_mol, logit) for logit in (-2, 0, 2)]
    return guesses


def fit_jointly(master: Problem, law: RateLaw, n: float | None = None) -> Problem:
    """Replace the free shifts of ``master`` by ``law``, whose reference is the coolest oven, and fit everything."""
    problem = with_law(master, law)
    if n is not None and "n" in problem.names:
        problem = problem.holding("n", n)
    per_kj_mol = RateLaw("arrhenius", law.reference_c).log_shift(np.array([0, 1.0]), master.pulls.ovens_c)
    ea_kj_mol = float(np.clip(per_kj_mol @ master.law_parameters / (per_kj_mol @ per_kj_mol), 10, 400))
    guesses = _law_guesses(problem, ea_kj_mol)
    return fit_from_scratch(
        problem, guesses, known=np.concatenate([master.curve_parameters, guesses[0]])[None]
    ).fitted()

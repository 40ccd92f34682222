"""The joint fit of a curve and a rate law, started from a master curve and its shift factors."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import gain_p
from agelife.fitting.problem import Problem
from agelife.fitting.starts import fit_from_scratch, law_box
from agelife.models.rate_laws import RateLaw


def _with_law(problem: Problem, law: RateLaw) -> Problem:
    count = len(problem.curve.parameters)
    guess, lower, upper = np.concatenate(
        [np.array([problem.parameters, problem.lower, problem.upper])[:, :count], law_box(law)], axis=1
    )
    return replace(problem, law=law, parameters=guess, lower=lower, upper=upper)


def _law_guesses(problem: Problem, ea_kj_mol: float) -> Floats:
    guesses = np.tile(problem.law_parameters, (3, 1))
    guesses[:, 1] = ea_kj_mol, 50.0, 130.0
    if "low_logit" in problem.names:
        guesses[:, 1:4] = [(1.3 * ea_kj_mol, 0.6 * ea_kj_mol, logit) for logit in (-2, 0, 2)]
    return guesses


def fit_jointly(master: Problem, law: RateLaw, n: float | None = None) -> Problem:
    """Replace the free shifts of ``master`` by ``law``, whose reference is the coolest oven, and fit everything."""
    problem = _with_law(master, law)
    if n is not None and "n" in problem.names:
        problem = problem.holding("n", n)
    per_kj_mol = RateLaw("arrhenius", law.reference_c).log_shift(np.array([0, 1.0]), master.cells.ovens_c)
    ea_kj_mol = float(np.clip(per_kj_mol @ master.law_parameters / (per_kj_mol @ per_kj_mol), 10, 400))
    guesses = _law_guesses(problem, ea_kj_mol)
    return fit_from_scratch(
        problem, guesses, known=np.concatenate([master.curve_parameters, guesses[0]])[None]
    ).fitted()


def with_knot(line: Problem, knot_c: float) -> tuple[Problem, float]:
    """Refit with a step in the activation energy at ``knot_c``, and give the p value of the gain."""
    assert isinstance(line.law, RateLaw)
    bent = _with_law(line, replace(line.law, knots_c=(*line.law.knots_c, knot_c)))
    bent = bent.fitted(np.append(line.parameters, 0.0)[None], tolerance=1e-6, steps=40)
    return bent, gain_p(line.rss, bent.rss, 1, bent.dof)


def best_knot(line: Problem, below_c: float = np.inf) -> tuple[Problem, float] | None:
    """The inner oven at which a step helps most, with a p value that allows for the choice among them."""
    ovens_c = line.cells.ovens_c
    trials = [with_knot(line, float(knot_c)) for knot_c in ovens_c[1:-1] if knot_c < below_c]
    if not trials:
        return None
    bent, p = min(trials, key=lambda trial: trial[0].rss)
    return bent, min(p * len(trials), 1.0)

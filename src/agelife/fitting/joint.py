"""Fit a curve and a rate law together, starting from a master curve and its shift factors."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.problem import Problem
from agelife.fitting.starts import fit_from_scratch, law_parameter_ranges
from agelife.models.parameter_vectors import EA_INDEX
from agelife.models.rate_laws import FreeShifts, RateLaw, arrhenius_abscissa

AnyProblem = TypeVar("AnyProblem", bound=Problem)

# The activation energy that the shift factors suggest is kept within these values.
_PLAUSIBLE_EA_KJ_MOL = (10, 400)
# The search starts from a low and a high one too, in case the shift factors mislead.
_OTHER_EA_GUESSES_KJ_MOL = (50.0, 130.0)
# Two processes start with the low-energy one slower than, as fast as, and faster than the other in the coolest oven.
_LOW_LOGIT_GUESSES = (-2, 0, 2)


def with_law(problem: AnyProblem, law: RateLaw | FreeShifts) -> AnyProblem:
    """Return the problem with another law at its first guess. The curve keeps its values, ranges and prior."""
    curve_size = len(problem.curve.parameters)
    curve_ranges = np.array([problem.parameters, problem.lower, problem.upper])[:, :curve_size]
    guess, lower, upper = np.concatenate([curve_ranges, law_parameter_ranges(law)], axis=1)
    return replace(problem, law=law, parameters=guess, lower=lower, upper=upper).with_prior_of(problem)


def fit_jointly(master: Problem, law: RateLaw, n: float | None = None) -> Problem:
    """Return the weighted least-squares fit of a curve and a rate law to all pulls at once.

    Parameters
    ----------
    master : Problem
        A fitted master curve, with a free shift factor for each oven.
    law : RateLaw
        The law that replaces those shift factors. Its reference temperature is the coolest oven's.
    n : float, optional
        The value at which to hold the exponent of the modified Arrhenius law. Other laws ignore it.
    """
    problem = with_law(master, law)
    if n is not None and "n" in problem.names:
        problem = problem.holding("n", n)
    law_guesses = _law_guesses(problem, _ea_of_shifts_kj_mol(master, law.reference_c))
    master_curve_start = np.concatenate([master.curve_parameters, law_guesses[0]])
    return fit_from_scratch(problem, law_guesses, known=master_curve_start[None]).fitted()


def _ea_of_shifts_kj_mol(master: Problem, reference_c: float) -> float:
    """Return the slope of the least-squares Arrhenius line through a master curve's ln a, with 0 at the reference.

    The law parameters of ``master`` are the ovens' ln a. The slope is kept within a plausible range.
    """
    abscissa = arrhenius_abscissa(master.pulls.ovens_c, reference_c)
    slope_kj_mol = abscissa @ master.law_parameters / (abscissa @ abscissa)
    return float(np.clip(slope_kj_mol, *_PLAUSIBLE_EA_KJ_MOL))


def _law_guesses(problem: Problem, ea_kj_mol: float) -> Floats:
    """Return three guesses of the law's vector, one in each row, given the activation energy of the shift factors."""
    names = problem.law.parameters
    guesses = np.tile(problem.law_parameters, (3, 1))
    # Only the law of two processes has ``low_logit``: ln(low-energy rate/high-energy rate) in the coolest oven.
    if "low_logit" in names:
        # The energies of two processes lie on either side of the apparent one.
        guesses[:, EA_INDEX] = 1.3 * ea_kj_mol
        guesses[:, names.index("ea_low_kj_mol")] = 0.6 * ea_kj_mol
        guesses[:, names.index("low_logit")] = _LOW_LOGIT_GUESSES
    else:
        guesses[:, EA_INDEX] = (ea_kj_mol, *_OTHER_EA_GUESSES_KJ_MOL)
    return guesses

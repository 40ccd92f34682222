"""Set up a fit: which parameters are free, the range of each, and where the search starts.

The ranges of a curve's values are given in spans. The span is the largest change from the starting value that any pull
shows.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.smoothing import smoothed
from agelife.models.curves import CURVES, Polynomial, Progress
from agelife.models.parameter_vectors import END_INDEX, LOG_TAU_INDEX, SHAPE_INDEX, START_INDEX, ParameterRange
from agelife.models.rate_laws import RATE_LAWS, FreeShifts, RateLaw
from agelife.models.spline import FIRST_SLOPE_INDEX, MonotoneSpline
from agelife.translation import _

EA_RANGE_KJ_MOL = (-500.0, 1000.0)
_EA = ParameterRange(80.0, *EA_RANGE_KJ_MOL)
_EA_STEP = ParameterRange(guess=0.0, lower=-1000.0, upper=1000.0)
_FREE_LOG_SHIFT = ParameterRange(guess=0.0, lower=-25.0, upper=25.0)
_SHAPE = ParameterRange(guess=0.7, lower=0.05, upper=10.0)
# A shape that is guessed from the readings is kept within these values.
_USUAL_SHAPES = (0.2, 3)

# In these curves τ only scales the age, so it is held.
_CURVES_WITH_HELD_TAU = ("polynomial", "monotone_spline")
_HELD_SHAPES = {"exponential": 1.0, "monotone_spline": 0.5}
# These curves level off at their parameter ``end``.
_CURVES_WITH_PLATEAU = ("stretched_exponential", "exponential", "logistic")


@dataclass(frozen=True)
class CurveForm:
    """A kind of curve, with the choices that decide which of its parameters are fitted.

    Attributes
    ----------
    name : str
        A key of ``CURVES``.
    rising : bool
        Whether aging raises the property.
    start, plateau : float or None
        The values, in the table's units, at which to hold the start and the plateau. None holds nothing.
    fit_plateau : bool
        Whether to fit a plateau even where the curve could do without one.
    may_level_off : bool
        Whether a plateau may be added where the readings show one.
    degree : int
        The degree of a polynomial.
    shape : float or None
        The value at which to hold the exponent of time. None leaves it to the curve.
    """

    name: str
    rising: bool
    start: float | None = None
    plateau: float | None = None
    fit_plateau: bool = False
    may_level_off: bool = True
    degree: int = 2
    shape: float | None = None


def range_table(ranges: list[ParameterRange]) -> Floats:
    """Return the ranges as an array (3, parameters), whose rows are the first guesses, lower ends and upper ends."""
    return np.array(ranges, dtype=float).T


def law_parameter_ranges(law: RateLaw | FreeShifts) -> Floats:
    """Return an array (3, parameters), whose rows are the first guess, the lower end and the upper end of each range.

    ln a of the reference oven is held at 0, since the curve's τ already sets the time scale there.
    """
    reference = ParameterRange.held_at(0.0)
    if isinstance(law, FreeShifts):
        other_ovens = [_FREE_LOG_SHIFT] * (law.count - 1)
        return range_table([reference, *other_ovens])
    ea_steps = [_EA_STEP] * len(law.knots_c)
    return range_table([reference, _EA, *RATE_LAWS[law.name].extra.values(), *ea_steps])


def first_value(pulls: Pulls, form: CurveForm) -> float:
    """Return the value at age 0, as far as it is known before any fit.

    It is the form's held start, or else the mean of the unaged specimens, or else a little before the least aged value.
    """
    if form.start is not None:
        return form.start
    value = pulls.value
    if pulls.time_d[0] == 0:
        return float(value[0])
    margin = 0.05 * np.ptp(value)
    return float(value.min() - margin if form.rising else value.max() + margin)


def _can_lack_plateau(pulls: Pulls, form: CurveForm) -> bool:
    """Return whether the curve can describe these pulls without a fitted plateau.

    A positive property can fall towards 0, and an exponential can grow without end from a clearly positive start.
    Everything else needs a plateau.
    """
    start = first_value(pulls, form)
    if form.rising:
        starts_clear_of_zero = bool(start > 0.05 * np.ptp(pulls.value))
        return form.name != "logistic" and starts_clear_of_zero and bool((pulls.value > 0).all())
    # Scatter may take a reading a little below 0.
    return start > 0 and bool(pulls.value.min() > -0.1 * start)


def has_plateau_choice(pulls: Pulls, form: CurveForm) -> bool:
    """Return whether the curve can be fitted both with and without a plateau, and no plateau is stated."""
    return form.name in _CURVES_WITH_PLATEAU and form.plateau is None and _can_lack_plateau(pulls, form)


def set_up_problem(pulls: Pulls, form: CurveForm, law: RateLaw | FreeShifts) -> Problem:
    """Return the problem of fitting this form and law to the pulls, with ranges and first guesses, not yet fitted."""
    grows_without_end = form.rising and has_plateau_choice(pulls, form) and not form.fit_plateau
    curve = CURVES["stretched_growth" if grows_without_end else form.name]
    ranges = _curve_ranges(pulls, form)
    curve_ranges = range_table([ranges[name] for name in curve.parameters])
    guess, lower, upper = np.concatenate([curve_ranges, law_parameter_ranges(law)], axis=1)
    return Problem(curve, law, pulls, weight=pulls.weight, parameters=guess, lower=lower, upper=upper)


def _curve_ranges(pulls: Pulls, form: CurveForm) -> dict[str, ParameterRange]:
    """Return the first guess and the range of every parameter that the form's curve may have, by name."""
    start = first_value(pulls, form)
    span = float(np.abs(pulls.value - start).max())
    if span == 0:
        span = abs(start) if start != 0 else 1.0

    start_range = _start_range(pulls, form, start, span)
    ranges = {
        "start": start_range,
        "log_tau": _log_tau_range(pulls, form),
        "shape": _shape_range(form),
        "end": _end_range(pulls, form, start_range.guess, span),
    }
    if form.name == Polynomial.name:
        coefficient = ParameterRange(guess=0.0, lower=-1e6 * span, upper=1e6 * span)
        for power in (1, 2, 3):
            ranges[f"c{power}"] = coefficient if power <= form.degree else ParameterRange.held_at(0.0)
    if form.name == MonotoneSpline.name:
        for name in MonotoneSpline.parameters[FIRST_SLOPE_INDEX:]:
            ranges[name] = _slope_range(form, span)
    return ranges


def _start_range(pulls: Pulls, form: CurveForm, start: float, span: float) -> ParameterRange:
    """Return the range of the curve's start, from its value before any fit and the span of the readings."""
    if form.start is not None:
        return ParameterRange.held_at(start)
    has_unaged_pull = pulls.time_d[0] == 0
    if form.name == "log_linear" and not has_unaged_pull:
        # A line in log time cannot tell its start from τ, so the start is held well before the readings.
        return ParameterRange.held_at(start - span if form.rising else start + span)
    return ParameterRange(guess=start, lower=start - 2 * span, upper=start + 2 * span)


def _log_tau_range(pulls: Pulls, form: CurveForm) -> ParameterRange:
    """Return the range of ln τ, the curve's time scale. Its first guess is the longest aging time."""
    log_longest_time = float(np.log(pulls.time_d.max()))
    if form.name in _CURVES_WITH_HELD_TAU:
        return ParameterRange.held_at(log_longest_time)
    return ParameterRange(guess=log_longest_time, lower=log_longest_time - 40, upper=log_longest_time + 100)


def _shape_range(form: CurveForm) -> ParameterRange:
    """Return the range of the exponent of time. It is held if the form states it, or if the kind of curve fixes it."""
    if form.shape:
        return ParameterRange.held_at(form.shape)
    if form.name in _HELD_SHAPES:
        return ParameterRange.held_at(_HELD_SHAPES[form.name])
    return _SHAPE


def _end_range(pulls: Pulls, form: CurveForm, start: float, span: float) -> ParameterRange:
    """Return the range of the parameter ``end``, which is the plateau of a curve that has one.

    ``start`` is the first guess of the value at age 0, and ``span`` is the largest change that any pull shows.
    """
    direction = 1.0 if form.rising else -1.0
    if form.name not in _CURVES_WITH_PLATEAU:
        # Here ``end`` only sets the scale of τ.
        return ParameterRange.held_at(start + direction * span)
    if form.plateau is not None:
        if direction * (form.plateau - start) <= 0:
            message = _("The plateau {plateau:g} must lie beyond the starting value {start:.4g}.")
            raise InputError(message.format(plateau=form.plateau, start=start))
        return ParameterRange.held_at(form.plateau)

    falls_towards_zero = not form.rising and _can_lack_plateau(pulls, form)
    if falls_towards_zero and not form.fit_plateau:
        return ParameterRange.held_at(0.0)
    nearest = start + direction * 0.3 * span
    furthest = 0.0 if falls_towards_zero else start + direction * 30 * span
    lower, upper = sorted((nearest, furthest))
    guess = float(np.clip(start + direction * 1.2 * span, lower, upper))
    return ParameterRange(guess, lower, upper)


def _slope_range(form: CurveForm, span: float) -> ParameterRange:
    """Return the range of each slope of the spline. It has one sign only, which keeps the spline monotone.

    ``span`` is the largest change from the starting value that any pull shows.
    """
    if form.rising:
        return ParameterRange(guess=span, lower=0.0, upper=1e3 * span)
    return ParameterRange(guess=-span, lower=-1e3 * span, upper=0.0)


def fit_from_scratch(problem: Problem, law_guesses: Floats, known: Floats | None = None) -> Problem:
    """Return the best rough fit from several starts. It is close enough to compare forms, and ``fitted()`` finishes it.

    Parameters
    ----------
    problem : Problem
        The problem, with first guesses of its curve's parameters.
    law_guesses : array (guesses, the law's parameters)
        Each row gives one start, whose curve is guessed from the pulls at the ages that this law gives them.
    known : array (guesses, parameters), optional
        Whole vectors to start from as well. A spline has one start only: the first of these, or else the first guess.
    """
    guesses = np.tile(problem.parameters, (len(law_guesses), 1))
    guesses[:, len(problem.curve.parameters) :] = law_guesses
    if isinstance(problem.curve, MonotoneSpline):
        return smoothed(replace(problem, parameters=guesses[0] if known is None else known[0]))
    if isinstance(problem.curve, Polynomial):
        starts = _with_guessed_slope(problem, guesses)
    else:
        starts = _with_guessed_tau_and_shape(problem, guesses)
    if known is not None:
        starts = np.concatenate([known, starts])
    return problem.fitted(starts, tolerance=2e-3, steps=25)


def _aged_points(problem: Problem, guesses: Floats) -> tuple[Floats, Floats]:
    """Return ln ξ (guesses, aged pulls) under each guessed vector's law, and the value of each aged pull."""
    aged = problem.pulls.time_d > 0
    log_age, _gradient = problem.log_age(guesses)
    return log_age[:, aged], problem.pulls.value[aged]


def _with_guessed_slope(problem: Problem, guesses: Floats) -> Floats:
    """Return a polynomial's guesses (guesses, parameters), with c1 from a least-squares line through the start."""
    log_age, value = _aged_points(problem, guesses)
    scaled_age = np.exp(log_age - guesses[:, LOG_TAU_INDEX, None])
    change = value - guesses[:, START_INDEX, None]
    starts = guesses.copy()
    starts[:, problem.names.index("c1")] = (scaled_age * change).sum(axis=1) / (scaled_age * scaled_age).sum(axis=1)
    return starts


def _with_guessed_tau_and_shape(problem: Problem, guesses: Floats) -> Floats:
    """Return the guesses (guesses, parameters), with τ and the shape from a straight line through the aged pulls.

    The values are transformed to the scale z on which the curve is the line z = shape·(ln ξ − ln τ), as on a Weibull
    plot. That line is fitted by weighted least squares.
    """
    log_age, value = _aged_points(problem, guesses)
    start = guesses[:, START_INDEX, None]
    if isinstance(problem.curve, Progress):
        end = guesses[:, END_INDEX, None]
        progress = np.clip((value - start) / (end - start), 1e-3, 0.98 * problem.curve.ceiling)
        z = problem.curve.inverse(progress)
    else:
        # This is the growth curve, ln(y/start) = e^z.
        progress = np.maximum(np.log(value / start), 1e-3)
        z = np.log(progress)

    # The scale magnifies noise where little has changed, so those pulls get little weight.
    weight = problem.weight[problem.pulls.time_d > 0] * np.minimum(progress, 0.5) ** 2 + 1e-12
    weight /= weight.sum(axis=1, keepdims=True)
    mean_log_age = (weight * log_age).sum(axis=1)
    mean_z = (weight * z).sum(axis=1)

    starts = guesses.copy()
    if problem.is_free("shape"):
        centred_log_age = log_age - mean_log_age[:, None]
        slope = (weight * centred_log_age * z).sum(axis=1) / ((weight * centred_log_age**2).sum(axis=1) + 1e-9)
        starts[:, SHAPE_INDEX] = np.clip(slope, *_USUAL_SHAPES)
    starts[:, LOG_TAU_INDEX] = mean_log_age - mean_z / starts[:, SHAPE_INDEX]
    return starts

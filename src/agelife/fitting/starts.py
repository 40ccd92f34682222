"""Set up a fit: which parameters are free, how far they may go, and where the search starts."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.smoothing import smoothed
from agelife.models.curves import CURVES, Progress
from agelife.models.rate_laws import RATE_LAWS, FreeShifts, RateLaw
from agelife.models.spline import MonotoneSpline

EA_RANGE_KJ_MOL = (-500.0, 1000.0)
SHAPE_RANGE = (0.05, 10.0)
_SCALED = ("polynomial", "monotone_spline")  # τ only scales the age
_FIXED_SHAPES = {"exponential": 1.0, "monotone_spline": 0.5}
_SATURATING = ("stretched_exponential", "exponential", "logistic")


@dataclass(frozen=True)
class CurveForm:
    """A curve with its ends settled. ``start`` and ``plateau`` are held where they are numbers."""

    name: str
    rising: bool
    start: float | None = None
    plateau: float | None = None
    fit_plateau: bool = False
    may_level_off: bool = True  # whether a plateau may be added where the data show one
    degree: int = 2
    shape: float | None = None  # held, if given


def law_parameter_ranges(law: RateLaw | FreeShifts) -> Floats:
    """Rows of first guess, lower bound and upper bound. The reference oven's own shift is held at 1."""
    if isinstance(law, FreeShifts):
        return np.array([(0, 0, 0)] + [(0, -25.0, 25.0)] * (law.count - 1), dtype=float).T
    steps = [(0, -1000.0, 1000.0)] * len(law.knots_c)
    return np.array([(0, 0, 0), (80.0, *EA_RANGE_KJ_MOL), *RATE_LAWS[law.name].extra.values(), *steps]).T


def first_value(pulls: Pulls, form: CurveForm) -> float:
    """The value at age 0 as far as it is known before any fit."""
    if form.start is not None:
        return form.start
    value = pulls.value
    if pulls.time_d[0] == 0:
        return float(value[0])
    margin = 0.05 * np.ptp(value)
    return float(value.min() - margin if form.rising else value.max() + margin)


def can_lack_plateau(pulls: Pulls, form: CurveForm) -> bool:
    """A positive property can fall towards 0, and an exponential can grow from one. All else needs a plateau."""
    start, span = first_value(pulls, form), np.ptp(pulls.value)
    if form.rising:
        return form.name != "logistic" and bool(start > 0.05 * span) and bool((pulls.value > 0).all())
    return start > 0 and bool(pulls.value.min() > -0.1 * start)


def has_plateau_choice(pulls: Pulls, form: CurveForm) -> bool:
    return form.name in _SATURATING and form.plateau is None and can_lack_plateau(pulls, form)


def _end_box(pulls: Pulls, form: CurveForm, start: float, span: float) -> tuple[float, float, float]:
    sign = 1.0 if form.rising else -1.0
    if form.name not in _SATURATING:
        return (start + sign * span,) * 3  # it only sets the scale of τ
    if form.plateau is not None:
        if sign * (form.plateau - start) <= 0:
            raise InputError(f"The plateau {form.plateau:g} must lie beyond the starting value {start:.4g}.")
        return (form.plateau,) * 3
    near, far = start + sign * 0.3 * span, start + sign * 30 * span
    if can_lack_plateau(pulls, form) and not form.rising:
        if not form.fit_plateau:
            return 0.0, 0.0, 0.0
        far = 0.0
    lower, upper = sorted((near, far))
    return float(np.clip(start + sign * 1.2 * span, lower, upper)), lower, upper


def set_up_problem(pulls: Pulls, form: CurveForm, law: RateLaw | FreeShifts) -> Problem:
    """The problem with its bounds, not yet fitted."""
    start = first_value(pulls, form)
    span = float(np.abs(pulls.value - start).max()) or abs(start) or 1.0
    grows = form.rising and has_plateau_choice(pulls, form) and not form.fit_plateau
    curve = CURVES["stretched_growth" if grows else form.name]
    log_time = float(np.log(pulls.time_d.max()))
    # A logarithmic curve trades its start against τ, unless unaged specimens show it.
    held = form.start is not None or (form.name == "log_linear" and pulls.time_d[0] > 0)
    if held and form.start is None:
        start -= span if form.rising else -span
    shape = form.shape or _FIXED_SHAPES.get(form.name)
    slope = (span, 0, 1e3 * span) if form.rising else (-span, -1e3 * span, 0)
    box = {
        **{name: slope for name in curve.parameters if name.startswith("slope")},
        "start": (start,) * 3 if held else (start, start - 2 * span, start + 2 * span),
        "log_tau": (log_time,) * 3 if form.name in _SCALED else (log_time, log_time - 40, log_time + 100),
        "shape": (0.7, *SHAPE_RANGE) if shape is None else (shape,) * 3,
        "end": _end_box(pulls, form, start, span),
        **{f"c{i}": (0, -1e6 * span, 1e6 * span) if i <= form.degree else (0, 0, 0) for i in (1, 2, 3)},
    }
    guess, lower, upper = np.concatenate(
        [np.array([box[name] for name in curve.parameters]).T, law_parameter_ranges(law)], axis=1
    )
    return Problem(curve, law, pulls, pulls.weight, guess, lower, upper)


def _straightened(problem: Problem, p: Floats) -> Floats:
    """Complete guesses (b, k) with the τ and shape of a line through the points, in the curve's own linear scale."""
    pulls, names = problem.pulls, problem.names
    aged = pulls.time_d > 0
    log_age, value, start = problem.log_age(p)[0][:, aged], pulls.value[aged], p[:, :1]
    p = p.copy()
    if "shape" not in names:
        u = np.exp(log_age - p[:, 1:2])
        p[:, 2] = (u * (value - start)).sum(axis=1) / (u * u).sum(axis=1)
        return p
    if isinstance(problem.curve, Progress):
        done = np.clip((value - start) / (p[:, 3:4] - start), 1e-3, 0.98 * problem.curve.ceiling)
        z = problem.curve.inverse(done)
    else:
        done = np.maximum(np.log(value / start), 1e-3)
        z = np.log(done)
    # The scale magnifies noise where little has changed, so those points count for little.
    weight = problem.weight[aged] * np.minimum(done, 0.5) ** 2 + 1e-12
    weight /= weight.sum(axis=1, keepdims=True)
    x_mean, z_mean = (weight * log_age).sum(axis=1), (weight * z).sum(axis=1)
    dx = log_age - x_mean[:, None]
    if problem.is_free("shape"):
        p[:, 2] = np.clip((weight * dx * z).sum(axis=1) / ((weight * dx**2).sum(axis=1) + 1e-9), 0.2, 3)
    p[:, 1] = x_mean - z_mean / p[:, 2]
    return p


def fit_from_scratch(problem: Problem, law_guesses: Floats, known: Floats | None = None) -> Problem:
    """The best rough fit from guesses of the law's parameters and ``known`` whole vectors. It is close enough to
    compare forms by; ``fitted()`` finishes it.
    """
    guesses = np.tile(problem.parameters, (len(law_guesses), 1))
    guesses[:, len(problem.curve.parameters) :] = law_guesses
    if isinstance(problem.curve, MonotoneSpline):
        return smoothed(replace(problem, parameters=guesses[0] if known is None else known[0]))
    starts = _straightened(problem, guesses)
    if known is not None:
        starts = np.concatenate([known, starts])
    return problem.fitted(starts, tolerance=2e-3, steps=25)

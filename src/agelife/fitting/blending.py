"""One master curve that weighs its alternatives: two forms, with and without a plateau, from a held or a fitted start.

Each alternative is fitted with free shifts and weighed by its likelihood. The blend takes the weighted mean of what
sets them apart: the start, 1/(end − start), and the tail of Burr's family, which joins the two forms.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.evidence import posterior_weights
from agelife.fitting.likelihood import blended_error_variance
from agelife.fitting.overlap import fit_form, guesses_of_shifts
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.starts import CurveForm, has_plateau_choice, set_up_problem
from agelife.models.curves import ACCELERATING, BLEND, CURVES, between_forms
from agelife.models.rate_laws import FreeShifts

# Prior odds against the plain stretched exponential. A further parameter fits better by chance, and it changes what the
# curve does beyond the readings, so it counts by half where a test at about 1 % would take it. Round values.
_LOGISTIC_ODDS = 0.1
_PARAMETER_ODDS = 0.03
_FURTHEST_END = 30  # spans of the readings


@dataclass(frozen=True)
class CurveWeights:
    """The weight of the logistic form, of a fitted plateau and of a fitted start."""

    logistic_weight: float = 0.0
    plateau_weight: float = 0.0
    start_weight: float = 0.0


@dataclass(frozen=True)
class Blend:
    """``form`` is the first alternative, before its ends were freed."""

    form: CurveForm
    weights: CurveWeights
    master: Problem


def _alternatives(pulls: Pulls, forms: list[CurveForm]) -> list[tuple[CurveForm, float]]:
    found = []
    for form, odds in zip(forms, (1, _LOGISTIC_ODDS), strict=False):
        own = [(form, odds)]
        if form.may_level_off and not form.fit_plateau and has_plateau_choice(pulls, form):
            own.append((replace(form, fit_plateau=True), odds * _PARAMETER_ODDS))
        if form.start is not None and form.name != "log_linear":
            own += [(replace(each, start=None), prior * _PARAMETER_ODDS) for each, prior in own]
        found += own
    return found


def _reach(problem: Problem) -> float:
    """1/(end − start), which passes through 0 from a curve that levels off to one that accelerates."""
    return 1 / ((problem.parameter("end") if "end" in problem.names else 0) - problem.parameter("start"))


def blend_problem(pulls: Pulls, form: CurveForm, weights: CurveWeights, name: str, values: dict[str, float]) -> Problem:
    """The blend with these values of its curve's parameters, and shifts of 1."""
    start = None if weights.start_weight else form.start
    own = replace(form, name=name) if name in CURVES else form
    problem = set_up_problem(
        pulls,
        replace(own, start=start, fit_plateau=form.fit_plateau or weights.plateau_weight > 0),
        FreeShifts(len(pulls.ovens_c)),
    )
    if name in (BLEND, ACCELERATING.name):
        problem = replace(problem, curve=between_forms(weights.logistic_weight) if name == BLEND else ACCELERATING)
    known = np.array([*(values[key] for key in problem.curve.parameters), *problem.law_parameters])
    lower, upper = (
        np.where(problem.free, side(end, known), known)
        for side, end in ((np.minimum, problem.lower), (np.maximum, problem.upper))
    )
    return replace(problem, parameters=known, lower=lower, upper=upper)


def with_end_priors(problem: Problem, weights: CurveWeights) -> Problem:
    """Tie the start and the end to their values, so that each keeps the share of its variance that is its weight."""
    rows = [
        np.sqrt((1 / weight - 1) / problem.covariance_of(name)) * (np.array(problem.names) == name)
        for name, weight in (("start", weights.start_weight), ("end", weights.plateau_weight))
        if 0 < weight < 1 and problem.is_free(name)
    ]
    return problem.with_prior(np.array(rows), np.array(rows) @ problem.parameters) if rows else problem


def _mean_of(pulls: Pulls, form: CurveForm, weight: Floats, forms: list[CurveForm], fits: list[Problem]) -> Blend:
    marks = [
        (f.name == "logistic", fit.is_free("end"), fit.is_free("start")) for f, fit in zip(forms, fits, strict=True)
    ]
    weights = CurveWeights(*map(float, np.round(weight @ np.array(marks), 12)))
    lead = fits[int(weight.argmax())]
    values = dict(zip(lead.curve.parameters, lead.curve_parameters.tolist(), strict=True))
    name, middle = forms[int(weight.argmax())].name, np.median(pulls.value[pulls.time_d > 0], keepdims=True)
    if len(fits) > 1:
        values["start"] = start = float(weight @ [fit.parameter("start") for fit in fits])
        if 0 < weights.logistic_weight < 1:
            name = BLEND
        if weights.plateau_weight and form.plateau is None:
            sign, least = 1 if form.rising else -1, 1 / (_FURTHEST_END * np.ptp(pulls.value))
            reach = sign * float(weight @ [_reach(fit) for fit in fits])
            name, values["end"] = ACCELERATING.name if reach < 0 else name, start + sign / max(abs(reach), least)
        elif name == BLEND and "end" not in values:
            values["end"] = 0.0
    problem = blend_problem(pulls, form, weights, name, values)
    p = np.concatenate([problem.curve_parameters, lead.law_parameters])
    if problem.is_free("log_tau"):
        with np.errstate(all="ignore"):
            later = lead.curve.log_age_at(lead.curve_parameters, middle) - problem.curve.log_age_at(
                p[: len(values)], middle
            )
        p[1] += np.nan_to_num(later[0], posinf=0, neginf=0)
    problem = replace(problem, parameters=p).with_prior_of(lead)
    pinned = problem
    for key in ("start", "end") if len(fits) > 1 else ():
        if problem.is_free(key) and (key == "end" or form.start is not None):
            pinned = pinned.holding(key, problem.parameter(key))
    return Blend(
        form,
        weights,
        with_end_priors(replace(problem, parameters=pinned.fitted(tolerance=1e-10, steps=40).parameters), weights),
    )


def average_over_curves(pulls: Pulls, forms: list[CurveForm], log_shifts: Floats) -> Blend:
    """``forms`` is one named curve, or the stretched exponential and the logistic curve."""
    alternatives = _alternatives(pulls, forms)
    first = fit_form(pulls, forms[0], guesses_of_shifts(pulls, log_shifts))
    spare = [(form, odds) for form, odds in alternatives[1:] if first.dof >= 2]
    fits = [first, *(fit_form(pulls, form, first.law_parameters[None]) for form, _ in spare)]
    best = min((fit for fit in fits if fit.dof >= 1), key=lambda fit: fit.rss, default=first)
    variance, dof = blended_error_variance(best) if len(fits) > 1 else (1, 1)
    # Student's likelihood, since the variance is itself estimated.
    excess = np.array([max(fit.rss - best.rss, 0) if fit.dof >= 1 or fit is first else np.inf for fit in fits])
    weight = posterior_weights(
        np.log([1, *(odds for _, odds in spare)]) - (dof + 1) / 2 * np.log1p(excess / (dof * variance))
    )
    kept, all_forms = np.flatnonzero(weight), [forms[0], *(form for form, _ in spare)]
    polished = [fits[i].fitted(tolerance=1e-6, steps=30) if len(kept) > 1 else fits[i] for i in kept]
    return _mean_of(pulls, forms[0], weight[kept], [all_forms[i] for i in kept], polished)

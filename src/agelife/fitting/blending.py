"""Average several alternative master curves into one, the blend (Bayesian model averaging).

The alternatives are the stretched exponential and the logistic curve, each with and without a plateau, and from a held
or a fitted start. Each is fitted with a free shift factor for every oven, and weighted by its prior odds and its
likelihood. The blend takes the weighted mean of the three things in which they differ: the start, 1/(end − start), and
the tail parameter of Burr's family of curves, which runs from one form to the other.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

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

# Prior odds against the plain stretched exponential, as round values. A further parameter fits better by chance, and
# it changes what the curve does beyond the readings. So it gets half the weight where a test at about 1 % accepts it.
_LOGISTIC_ODDS = 0.1
_PARAMETER_ODDS = 0.03


@dataclass(frozen=True)
class CurveWeights:
    """The total weight, from 0 to 1, of the alternatives with the logistic form, a fitted plateau or a fitted start."""

    logistic_weight: float = 0.0
    plateau_weight: float = 0.0
    start_weight: float = 0.0


@dataclass(frozen=True)
class Blend:
    """The weighted mean of the alternative master curves."""

    form: CurveForm  # The plainest alternative, whose start and plateau have not been freed.
    weights: CurveWeights
    master: Problem  # The blended curve, fitted with a free shift factor for every oven.


class _Alternative(NamedTuple):
    """A form of the curve, and its prior odds against the plainest form."""

    form: CurveForm
    prior_odds: float


def _alternatives(pulls: Pulls, forms: list[CurveForm]) -> list[_Alternative]:
    """List each of the one or two ``forms`` as it is, and with a fitted plateau, a fitted start or both if it can.

    A form's ``start`` is the value at which the start is held, and None means that it is fitted.
    """
    alternatives = []
    for form, odds in zip(forms, (1, _LOGISTIC_ODDS), strict=False):
        variants = [_Alternative(form, odds)]
        if form.may_level_off and not form.fit_plateau and has_plateau_choice(pulls, form):
            variants.append(_Alternative(replace(form, fit_plateau=True), odds * _PARAMETER_ODDS))
        if form.start is not None and form.name != "log_linear":
            variants += [
                _Alternative(replace(variant.form, start=None), variant.prior_odds * _PARAMETER_ODDS)
                for variant in variants
            ]
        alternatives += variants
    return alternatives


def _weights_of_fits(fits: list[Problem], prior_odds: list[float]) -> Floats:
    """Return the posterior weight of each fit. The first fit is that of the plainest form.

    The error variance s² is itself estimated, from the best fit and with ν degrees of freedom. So the likelihood is
    Student's: ln L = −(ν + 1)/2 · ln(1 + (RSS − best RSS)/(ν·s²)). A further fit that has no degree of freedom left
    gets no weight.
    """
    if len(fits) == 1:
        return np.ones(1)
    plainest = fits[0]
    best = min((fit for fit in fits if fit.dof >= 1), key=lambda fit: fit.rss, default=plainest)
    variance, dof = blended_error_variance(best)
    excess_rss = np.full(len(fits), np.inf)
    for index, fit in enumerate(fits):
        if fit.dof >= 1 or fit is plainest:
            excess_rss[index] = max(fit.rss - best.rss, 0)
    log_likelihood = -(dof + 1) / 2 * np.log1p(excess_rss / (dof * variance))
    return posterior_weights(np.log(prior_odds) + log_likelihood)


def _curve_weights(forms: list[CurveForm], fits: list[Problem], fit_weights: Floats) -> CurveWeights:
    """Add up the weights of the logistic fits, of those with a fitted end, and of those with a fitted start."""
    features = [
        (form.name == "logistic", fit.is_free("end"), fit.is_free("start"))
        for form, fit in zip(forms, fits, strict=True)
    ]
    # Rounding makes the total exactly 1 where all fits have the feature.
    logistic_weight, plateau_weight, start_weight = np.round(fit_weights @ np.array(features), 12).tolist()
    return CurveWeights(logistic_weight, plateau_weight, start_weight)


def _inverse_span(fit: Problem) -> float:
    """Return 1/(end − start) of a fitted curve. A curve that has no end counts as having one at 0.

    This can be averaged, because it passes smoothly through 0 from a curve that levels off to one that accelerates.
    """
    end = fit.parameter("end") if "end" in fit.names else 0
    return 1 / (end - fit.parameter("start"))


def _mean_curve(
    leading_name: str, plain_form: CurveForm, weights: CurveWeights, fits: list[Problem], fit_weights: Floats
) -> tuple[str, dict[str, float]]:
    """Return the name of the blended curve, and the values of its parameters by name.

    The start and 1/(end − start) are weighted means over the ``fits``. The other values are those of the fit with the
    most weight, whose form is called ``leading_name``. ``plain_form`` is the plainest alternative.
    ``fit_weights`` has the weight of each fit, and ``weights`` their totals for the logistic form and for a plateau.
    """
    leading = fits[int(fit_weights.argmax())]
    values = dict(zip(leading.curve.parameters, leading.curve_parameters.tolist(), strict=True))
    if len(fits) == 1:
        return leading_name, values

    name = BLEND if 0 < weights.logistic_weight < 1 else leading_name
    values["start"] = float(fit_weights @ [fit.parameter("start") for fit in fits])
    if weights.plateau_weight and plain_form.plateau is None:
        direction = 1 if plain_form.rising else -1
        inverse_span = direction * float(fit_weights @ [_inverse_span(fit) for fit in fits])
        values["end"] = values["start"] + direction / abs(inverse_span)
        if inverse_span < 0:
            name = ACCELERATING.name
    elif name == BLEND and "end" not in values:
        values["end"] = 0.0
    return name, values


def blend_problem(pulls: Pulls, form: CurveForm, weights: CurveWeights, name: str, values: dict[str, float]) -> Problem:
    """Set up a blended master curve with known parameters, without fitting it.

    Parameters
    ----------
    pulls : Pulls
        The pulls that the curve describes.
    form : CurveForm
        The plainest alternative.
    weights : CurveWeights
        The start and the plateau are free parameters if they have any weight. The logistic weight is Burr's tail.
    name : str
        The name of the blended curve.
    values : dict
        The value of each of the curve's parameters, by name.

    Returns
    -------
    Problem
        The curve with a free shift factor for every oven, all at 1. Each parameter's range includes its value.
    """
    blend_form = replace(form, fit_plateau=form.fit_plateau or weights.plateau_weight > 0)
    if weights.start_weight:
        blend_form = replace(blend_form, start=None)
    if name in CURVES:
        blend_form = replace(blend_form, name=name)
    problem = set_up_problem(pulls, blend_form, FreeShifts(len(pulls.ovens_c)))
    if name == BLEND:
        problem = replace(problem, curve=between_forms(weights.logistic_weight))
    elif name == ACCELERATING.name:
        problem = replace(problem, curve=ACCELERATING)

    curve_values = [values[parameter] for parameter in problem.curve.parameters]
    parameters = np.array([*curve_values, *problem.law_parameters])
    lower = np.where(problem.free, np.minimum(problem.lower, parameters), parameters)
    upper = np.where(problem.free, np.maximum(problem.upper, parameters), parameters)
    return replace(problem, parameters=parameters, lower=lower, upper=upper)


def with_end_priors(problem: Problem, weights: CurveWeights) -> Problem:
    """Add normal priors that tie the curve's start and end to their present values, if their weights are below 1.

    A parameter with the weight w is fitted in some alternatives and held in the others, so it should keep the share w
    of its variance V. A prior with the precision (1/w − 1)/V does that.

    ``weights`` has the total weight of the alternatives that fit the start, and of those that fit the plateau (end).
    """
    rows = []
    for name, weight in (("start", weights.start_weight), ("end", weights.plateau_weight)):
        if 0 < weight < 1 and problem.is_free(name):
            row = np.zeros(len(problem.names))
            row[problem.names.index(name)] = np.sqrt((1 / weight - 1) / problem.unit_variance_of(name))
            rows.append(row)
    if not rows:
        return problem
    prior_rows = np.array(rows)
    return problem.with_prior(prior_rows, prior_rows @ problem.parameters)


def _aligned_with(blend: Problem, leading: Problem) -> Problem:
    """Give the unfitted ``blend`` a good first guess from ``leading``, the fit with the most weight.

    It takes that fit's shift factors and prior. Its time scale τ is set so that both curves reach the median of the
    aged pulls at the same equivalent age.
    """
    parameters = np.concatenate([blend.curve_parameters, leading.law_parameters])
    if blend.is_free("log_tau"):
        median_value = np.median(blend.pulls.value[blend.pulls.time_d > 0], keepdims=True)
        with np.errstate(all="ignore"):
            leading_log_age = leading.curve.log_age_at(leading.curve_parameters, median_value)
            blend_log_age = blend.curve.log_age_at(blend.curve_parameters, median_value)
            log_age_gap = leading_log_age - blend_log_age
        parameters[blend.names.index("log_tau")] += np.nan_to_num(log_age_gap[0], posinf=0, neginf=0)
    return replace(blend, parameters=parameters).with_prior_of(leading)


def _holding_averaged_ends(blend: Problem, plain_form: CurveForm) -> Problem:
    """Hold the blend's start and end at their weighted means, so that a fit cannot undo the averaging.

    The start stays free if every alternative fits it, that is, if even the plainest form has no stated start.
    """
    if blend.is_free("start") and plain_form.start is not None:
        blend = blend.holding("start", blend.parameter("start"))
    if blend.is_free("end"):
        blend = blend.holding("end", blend.parameter("end"))
    return blend


def _blend_of_fits(plain_form: CurveForm, forms: list[CurveForm], fits: list[Problem], fit_weights: Floats) -> Blend:
    """Average the ``fits`` of the ``forms`` into one curve, and fit that curve's other parameters again.

    ``plain_form`` is the plainest alternative, which need not be among the ``forms``.
    """
    leading = int(fit_weights.argmax())
    weights = _curve_weights(forms, fits, fit_weights)
    name, values = _mean_curve(forms[leading].name, plain_form, weights, fits, fit_weights)
    blend = _aligned_with(blend_problem(fits[leading].pulls, plain_form, weights, name, values), fits[leading])
    to_fit = _holding_averaged_ends(blend, plain_form) if len(fits) > 1 else blend
    blend = replace(blend, parameters=to_fit.fitted(tolerance=1e-10, steps=40).parameters)
    return Blend(plain_form, weights, with_end_priors(blend, weights))


def average_over_curves(pulls: Pulls, forms: list[CurveForm], log_shifts: Floats) -> Blend:
    """Fit the alternative master curves, and average them by their posterior probability.

    Parameters
    ----------
    pulls : Pulls
        The pulls of all ovens.
    forms : list of CurveForm
        One named curve, or the stretched exponential and then the logistic curve.
    log_shifts : array
        A first guess of ln a for each oven.

    Returns
    -------
    Blend
        The averaged curve and the weights of the alternatives.
    """
    alternatives = _alternatives(pulls, forms)
    plain_form = forms[0]
    plain_fit = fit_form(pulls, plain_form, guesses_of_shifts(pulls, log_shifts))
    if plain_fit.dof < 2:
        # There are too few pulls to tell the alternatives apart.
        alternatives = alternatives[:1]
    fits = [plain_fit]
    for alternative in alternatives[1:]:
        fits.append(fit_form(pulls, alternative.form, plain_fit.law_parameters[None]))
    fit_weights = _weights_of_fits(fits, [alternative.prior_odds for alternative in alternatives])

    kept = np.flatnonzero(fit_weights)
    kept_forms = [alternatives[index].form for index in kept]
    kept_fits = [fits[index] for index in kept]
    if len(kept) > 1:
        # Rough fits are good enough for the weights, but not for parameters that are averaged.
        kept_fits = [fit.fitted(tolerance=1e-6, steps=30) for fit in kept_fits]
    return _blend_of_fits(plain_form, kept_forms, kept_fits, fit_weights[kept])

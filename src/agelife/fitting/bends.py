"""The Arrhenius line through the ovens' rates, weighed against lines that bend at an oven.

A bend that flattens the line towards service means a second, slower-changing process. One the other way is believed
only as a hottest oven that is starved of oxygen. Each is weighed by its Bayes factor, under a half-normal prior on the
step in the activation energy, and adds its most probable step. So rates that lie on a line give that line.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import log_normal_cdf
from agelife.fitting.evidence import posterior_weights
from agelife.fitting.oven_rates import OvenRates
from agelife.fitting.solver import regularised_inverse
from agelife.models.rate_laws import RateLaw

# docs/auto.md says how these were chosen.
FLATTENING_ODDS = 0.25
_STARVED_ODDS = 0.1
_STEP_SD_KJ_MOL = 60.0
# Missing a bend that shortens the life is unsafe, so only this share of the ovens' error may explain one away.
FLATTENING_OVEN_SHARE = 0.5
# Starvation is an excuse for a slow hot oven, and no measurement. It may raise the activation energy by this share.
_MOST_STEEPENING = 0.15
_LEAST_COOL_SHARE = 0.2  # of the line's activation energy
_OVEN_ERROR_DOF = 4  # the stated oven error counts as this many ovens, when the rates scatter more than it explains
_MOST_KNOTS_TRIED = 6


@dataclass(frozen=True, eq=False)
class AveragedLaw:
    """``vector`` gives the ovens' log rates. ``by_rate`` has its derivatives by them."""

    law: RateLaw
    vector: Floats
    covariance: Floats
    by_rate: Floats
    line_ea_kj_mol: float
    flattening_weight: float
    starved_weight: float
    oven_sd_k: float


def _design(law: RateLaw, temperature_c: Floats) -> Floats:
    return np.array(law.evaluate(np.zeros(len(law.parameters)), temperature_c)[1]).T


def _fit(design: Floats, precision: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Generalised least squares with the prior on the steps: the estimate and its covariance."""
    prior = np.diag((np.arange(design.shape[1]) >= 2) / _STEP_SD_KJ_MOL**2)
    covariance = regularised_inverse(design.T @ precision @ design + prior)
    return covariance @ design.T @ precision @ y, covariance


def _evidence(design: Floats, precision: Floats, y: Floats, sign: float) -> tuple[float, Floats]:
    """ln of the Bayes factor of steps of this sign against none, and the steps."""
    estimate, covariance = _fit(design, precision, y)
    steps, own = estimate[2:], covariance[2:, 2:]
    log_factor = (steps @ np.linalg.solve(own, steps) + np.linalg.slogdet(own / _STEP_SD_KJ_MOL**2)[1]) / 2
    sides = sum(math.log(2) + log_normal_cdf(z) for z in sign * steps / np.sqrt(np.diag(own)))
    return log_factor + sides, sign * np.maximum(sign * steps, 0)


def strongest_bend(rates: OvenRates, oven_sd_k: float) -> tuple[float, float, float, float]:
    """The inner oven at which a step is clearest: its temperature, the cooler activation energy, the step and its z."""
    found = []
    for knot_c in rates.temperature_c[1:-1].tolist():
        design = _design(RateLaw("arrhenius", knot_c, knots_c=(knot_c,)), rates.temperature_c)
        for sign, share in ((1, FLATTENING_OVEN_SHARE), (-1, 1)):
            precision = regularised_inverse(rates.total_covariance(share * oven_sd_k))
            covariance = regularised_inverse(design.T @ precision @ design)
            _, ea_kj_mol, step = covariance @ design.T @ precision @ rates.log_rate
            found.append((knot_c, ea_kj_mol, step, max(sign * step, 0) / math.sqrt(covariance[2, 2])))
    return max(found, key=lambda bend: bend[3])


def _with_steps(design: Floats, precision: Floats, y: Floats, steps: Floats) -> Floats:
    return np.append(_fit(design[:, :2], precision, y - design[:, 2:] @ steps)[0], steps)


def average_over_bends(rates: OvenRates, line: RateLaw, oven_sd_k: float, may_be_starved: bool = True) -> AveragedLaw:
    inner_c, y = rates.temperature_c[1:-1], rates.log_rate
    knots_c = inner_c[
        np.unique(np.linspace(0, len(inner_c) - 1, min(len(inner_c), _MOST_KNOTS_TRIED)).round().astype(int))
    ]
    design = _design(line.bent_at(knots_c), rates.temperature_c)
    precision, keen = (
        regularised_inverse(rates.total_covariance(oven_sd_k * share)) for share in (1, FLATTENING_OVEN_SHARE)
    )
    straight = _with_steps(design, precision, y, 0 * knots_c)
    # A bend that the ovens could not show is no alternative here. The design life allows for it.
    seen = np.array(
        [1 - _fit(design[:, [0, 1, i]], precision, y)[1][2, 2] / _STEP_SD_KJ_MOL**2 for i in range(2, len(straight))]
    )
    seen = np.clip(seen, 1e-6, 1) ** 4
    odds = FLATTENING_ODDS * seen / max(seen.sum(), 1)
    trials = [
        (list(at), odds[list(at)].prod(), 1.0) for size in (1, 2) for at in combinations(range(len(knots_c)), size)
    ]
    trials += [([len(knots_c) - 1], _STARVED_ODDS * seen[-1], -1.0)] if may_be_starved and len(knots_c) else []
    log_odds, vectors = [0.0], [straight]
    for at, prior, sign in trials:
        steps = 0 * knots_c
        log_factor, steps[at] = _evidence(design[:, [0, 1, *np.add(at, 2)]], keen if sign > 0 else precision, y, sign)
        change = _with_steps(design, precision, y, steps) - straight
        most = abs(straight[1]) * (1 - _LEAST_COOL_SHARE if sign > 0 else _MOST_STEEPENING)
        log_odds.append(math.log(prior) + log_factor)
        vectors.append(straight + change * min(most / max(abs(change[1]), 1e-12), 1))
    weight = posterior_weights(np.array(log_odds))
    vector = weight @ np.array(vectors)
    misses, spare = y - design @ vector, len(y) - 2
    if oven_sd_k and spare:
        # Birge's ratio, of the part of the misfit that lies beyond chance: two standard deviations of χ².
        excess = float(misses @ precision @ misses) - spare - 2 * math.sqrt(2 * spare)
        oven_sd_k *= math.sqrt(1 + max(excess, 0) / (_OVEN_ERROR_DOF + spare))
        precision = regularised_inverse(rates.total_covariance(oven_sd_k))
    covariance, by_rate, used = np.zeros((len(vector), len(vector))), np.zeros(design.T.shape), {0, 1}
    for share, (at, _, _) in zip(weight, [([], 1.0, 0.0), *trials], strict=True):
        if share:
            used |= set(own := [0, 1, *(knot + 2 for knot in at)])
            part = _fit(design[:, own], precision, y)[1]
            covariance[np.ix_(own, own)] += share * part
            by_rate[own] += share * part @ design[:, own].T @ precision
    own, signs = sorted(used), np.array([0, *(sign for _, _, sign in trials)])
    return AveragedLaw(
        line.bent_at(knots_c[[i - 2 for i in own[2:]]]),
        vector[own],
        covariance[np.ix_(own, own)],
        by_rate[own],
        float(straight[1]),
        float(weight @ (signs > 0)),
        float(weight @ (signs < 0)),
        oven_sd_k,
    )

"""Average the Arrhenius line through the ovens' rates with lines that bend at an oven (Bayesian model averaging).

A bent line has a knot at an inner oven. Above the knot, the activation energy is larger by a step:

    ln a = ln a₀ + (Ea/R)·(1/T_ref − 1/T) + Σ (step/R)·max(1/T_knot − 1/T, 0)

A positive step flattens the line towards service. It means that a second process, with a lower activation energy, takes
over in the cold. A negative step steepens the line. It is allowed only for a hottest oven that is starved of oxygen.

Each bend is weighted by its Bayes factor, under a half-normal prior on the step, and contributes its most probable
step. So rates that lie on a straight line give exactly that line.

In this module, a design matrix has a row for each oven and a column for each parameter: ln a₀, Ea, and then the steps.
A precision matrix is the inverse of the covariance of the ovens' log rates.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import log_normal_cdf
from agelife.fitting.evidence import posterior_weights
from agelife.fitting.oven_rates import OvenRates
from agelife.fitting.solver import regularised_inverse
from agelife.models.parameter_vectors import EA_INDEX
from agelife.models.rate_laws import RateLaw

# The priors: the odds of a bend against the straight line, and the size of a step. docs/auto.md says how they were
# chosen.
_FLATTENING_ODDS = 0.25
_STARVED_ODDS = 0.1
_STEP_SD_KJ_MOL = 60.0
# It is unsafe to miss a bend that shortens the life. So such a bend is tested against only this share of the error of
# the ovens' temperatures.
_FLATTENING_OVEN_SHARE = 0.5
# Oxygen starvation may explain a slow hot oven, but it is not measured. So it may raise the activation energy only by
# this share.
_MOST_STEEPENING = 0.15
# Where the rates scatter more than the stated oven error explains, the stated error counts as this many ovens.
_OVEN_ERROR_DOF = 4
_MOST_KNOTS_TRIED = 6

# The place of the first step in a law's parameter vector, and so among the columns of a design matrix.
_FIRST_STEP = 2

# The sign of a step.
_FLATTENING = 1.0
_STEEPENING = -1.0


@dataclass(frozen=True, eq=False)
class AveragedLaw:
    """The weighted mean of the straight Arrhenius line and the bent lines.

    Attributes
    ----------
    law : RateLaw
        The law, with a knot for each bend that has any weight.
    vector : array
        Its parameters: ln a₀, the activation energy below all knots, and the step at each knot, both in kJ/mol.
        With these, the law gives the ovens' log rates.
    covariance : array
        The covariance matrix of ``vector``.
    d_vector_d_log_rate : array
        The Jacobian of ``vector``, with a row for each parameter and a column for each oven's log rate.
    line_ea_kj_mol : float
        The activation energy of the straight line through all ovens.
    flattening_weight, starved_weight : float
        The total weight of the bends that flatten the line, and the weight of a hottest oven that lacks oxygen.
    oven_sd_k : float
        The standard deviation of the ovens' temperatures, in K. It is above the stated one if the rates scatter more.
    """

    law: RateLaw
    vector: Floats
    covariance: Floats
    d_vector_d_log_rate: Floats
    line_ea_kj_mol: float
    flattening_weight: float
    starved_weight: float
    oven_sd_k: float


class Bend(NamedTuple):
    """A step in the activation energy at one oven, fitted without a prior."""

    knot_c: float
    cool_ea_kj_mol: float  # The activation energy below the knot.
    step_kj_mol: float  # What is added to it above the knot.
    z: float  # The size of the step, in standard errors.


@dataclass(frozen=True)
class _Alternative:
    """One of the lines that are averaged."""

    knots: tuple[int, ...]  # The indices of the knots at which it bends. The straight line has none.
    prior_odds: float  # Against the straight line.
    sign: float  # The sign of its steps, or 0 for the straight line.

    @property
    def columns(self) -> list[int]:
        """The columns of the full design matrix that this line uses."""
        return _columns_with_steps_at(self.knots)


_STRAIGHT_LINE = _Alternative(knots=(), prior_odds=1.0, sign=0.0)


class _LineFit(NamedTuple):
    """The estimated parameters of a line, and their covariance matrix."""

    estimate: Floats
    covariance: Floats


def _columns_with_steps_at(knots: tuple[int, ...]) -> list[int]:
    """Return the columns of the full design matrix for ln a₀, Ea and the steps at the knots with these indices."""
    return [*range(_FIRST_STEP), *(_FIRST_STEP + knot for knot in knots)]


def _design_matrix(law: RateLaw, ovens_c: Floats) -> Floats:
    """Return the derivatives of ln a, with a row for each oven and a column for each parameter of a linear law."""
    _log_shift, gradient = law.evaluate(np.zeros(len(law.parameters)), ovens_c)
    return np.array(gradient).T


def _precision(rates: OvenRates, oven_sd_k: float) -> Floats:
    """Return the inverse covariance of the log rates, if each oven's temperature has an error of ``oven_sd_k``."""
    return regularised_inverse(rates.total_covariance(oven_sd_k))


def _fit_line(design: Floats, precision: Floats, log_rate: Floats) -> _LineFit:
    """Fit a line by generalised least squares, with a normal prior of mean 0 on each step.

    With the design matrix X, the precision W and the prior's precision P, the covariance is C = (XᵀWX + P)⁻¹ and the
    estimate is C·XᵀW·(log rates).
    """
    prior_precision = np.zeros(design.shape[1])
    prior_precision[_FIRST_STEP:] = 1 / _STEP_SD_KJ_MOL**2
    covariance = regularised_inverse(design.T @ precision @ design + np.diag(prior_precision))
    return _LineFit(covariance @ design.T @ precision @ log_rate, covariance)


def _fit_with_held_steps(design: Floats, precision: Floats, log_rate: Floats, steps: Floats) -> Floats:
    """Fit ln a₀ and Ea while the steps are held, and return the whole parameter vector."""
    without_steps = log_rate - design[:, _FIRST_STEP:] @ steps
    line = _fit_line(design[:, :_FIRST_STEP], precision, without_steps)
    return np.append(line.estimate, steps)


def _log_bayes_factor(design: Floats, precision: Floats, log_rate: Floats, sign: float) -> tuple[float, Floats]:
    """Return ln of the Bayes factor of a bent line against the straight one, and the bent line's most probable steps.

    Under a normal prior of standard deviation σ, the Savage–Dickey density ratio gives
    ln B = (sᵀC⁻¹s + ln det(C/σ²))/2, where s and C are the posterior mean and covariance of the steps. The prior is
    half-normal, since each step must have the sign ``sign``. That adds ln(2·Φ(sign·s/√C)) for each step.
    """
    fit = _fit_line(design, precision, log_rate)
    steps = fit.estimate[_FIRST_STEP:]
    covariance = fit.covariance[_FIRST_STEP:, _FIRST_STEP:]
    log_determinant = np.linalg.slogdet(covariance / _STEP_SD_KJ_MOL**2).logabsdet
    two_sided = (steps @ np.linalg.solve(covariance, steps) + log_determinant) / 2
    z_scores = sign * steps / np.sqrt(np.diag(covariance))
    sign_correction = sum(math.log(2) + log_normal_cdf(z) for z in z_scores)
    most_probable_steps = sign * np.maximum(sign * steps, 0)
    return two_sided + sign_correction, most_probable_steps


def strongest_bend(rates: OvenRates, oven_sd_k: float) -> Bend:
    """Return the bend whose step is the most standard errors from 0, by generalised least squares at each inner oven.

    ``rates`` needs three ovens or more. ``oven_sd_k`` is the standard deviation of an oven's temperature, in K. A
    flattening bend is judged against only a part of that error, because it is unsafe to miss one.
    """
    bends = []
    for knot_c in rates.temperature_c[1:-1].tolist():
        design = _design_matrix(RateLaw("arrhenius", knot_c, knots_c=(knot_c,)), rates.temperature_c)
        for sign, oven_error_share in ((_FLATTENING, _FLATTENING_OVEN_SHARE), (_STEEPENING, 1.0)):
            precision = _precision(rates, oven_error_share * oven_sd_k)
            covariance = regularised_inverse(design.T @ precision @ design)
            _log_a0, cool_ea_kj_mol, step_kj_mol = covariance @ design.T @ precision @ rates.log_rate
            z = max(sign * step_kj_mol, 0) / math.sqrt(covariance[_FIRST_STEP, _FIRST_STEP])
            bends.append(Bend(knot_c, cool_ea_kj_mol, step_kj_mol, z))
    return max(bends, key=lambda bend: bend.z)


def _candidate_knots_c(ovens_c: Floats) -> Floats:
    """Return the temperatures at which a line may bend: the inner ovens, or an even selection if there are many."""
    inner_c = ovens_c[1:-1]
    evenly_spaced = np.linspace(0, len(inner_c) - 1, min(len(inner_c), _MOST_KNOTS_TRIED))
    return np.asarray(inner_c[np.unique(evenly_spaced.round().astype(int))])


def _detectability(design: Floats, precision: Floats, log_rate: Floats) -> Floats:
    """Return how well the ovens could show a step at each knot, from about 0 to 1.

    It is (1 − posterior variance/prior variance)⁴ of the step, and does not depend on the measured rates.
    """
    variance_removed = []
    for knot in range(design.shape[1] - _FIRST_STEP):
        fit = _fit_line(design[:, _columns_with_steps_at((knot,))], precision, log_rate)
        variance_removed.append(1 - fit.covariance[_FIRST_STEP, _FIRST_STEP] / _STEP_SD_KJ_MOL**2)
    return np.asarray(np.clip(variance_removed, 1e-6, 1) ** 4)


def _bent_alternatives(detectability: Floats) -> list[_Alternative]:
    """List the lines that flatten at one or two knots, and the line that steepens at the last knot.

    The prior odds are in proportion to each knot's ``detectability``. A bend that the ovens could not show is thus no
    alternative here. The design life allows for it instead.
    """
    knots = range(len(detectability))
    knot_odds = _FLATTENING_ODDS * detectability / max(detectability.sum(), 1)
    alternatives = [
        _Alternative(chosen, knot_odds[list(chosen)].prod(), _FLATTENING)
        for chosen in (*combinations(knots, 1), *combinations(knots, 2))
    ]
    if knots:
        alternatives.append(_Alternative((knots[-1],), _STARVED_ODDS * detectability[-1], _STEEPENING))
    return alternatives


def _with_limited_steepening(bent: Floats, straight: Floats) -> Floats:
    """Move a bent line's parameters back towards the straight line's, if it raises Ea by more than is allowed."""
    allowed_kj_mol = _MOST_STEEPENING * abs(straight[EA_INDEX])
    change = bent - straight
    if change[EA_INDEX] <= allowed_kj_mol:
        return bent
    return np.asarray(straight + change * allowed_kj_mol / change[EA_INDEX])


def _inflated_oven_sd_k(oven_sd_k: float, residuals: Floats, precision: Floats) -> float:
    """Return the ovens' temperature error, raised by Birge's ratio if their log rates scatter more than it explains.

    ``residuals`` are those of the log rates about the averaged law. Only the part of χ² beyond chance counts, that is,
    beyond its mean and two standard deviations: ratio² = 1 + max(χ² − ν − 2·√(2ν), 0)/(ν₀ + ν). Here ν is the number of
    ovens minus 2, and ν₀ the degrees of freedom that the stated error is worth.
    """
    dof = len(residuals) - 2
    if not oven_sd_k or not dof:
        return oven_sd_k
    chi_square = float(residuals @ precision @ residuals)
    excess = chi_square - dof - 2 * math.sqrt(2 * dof)
    return oven_sd_k * math.sqrt(1 + max(excess, 0) / (_OVEN_ERROR_DOF + dof))


def _averaged_uncertainty(
    weighted_lines: list[tuple[float, _Alternative]], design: Floats, precision: Floats, log_rate: Floats
) -> tuple[Floats, Floats]:
    """Return the weighted means of the lines' covariance matrices, and of their Jacobians by the ovens' log rates.

    ``weighted_lines`` pairs each line with its weight. Both results have a row for each column of ``design``.
    """
    oven_count, parameter_count = design.shape
    covariance = np.zeros((parameter_count, parameter_count))
    jacobian = np.zeros((parameter_count, oven_count))
    for weight, line in weighted_lines:
        columns = line.columns
        weighted_covariance = weight * _fit_line(design[:, columns], precision, log_rate).covariance
        covariance[np.ix_(columns, columns)] += weighted_covariance
        jacobian[columns] += weighted_covariance @ design[:, columns].T @ precision
    return covariance, jacobian


def _weigh_bends(
    bends: list[_Alternative], straight: Floats, design: Floats, rates: OvenRates, oven_sd_k: float
) -> tuple[Floats, Floats]:
    """Return the posterior weights and the parameter vectors (one in each row) of the straight line and the ``bends``.

    ``straight`` is the straight line's parameter vector, which comes first in the results.
    """
    precision = _precision(rates, oven_sd_k)
    precision_of_test = {_FLATTENING: _precision(rates, oven_sd_k * _FLATTENING_OVEN_SHARE), _STEEPENING: precision}
    log_odds = [0.0]
    vectors = [straight]
    for bend in bends:
        log_factor, fitted_steps = _log_bayes_factor(
            design[:, bend.columns], precision_of_test[bend.sign], rates.log_rate, bend.sign
        )
        log_odds.append(math.log(bend.prior_odds) + log_factor)
        steps = np.zeros(len(straight) - _FIRST_STEP)
        steps[list(bend.knots)] = fitted_steps
        bent = _fit_with_held_steps(design, precision, rates.log_rate, steps)
        vectors.append(_with_limited_steepening(bent, straight))
    return posterior_weights(np.array(log_odds)), np.array(vectors)


def average_over_bends(rates: OvenRates, line: RateLaw, oven_sd_k: float) -> AveragedLaw:
    """Fit the straight line and the bent lines to the ovens' rates, and average them by their posterior probability.

    Parameters
    ----------
    rates : OvenRates
        The log rate of each oven, with their covariance.
    line : RateLaw
        The straight line, without knots.
    oven_sd_k : float
        The stated standard deviation of an oven's true temperature, in K.

    Returns
    -------
    AveragedLaw
        The averaged law. It has only the knots of the lines that got any weight.
    """
    log_rate = rates.log_rate
    knots_c = _candidate_knots_c(rates.temperature_c)
    design = _design_matrix(line.bent_at(knots_c), rates.temperature_c)
    precision = _precision(rates, oven_sd_k)

    straight = _fit_with_held_steps(design, precision, log_rate, steps=np.zeros(len(knots_c)))
    bends = _bent_alternatives(_detectability(design, precision, log_rate))
    weights, vectors = _weigh_bends(bends, straight, design, rates, oven_sd_k)
    vector = weights @ vectors

    alternatives = [_STRAIGHT_LINE, *bends]
    weighted_lines = [(weights[index], alternatives[index]) for index in np.flatnonzero(weights)]
    inflated_sd_k = _inflated_oven_sd_k(oven_sd_k, log_rate - design @ vector, precision)
    covariance, jacobian = _averaged_uncertainty(weighted_lines, design, _precision(rates, inflated_sd_k), log_rate)

    used_knots = sorted({knot for _weight, alternative in weighted_lines for knot in alternative.knots})
    used_columns = _columns_with_steps_at(tuple(used_knots))
    signs = np.array([alternative.sign for alternative in alternatives])
    return AveragedLaw(
        law=line.bent_at(knots_c[used_knots]),
        vector=vector[used_columns],
        covariance=covariance[np.ix_(used_columns, used_columns)],
        d_vector_d_log_rate=jacobian[used_columns],
        line_ea_kj_mol=float(straight[EA_INDEX]),
        flattening_weight=float(weights @ (signs == _FLATTENING)),
        starved_weight=float(weights @ (signs == _STEEPENING)),
        oven_sd_k=inflated_sd_k,
    )

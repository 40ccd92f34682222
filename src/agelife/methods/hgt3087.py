"""The method hgt3087: the procedure of the standard HG/T 3087-2001.

It follows the worked example of He, Li, Zhou and Liu (2013), doi 10.7643/issn.1672-9242.2013.03.021. The property
follows P = B·exp(−K·t^α), where P is a retention or 1 − compression set, and t is in days.

1. For a trial α, regress ln P on t^α in each oven. That gives the oven's K, B and correlation r. The B of the model is
   the mean of the ovens' B.
2. Regress W = lg K on Z = 1/T. Test the r of this line at the 1 % level, with p − 2 degrees of freedom for p ovens.
3. Of α = 0.01, 0.02 … 1.00, keep the one with the least I = Σ(P − B·exp(−K̂(T)·t^α))², where K̂ is from step 2.
4. For the lower bound, take W + t(0.95, p − 2)·S_W at the use temperature.
5. The life to a limit P₀ is (ln(B/P₀)/K)^(1/α).

As in the paper, unaged readings take no part. For a property that rises without a plateau, the exponent is +K·t^α.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.distributions import critical_r
from agelife.fitting.regression import regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.recipe import (
    Isotherms,
    RateModelInputs,
    Recipe,
    fit_law_to_shifts,
    oven_list,
    readings_by_oven,
    require_constant_ovens,
    require_enough_ovens,
    two_stage_model,
)
from agelife.methods.records import Isotherm, RateModel, Shift, Shifts, Statistics
from agelife.methods.settings import Settings
from agelife.series import Series
from agelife.translation import _

R_TEST_SIGNIFICANCE = 0.01
_TRIAL_ALPHAS = np.arange(1, 101) / 100


@dataclass(frozen=True)
class OvenLine(Isotherm):
    """The line ln P = ln B − K·t^α of one oven."""

    alpha: float
    k: float  # the rate constant, in 1/day^α
    b: float
    r: float  # the correlation of ln P with t^α, without its sign


def _fit_oven_lines(series: Series, scale: ExponentialScale, alpha: float) -> list[OvenLine]:
    """Regress ln P on t^α in each oven, by ordinary least squares (step 1)."""
    lines = []
    for oven in readings_by_oven(series):
        if np.ptp(oven.time_d) == 0:
            message = _("The {oven_c:g} °C oven has one aging time, and hgt3087 needs two. Use --method auto.")
            raise InputError(message.format(oven_c=oven.temperature_c))
        regression = regress(np.log(scale.to_p(oven.value)), oven.time_d**alpha)
        log_b, slope = regression.coefficients
        lines.append(OvenLine(oven.temperature_c, alpha=alpha, k=scale.sign * slope, b=np.exp(log_b), r=regression.r))
    return lines


def _sum_of_squares(series: Series, settings: Settings, scale: ExponentialScale, lines: list[OvenLine]) -> float:
    """Return I = Σ(P − B·exp(−K̂(T)·t^α))² for the lines of one trial α (step 3).

    B is the mean over the ovens, and K̂ comes from the regression of ln K on 1/T. I is infinite if an oven's K is not
    positive, since that K has no logarithm.
    """
    oven_k = np.array([line.k for line in lines])
    if (oven_k <= 0).any():
        return np.inf
    inverse_temperature = 1 / (np.array([line.temperature_c for line in lines]) + settings.kelvin_offset)
    intercept, slope = regress(np.log(oven_k), inverse_temperature).coefficients
    mean_b = np.mean([line.b for line in lines])
    alpha = lines[0].alpha
    oven_sums = []
    with np.errstate(over="ignore"):
        arrhenius_k = np.exp(intercept + slope * inverse_temperature)
        for k, oven in zip(arrhenius_k, readings_by_oven(series), strict=True):
            residuals = scale.to_p(oven.value) - mean_b * np.exp(scale.sign * k * oven.time_d**alpha)
            oven_sums.append(float((residuals**2).sum()))
    return sum(oven_sums)


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenLine]:
    """Return each oven's K, B and r, at the α of the settings or else at the trial α that fits best (steps 1 to 3)."""
    require_constant_ovens(series, settings)
    require_enough_ovens(series, settings)
    scale = ExponentialScale.of(series, settings)
    alphas = [settings.alpha] if settings.alpha else _TRIAL_ALPHAS
    trials = [_fit_oven_lines(series, scale, alpha) for alpha in alphas]
    lines = min(trials, key=lambda trial: _sum_of_squares(series, settings, scale, trial))
    not_aging_c = [line.temperature_c for line in lines if line.k <= 0]
    if not_aging_c:
        message = _("hgt3087 finds no aging at {ovens}. Leave that oven out, or use --method auto.")
        raise InputError(message.format(ovens=oven_list(not_aging_c)))
    return Isotherms(lines, scale.findings)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenLine]) -> Shifts:
    """Return the shift factors a = (K/K of the coolest oven)^(1/α), which are the ratios of rates on the time axis."""
    coolest = isotherms[0]
    return Shifts([Shift(line.temperature_c, (line.k / coolest.k) ** (1 / coolest.alpha)) for line in isotherms])


def _r_test_findings(r: float, r_critical: float) -> list[Finding]:
    """Warn if the Arrhenius line fails the r test: its correlation is below the critical value for the 1 % level."""
    if r < r_critical:
        message = _(
            "The Arrhenius line has r = {r:.4f}, below the {r_critical:.4f} that the r test requires at the 1 % level."
        ).format(r=r, r_critical=r_critical)
        return [codes.LINE_NOT_SIGNIFICANT("warning", message, _("Add ovens, or compare with the default method."))]
    return []


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenLine]) -> RateModel:
    """Fit the Arrhenius line, test its r, and return the model with the paper's bound (steps 2 and 4).

    The bound is W + t·S_W, where S_W = s·√(1 + 1/p + (Z − Z̄)²/Σ(Z_i − Z̄)²) and s is the residual standard deviation of
    the line. The paper does not print S_W, but this form gives its result. It is a prediction bound for one more oven,
    and so is wider than the confidence bound of the line.

    The line is fitted to ln a, which is (ln K)/α plus a constant. So the activation energy of K, which the paper
    gives, is α times that of the model.
    """
    coolest = evidence.isotherms[0]
    mean_b = float(np.mean([line.b for line in evidence.isotherms]))
    law_fit = fit_law_to_shifts(evidence.shifts, settings)
    _intercept, ea_kj_mol = law_fit.parameters
    r_critical = critical_r(R_TEST_SIGNIFICANCE, law_fit.dof)
    statistics: Statistics = {
        "alpha": coolest.alpha,
        "b": mean_b,
        "r_critical": r_critical,
        "ea_of_k_kj_mol": coolest.alpha * ea_kj_mol,
    }
    # Adding s² to the variance of the intercept gives the 1 under the root of S_W.
    for_one_more_oven = replace(law_fit, covariance=law_fit.covariance + np.diag([law_fit.variance, 0]))
    curve, curve_parameters = ExponentialScale.of(series, settings).curve(mean_b, coolest.k, coolest.alpha)
    model = two_stage_model(series, settings, curve, curve_parameters, for_one_more_oven, statistics)
    return RateModel(model, _r_test_findings(law_fit.r, r_critical))


RECIPE = Recipe(OvenLine, isotherms, shift_factors, rate_model)

"""The procedure of HG/T 3087-2001 as He, Li, Zhou and Liu (2013) give it, doi 10.7643/issn.1672-9242.2013.03.021.

P = B·exp(−K·t^α), with lg K a straight line in 1/T. Unaged readings take no part, as in the paper.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.errors import InputError
from agelife.findings import lives as codes
from agelife.fitting.distributions import critical_r
from agelife.fitting.regression import regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.recipe import Evidence, Isotherms, Recipe, law_through, ovens, require_ovens, two_stage_model
from agelife.methods.records import (
    Isotherm,
    RateModel,
    Shift,
    Shifts,
    Statistics,
)
from agelife.methods.settings import Settings
from agelife.series import Series

R_TEST_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class OvenLine(Isotherm):
    alpha: float
    k: float
    b: float
    r: float


def _oven_lines(series: Series, scale: ExponentialScale, alpha: float) -> list[OvenLine]:
    """Regress ln P on t^α in each oven."""
    lines = []
    for temperature_c, time_d, value in ovens(series):
        if np.ptp(time_d) == 0:
            raise InputError(
                f"The {temperature_c:g} °C oven has one aging time, and hgt3087 needs two. Use --method auto."
            )
        line = regress(np.log(scale.distance(value)), time_d**alpha)
        log_b, slope = line.coefficients
        lines.append(OvenLine(temperature_c, alpha, scale.sign * slope, np.exp(log_b), line.r))
    return lines


def _misfit(series: Series, settings: Settings, scale: ExponentialScale, lines: list[OvenLine]) -> float:
    """I = Σ(P − B·exp(−K̂(T)·t^α))², with the mean B and with K̂ from the Arrhenius line."""
    oven_c, oven_k, oven_b = np.array([(oven.temperature_c, oven.k, oven.b) for oven in lines]).T.copy()
    if (oven_k <= 0).any():
        return np.inf
    inverse_k = 1 / (oven_c + settings.kelvin_offset)
    intercept, slope = regress(np.log(oven_k), inverse_k).coefficients
    b, alpha = oven_b.mean(), lines[0].alpha
    with np.errstate(over="ignore"):
        return sum(
            float(((scale.distance(value) - b * np.exp(scale.sign * k * time_d**alpha)) ** 2).sum())
            for k, (_, time_d, value) in zip(np.exp(intercept + slope * inverse_k), ovens(series), strict=True)
        )


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenLine]:
    """The α of 0.01, 0.02 … 1.00 with the least misfit, and each oven's K, B and r at it."""
    require_ovens(series, settings)
    scale = ExponentialScale.of(series, settings)
    trials = [
        _oven_lines(series, scale, alpha) for alpha in ([settings.alpha] if settings.alpha else np.arange(1, 101) / 100)
    ]
    lines = min(trials, key=lambda trial: _misfit(series, settings, scale, trial))
    if still := [f"{oven.temperature_c:g} °C" for oven in lines if oven.k <= 0]:
        raise InputError(f"hgt3087 finds no aging at {', '.join(still)}. Leave that oven out, or use --method auto.")
    return Isotherms(lines, scale.findings)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenLine]) -> Shifts:
    """a = (K/K_ref)^(1/α), the ratio of rates on the time axis."""
    first = isotherms[0]
    return Shifts([Shift(oven.temperature_c, (oven.k / first.k) ** (1 / first.alpha)) for oven in isotherms])


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenLine]) -> RateModel:
    """The bound is W + t·S_W with W = lg K and S_W = s·√(1 + 1/p + (Z − Z̄)²/Σ(Z_i − Z̄)²), Z = 1/T."""
    isotherms = evidence.isotherms
    alpha, b = isotherms[0].alpha, float(np.mean([oven.b for oven in isotherms]))
    law = law_through(evidence.shifts, settings)
    # The 1 under the root: the bound is for one more oven, not for the line.
    covariance = law.covariance + np.diag([law.variance, 0])
    r_critical = critical_r(R_TEST_SIGNIFICANCE, law.dof)
    statistics: Statistics = {
        "alpha": alpha,
        "b": b,
        "r_critical": r_critical,
        "ea_of_k_kj_mol": alpha * law.parameters[1],
    }
    curve = ExponentialScale.of(series, settings).curve(b, isotherms[0].k, alpha)
    findings = []
    if law.r < r_critical:
        message = (
            f"The Arrhenius line has r = {law.r:.4f}, below the {r_critical:.4f} that the r test asks at the 1 % level."
        )
        findings.append(
            codes.LINE_NOT_SIGNIFICANT("warning", message, "Add ovens, or compare with the default method.")
        )
    return RateModel(
        two_stage_model(series, settings, *curve, replace(law, covariance=covariance), statistics), findings
    )


RECIPE = Recipe(OvenLine, isotherms, shift_factors, rate_model)

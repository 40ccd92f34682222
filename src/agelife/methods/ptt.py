"""The P–T–t model: lg|lg(P/B)| = B0 − B1/T + B2·lg t, fitted by ordinary regression.

It is the stretched exponential with shape B2. U = R·B1·ln 10 is B2 times the activation energy on the time axis.
"""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bounds import Linearised
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.regression import Regression, regress
from agelife.methods.exponential_scale import ExponentialScale
from agelife.methods.recipe import Evidence, Isotherms, Recipe, rate_law, require_ovens
from agelife.methods.records import (
    Isotherm,
    RateModel,
    Shift,
    Shifts,
    Statistics,
    temperatures_c,
)
from agelife.methods.settings import Settings
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series

F_TEST_SIGNIFICANCE = 0.01
LN10 = math.log(10)


@dataclass(frozen=True)
class _Points:
    """The aged readings on the right side of B."""

    temperature_c: Floats
    lg_time: Floats
    p: Floats
    y: Floats  # lg|lg(P/B)|


@dataclass(frozen=True)
class OvenLine(Isotherm):
    """``spread`` is Σ(lg t − its mean)², the line's weight in the pooled slope."""

    b: float
    intercept: float
    slope: float
    points: int
    mean_y: float
    mean_lg_time: float
    spread: float


def _points(series: Series, scale: ExponentialScale, b: float) -> _Points:
    aged = series.select(series.aged)
    p = scale.distance(aged.value)
    change = scale.sign * np.log10(p / b)
    keep = change > 0
    return _Points(aged.temperature_c[keep], np.log10(aged.time_d[keep]), p[keep], np.log10(change[keep]))


def _surface(points: _Points, settings: Settings, scale: ExponentialScale, b: float) -> tuple[Regression, float]:
    """The regression, and σ = √(Σ(P − P̂)²/(n − 3))."""
    x = -1 / (points.temperature_c + settings.kelvin_offset)
    fit = regress(points.y, x, points.lg_time)
    b0, b1, b2 = fit.coefficients
    with np.errstate(over="ignore"):
        fitted = b * 10 ** (scale.sign * 10 ** (b0 + b1 * x + b2 * points.lg_time))
        return fit, math.sqrt(((points.p - fitted) ** 2).sum() / fit.dof)


def _search_b(series: Series, settings: Settings, scale: ExponentialScale) -> float:
    """The B with the least σ. It stays beyond every reading, or dropping points would pass for a better fit."""
    from scipy.optimize import minimize_scalar

    p = scale.distance(series.value[series.aged])
    edge = float(p.min() if scale.sign > 0 else p.max())

    def b_at(log_gap: float) -> float:
        return edge * math.exp(-scale.sign * math.exp(log_gap))

    def sigma(log_gap: float) -> float:
        return _surface(_points(series, scale, b_at(log_gap)), settings, scale, b_at(log_gap))[1]

    grid = np.linspace(-9, 0, 37)
    best = grid[np.argmin([sigma(x) for x in grid])]
    return b_at(minimize_scalar(sigma, bounds=(best - 0.25, best + 0.25), method="bounded", options={"xatol": 1e-9}).x)


def _wrong_side(series: Series, scale: ExponentialScale, b: float) -> list[Finding]:
    wrong = series.aged & (scale.sign * (scale.distance(series.value) - b) <= 0)
    places = [f"{t:g} °C, {d:g} d" for t, d in zip(series.temperature_c[wrong][:8], series.time_d[wrong], strict=False)]
    message = (
        f"Readings that have not moved past B = {scale.value(b):.4g} have no place on this method's scale: "
        f"{'; '.join(places)}{' …' if wrong.sum() > 8 else ''}."
    )
    return [codes.POINTS_DROPPED("info", message, "A search for B keeps them.")] if places else []


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenLine]:
    """B, and each oven's own line of lg|lg(P/B)| on lg t."""
    require_ovens(series, settings)
    scale = ExponentialScale.of(series, settings)
    given = series.unaged if settings.b is None else settings.b
    if series.aged.sum() < 4:
        raise InputError("ptt needs at least four aged readings.")
    b = (
        _search_b(series, settings, scale)
        if given is None or isinstance(given, str)
        else float(scale.distance(np.array(given)))
    )
    if b <= 0:
        raise InputError(f"B = {given} has no logarithm on the ptt scale. Set b to search, or use --method auto.")
    points = _points(series, scale, b)
    if len(points.y) < 4 or len(set(points.temperature_c)) < 2:
        raise InputError(f"ptt needs four readings past B = {scale.value(b):.4g}, in two ovens at least.")
    lines = []
    for temperature_c in np.unique(points.temperature_c):
        y, x = (a[points.temperature_c == temperature_c] for a in (points.y, points.lg_time))
        intercept, slope = regress(y, x).coefficients if np.ptp(x) else (math.nan, math.nan)
        spread = float(((x - x.mean()) ** 2).sum())
        lines.append(OvenLine(temperature_c, b, intercept, slope, len(y), y.mean(), x.mean(), spread))
    return Isotherms(lines, scale.findings + _wrong_side(series, scale, b))


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenLine]) -> Shifts:
    """The distance along lg t between parallel lines of the pooled slope."""
    sloped = [oven for oven in isotherms if oven.spread]
    slope = sum(oven.slope * oven.spread for oven in sloped) / sum(oven.spread for oven in sloped) if sloped else 0
    if slope < 0.01:
        raise InputError("ptt finds no change with time in the ovens.")
    lg_shift = [oven.mean_y / slope - oven.mean_lg_time for oven in isotherms]
    return Shifts(
        [Shift(oven.temperature_c, 10 ** (lg_a - lg_shift[0])) for oven, lg_a in zip(isotherms, lg_shift, strict=True)]
    )


def rate_model(series: Series, settings: Settings, evidence: Evidence[OvenLine]) -> RateModel:
    scale, b = ExponentialScale.of(series, settings), evidence.isotherms[0].b
    fit, sigma = _surface(_points(series, scale, b), settings, scale, b)
    b0, b1, b2 = map(float, fit.coefficients)
    if b2 < 0.01:
        raise InputError("ptt finds no change with time in the ovens.")
    law = rate_law(settings, evidence.shifts[0].temperature_c)
    ref_k, r_kj = law.reference_c + law.kelvin_offset, law.gas_constant / 1000
    curve, parameters = scale.curve(b, LN10 * 10 ** (b0 - b1 / ref_k), b2)
    vector = np.array([*parameters, 0, LN10 * r_kj * b1 / b2])
    # The derivatives of ln τ, shape and Ea by B0, B1 and B2 carry the regression's covariance over.
    carry = np.zeros((len(vector), 3))
    carry[1], carry[2] = np.array([-LN10, LN10 / ref_k, -vector[1]]) / b2, (0, 0, 1)
    carry[-1] = np.array([0, LN10 * r_kj, -vector[-1]]) / b2
    f = fit.r**2 / 2 / max((1 - fit.r**2) / fit.dof, 1e-300)
    p = f_test_p_value(f, 2, fit.dof)
    statistics: Statistics = {"b": scale.value(b), "b0": b0, "b1": b1, "b2": b2, "f": f, "f_test_p": p}
    statistics |= {"sigma": sigma, "u_kj_mol": LN10 * r_kj * b1}
    findings = []
    if p >= F_TEST_SIGNIFICANCE:
        message = f"The regression fails its F test at the 1 % level: F = {f:.3g}, p = {p:.2g}."
        findings.append(
            codes.LINE_NOT_SIGNIFICANT("warning", message, "Do not extrapolate it. Compare with the default method.")
        )
    uncertainty = Linearised(vector, carry @ fit.covariance @ carry.T, fit.dof)
    scope = Scope.of(series, temperatures_c(evidence.shifts))
    return RateModel(FittedModel(settings.method, curve, law, vector, scope, uncertainty, statistics), findings)


RECIPE = Recipe(OvenLine, isotherms, shift_factors, rate_model)

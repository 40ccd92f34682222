"""The method ptt: the P–T–t (property, temperature, time) model, lg|lg(P/B)| = B0 − B1/T + B2·lg t.

It follows a published re-analysis of the oven and shelf aging that Schoch and co-workers measured. P is the property,
B is its value at time 0, and t is in days.

1. Take B as the unaged value, or search for it. Leave out the readings that have not moved past B.
2. Find B0, B1 and B2 by ordinary least squares, and test the regression with an F test.
3. Report the scatter σ = √(Σ(P − P̂)²/(n − 3)) of the n readings about their fitted values P̂, and U = ln 10·R·B1.

The model is a stretched exponential with the shape B2. So U is B2 times the activation energy on the time axis.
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
from agelife.methods.recipe import (
    Isotherms,
    RateModelInputs,
    Recipe,
    chosen_rate_law,
    require_constant_ovens,
    require_enough_ovens,
)
from agelife.methods.records import Isotherm, RateModel, Shift, Shifts, Statistics, oven_temperatures_c
from agelife.methods.settings import Settings
from agelife.models.curves import Curve
from agelife.models.rate_laws import RateLaw
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.translation import _

F_TEST_SIGNIFICANCE = 0.01
LN10 = math.log(10)
_PREDICTORS = 2  # 1/T and lg t
_FEWEST_READINGS = 4  # one more than the three coefficients
_LEAST_TIME_SLOPE = 0.01  # a smaller B2 counts as no change with time
_MOST_READINGS_NAMED = 8
# The values of ln|ln(B/P)| at which the search for B starts, where P is the reading that has aged least.
_LOG_GAPS = np.linspace(-9, 0, 37)
_LOG_GAP_STEP = 0.25


@dataclass(frozen=True)
class _Points:
    """The aged readings that have moved past B, as the points of the regression."""

    temperature_c: Floats
    lg_time: Floats
    p: Floats  # P of the equation
    y: Floats  # lg|lg(P/B)|


@dataclass(frozen=True)
class OvenLogLine(Isotherm):
    """The line y = intercept + slope·lg t of one oven, where y = lg|lg(P/B)|."""

    b: float  # B, which is the same for every oven
    intercept: float  # NaN if the oven has one aging time, as is the slope
    slope: float
    points: int  # the number of readings on the line
    mean_y: float
    mean_lg_time: float
    spread: float  # Σ(lg t − its mean)², which is the weight of this line in the pooled slope


def _points_past_b(series: Series, scale: ExponentialScale, b: float) -> _Points:
    """Return the aged readings that have moved past B in the direction of aging.

    ``scale`` converts a reading to P, and its ``sign`` is +1 if P grows with age and −1 if it shrinks.
    """
    aged = series.select(series.aged)
    p = scale.to_p(aged.value)
    lg_change = scale.sign * np.log10(p / b)
    is_past_b = lg_change > 0
    return _Points(
        temperature_c=aged.temperature_c[is_past_b],
        lg_time=np.log10(aged.time_d[is_past_b]),
        p=p[is_past_b],
        y=np.log10(lg_change[is_past_b]),
    )


def _fit_equation(series: Series, settings: Settings, scale: ExponentialScale, b: float) -> tuple[Regression, float]:
    """Fit lg|lg(P/B)| = B0 − B1/T + B2·lg t by ordinary least squares, for a given B.

    Return the regression, whose coefficients are B0, B1 and B2, and the scatter σ = √(Σ(P − P̂)²/(n − 3)).
    """
    points = _points_past_b(series, scale, b)
    minus_inverse_temperature = -1 / (points.temperature_c + settings.kelvin_offset)
    regression = regress(points.y, minus_inverse_temperature, points.lg_time)
    b0, b1, b2 = regression.coefficients
    with np.errstate(over="ignore"):
        fitted_y = b0 + b1 * minus_inverse_temperature + b2 * points.lg_time
        fitted_p = b * 10 ** (scale.sign * 10**fitted_y)
        sigma = math.sqrt(((points.p - fitted_p) ** 2).sum() / regression.dof)
    return regression, sigma


def _search_for_b(series: Series, settings: Settings, scale: ExponentialScale) -> float:
    """Return the B that gives the least scatter σ, from a grid search that Brent's method refines.

    B stays on the unaged side of every reading. Otherwise leaving readings out would look like a better fit.
    """
    # SciPy is slow to import, and most fits do not need it.
    from scipy.optimize import minimize_scalar

    p = scale.to_p(series.value[series.aged])
    least_aged_p = float(p.min() if scale.sign > 0 else p.max())

    def b_at(log_gap: float) -> float:
        """Return the B on the unaged side of all readings for which ln|ln(B/least aged P)| is ``log_gap``."""
        return least_aged_p * math.exp(-scale.sign * math.exp(log_gap))

    def sigma_at(log_gap: float) -> float:
        """Return the scatter σ of the fit with the B at this gap from the readings."""
        _regression, sigma = _fit_equation(series, settings, scale, b_at(log_gap))
        return sigma

    best_on_grid = _LOG_GAPS[np.argmin([sigma_at(log_gap) for log_gap in _LOG_GAPS])]
    search_range = (best_on_grid - _LOG_GAP_STEP, best_on_grid + _LOG_GAP_STEP)
    return b_at(minimize_scalar(sigma_at, bounds=search_range, method="bounded", options={"xatol": 1e-9}).x)


def _choose_b(series: Series, settings: Settings, scale: ExponentialScale) -> float:
    """Return B on the scale of P: that of the settings, or else the unaged value, or else the result of a search."""
    stated = series.unaged if settings.b is None else settings.b
    if stated is None or isinstance(stated, str):
        return _search_for_b(series, settings, scale)
    b = float(scale.to_p(np.array(stated)))
    if b <= 0:
        message = _("B = {b} has no logarithm on the ptt scale. Set b to search, or use --method auto.")
        raise InputError(message.format(b=stated))
    return b


def _dropped_reading_findings(series: Series, scale: ExponentialScale, b: float) -> list[Finding]:
    """Name the aged readings that are left out because they have not moved past B, if there are any."""
    is_dropped = series.aged & (scale.sign * (scale.to_p(series.value) - b) <= 0)
    if not is_dropped.any():
        return []
    ovens_c = series.temperature_c[is_dropped][:_MOST_READINGS_NAMED]
    times_d = series.time_d[is_dropped][:_MOST_READINGS_NAMED]
    readings = "; ".join(f"{oven_c:g} °C, {time_d:g} d" for oven_c, time_d in zip(ovens_c, times_d, strict=True))
    if is_dropped.sum() > _MOST_READINGS_NAMED:
        readings += " …"
    message = _("This method cannot use readings that have not moved past B = {b:.4g}, and leaves out: {readings}.")
    advice = _("Set b to search to keep them.")
    return [codes.POINTS_DROPPED("info", message.format(b=scale.to_value(b), readings=readings), advice)]


def _fit_oven_line(points: _Points, oven_c: float, b: float) -> OvenLogLine:
    """Regress lg|lg(P/B)| on lg t for the points of one oven, by ordinary least squares."""
    in_oven = points.temperature_c == oven_c
    y = points.y[in_oven]
    lg_time = points.lg_time[in_oven]
    if np.ptp(lg_time):
        intercept, slope = regress(y, lg_time).coefficients
    else:
        intercept = slope = math.nan
    return OvenLogLine(
        temperature_c=oven_c,
        b=b,
        intercept=intercept,
        slope=slope,
        points=len(y),
        mean_y=y.mean(),
        mean_lg_time=lg_time.mean(),
        spread=float(((lg_time - lg_time.mean()) ** 2).sum()),
    )


def isotherms(series: Series, settings: Settings) -> Isotherms[OvenLogLine]:
    """Choose B, and fit a line of lg|lg(P/B)| on lg t to each oven alone."""
    require_constant_ovens(series, settings)
    require_enough_ovens(series, settings)
    scale = ExponentialScale.of(series, settings)
    if series.aged.sum() < _FEWEST_READINGS:
        raise InputError(_("ptt needs at least four aged readings."))
    b = _choose_b(series, settings, scale)
    points = _points_past_b(series, scale, b)
    ovens_c = np.unique(points.temperature_c)
    if len(points.y) < _FEWEST_READINGS or len(ovens_c) < 2:
        message = _("ptt needs four readings past B = {b:.4g}, in two ovens at least.")
        raise InputError(message.format(b=scale.to_value(b)))
    lines = [_fit_oven_line(points, oven_c, b) for oven_c in ovens_c]
    return Isotherms(lines, scale.findings + _dropped_reading_findings(series, scale, b))


def _require_change_with_time(time_slope: float) -> None:
    """Raise an InputError if the slope of lg|lg(P/B)| on lg t is negative or about 0."""
    if time_slope < _LEAST_TIME_SLOPE:
        raise InputError(_("ptt finds no change with time in the ovens."))


def _pooled_slope(lines: list[OvenLogLine]) -> float:
    """Return the least-squares slope of parallel lines through the ovens, or 0 if no oven has two aging times.

    It is the mean of the ovens' slopes, each weighted by its ``spread``, Σ(lg t − its mean)².
    """
    sloped = [line for line in lines if line.spread]
    if not sloped:
        return 0.0
    return sum(line.slope * line.spread for line in sloped) / sum(line.spread for line in sloped)


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenLogLine]) -> Shifts:
    """Return the shift factors a, where lg a is the distance along lg t between parallel lines through the ovens.

    They are for the report only. The model comes from one regression on all readings.
    """
    slope = _pooled_slope(isotherms)
    _require_change_with_time(slope)
    # Each is −lg of the time at which the oven's parallel line reaches y = 0.
    lg_rates = [line.mean_y / slope - line.mean_lg_time for line in isotherms]
    shifts = [
        Shift(line.temperature_c, 10 ** (lg_rate - lg_rates[0]))
        for line, lg_rate in zip(isotherms, lg_rates, strict=True)
    ]
    return Shifts(shifts)


def _as_curve_and_law(
    regression: Regression, b: float, scale: ExponentialScale, law: RateLaw
) -> tuple[Curve, Floats, Floats]:
    """Convert B0, B1 and B2 to the parameters of a stretched exponential and of the Arrhenius law.

    In the reference oven P = B·exp(∓K·t^B2), with K = ln 10·10^(B0 − B1/T_ref). So the shape is B2, the time scale is
    τ = K^(−1/B2), and the activation energy is Ea = ln 10·R·B1/B2.

    Returns
    -------
    curve
        The stretched exponential.
    vector
        The curve's parameters, and then the law's.
    covariance
        The covariance matrix of ``vector``, from that of the regression by the delta method. B is taken as exact.
    """
    b0, b1, b2 = map(float, regression.coefficients)
    reference_k = law.reference_c + law.kelvin_offset
    gas_constant_kj = law.gas_constant / 1000
    curve, curve_parameters = scale.curve(b, k=LN10 * 10 ** (b0 - b1 / reference_k), alpha=b2)
    log_tau = curve_parameters[curve.parameters.index("log_tau")]
    ea_kj_mol = LN10 * gas_constant_kj * b1 / b2
    vector = np.array([*curve_parameters, 0, ea_kj_mol])  # ln a is 0 in the reference oven

    # The Jacobian has a row for each parameter, and a column for each of B0, B1 and B2.
    names = curve.parameters + law.parameters
    jacobian = np.zeros((len(vector), 3))
    jacobian[names.index("log_tau")] = np.array([-LN10, LN10 / reference_k, -log_tau]) / b2
    jacobian[names.index("shape")] = (0, 0, 1)
    jacobian[names.index("ea_kj_mol")] = np.array([0, LN10 * gas_constant_kj, -ea_kj_mol]) / b2
    return curve, vector, jacobian @ regression.covariance @ jacobian.T


def _f_test(regression: Regression) -> tuple[float, float]:
    """Return F = (r²/2)/((1 − r²)/(n − 3)) and its p value, which test whether temperature and time matter at all."""
    explained = regression.r**2 / _PREDICTORS
    unexplained = max((1 - regression.r**2) / regression.dof, 1e-300)  # above 0 even for a perfect fit
    f_ratio = explained / unexplained
    return f_ratio, f_test_p_value(f_ratio, _PREDICTORS, regression.dof)


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenLogLine]) -> RateModel:
    """Fit the P–T–t equation to the readings of all ovens, and return it as a model with its F test."""
    scale = ExponentialScale.of(series, settings)
    b = evidence.isotherms[0].b
    regression, sigma = _fit_equation(series, settings, scale, b)
    b0, b1, b2 = map(float, regression.coefficients)
    _require_change_with_time(b2)
    law = chosen_rate_law(settings, evidence.shifts[0].temperature_c)
    curve, vector, covariance = _as_curve_and_law(regression, b, scale, law)
    f_ratio, p_value = _f_test(regression)
    statistics: Statistics = {
        "b": scale.to_value(b),
        "b0": b0,
        "b1": b1,
        "b2": b2,
        "f": f_ratio,
        "f_test_p": p_value,
        "sigma": sigma,
        "u_kj_mol": LN10 * (law.gas_constant / 1000) * b1,
    }
    model = FittedModel(
        method=settings.method,
        curve=curve,
        law=law,
        vector=vector,
        scope=Scope.of(series, oven_temperatures_c(evidence.shifts)),
        uncertainty=Linearised(vector, covariance, regression.dof),
        statistics=statistics,
    )
    findings = []
    if p_value >= F_TEST_SIGNIFICANCE:
        message = _("The regression fails its F test at the 1 % level: F = {f_ratio:.3g}, p = {p_value:.2g}.")
        advice = _("Do not extrapolate it. Compare with the default method.")
        findings.append(codes.LINE_NOT_SIGNIFICANT("warning", message.format(f_ratio=f_ratio, p_value=p_value), advice))
    return RateModel(model, findings)


RECIPE = Recipe(OvenLogLine, isotherms, shift_factors, rate_model)

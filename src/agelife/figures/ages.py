"""Where readings lie on a figure's time axis, and how fast each oven aged its specimens."""

from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.series import Series

# The shift factor a of each oven, by its temperature in °C.
ShiftFactors = dict[float, float]

# The values of ln(an oven's rate / the rate that the law gives it) that ``oven_rates_on_curve`` tries.
_LOG_RATIOS = np.linspace(-3, 3, 601)


class OvenRate(NamedTuple):
    """How much faster an oven ages than the reference oven, with the ends of its error bar."""

    temperature_c: float
    shift_factor: float
    lower: float
    upper: float


def law_shift_factors(series: Series, model: FittedModel) -> ShiftFactors:
    """Return the shift factor that the fitted rate law gives each oven."""
    log_factors = np.clip(model.log_rate(Duty.constant(series.ovens_c)), -100, 100)
    return dict(zip(series.ovens_c.tolist(), np.exp(log_factors).tolist(), strict=True))


def equivalent_age_d(series: Series, shift_factors: ShiftFactors) -> Floats:
    """Return each reading's equivalent age ξ = Σ a·t in days. In a step-stress test the sum is over the steps."""
    age_d = np.zeros(len(series.time_d))
    for oven_c, factor in shift_factors.items():
        in_oven = series.aged & (series.temperature_c == oven_c)
        age_d[in_oven] = factor * series.time_d[in_oven]
    for number, (oven_c, length_d) in enumerate(series.steps, start=1):
        age_d[series.step > number] += shift_factors[oven_c] * length_d
    return age_d


def elapsed_time_d(series: Series) -> Floats:
    """Return each reading's time since the test began, in days. ``Series.time_d`` starts again at each step."""
    return equivalent_age_d(series, dict.fromkeys(series.ovens_c.tolist(), 1.0))


def curve_value(model: FittedModel, age_d: Floats) -> Floats:
    """Return the master curve at these equivalent ages. It is NaN where a free-form curve has ended."""
    log_age = np.log(np.maximum(age_d, 1e-300))
    curve_parameters, _law_parameters = model.split(model.vector)
    value = model.curve.evaluate(curve_parameters, log_age)[0]
    return np.where(model.is_beyond_readings(log_age), np.nan, value)


def oven_rates_on_curve(series: Series, model: FittedModel) -> list[OvenRate]:
    """Return the shift factor that puts each oven's readings on the master curve, by least squares.

    A fitted model does not keep the factors that its method measured, so ``Model.plot`` shows these. The error bar
    covers the factors whose sum of squares is within 4σ² of the least, which is about two standard errors. An oven
    whose readings fix no factor is left out.
    """
    by_law = law_shift_factors(series, model)
    rates = []
    for oven_c, law_factor in by_law.items():
        in_oven = series.select(series.aged & (series.temperature_c == oven_c))
        # The equivalent age is linear in the oven's factor. Other ovens add to it only in a step-stress test.
        from_other_ovens_d = equivalent_age_d(in_oven, by_law | {oven_c: 0.0})
        per_factor_d = equivalent_age_d(in_oven, by_law | {oven_c: 1.0}) - from_other_ovens_d
        factors = law_factor * np.exp(_LOG_RATIOS)
        squares = np.array([_sum_of_squares(in_oven, model, from_other_ovens_d + a * per_factor_d) for a in factors])
        best = int(np.argmin(squares))
        if 0 < best < len(factors) - 1:
            variance = squares[best] / max(len(in_oven.value) - 1, 1)
            plausible = factors[squares <= squares[best] + 4 * variance]
            rates.append(OvenRate(oven_c, factors[best], plausible.min(), plausible.max()))
    return rates


def _sum_of_squares(series: Series, model: FittedModel, age_d: Floats) -> float:
    """Return the sum of the squared residuals of readings at these equivalent ages.

    A censored reading has no residual while the curve is on the side of its true value. A free-form curve is continued
    beyond its end.
    """
    curve_parameters, _law_parameters = model.split(model.vector)
    residual = series.value - model.curve.evaluate(curve_parameters, np.log(age_d))[0]
    if series.censored is not None:
        residual = np.where(series.censored * residual < 0, 0.0, residual)
    return float(np.nan_to_num(np.sum(residual**2), nan=np.inf))

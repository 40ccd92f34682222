"""Where readings lie on a figure's time axis."""

import numpy as np

from agelife.arrays import Floats
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.series import Series

# The shift factor a of each oven, by its temperature in °C.
ShiftFactors = dict[float, float]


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
    curve_parameters = model.curve_parameters
    value = model.curve.evaluate(curve_parameters, log_age)[0]
    return np.where(model.is_beyond_readings(log_age), np.nan, value)

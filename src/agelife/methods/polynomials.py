"""A polynomial in time through the readings of one oven, as the methods endpoint and single_point fit it."""

import math

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.regression import Regression, regress
from agelife.methods.records import parameters_by_name
from agelife.models.curves import CURVES

POLYNOMIAL = CURVES["polynomial"]
HIGHEST_DEGREE = 3


def fit_polynomial(time_d: Floats, value: Floats, degree: int) -> Regression:
    """Fit value = start + c1·u + c2·u² + … by ordinary least squares, where u is the time over the longest time."""
    scaled_time = time_d / time_d.max()
    return regress(value, *[scaled_time**power for power in range(1, degree + 1)])


def polynomial_parameters(regression: Regression, longest_d: float) -> dict[str, float]:
    """Return the result of ``fit_polynomial`` as the parameters of the polynomial curve, which is always a cubic.

    The curve's time scale τ is the longest aging time, and the coefficients above the fitted degree are 0.
    """
    degree = len(regression.coefficients) - 1
    start, *coefficients = np.pad(regression.coefficients, (0, HIGHEST_DEGREE - degree))
    return parameters_by_name(POLYNOMIAL, [start, math.log(longest_d), *coefficients])

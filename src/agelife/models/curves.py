"""Aging curves: the property y as a function of the equivalent age ξ, which is the age at the reference temperature.

Ages are passed as ``log_age`` = ln(ξ / 1 d). Every curve has the parameters ``start``, its value at age 0, and
``log_tau`` = ln(τ / 1 d), where τ is its time scale. ``Curve`` describes the two calls that every curve answers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from agelife.arrays import Floats
from agelife.models.parameter_vectors import parameter_columns
from agelife.models.spline import MonotoneSpline
from agelife.translation import N_, _

# This stands for ln 0. It is finite so that the derivatives at unaged points come out as 0, and not as NaN.
UNAGED_LOG_AGE = -1e5
# A root of a polynomial, or its imaginary part, counts as 0 below this size.
_ROOT_TOLERANCE = 1e-12


def log_days(time_d: Floats) -> Floats:
    """Return ln(t / 1 d), with the large negative number ``UNAGED_LOG_AGE`` where the time is 0."""
    return np.log(time_d, out=np.full(time_d.shape, UNAGED_LOG_AGE), where=time_d > 0)


def _capped_exp(exponent: Floats) -> Floats:
    """Return exp(exponent), but no more than exp(200), so that a fit's trial step cannot overflow."""
    return np.exp(np.minimum(exponent, 200.0))


class Curve(Protocol):
    """What every aging curve offers."""

    @property
    def name(self) -> str:
        """The curve's name in settings and results."""

    @property
    def equation(self) -> str:
        """The equation as the report prints it."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order in which a parameter vector holds them."""

    def evaluate(self, vector: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """Return the property and its derivatives at the given ages.

        Parameters
        ----------
        vector : array (..., parameters)
            The values of the curve's parameters.
        log_age : array (..., points)
            ln(ξ / 1 d), where ξ is the equivalent age.

        Returns
        -------
        value : array (..., points)
            The property y, in the table's units.
        gradient : list of arrays (..., points)
            The derivative of y by each parameter.
        d_value_d_log_age : array (..., points)
            The derivative of y by ln ξ.
        """

    def log_age_at(self, vector: Floats, value: Floats) -> Floats:
        """Return the age at which the curve first takes each value.

        Parameters
        ----------
        vector : array (..., parameters)
            The values of the curve's parameters.
        value : array (..., points)
            The property, in the table's units.

        Returns
        -------
        array (..., points)
            ln(ξ / 1 d). It is −∞ if the curve starts beyond the value, and +∞ if the curve never gets there.
        """


@dataclass(frozen=True)
class Progress:
    """A curve y = start + (end − start)·F(z), with z = shape·ln(ξ/τ), where the progress F rises from 0.

    Attributes
    ----------
    name : str
        The curve's name in settings and results.
    equation_template : str
        The equation before it is translated. It may have the placeholder ``{tail}``.
    progress : function
        Takes z, and returns F(z) and dF/dz.
    inverse : function
        Takes F, and returns z.
    ceiling : float
        The value that F approaches. It is 1 for a curve that levels off at ``end``, and infinite for any other.
    parameters : tuple of str
        The names of the parameters.
    tail : float
        Which member of a family of curves this is: κ of Burr's family, or q of the log-gamma family.
    """

    name: str
    equation_template: str
    progress: Callable[[Floats], tuple[Floats, Floats]]
    inverse: Callable[[Floats], Floats]
    ceiling: float = np.inf
    parameters: tuple[str, ...] = ("start", "log_tau", "shape", "end")
    tail: float = 0.0

    @property
    def equation(self) -> str:
        """The equation as the report prints it."""
        return _(self.equation_template).format(tail=self.tail)

    def evaluate(self, vector: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """Return y at each ln ξ, the derivative of y by each parameter, and the derivative of y by ln ξ."""
        start, log_tau, shape, end = parameter_columns(vector)
        log_scaled_age = log_age - log_tau
        progress, d_progress_d_z = self.progress(shape * log_scaled_age)
        full_change = end - start
        d_value_d_z = full_change * d_progress_d_z
        d_value_d_log_age = d_value_d_z * shape
        gradient = [1 - progress, -d_value_d_log_age, d_value_d_z * log_scaled_age, progress]
        return start + full_change * progress, gradient, d_value_d_log_age

    def log_age_at(self, vector: Floats, value: Floats) -> Floats:
        """Return the ln ξ at which y takes each value: −∞ at or before the start, and +∞ at or beyond a plateau."""
        start, log_tau, shape, end = parameter_columns(vector)
        with np.errstate(all="ignore"):
            progress = (value - start) / (end - start)
            log_age = log_tau + self.inverse(progress) / shape
        log_age = np.where(progress >= self.ceiling, np.inf, log_age)
        return np.where(progress <= 0, -np.inf, log_age)


class Growth:
    """The stretched exponential of a property that rises from a positive value without a plateau."""

    name = "stretched_growth"
    equation = "y = start·exp((ξ/τ)^shape)"
    parameters = ("start", "log_tau", "shape")

    def evaluate(self, vector: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """Return y = start·exp((ξ/τ)^shape), its derivative by each parameter, and its derivative by ln ξ."""
        start, log_tau, shape = parameter_columns(vector)
        log_scaled_age = log_age - log_tau
        exponent = _capped_exp(shape * log_scaled_age)
        growth_factor = _capped_exp(exponent)
        value = start * growth_factor
        d_value_d_log_exponent = value * exponent
        d_value_d_log_age = d_value_d_log_exponent * shape
        gradient = [growth_factor, -d_value_d_log_age, d_value_d_log_exponent * log_scaled_age]
        return value, gradient, d_value_d_log_age

    def log_age_at(self, vector: Floats, value: Floats) -> Floats:
        """Return the ln ξ at which y takes each value, and −∞ for a value that is not above the start."""
        start, log_tau, shape = parameter_columns(vector)
        with np.errstate(all="ignore"):
            log_age = log_tau + np.log(np.log(value / start)) / shape
            return np.where(value > start, log_age, -np.inf)


class Polynomial:
    """A polynomial of degree 3 at most in u = ξ/τ. τ only scales the age, and is never fitted."""

    name = "polynomial"
    equation = "y = start + c1·(ξ/τ) + c2·(ξ/τ)² + c3·(ξ/τ)³"
    parameters = ("start", "log_tau", "c1", "c2", "c3")

    def evaluate(self, vector: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """Return y = start + c1·u + c2·u² + c3·u³, its derivative by each parameter, and its derivative by ln ξ."""
        start, log_tau, c1, c2, c3 = parameter_columns(vector)
        u = _capped_exp(log_age - log_tau)
        value = start + u * (c1 + u * (c2 + c3 * u))
        d_value_d_log_age = u * (c1 + u * (2 * c2 + 3 * c3 * u))
        gradient = [np.ones_like(u), -d_value_d_log_age, u, u**2, u**3]
        return value, gradient, d_value_d_log_age

    def log_age_at(self, vector: Floats, value: Floats) -> Floats:
        """Return the ln ξ at which y first takes each value: −∞ for the start itself, and +∞ if y never takes it.

        With v = τ/ξ the equation is (start − value)·v³ + c1·v² + c2·v + c3 = 0. It stays a cubic where c3 or c2 is 0,
        so the eigenvalues of one companion matrix give the roots for every degree. The largest v is the earliest age.
        """
        start, log_tau, *coefficients = parameter_columns(vector)
        gap = start - value
        is_start = gap == 0
        leading_coefficient = np.where(is_start, 1, gap)

        companion = np.zeros((*gap.shape, 3, 3))
        companion[..., 1, 0] = 1
        companion[..., 2, 1] = 1
        for column, coefficient in enumerate(coefficients):
            companion[..., 0, column] = -coefficient / leading_coefficient
        roots = np.linalg.eigvals(np.nan_to_num(companion))

        is_real = np.abs(roots.imag) < _ROOT_TOLERANCE
        largest_root = np.where(is_real, roots.real, 0).max(axis=-1)
        with np.errstate(all="ignore"):
            log_age = np.where(largest_root > _ROOT_TOLERANCE, log_tau - np.log(largest_root), np.inf)
        return np.where(is_start, -np.inf, log_age)


# The progress functions F(z) and their inverses. In each of them e^z is (ξ/τ)^shape.


def _weibull(z: Floats) -> tuple[Floats, Floats]:
    """Return the progress of the stretched exponential, F = 1 − exp(−e^z), and dF/dz."""
    exp_z = _capped_exp(z)
    remaining = np.exp(-exp_z)
    return 1 - remaining, exp_z * remaining


def _weibull_inverse(progress: Floats) -> Floats:
    """Return the z at which 1 − exp(−e^z) equals ``progress``."""
    return np.log(-np.log1p(-progress))


def _logistic(z: Floats) -> tuple[Floats, Floats]:
    """Return the progress of the logistic curve, F = 1 − 1/(1 + e^z), and dF/dz."""
    remaining = 1 / (1 + _capped_exp(z))
    progress = 1 - remaining
    return progress, remaining * progress


def _logistic_inverse(progress: Floats) -> Floats:
    """Return the z at which 1 − 1/(1 + e^z) equals ``progress``."""
    return np.log(progress / (1 - progress))


def _power(z: Floats) -> tuple[Floats, Floats]:
    """Return the progress of the power law, F = e^z, and dF/dz, which is the same."""
    exp_z = _capped_exp(z)
    return exp_z, exp_z


def _log_linear(z: Floats) -> tuple[Floats, Floats]:
    """Return the progress of the log-linear curve, F = max(z, 0), and dF/dz."""
    return np.maximum(z, 0.0), (z > 0).astype(float)


def _log_linear_inverse(progress: Floats) -> Floats:
    """Return the z at which max(z, 0) equals a positive ``progress``."""
    return progress


def _accelerating(z: Floats) -> tuple[Floats, Floats]:
    """Return the progress of a change that gets ever faster, F = exp(e^z) − 1, and dF/dz."""
    exp_z = _capped_exp(z)
    growth_factor = _capped_exp(exp_z)
    return growth_factor - 1, exp_z * growth_factor


def _accelerating_inverse(progress: Floats) -> Floats:
    """Return the z at which exp(e^z) − 1 equals ``progress``."""
    return np.log(np.log1p(progress))


# A user cannot ask for the next two curves. They arise when the method `auto` averages over several curves.
ACCELERATING = Progress(
    "accelerating", "y = start + (end − start)·(exp((ξ/τ)^shape) − 1)", _accelerating, _accelerating_inverse
)
BLEND = "blend"


def between_forms(tail: float) -> Progress:
    """Return a curve between the stretched exponential and the logistic curve: Burr's (1942) type XII.

    ``tail`` is the κ of the equation, and must be above 0. The curve tends to the stretched exponential as κ goes to 0,
    and is the logistic curve at κ = 1.
    """

    def burr(z: Floats) -> tuple[Floats, Floats]:
        """Return the progress F = 1 − (1 + κ·e^z)^(−1/κ), and dF/dz."""
        exp_z = _capped_exp(z)
        remaining = np.exp(-np.log1p(tail * exp_z) / tail)
        return 1 - remaining, remaining * exp_z / (1 + tail * exp_z)

    def burr_inverse(progress: Floats) -> Floats:
        """Return the z at which 1 − (1 + κ·e^z)^(−1/κ) equals ``progress``."""
        return np.log(np.expm1(-tail * np.log1p(-progress)) / tail)

    equation = "y = end + (start − end)·(1 + κ·(ξ/τ)^shape)^(−1/κ), κ = {tail:.2g}"
    return Progress(BLEND, equation, burr, burr_inverse, ceiling=1.0, tail=tail)


_NAMED_CURVES: tuple[Curve, ...] = (
    Progress(
        "stretched_exponential", "y = end + (start − end)·exp(−(ξ/τ)^shape)", _weibull, _weibull_inverse, ceiling=1.0
    ),
    Progress("exponential", "y = end + (start − end)·exp(−ξ/τ)", _weibull, _weibull_inverse, ceiling=1.0),
    Progress("logistic", "y = end + (start − end)/(1 + (ξ/τ)^shape)", _logistic, _logistic_inverse, ceiling=1.0),
    Progress("power", "y = start + (end − start)·(ξ/τ)^shape", _power, np.log),
    Progress(
        "log_linear",
        N_("y = start + (end − start)·shape·ln(ξ/τ) for ξ > τ, and start before"),
        _log_linear,
        _log_linear_inverse,
    ),
    Growth(),
    Polynomial(),
    MonotoneSpline(),
)
CURVES: dict[str, Curve] = {curve.name: curve for curve in _NAMED_CURVES}
# The name of every parameter of any curve, once each.
PARAMETER_NAMES = tuple(dict.fromkeys(name for curve in _NAMED_CURVES for name in curve.parameters))

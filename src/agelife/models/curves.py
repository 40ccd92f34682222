"""Aging curves: the property as a function of ξ, the age at the reference temperature.

A curve takes its parameters along the last axis of ``p`` and ``log_age`` = ln(ξ / 1 d), and broadcasts, so that one
call serves a single fit or thousands of resamples. Every curve has ``start``, its value at age 0, and ``log_tau`` =
ln(τ / 1 d), its time scale.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from agelife.arrays import Floats
from agelife.models.spline import MonotoneSpline

# Stands for ln 0. It is finite so that derivatives of unaged points come out as 0, not NaN.
UNAGED_LOG_AGE = -1e5


def log_days(time_d: Floats) -> Floats:
    return np.log(time_d, out=np.full(time_d.shape, UNAGED_LOG_AGE), where=time_d > 0)


def columns(p: Floats) -> list[Floats]:
    """Each parameter, shaped to broadcast against an axis of points."""
    return [p[..., i, None] for i in range(p.shape[-1])]


def _exp(z: Floats) -> Floats:
    return np.exp(np.minimum(z, 200.0))


class Curve(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def equation(self) -> str: ...
    @property
    def parameters(self) -> tuple[str, ...]: ...

    def evaluate(self, p: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """The value, its derivative by each parameter, and its derivative by ``log_age``."""

    def log_age_at(self, p: Floats, value: Floats) -> Floats:
        """Where the curve first takes ``value``: −∞ if it starts beyond it, +∞ if it never gets there."""


@dataclass(frozen=True)
class Progress:
    """y = start + (end − start)·F(z), z = shape·ln(ξ/τ), where the progress F rises from 0."""

    name: str
    equation: str
    progress: Callable[[Floats], tuple[Floats, Floats]]  # F(z) and F′(z)
    inverse: Callable[[Floats], Floats]
    ceiling: float = np.inf
    parameters: tuple[str, ...] = ("start", "log_tau", "shape", "end")
    tail: float = 0.0  # the place in a family of curves

    def evaluate(self, p: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        start, log_tau, shape, end = columns(p)
        x = log_age - log_tau
        done, slope = self.progress(shape * x)
        by_z = (end - start) * slope
        by_age = by_z * shape
        return start + (end - start) * done, [1 - done, -by_age, by_z * x, done], by_age

    def log_age_at(self, p: Floats, value: Floats) -> Floats:
        start, log_tau, shape, end = columns(p)
        with np.errstate(all="ignore"):
            done = (value - start) / (end - start)
            reached = log_tau + self.inverse(done) / shape
        return np.where(done <= 0, -np.inf, np.where(done >= self.ceiling, np.inf, reached))


class Growth:
    """The stretched exponential of a property that rises from a positive value without a plateau."""

    name = "stretched_growth"
    equation = "y = start·exp((ξ/τ)^shape)"
    parameters = ("start", "log_tau", "shape")

    def evaluate(self, p: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        start, log_tau, shape = columns(p)
        x = log_age - log_tau
        power = _exp(shape * x)
        ratio = _exp(power)
        by_z = start * ratio * power
        return start * ratio, [ratio, -by_z * shape, by_z * x], by_z * shape

    def log_age_at(self, p: Floats, value: Floats) -> Floats:
        start, log_tau, shape = columns(p)
        with np.errstate(all="ignore"):
            return np.where(value > start, log_tau + np.log(np.log(value / start)) / shape, -np.inf)


class Polynomial:
    """A cubic at most. τ only scales the age and is never fitted."""

    name = "polynomial"
    equation = "y = start + c1·(ξ/τ) + c2·(ξ/τ)² + c3·(ξ/τ)³"
    parameters = ("start", "log_tau", "c1", "c2", "c3")

    def evaluate(self, p: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        start, log_tau, c1, c2, c3 = columns(p)
        u = _exp(log_age - log_tau)
        by_age = u * (c1 + u * (2 * c2 + 3 * c3 * u))
        return start + u * (c1 + u * (c2 + c3 * u)), [np.ones_like(u), -by_age, u, u**2, u**3], by_age

    def log_age_at(self, p: Floats, value: Floats) -> Floats:
        start, log_tau, *coefficients = columns(p)
        gap = start - value
        # In v = τ/ξ the leading coefficient is the gap, so one companion matrix serves every degree.
        companion = np.zeros((*gap.shape, 3, 3))
        companion[..., 1, 0] = companion[..., 2, 1] = 1
        for i, coefficient in enumerate(coefficients):
            companion[..., 0, i] = -coefficient / np.where(gap == 0, 1, gap)
        roots = np.linalg.eigvals(np.nan_to_num(companion))
        first = np.where(np.abs(roots.imag) < 1e-12, roots.real, 0).max(axis=-1)
        with np.errstate(all="ignore"):
            return np.where(gap == 0, -np.inf, np.where(first > 1e-12, log_tau - np.log(first), np.inf))


def _weibull(z: Floats) -> tuple[Floats, Floats]:
    power = _exp(z)
    left = np.exp(-power)
    return 1 - left, power * left


def _logistic(z: Floats) -> tuple[Floats, Floats]:
    left = 1 / (1 + _exp(z))
    return 1 - left, left * (1 - left)


def _power(z: Floats) -> tuple[Floats, Floats]:
    power = _exp(z)
    return power, power


def _ramp(z: Floats) -> tuple[Floats, Floats]:
    return np.maximum(z, 0.0), (z > 0).astype(float)


def _weibull_inverse(done: Floats) -> Floats:
    return np.log(-np.log1p(-done))


def _accelerating(z: Floats) -> tuple[Floats, Floats]:
    power = _exp(z)
    return _exp(power) - 1, power * _exp(power)


BLEND = "blend"
ACCELERATING = Progress(
    "accelerating", "y = start + (end − start)·(exp((ξ/τ)^shape) − 1)", _accelerating, lambda f: np.log(np.log1p(f))
)


def between_forms(tail: float) -> Progress:
    """Burr's (1942) type XII, which runs from the stretched exponential at a tail of 0 to the logistic curve at 1."""

    def progress(z: Floats) -> tuple[Floats, Floats]:
        power = _exp(z)
        left = np.exp(-np.log1p(tail * power) / tail)
        return 1 - left, left * power / (1 + tail * power)

    def inverse(done: Floats) -> Floats:
        return np.log(np.expm1(-tail * np.log1p(-done)) / tail)

    equation = f"y = end + (start − end)·(1 + κ·(ξ/τ)^shape)^(−1/κ), κ = {tail:.2g}"
    return Progress(BLEND, equation, progress, inverse, 1.0, tail=tail)


_ALL: tuple[Curve, ...] = (
    Progress("stretched_exponential", "y = end + (start − end)·exp(−(ξ/τ)^shape)", _weibull, _weibull_inverse, 1.0),
    Progress("exponential", "y = end + (start − end)·exp(−ξ/τ)", _weibull, _weibull_inverse, 1.0),
    Progress("logistic", "y = end + (start − end)/(1 + (ξ/τ)^shape)", _logistic, lambda f: np.log(f / (1 - f)), 1.0),
    Progress("power", "y = start + (end − start)·(ξ/τ)^shape", _power, np.log),
    Progress("log_linear", "y = start + (end − start)·shape·ln(ξ/τ) for ξ > τ, and start before", _ramp, lambda f: f),
    Growth(),
    Polynomial(),
    MonotoneSpline(),
)
CURVES: dict[str, Curve] = {curve.name: curve for curve in _ALL}
PARAMETER_NAMES = tuple(dict.fromkeys(name for curve in _ALL for name in curve.parameters))

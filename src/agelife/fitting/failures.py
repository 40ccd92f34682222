"""Maximum likelihood for failure times that are exact, censored, or known to lie between two inspections."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.regression import regress
from agelife.fitting.solver import Objective
from agelife.fitting.starts import law_parameter_ranges
from agelife.models.curves import Progress, log_days
from agelife.models.lifetimes import LogGamma, share_failed
from agelife.models.rate_laws import RateLaw
from agelife.series import Series

_SHAPE_RANGE = (0.05, 1000.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class FailureProblem(Problem):
    """A cell holds the units with one history, and its mean is 1 if they failed. −2·ln L is the objective."""

    sound_at_d: Floats

    @property
    def failures(self) -> int:
        return int(self.weight @ self.pulls.mean)

    @property
    def observations(self) -> float:
        return self.failures

    @property
    def _offset(self) -> float:
        """Keeps the objective positive, since the solver's tolerance is relative."""
        return 2 * self.failures * math.log(_SHAPE_RANGE[1]) + 1

    def _terms(self, p: Floats) -> tuple[Floats, Floats, Floats]:
        """ln L on the scale of ln t, its gradient, and the information that is linear in z."""
        assert isinstance(self.curve, Progress)
        pulls, family, shape = self.pulls, LogGamma(self.curve.tail), p[:, 2:3]
        failed, exact = pulls.mean > 0, (pulls.mean > 0) & (self.sound_at_d == pulls.time_d)
        log_age, by_law = self.log_age(p)
        x = log_age - p[:, 1:2]
        x = np.stack([x + np.where(self.sound_at_d > 0, log_days(self.sound_at_d / pulls.time_d), 0), x])
        z, zero = shape * x, np.zeros_like(x)
        by = np.stack([zero, zero - shape, x, zero, *(zero + shape * g for g in by_law)], axis=2)[:, :, self.free]
        bounded = np.array([self.sound_at_d > 0, failed])[:, None]
        log_density, slope, curvature = family.log_density(z)
        early, late = np.where(bounded, family.log_survival(z), np.array([0, -np.inf])[:, None, None])
        log_chance = np.where(exact, log_density[1] + np.log(shape), early + np.log(-np.expm1(late - early)))
        a, b = np.where(bounded & ~exact, np.exp(log_density - log_chance), 0)
        first = self.weight * np.stack([-a, np.where(exact, slope[1], b)])
        second = self.weight * np.stack([a * (a + slope[0]), np.where(exact, -curvature[1], b * (b - slope[1]))])
        cross = np.einsum("bin,bn,bjn->bij", by[0], -self.weight * a * b, by[1])
        information = np.einsum("sbin,sbn,sbjn->bij", by, second, by) + cross + cross.transpose(0, 2, 1)
        of_shape = (np.arange(p.shape[1]) == 2)[self.free] / shape
        count = self.weight @ exact
        return (
            log_chance @ self.weight,
            np.einsum("sbin,sbn->bi", by, first) + count * of_shape,
            information + count * of_shape[:, :, None] * of_shape[:, None, :],
        )

    def data_objective(self, means: Floats | None = None, weights: Floats | None = None) -> Objective:
        def evaluate(free_values: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
            log_likelihood, gradient, information = self._terms(self.complete(free_values))
            return self._offset - 2 * log_likelihood, -gradient, information

        return evaluate

    @cached_property
    def rss(self) -> float:
        return self.quadratic[0]

    @property
    def log_likelihood(self) -> float:
        """With densities per day."""
        exact = (self.pulls.mean > 0) & (self.sound_at_d == self.pulls.time_d)
        return (self._offset - self.rss) / 2 - float((self.weight * exact) @ np.log(self.pulls.time_d))

    def with_tail(self, q: float) -> "FailureProblem":
        return replace(self, curve=share_failed(q)).fitted()


def fit_failures(series: Series, law: RateLaw, n: float | None = None) -> FailureProblem:
    """The lognormal fit, which any other starts from. ``n`` holds the exponent of the modified Arrhenius law."""
    assert series.sound_at_d is not None
    units = np.stack([series.temperature_c, series.time_d, series.value, series.sound_at_d])[:, series.aged]
    (oven_c, time_d, failed, sound_at_d), count = np.unique(units, axis=1, return_counts=True)
    if len(set(oven_c[failed > 0])) < 2:
        raise InputError("A life needs failures in two ovens at least. Go on with the test, or add a hotter oven.")
    oven = np.unique(oven_c, return_inverse=True)[1]
    pulls = Pulls(series.ovens_c, oven, time_d, failed, count.astype(float), 0 * time_d, False, oven[:0])
    x = RateLaw("arrhenius", law.reference_c).log_shift(np.array([0, 1.0]), oven_c)
    line = regress(np.log((time_d + sound_at_d) / 2)[failed > 0], -x[failed > 0])
    log_tau, ea_kj_mol = line.coefficients
    curve = np.array([(0, 0, 0), (log_tau, log_tau - 100, log_tau + 100), (1, *_SHAPE_RANGE), (1, 1, 1)])
    guess, lower, upper = np.concatenate([curve.T, law_parameter_ranges(law)], axis=1)
    guess[5] = ea_kj_mol
    problem = FailureProblem(share_failed(0), law, pulls, pulls.count, guess, lower, upper, sound_at_d=sound_at_d)
    return (problem.holding("n", n) if n is not None and "n" in problem.names else problem).fitted()


def failed_shares(series: Series, oven_c: float) -> tuple[Floats, Floats]:
    """The times of an oven's failures, and the share failed by each (Kaplan and Meier 1958)."""
    own = series.temperature_c == oven_c
    time_d, failures = np.unique(series.time_d[own & (series.value > 0)], return_counts=True)
    at_risk = own.sum() - np.searchsorted(np.sort(series.time_d[own]), time_d)
    return time_d, 1 - np.cumprod(1 - failures / at_risk)

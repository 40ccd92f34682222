"""A curve and a rate law fitted to cell means by weighted least squares."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.fitting.pulls import Pulls
from agelife.fitting.solver import Objective, Solution, minimise, regularised_inverse, sum_of_squares
from agelife.models.curves import Curve
from agelife.models.rate_laws import FreeShifts, RateLaw


@dataclass(frozen=True, eq=False)
class Prior:
    """Further residuals, rows·parameters − target, on the scale of a cell of weight 1."""

    rows: Floats
    target: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """``parameters`` lists the curve's, then the law's. One whose lower and upper bounds are equal is held."""

    curve: Curve
    law: RateLaw | FreeShifts
    pulls: Pulls
    weight: Floats
    parameters: Floats
    lower: Floats
    upper: Floats
    prior: Prior | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.curve.parameters + self.law.parameters

    @cached_property
    def free(self) -> Bools:
        return self.lower < self.upper

    @cached_property
    def _free_places(self) -> list[int]:
        return [int(i) for i in np.flatnonzero(self.free)]

    @property
    def observations(self) -> float:
        return float(((self.weight > 0) * self.pulls.share).sum())

    @cached_property
    def dof(self) -> float:
        """A parameter that a prior ties counts in part."""
        rows = self.prior.rows[:, self.free] if self.prior else None
        tied = 0.0 if rows is None else float(np.trace(rows @ self.unit_covariance @ rows.T))
        return self.observations - int(self.free.sum()) + tied

    @property
    def curve_parameters(self) -> Floats:
        return self.parameters[: len(self.curve.parameters)]

    @property
    def law_parameters(self) -> Floats:
        return self.parameters[len(self.curve.parameters) :]

    def parameter(self, name: str) -> float:
        return float(self.parameters[self.names.index(name)])

    def is_free(self, name: str) -> bool:
        return name in self.names and bool(self.free[self.names.index(name)])

    def with_parameter(self, name: str, value: float, lower: float, upper: float) -> Self:
        at = np.array(self.names) == name
        return replace(
            self,
            parameters=np.where(at, value, self.parameters),
            lower=np.where(at, lower, self.lower),
            upper=np.where(at, upper, self.upper),
        )

    def holding(self, name: str, value: float) -> Self:
        return self.with_parameter(name, value, value, value)

    def with_prior(self, rows: Floats, target: Floats) -> Self:
        if self.prior:
            rows, target = np.vstack([self.prior.rows, rows]), np.append(self.prior.target, target)
        return replace(self, prior=Prior(rows, target) if len(rows) else None)

    def with_prior_of(self, other: "Problem") -> Self:
        """With the prior on the curve of a problem that may have another law."""
        if other.prior is None:
            return replace(self, prior=None)
        rows = np.pad(other.prior.rows[:, : len(self.curve.parameters)], ((0, 0), (0, len(self.law.parameters))))
        return replace(self, prior=Prior(rows, other.prior.target))

    def complete(self, free_values: Floats) -> Floats:
        """Whole parameter vectors from values of the free ones."""
        whole = np.empty((*free_values.shape[:-1], len(self.parameters)))
        whole[:] = self.parameters
        whole[..., self.free] = free_values
        return whole

    def log_age(self, p: Floats) -> tuple[Floats, list[Floats]]:
        return self.pulls.log_age(*self.law.evaluate(p[..., len(self.curve.parameters) :], self.pulls.ovens_c))

    def mean(self, p: Floats) -> tuple[Floats, Floats]:
        """The expected cell means (..., n) and their derivatives by the free parameters (..., k, n)."""
        log_age, age_gradient = self.log_age(p)
        value, gradient, by_age = self.curve.evaluate(p[..., : len(self.curve.parameters)], log_age)
        jacobian = np.empty((*value.shape[:-1], len(self._free_places), value.shape[-1]))
        for row, i in enumerate(self._free_places):
            jacobian[..., row, :] = gradient[i] if i < len(gradient) else by_age * age_gradient[i - len(gradient)]
        if self.pulls.lognormal:
            value = np.maximum(value, 1e-100)
            return np.log(value), jacobian / value[..., None, :]
        return value, jacobian

    @cached_property
    def _at_estimate(self) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            return self.mean(self.parameters)

    @property
    def expected(self) -> Floats:
        """The fitted mean of each cell, of ln y where errors are lognormal."""
        return self._at_estimate[0]

    @property
    def residuals(self) -> Floats:
        """Measured minus fitted, for each cell."""
        return self.pulls.mean - self.expected

    @cached_property
    def rss(self) -> float:
        # The floor lets ratios of sums of squares stay meaningful on data without noise.
        floor = 1e-16 * self.weight.sum() * np.ptp(self.pulls.mean) ** 2 + 1e-300
        return float(np.nan_to_num(self.weight @ self.residuals**2, nan=np.inf) + floor)

    @property
    def values(self) -> Floats:
        """The fitted value of each cell, in the table's units."""
        return np.exp(self.expected) if self.pulls.lognormal else self.expected

    @property
    def furthest(self) -> float:
        """The fitted value that lies furthest from the start."""
        return float(self.values[np.abs(self.values - self.parameter("start")).argmax()])

    @property
    def jacobian(self) -> Floats:
        return self._at_estimate[1]

    @property
    def by_log_age(self) -> Floats:
        """The derivative of each cell's expected mean by ln ξ."""
        with np.errstate(all="ignore"):
            value, _, slope = self.curve.evaluate(self.curve_parameters, self.log_age(self.parameters)[0])
        return slope / np.maximum(value, 1e-100) if self.pulls.lognormal else slope

    @cached_property
    def quadratic(self) -> tuple[float, Floats, Floats]:
        """The objective at the parameters, with half its gradient and Hessian in the free ones."""
        with np.errstate(all="ignore"):
            value, gradient, hessian = self.objective()(self.parameters[None, self.free], np.arange(1))
        return float(value[0]), gradient[0], hessian[0]

    @property
    def objective_value(self) -> float:
        return self.quadratic[0]

    @cached_property
    def unit_covariance(self) -> Floats:
        """The covariance of the free parameters for an error variance of 1."""
        return regularised_inverse(self.quadratic[2])

    def covariance_of(self, name: str) -> float:
        return float(np.diag(self.unit_covariance)[self._free_places.index(self.names.index(name))])

    @property
    def leverage(self) -> Floats:
        return np.asarray(self.weight * np.einsum("in,ij,jn->n", self.jacobian, self.unit_covariance, self.jacobian))

    def data_objective(self, means: Floats | None = None, weights: Floats | None = None) -> Objective:
        root = np.sqrt(self.weight if weights is None else weights)

        def residuals(free_values: Floats, rows: Ints) -> tuple[Floats, Floats]:
            value, jacobian = self.mean(self.complete(free_values))
            scale = root if weights is None else root[rows]
            return (value - (self.pulls.mean if means is None else means[rows])) * scale, jacobian * scale[..., None, :]

        return sum_of_squares(residuals)

    def objective(
        self, means: Floats | None = None, weights: Floats | None = None, targets: Floats | None = None
    ) -> Objective:
        """The solver's view of this problem, or of a batch (b, n) with other means, weights or targets of the prior."""
        data, prior = self.data_objective(means, weights), self.prior
        if prior is None:
            return data
        free_rows = prior.rows[:, self.free]

        def evaluate(free_values: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
            value, gradient, hessian = data(free_values, rows)
            miss = self.complete(free_values) @ prior.rows.T - (prior.target if targets is None else targets[rows])
            return value + np.vecdot(miss, miss), gradient + miss @ free_rows, hessian + free_rows.T @ free_rows

        return evaluate

    def solve_batch(self, objective: Objective, starts: Floats, tolerance: float = 1e-13, steps: int = 200) -> Solution:
        found = minimise(
            objective, starts[:, self.free], self.lower[self.free], self.upper[self.free], tolerance, steps
        )
        return Solution(self.complete(found.parameters), found.rss)

    def fitted(self, starts: Floats | None = None, tolerance: float = 1e-13, steps: int = 200) -> Self:
        """This problem at its best fit, from its own parameters or from the best of several ``starts``."""
        found = self.solve_batch(
            self.objective(), self.parameters[None] if starts is None else starts, tolerance, steps
        )
        return replace(self, parameters=found.parameters[found.rss.argmin()])

"""A curve and a rate law fitted to cell means by weighted least squares."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.fitting.cells import Cells
from agelife.fitting.solver import Residuals, Solution, inverse_information, solve
from agelife.models.curves import Curve
from agelife.models.rate_laws import FreeShifts, RateLaw


@dataclass(frozen=True, eq=False)
class Problem:
    """``parameters`` lists the curve's, then the law's. One whose lower and upper bounds are equal is held."""

    curve: Curve
    law: RateLaw | FreeShifts
    cells: Cells
    weight: Floats
    parameters: Floats
    lower: Floats
    upper: Floats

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
    def dof(self) -> int:
        return int((self.weight > 0).sum() - self.free.sum())

    @property
    def curve_parameters(self) -> Floats:
        return self.parameters[: len(self.curve.parameters)]

    @property
    def law_parameters(self) -> Floats:
        return self.parameters[len(self.curve.parameters) :]

    def get(self, name: str) -> float:
        return float(self.parameters[self.names.index(name)])

    def is_free(self, name: str) -> bool:
        return name in self.names and bool(self.free[self.names.index(name)])

    def with_parameter(self, name: str, value: float, lower: float, upper: float) -> "Problem":
        at = np.array(self.names) == name
        return replace(
            self,
            parameters=np.where(at, value, self.parameters),
            lower=np.where(at, lower, self.lower),
            upper=np.where(at, upper, self.upper),
        )

    def holding(self, name: str, value: float) -> "Problem":
        return self.with_parameter(name, value, value, value)

    def complete(self, free_values: Floats) -> Floats:
        """Whole parameter vectors from values of the free ones."""
        whole = np.empty((*free_values.shape[:-1], len(self.parameters)))
        whole[:] = self.parameters
        whole[..., self.free] = free_values
        return whole

    def log_age(self, p: Floats) -> tuple[Floats, list[Floats]]:
        return self.cells.log_age(*self.law.evaluate(p[..., len(self.curve.parameters) :], self.cells.ovens_c))

    def mean(self, p: Floats) -> tuple[Floats, Floats]:
        """The expected cell means (..., n) and their derivatives by the free parameters (..., k, n)."""
        log_age, age_gradient = self.log_age(p)
        value, gradient, by_age = self.curve.evaluate(p[..., : len(self.curve.parameters)], log_age)
        jacobian = np.empty((*value.shape[:-1], len(self._free_places), value.shape[-1]))
        for row, i in enumerate(self._free_places):
            jacobian[..., row, :] = gradient[i] if i < len(gradient) else by_age * age_gradient[i - len(gradient)]
        if self.cells.lognormal:
            value = np.maximum(value, 1e-100)
            return np.log(value), jacobian / value[..., None, :]
        return value, jacobian

    @cached_property
    def _at_estimate(self) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            return self.mean(self.parameters)

    @property
    def misses(self) -> Floats:
        """Measured minus fitted, for each cell."""
        return self.cells.mean - self._at_estimate[0]

    @cached_property
    def rss(self) -> float:
        # The floor lets ratios of sums of squares stay meaningful on data without noise.
        floor = 1e-16 * self.weight.sum() * np.ptp(self.cells.mean) ** 2 + 1e-300
        return float(np.nan_to_num(self.weight @ self.misses**2, nan=np.inf) + floor)

    @cached_property
    def unit_covariance(self) -> Floats:
        """The covariance of the free parameters for an error variance of 1."""
        return inverse_information(self._at_estimate[1] * np.sqrt(self.weight))

    @property
    def leverage(self) -> Floats:
        jacobian = self._at_estimate[1]
        return np.asarray(self.weight * np.einsum("in,ij,jn->n", jacobian, self.unit_covariance, jacobian))

    def residuals(self, means: Floats | None = None, weights: Floats | None = None) -> Residuals:
        """The solver's view of this problem, or of a batch that differs from it in its means or weights (b, n)."""
        root = np.sqrt(self.weight if weights is None else weights)

        def evaluate(free_values: Floats, rows: Ints) -> tuple[Floats, Floats]:
            value, jacobian = self.mean(self.complete(free_values))
            scale = root if weights is None else root[rows]
            return (value - (self.cells.mean if means is None else means[rows])) * scale, jacobian * scale[..., None, :]

        return evaluate

    def solve_batch(self, residuals: Residuals, starts: Floats, tolerance: float = 1e-13, steps: int = 200) -> Solution:
        found = solve(residuals, starts[:, self.free], self.lower[self.free], self.upper[self.free], tolerance, steps)
        return Solution(self.complete(found.parameters), found.rss)

    def fitted(self, starts: Floats | None = None, tolerance: float = 1e-13, steps: int = 200) -> "Problem":
        """This problem at its best fit, from its own parameters or from the best of several ``starts``."""
        found = self.solve_batch(
            self.residuals(), self.parameters[None] if starts is None else starts, tolerance, steps
        )
        return replace(self, parameters=found.parameters[found.rss.argmin()])

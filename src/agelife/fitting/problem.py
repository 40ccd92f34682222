"""Fit a curve and a rate law to the means of the pulls, by weighted least squares.

The fit minimises Σ weight·(mean − curve(ξ))² over the pulls, plus the penalty of a prior if there is one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.fitting.pulls import Pulls
from agelife.fitting.solver import (
    DEFAULT_STEPS,
    DEFAULT_TOLERANCE,
    Objective,
    Solution,
    minimise,
    regularised_inverse,
    sum_of_squares,
)
from agelife.models.curves import Curve
from agelife.models.rate_laws import FreeShifts, RateLaw

# With lognormal errors a fitted value is raised to this at least, so that it has a logarithm.
_SMALLEST_VALUE = 1e-100


@dataclass(frozen=True, eq=False)
class Prior:
    """A normal prior on linear combinations of the parameters, written as further residuals: rows·vector − target.

    Each of these residuals counts as much as that of a pull of weight 1.
    """

    rows: Floats  # (combinations, parameters)
    target: Floats  # (combinations,)


class Quadratic(NamedTuple):
    """The objective of a fit near one point, to second order in the free parameters."""

    value: float
    gradient: Floats  # (free,): half the gradient
    hessian: Floats  # (free, free): half the Hessian, which is the information for an error variance of 1


@dataclass(frozen=True, eq=False)
class Problem:
    """A weighted least-squares problem, with the current values of its parameters.

    A problem never changes. ``fitted()`` returns a copy at the best fit, and every property describes the problem at
    its current values, whether they are a first guess or a fit.

    Attributes
    ----------
    curve : Curve
        The property as a function of the equivalent age ξ.
    law : RateLaw or FreeShifts
        What gives the shift factor of each oven.
    pulls : Pulls
        The data.
    weight : array (pulls,)
        The weight of each pull's mean. A weight of 0 leaves the pull out.
    parameters : array (parameters,)
        The current parameter vector: the curve's values, and then the law's.
    lower, upper : arrays (parameters,)
        The range of each parameter. Where the two are equal, the parameter is held. The others are free.
    prior : Prior or None
        A penalty that is added to the sum of squares.
    """

    curve: Curve
    law: RateLaw | FreeShifts
    pulls: Pulls
    weight: Floats
    parameters: Floats
    lower: Floats
    upper: Floats
    prior: Prior | None = None

    # The parameters

    @property
    def names(self) -> tuple[str, ...]:
        """The names of all parameters, in the order of the vector."""
        return self.curve.parameters + self.law.parameters

    @cached_property
    def free(self) -> Bools:
        """Whether each parameter is fitted, and not held."""
        return self.lower < self.upper

    @cached_property
    def _free_indices(self) -> list[int]:
        """The places of the free parameters in the vector."""
        return [int(index) for index in np.flatnonzero(self.free)]

    @property
    def curve_parameters(self) -> Floats:
        """The curve's part of the parameter vector."""
        return self.parameters[: len(self.curve.parameters)]

    @property
    def law_parameters(self) -> Floats:
        """The law's part of the parameter vector."""
        return self.parameters[len(self.curve.parameters) :]

    def parameter(self, name: str) -> float:
        """Return the current value of the named parameter."""
        return float(self.parameters[self.names.index(name)])

    def is_free(self, name: str) -> bool:
        """Return whether the problem has a parameter of this name, and fits it."""
        return name in self.names and bool(self.free[self.names.index(name)])

    def whole_vectors(self, free_values: Floats) -> Floats:
        """Return vectors (..., parameters) made of these values (..., free) and those of the held parameters."""
        vectors = np.empty((*free_values.shape[:-1], len(self.parameters)))
        vectors[:] = self.parameters
        vectors[..., self.free] = free_values
        return vectors

    # Changed copies, which are not fitted again

    def with_parameter(self, name: str, value: float, lower: float, upper: float) -> Self:
        """Return a copy in which the named parameter has this value and range. An unknown name changes nothing."""
        is_named = np.array(self.names) == name
        return replace(
            self,
            parameters=np.where(is_named, value, self.parameters),
            lower=np.where(is_named, lower, self.lower),
            upper=np.where(is_named, upper, self.upper),
        )

    def holding(self, name: str, value: float) -> Self:
        """Return a copy in which the named parameter is held at this value."""
        return self.with_parameter(name, value, lower=value, upper=value)

    def with_prior(self, rows: Floats, target: Floats) -> Self:
        """Return a copy whose prior has the further residuals rows·vector − target."""
        if self.prior is not None:
            rows = np.vstack([self.prior.rows, rows])
            target = np.append(self.prior.target, target)
        return replace(self, prior=Prior(rows, target) if len(rows) else None)

    def with_prior_of(self, other: "Problem") -> Self:
        """Return a copy whose only prior is the one that ``other`` has on the curve. ``other`` may have another law."""
        if other.prior is None:
            return replace(self, prior=None)
        on_curve = other.prior.rows[:, : len(self.curve.parameters)]
        rows = np.pad(on_curve, ((0, 0), (0, len(self.law.parameters))))
        return replace(self, prior=Prior(rows, other.prior.target))

    # The model at any parameter values

    def log_age(self, vector: Floats) -> tuple[Floats, list[Floats]]:
        """Return ln ξ (..., pulls) for whole vectors (..., parameters), and its derivative by each law parameter."""
        law_vector = vector[..., len(self.curve.parameters) :]
        log_shift, gradient = self.law.evaluate(law_vector, self.pulls.ovens_c)
        return self.pulls.log_age(log_shift, gradient)

    def mean(self, vector: Floats) -> tuple[Floats, Floats]:
        """Return the mean that the model expects of each pull, and its derivatives.

        Parameters
        ----------
        vector : array (..., parameters)
            Whole parameter vectors.

        Returns
        -------
        expected : array (..., pulls)
            The value y of the curve, or ln y where errors are lognormal.
        jacobian : array (..., free, pulls)
            Its derivatives by the free parameters.
        """
        curve_size = len(self.curve.parameters)
        log_age, log_age_gradient = self.log_age(vector)
        value, curve_gradient, d_value_d_log_age = self.curve.evaluate(vector[..., :curve_size], log_age)
        jacobian = np.empty((*value.shape[:-1], len(self._free_indices), value.shape[-1]))
        for row, index in enumerate(self._free_indices):
            if index < curve_size:
                jacobian[..., row, :] = curve_gradient[index]
            else:
                # A parameter of the law acts on the value through the age.
                jacobian[..., row, :] = d_value_d_log_age * log_age_gradient[index - curve_size]
        if self.pulls.lognormal:
            value = np.maximum(value, _SMALLEST_VALUE)
            return np.log(value), jacobian / value[..., None, :]
        return value, jacobian

    # The model at the current values

    @cached_property
    def _expected_and_jacobian(self) -> tuple[Floats, Floats]:
        """The fitted mean of each pull and its Jacobian, which are computed once."""
        with np.errstate(all="ignore"):
            return self.mean(self.parameters)

    @property
    def expected(self) -> Floats:
        """The fitted mean of each pull. It is that of ln y where errors are lognormal."""
        expected, _jacobian = self._expected_and_jacobian
        return expected

    @property
    def jacobian(self) -> Floats:
        """The derivatives (free, pulls) of the fitted means by the free parameters."""
        _expected, jacobian = self._expected_and_jacobian
        return jacobian

    @property
    def d_mean_d_log_age(self) -> Floats:
        """The derivative of each pull's fitted mean by ln ξ."""
        with np.errstate(all="ignore"):
            log_age, _log_age_gradient = self.log_age(self.parameters)
            value, _curve_gradient, d_value_d_log_age = self.curve.evaluate(self.curve_parameters, log_age)
        if self.pulls.lognormal:
            return d_value_d_log_age / np.maximum(value, _SMALLEST_VALUE)
        return d_value_d_log_age

    @property
    def values(self) -> Floats:
        """The fitted value of each pull, in the table's units."""
        return np.exp(self.expected) if self.pulls.lognormal else self.expected

    @property
    def furthest(self) -> float:
        """The fitted value that lies furthest from the curve's start, in the table's units."""
        change = np.abs(self.values - self.parameter("start"))
        return float(self.values[change.argmax()])

    @property
    def residuals(self) -> Floats:
        """The measured minus the fitted mean of each pull."""
        return self.pulls.mean - self.expected

    @cached_property
    def rss(self) -> float:
        """The weighted sum of squares of the residuals, without the prior. It is infinite if a residual is NaN."""
        # The floor keeps ratios of sums of squares meaningful on data without noise.
        floor = 1e-16 * self.weight.sum() * np.ptp(self.pulls.mean) ** 2 + 1e-300
        return float(np.nan_to_num(self.weight @ self.residuals**2, nan=np.inf) + floor)

    @property
    def observations(self) -> float:
        """The number of independent observations: the pulls that have any weight, each counted by its ``share``.

        That share is below 1 for a pull in a logger's record, or one whose readings have a total weight below 1.
        """
        return float(np.where(self.weight > 0, self.pulls.share, 0.0).sum())

    @cached_property
    def dof(self) -> float:
        """The residual degrees of freedom: the observations less the effective number of free parameters.

        A parameter counts only in part if the prior helps to determine it. The prior's part is its leverage.
        """
        dof = self.observations - int(self.free.sum())
        if self.prior is None:
            return dof
        rows = self.prior.rows[:, self.free]
        return dof + float(np.trace(rows @ self.unit_covariance @ rows.T))

    @cached_property
    def quadratic(self) -> Quadratic:
        """The objective at the current values, prior included, with half its gradient and half its Hessian."""
        batch_of_one = self.parameters[None, self.free]
        with np.errstate(all="ignore"):
            value, gradient, hessian = self.objective()(batch_of_one, np.arange(1))
        return Quadratic(float(value[0]), gradient[0], hessian[0])

    @property
    def objective_value(self) -> float:
        """What the fit minimises: the weighted sum of squares, plus the penalty of the prior."""
        return self.quadratic.value

    @cached_property
    def unit_covariance(self) -> Floats:
        """The covariance (free, free) of the free parameters, if a pull of weight 1 has an error variance of 1."""
        return regularised_inverse(self.quadratic.hessian)

    def unit_variance_of(self, name: str) -> float:
        """Return the variance of the named free parameter, if a pull of weight 1 has an error variance of 1."""
        place = self._free_indices.index(self.names.index(name))
        return float(self.unit_covariance[place, place])

    @property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix: the share of a change in each pull's mean that its fitted mean follows."""
        fitted_variance = np.einsum("in,ij,jn->n", self.jacobian, self.unit_covariance, self.jacobian)
        return np.asarray(self.weight * fitted_variance)

    # Fitting

    def data_objective(self, means: Floats | None = None, weights: Floats | None = None) -> Objective:
        """Return the weighted sum of squares of the pulls, without the prior, as a function for the solver.

        ``means`` and ``weights`` (fits, pulls) give each fit of a batch its own data in place of the problem's.
        """
        root_weights = np.sqrt(self.weight if weights is None else weights)

        def weighted_residuals(free_values: Floats, fits: Ints) -> tuple[Floats, Floats]:
            """Return √weight·(fitted − measured) for these fits of the batch, and its Jacobian."""
            expected, jacobian = self.mean(self.whole_vectors(free_values))
            measured = self.pulls.mean if means is None else means[fits]
            root_weight = root_weights if weights is None else root_weights[fits]
            return (expected - measured) * root_weight, jacobian * root_weight[..., None, :]

        return sum_of_squares(weighted_residuals)

    def objective(
        self, means: Floats | None = None, weights: Floats | None = None, targets: Floats | None = None
    ) -> Objective:
        """Return the function that the solver minimises: the weighted sum of squares plus the penalty of the prior.

        Parameters
        ----------
        means, weights : arrays (fits, pulls), optional
            The means and the weights of the pulls for each fit of a batch. By default all fits use the problem's.
        targets : array (fits, combinations), optional
            The targets of the prior for each fit of a batch. By default all fits use the problem's.
        """
        data_objective = self.data_objective(means, weights)
        prior = self.prior
        if prior is None:
            return data_objective
        free_rows = prior.rows[:, self.free]
        prior_hessian = free_rows.T @ free_rows

        def penalised_objective(free_values: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
            """Return the sum of squares of the pulls and the prior, with half its gradient and half its Hessian."""
            rss, gradient, hessian = data_objective(free_values, fits)
            target = prior.target if targets is None else targets[fits]
            residuals = self.whole_vectors(free_values) @ prior.rows.T - target
            return rss + np.vecdot(residuals, residuals), gradient + residuals @ free_rows, hessian + prior_hessian

        return penalised_objective

    def solve_batch(
        self, objective: Objective, starts: Floats, tolerance: float = DEFAULT_TOLERANCE, steps: int = DEFAULT_STEPS
    ) -> Solution:
        """Minimise ``objective`` over the free parameters, once from each row of ``starts``.

        The starts and the solution are whole vectors (fits, parameters). A fit ends when a step would lower its
        objective by less than the share ``tolerance``, or after ``steps`` steps.
        """
        free = self.free
        solution = minimise(objective, starts[:, free], self.lower[free], self.upper[free], tolerance, steps)
        return Solution(self.whole_vectors(solution.parameters), solution.rss)

    def fitted(
        self, starts: Floats | None = None, tolerance: float = DEFAULT_TOLERANCE, steps: int = DEFAULT_STEPS
    ) -> Self:
        """Return a copy at the best fit.

        The search starts from the current values, or from each of ``starts`` (fits, parameters). It ends when a step
        would lower the objective by less than the share ``tolerance``, or after ``steps`` steps.
        """
        if starts is None:
            starts = self.parameters[None]
        solution = self.solve_batch(self.objective(), starts, tolerance, steps)
        return replace(self, parameters=solution.parameters[solution.rss.argmin()])

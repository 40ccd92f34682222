"""Confidence bounds on any quantity that follows from a model's parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.fitting.distributions import t_quantile
from agelife.fitting.failures import FailureProblem
from agelife.fitting.problem import Problem

# (parameter vectors (b, m, k), which question each of the b answers) → values (b, m)
Quantity = Callable[[Floats, Ints], Floats]

RESAMPLES = 2000
SEED = 3087


def _with_gradient(quantity: Quantity, p: Floats, rows: Ints, steps: Floats) -> tuple[Floats, Floats]:
    """Values (b,) and central differences (b, j) per unit of each of the ``steps`` (j, k)."""
    with np.errstate(all="ignore"):
        values = quantity(p[:, None, :] + np.concatenate([0 * steps[:1], steps, -steps]), rows)
        return values[:, 0], (values[:, 1 : len(steps) + 1] - values[:, len(steps) + 1 :]) / 2


def linearise(quantity: Quantity, parameters: Floats, covariance: Floats, count: int) -> tuple[Floats, Floats]:
    """The value of each of ``count`` questions, and its derivatives by the parameters that vary."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    size = 1e-6 * np.maximum(np.abs(parameters), np.minimum(errors, 1)) * (errors > 0)
    value, change = _with_gradient(quantity, np.tile(parameters, (count, 1)), np.arange(count), np.diag(size))
    return value, change / np.where(size > 0, size, 1)


def standard_errors(quantity: Quantity, parameters: Floats, covariance: Floats, count: int) -> tuple[Floats, Floats]:
    """The value of each question, and its standard error by the delta method."""
    with np.errstate(all="ignore"):
        value, gradient = linearise(quantity, parameters, covariance, count)
        return value, np.sqrt(np.maximum(np.einsum("bi,ij,bj->b", gradient, covariance, gradient), 0))


def normal_draws(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    variances, axes = np.linalg.eigh(covariance)
    normal = (rng.standard_normal((count, len(variances))) * np.sqrt(np.maximum(variances, 0))) @ axes.T
    return np.asarray(normal * (np.diag(covariance) > 0))


@dataclass(frozen=True, eq=False)
class Linearised:
    """Student's t on a covariance matrix. It is exact for the straight lines of the two-stage methods."""

    parameters: Floats
    covariance: Floats
    dof: float

    def bound(self, quantity: Quantity, sides: Floats, confidence: float) -> Floats:
        """One-sided bounds, one for each question: lower where its side is −1, upper where it is +1."""
        value, error = standard_errors(quantity, self.parameters, self.covariance, len(sides))
        with np.errstate(all="ignore"):
            return np.asarray(value + sides * t_quantile(confidence, self.dof) * error)

    def draws(self, count: int = RESAMPLES) -> Floats:
        """Parameter vectors from the multivariate t distribution that the bounds assume."""
        rng = np.random.default_rng(SEED)
        normal = normal_draws(self.covariance, count, rng)
        return np.asarray(self.parameters + normal * np.sqrt(self.dof / rng.chisquare(self.dof, (count, 1))))


@dataclass(frozen=True, eq=False)
class ProfileLikelihood:
    """Profile likelihood: the furthest value whose best fit is worse than the best of all by t²·variance.

    Student's t takes the place of the normal quantile of large samples, because oven tests have few cells.
    """

    problem: Problem
    variance: float
    dof: float

    @property
    def covariance(self) -> Floats:
        free = self.problem.free
        whole = np.zeros((len(free), len(free)))
        whole[np.ix_(free, free)] = self.variance * self.problem.unit_covariance
        return whole

    def bound(self, quantity: Quantity, sides: Floats, confidence: float) -> Floats:
        """As ``Linearised.bound``. A bound that the data do not give is infinite."""
        t = t_quantile(confidence, self.dof)
        if isinstance(self.problem, FailureProblem):
            # This cut-off of the deviance gives Student's interval exactly, for lognormal times that are all known.
            count = self.problem.failures
            return self.bound_at(quantity, sides, np.sqrt(count * np.log1p(t**2 / self.dof)))
        return self.bound_at(quantity, sides, t * np.sqrt(self.variance))

    def bound_at(self, quantity: Quantity, sides: Floats, root_excess: float) -> Floats:
        """Where the sum of squares exceeds its minimum by ``root_excess``².

        A spring pulls the quantity towards an anchor. Wherever it comes to rest, the fit is the best one for that
        value, so it is a point of the profile. Each anchor is moved until its point is the wanted one.
        """
        problem, free = self.problem, self.problem.free
        size = 1e-6 * np.maximum(np.abs(problem.parameters), 1e-3 * (problem.upper - problem.lower))[free]
        steps = np.eye(len(free))[free] * size[:, None]
        p = np.tile(problem.parameters, (len(sides), 1))
        estimate, change = _with_gradient(quantity, p, np.arange(len(sides)), steps)
        with np.errstate(all="ignore"):
            error = np.sqrt(np.einsum("bi,ij,bj->b", change / size, problem.unit_covariance, change / size))
        result = np.where(error == 0, estimate, np.nan)
        rows = np.flatnonzero(np.isfinite(error) & (error > 0))
        data, least = problem.objective(), problem.objective_value
        search = _AnchorSearch(len(sides))

        def pulled(free_values: Floats, among: Ints) -> tuple[Floats, Floats, Floats]:
            at = rows[among]
            rss, gradient, hessian = data(free_values, among)
            value, change = _with_gradient(quantity, problem.complete(free_values), at, steps)
            stiffness = _STIFFNESS / error[at]
            stretch = stiffness * (value - estimate[at] - sides[at] * error[at] * root_excess * search.reach[at])
            slope = change / size * stiffness[:, None]
            return (
                rss + stretch**2,
                gradient + stretch[:, None] * slope,
                hessian + slope[:, :, None] * slope[:, None, :],
            )

        for _ in range(25):
            if not len(rows):
                break
            p[rows] = problem.solve_batch(pulled, p[rows], tolerance=1e-7, steps=30).parameters
            with np.errstate(all="ignore"):
                excess = data(p[rows][:, free], rows)[0] - least
                value = quantity(p[rows, None], rows)[:, 0]
            share = np.sqrt(np.maximum(excess, 0)) / root_excess
            close = np.abs(share - 1) < 1e-3
            result[rows] = np.where(close, estimate[rows] + (value - estimate[rows]) / np.where(close, share, 1), value)
            stuck = search.update(rows, share)
            endless = ~close & (search.reach[rows] > 1e3)
            result[rows[endless]] = sides[rows[endless]] * np.inf
            rows = rows[~(close | endless | stuck)]
        # A search that never overshot has found no end, and its last point would be too tight a bound.
        rows = rows[~search.is_bracketed(rows)]
        result[rows] = sides[rows] * np.inf
        return result

    def resamples(self, count: int = RESAMPLES) -> Floats:
        """Seeded sets of cell means (count, n) from the fitted model. Each draws its own variance, as t implies."""
        rng, problem = np.random.default_rng(SEED), self.problem
        sigma = np.sqrt(self.variance * self.dof / rng.chisquare(self.dof, (count, 1)))
        noise = rng.standard_normal((count, len(problem.weight))) / np.sqrt(
            np.where(problem.weight > 0, problem.weight, 1)
        )
        return np.asarray(problem.expected + sigma * noise)

    def draws(self, count: int = RESAMPLES, tolerance: float = 1e-10) -> Floats:
        """The parametric bootstrap: the parameters refitted to each resample."""
        problem, targets = self.problem, None
        if isinstance(problem, FailureProblem):
            return Linearised(problem.parameters, self.covariance, self.dof).draws(count)
        if prior := problem.prior:
            noise = np.random.default_rng(SEED + 1).standard_normal((count, len(prior.target)))
            targets = prior.rows @ problem.parameters + np.sqrt(self.variance) * noise
        refit = problem.objective(means=self.resamples(count), targets=targets)
        return problem.solve_batch(refit, np.tile(problem.parameters, (count, 1)), tolerance, steps=60).parameters


_STIFFNESS = 2.0


class _AnchorSearch:
    """For each question, how far out the anchor lies, in units of the linear bound. It seeks a share of 1."""

    def __init__(self, count: int) -> None:
        self.reach = np.full(count, 1 + _STIFFNESS**-2)  # exact when the model is linear
        self._short = np.zeros((2, count))  # reach and share of the furthest try that fell short
        self._long = np.full((2, count), np.inf)  # and of the nearest that overshot
        self._tries = 0

    def is_bracketed(self, rows: Ints) -> Bools:
        return np.asarray(np.isfinite(self._long[0, rows]))

    def update(self, rows: Ints, share: Floats) -> Bools:
        """Choose the next reach, and tell which searches have no room left."""
        reach, short = self.reach[rows], share < 1
        with np.errstate(all="ignore"):
            onward = reach + (1 - share) * (reach - self._short[0, rows]) / np.maximum(
                share - self._short[1, rows], 1e-9
            )
            self._short[:, rows[short]] = reach[short], share[short]
            self._long[:, rows[~short]] = reach[~short], share[~short]
            (low, low_share), (high, high_share) = self._short[:, rows], self._long[:, rows]
            self._tries += 1
            # False position can creep in from one side, so now and then the bracket is halved.
            part = 0.5 if self._tries % 4 == 0 else (1 - low_share) / (high_share - low_share)
            self.reach[rows] = np.where(np.isinf(high), np.minimum(onward, 4 * reach), low + part * (high - low))
        return np.asarray(high - low < 1e-4 * low)


Uncertainty = Linearised | ProfileLikelihood

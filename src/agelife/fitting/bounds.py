"""Confidence bounds on any quantity that follows from a model's parameters, such as a life.

``Linearised`` gives them by the delta method, and ``ProfileLikelihood`` by profile likelihood. Both also draw random
parameter vectors, for the bands around curves. A ``Quantity`` is a function of parameter vectors that answers several
numbered questions at once.
"""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.distributions import t_quantile
from agelife.fitting.failures import FailureProblem
from agelife.fitting.problem import Problem
from agelife.fitting.profile_search import profile_bounds
from agelife.fitting.quantities import RELATIVE_STEP, Quantity, central_differences

RESAMPLES = 2000
# Every random draw is seeded, so that a study gives the same numbers on every run.
SEED = 3087


def linearise(quantity: Quantity, parameters: Floats, covariance: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the value of a quantity and its gradient, by central differences.

    Parameters
    ----------
    quantity : function
        Gives the answers to the questions from parameter vectors.
    parameters : array (parameters,)
        The fitted parameter vector.
    covariance : array (parameters, parameters)
        Its covariance, which tells which parameters vary, and helps to size their steps.
    count : int
        The number of questions.

    Returns
    -------
    value : array (questions,)
    gradient : array (questions, parameters)
        The derivatives. They are 0 for a parameter that has no variance.
    """
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    # Its standard error gives a size to a parameter that is near 0.
    parameter_size = np.maximum(np.abs(parameters), np.minimum(errors, 1))
    step_lengths = np.where(errors > 0, RELATIVE_STEP * parameter_size, 0.0)
    vectors = np.tile(parameters, (count, 1))
    value, change = central_differences(quantity, vectors, np.arange(count), np.diag(step_lengths))
    return value, change / np.where(step_lengths > 0, step_lengths, 1)


def standard_errors(quantity: Quantity, parameters: Floats, covariance: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the value of a quantity for each of ``count`` questions, and its standard error by the delta method.

    The standard error is √(g·C·g), where g is the gradient at the vector ``parameters``, and C is their ``covariance``.
    """
    with np.errstate(all="ignore"):
        value, gradient = linearise(quantity, parameters, covariance, count)
        variance = np.einsum("qi,ij,qj->q", gradient, covariance, gradient)
        return value, np.sqrt(np.maximum(variance, 0))


def normal_draws(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return ``count`` draws, one in each row, from a multivariate normal distribution with a mean of 0.

    The covariance may be singular. A parameter without variance gets exactly 0, so that a held one stays held.
    """
    variances, axes = np.linalg.eigh(covariance)
    # The symmetric square root does not depend on the signs of the axes, which differ between machines.
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    return np.where(np.diag(covariance) > 0, rng.standard_normal((count, len(variances))) @ root, 0.0)


@dataclass(frozen=True, eq=False)
class Linearised:
    """Bounds by the delta method with Student's t. They are exact for the straight lines of the two-stage methods."""

    parameters: Floats  # the fitted parameter vector
    covariance: Floats  # of that vector
    dof: float  # the degrees of freedom with which the covariance was estimated

    def bound(self, quantity: Quantity, sides: Floats, confidence: float) -> Floats:
        """Return a one-sided bound on the quantity for each question: value ± t·standard error.

        ``sides`` is −1 where a lower bound is wanted, and +1 for an upper one. ``confidence`` is a share, such as 0.95.
        """
        value, error = standard_errors(quantity, self.parameters, self.covariance, len(sides))
        with np.errstate(all="ignore"):
            return np.asarray(value + sides * t_quantile(confidence, self.dof) * error)

    def draws(self, count: int = RESAMPLES) -> Floats:
        """Return seeded vectors (count, parameters) from the multivariate t distribution that the bounds assume."""
        rng = np.random.default_rng(SEED)
        normal = normal_draws(self.covariance, count, rng)
        widening = np.sqrt(self.dof / rng.chisquare(self.dof, (count, 1)))
        return np.asarray(self.parameters + normal * widening)


@dataclass(frozen=True, eq=False)
class ProfileLikelihood:
    """Bounds by profile likelihood: the furthest value whose best fit is worse than the best of all by t²·variance.

    Student's t takes the place of the normal quantile of large samples, because oven tests have few pulls.
    """

    problem: Problem  # at its best fit
    variance: float  # of the error of a pull's mean that has a weight of 1
    dof: float  # the degrees of freedom with which that variance was estimated

    @property
    def covariance(self) -> Floats:
        """The linearised covariance of the whole parameter vector. It is 0 for the parameters that are held."""
        free = self.problem.free
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = self.variance * self.problem.unit_covariance
        return covariance

    def bound(self, quantity: Quantity, sides: Floats, confidence: float) -> Floats:
        """Return a one-sided profile bound on the quantity for each question. It is infinite where the data give none.

        ``sides`` is −1 where a lower bound is wanted, and +1 for an upper one. ``confidence`` is a share, such as 0.95.
        """
        t = t_quantile(confidence, self.dof)
        if isinstance(self.problem, FailureProblem):
            # This rise of −2·ln L gives Student's interval exactly, for lognormal times that are all known.
            deviance_excess = self.problem.failures * np.log1p(t**2 / self.dof)
            return self.bound_at(quantity, sides, np.sqrt(deviance_excess))
        return self.bound_at(quantity, sides, t * np.sqrt(self.variance))

    def bound_at(self, quantity: Quantity, sides: Floats, root_excess: float) -> Floats:
        """Return the values of the quantity at which the least sum of squares exceeds its minimum by ``root_excess``².

        ``sides`` is −1 for each question whose lower bound is wanted, and +1 for an upper one.
        """
        return profile_bounds(self.problem, quantity, sides, root_excess)

    def resamples(self, count: int = RESAMPLES) -> Floats:
        """Return seeded sets of pull means (count, pulls), simulated from the fitted model with normal errors.

        The error variance is only an estimate, so each set draws its own, as Student's t implies.
        """
        rng = np.random.default_rng(SEED)
        weight = self.problem.weight
        sigma = np.sqrt(self.variance * self.dof / rng.chisquare(self.dof, (count, 1)))
        root_weight = np.sqrt(np.where(weight > 0, weight, 1))
        noise = rng.standard_normal((count, len(weight))) / root_weight
        return np.asarray(self.problem.expected + sigma * noise)

    def draws(self, count: int = RESAMPLES, tolerance: float = 1e-10) -> Floats:
        """Return seeded vectors (count, parameters) by the parametric bootstrap: a fit to each set of simulated means.

        ``tolerance`` is the solver's. Failure times are not simulated: their vectors come from a multivariate t
        distribution with the linearised covariance.
        """
        problem = self.problem
        if isinstance(problem, FailureProblem):
            return Linearised(problem.parameters, self.covariance, self.dof).draws(count)
        objective = problem.objective(means=self.resamples(count), targets=self._resampled_prior_targets(count))
        starts = np.tile(problem.parameters, (count, 1))
        return problem.solve_batch(objective, starts, tolerance, steps=60).parameters

    def _resampled_prior_targets(self, count: int) -> Floats | None:
        """Return ``count`` seeded sets of targets for the problem's prior, or None if it has no prior.

        The prior acts as further observations, so these are simulated too, or the refits would scatter too little.
        """
        prior = self.problem.prior
        if prior is None:
            return None
        noise = np.random.default_rng(SEED + 1).standard_normal((count, len(prior.target)))
        return np.asarray(prior.rows @ self.problem.parameters + np.sqrt(self.variance) * noise)


Uncertainty = Linearised | ProfileLikelihood

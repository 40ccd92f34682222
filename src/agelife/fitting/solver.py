"""The Levenberg–Marquardt method for a whole batch of small least-squares fits at once.

SciPy solves one fit in each call, and for fits as small as ours the call costs far more than the arithmetic. The
bootstrap, profile bounds, leave-one-out checks and searches from several starts each need many fits that differ only in
their data, weights or starting values. So here every step is taken for all of them together, in NumPy.

The first axis of every array, ``fits``, runs over the members of that batch. A single fit is a batch of one. The fits
are independent: each has its own damping, and leaves the batch when it has converged. The function that is minimised is
therefore told which fits remain, by their indices in the full batch, so that it can pick their data. The axis ``free``
runs over the parameters that are fitted, and ``points`` over the residuals.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Bools, Floats, Ints

# Takes parameter values (fits, free) and the fits' indices (fits,).
# Returns the residuals (fits, points) and their Jacobian (fits, free, points).
Residuals = Callable[[Floats, Ints], tuple[Floats, Floats]]
# Takes the same arguments.
# Returns the sum of squares (fits,), half its gradient (fits, free), and half its Hessian (fits, free, free).
Objective = Callable[[Floats, Ints], tuple[Floats, Floats, Floats]]

DEFAULT_TOLERANCE = 1e-13
DEFAULT_STEPS = 200

# The damping is added to a Hessian whose diagonal is scaled to 1. More damping gives a shorter and safer step.
_FIRST_DAMPING = 1e-4
_LEAST_DAMPING = 1e-12
_LEAST_DAMPING_AFTER_FAILURE = 1e-6
_GIVE_UP_DAMPING = 1e8
_FASTEST_DAMPING_FALL = 0.1
_DAMPING_RISE_AFTER_FAILURE = 8
# A parameter whose curvature is below this has no effect on the fit.
_NO_CURVATURE = 1e-200
# This is added to the diagonal of a scaled matrix, so that a singular one can be inverted.
_RIDGE = 1e-13


@dataclass(frozen=True)
class Solution:
    """The best point that each fit of a batch has reached."""

    parameters: Floats  # one row for each fit
    rss: Floats  # (fits,): the value of the objective, which is infinite where it could not be computed


def sum_of_squares(residuals: Residuals) -> Objective:
    """Return the least-squares objective of a function that gives residuals r and their Jacobian J."""

    def objective(values: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
        """Return r·r, half its gradient J·r, and half its Hessian in the Gauss–Newton approximation, J·Jᵀ."""
        r, jacobian = residuals(values, fits)
        return np.vecdot(r, r), np.vecdot(jacobian, r[:, None]), jacobian @ jacobian.transpose(0, 2, 1)

    return objective


def solve(
    residuals: Residuals,
    start: Floats,
    lower: Floats,
    upper: Floats,
    tolerance: float = DEFAULT_TOLERANCE,
    steps: int = DEFAULT_STEPS,
) -> Solution:
    """Minimise the sum of squares of ``residuals`` for each fit of a batch. ``minimise`` describes the arguments."""
    return minimise(sum_of_squares(residuals), start, lower, upper, tolerance, steps)


def minimise(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    tolerance: float = DEFAULT_TOLERANCE,
    steps: int = DEFAULT_STEPS,
) -> Solution:
    """Minimise an objective for each fit of a batch, by the Levenberg–Marquardt method.

    Parameters
    ----------
    objective : function
        Takes parameter values (fits, free) and the indices of those fits in ``start``. Returns their sums of squares,
        with half the gradients and half the Hessians.
    start : array (fits, free)
        Where each fit starts.
    lower, upper : arrays (free,)
        The range of each parameter, which is the same for all fits.
    tolerance : float
        A fit has converged when its next step is predicted to lower the sum of squares by less than this share of it.
    steps : int
        The greatest number of steps. A fit that has not converged by then gives its best point so far.

    Returns
    -------
    Solution
        The best values (fits, free), and the sum of squares at each.
    """
    best_values = np.clip(start, lower, upper)
    fits = np.arange(len(best_values))
    identity = np.eye(best_values.shape[1])
    with np.errstate(all="ignore"):
        rss, gradient, hessian = _evaluate_safely(objective, best_values, fits)
        values = best_values.copy()
        best_rss = rss.copy()
        damping = np.full(len(fits), _FIRST_DAMPING)
        for _ in range(steps):
            is_blocked = ((values <= lower) & (gradient > 0)) | ((values >= upper) & (gradient < 0))
            step = _damped_step(gradient, hessian, damping[:, None, None] * identity, is_blocked)
            predicted_fall = -np.vecdot(step, gradient)

            # Fits that have converged, or that find no way down, leave the batch.
            goes_on = (predicted_fall > tolerance * rss + 1e-300) & (damping < _GIVE_UP_DAMPING)
            if not goes_on.all():
                if not goes_on.any():
                    break
                fits, values, step, predicted_fall, rss, gradient, hessian, damping = (
                    array[goes_on] for array in (fits, values, step, predicted_fall, rss, gradient, hessian, damping)
                )

            new_values = np.minimum(np.maximum(values + step, lower), upper)
            new_rss, new_gradient, new_hessian = _evaluate_safely(objective, new_values, fits)
            improved = new_rss < rss
            damping = _next_damping(damping, improved, rss - new_rss, predicted_fall)

            # A fit whose step made it no better stays where it was.
            if not improved.all():
                failed = ~improved
                new_values[failed] = values[failed]
                new_rss[failed] = rss[failed]
                new_gradient[failed] = gradient[failed]
                new_hessian[failed] = hessian[failed]
            values, rss, gradient, hessian = new_values, new_rss, new_gradient, new_hessian
            best_values[fits] = values
            best_rss[fits] = rss
    return Solution(best_values, best_rss)


def _evaluate_safely(objective: Objective, values: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
    """Evaluate the objective. A fit that gives NaN or overflows gets an infinite sum of squares and no derivatives."""
    rss, gradient, hessian = objective(values, fits)
    is_finite = np.isfinite(rss + hessian.trace(axis1=1, axis2=2))
    if not is_finite.all():
        rss[~is_finite] = np.inf
        gradient[~is_finite] = 0
        hessian[~is_finite] = 0
    return rss, gradient, hessian


def _damped_step(gradient: Floats, hessian: Floats, damping_matrix: Floats, is_blocked: Bools) -> Floats:
    """Return each fit's step (fits, free), which solves (H + λ·diag H)·step = −gradient.

    ``damping_matrix`` is λ times the identity matrix. ``is_blocked`` marks the parameters that lie at an end of their
    range, with the way down leading out of it. They do not move, and neither do parameters that have no effect.
    """
    curvature = hessian.diagonal(axis1=1, axis2=2)
    scale = np.where(is_blocked | (curvature < _NO_CURVATURE), 0, curvature**-0.5)
    scaled_hessian = hessian * scale[:, :, None] * scale[:, None, :] + damping_matrix
    scaled_gradient = (scale * gradient)[..., None]
    return np.asarray(-scale * np.linalg.solve(scaled_hessian, scaled_gradient)[..., 0])


def _next_damping(damping: Floats, improved: Bools, actual_fall: Floats, predicted_fall: Floats) -> Floats:
    """Return each fit's damping for its next step, from how far its sum of squares fell in the last one.

    After a step that improved the fit this is Nielsen's rule: the nearer the fall came to the predicted one, the less
    damping is needed. After any other step the damping rises.
    """
    factor = np.maximum(_FASTEST_DAMPING_FALL, 1 - (2 * actual_fall / predicted_fall - 1) ** 3)
    after_success = np.maximum(damping * factor, _LEAST_DAMPING)
    after_failure = np.maximum(damping * _DAMPING_RISE_AFTER_FAILURE, _LEAST_DAMPING_AFTER_FAILURE)
    return np.where(improved, after_success, after_failure)


def inverse_information(jacobian: Floats) -> Floats:
    """Return (J·Jᵀ)⁻¹ for a Jacobian J (free, points): the parameters' covariance if the errors have variance 1."""
    return regularised_inverse(jacobian @ jacobian.T)


def regularised_inverse(information: Floats) -> Floats:
    """Return the inverse of a symmetric matrix, such as an information matrix, even if it is singular.

    The matrix is scaled to a diagonal of 1, and a tiny ridge is added. So a combination of parameters that the data do
    not determine gets a huge variance. A pseudo-inverse would give it a variance of 0.
    """
    scale = 1 / np.sqrt(np.maximum(np.diag(information), 1e-100))
    scale_matrix = np.outer(scale, scale)
    scaled = information * scale_matrix + _RIDGE * np.eye(len(scale))
    return np.asarray(np.linalg.inv(scaled) * scale_matrix)

"""Levenberg–Marquardt for many small least-squares problems at once.

SciPy solves one problem per call, and the call costs far more than the arithmetic. Bootstrap refits, profile bounds
and leave-one-out checks are hundreds of problems of one shape, so here each step is taken for all of them together.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints

# (parameters of some problems (b, k), their indices (b,)) → residuals (b, n) and Jacobian (b, k, n)
Residuals = Callable[[Floats, Ints], tuple[Floats, Floats]]
# The same arguments → the sum of squares (b,), and half its gradient (b, k) and Hessian (b, k, k)
Objective = Callable[[Floats, Ints], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Solution:
    parameters: Floats
    rss: Floats


def sum_of_squares(residuals: Residuals) -> Objective:
    def evaluate(p: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
        r, jacobian = residuals(p, rows)
        return np.vecdot(r, r), np.vecdot(jacobian, r[:, None]), jacobian @ jacobian.transpose(0, 2, 1)

    return evaluate


def _normal_equations(objective: Objective, p: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
    rss, gradient, hessian = objective(p, rows)
    usable = np.isfinite(rss + hessian.trace(0, 1, 2))
    if not usable.all():
        rss[~usable], gradient[~usable], hessian[~usable] = np.inf, 0, 0
    return rss, gradient, hessian


def solve(
    residuals: Residuals, start: Floats, lower: Floats, upper: Floats, tolerance: float = 1e-13, steps: int = 200
) -> Solution:
    return minimise(sum_of_squares(residuals), start, lower, upper, tolerance, steps)


def minimise(
    objective: Objective, start: Floats, lower: Floats, upper: Floats, tolerance: float = 1e-13, steps: int = 200
) -> Solution:
    """Minimise each problem's sum of squares within the box, until a step promises less than ``tolerance`` of it."""
    best = np.clip(start, lower, upper)
    rows = np.arange(len(best))
    eye = np.eye(best.shape[1])
    with np.errstate(all="ignore"):
        rss, gradient, hessian = _normal_equations(objective, best, rows)
        p, best_rss, damping = best.copy(), rss.copy(), np.full(len(best), 1e-4)
        for _ in range(steps):
            diagonal = hessian.diagonal(0, 1, 2)
            held = ((p <= lower) & (gradient > 0)) | ((p >= upper) & (gradient < 0)) | (diagonal < 1e-200)
            scale = np.where(held, 0, diagonal**-0.5)
            scaled = hessian * scale[:, :, None] * scale[:, None, :] + damping[:, None, None] * eye
            step = -scale * np.linalg.solve(scaled, (scale * gradient)[..., None])[..., 0]
            promise = -np.vecdot(step, gradient)
            going = (promise > tolerance * rss + 1e-300) & (damping < 1e8)
            if not going.all():
                if not going.any():
                    break
                rows, p, step, promise, rss, gradient, hessian, damping = (
                    a[going] for a in (rows, p, step, promise, rss, gradient, hessian, damping)
                )
            trial = np.minimum(np.maximum(p + step, lower), upper)
            new_rss, new_gradient, new_hessian = _normal_equations(objective, trial, rows)
            better = new_rss < rss
            # Nielsen's rule: trust the linear model as far as it kept its promise.
            trust = np.maximum(0.1, 1 - (2 * (rss - new_rss) / promise - 1) ** 3)
            if not better.all():
                for new, old in ((trial, p), (new_rss, rss), (new_gradient, gradient), (new_hessian, hessian)):
                    new[~better] = old[~better]
            p, rss, gradient, hessian = trial, new_rss, new_gradient, new_hessian
            damping = np.where(better, np.maximum(damping * trust, 1e-12), np.maximum(damping * 8, 1e-6))
            best[rows], best_rss[rows] = p, rss
    return Solution(best, best_rss)


def inverse_information(jacobian: Floats) -> Floats:
    """(J·Jᵀ)⁻¹ of a Jacobian (k, n). A direction that the data do not see gets a huge variance, never zero."""
    return regularised_inverse(jacobian @ jacobian.T)


def regularised_inverse(information: Floats) -> Floats:
    scale = 1 / np.sqrt(np.maximum(np.diag(information), 1e-100))
    outer = np.outer(scale, scale)
    return np.asarray(np.linalg.inv(information * outer + 1e-13 * np.eye(len(scale))) * outer)

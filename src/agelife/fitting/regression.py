"""Ordinary least squares, with the statistics that the published methods quote."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.solver import inverse_information


@dataclass(frozen=True)
class Regression:
    """The result of a linear regression."""

    coefficients: Floats  # the intercept, and then one for each predictor
    covariance: Floats  # of the coefficients; NaN without degrees of freedom
    rss: float  # the residual sum of squares
    dof: int  # the number of points less the number of coefficients
    r: float  # the correlation of the fitted with the observed values, so never negative

    @property
    def variance(self) -> float:
        """The residual variance s² = RSS/dof, or NaN without degrees of freedom."""
        return self.rss / self.dof if self.dof > 0 else math.nan


def regress(y: Floats, *predictors: Floats) -> Regression:
    """Fit y = b0 + b1·x1 + b2·x2 + … by ordinary least squares. ``y`` and each predictor x have one entry a point."""
    design = np.stack([np.ones(len(y)), *predictors])
    # Predictors such as 1/T and t differ by many powers of ten, so each is scaled to a size of 1 for the solver.
    scale = np.maximum(np.abs(design).max(axis=1), 1e-300)
    scaled_coefficients, *_diagnostics = np.linalg.lstsq(design.T / scale, y)
    coefficients = scaled_coefficients / scale

    rss = float(((y - coefficients @ design) ** 2).sum())
    total_ss = float(((y - y.mean()) ** 2).sum())
    dof = len(y) - len(coefficients)
    variance = rss / dof if dof > 0 else math.nan
    r = math.sqrt(max(1 - rss / total_ss, 0)) if total_ss else 0.0
    return Regression(coefficients, covariance=inverse_information(design) * variance, rss=rss, dof=dof, r=r)

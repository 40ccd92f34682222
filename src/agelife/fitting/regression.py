"""Ordinary least squares, with the statistics that the published methods quote."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.solver import inverse_information


@dataclass(frozen=True)
class Regression:
    coefficients: Floats  # the intercept first
    covariance: Floats
    rss: float
    dof: int
    r: float  # of fitted against observed, so never negative

    @property
    def variance(self) -> float:
        return self.rss / self.dof if self.dof > 0 else math.nan


def regress(y: Floats, *predictors: Floats) -> Regression:
    """Fit y = b0 + b1·x1 + b2·x2 + …"""
    design = np.stack([np.ones(len(y)), *predictors])
    scale = np.maximum(np.abs(design).max(axis=1), 1e-300)
    coefficients = np.linalg.lstsq(design.T / scale, y)[0] / scale
    rss, total = float(((y - coefficients @ design) ** 2).sum()), float(((y - y.mean()) ** 2).sum())
    dof = len(y) - len(design)
    covariance = inverse_information(design) * (rss / dof if dof > 0 else math.nan)
    return Regression(coefficients, covariance, rss, dof, math.sqrt(max(1 - rss / total, 0)) if total else 0.0)

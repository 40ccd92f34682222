"""A monotone curve with no assumed form (after Xie, King, Hong and Yang 2018, doi 10.1080/00401706.2017.1321584)."""

import numpy as np

from agelife.arrays import Floats

INTERVALS = 16
_NODES = np.arange(INTERVALS + 1)


def _hats(u: Floats) -> tuple[Floats, Floats]:
    """Each node's hat function and its integral from 0, along a new last axis. The last hat stays at 1 beyond u = 1."""
    d = np.minimum(u, 1)[..., None] * INTERVALS - _NODES
    hat = np.maximum(1 - np.abs(d), 0)
    area = np.where(d < 0, hat**2 / 2, 1 - hat**2 / 2) - (_NODES == 0) / 2
    area[..., -1] += np.maximum(u - 1, 0) * INTERVALS
    return hat, area / INTERVALS


class MonotoneSpline:
    """A quadratic spline in u = (ξ/τ)^shape, given by its slopes at evenly spaced nodes from u = 0 to 1.

    It is monotone exactly when the slopes share a sign. τ is the age of the oldest reading, and is never fitted.
    """

    name = "monotone_spline"
    equation = "y = start + ∫ slope(u) du, with u = (ξ/τ)^shape and the slope straight between evenly spaced nodes"
    parameters = ("start", "log_tau", "shape", *(f"slope{node:02}" for node in _NODES))

    def evaluate(self, p: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        x, shape, slopes = log_age - p[..., 1, None], p[..., 2, None], p[..., None, 3:]
        u = np.exp(np.minimum(shape * x, 200.0))
        hat, area = _hats(u)
        by_z = np.vecdot(hat, slopes) * u
        gradient = [np.ones_like(u), -by_z * shape, by_z * x, *np.moveaxis(area, -1, 0)]
        return p[..., :1] + np.vecdot(area, slopes), gradient, by_z * shape

    def log_age_at(self, p: Floats, value: Floats) -> Floats:
        sign = np.sign(p[..., 3:].sum(axis=-1, keepdims=True))
        slopes, change = np.maximum(sign * p[..., 3:], 0)[..., None, :], (sign * (value - p[..., :1]))[..., None]
        following = np.concatenate([slopes[..., 1:], slopes[..., -1:]], axis=-1)
        steps = (slopes + following) / 2
        left = change * INTERVALS - (np.cumsum(steps, axis=-1) - steps)
        with np.errstate(all="ignore"):
            # The share of each interval that is needed: the root of a quadratic, in its stable form.
            part = 2 * left / (slopes + np.sqrt(slopes**2 + 2 * (following - slopes) * left))
            part = np.where(left <= 0, 0, np.where((left >= steps) & (_NODES < INTERVALS), 1, part))
            return np.asarray(p[..., 1, None] + np.log(part.sum(axis=-1) / INTERVALS) / p[..., 2, None])

"""A monotone curve with no assumed form (after Xie, King, Hong and Yang 2018, doi 10.1080/00401706.2017.1321584)."""

import numpy as np

from agelife.arrays import Floats
from agelife.models.parameter_vectors import SHAPE_INDEX, parameter_columns
from agelife.translation import _

INTERVALS = 16
# The slopes follow start, log_tau and shape in the parameter vector.
FIRST_SLOPE_INDEX = SHAPE_INDEX + 1
_NODES = np.arange(INTERVALS + 1)


def _hat_functions(u: Floats) -> tuple[Floats, Floats]:
    """Return each node's hat function at ``u``, and its integral from 0 to ``u``, along a new last axis of nodes.

    A hat function is 1 at its node and falls straight to 0 at the neighbouring nodes. The last one stays at 1 beyond
    u = 1, so that the spline goes on there with its last slope.
    """
    intervals_past_node = np.minimum(u, 1)[..., None] * INTERVALS - _NODES
    hat = np.maximum(1 - np.abs(intervals_past_node), 0)
    corner_area = hat**2 / 2
    area = np.where(intervals_past_node < 0, corner_area, 1 - corner_area)
    area[..., 0] -= 0.5  # half of the first hat lies before u = 0
    area[..., -1] += np.maximum(u - 1, 0) * INTERVALS
    return hat, area / INTERVALS


def _u_at_change(slopes: Floats, change: Floats) -> Floats:
    """Return the u at which a rising spline has risen by ``change``.

    ``slopes`` (..., 1, nodes) are 0 or more, and ``change`` has the shape (..., points, 1). One interval begins at each
    node, and the last of them has no end. u is the sum of the parts of the intervals that the change uses up.
    """
    next_slopes = np.concatenate([slopes[..., 1:], slopes[..., -1:]], axis=-1)
    # These rises are those of intervals of length 1, so the change is scaled likewise.
    rise_within = (slopes + next_slopes) / 2
    rise_before = np.cumsum(rise_within, axis=-1) - rise_within
    rise_needed = change * INTERVALS - rise_before

    # Solve slope·x + (next slope − slope)·x²/2 = rise needed, in the form that loses no digits.
    used_part = 2 * rise_needed / (slopes + np.sqrt(slopes**2 + 2 * (next_slopes - slopes) * rise_needed))
    is_passed = (rise_needed >= rise_within) & (_NODES < INTERVALS)
    used_part = np.where(is_passed, 1, used_part)
    used_part = np.where(rise_needed <= 0, 0, used_part)
    return np.asarray(used_part.sum(axis=-1) / INTERVALS)


class MonotoneSpline:
    """A quadratic spline in u = (ξ/τ)^shape, given by its slopes dy/du at evenly spaced nodes from u = 0 to 1.

    It is monotone exactly when the slopes share a sign. τ is the equivalent age of the oldest reading, and is never
    fitted.
    """

    name = "monotone_spline"
    parameters = ("start", "log_tau", "shape", *(f"slope{node:02}" for node in _NODES))

    @property
    def equation(self) -> str:
        """The equation as the report prints it."""
        return _("y = start + ∫ slope(u) du, with u = (ξ/τ)^shape and the slope straight between evenly spaced nodes")

    def evaluate(self, vector: Floats, log_age: Floats) -> tuple[Floats, list[Floats], Floats]:
        """Return y = start + ∫ slope(u) du, its derivative by each parameter, and its derivative by ln ξ."""
        start, log_tau, shape = parameter_columns(vector[..., :FIRST_SLOPE_INDEX])
        slopes = vector[..., None, FIRST_SLOPE_INDEX:]
        log_scaled_age = log_age - log_tau
        u = np.exp(np.minimum(shape * log_scaled_age, 200.0))  # capped against overflow
        hat, area = _hat_functions(u)

        value = start + np.vecdot(area, slopes)
        d_value_d_log_u = np.vecdot(hat, slopes) * u
        d_value_d_log_age = d_value_d_log_u * shape
        d_value_d_slopes = np.moveaxis(area, -1, 0)
        gradient = [np.ones_like(u), -d_value_d_log_age, d_value_d_log_u * log_scaled_age, *d_value_d_slopes]
        return value, gradient, d_value_d_log_age

    def log_age_at(self, vector: Floats, value: Floats) -> Floats:
        """Return the ln ξ at which y first takes each value: −∞ at or before the start, and +∞ if y never takes it."""
        start, log_tau, shape = parameter_columns(vector[..., :FIRST_SLOPE_INDEX])
        slopes = vector[..., FIRST_SLOPE_INDEX:]
        # A falling spline is mirrored into a rising one.
        direction = np.sign(slopes.sum(axis=-1, keepdims=True))
        rising_slopes = np.maximum(direction * slopes, 0)
        change = direction * (value - start)
        with np.errstate(all="ignore"):
            u = _u_at_change(rising_slopes[..., None, :], change[..., None])
            return np.asarray(log_tau + np.log(u) / shape)

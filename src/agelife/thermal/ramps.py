"""Find the heating ramps of a temperature programme, which may also have holds, cooling and changes of rate.

``time`` may be in any unit here, because only ratios of rates matter. A run with no time column uses its row numbers.
"""

from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats

# A ramp rises by at least this much, over at least this many rows.
MIN_RISE_K = 15.0
MIN_RAMP_ROWS = 20
# Rates within this factor belong to one ramp. A furnace that lags and catches up drifts by a fifth or so, whereas a
# programme changes its rate by a factor of two or more.
MAX_DRIFT_RATIO = 1.5

# The temperature may stay this far from a straight line: the larger of a fixed distance and a share of its range.
_LEAST_TOLERANCE_K = 2.0
_TOLERANCE_SHARE = 0.01
# A straight stretch may end at any of this many corners after its start.
_CORNERS_TRIED = 8
# A ramp counts as the widest if it covers this share of what the widest one covers.
_NEARLY_WIDEST_SHARE = 0.9


class _Stretch(NamedTuple):
    """A part of the programme, from its first row to its last, both included."""

    first: int
    last: int


def heating_ramps(time: Floats, temperature_c: Floats) -> list[slice]:
    """Return the rows of each heating ramp, in order. Holds, cooling and changes of rate end a ramp."""
    stretches = _straight_stretches(time, temperature_c)
    ramps = []
    for first, last in _join_similar_rates(time, temperature_c, stretches):
        rise_k = temperature_c[last] - temperature_c[first]
        row_count = last + 1 - first
        if rise_k >= MIN_RISE_K and time[last] > time[first] and row_count >= MIN_RAMP_ROWS:
            ramps.append(slice(first, last + 1))
    return ramps


def _tolerance_k(temperature_c: Floats) -> float:
    """Return how far the temperature may be from a straight line before the programme has a corner there."""
    return max(_LEAST_TOLERANCE_K, _TOLERANCE_SHARE * float(np.ptp(temperature_c)))


def _distances_from_chord_k(time: Floats, temperature_c: Floats, first: int, last: int) -> Floats:
    """Return how far each temperature from row ``first`` to row ``last`` is from the line between those two rows."""
    rows = slice(first, last + 1)
    chord_c = np.interp(time[rows], time[[first, last]], temperature_c[[first, last]])
    return np.abs(temperature_c[rows] - chord_c)


def _corners(time: Floats, temperature_c: Floats, tolerance_k: float) -> list[int]:
    """Return the rows at the corners of a broken line that follows the programme within the tolerance.

    This is the Ramer–Douglas–Peucker algorithm: a chord that is too far from the curve is split where it is farthest.
    The first and the last row count as corners.
    """
    corners = [0]
    pending_corners = [len(time) - 1]
    while pending_corners:
        inner_distances_k = _distances_from_chord_k(time, temperature_c, corners[-1], pending_corners[-1])[1:-1]
        if inner_distances_k.max(initial=0) > tolerance_k:
            pending_corners.append(corners[-1] + 1 + int(inner_distances_k.argmax()))
        else:
            corners.append(pending_corners.pop())
    return corners


def _straight_stretches(time: Floats, temperature_c: Floats) -> list[_Stretch]:
    """Split the programme into stretches in which the temperature is linear in time.

    The heat of a reaction bends the sample's temperature for a while, which makes corners. So a stretch passes over
    corners if the temperature stays within twice the tolerance of its chord.
    """
    tolerance_k = _tolerance_k(temperature_c)
    corners = _corners(time, temperature_c, tolerance_k)
    stretches = []
    first = 0
    while first < corners[-1]:
        next_corners = [corner for corner in corners if corner > first][:_CORNERS_TRIED]
        last = next_corners[0]
        for corner in next_corners:
            if _distances_from_chord_k(time, temperature_c, first, corner).max() <= 2 * tolerance_k:
                last = corner
        stretches.append(_Stretch(first, last))
        first = last
    return stretches


def _join_similar_rates(time: Floats, temperature_c: Floats, stretches: list[_Stretch]) -> list[_Stretch]:
    """Join neighbouring stretches of heating for as long as all their rates lie within ``MAX_DRIFT_RATIO``."""
    joined: list[_Stretch] = []
    rates_being_joined: list[float] = []
    for stretch in stretches:
        duration = time[stretch.last] - time[stretch.first]
        rise_k = temperature_c[stretch.last] - temperature_c[stretch.first]
        rate = rise_k / duration if duration > 0 else 0
        rates_being_joined.append(rate)
        if joined and 0 < max(rates_being_joined) <= MAX_DRIFT_RATIO * min(rates_being_joined):
            joined[-1] = _Stretch(joined[-1].first, stretch.last)
        else:
            joined.append(stretch)
            rates_being_joined = [rate]
    return joined


def rate_drifts(time: Floats, temperature_c: Floats, ramp: slice) -> bool:
    """Return whether a ramp is too bent to have one heating rate. ``ramp`` selects its rows from the whole run."""
    distances_k = _distances_from_chord_k(time, temperature_c, ramp.start, ramp.stop - 1)
    return bool(distances_k.max() > 2 * _tolerance_k(temperature_c))


def widest_ramp(ramps: list[slice], temperature_c: Floats, window_c: tuple[float, ...]) -> slice:
    """Return the ramp that covers most of the window, or most kelvin if the window is an empty tuple.

    Of several that cover nearly as much, the earliest is returned.
    """
    low_c, high_c = window_c or (-np.inf, np.inf)
    covered_k = np.array([np.ptp(np.clip(temperature_c[ramp], low_c, high_c)) for ramp in ramps])
    is_nearly_widest = covered_k >= _NEARLY_WIDEST_SHARE * covered_k.max()
    return ramps[int(np.argmax(is_nearly_widest))]

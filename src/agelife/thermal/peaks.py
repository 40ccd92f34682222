"""Find the peaks of a reaction rate, and measure their widths and the positions of their tops.

The curves here lie on an even grid of temperatures. A position, such as ``top``, is the index of a grid point, and a
width is a number of grid points. The smoothing scales with the peak's own width, so that it treats every heating rate
alike.
"""

from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.thermal.smoothing import smooth, smoothing_kernel

# The smoothings that are tried for the top of a peak, from light to heavy, as shares of its width at half height.
SMOOTHING_SHARES = (0.1, 0.12, 0.14, 0.17, 0.2)
# The error that noise may cause in the position of the top, as a share of that width.
MAX_TOP_ERROR = 0.002

_SMOOTHING_PASSES = 3
# For normal noise, this factor turns the median absolute residual into the standard deviation.
_SD_PER_MEDIAN_RESIDUAL = 1.4826


class SmoothedPeak(NamedTuple):
    """A peak that points up, in a reaction rate that is smoothed to suit the peak's width."""

    rate: Floats  # the reaction rate over the whole ramp
    top: int  # the index of the peak's highest point
    sigma: float  # the width of the smoothing, in grid points


def peak_prominences(rate: Floats) -> dict[int, float]:
    """Return the prominence of each peak, by the index of its top. The peaks may point up or down.

    The prominence is the peak's height above the higher of its two valleys, or above zero if both lie below zero. A
    valley is the lowest point on one side before the curve rises above the peak. Every prominence is zero or positive.
    """
    prominences = {}
    for upright in (rate, -rate):
        inner = upright[1:-1]
        is_top = (inner > upright[:-2]) & (inner >= upright[2:]) & (inner > 0)
        for top in np.flatnonzero(is_top) + 1:
            left_valley = _before_higher_point(upright[top::-1]).min()
            right_valley = _before_higher_point(upright[top:]).min()
            prominences[int(top)] = float(upright[top] - max(0, left_valley, right_valley))
    return prominences


def _before_higher_point(flank: Floats) -> Floats:
    """Return a flank, which starts at a peak's top, up to where it first rises above that top."""
    is_before_higher_point: Bools = np.maximum.accumulate(flank) <= flank[0]
    return flank[is_before_higher_point]


def half_widths(rate: Floats, top: int) -> tuple[int, int]:
    """Return the half widths at half height of the peak at index ``top``, to the left and to the right, in points."""
    return _half_width(rate[top::-1]), _half_width(rate[top:])


def _half_width(flank: Floats) -> int:
    """Return the number of points in which a flank falls from the top to half its height, and at least 1.

    If the flank does not fall that far before a higher peak, the distance to the valley between them is returned.
    """
    own_flank = _before_higher_point(flank)
    level = max(flank[0] / 2, own_flank.min())
    return max(1, int(np.argmax(own_flank <= level)))


def valley_between(rate: Floats, one_index: int, other_index: int) -> int:
    """Return the index at which the rate is nearest to zero, from one index to the other."""
    first, last = sorted((one_index, other_index))
    return first + int(np.abs(rate[first : last + 1]).argmin())


def _highest_point_near(rate: Floats, index: int, points_left: int, points_right: int) -> int:
    """Return the index of the highest rate within these distances of ``index``, but never an end of the curve."""
    start = max(index - points_left, 1)
    stop = min(index + points_right + 1, len(rate) - 1)
    return start + int(rate[start:stop].argmax())


def smooth_to_peak_width(curve: Floats, derivative: int, top: int, sigma: float) -> SmoothedPeak:
    """Return the reaction rate, smoothed over a fifth of the peak's width.

    The width depends on the smoothing, so the two are found in turn a few times.

    Parameters
    ----------
    curve
        The mass or the heat flow, with the sign that makes the rate's peak point up.
    derivative
        The derivative of the curve that is the reaction rate: 1 for a mass, and 0 for a heat flow.
    top, sigma
        First guesses of the index of the peak's top, and of the width of the smoothing in grid points.
    """
    rate = smooth(curve, sigma, derivative)
    for _pass in range(_SMOOTHING_PASSES):
        left, right = half_widths(rate, top)
        sigma = (left + right) * max(SMOOTHING_SHARES)
        rate = smooth(curve, sigma, derivative)
        top = _highest_point_near(rate, top, left, right)
    return SmoothedPeak(rate, top, sigma)


def precise_top(curve: Floats, derivative: int, rate: Floats, top: int) -> float:
    """Return the position of the peak's top as a fractional index, from a parabola through its three highest points.

    The curve is smoothed no more than its noise needs, because more would blend a shoulder into the top.

    Parameters
    ----------
    curve
        The mass or the heat flow, with the sign that makes the rate's peak point up.
    derivative
        The derivative of the curve that is the reaction rate: 1 for a mass, and 0 for a heat flow.
    rate, top
        The reaction rate with heavy smoothing, and the index of its top.
    """
    left, right = half_widths(rate, top)
    width = left + right
    # The residuals are taken from a light smoothing, so that the shape of the peak does not count as noise.
    residuals = curve - smooth(curve, max(width * min(SMOOTHING_SHARES) / 2, 3))
    residuals_in_peak = residuals[max(top - left, 0) : top + right + 1]
    noise_sd = _SD_PER_MEDIAN_RESIDUAL * np.median(np.abs(residuals_in_peak))

    sigma = _lightest_smoothing(noise_sd, derivative, height=rate[top], width=width)
    fine_rate = smooth(curve, sigma, derivative)
    fine_top = _highest_point_near(fine_rate, top, left // 2, right // 2)
    before, at_top, after = fine_rate[fine_top - 1 : fine_top + 2]
    curvature = before - 2 * at_top + after
    if curvature < 0:
        return fine_top + float(np.clip((before - after) / (2 * curvature), -1, 1))
    return float(fine_top)


def _lightest_smoothing(noise_sd: float, derivative: int, height: float, width: int) -> float:
    """Return the narrowest smoothing, in grid points, with which noise moves a peak's top by ``MAX_TOP_ERROR`` at most.

    Noise moves a top by (noise of the rate's slope) / curvature, and a Gaussian peak has the curvature
    8 ln 2 · height / width². ``noise_sd`` is the noise of the curve, and the rate is its ``derivative`` (0 or 1).
    If no smoothing is enough, the heaviest is returned.
    """
    allowed_slope_noise = MAX_TOP_ERROR * 8 * np.log(2) * height / width
    for share in SMOOTHING_SHARES:
        slope_kernel = np.diff(smoothing_kernel(width * share, derivative))
        if noise_sd * np.linalg.norm(slope_kernel) <= allowed_slope_noise:
            return width * share
    return width * max(SMOOTHING_SHARES)

"""Find the reaction in one heating ramp: its peak, where it starts and ends, and its conversion against temperature.

The reaction rate is the slope of the mass (DTG) in a TGA run, and the heat flow less its baseline in a DSC run. The
curves lie on an even grid of temperatures. A position, such as ``top``, is the index of a grid point. Distances scale
with the peak's own width, so that every heating rate is treated alike.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.thermal.options import Direction, Signal
from agelife.thermal.peaks import (
    SmoothedPeak,
    half_widths,
    peak_prominences,
    precise_top,
    smooth_to_peak_width,
    valley_between,
)
from agelife.thermal.smoothing import bowed_baseline, on_even_grid, smooth, smoothing_kernel, straight_baseline
from agelife.translation import _

# A peak, or a bend of the curve, is real if it is this many standard deviations above the noise after smoothing.
NOISE_MULTIPLE = 6
# A rate below this share of the peak's height counts as no reaction.
NEGLIGIBLE_RATE_SHARE = 0.1
# The user is told of another peak that reaches this share of the chosen one.
LARGE_PEAK_SHARE = 0.4
# The foot of a DSC peak is sought between these distances from its top, in half widths. At the second, a peak is down
# to 0.2 % of its height.
NEAREST_FOOT_HALF_WIDTHS = 2.5
FARTHEST_FOOT_HALF_WIDTHS = 5.5
# A curve is straight where its curvature is less than this share of that at the peak's top.
STRAIGHT_CURVATURE_SHARE = 0.05
# The peak's own tails look like a sag of the baseline, which is below this share of the peak's height.
NEGLIGIBLE_SAG_SHARE = 0.02

# The noise is taken to be at least this share of the signal, so that rounding errors do not count as peaks.
_LEAST_NOISE_SHARE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Reaction:
    """The reaction in one ramp. The four arrays cover the whole ramp, on an even grid of temperatures."""

    temperature_c: Floats
    signal: Floats  # the mass or the heat flow, in the file's own unit
    rate_per_k: Floats  # d(conversion)/dT
    conversion: Floats  # from 0 at ``start_c`` to 1 at ``end_c``
    peak_c: float  # the temperature at which the reaction is fastest
    direction: Direction  # the way that the DSC peak points, or that the mass goes
    start_c: float
    end_c: float
    is_complete: bool  # False if the ramp's end or another peak cuts the reaction off
    other_large_peaks_c: list[float]  # the other peaks in the window that might have been meant

    def temperatures_at_c(self, conversions: Floats) -> Floats:
        """Return the temperatures at which the reaction reaches these conversions."""
        # Noise can make the curve cross a conversion several times. Sorting it gives the middle of those crossings.
        return np.interp(conversions, np.sort(self.conversion), self.temperature_c)


class _PeakChoice(NamedTuple):
    """The peak that was chosen as the reaction, and the other peaks of the ramp. Each is the index of its top."""

    top: int
    others: list[int]  # all other peaks that are not negligible beside it
    others_outside_window: list[int]
    large_alternatives: list[int]  # the others that are large, lie in the window and point the wanted way


class _Extent(NamedTuple):
    """The indices at which a reaction starts and ends, and whether all of it lies between them."""

    start: int
    end: int
    is_complete: bool


def find_reaction(
    temperature_c: Floats, values: Floats, signal: Signal, window_c: tuple[float, ...], direction: Direction | None
) -> Reaction:
    """Return the reaction with the largest peak whose top lies in the window. Its flanks may reach beyond the window.

    Parameters
    ----------
    temperature_c, values
        The readings of one heating ramp: the temperatures in °C, and the mass or the heat flow in any unit.
    signal
        "tga" if the values are masses, and "dsc" if they are heat flows.
    window_c
        The lower and the upper temperature of the window in °C, or an empty tuple for the whole ramp.
    direction
        The way that the DSC peak must point, or that the mass must go. None allows both.

    Raises
    ------
    InputError
        If no such peak stands out from the noise.
    """
    grid_c, values = on_even_grid(temperature_c, values)
    low_c, high_c = window_c or (grid_c[0], grid_c[-1])

    # The peak's width is not yet known, so the first smoothing is a hundredth of the ramp.
    rough_sigma = len(values) / 100
    if signal == "tga":
        curve = values
        derivative = 1  # the reaction rate is the slope of the mass
    else:
        curve = values - straight_baseline(smooth(values, rough_sigma))
        derivative = 0  # the reaction rate is the heat flow itself
    rough_rate = smooth(curve, rough_sigma, derivative)
    residuals = curve - smooth(curve, rough_sigma)
    noise_sd = max(float(np.std(residuals)), _LEAST_NOISE_SHARE * float(np.abs(values).max()))
    rate_noise_sd = noise_sd * float(np.linalg.norm(smoothing_kernel(rough_sigma, derivative)))
    choice = _choose_peak(rough_rate, rate_noise_sd, (low_c <= grid_c) & (grid_c <= high_c), direction)
    if choice is None:
        raise _no_peak_error(signal, direction, low_c, high_c)

    # From here on, the curve has the sign that makes the chosen peak point up.
    sign = float(np.sign(rough_rate[choice.top]))
    curve = sign * curve
    peak = smooth_to_peak_width(curve, derivative, choice.top, rough_sigma)
    is_cut_off = not 1 < peak.top < len(grid_c) - 2
    if is_cut_off:
        raise _no_peak_error(signal, direction, low_c, high_c)

    # The progress of the reaction is the mass for TGA, and the area under the peak so far for DSC.
    if signal == "tga":
        extent = _extent_of_mass_step(peak, choice.others_outside_window)
        rate = peak.rate
        progress = smooth(curve, peak.sigma / 2)
    else:
        baseline, extent = _baseline_of_heat_peak(curve, peak, noise_sd, choice.others)
        curve = curve - baseline
        rate = peak.rate - baseline
        progress = np.cumsum(curve) - curve / 2  # the trapezoidal rule
    total_progress = progress[extent.end] - progress[extent.start]
    if total_progress <= 0 or rate[peak.top] <= 0:
        raise _no_peak_error(signal, direction, low_c, high_c)

    points = np.arange(len(grid_c))
    progress_since_start = progress[np.clip(points, extent.start, extent.end)] - progress[extent.start]
    grid_step_k = grid_c[1] - grid_c[0]
    return Reaction(
        temperature_c=grid_c,
        signal=values,
        rate_per_k=rate / total_progress / grid_step_k,
        conversion=np.clip(progress_since_start / total_progress, 0, 1),
        peak_c=float(np.interp(precise_top(curve, derivative, rate, peak.top), points, grid_c)),
        direction=_direction_of(sign),
        start_c=float(grid_c[extent.start]),
        end_c=float(grid_c[extent.end]),
        is_complete=extent.is_complete,
        other_large_peaks_c=sorted(float(grid_c[top]) for top in choice.large_alternatives),
    )


def _direction_of(rate: float) -> Direction:
    """Return "up" for a positive rate, and "down" for any other."""
    return "up" if rate > 0 else "down"


def _choose_peak(
    rate: Floats, rate_noise_sd: float, is_in_window: Bools, direction: Direction | None
) -> _PeakChoice | None:
    """Choose the most prominent peak of the rate that lies in the window and points the wanted way, if one is wanted.

    Return None if no such peak stands out from the noise, whose standard deviation is ``rate_noise_sd``.
    """
    prominences = peak_prominences(rate)
    tops = [top for top in prominences if prominences[top] > NOISE_MULTIPLE * rate_noise_sd]
    eligible = [top for top in tops if is_in_window[top]]
    if direction is not None:
        eligible = [top for top in eligible if _direction_of(rate[top]) == direction]
    if not eligible:
        return None
    chosen = max(eligible, key=lambda top: prominences[top])
    # A top that barely rises above its valley is a ripple on the flank of something else, or is cut off.
    if prominences[chosen] < NEGLIGIBLE_RATE_SHARE * abs(rate[chosen]):
        return None

    others = [top for top in tops if top != chosen and prominences[top] > NEGLIGIBLE_RATE_SHARE * prominences[chosen]]
    large_height = LARGE_PEAK_SHARE * prominences[chosen]
    return _PeakChoice(
        top=chosen,
        others=others,
        others_outside_window=[top for top in others if not is_in_window[top]],
        large_alternatives=[top for top in others if top in eligible and abs(rate[top]) > large_height],
    )


def _no_peak_error(signal: Signal, direction: Direction | None, low_c: float, high_c: float) -> InputError:
    """Return the error for a ramp that has no peak in the wanted direction between these temperatures."""
    if direction == "up":
        problem = _("no {kind} peak that points up stands out between {low_c:.0f} and {high_c:.0f} °C.")
    elif direction == "down":
        problem = _("no {kind} peak that points down stands out between {low_c:.0f} and {high_c:.0f} °C.")
    else:
        problem = _("no {kind} peak stands out between {low_c:.0f} and {high_c:.0f} °C.")
    remedy = _("The ramp must pass the top of the peak. Check --window, --peak, --ramp and --signal.")
    return InputError(f"{problem.format(kind=signal.upper(), low_c=low_c, high_c=high_c)} {remedy}")


def _extent_of_mass_step(peak: SmoothedPeak, excluded_tops: list[int]) -> _Extent:
    """Return where the mass change of a TGA reaction starts and ends.

    It covers the whole ramp, unless the window leaves out other peaks, whose tops are at ``excluded_tops``. On such a
    side it ends in the valley between the nearest excluded peak and the outermost peak that belongs to the reaction.
    It is complete if the rate is negligible at both ends.
    """
    rate = peak.rate
    negligible_rate = NEGLIGIBLE_RATE_SHARE * rate[peak.top]
    excluded_before = [top for top in excluded_tops if top < peak.top]
    excluded_after = [top for top in excluded_tops if top > peak.top]

    # The excluded tops were found with another smoothing. A top within this margin of one is the same peak.
    margin = 2 * peak.sigma
    lowest_index = max(excluded_before, default=-np.inf) + margin
    highest_index = min(excluded_after, default=np.inf) - margin
    included_tops = [peak.top]
    for top, prominence in peak_prominences(rate).items():
        if prominence > negligible_rate and rate[top] > 0 and lowest_index < top < highest_index:
            included_tops.append(top)

    start = valley_between(rate, max(excluded_before), min(included_tops)) if excluded_before else 0
    end = valley_between(rate, max(included_tops), min(excluded_after)) if excluded_after else len(rate) - 1
    return _Extent(start, end, is_complete=bool(rate[[start, end]].max() <= negligible_rate))


def _baseline_of_heat_peak(
    curve: Floats, peak: SmoothedPeak, noise_sd: float, other_tops: list[int]
) -> tuple[Floats, _Extent]:
    """Return the baseline under a DSC peak, at every point of the ramp, and where the peak starts and ends.

    The baseline joins the peak's two feet. A foot is a stretch beside the peak where the curve runs straight, at any
    level. A bowed baseline is straight enough for that, and another peak is not. The reaction is complete if both feet
    are found.

    Parameters
    ----------
    curve
        The heat flow less the straight baseline of the whole ramp, with the sign that makes the peak point up.
    peak
        The peak in the smoothed curve.
    noise_sd
        The standard deviation of the curve's noise.
    other_tops
        The indices of the other peaks of the ramp.
    """
    curvature = np.abs(smooth(curve, peak.sigma, derivative=2))
    curvature_of_noise = NOISE_MULTIPLE * noise_sd * np.linalg.norm(smoothing_kernel(peak.sigma, derivative=2))
    is_straight = curvature <= max(STRAIGHT_CURVATURE_SHARE * curvature[peak.top], curvature_of_noise)

    feet = []
    ends = []
    levels = []
    for side, half_width in zip((-1, 1), half_widths(peak.rate, peak.top), strict=True):
        foot = _foot_points(is_straight, peak.top, side, half_width)
        if foot is None:
            ends.append(_end_without_foot(peak, side, half_width, other_tops))
            levels.append(0.0)  # the baseline of the whole ramp is then the best guess
        else:
            feet.append(foot)
            ends.append(int(foot[(len(foot) - 1) // 2]))  # the middle of the foot
            levels.append(curve[foot].mean())

    start, end = ends
    if len(feet) < 2:
        return np.interp(np.arange(len(curve)), ends, levels), _Extent(start, end, is_complete=False)
    baseline = bowed_baseline(curve, np.concatenate(feet), noise_sd, NEGLIGIBLE_SAG_SHARE * peak.rate[peak.top])
    return baseline, _Extent(start, end, is_complete=True)


def _foot_points(is_straight: Bools, top: int, side: int, half_width: int) -> Ints | None:
    """Return the indices of a peak's foot on one side, in order away from the top, or None if it has no foot there.

    The foot is the outer half of the first straight stretch that is longer than a third of the peak's half width.
    ``side`` is −1 for lower temperatures and 1 for higher ones.
    """
    # All positions here are distances from the top.
    nearest = round(NEAREST_FOOT_HALF_WIDTHS * half_width)
    farthest = round(FARTHEST_FOOT_HALF_WIDTHS * half_width)
    is_straight_in_range = is_straight[top::side][nearest:farthest]
    changes = nearest + np.flatnonzero(np.diff(is_straight_in_range, prepend=False, append=False))
    for start, stop in changes.reshape(-1, 2):
        if stop - start > half_width / 3:
            return np.asarray(top + side * np.arange((start + stop) // 2, stop), dtype=np.int64)
    return None


def _end_without_foot(peak: SmoothedPeak, side: int, half_width: int, other_tops: list[int]) -> int:
    """Return the index at which a peak ends on a side where it has no foot.

    That is the valley before the next of the other peaks, or before the ramp's end if there is none. A top within the
    peak's own half width does not count. ``side`` is −1 for lower temperatures and 1 for higher ones.
    """
    distances = [side * (top - peak.top) for top in other_tops]
    distances_beyond_peak = [distance for distance in distances if distance > half_width]
    distance_to_ramp_end = len(peak.rate[peak.top :: side]) - 1
    search_distance = min(distances_beyond_peak, default=distance_to_ramp_end)
    return valley_between(peak.rate, peak.top, peak.top + side * search_distance)

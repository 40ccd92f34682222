"""The stretches of steady heating in a temperature programme."""

import numpy as np

from agelife.arrays import Floats
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

MIN_RISE_K = 15.0
MIN_POINTS = 20
# A furnace that lags and catches up drifts by a fifth or so. A programme changes its rate by a factor of two or more.
DRIFT_RATIO = 1.5


def heating_rate_k_min(time_min: Floats, temperature_c: Floats) -> float:
    """The least-squares slope of temperature against time."""
    centred = time_min - time_min.mean()
    return float(centred @ temperature_c / (centred @ centred))


def _tolerance_k(temperature_c: Floats) -> float:
    return max(2.0, 0.01 * float(np.ptp(temperature_c)))


def _off_chord_k(time: Floats, temperature_c: Floats, first: int, last: int) -> Floats:
    inside, ends = slice(first, last + 1), [first, last]
    return np.abs(temperature_c[inside] - np.interp(time[inside], time[ends], temperature_c[ends]))


def _corners(time: Floats, temperature_c: Floats, tolerance_k: float) -> list[int]:
    """The vertices of a broken line that follows the programme, by splitting each chord where it is farthest off."""
    corners, ahead = [0], [len(time) - 1]
    while ahead:
        off_k = _off_chord_k(time, temperature_c, corners[-1], ahead[-1])[1:-1]
        if off_k.max(initial=0) > tolerance_k:
            ahead.append(corners[-1] + 1 + int(off_k.argmax()))
        else:
            corners.append(ahead.pop())
    return corners


def heating_ramps(time: Floats, temperature_c: Floats) -> list[slice]:
    """The rows of each ramp, in order. Holds, cooling and a change of rate end a ramp, but a drift does not."""
    tolerance_k = _tolerance_k(temperature_c)
    corners = _corners(time, temperature_c, tolerance_k)
    stretches, first = [], 0
    while first < corners[-1]:
        # The heat of a reaction bends the sample's temperature for a while: bridge corners that lead back to the line.
        later = [corner for corner in corners if corner > first][:8]
        straight = [end for end in later if _off_chord_k(time, temperature_c, first, end).max() <= 2 * tolerance_k]
        last = max(straight, default=later[0])
        stretches.append((first, last))
        first = last
    return [
        slice(first, last + 1)
        for first, last in _join_drifts(time, temperature_c, stretches)
        if temperature_c[last] - temperature_c[first] >= MIN_RISE_K
        and time[last] > time[first]
        and last + 1 - first >= MIN_POINTS
    ]


def _join_drifts(time: Floats, temperature_c: Floats, stretches: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Join neighbouring stretches of heating for as long as all their rates lie within ``DRIFT_RATIO``."""
    joined: list[tuple[int, int]] = []
    rates: list[float] = []
    for first, last in stretches:
        rate = (
            (temperature_c[last] - temperature_c[first]) / (time[last] - time[first]) if time[last] > time[first] else 0
        )
        rates.append(rate)
        if joined and 0 < max(rates) <= DRIFT_RATIO * min(rates):
            joined[-1] = (joined[-1][0], last)
        else:
            joined.append((first, last))
            rates = [rate]
    return joined


def drifts(time: Floats, temperature_c: Floats, ramp: slice) -> bool:
    """Whether a ramp is too bent to have one rate."""
    return bool(_off_chord_k(time, temperature_c, ramp.start, ramp.stop - 1).max() > 2 * _tolerance_k(temperature_c))


def equivalent_rates_k_min(time_min: Floats, temperature_c: Floats, at_c: Floats, ea_kj_mol: float) -> Floats:
    """The steady rates that bring a reaction as far, by these temperatures, as a drifting ramp does.

    Conversion depends on ∫ k dt alone, with k = exp(−E/RT), and a steady rate β gives ∫ k dT / β.
    So β = ∫ k dT / ∫ k dt.
    """
    rising_c = np.maximum.accumulate(temperature_c)
    middle_k = (rising_c[1:] + rising_c[:-1]) / 2 + KELVIN_OFFSET
    k = np.exp(1000 * ea_kj_mol / GAS_CONSTANT_J_MOL_K * (1 / middle_k[-1] - 1 / middle_k))
    # An absurd energy must not make 0 / 0.
    k = np.maximum(k, 1e-200)
    by_temperature, by_time = (np.interp(at_c, rising_c[1:], np.cumsum(k * np.diff(x))) for x in (rising_c, time_min))
    return np.asarray(by_temperature / by_time)


def widest_ramp(ramps: list[slice], temperature_c: Floats, window_c: tuple[float, ...]) -> slice:
    """The ramp that covers most of the window, or of all temperatures. The earliest wins a near tie."""
    low_c, high_c = window_c or (-np.inf, np.inf)
    covered_k = np.array([np.ptp(np.clip(temperature_c[ramp], low_c, high_c)) for ramp in ramps])
    return ramps[int(np.argmax(covered_k >= 0.9 * covered_k.max()))]

"""Doubt a unit that gives a start, a peak or a heating rate that no lab would have."""

from collections.abc import Iterator

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding, Severity
from agelife.findings import thermal as codes
from agelife.thermal.results import RunResult
from agelife.units import KELVIN_OFFSET

# Only the most stable polymers, such as PTFE and polyimides, peak above the first, and hardly any above the second.
HOT_PEAK_C = (550.0, 600.0)
# A peak below this is more often drying or melting than a reaction.
COOL_PEAK_C = 100.0
# A thermobalance has no cooler. A calorimeter may have one, but a reaction is seldom sought from so far down.
COLD_START_C = {"tga": -10.0, "dsc": -40.0}
ROOM_K = (283.0, 313.0)
# What ordinary furnaces do, in K/min.
USUAL_RATES = (0.1, 200.0)
# Kissinger's line is crooked when it leaves this share of the variance, and mended when that falls tenfold.
CROOKED, MENDED = 0.05, 10


def _temperature_doubt(run: RunResult, unit: str, start_c: float | None) -> tuple[Severity, str] | None:
    if unit == "K":
        if start_c is not None and start_c < COLD_START_C[run.kind or "dsc"]:
            return "critical" if run.kind == "tga" else "warning", f"starts at {start_c:.0f} °C"
        return ("warning", f"peaks at only {run.peak_c:.0f} °C") if run.peak_c < COOL_PEAK_C else None
    starts_at_room = start_c is not None and ROOM_K[0] < start_c < ROOM_K[1]
    if run.peak_c > HOT_PEAK_C[0]:
        severity: Severity = "critical" if starts_at_room or run.peak_c > HOT_PEAK_C[1] else "warning"
        return severity, f"peaks at {run.peak_c:.0f} °C, hotter than nearly any polymer"
    return ("warning", f"starts at {start_c:.0f} °C, which is room temperature in kelvin") if starts_at_room else None


def doubt_temperature(run: RunResult, unit: str, start_c: float | None, is_given: bool) -> Iterator[Finding]:
    """Kelvin under a heading of °C, or the reverse. A unit that the user gave is only remarked on."""
    if doubt := _temperature_doubt(run, unit, start_c):
        other = "C" if unit == "K" else "K"
        yield codes.UNIT_DOUBTFUL(
            "info" if is_given else doubt[0],
            f"With its temperatures read in {unit}, {run.file} {doubt[1]}. The unit may be wrong.",
            f"If they are in {other}, correct the heading or give --temperature-unit {other}. "
            f"If the unit is right, confirm it with --temperature-unit {unit}.",
        )


def _unexplained(rates_k_min: Floats, peaks_k: Floats) -> float:
    """1 − r² of Kissinger's line, and 1 for a line that slopes the wrong way."""
    x, y = 1 / peaks_k, np.log(rates_k_min / peaks_k**2)
    return 1 - min(float(np.corrcoef(x, y)[0, 1]), 0) ** 2 if np.ptp(x) and np.ptp(y) else 1


def doubt_rates(runs: list[RunResult]) -> Iterator[Finding]:
    """Minutes under a heading of seconds, or the reverse: a rate unheard of, or 60 times off the others' line."""
    rates_k_min, peaks_k = np.array([(run.rate_k_min, run.peak_c + KELVIN_OFFSET) for run in runs]).T
    is_odd = (rates_k_min < USUAL_RATES[0]) | (rates_k_min > USUAL_RATES[1])
    factors = np.where(rates_k_min > USUAL_RATES[1], 1 / 60, 60)
    # A unit that is wrong in every run shifts the line, and leaves its slope alone.
    severity: Severity = "warning"
    if len(runs) > 2 and (now := _unexplained(rates_k_min, peaks_k)) > CROOKED:
        severity, numbers = "critical", np.arange(len(runs))
        trials = {
            (n, each): np.where(numbers == n, each, 1) * rates_k_min for n in range(len(runs)) for each in (60, 1 / 60)
        }
        mended = [
            key
            for key, rates in trials.items()
            if MENDED * _unexplained(rates, peaks_k) < now and USUAL_RATES[0] < rates[key[0]] < USUAL_RATES[1]
        ]
        if mended:
            # Few points fit a line in several ways. A lab's rates lie close together.
            number, factor = min(mended, key=lambda key: np.ptp(np.log(trials[key])))
            is_odd, factors[number] = numbers == number, factor
    for run, factor in zip(np.array(runs)[is_odd], factors[is_odd].tolist(), strict=True):
        yield codes.UNIT_DOUBTFUL(
            "critical" if len(runs) == 2 and not is_odd.all() else severity,
            f"{run.file} heats at {run.rate_k_min:,.4g} K/min as read. "
            f"That would be {run.rate_k_min * factor:.3g} K/min "
            f"if its times are {'minutes read as seconds' if factor < 1 else 'seconds read as minutes'}.",
            "Correct the unit in that file's heading, or give --time-unit if it is wrong in every file.",
        )

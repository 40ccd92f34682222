"""Warn of a unit that may be wrong, because it gives a start, a peak or a heating rate that no lab would have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding, Severity
from agelife.findings import thermal as codes
from agelife.thermal.results import RunResult
from agelife.translation import _
from agelife.units import KELVIN_OFFSET

# Only the most stable polymers, such as PTFE and polyimides, peak above the first, and hardly any above the second.
VERY_HOT_PEAK_C = 550.0
IMPLAUSIBLY_HOT_PEAK_C = 600.0
# A peak below this is more often drying or melting than a reaction.
COOL_PEAK_C = 100.0
# A thermobalance has no cooler. A calorimeter may have one, but a reaction is seldom sought from so far down.
COLD_START_C = {"tga": -10.0, "dsc": -40.0}
COLD_ROOM_K = 283.0
WARM_ROOM_K = 313.0

# Ordinary furnaces heat at rates between these two.
SLOWEST_USUAL_K_MIN = 0.1
FASTEST_USUAL_K_MIN = 200.0
# The factors that correct a heating rate whose times were read in the wrong unit.
SECONDS_READ_AS_MINUTES = 60.0
MINUTES_READ_AS_SECONDS = 1 / 60
# Kissinger's line fits badly if it leaves more than this share of the variance unexplained.
MAX_UNEXPLAINED_SHARE = 0.05
# A correction explains the bad fit if it makes that share this many times smaller.
MIN_IMPROVEMENT = 10


class _Evidence(NamedTuple):
    """A sign that the unit of temperature is wrong."""

    severity: Severity
    sentence: str


class _RateCorrection(NamedTuple):
    """A factor that would correct the heating rate of one run."""

    run_index: int
    factor: float


def check_temperature_unit(
    run: RunResult, unit: str, start_c: float | None, *, is_given_by_user: bool
) -> Iterator[Finding]:
    """Yield a finding if the run seems to be in kelvin under a header of °C, or the reverse.

    Parameters
    ----------
    run
        The run, whose peak temperature is checked.
    unit
        The unit in which its temperatures were read: "C", "K" or "F".
    start_c
        The first temperature in the file, in °C. A table of peaks has none.
    is_given_by_user
        Whether the user gave the unit as an option. If so, the finding is only for information.
    """
    if unit == "K":
        evidence = _evidence_of_too_cold(run, start_c)
        other_unit = "C"
    else:
        evidence = _evidence_of_too_hot(run, unit, start_c)
        other_unit = "K"
    if evidence is None:
        return
    severity: Severity = "info" if is_given_by_user else evidence.severity
    message = " ".join([evidence.sentence, _("The unit may be wrong.")])
    advice = _(
        "If they are in {other_unit}, correct the heading or give --temperature-unit {other_unit}. "
        "If the unit is right, confirm it with --temperature-unit {unit}."
    )
    yield codes.UNIT_DOUBTFUL(severity, message, advice.format(unit=unit, other_unit=other_unit))


def _evidence_of_too_cold(run: RunResult, start_c: float | None) -> _Evidence | None:
    """Return the sign that temperatures which were read in kelvin are really in °C, or None if there is none."""
    if start_c is not None and start_c < COLD_START_C[run.kind or "dsc"]:
        severity: Severity = "critical" if run.kind == "tga" else "warning"
        sentence = _("With its temperatures read in K, {file} starts at {start_c:.0f} °C.")
        return _Evidence(severity, sentence.format(file=run.file, start_c=start_c))
    if run.peak_c < COOL_PEAK_C:
        sentence = _("With its temperatures read in K, {file} peaks at only {peak_c:.0f} °C.")
        return _Evidence("warning", sentence.format(file=run.file, peak_c=run.peak_c))
    return None


def _evidence_of_too_hot(run: RunResult, unit: str, start_c: float | None) -> _Evidence | None:
    """Return the sign that temperatures which were read in ``unit`` are really in kelvin, or None if there is none."""
    starts_at_room_kelvin = start_c is not None and COLD_ROOM_K < start_c < WARM_ROOM_K
    if run.peak_c > VERY_HOT_PEAK_C:
        severity: Severity = "critical" if starts_at_room_kelvin or run.peak_c > IMPLAUSIBLY_HOT_PEAK_C else "warning"
        sentence = _(
            "With its temperatures read in {unit}, {file} peaks at {peak_c:.0f} °C, hotter than nearly any polymer."
        )
        return _Evidence(severity, sentence.format(unit=unit, file=run.file, peak_c=run.peak_c))
    if starts_at_room_kelvin:
        sentence = _(
            "With its temperatures read in {unit}, {file} starts at {start_c:.0f} °C, "
            "which is room temperature in kelvin."
        )
        return _Evidence("warning", sentence.format(unit=unit, file=run.file, start_c=start_c))
    return None


def check_time_units(runs: list[RunResult]) -> Iterator[Finding]:
    """Yield a finding for each run that seems to be in minutes under a header of seconds, or the reverse.

    The signs are a heating rate that is 60 times off the Kissinger line of the other runs, or that no ordinary
    furnace has. A unit that is wrong in every run shifts the line and leaves its slope alone, so it is only a warning.
    """
    rates_k_min = np.array([run.rate_k_min for run in runs])
    peaks_k = np.array([run.peak_c + KELVIN_OFFSET for run in runs])
    corrections = _corrections_of_unusual_rates(rates_k_min)
    # Two runs always fit their line, so there the only sign of a wrong slope is that just one rate is unusual.
    is_slope_wrong = len(runs) == 2 and len(corrections) == 1
    if len(runs) > 2 and _unexplained_share(rates_k_min, peaks_k) > MAX_UNEXPLAINED_SHARE:
        is_slope_wrong = True
        best_correction = _correction_that_straightens_line(rates_k_min, peaks_k)
        if best_correction is not None:
            corrections = [best_correction]
    for run_index, factor in corrections:
        yield _time_unit_finding(runs[run_index], factor, "critical" if is_slope_wrong else "warning")


def _corrections_of_unusual_rates(rates_k_min: Floats) -> list[_RateCorrection]:
    """Return a correction for each heating rate that is faster or slower than ordinary furnaces heat."""
    corrections = []
    for run_index, rate_k_min in enumerate(rates_k_min):
        if rate_k_min > FASTEST_USUAL_K_MIN:
            corrections.append(_RateCorrection(run_index, MINUTES_READ_AS_SECONDS))
        elif rate_k_min < SLOWEST_USUAL_K_MIN:
            corrections.append(_RateCorrection(run_index, SECONDS_READ_AS_MINUTES))
    return corrections


def _unexplained_share(rates_k_min: Floats, peaks_k: Floats) -> float:
    """Return 1 − r² of Kissinger's line, ln(β/Tp²) against 1/Tp. Return 1 if the line does not slope downwards."""
    x = 1 / peaks_k
    y = np.log(rates_k_min / peaks_k**2)
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        return 1
    correlation = float(np.corrcoef(x, y)[0, 1])
    return 1 - min(correlation, 0) ** 2


def _correction_that_straightens_line(rates_k_min: Floats, peaks_k: Floats) -> _RateCorrection | None:
    """Return the change of one rate by a factor of 60 that makes Kissinger's line fit, or None if none does.

    With few runs, several changes may do so. A lab's rates lie close together, so the change that leaves the
    narrowest range of rates is returned.
    """
    unexplained_as_read = _unexplained_share(rates_k_min, peaks_k)
    log_rate_ranges: dict[_RateCorrection, float] = {}
    for run_index in range(len(rates_k_min)):
        for factor in (SECONDS_READ_AS_MINUTES, MINUTES_READ_AS_SECONDS):
            corrected_k_min = rates_k_min.copy()
            corrected_k_min[run_index] *= factor
            fits_better = MIN_IMPROVEMENT * _unexplained_share(corrected_k_min, peaks_k) < unexplained_as_read
            if fits_better and SLOWEST_USUAL_K_MIN < corrected_k_min[run_index] < FASTEST_USUAL_K_MIN:
                log_rate_ranges[_RateCorrection(run_index, factor)] = np.ptp(np.log(corrected_k_min))
    return min(log_rate_ranges, key=lambda correction: log_rate_ranges[correction], default=None)


def _time_unit_finding(run: RunResult, factor: float, severity: Severity) -> Finding:
    """Return the finding that a wrong unit of time may have put the run's heating rate off by this factor."""
    if factor == MINUTES_READ_AS_SECONDS:
        message = _(
            "{file} heats at {rate_k_min:,.4g} K/min as read. "
            "That would be {corrected_k_min:.3g} K/min if its times are minutes read as seconds."
        )
    else:
        message = _(
            "{file} heats at {rate_k_min:,.4g} K/min as read. "
            "That would be {corrected_k_min:.3g} K/min if its times are seconds read as minutes."
        )
    return codes.UNIT_DOUBTFUL(
        severity,
        message.format(file=run.file, rate_k_min=run.rate_k_min, corrected_k_min=run.rate_k_min * factor),
        _("Correct the unit in that file's heading, or give --time-unit if it is wrong in every file."),
    )

"""Measure the heating rate β of a ramp, and check it against the rates that the user and the file declare."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import thermal as codes
from agelife.thermal.energies import RATE_TOLERANCE
from agelife.thermal.ramps import MIN_RAMP_ROWS
from agelife.thermal.reaction import Reaction
from agelife.translation import _
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# The share by which the heating rate may change between the two halves of the reaction.
MAX_RATE_CHANGE = 0.15
# A drifting rate is measured this far on either side of the peak. That is wide enough to average the noise, and
# narrow compared with a peak.
PEAK_RANGE_K = 10.0

# The sample counts as reacting between these two conversions.
_REACTING_CONVERSIONS = (0.02, 0.98)
# A rate constant is kept above this, so that an absurd activation energy does not give 0 / 0.
_LEAST_RATE_CONSTANT = 1e-200


class TimedRamp(NamedTuple):
    """The times and temperatures of one heating ramp."""

    time_min: Floats
    temperature_c: Floats

    def rate_k_min(self, start: int, stop: int) -> float:
        """Return the least-squares slope of temperature against time, from row ``start`` to before row ``stop``."""
        time_min = self.time_min[start:stop]
        centred_min = time_min - time_min.mean()
        return float(centred_min @ self.temperature_c[start:stop] / (centred_min @ centred_min))

    def rows_between(self, low_c: float, high_c: float, extra_rows: int) -> tuple[int, int]:
        """Return the start and the stop of the rows between two temperatures, with ``extra_rows`` more on each side."""
        start, stop = np.searchsorted(np.maximum.accumulate(self.temperature_c), [low_c, high_c])
        return max(start - extra_rows, 0), min(stop + extra_rows, len(self.time_min))

    def equivalent_rates_k_min(self, up_to_c: Floats, ea_kj_mol: float) -> Floats:
        """Return, for each temperature in ``up_to_c``, the steady rate that gives the same conversion as this ramp.

        The conversion depends only on ∫ k dt, with the rate constant k = exp(−E/RT) and E = ``ea_kj_mol``. At a steady
        heating rate β that integral is ∫ k dT / β. So β = ∫ k dT / ∫ k dt, both from the ramp's start.
        """
        rising_c = np.maximum.accumulate(self.temperature_c)
        midpoints_k = (rising_c[1:] + rising_c[:-1]) / 2 + KELVIN_OFFSET
        # k is taken relative to its value at the end of the ramp, which cancels in the ratio.
        k = np.exp(1000 * ea_kj_mol / GAS_CONSTANT_J_MOL_K * (1 / midpoints_k[-1] - 1 / midpoints_k))
        k = np.maximum(k, _LEAST_RATE_CONSTANT)
        integral_over_temperature = np.interp(up_to_c, rising_c[1:], np.cumsum(k * np.diff(rising_c)))
        integral_over_time = np.interp(up_to_c, rising_c[1:], np.cumsum(k * np.diff(self.time_min)))
        return np.asarray(integral_over_temperature / integral_over_time)


@dataclass(frozen=True, kw_only=True)
class HeatingRate:
    """The heating rate of one run, and the findings about it."""

    used_k_min: float  # the measured rate if there is one, and the declared rate otherwise
    measured_k_min: float | None  # None if the file has no time column
    declared_k_min: float | None  # from the option ``rates``, or else from the file's header
    findings: list[Finding]


def measured_heating_rate(
    file: str,
    ramp: TimedRamp,
    reaction: Reaction,
    *,
    is_drifting: bool,
    given_k_min: float | None,
    programmed_k_min: tuple[float, ...],
) -> HeatingRate:
    """Return the heating rate while the sample reacts, as the slope of temperature against time.

    Parameters
    ----------
    file
        The name of the run's file, for messages.
    ramp, reaction
        The heating ramp, and the reaction that was found in it.
    is_drifting
        Whether the ramp is too bent to have one rate. If so, the rate at the peak is returned, because Kissinger's
        equation holds with that rate, whatever came before.
    given_k_min
        The run's entry in the option ``rates``, if there is one.
    programmed_k_min
        The rates that the file's header names. The one nearest to the measured rate is taken to be this ramp's.
    """
    low_c, high_c = reaction.temperatures_at_c(np.array(_REACTING_CONVERSIONS))
    start, stop = ramp.rows_between(low_c, high_c, extra_rows=MIN_RAMP_ROWS // 2)
    if is_drifting:
        rows_at_peak = ramp.rows_between(reaction.peak_c - PEAK_RANGE_K, reaction.peak_c + PEAK_RANGE_K, extra_rows=2)
        measured_k_min = ramp.rate_k_min(*rows_at_peak)
    else:
        measured_k_min = ramp.rate_k_min(start, stop)

    header_k_min = min(programmed_k_min, key=lambda rate: abs(rate - measured_k_min), default=None)
    findings = list(_check_declared_rates(file, measured_k_min, given_k_min, header_k_min))
    middle = (start + stop) // 2
    early_k_min = ramp.rate_k_min(start, middle)
    late_k_min = ramp.rate_k_min(middle, stop)
    if abs(late_k_min - early_k_min) > MAX_RATE_CHANGE * measured_k_min:
        message = _("In {file} the heating rate goes from {early:.3g} to {late:.3g} K/min during the reaction.")
        advice = _("The methods assume a constant rate. Use a smaller sample or a slower ramp.")
        findings.append(
            codes.UNSTEADY_HEATING("warning", message.format(file=file, early=early_k_min, late=late_k_min), advice)
        )
    return HeatingRate(
        used_k_min=measured_k_min,
        measured_k_min=measured_k_min,
        declared_k_min=given_k_min or header_k_min,
        findings=findings,
    )


def _check_declared_rates(
    file: str, measured_k_min: float, given_k_min: float | None, header_k_min: float | None
) -> Iterator[Finding]:
    """Yield a warning for the rate that the user gave, and for that in the header, if it is not the measured one."""
    option_message = _(
        "{file} heats at {measured:.3g} K/min, but --rates says {declared:g} K/min. The measured rate was used."
    )
    header_message = _(
        "{file} heats at {measured:.3g} K/min, but its header says {declared:g} K/min. The measured rate was used."
    )
    advice = _("Check the order of the rates, the unit of the time column, and that the furnace kept up.")
    for declared_k_min, message in ((given_k_min, option_message), (header_k_min, header_message)):
        if declared_k_min is not None and abs(measured_k_min / declared_k_min - 1) > RATE_TOLERANCE:
            yield codes.RATE_CLASH(
                "warning", message.format(file=file, measured=measured_k_min, declared=declared_k_min), advice
            )


def declared_heating_rate(file: str, given_k_min: float | None, programmed_k_min: tuple[float, ...]) -> HeatingRate:
    """Return the heating rate of a run that has no time column, with a finding that it could not be measured.

    The rate is ``given_k_min``, the run's entry in the option ``rates``. Without that, it is the rate in the file's
    header, provided that ``programmed_k_min`` holds only one.
    """
    header_k_min = programmed_k_min[0] if len(set(programmed_k_min)) == 1 else None
    used_k_min = given_k_min or header_k_min
    if used_k_min is None:
        message = _(
            "{file} has no time column, so its heating rate cannot be measured. "
            "Give the rates in K/min with --rates, or name the column with --time."
        )
        raise InputError(message.format(file=file))

    rates_clash = False
    if given_k_min and header_k_min:
        rates_clash = max(given_k_min, header_k_min) > min(given_k_min, header_k_min) * (1 + RATE_TOLERANCE)
        message = _(
            "{file} has no time column to check its heating rate: --rates says {used:g} K/min "
            "and its header says {header:g} K/min. {used:g} K/min was used."
        )
    elif given_k_min:
        message = _("{file} has no time column to check its heating rate. The {used:g} K/min of --rates was used.")
    else:
        message = _("{file} has no time column to check its heating rate. The {used:g} K/min in its header was used.")
    message = message.format(file=file, used=used_k_min, header=header_k_min)
    advice = _("Export the time as well.")
    if rates_clash:
        finding = codes.RATE_CLASH("warning", message, advice)
    else:
        finding = codes.RATE_NOT_MEASURED("info", message, advice)
    return HeatingRate(used_k_min=used_k_min, measured_k_min=None, declared_k_min=used_k_min, findings=[finding])

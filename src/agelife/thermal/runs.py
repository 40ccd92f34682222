"""One run, from its readings to its heating rate and its reaction."""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import thermal as codes
from agelife.thermal.doubts import doubt_temperature
from agelife.thermal.energies import RATE_TOLERANCE
from agelife.thermal.options import KineticsOptions, Signal
from agelife.thermal.places import naming
from agelife.thermal.ramps import (
    MIN_POINTS,
    MIN_RISE_K,
    drifts,
    equivalent_rates_k_min,
    heating_ramps,
    heating_rate_k_min,
    widest_ramp,
)
from agelife.thermal.reaction import Reaction, find_reaction
from agelife.thermal.results import RunResult

FIGURE_POINTS = 200
# The share by which the heating rate may change between the two halves of the reaction.
STEADY = 0.15
# Kelvin on either side of the peak over which a drifting rate is measured: wide against noise, narrow against a peak.
PEAK_REACH_K = 10.0


@dataclass(frozen=True, kw_only=True)
class Run:
    """The readings of one file. ``programmed_k_min`` holds the rates that its header names."""

    file: str
    format: str
    kind: Signal
    signal_label: str
    time_min: Floats | None
    temperature_c: Floats
    values: Floats
    temperature_unit: str = "C"
    programmed_k_min: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Measured:
    """``drift`` holds the times and temperatures of a ramp whose rate drifts."""

    result: RunResult
    reaction: Reaction
    notes: list[str]
    findings: list[Finding]
    drift: tuple[Floats, Floats] | None = None

    def rates_k_min(self, at_c: Floats, ea_kj_mol: float) -> Floats:
        """The heating rate that counts for the conversion reached at each of these temperatures."""
        if self.drift:
            return equivalent_rates_k_min(*self.drift, at_c, ea_kj_mol)
        return np.full(len(at_c), self.result.rate_k_min)


def _span(temperature_c: Floats) -> str:
    return f"{temperature_c[0]:.0f} to {temperature_c[-1]:.0f} °C"


def _choose_ramp(run: Run, options: KineticsOptions) -> tuple[slice, list[Finding]]:
    rows = np.arange(len(run.values), dtype=np.float64)
    ramps = heating_ramps(rows if run.time_min is None else run.time_min, run.temperature_c)
    if not ramps:
        raise InputError(
            f"no steady heating over at least {MIN_RISE_K:g} K and {MIN_POINTS} rows. Kinetics needs a heating ramp; "
            "if the file holds one, check the columns with --temperature and --time."
        )
    listed = "; ".join(f"{number}: {_span(run.temperature_c[ramp])}" for number, ramp in enumerate(ramps, 1))
    if options.ramp:
        if options.ramp > len(ramps):
            raise InputError(f"there is no ramp {options.ramp}. Set --ramp to one of these ({listed}).")
        return ramps[options.ramp - 1], []
    ramp = widest_ramp(ramps, run.temperature_c, options.window_c)
    message = f"{run.file} has {len(ramps)} heating ramps ({listed}). Ramp {ramps.index(ramp) + 1} was used."
    several = codes.SEVERAL_RAMPS("info", message, "Set --ramp to use another.")
    return ramp, [several] if len(ramps) > 1 else []


def _reaction_rates_k_min(time_min: Floats, temperature_c: Floats, reaction: Reaction) -> list[float]:
    """The heating rate while the sample reacts, then in the first and in the second half of that time."""
    low_c, high_c = reaction.temperatures_at_c(np.array([0.02, 0.98]))
    first, last = np.searchsorted(np.maximum.accumulate(temperature_c), [low_c, high_c])
    first, last = max(first - MIN_POINTS // 2, 0), min(last + MIN_POINTS // 2, len(time_min))
    middle = (first + last) // 2
    parts = (slice(first, last), slice(first, middle), slice(middle, last))
    return [heating_rate_k_min(time_min[part], temperature_c[part]) for part in parts]


def _peak_rate_k_min(time_min: Floats, temperature_c: Floats, peak_c: float) -> float:
    """Kissinger's equation holds with the rate at the peak, whatever came before."""
    first, last = np.searchsorted(np.maximum.accumulate(temperature_c), [peak_c - PEAK_REACH_K, peak_c + PEAK_REACH_K])
    near = slice(max(first - 2, 0), last + 2)
    return heating_rate_k_min(time_min[near], temperature_c[near])


def _rate_findings(file: str, rates_k_min: list[float], declared: dict[str, float]) -> list[Finding]:
    measured, early, late = rates_k_min
    findings = [
        codes.RATE_CLASH(
            "warning",
            f"{file} heats at {measured:.3g} K/min, but {source} says {rate:g} K/min. The measured rate was used.",
            "Check the order of the rates, the unit of the time column, and that the furnace kept up.",
        )
        for source, rate in declared.items()
        if abs(measured / rate - 1) > RATE_TOLERANCE
    ]
    if abs(late - early) > STEADY * measured:
        message = f"In {file} the heating rate goes from {early:.3g} to {late:.3g} K/min during the reaction."
        advice = "The methods assume a constant rate. Use a smaller sample or a slower ramp."
        findings.append(codes.UNSTEADY_HEATING("warning", message, advice))
    return findings


def _peak_findings(file: str, reaction: Reaction) -> list[Finding]:
    findings = []
    if reaction.rival_peaks_c:
        rivals = ", ".join(f"{peak_c:.0f}" for peak_c in reaction.rival_peaks_c)
        message = f"{file} has its largest peak at {reaction.peak_c:.0f} °C, and another large one at {rivals} °C."
        advice = "Check that the same reaction was taken in every run, and set --window to choose it."
        findings.append(codes.SEVERAL_PEAKS("warning", message, advice))
    if not reaction.complete:
        message = (
            f"In {file} the signal is not at rest at both ends of the reaction, {reaction.start_c:.0f} and "
            f"{reaction.end_c:.0f} °C, so its conversions are uncertain."
        )
        advice = "Run the ramp well past the peak. Where peaks overlap, prefer Kissinger's value to FWO and KAS."
        findings.append(codes.INCOMPLETE_REACTION("warning", message, advice))
    return findings


def _figure_curves(reaction: Reaction) -> tuple[list[float], ...]:
    """Temperature, signal, rate and conversion, with half of the points spent where the reaction is fast."""
    grid_c = reaction.temperature_c
    share = (np.linspace(0, 1, len(grid_c)) + np.sort(reaction.conversion)) / 2
    rows = np.unique(np.searchsorted(share, np.linspace(share[0], share[-1], FIGURE_POINTS)))
    curves = (grid_c, reaction.signal, reaction.rate_per_k, reaction.conversion)
    return tuple([float(f"{value:.6g}") for value in curve[rows]] for curve in curves)


def measure(run: Run, options: KineticsOptions, given_k_min: float | None) -> Measured:
    """The run's heating rate and reaction. ``given_k_min`` is its entry in the option ``rates``."""
    with naming(run.file):
        ramp, findings = _choose_ramp(run, options)
        temperature_c = run.temperature_c[ramp]
        reaction = find_reaction(temperature_c, run.values[ramp], run.kind, options.window_c, options.peak)
    declared = {"--rates": float(given_k_min)} if given_k_min else {}
    measured = drift = None
    if run.time_min is not None:
        rates_k_min = _reaction_rates_k_min(run.time_min[ramp], temperature_c, reaction)
        if drifts(run.time_min, run.temperature_c, ramp):
            drift = run.time_min[ramp], temperature_c
            rates_k_min[0] = _peak_rate_k_min(*drift, reaction.peak_c)
        measured = rate_k_min = rates_k_min[0]
        if run.programmed_k_min:
            declared["its header"] = min(run.programmed_k_min, key=lambda rate: abs(rate - rate_k_min))
        findings += _rate_findings(run.file, rates_k_min, declared)
    else:
        if len(set(run.programmed_k_min)) == 1:
            declared["its header"] = run.programmed_k_min[0]
        if not declared:
            raise InputError(
                f"{run.file} has no time column, so its heating rate cannot be measured. "
                "Give the rates in K/min with --rates, or name the column with --time."
            )
        rate_k_min = next(iter(declared.values()))
        stated = " and ".join(f"{source} says {rate:g} K/min" for source, rate in declared.items())
        message = f"{run.file} has no time column to check its heating rate: {stated}. {rate_k_min:g} K/min was used."
        clash = max(declared.values()) > min(declared.values()) * (1 + RATE_TOLERANCE)
        advice = "Export the time as well."
        findings.append(
            codes.RATE_CLASH("warning", message, advice) if clash else codes.RATE_NOT_MEASURED("info", message, advice)
        )
    grid_c, signal, rate, conversion = _figure_curves(reaction)
    result = RunResult(
        file=run.file,
        format=run.format,
        rate_k_min=rate_k_min,
        measured_rate_k_min=measured,
        declared_rate_k_min=next(iter(declared.values()), None),
        peak_c=reaction.peak_c,
        kind=run.kind,
        direction=reaction.direction,
        start_c=reaction.start_c,
        end_c=reaction.end_c,
        signal_label=run.signal_label,
        temperature_c=grid_c,
        signal=signal,
        rate=rate,
        conversion=conversion,
    )
    what = "the mass goes" if run.kind == "tga" else "the peak points"
    note = (
        f"{run.file}: used {len(temperature_c)} of {len(run.values)} rows, the ramp from {_span(temperature_c)} at "
        f"{rate_k_min:.3g} K/min. At {reaction.peak_c:.1f} °C {what} {reaction.direction}; conversion is counted from "
        f"{reaction.start_c:.0f} to {reaction.end_c:.0f} °C."
    )
    findings += doubt_temperature(
        result, run.temperature_unit, float(run.temperature_c[0]), bool(options.temperature_unit)
    )
    note += " The rate drifts, and is that at the peak." if drift else ""
    return Measured(result, reaction, [*run.notes, note], findings + _peak_findings(run.file, reaction), drift)

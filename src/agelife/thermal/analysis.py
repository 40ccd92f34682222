"""Analyse a set of TGA or DSC files: read them, estimate the activation energy by each method, and check the result."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import SEVERITIES, Finding
from agelife.findings.thermal import UNIT_DOUBTFUL
from agelife.thermal import checks, energies
from agelife.thermal.energies import EnergyEstimate
from agelife.thermal.files import PeakTable, read_file
from agelife.thermal.options import KineticsOptions
from agelife.thermal.results import HeatingRateLine, Kinetics, RunResult
from agelife.thermal.runs import MeasuredRun, Run, measure_run
from agelife.thermal.unit_checks import check_time_units
from agelife.translation import _
from agelife.units import KELVIN_OFFSET

__all__ = ["Kinetics", "analyse"]

# The conversions at which FWO and KAS are evaluated: 0.1, 0.2, ... 0.9.
CONVERSIONS = np.arange(1, 10) / 10


class _Measurements(NamedTuple):
    """What was measured in all the files together."""

    runs: list[RunResult]  # the heating rate and the peak of each run
    curves: list[MeasuredRun]  # the same runs with their conversion curves. A table of peaks has none.
    notes: list[str]
    findings: list[Finding]


class _LineFit(NamedTuple):
    """One fitted line, and the activation energy that it gives."""

    conversion: float | None  # None for Kissinger's method, which uses the peaks
    line: HeatingRateLine
    energy: EnergyEstimate


def analyse(folder: Path, options: KineticsOptions, aging_temperature_c: float | None = None) -> Kinetics:
    """Return the activation energies by Kissinger's method, Flynn–Wall–Ozawa (FWO) and Kissinger–Akahira–Sunose (KAS).

    Parameters
    ----------
    folder
        The folder to which the paths in ``options.files`` are relative.
    options
        The files, how to read them, and which method's value is the chosen one.
    aging_temperature_c
        The temperature of the study's hottest oven in °C, if it has ovens. A peak far above it gives a finding.

    Returns
    -------
    Kinetics
        The chosen activation energy, the value of every method, the runs and the findings. A table of peak
        temperatures gives Kissinger's value alone.

    Raises
    ------
    InputError
        If a file cannot be read, or the runs give no positive activation energy.
    """
    runs, curves, notes, findings = _measure_files(folder, options)
    rates_k_min = np.array([run.rate_k_min for run in runs])
    peaks_c = np.array([run.peak_c for run in runs])
    if energies.rate_groups(rates_k_min).max() == 0:
        raise _single_rate_error(runs)
    findings += check_time_units(runs)

    peak_line = energies.kissinger_line(rates_k_min, peaks_c + KELVIN_OFFSET)
    kissinger = energies.energy_from_slope(peak_line)
    fits_by_method = {"kissinger": [_LineFit(None, peak_line, kissinger)]}
    if curves:
        fits_by_method |= _isoconversional_fits(curves, max(kissinger.ea_kj_mol, 0))

    chosen = kissinger
    if options.use != "kissinger":
        chosen = energies.mean_energy([fit.energy for fit in fits_by_method[options.use]])
        note = _("The chosen value is the mean by {method} from 10 to 90 % conversion.")
        notes.append(note.format(method=options.use.upper()))
    rate_peak_covariance = np.cov(np.log(rates_k_min), peaks_c)[0, 1]
    if min(kissinger.ea_kj_mol, chosen.ea_kj_mol) <= 0 or rate_peak_covariance <= 0:
        raise _no_positive_energy_error(runs, findings)

    if curves:
        kas_kj_mol = [fit.energy.ea_kj_mol for fit in fits_by_method["kas"]]
        findings += checks.check_single_reaction(kissinger.ea_kj_mol, kas_kj_mol, CONVERSIONS.tolist())
    findings += checks.check_runs(runs)
    findings += checks.check_energy(chosen)
    findings += checks.check_distance_from_aging(float(peaks_c.min()), aging_temperature_c)

    lower_kj_mol, upper_kj_mol = chosen.interval_kj_mol()
    return Kinetics(
        method=options.use,
        ea_kj_mol=chosen.ea_kj_mol,
        se_kj_mol=chosen.se_kj_mol,
        lower_kj_mol=lower_kj_mol,
        upper_kj_mol=upper_kj_mol,
        dof=chosen.dof,
        rows=[_result_row(method, fit) for method, fits in fits_by_method.items() for fit in fits],
        runs=sorted(runs, key=lambda run: run.rate_k_min),
        kissinger=peak_line,
        notes=notes,
        findings=sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity)),
    )


def _measure_files(folder: Path, options: KineticsOptions) -> _Measurements:
    """Read the files, which are either runs or one table of peaks, and return the heating rates and the peaks."""
    if not options.files:
        raise InputError(_("kinetics: files is empty. List the TGA or DSC runs, or one table of peak temperatures."))
    contents = [read_file(folder / file, options) for file in options.files]
    runs = []
    for content in contents:
        if isinstance(content, PeakTable):
            _check_options_of_peak_table(content.file, options)
            return _Measurements(content.runs, [], list(content.notes), list(content.findings))
        runs.append(content)
    return _measure_runs(runs, options)


def _check_options_of_peak_table(file: str, options: KineticsOptions) -> None:
    """Refuse further files beside a table of peaks, and the options that need whole curves."""
    if len(options.files) > 1:
        message = _(
            "{file} is a table of peak temperatures, and must be the only file. Put all peaks in it, or list only runs."
        )
        raise InputError(message.format(file=file))
    if options.use != "kissinger":
        message = _(
            "{file} is a table of peak temperatures, but {method} needs whole curves. "
            "Set --use kissinger, or list the runs."
        )
        raise InputError(message.format(file=file, method=options.use))
    for name in ("rates", "window", "ramp"):
        if getattr(options, name):
            message = _("{file} is a table of peak temperatures, to which {flag} does not apply. Leave it out.")
            raise InputError(message.format(file=file, flag=f"--{name}"))


def _measure_runs(runs: list[Run], options: KineticsOptions) -> _Measurements:
    """Measure the heating rate and the reaction of each run. The runs must be all TGA or all DSC."""
    if len({run.kind for run in runs}) > 1:
        kinds = ", ".join(f"{run.file} ({run.kind.upper()})" for run in runs)
        message = _("TGA and DSC runs cannot be analysed together: {runs}. List one kind, or set --signal.")
        raise InputError(message.format(runs=kinds))
    given_rates_k_min = options.rates or [None] * len(runs)
    curves = [measure_run(run, options, given_k_min) for run, given_k_min in zip(runs, given_rates_k_min, strict=True)]
    notes = [note for curve in curves for note in curve.notes]
    notes.append(
        _(
            "FWO is corrected by iteration for the error of Doyle's approximation; "
            "doyle_kj_mol is the uncorrected value."
        )
    )
    findings = [finding for curve in curves for finding in curve.findings]
    return _Measurements([curve.result for curve in curves], curves, notes, findings)


def _isoconversional_fits(curves: list[MeasuredRun], kissinger_kj_mol: float) -> dict[str, list[_LineFit]]:
    """Return the fits of Flynn–Wall–Ozawa ("fwo") and of Kissinger–Akahira–Sunose ("kas") at each conversion.

    Kissinger's activation energy is needed only for a run whose heating rate drifts, to find its equivalent rate.
    """
    # Both arrays have one row for each run and one column for each conversion.
    temperatures_c: Floats = np.array([curve.reaction.temperatures_at_c(CONVERSIONS) for curve in curves])
    rates_k_min: Floats = np.array(
        [curve.rates_k_min_up_to(temperatures_c[row], kissinger_kj_mol) for row, curve in enumerate(curves)]
    )
    fwo_fits = []
    kas_fits = []
    for column, conversion in enumerate(CONVERSIONS.tolist()):
        temperatures_k = temperatures_c[:, column] + KELVIN_OFFSET
        fwo_line = energies.fwo_line(rates_k_min[:, column], temperatures_k)
        fwo_fits.append(_LineFit(conversion, fwo_line, energies.fwo_energy(fwo_line)))
        kas_line = energies.kissinger_line(rates_k_min[:, column], temperatures_k)
        kas_fits.append(_LineFit(conversion, kas_line, energies.energy_from_slope(kas_line)))
    return {"fwo": fwo_fits, "kas": kas_fits}


def _result_row(method: str, fit: _LineFit) -> dict[str, Any]:
    """Return the row of kinetics.csv for one method at one conversion."""
    lower_kj_mol, upper_kj_mol = fit.energy.interval_kj_mol()
    return {
        "method": method,
        "conversion": fit.conversion,
        "ea_kj_mol": fit.energy.ea_kj_mol,
        "se_kj_mol": fit.energy.se_kj_mol,
        "lower_kj_mol": lower_kj_mol,
        "upper_kj_mol": upper_kj_mol,
        "r": fit.line.r,
        "dof": fit.line.dof,
        "doyle_kj_mol": energies.doyle_kj_mol(fit.line) if method == "fwo" else None,
    }


def _list_rates_and_peaks(runs: list[RunResult]) -> str:
    """Return each run's file, heating rate and peak temperature, as a list for an error message."""
    entry = _("{file}: {rate_k_min:.3g} K/min, peak at {peak_c:.1f} °C")
    return "; ".join(entry.format(file=run.file, rate_k_min=run.rate_k_min, peak_c=run.peak_c) for run in runs)


def _single_rate_error(runs: list[RunResult]) -> InputError:
    """Return the error for runs that all have the same heating rate."""
    message = _(
        "An activation energy needs at least two different heating rates, and every run has the same rate ({runs}). "
        "Add runs at other rates."
    )
    return InputError(message.format(runs=_list_rates_and_peaks(runs)))


def _no_positive_energy_error(runs: list[RunResult], findings: list[Finding]) -> InputError:
    """Return the error for a reaction that faster heating does not move to higher temperatures.

    A wrong unit may be the cause, so the error repeats the findings about units.
    """
    message = _(
        "The reaction does not move to higher temperatures as the heating gets faster ({runs}), so it has no "
        "activation energy. Check the rates, and set --window and --peak so that every run gives the same reaction."
    )
    sentences = [message.format(runs=_list_rates_and_peaks(runs))]
    for finding in findings:
        if finding.code == UNIT_DOUBTFUL.name:
            sentences += [finding.message, finding.advice]
    return InputError(" ".join(sentences))

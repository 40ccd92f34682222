"""From TGA or DSC files to an activation energy."""

from pathlib import Path
from typing import Any

import numpy as np

from agelife.errors import InputError
from agelife.findings import SEVERITIES, Finding
from agelife.findings.thermal import UNIT_DOUBTFUL
from agelife.thermal import checks
from agelife.thermal.doubts import doubt_rates
from agelife.thermal.energies import Energy, doyle_kj_mol, fwo_energy, mean_energy, rate_groups, rate_line, slope_energy
from agelife.thermal.files import PeakTable, read_file
from agelife.thermal.options import KineticsOptions
from agelife.thermal.results import Kinetics, Line, RunResult
from agelife.thermal.runs import Measured, Run, measure
from agelife.units import KELVIN_OFFSET

__all__ = ["Kinetics", "analyse"]

CONVERSIONS = np.arange(1, 10) / 10
_FWO_NOTE = (
    "FWO is corrected by iteration for the error of Doyle's approximation; doyle_kj_mol is the uncorrected value."
)


def analyse(folder: Path, options: KineticsOptions, aging_temperature_c: float | None = None) -> Kinetics:
    """Read ``options.files`` from the folder, and give Kissinger's, FWO's and KAS's activation energies."""
    if not options.files:
        raise InputError("kinetics: files is empty. List the TGA or DSC runs, or one table of peak temperatures.")
    contents = [read_file(folder / file, options) for file in options.files]
    for table in contents:
        if isinstance(table, PeakTable):
            _check_table_options(table, options)
            return _kinetics(table.runs, [], options, aging_temperature_c, list(table.notes), list(table.findings))
    runs = [run for run in contents if isinstance(run, Run)]
    if len({run.kind for run in runs}) > 1:
        kinds = ", ".join(f"{run.file} is {run.kind.upper()}" for run in runs)
        raise InputError(f"TGA and DSC runs cannot share one line: {kinds}. List one kind, or set --signal.")
    given_k_min = options.rates or [None] * len(runs)
    measured = [measure(run, options, rate) for run, rate in zip(runs, given_k_min, strict=True)]
    return _kinetics(
        [each.result for each in measured],
        measured,
        options,
        aging_temperature_c,
        [*(note for each in measured for note in each.notes), _FWO_NOTE],
        [finding for each in measured for finding in each.findings],
    )


def _check_table_options(table: PeakTable, options: KineticsOptions) -> None:
    is_table = f"{table.file} is a table of peak temperatures"
    if len(options.files) > 1:
        raise InputError(f"{is_table}, and must be the only file. Put all peaks in it, or list only runs.")
    if options.use != "kissinger":
        raise InputError(f"{is_table}, but {options.use} needs whole curves. Set --use kissinger, or list the runs.")
    if unused := [name for name in ("rates", "window", "ramp") if getattr(options, name)]:
        raise InputError(f"{is_table}, to which --{unused[0]} does not apply. Leave it out.")


def _row(method: str, conversion: float | None, energy: Energy, line: Line) -> dict[str, Any]:
    lower, upper = energy.interval_kj_mol()
    return {
        "method": method,
        "conversion": conversion,
        "ea_kj_mol": energy.ea_kj_mol,
        "se_kj_mol": energy.se_kj_mol,
        "lower_kj_mol": lower,
        "upper_kj_mol": upper,
        "r": line.r,
        "dof": line.dof,
        "doyle_kj_mol": doyle_kj_mol(line) if method == "fwo" else None,
    }


def _isoconversional(measured: list[Measured], ea_kj_mol: float) -> tuple[list[dict[str, Any]], dict[str, Energy]]:
    """FWO's and KAS's row at each conversion, and each method's mean. ``ea_kj_mol`` serves to allow for drift."""
    temperatures_c = np.array([each.reaction.temperatures_at_c(CONVERSIONS) for each in measured])
    rates_k_min = np.array(
        [each.rates_k_min(at_c, ea_kj_mol) for each, at_c in zip(measured, temperatures_c, strict=True)]
    )
    rows, means = [], {}
    for method, power, energy_of in (("fwo", 0, fwo_energy), ("kas", 2, slope_energy)):
        lines = [
            rate_line(rates, at_c + KELVIN_OFFSET, power)
            for rates, at_c in zip(rates_k_min.T, temperatures_c.T, strict=True)
        ]
        energies = [energy_of(line) for line in lines]
        rows += [_row(method, *each) for each in zip(CONVERSIONS.tolist(), energies, lines, strict=True)]
        means[method] = mean_energy(energies)
    return rows, means


def _kinetics(
    runs: list[RunResult],
    measured: list[Measured],
    options: KineticsOptions,
    aging_temperature_c: float | None,
    notes: list[str],
    findings: list[Finding],
) -> Kinetics:
    rates_k_min, peaks_c = np.array([(run.rate_k_min, run.peak_c) for run in runs]).T
    listed = "; ".join(f"{run.file}: {run.rate_k_min:.3g} K/min, peak at {run.peak_c:.1f} °C" for run in runs)
    if rate_groups(rates_k_min).max() == 0:
        raise InputError(
            f"An activation energy needs at least two different heating rates, and every run has the same rate "
            f"({listed}). Add runs at other rates."
        )
    findings += doubt_rates(runs)
    line = rate_line(rates_k_min, peaks_c + KELVIN_OFFSET, power=2)
    kissinger = slope_energy(line)
    rows, means = _isoconversional(measured, max(kissinger.ea_kj_mol, 0)) if measured else ([], {})
    chosen = means.get(options.use, kissinger)
    if min(kissinger.ea_kj_mol, chosen.ea_kj_mol) <= 0 or np.cov(np.log(rates_k_min), peaks_c)[0, 1] <= 0:
        doubts = "".join(f" {each.message} {each.advice}" for each in findings if each.code == UNIT_DOUBTFUL.name)
        raise InputError(
            f"The reaction does not move to higher temperatures as the heating gets faster ({listed}), so it has no "
            "activation energy. Check the rates, and set --window and --peak so that every run gives the same reaction."
            + doubts
        )
    if kas := {row["conversion"]: row["ea_kj_mol"] for row in rows if row["method"] == "kas"}:
        findings += checks.check_conversions(kissinger.ea_kj_mol, kas)
    findings += [
        *checks.check_runs(runs),
        *checks.check_energy(chosen),
        *checks.check_distance(float(peaks_c.min()), aging_temperature_c),
    ]
    if options.use in means:
        notes.append(f"The chosen value is the mean by {options.use.upper()} from 10 to 90 % conversion.")
    lower, upper = chosen.interval_kj_mol()
    return Kinetics(
        method=options.use,
        ea_kj_mol=chosen.ea_kj_mol,
        se_kj_mol=chosen.se_kj_mol,
        lower_kj_mol=lower,
        upper_kj_mol=upper,
        dof=chosen.dof,
        rows=[_row("kissinger", None, kissinger, line), *rows],
        runs=sorted(runs, key=lambda run: run.rate_k_min),
        kissinger=line,
        notes=notes,
        findings=sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity)),
    )

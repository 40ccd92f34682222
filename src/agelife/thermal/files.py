"""Read one file into a run, or into a table of peaks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.errors import InputError
from agelife.files.numbers import is_missing, parse_number
from agelife.files.sources import load_lines
from agelife.findings import Finding
from agelife.thermal import columns
from agelife.thermal.doubts import doubt_temperature
from agelife.thermal.exports import Export, lines_named, parse_export
from agelife.thermal.options import KineticsOptions
from agelife.thermal.places import naming
from agelife.thermal.results import RunResult
from agelife.thermal.runs import Run
from agelife.units import CELSIUS_FROM, DAYS_PER

TEMPERATURE_RANGE_C = (-200.0, 2500.0)


@dataclass(frozen=True)
class PeakTable:
    """Heating rates and peak temperatures that were read off the curves elsewhere."""

    file: str
    runs: list[RunResult]
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()


def _readings(file: str, export: Export, used: list[int]) -> tuple[list[int], Floats, list[str]]:
    """The line numbers and the numbers of the rows that are complete in these columns, and a note on the others.

    Instruments write no thousands separators, so a file has one decimal mark and any other mark is corruption.
    """
    marks = (mark for cells in export.rows.values() for n in used for mark in cells[n] if mark in ".,")
    decimal = next(marks, ".")
    other = "," if decimal == "." else "."
    rows: dict[int, list[float]] = {}
    gaps = []
    for line, cells in export.rows.items():
        numbers = {n: None if other in cells[n] else parse_number(cells[n], decimal) for n in used}
        for n, number in numbers.items():
            if number is None and not is_missing(cells[n]):
                spoilt = sum(map(cells[n].count, ".,")) > 1 or other in cells[n]
                cause = "A spreadsheet set to another decimal mark does this. " if spoilt else ""
                raise InputError(
                    f"{file}, line {line}: {cells[n][:40]!r} under {export.headers[n]!r} is not a number. {cause}"
                    "Export the run again from the instrument, one curve per file."
                )
        if None in numbers.values():
            gaps.append(line)
        else:
            rows[line] = [numbers[n] or 0.0 for n in used]
    if not rows:
        raise InputError(f"{file} has no complete row of readings. Export the run again.")
    notes = [f"{file}: skipped {lines_named(gaps)}: a reading is missing."] if gaps else []
    return list(rows), np.array(list(rows.values())).T, notes


def _refuse_first(file: str, lines: list[int], bad: Bools, cause: str) -> None:
    if bad.any():
        raise InputError(f"{file}, line {lines[int(bad.argmax())]}: {cause}")


def _celsius(file: str, lines: list[int], readings: Floats, unit: str) -> Floats:
    scale, offset = CELSIUS_FROM[unit]
    temperature_c, (low_c, high_c) = scale * readings + offset, TEMPERATURE_RANGE_C
    cause = f"read in {unit}, the temperature is outside {low_c:g} to {high_c:g} °C. Check --temperature-unit."
    _refuse_first(file, lines, (temperature_c < low_c) | (temperature_c > high_c), cause)
    return temperature_c


def _minutes(unit: str) -> float:
    return DAYS_PER[unit] / DAYS_PER["min"]


def _read_peaks(file: str, export: Export, rate: int, options: KineticsOptions) -> PeakTable:
    headers = export.headers
    with naming(file):
        peak = columns.temperature_column(headers, options, peak=True)
        unit = columns.temperature_unit(headers[peak], options)
        degree, per = columns.rate_units(headers[rate], options)
    lines, (rates, peaks), gaps = _readings(file, export, [rate, peak])
    _refuse_first(file, lines, rates <= 0, "a heating rate must be above zero.")
    rates_k_min = (rates * CELSIUS_FROM[degree][0] / _minutes(per)).tolist()
    runs = [
        RunResult(file=file, format="table of peaks", rate_k_min=each, declared_rate_k_min=each, peak_c=peak_c)
        for each, peak_c in zip(rates_k_min, _celsius(file, lines, peaks, unit).tolist(), strict=True)
    ]
    note = (
        f"{file}: read {len(runs)} peaks, with heating rates from {headers[rate]!r} in {degree}/{per} and "
        f"temperatures from {headers[peak]!r} in {unit}. FWO and KAS need whole curves."
    )
    doubts = doubt_temperature(min(runs, key=lambda run: run.peak_c), unit, None, bool(options.temperature_unit))
    return PeakTable(file, runs, (note, *export.notes, *gaps), tuple(doubts))


def _read_run(file: str, export: Export, stored_as: str, options: KineticsOptions) -> Run:
    headers = export.headers
    with naming(file):
        temperature, time = columns.temperature_column(headers, options), columns.time_column(headers, options)
        signal, kind = columns.signal_column(headers, options)
        unit = columns.temperature_unit(headers[temperature], options)
        time_unit = "" if time is None else columns.time_unit(headers[time], options)
    lines, readings, gaps = _readings(file, export, [temperature, signal, *([] if time is None else [time])])
    time_min = None
    if time is not None:
        time_min = readings[2] * _minutes(time_unit)
        cause = "the time runs backwards. Keep one run per file, on one clock, or name the right column with --time."
        _refuse_first(file, lines[1:], np.diff(time_min) < 0, cause)
    clock = "no time" if time is None else f"time from {headers[time]!r} in {time_unit}"
    note = (
        f"{file}: {export.format}, {stored_as}. {kind.upper()} signal from {headers[signal]!r}, "
        f"temperature from {headers[temperature]!r} in {unit}, {clock}."
    )
    return Run(
        file=file,
        format=export.format,
        kind=kind,
        signal_label=headers[signal],
        time_min=time_min,
        temperature_c=_celsius(file, lines, readings[0], unit),
        values=readings[1],
        temperature_unit=unit,
        programmed_k_min=export.programmed_k_min,
        notes=(note, *export.notes, *gaps),
    )


def read_file(path: Path, options: KineticsOptions) -> Run | PeakTable:
    """A TGA or DSC run, or a table of peaks: its headers tell which."""
    lines, stored_as = load_lines(path, options.sheet, options.encoding)
    export = parse_export(path.name, lines)
    with naming(path.name):
        rate = columns.rate_column(export.headers, options)
    if rate is None:
        return _read_run(path.name, export, stored_as, options)
    return _read_peaks(path.name, export, rate, options)

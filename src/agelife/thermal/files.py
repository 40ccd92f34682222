"""Read one file into a run, or into a table of peaks."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.errors import InputError
from agelife.files.numbers import is_missing, parse_number
from agelife.files.sources import load_lines
from agelife.findings import Finding
from agelife.reading.detect.regions import find_regions
from agelife.reading.sheet import Sheet
from agelife.thermal import columns
from agelife.thermal.exports import Export, fill_in_lines, parse_export
from agelife.thermal.file_errors import file_named_in_errors
from agelife.thermal.options import KineticsOptions
from agelife.thermal.results import RunResult
from agelife.thermal.runs import Run
from agelife.thermal.unit_checks import check_temperature_unit
from agelife.translation import _, ngettext
from agelife.units import CELSIUS_FROM, DAYS_PER

# A temperature outside this range is refused.
LOWEST_TEMPERATURE_C = -200.0
HIGHEST_TEMPERATURE_C = 2500.0

_MOST_CHARACTERS_QUOTED = 40


@dataclass(frozen=True)
class PeakTable:
    """Heating rates and peak temperatures that the user has read off the curves."""

    file: str
    runs: list[RunResult]  # one for each row
    notes: tuple[str, ...]  # sentences that say what was read and skipped
    findings: tuple[Finding, ...] = ()


class _Readings(NamedTuple):
    """The numbers in some columns of a table, from the rows that are complete in those columns."""

    line_numbers: list[int]  # the line of each row in the file
    by_column: dict[int, Floats]  # by the column's index, one number for each row
    notes: list[str]  # a note on the incomplete rows, if there are any


def read_file(path: Path, options: KineticsOptions) -> Run | PeakTable:
    """Read a TGA or DSC run, or a table of peaks. The file's headers tell which it is."""
    lines, stored_as = load_lines(
        path, options.sheet, options.encoding, lambda grid: any(each.is_sure for each in find_regions(Sheet(grid)))
    )
    export = parse_export(path.name, lines)
    with file_named_in_errors(path.name):
        rate_column = columns.heating_rate_column(export.headers, options)
    if rate_column is None:
        return _read_run(path.name, export, stored_as, options)
    return _read_peak_table(path.name, export, rate_column, options)


def _read_run(file: str, export: Export, stored_as: str, options: KineticsOptions) -> Run:
    """Return the run in a file's table. ``stored_as`` names the file's encoding or sheet, for the note."""
    headers = export.headers
    with file_named_in_errors(file):
        temperature_column = columns.temperature_column(headers, options)
        time_column = columns.time_column(headers, options)
        signal_column, kind = columns.signal_column(headers, options)
        temperature_unit = columns.temperature_unit(headers[temperature_column], options)
    note = _(
        "{file}: {format}, {stored_as}. The {kind} signal is read from {signal_header!r}, "
        "and the temperature from {temperature_header!r} in {unit}."
    ).format(
        file=file,
        format=export.format,
        stored_as=stored_as,
        kind=kind.upper(),
        signal_header=headers[signal_column],
        temperature_header=headers[temperature_column],
        unit=temperature_unit,
    )

    if time_column is None:
        readings = _read_numbers(file, export, [temperature_column, signal_column])
        time_min = None
        time_note = _("There is no time column.")
    else:
        with file_named_in_errors(file):
            time_unit = columns.time_unit(headers[time_column], options)
        readings = _read_numbers(file, export, [temperature_column, signal_column, time_column])
        time_min = _times_min(file, readings, time_column, time_unit)
        time_note = _("The time is read from {header!r} in {unit}.").format(header=headers[time_column], unit=time_unit)

    return Run(
        file=file,
        format=export.format,
        kind=kind,
        signal_label=headers[signal_column],
        time_min=time_min,
        temperature_c=_temperatures_c(file, readings, temperature_column, temperature_unit),
        values=readings.by_column[signal_column],
        temperature_unit=temperature_unit,
        programmed_k_min=export.programmed_k_min,
        notes=(f"{note} {time_note}", *export.notes, *readings.notes),
    )


def _read_peak_table(file: str, export: Export, rate_column: int, options: KineticsOptions) -> PeakTable:
    """Return the heating rates and peak temperatures in a file's table."""
    headers = export.headers
    with file_named_in_errors(file):
        peak_column = columns.peak_temperature_column(headers, options)
        peak_unit = columns.temperature_unit(headers[peak_column], options)
        degree_unit, time_unit = columns.heating_rate_units(headers[rate_column], options)
    readings = _read_numbers(file, export, [rate_column, peak_column])
    rates = readings.by_column[rate_column]
    _refuse_first_wrong_row(file, readings.line_numbers, rates <= 0, _("a heating rate must be above zero."))
    kelvin_per_degree, _offset_c = CELSIUS_FROM[degree_unit]
    rates_k_min = rates * kelvin_per_degree / _minutes_per(time_unit)
    peaks_c = _temperatures_c(file, readings, peak_column, peak_unit)
    runs = [
        RunResult(file=file, format=_("table of peaks"), rate_k_min=rate, declared_rate_k_min=rate, peak_c=peak_c)
        for rate, peak_c in zip(rates_k_min.tolist(), peaks_c.tolist(), strict=True)
    ]

    note = ngettext(
        "{file}: read {count} peak, with its heating rate from {rate_header!r} in {rate_unit} and "
        "its temperature from {peak_header!r} in {peak_unit}. FWO and KAS need whole curves.",
        "{file}: read {count} peaks, with heating rates from {rate_header!r} in {rate_unit} and "
        "temperatures from {peak_header!r} in {peak_unit}. FWO and KAS need whole curves.",
        len(runs),
    ).format(
        file=file,
        count=len(runs),
        rate_header=headers[rate_column],
        rate_unit=f"{degree_unit}/{time_unit}",
        peak_header=headers[peak_column],
        peak_unit=peak_unit,
    )
    coolest_run = min(runs, key=lambda run: run.peak_c)
    findings = check_temperature_unit(coolest_run, peak_unit, None, is_given_by_user=bool(options.temperature_unit))
    return PeakTable(file, runs, (note, *export.notes, *readings.notes), tuple(findings))


def _read_numbers(file: str, export: Export, used_columns: list[int]) -> _Readings:
    """Return the numbers in the used columns. A row in which one is missing is skipped, and other text is refused.

    Instruments write no thousands separators. So a file has one decimal mark, and a cell with the other is damaged.
    """
    decimal_mark = _first_decimal_mark(export, used_columns)
    other_mark = "," if decimal_mark == "." else "."
    complete_rows: dict[int, list[float]] = {}
    incomplete_lines = []
    for line_number, cells in export.rows.items():
        numbers = []
        for column in used_columns:
            cell = cells[column]
            number = None if other_mark in cell else parse_number(cell, decimal_mark)
            if number is not None:
                numbers.append(number + 0.0)  # adding zero turns −0.0 into 0.0
            elif not is_missing(cell):
                raise _not_a_number_error(file, line_number, cell, export.headers[column], other_mark)
        if len(numbers) == len(used_columns):
            complete_rows[line_number] = numbers
        else:
            incomplete_lines.append(line_number)
    if not complete_rows:
        raise InputError(_("{file} has no complete row of readings. Export the run again.").format(file=file))

    notes = []
    if incomplete_lines:
        note = ngettext(
            "{file}: skipped line {lines}: a reading is missing.",
            "{file}: skipped {count} lines ({lines}): a reading is missing.",
            len(incomplete_lines),
        )
        notes.append(fill_in_lines(note, file, incomplete_lines))
    table = np.array(list(complete_rows.values()))
    return _Readings(list(complete_rows), dict(zip(used_columns, table.T, strict=True)), notes)


def _first_decimal_mark(export: Export, used_columns: list[int]) -> str:
    """Return the first point or comma in the used columns, or a point if they have neither."""
    for cells in export.rows.values():
        for character in "".join(cells[column] for column in used_columns):
            if character in ".,":
                return character
    return "."


def _not_a_number_error(file: str, line_number: int, cell: str, header: str, wrong_mark: str) -> InputError:
    """Return the error for a cell that is not a number. ``wrong_mark`` is the decimal mark that the file lacks."""
    problem = _("{file}, line {line}: {cell!r} under {header!r} is not a number.")
    sentences = [problem.format(file=file, line=line_number, cell=cell[:_MOST_CHARACTERS_QUOTED], header=header)]
    if wrong_mark in cell or cell.count(".") + cell.count(",") > 1:
        sentences.append(_("A spreadsheet set to another decimal mark does this."))
    sentences.append(_("Export the run again from the instrument, one curve per file."))
    return InputError(" ".join(sentences))


def _temperatures_c(file: str, readings: _Readings, column: int, unit: str) -> Floats:
    """Convert a column from ``unit`` to °C, and refuse a temperature that no instrument reaches."""
    scale, offset_c = CELSIUS_FROM[unit]
    temperature_c = scale * readings.by_column[column] + offset_c
    is_impossible = (temperature_c < LOWEST_TEMPERATURE_C) | (temperature_c > HIGHEST_TEMPERATURE_C)
    message = _(
        "read in {unit}, the temperature is outside {lowest_c:g} to {highest_c:g} °C. Check --temperature-unit."
    ).format(unit=unit, lowest_c=LOWEST_TEMPERATURE_C, highest_c=HIGHEST_TEMPERATURE_C)
    _refuse_first_wrong_row(file, readings.line_numbers, is_impossible, message)
    return temperature_c


def _times_min(file: str, readings: _Readings, column: int, unit: str) -> Floats:
    """Convert a column from ``unit`` to minutes, and refuse a time that is earlier than the one above it."""
    time_min = readings.by_column[column] * _minutes_per(unit)
    message = _("the time runs backwards. Keep one run per file, on one clock, or name the right column with --time.")
    _refuse_first_wrong_row(file, readings.line_numbers[1:], np.diff(time_min) < 0, message)
    return time_min


def _minutes_per(time_unit: str) -> float:
    """Return the length of a unit of time in minutes."""
    return DAYS_PER[time_unit] / DAYS_PER["min"]


def _refuse_first_wrong_row(file: str, line_numbers: list[int], is_wrong: Bools, message: str) -> None:
    """If any row is wrong, raise an InputError with the message, after the file and the line of the first such row."""
    if is_wrong.any():
        place = _("{file}, line {line}").format(file=file, line=line_numbers[int(is_wrong.argmax())])
        raise InputError(f"{place}: {message}")

"""Read the temperatures of service: a duty table, or a logger's record."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.files.grid import listed, quoted
from agelife.files.sources import load_grids
from agelife.findings import SEVERITIES, Finding
from agelife.findings import records as codes
from agelife.reading import record_checks as checks
from agelife.reading.apply import record as apply
from agelife.reading.cells import Cells
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.record import propose
from agelife.reading.detect.record_times import times_something_else
from agelife.reading.detect.regions import Region
from agelife.reading.detect.view import whole_view
from agelife.reading.layout.block import as_dict, as_yaml
from agelife.reading.layout.ranges import parse_areas
from agelife.reading.layout.record_block import RecordBlock
from agelife.reading.ledger import Context, Ledger
from agelife.reading.record_options import RecordOptions, with_keys
from agelife.reading.record_spacing import Trace, follow_on, gap_severity, space_readings, trace_of
from agelife.reading.sheet import Sheet
from agelife.translation import N_, _, ngettext
from agelife.units import parse_duration_d

# The notes quote this many skipped rows of each kind, and count the others.
_ROWS_QUOTED = 5
_SKIPPED = (
    N_("Skipped {place}: {text} is above the table."),
    N_("Skipped {place}: {text} is not one of the readings."),
    N_("Skipped {place}: {text} is beneath the table."),
)


@dataclass(frozen=True, eq=False)
class Record:
    """``weight`` is in days where ``is_timed``, and else only in proportion to the time. A duty table has no trace.

    ``blocks`` is the layout by which the file was read, as the key of that name takes it.
    """

    temperature_c: Floats
    weight: Floats
    is_timed: bool
    notes: list[str]
    findings: tuple[Finding, ...] = ()
    trace: Trace | None = None
    blocks: list[dict[str, Any]] = field(default_factory=list)


def read_exposure(path: Path, given: RecordOptions) -> Record:
    """Read a file of temperatures. What is ambiguous or wrong raises InputError, which names the keys that mend it."""
    guess = None
    try:
        stated = replace(given.blocks[0], **given.stated_keys()) if given.blocks else None
        sheets = [Sheet(grid) for grid in load_grids(path, (stated or given).table_options()) if len(grid)]
        if not sheets:
            raise InputError(_("{file}: it is empty.").format(file=path.name))
        if stated:
            stated.validate()
            if len(sheets) > 1:
                raise InputError(_("{file} has several sheets. Name one with the key sheet.").format(file=path.name))
            return _read_block(Context(sheets[0], stated.table_options(), Ledger()), stated, given)
        proposal = Ledger()
        sheet, guess, question = propose(sheets, given, proposal)
        if question:
            raise question
        ledger = Ledger()
        ledger.notes = proposal.notes
        return _read_block(Context(sheet, guess.table_options(), ledger), guess, given)
    except InputError as error:
        lines = [with_keys(str(error))]
        if guess:
            lines.append(_("This is the best guess at the layout. You can correct it and give it with the file:"))
            lines.append(as_yaml([_as_plain(guess)]))
        raise InputError("\n".join(lines)) from None


def _as_plain(block: RecordBlock) -> dict[str, Any]:
    """Return a block as plain data, with its ranges first."""
    plain = as_dict(block)
    return {name: plain[name] for name in ("readings", "time", "duration", "share") if name in plain} | plain


def _read_block(context: Context, block: RecordBlock, given: RecordOptions) -> Record:
    """Read and check the record that a block describes, whether the block was found or stated."""
    readings, times = apply.record_cells(context, block)
    others = _other_columns(readings, block)
    readings = apply.without_codes(readings)
    is_log = bool(block.time or not times)
    findings = list(checks.check_tenths(readings)) if is_log and block.scale is None else []
    temperature_c = apply.scaled_temperatures_c(readings, block)
    if block.time:
        record = _log(readings, times, others, block, temperature_c)
    elif times:
        record = _duty(readings, times, block, temperature_c)
    else:
        record = _untimed(readings, others, temperature_c)
    is_guessed_duration = len(block.duration) == 1 and not (given.duration or given.blocks)
    if is_guessed_duration and times_something_else(times[0].heading, temperature_c):
        message = _("In {file}, {heading} was taken as the time at each temperature.")
        advice = _("If it is, name it with the key duration. If not, list it under the key ignore.")
        message = message.format(file=context.grid.source.name, heading=quoted(times[0].heading))
        findings.append(codes.RECORD_WEIGHT("warning", message, advice))
    may_be_fahrenheit = is_log and not given.temperature_unit and context.options.temperature_unit != "F"
    findings += [*record.findings, *checks.check_unit(context.grid, record.temperature_c, may_be_fahrenheit)]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))

    blocks = [_as_plain(block)]
    notes = [record.notes[0] + " " + _("It is {stored_as}.").format(stored_as=context.grid.source.description)]
    notes += [*context.ledger.notes, *_notes_on_unused(readings, temperature_c)]
    notes.append(_("Its layout is {blocks}").format(blocks=as_yaml(blocks).replace("\n  - ", " [") + "]"))
    return replace(record, notes=list(map(with_keys, notes)), findings=tuple(findings), blocks=blocks)


def _other_columns(readings: Cells, block: RecordBlock) -> list[Column]:
    """Note the columns that a block does not use, and return those of them that it does not ignore either."""
    context, view = readings.context, whole_view(readings.context.sheet)
    stated = [parse_areas(cell)[0].top for cell in block.headings or {}]
    top = int(np.searchsorted(context.sheet.row_numbers, parse_areas(block.readings or "")[0].top))
    header = [row for row in np.flatnonzero(np.isin(context.sheet.row_numbers, stated)).tolist() if row < top]
    if not stated and top and not view.is_figure[top - 1].any():
        header = [top - 1]
    plain_context = replace(context, options=replace(context.options, missing=()))
    table = Table(plain_context, Region(view, (), tuple(header), readings.rows))
    used = [parse_areas(text)[0].left for text in (block.readings, block.sensors, *block.time_ranges) if text]
    others = [column for column in table.columns if column.index not in used]
    if others:
        context.note(_("Columns not used: {names}.").format(names=listed(column.name for column in others)))
    ignored = [column for name in block.ignore for column in table.matching(name, "--ignore")]
    return [column for column in others if column not in ignored]


def _notes_on_unused(readings: Cells, temperature_c: Floats) -> list[str]:
    """Return the notes on the rows that were skipped, and on those that have no temperature."""
    grid, notes = readings.context.grid, []
    skipped = np.delete(np.arange(len(grid)), readings.rows)
    for rows, note in zip(np.split(skipped, np.searchsorted(skipped, readings.rows[[0, -1]])), _SKIPPED, strict=True):
        for row in rows[:_ROWS_QUOTED].tolist():
            notes.append(_(note).format(place=grid.place(row), text=quoted(" ".join(grid.row(row)))))
        if count := len(rows[_ROWS_QUOTED:]):
            note = ngettext("Skipped {place} too.", "Skipped {count:,} more such rows, up to {place}.", count)
            notes.append(note.format(count=count, place=grid.place(int(rows[-1]))))
    if len(rows := readings.rows[np.isnan(temperature_c)]):
        note = ngettext(
            "There is no temperature in {place}. Its cell is empty, struck out, left out or marked as missing.",
            "{count:,} rows have no temperature, the first in {place}. Their cells are empty, struck out, left out or "
            "marked as missing.",
            len(rows),
        )
        notes.append(note.format(count=len(rows), place=grid.place(int(rows[0]))))
    return notes


def _refuse_untimed_rows(times: list[Cells], days: Floats, temperature_c: Floats) -> None:
    """Stop at a row that has a temperature and no time."""
    message = _("{cell} is no time, but its row has a temperature. Correct the row.")
    times[0].refuse(~np.isnan(temperature_c) & np.isnan(days), message)


def _log(readings: Cells, times: list[Cells], others: list[Column], block: RecordBlock, all_c: Floats) -> Record:
    """Return the record of a logger with a clock. ``all_c`` has NaN for each row with no temperature."""
    grid, known = readings.context.grid, ~np.isnan(all_c)
    parts = apply.clock_parts(times, block)
    all_days, is_dated = apply.clock_d(times, parts, block)
    _refuse_untimed_rows(times, all_days, all_c)
    checks.refuse_several_sensors(others, all_days, all_c)
    restarts: list[Finding] = []
    if parts == ["elapsed"]:
        all_days, restarts = follow_on(grid, readings.rows, all_days, times[0].heading)
    if block.year:
        readings.context.note(_("Each month comes from a year of its own, so they are read as one typical year."))
    rows, days, temperature_c = readings.rows[known], all_days[known], all_c[known]
    longest_gap_d = parse_duration_d(block.longest_gap) if block.longest_gap else None
    weight_d, gaps, spacing = space_readings(grid, rows, days, longest_gap_d, all_days)
    findings = (*restarts, *spacing, *checks.check_log(grid, rows, temperature_c, weight_d))
    trace = trace_of(days, temperature_c, gaps, float(weight_d.sum()), is_dated)
    note = _("Read {file} as a record of {count:,} readings over {days:.4g} days by {names}.")
    if is_dated:
        note = _(
            "Read {file} as a record of {count:,} readings over {days:.4g} days by {names}, from {first} to {last}."
        )
    fields = {"names": listed(cells.heading for cells in times), "first": trace.first_date, "last": trace.last_date}
    note = note.format(file=grid.source.name, count=len(days), days=trace.span_d, **fields)
    return Record(temperature_c, weight_d, True, [note], findings, trace)


def _duty(readings: Cells, times: list[Cells], block: RecordBlock, all_c: Floats) -> Record:
    """Return the record of a duty table. The time of rows with no temperature counts as like the rest."""
    grid, known = readings.context.grid, ~np.isnan(all_c)
    all_weight = apply.durations(times, block)
    _refuse_untimed_rows(times, all_weight, all_c)
    weight, unknown = all_weight[known], np.nansum(all_weight[~known])
    if not weight.sum() > 0:
        raise grid.error(_("it holds no time at any temperature."))
    findings = []
    # A row with no temperature and the time of all the others is their total.
    if unknown and not np.isclose(unknown, weight.sum()):
        share = unknown / (unknown + weight.sum())
        place = grid.place(int(readings.rows[np.argmax(~known & (all_weight > 0))]))
        message = _(
            "{file} has no temperature for {percent:.2g} % of its time, first in {place}. "
            "That time counts as like the rest."
        ).format(file=grid.source.name, percent=100 * share, place=place)
        advice = _("Fill in the temperature, or delete the row.")
        findings.append(codes.RECORD_GAPS(gap_severity(share, share), message, advice))
        weight = weight * (1 + unknown / weight.sum())
    note = _("Read {file} as a duty table with the time at each temperature in {names}.")
    if block.share:
        note = _("Read {file} as a duty table with the share of the time at each temperature in {names}.")
    note = note.format(file=grid.source.name, names=listed(cells.heading for cells in times))
    return Record(all_c[known], weight, not block.share, [note], tuple(findings))


def _untimed(readings: Cells, others: list[Column], all_c: Floats) -> Record:
    """Return the record of readings that have no times, and so count equally."""
    grid, known = readings.context.grid, ~np.isnan(all_c)
    checks.refuse_several_sensors(others, np.arange(len(all_c), dtype=float), all_c)
    counts, weight = np.flatnonzero(known).astype(float), np.ones(known.sum())
    findings = (
        *checks.check_untimed(grid, others),
        *checks.check_log(grid, readings.rows[known], all_c[known], weight),
    )
    gaps = np.column_stack([counts[:-1], counts[1:]])[np.diff(counts) > 1]
    note = _("Read {file} as readings at equal intervals.").format(file=grid.source.name)
    return Record(all_c[known], weight, False, [note], findings, trace_of(counts, all_c[known], gaps, None, False))

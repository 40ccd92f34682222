"""Read failure times into series, with a row for each unit."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats, Ints
from agelife.files import limits
from agelife.files.grid import listed, quoted
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, MISSING, Column, Table, fill_down
from agelife.reading.conditions import heading_oven_c, joined_ovens_c, temperatures_c, times_d
from agelife.reading.failure_layout import FailureLayout, codes_in, is_word, says
from agelife.reading.grouping import check_pooling, group_rows, split_groups
from agelife.reading.readings import Readings
from agelife.reading.values import split_bounds

_INTERVAL = re.compile(r"([\d.,]+) ?(?:-|~|to|bis|à|\.\.\.?) ?(\d.*)")
_NEVER = re.compile(r"\*|\+?inf(inity)?|∞", re.IGNORECASE)


def read_failures(table: Table, layout: FailureLayout, by: list[Column]) -> Iterator[tuple[str, Readings]]:
    """The name and the units of each series."""
    readings = Readings.joined([_units(table, layout, column) for column in layout.times])
    read = np.zeros(len(table.outline.body), bool)
    read[readings.row[~np.isnan(readings.value)]] = True
    for cell in sorted(set(np.flatnonzero(~read).tolist()) - table.emptied):
        table.skip(cell, None, "the row has no unit that has aged")
    names, group = group_rows(table, by, read)
    check_pooling(layout.unused, by, replace(readings, time_d=np.sign(readings.time_d)), group)
    count = _counts(table, layout, readings)
    table.note(f"The table holds times to failure, in {listed(column.name for column in layout.times)}.")
    for name, members in split_groups(names, group, readings):
        members = members[~np.isnan(readings.value[members])]
        own = readings.select(members)
        own = replace(own, temperature_c=joined_ovens_c(table, own.temperature_c, own.time_d > 0))
        keep, sound_at_d = _inspected(table, layout, own)
        yield (
            name,
            replace(own, sound_at_d=sound_at_d).select(np.repeat(np.arange(len(members)), count[members] * keep)),
        )


def _units(table: Table, layout: FailureLayout, column: Column) -> Readings:
    """The units of one column, and the last time at which each was sound. A cell without a unit has no value."""
    first_d, last_d, sign = _times_d(column)
    if layout.sound_at:
        first_d = np.nan_to_num(_times_d(layout.sound_at)[1])
        sign = np.where(np.isnan(last_d) & (first_d > 0), 1, sign)
        last_d = np.where(np.isnan(last_d), first_d, last_d)
    column.refuse(first_d > last_d, "is before the last inspection that the unit passed.")
    read = last_d > 0
    if layout.temperature:
        oven_c = temperatures_c(layout.temperature, layout.temperature.kinds != EMPTY)
        oven_c = oven_c[fill_down(layout.temperature, read)]
        layout.temperature.refuse(read & np.isnan(oven_c), "is no temperature, but its row has a time. Fill it in.")
    else:
        one_c = heading_oven_c(column) if column.heading.oven else units.parse_temperature_c(table.options.oven)
        oven_c = np.full(len(read), one_c)
    failed = sign <= 0
    if layout.status:
        failed = _failed(table, layout.status, read, oven_c, last_d)
        column.refuse(
            read & failed & (sign > 0), f"is a survivor's time, but {quoted(layout.status.name)} says failed."
        )
    column.refuse((column.numbers == 0) & failed, "is a failure before any aging. Delete the row, or begin it with #.")
    sound_at_d = np.where(failed, np.where(sign < 0, 0, first_d), last_d)
    return replace(Readings.of_column(column, oven_c, last_d, np.where(read, failed, np.nan)), sound_at_d=sound_at_d)


def _times_d(column: Column) -> tuple[Floats, Floats, Ints]:
    """The first and last time of ``900`` or ``800-1000``, and the sign of ``<200``, ``>5000`` or ``5000+``."""
    ends: tuple[list[str], list[str]] = [], []
    for text in column.texts:
        text = "" if _NEVER.fullmatch(text) else f">{text[:-1]}" if text.endswith("+") else text
        span = _INTERVAL.fullmatch(fold(text))
        ends[0].append(span[1] + span[2].lstrip("0123456789.,") if span else text)
        ends[1].append(span[2] if span else text)
    (first, _), (last, sign) = (split_bounds(replace(column, texts=texts)) for texts in ends)
    return times_d(first), times_d(last), sign


def _failed(table: Table, status: Column, read: Bools, oven_c: Floats, time_d: Floats) -> Bools:
    """Whether each unit failed. Programs disagree on codes, so only what cannot be turned round is taken unasked."""
    codes = codes_in(status)
    blank = np.isin(status.kinds, (EMPTY, MISSING))
    status.refuse(read & blank, "does not say whether the unit failed. Fill it in.")
    stated = {fold(text).casefold() for text in table.options.failed}
    meaning = [code for code in codes if fold(code).casefold() in stated] if stated else _meaning_failed(status, codes)
    failed = np.isin(status.which, [status.texts.index(code) for code in meaning or ()])
    if not stated and status.is_numeric and _looks_reversed(failed[read], oven_c[read], time_d[read]):
        meaning = None
    if meaning is None or (stated and not meaning):
        raise table.header_error(
            f"{quoted(status.name)} holds {listed(sorted(codes))}, and it is unclear which means that a unit failed. "
            f"Say which, as in {' or '.join(f'--failed {quoted(code)}' for code in sorted(codes)[:3])}.",
            failed=codes[:1],
        )
    table.note(
        f"Under {quoted(status.name)}, {listed(meaning) or 'nothing'} means failed. The other units still worked."
    )
    return failed


def _meaning_failed(status: Column, codes: list[str]) -> list[str] | None:
    if all(is_word(code, "failed") or is_word(code, "sound") for code in codes):
        return [code for code in codes if is_word(code, "failed")]
    if set(codes) <= {"0", "1"}:
        plain = is_word(status.name, "status") or is_word(status.name, "failed")
        return [code for code in codes if code == "1"] if plain else None
    if all(is_word(code, "yes") or is_word(code, "no") for code in codes):
        for heading, answer in (("failed", "yes"), ("sound", "no")):
            if is_word(status.name, heading):
                return [code for code in codes if is_word(code, answer)]
    return None


def _looks_reversed(failed: Bools, oven_c: Floats, time_d: Floats) -> bool:
    """Whether every "failure" is at the very end of its oven's test, which is where the survivors stand."""
    ovens, oven = np.unique(oven_c, return_inverse=True)
    end_d = np.zeros(len(ovens))
    np.maximum.at(end_d, oven, time_d)
    at_end = time_d == end_d[oven]
    return bool(at_end[failed].all() and not at_end.all()) or not failed.any()


def _counts(table: Table, layout: FailureLayout, readings: Readings) -> Ints:
    """How many units each entry stands for."""
    column, read = layout.count, ~np.isnan(readings.value)
    if column is None:
        return read.astype(np.int64)
    if not table.options.count and len(np.unique(readings.temperature_c[read])) == read.sum():
        table.note(f"Each oven has one time, which counts once, whatever {quoted(column.name)} says.")
        return read.astype(np.int64)
    used = np.isin(np.arange(len(column.rows)), readings.row[read])
    column.refuse(used & ~((column.numbers >= 0) & (column.numbers % 1 == 0)), "is not a number of units.")
    count = np.where(read, column.numbers[readings.row], 0)
    limits.check_limit(table.grid.source.name, int(count.sum()), limits.MAX_ROWS, "units")
    table.note(f"Each row stands for as many units as {quoted(column.name)} says.")
    return count.astype(np.int64)


def _inspected(table: Table, layout: FailureLayout, own: Readings) -> tuple[Bools, Floats]:
    """Which rows are units, and when each was last sound, where the rows are inspections at set times."""
    keep, failed, sound_at_d = np.ones(len(own.row), bool), own.value == 1, np.asarray(own.sound_at_d)
    if not layout.status or layout.sound_at or says(layout.label, "failure"):
        return keep, sound_at_d
    cells = own.temperature_c + 1j * own.time_d
    passed = np.unique(cells[~failed])
    if len(passed) < 2 * len(np.unique(passed.real)) or not len(passed):
        return keep, sound_at_d
    if names := layout.specimen:
        _, unit = np.unique(own.temperature_c + 1j * names.which[own.row], return_inverse=True)
        failure_d, passed_d = np.full(unit.max() + 1, np.inf), np.zeros(unit.max() + 1)
        np.minimum.at(failure_d, unit[failed], own.time_d[failed])
        np.maximum.at(passed_d, unit[~failed], own.time_d[~failed])
        last_d = np.where(np.isinf(failure_d), passed_d, failure_d)
        # A unit that passes after it failed is another unit with the same number.
        if len(last_d) < len(unit) and (passed_d < failure_d).all():
            table.note(f"The rows are inspections of the units under {quoted(names.name)}. Each unit counts once.")
            return own.time_d == last_d[unit], passed_d[unit]
    if 2 * len(np.unique(cells)) <= len(cells):
        table.note("Units passed or failed at set times, so each failure is taken to lie at any time before its test.")
        return keep, np.where(failed, 0.0, sound_at_d)
    return keep, sound_at_d

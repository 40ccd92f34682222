"""Read failure times, with an entry for each unit."""

import re
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files import limits
from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.apply import conditions
from agelife.reading.apply.places import Places
from agelife.reading.apply.values import split_bounds
from agelife.reading.cells import Cells
from agelife.reading.layout.block import Block
from agelife.reading.ledger import Context
from agelife.reading.readings import Readings
from agelife.reading.sheet import MISSING
from agelife.translation import _
from agelife.vocabulary import FAILURES

_INTERVAL = re.compile(r"([\d.,]+) ?(?:-|~|to|bis|à|\.\.\.?) ?(\d.*)")
_NEVER = re.compile(r"\*|\+?inf(inity)?|∞", re.IGNORECASE)


def is_word(text: str, meaning: str) -> bool:
    """Return whether a whole cell or heading is one of the words that ``vocabulary.FAILURES`` has for a meaning."""
    return re.fullmatch(FAILURES[meaning], " ".join(words_in(text))) is not None


def failure_readings(places: Places, block: Block, ovens: Cells) -> Readings:
    """Return an entry for each cell of failure times. Its ``item`` is its count of units, for ``units_of``."""
    cells = places.main
    first_d, last_d, side = interval_d(cells, block.time_unit)
    if block.last_passed:
        passed = places.labels(block.last_passed, fill=False)
        passed.mark("time")
        first_d = np.nan_to_num(interval_d(passed, block.last_passed_unit or block.time_unit)[1])
        side = np.where(np.isnan(last_d) & (first_d > 0), 1, side)
        last_d = np.where(np.isnan(last_d), first_d, last_d)
    cells.refuse(first_d > last_d, _("{cell} is before the last inspection that the unit passed."))
    is_read = last_d > 0
    oven_c = conditions.temperatures_c(ovens, np.ones(len(cells), bool), block.temperature_unit)
    ovens.refuse(is_read & np.isnan(oven_c), _("{cell} is no temperature, but has a time to failure. Fill it in."))
    has_failed = side <= 0
    if block.status:
        has_failed, failed_before = _states(places.labels(block.status, fill=False), is_read)
        cells.refuse(is_read & has_failed & (side > 0), _("{cell} is a survivor's time, but its status says failed."))
        side = np.where(failed_before & (first_d == last_d), -1, side)
    message = _("{cell} is a failure before any aging. Delete the row, or begin it with #.")
    cells.refuse((cells.numbers == 0) & has_failed & ~is_read, message)
    cells.mark("time", is_read)
    cells.skip(~is_read & ((cells.kinds == MISSING) | cells.is_number), _("{cell} is no unit that has aged"))
    sound_at_d = np.select([~has_failed, side < 0], [last_d, 0], first_d)
    zeros = np.zeros(len(cells), np.int64)
    count = _counts(places.labels(block.count, fill=False), is_read) if block.count else zeros + 1
    value = np.where(is_read, has_failed, np.nan)
    return Readings(oven_c, last_d, value, cells.rows, cells.columns, count, zeros, zeros, sound_at_d=sound_at_d)


def interval_d(cells: Cells, unit: str | None) -> tuple[Floats, Floats, Ints]:
    """Return the first and last time of ``900`` or ``800-1000``, and the side of ``<200``, ``>5000`` or ``5000+``."""

    def end(text: str, is_last: bool) -> str:
        """Return one end of an interval with its unit, or else the time as it is."""
        if span := _INTERVAL.fullmatch(fold(text)):
            return span[2] if is_last else span[1] + span[2].lstrip("0123456789.,")
        if text.endswith("+"):
            return f">{text[:-1]}"
        return "" if _NEVER.fullmatch(text) else text

    is_odd = cells.is_text | cells.matching(lambda text: text.endswith("+"))
    first, _sides = split_bounds(cells.rewritten(lambda text: end(text, False), is_odd))
    last, sides = split_bounds(cells.rewritten(lambda text: end(text, True), is_odd))
    return conditions.times_d(first, unit), conditions.times_d(last, unit), sides


def _states(status: Cells, is_read: Bools) -> tuple[Bools, Bools]:
    """Return which units failed, and which of those failed at some unknown time before their own.

    Every code must be explained: by the options, by a word that leaves no doubt, or as the only one besides "failed".
    """
    status.mark("reading")
    status.refuse(is_read & status.is_blank, _("{cell} does not say whether the unit failed. Fill it in."))
    options, codes = status.context.options, status.texts(is_read)

    def named(stated: tuple[str, ...]) -> list[str]:
        """Return the codes that an option names."""
        return [code for code in codes if fold(code).casefold() in {fold(text).casefold() for text in stated}]

    others = [code for code in codes if code not in named(options.failed + options.survived)]
    before = named(options.failed_before) + [code for code in others if is_word(code, "failed before")]
    failed = named(options.failed) + [code for code in others if is_word(code, "failed") and code not in before]
    unclear = [code for code in others if code not in failed + before and not is_word(code, "sound")]
    is_only_other = len(codes) - len(set(failed + before)) == 1 and bool(options.failed or options.failed_before)
    if unclear and not (is_only_other and failed + before):
        message = _(
            "{cell} is unclear, and the status holds {codes}. Say which means that a unit failed at its time, as in "
            "{flags}. Name any for a unit that failed at some time before with --failed-before, and any for one that "
            "still worked with --survived."
        )
        flags = _(" or ").join(f"--failed {quoted(code)}" for code in sorted(unclear)[:3])
        trial = {"failed": failed or unclear[:1], "survived": unclear if failed else unclear[1:]}
        status.refuse(status.matching(unclear.__contains__, is_read), message, trial, codes=listed(codes), flags=flags)
    if failed:
        status.context.note(_("The status {codes} means failed.").format(codes=listed(failed)))
    if before:
        status.context.note(_("The status {codes} means failed at any time before.").format(codes=listed(before)))
    if survived := [code for code in codes if code not in failed + before]:
        status.context.note(_("The status {codes} means that the unit still worked.").format(codes=listed(survived)))
    return status.matching((failed + before).__contains__), status.matching(before.__contains__)


def _counts(cells: Cells, is_read: Bools) -> Ints:
    """Return how many units each entry stands for."""
    cells.mark("reading")
    cells.refuse(is_read & ~((cells.numbers >= 0) & (cells.numbers % 1 == 0)), _("{cell} is not a number of units."))
    count = np.where(is_read, cells.numbers, 0)
    limits.check_limit(cells.context.grid.source.name, int(count.sum()), limits.MAX_ROWS, "units")
    if cells.heading:
        message = _("Each row stands for as many units as {heading} says.")
        cells.context.note(message.format(heading=quoted(cells.heading)))
    return count.astype(np.int64)


def units_of(context: Context, entries: Readings) -> Readings:
    """Return one entry for each unit of a series. Rows that name the same specimen are inspections of one unit."""
    entries = entries.select(~np.isnan(entries.value))
    if entries.specimen is not None:
        unit, failure_d, passed_d = inspections(entries, entries.specimen)
        if (passed_d >= failure_d).any():
            row = entries.row[(passed_d >= failure_d)[unit].argmax()]
            raise context.grid.error(_("this specimen passes an inspection after it has failed."), row)
        context.note(_("The rows are inspections of the units. Each unit counts once."))
        is_last = entries.time_d == np.where(np.isinf(failure_d), passed_d, failure_d)[unit]
        entries = replace(entries, sound_at_d=passed_d[unit], specimen=None).select(is_last)
    return entries.select(np.repeat(np.arange(len(entries.item)), entries.item))


def inspections(entries: Readings, specimen: Ints) -> tuple[Ints, Floats, Floats]:
    """Return each entry's unit, which is a specimen in an oven, and each unit's first failure and last pass in days."""
    unit = np.unique(entries.temperature_c + 1j * specimen, return_inverse=True)[1]
    has_failed = entries.value == 1
    failure_d, passed_d = np.full(unit.max() + 1, np.inf), np.zeros(unit.max() + 1)
    np.minimum.at(failure_d, unit[has_failed], entries.time_d[has_failed])
    np.maximum.at(passed_d, unit[~has_failed], entries.time_d[~has_failed])
    return unit, failure_d, passed_d

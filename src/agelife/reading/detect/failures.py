"""Tell a table of failure times from an aging table, and propose its blocks."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import read_heading
from agelife.files.numbers import fold, split_bound
from agelife.findings.tables import INSPECTIONS_ASSUMED
from agelife.reading.apply.failures import inspections, interval_d, is_word
from agelife.reading.detect import pooling
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.drafts import Draft
from agelife.reading.detect.key_columns import Named, key_column
from agelife.reading.detect.pieces import Piece
from agelife.reading.detect.writing import Writer, amount_of, with_column
from agelife.reading.layout.block import Block
from agelife.reading.readings import Readings
from agelife.translation import _
from agelife.vocabulary import FAILURES


@dataclass(frozen=True)
class FailureLayout:
    """Each cell of ``times`` is a unit, or ``count`` units. With no ``temperature``, headings or an option give it."""

    temperature: Column | None
    times: list[Column]
    last_passed: Column | None
    status: Column | None
    count: Column | None
    label: str
    unused: list[Column]


def _says(text: str, meaning: str) -> bool:
    """Return whether a text holds the words that ``vocabulary.FAILURES`` has for a meaning."""
    return re.search(FAILURES[meaning], fold(text).lower().replace("_", " ")) is not None


def _codes(column: Column) -> list[str]:
    """Return the first different things that a column's cells say."""
    return column.cells.texts(~column.cells.is_blank, 50)


def find_failures(table: Table, piece: Piece, named: Named) -> FailureLayout | None:
    """Return the columns of a table of failure times, or None for any other table.

    Two columns alone never make one: a heading, a status, a survivor or an option must say so.
    """
    options, stated = table.options, named.columns
    is_stated = options.layout == "failures" or any(
        (options.status, options.failed, options.count, options.last_passed)
    )
    if not is_stated and (options.derive or options.properties or options.replicates or "step" in stated):
        return None
    for column in named.free:
        # "Time to failure 2 (h)" is the second unit, and no reading after 2 h.
        if column.heading.age and _says(column.name, "numbered times"):
            column.heading = replace(read_heading([re.sub(r"\d", "", column.name)]), text=column.name)
    clocks = [column for column in named.free if _holds_times(column)]
    clocks = [stated["time"]] if "time" in stated else [c for c in clocks if c.heading.role == "time"] or clocks
    last_passed = stated.get("last_passed") or _inspection_before(clocks, named.free, is_stated)
    clocks = [column for column in clocks if column is not last_passed]
    rest = [column for column in named.free if column not in (*clocks, last_passed)]
    status = stated.get("status") or _status(rest)
    count = stated.get("count") or next((c for c in rest if c is not status and _is_count(c)), None)
    rest = [column for column in rest if column not in (status, count)]
    measured = [column for column in rest if _is_measured(column)]
    if options.value and not is_stated:
        measured = [column for column in table.matching(options.value, "--value") if column not in (status, *clocks)]
    titles = (text for text in reversed(piece.texts[1:]) if read_heading([text]).role == "time")
    title = next((text for text in titles if _says(text, "failure") or _says(text, "life")), "")
    if not clocks and (is_stated or title):
        clocks, measured = measured, []
    if not (is_stated or _is_evident(table, clocks, measured, bool(status or last_passed), title)):
        return None
    if not clocks:
        raise table.question(_("no column holds the times to failure. Name it with --time."))
    for column in filter(None, (*clocks, last_passed)):
        unit = column.heading.unit if column.heading.role == "time" else None
        column.heading = replace(column.heading, role="time", unit=unit or read_heading([title]).unit)
    rest = [column for column in rest if column not in clocks]
    temperature = None if all(column.heading.oven for column in clocks) else _temperature(table, named, clocks, rest)
    label = clocks[0].name if len(clocks) == 1 else title[:100] or clocks[0].heading.without_oven or "Time to failure"
    return FailureLayout(
        temperature, clocks, last_passed, status, count, label, [c for c in rest if c is not temperature]
    )


def _temperature(table: Table, named: Named, clocks: list[Column], rest: list[Column]) -> Column | None:
    """Return the column of the ovens, beside columns of times that must then be replicates of one another."""
    temperature = named.columns.get("temperature") or key_column(table, rest, "temperature")
    if not (temperature or table.options.oven):
        raise table.question(_("no column is known as the oven temperature. Name it with --temperature."))
    if len({re.sub(r"\d", "", column.name) for column in clocks}) > 1:
        message = _(
            "the time to failure could be any of {names}. Choose one with --time. If another is the last inspection "
            "that a unit passed, name it with --last-passed."
        )
        raise table.question(message.format(names=listed(column.name for column in clocks)))
    return temperature


def _holds_times(column: Column) -> bool:
    """Return whether a column holds times or lives."""
    heading = column.heading
    if heading.role == "time":
        return heading.rank == 2 or column.is_numeric or any(text[:1].isdigit() for text in _codes(column))
    return not heading.role and is_word(heading.without_oven, "life")


def _is_measured(column: Column) -> bool:
    """Return whether a column could be a property."""
    has_no_role = column.heading.role in ("", "mean") and "°C" not in column.cells.units
    return has_no_role and column.is_numeric and not _counts_rows(column)


def _counts_rows(column: Column) -> bool:
    """Return whether a column runs 1, 2, 3 … down the rows."""
    return len(column.cells) > 3 and column.cells.text(0) == "1" and bool((np.diff(column.cells.numbers) == 1).all())


def _is_count(column: Column) -> bool:
    """Return whether a column says how many units each row stands for."""
    return is_word(column.name, "count") and all(map(str.isdigit, _codes(column))) and not _counts_rows(column)


def _is_evident(table: Table, clocks: list[Column], measured: list[Column], has_status: bool, title: str) -> bool:
    """Return whether the headings, a status, a survivor or a title show that the ``clocks`` hold times to failure."""
    if not clocks or (table.options.layout and not has_status):
        return False
    if all(_says(column.name, "failure") for column in clocks):
        return not (table.options.value and measured)
    is_unfilled = any(not column.cells.codes.any() and not column.heading.role for column in table.columns)
    if measured or (is_unfilled and not has_status):
        return False
    has_survivors = any(c.cells.matching(lambda text: split_bound(text)[0], c.cells.is_text).any() for c in clocks)
    are_lives = all(_says(column.name, "life") or (title and column.heading.role != "time") for column in clocks)
    return has_status or (len(clocks) == 1 and (has_survivors or bool(title))) or are_lives


def _inspection_before(clocks: list[Column], free: list[Column], is_stated: bool) -> Column | None:
    """Return the column of the last inspection that each unit passed, if it stands before the times of failure."""
    others = [
        column
        for column in free
        if column.heading.role == "time" or column in clocks or (is_stated and not column.heading.role)
    ]
    before = [column for column in others if clocks and column.index < clocks[-1].index and not column.heading.oven]
    before = [column for column in before if _says(column.name, "inspection before")]
    has_property = any(_is_measured(c) and not _is_count(c) and _status([c]) is None for c in free)
    return before[0] if len(before) == 1 and (is_stated or not has_property) else None


def _status(columns: list[Column]) -> Column | None:
    """Return the column that says whether each unit failed, if there is one."""
    for column in columns:
        codes = set(_codes(column))
        if len(codes) > 6 or column.heading.role in ("temperature", "material", "specimen", "step"):
            continue
        is_headed = any(is_word(column.name, meaning) for meaning in ("status", "failed", "sound"))
        if any(len(code) > 1 and is_word(code, "failed") for code in codes) and not column.is_numeric:
            is_worded = all(any(is_word(code, each) for each in ("failed", "failed before", "sound")) for code in codes)
            if is_headed or (is_worded and column.heading.role != "remark"):
                return column
        elif (
            (is_headed and (not column.is_numeric or codes <= {"0", "1", "2", "3"}))
            or {"F"} < codes <= {"F", "S", "C", "L"}
            or (codes == {"0", "1"} and sum(map(_is_measured, columns)) == 1)
        ):
            return column
    return None


def failure_draft(table: Table, piece: Piece, layout: FailureLayout, named: Named) -> Draft:
    """Return the unchecked draft of a table of failure times. Each column of times is a block."""
    message = _("The table holds times to failure, in {columns}.")
    table.context.note(message.format(columns=listed(column.name for column in layout.times)))
    return Draft(table, piece, [_block(table, layout, named, column) for column in layout.times])


def _block(table: Table, layout: FailureLayout, named: Named, times: Column) -> Block:
    """Return the block of one column of times to failure."""
    # A survivor may have no time of its own but its last inspection, so the range must not stop short of its row.
    writer = Writer(table, list(filter(None, (times, layout.last_passed))), [layout.temperature])
    keys: dict[str, Any] = {"failure_times": writer.range_of(times), "time_unit": writer.unit_of(times, "time")}
    keys["temperature"] = writer.range_of(layout.temperature) or table.options.oven
    keys["temperature_unit"] = writer.unit_of(layout.temperature, "temperature") if layout.temperature else None
    if times.heading.oven and not layout.temperature:
        keys["temperature"] = " ".join(amount_of(table, times, "temperature")).replace(",", ".")
    if layout.last_passed and writer.unit_of(layout.last_passed, "time") not in (None, keys["time_unit"]):
        keys["last_passed_unit"] = writer.unit_of(layout.last_passed, "time")
    for key in ("last_passed", "status", "count"):
        keys[key] = writer.range_of(getattr(layout, key))
    keys["series"] = tuple(writer.range_of(column) or "" for column in named.by)
    if layout.status and not (table.options.failed or table.options.failed_before):
        keys["failed"] = tuple(_codes_for_failed(layout.status, times, layout.temperature))
    return writer.block(**keys, label=layout.label)


def _codes_for_failed(status: Column, times: Column, temperature: Column | None) -> list[str]:
    """Return the code that means failed under this heading. Programs disagree, so only a sure one is returned."""
    codes = _codes(status)
    if all(is_word(code, "yes") or is_word(code, "no") for code in codes):
        for heading, answer in (("failed", "yes"), ("sound", "no")):
            if is_word(status.name, heading):
                return [code for code in codes if is_word(code, answer)] or [answer]
    if not set(codes) <= {"0", "1"} or not (is_word(status.name, "status") or is_word(status.name, "failed")):
        return []
    # If every "failure" is at the very end of its oven's test, where the survivors stand, the codes may be reversed.
    time = np.nan_to_num(interval_d(times.cells, "d")[1])
    oven = temperature.cells.codes[temperature.cells.nearest_filled()] if temperature else np.zeros(len(time), np.int64)
    last = np.zeros(oven.max() + 1)
    np.maximum.at(last, oven, time)
    is_last, has_failed = time == last[oven], status.cells.numbers == 1
    return [] if (is_last[has_failed].all() and not is_last.all()) or not has_failed.any() else ["1"]


def check_failure_draft(draft: Draft, layout: FailureLayout, named: Named) -> None:
    """Read a draft on trial. Stop at columns that could change the answer, and see whether the rows are inspections."""
    table = draft.table
    if layout.temperature:
        pooling.check_typed_once(layout.temperature, np.logical_or.reduce([~c.cells.is_blank for c in layout.times]))
    counts = [block.count for block in draft.blocks]
    draft.update(count=None)
    draft.read()
    if not draft.parts:
        return
    rows = draft.readings
    if layout.count and not table.options.count and len(np.unique(rows.temperature_c)) == len(rows.row):
        message = _("Each oven has one time, which counts once, whatever {column} says.")
        table.context.note(message.format(column=quoted(layout.count.name)))
    else:
        draft.blocks = [replace(block, count=count) for block, count in zip(draft.blocks, counts, strict=True)]
    for column in layout.unused:
        _check_unused(table, layout, column)
    pooling.check_pooling(table, layout.unused, named.by, draft.series())
    if layout.status and not (layout.last_passed or _says(layout.label, "failure") or table.options.failed_before):
        specimen = named.columns.get("specimen") or next(
            (c for c in layout.unused if c.heading.role == "specimen"), None
        )
        _mark_inspections(draft, layout.status, specimen)


def _check_unused(table: Table, layout: FailureLayout, column: Column) -> None:
    """Stop at an unused column whose numbers behave as counts of units, as the starts of intervals, or as a status."""
    numbers = column.cells.numbers[column.cells.is_number]
    is_id = column.counts_up(3) or (column.heading.role == "specimen" and len(set(numbers)) > len(numbers) / 4)
    if is_id or len(set(numbers)) < 2 or column.heading.role in ("temperature", "material", "remark"):
        return
    advice = _("If it cannot change the answer, give --ignore {column}.")
    name = quoted(column.name)
    ends = layout.times[0].cells.numbers
    if not layout.last_passed and not (column.cells.numbers > ends).any() and np.isin(numbers, [0, *ends]).mean() > 0.5:
        message = _("{column} may hold the last inspection that each unit passed. If so, give --last-passed {column}.")
        raise table.question(f"{message} {advice}".format(column=name), {"last_passed": column.name})
    if not layout.status and set(numbers) <= {0, 1}:
        message = _("{column} may say which units failed. If so, give --status {column}.")
        raise table.question(f"{message} {advice}".format(column=name), {"status": column.name})
    if not layout.count and not (numbers % 1).any() and 0 <= numbers.min() <= 2:
        message = _(
            "{column} may say how many units each row stands for. If so, give --count {column}. If it tells materials "
            "or conditions apart, give --by {column}."
        )
        raise table.question(f"{message} {advice}".format(column=name), {"count": column.name})


def _mark_inspections(draft: Draft, status: Column, specimen: Column | None) -> None:
    """Change a draft whose rows are inspections at set times, and not exact times of failure."""
    rows, table = draft.readings, draft.table
    passed = rows.select(rows.value == 0)
    if not len(passed.row) or passed.pulls.max() + 1 < 2 * len(np.unique(passed.temperature_c)):
        return
    if specimen:
        found = [inspections(own, specimen.cells.codes[pooling.body_rows(table, own)]) for own in draft.series()]
        # A unit that passes after it failed is another unit with the same number.
        if all(len(failure_d) < len(unit) and (passed_d < failure_d).all() for unit, failure_d, passed_d in found):
            draft.blocks = [with_column(table, block, "specimen", specimen) for block in draft.blocks]
            return
    failed_codes = status.cells.take(pooling.body_rows(table, rows)[rows.value == 1]).texts()
    sound_codes = status.cells.take(pooling.body_rows(table, passed)).texts()
    says_passed = all(is_word(code, "passed") for code in sound_codes)
    says_removed = not says_passed and all(is_word(code, "sound") for code in sound_codes)
    if 2 * (rows.pulls.max() + 1) > len(rows.row) or says_removed or not (says_passed or _has_equal_sets(rows)):
        return
    draft.update(failed=(), failed_before=tuple(failed_codes), survived=tuple(sound_codes))
    message = _("Units passed or failed at set times, so each failure is taken to lie at any time before its test.")
    advice = _("If the times of failure are exact, head their column 'Time to failure', or state failed in the blocks.")
    table.context.note(message)
    draft.findings.append(INSPECTIONS_ASSUMED("warning", message, advice))


def _has_equal_sets(rows: Readings) -> bool:
    """Return whether each oven tested as many units at each of its times, as a planned test does."""
    sizes = np.bincount(rows.pulls)[rows.pulls]
    return len(np.unique(rows.temperature_c + 1j * sizes)) == len(np.unique(rows.temperature_c))

"""Tell a table of failure times from an aging table, and find its columns."""

import re
from dataclasses import dataclass, replace

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import read_heading, words_in
from agelife.files.numbers import fold, split_bound
from agelife.reading.cells import EMPTY, MISSING, Column, Table
from agelife.reading.choosing import matching
from agelife.reading.key_columns import Named, key_column
from agelife.vocabulary import FAILURES


@dataclass(frozen=True)
class FailureLayout:
    """Each cell of ``times`` is a unit, or ``count`` units. With no ``temperature``, headings or an option give it."""

    temperature: Column | None
    times: list[Column]
    sound_at: Column | None
    status: Column | None
    count: Column | None
    specimen: Column | None
    label: str
    unused: list[Column]


def says(text: str, what: str) -> bool:
    """Whether a text holds the words of ``vocabulary.FAILURES`` for something."""
    return re.search(FAILURES[what], fold(text).lower().replace("_", " ")) is not None


def is_word(text: str, what: str) -> bool:
    return re.fullmatch(FAILURES[what], " ".join(words_in(text))) is not None


def find_failures(table: Table, named: Named) -> FailureLayout | None:
    """The columns of a table of failure times, or None for any other table.

    Two columns alone never make one: a heading, a status, a survivor or an option must say so.
    """
    options = table.options
    stated = options.layout == "failures" or any((options.status, options.failed, options.count, options.last_passed))
    if not stated and (options.derive or options.properties or options.replicates or "step" in named.columns):
        return None
    for column in named.free:
        # "Time to failure 2 (h)" is the second unit, and no reading after 2 h.
        if column.heading.age and says(column.name, "numbered times"):
            column.heading = replace(read_heading([re.sub(r"\d", "", column.name)]), text=column.name)
    clocks = [column for column in named.free if _holds_times(column)]
    clocks = (
        [named.columns["time"]]
        if "time" in named.columns
        else [c for c in clocks if c.heading.role == "time"] or clocks
    )
    sound_at = named.columns.get("last_passed") or _inspection_before(clocks, named.free, stated)
    clocks = [column for column in clocks if column is not sound_at]
    rest = [column for column in named.free if column not in (*clocks, sound_at)]
    status = named.columns.get("status") or _status(rest)
    count = named.columns.get("count") or next((c for c in rest if c is not status and _is_count(c)), None)
    rest = [column for column in rest if column not in (status, count)]
    measured = [column for column in rest if _is_measured(column)]
    if options.value and not stated:
        measured = [column for column in matching(table, options.value, "--value") if column not in (status, *clocks)]
    title = next((text for text in reversed(table.outline.titles) if _holds_lives(text)), "")
    if not clocks and (stated or title):
        clocks, measured = measured, []
    if not (stated or _is_evident(table, clocks, measured, bool(status or sound_at), title)):
        return None
    if not clocks:
        raise table.header_error("no column holds the times to failure. Name it with --time.")
    for column in filter(None, (*clocks, sound_at)):
        unit = column.heading.unit if column.heading.role == "time" else None
        column.heading = replace(column.heading, role="time", unit=unit or read_heading([title]).unit)
    rest = [column for column in rest if column not in clocks]
    temperature = None
    if not all(column.heading.oven for column in clocks):
        temperature = named.columns.get("temperature") or key_column(table, rest, "temperature")
        if not (temperature or options.oven):
            raise table.header_error("no column is known as the oven temperature. Name it with --temperature.")
        if len({re.sub(r"\d", "", column.name) for column in clocks}) > 1:
            names = listed(column.name for column in clocks)
            raise table.header_error(
                f"the time to failure could be any of {names}. Choose one with --time. If another is the last "
                "inspection that a unit passed, name it with --last-passed."
            )
    label = clocks[0].name if len(clocks) == 1 else title[:100] or clocks[0].heading.without_oven or "Time to failure"
    unused = [column for column in rest if column is not temperature]
    specimen = named.columns.get("specimen") or next((c for c in unused if c.heading.role == "specimen"), None)
    return FailureLayout(temperature, clocks, sound_at, status, count, specimen, label, unused)


def _holds_lives(title: str) -> bool:
    return read_heading([title]).role == "time" and (says(title, "failure") or says(title, "life"))


def _holds_times(column: Column) -> bool:
    heading = column.heading
    if heading.role == "time":
        return heading.rank == 2 or column.is_numeric or any(text[:1].isdigit() for text in column.texts)
    return not heading.role and is_word(heading.without_oven, "life")


def _is_measured(column: Column) -> bool:
    """Whether a column could be a property."""
    plain = column.heading.role in ("", "mean") and "°C" not in column.units
    return plain and column.is_numeric and not _counts_rows(column)


def _counts_rows(column: Column) -> bool:
    """Whether a column runs 1, 2, 3 … down the rows."""
    return len(column.rows) > 3 and column.text(0) == "1" and bool((np.diff(column.numbers) == 1).all())


def _is_evident(table: Table, clocks: list[Column], measured: list[Column], has_status: bool, title: str) -> bool:
    if not clocks:
        return False
    if table.options.layout and not has_status:
        return False
    if all(says(column.name, "failure") for column in clocks):
        return not (table.options.value and measured)
    unfilled = any(not any(column.texts) and not column.heading.role for column in table.columns)
    if measured or (unfilled and not has_status):
        return False
    survivors = any(split_bound(text)[0] for column in clocks for text in column.texts)
    lives = all(says(column.name, "life") or (title and column.heading.role != "time") for column in clocks)
    return has_status or (len(clocks) == 1 and (survivors or bool(title))) or lives


def _inspection_before(clocks: list[Column], free: list[Column], stated: bool) -> Column | None:
    """The column of the last inspection that each unit passed, which stands before that of the first it failed."""
    others = [column for column in free if column.heading.role == "time" or column in clocks]
    before = [column for column in others if clocks and column.index < clocks[-1].index and not column.heading.oven]
    if len(before) == 1 and says(before[0].name, "inspection before"):
        return before[0] if stated or not any(map(_is_measured_freely, free)) else None
    return None


def _is_measured_freely(column: Column) -> bool:
    return _is_measured(column) and not _is_count(column) and _status([column]) is None


def codes_in(column: Column) -> list[str]:
    """The different things that a column's cells say."""
    return [column.texts[i] for i in np.unique(column.which[~np.isin(column.kinds, (EMPTY, MISSING))])]


def _status(columns: list[Column]) -> Column | None:
    for column in columns:
        if len(column.texts) > 6 or column.heading.role in ("temperature", "material", "specimen", "step"):
            continue
        codes, headed = set(codes_in(column)), any(is_word(column.name, what) for what in ("status", "failed", "sound"))
        if any(len(code) > 1 and is_word(code, "failed") for code in codes) and not column.is_numeric:
            worded = all(is_word(code, "failed") or is_word(code, "sound") for code in codes)
            if headed or (worded and column.heading.role != "remark"):
                return column
        elif (
            (headed and (not column.is_numeric or codes <= {"0", "1", "2"}))
            or {"F"} < codes <= {"F", "S", "C"}
            or (codes == {"0", "1"} and sum(map(_is_measured, columns)) == 1)
        ):
            return column
    return None


def _is_count(column: Column) -> bool:
    return is_word(column.name, "count") and all(map(str.isdigit, codes_in(column))) and not _counts_rows(column)


def check_not_failure_counts(table: Table, values: list[Column]) -> None:
    """Refuse to take the number of units that failed for a property."""
    for column in values:
        if is_word(column.name, "number failed") and all(code.isdigit() for code in codes_in(column)):
            raise table.header_error(
                f"{quoted(column.name)} counts failures, and is no property. If that many units failed at each time, "
                f"give --count {quoted(column.name)}, and write the survivors in rows with times like >5000."
            )

"""Work out what a record says of time: a logger's clock, the time at each temperature, or nothing."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from agelife.arrays import Floats
from agelife.files.grid import listed, quoted
from agelife.files.headings import says, words_in
from agelife.findings import Finding
from agelife.findings import records as codes
from agelife.reading.cells import Column, Table
from agelife.reading.choosing import named_column
from agelife.reading.conditions import times_d
from agelife.reading.record_options import RecordOptions
from agelife.reading.records import calendar
from agelife.reading.records.outline import usual_kind
from agelife.reading.records.temperatures import is_counter
from agelife.units import DAYS_PER_YEAR, parse_date_order, time_unit
from agelife.vocabulary import CALENDAR, DURATION, DUTY, FILLERS, MOISTURE, PERCENT, ROLES, RUNNING_CLOCK, SHARE

# A duty table is typed and a log is written by a machine, so a table of this many rows may be taken for a log.
SHORTEST_LOG = 25
# Times that mostly go up by one and the same step, over this many rows, are a clock whatever their heading says.
_FEWEST_TICKS, _TICKING = 8, 0.6
# A long log may step back now and then, where its logger started again.
_RISING = 0.8
_DATE_LIKE = re.compile(r"\d:\d\d|\d\W+\w+\W+\d\d")
_PER = re.compile(r"per[ _](year|day|week|month)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Clock:
    """Each row's moment in days: since 1970 where ``is_dated``, and else since any start."""

    columns: list[Column]
    days: Floats
    is_dated: bool = False
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Weights:
    """Each row's time: in days where ``is_timed``, and else as a share."""

    columns: list[Column]
    weight: Floats
    is_timed: bool


def find_timing(
    table: Table, free: list[Column], given: RecordOptions, temperature_c: Floats
) -> Clock | Weights | None:
    """``free`` are the columns that are neither the temperature nor ignored."""
    if given.duration:
        return _named_weights(named_column(table, given.duration, "the key duration"))
    if given.time:
        free = [named_column(table, name, "the key time") for name in given.time]
    kinds = {column: usual_kind(table.grid, table.outline.body, column.index) for column in free}
    dates, times, numeric = ([c for c in free if kinds[c] == kind] for kind in ("date", "time", "number"))
    parts = calendar.calendar_parts(numeric)
    if given.time and len(numeric) > 1 and len(parts) < len(numeric):
        parts = dict(zip(calendar.PARTS, numeric, strict=False))
    if dates:
        order = parse_date_order(given.date_format) if given.date_format else None
        return _dated(dates, times[0] if times else parts.get("hour"), numeric, order)
    if clock := _numbered_dates(parts, times, [] if given.time_unit else numeric):
        return clock
    spans = [c for c in numeric if given.time or c.heading.role == "time" or _says_duration(c) or _says_clock(c)]
    spans = [column for column in spans if not calendar.holds_years(column)]
    if not given.time and len(temperature_c) >= SHORTEST_LOG:
        spans = [c for c in spans if not _times_something_else(c, temperature_c) or _rises(c)]
    shares = [column for column in numeric if _is_share(column) and not given.time]
    if spans := [column for column in (*spans, *times) if column not in shares]:
        column = max(spans, key=lambda c: (_says_duration(c) or _says_clock(c), not calendar.calendar_part(c)))
        is_clock = given.time or (_says_clock(column) and not _says_duration(column))
        return _running(column, _days(column)) if is_clock else _elapsed_or_spent(column, temperature_c)
    if given.time:
        raise table.header_error(f"{listed(given.time)} holds no dates or times. Check the key time.")
    return _shares(shares[0]) if shares else None


def _times_something_else(column: Column, temperature_c: Floats) -> bool:
    """Whether a heading has a subject of its own, as ``Sunshine duration`` has, beside temperatures in no order."""
    changes = np.diff(temperature_c[~np.isnan(temperature_c)])
    if len(changes) < _FEWEST_TICKS or (changes >= 0).all() or (changes <= 0).all() or _PER.search(column.name):
        return False
    known = {*ROLES, *FILLERS, *CALENDAR, *DURATION, *RUNNING_CLOCK, *SHARE, *DUTY}
    return any(word not in known and not time_unit(word) for word in words_in(column.name))


def _rises(column: Column) -> bool:
    return bool((np.diff(column.numbers) >= 0).mean() >= _RISING and column.numbers[-1] > column.numbers[0])


def check_weights(weights: Weights, temperature_c: Floats) -> list[Finding]:
    column = weights.columns[0]
    finding = codes.RECORD_WEIGHT(
        "warning",
        f"In {column.table.grid.source.name}, {quoted(column.name)} was taken as the time at each temperature.",
        "If it is, name it with the key duration. If not, list it under the key ignore.",
    )
    return (
        [finding]
        if weights.is_timed and not weights.columns[1:] and _times_something_else(column, temperature_c)
        else []
    )


def _says_duration(column: Column) -> bool:
    return says(column.name, DURATION) or bool(_PER.search(column.name))


def _says_clock(column: Column) -> bool:
    return says(column.name, RUNNING_CLOCK)


def _in_percent(column: Column) -> bool:
    return "%" in column.name + column.texts[-1] or "％" in column.name or says(column.name, PERCENT)


def _is_share(column: Column) -> bool:
    """Whether a column says that it is a share of time, or is in percent and adds up to the whole."""
    if says(column.name, MOISTURE) or not (says(column.name, SHARE) or _in_percent(column)):
        return False
    words = set(words_in(column.name))
    # A bare % in a long log is more likely humidity.
    is_bare = words <= PERCENT | SHARE and (bool(words & SHARE) or len(column.which) < SHORTEST_LOG)
    is_plain = is_bare or column.heading.role == "time" or _says_duration(column)
    return is_plain or bool((np.abs(np.nansum(column.numbers) / np.array([1, 100]) - 1) < 0.015).any())


def _shares(column: Column) -> Weights:
    column.refuse(column.numbers < 0, "is not a share.")
    return Weights([column], column.numbers, False)


def _days(column: Column) -> Floats:
    """From numbers with a unit of time, or from hours and minutes such as ``36:30``."""
    if column.heading.role == "remark":
        return calendar.time_of_day_d(column)
    stated = {unit for word in words_in(column.name) if (unit := time_unit(word))}
    unit = column.heading.unit if column.heading.role == "time" else None
    column.heading = replace(column.heading, role="time", unit=unit or _unit_of_rate(column.name, stated))
    return times_d(column)


def _unit_of_rate(name: str, stated: set[str]) -> str | None:
    """The first unit of ``hours per year`` or ``h/a``, or else the only one."""
    if rate := re.search(r"([^\W\d_]+)(?:[ _](?:per|pro|par)[ _]| ?/ ?)([^\W\d_]+)", name):
        if time_unit(rate[1]) and time_unit(rate[2]):
            return time_unit(rate[1])
        if _PER.search(name):
            stated = stated - {time_unit(rate[2])}
    return stated.pop() if len(stated) == 1 and not re.search(r"\d", name) else None


def _named_weights(column: Column) -> Weights:
    has_unit = column.table.options.time_unit or any(map(time_unit, words_in(column.name)))
    is_share = _in_percent(column) or not (has_unit or column.heading.role == "remark" or column.units[1:])
    return _shares(column) if is_share else Weights([column], _days(column), True)


def _dated(dates: list[Column], time: Column | None, numeric: list[Column], order: str | None) -> Clock | Weights:
    """A log or, where each row begins as the one before it ends, a table of periods."""
    start = calendar.from_dates(dates[0], time, order)
    steps = np.diff(start.days)
    if len(dates) > 1 and len(steps) and (steps > 0).all():
        end_d = calendar.from_dates(dates[1], None, order).days
        # A period may end on the day before the next begins.
        slack = start.days[1:] - end_d[:-1]
        if (end_d > start.days).all() and (np.isclose(slack, 0) | np.isclose(slack, 1)).all():
            return Weights(dates[:2], np.append(steps, end_d[-1] + slack[-1] - start.days[-1]), True)
    for column in numeric if len(steps) < SHORTEST_LOG else ():
        if _says_duration(column) and column.heading.unit and np.allclose(_days(column)[:-1], steps, rtol=0.05):
            return Weights([column], _days(column), True)
    return Clock([dates[0], *filter(None, [time])], start.days, start.is_real)


def _numbered_dates(parts: dict[str, Column], times: list[Column], numeric: list[Column]) -> Clock | None:
    """A clock from columns of calendar numbers, or from one column whose numbers are dates."""
    parts = {name: parts[name] for name in calendar.PARTS if name in parts}
    if "month" in parts and len(parts) > 1:
        dates = calendar.from_parts(parts)
        time = times[:1] if "hour" not in parts else []
        return Clock([*parts.values(), *time], dates.days + sum(map(calendar.time_of_day_d, time)), dates.is_real)
    hours = times[:1] or ([parts["hour"]] if "hour" in parts else [])
    if "day" in parts and hours and (np.diff(parts["day"].numbers) >= 0).all():
        return Clock([parts["day"], *hours], parts["day"].numbers + calendar.time_of_day_d(hours[0]))
    for column in numeric:
        if counted := calendar.from_digits(column):
            time = hours if not (counted.days % 1 > 0).any() else []
            return Clock([column, *time], counted.days + sum(map(calendar.time_of_day_d, time)), counted.is_real)
    return None


def _elapsed_or_spent(column: Column, temperature_c: Floats) -> Clock | Weights:
    """A column of times is a running clock or the time at each temperature. Its numbers have the last word."""
    days = _days(column)
    steps, changes = (np.diff(each[~np.isnan(each)]) for each in (days, temperature_c))
    is_long, rises = len(days) >= SHORTEST_LOG, len(steps) > 1 and (steps > 0).all()
    is_histogram = not rises and ((changes > 0).all() or (changes < 0).all())
    usual = np.median(steps) if len(steps) else 0
    ticks = len(days) >= _FEWEST_TICKS and usual != 0 and np.isclose(steps, usual, rtol=0.02).mean() >= _TICKING
    if _says_duration(column):
        is_clock = ticks and (is_long or days[0] == 0)
    else:
        # A coarse clock, such as the day's number, stands still and then moves on.
        creeps = (
            len(days) >= _FEWEST_TICKS
            and (steps > 0).sum() >= 3 * max((steps < 0).sum(), 1)
            and 3 * (steps == 0).sum() >= len(steps)
        )
        is_clock = ticks or creeps or (rises and days[0] == 0) or (is_long and (steps > 0).mean() >= _RISING)
    if is_clock and not is_histogram:
        return _running(column, days)
    cycles = len(steps) > 1 and np.nanmax(days) <= _cycle_d(column)
    if not (_says_duration(column) or is_histogram) and (rises or cycles or (is_long and (steps < 0).all())):
        raise column.table.header_error(
            f"{quoted(column.name)} may be the time at each temperature or a running clock. "
            "Head it duration or elapsed, with its unit, or name it with the key duration or the key time."
        )
    return Weights([column], days, True)


def _cycle_d(column: Column) -> float:
    """After how long a column of hours of the day or months of the year begins again, and 0 for others."""
    part = "hour" if column.heading.role == "remark" else calendar.calendar_part(column)
    return {"hour": 1, "month": DAYS_PER_YEAR}.get(part or "", 0)


def _running(column: Column, days: Floats) -> Clock:
    """A clock that may start again: at midnight, or because the logger did."""
    rows = np.flatnonzero(~np.isnan(days))
    steps = np.diff(days[rows])
    back = np.flatnonzero(steps < 0)
    if not len(back) or 2 * len(back) > len(steps) or not (steps > 0).any():
        return Clock([column], days)
    is_cycle = np.nanmax(days) <= _cycle_d(column)
    shift = np.zeros(len(days))
    shift[rows[back + 1]] = _cycle_d(column) if is_cycle else np.median(steps[steps > 0]) - steps[back]
    place = column.table.grid.place(int(column.rows[rows[back[0] + 1]]))
    restart = codes.RECORD_CLOCK(
        "warning",
        f"In {column.table.grid.source.name}, {quoted(column.name)} starts again {len(back):,} times, "
        f"first in {place}. The rows were taken to follow on from one another.",
        "Check that the rows are in order and from one sensor, and that no time passed unrecorded.",
    )
    return Clock([column], days + np.cumsum(shift), findings=[] if is_cycle else [restart])


def check_untimed(table: Table, free: list[Column]) -> list[Finding]:
    """Rows that count equally beside numbers or dates that nobody explained."""
    names = [
        column.name
        for column in free
        if (_DATE_LIKE.search(column.texts[-1]) if column.heading.role == "remark" else not is_counter(column))
        and not says(column.name, MOISTURE)
    ]
    finding = codes.RECORD_UNTIMED(
        "critical" if len(table.outline.body) < SHORTEST_LOG else "warning",
        f"The rows of {table.grid.source.name} count equally, and {listed(names)} was not taken as a measure of time.",
        "Name a clock with the key time, the time at each temperature with the key duration, or else list the column "
        "under the key ignore.",
    )
    return [finding] if names else []

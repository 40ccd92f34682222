"""Propose what a record says of time: a logger's clock, the time at each temperature, or nothing."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from agelife.arrays import Floats
from agelife.files.dates import days_since_1970
from agelife.files.grid import listed, quoted
from agelife.files.headings import says, words_in
from agelife.reading.apply.record import format_of, moments_of, possible_dates_d, spans_d
from agelife.reading.cells import Cells
from agelife.reading.detect.columns import SAMPLE, Column, Table
from agelife.reading.layout.record_block import CALENDAR_PARTS, COUNTS, UNKNOWN
from agelife.reading.record_options import RecordOptions
from agelife.reading.sheet import CLOCK, DATE, EMPTY, MISSING, NUMBER, TEXT
from agelife.translation import _
from agelife.units import DAYS_PER_YEAR, parse_date_order, time_unit
from agelife.vocabulary import CALENDAR, DURATION, DUTY, FILLERS, MOISTURE, PERCENT, ROLES, RUNNING_CLOCK, SHARE
from agelife.vocabulary import DATE as DATE_WORDS

# A duty table is typed and a log is written by a machine, so a table of this many rows may be taken for a log.
SHORTEST_LOG = 25
# A pattern in fewer rows than this may be chance.
FEWEST_ROWS = 8
# The shares of a column's steps that must be equal for it to tick, and that must go up for it to rise.
_TICKING, _RISING = 0.6, 0.8
# The dates of a long log are judged by about this many of them, evenly spread.
_SAMPLE_DATES = 10_000
# Only numbers that count to a day from 1980 to 2070 are taken for dates.
_EARLIEST_D, _LATEST_D = 3652, 36525
_RANGES = dict(zip(CALENDAR_PARTS, ((1900, 2099), (1, 12), (1, 31), (0, 24), (0, 59)), strict=True))
_PER = re.compile(r"per[ _](year|day|week|month)", re.IGNORECASE)


@dataclass(frozen=True)
class Timing:
    """The ``columns`` for the block's ``key`` time, duration or share, its other keys, and any open question."""

    key: str
    columns: list[Column]
    keys: dict[str, object] = field(default_factory=dict)
    question: str = ""


def usual_kind(column: Column) -> int:
    """Return what most of a column's different texts are: DATE, CLOCK, NUMBER or TEXT. It is EMPTY if it has none."""
    codes = column.cells.codes[column.cells.codes > 0]
    kinds = column.cells.context.sheet.kinds[np.unique(codes[:: len(codes) // SAMPLE + 1])]
    kinds = kinds[kinds != MISSING]
    return max((DATE, CLOCK, NUMBER, TEXT), key=lambda kind: (kinds == kind).sum()) if len(kinds) else EMPTY


def find_timing(table: Table, free: list[Column], given: RecordOptions, temperatures: Floats) -> Timing:
    """Return the timing of a table. ``free`` are its columns that have no other use."""
    if given.duration:
        column = table.named(given.duration, "--duration")
        has_unit = given.time_unit or any(map(time_unit, words_in(column.name))) or "" not in column.cells.units
        return _spent(column) if has_unit and not _in_percent(column) else Timing("share", [column])
    if given.time:
        free = [table.named(name, "--time") for name in given.time]
    dates, times, numeric = ([each for each in free if usual_kind(each) == kind] for kind in (DATE, CLOCK, NUMBER))
    parts = calendar_parts(numeric)
    if given.time and len(numeric) > 1 and len(parts) < len(numeric):
        parts = dict(zip(CALENDAR_PARTS, numeric, strict=False))
    hour = times[0] if times else parts.get("hour")
    if dates:
        return _periods(dates, numeric) or _dated(dates[0], hour)
    if clock := _numbered_clock(parts, hour, [] if given.time_unit else numeric):
        return clock
    shares = [column for column in numeric if _is_share(column) and not given.time]
    spans = [column for column in numeric if given.time or _may_be_span(column, temperatures)]
    if spans := [column for column in (*spans, *times) if column not in shares]:
        column = max(spans, key=lambda each: (_says_duration(each) or _says_clock(each), not calendar_part(each)))
        if given.time or (_says_clock(column) and not _says_duration(column)):
            return _running(column)
        return _running_or_spent(column, temperatures)
    if given.time:
        raise table.question(_("{names} holds no dates or times. Check the key time.").format(names=listed(given.time)))
    return Timing("share", shares[:1])


def calendar_part(column: Column) -> str | None:
    """Return which part of a date a heading names, such as month, if that is all that it says."""
    words = words_in(column.heading.parts[0].split("(")[0]) if column.heading.parts else []
    return CALENDAR.get(words[0]) if len(words) == 1 else None


def _fits(column: Column, part: str) -> bool:
    """Return whether a column's numbers are in the range of this part of a date, and whole unless they are hours."""
    numbers = column.cells.numbers[column.cells.is_number]
    low, high = _RANGES[part]
    return bool(len(numbers) and ((numbers >= low) & (numbers <= high) & ((numbers % 1 == 0) | (part == "hour"))).all())


def calendar_parts(numeric: list[Column]) -> dict[str, Column]:
    """Return the columns of the parts of a date: by their headings, or else as years followed by months and days."""
    named = {part: column for column in reversed(numeric) if (part := calendar_part(column))}
    if "hour" in named and ("%" in named["hour"].name or not _fits(named["hour"], "hour")):
        del named["hour"]
    for first, column in enumerate(numeric):
        if len(named) < 2 and re.fullmatch(r"(19|20)\d\d", column.cells.text(0)):
            pairs = zip(CALENDAR_PARTS, numeric[first:], strict=False)
            parts = dict(takewhile(lambda pair: _fits(pair[1], pair[0]), pairs))
            # The columns that follow the day may be anything. They belong to the clock only while it has ties.
            while len(parts) > 3 and np.diff([c.cells.numbers for c in parts.values()][:-1]).any(axis=0).all():
                parts.popitem()
            if len(parts) >= 3:
                return parts
    return {part: named[part] for part in CALENDAR_PARTS if part in named}


def _sample(cells: Cells) -> Cells:
    """Return the cells of a column, or some of them at equal steps and the last, if they are very many."""
    return cells.take(np.union1d(np.arange(0, len(cells), len(cells) // _SAMPLE_DATES + 1), [len(cells) - 1]))


def _dated(dates: Column, hour: Column | None) -> Timing:
    """Return the clock of a column of dates, in the order of day, month and year that spaces them most evenly."""
    moments = moments_of(_sample(dates.cells.take(dates.cells.nearest_filled())))
    time_d, columns = np.nan_to_num(moments.time_d), [dates]
    if hour and not time_d.any():
        hours = _sample(hour.cells)
        time_d = moments_of(hours).time_d if usual_kind(hour) == CLOCK else hours.numbers / 24
        columns.append(hour)
    possible = possible_dates_d(moments)
    scores = {order: _unevenness(days + time_d) for order, days in possible.items()}
    best = [order for order, score in scores.items() if score == min(scores.values())]
    keys: dict[str, object] = {}
    if stated := dates.cells.context.options.date_format:
        best = [parse_date_order(stated)]
    elif len({(possible[order] - np.fmin.reduce(possible[order])).tobytes() for order in best}) > 1:
        keys["date_format"] = UNKNOWN
    elif len(best) < len(possible):
        keys["date_format"] = format_of(best[0])
        note = _("Dates are read as {date_format}, which spaces the readings most evenly.")
        dates.cells.context.note(note.format(**keys))
    if usual_kind(dates) == NUMBER:
        keys["clock"] = ("date", "hour")[: len(columns)]
    return Timing("time", columns, keys | _typical_year(moments.dates_d[best[0]]))


def _unevenness(days: Floats) -> int:
    """Return how many steps are unlike the usual one, plus how many go against the flow or skip most of a year."""
    steps = np.diff(days[~np.isnan(days)])
    # A logger that reads several times a day skips no day.
    skips = (np.abs(steps) > 1.5).sum() if 2 * (np.abs(steps) < 1).sum() > len(steps) else 0
    steps = steps[steps != 0]
    if not len(steps):
        return 0
    usual = np.quantile(steps, 0.5, method="lower")
    is_odd = np.abs(steps - usual) > 0.15 * abs(usual)  # months differ in length by up to 11 %
    return int(is_odd.sum() + skips + (steps * usual < 0).sum() + (np.abs(steps) > 300).sum())


def _typical_year(date_d: Floats) -> dict[str, object]:
    """Return the key for a typical year, if six or more months each occur once and come from three or more years."""
    dates = date_d[~np.isnan(date_d)].astype(np.int64).astype("datetime64[D]")
    months = np.unique(dates.astype("datetime64[M]")).astype(np.int64)
    is_typical = len(set(months % 12)) == len(months) >= 6 and len(set(months // 12)) >= 3
    return {"year": "typical"} if is_typical else {}


def _periods(dates: list[Column], numeric: list[Column]) -> Timing | None:
    """Return the timing of a duty table with dates, in which each period begins as the one before it ends."""
    if len(dates[0].cells) < 2 or len(dates[0].cells) > _SAMPLE_DATES:
        return None
    firsts, lasts = moments_of(dates[0].cells), moments_of(dates[:2][-1].cells)
    for order, date_d in possible_dates_d(firsts).items():
        first_d, last_d = date_d + np.nan_to_num(firsts.time_d), lasts.dates_d[order] + np.nan_to_num(lasts.time_d)
        between_d = first_d[1:] - last_d[:-1]
        if (last_d > first_d).all() and (np.isclose(between_d, 0) | np.isclose(between_d, 1)).all():
            return Timing("duration", dates[:2], {"date_format": format_of(order)})
        for column in numeric:
            is_duration = len(first_d) <= SHORTEST_LOG and _says_duration(column) and column.heading.unit
            if is_duration and np.allclose(_days(column)[:-1], np.diff(first_d), rtol=0.05):
                return _spent(column)
    return None


def count_of(column: Column) -> str | None:
    """Return how a column's numbers stand for dates: as a date like 20240131, by one of ``COUNTS``, or not at all."""
    sample = _sample(column.cells)
    numbers = sample.numbers[sample.is_number]
    if not len(numbers) or numbers.min() == numbers.max():
        return None
    if numbers.min() > 19e6 and np.array_equal(np.isnan(moments_of(sample).dates_d["ymd"]), ~sample.is_number):
        return "date"
    for name, (days_per_count, origin_d) in COUNTS.items():
        days = numbers * days_per_count + origin_d
        is_ordered = max((np.diff(days) >= 0).mean(), (np.diff(days) <= 0).mean()) > 0.9 and len(set(days)) > 1
        is_clock = says(column.name, DATE_WORDS) if name == "excel_days" else is_ordered
        if is_clock and days.min() > _EARLIEST_D and days.max() < _LATEST_D:
            return name
    return None


def _numbered_clock(parts: dict[str, Column], hour: Column | None, numeric: list[Column]) -> Timing | None:
    """Return a clock of several columns of calendar numbers, or of one column whose numbers are dates."""
    if "month" in parts and len(parts) > 1:
        parts = parts | {"hour": parts.get("hour", hour)} if hour else parts
        keys: dict[str, object] = {"clock": tuple(parts)}
        if "year" in parts:
            years, months = parts["year"].cells.numbers, parts["month"].cells.numbers
            keys |= _typical_year(days_since_1970(years, months, np.ones(len(years))))
        return Timing("time", list(parts.values()), keys)
    if "day" in parts and hour and (np.diff(parts["day"].cells.numbers) >= 0).all():
        return Timing("time", [parts["day"], hour], {"clock": ("day", "hour")})
    for column in numeric:
        count = count_of(column)
        if count == "date":
            return _dated(column, hour)
        if count and hour and not (column.cells.numbers * COUNTS[count][0] % 1 > 0).any():
            return Timing("time", [column, hour], {"clock": (count, "hour")})
        if count:
            return Timing("time", [column], {"clock": (count,)})
    return None


def _says_duration(column: Column) -> bool:
    """Return whether a heading names a length of time, as Duration and Hours per year do."""
    return says(column.name, DURATION) or bool(_PER.search(column.name))


def _says_clock(column: Column) -> bool:
    """Return whether a heading names a running clock, as Elapsed does."""
    return says(column.name, RUNNING_CLOCK)


def _may_be_span(column: Column, temperatures: Floats) -> bool:
    """Return whether a column of numbers may be a running clock or the time at each temperature."""
    is_time = column.heading.role == "time" or _says_duration(column) or _says_clock(column)
    if not is_time or (calendar_part(column) == "year" and _fits(column, "year")):
        return False
    if len(temperatures) < SHORTEST_LOG or not times_something_else(column.name, temperatures):
        return True
    numbers = column.cells.numbers
    return bool((np.diff(numbers) >= 0).mean() >= _RISING and numbers[-1] > numbers[0])


def times_something_else(heading: str, temperatures: Floats) -> bool:
    """Return whether a heading has a subject of its own, as Sunshine duration has, beside temperatures in no order."""
    changes = np.diff(temperatures[~np.isnan(temperatures)])
    if len(changes) < FEWEST_ROWS or (changes >= 0).all() or (changes <= 0).all() or _PER.search(heading):
        return False
    known = {*ROLES, *FILLERS, *CALENDAR, *DURATION, *RUNNING_CLOCK, *SHARE, *DUTY}
    return any(word not in known and not time_unit(word) for word in words_in(heading))


def _in_percent(column: Column) -> bool:
    """Return whether the heading or the cells of a column say percent."""
    return bool(re.search("[%％]", column.name)) or "%" in column.cells.units or says(column.name, PERCENT)


def _is_share(column: Column) -> bool:
    """Return whether a column says that it is a share of time, or is in percent and adds up to the whole."""
    if says(column.name, MOISTURE) or not (says(column.name, SHARE) or _in_percent(column)):
        return False
    words = set(words_in(column.name))
    # A bare % in a long log is more likely humidity.
    is_bare = words <= PERCENT | SHARE and (bool(words & SHARE) or len(column.cells) < SHORTEST_LOG)
    adds_up = np.isclose(np.nansum(column.cells.numbers), [1, 100], rtol=0.015).any()
    return bool(is_bare or adds_up or column.heading.role == "time" or _says_duration(column))


def _unit(column: Column) -> str | None:
    """Return the unit of a column's times, which is the first of "hours per year". Cells with their own need none."""
    if "" not in column.cells.units:
        return None
    if column.heading.role == "time" and column.heading.unit:
        return column.heading.unit
    stated = {unit for word in words_in(column.name) if (unit := time_unit(word))}
    if rate := re.search(r"([^\W\d_]+)(?:[ _](?:per|pro|par)[ _]| ?/ ?)([^\W\d_]+)", column.name):
        if time_unit(rate[1]) and time_unit(rate[2]):
            return time_unit(rate[1])
        if _PER.search(column.name):
            stated.discard(time_unit(rate[2]) or "")
    return stated.pop() if len(stated) == 1 and not re.search(r"\d", column.name) else UNKNOWN


def _days(column: Column) -> Floats:
    """Return the times of a column in days. Numbers with no unit count as seconds: only their pattern matters."""
    unit = column.cells.context.options.time_unit or _unit(column)
    cells = column.cells.emptied(column.cells.context.sheet.kinds[column.cells.codes] == TEXT)
    return spans_d(replace(cells, heading=""), "s" if unit == UNKNOWN else unit)


def _spent(column: Column) -> Timing:
    """Return the timing of a column of the time at each temperature."""
    return Timing("duration", [column], {"time_unit": _unit(column)})


def _cycle(column: Column) -> str | None:
    """Return hour if a column holds hours of the day, and month if it holds months of the year."""
    part = "hour" if usual_kind(column) == CLOCK else calendar_part(column)
    longest_d = {"hour": 1, "month": DAYS_PER_YEAR}.get(part or "")
    return part if longest_d and np.fmax.reduce(_days(column)) <= longest_d else None


def _running(column: Column) -> Timing:
    """Return the timing of a column that is a running clock."""
    cycle = _cycle(column)
    return Timing("time", [column], {"clock": (cycle,)} if cycle else {"time_unit": _unit(column)})


def _running_or_spent(column: Column, temperatures: Floats) -> Timing:
    """Return a column of times as a running clock or as the time at each temperature. Its numbers decide."""
    days = _days(column)
    steps, changes = (np.diff(each[~np.isnan(each)]) for each in (days, temperatures))
    is_long, has_pattern = len(days) >= SHORTEST_LOG, len(days) >= FEWEST_ROWS and len(steps) > 0
    rises = len(steps) > 1 and (steps > 0).all()
    is_histogram = not rises and ((changes > 0).all() or (changes < 0).all())
    ticks = has_pattern and np.median(steps) != 0 and np.isclose(steps, np.median(steps), rtol=0.02).mean() >= _TICKING
    if _says_duration(column):
        is_clock = ticks and (is_long or days[0] == 0)
    else:
        # A coarse clock, such as the day's number, stands still and then moves on.
        creeps = has_pattern and (steps > 0).sum() >= 3 * max((steps < 0).sum(), 1) and (steps == 0).mean() >= 1 / 3
        is_clock = ticks or creeps or (rises and days[0] == 0) or (is_long and (steps > 0).mean() >= _RISING)
    if is_clock and not is_histogram:
        return _running(column)
    may_be_clock = rises or (len(steps) > 1 and _cycle(column)) or (is_long and (steps < 0).all())
    if may_be_clock and not _says_duration(column) and not is_histogram:
        question = _(
            "{heading} may be the time at each temperature or a running clock. "
            "Head it duration or elapsed, with its unit, or name it with the key duration or the key time."
        )
        return replace(_spent(column), question=question.format(heading=quoted(column.name)))
    return _spent(column)

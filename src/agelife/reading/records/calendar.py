"""Read a record's dates: from one column, from a date and a time of day, or from year, month, day and hour."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from agelife.arrays import Floats
from agelife.files.dates import NO_YEAR, days_since_1970, read_moments
from agelife.files.grid import listed, quoted
from agelife.files.headings import says, words_in
from agelife.reading.cells import Column
from agelife.vocabulary import CALENDAR, DATE

PARTS = ("year", "month", "day", "hour", "minute")
_RANGES = dict(zip(PARTS, ((1900, 2099), (1, 12), (1, 31), (0, 24), (0, 59)), strict=True))
_FORMATS = {"ymd": "YY-MM-DD", "dmy": "DD/MM/YY", "mdy": "MM/DD/YY"}
# Months differ in length by up to 11 %, and still make an even record.
_EVEN = 0.15
# No logger reads this seldom: such steps come from taking the day for the year.
_YEARLY_D = 300
# Excel counts days from 1900, and Unix seconds from 1970. Only moments from 1980 to 2070 are taken for such counts.
_COUNTS = {"Excel's day numbers": (1, -25569), "Unix seconds": (1 / 86400, 0), "Unix milliseconds": (1 / 86_400_000, 0)}
_COUNTED_D = (3652, 36525)
_COMMON_YEAR = 2001


@dataclass(frozen=True, eq=False)
class Dates:
    """Days since 1970, NaN in a row without a date. ``is_real`` is false where the year or the order is unknown."""

    days: Floats
    is_real: bool


def calendar_part(column: Column) -> str | None:
    """Which of ``PARTS`` a heading names, if that is all it says."""
    words = words_in(column.heading.parts[0].split("(")[0]) if column.heading.parts else []
    return CALENDAR.get(words[0]) if len(words) == 1 else None


def _fits(column: Column, part: str) -> bool:
    """Whether a column's numbers are whole, but for hours, and in the range of this part of a date."""
    numbers, (low, high) = column.numbers[~np.isnan(column.numbers)], _RANGES[part]
    return bool(len(numbers) and ((numbers >= low) & (numbers <= high) & ((numbers % 1 == 0) | (part == "hour"))).all())


def holds_years(column: Column) -> bool:
    return calendar_part(column) == "year" and _fits(column, "year")


def calendar_parts(numeric: list[Column]) -> dict[str, Column]:
    """The columns of ``PARTS``: by their headings, or else as years and months that are followed by the others."""
    named = {part: column for column in reversed(numeric) if (part := calendar_part(column))}
    if "hour" in named and ("%" in named["hour"].name or not _fits(named["hour"], "hour")):
        del named["hour"]
    for first, column in enumerate(numeric if len(named) < 2 else ()):
        if re.fullmatch(r"(19|20)\d\d", column.texts[-1]):
            parts = dict(takewhile(lambda pair: _fits(pair[1], pair[0]), zip(PARTS, numeric[first:], strict=False)))
            # The columns that follow the day may be anything. They belong to the clock only while it has ties.
            while len(parts) > 3 and np.diff(from_parts(dict(list(parts.items())[:-1])).days).all():
                parts.popitem()
            if len(parts) >= 3:
                return parts
    return named


def time_of_day_d(column: Column) -> Floats:
    """From cells such as ``13:30``, or from a number of hours."""
    if column.heading.role == "remark":
        return read_moments(column.texts).time_d[column.which]
    return column.numbers / 24


def _unevenness(days: Floats) -> int:
    """How many steps are unlike the usual one, plus how many go against the flow or skip most of a year."""
    steps = np.diff(days[~np.isnan(days)])
    # A logger that reads several times a day skips no day.
    skips = (np.abs(steps) > 1.5).sum() if 2 * (np.abs(steps) < 1).sum() > len(steps) else 0
    steps = steps[steps != 0]
    if not len(steps):
        return 0
    usual = np.quantile(steps, 0.5, method="lower")
    odd = np.abs(steps - usual) > _EVEN * abs(usual)
    return int(odd.sum() + skips + (steps * usual < 0).sum() + (np.abs(steps) > _YEARLY_D).sum())


def _settle_order(column: Column, readings: dict[str, Floats], time_d: Floats) -> list[str]:
    """The orders that space the readings most evenly. They are refused unless they space them alike."""
    # Orders that give the very same dates are one.
    readings = {
        order: readings[order] for order in {days.tobytes(): order for order, days in readings.items()}.values()
    }
    if len(readings) == 1:
        return list(readings)
    scores = {order: _unevenness(days + time_d) for order, days in readings.items()}
    best = [order for order, score in scores.items() if score == min(scores.values())]
    spacings = [readings[order] - np.nanmin(readings[order]) for order in best]
    if not all(np.array_equal(spacings[0], other, equal_nan=True) for other in spacings):
        spans = " or ".join(f"{_FORMATS[o]} ({np.nanmax(d):,.0f} days)" for o, d in zip(best, spacings, strict=True))
        raise column.table.header_error(
            f"the dates under {quoted(column.name)} may be {spans}. Say which with the key date_format."
        )
    if len(best) == 1:
        column.table.note(f"Dates are read as {_FORMATS[best[0]]}, which spaces the readings most evenly.")
    return best


def from_dates(column: Column, time: Column | None, order: str | None) -> Dates:
    """``time`` holds the time of day, where the dates do not. A date that is typed once holds for the rows below."""
    moments = read_moments(column.texts)
    filled = np.array(list(map(bool, column.texts)))[column.which]
    time_d = np.nan_to_num(moments.time_d)[column.which]
    which = column.which
    if time and not time_d.any():
        time_d = time_of_day_d(time)
        time.refuse(filled & np.isnan(time_d), "is not a time of day. Write it like 13:30.")
        which = which[np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))]
    readings = {name: days[which] for name, days in moments.dates_d.items() if order in (None, name)}
    unread = {name: int(np.isnan(days).sum()) for name, days in readings.items()}
    readings = {name: days for name, days in readings.items() if unread[name] == min(unread.values())}
    # What has no digit is a remark, and its row is refused only if it holds a temperature.
    failed = np.flatnonzero(np.isnan(next(iter(readings.values()))))
    spoilt = np.zeros(len(which), bool)
    spoilt[failed] = [column.text(cell)[:1].isdigit() for cell in failed.tolist()]
    column.refuse(spoilt, "is not a date like the others. Correct it, or check the key date_format.")
    column.refuse(np.full(len(which), len(failed) == len(which)), "is not a date. Write it like 2024-01-31 13:00.")
    orders = _settle_order(column, readings, time_d)
    dates = _as_one_year(column, readings[orders[0]], time_d)
    return Dates(dates.days, dates.is_real and len(orders) == 1)


def from_parts(parts: dict[str, Column]) -> Dates:
    """From columns of numbers, by their names in ``PARTS``."""
    first = next(iter(parts.values()))
    defaults = {"year": NO_YEAR, "month": 1, "day": 1, "hour": 0, "minute": 0}
    year, month, day, hour, minute = (
        parts[name].numbers if name in parts else np.full(len(first.which), float(defaults[name])) for name in PARTS
    )
    date_d = days_since_1970(year, month, day)
    names = listed(column.name for column in parts.values())
    first.refuse(
        (np.isnan(date_d) & ~np.isnan(year + month + day)) | (hour > 24) | (minute > 60),
        f"begins no date in {names}. Correct it, or name the clock's columns with the key time.",
    )
    return _as_one_year(first, date_d, hour / 24 + minute / 1440)


def from_digits(column: Column) -> Dates | None:
    """From numbers that spell or count dates, if that is what the column holds."""
    numbers = column.numbers[~np.isnan(column.numbers)]
    if not len(numbers) or numbers.min() == numbers.max():
        return None
    if numbers.min() > 19e6:
        moments = read_moments(column.texts)
        date_d = moments.dates_d["ymd"][column.which]
        if np.array_equal(np.isnan(date_d), np.isnan(column.numbers)):
            return _as_one_year(column, date_d, np.nan_to_num(moments.time_d)[column.which])
    for name, (scale, offset) in _COUNTS.items():
        is_dated = _COUNTED_D[0] < numbers.min() * scale + offset and numbers.max() * scale + offset < _COUNTED_D[1]
        if is_dated and (says(column.name, DATE) if scale == 1 else (np.diff(numbers) > 0).mean() > 0.9):
            column.table.note(f"The numbers under {quoted(column.name)} are {name}.")
            return Dates(column.numbers * scale + offset, True)
    return None


def _as_one_year(column: Column, date_d: Floats, time_d: Floats) -> Dates:
    """The dates, with a typical year's months put into one year, and dates without a year running on past December."""
    known = ~np.isnan(date_d)
    dates = date_d[known].astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    month = months.astype(np.int64) % 12
    distinct = np.unique(months).astype(np.int64)
    is_typical = len(set(distinct % 12)) == len(distinct) >= 6 and len(set(distinct // 12)) >= 3
    has_no_year = set(distinct // 12 + 1970) == {NO_YEAR}
    if not (is_typical or has_no_year):
        return Dates(date_d + time_d, True)
    day = (dates - months).astype(float) + 1
    if is_typical:
        column.table.note("Each month comes from a year of its own, so they are read as one typical year.")
    year = np.cumsum(np.diff(month, prepend=month[0]) < -6) * has_no_year
    leap_days = (month == 1) & (day == 29)
    year = year + (2000 - year[leap_days][0] if leap_days.any() else _COMMON_YEAR)
    days = np.full(len(date_d), np.nan)
    days[known] = days_since_1970(year.astype(float), (month + 1).astype(float), day)
    return Dates(days + time_d, False)

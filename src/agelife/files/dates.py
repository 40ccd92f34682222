"""Read dates and times of day, in whichever order and language they are written.

A long log has a million texts but few shapes, such as ``00/00/0000 0:00 PM``. Each shape is parsed once, and the digits
of all its texts are then read together.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from agelife.arrays import Floats
from agelife.vocabulary import HALVES_OF_DAY, MONTHS

ORDERS = ("ymd", "dmy", "mdy")
# A date with no year is put in this one, which has a 29 February and no records.
NO_YEAR = 1604
_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST = 60
_HALF = re.compile(rf"(?<![a-z])([ap]\. ?m\.|{'|'.join(HALVES_OF_DAY)})(?![a-z])", re.IGNORECASE)
# Hours, minutes, perhaps seconds, and perhaps the offset from UTC.
_TIME = re.compile(
    r"(?<![0:])(0{1,5})(?::|[h时時](?=00))(00?)(?:[:分](00?(?:[.,]0{1,9})?)秒?|分)?(?![0:])"
    r"(?: ?(?:Z|UTC|GMT)? ?(?P<sign>[-+])(00):?(00)?$)?"
)
# A date, and perhaps its time, whose digits run together.
_PACKED_DATE = re.compile(r"(0000)(00)(00)(?:[T _]?(00)(00)?(00)?)?Z?")
# Two numbers are more often a decimal or a range than a date, so they need a year, a name or a time with them.
_NUMERIC_DATE = re.compile(r"\D*0+ ?([-/.年년]) ?0+ ?(\1|[月월]) ?0+.*|0000[-/年]00?月?|00?/0000|00?月00?日.*")
_DAY_AND_MONTH = re.compile(r"00?[-/.]00?\.?")
Span = tuple[int, int]


@dataclass(frozen=True)
class _Shape:
    """Where the numbers stand: those of the date, of hours, minutes and seconds, and of the offset from UTC."""

    date: tuple[Span, ...]
    time: tuple[Span, ...]
    month: int = 0
    year_first: bool = False
    half: str = ""
    zone: tuple[Span, ...] = ()
    zone_sign: int = 0


@dataclass(frozen=True, eq=False)
class Moments:
    """For each text, its date in days since 1970 under each of ``ORDERS``, and its time of day in days.

    Either is NaN where a text has none, or an impossible one. A date that leaves no doubt is the same in every order.
    """

    dates_d: dict[str, Floats]
    time_d: Floats


def _blank(shape: str, match: re.Match[str] | None) -> str:
    """Return a shape with spaces in the place of a match, so that the rest stays where it is."""
    if match is None:
        return shape
    return shape[: match.start()] + " " * len(match[0]) + shape[match.end() :]


def _spans(match: re.Match[str], *groups: int) -> tuple[Span, ...]:
    """Return where those of the groups stand that matched."""
    return tuple(match.span(group) for group in groups if match[group])


@lru_cache(maxsize=4096)
def _parse(shape: str) -> _Shape | None:
    """Return where the parts of a date or a time stand in a text whose digits are all 0, or None if it is neither."""
    if len(shape) > _LONGEST:
        return None
    if packed := _PACKED_DATE.fullmatch(shape):
        return _Shape(_spans(packed, 1, 2, 3), _spans(packed, 4, 5, 6))
    half, time = _HALF.search(shape), _TIME.search(shape)
    rest = _blank(_blank(shape, half), time)
    numbers = tuple(match.span() for match in re.finditer("0+", rest))
    words = re.findall(r"[^\W\d_]+", rest.lower())
    # A weekday comes before the month, and may be spelled like one.
    month = next((MONTHS[word] for word in reversed(words) if word in MONTHS), 0)
    date_length = 2 if month else 3
    date, extra = numbers[:date_length], numbers[date_length:]
    if time and not numbers:
        is_valid = not words or words == ["uhr"]
    elif month:
        is_valid = bool(date)
    else:
        is_valid = bool(_NUMERIC_DATE.fullmatch(rest.strip()) or (time and _DAY_AND_MONTH.fullmatch(rest.strip())))
    # A colon that is no part of the time ends a label, as in "Start: 1 June 2023".
    if not is_valid or ":" in rest or not _have_right_lengths(date, extra) or (time and extra):
        return None
    year_first = "年" in rest or "년" in rest or (not month and "月" in rest)
    half_of_day = HALVES_OF_DAY[re.sub(r"\W", "", half[0].lower())] if half else ""
    if not time:
        return _Shape(date, extra, month, year_first, half_of_day)
    zone_sign = {"+": 1, "-": -1}.get(time["sign"], 0)
    return _Shape(date, _spans(time, 1, 2, 3), month, year_first, half_of_day, _spans(time, 5, 6), zone_sign)


def _have_right_lengths(date: tuple[Span, ...], time: tuple[Span, ...]) -> bool:
    """Return whether there are at most three numbers of the time, and all have one or two digits but for one year."""
    long_numbers = [end - start for start, end in date if end - start > 2]
    return long_numbers in ([], [4]) and len(time) <= 3 and all(end - start <= 2 for start, end in time)


def kind_of_moment(text: str) -> str:
    """Return ``date`` for what is shaped like one, with or without a time, ``time`` for a time alone, else empty."""
    if text.isdigit():
        return ""
    shape = _parse(unicodedata.normalize("NFKC", text).translate(_ZEROS))
    if shape is None:
        return ""
    return "date" if shape.date else "time"


def _fields(shape: _Shape, order: str) -> str:
    """Return which of year, month and day each number of the date is. A year of four digits overrules ``order``."""
    is_year = [end - start == 4 for start, end in shape.date]
    if is_year[0] or shape.year_first:
        order = "ymd"
    elif order == "ymd" and any(is_year):
        order = "dmy"
    fields = order.replace("m", "") if shape.month else order
    if len(shape.date) == len(fields):
        return fields
    lacking = "d" if any(is_year) else "y"
    return fields.replace(lacking, "")


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """Return the days to some dates, and NaN for one that does not exist. Two-digit years run from 1969 to 2068."""
    is_year = ((year >= 0) & (year < 100)) | ((year > 1600) & (year < 2200))
    exists = is_year & (month >= 1) & (month <= 12) & (day >= 1)
    year = year + np.where(year < 69, 2000, np.where(year < 100, 1900, 0))
    months = np.where(exists, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first = months.astype("datetime64[D]").astype(float)
    following = (months + 1).astype("datetime64[D]").astype(float)
    return np.where(exists & (day <= following - first), first + day - 1, np.nan)


def _read_shape(pattern: str, shape: _Shape, texts: list[str]) -> Floats:
    """Return a row for each of ``ORDERS`` and one for the time of day, of texts that differ only in their digits."""
    characters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(len(texts), -1)

    def number(span: Span) -> Floats:
        """Return the number that each text has in this place. Seconds may have decimals."""
        places = [place for place in range(*span) if pattern[place] == "0"]
        whole_digits = len(re.split("[.,]", pattern[slice(*span)])[0])
        place_values = 10.0 ** (whole_digits - 1 - np.arange(len(places)))
        return np.asarray((characters[:, places] - float(ord("0"))) @ place_values)

    read = np.full((len(ORDERS) + 1, len(texts)), np.nan)
    ones, zeros = np.ones(len(texts)), np.zeros(len(texts))
    if shape.date:
        numbers = [number(span) for span in shape.date]
        fields = [_fields(shape, order) for order in ORDERS]
        for each in set(fields):  # Orders that read this shape alike are worked out once.
            parts = {"y": NO_YEAR * ones, "m": shape.month * ones, "d": ones}
            parts.update(zip(each, numbers, strict=True))
            read[np.flatnonzero(np.array(fields) == each)] = days_since_1970(parts["y"], parts["m"], parts["d"])
    if shape.time:
        hour, minute, second, *_unused = *map(number, shape.time), zeros, zeros
        exists = (minute < 60) & (second < 61)
        if shape.date:  # With no date, the hours may be those of a duration.
            exists &= hour <= 24
        if shape.half:
            hour = np.where(hour > 12, hour, hour % 12 + (12 if shape.half == "pm" else 0))
        zone_h = sum(number(span) / per_hour for span, per_hour in zip(shape.zone, (1, 60), strict=False))
        read[-1] = (hour - shape.zone_sign * zone_h + minute / 60 + second / 3600) / 24
        read[:, ~exists] = np.nan
    return read


def read_moments(texts: Sequence[str]) -> Moments:
    """Return the dates and times in some cells. Digits alone count where they spell a date, as 20240131 does."""
    # One long text is normalised and translated far faster than a million short ones.
    joined = unicodedata.normalize("NFKC", "\0".join(texts))
    if joined.count("\0") >= len(texts):  # Some text holds the separator itself.
        joined = "\0".join(unicodedata.normalize("NFKC", text.replace("\0", " ")) for text in texts)
    first = joined[: joined.find("\0") + 1].translate(_ZEROS)
    if (joined + "\0").translate(_ZEROS) == first * len(texts) and (shape := _parse(first[:-1])):
        # A logger writes all its dates in one shape, so they need no sorting.
        read = _read_shape(first[:-1], shape, joined.split("\0"))
        return Moments(dict(zip(ORDERS, read[:-1], strict=True)), read[-1])
    plain = np.array(joined.split("\0"), dtype=object)
    code_of: defaultdict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, joined.translate(_ZEROS).split("\0")), np.int64)
    members_of_shapes = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    read = np.full((len(ORDERS) + 1, len(texts)), np.nan)
    for pattern, members in zip(code_of, members_of_shapes, strict=True):
        if shape := _parse(pattern):
            read[:, members] = _read_shape(pattern, shape, plain[members].tolist())
    return Moments(dict(zip(ORDERS, read[:-1], strict=True)), read[-1])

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
_TIME = re.compile(
    r"(?<![0:])(0{1,5})(?::|[h时時](?=00))(00?)(?:[:分](00?(?:[.,]0{1,9})?)秒?|分)?(?![0:])"
    r"(?: ?(?:Z|UTC|GMT)? ?(?P<sign>[-+])(00):?(00)?$)?"
)
# A date, and perhaps its time, whose digits run together.
_PACKED_DATE = re.compile(r"(0000)(00)(00)(?:[T _]?(00)(00)?(00)?)?Z?")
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
    return shape[: match.start()] + " " * len(match[0]) + shape[match.end() :] if match else shape


def _spans(match: re.Match[str], *groups: int) -> tuple[Span, ...]:
    return tuple(match.span(group) for group in groups if match[group])


@lru_cache(maxsize=4096)
def _parse(shape: str) -> _Shape | None:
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
    date, extra = numbers[: 3 - bool(month)], numbers[3 - bool(month) :]
    if time and not numbers:
        is_valid = not words or words == ["uhr"]
    elif month:
        is_valid = bool(date)
    else:
        # Two numbers are more often a decimal or a range than a date.
        pattern = r"\D*0+ ?([-/.年년]) ?0+ ?(\1|[月월]) ?0+.*|0000[-/年]00?月?|00?/0000|00?月00?日.*"
        is_valid = bool(re.fullmatch(pattern, rest.strip()) or (time and re.fullmatch(r"00?[-/.]00?\.?", rest.strip())))
    digits = [end - start for start, end in date]
    if not is_valid or set(digits) - {1, 2, 4} or digits.count(4) > 1 or len(extra) > (0 if time else 3):
        return None
    # A colon that is no part of the time ends a label, as in "Start: 1 June 2023".
    if ":" in rest or any(end - start > 2 for start, end in extra):
        return None
    return _Shape(
        date,
        _spans(time, 1, 2, 3) if time else extra,
        month,
        "年" in rest or "년" in rest or (not month and "月" in rest),
        HALVES_OF_DAY[re.sub(r"\W", "", half[0].lower())] if half else "",
        _spans(time, 5, 6) if time else (),
        {"+": 1, "-": -1}.get(time["sign"], 0) if time else 0,
    )


def kind_of_moment(text: str) -> str:
    """``date`` for what is shaped like one, with or without a time, ``time`` for a time alone, else empty."""
    shape = None if text.isdigit() else _parse(unicodedata.normalize("NFKC", text).translate(_ZEROS))
    return "" if shape is None else "date" if shape.date else "time"


def _fields(shape: _Shape, order: str) -> str:
    """Which of year, month and day each number of the date is."""
    long = [end - start == 4 for start, end in shape.date]
    order = "ymd" if long[0] or shape.year_first else "dmy" if order == "ymd" and any(long) else order
    fields = order.replace("m", "") if shape.month else order
    return fields if len(long) == len(fields) else fields.replace("d" if any(long) else "y", "")


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN for a date that does not exist. Years of two digits are those from 1969 to 2068."""
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 0) & (year < 2200) & ((year < 100) | (year > 1600))
    year = year + np.where(year < 69, 2000, np.where(year < 100, 1900, 0))
    months = np.where(exists, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(float) for each in (months, months + 1))
    return np.where(exists & (day <= following - first), first + day - 1, np.nan)


def _read_shape(text: str, shape: _Shape, texts: list[str]) -> Floats:
    """A row for each of ``ORDERS``, and one for the time of day."""
    characters = np.array(texts).view(np.uint32).reshape(len(texts), -1)

    def number(span: Span) -> Floats:
        places = [place for place in range(*span) if text[place] == "0"]
        whole = len(re.split("[.,]", text[slice(*span)])[0])
        return np.asarray((characters[:, places] - 48.0) @ 10.0 ** (whole - 1 - np.arange(len(places))))

    read, one = np.full((len(ORDERS) + 1, len(texts)), np.nan), np.ones(len(texts))
    numbers = list(map(number, shape.date))
    for row, order in enumerate(ORDERS if numbers else ()):
        parts = {"y": NO_YEAR * one, "m": shape.month * one, "d": one}
        parts |= dict(zip(_fields(shape, order), numbers, strict=True))
        read[row] = days_since_1970(parts["y"], parts["m"], parts["d"])
    if shape.time:
        hour, minute, second = [*map(number, shape.time), 0 * one, 0 * one][:3]
        exists = (minute < 60) & (second < 61) & ((hour <= 24) | (not numbers))
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (shape.half == "pm")) if shape.half else hour
        hour -= shape.zone_sign * sum(number(span) / 60**n for n, span in enumerate(shape.zone))
        read[-1] = (hour + minute / 60 + second / 3600) / 24
        read[:, ~exists] = np.nan
    return read


def read_moments(texts: Sequence[str]) -> Moments:
    """The dates and times in some cells. Digits alone count where they spell year, month and day, as 20240131 does."""
    joined = unicodedata.normalize("NFKC", "\0".join(texts))
    if joined.count("\0") >= len(texts):
        joined = "\0".join(unicodedata.normalize("NFKC", text.replace("\0", " ")) for text in texts)
    plain = np.array(joined.split("\0"), dtype=object)
    code_of: defaultdict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, joined.translate(_ZEROS).split("\0")), np.int64)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    read = np.full((len(ORDERS) + 1, len(texts)), np.nan)
    for text, members in zip(code_of, groups, strict=True):
        if shape := _parse(text):
            read[:, members] = _read_shape(text, shape, plain[members].tolist())
    return Moments(dict(zip(ORDERS, read[:-1], strict=True)), read[-1])

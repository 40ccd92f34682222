"""Numbers in words: rounded to what is known, in a unit that suits the size."""

import math
import re
from collections.abc import Iterable
from typing import TypeGuard

from agelife import units
from agelife.units import DAYS_PER_YEAR

NONE = "–"
_LONGEST_YEARS = 1000
_MOST_LISTED = 4
_UNIT_WORDS = {"s": "second", "min": "minute", "h": "hour", "d": "day", "y": "year"}


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not math.isnan(value)


def number(value: object, digits: int = 4) -> str:
    """``digits`` significant digits with thousands separators, and an exponent only at the extremes. Text stays."""
    if not isinstance(value, int | float) or math.isnan(value):
        return value if isinstance(value, str) else NONE
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    value = rounded(value, digits)
    text = f"{value:,.12g}" if 1e-4 <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return text.replace("-", "−")


def time_unit(days: float) -> tuple[str, float]:
    """The unit that suits a time, and its length in days."""
    if days < 2:
        return ("minutes", 1 / 1440) if days < 1 / 12 else ("hours", 1 / 24)
    return ("days", 1.0) if days < 2 * DAYS_PER_YEAR else ("years", DAYS_PER_YEAR)


def rounded(amount: float, digits: int, down: bool = False) -> float:
    if not (down and amount > 0):
        return float(f"{amount:.{digits}g}")
    step = 10.0 ** (math.floor(math.log10(amount)) - digits + 1)
    return math.floor(amount / step + 1e-9) * step


def duration(days: float | None, digits: int = 2, down: bool = False) -> str:
    """A time. A bound is rounded ``down``, so that rounding never makes it less safe."""
    if days is None or math.isnan(days):
        return NONE
    if math.isinf(days):
        return "not reached"
    if days > _LONGEST_YEARS * DAYS_PER_YEAR:
        return f"over {_LONGEST_YEARS:,} years"
    if 0 < days < 1 / 1440:
        return "under a minute"
    unit, length_d = time_unit(days)
    amount = rounded(days / length_d, digits, down)
    return f"{number(amount, digits)} {unit}" if amount else "no time"


def stated_duration(text: str) -> str:
    """A duration of the study, such as ``18month``, in the unit that the user chose."""
    unit = units.time_unit(re.sub(r"^[\d\s.+]+", "", text)) or "d"
    amount = units.parse_duration_d(text) / units.DAYS_PER[unit]
    return f"{number(amount, 6)} {_UNIT_WORDS.get(unit, unit)}{'s' * (round(amount, 9) != 1)}"


def percent(share: float | None, digits: int = 4) -> str:
    return f"{number(100 * share, digits)} %" if is_number(share) else NONE


def failed_percent(share: float | None) -> str:
    """The tails of a fitted distribution are its least certain part, so they get no digits."""
    if is_number(share) and not 0.001 <= share <= 0.99:
        return "under 0.1 %" if share < 0.5 else "over 99 %"
    return percent(share, 2)


def celsius(temperature_c: float | None, decimals: int = 2) -> str:
    return f"{number(round(temperature_c, decimals), 5)} °C" if is_number(temperature_c) else NONE


def error_factor(ratio: float | None, is_measured: bool = True) -> str:
    """A ratio of predicted to true time. Against another prediction, neither side is the wrong one."""
    if ratio is None or math.isnan(ratio):
        return NONE
    way = (("shorter", "longer"), ("too short", "too long"))[is_measured][bool(ratio > 1)]
    if not 0 < ratio < math.inf:
        return f"far {way}"
    factor = max(ratio, 1 / ratio)
    return "within 5 %" if factor < 1.05 else f"{number(factor, 2)}× {way}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 or noun.endswith('s') else 's'}"


def listed(names: Iterable[str]) -> str:
    *first, last = every = list(dict.fromkeys(names))
    if len(every) > _MOST_LISTED:
        first, last = first[: _MOST_LISTED - 1], f"{len(every) - _MOST_LISTED + 1:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def capital(text: str) -> str:
    """For the start of a sentence. A word with capitals of its own, such as pH, stays."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].islower() else text

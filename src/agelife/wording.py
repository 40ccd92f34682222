"""Write numbers, times and lists for people to read: rounded to what is known, in a unit that suits the size."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeGuard

from agelife import units
from agelife.translation import N_, _, ngettext, pgettext
from agelife.units import DAYS_PER, DAYS_PER_YEAR

NONE = "–"  # shown where there is no value
LONGEST_YEARS = 1000  # a longer time is only said to be over this
_MOST_LISTED = 4
_CLOSE_FACTOR = 1.05  # two times that differ by less than this factor are said to agree
_TIME_UNIT_NAMES = {"min": N_("minutes"), "h": N_("hours"), "d": N_("days"), "y": N_("years")}

ErrorKind = Literal["close", "longer", "shorter", "far_longer", "far_shorter"]
_AGAINST_MEASURED: dict[ErrorKind, str] = {
    "close": N_("within 5 %"),
    "longer": N_("{factor}× too long"),
    "shorter": N_("{factor}× too short"),
    "far_longer": N_("far too long"),
    "far_shorter": N_("far too short"),
}
_AGAINST_PREDICTED: dict[ErrorKind, str] = {
    "close": N_("within 5 %"),
    "longer": N_("{factor}× longer"),
    "shorter": N_("{factor}× shorter"),
    "far_longer": N_("far longer"),
    "far_shorter": N_("far shorter"),
}


class TimeUnit(NamedTuple):
    """A unit of time, such as that of a plot's axis."""

    name: str  # in the plural, and in the user's language
    length_d: float


def is_number(value: object) -> TypeGuard[float]:
    """Return whether the value is a number other than NaN. Infinity counts as a number."""
    return isinstance(value, int | float) and not math.isnan(value)


def rounded(amount: float, digits: int, down: bool = False) -> float:
    """Round to ``digits`` significant digits. With ``down``, a positive amount is never rounded up."""
    if down and amount > 0:
        last_digit = 10.0 ** (math.floor(math.log10(amount)) - digits + 1)
        # The small addition keeps floating-point error from turning 0.3 into 0.29.
        return math.floor(amount / last_digit + 1e-9) * last_digit
    return float(f"{amount:.{digits}g}")


def number(value: object, digits: int = 4) -> str:
    """Write a number with ``digits`` significant digits and thousands separators.

    Only a very small or very large number gets an exponent. Text is returned as it is, and None or NaN gives a dash.
    """
    if isinstance(value, str):
        return value
    if not is_number(value):
        return NONE
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    value = rounded(value, digits)
    needs_no_exponent = 1e-4 <= abs(value) < 1e9
    text = f"{value:,.12g}" if needs_no_exponent else f"{value:.{digits}g}"
    return text.replace("-", "−")


def plural_count(amount: float) -> int:
    """Return the whole number that chooses the plural form for an amount. A fraction, such as 1.5, goes like 2."""
    return int(amount) if float(amount).is_integer() else 2


def time_pattern(unit: str, count: int) -> str:
    """Return a text such as ``{amount} days`` in the form that goes with ``count``. ``unit`` is a key of DAYS_PER."""
    patterns = {
        "s": ngettext("{amount} second", "{amount} seconds", count),
        "min": ngettext("{amount} minute", "{amount} minutes", count),
        "h": ngettext("{amount} hour", "{amount} hours", count),
        "d": ngettext("{amount} day", "{amount} days", count),
        "week": ngettext("{amount} week", "{amount} weeks", count),
        "month": ngettext("{amount} month", "{amount} months", count),
        "y": ngettext("{amount} year", "{amount} years", count),
    }
    return patterns[unit]


def _time_with_unit(amount: float, unit: str, digits: int) -> str:
    """Write an amount of a unit of time, such as "1 year" or "18 months". ``unit`` is a key of DAYS_PER."""
    pattern = time_pattern(unit, plural_count(rounded(amount, digits)))
    return pattern.format(amount=number(amount, digits))


def _suitable_unit(days: float) -> str:
    """Return the key of DAYS_PER for the largest of minutes, hours, days and years of which the time has two."""
    for unit in ("y", "d", "h"):
        if not days < 2 * DAYS_PER[unit]:
            return unit
    return "min"


def time_unit(days: float) -> TimeUnit:
    """Return the unit that suits a time: minutes, hours, days or years."""
    unit = _suitable_unit(days)
    return TimeUnit(_(_TIME_UNIT_NAMES[unit]), DAYS_PER[unit])


def duration(days: float | None, digits: int = 2, down: bool = False) -> str:
    """Write a time in the unit that suits it, such as "4.5 years".

    Give ``down`` for a lower bound or a design life, so that rounding never makes it less safe.
    """
    if not is_number(days):
        return NONE
    if math.isinf(days):
        return _("not reached")
    if days > LONGEST_YEARS * DAYS_PER_YEAR:
        return _("over {duration}").format(duration=_time_with_unit(LONGEST_YEARS, "y", digits=4))
    if days == 0:
        return _("no time")
    if 0 < days < DAYS_PER["min"]:
        return _("under a minute")
    unit = _suitable_unit(days)
    return _time_with_unit(rounded(days / DAYS_PER[unit], digits, down), unit, digits)


def approximate_duration(days: float) -> str:
    """Write a best estimate, such as "about 20 years". One such as "over 1,000 years" needs no "about"."""
    if DAYS_PER["min"] <= days <= LONGEST_YEARS * DAYS_PER_YEAR:
        return _("about {duration}").format(duration=duration(days))
    return duration(days)


def stated_duration(text: str) -> str:
    """Write a duration of the study, such as ``18month``, in the unit that the user chose."""
    unit_spelling = re.sub(r"^[\d\s.+]+", "", text)
    unit = units.time_unit(unit_spelling) or "d"
    return _time_with_unit(units.parse_duration_d(text) / DAYS_PER[unit], unit, digits=6)


def percent(share: float | None, digits: int = 4) -> str:
    """Write a share, such as 0.7, as a percentage."""
    if not is_number(share):
        return NONE
    return f"{number(100 * share, digits)} %"


def failed_percent(share: float | None) -> str:
    """Write the share of parts that have failed.

    The tails of a fitted distribution are its least certain part, so a share in a tail gets no digits of its own.
    """
    if is_number(share) and share < 0.001:
        return _("under 0.1 %")
    if is_number(share) and share > 0.99:
        return _("over 99 %")
    return percent(share, 2)


def celsius(temperature_c: float | None, decimals: int = 2) -> str:
    """Write a temperature in °C, with at most ``decimals`` decimal places."""
    if not is_number(temperature_c):
        return NONE
    return f"{number(round(temperature_c, decimals), 5)} °C"


def error_kind(ratio: float) -> ErrorKind:
    """Classify the ratio of a predicted time to the true one. A ratio of 0 or infinity is "far" off."""
    if ratio <= 0:
        return "far_shorter"
    if ratio == math.inf:
        return "far_longer"
    if max(ratio, 1 / ratio) < _CLOSE_FACTOR:
        return "close"
    return "longer" if ratio > 1 else "shorter"


def describe_error(ratio: float, messages: dict[ErrorKind, str], **values: str) -> str:
    """Return the one of ``messages`` that suits the ratio of a predicted time to the true one.

    Its placeholder ``factor`` gets the ratio or its inverse, whichever is above 1. The others get ``values``.
    """
    factor = max(ratio, 1 / ratio) if ratio > 0 else math.inf
    return _(messages[error_kind(ratio)]).format(factor=number(factor, 2), **values)


def error_factor(ratio: float | None, is_measured: bool = True) -> str:
    """Write the ratio of a predicted time to the true one as a label, such as "1.6× too long".

    If the other time is a prediction too, and so not ``is_measured``, the label calls neither of them wrong.
    """
    if not is_number(ratio):
        return NONE
    return describe_error(ratio, _AGAINST_MEASURED if is_measured else _AGAINST_PREDICTED)


def comma_separated(items: Iterable[str]) -> str:
    """Join names or labels with commas."""
    return pgettext("between the items of a list", ", ").join(items)


def listed(names: Iterable[str]) -> str:
    """Write one or more names as "A, B and C". A name is given once, and a long list ends in "and 5 more"."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) == 1:
        return distinct[0]
    if len(distinct) <= _MOST_LISTED:
        return _("{names} and {last}").format(names=comma_separated(distinct[:-1]), last=distinct[-1])
    shown = distinct[: _MOST_LISTED - 1]
    more = len(distinct) - len(shown)
    pattern = ngettext("{names} and {count:,} more", "{names} and {count:,} more", more)
    return pattern.format(names=comma_separated(shown), count=more)


def sentences(*texts: str) -> str:
    """Join whole sentences with spaces, and pass over the empty ones."""
    return " ".join(text for text in texts if text)


def capital(text: str) -> str:
    """Capitalise a name that starts a heading or a sentence. A word with capitals of its own, such as pH, is kept."""
    first_word = text.partition(" ")[0]
    if first_word.islower():
        return text[0].upper() + text[1:]
    return text

"""Constants and units. Inside the library temperatures are in °C, times in days and energies in kJ/mol."""

import re
import unicodedata

from agelife.errors import InputError
from agelife.translation import _
from agelife.vocabulary import TEMPERATURE_UNITS, TIME_UNITS

GAS_CONSTANT_J_MOL_K = 8.314462618
KELVIN_OFFSET = 273.15
DAYS_PER_YEAR = 365.25
HOURS_PER_DAY = 24

DAYS_PER = {
    "s": 1 / 86400,
    "min": 1 / 1440,
    "h": 1 / HOURS_PER_DAY,
    "d": 1.0,
    "week": 7.0,
    "month": DAYS_PER_YEAR / 12,
    "y": DAYS_PER_YEAR,
}
# The scale and the offset of each unit of temperature: °C = scale · reading + offset.
CELSIUS_FROM = {"C": (1.0, 0.0), "K": (1.0, -KELVIN_OFFSET), "F": (5 / 9, -160 / 9)}

# A number such as -1.5e3, and whatever follows it.
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*(.*)", re.IGNORECASE)


def _normalised(text: str) -> str:
    """Return the text with signs such as ℃ and full-width digits in their ordinary form."""
    # People type º for the degree sign. It is removed first, since Unicode's normal form would make it the letter o.
    return unicodedata.normalize("NFKC", text.replace("º", ""))


def _unit_key(spelling: str) -> str:
    """Return a unit as the vocabulary lists it: in lower case, without spaces, degree signs and full stops."""
    return re.sub(r"[\s°º˚.]", "", _normalised(spelling)).lower()


def time_unit(spelling: str) -> str | None:
    """Return the key of ``DAYS_PER`` that a spelling such as ``hrs`` or ``天`` means, or None if it is no time."""
    has_degree_sign = re.search(r"[°º˚]", spelling)
    # In lower case these two would be the French day and the Russian second. As capitals they are joule and Celsius.
    is_joule_or_celsius = spelling.strip() in ("J", "С")
    if has_degree_sign or is_joule_or_celsius:
        return None
    return TIME_UNITS.get(_unit_key(spelling))


def temperature_unit(spelling: str) -> str | None:
    """Return the key of ``CELSIUS_FROM`` that a spelling such as ``℃`` or ``kelvin`` means, or None."""
    return TEMPERATURE_UNITS.get(_unit_key(spelling))


def _number_and_unit(text: object) -> tuple[float, str] | None:
    """Split a text such as ``25 °C`` into its number and the rest. Return None if it does not begin with a number."""
    match = _NUMBER_AND_UNIT.fullmatch(_normalised(str(text)).replace("−", "-").strip())
    if match is None:
        return None
    return float(match[1]), match[2]


def parse_temperature_c(text: object) -> float:
    """Return a temperature with its unit, such as ``25C``, ``298 K`` or ``77 °F``, in °C."""
    number, spelling = _number_and_unit(text) or (0.0, "")
    unit = temperature_unit(spelling)
    if unit is None:
        message = _("{text!r} is not a temperature with a unit. Write it like 25C, 298K or 77F.")
        raise InputError(message.format(text=text))
    scale, offset = CELSIUS_FROM[unit]
    # Rounding makes 158F and 343.15K the very same oven as 70C.
    celsius = round(scale * number + offset, 9)
    if not -150 <= celsius <= 1500:
        message = _("{text} is {celsius:g} °C, outside the −150 to 1500 °C that agelife takes. Check the unit.")
        raise InputError(message.format(text=text, celsius=celsius))
    return celsius


def parse_duration_d(text: object) -> float:
    """Return a duration with its unit, such as ``10 y`` or ``168h``, in days."""
    number, spelling = _number_and_unit(text) or (0.0, "")
    unit = time_unit(spelling)
    if unit is None or number < 0:
        raise InputError(_("{text!r} is not a duration with a unit. Write it like 168h, 28d or 10y.").format(text=text))
    return number * DAYS_PER[unit]


def parse_share(text: object) -> float:
    """Return a share that is written as ``70%`` or ``0.7``, as a fraction."""
    parsed = _number_and_unit(text)
    if parsed is not None:
        number, unit = parsed
        if number >= 0 and unit == "%":
            return number / 100
        if number >= 0 and unit == "":
            return number
    raise InputError(_("{text!r} is not a share. Write it like 70% or 0.7.").format(text=text))


def parse_date_order(text: str) -> str:
    """Return the order of year, month and day in a date format, as ``ymd``, ``dmy`` or ``mdy``.

    The format may be one of those three, or be written like ``DD.MM.YYYY`` or ``%m/%d/%y %H:%M``.
    """
    # The time of day goes first, since its M stands for minutes. %b is the name of a month.
    date = re.sub(r"%[HIMSpfzZaA]|(?i:h+:m+)", "", text).lower().replace("%b", "m")
    order = "".join(dict.fromkeys(re.findall("[ymd]", date)))
    if order in ("dm", "md"):
        order += "y"
    if order not in ("ymd", "dmy", "mdy"):
        message = _("{text!r} is not a date format. Write it like DD.MM.YYYY, MM/DD/YY or YY-MM-DD.")
        raise InputError(message.format(text=text))
    return order

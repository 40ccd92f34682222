"""Constants and units. Inside the library temperatures are in °C, times in days and energies in kJ/mol."""

import re
import unicodedata

from agelife.errors import InputError
from agelife.vocabulary import TEMPERATURE_UNITS, TIME_UNITS

GAS_CONSTANT_J_MOL_K = 8.314462618
KELVIN_OFFSET = 273.15
DAYS_PER_YEAR = 365.25

DAYS_PER = {
    "s": 1 / 86400,
    "min": 1 / 1440,
    "h": 1 / 24,
    "d": 1.0,
    "week": 7.0,
    "month": DAYS_PER_YEAR / 12,
    "y": DAYS_PER_YEAR,
}
# °C = scale · reading + offset
CELSIUS_FROM = {"C": (1.0, 0.0), "K": (1.0, -KELVIN_OFFSET), "F": (5 / 9, -160 / 9)}

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*(.*)", re.IGNORECASE)


def _plain(spelling: str) -> str:
    return re.sub(r"[\s°º˚.]", "", unicodedata.normalize("NFKC", spelling.replace("º", ""))).lower()


def time_unit(spelling: str) -> str | None:
    """The key of ``DAYS_PER`` that a spelling such as ``hrs`` or ``天`` means, if any."""
    # A capital J is joule, and a capital Cyrillic С is Celsius.
    return None if re.search(r"[°º˚]|^\s*[JС]\s*$", spelling) else TIME_UNITS.get(_plain(spelling))


def temperature_unit(spelling: str) -> str | None:
    """The key of ``CELSIUS_FROM`` that a spelling such as ``℃`` or ``kelvin`` means, if any."""
    return TEMPERATURE_UNITS.get(_plain(spelling))


def _split(text: object) -> tuple[float, str] | None:
    match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", str(text).replace("º", "")).replace("−", "-").strip())
    return (float(match[1]), match[2]) if match else None


def parse_temperature_c(text: object) -> float:
    """A temperature with its unit, such as ``25C``, ``298 K`` or ``77 °F``, in °C."""
    parts = _split(text)
    unit = temperature_unit(parts[1]) if parts else None
    if parts is None or unit is None:
        raise InputError(f"{text!r} is not a temperature with a unit. Write it like 25C, 298K or 77F.")
    scale, offset = CELSIUS_FROM[unit]
    # Rounding makes 158F and 343.15K the very same oven as 70C.
    celsius = round(scale * parts[0] + offset, 9)
    if not -150 <= celsius <= 1500:
        raise InputError(f"{text} is {celsius:g} °C, outside the −150 to 1500 °C that agelife takes. Check the unit.")
    return celsius


def parse_duration_d(text: object) -> float:
    """A duration with its unit, such as ``10 y`` or ``168h``, in days."""
    parts = _split(text)
    unit = time_unit(parts[1]) if parts else None
    if parts is None or unit is None or parts[0] < 0:
        raise InputError(f"{text!r} is not a duration with a unit. Write it like 168h, 28d or 10y.")
    return parts[0] * DAYS_PER[unit]


def parse_share(text: object) -> float:
    """A share written as ``70%`` or ``0.7``, as a fraction."""
    parts = _split(text)
    if parts is None or parts[1] not in ("", "%") or parts[0] < 0:
        raise InputError(f"{text!r} is not a share. Write it like 70% or 0.7.")
    return parts[0] / 100 if parts[1] else parts[0]


def parse_date_order(text: str) -> str:
    """``ymd``, ``dmy`` or ``mdy``, from one of these or from a format such as ``DD.MM.YYYY`` or ``%m/%d/%y %H:%M``."""
    date = re.sub(r"%[HIMSpfzZaA]|(?i:h+:m+)", "", text).lower().replace("%b", "m")
    order = "".join(dict.fromkeys(re.findall("[ymd]", date)))
    order += "y" if order in ("dm", "md") else ""
    if order not in ("ymd", "dmy", "mdy"):
        raise InputError(f"{text!r} is not a date format. Write it like DD.MM.YYYY, MM/DD/YY or YY-MM-DD.")
    return order

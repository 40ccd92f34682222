"""What each column of a run holds, and in which unit, from its header."""

import re
from collections.abc import Callable

from agelife import units
from agelife.errors import InputError, suggest
from agelife.files.headings import written_temperature_unit, written_unit
from agelife.files.numbers import fold
from agelife.thermal.options import KineticsOptions, Signal
from agelife.vocabulary import INSTRUMENT

_SIGNALS: tuple[Signal, ...] = ("tga", "dsc")
# Russian writes К/мин and °С/мин.
_LATIN = str.maketrans("ксмин", "kcmin")
_RATE_UNIT = re.compile(r"(?<![a-z])(?:deg)?([kcf])[ _·*]?(?:/|per)?[ _]?(min|sec|s|h)(?![a-z])")


def _matching(headers: list[str], pattern: str, among: list[int] | None = None) -> list[int]:
    return [n for n in (range(len(headers)) if among is None else among) if re.search(pattern, headers[n].lower())]


def _measured(headers: list[str], role: str) -> list[int]:
    derived = _matching(headers, f"{INSTRUMENT['derivative']}|{INSTRUMENT['part of a signal']}")
    return [n for n in _matching(headers, INSTRUMENT[role]) if n not in derived]


def _in_unit(headers: list[str], is_unit: Callable[[str], object]) -> list[int]:
    """The columns in a unit, which tells what they hold where their words are unknown."""
    derived = _matching(headers, INSTRUMENT["derivative"])
    return [n for n, header in enumerate(headers) if n not in derived and is_unit(written_unit(header))]


def _signals(headers: list[str]) -> dict[Signal, list[int]]:
    found = {kind: _measured(headers, kind) for kind in _SIGNALS}
    if not any(found.values()):
        return {kind: _in_unit(headers, re.compile(INSTRUMENT[f"unit of {kind}"], re.I).fullmatch) for kind in _SIGNALS}
    # PerkinElmer writes the signal beside its uncorrected form and its calibration.
    return {kind: _matching(headers, "unsubtracted", each) or each for kind, each in found.items()}


def _named(headers: list[str], name: str, flag: str) -> int:
    """The column with this header, with or without its unit."""
    bare = [re.split(r" ?[(\[/]", header)[0] for header in headers]
    for names in (headers, bare):
        for spell in (str, str.lower):
            if found := [n for n, known in enumerate(names) if spell(known) == spell(fold(str(name)))]:
                return _only(headers, found, f"column {name!r}", flag)
    raise InputError(f"there is no column {name!r} for {flag}. {suggest(str(name), headers)}")


def _only(headers: list[str], found: list[int], what: str, flag: str) -> int:
    if len(found) != 1:
        listed = ", ".join(repr(headers[n]) for n in found or range(len(headers)))
        raise InputError(f"{'more than one' if found else 'no'} {what} among {listed}. Name it with {flag}.")
    return found[0]


def temperature_column(headers: list[str], options: KineticsOptions, *, peak: bool = False) -> int:
    """The sample's temperature rather than the furnace's; in a table of peaks, the peak's."""
    if options.temperature:
        return _named(headers, options.temperature, "--temperature")
    found = [n for n in _measured(headers, "temperature") if not units.time_unit(written_unit(headers[n]))]
    found = [n for n in found if headers[n] != "t"] or _in_unit(headers, units.temperature_unit)
    if peak:
        found = _matching(headers, rf"{INSTRUMENT['peak']}|^t_?max(\b|_)") or found
        return _only(headers, found, "peak temperature column", "--temperature")
    furnace = _matching(headers, INSTRUMENT["furnace"], found)
    found = _matching(headers, INSTRUMENT["sample"], found) or [n for n in found if n not in furnace] or found
    return _only(headers, found, "temperature column", "--temperature")


def time_column(headers: list[str], options: KineticsOptions) -> int | None:
    if options.time:
        return _named(headers, options.time, "--time")
    found = [n for n in _measured(headers, "time") if headers[n] != "T" and not written_temperature_unit(headers[n])]
    found = found or _in_unit(headers, lambda unit: unit.lower() != "a" and units.time_unit(unit))
    with_unit = [n for n in found if units.time_unit(written_unit(headers[n]))]
    return _only(headers, with_unit or found, "time column", "--time") if found else None


def signal_column(headers: list[str], options: KineticsOptions) -> tuple[int, Signal]:
    """The mass or the heat flow, and which of the two it is."""
    found = _signals(headers)
    if options.value:
        column = _named(headers, options.value, "--value")
        kind = options.signal or next((kind for kind in _SIGNALS if column in found[kind]), None)
        if kind != "dsc" and _matching(headers, INSTRUMENT["derivative"], [column]):
            raise InputError(f"{headers[column]!r} is a derivative. Name the mass itself with --value.")
        if kind is None:
            raise InputError(f"{headers[column]!r} may be a mass or a heat flow. Say which with --signal tga or dsc.")
        return column, kind
    kind = options.signal or ("tga" if found["tga"] else "dsc")
    # The same signal in mg and in % is no ambiguity, but several in one unit may be several runs.
    distinct = len({written_unit(headers[n]) for n in found[kind]}) == len(found[kind])
    what = {"tga": "mass", "dsc": "heat flow", None: "mass or heat flow"}[options.signal]
    return _only(headers, found[kind][:1] if distinct else found[kind], f"{what} column", "--value"), kind


def rate_column(headers: list[str], options: KineticsOptions) -> int | None:
    """The heating rates of a table of peaks. A run has none, even where it logs its rate beside its signal."""
    found = _matching(headers, INSTRUMENT["heating rate"])
    found = found or [
        n for n, header in enumerate(headers) if _RATE_UNIT.fullmatch(written_unit(header).lower().lstrip("°"))
    ]
    curve = options.value or any(_measured(headers, role) for role in ("time", *_SIGNALS))
    if not found or (curve and not _matching(headers, INSTRUMENT["peak"])):
        return None
    return _only(headers, found, "heating rate column", "one header only, such as 'Heating rate (K/min)'")


def temperature_unit(header: str, options: KineticsOptions) -> str:
    """A key of ``units.CELSIUS_FROM``."""
    if unit := units.temperature_unit(options.temperature_unit or "") or written_temperature_unit(header):
        return unit
    raise InputError(f"the column {header!r} states no unit of temperature. Give --temperature-unit C or K.")


def time_unit(header: str, options: KineticsOptions) -> str:
    """A key of ``units.DAYS_PER``."""
    if unit := units.time_unit(options.time_unit or written_unit(header)):
        return unit
    raise InputError(f"the column {header!r} states no unit of time. Give --time-unit s or min.")


def rate_units(header: str, options: KineticsOptions) -> tuple[str, str]:
    """The units of temperature and of time in a heating rate."""
    match = _RATE_UNIT.search(header.lower().translate(_LATIN))
    if per := units.time_unit(options.time_unit or (match[2] if match else "")):
        return match[1].upper() if match else "K", per
    raise InputError(f"the column {header!r} states no unit. Add (K/min) to it, or give --time-unit min.")

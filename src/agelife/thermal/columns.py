"""Tell from the headers of a file what each column holds, and in which unit.

A column is given by its index in the list of headers. ``INSTRUMENT`` holds the patterns that match the headers of each
kind of column, in several languages. The errors here do not name the file: the caller puts its name in front.
"""

import re
from collections.abc import Callable

from agelife import units
from agelife.errors import InputError, suggest
from agelife.files.headings import written_temperature_unit, written_unit
from agelife.files.numbers import fold
from agelife.thermal.options import KineticsOptions, Signal
from agelife.translation import _
from agelife.vocabulary import INSTRUMENT

_SIGNALS: tuple[Signal, ...] = ("tga", "dsc")
# Russian writes К/мин and °С/мин.
_CYRILLIC_TO_LATIN = str.maketrans("ксмин", "kcmin")
# The unit of a heating rate in lower case, such as k/min, degc per s or k min.
_RATE_UNIT = re.compile(r"(?<![a-z])(?:deg)?(?P<degree>[kcf])[ _·*]?(?:/|per)?[ _]?(?P<time>min|sec|s|h)(?![a-z])")
# The sign with which the unit begins in Mass (mg), Mass [mg] or Mass/mg.
_START_OF_UNIT = re.compile(r" ?[(\[/]")


def temperature_column(headers: list[str], options: KineticsOptions) -> int:
    """Return the temperature column of a run. The sample's temperature is preferred to the furnace's."""
    if options.temperature:
        return _column_named(headers, options.temperature, "--temperature")
    candidates = _temperature_candidates(headers)
    if not candidates:
        message = _("there is no temperature column among {headers}. Name it with --temperature.")
        raise InputError(message.format(headers=_quoted(headers)))
    of_sample = _matching(headers, INSTRUMENT["sample"], among=candidates)
    of_furnace = _matching(headers, INSTRUMENT["furnace"], among=candidates)
    not_of_furnace = [column for column in candidates if column not in of_furnace]
    if_several = _("there is more than one temperature column: {headers}. Name one with --temperature.")
    return _only_one(headers, of_sample or not_of_furnace or candidates, if_several)


def peak_temperature_column(headers: list[str], options: KineticsOptions) -> int:
    """Return the column of peak temperatures in a table of peaks."""
    if options.temperature:
        return _column_named(headers, options.temperature, "--temperature")
    candidates = _matching(headers, rf"{INSTRUMENT['peak']}|^t_?max(\b|_)") or _temperature_candidates(headers)
    if not candidates:
        message = _("there is no peak temperature column among {headers}. Name it with --temperature.")
        raise InputError(message.format(headers=_quoted(headers)))
    if_several = _("there is more than one peak temperature column: {headers}. Name one with --temperature.")
    return _only_one(headers, candidates, if_several)


def _temperature_candidates(headers: list[str]) -> list[int]:
    """Return the columns whose names mean a temperature or, if there are none, those in a unit of temperature."""
    by_name = []
    for column in _columns_of_quantity(headers, "temperature"):
        # The letter T may mean either quantity. It is a time if it is in lower case and alone, or has a unit of time.
        is_time = headers[column] == "t" or units.time_unit(written_unit(headers[column]))
        if not is_time:
            by_name.append(column)
    return by_name or _columns_in_unit(headers, units.temperature_unit)


def time_column(headers: list[str], options: KineticsOptions) -> int | None:
    """Return the time column of a run, or None if it has none. A column that states its unit is preferred."""
    if options.time:
        return _column_named(headers, options.time, "--time")
    by_name = []
    for column in _columns_of_quantity(headers, "time"):
        is_temperature = headers[column] == "T" or written_temperature_unit(headers[column])
        if not is_temperature:
            by_name.append(column)
    candidates = by_name or _columns_in_unit(headers, _is_time_unit_of_run)
    if not candidates:
        return None
    with_unit = [column for column in candidates if units.time_unit(written_unit(headers[column]))]
    if_several = _("there is more than one time column: {headers}. Name one with --time.")
    return _only_one(headers, with_unit or candidates, if_several)


def _is_time_unit_of_run(unit: str) -> bool:
    """Return whether this is a unit of time. The letter a can mean years, but not in an instrument's export."""
    return unit.lower() != "a" and bool(units.time_unit(unit))


def signal_column(headers: list[str], options: KineticsOptions) -> tuple[int, Signal]:
    """Return the column of the mass or the heat flow, and which it is: "tga" or "dsc". The mass is preferred."""
    if options.value:
        column = _column_named(headers, options.value, "--value")
        return column, _kind_of_named_signal(headers, column, options.signal)
    candidates_by_kind = _signal_candidates(headers)
    kind = options.signal
    if kind is None:
        kind = "tga" if candidates_by_kind["tga"] else "dsc"
    candidates = candidates_by_kind[kind]
    if not candidates:
        raise _no_signal_error(headers, options.signal)
    # The same signal may be given in mg and in %, and then either will do. Several in one unit may be several runs.
    distinct_units = {written_unit(headers[column]) for column in candidates}
    if len(distinct_units) == len(candidates):
        return candidates[0], kind
    message = _("there is more than one column that may hold the signal: {headers}. Name one with --value.")
    raise InputError(message.format(headers=_quoted([headers[column] for column in candidates])))


def _signal_candidates(headers: list[str]) -> dict[Signal, list[int]]:
    """Return the columns that may hold the mass ("tga") and the heat flow ("dsc"), by name or else by unit."""
    by_name = {kind: _columns_of_quantity(headers, kind) for kind in _SIGNALS}
    candidates = {}
    for kind in _SIGNALS:
        if any(by_name.values()):
            # PerkinElmer calls the signal "unsubtracted", and writes it beside its uncorrected form and calibration.
            candidates[kind] = _matching(headers, "unsubtracted", among=by_name[kind]) or by_name[kind]
        else:
            unit_pattern = re.compile(INSTRUMENT[f"unit of {kind}"], re.IGNORECASE)
            candidates[kind] = _columns_in_unit(headers, unit_pattern.fullmatch)
    return candidates


def _kind_of_named_signal(headers: list[str], column: int, given_kind: Signal | None) -> Signal:
    """Return whether the column that the user named is a mass ("tga") or a heat flow ("dsc").

    ``given_kind`` is the option ``signal``. A derivative of the mass is refused.
    """
    candidates_by_kind = _signal_candidates(headers)
    kind = given_kind or next((kind for kind in _SIGNALS if column in candidates_by_kind[kind]), None)
    if kind != "dsc" and column in _matching(headers, INSTRUMENT["derivative"]):
        message = _("{header!r} is a derivative. Name the mass itself with --value.")
        raise InputError(message.format(header=headers[column]))
    if kind is None:
        message = _("{header!r} may be a mass or a heat flow. Say which with --signal tga or dsc.")
        raise InputError(message.format(header=headers[column]))
    return kind


def _no_signal_error(headers: list[str], wanted_kind: Signal | None) -> InputError:
    """Return the error for a file that lacks the wanted signal, or lacks both if the user asked for neither."""
    if wanted_kind == "tga":
        message = _("there is no mass column among {headers}. Name it with --value.")
    elif wanted_kind == "dsc":
        message = _("there is no heat flow column among {headers}. Name it with --value.")
    else:
        message = _("there is no mass or heat flow column among {headers}. Name it with --value.")
    return InputError(message.format(headers=_quoted(headers)))


def heating_rate_column(headers: list[str], options: KineticsOptions) -> int | None:
    """Return the column of heating rates if the file is a table of peaks, and None if it is a run.

    A run may log its heating rate too. It is known by having a time or a signal, and no column of peaks.
    """
    candidates = _matching(headers, INSTRUMENT["heating rate"])
    if not candidates:
        written_units = [written_unit(header).lower().lstrip("°") for header in headers]
        candidates = [column for column, unit in enumerate(written_units) if _RATE_UNIT.fullmatch(unit)]
    has_curve = options.value or any(_columns_of_quantity(headers, quantity) for quantity in ("time", *_SIGNALS))
    is_run = has_curve and not _matching(headers, INSTRUMENT["peak"])
    if is_run or not candidates:
        return None
    if_several = _(
        "there is more than one heating rate column: {headers}. "
        "Give only one of them a header such as 'Heating rate (K/min)'."
    )
    return _only_one(headers, candidates, if_several)


def temperature_unit(header: str, options: KineticsOptions) -> str:
    """Return "C", "K" or "F": the unit that the user gave, or else the one in the temperature column's header."""
    unit = units.temperature_unit(options.temperature_unit or "") or written_temperature_unit(header)
    if not unit:
        message = _("the column {header!r} states no unit of temperature. Give --temperature-unit C or K.")
        raise InputError(message.format(header=header))
    return unit


def time_unit(header: str, options: KineticsOptions) -> str:
    """Return a unit such as "s" or "min": the one that the user gave, or else the one in the time column's header."""
    unit = units.time_unit(options.time_unit or written_unit(header))
    if not unit:
        message = _("the column {header!r} states no unit of time. Give --time-unit s or min.")
        raise InputError(message.format(header=header))
    return unit


def heating_rate_units(header: str, options: KineticsOptions) -> tuple[str, str]:
    """Return the unit of temperature and the unit of time of a column of heating rates, such as ("K", "min")."""
    match = _RATE_UNIT.search(header.lower().translate(_CYRILLIC_TO_LATIN))
    degree_unit = match["degree"].upper() if match else "K"
    written_time_unit = match["time"] if match else ""
    per_time_unit = units.time_unit(options.time_unit or written_time_unit)
    if not per_time_unit:
        message = _("the column {header!r} states no unit. Add (K/min) to it, or give --time-unit min.")
        raise InputError(message.format(header=header))
    return degree_unit, per_time_unit


def _matching(headers: list[str], pattern: str, among: list[int] | None = None) -> list[int]:
    """Return the columns whose headers, in lower case, contain the pattern. ``among`` limits the search."""
    columns = range(len(headers)) if among is None else among
    return [column for column in columns if re.search(pattern, headers[column].lower())]


def _columns_of_quantity(headers: list[str], quantity: str) -> list[int]:
    """Return the columns whose headers name the quantity, such as "time" or "tga".

    Derivatives and parts of a signal, such as the reversing heat flow, are left out.
    """
    derived = _matching(headers, f"{INSTRUMENT['derivative']}|{INSTRUMENT['part of a signal']}")
    return [column for column in _matching(headers, INSTRUMENT[quantity]) if column not in derived]


def _columns_in_unit(headers: list[str], is_wanted_unit: Callable[[str], object]) -> list[int]:
    """Return the columns in a wanted unit, without derivatives. This finds a column whose name is not known."""
    derivatives = _matching(headers, INSTRUMENT["derivative"])
    in_unit = [column for column, header in enumerate(headers) if is_wanted_unit(written_unit(header))]
    return [column for column in in_unit if column not in derivatives]


def _column_named(headers: list[str], name: str, flag: str) -> int:
    """Return the column that the user named with ``flag``.

    The name is looked for among the whole headers first, and then among the headers without their units. Each time,
    a match in the same case is preferred to one in any case.
    """
    wanted = fold(str(name))
    headers_without_units = [_START_OF_UNIT.split(header)[0] for header in headers]
    for spellings in (headers, headers_without_units):
        in_same_case = [column for column, spelling in enumerate(spellings) if spelling == wanted]
        in_any_case = [column for column, spelling in enumerate(spellings) if spelling.lower() == wanted.lower()]
        matches = in_same_case or in_any_case
        if len(matches) == 1:
            return matches[0]
        if matches:
            message = _("there is more than one column {name!r}: {headers}. Name one with {flag}.")
            matching_headers = [headers[column] for column in matches]
            raise InputError(message.format(name=name, headers=_quoted(matching_headers), flag=flag))
    message = _("there is no column {name!r} for {flag}.").format(name=name, flag=flag)
    raise InputError(f"{message} {suggest(str(name), headers)}")


def _only_one(headers: list[str], candidates: list[int], if_several: str) -> int:
    """Return the only candidate column. If there are several, raise the message ``if_several`` with their headers."""
    if len(candidates) > 1:
        raise InputError(if_several.format(headers=_quoted([headers[column] for column in candidates])))
    return candidates[0]


def _quoted(headers: list[str]) -> str:
    """Return the headers in quotation marks, as a list for a message."""
    return ", ".join(repr(header) for header in headers)

"""Read the tables that a study names."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from agelife.config.study import Natural, Table, matches
from agelife.errors import InputError, suggest
from agelife.reading.data import AgingData
from agelife.reading.table import read_table
from agelife.series import Series
from agelife.translation import _
from agelife.wording import listed

# The reader needs a temperature for every reading. Real-time readings from a named service condition get this one.
_PLACEHOLDER_TEMPERATURE = "23C"
# Real-time readings this many times larger or smaller than those from the ovens are taken to be in another unit.
_TOO_LARGE_FACTOR = 20
_TOO_SMALL_FACTOR = 50


def read_aging(folder: Path, table: Table) -> AgingData:
    """Read a table of the study, whose file names are relative to ``folder``."""
    return read_table([folder / file for file in table.files], **table.options())


def read_ovens(folder: Path, table: Table, with_limits_in_units: Sequence[str]) -> AgingData:
    """Read the oven table. The series that match a pattern in ``with_limits_in_units`` keep the table's units.

    The reader may have turned such a series into shares of its own starts, to which its limit would not apply.
    """
    data = read_aging(folder, table)
    names = [name for name in data.series if matches(name, tuple(with_limits_in_units))]
    return _in_table_units(data, names, folder, table)


def _in_table_units(data: AgingData, names: list[str], folder: Path, table: Table) -> AgingData:
    """Return the data of a table with the named series in its own units, and an account that says so."""
    divided = {name: series.in_table_units for name, series in data.series.items() if series.in_table_units}
    restored = {name: series for name, series in divided.items() if name in names}
    if not restored:
        return data
    if len(restored) == len(divided):
        account = read_aging(folder, replace(table, unaged="pooled")).account
    else:
        note = _("The readings of {series} keep the table's units after all, since their limit is in those.")
        account = replace(data.account, notes=[*data.account.notes, note.format(series=listed(restored))])
    return replace(data, series=data.series | restored, account=account)


def read_natural(folder: Path, natural: Natural, table: Table, oven_series: list[Series]) -> AgingData:
    """Read the real-time readings, and check that each of their series goes with one of the ``oven_series``.

    They are split into series in the same way as the oven ``table``, unless ``natural`` states its own way. Its
    ``blocks`` are such a way.
    """
    if not natural.blocks:
        natural = replace(natural, by=natural.by or table.by, properties=natural.properties or table.properties)
    data, natural = _read_real_time(folder, natural)
    data = _in_table_units(data, [series.name for series in oven_series if series.unaged != 1], folder, natural)
    oven_series_by_name = {series.name: series for series in oven_series}
    for name, real_time in data.series.items():
        if name not in oven_series_by_name:
            cause = _("{file}: the oven table has no series {series!r}.").format(file=natural.file, series=name)
            raise InputError(f"{cause} {suggest(name, oven_series_by_name)}")
        _check_comparable(real_time, oven_series_by_name[name], natural.file)
    return data


def _read_real_time(folder: Path, natural: Natural) -> tuple[AgingData, Natural]:
    """Read the table of real-time readings, and return it with the keys by which it was read.

    It needs no temperatures if the specimens aged under a named service.
    """
    if natural.service and not (natural.oven or natural.temperature):
        # If the table cannot be read with the placeholder, it is read as it stands.
        with suppress(InputError):
            with_placeholder = replace(natural, oven=_PLACEHOLDER_TEMPERATURE)
            data = read_aging(folder, with_placeholder)
            note = _("The temperatures are those of {service}. The {temperature} shown here is only a placeholder.")
            data.account.notes.append(note.format(service=natural.service, temperature=_PLACEHOLDER_TEMPERATURE))
            return data, with_placeholder
    return read_aging(folder, natural), natural


def _check_comparable(real_time: Series, oven: Series, file: str) -> None:
    """Raise an InputError about ``file`` if either series holds failure times, or if their units seem to differ."""
    if real_time.holds_failures or oven.holds_failures:
        message = _(
            "{file}: natural aging can be compared only with readings of a property. "
            "Put failure times from service into the oven table, as one more oven."
        )
        raise InputError(message.format(file=file))

    largest_real_time = abs(real_time.value).max()
    largest_oven = abs(oven.value).max()
    is_too_large = largest_real_time > _TOO_LARGE_FACTOR * largest_oven
    # A property that starts at 0, such as compression set, may really stay that small in real time.
    is_too_small = largest_real_time < largest_oven / _TOO_SMALL_FACTOR and oven.unaged != 0
    if is_too_large or is_too_small:
        message = _(
            "{file}: readings of {series!r} reach {real_time:g}, and those from the ovens {oven:g}. "
            "Give both tables the same unit, or convert one with derive."
        )
        raise InputError(message.format(file=file, series=oven.name, real_time=largest_real_time, oven=largest_oven))

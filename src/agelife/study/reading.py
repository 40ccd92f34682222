"""Read the tables that a study names."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from agelife.config.study import Natural, Table
from agelife.errors import InputError, suggest
from agelife.reading.data import AgingData
from agelife.reading.table import read_table
from agelife.series import Series

_STAND_IN = "23C"


def read_aging(folder: Path, table: Table) -> AgingData:
    return read_table([folder / file for file in table.files], **table.options())


def _read_real_time(folder: Path, natural: Natural) -> AgingData:
    """Specimens that aged under a named service need no column of temperatures."""
    if natural.service and not (natural.oven or natural.temperature):
        with suppress(InputError):
            data = read_aging(folder, replace(natural, oven=_STAND_IN))
            data.account.notes.append(
                f"The temperatures are those of {natural.service}, for which {_STAND_IN} only stands in."
            )
            return data
    return read_aging(folder, natural)


def read_natural(folder: Path, natural: Natural, table: Table, known: list[Series]) -> AgingData:
    """Natural aging, split into series as the oven table is unless it says otherwise."""
    data = _read_real_time(
        folder, replace(natural, by=natural.by or table.by, properties=natural.properties or table.properties)
    )
    by_name = {series.name: series for series in known}
    for name, series in data.series.items():
        if name not in by_name:
            raise InputError(f"{natural.file}: the oven table has no series {name!r}. {suggest(name, by_name)}")
        if series.holds_failures or by_name[name].holds_failures:
            raise InputError(
                f"{natural.file}: natural aging goes with readings of a property. "
                f"Put failure times from service into the oven table, as one more oven."
            )
        own, oven = abs(series.value).max(), abs(by_name[name].value).max()
        if own > 20 * oven or (own < oven / 50 and by_name[name].unaged != 0):
            raise InputError(
                f"{natural.file}: readings of {name!r} reach {own:g}, and those from the ovens {oven:g}. "
                "Give both tables the same unit, or convert one with derive."
            )
    return data

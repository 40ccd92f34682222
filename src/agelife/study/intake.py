"""Read the tables that a study names."""

from dataclasses import replace
from pathlib import Path

from agelife.config.study import Natural, Table
from agelife.errors import InputError, suggest
from agelife.reading.data import AgingData
from agelife.reading.table import read_table
from agelife.series import Series


def read_aging(folder: Path, table: Table) -> AgingData:
    return read_table([folder / file for file in table.files], **table.options())


def read_natural(folder: Path, natural: Natural, table: Table, known: list[Series]) -> AgingData:
    """Natural aging, split into series as the oven table is unless it says otherwise."""
    data = read_aging(
        folder, replace(natural, by=natural.by or table.by, properties=natural.properties or table.properties)
    )
    by_name = {series.name: series for series in known}
    for name, series in data.series.items():
        if name not in by_name:
            raise InputError(f"{natural.file}: the oven table has no series {name!r}. {suggest(name, by_name)}")
        if series.stepped:
            raise InputError(f"{natural.file}: natural aging must be at constant temperatures, not in steps.")
        own, oven = abs(series.value).max(), abs(by_name[name].value).max()
        if own > 20 * oven or (own < oven / 50 and by_name[name].unaged != 0):
            raise InputError(
                f"{natural.file}: readings of {name!r} reach {own:g}, and those from the ovens {oven:g}. "
                "Give both tables the same unit, or convert one with derive."
            )
    return data

"""Make one series of the parts that the tables give."""

from dataclasses import replace

import numpy as np

from agelife.files.grid import quoted
from agelife.reading.baseline import with_baseline
from agelife.reading.cells import Table
from agelife.reading.conditions import joined_ovens_c
from agelife.reading.data import Account
from agelife.reading.parts import Part
from agelife.reading.readings import Readings
from agelife.reading.specimens import number_specimens
from agelife.reading.starts import own_starts, with_befores
from agelife.reading.steps import check_not_stepped
from agelife.series import Series

# No oven is as cool as this, so one value at several such temperatures is real-time aging, kept for comparison.
_WARMEST_STORE_C = 45


def assemble(table: Table, name: str, parts: list[Part]) -> Series:
    """``table`` takes the notes, and is named in a refusal."""
    label, implied = parts[0].label, parts[0].implied
    readings = _joined(table, parts)
    if readings.sound_at_d is not None:
        return _in_order(name, label, readings)
    if not readings.step.any() and not table.options.layout:
        check_not_stepped(table, readings)
    readings = with_befores(readings)
    readings = replace(readings, specimen=number_specimens(readings))
    if readings.specimen is not None:
        table.note(
            "An oven's readings in one row or column, or under one label, may be of one specimen measured again."
        )
    started = own_starts(table, readings)
    findings = tuple(dict.fromkeys(finding for part in parts for finding in part.findings))
    in_table_units = None
    if started.if_pooled:
        pooled = replace(_in_order(name, label, readings), findings=(*findings, started.if_pooled))
        in_table_units = with_baseline(replace(table, account=Account()), pooled, implied, None)
    if started.unaged:
        label = f"{label}, as a share of its start"
    series = replace(
        _in_order(name, label, started.readings), findings=(*findings, *started.findings), in_table_units=in_table_units
    )
    return _as_end_points(table, with_baseline(table, series, None if started.unaged else implied, started.unaged))


def _joined(table: Table, parts: list[Part]) -> Readings:
    if len(parts) == 1:
        return parts[0].readings
    each = [part.readings for part in parts]
    if any(own.step.any() for own in each) or len({own.sound_at_d is None for own in each}) > 1:
        raise table.grid.error(
            "steps, or failure times and readings, cannot be joined across tables. Give --pool apart."
        )
    # A label names the same specimen in another table only where that table has other times.
    cells = [set((own.temperature_c + 1j * own.time_d)[own.time_d > 0].tolist()) for own in each]
    if len(set().union(*cells)) < sum(map(len, cells)):
        each = [
            own if own.specimen is None else replace(own, specimen=(own.specimen * len(each) + i) * (own.specimen > 0))
            for i, own in enumerate(each)
        ]
    readings = Readings.joined(each)
    return replace(readings, temperature_c=joined_ovens_c(table, readings.temperature_c, readings.time_d > 0))


def _in_order(name: str, label: str, readings: Readings) -> Series:
    """A series in the canonical order. Its direction is still to be found, unless it holds failure times."""
    aged = readings.time_d > 0
    readings = replace(readings, temperature_c=np.where(aged, readings.temperature_c + 0.0, np.nan))
    censored = readings.censored if readings.censored.any() else None
    ties = [each for each in (readings.sound_at_d, readings.specimen, censored) if each is not None]
    order = np.lexsort((*ties, readings.value, readings.time_d, readings.temperature_c, readings.step, aged))
    own = readings.select(order)
    return Series(
        name,
        own.temperature_c,
        own.time_d,
        own.value,
        own.step,
        rising=own.sound_at_d is not None,
        label=label,
        specimen=own.specimen,
        censored=None if censored is None else own.censored,
        sound_at_d=own.sound_at_d,
    )


def _as_end_points(table: Table, series: Series) -> Series:
    """Failure times, if the series has one time for each oven, shorter when hotter, and all at the same value."""
    value = series.value[series.aged]
    if table.options.layout or len(value) < 2 or np.ptp(value) or series.stepped or series.censored is not None:
        return series
    aged = series.select(series.aged)
    oven_c, time_d = aged.temperature_c, aged.time_d
    if oven_c[-1] <= _WARMEST_STORE_C or (np.diff(oven_c) <= 0).any() or time_d[-1] >= time_d[0]:
        return series
    if value[0] == series.unaged:
        return series
    table.note(
        f"Each oven has one time, at which {quoted(series.label)} is {value[0]:g}, so these are end-point times. "
        "To read them as readings, give --layout long.",
        "end-point times",
    )
    return Series(
        series.name, oven_c, time_d, np.ones(len(value)), aged.step, True, label=series.label, sound_at_d=time_d
    )

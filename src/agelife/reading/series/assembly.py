"""Make one series of the parts that the blocks give."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.files.grid import quoted
from agelife.reading.layout.block import Block
from agelife.reading.layout.ranges import is_range, parse_areas
from agelife.reading.ledger import Context, Ledger
from agelife.reading.readings import Part, Readings
from agelife.reading.series.baseline import implied_start, with_baseline
from agelife.reading.series.specimens import number_specimens
from agelife.reading.series.starts import own_starts, with_befores
from agelife.reading.series.steps import restart_steps
from agelife.series import Series
from agelife.translation import _

# Ovens are set whole kelvins apart, and hold their temperature within ±1 K (ISO 188). A longer chain is a gradient.
_OVENS_APART_K = 0.99
_WIDEST_OVEN_K = 2.0


def assemble(name: str, parts: list[Part]) -> Series:
    """Return the series of this name, with its unaged value and its direction."""
    context, block = series_context(name, parts), parts[0].block
    label = (block.label or context.options.derive or "value").replace("{series}", parts[0].group)
    readings = joined_readings(context, parts)
    if readings.sound_at_d is not None:
        return _in_order(name, label, readings)
    if readings.step_label is not None:
        readings = restart_steps(context, readings, block.step != "temperature", _step_heading(block))
    readings = with_befores(readings.select(~np.isnan(readings.value)))
    readings = replace(readings, specimen=number_specimens(readings))
    if readings.specimen is not None:
        context.note(
            _("An oven's readings in one row or column, or under one label, may be of one specimen measured again.")
        )
    implied = float(block.starts_at) if block.starts_at else None
    if block.label == "{series}":
        implied = implied_start(label, readings.value.max(), has_percent_cells=False)
    started = own_starts(context, readings)
    in_table_units = None
    if started.if_pooled:
        pooled = replace(_in_order(name, label, readings), findings=(started.if_pooled,))
        in_table_units = with_baseline(replace(context, ledger=Ledger()), pooled, implied, None)
    if started.unaged:
        label, implied = f"{label}, as a share of its start", None
    series = replace(_in_order(name, label, started.readings), findings=started.findings, in_table_units=in_table_units)
    return with_baseline(context, series, implied, started.unaged)


def _step_heading(block: Block) -> str:
    """Return the heading that a block states above its column of steps, or an empty text."""
    if not is_range(block.step or ""):
        return ""
    column = parse_areas(block.step or "")[0].left
    return next((text for cell, text in (block.headings or {}).items() if parse_areas(cell)[0].left == column), "")


def series_context(name: str, parts: list[Part]) -> Context:
    """Return the first part's context, with what the series' blocks state of its start as options."""
    context = parts[0].context
    stated = {float(part.block.unaged) for part in parts if part.block.unaged and not is_range(part.block.unaged)}
    if len(stated) > 1:
        message = _("the blocks of series {name} state different unaged values. State one, or name the series apart.")
        raise context.grid.error(message.format(name=quoted(name)))
    starts = next((part.block.starts for part in parts if part.block.starts), None)
    options = context.options
    if starts:
        options = replace(options, unaged="pooled" if starts == "pooled" else "own")
    elif stated and options.unaged_value is None and options.unaged != "own":
        options = replace(options, unaged=stated.pop())
    return replace(context, options=replace(options, specimen="stated" if starts == "specimens" else None))


def joined_readings(context: Context, parts: list[Part]) -> Readings:
    """Return the entries of all parts, with one numbering of their specimens and one temperature for each oven."""
    each = [part.readings for part in parts]
    kinds = {(own.sound_at_d is None, own.step_label is None) for own in each if own.is_aged.any()}
    if len(kinds) > 1:
        message = _("failure times, steps and plain readings cannot be joined in one series. Give --pool apart.")
        raise context.grid.error(message)
    if any(own.specimen is not None for own in each):
        each = _with_shared_specimens(parts)
    unaged = _unaged_cells(parts)
    readings = Readings.joined(each + unaged)
    temperature_c = _joined_ovens_c(context, readings)
    return replace(readings, temperature_c=temperature_c)


def _with_shared_specimens(parts: list[Part]) -> list[Readings]:
    """Return each part's entries with the specimens' names numbered in one list, in which 2 comes before 10."""
    # A name means the same specimen in another block only if that block has other pulls.
    is_shared = True
    if len(parts) > 1:
        aged = [part.readings.select(part.readings.is_aged) for part in parts]
        pulls = [set(zip(own.temperature_c, own.time_d, strict=True)) for own in aged]
        is_shared = len(set().union(*pulls)) == sum(map(len, pulls))
    keys = [
        [(len(name), name, 0 if is_shared or not name else i) for name in part.specimen_names]
        for i, part in enumerate(parts)
    ]
    number_of = {key: number for number, key in enumerate(sorted({key for own in keys for key in own}))}
    numbered = []
    for part, own_keys in zip(parts, keys, strict=True):
        numbers = np.array([number_of[key] for key in own_keys])
        specimen = None if part.readings.specimen is None else numbers[part.readings.specimen]
        numbered.append(replace(part.readings, specimen=specimen))
    return numbered


def _unaged_cells(parts: list[Part]) -> list[Readings]:
    """Return the readings that the blocks' ``unaged`` name. A cell, or a value copied into all cells, counts once."""
    seen: set[tuple[object, int, int]] = set()
    found = []
    for part in parts:
        if part.unaged is not None:
            cells = [(part.context.sheet, *cell) for cell in zip(part.unaged.row, part.unaged.column, strict=True)]
            found.append(part.unaged.select(np.array([cell not in seen for cell in cells])))
            seen.update(cells)
    if not found:
        return []
    unaged = Readings.joined(found)
    return [unaged if np.ptp(unaged.value) else unaged.select(np.array([0]))]


def _joined_ovens_c(context: Context, readings: Readings) -> Floats:
    """Return the temperatures with those that differ by a fraction of a kelvin replaced by their oven's median.

    An unaged reading keeps an oven only if its label is that of one. "23 °C" is none.
    """
    aged, written_c = readings.time_d > 0, readings.temperature_c
    levels = np.unique(written_c[aged & ~np.isnan(written_c)])
    temperature_c = np.where(aged | np.isin(written_c, levels), written_c, np.nan)
    is_apart = np.diff(levels) > _OVENS_APART_K
    if not len(levels) or (is_apart.all() and np.isnan(written_c[np.isnan(temperature_c)]).all()):
        return temperature_c
    for near in np.split(levels, np.flatnonzero(is_apart) + 1):
        if near[-1] - near[0] <= _WIDEST_OVEN_K:
            members = aged & (written_c >= near[0]) & (written_c <= near[-1])
            oven_c = np.round(np.median(written_c[members]), 9)
            temperature_c[members | (~aged & np.isnan(temperature_c) & (np.abs(written_c - oven_c) < 1))] = oven_c
            temperature_c[~aged & np.isin(written_c, near)] = oven_c
            if len(near) > 1:
                message = _("Temperatures from {least:g} to {greatest:g} °C are one oven, at {oven_c:g} °C.")
                context.note(message.format(least=near[0], greatest=near[-1], oven_c=oven_c), "one oven")
    return temperature_c


def _in_order(name: str, label: str, readings: Readings) -> Series:
    """Return a series in the fixed order. Its direction is still to be found, unless it holds failure times."""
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

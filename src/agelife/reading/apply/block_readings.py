"""Read one block. Every table is read in this way, whether its layout was detected or stated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.reading.apply import conditions, labels, values
from agelife.reading.apply.failures import failure_readings, units_of
from agelife.reading.apply.places import Places, rows_with
from agelife.reading.cells import Cells
from agelife.reading.layout.block import Block
from agelife.reading.layout.expression import names_in, parse_expression
from agelife.reading.layout.ranges import is_range, parse_areas
from agelife.reading.ledger import Context, Ledger
from agelife.reading.options import ReadOptions
from agelife.reading.readings import Part, Readings
from agelife.reading.sheet import DATE, UNAGED, Sheet
from agelife.translation import _


def read_block(sheet: Sheet, block: Block, options: ReadOptions, ledger: Ledger) -> list[Part]:
    """Return what a block has of each series. The table's ``options`` stand in for keys that the block leaves out."""
    unaged_labels = tuple(filter(None, (*block.unaged_labels, options.unaged_label)))
    context = Context(sheet, replace(options, **block.shared_options()), ledger, unaged_labels)
    ovens_and_times = (block.temperature, block.time)
    places = Places(
        context, block.main_range, ovens_and_times, block.leave_out, block.headings or {}, block.last_passed
    )
    if block.failure_times:
        readings = failure_readings(places, block, _oven_cells(places, block))
    else:
        readings = _aging_readings(places, block)
    names, group = labels.series_groups(places, block, ~np.isnan(readings.value))
    specimen_names: tuple[str, ...] = ("",)
    if block.specimen:
        specimen_names, specimen = labels.specimen_labels(places, block, readings)
        readings = replace(readings, specimen=specimen)
    if block.step and block.step != "temperature":
        readings = replace(readings, step_label=labels.step_labels(places, block.step, readings))
    unaged = _unaged_readings(places, block)
    parts = []
    for name, own in _split(names, group, readings):
        if block.failure_times:
            own = units_of(context, own)
        if block.step == "temperature":
            own = replace(own, step_label=labels.steps_by_temperature(context, own))
        parts.append(Part(block, context, name, own, specimen_names, _beside(unaged, own, len(names) > 1)))
    return parts


def _split(names: list[str], group: Ints, readings: Readings) -> Iterator[tuple[str, Readings]]:
    """Yield the name and the entries of each group that has a reading."""
    order = np.argsort(group, kind="stable")
    for name, members in zip(names, np.split(order, np.cumsum(np.bincount(group))[:-1]), strict=True):
        if not np.isnan(readings.value[members]).all():
            yield name, readings.select(members) if len(names) > 1 else readings


def _label_cells(places: Places, block: Block, role: str, text: str) -> Cells:
    """Return each reading's label of "temperature" or "time", without the words around its number and unit."""
    is_heading = is_range(text) and all(area.top == area.bottom for area in parse_areas(text))
    cells = places.labels(text)
    if is_range(text):
        cells.mark("oven" if role == "temperature" else "time")
    else:
        # A stated quantity has its unit, which no option overrules.
        options = replace(cells.context.options, temperature_unit=None, time_unit=None, decimal=None)
        cells = replace(cells, context=replace(cells.context, options=options))
    return conditions.amount_cells(cells, role, among_words=is_heading or block.temperature == block.time)


def _oven_cells(places: Places, block: Block) -> Cells:
    """Return each reading's label of temperature. It is a dash in a block that has none."""
    return _label_cells(places, block, "temperature", block.temperature or places.context.options.oven or "-")


def _aging_readings(places: Places, block: Block) -> Readings:
    """Return an entry for each number of the block, and for each gap among them."""
    item = _one_entry_per_item(places, block)
    cells = places.main
    _leave_out_struck_labels(places, block)
    value, side = _values(places, block, places.main, item)
    is_read = ~np.isnan(value)
    ovens = _oven_cells(places, block)
    time_d = _times_d(places, block, ovens, is_read)
    is_aged = is_read & (time_d > 0)
    needs_oven = (time_d != 0) & (is_read | (ovens.kinds != UNAGED))
    temperature_c = conditions.temperatures_c(ovens, needs_oven, block.temperature_unit)
    if not (block.temperature or places.context.options.oven):
        cells.refuse(is_aged, _("{cell} is an aged reading, but its block has no temperature. Add that key."))
    ovens.refuse(is_aged & np.isnan(temperature_c), _("{cell} is no temperature, but has an aged reading. Fill it in."))
    if block.temperature and is_range(block.temperature):
        # An unaged reading with no label belongs to the oven above it only where the labels are typed once.
        is_own = places.labels(block.temperature, fill=False).codes > 0
        temperature_c[(time_d == 0) & ~is_own & is_own[is_aged].all()] = np.nan
    cells.mark("reading", is_aged)
    cells.mark("unaged", is_read & ~is_aged)
    before = None
    if block.before:
        befores = places.labels(block.before, fill=False)
        befores = befores.emptied(places.is_struck(befores))
        before = values.read_values(befores)[0]
        befores.mark("unaged", ~np.isnan(before))
    return Readings(temperature_c, time_d, value, cells.rows, cells.columns, item, side, np.zeros_like(side), before)


def _one_entry_per_item(places: Places, block: Block) -> Ints:
    """Repeat each cell once for each number in it. Return the item of each entry, or 0 if no cell is a list."""
    cells = places.main
    with_text = np.unique(cells.columns[cells.is_text])
    length = max((values.list_length(cells.take(cells.columns == column)) for column in with_text), default=1)
    if length == 1:
        return np.zeros(len(cells), np.int64)
    places.context.note(_("Cells that hold several numbers are taken as replicates."))
    items = [int(item) for item in block.items] or list(range(1, length + 1))
    places.main = cells.take(np.repeat(np.arange(len(cells)), len(items)))
    return np.tile(items, len(cells))


def _leave_out_struck_labels(places: Places, block: Block) -> None:
    """Empty the readings of a struck-out oven or time. One struck out with its own readings holds for the others."""
    if not places.context.grid.struck:
        return
    for text in filter(is_range, filter(None, (block.temperature, block.time))):
        cells, label = places.main, places.labels(text)
        is_own = places.labels(text, fill=False).codes > 0
        place = label.rows + 1j * label.columns
        is_struck = places.is_struck(label) & np.isin(place, place[is_own & (cells.codes > 0)])
        cells.skip(is_struck & (cells.codes > 0), _("{cell} has a label that is struck out"))
        places.main = cells.emptied(is_struck)


def _values(places: Places, block: Block, cells: Cells, item: Ints) -> tuple[Floats, Ints]:
    """Return the value and the side of each entry: what its cell holds, or what the formula makes of the operands."""

    def read(own: Cells) -> tuple[Floats, Ints]:
        """Read one range of numbers."""
        codes = own.codes.copy()
        for each in np.unique(item[item > 0]).tolist():
            codes[item == each] = values.list_item(own.take(item == each), each).codes
        return values.read_values(replace(own, codes=codes) if item.any() else own)

    formula = places.context.options.derive
    if not formula:
        return read(cells)
    operands = {}
    for name in names_in(parse_expression(formula)):
        own = cells
        if name in (block.operands or {}):
            own = places.other_readings((block.operands or {})[name])
            own.mark("reading")
            if len(own) != len(cells):
                message = _("the operand {name!r} must have a cell for each of the block's readings, in order.")
                raise places.context.grid.error(message.format(name=name))
        operands[name] = read(own)
    if sum(name not in (block.operands or {}) for name in operands) > 1:
        raise places.context.grid.error(_("derive has several names. Give the range of each under operands."))
    return values.derived_values(formula, operands, cells)


def _times_d(places: Places, block: Block, ovens: Cells, is_read: Bools) -> Floats:
    """Return the time of each entry. A row that says "unaged" and gives no time is at time 0."""
    text, context = block.time or "", places.context
    if is_range(text):
        own_times = places.labels(text, fill=False)
        own_ovens = ovens.emptied(places.labels(block.temperature or "-", fill=False).codes == 0)
        has_label = rows_with(context.sheet, context.unaged_labels)[places.main.rows]
        is_unaged = own_times.is_blank & (has_label | (own_ovens.kinds == UNAGED))
        places.treat_as_zero(own_times.take(is_unaged))
        conditions.refuse_words(own_ovens, is_read & own_ovens.is_text & own_times.is_blank & ~is_unaged, "temperature")
    cells = _label_cells(places, block, "time", text)
    start = block.start
    if not start and (cells.kinds == DATE).any():
        start = context.options.start
    if start:
        starts = places.labels(start)
        starts.mark("time", np.full(len(starts), is_range(start)))
        time_d = conditions.days_between(starts, cells)
    else:
        time_d = conditions.times_d(cells, block.time_unit)
    cells.refuse(is_read & np.isnan(time_d), _("{cell} is no time, but has a reading. For an unaged row write 0."))
    return time_d


def _unaged_readings(places: Places, block: Block) -> Readings | None:
    """Return an entry at time 0, with no oven, for each cell that the block's ``unaged`` names."""
    if not (block.unaged and is_range(block.unaged)):
        return None
    cells = places.other_readings(block.unaged)
    zeros = np.zeros(len(cells), np.int64)
    value, side = _values(places, replace(block, operands=None), cells, zeros)
    if np.isnan(value).all():
        message = _("{range} holds no unaged value. If the table has moved, correct the block's ranges.")
        raise places.context.grid.error(message.format(range=block.unaged))
    cells.mark("unaged", ~np.isnan(value))
    no_oven, time_d = np.full(len(cells), np.nan), np.zeros(len(cells))
    return Readings(no_oven, time_d, value, cells.rows, cells.columns, zeros, side, zeros)


def _beside(unaged: Readings | None, own: Readings, is_one_of_several: bool) -> Readings | None:
    """Return the unaged readings of one series of a block: those in its own rows or columns, or else all.

    A series whose own cells are empty has none, and does not get those of the others.
    """
    if unaged is None:
        return None
    is_chosen = ~np.isnan(unaged.value)
    for theirs, its in ((unaged.row, own.row), (unaged.column, own.column)):
        if is_one_of_several and np.ptp(theirs) > 0 and np.isin(theirs, its).any():
            is_chosen &= np.isin(theirs, its)
            break
    return unaged.select(is_chosen) if is_chosen.any() else None

"""Write down the roles of a table's columns as blocks of cell ranges."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from agelife.files.headings import UNIT_OF
from agelife.files.numbers import parse_number, split_quantity
from agelife.reading.apply.conditions import amount_in
from agelife.reading.apply.places import table_end
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.layouts import Layout
from agelife.reading.layout.block import SHARED_KEYS, Block
from agelife.reading.layout.ranges import Area, runs, write_cells
from agelife.reading.sheet import UNAGED
from agelife.translation import _


class Writer:
    """Writes the ranges of one block, whose readings are in the ``values`` columns, with these ``labels`` beside them.

    The ranges are left open where that reads the same rows, so that they take in rows that are added later.
    """

    def __init__(self, table: Table, values: Sequence[Column], labels: Sequence[Column | None]) -> None:
        """Decide whether the ranges are open."""
        self.table, self.values = table, values
        self.view = table.region.view
        self._used: set[int] = set()
        self._headings: dict[str, str] = {}
        self.is_open = False
        if not self.view.is_turned:
            body, numbers = table.region.body, self.view.sheet.row_numbers[self.view.rows]
            is_read = np.logical_or.reduce([column.cells.codes > 0 for column in values])
            last_read = numbers[body[is_read]].max(initial=0)
            label_columns = [int(self.view.columns[c.index]) for c in labels if c and c.index >= 0]
            context = table.context
            ends = [table_end(context, area._replace(bottom=None), label_columns) for area in self._areas(values)]
            self.is_open = all(last_read <= end <= numbers[body[-1]] for end in ends)

    def _areas(self, columns: Sequence[Column]) -> list[Area]:
        """Return the areas that some columns fill in the sheet."""
        view, body = self.view, self.table.region.body
        first, last = int(view.rows[body[0]]), int(view.rows[body[-1]])
        places, numbers = view.columns[[column.index for column in columns]], view.sheet.row_numbers
        if view.is_turned:
            return [Area(top, first, bottom, last) for top, bottom in runs(numbers[places].tolist())]
        bottom = None if self.is_open else int(numbers[last])
        return [Area(int(numbers[first]), left, bottom, right) for left, right in runs(places.tolist())]

    def range_of(self, *columns: Column | None) -> str | None:
        """Return the range of some columns, or the quantity if a title gives it and no column does."""
        if (first := columns[0]) is None:
            return None
        if first.index < 0:
            return None if first.cells.text(0) == "-" else _decimal_point(first.cells.text(0))
        present = [column for column in columns if column]
        self._used.update(column.index for column in present)
        for row in self.table.region.header:
            if text := self.view.row(row)[first.index]:
                self._headings[self._address(row, first.index)] = str(text)
                break
        return ", ".join(map(str, self._areas(present)))

    def _address(self, row: int, column: int) -> str:
        """Return the address of a cell of the view."""
        (grid_row,), (grid_column,) = self.view.in_grid(np.array([row]), np.array([column]))
        return self.view.sheet.cell_name(grid_row, grid_column)

    def unit_of(self, column: Column | None, role: str) -> str | None:
        """Return the unit of a column's bare numbers: the option's, or else the heading's."""
        option = getattr(self.table.options, f"{role}_unit")
        headed = column.heading.unit if column and column.heading.role == role else None
        if option and headed and option != headed:
            message = _("The unit is {option}, as the option says, though the table says {headed}.")
            self.table.context.note(message.format(option=option, headed=headed))
        return str(option or headed or "") or None

    def heading_keys(self, role: str) -> dict[str, str | None] | None:
        """Return the keys that point to the row of headings which gives each value column its oven or its time.

        Return None if no row gives them plainly.
        """
        amounts = [amount_of(self.table, column, role) for column in self.values]
        for row in reversed(self.table.region.header):
            cells = self.view.row(row)
            sources = [max((i for i in range(c.index + 1) if cells[i]), default=0) for c in self.values]
            found = [split_quantity(amount_in(cells[i], role, among_words=True)) for i in sources]
            pairs = list(zip(found, amounts, strict=True))
            units = {amount[1] for own, amount in pairs if own and not own[1] and amount[0] not in ("0", "")}
            if len(units) < 2 and all(_gives(own, amount, role) for own, amount in pairs):
                first, last = self._address(row, min(sources)), self._address(row, max(c.index for c in self.values))
                return {
                    role: first if first == last else f"{first}:{last}",
                    f"{role}_unit": next(iter(units), "") or None,
                }
        return None

    def block(self, **keys: Any) -> Block:
        """Return the block with these keys, which also says what is left out of its ranges, and repeats the options."""
        options, region, view = self.table.options, self.table.region, self.view
        used = np.array(sorted(self._used))
        dropped = np.ones((int(region.body[-1] - region.body[0]) + 1, len(used)), bool)
        dropped[region.body - region.body[0]] = self.table.dropped[:, used]
        rows = np.arange(region.body[0], region.body[-1] + 1)
        # A row whose word marks only dropped rows is skipped by that word, which also holds for rows added later.
        skip = []
        value_columns = np.searchsorted(used, [column.index for column in self.values])
        for word in sorted(self.table.dropped_words | set(options.skip)) if not view.is_turned else ():
            has_word = (view.codes[rows] == view.sheet.codes_of([word])[0]).any(axis=1)
            if has_word.any() and dropped[has_word][:, value_columns].all():
                skip.append(word)
                is_label = view.codes[np.ix_(rows, used)] == view.sheet.codes_of([word])[0]
                dropped[has_word[:, None] & (is_label | np.isin(range(len(used)), value_columns))] = False
        down, across = np.nonzero(dropped & (view.codes[np.ix_(rows, used)] > 0))
        grid_rows, grid_columns = view.in_grid(rows[down], used[across])
        is_kept = ~view.sheet.is_comment_row[grid_rows]
        left_out = zip(view.sheet.row_numbers[grid_rows[is_kept]].tolist(), grid_columns[is_kept].tolist(), strict=True)
        shared: dict[str, Any] = {name: getattr(options, name) for name in SHARED_KEYS} | {"skip": tuple(skip)}
        sheet = view.sheet.grid.source.sheet or None
        return Block(
            **shared | keys, sheet=sheet, leave_out=write_cells(left_out) or None, headings=self._headings or None
        )


def _decimal_point(amount: str) -> str:
    """Return an amount from a heading or a title with a decimal point, and without separators of thousands."""
    digits, _space, unit = amount.partition(" ")
    number = (
        parse_number(digits) if "," not in digits or parse_number(digits) is not None else parse_number(digits, ",")
    )
    return amount if number is None else f"{number:.15g} {unit}".strip()


def amount_of(table: Table, column: Column, role: str) -> tuple[str, str]:
    """Return the digits and the unit of the oven or the time in a column's heading. Either may be empty."""
    digits, _space, unit = (column.heading.oven if role == "temperature" else column.heading.age).partition(" ")
    return digits, getattr(table.options, f"{role}_unit") or unit


def _gives(found: tuple[str, str] | None, amount: tuple[str, str], role: str) -> bool:
    """Return whether the digits and the unit ``found`` in a cell are the amount that its column was taken to have."""
    if found is None:
        return not amount[0]  # an unaged column needs no oven
    return found[0] == amount[0] and (not found[1] or found[0] == "0" or UNIT_OF[role](found[1]) == amount[1])


def aging_blocks(table: Table, layout: Layout, properties: dict[str, list[Column]]) -> list[Block]:
    """Return the blocks of one property, or of the several from which one is derived.

    One block serves, unless the columns differ in their times or their values before aging, or no row of headings
    plainly gives their ovens and times.
    """
    values = next(iter(properties.values()))
    places = [[(column.heading.oven, column.heading.age) for column in columns] for columns in properties.values()]
    if len(set(map(len, places))) > 1 or (layout.kind != "long" and any(each != places[0] for each in places)):
        raise table.question(_("the properties in --derive need the same ovens, times and replicates, in order."))
    groups: dict[object, list[int]] = {}
    for i, column in enumerate(values):
        groups.setdefault((layout.times.get(column), layout.befores.get(column), bool(column.item)), []).append(i)
    blocks = []
    for group in groups.values():
        if whole := _aging_block(table, layout, properties, group):
            blocks.append(whole)
            continue
        for place in dict.fromkeys(places[0][i] for i in group):
            blocks += filter(
                None, [_aging_block(table, layout, properties, [i for i in group if places[0][i] == place])]
            )
    return blocks


def _aging_block(table: Table, layout: Layout, properties: dict[str, list[Column]], chosen: list[int]) -> Block | None:
    """Return one block for the value columns at the ``chosen`` places, or None if no row gives their labels."""
    values, *others = ([columns[i] for i in chosen] for columns in properties.values())
    time, options = layout.times.get(values[0]), table.options
    writer = Writer(table, values, (layout.temperature, time))
    keys: dict[str, Any] = {"readings": writer.range_of(*values)}
    for role, column in (("temperature", layout.temperature), ("time", time)):
        is_headed = not column if role == "time" else layout.kind in ("ovens", "conditions", "matrix")
        amounts = {amount_of(table, (time or each) if layout.kind == "matrix" else each, role) for each in values}
        if not is_headed:
            keys |= {role: writer.range_of(column) or (None if column else options.oven)}
            keys[f"{role}_unit"] = writer.unit_of(column, role) if column and column.index >= 0 else None
        elif layout.kind != "matrix" and (pointed := writer.heading_keys(role)):
            keys |= pointed
        elif len(amounts) == 1:
            keys[role] = _decimal_point(" ".join(*amounts)) if next(iter(amounts))[0] else None
        else:
            return None
    if time and time.holds_dates:
        keys["start"] = writer.range_of(layout.start) or options.start
    if others:
        keys["operands"] = {
            name: writer.range_of(*each) for name, each in zip(list(properties)[1:], others, strict=True)
        }
    items = sorted({column.item for column in values})
    if len(items) < len({column.item for column in table.columns if column.index == values[0].index}):
        keys["items"] = tuple(map(str, items))
    keys["before"] = writer.range_of(layout.befores.get(values[0]))
    keys["series"] = tuple(writer.range_of(column) or "" for column in layout.named.by)
    keys["step"] = writer.range_of(layout.step) or ("temperature" if options.layout == "steps" else None)
    words = [text for c in (*layout.unused, *layout.named.ignored) for text in c.cells.texts(c.cells.kinds == UNAGED)]
    keys["unaged_labels"] = tuple(dict.fromkeys(map(str, (*table.context.unaged_labels, *words))))
    return writer.block(**keys)


def with_column(table: Table, block: Block, key: str, column: Column) -> Block:
    """Return a block in which one more key names a column, with a range that is open if its own are."""
    writer = Writer(table, [column], ())
    writer.is_open = block.main_range[-1].isalpha()
    changes: dict[str, Any] = {key: writer.range_of(column)}
    return replace(block, **changes)

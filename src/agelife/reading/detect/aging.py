"""Propose the blocks of an aging table, and check them against a trial reading."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from agelife.files.grid import quoted
from agelife.files.headings import words_in
from agelife.reading.apply.failures import is_word
from agelife.reading.detect import pooling, replicates
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.drafts import Draft
from agelife.reading.detect.layouts import Layout, label_of
from agelife.reading.detect.pieces import Piece
from agelife.reading.detect.summary_rows import drop_computed_rows
from agelife.reading.detect.writing import aging_blocks, with_column
from agelife.reading.layout.expression import evaluate, parse_expression
from agelife.reading.readings import Readings
from agelife.reading.series.baseline import implied_start
from agelife.reading.series.specimens import extremes_by_group, number_specimens
from agelife.reading.series.steps import follow_on
from agelife.reading.sheet import UNAGED
from agelife.translation import _
from agelife.vocabulary import COUNTERS


def aging_drafts(table: Table, piece: Piece, layout: Layout, is_one_of_many: bool) -> Iterator[Draft]:
    """Yield an unchecked draft for each property of a table, which may be one of many in its test."""
    options = table.options
    _check_not_failure_counts(table, layout.values)
    _drop_struck(table, layout)
    drop_computed_rows(table, layout)
    for column in layout.values if layout.kind in ("ovens", "matrix") else ():
        _drop_padding(table, layout, column)
    is_several = not options.derive and (bool(options.properties) or len(layout.properties) > 1)
    for key in list(layout.properties)[: 1 if options.derive else None]:
        chosen = layout.properties if options.derive else {key: layout.properties[key]}
        draft = Draft(table, piece, aging_blocks(table, layout, chosen), key, key if is_several else "")
        label = label_of(table, piece, layout, key, is_one_of_many)
        implied = _implied(table, chosen, label)
        starts = "specimens" if options.unaged == "own" and options.specimen else options.unaged
        draft.update(
            label=label,
            starts=starts if starts in ("own", "specimens", "pooled") else None,
            starts_at=None if implied is None else f"{implied:.15g}",
            unaged=None if options.unaged_value is None else f"{options.unaged_value:.15g}",
        )
        yield draft


def _check_not_failure_counts(table: Table, values: list[Column]) -> None:
    """Refuse to take the number of units that failed for a property."""
    for column in values:
        if is_word(column.name, "number failed") and all(map(str.isdigit, column.cells.texts(~column.cells.is_blank))):
            message = _(
                "{column} counts failures, and is no property. If that many units failed at each time, give --count "
                "{column}, and write the survivors in rows with times like >5000."
            )
            raise table.question(message.format(column=quoted(column.name)))


def _drop_struck(table: Table, layout: Layout) -> None:
    """Keep struck-out readings out of the search for computed rows, and drop those under a struck-out heading."""
    struck, view = table.context.grid.struck, table.region.view
    for column in layout.values if struck else ():
        cells = column.cells
        (row,), (place,) = view.in_grid(np.array(table.region.header[-1:]), np.array([column.index]))
        if (row, place) in struck:
            cells.skip(cells.codes > 0, _("{cell} is struck out"))
            table.dropped[:, column.index] = True
        is_struck = np.array([cell in struck for cell in zip(cells.rows.tolist(), cells.columns.tolist(), strict=True)])
        column.cells = cells.emptied(is_struck | table.dropped[:, column.index])


def _drop_padding(table: Table, layout: Layout, column: Column) -> None:
    """Drop the zeros that fill up an oven's own columns of times and values, and ask about others that end a column."""
    cells, clock = column.cells, layout.times[column]
    time = clock.cells.numbers
    if layout.kind == "matrix":
        is_padding = (time == 0) & (cells.numbers == 0) & np.logical_or.accumulate(time > 0)
        cells.skip(is_padding, _("{cell} is padding"))
        table.dropped[is_padding, column.index] = True
        column.cells = cells = cells.emptied(is_padding)
        if clock.heading.role != "time":
            goes_back = np.append(False, np.diff(time) < 0) & (time > 0)
            clock.cells.refuse(goes_back, _("{cell} is not the next time. If it is a time, head its column 'Time'."))
    values = np.where((time == 0) | (clock.cells.kinds == UNAGED), np.nan, cells.numbers)
    read = np.flatnonzero(np.abs(values) > 0)
    if table.options.zeros is None and len(read) and abs(values[read[-1]]) > 0.1 * np.abs(values[read]).max():
        message = _("{cell} may be padding rather than a reading. Give --zeros missing or --zeros readings.")
        cells.refuse((values == 0) & (np.arange(len(values)) > read[-1]), message, {"zeros": "missing"})


def _implied(table: Table, properties: dict[str, list[Column]], label: str) -> float | None:
    """Return the unaged value that the headings imply. A derived property starts where its parts do."""
    starts = {}
    for name, columns in properties.items():
        heading = columns[0].name if table.options.properties else label
        if table.options.derive:
            heading = columns[0].heading.without_oven or name
        largest = max(np.nanmax(column.cells.numbers, initial=0) for column in columns)
        start = implied_start(heading, largest, any("%" in column.cells.units for column in columns))
        if start is None:
            return None
        starts[name] = start
    try:
        return evaluate(parse_expression(table.options.derive), starts) if table.options.derive else start
    except ZeroDivisionError:
        return None


def check_draft(draft: Draft, layout: Layout) -> None:
    """Read a draft on trial. Stop at what the readings show to be doubtful, and add what they show of the layout."""
    table = draft.table
    _check_labels(table, layout)
    for columns in layout.properties.values():
        replicates.check_sizes(table, layout, columns)
    draft.read()
    if not draft.parts:
        return
    series = draft.series()
    pooling.check_pooling(table, layout.unused, layout.named.by, series)
    if layout.temperature and not table.options.layout:
        pooling.check_not_weather(table, layout.temperature, series[0])
    if draft.blocks[0].step and not table.options.step_time:
        draft.update(step_time="continues" if _time_continues(layout, series) else "restarts")
    naming = layout.named.columns.get("specimen") or _specimen_column(table, layout, series)
    if naming:
        draft.blocks = [with_column(table, block, "specimen", naming) for block in draft.blocks]
    elif lines := _specimen_lines(table, layout, series):
        draft.update(specimen=lines)
    for own in series:
        draft.findings += replicates.check_replicates(table, layout, own, naming)


def _check_labels(table: Table, layout: Layout) -> None:
    """Refuse empty labels that look like slips, and not like labels that are typed once."""
    is_read = np.logical_or.reduce([~column.cells.is_blank for column in layout.values])
    time, oven = next(iter(layout.times.values()), None), layout.temperature
    says_unaged = np.logical_or.reduce([column.cells.kinds == UNAGED for column in table.columns])
    is_aged = is_read
    if layout.kind == "matrix":
        for column, clock in layout.times.items():
            pooling.check_typed_once(clock, ~column.cells.is_blank & ~says_unaged)
    elif time:
        is_zero = (time.cells.numbers == 0) | (time.cells.kinds == UNAGED) | (says_unaged & time.cells.is_blank)
        has_word = oven.cells.is_text if oven else False
        pooling.check_typed_once(time, is_read & ~is_zero & ~(has_word & time.cells.is_blank))
        above = np.maximum.accumulate(np.where(is_zero | (time.cells.codes > 0), np.arange(len(is_read)), 0))
        is_aged = is_read & ~is_zero[above] & ~(has_word & time.cells.is_blank)
        if oven:
            has_moved = (oven.cells.codes > 0) & (
                oven.cells.codes != oven.cells.codes[oven.cells.nearest_filled()][above]
            )
            time.cells.refuse(
                is_read & has_moved & ~has_word, _("{cell} is empty, but its row has a reading. Fill it in.")
            )
    else:
        is_aged = np.logical_or.reduce(
            [~c.cells.is_blank & (not c.heading.age.startswith("0 ")) for c in layout.values]
        )
    for column in filter(None, (oven, layout.start, layout.step)):
        pooling.check_typed_once(column, is_aged)
    for column in layout.named.by:
        if len(column.cells.texts(most=2)) > 1:
            pooling.check_typed_once(column, is_read)
    if oven and time and not (layout.named.by or layout.step or layout.unused or time.cells.units.keys() - {""}):
        # With nothing else to begin a new run, time that starts again means that a label is missing or misplaced.
        moves = np.where(
            is_aged & (oven.cells.codes == 0),
            np.diff(time.cells.numbers[time.cells.nearest_filled()], prepend=np.nan),
            0,
        )
        # A label on a row of its own begins the run of the row beneath it.
        moves[1:][(oven.cells.codes > 0)[:-1] & ~is_read[:-1]] = 0
        if (moves > 0).sum() > (moves < 0).sum():
            oven.cells.refuse(
                moves < 0, _("{cell} is empty where the times start again. Fill in the oven's temperature.")
            )


def _time_continues(layout: Layout, series: list[Readings]) -> bool:
    """Return whether the time of a step-stress test runs on across its steps, and its heading does not deny that."""
    if {"step", "stage"} & {word for column in layout.times.values() for word in words_in(column.name)}:
        return False
    verdicts = []
    for own in (each.select(each.is_aged) for each in series):
        steps, step = np.unique(np.asarray(own.step_label), return_inverse=True)
        if len(steps) > 1:
            verdicts.append(follow_on(*extremes_by_group(own.time_d, step, len(steps))))
    return bool(verdicts) and all(verdicts)


def _specimen_lines(table: Table, layout: Layout, series: list[Readings]) -> str | None:
    """Return "columns" or "rows" if each replicate has one of the sheet's to itself at all times."""
    places = [[(column.heading.oven, column.heading.age) for column in own] for own in layout.properties.values()]
    has_replicates = any(len(set(own)) < len(own) for own in places)
    is_across = layout.kind in ("times", "conditions")
    for own in (each.select(each.is_aged) for each in series) if is_across else ():
        has_replicates |= len(np.unique(own.temperature_c + 1j * pooling.body_rows(table, own))) > len(
            set(own.temperature_c)
        )
    if not has_replicates:
        return None
    return "columns" if is_across == table.region.view.is_turned else "rows"


def _specimen_column(table: Table, layout: Layout, series: list[Readings]) -> Column | None:
    """Return the column that names specimens which may have been measured again, if there is one."""

    def only_counts(column: Column) -> bool:
        """Return whether a heading may as well count rows or ovens."""
        return set(words_in(column.name)) <= COUNTERS

    for column in sorted((c for c in layout.unused if c.heading.role == "specimen"), key=only_counts):
        verdicts = []
        for own in (each.select(~np.isnan(each.value)) for each in series):
            rows = pooling.body_rows(table, own)
            label = np.where(column.cells.is_blank, 0, column.cells.codes)[rows]
            is_named = (label > 0) & own.is_aged
            pull = own.select(is_named).pulls
            row_count = len(np.unique(pull + 1j * rows[is_named]))
            # No label may stand twice in one pull, and the labels must be no mere count or name of the material.
            is_unique = row_count > 0 and len(np.unique(pull + 1j * label[is_named])) >= row_count
            is_telling = not only_counts(column) and (column.is_numeric or len(set(label[is_named])) > 1)
            is_followed = (
                not _specimen_lines(table, layout, [own]) or number_specimens(replace(own, specimen=label)) is not None
            )
            verdicts.append(is_unique and (row_count > pull.max() + 1 or is_telling) and is_followed)
        if all(verdicts):
            return column
    return None


def property_labels(draft: Draft, layout: Layout) -> None:
    """Where the rows name the properties, each series is labelled by its own name, and not by a title."""
    if not draft.heading and layout.kind == "conditions" and all(re.search(r"[(\[%]", p.group) for p in draft.parts):
        draft.update(label="{series}", starts_at=None)

"""Read an aging table into series."""

import re
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.grid import listed
from agelife.files.sources import load_grid
from agelife.reading.baseline import describe_baselines, implied_unaged, with_baseline
from agelife.reading.cells import Table
from agelife.reading.data import Account, AgingData
from agelife.reading.expression import evaluate, parse_expression
from agelife.reading.grouping import check_pooling, group_rows
from agelife.reading.layouts import Layout, find_layout
from agelife.reading.options import ReadOptions
from agelife.reading.outline import find_outline, table_header
from agelife.reading.readings import Readings, gather_readings
from agelife.reading.steps import check_not_stepped, restart_steps, step_labels, steps_in_row_order
from agelife.series import Series

if TYPE_CHECKING:
    from pandas import DataFrame


def read_table(source: "str | Path | DataFrame | list[Path]", **options: Any) -> AgingData:
    """Read a CSV or text file, a workbook, or a DataFrame. The keywords are the fields of ``ReadOptions``.

    What is ambiguous or wrong raises ``InputError``. ``account`` on the result says how the table was read.
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options:
        if name not in known:
            raise InputError(f"read_table has no option {name!r}. {suggest(name, known)}")
    chosen = ReadOptions(**options)
    if isinstance(source, list):
        (source,) = source
    grid = load_grid(source, chosen, lambda top: table_header(top, chosen))
    outline = find_outline(grid, chosen)
    account = Account([f"Read {grid.source.name} as {grid.source.description}."], list(outline.skipped))
    table = Table(grid, outline, chosen, account)
    layout = find_layout(table)
    series = sorted(_all_series(table, layout), key=lambda each: each.name)
    if not any(each.aged.any() for each in series):
        raise grid.error("there is no reading at a time above 0. Check --time and --value.")
    _describe(table, layout, series)
    account.skipped.sort(key=lambda skip: int(re.findall(r"\d+|$", skip.place)[0] or 0))
    return AgingData({each.name: each for each in series}, account)


def _all_series(table: Table, layout: Layout) -> Iterator[Series]:
    properties = gather_readings(table, layout)
    read, aged = np.zeros((2, len(table.outline.body)), bool)
    for readings in properties.values():
        read[readings.row[~np.isnan(readings.value)]] = True
        aged[readings.row[~np.isnan(readings.value) & (readings.time_d > 0)]] = True
    names, group = group_rows(table, layout, read)
    limits.check_limit(table.grid.source.name, len(names) * len(properties), limits.MAX_SERIES, "series")
    steps = step_labels(layout.step, aged) if layout.step else None
    for key, readings in properties.items():
        check_pooling(layout, readings, group)
        several = bool(table.options.properties) and not table.options.derive
        label = key if several else layout.label
        implied = _implied(table, layout, key, label)
        for name, part in _split(names, group, readings):
            name = "/".join(filter(None, (name, key if several else ""))) or "all"
            series = _series(table, layout, name, label, part, steps)
            yield with_baseline(table, series, implied)


def _implied(table: Table, layout: Layout, key: str, label: str) -> float | None:
    """The unaged value that the headings imply. A derived property starts where its parts do."""
    if not table.options.derive:
        columns = layout.properties[key]
        return implied_unaged(columns[0].name if table.options.properties else label, columns)
    starts = {
        name: start
        for name, columns in layout.properties.items()
        if (start := implied_unaged(columns[0].heading.without_oven or name, columns)) is not None
    }
    try:
        return evaluate(parse_expression(table.options.derive), starts)
    except (KeyError, ZeroDivisionError):
        return None


def _split(names: list[str], group: Ints, readings: Readings) -> Iterator[tuple[str, Readings]]:
    of_reading = group[readings.row]
    order = np.argsort(of_reading, kind="stable")
    for name, members in zip(names, np.split(order, np.cumsum(np.bincount(of_reading))[:-1]), strict=True):
        if not np.isnan(readings.value[members]).all():
            yield name, readings.select(members)


def _series(table: Table, layout: Layout, name: str, label: str, readings: Readings, steps: Floats | None) -> Series:
    """One series in the canonical order, before its baseline is known."""
    step = np.zeros(len(readings.row), np.int64)
    if steps is not None or table.options.layout == "steps":
        labels = steps_in_row_order(table, readings) if steps is None else steps[readings.row]
        readings, step = restart_steps(table, layout, readings, labels)
    read = ~np.isnan(readings.value)
    readings, step = readings.select(read), step[read]
    if not step.any() and not table.options.layout:
        check_not_stepped(table, readings)
    aged = readings.time_d > 0
    temperature_c = np.where(aged, readings.temperature_c + 0.0, np.nan)
    order = np.lexsort((readings.value, readings.time_d, temperature_c, step, aged))
    arrays = temperature_c[order], readings.time_d[order], readings.value[order]
    return Series(name, *arrays, step[order], rising=False, label=label)


def _describe(table: Table, layout: Layout, series: list[Series]) -> None:
    ovens = np.unique(np.concatenate([each.ovens_c for each in series]))
    shown = ", ".join(f"{oven:g}" for oven in ovens) if len(ovens) <= 8 else f"{ovens[0]:g} to {ovens[-1]:g}"
    total, unaged = sum(len(each.value) for each in series), sum(int((~each.aged).sum()) for each in series)
    longest_d = max(each.time_d.max() for each in series)
    table.note(f"Readings: {total - unaged:,} aged at {shown} °C for up to {longest_d:.6g} d, and {unaged:,} unaged.")
    if layout.by:
        table.note(f"The rows are split by {listed(column.name for column in layout.by)} into {len(series):,} series.")
    describe_baselines(table, series)

"""Read an aging table into series."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.grid import listed, quoted
from agelife.files.sources import load_grid
from agelife.reading.baseline import describe_baselines, implied_unaged, with_baseline
from agelife.reading.cells import Column, Table
from agelife.reading.conditions import joined_ovens_c
from agelife.reading.data import Account, AgingData
from agelife.reading.expression import evaluate, parse_expression
from agelife.reading.failure_layout import check_not_failure_counts, find_failures
from agelife.reading.failures import as_end_points, read_failures
from agelife.reading.grouping import check_pooling, group_rows, split_groups
from agelife.reading.layouts import Layout, find_layout, find_named
from agelife.reading.options import ReadOptions
from agelife.reading.outline import find_outline, table_header
from agelife.reading.readings import Readings, gather_readings
from agelife.reading.specimens import find_specimens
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
    named = find_named(table)
    used = [*named.by, *named.columns.values()]
    if failures := find_failures(table, named):
        series = list(read_failures(table, failures, named.by))
        used += [column for column in named.free if column not in failures.unused]
    else:
        layout = find_layout(table, named)
        used += [column for column in named.free if column not in layout.unused]
        series = list(_all_series(table, layout, used))
    series.sort(key=lambda each: each.name)
    if not any(each.aged.any() for each in series):
        raise grid.error("there is no reading at a time above 0. Check --time and --value.")
    _describe(table, named.by, used, series)
    account.skipped.sort(key=lambda skip: int(re.findall(r"\d+|$", skip.place)[0] or 0))
    return AgingData({each.name: each for each in series}, account)


def _all_series(table: Table, layout: Layout, used: list[Column]) -> Iterator[Series]:
    check_not_failure_counts(table, [column for columns in layout.properties.values() for column in columns])
    properties = gather_readings(table, layout)
    read, aged = np.zeros((2, len(table.outline.body)), bool)
    for readings in properties.values():
        read[readings.row[~np.isnan(readings.value)]] = True
        aged[readings.row[~np.isnan(readings.value) & (readings.time_d > 0)]] = True
    names, group = group_rows(table, layout.by, read)
    limits.check_limit(table.grid.source.name, len(names) * len(properties), limits.MAX_SERIES, "series")
    steps = step_labels(layout.step, aged) if layout.step else None
    for key, readings in properties.items():
        check_pooling(layout.unused, layout.by, readings, group)
        several = bool(table.options.properties) and not table.options.derive
        label = key if several else layout.label
        implied = _implied(table, layout, key, label)
        for name, members in split_groups(names, group, readings):
            name = "/".join(filter(None, (name, key if several else ""))) or "all"
            own, step = _in_ovens_or_steps(table, layout, readings.select(members), steps)
            specimen, naming = find_specimens(layout, own, bool(step.any()))
            if specimen is not None:
                place = f"named under {quoted(naming.name)}" if naming else "in one column or row"
                table.note(f"Readings of an oven that are {place} may be of one specimen, measured again.")
                used += [naming] if naming and naming not in used else []
            yield as_end_points(table, with_baseline(table, _series(name, label, own, step, specimen), implied))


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


def _in_ovens_or_steps(table: Table, layout: Layout, readings: Readings, steps: Floats | None) -> tuple[Readings, Ints]:
    """The readings of one series without its gaps, and the step of each."""
    readings = replace(readings, temperature_c=joined_ovens_c(table, readings.temperature_c, readings.time_d > 0))
    step = np.zeros(len(readings.row), np.int64)
    if steps is not None or table.options.layout == "steps":
        labels = steps_in_row_order(table, readings) if steps is None else steps[readings.row]
        readings, step = restart_steps(table, layout, readings, labels)
    read = ~np.isnan(readings.value)
    readings, step = readings.select(read), step[read]
    if not step.any() and not table.options.layout:
        check_not_stepped(table, readings)
    return readings, step


def _series(name: str, label: str, readings: Readings, step: Ints, specimen: Ints | None) -> Series:
    """One series in the canonical order, before its baseline is known."""
    aged = readings.time_d > 0
    temperature_c = np.where(aged, readings.temperature_c + 0.0, np.nan)
    ties = (readings.censored,) if specimen is None else (specimen, readings.censored)
    order = np.lexsort((*ties, readings.value, readings.time_d, temperature_c, step, aged))
    return Series(
        name,
        *(temperature_c[order], readings.time_d[order], readings.value[order], step[order]),
        rising=False,
        label=label,
        specimen=None if specimen is None else specimen[order],
        censored=readings.censored[order] if readings.censored.any() else None,
    )


def _describe(table: Table, by: list[Column], used: list[Column], series: list[Series]) -> None:
    if passed_over := [column for column in table.columns if column not in used]:
        table.note(f"Columns not used: {listed(column.name for column in passed_over)}.")
    ovens = np.unique(np.concatenate([each.ovens_c for each in series]))
    shown = ", ".join(f"{oven:g}" for oven in ovens) if len(ovens) <= 8 else f"{ovens[0]:g} to {ovens[-1]:g}"
    total, unaged = sum(len(each.value) for each in series), sum(int((~each.aged).sum()) for each in series)
    longest_d = max(each.time_d.max() for each in series)
    if all(each.holds_failures for each in series):
        failed = int(sum(each.value.sum() for each in series))
        table.note(f"Units: {total:,} at {shown} °C for up to {longest_d:.6g} d, of which {failed:,} failed.")
    else:
        table.note(
            f"Readings: {total - unaged:,} aged at {shown} °C for up to {longest_d:.6g} d, and {unaged:,} unaged."
        )
    if bounds := sum(np.count_nonzero(each.censored) for each in series if each.censored is not None):
        table.note(f"Of the readings, {bounds:,} give only a bound, such as <150.")
    if by:
        table.note(f"The rows are split by {listed(column.name for column in by)} into {len(series):,} series.")
    describe_baselines(table, [each for each in series if not each.holds_failures])

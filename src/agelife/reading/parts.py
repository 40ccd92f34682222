"""Read one table into its share of each series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.files import limits
from agelife.files.grid import listed
from agelife.findings import Finding
from agelife.reading.baseline import implied_unaged
from agelife.reading.cells import EMPTY, Column, Table
from agelife.reading.conditions import joined_ovens_c
from agelife.reading.expression import evaluate, parse_expression
from agelife.reading.failure_layout import FailureLayout, check_not_failure_counts, find_failures
from agelife.reading.failures import read_failures
from agelife.reading.grouping import check_pooling, group_rows, split_groups
from agelife.reading.key_columns import Named, find_named
from agelife.reading.layouts import Layout, find_layout
from agelife.reading.no_readings import drop_derived_rows, drop_named_rows, drop_struck
from agelife.reading.picture import Role
from agelife.reading.pieces import Piece, without_conditions
from agelife.reading.readings import Readings, gather_readings
from agelife.reading.replicates import check_replicates
from agelife.reading.specimens import label_specimens
from agelife.reading.steps import restart_steps, step_labels, steps_in_row_order
from agelife.reading.unpacking import drop_marks, unpack


@dataclass(frozen=True, eq=False)
class Part:
    """What one table has of one series. ``group`` is its name by the options, and ``heading`` that of its values.

    ``implied`` is the unaged value that the headings imply.
    """

    piece: Piece
    group: str
    heading: str
    label: str
    readings: Readings
    implied: float | None = None
    findings: tuple[Finding, ...] = ()


def read_parts(table: Table, piece: Piece) -> list[Part]:
    unpack(table, piece)
    named = find_named(table)
    roles: dict[Column | None, Role] = dict.fromkeys((*named.by, named.columns.get("specimen")), "group")
    if failures := find_failures(table, named):
        parts = list(_failure_parts(table, piece, failures, named, roles))
    else:
        parts = list(_aging_parts(table, piece, find_layout(table, named), roles))
    for column in table.columns:
        if column in roles:
            table.tint(roles[column], column, first=True)
    if unused := [column for column in table.columns if column not in roles and column.index >= 0]:
        table.note(f"Columns not used: {listed(column.name for column in unused)}.")
        table.account.unused_columns.extend(column.name for column in unused)
    if named.by:
        table.note(f"The rows are split by {listed(column.name for column in named.by)}.")
    return parts


def _clean(table: Table, temperature: Column | None, times: list[Column], values: list[Column]) -> None:
    drop_struck(table, list(filter(None, (temperature, *times))), values)
    drop_named_rows(table, values)
    for role, columns in (("temperature", [temperature]), ("time", times)):
        for column in filter(None, columns):
            drop_marks(column, role)


def _failure_parts(
    table: Table, piece: Piece, layout: FailureLayout, named: Named, roles: dict[Column | None, Role]
) -> Iterator[Part]:
    _clean(table, layout.temperature, [], layout.times)
    roles |= dict.fromkeys((*layout.times, layout.sound_at), "time")
    roles |= {layout.temperature: "oven", layout.status: "reading", layout.count: "reading"}
    for name, units in read_failures(table, layout, named.by):
        yield Part(piece, name, "", layout.label, units)


def _aging_parts(table: Table, piece: Piece, layout: Layout, roles: dict[Column | None, Role]) -> Iterator[Part]:
    check_not_failure_counts(table, layout.values)
    clocks = list(dict.fromkeys(layout.times.values()))
    # In a matrix, a struck-out time is that of one oven alone.
    for clock in clocks if layout.kind == "matrix" else ():
        drop_struck(table, [clock], [column for column in layout.values if layout.times[column] is clock])
    _clean(table, layout.temperature, clocks * (layout.kind != "matrix"), [*layout.values, *layout.befores.values()])
    for column in (*layout.values, *layout.befores.values()):
        drop_marks(column)
    drop_derived_rows(table, layout)
    roles |= dict.fromkeys(layout.values, "reading")
    roles |= dict.fromkeys(layout.befores.values(), "unaged")
    roles |= dict.fromkeys(clocks, "time")
    roles |= {layout.temperature: "oven", layout.step: "group"}
    properties = gather_readings(table, layout)
    read, aged = np.zeros((2, len(table.outline.body)), bool)
    for readings in properties.values():
        read[readings.row[~np.isnan(readings.value)]] = True
        aged[readings.row[~np.isnan(readings.value) & (readings.time_d > 0)]] = True
    names, group = group_rows(table, layout.by, read)
    limits.check_limit(table.grid.source.name, len(names) * len(properties), limits.MAX_SERIES, "series")
    steps = step_labels(layout.step, aged) if layout.step else None
    several = bool(table.options.properties) and not table.options.derive
    for key, readings in properties.items():
        check_pooling(layout.unused, layout.by, readings, group)
        label = _heading(layout, key) if several else layout.label
        label = without_conditions(label, piece) or label if piece.oven else label
        implied = _implied(table, layout, key, label)
        for name, members in split_groups(names, group, readings):
            own = _in_ovens_or_steps(table, layout, readings.select(members), steps)
            specimen, naming = label_specimens(layout, own)
            roles[naming] = "group"
            findings = tuple(check_replicates(table, layout, own, naming))
            part = Part(piece, name, key, label, replace(own, specimen=specimen), implied, findings)
            if not key and layout.kind == "conditions" and re.search(r"[(\[%]", name):
                part = replace(part, label=name, implied=implied_unaged(name, layout.values))
            yield replace(part, group="/".join(filter(None, (name, key)))) if several else part


def _heading(layout: Layout, key: str) -> str:
    """The whole heading of a property that the user named by some of its words."""
    first, *others = layout.properties[key]
    return first.name if layout.kind == "long" and not others and (first.kinds != EMPTY).any() else key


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


def _in_ovens_or_steps(table: Table, layout: Layout, readings: Readings, steps: Floats | None) -> Readings:
    """The readings of one series without its gaps, and with the step of each."""
    readings = replace(readings, temperature_c=joined_ovens_c(table, readings.temperature_c, readings.time_d > 0))
    if steps is not None or table.options.layout == "steps":
        labels = steps_in_row_order(table, readings) if steps is None else steps[readings.row]
        readings = restart_steps(table, layout, readings, labels)
    gaps = np.isnan(readings.value)
    return readings.select(~gaps) if gaps.any() else readings

"""Readings that are pooled as replicates must behave as replicates: none is constant, or steadily apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Floats, Ints
from agelife.files.grid import quoted
from agelife.files.headings import says
from agelife.findings import Finding
from agelife.findings import tables as codes
from agelife.reading.cells import Column, Table
from agelife.reading.derived import MOST_LANES
from agelife.reading.layouts import Layout
from agelife.reading.readings import Readings
from agelife.vocabulary import SAMPLES

# The steady gap, as a share of the readings, at which reading stops. Half of it is warned of. Specimens that are
# measured again do lie apart, so it is wider where the labels say specimens, and where the user has pooled them.
_GAP_UNSURE, _GAP_SPECIMENS, _GAP_IGNORED = 0.12, 0.25, 1.0
_FEWEST_CELLS = 5
_JUDGED_READINGS = 3000


@dataclass(frozen=True)
class _Gap:
    """Two readings, by their place, whose lanes are apart by ``size``. It is infinite where the first is constant."""

    one: int
    other: int
    size: float


def check_replicates(table: Table, layout: Layout, readings: Readings, naming: Column | None) -> Iterator[Finding]:
    """``readings`` are those of one series, and ``naming`` is the column that names its specimens."""
    if table.options.pool == "together" or table.options.replicates or table.options.derive:
        return
    judged = np.flatnonzero((readings.time_d > 0) & (readings.censored == 0))
    if len(judged) > _JUDGED_READINGS:
        judged = judged[np.argsort(readings.row[judged], kind="stable")[:_JUDGED_READINGS]]
    own = readings.select(judged)
    cell = np.unique(own.temperature_c + 1j * own.time_d, return_inverse=True)[1]
    if len(cell) < 2 * _FEWEST_CELLS or cell.max() + 1 == len(cell):
        return
    if len(layout.values) > 1 and (
        gap := _widest_gap(own, cell + 1j * own.row, own.column, dense=layout.kind == "long")
    ):
        one, other = (table.columns[own.column[i]] for i in (gap.one, gap.other))
        names = [_own_name(layout, column) for column in (one, other)]
        advice = (
            f"Keep them apart with {' '.join(f'--properties {name}' for name in names)}, or give --ignore {names[0]}."
        )
        yield from _judge(table, gap, quoted(one.name), quoted(other.name), _column_limit(layout, one, other), advice)
    label = naming or next((c for c in layout.ignored if c.heading.role != "remark" and not c.is_numeric), None)
    if gap := _widest_gap(own, cell + 1j * own.column, label.ranks[own.row] if label else own.row):
        rows = [int(own.row[i]) for i in (gap.one, gap.other)]
        first, second = (f"the rows like {table.grid.place(table.outline.body[row])}" for row in rows)
        advice = "Add a column that tells them apart, and name it with --by."
        if label:
            advice = f"Keep them apart with --by {quoted(label.name)}, or give --skip {quoted(label.text(rows[0]))}."
        limit = _GAP_UNSURE if naming and says(naming.name, SAMPLES) else _GAP_SPECIMENS
        yield from _judge(table, gap, first, second, _GAP_IGNORED if layout.ignored and not naming else limit, advice)


def _own_name(layout: Layout, column: Column) -> str:
    """What names a column, and its like under the other ovens or times."""
    heading = column.heading
    name = heading.without_age if heading.age else heading.without_oven if layout.kind != "long" else column.name
    return quoted(name if name and column.own_name == column.name else column.own_name)


def _column_limit(layout: Layout, one: Column, other: Column) -> float:
    """A word and a number, as in ``Blend 2``, may name anything. With a unit, it names a measurement."""
    stem = next(name for name, columns in layout.properties.items() if one in columns)
    is_named = says(one.name, SAMPLES) or (stem and not re.search(r"[(\[/%,]", stem))
    is_unsure = one.name != other.name and (is_named or re.sub(r"\d", "", one.name) != re.sub(r"\d", "", other.name))
    return _GAP_UNSURE if is_unsure else _GAP_SPECIMENS


def _judge(table: Table, gap: _Gap, one: str, other: str, limit: float, advice: str) -> Iterator[Finding]:
    how = f"{one} and {other} lie steadily apart, by {100 * gap.size:.0f} %"
    if np.isinf(gap.size):
        how = f"{one} stays the same while {other} changes"
    advice += " If they are replicates all the same, give --pool together."
    if gap.size >= limit:
        raise table.header_error(f"{how}, so they are another quantity or compound. {advice}", pool="together")
    if gap.size >= limit / 2:
        yield codes.REPLICATES_APART("warning", f"In {table.grid.source.name}, {how}, and were pooled.", advice)


def _widest_gap(own: Readings, cells: NDArray[np.complex128], order: Ints, dense: bool = False) -> _Gap | None:
    """Lay the readings of each cell side by side in lanes, and find the widest steady gap between two lanes."""
    _, cell, sizes = np.unique(cells, return_inverse=True, return_counts=True)
    if (sizes > 1).sum() < _FEWEST_CELLS:
        return None
    lane = np.empty(len(cell), np.int64)
    lane[np.lexsort((order, cell))] = np.arange(len(cell)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    lane = np.unique(order, return_inverse=True)[1] if dense else lane
    if lane.max() >= MOST_LANES:
        return None
    place = np.full((len(sizes), lane.max() + 1), -1)
    place[cell, lane] = np.arange(len(cell))
    place = place[sizes > 1]
    place = place[:, (place >= 0).sum(axis=0) >= _FEWEST_CELLS]
    values = np.where(place >= 0, own.value[place], np.nan)
    with np.errstate(all="ignore"):
        deviation = values - np.nansum(values, axis=1, keepdims=True) / (place >= 0).sum(axis=1, keepdims=True)
    gaps = []
    for low, high in pairwise(np.argsort(np.nansum(deviation, axis=0) / (place >= 0).sum(axis=0)).tolist()):
        lower, upper = place[(place[:, low] >= 0) & (place[:, high] >= 0)][:, [low, high]].T
        if len(lower) >= _FEWEST_CELLS:
            for one, other in ((lower, upper), (upper, lower)):
                if not np.ptp(own.value[one]) and np.ptp(own.value[other]) > _GAP_UNSURE * abs(own.value[one[0]]):
                    return _Gap(one[0], other[0], np.inf)
            gaps.append(
                _Gap(lower[0], upper[0], _steady_gap(own.value[lower], own.value[upper], own.temperature_c[lower]))
            )
    return max(gaps, key=lambda gap: gap.size, default=None)


def _steady_gap(lower: Floats, upper: Floats, oven_c: Floats) -> float:
    """The mean gap as a share of the readings, if a paired t-test shows it and every oven has it, and else 0."""
    gap, size = upper - lower, (np.abs(upper) + np.abs(lower)) / 2 + 1e-300
    share = float(gap.sum() / size.sum())
    if share < _GAP_UNSURE / 2:
        return 0.0
    # This follows Student's t at a chance of about 1 in 5,000, from 5 readings up.
    critical = 4 + 20 / (len(gap) - 1)
    if not any(each.mean() * np.sqrt(len(each)) > critical * each.std(ddof=1) for each in (gap, gap / size)):
        return 0.0
    oven = np.unique(oven_c, return_inverse=True)[1]
    weakest = float((np.bincount(oven, gap) / np.bincount(oven, size)).min())
    # A specimen stands in one oven, so a gap that shows in few ovens may be its own.
    return share * min((oven.max() + 2) / 4, 1) if weakest > share / 4 else 0.0

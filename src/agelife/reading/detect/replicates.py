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
from agelife.findings.tables import REPLICATES_APART
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.derived import MOST_LANES
from agelife.reading.detect.layouts import Layout, stem_of
from agelife.reading.detect.pooling import body_rows
from agelife.reading.readings import Readings
from agelife.translation import _
from agelife.vocabulary import SAMPLES

# The steady gap, as a share of the readings, at which reading stops. Half of it is warned of. Specimens that are
# measured again do lie apart, so it is wider where the labels say specimens, and where the user has pooled them.
_GAP_UNSURE, _GAP_SPECIMENS, _GAP_IGNORED = 0.12, 0.25, 1.0
_FEWEST_CELLS = 5
_JUDGED_READINGS = 3000


@dataclass(frozen=True)
class _Gap:
    """How far two replicates lie apart. ``one`` and ``other`` are the indices of a reading of each.

    ``size`` is a share of the readings. It is infinite if the first replicate is constant while the other changes.
    """

    one: int
    other: int
    size: float


def check_sizes(table: Table, layout: Layout, columns: list[Column]) -> None:
    """Refuse to pool columns of very different size at one oven and time, such as readings and their scatter."""
    first_at: dict[object, Column] = {}
    for column in columns if not (table.options.replicates or table.options.pool == "together") else ():
        first = first_at.setdefault(layout.kind == "long" or (column.heading.oven, column.heading.age), column)
        has_both = ~np.isnan(first.cells.numbers + column.cells.numbers)
        smaller, larger = sorted(float(np.abs(each.cells.numbers[has_both]).sum()) for each in (first, column))
        if larger > 4 * smaller:
            message = _(
                "this column is too unlike {first} to be a replicate of it. Give it a heading of its own, or leave it "
                "out with --ignore {column}. If it is one, give --pool together."
            )
            message = message.format(first=quoted(first.name), column=quoted(table.own_name(column)))
            raise table.region.view.error(message, table.region.header[-1], column.index)


def check_replicates(table: Table, layout: Layout, readings: Readings, naming: Column | None) -> Iterator[Finding]:
    """Refuse, or warn of, replicates of one series that lie steadily apart. ``naming`` names its specimens."""
    if table.options.pool == "together" or table.options.replicates or table.options.derive:
        return
    judged = np.flatnonzero(readings.is_aged & (readings.censored == 0))
    own = readings.select(judged[np.argsort(readings.row[judged], kind="stable")[:_JUDGED_READINGS]])
    if len(own.row) < 2 * _FEWEST_CELLS or own.pulls.max() + 1 == len(own.row):
        return
    view, row = table.region.view, body_rows(table, own)
    place_of = {(int(view.columns[column.index]), column.item): i for i, column in enumerate(layout.values)}
    places = zip((own.row if view.is_turned else own.column).tolist(), own.item.tolist(), strict=True)
    column = np.array([place_of[place] for place in places])
    if gap := _widest_gap(own, own.pulls + 1j * row, column, dense=layout.kind == "long"):
        one, other = layout.values[column[gap.one]], layout.values[column[gap.other]]
        names = [
            quoted(stem_of(layout.kind)(c) if table.own_name(c) == c.name else table.own_name(c)) for c in (one, other)
        ]
        advice = _(
            "Keep them apart with --properties {first} --properties {second}, or leave one out with --ignore {first}."
        )
        advice = advice.format(first=names[0], second=names[1])
        yield from _judge(table, gap, (quoted(one.name), quoted(other.name)), _column_limit(layout, one, other), advice)
    ignored = layout.named.ignored
    label = naming or next((c for c in ignored if c.heading.role != "remark" and not c.is_numeric), None)
    if gap := _widest_gap(own, own.pulls + 1j * column, label.cells.codes[row] if label else row):
        first, second = (
            _("the readings like {place}").format(place=view.sheet.grid.place(own.row[i], own.column[i]))
            for i in (gap.one, gap.other)
        )
        advice = _("Add a column that tells them apart, and name it with --by.")
        if label:
            advice = _("Keep them apart with --by {column}, or leave one out with --skip {label}.")
            advice = advice.format(column=quoted(label.name), label=quoted(label.cells.text(row[gap.one])))
        limit = _GAP_UNSURE if naming and says(naming.name, SAMPLES) else _GAP_SPECIMENS
        yield from _judge(table, gap, (first, second), _GAP_IGNORED if ignored and not naming else limit, advice)


def _column_limit(layout: Layout, one: Column, other: Column) -> float:
    """Return the gap at which two columns are refused. ``Blend 2`` may name anything, but with a unit a measurement."""
    stem = next(name for name, columns in layout.properties.items() if one in columns)
    is_named = says(one.name, SAMPLES) or (stem and not re.search(r"[(\[/%,]", stem))
    is_unsure = one.name != other.name and (is_named or re.sub(r"\d", "", one.name) != re.sub(r"\d", "", other.name))
    return _GAP_UNSURE if is_unsure else _GAP_SPECIMENS


def _judge(table: Table, gap: _Gap, names: tuple[str, str], limit: float, advice: str) -> Iterator[Finding]:
    """Refuse a gap between two named replicates from the ``limit`` on, and warn of it from half of that."""
    advice += " " + _("If they are replicates all the same, give --pool together.")
    cause = _("{one} and {other} lie steadily apart, by {percent:.0f} %, so they are another quantity or compound.")
    if np.isinf(gap.size):
        cause = _("{one} stays the same while {other} changes, so they are another quantity or compound.")
    fields = {"one": names[0], "other": names[1], "percent": 100 * gap.size, "file": table.context.grid.source.name}
    if gap.size >= limit:
        raise table.question(f"{cause.format(**fields)} {advice}", {"pool": "together"})
    if gap.size >= limit / 2:
        message = _("In {file}, {one} and {other} lie steadily apart, by {percent:.0f} %, and were pooled.")
        yield REPLICATES_APART("warning", message.format(**fields), advice)


def _side_by_side(cells: NDArray[np.complex128], order: Ints, dense: bool) -> Ints | None:
    """Return the readings' indices with a row for each pull and a column for each replicate, and −1 for no reading.

    Readings with equal ``cells`` are one pull. If ``dense``, each value of ``order`` is one replicate. Otherwise the
    readings of a pull fill the columns in that order. With too few pulls or too many replicates, the result is None.
    """
    _pulls, pull, counts = np.unique(cells, return_inverse=True, return_counts=True)
    if np.count_nonzero(counts > 1) < _FEWEST_CELLS:
        return None
    if dense:
        replicate = np.unique(order, return_inverse=True)[1]
    else:
        first_of_pull = np.cumsum(counts) - counts
        replicate = np.empty(len(pull), np.int64)
        replicate[np.lexsort((order, pull))] = np.arange(len(pull)) - np.repeat(first_of_pull, counts)
    if replicate.max() >= MOST_LANES:
        return None
    index = np.full((len(counts), replicate.max() + 1), -1)
    index[pull, replicate] = np.arange(len(pull))
    index = index[counts > 1]
    return index[:, np.count_nonzero(index >= 0, axis=0) >= _FEWEST_CELLS]


def _widest_gap(own: Readings, cells: NDArray[np.complex128], order: Ints, dense: bool = False) -> _Gap | None:
    """Rank the replicates by their mean deviation from their pulls, and return the widest gap between neighbours.

    ``cells``, ``order`` and ``dense`` say which pull and which replicate each reading is, as in ``_side_by_side``.
    """
    index = _side_by_side(cells, order, dense)
    if index is None:
        return None
    is_read = index >= 0
    values = np.where(is_read, own.value[index], np.nan)
    with np.errstate(all="ignore"):
        pull_means = np.nansum(values, axis=1) / np.count_nonzero(is_read, axis=1)
    mean_deviation = np.nansum(values - pull_means[:, None], axis=0) / np.count_nonzero(is_read, axis=0)
    gaps = []
    for low, high in pairwise(np.argsort(mean_deviation)):
        has_both = is_read[:, low] & is_read[:, high]
        lower, upper = index[has_both, low], index[has_both, high]
        if len(lower) < _FEWEST_CELLS:
            continue
        for one, other in ((lower, upper), (upper, lower)):
            is_constant = np.ptp(own.value[one]) == 0
            if is_constant and np.ptp(own.value[other]) > _GAP_UNSURE * abs(own.value[one[0]]):
                return _Gap(one[0], other[0], np.inf)
        size = _steady_gap(own.value[lower], own.value[upper], own.temperature_c[lower])
        gaps.append(_Gap(lower[0], upper[0], size))
    return max(gaps, key=lambda gap: gap.size, default=None)


def _steady_gap(lower: Floats, upper: Floats, oven_c: Floats) -> float:
    """Return the mean gap between two replicates as a share of their readings, or 0 if it is small or not steady.

    It is steady if every oven shows over a quarter of it, and if the paired t test, t = mean·√n/sd, finds it in the
    gaps or in the relative gaps. The critical t = 4 + 20/(n − 1) is near Student's at p = 1/5,000, for n ≥ 5.
    """
    gap = upper - lower
    level = (np.abs(upper) + np.abs(lower)) / 2 + 1e-300
    share = float(gap.sum() / level.sum())
    if share < _GAP_UNSURE / 2:
        return 0.0
    critical_t = 4 + 20 / (len(gap) - 1)
    if not any(gaps.mean() * np.sqrt(len(gaps)) > critical_t * gaps.std(ddof=1) for gaps in (gap, gap / level)):
        return 0.0
    ovens_c, oven = np.unique(oven_c, return_inverse=True)
    oven_shares = np.bincount(oven, gap) / np.bincount(oven, level)
    # A specimen stands in one oven, so the gap may be its own. It counts half with one oven, and ¾ with two.
    weight = min((len(ovens_c) + 1) / 4, 1)
    return share * weight if oven_shares.min() > share / 4 else 0.0

"""From a log's clock to the time that each reading stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from agelife.arrays import Floats, Ints
from agelife.files.grid import Grid
from agelife.findings import Finding, Severity
from agelife.findings import records as codes
from agelife.units import DAYS_PER_YEAR

# An interval is a gap when it is this many times the median of those before it, and of those after it. So a weekend
# among daily readings is none, nor is a change of the logger's pace.
_GAP_RATIO, _NEIGHBOURS = 3.05, 5
# Shares of the span: of all gaps for a warning, and of one gap, which may hide a season, for a critical finding.
_GAPS_WARNING, _GAP_CRITICAL = 0.05, 0.25
# A gap of years that dwarfs all the time with readings is a clock that was not set.
_RESET_D, _RESET_RATIO = 3 * DAYS_PER_YEAR, 10
# The end of summer time sets a clock back by an hour.
_SUMMER_TIME_D = 1.01 / 24
# Shares of the readings that lie in time that others cover too: for a finding, and for a critical one.
_OVERLAP = (0.02, 0.1)


@dataclass(frozen=True, eq=False)
class Spacing:
    """``weight_d`` adds up to the record's span. ``gaps`` has a row for each: the moments of its start and its end."""

    gaps: Floats
    weight_d: Floats
    findings: list[Finding]


def _usual_d(intervals: Floats) -> tuple[Floats, Floats]:
    """The median of the intervals before each one, and of those after it."""
    medians = np.median(sliding_window_view(np.pad(intervals, _NEIGHBOURS, "reflect"), _NEIGHBOURS), axis=1)
    return medians[: len(intervals)], medians[_NEIGHBOURS + 1 :]


def space_readings(grid: Grid, rows: Ints, days: Floats, longest_gap_d: float | None, all_days: Floats) -> Spacing:
    """A reading stands for half of the interval on either side of it, but for no part of a gap.

    The time in gaps is shared among all readings in proportion, so it counts as like the rest of the record.
    ``all_days`` include the rows with no temperature, which may make a gap at either end.
    """
    moments, first, which, counts = np.unique(
        np.round(days, 9), return_index=True, return_inverse=True, return_counts=True
    )
    intervals = np.diff(moments)
    if not len(intervals):
        raise grid.error("all its readings are from one moment. Name the columns of its clock with the key time.")
    before, after = _usual_d(intervals)
    is_gap = intervals > (_GAP_RATIO * np.maximum(before, after) if longest_gap_d is None else 1.001 * longest_gap_d)
    if is_gap.all():
        raise grid.error(f"its readings are at least {_length(intervals.min())} apart. Raise the key longest_gap.")
    longest = np.minimum(intervals, longest_gap_d or np.inf)
    ahead = np.where(is_gap, np.minimum(before, longest), intervals)
    behind = np.where(is_gap, np.minimum(after, longest), intervals)
    own_d = (np.append(behind[0], behind) + np.append(ahead, ahead[-1])) / 2
    unread_d = np.round([moments[0] - np.nanmin(all_days), np.nanmax(all_days) - moments[-1]], 8)
    lost_d = np.concatenate([unread_d[:1], intervals - (ahead + behind) / 2, unread_d[1:]])
    span_d = own_d.sum() + lost_d.sum()
    worst = int(lost_d.argmax())
    ends = rows[first[max(worst - 1, 0) : worst + 1]].tolist()
    where = f"between {' and '.join(map(grid.place, ends))}" if len(ends) > 1 else f"next to {grid.place(ends[0])}"
    if lost_d[worst] > max(_RESET_D, _RESET_RATIO * own_d.sum()):
        raise grid.error(
            f"the clock jumps by {_length(lost_d[worst])} {where}, in a record of "
            f"{_length(own_d.sum())}. It was reset or not yet set: correct the dates, or delete those rows."
        )
    findings = list(_check_order(grid, rows, days, len(moments)))
    if lost_d.any():
        findings.append(_gaps(grid, where, lost_d[lost_d > 0], span_d))
    return Spacing(
        np.column_stack([moments[:-1], moments[1:]])[is_gap], (own_d / counts)[which] * span_d / own_d.sum(), findings
    )


def _length(days: float) -> str:
    size, unit = next(
        (each for each in ((DAYS_PER_YEAR, "years"), (1, "days"), (1 / 24, "hours")) if days >= 2 * each[0]),
        (1 / 1440, "minutes"),
    )
    return f"{days / size:.3g} {unit}"


def _gaps(grid: Grid, where: str, lost_d: Floats, span_d: float) -> Finding:
    share = lost_d.sum() / span_d
    severity: Severity = "warning" if share > _GAPS_WARNING else "info"
    return codes.RECORD_GAPS(
        "critical" if lost_d.max() > _GAP_CRITICAL * span_d else severity,
        f"{grid.source.name} has no readings for {100 * share:.2g} % of its {_length(span_d)}, in {len(lost_d):,} "
        f"gap{'s' * (len(lost_d) > 1)}. The longest lasts {_length(lost_d.max())}, {where}. "
        "That time counts as like the rest of the record.",
        "If it was warmer then, the life is too long: add readings for it. To let the readings on either side stand "
        "for a gap, raise the key longest_gap.",
    )


def unread_time(grid: Grid, where: str, share: float) -> Finding:
    """The gap of a duty table: a row with a time and no temperature."""
    return codes.RECORD_GAPS(
        "critical" if share > _GAP_CRITICAL else "warning" if share > _GAPS_WARNING else "info",
        f"{grid.source.name} has no temperature for {100 * share:.2g} % of its time, first {where}. "
        "That time counts as like the rest.",
        "Fill in the temperature, or delete the row.",
    )


def _check_order(grid: Grid, rows: Ints, days: Floats, distinct: int) -> Iterator[Finding]:
    """A clock that goes back, or that gives several readings at each moment. A log may run newest first."""
    steps = np.diff(days)
    flow = days if (steps > 0).sum() >= (steps < 0).sum() else -days
    back = np.flatnonzero(np.diff(flow) < -_SUMMER_TIME_D)
    advice = "Keep one sensor and one stretch of time in a file, and correct the dates where the clock was set."
    if len(back):
        # Stretches that are merely out of order stay whole when they are sorted.
        stretch = np.cumsum(np.isin(np.arange(len(days)), back + 1))[np.argsort(flow, kind="stable")]
        overlap = (np.count_nonzero(np.diff(stretch)) - len(back)) / len(days)
        message = (
            f"In {grid.source.name} the clock goes back {len(back):,} time{'s' * (len(back) > 1)}, first in "
            f"{grid.place(int(rows[back[0] + 1]))}. The readings were put in order of time."
        )
        yield codes.RECORD_CLOCK("critical" if overlap > _OVERLAP[1] else "warning", message, advice)
    elif 1 - distinct / len(days) > _OVERLAP[0] and (steps == 0).any():
        message = (
            f"{grid.source.name} has {len(days):,} readings at {distinct:,} moments, first twice in "
            f"{grid.place(int(rows[np.argmax(steps == 0) + 1]))}. Readings of one moment share its time equally."
        )
        yield codes.RECORD_CLOCK("warning", message, f"{advice} Name a column of times of day with the key time.")

"""From a log's clock to the time that each reading stands for, and to a trace that is short enough to plot."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from agelife.arrays import Floats, Ints
from agelife.files.grid import Grid
from agelife.findings import Finding, Severity
from agelife.findings import records as codes
from agelife.translation import _, ngettext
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
_OVERLAP_WARNING, _OVERLAP_CRITICAL = 0.02, 0.1
# The coolest and hottest reading of each stretch, both ends and the longest gaps make at most 600 points of a trace.
_STRETCHES, _MOST_GAPS = 200, 198


@dataclass(frozen=True, kw_only=True)
class Trace:
    """A log in few enough points to plot, as values that JSON can hold. A temperature of None breaks the line at a gap.

    ``x`` is in days since the first reading, and ``span_d`` is the time that the record stands for. In a record with no
    clock, ``x`` counts the readings from 0 and ``span_d`` is None. Dates are like ``2023-06-01 13:00``, where known.
    """

    x: list[float]
    temperature_c: list[float | None]
    readings: int
    lowest_c: float
    highest_c: float
    span_d: float | None = None
    first_date: str | None = None
    last_date: str | None = None


def trace_of(moments: Floats, temperature_c: Floats, gaps: Floats, span_d: float | None, is_dated: bool) -> Trace:
    """Return the trace of a log. ``gaps`` has a row for each gap: the moments at which it begins and ends."""
    order = np.argsort(moments, kind="stable")
    x, y = moments[order], temperature_c[order]
    kept = np.arange(len(x))
    if len(x) > 2 * _STRETCHES:
        extremes = [rows[[y[rows].argmin(), y[rows].argmax()]] for rows in np.array_split(kept, _STRETCHES)]
        kept = np.union1d(extremes, [0, len(x) - 1])
    longest = gaps[np.argsort(gaps[:, 0] - gaps[:, 1], kind="stable")[:_MOST_GAPS]]
    points: list[tuple[float, float | None]] = list(zip(x[kept].tolist(), y[kept].tolist(), strict=True))
    points += [(middle, None) for middle in longest.mean(axis=1).tolist()]
    points.sort(key=lambda point: point[0])
    return Trace(
        x=[round(moment - float(x[0]), 6) for moment, _value in points],
        temperature_c=[value for _moment, value in points],
        readings=len(x),
        lowest_c=float(y.min()),
        highest_c=float(y.max()),
        span_d=span_d,
        first_date=_date(x[0]) if is_dated else None,
        last_date=_date(x[-1]) if is_dated else None,
    )


def _date(days: float) -> str:
    """Return a moment, in days since 1970, to the minute."""
    return (datetime(1970, 1, 1) + timedelta(minutes=round(days * 1440))).isoformat(" ", "minutes")


def follow_on(grid: Grid, rows: Ints, days: Floats, heading: str) -> tuple[Floats, list[Finding]]:
    """Return an elapsed time that runs on where its logger started again, and a finding if it did."""
    timed = np.flatnonzero(~np.isnan(days))
    steps = np.diff(days[timed])
    restarts = timed[1:][steps < 0]
    if not len(restarts) or 2 * len(restarts) > len(steps) or not (steps > 0).any():
        return days, []
    shift_d = np.zeros(len(days))
    shift_d[restarts] = np.median(steps[steps > 0]) - steps[steps < 0]
    message = ngettext(
        "In {file}, {heading!r} starts again in {place}. The rows were taken to follow on from one another.",
        "In {file}, {heading!r} starts again {count:,} times, first in {place}. The rows were taken to follow on from "
        "one another.",
        len(restarts),
    ).format(file=grid.source.name, heading=heading, count=len(restarts), place=grid.place(int(rows[restarts[0]])))
    advice = _("Check that the rows are in order and from one sensor, and that no time passed unrecorded.")
    return days + np.cumsum(shift_d), [codes.RECORD_CLOCK("warning", message, advice)]


def space_readings(
    grid: Grid, rows: Ints, days: Floats, longest_gap_d: float | None, all_days: Floats
) -> tuple[Floats, Floats, list[Finding]]:
    """Return the days that each reading stands for, the start and the end of each gap, and the findings.

    A reading stands for half of the interval on either side of it, but for no part of a gap. The time in gaps is shared
    among all readings in proportion. ``all_days`` include the rows with no temperature, which may make a gap at an end.
    """
    moments, first, which, counts = np.unique(
        np.round(days, 9), return_index=True, return_inverse=True, return_counts=True
    )
    intervals = np.diff(moments)
    if not len(intervals):
        raise grid.error(_("all its readings are from one moment. Name the columns of its clock with the key time."))
    medians = np.median(sliding_window_view(np.pad(intervals, _NEIGHBOURS, "reflect"), _NEIGHBOURS), axis=1)
    before, after = medians[: len(intervals)], medians[_NEIGHBOURS + 1 :]
    is_gap = intervals > (_GAP_RATIO * np.maximum(before, after) if longest_gap_d is None else 1.001 * longest_gap_d)
    if is_gap.all():
        message = _("its readings are at least {length} apart. Raise the key longest_gap.")
        raise grid.error(message.format(length=_length(intervals.min())))
    longest = np.minimum(intervals, longest_gap_d or np.inf)
    ahead = np.where(is_gap, np.minimum(before, longest), intervals)
    behind = np.where(is_gap, np.minimum(after, longest), intervals)
    own_d = (np.append(behind[0], behind) + np.append(ahead, ahead[-1])) / 2
    unread_d = np.round([moments[0] - np.nanmin(all_days), np.nanmax(all_days) - moments[-1]], 8)
    lost_d = np.concatenate([unread_d[:1], intervals - (ahead + behind) / 2, unread_d[1:]])
    span_d = own_d.sum() + lost_d.sum()
    worst = int(lost_d.argmax())
    ends = [grid.place(row) for row in rows[first[max(worst - 1, 0) : worst + 1]].tolist()]
    where = _("between {first} and {last}") if len(ends) > 1 else _("next to {first}")
    place = where.format(first=ends[0], last=ends[-1])
    if lost_d[worst] > max(_RESET_D, _RESET_RATIO * own_d.sum()):
        message = _(
            "the clock jumps by {jump} {place}, in a record of {length}. "
            "It was reset or not yet set: correct the dates, or delete those rows."
        )
        raise grid.error(message.format(jump=_length(lost_d[worst]), place=place, length=_length(own_d.sum())))
    findings = list(_check_order(grid, rows, days, len(moments)))
    if lost_d.any():
        findings.append(_gaps(grid, place, lost_d[lost_d > 0], span_d))
    weight_d = (own_d / counts)[which] * span_d / own_d.sum()
    return weight_d, np.column_stack([moments[:-1], moments[1:]])[is_gap], findings


def _length(days: float) -> str:
    """Return a length of time in the largest unit of which it has at least two."""
    for unit_d, text in ((DAYS_PER_YEAR, _("{n:.3g} years")), (1, _("{n:.3g} days")), (1 / 24, _("{n:.3g} hours"))):
        if days >= 2 * unit_d:
            return text.format(n=days / unit_d)
    return _("{n:.3g} minutes").format(n=days * 1440)


def gap_severity(share: float, largest_share: float) -> Severity:
    """Return how serious gaps are, from the shares of the time that all of them and the largest take up."""
    if largest_share > _GAP_CRITICAL:
        return "critical"
    return "warning" if share > _GAPS_WARNING else "info"


def _gaps(grid: Grid, place: str, lost_d: Floats, span_d: float) -> Finding:
    """Return the finding about gaps of these lengths, of which the longest is at ``place``."""
    share, count = lost_d.sum() / span_d, len(lost_d)
    message = ngettext(
        "{file} has no readings for {percent:.2g} % of its {span}, in {count:,} gap. It lasts {longest}, {place}. "
        "That time counts as like the rest of the record.",
        "{file} has no readings for {percent:.2g} % of its {span}, in {count:,} gaps. The longest lasts {longest}, "
        "{place}. That time counts as like the rest of the record.",
        count,
    )
    lengths = {"span": _length(span_d), "longest": _length(lost_d.max())}
    advice = _(
        "If it was warmer then, the life is too long: add readings for it. To let the readings on either side stand "
        "for a gap, raise the key longest_gap."
    )
    message = message.format(file=grid.source.name, percent=100 * share, count=count, place=place, **lengths)
    return codes.RECORD_GAPS(gap_severity(share, lost_d.max() / span_d), message, advice)


def _check_order(grid: Grid, rows: Ints, days: Floats, distinct: int) -> Iterator[Finding]:
    """Yield a finding if a clock goes back, or gives several readings at each moment. A log may run newest first."""
    steps = np.diff(days)
    flow = days if (steps > 0).sum() >= (steps < 0).sum() else -days
    back = np.flatnonzero(np.diff(flow) < -_SUMMER_TIME_D)
    advice = _("Keep one sensor and one stretch of time in a file, and correct the dates where the clock was set.")
    if len(back):
        # Stretches that are merely out of order stay whole when they are sorted.
        stretch = np.cumsum(np.isin(np.arange(len(days)), back + 1))[np.argsort(flow, kind="stable")]
        overlap = (np.count_nonzero(np.diff(stretch)) - len(back)) / len(days)
        message = ngettext(
            "In {file} the clock goes back in {place}. The readings were put in order of time.",
            "In {file} the clock goes back {count:,} times, first in {place}. The readings were put in order of time.",
            len(back),
        ).format(file=grid.source.name, count=len(back), place=grid.place(int(rows[back[0] + 1])))
        yield codes.RECORD_CLOCK("critical" if overlap > _OVERLAP_CRITICAL else "warning", message, advice)
    elif 1 - distinct / len(days) > _OVERLAP_WARNING and (steps == 0).any():
        place = grid.place(int(rows[np.argmax(steps == 0) + 1]))
        message = _(
            "{file} has {count:,} readings at {moments:,} moments, first twice in {place}. "
            "Readings of one moment share its time equally."
        ).format(file=grid.source.name, count=len(days), moments=distinct, place=place)
        yield codes.RECORD_CLOCK(
            "warning", message, advice + " " + _("Name a column of times of day with the key time.")
        )

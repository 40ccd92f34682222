"""A log in few enough points to store and to plot."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from agelife.arrays import Floats

# The coolest and hottest reading of each stretch, both ends and the longest gaps make at most 600 points.
_STRETCHES, _MOST_GAPS = 200, 198


@dataclass(frozen=True, kw_only=True)
class Trace:
    """Plain values that JSON can hold. A temperature of None breaks the line at a gap.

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


def _date(days: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(minutes=round(days * 1440))).isoformat(" ", "minutes")


def trace_of(moments: Floats, temperature_c: Floats, gaps: Floats, span_d: float | None, is_dated: bool) -> Trace:
    """``gaps`` has a row for each gap: the moments at which it begins and ends."""
    order = np.argsort(moments, kind="stable")
    x, y = moments[order], temperature_c[order]
    kept = np.arange(len(x))
    if len(x) > 2 * _STRETCHES:
        stretches = np.array_split(kept, _STRETCHES)
        kept = np.unique(
            [0, len(x) - 1, *(rows[pick(y[rows])] for rows in stretches for pick in (np.argmin, np.argmax))]
        )
    longest = gaps[np.argsort(gaps[:, 0] - gaps[:, 1], kind="stable")[:_MOST_GAPS]]
    points: list[tuple[float, float | None]] = list(zip(x[kept].tolist(), y[kept].tolist(), strict=True))
    points += [(middle, None) for middle in longest.mean(axis=1).tolist()]
    points.sort(key=lambda point: point[0])
    return Trace(
        x=[round(moment - float(x[0]), 6) for moment, _ in points],
        temperature_c=[value for _, value in points],
        readings=len(x),
        lowest_c=float(y.min()),
        highest_c=float(y.max()),
        span_d=span_d,
        first_date=_date(x[0]) if is_dated else None,
        last_date=_date(x[-1]) if is_dated else None,
    )

"""Decide where a property starts and which way it moves."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.cells import Column, Table
from agelife.series import Series

_RETENTION = re.compile(r"\b(retention|retained|normali[sz]ed)\b|保持率|保留率|保持系数|老化系数")
_RATIO = re.compile(r"\bratio\b|比值")
_CHANGE = re.compile(
    r"\b(loss|changes?)\b|\b(compression|permanent|tension|tensile) ?set\b|^set( pct| percent)?$"
    r"|永久变形|变化|损失|失重"
)
# Properties in their own right, which do not start from 1 or 0.
_ABSOLUTE = re.compile(
    r"\b(poisson|damping|aspect|swell(ing)?|stretch|compression|extension)( s)? ratio|retention (time|force)"
    r"|loss (factor|modulus|tangent|angle)|dielectric loss"
)
_PHYSICAL_UNIT = re.compile(r"\b([kmg]?pa|k?n|k?v|psi)$")
_SOURCES = {
    "stated": "as --unaged states",
    "rows": "the mean of the readings at time 0",
    "header": "as the property's name implies (give --unaged if it is not)",
}
_SERIES_SHOWN = 6
# A correlation of fewer standard errors than the first may be chance. One of more than the second is clear.
_CHANCE_Z = 2
_CLEAR_Z = 3


def implied_unaged(label: str, columns: list[Column]) -> float | None:
    """Where a property starts by definition: 1 or 100 for a retention or ratio, 0 for a set, loss or change."""
    text = fold(label).lower()
    name = " ".join(words_in(label))
    if _ABSOLUTE.search(name):
        return None
    complement = re.search(r"\b1(00)? ?-|minus", text)
    if _CHANGE.search(name) and not (_RETENTION.search(name) or complement):
        return 0.0
    if not (_RETENTION.search(name) or _RATIO.search(name)) or _PHYSICAL_UNIT.search(name) or complement:
        return None
    largest = max(np.nanmax(column.numbers, initial=0) for column in columns)
    percent = re.search(r"%|pct|percent", text) or any("%" in column.units for column in columns)
    return 100.0 if largest > (2 if percent else 20) else 1.0


def with_baseline(table: Table, series: Series, implied: float | None, share: float | None) -> Series:
    """The series with its unaged value and its direction. Shares of their own start begin at ``share``."""
    options = table.options
    if implied:
        _check_one_scale(table, series)
        # One series of a table may be in fractions where the others are in percent.
        implied = 1.0 if implied == 100 and series.value.max() <= 2 else implied
    elif implied == 0 and _trend(series) * series.value.mean() < 0 and (series.value > 0).all():
        # Readings that shrink towards 0 did not start from it, whatever the heading says.
        implied = None
    if share:
        series = replace(series, unaged=share, unaged_source="stated" if series.aged.all() else "rows")
    elif options.unaged_value is not None:
        series = replace(series, unaged=options.unaged_value, unaged_source="stated")
        _check_stated(table, series, options.unaged_value)
    elif len(start := series.value[~series.aged]):
        series = replace(
            series, unaged=float(start[0] if start[0] == start[-1] else start.mean()), unaged_source="rows"
        )
    elif implied is not None:
        series = replace(series, unaged=implied, unaged_source="header")
    trend = _trend(series)
    if options.direction and trend and (trend > 0) != (options.direction == "rising"):
        table.note(f"Some readings run against --direction {options.direction}.")
    if not trend and not options.direction:
        table.note("Some readings show no trend with time, so their direction is assumed. --direction sets it.")
    rising = options.direction == "rising" if options.direction else trend > 0 or (not trend and series.unaged == 0)
    return replace(series, rising=rising)


def _trend(series: Series) -> float:
    """A number with the sign of the property's drift: its covariance with √time within the ovens, from unaged on."""
    aged = series.select(series.aged)
    if not len(aged.value):
        return 0.0
    # The steps of a step-stress test make one run, in the order of the rows.
    time = np.arange(1.0, len(aged.value) + 1) if aged.stepped else aged.time_d
    _, oven = np.unique(aged.temperature_c * (not aged.stepped), return_inverse=True)
    longest = np.zeros(oven.max() + 1)
    np.maximum.at(longest, oven, time)
    anchored = series.unaged is not None
    change = aged.value - (aged.value[0] if series.unaged is None else series.unaged)
    root = np.sqrt(time / longest[oven])
    centred = root - (np.bincount(oven, root) / (np.bincount(oven) + anchored))[oven]
    if not centred.any():
        # With one time in each oven, the hotter oven shows where aging leads.
        centred = aged.temperature_c - aged.temperature_c.mean()
    elif not anchored and not aged.stepped:
        # Idle ovens can drown the drift in scatter. Comparing the ovens too, as if 10 K doubled the rate, may show it.
        root_age = np.sqrt(time * 2 ** ((aged.temperature_c - aged.temperature_c.max()) / 10))
        across_ovens = root_age - root_age.mean()
        if _correlation_z(centred, change) < _CHANCE_Z and _correlation_z(across_ovens, change) > _CLEAR_Z:
            centred = across_ovens
    trend = float(centred @ change)
    return trend if abs(trend) > 1e-9 * float(np.abs(change).sum()) else 0.0


def _correlation_z(centred: Floats, values: Floats) -> float:
    """Return the size of the correlation between a centred variable and the values, in standard errors."""
    return float(abs(centred @ values) / (values.std() * np.linalg.norm(centred) + 1e-300))


def _check_one_scale(table: Table, series: Series) -> None:
    """Refuse a retention that is a fraction in one oven, or when unaged, and a percentage in another."""
    small = series.value <= 1.5
    if small.all() or series.value.max() < 50:
        return
    ovens, oven = np.unique(series.temperature_c, return_inverse=True)
    fractions = (np.bincount(oven, ~small) == 0) & (np.bincount(oven, series.value >= 0.5) > 0)
    if fractions.any():
        oven_c = ovens[fractions.argmax()]
        where = "the unaged readings" if np.isnan(oven_c) else f"the readings at {oven_c:g} °C"
        raise table.grid.error(
            f"in series {quoted(series.name)}, {where} look like fractions and others like percentages. "
            "Write all alike."
        )


def _check_stated(table: Table, series: Series, unaged: float) -> None:
    size = float(np.median(np.abs(series.value)))
    if unaged and size and (size > 20 * abs(unaged) or 50 * np.abs(series.value).max() < abs(unaged)):
        if unaged in (1, 100):
            raise table.grid.error(
                f"--unaged {unaged:g} does not fit the readings of series {quoted(series.name)}, which are about "
                f"{size:.3g}. Give it in the table's own units."
            )
        table.note(f"--unaged {unaged:g} is far from the readings. Check that it is in the table's own units.")


def describe_baselines(table: Table, all_series: list[Series]) -> None:
    """Say the direction and the unaged value of each series, or count them when there are many."""
    sources = _SOURCES | ({"stated": "by definition"} if table.options.unaged_value is None else {})
    reason = " (--direction)" if table.options.direction else ""
    if len(all_series) <= _SERIES_SHOWN:
        for series in all_series:
            subject = quoted(series.label if len(all_series) == 1 else series.name)
            start = "is unknown (give --unaged if you know it)"
            if series.unaged is not None:
                start = f"is {series.unaged:.6g}, {sources[series.unaged_source]}"
            table.note(f"{subject} {'rises' if series.rising else 'falls'} with age{reason}. Its unaged value {start}.")
        return
    for verb, rising in (("rise", True), ("fall", False)):
        if names := [series.name for series in all_series if series.rising == rising]:
            table.note(f"{len(names):,} series {verb} with age{reason}: {listed(names, 4)}.")
    starts = Counter((s.unaged_source, None if s.unaged_source == "rows" else s.unaged) for s in all_series)
    for (source, value), count in starts.items():
        number = "" if value is None else f"{value:g}, "
        table.note(f"The unaged value of {count:,} series is {number}{sources.get(source, 'unknown')}.")

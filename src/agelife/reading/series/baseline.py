"""Decide the unaged value of a series, and whether its property rises or falls with age."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.ledger import Context
from agelife.series import Series
from agelife.translation import N_, _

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
_MOST_SERIES_DESCRIBED = 6
# A correlation of fewer standard errors than the first may be chance. One of more than the second is clear.
_CHANCE_Z = 2
_CLEAR_Z = 3

# These two are keyed by whether the property rises, and whether --direction says so.
_DIRECTION_OF_ONE = {
    (True, False): N_("{name} rises with age."),
    (False, False): N_("{name} falls with age."),
    (True, True): N_("{name} rises with age (--direction)."),
    (False, True): N_("{name} falls with age (--direction)."),
}
_DIRECTION_OF_MANY = {
    (True, False): N_("{count:,} series rise with age: {names}."),
    (False, False): N_("{count:,} series fall with age: {names}."),
    (True, True): N_("{count:,} series rise with age (--direction): {names}."),
    (False, True): N_("{count:,} series fall with age (--direction): {names}."),
}
# These two are keyed by the source of the unaged value. Shares of their own starts have the source "share".
_UNAGED_OF_ONE = {
    "stated": N_("Its unaged value is {value:.6g}, as --unaged states."),
    "share": N_("Its unaged value is {value:.6g}, by definition."),
    "rows": N_("Its unaged value is {value:.6g}, the mean of the readings at time 0."),
    "header": N_("Its unaged value is {value:.6g}, as the property's name implies (give --unaged if it is not)."),
    "unknown": N_("Its unaged value is unknown (give --unaged if you know it)."),
}
_UNAGED_OF_MANY = {
    "stated": N_("The unaged value of {count:,} series is {value:g}, as --unaged states."),
    "share": N_("The unaged value of {count:,} series is {value:g}, by definition."),
    "rows": N_("The unaged value of {count:,} series is the mean of the readings at time 0."),
    "header": N_(
        "The unaged value of {count:,} series is {value:g}, as the property's name implies "
        "(give --unaged if it is not)."
    ),
    "unknown": N_("The unaged value of {count:,} series is unknown."),
}


def implied_start(label: str, largest: float, has_percent_cells: bool) -> float | None:
    """Return where a property starts by definition: 1 or 100 for a retention or ratio, 0 for a set, loss or change.

    A retention is in percent if its ``largest`` reading is above 20, or above 2 where the label or the cells say "%".
    Any other property gives None, and so does a complement such as "1 - set".
    """
    text = fold(label).lower()
    name = " ".join(words_in(label))
    if _ABSOLUTE.search(name) or re.search(r"\b1(00)? ?-|minus", text):
        return None
    if _CHANGE.search(name) and not _RETENTION.search(name):
        return 0.0
    if not (_RETENTION.search(name) or _RATIO.search(name)) or _PHYSICAL_UNIT.search(name):
        return None
    says_percent = has_percent_cells or re.search(r"%|pct|percent", text)
    largest_fraction = 2 if says_percent else 20
    return 100.0 if largest > largest_fraction else 1.0


def with_baseline(context: Context, series: Series, implied: float | None, share: float | None) -> Series:
    """Return the series with its unaged value and its direction.

    The unaged value is the first that exists of: ``share`` (1 if the readings are shares of their own starts), the
    user's value, the mean of the unaged readings, and the value ``implied`` by the property's name.
    """
    series = _with_unaged(context, series, implied, share)
    trend = _trend(series)
    direction = context.options.direction
    if direction:
        rising = direction == "rising"
        if trend != 0 and (trend > 0) != rising:
            context.note(_("Some readings run against --direction {direction}.").format(direction=direction))
        return replace(series, rising=rising)
    if trend == 0:
        context.note(_("Some readings show no trend with time, so their direction is assumed. --direction sets it."))
        return replace(series, rising=series.unaged == 0)
    return replace(series, rising=trend > 0)


def _with_unaged(context: Context, series: Series, implied: float | None, share: float | None) -> Series:
    """Return the series with its unaged value and the source of that value, if there is one."""
    if implied:
        _check_one_scale(context, series)
        if implied == 100 and series.value.max() <= 2:
            implied = 1.0  # One series of a table may be in fractions where the others are in percent.
    elif implied == 0 and (series.value > 0).all() and _trend(series) < 0:
        implied = None  # Readings that shrink towards 0 did not start from it, whatever the heading says.
    unaged_values = series.value[~series.aged]
    if share:
        return replace(series, unaged=share, unaged_source="rows" if len(unaged_values) else "stated")
    if context.options.unaged_value is not None:
        _check_stated(context, series, context.options.unaged_value)
        return replace(series, unaged=context.options.unaged_value, unaged_source="stated")
    if len(unaged_values):
        # The values are sorted. If all are equal, their mean could differ from them in the last digit.
        mean = unaged_values[0] if unaged_values[0] == unaged_values[-1] else unaged_values.mean()
        return replace(series, unaged=float(mean), unaged_source="rows")
    if implied is not None:
        return replace(series, unaged=implied, unaged_source="header")
    return series


def _trend(series: Series) -> float:
    """Return a number that is positive if the property rises with age, negative if it falls, and else 0.

    It is the covariance sum Σ(x − oven's mean x)·(value − unaged value), where x = √(time / oven's longest time). A
    known unaged value counts as one more reading of each oven, at x = 0.
    """
    aged = series.select(series.aged)
    count = len(aged.value)
    if count == 0:
        return 0.0
    if aged.stepped:
        # The steps count as one oven, and the order of the rows as the time.
        time, oven = np.arange(1.0, count + 1), np.zeros(count, np.int64)
    else:
        time, oven = aged.time_d, np.unique(aged.temperature_c, return_inverse=True)[1]
    longest = np.zeros(oven.max() + 1)
    np.maximum.at(longest, oven, time)
    root_time = np.sqrt(time / longest[oven])
    if series.unaged is None:
        change, counts = aged.value - aged.value[0], np.bincount(oven)
    else:
        change, counts = aged.value - series.unaged, np.bincount(oven) + 1
    centred = root_time - (np.bincount(oven, root_time) / counts)[oven]
    if not centred.any():
        # With one time in each oven, the hotter oven shows where aging leads.
        centred = aged.temperature_c - aged.temperature_c.mean()
    elif series.unaged is None and not aged.stepped:
        # Ovens that hardly age can hide the trend. Comparing the ovens, as if 10 K doubled the rate, may show it.
        root_age = np.sqrt(time * 2 ** ((aged.temperature_c - aged.temperature_c.max()) / 10))
        across_ovens = root_age - root_age.mean()
        if _correlation_z(centred, change) < _CHANCE_Z and _correlation_z(across_ovens, change) > _CLEAR_Z:
            centred = across_ovens
    trend = float(centred @ change)
    return trend if abs(trend) > 1e-9 * float(np.abs(change).sum()) else 0.0


def _correlation_z(centred: Floats, values: Floats) -> float:
    """Return Pearson's correlation between a centred variable and the values, in standard errors: z = |r|·√n."""
    return float(abs(centred @ values) / (values.std() * np.linalg.norm(centred) + 1e-300))


def _check_one_scale(context: Context, series: Series) -> None:
    """Refuse a retention that reaches 50, while its largest value in one oven, or unaged, is from 0.5 to 1.5."""
    if series.value.max() < 50:
        return
    ovens_c, oven = np.unique(series.temperature_c, return_inverse=True)
    largest = np.zeros(len(ovens_c))
    np.maximum.at(largest, oven, series.value)
    in_fractions_c = ovens_c[(largest >= 0.5) & (largest <= 1.5)]
    if len(in_fractions_c) == 0:
        return
    if np.isnan(in_fractions_c[0]):
        message = _("in series {name}, the unaged readings look like fractions and others like percentages.")
    else:
        message = _("in series {name}, the readings at {oven_c:g} °C look like fractions and others like percentages.")
    message = message.format(name=quoted(series.name), oven_c=in_fractions_c[0])
    raise context.grid.error(message + " " + _("Write all alike."))


def _check_stated(context: Context, series: Series, unaged: float) -> None:
    """Note a stated unaged value that is far from the readings. Refuse it if it is 1 or 100, as a retention's is."""
    size = float(np.median(np.abs(series.value)))
    is_far = size > 20 * abs(unaged) or 50 * np.abs(series.value).max() < abs(unaged)
    if unaged == 0 or size == 0 or not is_far:
        return
    if unaged in (1, 100):
        message = _(
            "--unaged {unaged:g} does not fit the readings of series {name}, which are about {size:.3g}. "
            "Give it in the table's own units."
        )
        raise context.grid.error(message.format(unaged=unaged, name=quoted(series.name), size=size))
    message = _("--unaged {unaged:g} is far from the readings. Check that it is in the table's own units.")
    context.note(message.format(unaged=unaged))


def describe_baselines(context: Context, all_series: list[Series]) -> None:
    """Note the direction and the unaged value of each series, or count them if there are many."""
    is_stated = bool(context.options.direction)
    sources: list[str] = [series.unaged_source for series in all_series]
    if context.options.unaged_value is None:
        sources = ["share" if source == "stated" else source for source in sources]
    if len(all_series) <= _MOST_SERIES_DESCRIBED:
        for series, source in zip(all_series, sources, strict=True):
            name = quoted(series.label if len(all_series) == 1 else series.name)
            direction = _(_DIRECTION_OF_ONE[series.rising, is_stated]).format(name=name)
            context.note(direction + " " + _(_UNAGED_OF_ONE[source]).format(value=series.unaged))
        return
    for rising in (True, False):
        names = [series.name for series in all_series if series.rising == rising]
        if names:
            context.note(_(_DIRECTION_OF_MANY[rising, is_stated]).format(count=len(names), names=listed(names, 4)))
    values = [None if series.unaged_source == "rows" else series.unaged for series in all_series]
    for (source, value), count in Counter(zip(sources, values, strict=True)).items():
        context.note(_(_UNAGED_OF_MANY[source]).format(count=count, value=value))

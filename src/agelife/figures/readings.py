"""Figures of the readings against time: in each oven, on the master curve, and as residuals."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.figures.ages import ShiftFactors, curve_value, elapsed_time_d, equivalent_age_d, law_shift_factors
from agelife.figures.chart import Chart, InView
from agelife.figures.style import ARROW_DOWN, ARROW_STYLE, ARROW_UP, DOTTED, GREY, LineStyle, Palette
from agelife.figures.ticks import AxisOptions
from agelife.prediction.fitted_model import FittedModel
from agelife.series import Series
from agelife.translation import _
from agelife.wording import celsius

_MOST_POINTS_PER_OVEN = 300
_MOST_LARGE_MARKERS = 100
_SMALL_MARKER_PT = 3.5
_LARGE_MARKER_PT = 5.0
_ARROW_LENGTH = 0.06  # as a share of the range of the readings
# Times that span more than this factor get a log scale.
_WIDEST_LINEAR_SPAN = 15
# A curve reaches this factor beyond the first reading, and a master curve also beyond the last.
_CURVE_OVERHANG = 1.3


@dataclass(frozen=True, eq=False)
class Readings:
    """A series as the figures show it."""

    series: Series
    is_used: Bools  # for each reading, whether it entered the fit
    palette: Palette
    label: str  # the property with its unit, for the y axis


def draw_readings(chart: Chart, readings: Readings, x: Floats, y: Floats, in_view: InView = "xy") -> None:
    """Draw each reading at its ``x`` and ``y``, in the colour of its oven.

    A censored reading is an arrow, and one that was left out is a cross. Unaged readings need a linear x axis.
    """
    series = readings.series
    palette = readings.palette
    side = np.zeros(len(x)) if series.censored is None else series.censored
    is_crowded = len(x) > _MOST_LARGE_MARKERS or in_view == "none"
    size_pt = _SMALL_MARKER_PT if is_crowded else _LARGE_MARKER_PT
    for oven_c in series.ovens_c:
        shown = _thinned(readings.is_used & (side == 0) & (series.temperature_c == oven_c))
        style = palette.marker_style(oven_c)
        chart.points(x[shown], y[shown], in_view, markersize=size_pt, label=palette.label(oven_c), **style)

    special_kinds: list[tuple[str, Bools, LineStyle]] = [
        (_("below this value"), readings.is_used & (side < 0), {"marker": ARROW_DOWN, **ARROW_STYLE}),
        (_("above this value"), readings.is_used & (side > 0), {"marker": ARROW_UP, **ARROW_STYLE}),
        (_("left out"), ~readings.is_used, {"marker": "x", "markersize": 7, "markeredgewidth": 1.6}),
    ]
    for label, is_of_kind, style in special_kinds:
        if not (is_of_kind & series.aged).any():
            continue
        for oven_c in series.ovens_c:
            shown = _thinned(is_of_kind & (series.temperature_c == oven_c))
            chart.points(x[shown], y[shown], in_view, color=palette.color(oven_c), **style)
        chart.legend_styles[label] = style
    if series.has_censored_readings and in_view != "none":
        chart.keep_in_view(y=y + _ARROW_LENGTH * side * np.ptp(series.value))

    if chart.x_axis.scale == "linear":
        shown = _thinned(readings.is_used & ~series.aged)
        chart.points(x[shown], y[shown], in_view, color=GREY, markersize=_SMALL_MARKER_PT, label=_("unaged"))


def _thinned(is_chosen: Bools) -> Ints:
    """Return the indices of the chosen readings. Of very many, return a selection that suits a linear or a log axis."""
    indices = np.flatnonzero(is_chosen)
    if len(indices) <= _MOST_POINTS_PER_OVEN:
        return indices
    evenly = np.linspace(1, len(indices), _MOST_POINTS_PER_OVEN // 2)
    mostly_early = np.geomspace(1, len(indices), _MOST_POINTS_PER_OVEN // 2)
    ranks = np.unique(np.round(np.concatenate([evenly, mostly_early])).astype(int))
    return np.asarray(indices[ranks - 1])


def _time_axis(label: str, time_d: Floats, must_be_linear: bool = False) -> AxisOptions:
    """Return an axis for these times, with a log scale if they span a wide range."""
    aged_d = time_d[time_d > 0]
    if must_be_linear or not len(aged_d) or aged_d.max() <= _WIDEST_LINEAR_SPAN * aged_d.min():
        return AxisOptions(label)
    return AxisOptions(label, "log")


def _equivalent_age_label(model: FittedModel) -> str:
    """Return the label of an axis of equivalent age."""
    return _("Equivalent age at {temperature} (days)").format(temperature=celsius(model.law.reference_c))


def draw_ovens(chart: Chart, readings: Readings, model: FittedModel | None, limits: Iterable[float] = ()) -> None:
    """Draw the readings against the aging time. With a model, add its curve in each oven and the limits."""
    series = readings.series
    time_d = elapsed_time_d(series)
    chart.x_axis = _time_axis(_("Aging time (days)"), time_d, must_be_linear=series.stepped)
    chart.y_axis = AxisOptions(readings.label)
    draw_readings(chart, readings, time_d, series.value)
    if model is None:
        return
    if series.stepped:
        _draw_step_curves(chart, readings, model)
    else:
        _draw_oven_curves(chart, readings, model)
    for limit in limits:
        chart.limit_line(limit)
    if series.unaged is not None and chart.x_axis.scale == "log":
        chart.horizontal_line(series.unaged, linestyle=DOTTED, label=_("unaged"))


def times_from_zero(last_d: float, count: int) -> Floats:
    """Return times from 0 to ``last_d`` that lie closest at the start, where an aging curve bends most."""
    return last_d * np.linspace(0, 1, count) ** 2


def _draw_oven_curves(chart: Chart, readings: Readings, model: FittedModel) -> None:
    """Draw the model's curve in each constant oven, over the times of that oven's readings."""
    series = readings.series
    for oven_c, factor in law_shift_factors(series, model).items():
        pulls_d = series.time_d[series.aged & (series.temperature_c == oven_c)]
        if chart.x_axis.scale == "log":
            time_d = np.geomspace(pulls_d.min() / _CURVE_OVERHANG, 1.1 * pulls_d.max(), 30)
        else:
            time_d = times_from_zero(pulls_d.max(), 30)
        chart.line(time_d, curve_value(model, factor * time_d), "none", color=readings.palette.color(oven_c))


def _draw_step_curves(chart: Chart, readings: Readings, model: FittedModel) -> None:
    """Draw the model's curve through a step-stress test. Each step starts at the age that the earlier ones reached."""
    shift_factors = law_shift_factors(readings.series, model)
    start_d = 0.0
    start_age_d = 0.0
    for oven_c, length_d in readings.series.steps:
        time_d = times_from_zero(length_d, 30)
        value = curve_value(model, start_age_d + shift_factors[oven_c] * time_d)
        chart.line(start_d + time_d, value, "none", color=readings.palette.color(oven_c))
        start_d += length_d
        start_age_d += shift_factors[oven_c] * length_d


def draw_master_curve(chart: Chart, readings: Readings, model: FittedModel, shift_factors: ShiftFactors) -> None:
    """Draw the master curve, and the readings at the equivalent ages that these shift factors give them."""
    series = readings.series
    age_d = equivalent_age_d(series, shift_factors)
    chart.x_axis = _time_axis(_equivalent_age_label(model), age_d, must_be_linear=series.stepped)
    chart.y_axis = AxisOptions(readings.label)
    draw_readings(chart, readings, age_d, series.value)
    # On a linear axis the curve should seem to start at zero.
    before_first = _CURVE_OVERHANG if chart.x_axis.scale == "log" else 100
    curve_age_d = np.geomspace(age_d[series.aged].min() / before_first, age_d.max() * _CURVE_OVERHANG, 70)
    chart.line(curve_age_d, curve_value(model, curve_age_d), "none", label=_("fitted curve"))


def draw_residuals(chart: Chart, readings: Readings, model: FittedModel, label: str) -> None:
    """Draw measured minus fitted against the equivalent age. ``label`` is that of the y axis."""
    series = readings.series
    age_d = equivalent_age_d(series, law_shift_factors(series, model))
    chart.x_axis = _time_axis(_equivalent_age_label(model), age_d)
    chart.y_axis = AxisOptions(label)
    chart.horizontal_line(0)
    draw_readings(chart, readings, age_d, series.value - curve_value(model, age_d))


def draw_step_history(chart: Chart, series: Series, palette: Palette) -> None:
    """Draw the oven's temperature against the time in a step-stress test."""
    chart.x_axis = AxisOptions(_("Test time (days)"))
    chart.y_axis = AxisOptions(_("Oven temperature (°C)"))
    ovens_c, lengths_d = np.transpose(series.steps)
    ends_d = np.cumsum(lengths_d)
    spans_d = np.column_stack([ends_d - lengths_d, ends_d])
    chart.line(spans_d.ravel(), np.repeat(ovens_c, 2), color=GREY, linewidth=0.8)
    for oven_c, span_d in zip(ovens_c, spans_d, strict=True):
        chart.line(span_d, [oven_c, oven_c], color=palette.color(oven_c), linewidth=4)

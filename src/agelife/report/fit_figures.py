"""Figures of how one method fits the oven data."""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.report.canvas import BLUE, DASHED, DOTTED, GREY, RED, Chart
from agelife.report.results import Fit, SeriesResults
from agelife.report.scales import Axis
from agelife.report.styles import Figure, Palette
from agelife.series import Series
from agelife.wording import celsius

_MOST_POINTS = 150


def _thinned(chosen: Bools) -> Ints:
    """At most a few hundred readings of an oven, from early and late alike."""
    index = np.flatnonzero(chosen)
    if len(index) <= 2 * _MOST_POINTS:
        return index
    places = np.concatenate([space(1, len(index), _MOST_POINTS) for space in (np.linspace, np.geomspace)])
    return np.asarray(index[np.unique(np.round(places).astype(int)) - 1])


def _clock_d(series: Series) -> Floats:
    """The time since the test began."""
    return np.asarray(series.time_d + np.cumsum([0, 0, *(length_d for _, length_d in series.steps)])[series.step])


def _age_d(series: Series, shift: dict[float, float]) -> Floats:
    """ξ of each reading, with these shift factors."""
    factor = np.array([shift[oven_c] for oven_c in series.ovens_c])
    own = factor[np.searchsorted(series.ovens_c, np.where(series.aged, series.temperature_c, -np.inf))] * series.time_d
    return np.asarray(own + np.cumsum([0, 0, *(shift[c] * length_d for c, length_d in series.steps)])[series.step])


def _law_shifts(series: Series, model: FittedModel) -> dict[float, float]:
    ovens_c = series.ovens_c
    return dict(zip(ovens_c, np.exp(np.clip(model.log_rate(Duty.constant(ovens_c)), -100, 100)), strict=True))


def equivalent_age_d(series: Series, model: FittedModel) -> Floats:
    """ξ of each reading, by the fitted rate law."""
    return _age_d(series, _law_shifts(series, model))


def _on_curve(fit: Fit, age_d: Floats) -> Floats:
    model, log_age = fit.model, np.log(np.maximum(age_d, 1e-300))
    with np.errstate(all="ignore"):
        value = model.curve.evaluate(model.split(model.vector)[0], log_age)[0]
    return np.where(model.is_beyond_readings(log_age), np.nan, value)


def _time_axis(label: str, time_d: Floats, linear: bool = False) -> Axis:
    positive = time_d[time_d > 0]
    return Axis(label, "log" if not linear and positive.max() > 15 * positive.min() else "linear")


def scatter(chart: Chart, series: Series, used: Bools, palette: Palette, x: Floats, y: Floats, fit: str = "xy") -> None:
    """The readings by oven. One that is only a bound is a bar, with an arrow to the side on which its value lies."""
    ovens_c = series.ovens_c
    side = np.zeros(len(x)) if series.censored is None else series.censored
    kinds: list[tuple[Bools, dict[str, Any]]] = [
        (used & (side == 0), {"size": 3.5 if len(x) > 100 or not fit else 5}),
        (used & (side < 0), {"mark": "below", "size": 6, "width": 1.2, "label": "below this value"}),
        (used & (side > 0), {"mark": "above", "size": 6, "width": 1.2, "label": "above this value"}),
        (~used, {"mark": "cross", "size": 7, "width": 1.6, "label": "left out"}),
    ]
    chart.y.place(
        y + 0.06 * side * np.ptp(series.value), "y" in fit and series.has_censored_readings
    )  # room for the arrows
    for chosen, look in (kind for kind in kinds if (kind[0] & series.aged).any()):
        for oven_c in ovens_c:
            shown = _thinned((series.temperature_c == oven_c) & chosen)
            chart.points(x[shown], y[shown], fit, **palette.marks(oven_c) | look)
        if "label" in look:  # its key in the legend is of no one oven's colour
            chart.points([np.nan], [np.nan], **look)
    if chart.x.scale == "linear":
        shown = _thinned(~series.aged & used)
        chart.points(x[shown], y[shown], fit, color=GREY, size=3.5, label="unaged")


def limit_line(chart: Chart, limit: float, label: str = "limit") -> None:
    chart.level(limit, dashes=DASHED, color=RED, label=label)


def isotherms(own: SeriesResults, fit: Fit | None, palette: Palette) -> Figure:
    """Without a fit, or without a trend, only the readings."""
    series, time_d = own.series, _clock_d(own.series)
    chart = Chart(_time_axis("Aging time (days)", time_d, series.stepped), Axis(own.naming.heading))
    scatter(chart, series, fit.used if fit else np.ones(len(time_d), dtype=bool), palette, time_d, series.value)
    if fit is None or not fit.has_trend:
        return Figure.of(
            chart, "Readings", "The readings as they were read. No curve is drawn, since none can be trusted."
        )
    shift, start_d, age_d = _law_shifts(fit.case.series, fit.model), 0.0, 0.0
    for oven_c, length_d in series.steps or [
        (c, series.time_d[series.temperature_c == c].max()) for c in series.ovens_c
    ]:
        first_d = series.time_d[series.temperature_c == oven_c].min() / 1.3
        along = (
            np.geomspace(first_d, length_d * 1.1, 30)
            if chart.x.scale == "log"
            else length_d * np.linspace(0, 1, 30) ** 2
        )
        chart.line(start_d + along, _on_curve(fit, age_d + shift[oven_c] * along), "", color=palette.colour(oven_c))
        if series.stepped:
            start_d, age_d = start_d + length_d, age_d + shift[oven_c] * length_d
    for limit in dict.fromkeys(row["limit"] for row in fit.tables["predictions"]):
        limit_line(chart, limit)
    if series.unaged is not None and chart.x.scale == "log":
        chart.level(series.unaged, dashes=DOTTED, label="unaged")
    caption = "Readings, and the finished model in each oven. A line that misses its own points shows a poor rate law."
    return Figure.of(chart, f"Each oven: {fit.title}", caption)


def residuals(fit: Fit, palette: Palette) -> Figure:
    series, age_d = fit.case.series, equivalent_age_d(fit.case.series, fit.model)
    x = _time_axis(f"Equivalent age at {celsius(fit.model.law.reference_c)} (days)", age_d)
    chart = Chart(x, Axis(replace(fit.naming, name="measured − fitted").heading))
    chart.level(0)
    scatter(chart, series, fit.used, palette, age_d, series.value - _on_curve(fit, age_d))
    caption = "They should scatter about zero. A wave means a wrong curve, and a colour apart a wrong rate."
    return Figure.of(chart, f"Residuals: {fit.title}", caption)


def master_curve(fit: Fit, palette: Palette) -> Figure:
    series, shift = fit.case.series, _law_shifts(fit.case.series, fit.model)
    if fit.model.parameters["log_a0"]:
        # A two-stage method's curve goes with the measured factors, not with the line through them.
        shift |= {row["temperature_c"]: row["shift_factor"] for row in fit.shifts}
    age_d = _age_d(series, shift)
    x = _time_axis(f"Equivalent age at {celsius(fit.model.law.reference_c)} (days)", age_d, series.stepped)
    chart = Chart(x, Axis(fit.naming.heading))
    scatter(chart, series, fit.used, palette, age_d, series.value)
    along = np.geomspace(age_d[series.aged].min() / (1.3 if x.scale == "log" else 100), age_d.max() * 1.3, 70)
    chart.line(along, _on_curve(fit, along), "", label="fitted curve")
    if series.stepped:
        caption = "The steps joined end to end, each stretched by its shift factor. Right factors leave no kink or gap."
        return Figure.of(chart, f"Spliced curve: {fit.title}", caption)
    caption = "Every oven moved along the time axis by its shift factor. One mechanism puts them all on one curve."
    return Figure.of(chart, f"Master curve: {fit.title}", caption)


def step_history(series: Series, palette: Palette) -> Figure:
    chart = Chart(Axis("Test time (days)"), Axis("Oven temperature (°C)"))
    edges = np.cumsum([0, *(length_d for _, length_d in series.steps)])
    chart.line(np.repeat(edges, 2)[1:-1], np.repeat([c for c, _ in series.steps], 2), color=GREY, width=0.8)
    for number, (oven_c, _) in enumerate(series.steps):
        chart.line(edges[number : number + 2], [oven_c, oven_c], color=palette.colour(oven_c), width=4)
    return Figure.of(
        chart, "Step-stress history", "The same specimens pass through every step, and carry their age along."
    )


def arrhenius(fit: Fit, palette: Palette, updated: Fit | None = None) -> Figure:
    model, grid = fit.model, fit.grid or {}
    grid_c, coolest_c = np.array(grid["temperature_c"]), model.scope.coolest_c
    duty = Duty.constant(grid_c)
    shift = np.exp(np.clip(model.log_rate(duty), -60, 60))
    chart = Chart(
        Axis("Temperature (°C, spaced as 1/T)", "inverse"),
        Axis(f"Rate relative to {celsius(model.law.reference_c)}", "log"),
    )
    if band := grid["shift_band"]:
        lower, upper = np.exp(np.clip([band["lower"], band["upper"]], -99, 99))
        chart.band(grid_c, lower, upper, "95 % band")
    chart.shade_left_of(coolest_c, label="extrapolated")
    chart.line(grid_c[grid_c >= coolest_c], shift[grid_c >= coolest_c], label="rate law")
    chart.line(grid_c[grid_c <= coolest_c], shift[grid_c <= coolest_c], dashes=DASHED)
    if model.has_design_life:
        cautious = np.exp(model.design_log_rate(duty))
        chart.line(grid_c[grid_c <= coolest_c], cautious[grid_c <= coolest_c], dashes=DOTTED, label="design rate")
    if updated:
        # The update also moves the curve's own time, which on this plot is a rate.
        moved = model.vector[1] - updated.model.vector[1]
        chart.line(grid_c, np.exp(updated.model.log_rate(duty) + moved), color=BLUE, width=1, label="with real time")
    for row in fit.shifts:
        oven_c, factor, error = row["temperature_c"], row["shift_factor"], min(row.get("log_shift_se") or 0, 10)
        chart.line([oven_c] * 2, factor * np.exp([-2 * error, 2 * error]), "", color=palette.colour(oven_c))
        marks: dict[str, Any] = palette.marks(oven_c) | {"label": None}
        chart.points([oven_c], [factor], size=7, **marks)
    caption = "Each oven's measured rate, and the law through them. In the shaded stretch the law is an assumption."
    return Figure.of(chart, f"Arrhenius plot: {fit.title}", caption)

"""Figures of the temperature records, as they were read."""

import math

import numpy as np

from agelife.prediction.questions import Duty
from agelife.reading.records.trace import Trace
from agelife.report.canvas import BLUE, DASHED, RED, Chart
from agelife.report.results import Fit, Results
from agelife.report.scales import Axis
from agelife.report.styles import Figure
from agelife.wording import celsius, count, duration, time_unit


def _history_c(fit: Fit, span_d: float) -> float | None:
    """The history's equivalent temperature, from the part of a life that it took. None if it took all."""
    for row in (life.row for life in fit.lives):
        if row.remaining_days and row.remaining_days < row.life_days:
            model, faster = fit.model, math.log((row.life_days - row.remaining_days) / span_d)
            log_rate = model.log_rate(Duty.constant([row.temperature_c])) + faster
            return float(model.law.temperature_at_c(model.split(model.vector)[1], log_rate)[0])
    return None


def _equivalents_c(results: Results, name: str, history_d: float | None) -> list[float]:
    """By each series' leading method, since it depends on the activation energy."""
    fits = [own.fits[0] for own in results.series if own.fits and own.fits[0].has_trend]
    if history_d:
        return [at_c for fit in fits if (at_c := _history_c(fit, history_d)) is not None]
    return [life.row.temperature_c for fit in fits for life in fit.lives if life.row.condition == name]


def _record(title: str, trace: Trace, equivalents_c: list[float]) -> Figure:
    unit, length_d = time_unit(trace.span_d) if trace.span_d else ("", 1)
    along = f"Time since {trace.first_date or 'the first reading'} ({unit})" if unit else "Reading"
    chart = Chart(Axis(along), Axis("Temperature (°C)"))
    chart.line(np.array(trace.x) / length_d, np.array(trace.temperature_c, dtype=float), color=BLUE, width=0.7)
    caption = count(trace.readings, "reading")
    caption += f" over {duration(trace.span_d, 3)}" if trace.span_d else ", taken to be evenly spaced"
    caption += f", from {trace.first_date} to {trace.last_date}" * bool(trace.first_date)
    caption += f". They range from {celsius(trace.lowest_c, 1)} to {celsius(trace.highest_c, 1)}."
    if equivalents_c:
        ends = dict.fromkeys(celsius(end(equivalents_c), 1) for end in (min, max))
        chart.level(max(equivalents_c), color=RED, dashes=DASHED, width=1.4, label="equivalent temperature", layer=3)
        caption += f" That ages as a constant {' to '.join(ends)} does{', by the series' * (len(ends) > 1)}."
    return Figure.of(chart, title, caption + " The line breaks at a gap." * (None in trace.temperature_c))


def record_figures(results: Results) -> list[Figure]:
    records, history = results.caches["predictions"].get("records", []), results.study.history
    figures = []
    for record in records:
        name, trace = record["name"], Trace(**record["trace"])
        is_history = bool(history and history.file and history.name == name and record is records[-1])
        equivalents_c = _equivalents_c(results, name, trace.span_d if is_history else None)
        figures.append(_record(f"{'History' if is_history else 'Service'}: {name}", trace, equivalents_c))
    return figures

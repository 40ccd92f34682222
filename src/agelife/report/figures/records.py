"""Figures of the temperature records, as they were read."""

import math

import numpy as np

from agelife.figures.chart import POINTS_ZORDER, Chart
from agelife.figures.style import BLUE, DASHED, RED
from agelife.figures.ticks import AxisOptions
from agelife.prediction.questions import Duty
from agelife.reading.record_spacing import Trace
from agelife.report.figures.figure import ReportFigure
from agelife.report.results import Fit, Results
from agelife.translation import _, ngettext
from agelife.wording import celsius, duration, time_unit


def record_figures(results: Results) -> list[ReportFigure]:
    """Return a figure for each service condition or history that was read from a logger's file."""
    records = results.caches["predictions"].get("records", [])
    history = results.study.history
    # The equivalent temperature depends on the activation energy, so each series' leading method has its own.
    leading_fits = [series.fits[0] for series in results.series if series.fits and series.fits[0].has_trend]
    figures = []
    for record in records:
        name = record["name"]
        trace = Trace(**record["trace"])
        # The history comes last, and may have the same name as a service condition.
        if history and history.file and history.name == name and record is records[-1]:
            title = _("History: {name}").format(name=name)
            equivalents_c = _history_equivalents_c(leading_fits, trace.span_d)
        else:
            title = _("Service: {name}").format(name=name)
            equivalents_c = _service_equivalents_c(leading_fits, name)
        figures.append(_record_figure(title, trace, equivalents_c))
    return figures


def _service_equivalents_c(fits: list[Fit], condition: str) -> list[float]:
    """Return the constant temperatures that age as fast as the service condition of this name, by these fits."""
    equivalents_c = []
    for fit in fits:
        equivalents_c += [life.row.temperature_c for life in fit.lives if life.row.condition == condition]
    return equivalents_c


def _history_equivalents_c(fits: list[Fit], history_d: float | None) -> list[float]:
    """Return the constant temperatures that age as fast as a history of ``history_d`` days, by these fits.

    Each follows from the part of a life that the history took. A fit of which it took every life gives none.
    """
    equivalents_c = []
    for fit in fits:
        for life in fit.lives:
            row = life.row
            if history_d and row.remaining_days and row.remaining_days < row.life_days:
                log_speed_up = math.log((row.life_days - row.remaining_days) / history_d)
                log_rate = fit.model.log_rate(Duty.constant([row.temperature_c])) + log_speed_up
                _curve_parameters, law_parameters = fit.model.split(fit.model.vector)
                equivalents_c.append(float(fit.model.law.temperature_at_c(law_parameters, log_rate)[0]))
                break
    return equivalents_c


def _record_figure(title: str, trace: Trace, equivalents_c: list[float]) -> ReportFigure:
    """Return the figure of one record, with a line at the highest of its equivalent temperatures."""

    def draw(chart: Chart) -> None:
        """Draw the temperature against the time, or against the number of the reading if there is no clock."""
        label, unit_d = _time_label_and_unit_d(trace)
        chart.x_axis = AxisOptions(label)
        chart.y_axis = AxisOptions(_("Temperature (°C)"))
        chart.line(np.array(trace.x) / unit_d, np.array(trace.temperature_c, dtype=float), color=BLUE, linewidth=0.7)
        if equivalents_c:
            chart.horizontal_line(
                max(equivalents_c),
                label=_("equivalent temperature"),
                color=RED,
                linestyle=DASHED,
                linewidth=1.4,
                zorder=POINTS_ZORDER,
            )

    temperatures = _("They range from {lowest} to {highest}.")
    sentences = [
        _span_sentence(trace),
        temperatures.format(lowest=celsius(trace.lowest_c, 1), highest=celsius(trace.highest_c, 1)),
    ]
    if equivalents_c:
        sentences.append(_equivalent_sentence(equivalents_c))
    if None in trace.temperature_c:
        sentences.append(_("The line breaks at a gap."))
    return ReportFigure(title, " ".join(sentences), draw)


def _time_label_and_unit_d(trace: Trace) -> tuple[str, float]:
    """Return the label of a record's x axis, and the number by which ``trace.x`` is divided on it.

    ``trace.x`` is in days. In a record with no clock it counts the readings, and ``trace.span_d`` is None.
    """
    if not trace.span_d:
        return _("Reading"), 1.0
    unit, unit_d = time_unit(trace.span_d)
    if trace.first_date:
        return _("Time since {date} ({unit})").format(date=trace.first_date, unit=unit), unit_d
    return _("Time since the first reading ({unit})").format(unit=unit), unit_d


def _span_sentence(trace: Trace) -> str:
    """Return the sentence that says how many readings a record has, and over which time."""
    count = trace.readings
    if not trace.span_d:
        sentence = ngettext(
            "{count:,} reading, taken to be evenly spaced.", "{count:,} readings, taken to be evenly spaced.", count
        )
    elif trace.first_date:
        sentence = ngettext(
            "{count:,} reading over {span}, from {first} to {last}.",
            "{count:,} readings over {span}, from {first} to {last}.",
            count,
        )
    else:
        sentence = ngettext("{count:,} reading over {span}.", "{count:,} readings over {span}.", count)
    return sentence.format(count=count, span=duration(trace.span_d, 3), first=trace.first_date, last=trace.last_date)


def _equivalent_sentence(equivalents_c: list[float]) -> str:
    """Return the sentence that gives a record's equivalent temperature, or their range if the series differ."""
    lowest = round(min(equivalents_c), 1)
    highest = round(max(equivalents_c), 1)
    if lowest == highest:
        return _("That ages as a constant {temperature} does.").format(temperature=celsius(highest, 1))
    sentence = _("That ages as a constant {lowest} to {highest} does, depending on the series.")
    return sentence.format(lowest=celsius(lowest, 1), highest=celsius(highest, 1))

"""The figure of the answer: the leading method's curve under one use condition, and what it rests on."""

import numpy as np

from agelife.config.study import Natural, Study
from agelife.figures.chart import POINTS_ZORDER, Chart
from agelife.figures.prediction import BEYOND_LIFE, PredictedCurve, draw_end_of_life, draw_prediction, mark_design_life
from agelife.figures.style import DASH_DOTTED, INK, LineStyle, Palette, method_style
from agelife.prediction.grids import ServiceCurve
from agelife.prediction.questions import Duty
from agelife.prediction.real_time import RealTime
from agelife.prediction.validation import AT_TEMPERATURE_WITHIN_K
from agelife.report.figures.figure import ReportFigure
from agelife.report.figures.fits import readings_of
from agelife.report.lives import Life
from agelife.report.results import Fit, SeriesResults
from agelife.translation import _
from agelife.wording import celsius, stated_duration

# A required life of more than this many times the curve's length would squeeze the curve into a corner.
_FURTHEST_REQUIRED = 5
_MOST_REAL_TIME_POINTS = 200
_REAL_TIME_STYLE: LineStyle = {
    "marker": "D",
    "markersize": 5.7,
    "markerfacecolor": "white",
    "markeredgewidth": 1.3,
    "zorder": POINTS_ZORDER + 1,
}


def service_figure(results: SeriesResults, life: Life, study: Study, palette: Palette) -> ReportFigure:
    """Return the predicted curve under the condition of ``life``, which is a life of the series' leading method."""
    fit = results.fits[0]
    curve = _predicted_curve(results, life)

    def draw(chart: Chart) -> None:
        """Draw the curve, the real-time readings, and the lines of the limit and the lives."""
        draw_prediction(chart, curve, readings_of(fit, palette))
        if fit.oven_only:
            oven_model = fit.oven_only.model
            value = oven_model.value(oven_model.vector, np.array([curve.temperature_c]), curve.time_d)
            chart.line(curve.time_d / curve.unit_d, value, "none", label=_("ovens alone"), **method_style(1))
        draw_end_of_life(chart, life.row.limit, life.row.surviving)
        if results.natural is not None and study.natural and not life.scope.of_failures:
            _draw_real_time_readings(chart, results, study.natural, curve)
        if life.is_trusted and life.has_design:
            mark_design_life(chart, life.row.design_days / curve.unit_d, life.texts.design, life.row.surviving)
        if (life.row.required_days or 0) < _FURTHEST_REQUIRED * curve.last_d:
            mark_required_life(chart, life, study, curve.unit_d)

    if life.is_constant:
        title = _("Predicted at {temperature}").format(temperature=life.row.condition)
    else:
        title = _("Predicted in the service “{service}”").format(service=life.row.condition)
    return ReportFigure(title, _caption(life, curve), draw)


def mark_required_life(chart: Chart, life: Life, study: Study, unit_d: float) -> None:
    """Mark the study's required life, if it has one that counts from new. The time axis' unit is ``unit_d`` days."""
    if study.required and life.row.required_days and not study.history:
        text = _("required {life}").format(life=stated_duration(study.required))
        chart.vertical_line(life.row.required_days / unit_d, text, INK, linestyle=DASH_DOTTED)


def _stored_curve(fit: Fit, condition: str) -> ServiceCurve:
    """Return the curve and the band that the predictions step stored for the use condition of this name."""
    assert fit.grid is not None
    stored = next(curve for curve in fit.grid["service"] if curve["condition"] == condition)
    has_band = stored["lower"] is not None
    return ServiceCurve(
        condition=condition,
        temperature_c=stored["temperature_c"],
        time_d=np.array(stored["time_d"]),
        value=np.array(stored["value"]),
        lower=np.array(stored["lower"]) if has_band else None,
        upper=np.array(stored["upper"]) if has_band else None,
    )


def _predicted_curve(results: SeriesResults, life: Life) -> PredictedCurve:
    """Return the curve that gives a life, up to a time that shows it well."""
    fit = results.fits[0]
    stored = _stored_curve(fit, life.row.condition)
    model = fit.model
    if model.for_limit and life.row.limit is not None:
        model = model.for_limit(life.row.limit)

    # The stored curve runs to the study's furthest limit, which may be much later than this one. Real-time readings
    # need all of it.
    last_d = float(stored.time_d[-1])
    longest_life_d = max(other.row.life_days for other in results.lives if other.shares_question_with(life))
    if longest_life_d > 0 and results.natural is None:
        last_d = min(last_d, max(BEYOND_LIFE * longest_life_d, life.row.required_days or 0))

    # A two-stage method has a model for each limit, and the stored band is that of the first.
    has_band = stored.lower is not None and np.array_equal(model.vector, fit.model.vector)
    return PredictedCurve(model, stored.temperature_c, last_d, stored if has_band else None)


def _caption(life: Life, curve: PredictedCurve) -> str:
    """Return the caption of the predicted curve."""
    sentences = []
    if not life.scope.of_failures:
        moved = _("The ovens' readings are moved to {temperature} by the fitted rates.")
        sentences.append(moved.format(temperature=celsius(curve.temperature_c, 1)))
    if not life.is_finite:
        sentences.append(_("The curve gives no life to the red line."))
    elif life.row.surviving and not life.scope.of_failures:
        sentences.append(_("The mean specimen's best estimate is where the curve meets the red line."))
    else:
        sentences.append(_("The best estimate is where the curve meets the red line."))
    if curve.with_band:
        sentences.append(_("The band holds only if the model is also right outside the ovens' range."))
    return " ".join(sentences)


def _draw_real_time_readings(chart: Chart, results: SeriesResults, natural: Natural, curve: PredictedCurve) -> None:
    """Draw the real-time readings at the curve's temperature. If there are none, move the others to it."""
    assert results.natural is not None
    model = curve.model
    storage = None
    if natural.service:
        storage = Duty.constant([_stored_curve(results.drawn[0], natural.service).temperature_c])
    series = RealTime(results.natural, storage).at_constant(model)

    is_at_use = np.abs(series.temperature_c - curve.temperature_c) < AT_TEMPERATURE_WITHIN_K
    if is_at_use.any():
        series = series.select(is_at_use)
        time_d = series.time_d
        label = natural.title
    else:
        log_rate_in_use = model.log_rate(Duty.constant([curve.temperature_c]))
        time_d = series.time_d * np.exp(model.log_rate(Duty.constant(series.temperature_c)) - log_rate_in_use)
        label = _("{name}, as at {temperature}").format(name=natural.title, temperature=celsius(curve.temperature_c, 1))
    stride = len(time_d) // _MOST_REAL_TIME_POINTS + 1
    chart.points(time_d[::stride] / curve.unit_d, series.value[::stride], "y", label=label, **_REAL_TIME_STYLE)

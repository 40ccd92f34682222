"""The figure of the answer: the predicted curve at a use temperature."""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.figures.ages import equivalent_age_d, law_shift_factors
from agelife.figures.chart import POINTS_ZORDER, Chart
from agelife.figures.readings import Readings, draw_readings, times_from_zero
from agelife.figures.style import BLUE, method_style
from agelife.figures.ticks import AxisOptions
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.grids import ServiceCurve
from agelife.prediction.questions import Duty
from agelife.prediction.scope import MEDIAN
from agelife.translation import _
from agelife.wording import percent, time_unit

# The curve is drawn up to this multiple of the life.
BEYOND_LIFE = 1.3


@dataclass(frozen=True, eq=False)
class PredictedCurve:
    """A model's curve at one use temperature."""

    model: FittedModel
    temperature_c: float
    last_d: float  # the time up to which it is drawn
    with_band: ServiceCurve | None = None  # the same curve on a grid of times, with its 95 % band

    @property
    def unit_d(self) -> float:
        """The length in days of the unit of the time axis."""
        _unit, unit_d = time_unit(self.last_d)
        return unit_d

    @property
    def time_d(self) -> Floats:
        """The times at which the curve is drawn, in days."""
        return times_from_zero(self.last_d, 61)


def draw_prediction(chart: Chart, curve: PredictedCurve, readings: Readings) -> None:
    """Draw the predicted curve with its band, over the readings that the fitted rates move to its temperature.

    For failure times the curve is the share of the parts that have failed, in %, and no readings are drawn.
    """
    model = curve.model
    unit, unit_d = time_unit(curve.last_d)
    chart.x_axis = AxisOptions(_("Time in service ({unit})").format(unit=unit))
    if model.scope.of_failures:
        chart.y_axis = AxisOptions(_("Parts failed (%)"))
        y_factor = 100
    else:
        chart.y_axis = AxisOptions(readings.label)
        y_factor = 1
        series = readings.series
        rate_in_use = np.exp(model.log_rate(Duty.constant([curve.temperature_c]))[0])
        time_in_use_d = equivalent_age_d(series, law_shift_factors(series, model)) / rate_in_use
        draw_readings(chart, readings, time_in_use_d / unit_d, series.value, in_view="none")

    band = curve.with_band
    if band is not None and band.lower is not None and band.upper is not None:
        has_value = ~np.isnan(band.value)
        lower = y_factor * band.lower[has_value]
        upper = y_factor * band.upper[has_value]
        chart.band(band.time_d[has_value] / unit_d, lower, upper, _("95 % band"))
    value = y_factor * model.value(model.vector, np.array([curve.temperature_c]), curve.time_d)
    chart.line(curve.time_d / unit_d, value, label=_("best estimate"), zorder=POINTS_ZORDER + 0.5, **method_style(0))


def draw_end_of_life(chart: Chart, limit: float | None, surviving: float | None) -> None:
    """Draw the limit. Failure times have none, and get the share that has failed when ``surviving`` is left."""
    if limit is not None:
        chart.limit_line(limit)
        return
    failed = 1 - (surviving or MEDIAN)
    chart.limit_line(100 * failed, _("{share} failed").format(share=percent(failed)))


def mark_design_life(chart: Chart, x: float, life_text: str, surviving: float | None) -> None:
    """Mark the design life at ``x`` on the time axis, with its value and the share of the parts that reaches it."""
    if surviving is None:
        text = _("design life {life}").format(life=life_text)
    elif surviving == MEDIAN:
        text = _("design life {life}, median part").format(life=life_text)
    else:
        text = _("design life {life}, {share} of parts").format(life=life_text, share=percent(surviving, 6))
    chart.vertical_line(x, text, BLUE)

"""The figures of ``Model.plot``."""

import math
from functools import partial

import numpy as np

from agelife.figures.arrhenius import draw_oven_rates, draw_rate_law
from agelife.figures.chart import Chart
from agelife.figures.export import Panel
from agelife.figures.failures import draw_failure_times, draw_life_line, draw_probability_plot
from agelife.figures.prediction import BEYOND_LIFE, PredictedCurve, draw_end_of_life, draw_prediction, mark_design_life
from agelife.figures.readings import Readings, draw_ovens
from agelife.figures.style import DASH_DOTTED, INK, Palette
from agelife.prediction import grids
from agelife.prediction.answers import Life
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Duty, Limit
from agelife.prediction.scope import MEDIAN
from agelife.prediction.service import longest_tested_d
from agelife.series import Series
from agelife.translation import _
from agelife.wording import celsius, duration

# With no use temperature, the Arrhenius plot reaches down to room temperature, but at most this far below the ovens.
_ROOM_C = 25.0
_FURTHEST_BELOW_OVENS_K = 50.0


def fit_panels(series: Series, model: FittedModel, limit: float | None = None) -> list[Panel]:
    """Return the plots that show how a model fits its readings. A series with no trend has only its readings."""
    readings = _readings_of(series, model)
    if model.scope.trend != "clear":
        if series.holds_failures:
            drawing = partial(draw_failure_times, series=series, palette=readings.palette)
        else:
            drawing = partial(draw_ovens, readings=readings, model=None)
        return [Panel([_("Readings, which show no regular trend")], drawing)]

    if not series.holds_failures:
        limits = [] if limit is None else [limit]
        return [
            Panel([_("Each oven")], partial(draw_ovens, readings=readings, model=model, limits=limits)),
            Panel([_("Arrhenius plot")], partial(_draw_rates, readings=readings, model=model)),
        ]
    lives = Panel([_("Arrhenius plot")], partial(_draw_lives, readings=readings, model=model))
    if model.scope.of_end_points:
        return [lives]  # one time for each oven has no distribution
    probability = partial(draw_probability_plot, series=series, model=model, palette=readings.palette)
    return [Panel([_("Probability plot")], probability), lives]


def prediction_panels(series: Series, model: FittedModel, temperature_c: float, life: Life | None) -> list[Panel]:
    """Return the plot of the prediction at a use temperature. ``life`` is None if the user gave no end of life."""
    duty = Duty.constant([temperature_c])
    if model.scope.trend != "clear":
        return fit_panels(series, model)
    readings = _readings_of(series, model)
    title = _("Predicted at {temperature}").format(temperature=celsius(temperature_c))
    if model.scope.of_end_points:
        # End-point times have no curve, so their Arrhenius plot shows the prediction.
        return [Panel([title], partial(_draw_lives, readings=readings, model=model, use_c=temperature_c))]

    def draw(chart: Chart) -> None:
        """Draw the curve, and the limit and the design life if there is a life."""
        last_d = _last_time_d(series, model, duty, life)
        with_band = grids.service_curve(model, model.draws(), title, duty, last_d)
        curve = PredictedCurve(model, temperature_c, last_d, with_band)
        draw_prediction(chart, curve, readings)
        if life is None:
            return
        draw_end_of_life(chart, None if series.holds_failures else life.limit, life.surviving)
        if life.design_days is not None and math.isfinite(life.design_days) and _is_trusted(model, life):
            life_text = duration(life.design_days, down=True)
            mark_design_life(chart, life.design_days / curve.unit_d, life_text, life.surviving)

    return [Panel([title], draw)]


def _readings_of(series: Series, model: FittedModel) -> Readings:
    """Return a series for drawing, with the readings marked that the model's method left out as outliers."""
    is_used = np.ones(len(series.value), dtype=bool) if model.is_reading_used is None else model.is_reading_used
    return Readings(series, is_used, Palette(series.ovens_c.tolist()), series.label)


def _is_trusted(model: FittedModel, life: Life) -> bool:
    """Return whether no critical finding bears on a life. As in the report, only then is its design life shown."""
    findings = [*model.check_series(), *model.notes, *life.findings]
    return all(finding.severity != "critical" for finding in findings)


def _last_time_d(series: Series, model: FittedModel, duty: Duty, life: Life | None) -> float:
    """Return the time up to which a prediction is drawn: past the life, or else as far as the test has aged."""
    if life is None or not 0 < life.days < math.inf:
        if series.holds_failures:
            return model.scope.longest_d
        return longest_tested_d(model, series, duty)
    # The first parts fail long before the mean specimen, whose curve should still meet the limit.
    mean_d = float(model.days(duty, Limit(life.limit))[0])
    return BEYOND_LIFE * (max(life.days, mean_d) if math.isfinite(mean_d) else life.days)


def _usual_use_c(model: FittedModel) -> float:
    """Return the temperature down to which an Arrhenius plot reaches if the user names none."""
    return max(_ROOM_C, model.scope.coolest_c - _FURTHEST_BELOW_OVENS_K)


def _draw_rates(chart: Chart, readings: Readings, model: FittedModel) -> None:
    """Draw the Arrhenius plot of the rate law, with each oven's own rate."""
    grid_c = grids.temperature_grid_c(model, [min(_usual_use_c(model), model.scope.hottest_c)])
    draws = model.draws()
    draw_rate_law(chart, model, grid_c, None if draws is None else grids.shift_band(model, draws, grid_c))
    draw_oven_rates(chart, model.measured_shifts, readings.palette)


def _draw_lives(chart: Chart, readings: Readings, model: FittedModel, use_c: float | None = None) -> None:
    """Draw the Arrhenius plot of failure times with the median life, and mark the use temperature if there is one."""
    grid_c = grids.temperature_grid_c(model, [_usual_use_c(model) if use_c is None else use_c])
    lives = lives_under(model, Duty.constant(grid_c), Limit(MEDIAN))
    draw_failure_times(chart, readings.series, readings.palette)
    draw_life_line(chart, readings.series, grid_c, lives, model.scope.coolest_c)
    if use_c is not None:
        chart.vertical_line(use_c, celsius(use_c), INK, linestyle=DASH_DOTTED)

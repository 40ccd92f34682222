"""The Arrhenius plot of the aging rate."""

import math
from collections.abc import Iterable

import numpy as np

from agelife.arrays import Floats
from agelife.figures.chart import Chart
from agelife.figures.style import BLUE, DASHED, DOTTED, Palette
from agelife.figures.ticks import AxisOptions
from agelife.models.parameter_vectors import LOG_TAU_INDEX
from agelife.prediction.design_life import design_log_rate
from agelife.prediction.fitted_model import FittedModel, MeasuredShift
from agelife.prediction.grids import Band
from agelife.prediction.questions import Duty
from agelife.translation import _
from agelife.wording import celsius

_LARGEST_LOG_ERROR = 10  # an error bar of this size already runs off any plot


def arrhenius_axis() -> AxisOptions:
    """Return the x axis of an Arrhenius plot."""
    return AxisOptions(_("Temperature (°C, spaced as 1/T)"), "arrhenius")


def draw_fitted_line(chart: Chart, grid_c: Floats, y: Floats, coolest_c: float, label: str) -> None:
    """Draw a fitted line against the temperatures ``grid_c``. Below the coolest oven it is dashed."""
    is_tested = grid_c >= coolest_c
    is_extrapolated = grid_c <= coolest_c
    chart.line(grid_c[is_tested], y[is_tested], label=label)
    chart.line(grid_c[is_extrapolated], y[is_extrapolated], linestyle=DASHED)


def draw_rate_law(chart: Chart, model: FittedModel, grid_c: Floats, log_shift_band: Band | None) -> None:
    """Draw the rate law at the temperatures ``grid_c``, with the 95 % band of ln a and the design life's rate."""
    reference = celsius(model.law.reference_c)
    chart.x_axis = arrhenius_axis()
    chart.y_axis = AxisOptions(_("Rate relative to {temperature}").format(temperature=reference), "log")
    if log_shift_band is not None:
        chart.band(grid_c, np.exp(log_shift_band.lower), np.exp(log_shift_band.upper), _("95 % band"))
    coolest_c = model.scope.coolest_c
    chart.shade_extrapolation(coolest_c)
    duty = Duty.constant(grid_c)
    draw_fitted_line(chart, grid_c, np.exp(np.clip(model.log_rate(duty), -60, 60)), coolest_c, _("rate law"))
    if model.design is not None:
        is_extrapolated = grid_c <= model.design.anchor_c
        design_rate = np.exp(design_log_rate(model, duty))
        chart.line(grid_c[is_extrapolated], design_rate[is_extrapolated], linestyle=DOTTED, label=_("design rate"))


def draw_updated_law(chart: Chart, oven_model: FittedModel, updated_model: FittedModel, grid_c: Floats) -> None:
    """Add the rate law that real-time readings have updated to the Arrhenius plot of the ovens alone."""
    # The update also changes the curve's time constant τ, and a shorter τ is a higher rate.
    log_speed_up = oven_model.vector[LOG_TAU_INDEX] - updated_model.vector[LOG_TAU_INDEX]
    rate = np.exp(updated_model.log_rate(Duty.constant(grid_c)) + log_speed_up)
    chart.line(grid_c, rate, color=BLUE, linewidth=1, label=_("with real time"))


def draw_oven_rates(chart: Chart, shifts: Iterable[MeasuredShift], palette: Palette) -> None:
    """Add each oven's own rate to an Arrhenius plot, with an error bar of two standard errors on each side."""
    for oven_c, factor, log_shift_se in shifts:
        if log_shift_se:
            error_factor = math.exp(2 * min(log_shift_se, _LARGEST_LOG_ERROR))
            bar = [factor / error_factor, factor * error_factor]
            chart.line([oven_c, oven_c], bar, "none", color=palette.color(oven_c))
        chart.points([oven_c], [factor], markersize=7, **palette.marker_style(oven_c))

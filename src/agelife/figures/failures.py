"""Figures of a table of failure times."""

import numpy as np

from agelife.arrays import Floats
from agelife.figures.arrhenius import arrhenius_axis, draw_fitted_line
from agelife.figures.chart import Chart
from agelife.figures.style import ARROW_STYLE, ARROW_UP, BLUE, LineStyle, Palette
from agelife.figures.ticks import AxisOptions
from agelife.fitting.failures import failed_shares
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty, Lives
from agelife.series import Series
from agelife.translation import _
from agelife.wording import celsius, number, time_unit

_SHARES_WITH_TICKS = np.array([0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])
_SHARES_ALWAYS_IN_VIEW = np.array([0.05, 0.95])
_SHARES_AT_LINE_ENDS = np.array([1e-4, 1 - 1e-4])
_MOST_POINTS_PER_OVEN = 200


def draw_probability_plot(chart: Chart, series: Series, model: FittedModel, palette: Palette) -> None:
    """Draw each oven's failures on the probability paper of the fitted distribution, where that is a straight line.

    Each point is the middle of a step of the Kaplan-Meier estimate, so that the last failure has a place too.
    """
    curve_parameters = model.curve_parameters

    def log_age_at(share: Floats) -> Floats:
        """Return ln of the equivalent age by which a share of the parts has failed. It is the paper's y."""
        return model.curve.log_age_at(curve_parameters, share)

    percentages = [number(100 * share) for share in _SHARES_WITH_TICKS]
    tick_names = dict(zip(log_age_at(_SHARES_WITH_TICKS).tolist(), percentages, strict=True))
    chart.x_axis = AxisOptions(_("Time in the oven (days)"), "log")
    chart.y_axis = AxisOptions(_("Parts failed (%)"), tick_names=tick_names)
    chart.keep_in_view(y=log_age_at(_SHARES_ALWAYS_IN_VIEW))
    line_ends = log_age_at(_SHARES_AT_LINE_ENDS)
    for oven_c in series.ovens_c:
        time_d, share_after = failed_shares(series, oven_c)
        share_before = np.append(0, share_after)[:-1]
        y = log_age_at((share_before + share_after) / 2)
        chart.points(_thinned(time_d), _thinned(y), label=palette.label(oven_c), **palette.marker_style(oven_c))
        line_d = np.exp(line_ends - model.log_rate(Duty.constant([oven_c])))
        label = None if len(time_d) else _("{temperature}, none failed").format(temperature=celsius(oven_c))
        chart.line(line_d, line_ends, "none", color=palette.color(oven_c), label=label)
        chart.keep_in_view(x=series.time_d[series.temperature_c == oven_c].max())


def _thinned(values: Floats) -> Floats:
    """Return the values, or evenly spaced ones of very many."""
    return values[:: len(values) // _MOST_POINTS_PER_OVEN + 1]


def _life_unit(series: Series) -> tuple[str, float]:
    """Return the unit of the axis of life, and its length in days. The axis reaches well beyond the longest test."""
    return time_unit(10 * float(series.time_d.max()))


def draw_failure_times(chart: Chart, series: Series, palette: Palette) -> None:
    """Draw each unit's time against its oven's temperature, on Arrhenius paper. A survivor is an arrow."""
    unit, unit_d = _life_unit(series)
    chart.x_axis = arrhenius_axis()
    chart.y_axis = AxisOptions(_("Life ({unit})").format(unit=unit), "log")
    arrow: LineStyle = {"marker": ARROW_UP, **ARROW_STYLE}
    has_failed = series.value > 0
    for oven_c in series.ovens_c:
        in_oven = series.temperature_c == oven_c
        failed_d = _thinned(np.unique(series.time_d[in_oven & has_failed]))
        survived_d = _thinned(np.unique(series.time_d[in_oven & ~has_failed]))
        chart.points(np.full(len(failed_d), oven_c), failed_d / unit_d, **palette.marker_style(oven_c))
        chart.points(np.full(len(survived_d), oven_c), survived_d / unit_d, color=palette.color(oven_c), **arrow)
    if not has_failed.all():
        chart.legend_styles[_("had not failed")] = arrow


def draw_life_line(chart: Chart, series: Series, grid_c: Floats, lives: Lives, coolest_c: float) -> None:
    """Add the fitted lives at the temperatures ``grid_c`` to the plot of ``draw_failure_times``."""
    _unit, unit_d = _life_unit(series)
    chart.shade_extrapolation(coolest_c)
    if np.isfinite(lives.lower_days).any():
        chart.band(grid_c, lives.lower_days / unit_d, lives.days / unit_d, _("to the lower bound"))
    draw_fitted_line(chart, grid_c, lives.days / unit_d, coolest_c, _("best estimate"))
    if np.isfinite(lives.design_days).any():
        chart.line(grid_c, lives.design_days / unit_d, "none", color=BLUE, label=_("design life"))

"""Figures of how one method fits a table of failure times."""

from functools import partial

import numpy as np

from agelife.figures.chart import Chart
from agelife.figures.failures import draw_failure_times, draw_life_line, draw_probability_plot
from agelife.figures.style import Palette
from agelife.prediction.questions import Lives
from agelife.report.figures.figure import ReportFigure
from agelife.report.results import Fit
from agelife.series import Series
from agelife.store.tables import Row
from agelife.translation import _, ngettext


def stored_lives(life_grid: Row) -> Lives:
    """Return the lives to one limit at each temperature of a fit's grid, from what the predictions step stored."""
    days, lower_d, design_d = (np.array(life_grid[name]) for name in ("days", "lower_days", "design_days"))
    return Lives(days, lower_d, design_d, anchor_days=np.full(len(days), np.nan))  # No figure shows the anchors.


def probability_figure(fit: Fit, palette: Palette) -> ReportFigure:
    """Return the probability plot of the failures that a fit used.

    In a series of failure times, the ``value`` of a unit is 1 if it failed, and 0 if it still worked.
    """
    series = fit.case.readings(fit.name)
    sentences = [_("Each oven's failures should follow its line."), _distribution_sentence(fit.model.curve.name)]
    survivors = int((series.value == 0).sum())
    if survivors:
        sentence = ngettext(
            "The {count:,} unit that did not fail is not drawn, but counts in the fit.",
            "The {count:,} units that did not fail are not drawn, but count in the fit.",
            survivors,
        )
        sentences.append(sentence.format(count=survivors))
    drawing = partial(draw_probability_plot, series=series, model=fit.model, palette=palette)
    return ReportFigure(_("Probability plot: {method}").format(method=fit.title), " ".join(sentences), drawing)


def _distribution_sentence(curve_name: str) -> str:
    """Return the sentence that names the distribution of the failure times."""
    if curve_name == "lognormal":
        return _("The distribution is lognormal.")
    if curve_name == "weibull":
        return _("The distribution is Weibull.")
    return _("The distribution is between lognormal and Weibull.")


def failure_times_figure(series: Series, fit: Fit | None, palette: Palette) -> ReportFigure:
    """Return the Arrhenius plot of the times to failure. With no fit, or no trend, it has no line."""
    if fit is None or not fit.grid:
        drawing = partial(draw_failure_times, series=series, palette=palette)
        return ReportFigure(_("Times to failure"), _("No line is drawn, since none can be trusted."), drawing)
    grid_c = np.array(fit.grid["temperature_c"])
    lives = stored_lives(fit.grid["lives"][0])

    def draw(chart: Chart) -> None:
        """Draw the times, and the fitted life through them."""
        draw_failure_times(chart, series, palette)
        draw_life_line(chart, series, grid_c, lives, fit.scope.coolest_c)

    if fit.scope.of_end_points:
        caption = _("Each oven's end-point time, and the line through them. In the shaded range the line is assumed.")
    else:
        caption = _("Each unit's time, and the median through them. In the shaded range the line is assumed.")
    return ReportFigure(_("Arrhenius plot: {method}").format(method=fit.title), caption, draw)

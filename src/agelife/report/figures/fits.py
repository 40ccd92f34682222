"""Figures of how one method fits the readings of the ovens."""

from dataclasses import replace
from functools import partial

import numpy as np

from agelife.figures.ages import law_shift_factors
from agelife.figures.arrhenius import draw_oven_rates, draw_rate_law, draw_updated_law
from agelife.figures.chart import Chart
from agelife.figures.readings import Readings, draw_master_curve, draw_ovens, draw_residuals, draw_step_history
from agelife.figures.style import Palette
from agelife.prediction.fitted_model import MeasuredShift
from agelife.prediction.grids import Band
from agelife.report.figures.figure import ReportFigure
from agelife.report.results import Fit, SeriesResults
from agelife.series import Series
from agelife.translation import _


def readings_of(fit: Fit, palette: Palette) -> Readings:
    """Return the readings of a fit's series, and which of them it used."""
    return Readings(fit.case.series, fit.used, palette, fit.naming.heading)


def ovens_figure(results: SeriesResults, fit: Fit | None, palette: Palette) -> ReportFigure:
    """Return the readings with the fitted curve in each oven. With no fit, or no trend, it has only the readings."""
    if fit is None:
        is_used = np.ones(len(results.series.value), dtype=bool)
        readings = Readings(results.series, is_used, palette, results.naming.heading)
    else:
        readings = readings_of(fit, palette)
    if fit is None or not fit.has_trend:
        caption = _("The readings as they were read. No curve is drawn, since none can be trusted.")
        return ReportFigure(_("Readings"), caption, partial(draw_ovens, readings=readings, model=None))
    limits = list(dict.fromkeys(life.row.limit for life in fit.lives if life.row.limit is not None))
    return ReportFigure(
        _("Each oven: {method}").format(method=fit.title),
        _("The readings, and the fitted model in each oven. A line that misses its own points shows a poor rate law."),
        partial(draw_ovens, readings=readings, model=fit.model, limits=limits),
    )


def arrhenius_figure(fit: Fit, palette: Palette, updated: Fit | None = None) -> ReportFigure:
    """Return the Arrhenius plot of the rates. ``updated`` is the same fit with real-time readings, if there is one."""

    def draw(chart: Chart) -> None:
        """Draw the rate law, its update, and each oven's measured rate."""
        assert fit.grid is not None
        grid_c = np.array(fit.grid["temperature_c"])
        stored_band = fit.grid["shift_band"]
        band = Band(np.array(stored_band["lower"]), np.array(stored_band["upper"])) if stored_band else None
        draw_rate_law(chart, fit.model, grid_c, band)
        if updated is not None:
            draw_updated_law(chart, fit.model, updated.model, grid_c)
        shifts = [
            MeasuredShift(row["temperature_c"], row["shift_factor"], row.get("log_shift_se")) for row in fit.shifts
        ]
        draw_oven_rates(chart, shifts, palette)

    caption = _("Each oven's measured rate, and the rate law through them. In the shaded range the law is assumed.")
    return ReportFigure(_("Arrhenius plot: {method}").format(method=fit.title), caption, draw)


def master_curve_figure(fit: Fit, palette: Palette) -> ReportFigure:
    """Return the master curve, or the spliced curve of a step-stress test."""
    series = fit.case.series
    shift_factors = law_shift_factors(series, fit.model)
    # Only a two-stage method has a line that need not pass through the reference oven. Its curve was fitted with the
    # measured factors, and not with those of the line.
    if fit.model.parameters["log_a0"] != 0:
        shift_factors |= {row["temperature_c"]: row["shift_factor"] for row in fit.shifts}
    if series.stepped:
        title = _("Spliced curve: {method}")
        caption = _(
            "The steps joined end to end, each stretched by its shift factor. Right factors leave no kink or gap."
        )
    else:
        title = _("Master curve: {method}")
        caption = _(
            "Every oven moved along the time axis by its shift factor. One mechanism puts them all on one curve."
        )
    readings = readings_of(fit, palette)
    drawing = partial(draw_master_curve, readings=readings, model=fit.model, shift_factors=shift_factors)
    return ReportFigure(title.format(method=fit.title), caption, drawing)


def residuals_figure(fit: Fit, palette: Palette) -> ReportFigure:
    """Return the residuals against the equivalent age."""
    label = replace(fit.naming, name=_("measured − fitted")).heading
    caption = _(
        "The residuals should scatter about zero. A wave means a wrong curve, and one colour apart from the others "
        "means a wrong rate."
    )
    drawing = partial(draw_residuals, readings=readings_of(fit, palette), model=fit.model, label=label)
    return ReportFigure(_("Residuals: {method}").format(method=fit.title), caption, drawing)


def step_history_figure(series: Series, palette: Palette) -> ReportFigure:
    """Return the temperatures of a step-stress test."""
    caption = _("The same specimens pass through every step, so each step starts at the age that the last one reached.")
    return ReportFigure(_("Step-stress history"), caption, partial(draw_step_history, series=series, palette=palette))

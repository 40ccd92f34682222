"""Figures that compare the methods with one another, and with the real-time readings."""

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Natural
from agelife.figures.chart import Chart
from agelife.figures.style import BLUE, DASHED, GREY, INK, MARKERS, LineStyle, method_style
from agelife.figures.ticks import AxisOptions
from agelife.prediction.questions import Lives
from agelife.report.figures.failures import stored_lives
from agelife.report.figures.figure import ReportFigure
from agelife.report.lives import Life
from agelife.report.results import Fit, Results
from agelife.translation import _, ngettext
from agelife.wording import capital, time_unit

_SMALLEST_SHOWN_CHANGE_KJ_MOL = 1
_SHOWN_ENERGIES_KJ_MOL = (-500, 1000)
_MOST_POINTS_PER_METHOD = 400
_MOST_LARGE_MARKERS = 39


def _grid_c(fit: Fit) -> Floats:
    """Return the temperatures at which the predictions step stored a fit's lives."""
    assert fit.grid is not None
    return np.array(fit.grid["temperature_c"])


def _lives_on_grid(fit: Fit, limit_index: int) -> Lives:
    """Return a fit's lives at those temperatures. Every method has its limits in the order of the study."""
    assert fit.grid is not None
    return stored_lives(fit.grid["lives"][limit_index])


def life_against_temperature_figure(fits: list[Fit], life: Life) -> ReportFigure | None:
    """Return each method's life to the limit of ``life`` against the temperature, or None if the first gives none."""
    assert fits[0].grid is not None
    limit_index = [stored["limit"] for stored in fits[0].grid["lives"]].index(life.row.limit)
    fits_with_lives = [fit for fit in fits if fit.lives]
    leading = _lives_on_grid(fits_with_lives[0], limit_index)
    finite_days = leading.days[np.isfinite(leading.days)]
    if not (finite_days > 0).any():
        return None
    unit, unit_d = time_unit(10 * float(np.median(finite_days)))

    def draw(chart: Chart) -> None:
        """Draw each method's life, and the leading one's lower bound and design life."""
        chart.x_axis = AxisOptions(_("Temperature (°C)"))
        chart.y_axis = AxisOptions(_("Life ({unit})").format(unit=unit), "log")
        chart.shade_extrapolation(fits[0].scope.coolest_c)
        for index, fit in enumerate(fits_with_lives):
            days = _lives_on_grid(fit, limit_index).days
            chart.line(_grid_c(fit), days / unit_d, label=fit.title, **method_style(index))
        if np.isfinite(leading.lower_days).any():
            chart.band(_grid_c(fits[0]), leading.lower_days / unit_d, leading.days / unit_d, _("to the lower bound"))
        if np.isfinite(leading.design_days).any():
            chart.line(_grid_c(fits[0]), leading.design_days / unit_d, color=BLUE, label=_("design life"))

    caption = _("The mean specimen's life at any constant temperature. The slope shows how much each degree matters.")
    return ReportFigure(_("Life to {limit} against temperature").format(limit=life.limit_label), caption, draw)


def activation_energy_figure(fits: list[Fit]) -> ReportFigure | None:
    """Return each method's activation energy against the temperature, or None if it is constant for all of them."""
    stored_c = _grid_c(fits[0])
    grid_c = np.linspace(stored_c.min(), stored_c.max(), 120)
    energies_kj_mol = []
    for fit in fits:
        _curve_parameters, law_parameters = fit.model.split(fit.model.vector)
        energies_kj_mol.append(fit.model.law.local_ea_kj_mol(law_parameters, grid_c))
    if max(np.ptp(energy) for energy in energies_kj_mol) < _SMALLEST_SHOWN_CHANGE_KJ_MOL:
        return None

    def draw(chart: Chart) -> None:
        """Draw a line for each method, on an axis that includes zero."""
        chart.x_axis = AxisOptions(_("Temperature (°C)"))
        chart.y_axis = AxisOptions(_("Activation energy (kJ/mol)"))
        chart.shade_extrapolation(fits[0].scope.coolest_c)
        chart.keep_in_view(y=0)
        for index, (fit, energy) in enumerate(zip(fits, energies_kj_mol, strict=True)):
            chart.line(grid_c, np.clip(energy, *_SHOWN_ENERGIES_KJ_MOL), label=fit.title, **method_style(index))

    caption = _("The local slope of the Arrhenius plot. A lower value towards service means a shorter life.")
    return ReportFigure(_("Activation energy against temperature"), caption, draw)


def real_time_figure(results: Results) -> ReportFigure | None:
    """Return the times that the ovens alone predict against the real ones, or None if there are none to compare."""
    natural = results.study.natural
    times_by_method = _real_and_predicted_days(results)
    real_d, predicted_d = np.concatenate([np.empty((0, 2)), *times_by_method.values()]).T
    if natural is None or not len(real_d):
        return None
    unit, unit_d = time_unit(real_d.max())

    def draw(chart: Chart) -> None:
        """Draw each method's points about the line of equal times, with dashed lines at a factor of two."""
        chart.x_axis = AxisOptions(_real_time_label(natural, unit), "log")
        chart.y_axis = AxisOptions(_("Predicted time to the same value ({unit})").format(unit=unit), "log")
        ends = np.array([real_d.min() / 1.3, real_d.max() * 1.3]) / unit_d
        chart.line(ends, ends, color=GREY, linewidth=1)
        chart.line(ends, 2 * ends, color=GREY, linewidth=1, linestyle=DASHED, label=_("2×"))
        chart.line(ends, ends / 2, color=GREY, linewidth=1, linestyle=DASHED)
        for index, (method, times_d) in enumerate(times_by_method.items()):
            real, predicted = times_d[:: len(times_d) // _MOST_POINTS_PER_METHOD + 1].T / unit_d
            chart.points(real, predicted, label=method, **_method_marker(index, len(real)))

    sentences = [_("From the ovens alone. Above the upper dashed line a prediction is more than twice as long.")]
    never_met = int((~np.isfinite(predicted_d) | (predicted_d == 0)).sum())
    if never_met:
        sentence = ngettext(
            "{count} point is not drawn, because the curve never meets its value.",
            "{count} points are not drawn, because the curve never meets their values.",
            never_met,
        )
        sentences.append(sentence.format(count=never_met))
    return ReportFigure(_("Against the {name}").format(name=natural.title), " ".join(sentences), draw)


def _real_and_predicted_days(results: Results) -> dict[str, Floats]:
    """Return, by the title of each method, a row of the real and the predicted time for each real-time pull."""
    pairs: dict[str, list[tuple[float, float]]] = {}
    for series_results in results.series:
        for fit in series_results.oven_fits:
            rows = [row for row in fit.tables["validation_points"] if row.get("predicted_days") is not None]
            pairs.setdefault(fit.title, []).extend((row["time_d"], row["predicted_days"]) for row in rows)
    return {method: np.array(times_d).reshape(-1, 2) for method, times_d in pairs.items()}


def _real_time_label(natural: Natural, unit: str) -> str:
    """Return the label of the axis of real times. Times that are themselves predictions keep the user's name."""
    if natural.measured:
        return _("Real time ({unit})").format(unit=unit)
    return _("{name} ({unit})").format(name=capital(natural.title), unit=unit)


def _method_marker(index: int, point_count: int) -> LineStyle:
    """Return a method's marker: filled and black for the leading one, whose ``index`` is 0, and else open and grey."""
    marker = {"marker": MARKERS[index % len(MARKERS)], "markersize": 5 if point_count <= _MOST_LARGE_MARKERS else 3.5}
    if index == 0:
        return marker | {"color": INK}
    return marker | {"color": GREY, "markerfacecolor": "none"}

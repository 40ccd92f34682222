"""Figures of a thermal analysis. Their arguments are parts of what the kinetics step stored."""

from functools import partial

import numpy as np

from agelife.figures.chart import Chart
from agelife.figures.style import DASHED, GREY, INK, LineStyle, Palette
from agelife.figures.ticks import AxisOptions
from agelife.report.figures.figure import ReportFigure
from agelife.store.tables import Row
from agelife.translation import _
from agelife.units import KELVIN_OFFSET
from agelife.wording import number

# The isoconversional methods: Kissinger-Akahira-Sunose and Flynn-Wall-Ozawa.
_METHOD_MARKERS: dict[str, LineStyle] = {
    "kas": {"color": INK, "marker": "o"},
    "fwo": {"color": GREY, "marker": "s", "markersize": 8, "markerfacecolor": "none"},
}


def kinetics_figures(kinetics: Row) -> list[ReportFigure]:
    """Return the figures of a thermal analysis. If only the peaks were given, that is the Kissinger plot alone."""
    if not kinetics:
        return []
    kissinger = _kissinger_figure(kinetics["kissinger"])
    runs = [run for run in kinetics["runs"] if run["temperature_c"]]
    if not runs:
        return [kissinger]
    signals = ReportFigure(
        _("The runs"),
        _("One reaction gives curves of one shape, later as the heating gets faster."),
        partial(_draw_signals, runs=runs),
    )
    peaks = ReportFigure(
        _("Peaks"),
        _("The dots are the peaks that were taken. All must belong to the same reaction."),
        partial(_draw_peaks, runs=runs),
    )
    energies = ReportFigure(
        _("Activation energy against conversion"),
        _("A level line means one step. A drift means several."),
        partial(_draw_energies, rows=kinetics["rows"]),
    )
    return [signals, peaks, kissinger, energies]


def _run_styles(runs: list[Row]) -> list[LineStyle]:
    """Return the colour and the label of each run, by its heating rate."""
    rates_k_min = [run["rate_k_min"] for run in runs]
    palette = Palette(rates_k_min)
    label = _("{rate} K/min")
    return [{"color": palette.color(rate), "label": label.format(rate=number(rate, 3))} for rate in rates_k_min]


def _draw_signals(chart: Chart, runs: list[Row]) -> None:
    """Draw each run's mass or heat flow against the temperature."""
    chart.x_axis = AxisOptions(_("Temperature (°C)"))
    chart.y_axis = AxisOptions(runs[0]["signal_label"])
    for run, style in zip(runs, _run_styles(runs), strict=True):
        chart.line(run["temperature_c"], run["signal"], **style)


def _draw_peaks(chart: Chart, runs: list[Row]) -> None:
    """Draw each run's rate of conversion against the temperature, with a dot at its peak."""
    chart.x_axis = AxisOptions(_("Temperature (°C)"))
    chart.y_axis = AxisOptions(_("Conversion per kelvin (1/K)"))
    for run, style in zip(runs, _run_styles(runs), strict=True):
        chart.line(run["temperature_c"], run["rate"], **style)
        peak_rate = np.interp(run["peak_c"], run["temperature_c"], run["rate"])
        chart.points([run["peak_c"]], [peak_rate], color=style["color"])


def _kissinger_figure(regression: Row) -> ReportFigure:
    """Return the Kissinger plot, from the points and the coefficients of its regression."""

    def draw(chart: Chart) -> None:
        """Draw the peaks and the line through them."""
        chart.x_axis = AxisOptions(_("Peak temperature (°C, spaced as 1/T)"), "arrhenius")
        chart.y_axis = AxisOptions(_("ln(β/Tp²), β in K/min and Tp in K"))
        reciprocal_per_k = np.array(regression["x_per_k"])
        peaks_c = 1 / reciprocal_per_k - KELVIN_OFFSET
        chart.line(peaks_c, regression["intercept"] + regression["slope_k"] * reciprocal_per_k, color=GREY)
        chart.points(peaks_c, regression["y"], markersize=7)

    sentences = [_("The slope against 1/T is −E/R.")]
    if not regression["dof"]:
        sentences.append(_("Two points always lie on a line, so nothing checks it."))
    return ReportFigure(_("Kissinger plot"), " ".join(sentences), draw)


def _draw_energies(chart: Chart, rows: list[Row]) -> None:
    """Draw the activation energy against the conversion, from the rows of kinetics.csv. The first is Kissinger's."""
    chart.x_axis = AxisOptions(_("Conversion (%)"))
    chart.y_axis = AxisOptions(_("Activation energy (kJ/mol)"))
    kissinger_kj_mol = rows[0]["ea_kj_mol"]
    # On a narrower axis, a drift of no importance would look large.
    chart.keep_in_view(y=[0.8 * kissinger_kj_mol, 1.2 * kissinger_kj_mol])
    chart.horizontal_line(kissinger_kj_mol, linestyle=DASHED, label=_("Kissinger"))
    for method, marker in _METHOD_MARKERS.items():
        method_rows = [row for row in rows if row["method"] == method]
        conversion_pct = [100 * row["conversion"] for row in method_rows]
        energies_kj_mol = [row["ea_kj_mol"] for row in method_rows]
        chart.line(conversion_pct, energies_kj_mol, color=marker["color"])
        chart.points(conversion_pct, energies_kj_mol, label=method.upper(), **marker)
        if method == "kas":
            lower = [row["lower_kj_mol"] for row in method_rows]
            upper = [row["upper_kj_mol"] for row in method_rows]
            chart.band(conversion_pct, lower, upper, _("95 % band"))

"""Figures of a thermal analysis."""

import numpy as np

from agelife.report.canvas import DASHED, GREY, INK, Chart
from agelife.report.scales import Axis
from agelife.report.styles import Figure, Palette
from agelife.store.tables import Row
from agelife.units import KELVIN_OFFSET
from agelife.wording import number


def _runs(runs: list[Row]) -> list[Figure]:
    palette = Palette([run["rate_k_min"] for run in runs])
    signal = Chart(Axis("Temperature (°C)"), Axis(runs[0]["signal_label"]))
    rate = Chart(Axis("Temperature (°C)"), Axis("Conversion per kelvin (1/K)"))
    for run in runs:
        style = {"color": palette.colour(run["rate_k_min"]), "label": f"{number(run['rate_k_min'], 3)} K/min"}
        signal.line(run["temperature_c"], run["signal"], **style)
        rate.line(run["temperature_c"], run["rate"], **style)
        rate.points(
            [run["peak_c"]], np.interp([run["peak_c"]], run["temperature_c"], run["rate"]), color=style["color"]
        )
    return [
        Figure.of(signal, "The runs", "One reaction gives curves of one shape, later as the heating gets faster."),
        Figure.of(rate, "Peaks", "The dots are the peaks that were taken. All must belong to the same reaction."),
    ]


def _kissinger(line: Row) -> Figure:
    chart = Chart(Axis("Peak temperature (°C, spaced as 1/T)", "inverse"), Axis("ln(β/Tp²), β in K/min and Tp in K"))
    x_per_k = np.array(line["x_per_k"])
    chart.line(1 / x_per_k - KELVIN_OFFSET, line["intercept"] + line["slope_k"] * x_per_k, color=GREY)
    chart.points(1 / x_per_k - KELVIN_OFFSET, line["y"], size=7)
    caption = "The slope against 1/T is −E/R." + (
        " Two points always lie on a line, so nothing checks it." if not line["dof"] else ""
    )
    return Figure.of(chart, "Kissinger plot", caption)


def _by_conversion(rows: list[Row]) -> Figure:
    chart = Chart(Axis("Conversion (%)"), Axis("Activation energy (kJ/mol)"))
    kissinger = rows[0]["ea_kj_mol"]
    chart.y.place([0.8 * kissinger, 1.2 * kissinger], fit=True)
    chart.level(kissinger, dashes=DASHED, label="Kissinger")
    for method, color, mark, fill, size in (("kas", INK, "circle", INK, 5), ("fwo", GREY, "square", "none", 8)):
        own = [row for row in rows if row["method"] == method]
        percent = [100 * row["conversion"] for row in own]
        energies = [row["ea_kj_mol"] for row in own]
        chart.line(percent, energies, color=color)
        chart.points(percent, energies, label=method.upper(), color=color, mark=mark, fill=fill, size=size)
        if method == "kas" and own[0]["lower_kj_mol"] is not None:
            lower, upper = ([row[end] for row in own] for end in ("lower_kj_mol", "upper_kj_mol"))
            chart.band(percent, lower, upper, "95 % band")
    return Figure.of(
        chart, "Activation energy against conversion", "A level line means one step. A drift means several."
    )


def kinetics_figures(kinetics: Row) -> list[Figure]:
    curves = [run for run in kinetics["runs"] if run["temperature_c"]]
    kissinger = _kissinger(kinetics["kissinger"])
    return [*_runs(curves), kissinger, _by_conversion(kinetics["rows"])] if curves else [kissinger]

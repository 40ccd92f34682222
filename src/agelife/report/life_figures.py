"""Figures of what the methods predict for one series, side by side."""

import numpy as np

from agelife.report.canvas import GREY, INK, RED, Chart
from agelife.report.fit_figures import limit_lines
from agelife.report.results import Fit, SeriesResults
from agelife.report.scales import Axis
from agelife.report.styles import NATURAL, Figure, method_line
from agelife.report.wording import number, time_unit
from agelife.store.tables import Row

_MARKS = ("o", "s", "^", "v", "P")


def _grid(fit: Fit) -> Row:
    return fit.grid or {}


def activation_energy(fits: list[Fit]) -> Figure | None:
    """Only where some method's changes with temperature."""
    grid_c = np.linspace(min(nodes_c := _grid(fits[0])["temperature_c"]), max(nodes_c), 120)
    energies = [fit.model.law.local_ea_kj_mol(fit.model.split(fit.model.vector)[1], grid_c) for fit in fits]
    if max(np.ptp(energy) for energy in energies) < 1:
        return None
    chart = Chart(Axis("Temperature (°C)"), Axis("Activation energy (kJ/mol)"))
    chart.shade_left_of(fits[0].model.scope.coolest_c, label="extrapolated")
    chart.y.place(0, fit=True)
    for index, (fit, energy) in enumerate(zip(fits, energies, strict=True)):
        chart.line(grid_c, np.clip(energy, -500, 1000), label=fit.name, **method_line(index))
    caption = "The local slope of the Arrhenius plot. A lower value towards service means a shorter life."
    return Figure.of(chart, "Activation energy against temperature", caption)


def in_service(results: SeriesResults, condition: int, natural_label: str, small: bool = False) -> Figure:
    fits, natural = results.drawn, results.natural
    curves = [_grid(fit)["service"][condition] for fit in fits]
    lead = curves[0]
    unit, length_d = time_unit(lead["time_d"][-1])
    chart = Chart(Axis(f"Time in service ({unit})"), Axis(results.series.label), small)
    if lead["lower"] is not None:
        chart.band(np.array(lead["time_d"]) / length_d, lead["lower"], lead["upper"], label="95 % band")
    for index, (fit, curve) in enumerate(zip(fits, curves, strict=True)):
        # Each method's own grid ends near its own life, so all are drawn again on the leading one's.
        time_d = np.array(lead["time_d"])
        value = fit.model.value(fit.model.vector, np.array([curve["temperature_c"]]), time_d)
        chart.line(time_d / length_d, value, "" if index else "xy", label=fit.name, **method_line(index))
    limit_lines(chart, fits[0])
    if natural is not None:
        here = np.flatnonzero(np.abs(natural.temperature_c - lead["temperature_c"]) < 0.5)
        here = here[:: len(here) // 200 + 1]
        chart.points(natural.time_d[here] / length_d, natural.value[here], label=natural_label, **NATURAL)
    caption = (
        "The life is where a curve meets the limit. The band holds only if the model is right below the coolest oven."
    )
    return Figure.of(chart, f"Predicted at {lead['condition']}", caption)


def against_measured(points: dict[str, list[Row]], natural_label: str) -> Figure | None:
    """``points`` are rows of validation_points.csv, by method."""
    pairs = {
        name: np.array(
            [(row["time_d"], row["predicted_days"]) for row in rows if row.get("predicted_days") is not None]
        ).reshape(-1, 2)
        for name, rows in points.items()
    }
    everything = np.concatenate([np.empty((0, 2)), *pairs.values()])
    if not len(everything):
        return None
    unit, length_d = time_unit(everything[:, 0].max())
    chart = Chart(Axis(f"Measured time ({unit})", "log"), Axis(f"Predicted time to the same value ({unit})", "log"))
    ends = np.array([everything[:, 0].min() / 1.3, everything[:, 0].max() * 1.3]) / length_d
    chart.line(ends, ends, color=GREY, linewidth=1)
    chart.line(ends, 2 * ends, color=GREY, linewidth=1, linestyle="--", label="2×")
    chart.line(ends, ends / 2, color=GREY, linewidth=1, linestyle="--")
    for index, (name, pair) in enumerate(pairs.items()):
        pair = pair[:: len(pair) // 400 + 1] / length_d
        style = {
            "marker": _MARKS[index % len(_MARKS)],
            "markerfacecolor": "none" if index else INK,
            "color": GREY if index else INK,
        }
        chart.points(pair[:, 0], pair[:, 1], label=name, markersize=5 if len(pair) < 40 else 3.5, **style)
    unseen = int((~np.isfinite(everything[:, 1]) | (everything[:, 1] == 0)).sum())
    caption = (
        f"Against the {natural_label}. A point above the upper dashed line is a prediction more than twice too long."
    )
    return Figure.of(
        chart,
        "Predicted against measured",
        caption + f" Not drawn: {unseen} that a curve never meets." * bool(unseen),
    )


def life_against_temperature(fits: list[Fit]) -> list[Figure]:
    """One figure for each of the study's limits."""
    figures = []
    asked = [[life for life in _grid(fit)["lives"] if life.get("asked")] for fit in fits]
    for lives in zip(*asked, strict=False):
        days = np.array(lives[0]["days"])
        if not (np.isfinite(days) & (days > 0)).any():
            continue
        unit, length_d = time_unit(np.median(days[np.isfinite(days)]) * 10)
        chart = Chart(Axis("Temperature (°C)"), Axis(f"Life ({unit})", "log"))
        chart.shade_left_of(fits[0].model.scope.coolest_c, label="extrapolated")
        for index, (fit, life) in enumerate(zip(fits, lives, strict=True)):
            chart.line(
                _grid(fit)["temperature_c"], np.array(life["days"]) / length_d, label=fit.name, **method_line(index)
            )
        grid_c, lower, design = (
            _grid(fits[0])["temperature_c"],
            *(np.array(lives[0][k]) / length_d for k in ("lower_days", "design_days")),
        )
        if np.isfinite(lower).any():
            chart.band(grid_c, lower, days / length_d, label="to the lower bound")
        if np.isfinite(design).any():
            chart.line(grid_c, design, color=RED, label="design life")
        caption = "Read the life at any constant temperature. The slope shows how much each degree matters."
        figures.append(Figure.of(chart, f"Life to {number(lives[0]['limit'])} against temperature", caption))
    return figures

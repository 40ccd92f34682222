"""Figures of what the methods predict for one series, side by side."""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Natural, Study
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.prediction.real_time import RealTime
from agelife.prediction.scope import MEDIAN
from agelife.report.canvas import BLUE, DASHED, GREY, INK, Chart
from agelife.report.fit_figures import equivalent_age_d, limit_line, scatter
from agelife.report.lives import Life
from agelife.report.results import Fit, SeriesResults
from agelife.report.scales import Axis
from agelife.report.styles import MARKS, NATURAL, REQUIRED_DASHES, Figure, Palette, method_line
from agelife.store.tables import Row
from agelife.wording import capital, celsius, percent, stated_duration, time_unit

# A required life further out than this many times the curve's own stretch would squeeze the curve into a corner.
_FURTHEST_REQUIRED = 5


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
        chart.line(grid_c, np.clip(energy, -500, 1000), label=fit.title, **method_line(index))
    caption = "The local slope of the Arrhenius plot. A lower value towards service means a shorter life."
    return Figure.of(chart, "Activation energy against temperature", caption)


def _service(fit: Fit, condition: str) -> Row:
    curves: list[Row] = _grid(fit)["service"]
    return next(curve for curve in curves if curve["condition"] == condition)


def _natural_points(
    own: SeriesResults, natural: Natural, model: FittedModel, at_c: float
) -> tuple[Floats, Floats, str]:
    """Times, values and their label. Readings from other temperatures are moved here, unless some are from here."""
    assert own.natural is not None
    duty = Duty.constant([_service(own.drawn[0], natural.service)["temperature_c"]]) if natural.service else None
    series, label = RealTime(own.natural, duty).at_constant(model), natural.label
    if (here := np.abs(series.temperature_c - at_c) < 0.5).any():
        series = series.select(here)
    else:
        faster = model.log_rate(Duty.constant(series.temperature_c)) - model.log_rate(Duty.constant([at_c]))
        series, label = replace(series, time_d=series.time_d * np.exp(faster)), f"{label}, as at {celsius(at_c, 1)}"
    stride = len(series.value) // 200 + 1
    return series.time_d[::stride], series.value[::stride], label


def _moments(chart: Chart, life: Life, study: Study, end_d: float, length_d: float) -> None:
    """The design life, and the required life where that starts from new."""
    if life.is_trusted and life.has_design:
        parts = f", {life.parts}" * (life.row.surviving is not None)
        chart.moment(life.row.design_days / length_d, f"design life {life.trio.design}{parts}", BLUE)
    required_d = life.row.required_days
    if study.required and required_d and not study.history and required_d < _FURTHEST_REQUIRED * end_d:
        chart.moment(required_d / length_d, f"required {stated_duration(study.required)}", INK, REQUIRED_DASHES)


def in_service(own: SeriesResults, life: Life, study: Study, palette: Palette) -> Figure:
    """The picture of the answer: the leading method's curve under the condition of ``life``, and what it rests on."""
    fit, series, of_failures = own.fits[0], own.series, life.scope.of_failures
    curve, scale = _service(fit, life.row.condition), 100 if of_failures else 1
    model = fit.model.for_limit(life.row.limit) if fit.model.for_limit and life.row.limit else fit.model
    band_d, at_c = np.array(curve["time_d"]), curve["temperature_c"]
    # The band runs past the life to the study's furthest limit, which may be much later than this one.
    kin_d = max(other.row.life_days for other in own.lives if other.shares_question_with(life))
    end_d = max(1.3 * kin_d, life.row.required_days or 0) if kin_d > 0 and own.natural is None else math.inf
    time_d = min(end_d, band_d[-1]) * np.linspace(0, 1, 61) ** 2
    unit, length_d = time_unit(time_d[-1])
    chart = Chart(Axis(f"Time in service ({unit})"), Axis("Parts failed (%)" if of_failures else own.naming.heading))
    whose = "The mean specimen's" if life.row.surviving and not of_failures else "The"
    caption = f"{whose} best estimate is where the curve meets the red line."
    caption = caption if life.is_finite else "The curve gives no life to the red line."
    if not of_failures:
        rate = math.exp(model.log_rate(Duty.constant([at_c]))[0])
        scatter(chart, series, fit.used, palette, equivalent_age_d(series, model) / rate / length_d, series.value, "")
        caption = f"The ovens' readings are moved to {celsius(at_c, 1)} by the fitted rates. {caption}"
    value = model.value(model.vector, np.array([at_c]), time_d)
    if curve["lower"] is not None and np.array_equal(model.vector, fit.model.vector):
        lower, upper = (np.where(np.isnan(curve["value"]), np.nan, curve[edge]) for edge in ("lower", "upper"))
        chart.band(band_d / length_d, scale * lower, scale * upper, "95 % band")
        caption += " The band holds only if the model does outside the ovens."
    chart.line(time_d / length_d, scale * value, width=1.8, label="best estimate", layer=3.5)
    if base := fit.oven_only:
        chart.line(
            time_d / length_d,
            base.model.value(base.model.vector, np.array([at_c]), time_d),
            "",
            label="ovens alone",
            **method_line(1),
        )
    if life.row.limit is None:
        limit_line(chart, 100 * (failed := 1 - (life.row.surviving or MEDIAN)), f"{percent(failed)} failed")
    else:
        limit_line(chart, life.row.limit)
    if own.natural is not None and study.natural and not of_failures:
        natural_d, values, label = _natural_points(own, study.natural, model, at_c)
        chart.points(natural_d / length_d, values, "y", label=label, **NATURAL)
    _moments(chart, life, study, time_d[-1], length_d)
    return Figure.of(chart, f"Predicted {life.at}", caption)


def against_natural(points: dict[str, list[Row]], natural: Natural) -> Figure | None:
    """``points`` are rows of validation_points.csv, by the method's title."""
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
    theirs = "Real time" if natural.measured else capital(natural.label)
    chart = Chart(Axis(f"{theirs} ({unit})", "log"), Axis(f"Predicted time to the same value ({unit})", "log"))
    ends = np.array([everything[:, 0].min() / 1.3, everything[:, 0].max() * 1.3]) / length_d
    chart.line(ends, ends, color=GREY, width=1)
    chart.line(ends, 2 * ends, color=GREY, width=1, dashes=DASHED, label="2×")
    chart.line(ends, ends / 2, color=GREY, width=1, dashes=DASHED)
    for index, (name, pair) in enumerate(pairs.items()):
        pair = pair[:: len(pair) // 400 + 1] / length_d
        style = {
            "mark": MARKS[index % len(MARKS)],
            "fill": "none" if index else INK,
            "color": GREY if index else INK,
        }
        chart.points(pair[:, 0], pair[:, 1], label=name, size=5 if len(pair) < 40 else 3.5, **style)
    unseen = int((~np.isfinite(everything[:, 1]) | (everything[:, 1] == 0)).sum())
    caption = "From the ovens alone. Above the upper dashed line a prediction is more than twice as long."
    return Figure.of(
        chart,
        f"Against the {natural.label}",
        caption + f" Not drawn: {unseen} that a curve never meets." * bool(unseen),
    )


def life_against_temperature(fits: list[Fit], life: Life) -> Figure | None:
    """To the limit of ``life``. Each method has its grids in the order of the study's limits."""
    place = [grid["limit"] for grid in _grid(fits[0])["lives"]].index(life.row.limit)
    grids = [(fit, _grid(fit)["lives"][place]) for fit in fits if fit.lives]
    days, lower, design = (np.array(grids[0][1][column]) for column in ("days", "lower_days", "design_days"))
    if not (np.isfinite(days) & (days > 0)).any():
        return None
    unit, length_d = time_unit(np.median(days[np.isfinite(days)]) * 10)
    chart, grid_c = Chart(Axis("Temperature (°C)"), Axis(f"Life ({unit})", "log")), _grid(fits[0])["temperature_c"]
    chart.shade_left_of(fits[0].scope.coolest_c, label="extrapolated")
    for index, (fit, grid) in enumerate(grids):
        chart.line(
            _grid(fit)["temperature_c"], np.array(grid["days"]) / length_d, label=fit.title, **method_line(index)
        )
    if np.isfinite(lower).any():
        chart.band(grid_c, lower / length_d, days / length_d, label="to the lower bound")
    if np.isfinite(design).any():
        chart.line(grid_c, design / length_d, color=BLUE, label="design life")
    caption = "The mean specimen's life at any constant temperature. The slope shows how much each degree matters."
    return Figure.of(chart, f"Life to {life.to} against temperature", caption)

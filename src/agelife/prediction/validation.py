"""A model against natural aging, which never enters a fit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from agelife.arrays import Floats
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.cells import DENSE_TIMES, cells_of
from agelife.methods.superposition import interpolated_time_d
from agelife.prediction.model import Model
from agelife.prediction.questions import Duty
from agelife.series import Series

Row = dict[str, Any]


def point_rows(model: Model, natural: Series) -> list[Row]:
    """Each natural point beside the prediction. Those that have moved the way of aging also get a ratio of times."""
    aged = natural.select(natural.aged)
    if len(aged.value) > DENSE_TIMES:
        cells = cells_of(aged)  # a logger's record
        aged = replace(aged, temperature_c=cells.ovens_c[cells.oven], time_d=cells.time_d, value=cells.mean)
    predicted = model.value(model.vector, aged.temperature_c, aged.time_d)
    start = model.vector[0] if model.scope.unaged is None else model.scope.unaged
    readings = zip(aged.temperature_c, aged.time_d, aged.value, predicted, strict=True)
    rows = [dict(zip(("temperature_c", "time_d", "measured", "predicted"), each, strict=True)) for each in readings]
    moved = np.flatnonzero(model.scope.sign * (aged.value - start) > 0)
    if not len(moved):
        return rows
    duty, values = Duty.constant(aged.temperature_c[moved]), aged.value[moved]
    days = model.days(duty, values)
    # Where the curve never gets to a value that the part did reach, the design life was not safe either.
    design = np.where(np.isinf(days), np.inf, model.lives(duty, values)[2]) if model.has_design_life else None
    for number, index in enumerate(moved):
        ratio = float(days[number] / aged.time_d[index])
        rows[index] |= {"predicted_days": days[number], "life_ratio": ratio, "dispersion": error_factor(ratio)}
        if design is not None:
            rows[index]["design_ratio"] = design[number] / aged.time_d[index]
    return rows


def error_factor(ratio: float) -> float:
    """How many times too long or too short."""
    return max(ratio, 1 / ratio) if ratio else math.inf


def score(checks: list[Row]) -> Row:
    """Many series' rows of validation.csv in a few figures."""
    ratios = [row["life_ratio"] for row in checks]
    factors = [error_factor(ratio) for ratio in ratios]
    designs = [row["design_ratio"] for row in checks if row.get("design_ratio") is not None]
    return {
        "series": len(ratios),
        "within_2x": sum(factor <= 2 for factor in factors),
        "median_factor": float(np.median(factors)),
        "worst_ratio": max(ratios),
        "design_safe": sum(ratio <= 1 for ratio in designs) if designs else None,
        "design_median": float(np.median(designs)) if designs else None,
    }


def observed_days(model: Model, natural: Series, temperature_c: float, limit: float) -> float:
    """When the natural aging at this temperature crossed the limit, by interpolation. NaN if it has not."""
    here = natural.aged & (np.abs(natural.temperature_c - temperature_c) < 0.5)
    if not here.any():
        return math.nan
    cells = cells_of(natural.select(here))
    return interpolated_time_d(cells.time_d, cells.mean, limit, model.scope.rising)


def pseudo_equivalent_temperature_c(model: Model, time_d: Floats, value: Floats) -> float:
    """The temperature at which the prediction passes through the natural data, so that D = 0."""
    grid_c = np.arange(-50, model.scope.hottest_c, 0.1)
    deviation = (model.value(model.vector, grid_c[:, None], time_d) - value).mean(axis=1) * model.scope.sign
    first = int(np.argmax(deviation > 0))
    return float(np.interp(0, deviation[first - 1 : first + 1], grid_c[first - 1 : first + 1])) if first else math.nan


def summary_row(model: Model, points: list[Row]) -> Row:
    """The ratio is the median of predicted over actual time. D = mean(measured − predicted) agrees if |D| < 2σ."""

    def column(name: str) -> Floats:
        return np.array([row[name] for row in points if name in row], dtype=float)

    ratios, designs = column("life_ratio"), column("design_ratio")
    deviation = float((column("measured") - column("predicted")).mean())
    row: Row = {
        "life_ratio": np.median(ratios) if len(ratios) else None,
        "design_ratio": np.median(designs) if len(designs) else None,
        "mean_deviation": deviation,
        "points": len(points),
        "points_within_2x": int((column("dispersion") <= 2).sum()),
        "t0_c": pseudo_equivalent_temperature_c(model, column("time_d"), column("measured")),
    }
    sigma = model.statistics.get("sigma")
    if isinstance(sigma, float) and model.statistics.get("errors") != "lognormal":
        row |= {"sigma": sigma, "agrees": int(abs(deviation) < 2 * sigma)}
    return row


def findings(check: Row) -> list[Finding]:
    """From a row of ``summary_row``. Only an error on the unsafe side is a finding."""
    if (ratio := check["life_ratio"] or 0) <= 2:
        return []
    how = f"are typically {ratio:.2g} times too long" if ratio < 1e3 else "are far too long"
    message = f"Against the aging in real time, the predicted times {how}."
    return [codes.NATURAL_DISAGREES("warning", message, "Believe the real-time readings over the prediction.")]

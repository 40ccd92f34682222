"""The grids that the page's calculator interpolates."""

import math
from typing import Any

from agelife.prediction.scope import MEDIAN
from agelife.report.lives import Life
from agelife.report.results import Fit, Results
from agelife.wording import capital

_ENDS = {"days": "days", "lower": "lower_days", "design": "design_days"}


def _logs(days: list[float]) -> list[float | None]:
    """ln(days), which is what the page interpolates. JSON has no infinity, so what is no finite life is null."""
    return [round(math.log(d), 6) if 0 < d < math.inf else None for d in days]


def _method(fit: Fit) -> dict[str, Any]:
    grid, scope = fit.grid or {}, fit.scope
    asked = {life.row.limit or MEDIAN: life.to for life in fit.lives}
    limits = [
        {"value": f"{life['limit']:.5g}", "text": asked.get(life["limit"]) or fit.naming.amount(life["limit"])}
        | {"beyond": scope.sign * (life["limit"] - scope.furthest) > 0}
        | {name: _logs(life[column]) for name, column in _ENDS.items()}
        for life in grid["lives"]
    ]
    return {
        "value": fit.name,
        "text": fit.title,
        "trusted": fit.is_trusted,
        "of": capital(fit.lives[-1].parts) if fit.lives else "Mean specimen",
        "t": grid["temperature_c"],
        "coolest": scope.coolest_c,
        "limits": limits,
    }


def calculator_data(results: Results, life: Life | None) -> dict[str, Any] | None:
    """It starts at the ``life`` that the answer is about, where it can."""
    drawn = [(own, fits) for own in results.series if (fits := [f for f in own.drawn if (f.grid or {})["lives"]])]
    if not drawn:
        return None
    start = {"temperature": round((drawn[0][1][0].grid or {})["service"][0]["temperature_c"], 2)}
    if life and life.is_finite:
        start = {"temperature": round(life.row.temperature_c, 2), "series": life.series}
        start["limit"] = f"{life.row.limit or MEDIAN:.5g}"
    data = [{"value": own.series.name, "methods": list(map(_method, fits))} for own, fits in drawn]
    return {"data": data, "start": start}

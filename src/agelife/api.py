"""``agelife.fit``: the workflow's stages, run in memory."""

from dataclasses import replace
from functools import cache
from typing import Any

from agelife.checks.diagnosis import series_findings
from agelife.checks.trend import trend_of
from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.crossing import uncrossed
from agelife.methods.recipe import Stage
from agelife.methods.settings import settings_from
from agelife.prediction.model import Model
from agelife.reading.data import AgingData
from agelife.series import Series


def _one_series(data: AgingData | Series) -> Series:
    if isinstance(data, Series):
        return data
    if not isinstance(data, AgingData):
        raise InputError("fit takes what agelife.read_table returns. Pass your file or DataFrame through it first.")
    first, *others = data.series
    if others:
        raise InputError(f"The table holds {len(data.series)} series. Fit one at a time, as in fit(data[{first!r}]).")
    return data.series[first]


def fit(data: AgingData | Series, method: str = "auto", **settings: Any) -> Model:
    """Fit a method to one series. The keywords are those of a study's ``methods:`` entry, such as ``curve``."""
    series, chosen = _one_series(data), settings_from({"method": method, **settings})
    isotherms = stages.isotherms(series, chosen)
    trend = trend_of(series)

    @cache
    def at_level(level: float | None) -> tuple[Model, Stage]:
        own = chosen if level is None else replace(chosen, level=level)
        shifts = stages.shift_factors(series, own, isotherms.rows)
        fitted = stages.rate_model(series, own, isotherms.rows, shifts.rows, trend)
        assert fitted.model is not None
        return replace(fitted.model, notes=[*isotherms.findings, *shifts.findings, *fitted.findings]), shifts

    def for_limit(limit: float) -> Model:
        try:
            return at_level(limit)[0]
        except InputError:
            return replace(model, notes=[uncrossed(limit)])

    model, shifts = at_level(None)
    check = cache(lambda: series_findings(series, trend, shifts.screening))
    return replace(model, check_series=check, for_limit=for_limit if chosen.follows_limits else None)

"""``agelife.fit``: the workflow's stages, run in memory."""

from dataclasses import replace
from functools import cache
from typing import Any

from agelife.checks.diagnosis import series_findings
from agelife.checks.trend import trend_of
from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.recipe import Evidence
from agelife.methods.records import Shifts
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
    first, trend = stages.isotherms(series, chosen), trend_of(series)

    def later_stages(*limits: float) -> tuple[Shifts, list[tuple[float | None, Model]]]:
        (second,) = stages.shift_factors(series, chosen, first.ovens, limits)
        lines = stages.rate_models(series, chosen, Evidence(first.ovens, second.ovens), trend)
        earlier = [*first.findings, *second.findings]
        return second, [(level, replace(fit.model, notes=(*earlier, *fit.findings))) for level, fit in lines]

    shifts, models = later_stages()
    # The limits are not known yet, so a method that draws a line for each does so when it is asked.
    for_limit = cache(lambda limit: stages.by_level(later_stages(limit)[1])(limit))
    check = cache(lambda: series_findings(series, trend, shifts.screening))
    return replace(models[0][1], check_series=check, for_limit=for_limit if chosen.follows_limits else None)

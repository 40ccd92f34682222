"""``agelife.fit``: the workflow's stages, run in memory."""

from dataclasses import replace
from functools import cache
from typing import Any

from agelife.checks.diagnosis import series_findings
from agelife.checks.trend import trend_of
from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.real_time import updated
from agelife.methods.recipe import Evidence
from agelife.methods.records import Shifts
from agelife.methods.settings import settings_from
from agelife.prediction.model import Model
from agelife.prediction.real_time import RealTime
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


def _matching(natural: AgingData | Series, name: str) -> Series:
    return natural[name] if isinstance(natural, AgingData) and len(natural.series) > 1 else _one_series(natural)


def fit(
    data: AgingData | Series, method: str = "auto", *, natural: AgingData | Series | None = None, **settings: Any
) -> Model:
    """Fit a method to one series. The keywords are those of a study's ``methods:`` entry, such as ``curve``.

    ``natural`` holds readings that aged in real time, which update the method auto.
    """
    series, chosen = _one_series(data), settings_from({"method": method, **settings})
    first, trend = stages.isotherms(series, chosen), trend_of(series)

    def later_stages(*limits: float) -> tuple[Shifts, list[tuple[float | None, Model]]]:
        (second,) = stages.shift_factors(series, chosen, first.ovens, limits)
        lines = stages.rate_models(series, chosen, Evidence(first.ovens, second.ovens), trend)
        earlier = [*first.findings, *second.findings]
        return second, [(level, replace(fit.model, notes=(*earlier, *fit.findings))) for level, fit in lines]

    shifts, models = later_stages()

    # The limits are not known yet, so a method that draws a line for each does so when it is asked.
    @cache
    def for_limit(limit: float) -> Model:
        try:
            return stages.by_level(later_stages(limit)[1])(limit)
        except InputError:
            return stages.by_level(models)(limit)

    check = cache(lambda: series_findings(series, trend, shifts.screening))
    follows = chosen.follows_limits and not series.holds_failures
    model = replace(models[0][1], check_series=check, for_limit=for_limit if follows else None)
    return model if natural is None else updated(model, RealTime(_matching(natural, series.name)))

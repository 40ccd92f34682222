"""``agelife.fit``: the workflow's stages, run in memory."""

from typing import Any

from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.real_time import updated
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
    model = stages.fit(series, chosen)
    return model if natural is None else updated(model, RealTime(_matching(natural, series.name)))

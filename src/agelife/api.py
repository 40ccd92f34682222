"""``agelife.fit``: the fitting steps of the workflow, run in memory on one series."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.real_time import update_with_real_time
from agelife.methods.settings import Settings, settings_from
from agelife.model import Model
from agelife.prediction.real_time import RealTime
from agelife.reading.data import AgingData
from agelife.series import Series
from agelife.translation import _, ngettext


def fit(
    data: AgingData | Series,
    method: str = "auto",
    *,
    natural: AgingData | Series | None = None,
    same_batch: bool = False,
    **settings: Any,
) -> Model:
    """Fit an aging model to the readings of one property of one material.

    Parameters
    ----------
    data : AgingData or Series
        What ``agelife.read_table`` returned. If the table holds several series, give one of them, as ``data["NBR"]``.
    method : str, default "auto"
        One of ``auto``, ``global``, ``endpoint``, ``superposition``, ``hgt3087``, ``step_stress``, ``ptt`` and
        ``single_point``. Only ``auto`` gives a design life. docs/methods.md describes them.
    natural : AgingData or Series, optional
        Readings of the same property, in the same units, from specimens that aged in real time. They update the method
        ``auto``.
    same_batch : bool, default False
        Whether the specimens of ``natural`` are of the batch that went into the ovens. It matters if they have no
        unaged value of their own.
    **settings
        The keys of a study's ``methods:`` entry, such as ``curve="logistic"``, ``oven_sd_k=0.5`` (in K) or
        ``design_ea_kj_mol=60`` (in kJ/mol). config/README.md lists them.

    Returns
    -------
    Model
        The fitted model, which gives lives, predicted values, thermal indices and figures.

    Raises
    ------
    InputError
        If a setting is unknown, or the method cannot be fitted to these readings. The message says why.

    Examples
    --------
    >>> data = agelife.read_table("config/template/example.csv")
    >>> model = agelife.fit(data)
    >>> round(model.life(25, retention=0.7).days / 365.25)
    20
    >>> agelife.fit(data, method="global", curve="logistic")
    <agelife model: method 'global', series 'all'>
    """
    if same_batch and natural is None:
        raise InputError(_("same_batch is about real-time readings. Give them as natural."))
    series = _only_series(data)
    chosen = settings_from({"method": method, **settings})
    real_time = None if natural is None else RealTime(_real_time_series(natural, series.name), same_batch=same_batch)
    return _model_of(series, chosen, real_time)


def _model_of(series: Series, settings: Settings, real_time: RealTime | None) -> Model:
    """Fit a series, and update the fit with any real-time readings."""
    fitted = stages.fit(series, settings)
    if real_time is not None:
        keeps_units = series.unaged != 1
        if keeps_units and real_time.series.in_table_units:
            real_time = replace(real_time, series=real_time.series.in_table_units)
        fitted = update_with_real_time(fitted, real_time)
    if series.in_table_units is None:
        return Model(fitted, series)
    return Model(fitted, series, in_table_units=cache(partial(_model_of, series.in_table_units, settings, real_time)))


def _only_series(data: AgingData | Series) -> Series:
    """Return the one series in ``data``, and refuse a table that holds several."""
    if isinstance(data, Series):
        return data
    if not isinstance(data, AgingData):
        raise InputError(_("fit takes what agelife.read_table returns. Pass your file or DataFrame through it first."))
    names = list(data.series)
    if len(names) > 1:
        message = ngettext(
            "The table holds {count} series. Fit one at a time, as in fit(data[{name!r}]).",
            "The table holds {count} series. Fit one at a time, as in fit(data[{name!r}]).",
            len(names),
        )
        raise InputError(message.format(count=len(names), name=names[0]))
    return data.series[names[0]]


def _real_time_series(natural: AgingData | Series, name: str) -> Series:
    """Return the real-time readings of the series ``name``. A table with one series is taken whatever its name."""
    if isinstance(natural, AgingData) and len(natural.series) > 1:
        return natural[name]
    return _only_series(natural)

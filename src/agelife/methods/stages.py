"""Run any method's stages, and add what every model gets: its trend, its findings and its row of rate_models.csv."""

import math
from dataclasses import replace
from importlib import import_module
from types import ModuleType

import numpy as np

from agelife.checks.identification import implausible_ea, unidentified
from agelife.checks.trend import Trend
from agelife.errors import InputError
from agelife.methods.recipe import Row, Stage
from agelife.methods.settings import Settings
from agelife.methods.single_point import MeasuredEa
from agelife.prediction.model import Model
from agelife.series import Series
from agelife.units import parse_temperature_c


def _recipe(settings: Settings) -> ModuleType:
    return import_module(f"agelife.methods.{'global_fit' if settings.method == 'global' else settings.method}")


def isotherms(series: Series, settings: Settings) -> Stage:
    if not series.aged.any():
        raise InputError("There are no aged readings to fit.")
    stage: Stage = _recipe(settings).isotherms(series, settings)
    return stage


def shift_factors(series: Series, settings: Settings, isotherm_rows: list[Row]) -> Stage:
    stage: Stage = _recipe(settings).shift_factors(series, settings, isotherm_rows)
    return stage


def _with_printed_shift(model: Model, settings: Settings) -> Model:
    """An Arrhenius line from the reference oven through a factor that a paper prints. It has no bounds."""
    if settings.shift_factor is None:
        return model
    law = replace(model.law, name="arrhenius", knots_c=())
    per_kj_mol = law.log_shift(np.array([0, 1.0]), np.array([parse_temperature_c(settings.shift_at)]))[0]
    if per_kj_mol == 0:
        raise InputError("shift_at is the reference oven, whose factor is 1 by definition. Choose another temperature.")
    vector = np.append(model.split(model.vector)[0], [0, math.log(settings.shift_factor) / per_kj_mol])
    return replace(model, law=law, vector=vector, uncertainty=None, statistics={})


def rate_model(
    series: Series,
    settings: Settings,
    isotherm_rows: list[Row],
    shift_rows: list[Row],
    trend: Trend,
    measured: MeasuredEa | None = None,
) -> Stage:
    extra = {"measured": measured} if settings.method == "single_point" else {}
    stage: Stage = _recipe(settings).rate_model(series, settings, isotherm_rows, shift_rows, **extra)
    assert stage.model is not None
    model = _with_printed_shift(stage.model, settings)
    model = replace(model, scope=replace(model.scope, trend=trend.kind))
    if trend.kind != "clear":
        # The fit is kept to draw, but none of its numbers means anything.
        return Stage([], [], replace(model, uncertainty=None))
    findings = stage.findings + implausible_ea(model.ea_kj_mol)
    if model.uncertainty is not None:
        count = len(model.curve.parameters)
        covariance = model.uncertainty.covariance[count:, count:]
        findings += unidentified(model.law, model.vector[count:], covariance, model.uncertainty.dof)
    return Stage(stage.rows, findings, model)


def model_row(model: Model) -> Row:
    """The model's parameters, with the 95 % interval of the activation energy at the coolest oven."""
    law = model.law
    if model.scope.trend != "clear":
        return {"rate_law": law.name, "used": "yes"}
    at_c = np.array([model.scope.coolest_c - 0.01])
    lower, upper = model.interval(lambda p, rows: law.local_ea_kj_mol(model.split(p)[1], at_c)[..., 0], 1)[:, 0]
    return {
        **model.parameters,
        **law.customary(model.split(model.vector)[1]),
        **model.statistics,
        "rate_law": law.name,
        "curve": model.curve.name,
        "reference_c": law.reference_c,
        "line_up_to_c": min(law.knots_c, default=None),
        "ea_kj_mol": model.ea_kj_mol,
        "ea_lower_kj_mol": lower,
        "ea_upper_kj_mol": upper,
        "used": "yes",
    }

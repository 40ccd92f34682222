"""Run any method's stages, and add what every model gets: its trend, its findings and its summary."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from agelife.checks.identification import implausible_ea, unidentified
from agelife.checks.trend import Trend
from agelife.errors import InputError
from agelife.methods import auto, endpoint, global_fit, hgt3087, ptt, single_point, step_stress, superposition
from agelife.methods.crossing import uncrossed
from agelife.methods.recipe import Evidence, Isotherms, Recipe
from agelife.methods.records import (
    Isotherm,
    LawSummary,
    RateModel,
    Shifts,
)
from agelife.methods.settings import Settings
from agelife.prediction.model import Model
from agelife.series import Series
from agelife.units import parse_temperature_c

RECIPES: dict[str, Recipe[Any]] = {
    "auto": auto.RECIPE,
    "global": global_fit.RECIPE,
    "endpoint": endpoint.RECIPE,
    "superposition": superposition.RECIPE,
    "hgt3087": hgt3087.RECIPE,
    "step_stress": step_stress.RECIPE,
    "ptt": ptt.RECIPE,
    "single_point": single_point.RECIPE,
}


def isotherms(series: Series, settings: Settings) -> Isotherms[Isotherm]:
    if not series.aged.any():
        raise InputError("There are no aged readings to fit.")
    return RECIPES[settings.method].isotherms(series, settings)


def shift_factors(series: Series, settings: Settings, ovens: list[Isotherm], limits: Iterable[float]) -> list[Shifts]:
    """One set. Or, where they follow the limits, one for each limit that the ovens cross, and one for the rest."""
    find = RECIPES[settings.method].shift_factors
    levels, found = dict.fromkeys(limits) if settings.follows_limits else {}, []
    for level in levels:
        with suppress(InputError):
            found.append(find(series, replace(settings, level=level), ovens))
    if len(found) < max(len(levels), 1):
        found.append(find(series, settings, ovens))
    return found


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


def _finished(stage: RateModel, settings: Settings, trend: Trend) -> RateModel:
    model = _with_printed_shift(stage.model, settings)
    model = replace(model, scope=replace(model.scope, trend=trend.kind))
    if trend.kind != "clear":
        # The fit is kept to draw, but none of its numbers means anything.
        return RateModel(replace(model, uncertainty=None))
    findings = stage.findings + implausible_ea(model.ea_kj_mol)
    if model.uncertainty is not None:
        count = len(model.curve.parameters)
        covariance = model.uncertainty.covariance[count:, count:]
        findings += unidentified(model.law, model.vector[count:], covariance, model.uncertainty.dof)
    return RateModel(model, findings, stage.other_laws)


def rate_models(
    series: Series, settings: Settings, evidence: Evidence[Isotherm], trend: Trend
) -> list[tuple[float | None, RateModel]]:
    """A model for each set of shift factors, with the level at which they were taken, if any."""
    lines = []
    for level in dict.fromkeys(shift.level for shift in evidence.shifts):
        own = replace(evidence, shifts=[shift for shift in evidence.shifts if shift.level == level])
        lines.append((level, _finished(RECIPES[settings.method].rate_model(series, settings, own), settings, trend)))
    return lines


def by_level(models: list[tuple[float | None, Model]]) -> Callable[[float], Model]:
    """Hand each limit to the model for that level, or else to the last, which is kept for that."""
    own, spare = dict(models), models[-1][1]
    return lambda limit: own.get(limit) or replace(spare, notes=(*spare.notes, uncrossed(limit)))


def summary_of(model: Model) -> LawSummary:
    """The model's parameters, with the 95 % interval of the activation energy at the coolest oven."""
    law = model.law
    if model.scope.trend != "clear":
        return LawSummary(law.name, used=True)
    at_c = np.array([model.scope.coolest_c - 0.01])
    lower, upper = model.interval(lambda p, rows: law.local_ea_kj_mol(model.split(p)[1], at_c)[..., 0], 1)[:, 0]
    values = model.parameters | law.customary(model.split(model.vector)[1]) | model.statistics
    knot_c = min(law.knots_c, default=None)
    return LawSummary(
        law.name, True, model.ea_kj_mol, lower, upper, model.curve.name, law.reference_c, knot_c, values=values
    )

"""Run any method's stages, and add what every model gets: its trend, its findings and its summary."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from agelife.checks.diagnosis import series_findings
from agelife.checks.identification import idle_ovens, implausible_ea, unidentified
from agelife.checks.trend import Trend, trend_of
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.aging_progress import aging_progress, aging_weights
from agelife.fitting.bounds import Linearised
from agelife.fitting.pulls import pulls_of
from agelife.fitting.shared_errors import shared_errors_of_line
from agelife.methods import (
    auto,
    endpoint,
    failure_times,
    global_fit,
    hgt3087,
    ptt,
    single_point,
    step_stress,
    superposition,
)
from agelife.methods.crossing import uncrossed
from agelife.methods.recipe import Evidence, Isotherms, Recipe
from agelife.methods.records import (
    Isotherm,
    LawSummary,
    RateModel,
    Shifts,
)
from agelife.methods.settings import Settings
from agelife.prediction.fitted_model import FittedModel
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


def _recipe(series: Series, settings: Settings) -> tuple[Recipe[Any], Series]:
    """The recipe for this kind of table, and the readings that it can use."""
    recipe = failure_times.RECIPE if series.holds_failures else RECIPES[settings.method]
    return recipe, series.select(
        ~series.is_censored
    ) if series.has_censored_readings and not recipe.takes_censored else series


def isotherms(series: Series, settings: Settings) -> Isotherms[Isotherm]:
    if not series.aged.any():
        raise InputError("There are no aged readings to fit.")
    recipe, usable = _recipe(series, settings)
    found = recipe.isotherms(usable, settings)
    if not (dropped := len(series.value) - len(usable.value)):
        return found
    message = f"This method cannot use a reading that is only a bound, and leaves out {dropped}. That biases the life."
    return replace(
        found,
        findings=[
            *found.findings,
            codes.POINTS_DROPPED("warning", message, "Use the default method, which takes them in."),
        ],
    )


def shift_factors(series: Series, settings: Settings, ovens: list[Isotherm], limits: Iterable[float]) -> list[Shifts]:
    """One set. Or, where they follow the limits, one for each limit that the ovens cross, and one for the rest."""
    recipe, series = _recipe(series, settings)
    levels, found = dict.fromkeys(limits) if settings.follows_limits and not series.holds_failures else {}, []
    for level in levels:
        with suppress(InputError):
            found.append(recipe.shift_factors(series, replace(settings, level=level), ovens))
    if len(found) < max(len(levels), 1):
        found.append(recipe.shift_factors(series, settings, ovens))
    return found


def _with_printed_shift(model: FittedModel, settings: Settings) -> FittedModel:
    """An Arrhenius line from the reference oven through a factor that a paper prints. It has no bounds."""
    if settings.shift_factor is None:
        return model
    law = replace(model.law, name="arrhenius", knots_c=())
    per_kj_mol = law.log_shift(np.array([0, 1.0]), np.array([parse_temperature_c(settings.shift_at)]))[0]
    if per_kj_mol == 0:
        raise InputError("shift_at is the reference oven, whose factor is 1 by definition. Choose another temperature.")
    vector = np.append(model.split(model.vector)[0], [0, math.log(settings.shift_factor) / per_kj_mol])
    return replace(model, law=law, vector=vector, uncertainty=None, shared=None, design=None, statistics={})


def _with_aged_ovens(model: FittedModel, series: Series) -> tuple[FittedModel, list[Finding]]:
    """Count extrapolation from the coolest oven whose specimens have aged, and name the cooler ones."""
    pulls, scope = pulls_of(series), model.scope
    shares = aging_progress(pulls, model.fitted_values(pulls) - model.vector[0])
    is_aged = (aging_weights(shares) >= 0.5) & (pulls.ovens_c >= scope.coolest_c)
    aged_c = min(pulls.ovens_c[is_aged], default=scope.hottest_c)
    idle = (pulls.ovens_c < aged_c) & (pulls.ovens_c >= scope.coolest_c)
    if not idle.any():
        return model, []
    longest_d = scope.longest_d if series.stepped else series.time_d[series.temperature_c >= aged_c].max()
    model = replace(model, scope=replace(scope, aged_c=float(aged_c), longest_d=float(longest_d)))
    return model, [idle_ovens(pulls.ovens_c[idle], float(shares[idle].max()), aged_c)]


def _finished(stage: RateModel, series: Series, settings: Settings, trend: Trend) -> RateModel:
    model = _with_printed_shift(stage.model, settings)
    model = replace(model, scope=replace(model.scope, trend=trend.kind))
    if trend.kind != "clear":
        # The fit is kept to draw, but none of its numbers means anything.
        return RateModel(replace(model, uncertainty=None))
    if isinstance(model.uncertainty, Linearised):
        ovens_c = series.ovens_c[(series.ovens_c >= model.scope.coolest_c) & (series.ovens_c <= model.scope.hottest_c)]
        variances = np.diag(model.uncertainty.covariance)
        model = replace(
            model, shared=shared_errors_of_line(model.law, model.vector, variances, ovens_c, settings.oven_error_k)
        )
    model, idle = _with_aged_ovens(model, series)
    findings = stage.findings + idle + implausible_ea(model.ea_kj_mol)
    if model.uncertainty is not None:
        count = len(model.curve.parameters)
        findings += unidentified(
            model.law, model.vector[count:], model.covariance[count:, count:], model.uncertainty.dof
        )
    return RateModel(model, findings, stage.other_laws)


def rate_models(
    series: Series, settings: Settings, evidence: Evidence[Isotherm], trend: Trend
) -> list[tuple[float | None, RateModel]]:
    """A model for each set of shift factors, with the level at which they were taken, if any."""
    (recipe, series), lines = _recipe(series, settings), []
    for level in dict.fromkeys(shift.level for shift in evidence.shifts):
        own = replace(
            evidence,
            has_trend=trend.kind == "clear",
            shifts=[shift for shift in evidence.shifts if shift.level == level],
        )
        lines.append((level, _finished(recipe.rate_model(series, settings, own), series, settings, trend)))
    return lines


def by_level(models: list[tuple[float | None, FittedModel]]) -> Callable[[float], FittedModel]:
    """Hand each limit to the model for that level, or else to the last, which is kept for that."""
    own, spare = dict(models), models[-1][1]
    return lambda limit: own.get(limit) or replace(spare, notes=(*spare.notes, uncrossed(limit)))


def summary_of(model: FittedModel) -> LawSummary:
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


def fit(series: Series, settings: Settings) -> FittedModel:
    """All three stages of one series, in memory."""
    first, trend = isotherms(series, settings), trend_of(series)

    def later_stages(*limits: float) -> tuple[Shifts, list[tuple[float | None, FittedModel]]]:
        (second,) = shift_factors(series, settings, first.ovens, limits)
        lines = rate_models(series, settings, Evidence(first.ovens, second.ovens), trend)
        earlier = [*first.findings, *second.findings]
        return second, [(level, replace(fit.model, notes=(*earlier, *fit.findings))) for level, fit in lines]

    shifts, models = later_stages()

    # The limits are not known yet, so a method that draws a line for each does so when it is asked.
    @cache
    def for_limit(limit: float) -> FittedModel:
        try:
            return by_level(later_stages(limit)[1])(limit)
        except InputError:
            return by_level(models)(limit)

    check = cache(lambda: series_findings(series, trend, shifts.screening))
    follows = settings.follows_limits and not series.holds_failures
    return replace(models[0][1], check_series=check, for_limit=for_limit if follows else None)

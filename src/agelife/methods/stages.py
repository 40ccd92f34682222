"""Run the three stages of any method, and add what every model gets: its trend, its findings and its summary."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.checks.diagnosis import series_findings
from agelife.checks.identification import idle_ovens_finding, implausible_ea_findings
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
from agelife.methods.crossing import limit_not_crossed_finding
from agelife.methods.recipe import Isotherms, RateModelInputs, Recipe
from agelife.methods.records import Isotherm, LawSummary, RateModel, Shifts
from agelife.methods.settings import Settings
from agelife.prediction.fitted_model import FittedModel, MeasuredShift
from agelife.series import Series
from agelife.translation import _, ngettext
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
# Models, each with the level whose crossing times gave its shift factors. The level is None for other shift factors.
ModelsWithLevels = list[tuple[float | None, FittedModel]]


def _recipe_and_readings(series: Series, settings: Settings) -> tuple[Recipe[Any], Series]:
    """Return the recipe for this method and kind of table, and the readings that the recipe can use."""
    recipe = failure_times.RECIPE if series.holds_failures else RECIPES[settings.method]
    if series.has_censored_readings and not recipe.takes_censored:
        return recipe, series.select(~series.is_censored)
    return recipe, series


def _has_model_for_each_limit(series: Series, settings: Settings) -> bool:
    """Return whether the shift factors come from the times to each limit. Failure times have no limit."""
    return settings.shifts_depend_on_limits and not series.holds_failures


def _censored_readings_finding(count: int) -> Finding:
    """Warn that the method leaves out this many censored readings."""
    message = ngettext(
        "This method cannot use censored readings, such as <150, and leaves out {count} reading. That biases the life.",
        "This method cannot use censored readings, such as <150, and leaves out {count} readings. That biases the "
        "life.",
        count,
    ).format(count=count)
    return codes.POINTS_DROPPED("warning", message, _("Use the default method, which can use censored readings."))


def isotherms(series: Series, settings: Settings) -> Isotherms[Isotherm]:
    """Run the first stage of the method, which fits each oven alone."""
    if not series.aged.any():
        raise InputError(_("There are no aged readings to fit."))
    recipe, usable = _recipe_and_readings(series, settings)
    result = recipe.isotherms(usable, settings)
    dropped_count = len(series.value) - len(usable.value)
    if dropped_count:
        return replace(result, findings=[*result.findings, _censored_readings_finding(dropped_count)])
    return result


def shift_factors(series: Series, settings: Settings, ovens: list[Isotherm], limits: Iterable[float]) -> list[Shifts]:
    """Run the second stage of the method on the ``ovens`` of the first, and return its sets of shift factors.

    Most methods give one set, and ignore ``limits``. A method that takes its shift factors at the limit gives a set for
    each limit that two ovens cross. If any limit has no set, a last set is added, at a level that the method chooses.
    """
    recipe, usable = _recipe_and_readings(series, settings)
    if not _has_model_for_each_limit(usable, settings):
        return [recipe.shift_factors(usable, settings, ovens)]
    distinct_limits = list(dict.fromkeys(limits))
    shift_sets = []
    for limit in distinct_limits:
        with suppress(InputError):  # Too few ovens cross this limit.
            shift_sets.append(recipe.shift_factors(usable, replace(settings, level=limit), ovens))
    if not distinct_limits or len(shift_sets) < len(distinct_limits):
        shift_sets.append(recipe.shift_factors(usable, settings, ovens))
    return shift_sets


def _with_printed_shift_factor(model: FittedModel, settings: Settings) -> FittedModel:
    """Replace the rate law by the Arrhenius line through a shift factor that a paper prints, if the settings give one.

    The line runs from 1 in the reference oven to ``shift_factor`` at ``shift_at``. It is not fitted, so the model loses
    its bounds, its design life and its statistics.
    """
    if settings.shift_factor is None:
        return model
    law = replace(model.law, name="arrhenius", knots_c=())
    shift_at_c = np.array([parse_temperature_c(settings.shift_at)])
    # ln a is in proportion to the activation energy, so it is computed for an intercept of 0 and 1 kJ/mol.
    log_shift_per_kj_mol = law.log_shift(np.array([0, 1.0]), shift_at_c)[0]
    if log_shift_per_kj_mol == 0:
        raise InputError(
            _("shift_at is the reference oven, whose factor is 1 by definition. Choose another temperature.")
        )
    ea_kj_mol = math.log(settings.shift_factor) / log_shift_per_kj_mol
    curve_parameters = model.curve_parameters
    vector = np.append(curve_parameters, [0, ea_kj_mol])
    return replace(model, law=law, vector=vector, uncertainty=None, shared=None, design=None, statistics={})


def _with_oven_errors(model: FittedModel, series: Series, settings: Settings) -> FittedModel:
    """Add the errors of the ovens' temperatures to a model whose bounds come from the delta method.

    Any other model is returned as it is. It has no bounds, or it is a joint fit, which has those errors already.
    """
    if not isinstance(model.uncertainty, Linearised):
        return model
    is_used = (series.ovens_c >= model.scope.coolest_c) & (series.ovens_c <= model.scope.hottest_c)
    variances = np.diag(model.uncertainty.covariance)
    errors = shared_errors_of_line(
        model.law, model.vector, variances, series.ovens_c[is_used], settings.effective_oven_sd_k
    )
    return replace(model, shared=errors)


def _with_idle_ovens_marked(model: FittedModel, series: Series) -> tuple[FittedModel, list[Finding]]:
    """Return the model with its extrapolation counted from the coolest oven whose specimens have aged.

    Cooler ovens are idle: their specimens have hardly changed. If there are any, a finding names them. An oven's
    ``progress`` is its largest fitted change, as a share of the largest in any oven. The model's ``scope`` is what the
    test covered. Its ``aged_c`` becomes that coolest oven, and its ``longest_d`` leaves out idle ovens.
    """
    pulls = pulls_of(series)
    scope = model.scope
    fitted_change = model.fitted_values(pulls) - model.parameters["start"]
    progress = aging_progress(pulls, fitted_change)
    is_used = pulls.ovens_c >= scope.coolest_c
    has_aged = is_used & (aging_weights(progress) >= 0.5)
    coolest_aged_c = min(pulls.ovens_c[has_aged], default=scope.hottest_c)
    is_idle = is_used & (pulls.ovens_c < coolest_aged_c)
    if not is_idle.any():
        return model, []
    longest_d = scope.longest_d if series.stepped else series.time_d[series.temperature_c >= coolest_aged_c].max()
    scope = replace(scope, aged_c=float(coolest_aged_c), longest_d=float(longest_d))
    finding = idle_ovens_finding(pulls.ovens_c[is_idle], float(progress[is_idle].max()), coolest_aged_c)
    return replace(model, scope=scope), [finding]


def _with_common_checks(result: RateModel, series: Series, settings: Settings, trend: Trend) -> RateModel:
    """Apply to the ``result`` of a method's third stage the settings and the checks that all methods share."""
    model = _with_printed_shift_factor(result.model, settings)
    model = replace(model, scope=replace(model.scope, trend=trend.kind))
    if trend.kind != "clear":
        # The fit is kept so that it can be drawn, but none of its numbers means anything.
        return RateModel(replace(model, uncertainty=None))
    model = _with_oven_errors(model, series, settings)
    model, idle_findings = _with_idle_ovens_marked(model, series)
    findings = (
        result.findings + idle_findings + implausible_ea_findings(model.ea_kj_mol) + model.unidentified_law_findings()
    )
    return RateModel(model, findings, result.other_laws)


def rate_models(
    series: Series, settings: Settings, evidence: RateModelInputs[Isotherm], trend: Trend
) -> list[tuple[float | None, RateModel]]:
    """Run the third stage of the method once for each set of shift factors in ``evidence``.

    Each result is paired with the level whose crossing times gave its shift factors, or with None if there is no such
    level. ``trend`` tells whether the property clearly changes with age.
    """
    recipe, usable = _recipe_and_readings(series, settings)
    distinct_levels = dict.fromkeys(shift.level for shift in evidence.shifts)
    results = []
    for level in distinct_levels:
        shifts = [shift for shift in evidence.shifts if shift.level == level]
        evidence_at_level = replace(evidence, shifts=shifts, has_trend=trend.kind == "clear")
        result = recipe.rate_model(usable, settings, evidence_at_level)
        results.append((level, _with_common_checks(result, usable, settings, trend)))
    return results


def model_picker_for_limits(models: ModelsWithLevels) -> Callable[[float], FittedModel]:
    """Return a function that picks, for a limit, the model whose shift factors were taken at that limit.

    The last model is the fallback for a limit that too few ovens cross.
    """
    model_at_level = dict(models)
    _last_level, fallback = models[-1]

    def model_for_limit(limit: float) -> FittedModel:
        """Return the model for this limit, or else the fallback with a warning."""
        if limit in model_at_level:
            return model_at_level[limit]
        return replace(fallback, notes=(*fallback.notes, limit_not_crossed_finding(limit)))

    return model_for_limit


def summary_of(model: FittedModel) -> LawSummary:
    """Return the model's parameters and statistics, with the 95 % interval of its activation energy.

    The interval comes from the model's own uncertainty: the profile likelihood, or else the delta method. A model whose
    readings show no clear trend gives only the name of its law.
    """
    law = model.law
    if model.scope.trend != "clear":
        return LawSummary(law.name, used=True)
    # Just below the coolest oven, since the law may bend at that oven.
    at_c = np.array([model.scope.coolest_c - 0.01])

    def ea_kj_mol_of(vectors: Floats, _rows: Ints) -> Floats:
        """Return the activation energy at the coolest oven for each trial vector of the model's parameters."""
        _curve_parameters, law_parameters = model.split(vectors)
        return law.local_ea_kj_mol(law_parameters, at_c)[..., 0]

    (ea_lower_kj_mol,), (ea_upper_kj_mol,) = model.interval(ea_kj_mol_of, 1)
    law_parameters = model.law_parameters
    return LawSummary(
        rate_law=law.name,
        used=True,
        ea_kj_mol=model.ea_kj_mol,
        ea_lower_kj_mol=ea_lower_kj_mol,
        ea_upper_kj_mol=ea_upper_kj_mol,
        curve=model.curve.name,
        reference_c=law.reference_c,
        line_up_to_c=min(law.knots_c, default=None),
        values=model.parameters | law.literature_parameters(law_parameters) | model.statistics,
    )


def _run_later_stages(
    series: Series, settings: Settings, first_stage: Isotherms[Isotherm], trend: Trend, limit: float | None = None
) -> tuple[Shifts, ModelsWithLevels]:
    """Run the second and third stages, for one limit or for none.

    Return the shift factors and the models. The notes of each model hold the findings of all three stages.
    """
    limits = [] if limit is None else [limit]
    (shifts,) = shift_factors(series, settings, first_stage.ovens, limits)
    measured = tuple(MeasuredShift(oven.temperature_c, oven.shift_factor, oven.log_shift_se) for oven in shifts.ovens)
    is_used = None
    if settings.method == "auto" and not series.holds_failures:
        is_used = auto.used_readings(series, shifts.ovens)
    models = []
    for level, result in rate_models(series, settings, RateModelInputs(first_stage.ovens, shifts.ovens), trend):
        notes = (*first_stage.findings, *shifts.findings, *result.findings)
        model = replace(result.model, notes=notes, measured_shifts=measured, is_reading_used=is_used)
        models.append((level, model))
    return shifts, models


def fit(series: Series, settings: Settings) -> FittedModel:
    """Run all three stages of a method on one series, in memory, and return the model."""
    first_stage = isotherms(series, settings)
    trend = trend_of(series)
    shifts, models = _run_later_stages(series, settings, first_stage, trend)

    @cache
    def check_series() -> list[Finding]:
        """Return the findings about the series itself. They are slow, so they are computed only when asked for."""
        return series_findings(series, trend, shifts.screening)

    @cache
    def model_for_limit(limit: float) -> FittedModel:
        """Fit the model whose shift factors are taken at this limit, or else return the first fit with a warning."""
        try:
            _shifts, models_at_limit = _run_later_stages(series, settings, first_stage, trend, limit)
        except InputError:
            return model_picker_for_limits(models)(limit)
        return model_picker_for_limits(models_at_limit)(limit)

    _level, model = models[0]
    # The limits are not known yet. So a method that needs a fit for each limit makes it when a life is asked for.
    for_limit = model_for_limit if _has_model_for_each_limit(series, settings) else None
    return replace(model, check_series=check_series, for_limit=for_limit)

"""The predictions step: ask every model of a study about every use condition and every limit."""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Study
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.prediction import grids, validation
from agelife.prediction.service import longest_tested_d, oven_days, value_after
from agelife.prediction.shares import failed_share_at, why_no_percentile_lives
from agelife.study.conditions import Condition
from agelife.study.fitting import Fitted
from agelife.study.left_out import Case
from agelife.study.lives import ModelInStudy, add_lives
from agelife.study.outcome import Entry, Outcome
from agelife.study.records import OvenTime, Rate, ValueAtAge
from agelife.study.service import Service
from agelife.translation import _
from agelife.units import parse_duration_d

# The report draws this many series in full.
DETAILED_SERIES = 40
# In a study of up to this many series, the report's calculator offers further limits besides the study's.
_MOST_SERIES_WITH_EXTRA_LIMITS = 6
# No value is given beyond this many times the age of the oldest specimen. There the curve can even turn negative.
_FURTHEST_AGE_FACTOR = 3
# A service curve is drawn to this many times the longest life, or the longest real-time test.
_CURVE_LENGTH_FACTOR = 1.25
# Real-time readings belong to a use condition if they are this close to its temperature.
_SAME_USE_TEMPERATURE_K = 0.5


def predictions(
    study: Study,
    cases: list[Case],
    fits: list[Fitted],
    service: Service,
    fit_results: Outcome | None = None,
    with_grids: bool = False,
) -> tuple[Outcome, list[grids.Grids]]:
    """Return the lives of every model, with all else that the predictions step writes.

    Parameters
    ----------
    study : Study
        The study, which gives the limits, the service ages and the required life.
    cases : list of Case
        All series of the study, even if ``fits`` holds only a part of them.
    fits : list of Fitted
        The models.
    service : Service
        The use conditions, the history and the real-time readings.
    fit_results : Outcome, optional
        The findings about the fits. With a critical one, the verdict on a required life is ``not_shown``.
    with_grids : bool, default False
        Whether to compute the curves that the report draws.

    Returns
    -------
    outcome : Outcome
        The rows of the result tables, and the findings.
    report_grids : list of Grids
        The report's curves, for each model that it draws.
    """
    fit_entries = fit_results.by_series_and_method() if fit_results else {}
    case_of_series = {case.series.name: case for case in cases}
    ages_d = np.array([parse_duration_d(age) for age in study.ages])
    with_extra_limits = len(cases) <= _MOST_SERIES_WITH_EXTRA_LIMITS

    outcome = Outcome()
    report_grids = []
    for fitted in fits:
        case = case_of_series[fitted.series]
        fit_entry = fit_entries.get((fitted.series, fitted.method))
        fit_findings = fit_entry.findings if fit_entry else []
        subject = ModelInStudy(fitted.model_for_any_limit, case.series, study, service, fit_findings)
        with outcome.collecting(fitted.series, fitted.method) as entry, np.errstate(all="ignore"):
            add_lives(entry, subject)
            if subject.model.scope.trend != "clear":
                continue
            if not subject.limits:
                entry.findings.append(_no_limit_finding())
            entry.rates = _rates(subject)
            _add_service_ages(entry, subject, ages_d)
            _add_validation(entry, subject)
            if with_grids and case.number < DETAILED_SERIES:
                report_grids.append(_report_grids(subject, fitted, with_extra_limits))
    return outcome, report_grids


def _no_limit_finding() -> Finding:
    """Tell the user that none of the study's limits applies to a series."""
    return codes.NO_LIMIT("info", _("No limit applies to this series, so it has no life."), _("Add one under limits."))


def _rates(subject: ModelInStudy) -> list[Rate]:
    """Return the shift factor and the local activation energy at each oven temperature and each use temperature."""
    model = subject.model
    law_parameters = model.law_parameters
    temperatures_c = np.unique([*subject.series.ovens_c, *subject.use_temperatures_c])
    shift_factors = np.exp(model.law.log_shift(law_parameters, temperatures_c))
    # The slope is taken just below each temperature, so that an oven at a break of the law gets the cooler slope.
    energies_kj_mol = model.law.local_ea_kj_mol(law_parameters, temperatures_c - 0.01)
    return [
        Rate(temperature_c, shift_factor, ea_kj_mol)
        for temperature_c, shift_factor, ea_kj_mol in zip(temperatures_c, shift_factors, energies_kj_mol, strict=True)
    ]


def _add_service_ages(entry: Entry, subject: ModelInStudy, ages_d: Floats) -> None:
    """Add the property at each service age, and the oven times that equal that age, under each use condition."""
    if len(ages_d) == 0:
        return
    for condition in subject.service.conditions:
        entry.ages += _values_at_ages(subject, condition, ages_d)
        for age_d in ages_d:
            entry.oven_times += _oven_times(subject, condition, age_d)


def _values_at_ages(subject: ModelInStudy, condition: Condition, ages_d: Floats) -> list[ValueAtAge]:
    """Return the property at each service age, with its 95 % band and the share of the parts past the first limit.

    The row of an age far beyond the test stays empty.
    """
    model = subject.model
    duty = condition.duty
    (values,) = value_after(model, model.vector[np.newaxis], duty, ages_d)
    band = None
    if subject.draws is not None:
        band = grids.band(value_after(model, subject.draws, duty, ages_d))
    furthest_age_d = _FURTHEST_AGE_FACTOR * longest_tested_d(model, subject.series, duty)
    failed_shares = np.full(len(ages_d), np.nan)
    if subject.limits and not why_no_percentile_lives(model):
        first_limit, _model_of_limit = model.resolve(*subject.limits[0])
        failed_shares = failed_share_at(model, duty, first_limit, ages_d)

    rows = []
    for index, age_d in enumerate(ages_d):
        row = ValueAtAge(condition.name, age_d)
        if age_d <= furthest_age_d:
            row = replace(row, value=values[index], failed_share=failed_shares[index])
            if band is not None:
                row = replace(row, lower=band.lower[index], upper=band.upper[index])
        rows.append(row)
    return rows


def _oven_times(subject: ModelInStudy, condition: Condition, age_d: float) -> list[OvenTime]:
    """Return the time in each of the test's ovens that ages the material as much as ``age_d`` days of service."""
    ovens_c = subject.series.ovens_c
    estimates_d, design_times_d = oven_days(subject.model, condition.duty, age_d, ovens_c)
    return [
        OvenTime(condition.name, age_d, temperature_c=oven_c, oven_days=estimate_d, design_oven_days=design_d)
        for oven_c, estimate_d, design_d in zip(ovens_c, estimates_d, design_times_d, strict=True)
    ]


def _add_validation(entry: Entry, subject: ModelInStudy) -> None:
    """Add the comparison of the model with the real-time readings, unless they have entered its fit."""
    if subject.real_time_readings is None or subject.model.is_updated:
        return
    points = validation.natural_points(subject.model, subject.real_time_readings)
    if not points:
        return
    check = validation.check_of(subject.model, points)
    natural = subject.study.natural
    are_measured = natural is None or natural.measured
    entry.validation_points = points
    entry.validation = [check]
    entry.findings += validation.findings(check, are_measured)


def _report_grids(subject: ModelInStudy, fitted: Fitted, with_extra_limits: bool) -> grids.Grids:
    """Return the report's curves of one model: life and shift factor against temperature, and property against age."""
    model = subject.model
    finite_use_c = [use_c for use_c in subject.use_temperatures_c if math.isfinite(use_c)]
    grid_c = grids.temperature_grid_c(model, finite_use_c)
    life_grids = _life_grids(subject, grid_c, with_extra_limits)

    service_curves = []
    for condition, use_c in zip(subject.service.conditions, subject.use_temperatures_c, strict=True):
        length_d = _CURVE_LENGTH_FACTOR * _longest_time_to_draw_d(subject, condition, use_c)
        service_curves.append(grids.service_curve(model, subject.draws, condition.name, condition.duty, length_d))

    shift_band = None
    if subject.draws is not None:
        shift_band = grids.shift_band(model, subject.draws, grid_c)
    return grids.Grids(fitted.series, fitted.method, grid_c, life_grids, service_curves, shift_band)


def _life_grids(subject: ModelInStudy, grid_c: Floats, with_extra_limits: bool) -> list[grids.LifeGrid]:
    """Return the lives at the temperatures ``grid_c``: to the study's limits, then to more for the calculator."""
    model = subject.model
    life_grids = []
    limit_values = []
    for stated_limit in subject.limits:
        limit, model_of_limit = model.resolve(*stated_limit)
        life_grids.append(grids.life_grid(model_of_limit, limit, grid_c, asked=True))
        limit_values.append(limit.value)
    # A method that draws a line for each limit has none for further limits, and failure times have no limit at all.
    if with_extra_limits and model.for_limit is None and not model.scope.of_failures:
        for limit in grids.extra_limits(model, limit_values):
            life_grids.append(grids.life_grid(model, limit, grid_c, asked=False))
    return life_grids


def _longest_time_to_draw_d(subject: ModelInStudy, condition: Condition, use_c: float) -> float:
    """Return the longest time that the curve of a use condition must show: a life, or a real-time reading at ``use_c``.

    If there is no finite life, the service time that equals the longest test at the reference temperature is used.
    """
    model = subject.model
    times_d = []
    for stated_limit in subject.limits:
        limit, model_of_limit = model.resolve(*stated_limit)
        life_days = model_of_limit.days(condition.duty, limit)[0]
        if 0 < life_days < math.inf:
            times_d.append(life_days)
    if not times_d:
        log_slowdown = np.clip(-model.log_rate(condition.duty)[0], -50, 50)  # clipped so that exp cannot overflow
        times_d.append(model.scope.longest_d * math.exp(log_slowdown))
    readings = subject.real_time_readings
    if readings is not None:
        is_at_use = np.abs(readings.temperature_c - use_c) < _SAME_USE_TEMPERATURE_K
        times_d += list(readings.time_d[is_at_use])
    return float(max(times_d))

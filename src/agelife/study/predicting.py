"""The predictions step: every model of a study under every use condition, to every limit."""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Study
from agelife.findings import lives as codes
from agelife.prediction import grids, service, validation
from agelife.prediction.shares import failed_share_at, why_no_percentile_lives
from agelife.study.conditions import Condition
from agelife.study.fitting import Fitted
from agelife.study.left_out import Case
from agelife.study.lives import Subject, add_lives
from agelife.study.outcome import Entry, Outcome
from agelife.study.records import OvenTime, Rate, ValueAtAge
from agelife.study.service import Service
from agelife.units import parse_duration_d

# The report draws this many series in full, and gives the calculator spare limits for this few.
DETAILED_SERIES = 40
_SERIES_WITH_SPARE_LIMITS = 6
# Beyond this many times the age of the oldest specimen, a curve is no ground for a value: it can even turn negative.
_FURTHEST_AGE = 3
_NO_LIMIT = codes.NO_LIMIT("info", "No limit applies to this series, so it has no life.", "Add one under limits.")


def _add_ages(entry: Entry, subject: Subject, condition: Condition, ages_d: Floats) -> None:
    model, duty, ovens_c = subject.model, condition.duty, subject.series.ovens_c
    values = [service.value_after(model, model.vector[None], duty, ages_d)[0]]
    if subject.draws is not None:
        band = grids.band(service.value_after(model, subject.draws, duty, ages_d))
        values += [band.lower, band.upper]
    known = ages_d <= _FURTHEST_AGE * service.longest_tested_d(model, subject.series, duty)
    failed = np.full(len(ages_d), np.nan)
    if subject.ends and not why_no_percentile_lives(model):
        failed = failed_share_at(model, duty, model.resolve(*subject.ends[0])[0], ages_d)
    for i, age_d in enumerate(ages_d):
        at_age = ValueAtAge(condition.name, age_d, *(column[i] for column in values if known[i]))
        entry.ages.append(replace(at_age, failed_share=failed[i]) if known[i] else at_age)
        times = zip(ovens_c, *service.oven_days(model, duty, age_d, ovens_c), strict=True)
        entry.oven_times += [OvenTime(condition.name, age_d, *each) for each in times]


def _rates(subject: Subject) -> list[Rate]:
    law, p = subject.model.law, subject.model.split(subject.model.vector)[1]
    at_c = np.unique([*subject.series.ovens_c, *subject.use_c])
    # Just below each temperature, so that the oven at a break belongs to the cooler stretch.
    return list(map(Rate, at_c, np.exp(law.log_shift(p, at_c)), law.local_ea_kj_mol(p, at_c - 0.01)))


def _grids(subject: Subject, fitted: Fitted, with_spare_limits: bool) -> grids.Grids:
    model, natural = subject.model, subject.natural
    grid_c = grids.temperature_grid_c(model, [c for c in subject.use_c if math.isfinite(c)])
    resolved = [model.resolve(*end) for end in subject.ends]
    lives = [grids.life_grid(own, limit, grid_c, asked=True) for limit, own in resolved]
    if with_spare_limits and model.for_limit is None and not model.scope.of_failures:
        spare = grids.spare_limits(model, [limit.value for limit, _ in resolved])
        lives += [grids.life_grid(model, limit, grid_c, asked=False) for limit in spare]
    in_service = []
    for condition, at_c in zip(subject.setting.conditions, subject.use_c, strict=True):
        days = [d for limit, own in resolved if 0 < (d := own.days(condition.duty, limit)[0]) < math.inf]
        days = days or [model.scope.longest_d * math.exp(np.clip(-model.log_rate(condition.duty)[0], -50, 50))]
        days += list(natural.time_d[np.abs(natural.temperature_c - at_c) < 0.5]) if natural else []
        in_service.append(grids.service_curve(model, subject.draws, condition.name, condition.duty, 1.25 * max(days)))
    band = None if subject.draws is None else grids.shift_band(model, subject.draws, grid_c)
    return grids.Grids(fitted.series, fitted.method, grid_c, lives, in_service, band)


def predictions(
    study: Study,
    cases: list[Case],
    fits: list[Fitted],
    setting: Service,
    fitting: Outcome | None = None,
    with_grids: bool = False,
) -> tuple[Outcome, list[grids.Grids]]:
    """The result tables, and the report's grids. ``cases`` are all of the study's, even where ``fits`` are a part.

    ``fitting`` has the findings about the fits, of which a critical one stands against a verdict.
    """
    earlier = {(entry.series, entry.method): entry.findings for entry in fitting.entries} if fitting else {}
    outcome, drawings = Outcome(), []
    case_of = {case.series.name: case for case in cases}
    ages_d = np.array([parse_duration_d(age) for age in study.ages])
    for fitted in fits:
        name, model = fitted.series, fitted.answering
        subject = Subject(model, case_of[name].series, study, setting, earlier.get((name, fitted.method), []))
        with outcome.about(name, fitted.method) as entry, np.errstate(all="ignore"):
            add_lives(entry, subject)
            if model.scope.trend != "clear":
                continue
            entry.findings += [] if subject.ends else [_NO_LIMIT]
            entry.rates = _rates(subject)
            for condition in setting.conditions if len(ages_d) else []:
                _add_ages(entry, subject, condition, ages_d)
            if (
                subject.natural
                and not model.is_updated
                and (points := validation.natural_points(model, subject.natural))
            ):
                entry.validation_points, entry.validation = points, [validation.check_of(model, points)]
                entry.findings += validation.findings(entry.validation[0], not study.natural or study.natural.measured)
            if with_grids and case_of[name].number < DETAILED_SERIES:
                drawings.append(_grids(subject, fitted, len(cases) <= _SERIES_WITH_SPARE_LIMITS))
    return outcome, drawings

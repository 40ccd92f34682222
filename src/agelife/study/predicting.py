"""The predictions step: every model of a study under every use condition, to every limit."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import EndOfLife, Study
from agelife.findings import lives as codes
from agelife.fitting.bounds import Profile
from agelife.prediction import grids, service, validation
from agelife.prediction.model import CONFIDENCE, Model
from agelife.prediction.scope import life_findings
from agelife.series import Series
from agelife.study.cases import Case
from agelife.study.conditions import Condition, conditions_of, history_of
from agelife.study.fitting import Fitted
from agelife.study.outcome import Entry, Outcome
from agelife.study.records import IndexAtLimit, OvenTime, Prediction, Rate, ValueAtAge
from agelife.units import parse_duration_d

# The report draws this many series in full, and gives the calculator spare limits for this few.
DETAILED_SERIES = 40
_SERIES_WITH_SPARE_LIMITS = 6
# Beyond this many times the age of the oldest specimen, a curve is no ground for a value: it can even turn negative.
_FURTHEST_AGE = 3
_NO_LIMIT = codes.NO_LIMIT("info", "No limit applies to this series, so it has no life.", "Add one under limits.")


@dataclass(frozen=True)
class Setting:
    """Where the part is used, what it has been through, and how like parts aged in real time."""

    conditions: list[Condition]
    history: Condition | None = None
    natural: dict[str, Series] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path, study: Study, natural: list[Case]) -> "Setting":
        return cls(conditions_of(folder, study), history_of(folder, study), {c.series.name: c.series for c in natural})

    @property
    def notes(self) -> list[str]:
        return [note for condition in (*self.conditions, self.history) if condition for note in condition.notes]


@dataclass(frozen=True, eq=False)
class _Subject:
    """One model, with what the study asks of it."""

    model: Model
    ends: list[EndOfLife]
    setting: Setting
    series: Series
    natural: Series | None

    @cached_property
    def draws(self) -> Floats | None:
        return self.model.uncertainty.draws() if self.model.uncertainty else None

    @cached_property
    def use_c(self) -> list[float]:
        return [service.equivalent_temperature_c(self.model, condition.duty) for condition in self.setting.conditions]


def _prediction(subject: _Subject, end: EndOfLife, condition: Condition) -> Prediction:
    limit, model = subject.model.resolve(end.value, end.share)
    duty, history = condition.duty, subject.setting.history
    days, lower, design = (float(a[0]) for a in model.lives(duty, limit))
    at_c = service.equivalent_temperature_c(model, duty)
    observed = validation.observed_days(model, subject.natural, at_c, limit.value) if subject.natural else None
    life = Prediction(condition.name, at_c, limit.value, end.share, days, lower, design, observed)
    if not 0 < days < math.inf:
        return life
    off_by = {k: service.life_with_oven_error(model, duty, limit, subject.series.ovens_c, k) for k in (-2, -1, 1, 2)}
    life = replace(
        life,
        life_days_ovens_2c_cooler=off_by[-2],
        life_days_ovens_1c_cooler=off_by[-1],
        life_days_ovens_1c_hotter=off_by[1],
        life_days_ovens_2c_hotter=off_by[2],
    )
    if isinstance(model.uncertainty, Profile) and subject.draws is not None:
        log_lives = model.log_life(duty, limit)(subject.draws[None], np.arange(1))[0]
        life = replace(life, bootstrap_lower_days=np.exp(np.nanquantile(log_lives, 1 - CONFIDENCE, method="nearest")))
    if history and history.length_d:
        days, lower, design = service.remaining_days(model, duty, limit, history.duty, history.length_d)
        life = replace(life, remaining_days=days, remaining_lower_days=lower, remaining_design_days=design)
    return life


def _add_lives(entry: Entry, subject: _Subject, end: EndOfLife, all_hours: tuple[float, ...]) -> None:
    limit, model = subject.model.resolve(end.value, end.share)
    for condition in subject.setting.conditions:
        entry.predictions.append(life := _prediction(subject, end, condition))
        entry.findings += [*model.notes, *life_findings(model.scope, life.temperature_c, limit.value, life.life_days)]
    for hours in all_hours:
        index = subject.model.thermal_index(limit=end.value, retention=end.share, hours=hours)
        entry.thermal_index.append(IndexAtLimit(limit.value, end.share, hours, index))


def _add_ages(entry: Entry, subject: _Subject, condition: Condition, ages_d: Floats) -> None:
    model, duty, ovens_c = subject.model, condition.duty, subject.series.ovens_c
    values = [service.value_after(model, model.vector[None], duty, ages_d)[0]]
    if subject.draws is not None:
        band = grids.band(service.value_after(model, subject.draws, duty, ages_d))
        values += [band.lower, band.upper]
    known = ages_d <= _FURTHEST_AGE * service.longest_tested_d(model, subject.series, duty)
    for i, age_d in enumerate(ages_d):
        entry.ages.append(ValueAtAge(condition.name, age_d, *(column[i] for column in values if known[i])))
        times = zip(ovens_c, *service.oven_days(model, duty, age_d, ovens_c), strict=True)
        entry.oven_times += [OvenTime(condition.name, age_d, *each) for each in times]


def _rates(subject: _Subject) -> list[Rate]:
    law, p = subject.model.law, subject.model.split(subject.model.vector)[1]
    at_c = np.unique([*subject.series.ovens_c, *subject.use_c])
    # Just below each temperature, so that the oven at a break belongs to the cooler stretch.
    return list(map(Rate, at_c, np.exp(law.log_shift(p, at_c)), law.local_ea_kj_mol(p, at_c - 0.01)))


def _grids(subject: _Subject, fitted: Fitted, with_spare_limits: bool) -> grids.Grids:
    model, natural = subject.model, subject.natural
    grid_c = grids.temperature_grid_c(model, [c for c in subject.use_c if math.isfinite(c)])
    resolved = [model.resolve(end.value, end.share) for end in subject.ends]
    lives = [grids.life_grid(own, limit, grid_c, asked=True) for limit, own in resolved]
    if with_spare_limits and model.for_limit is None:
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
    study: Study, cases: list[Case], fits: list[Fitted], setting: Setting, with_grids: bool = False
) -> tuple[Outcome, list[grids.Grids]]:
    """The result tables, and the report's grids. ``cases`` are all of the study's, even where ``fits`` are a part."""
    outcome, drawings = Outcome(), []
    case_of = {case.series.name: case for case in cases}
    ages_d = np.array([parse_duration_d(age) for age in study.ages])
    for fitted in fits:
        name, model = fitted.series, fitted.answering
        subject = _Subject(model, study.limits_of(name), setting, case_of[name].series, setting.natural.get(name))
        with outcome.about(name, fitted.method) as entry, np.errstate(all="ignore"):
            for end in subject.ends:
                _add_lives(entry, subject, end, study.thermal_index_hours)
            if model.scope.trend != "clear":
                continue
            entry.findings += [] if subject.ends else [_NO_LIMIT]
            entry.rates = _rates(subject)
            for condition in setting.conditions if len(ages_d) else []:
                _add_ages(entry, subject, condition, ages_d)
            if subject.natural and (points := validation.natural_points(model, subject.natural)):
                entry.validation_points, entry.validation = points, [validation.check_of(model, points)]
                entry.findings += validation.findings(entry.validation[0])
            if with_grids and case_of[name].number < DETAILED_SERIES:
                drawings.append(_grids(subject, fitted, len(cases) <= _SERIES_WITH_SPARE_LIMITS))
    return outcome, drawings

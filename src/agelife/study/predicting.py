"""The predictions step: every model of a study under every use condition, to every limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import EndOfLife, Study
from agelife.findings import lives as codes
from agelife.fitting.bounds import Profile
from agelife.methods.crossing import uncrossed
from agelife.prediction import grids, service, validation
from agelife.prediction.model import CONFIDENCE, Model
from agelife.prediction.questions import Limit
from agelife.prediction.scope import life_findings
from agelife.series import Series
from agelife.study.cases import Case
from agelife.study.conditions import Condition, conditions_of, history_of
from agelife.study.fitting import Fitted
from agelife.study.outcome import Outcome, Row
from agelife.units import parse_duration_d

# The report draws this many series in full, and gives the calculator spare limits for this few.
DETAILED_SERIES = 40
_SERIES_WITH_SPARE_LIMITS = 6
# Beyond this many times the age of the oldest specimen, a curve is no ground for a value: it can even turn negative.
_FURTHEST_AGE = 3
_OVEN_ERRORS_K = {"2c_cooler": -2, "1c_cooler": -1, "1c_hotter": 1, "2c_hotter": 2}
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


def answering_model(fitted: Fitted) -> Model:
    """One model that hands each limit to the model for that level, or else to the last, which is kept for that."""
    if fitted.models[0][0] is None:
        return fitted.first
    by_level = dict(fitted.models)
    spare = fitted.models[-1][1]
    return replace(
        fitted.first, for_limit=lambda limit: by_level.get(limit) or replace(spare, notes=[uncrossed(limit)])
    )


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


def _life_row(subject: _Subject, model: Model, condition: Condition, limit: Limit) -> Row:
    """``model`` is the subject's own, or the one that it keeps for this limit."""
    duty, history = condition.duty, subject.setting.history
    days, lower, design = (float(a[0]) for a in model.lives(duty, limit))
    at_c = service.equivalent_temperature_c(model, duty)
    row: Row = {"condition": condition.name, "temperature_c": at_c, "limit": limit.value}
    row |= {"life_days": days, "lower_days": lower, "design_days": design}
    if subject.natural:
        row["observed_days"] = validation.observed_days(model, subject.natural, at_c, limit.value)
    if not 0 < days < math.inf:
        return row
    for name, error_k in _OVEN_ERRORS_K.items():
        row[f"life_days_ovens_{name}"] = service.life_with_oven_error(
            model, duty, limit, subject.series.ovens_c, error_k
        )
    if isinstance(model.uncertainty, Profile) and subject.draws is not None:
        log_lives = model.log_life(duty, limit)(subject.draws[None], np.arange(1))[0]
        row["bootstrap_lower_days"] = np.exp(np.nanquantile(log_lives, 1 - CONFIDENCE, method="nearest"))
    if history and history.length_d:
        left = service.remaining_days(model, duty, limit, history.duty, history.length_d)
        row |= dict(zip(("remaining_days", "remaining_lower_days", "remaining_design_days"), left, strict=True))
    return row


def _add_lives(add: Callable[..., None], subject: _Subject, end: EndOfLife, all_hours: tuple[float, ...]) -> None:
    limit, model = subject.model.resolve(end.limit, end.share)
    named = {"limit": limit.value, "retention": end.share}
    for condition in subject.setting.conditions:
        row = _life_row(subject, model, condition, limit)
        findings = life_findings(model.scope, row["temperature_c"], limit.value, row["life_days"])
        add([*model.notes, *findings], predictions=[row | named])
    for hours in all_hours:
        index = subject.model.thermal_index(limit=end.limit, retention=end.share, hours=hours)
        add(thermal_index=[named | {"hours": hours} | vars(index)])


def _add_ages(add: Callable[..., None], subject: _Subject, condition: Condition, ages_d: Floats) -> None:
    model, duty = subject.model, condition.duty
    values = {"value": service.value_after(model, model.vector[None], duty, ages_d)[0]}
    if subject.draws is not None:
        values |= grids.band(service.value_after(model, subject.draws, duty, ages_d))
    known = ages_d <= _FURTHEST_AGE * service.longest_tested_d(model, subject.series, duty)
    for i, age_d in enumerate(ages_d):
        named = {"condition": condition.name, "age_days": age_d}
        times = zip(subject.series.ovens_c, *service.oven_days(model, duty, age_d, subject.series.ovens_c), strict=True)
        add(
            ages=[named | {name: column[i] for name, column in values.items() if known[i]}],
            oven_times=[named | {"temperature_c": c, "oven_days": d, "design_oven_days": safe} for c, d, safe in times],
        )


def _rate_rows(subject: _Subject) -> list[Row]:
    law, p = subject.model.law, subject.model.split(subject.model.vector)[1]
    at_c = np.unique([*subject.series.ovens_c, *subject.use_c])
    # Just below each temperature, so that the oven at a break belongs to the cooler stretch.
    rates = zip(at_c, np.exp(law.log_shift(p, at_c)), law.local_ea_kj_mol(p, at_c - 0.01), strict=True)
    return [{"temperature_c": c, "shift_factor": a, "ea_kj_mol": ea} for c, a, ea in rates]


def _grids(subject: _Subject, with_spare_limits: bool) -> Row:
    model, natural = subject.model, subject.natural
    grid_c = grids.temperature_grid_c(model, [c for c in subject.use_c if math.isfinite(c)])
    resolved = [model.resolve(end.limit, end.share) for end in subject.ends]
    lives = [grids.life_grid(own, limit, grid_c) | {"asked": True} for limit, own in resolved]
    if with_spare_limits and model.for_limit is None:
        spare = grids.spare_limits(model, [limit.value for limit, _ in resolved])
        lives += [grids.life_grid(model, limit, grid_c) for limit in spare]
    in_service = []
    for condition, at_c in zip(subject.setting.conditions, subject.use_c, strict=True):
        days = [d for limit, own in resolved if 0 < (d := own.days(condition.duty, limit)[0]) < math.inf]
        days = days or [model.scope.longest_d * math.exp(np.clip(-model.log_rate(condition.duty)[0], -50, 50))]
        days += list(natural.time_d[np.abs(natural.temperature_c - at_c) < 0.5]) if natural else []
        curve = grids.service_curve(model, subject.draws, condition.duty, 1.25 * max(days))
        in_service.append({"condition": condition.name, "temperature_c": at_c, **curve})
    band = None if subject.draws is None else grids.shift_band(model, subject.draws, grid_c)
    return {"temperature_c": grid_c, "lives": lives, "service": in_service, "shift_band": band}


def predictions(
    study: Study, cases: list[Case], fits: list[Fitted], setting: Setting, with_grids: bool = False
) -> tuple[Outcome, list[Row]]:
    """The result tables, and the report's grids. ``cases`` are all of the study's, even where ``fits`` are a part."""
    outcome, drawings = Outcome(), []
    case_of = {case.series.name: case for case in cases}
    ages_d = np.array([parse_duration_d(age) for age in study.ages])
    for fitted in fits:
        name, model = fitted.series, answering_model(fitted)
        subject = _Subject(model, study.limits_of(name), setting, case_of[name].series, setting.natural.get(name))
        with outcome.about(name, fitted.method) as add, np.errstate(all="ignore"):
            for end in subject.ends:
                _add_lives(add, subject, end, study.thermal_index_hours)
            if model.scope.trend != "clear":
                continue
            add([] if subject.ends else [_NO_LIMIT], rates=_rate_rows(subject))
            for condition in setting.conditions if len(ages_d) else []:
                _add_ages(add, subject, condition, ages_d)
            if subject.natural and (points := validation.point_rows(model, subject.natural)):
                check = validation.summary_row(model, points)
                add(validation.findings(check), validation_points=points, validation=[check])
            if with_grids and case_of[name].number < DETAILED_SERIES:
                drawn = _grids(subject, len(cases) <= _SERIES_WITH_SPARE_LIMITS)
                drawings.append({"series": name, "method": fitted.method, **drawn})
    return outcome, drawings

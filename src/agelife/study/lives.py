"""One model's lives: under each use condition, to each limit, for each share of the parts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Study
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bounds import ProfileLikelihood
from agelife.prediction import service, validation
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import limit_unused_finding, lives_under
from agelife.prediction.questions import CONFIDENCE, Duty, Limit
from agelife.prediction.scope import MEDIAN
from agelife.prediction.shares import why_no_percentile_lives
from agelife.prediction.thermal_index import thermal_index_of
from agelife.prediction.verdict import shown_up_to_c, verdict_on
from agelife.series import Series
from agelife.study.conditions import Condition
from agelife.study.outcome import Entry
from agelife.study.records import FIRST_TO_FAIL, IndexAtLimit, Prediction
from agelife.study.service import Service
from agelife.units import parse_duration_d, parse_share

End = tuple[float | None, float | None]  # a limit or a retention; neither for failure times


@dataclass(frozen=True, eq=False)
class Subject:
    """One model, with what the study asks of it. ``earlier`` has the findings about its fit."""

    model: FittedModel
    series: Series
    study: Study
    setting: Service
    earlier: list[Finding]

    @cached_property
    def ends(self) -> list[End]:
        ends = [(end.value, end.share) for end in self.study.limits_of(self.series.name)]
        return [(None, None)] if self.model.scope.of_failures else ends

    @cached_property
    def natural(self) -> Series | None:
        natural = self.setting.natural.get(self.series.name)
        usable = natural and self.model.scope.trend == "clear" and not self.model.scope.of_failures
        return natural.at_constant(self.model) if natural and usable else None

    @cached_property
    def draws(self) -> Floats | None:
        return self.model.draws()

    @cached_property
    def use_c(self) -> list[float]:
        return [service.equivalent_temperature_c(self.model, condition.duty) for condition in self.setting.conditions]


def _with_extras(
    life: Prediction, subject: Subject, model: FittedModel, condition: Condition, limit: Limit
) -> Prediction:
    """What is said only of the mean specimen's life."""
    duty, history, natural = condition.duty, subject.setting.history, subject.study.natural
    if subject.natural and natural and natural.measured:
        life = replace(
            life, observed_days=validation.observed_days(model, subject.natural, life.temperature_c, limit.value)
        )
    if not 0 < life.life_days < math.inf:
        return life
    if not why_no_percentile_lives(model):
        days, lower, design = (float(a[0]) for a in lives_under(model, duty, limit, FIRST_TO_FAIL))
        life = replace(life, life_days_99=days, lower_days_99=lower, design_days_99=design)
    if history and history.length_d:
        days, lower, design = service.remaining_days(model, duty, limit, history.duty, history.length_d)
        life = replace(life, remaining_days=days, remaining_lower_days=lower, remaining_design_days=design)
    if model.is_updated:  # its rate in service no longer hangs on the ovens' temperatures
        return life
    if isinstance(model.uncertainty, ProfileLikelihood) and not model.scope.of_failures and subject.draws is not None:
        log_lives = model.log_life(duty, limit)(subject.draws[None], np.arange(1))[0]
        life = replace(life, bootstrap_lower_days=np.exp(np.nanquantile(log_lives, 1 - CONFIDENCE, method="nearest")))
    off_by = {k: service.life_with_oven_error(model, duty, limit, subject.series.ovens_c, k) for k in (-2, -1, 1, 2)}
    return replace(
        life,
        life_days_ovens_2c_cooler=off_by[-2],
        life_days_ovens_1c_cooler=off_by[-1],
        life_days_ovens_1c_hotter=off_by[1],
        life_days_ovens_2c_hotter=off_by[2],
    )


def _with_further_test(
    life: Prediction, subject: Subject, duty: Duty, upper_d: float, needed_d: float, critical: set[str]
) -> Prediction:
    """``needed_d`` is the requirement, and what a history has spent. Of critical findings, more days mend only one."""
    if critical - {codes.LIMIT_NOT_REACHED.name}:
        return life
    from agelife.planning.further import Standing, further_test

    limit = 1 - (life.surviving or MEDIAN) if life.limit is None else life.limit
    standing = Standing(duty, limit, life.life_days, life.design_days, upper_d, needed_d, is_reached=not critical)
    if (further := further_test(subject.model, subject.series, standing)) is None:
        return life
    return replace(life, further_oven_c=further.oven_c, further_days=further.days, further_chance=further.chance)


def _prediction(
    subject: Subject, end: End, condition: Condition, surviving: float | None
) -> tuple[Prediction, list[Finding]]:
    limit, model = subject.model.resolve(*end)
    duty, of_failures = condition.duty, model.scope.of_failures
    days, lower, design = (float(a[0]) for a in lives_under(model, duty, limit, surviving))
    at_c = service.equivalent_temperature_c(model, duty)
    share = surviving or (MEDIAN if of_failures and not model.scope.of_end_points else None)
    ea_kj_mol = model.ea_kj_mol if model.scope.trend == "clear" else None
    life = Prediction(
        condition.name, at_c, None if of_failures else limit.value, end[1], days, lower, design, share, ea_kj_mol
    )
    findings = [*model.notes, *condition.findings, *model.life_findings(at_c, limit, days, surviving)]
    if surviving is None:
        life = _with_extras(life, subject, model, condition, limit)
    if subject.study.required is None:
        return life, findings
    required_d, history = parse_duration_d(subject.study.required), subject.setting.history
    upper = float(lives_under(model, duty, limit, surviving, side=1)[1][0])
    against = (*findings, *subject.earlier, *subject.series.findings, *(history.findings if history else ()))
    critical = {finding.code for finding in against if finding.severity == "critical"}
    used = np.zeros(2)  # the shares of the design life and of the upper bound
    if history and history.length_d:  # the requirement is then for the life that remains
        with np.errstate(all="ignore"):
            _, upper_then, _ = lives_under(model, history.duty, limit, surviving, side=1)
            used = history.length_d / np.array(
                [lives_under(model, history.duty, limit, surviving)[2][0], upper_then[0]]
            )
    left, upper_left = np.maximum(1 - used, 0).tolist()
    verdict = verdict_on(required_d, design * left, upper * upper_left, not critical)
    # Where fewer parts survive than was asked, the mean's life shows nothing.
    is_stand_in = subject.study.surviving and surviving is None and why_no_percentile_lives(model)
    if is_stand_in and verdict == "shown":
        verdict, left = "not_shown", 0
    if verdict == "not_shown" and model.design and not is_stand_in:
        life = _with_further_test(life, subject, duty, upper, required_d + used[0] * design, critical)
    if not critical and model.design and left > 0:
        life = replace(life, shown_up_to_c=shown_up_to_c(model, limit, surviving, required_d / left))
    return replace(life, required_days=required_d, upper_days=upper * upper_left, verdict=verdict), findings


def add_lives(entry: Entry, subject: Subject) -> None:
    """The shares of parts that were asked for come before the mean specimen."""
    study, model = subject.study, subject.model
    shares: list[float | None] = list(dict.fromkeys(parse_share(share) for share in study.surviving))
    if shares and (cause := why_no_percentile_lives(model)):
        entry.findings.append(codes.NO_SCATTER("warning", cause, "The lives given are those of the mean specimen."))
        shares = []
    if model.scope.of_failures and study.limits_of(subject.series.name):
        entry.findings.append(limit_unused_finding())
    shares = [share for share in shares if not (model.scope.of_failures and share == MEDIAN)]
    for end in subject.ends:
        for condition in subject.setting.conditions:
            for surviving in (*shares, None):
                life, findings = _prediction(subject, end, condition, surviving)
                entry.predictions.append(life)
                entry.findings += findings
        limit = None if model.scope.of_failures else model.resolve(*end)[0].value
        for hours in study.thermal_index_hours:
            index = thermal_index_of(model, end[0], end[1], hours)
            entry.thermal_index.append(IndexAtLimit(limit, end[1], hours, index))
    entry.findings += subject.setting.history.findings if subject.setting.history else ()
    if study.required and any(finding.severity == "critical" for finding in entry.findings):
        # A finding is of the series and the method, so one about any of their lives stands against them all.
        entry.predictions = [replace(life, verdict="not_shown", shown_up_to_c=None) for life in entry.predictions]

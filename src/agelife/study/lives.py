"""Compute the lives of one model: under each use condition, to each limit, and for each share of the parts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Study
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bounds import ProfileLikelihood
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import limit_unused_finding, lives_under
from agelife.prediction.questions import CONFIDENCE
from agelife.prediction.scope import MEDIAN
from agelife.prediction.service import equivalent_temperature_c, life_with_oven_error, remaining_days
from agelife.prediction.shares import why_no_percentile_lives
from agelife.prediction.thermal_index import thermal_index_of
from agelife.prediction.validation import observed_days
from agelife.series import Series
from agelife.study.conditions import Condition
from agelife.study.design_columns import with_design_formula
from agelife.study.outcome import Entry
from agelife.study.records import SURVIVING_SHARE_99, IndexAtLimit, Prediction
from agelife.study.requirement import LifeQuestion, Requirement, with_verdict
from agelife.study.service import Service
from agelife.translation import _
from agelife.units import parse_duration_d, parse_share


class StatedLimit(NamedTuple):
    """An end of life as the study states it. One of the two fields is set, or neither for failure times."""

    value: float | None  # in the table's units
    retention: float | None  # as a share of the unaged value


@dataclass(frozen=True, eq=False)
class ModelInStudy:
    """One fitted model, with everything that is needed to answer the study's questions about it."""

    model: FittedModel
    series: Series  # the oven readings, including those that are left out
    study: Study
    service: Service  # the use conditions, the history and the real-time readings
    fit_findings: list[Finding]  # the findings about the model's fit

    @cached_property
    def limits(self) -> list[StatedLimit]:
        """The study's limits for this series. Failure times need no limit, so they get one empty entry."""
        if self.model.scope.of_failures:
            return [StatedLimit(value=None, retention=None)]
        return [StatedLimit(limit.value, limit.share) for limit in self.study.limits_of(self.series.name)]

    @cached_property
    def real_time_readings(self) -> Series | None:
        """The real-time readings, each at its equivalent constant temperature, if there are any to compare with."""
        real_time = self.service.natural.get(self.series.name)
        if real_time is None or self.model.scope.trend != "clear" or self.model.scope.of_failures:
            return None
        return real_time.at_constant(self.model)

    @cached_property
    def requirement(self) -> Requirement | None:
        """The life that the study requires, if it requires one."""
        if self.study.required is None:
            return None
        return Requirement(
            days=parse_duration_d(self.study.required),
            history=self.service.history,
            is_for_share_of_parts=bool(self.study.surviving),
        )

    @cached_property
    def draws(self) -> Floats | None:
        """Random parameter vectors, one in each row, that spread as the fit's uncertainty does. None if it has none."""
        return self.model.draws()

    @cached_property
    def use_temperatures_c(self) -> list[float]:
        """For each use condition, the constant temperature that ages the material equally fast."""
        return [equivalent_temperature_c(self.model, condition.duty) for condition in self.service.conditions]


def add_lives(entry: Entry, subject: ModelInStudy) -> None:
    """Add the model's lives, its thermal indices and the findings about them to the entry.

    For each limit and use condition, the lives of the shares of parts come first, and that of the mean specimen last.
    """
    study = subject.study
    shares, share_findings = _surviving_shares(subject)
    entry.findings += share_findings
    if subject.model.scope.of_failures and study.limits_of(subject.series.name):
        entry.findings.append(limit_unused_finding())

    for stated_limit in subject.limits:
        for condition in subject.service.conditions:
            for surviving in (*shares, None):
                life, findings = _prediction(subject, stated_limit, condition, surviving)
                entry.predictions.append(life)
                entry.findings += findings
        entry.thermal_index += _thermal_indices(subject, stated_limit)

    if subject.service.history:
        entry.findings += subject.service.history.findings
    if study.required and any(finding.severity == "critical" for finding in entry.findings):
        # A finding belongs to the series and the method. So a critical one about any life cancels all their verdicts.
        entry.predictions = [replace(life, verdict="not_shown", shown_up_to_c=None) for life in entry.predictions]


def _surviving_shares(subject: ModelInStudy) -> tuple[list[float], list[Finding]]:
    """Return the shares of surviving parts that the study asks about, or a finding if the model cannot give them."""
    shares = list(dict.fromkeys(parse_share(share) for share in subject.study.surviving))
    if not shares:
        return [], []
    if reason := why_no_percentile_lives(subject.model):
        return [], [codes.NO_SCATTER("warning", reason, _("The lives given are those of the mean specimen."))]
    if subject.model.scope.of_failures:
        shares = [share for share in shares if share != MEDIAN]  # the median life is given anyway
    return shares, []


def _thermal_indices(subject: ModelInStudy, stated_limit: StatedLimit) -> list[IndexAtLimit]:
    """Return the thermal index to one limit, for each life in hours that the study names."""
    model = subject.model
    limit_value = None
    if not model.scope.of_failures:
        limit, _model_of_limit = model.resolve(stated_limit.value, stated_limit.retention)
        limit_value = limit.value
    indices = []
    for hours in subject.study.thermal_index_hours:
        index = thermal_index_of(model, stated_limit.value, stated_limit.retention, hours)
        indices.append(IndexAtLimit(limit_value, stated_limit.retention, hours, index))
    return indices


def _prediction(
    subject: ModelInStudy, stated_limit: StatedLimit, condition: Condition, surviving: float | None
) -> tuple[Prediction, list[Finding]]:
    """Return one row of predictions.csv, and the findings about that life.

    ``surviving`` is the share of the parts that must still be good, or None for the mean specimen.
    """
    limit, model = subject.model.resolve(stated_limit.value, stated_limit.retention)
    question = LifeQuestion(model, condition.duty, limit, surviving)
    lives = lives_under(model, condition.duty, limit, surviving)
    life = Prediction(
        condition=condition.name,
        temperature_c=equivalent_temperature_c(model, condition.duty),
        limit=None if model.scope.of_failures else limit.value,
        retention=stated_limit.retention,
        life_days=float(lives.days[0]),
        lower_days=float(lives.lower_days[0]),
        design_days=float(lives.design_days[0]),
        surviving=surviving or _default_surviving_share(model),
        ea_kj_mol=model.ea_kj_mol if model.scope.trend == "clear" else None,
    )
    life_findings = model.life_findings(life.temperature_c, limit, life.life_days, surviving)
    findings = [*model.notes, *condition.findings, *life_findings]

    if surviving is None:
        life = _with_mean_specimen_columns(life, subject, question)
    if subject.requirement is not None:
        life = with_verdict(life, question, subject.requirement, subject.series, _critical_codes(subject, findings))
    return with_design_formula(life, question, lives, subject.requirement), findings


def _default_surviving_share(model: FittedModel) -> float | None:
    """Return 0.5 for the failure times of single units, whose life is a median, and None for a mean specimen."""
    if model.scope.of_failures and not model.scope.of_end_points:
        return MEDIAN
    return None


def _critical_codes(subject: ModelInStudy, life_findings: list[Finding]) -> set[str]:
    """Return the codes of the critical findings about a life, its fit, its readings and the part's history."""
    findings = [*life_findings, *subject.fit_findings, *subject.series.findings]
    if subject.service.history:
        findings += subject.service.history.findings
    return {finding.code for finding in findings if finding.severity == "critical"}


def _with_mean_specimen_columns(life: Prediction, subject: ModelInStudy, question: LifeQuestion) -> Prediction:
    """Add the columns of predictions.csv that only the life of the mean specimen has."""
    life = _with_observed_life(life, subject, question)
    if not 0 < life.life_days < math.inf:
        return life
    life = _with_first_failures(life, question)
    life = _with_remaining_life(life, question, subject.service.history)
    if question.model.is_updated:
        # After an update with real-time readings, the rate in service does not depend on the ovens' temperatures.
        return life
    life = _with_bootstrap_bound(life, subject, question)
    return _with_oven_errors(life, question, subject.series.ovens_c)


def _with_observed_life(life: Prediction, subject: ModelInStudy, question: LifeQuestion) -> Prediction:
    """Add the time at which measured real-time readings at this temperature crossed the limit."""
    readings = subject.real_time_readings
    natural = subject.study.natural
    if readings is None or natural is None or not natural.measured:
        return life
    days = observed_days(question.model, readings, life.temperature_c, question.limit.value)
    return replace(life, observed_days=days)


def _with_first_failures(life: Prediction, question: LifeQuestion) -> Prediction:
    """Add the life that 99 % of the parts reach, if the model knows the scatter between specimens."""
    if why_no_percentile_lives(question.model):
        return life
    lives = lives_under(question.model, question.duty, question.limit, SURVIVING_SHARE_99)
    return replace(
        life,
        life_days_99=float(lives.days[0]),
        lower_days_99=float(lives.lower_days[0]),
        design_days_99=float(lives.design_days[0]),
    )


def _with_remaining_life(life: Prediction, question: LifeQuestion, history: Condition | None) -> Prediction:
    """Add the life that remains after the temperatures that the part has already been through, if there are any."""
    if history is None or not history.length_d:
        return life
    days, lower_days, design_days = remaining_days(
        question.model, question.duty, question.limit, history.duty, history.length_d
    )
    return replace(life, remaining_days=days, remaining_lower_days=lower_days, remaining_design_days=design_days)


def _with_bootstrap_bound(life: Prediction, subject: ModelInStudy, question: LifeQuestion) -> Prediction:
    """Add the percentile bootstrap's lower bound, as a check on a bound from the profile likelihood.

    It is the 5 % quantile of the lives that the resampled parameter vectors give.
    """
    model = question.model
    if not isinstance(model.uncertainty, ProfileLikelihood) or model.scope.of_failures or subject.draws is None:
        return life
    log_life_of = model.log_life(question.duty, question.limit)
    # The function takes a set of parameter vectors for each row of the duty, and a use condition has one row.
    (log_lives,) = log_life_of(subject.draws[np.newaxis], np.arange(1))
    log_lower_bound = np.nanquantile(log_lives, 1 - CONFIDENCE, method="nearest")
    return replace(life, bootstrap_lower_days=np.exp(log_lower_bound))


def _with_oven_errors(life: Prediction, question: LifeQuestion, ovens_c: Floats) -> Prediction:
    """Add what the life would be if all ovens had really been 1 or 2 K cooler or hotter than recorded."""
    life_days = {
        error_k: life_with_oven_error(question.model, question.duty, question.limit, ovens_c, error_k)
        for error_k in (-2, -1, 1, 2)
    }
    return replace(
        life,
        life_days_ovens_2c_cooler=life_days[-2],
        life_days_ovens_1c_cooler=life_days[-1],
        life_days_ovens_1c_hotter=life_days[1],
        life_days_ovens_2c_hotter=life_days[2],
    )

"""The three fitting steps, for every series and method of a study. A series that cannot be fitted becomes a finding."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from agelife.checks.diagnosis import series_findings
from agelife.checks.trend import trend_of
from agelife.config.study import Method, Study
from agelife.methods import stages
from agelife.methods.real_time import updated
from agelife.methods.recipe import Evidence
from agelife.methods.records import MeasuredEa
from agelife.methods.settings import UPDATED
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.real_time import RealTime
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.study.left_out import Case
from agelife.study.outcome import Entry, Outcome


@dataclass(frozen=True)
class Fitted:
    """A method's models of one series. There are several, by level, where the shift factors follow the limits."""

    series: str
    method: str
    models: list[tuple[float | None, FittedModel]]

    @property
    def first(self) -> FittedModel:
        return self.models[0][1]

    @property
    def answering(self) -> FittedModel:
        """One model that answers for every limit."""
        return self.first if self.models[0][0] is None else replace(self.first, for_limit=stages.by_level(self.models))


def _work(study: Study, cases: list[Case]) -> Iterator[tuple[Case, Method]]:
    return ((case, method) for case in cases for method in study.methods if method.takes(case.series.name))


def _by_name(outcome: Outcome) -> dict[tuple[str, str], Entry]:
    return {(entry.series, entry.method): entry for entry in outcome.entries}


def isotherms(study: Study, cases: list[Case]) -> Outcome:
    outcome = Outcome()
    for case, method in _work(study, cases):
        with outcome.about(case.series.name, method.name) as entry:
            found = stages.isotherms(case.readings(method.name), method)
            entry.isotherms, entry.findings = found.ovens, found.findings
    return outcome


def _limits(study: Study, series: Series) -> Iterator[float]:
    return (Scope.of(series).limit_from(end.value, end.share, series.unaged) for end in study.limits_of(series.name))


def shift_factors(study: Study, cases: list[Case], first: Outcome, diagnose: bool = True) -> Outcome:
    """Also the findings about each series itself, which come from the same overlap of its ovens."""
    outcome, earlier = Outcome(), _by_name(first)
    for case in cases:
        name, screening = case.series.name, None
        for _, method in _work(study, [case]):
            if not (before := earlier.get((name, method.name))) or not before.isotherms:
                continue
            with outcome.about(name, method.name) as entry:
                series = case.readings(method.name)
                for found in stages.shift_factors(series, method, before.isotherms, _limits(study, series)):
                    entry.shift_factors += found.ovens
                    entry.findings += found.findings
                    if (case.kept(method.name) == case.kept()).all():
                        screening = found.screening or screening
        if diagnose and (series := case.readings()).aged.any():
            with outcome.about(name, "") as entry:
                entry.findings = series_findings(series, trend_of(series), screening)
    return outcome


def rate_models(
    study: Study,
    cases: list[Case],
    first: Outcome,
    second: Outcome,
    measured: MeasuredEa | None = None,
    natural: dict[str, RealTime] | None = None,
) -> tuple[Outcome, list[Fitted]]:
    """``natural`` has the real-time readings that update auto."""
    outcome, fitted = Outcome(), []
    with_isotherms, with_shifts = _by_name(first), _by_name(second)
    for case, method in _work(study, cases):
        key = case.series.name, method.name
        if key not in with_shifts or not with_shifts[key].shift_factors:
            continue
        with outcome.about(*key) as entry:
            evidence = Evidence(with_isotherms[key].isotherms, with_shifts[key].shift_factors, measured)
            lines = stages.rate_models(case.readings(method.name), method, evidence, trend_of(case.readings()))
            for level, fit in lines:
                entry.findings += fit.findings
                entry.rate_models += [
                    replace(law, level=level) for law in (stages.summary_of(fit.model), *fit.other_laws)
                ]
            fitted.append(Fitted(*key, [(level if method.follows_limits else None, fit.model) for level, fit in lines]))
        if method.method == "auto" and outcome.entries[-1] is entry and natural and case.series.name in natural:
            with outcome.about(case.series.name, method.name + UPDATED) as later:
                model = updated(fitted[-1].first, natural[case.series.name])
                later.findings, later.rate_models = list(entry.findings), [stages.summary_of(model)]
                fitted.append(Fitted(later.series, later.method, [(None, model)]))
    return outcome, fitted


def all_steps(study: Study, cases: list[Case], measured: MeasuredEa | None = None) -> tuple[Outcome, list[Fitted]]:
    """The three steps in memory, without the findings about each series itself."""
    first = isotherms(study, cases)
    second = shift_factors(study, cases, first, diagnose=False)
    third, fits = rate_models(study, cases, first, second, measured)
    return Outcome(first.entries + second.entries + third.entries), fits

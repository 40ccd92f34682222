"""The three fitting steps, for every series and method of a study. A series that cannot be fitted becomes a finding."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from agelife.checks.diagnosis import series_findings
from agelife.checks.trend import trend_of
from agelife.config.study import Method, Study
from agelife.errors import InputError
from agelife.methods import stages
from agelife.methods.recipe import Stage
from agelife.methods.single_point import MeasuredEa
from agelife.prediction.model import Model
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.study.cases import Case
from agelife.study.outcome import Outcome, Row, grouped


@dataclass(frozen=True)
class Fitted:
    """A method's models of one series. There are several, by level, where the shift factors follow the limits."""

    series: str
    method: str
    models: list[tuple[float | None, Model]]

    @property
    def first(self) -> Model:
        return self.models[0][1]


def _work(study: Study, cases: list[Case]) -> Iterator[tuple[Case, Method]]:
    return ((case, method) for case in cases for method in study.methods if method.takes(case.series.name))


def isotherms(study: Study, cases: list[Case]) -> Outcome:
    outcome = Outcome()
    for case, method in _work(study, cases):
        with outcome.about(case.series.name, method.name) as add:
            stage = stages.isotherms(case.readings(method.name), method)
            add(stage.findings, isotherms=stage.rows)
    return outcome


def _shift_stages(study: Study, series: Series, method: Method, rows: list[Row]) -> list[Stage]:
    """One stage, or one for each limit that the ovens cross and a last one, at a level of its own, for the rest."""
    if not method.follows_limits:
        return [stages.shift_factors(series, method, rows)]
    ends = study.limits_of(series.name)
    levels = dict.fromkeys(Scope.of(series).limit_from(end.limit, end.share, series.unaged) for end in ends)
    found = []
    for level in levels:
        with suppress(InputError):
            found.append(stages.shift_factors(series, replace(method, level=level), rows))
    if len(found) < max(len(levels), 1):
        found.append(stages.shift_factors(series, method, rows))
    return found


def shift_factors(study: Study, cases: list[Case], isotherm_rows: list[Row], diagnose: bool = True) -> Outcome:
    """Also the findings about each series itself, which come from the same overlap of its ovens."""
    outcome, earlier = Outcome(), grouped(isotherm_rows)
    for case in cases:
        name, screening = case.series.name, None
        for _, method in _work(study, [case]):
            if (name, method.name) not in earlier:
                continue
            with outcome.about(name, method.name) as add:
                for stage in _shift_stages(study, case.readings(method.name), method, earlier[name, method.name]):
                    add(stage.findings, shift_factors=stage.rows)
                    if (
                        not (method.curve or method.errors or method.plateau)
                        and (case.kept(method.name) == case.kept()).all()
                    ):
                        screening = stage.screening or screening
        if diagnose and (series := case.readings()).aged.any():
            with outcome.about(name, "") as add:
                add(series_findings(series, trend_of(series), screening))
    return outcome


def measured_ea(kinetics: Row) -> MeasuredEa | None:
    """The chosen activation energy of a thermal analysis, if the study has one."""
    return MeasuredEa(kinetics["ea_kj_mol"], kinetics["se_kj_mol"], kinetics["dof"]) if kinetics else None


def rate_models(
    study: Study, cases: list[Case], isotherm_rows: list[Row], shift_rows: list[Row], measured: MeasuredEa | None = None
) -> tuple[Outcome, list[Fitted]]:
    outcome, fitted = Outcome(), []
    isotherms_of, shifts_of = grouped(isotherm_rows), grouped(shift_rows)
    for case, method in _work(study, cases):
        key = case.series.name, method.name
        if key not in shifts_of:
            continue
        with outcome.about(*key) as add:
            trend, models = trend_of(case.readings()), []
            for level in dict.fromkeys(row.get("level") for row in shifts_of[key]):
                shifts = [row for row in shifts_of[key] if row.get("level") == level]
                stage = stages.rate_model(
                    case.readings(method.name), method, isotherms_of[key], shifts, trend, measured
                )
                assert stage.model is not None
                add(
                    stage.findings,
                    rate_models=[row | {"level": level} for row in (stages.model_row(stage.model), *stage.rows)],
                )
                models.append((level if method.follows_limits else None, stage.model))
            fitted.append(Fitted(*key, models))
    return outcome, fitted


def all_steps(study: Study, cases: list[Case], measured: MeasuredEa | None = None) -> tuple[Outcome, list[Fitted]]:
    """The three steps in memory, without the findings about each series itself."""
    first = isotherms(study, cases)
    second = shift_factors(study, cases, first.tables["isotherms"], diagnose=False)
    third, fits = rate_models(study, cases, first.tables["isotherms"], second.tables["shift_factors"], measured)
    return Outcome(first.tables | second.tables | third.tables, first.findings + second.findings + third.findings), fits

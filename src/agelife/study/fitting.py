"""Run the three fitting steps for every series and method of a study.

The steps fit each oven alone (the isotherms), then the shift factors between the ovens, then the rate law. A series
that cannot be fitted gets a finding, and the other series go on.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from agelife.checks.diagnosis import series_findings
from agelife.checks.screening import Screening
from agelife.checks.trend import trend_of
from agelife.config.study import Method, Study
from agelife.methods import stages
from agelife.methods.real_time import update_with_real_time
from agelife.methods.recipe import RateModelInputs
from agelife.methods.records import Isotherm, MeasuredEa
from agelife.methods.settings import UPDATED_SUFFIX
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.real_time import RealTime
from agelife.prediction.scope import Scope
from agelife.series import Series
from agelife.study.left_out import Case
from agelife.study.outcome import NO_METHOD, Entry, Outcome


@dataclass(frozen=True)
class Fitted:
    """The models that one method has fitted to one series.

    ``models`` holds pairs of a level and a model. Most methods have one pair, whose level is None. A method that draws
    an Arrhenius line through the times to each limit has a pair for each line, whose level is that limit.
    """

    series: str
    method: str
    models: list[tuple[float | None, FittedModel]]

    @property
    def first(self) -> FittedModel:
        """The only model, or the model of the first level."""
        _level, model = self.models[0]
        return model

    @property
    def model_for_any_limit(self) -> FittedModel:
        """One model that can be asked about any limit. With several levels, it picks the model of that limit."""
        level, model = self.models[0]
        if level is None:
            return model
        return replace(model, for_limit=stages.model_picker_for_limits(self.models))


def all_steps(study: Study, cases: list[Case], measured: MeasuredEa | None = None) -> tuple[Outcome, list[Fitted]]:
    """Run the three steps in memory, and return their results and the models. The series themselves are not checked.

    ``measured`` is the activation energy from thermal analysis, if the study has one.
    """
    isotherm_results = isotherms(study, cases)
    shift_results = shift_factors(study, cases, isotherm_results, check_series=False)
    law_results, fits = rate_models(study, cases, isotherm_results, shift_results, measured)
    return Outcome(isotherm_results.entries + shift_results.entries + law_results.entries), fits


def isotherms(study: Study, cases: list[Case]) -> Outcome:
    """Fit each oven alone, for every series and method."""
    outcome = Outcome()
    for case in cases:
        for method in _methods_for(study, case):
            with outcome.collecting(case.series.name, method.name) as entry:
                result = stages.isotherms(case.readings(method.name), method)
                entry.isotherms = result.ovens
                entry.findings = result.findings
    return outcome


def shift_factors(study: Study, cases: list[Case], isotherm_results: Outcome, check_series: bool = True) -> Outcome:
    """Find the shift factors of every series and method that has isotherms.

    With ``check_series``, also return the findings about each series itself. They are made in this step because they
    need the same overlap of the ovens' curves as the shift factors do.
    """
    outcome = Outcome()
    isotherm_entries = isotherm_results.by_series_and_method()
    for case in cases:
        name = case.series.name
        screening = None
        for method in _methods_for(study, case):
            earlier = isotherm_entries.get((name, method.name))
            if earlier is None or not earlier.isotherms:
                continue
            with outcome.collecting(name, method.name) as entry:
                screening = _add_shift_factors(entry, study, case, method, earlier.isotherms) or screening
        if not check_series:
            continue
        series = case.readings()
        if series.aged.any():
            with outcome.collecting(name, NO_METHOD) as entry:
                entry.findings = series_findings(series, trend_of(series), screening)
    return outcome


def _add_shift_factors(
    entry: Entry, study: Study, case: Case, method: Method, oven_fits: list[Isotherm]
) -> Screening | None:
    """Add one method's shift factors and findings to the entry.

    Return the method's screening of the readings, if it made one that the checks of the series can use again. They can
    do so only if the method left out no further readings.
    """
    series = case.readings(method.name)
    screening = None
    for shifts in stages.shift_factors(series, method, oven_fits, _limit_values(study, series)):
        entry.shift_factors += shifts.ovens
        entry.findings += shifts.findings
        screening = shifts.screening or screening
    uses_same_readings = (case.kept(method.name) == case.kept()).all()
    return screening if uses_same_readings else None


def _limit_values(study: Study, series: Series) -> Iterator[float]:
    """Yield the series' limits in the table's units.

    This is a generator so that a limit that does not suit the series fails only the methods that use the limits.
    """
    for end_of_life in study.limits_of(series.name):
        yield Scope.of(series).limit_from(end_of_life.value, end_of_life.share, series.unaged)


def rate_models(
    study: Study,
    cases: list[Case],
    isotherm_results: Outcome,
    shift_results: Outcome,
    measured: MeasuredEa | None = None,
    natural: dict[str, RealTime] | None = None,
) -> tuple[Outcome, list[Fitted]]:
    """Fit the rate law of every series and method that has shift factors.

    Parameters
    ----------
    study : Study
        The study, which names the methods.
    cases : list of Case
        The series, each with the readings that are left out.
    isotherm_results, shift_results : Outcome
        The results of the two earlier steps.
    measured : MeasuredEa, optional
        The activation energy from thermal analysis.
    natural : dict, optional
        Real-time readings, by the name of their series. They update the method ``auto``, which gives a further model.

    Returns
    -------
    outcome : Outcome
        The rows of rate_models.csv, and the findings.
    fits : list of Fitted
        The models.
    """
    outcome = Outcome()
    fits = []
    isotherm_entries = isotherm_results.by_series_and_method()
    shift_entries = shift_results.by_series_and_method()
    for case in cases:
        name = case.series.name
        for method in _methods_for(study, case):
            key = (name, method.name)
            if key not in shift_entries or not shift_entries[key].shift_factors:
                continue
            fitted = None  # stays None if the fit fails
            with outcome.collecting(name, method.name) as entry:
                evidence = RateModelInputs(isotherm_entries[key].isotherms, shift_entries[key].shift_factors, measured)
                fitted = _add_rate_models(entry, case, method, evidence)
            if fitted is None:
                continue
            fits.append(fitted)
            if method.method == "auto" and natural and name in natural:
                with outcome.collecting(name, method.name + UPDATED_SUFFIX) as updated_entry:
                    updated_entry.findings = list(entry.findings)
                    fits.append(_add_updated_model(updated_entry, fitted.first, natural[name]))
    return outcome, fits


def _add_rate_models(entry: Entry, case: Case, method: Method, evidence: RateModelInputs[Isotherm]) -> Fitted:
    """Fit one method's rate law to the earlier steps' results, add its rows to the entry, and return its models."""
    trend = trend_of(case.readings())
    models = []
    for level, fit in stages.rate_models(case.readings(method.name), method, evidence, trend):
        entry.findings += fit.findings
        laws = [stages.summary_of(fit.model), *fit.other_laws]
        entry.rate_models += [replace(law, level=level) for law in laws]
        model_level = level if method.shifts_depend_on_limits else None
        models.append((model_level, fit.model))
    return Fitted(entry.series, entry.method, models)


def _add_updated_model(entry: Entry, oven_model: FittedModel, real_time: RealTime) -> Fitted:
    """Update the ovens' model with the real-time readings, add its row to the entry, and return it."""
    model = update_with_real_time(oven_model, real_time)
    entry.findings += model.notes
    entry.rate_models = [stages.summary_of(model)]
    return Fitted(entry.series, entry.method, [(None, model)])


def _methods_for(study: Study, case: Case) -> list[Method]:
    """Return the methods of the study that apply to this series."""
    return [method for method in study.methods if method.takes(case.series.name)]

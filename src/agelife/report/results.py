"""Everything that the steps wrote for one study, arranged for the report to read."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from agelife.arrays import Bools
from agelife.config.study import Study
from agelife.methods.auto import used_readings
from agelife.methods.records import Shift
from agelife.methods.settings import UPDATED_SUFFIX
from agelife.pipeline.job import Job
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.prediction.scope import Scope
from agelife.report.lives import Life
from agelife.report.naming import Naming, method_titles, property_of
from agelife.series import Series
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.store.models import fitted_from
from agelife.store.records import record_from, row_of, rows_by_fit
from agelife.store.tables import Row
from agelife.study.comparing import SeriesLives, compare
from agelife.study.conditions import Condition
from agelife.study.left_out import Case
from agelife.study.records import Prediction

_CACHED_STEPS = ("tidy", "natural", "kinetics", "rate_models", "predictions", "audit")


@dataclass(frozen=True, eq=False)
class Fit:
    """The results of one method on one series."""

    case: Case  # the series, and the readings that the study leaves out
    naming: Naming
    name: str  # the method's name in the result tables
    title: str  # and in the report
    stored: Row  # the fitted model, as the cache of the rate_models step holds it
    tables: dict[str, list[Row]]  # its rows of each result table, by the table's name
    grid: Row | None  # the curves for the figures and the calculator, which only the first series have
    findings: list[Row]  # all that apply to its lives
    service_names: frozenset[str]  # the study's use conditions that are not a constant temperature
    oven_only: "Fit | None" = None  # if real-time readings have updated this fit, the one that it started from

    @cached_property
    def model(self) -> FittedModel:
        """The fitted model, which is rebuilt when it is first needed."""
        return fitted_from(self.stored).model_for_any_limit

    @cached_property
    def scope(self) -> Scope:
        """What the test covered. It is read without rebuilding the model, which is slow for a thousand series."""
        _limit, first_model = self.stored["models"][0]
        return Scope(**first_model["scope"])

    @property
    def has_trend(self) -> bool:
        """Whether the property changes clearly with age."""
        return self.scope.trend == "clear"

    @property
    def is_trusted(self) -> bool:
        """Whether no critical finding applies to it."""
        return all(finding["severity"] != "critical" for finding in self.findings)

    @cached_property
    def lives(self) -> list[Life]:
        """Its rows of predictions.csv, in their order."""
        return [
            Life(
                series=self.case.series.name,
                method=self.title,
                naming=self.naming,
                scope=self.scope,
                row=record_from(Prediction, row),
                is_trusted=self.is_trusted,
                is_constant=row["condition"] not in self.service_names,
            )
            for row in self.tables["predictions"]
        ]

    @cached_property
    def shifts(self) -> list[Row]:
        """The rows of shift_factors.csv that go with ``model``. A method with a set for each limit gives its first."""
        rows = self.tables["shift_factors"]
        return [row for row in rows if row.get("level") == rows[0].get("level")]

    @property
    def row(self) -> Row:
        """Its first row of rate_models.csv, which is that of the rate law in use."""
        return self.tables["rate_models"][0]

    @property
    def check(self) -> Row:
        """Its row of validation.csv. It is empty if the fit was not checked against real-time readings."""
        rows = self.tables["validation"]
        return rows[0] if rows else {}

    @cached_property
    def used(self) -> Bools:
        """For each reading of the series, whether it entered the fit with most of its weight."""
        if self.oven_only:
            return self.oven_only.used
        used = self.case.kept(self.name)
        if self.model.method == "auto" and not self.case.series.holds_failures:
            shifts = [record_from(Shift, row) for row in self.shifts]
            used[np.flatnonzero(used)] = used_readings(self.case.readings(self.name), shifts)
        return used

    def findings_about(self, life: Life) -> list[Row]:
        """Return those of its findings that the use and the limit of ``life`` raise, such as a far extrapolation.

        findings.csv does not say which life raised a finding, so the model is asked for them again.
        """
        if life.row.retention is None:
            limit, model = self.model.resolve(life.row.limit, None)
        else:
            limit, model = self.model.resolve(None, life.row.retention)
        raised = set()
        for row in (other.row for other in self.lives if other.shares_question_with(life)):
            with np.errstate(all="ignore"):
                findings = model.life_findings(row.temperature_c, limit, row.life_days, row.surviving)
            raised |= {(finding.code, finding.message) for finding in findings}
        return [finding for finding in self.findings if (finding["code"], finding["message"]) in raised]


@dataclass(frozen=True, eq=False)
class SeriesResults:
    """The results of every method on one series."""

    case: Case  # the series, and the readings that the study leaves out
    naming: Naming
    fits: list[Fit]  # the leading method's comes first; a method that failed has none
    findings: list[Row]  # those of every method
    natural: Series | None  # its real-time readings

    @property
    def series(self) -> Series:
        """The readings from the ovens."""
        return self.case.series

    @property
    def drawn(self) -> list[Fit]:
        """The fits that have curves to draw."""
        return [fit for fit in self.fits if fit.grid]

    @property
    def oven_fits(self) -> list[Fit]:
        """The fits that have not been updated with real-time readings."""
        return [fit for fit in self.fits if not fit.oven_only]

    @property
    def fits_with_trend(self) -> list[Fit]:
        """The fits by which the property changes clearly with age."""
        return [fit for fit in self.fits if fit.has_trend]

    @property
    def checked_fits(self) -> list[Fit]:
        """The fits that were checked against real-time readings."""
        return [fit for fit in self.fits if fit.check]

    @property
    def lives(self) -> list[Life]:
        """The leading method's lives."""
        return self.fits[0].lives if self.fits else []

    @property
    def leading_findings(self) -> list[Row]:
        """The findings that apply to the leading method's lives. If no method could be fitted, they all do."""
        return self.fits[0].findings if self.fits else self.findings

    def oven_only_twin(self, life: Life) -> Life | None:
        """Return the same life as the ovens alone give it, or None if no real-time readings have updated it."""
        oven_only = self.fits[0].oven_only
        if oven_only is None:
            return None
        for twin in oven_only.lives:
            if twin.shares_question_with(life) and twin.row.surviving == life.row.surviving:
                return twin
        return None


@dataclass(frozen=True, eq=False)
class Results:
    """The results of one study."""

    name: str
    study: Study
    series: list[SeriesResults]
    findings: list[Row]  # the rows of findings.csv, each with the ``title`` of its method
    comparison: list[Row]  # the rows of comparison.csv
    material_of: dict[str, str]  # the name of each series' material
    audit: list[Row]  # the rows of audit.csv
    caches: dict[str, Row]  # what each step stored beside its tables, by the step's name
    files: dict[str, Path]  # the result tables, by their file names
    facts: dict[str, Any]  # what the workflow told the job, such as the hashes of the inputs

    @classmethod
    def of(cls, job: Job) -> "Results":
        """Read the inputs of the report's job."""
        caches = {step: job.cached(step) for step in _CACHED_STEPS}
        titles = method_titles(job.study)
        findings = [row | {"title": titles.get(row["method"], "")} for row in job.rows("findings")]
        all_series = _read_series(job, caches, findings)

        split_study = job.study
        comparison = job.rows("comparison")
        if len(all_series) > 1 and not job.input("comparison.csv"):
            # Sheets or files can make several series though no key says so, and no step has then compared them.
            split_study = _split_by_headings(job.study, all_series)
            comparison = _comparison_rows(split_study, all_series)
        names = [series.series.name for series in all_series]
        return cls(
            name=job.name,
            study=job.study,
            series=all_series,
            findings=findings,
            comparison=comparison,
            material_of={name: split_study.material_and_property(name)[0] for name in names},
            audit=job.rows("audit"),
            caches=caches,
            files={path.name: path for path in job.inputs if path.suffix == ".csv"},
            facts=job.facts,
        )

    @cached_property
    def series_by_name(self) -> dict[str, SeriesResults]:
        """The results of each series, by its name."""
        return {series.series.name: series for series in self.series}

    @property
    def thermal_findings(self) -> list[Row]:
        """The findings of the thermal analysis, which belong to no series."""
        return [finding for finding in self.findings if not finding["series"]]


def _split_by_headings(study: Study, all_series: list[SeriesResults]) -> Study:
    """Return the study with keys that say what its series are, where only sheets or files tell them apart.

    If each series has a heading of its own, they are the properties of one material. Otherwise they are materials.
    """
    assert study.table is not None
    headings = {series.series.label for series in all_series}
    by = ("property",) if len(headings) == len(all_series) else ()
    return replace(study, table=replace(study.table, by=by), control=None, property_column=None)


def _series_lives(fit: Fit) -> SeriesLives:
    """Return a fit's lives in the form that ``compare`` takes. The model is rebuilt only if that asks for it."""
    return SeriesLives(fit.case.series.name, fit.name, [life.row for life in fit.lives], lambda: fit.model)


def _comparison_rows(study: Study, all_series: list[SeriesResults]) -> list[Row]:
    """Rank the series by their leading methods' lives, and return the rows that comparison.csv would have."""
    fits = [series.fits[0] for series in all_series if series.lives]
    condition_names = [life.row.condition for life in fits[0].lives] if fits else []
    # Only a comparison with a control looks at the duty, so any will do.
    conditions = [Condition(name, Duty.constant([0])) for name in dict.fromkeys(condition_names)]
    return [row_of(record) for record in compare(study, [_series_lives(fit) for fit in fits], conditions)]


def _findings_of_method(method: str, of_series: list[Row], about_lives: set[tuple[str, str, str]]) -> list[Row]:
    """Return those of one series' findings that apply to a method: its own, and those that name no method.

    What was found about an oven-only fit holds for its update with real-time readings too. What was found about its
    lives does not. ``about_lives`` has the series, method and code of each finding of that second kind.
    """
    oven_method = method.removesuffix(UPDATED_SUFFIX)
    findings = []
    for finding in of_series:
        is_about_lives = (finding["series"], finding["method"], finding["code"]) in about_lives
        is_inherited = finding["method"] == oven_method and not is_about_lives
        if finding["method"] in ("", method) or is_inherited:
            findings.append(finding)
    return findings


class _FitReader:
    """The steps' tables and caches, grouped by series and method, from which each Fit is put together."""

    def __init__(self, job: Job, caches: dict[str, Row], findings: list[Row]) -> None:
        """Read and group the tables. ``caches`` are by step, and ``findings`` are all of the study's."""
        predictions = caches["predictions"]
        self.titles = method_titles(job.study)
        self.service_names = frozenset(service.name for service in job.study.service)
        self.tables = {table: rows_by_fit(job.rows(table)) for table in (*FIT_TABLES, *PREDICTION_TABLES)}
        self.models = rows_by_fit(caches["rate_models"].get("fits", []))
        self.grids = rows_by_fit(predictions.get("grids", []))
        self.about_lives = {(row["series"], row["method"], row["code"]) for row in predictions.get("findings", [])}
        self.findings_by_series: dict[str, list[Row]] = defaultdict(list)
        for finding in findings:
            self.findings_by_series[finding["series"]].append(finding)
        # The thermal analysis applies only to a method that takes its activation energy.
        self.thermal_findings = self.findings_by_series[""]
        self.thermal_methods = {
            method.name for method in job.study.methods if method.method == "single_point" and not method.ea_kj_mol
        }

    def findings_of(self, series_name: str) -> list[Row]:
        """Return the findings that apply to any method on this series."""
        if self.thermal_methods:
            return self.findings_by_series[series_name] + self.thermal_findings
        return self.findings_by_series[series_name]

    def fits_of(self, case: Case, naming: Naming) -> list[Fit]:
        """Return the fits of one series, the leading method's first."""
        fits: dict[str, Fit] = {}
        # An updated fit leads, and refers to its oven-only fit. So they are built from the last to the first.
        for method in reversed(self.titles):
            if (case.series.name, method) in self.models:
                fits[method] = self._fit(case, naming, method, oven_only=fits.get(method.removesuffix(UPDATED_SUFFIX)))
        return list(reversed(fits.values()))

    def _fit(self, case: Case, naming: Naming, method: str, oven_only: Fit | None) -> Fit:
        """Put together the fit of one method, by its name in the results, to one series."""
        key = (case.series.name, method)
        findings = _findings_of_method(method, self.findings_by_series[case.series.name], self.about_lives)
        if method in self.thermal_methods:
            findings += self.thermal_findings
        return Fit(
            case=case,
            naming=naming,
            name=method,
            title=self.titles[method],
            stored=self.models[key][0],
            tables={table: rows.get(key, []) for table, rows in self.tables.items()},
            grid=self.grids[key][0] if key in self.grids else None,
            findings=findings,
            service_names=self.service_names,
            oven_only=oven_only,
        )


def _read_series(job: Job, caches: dict[str, Row], findings: list[Row]) -> list[SeriesResults]:
    """Return the results of each series, in the table's order. ``caches`` are by step."""
    reader = _FitReader(job, caches, findings)
    natural = {case.series.name: case.series for case in job.cases("natural")}
    all_series = []
    for case in job.cases():
        naming = property_of(job.study, case.series)
        series = SeriesResults(
            case=case,
            naming=naming,
            fits=reader.fits_of(case, naming),
            findings=reader.findings_of(case.series.name),
            natural=natural.get(case.series.name),
        )
        all_series.append(series)
    return all_series

"""Everything that the steps wrote for one study, arranged for the report to read."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from agelife.arrays import Bools
from agelife.config.study import Study
from agelife.methods.auto import reading_weights_of
from agelife.methods.records import Shift
from agelife.methods.settings import UPDATED
from agelife.pipeline.job import Job
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.prediction.scope import Scope
from agelife.report.lives import Life
from agelife.report.naming import Naming, method_titles, property_of
from agelife.series import Series
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.store.models import fitted_from
from agelife.store.records import grouped, record_from, row_of
from agelife.store.tables import Row
from agelife.study.comparing import SeriesLives, compare
from agelife.study.conditions import Condition
from agelife.study.left_out import Case
from agelife.study.records import Prediction

_PER_FIT = (*FIT_TABLES, *PREDICTION_TABLES)


@dataclass(frozen=True, eq=False)
class Fit:
    """One method on one series. ``tables`` has its rows of each result table, and ``findings`` all that bear on it.

    A fit that real-time readings have updated has the one that it came from as ``oven_only``.
    """

    case: Case
    naming: Naming
    name: str
    title: str
    data: Row
    tables: dict[str, list[Row]]
    grid: Row | None
    findings: list[Row]
    oven_only: "Fit | None" = None

    @cached_property
    def model(self) -> FittedModel:
        return fitted_from(self.data).answering

    @cached_property
    def scope(self) -> Scope:
        """Without loading the model, which a table of a thousand series does not need."""
        return Scope(**self.data["models"][0][1]["scope"])

    @property
    def has_trend(self) -> bool:
        return self.scope.trend == "clear"

    @property
    def is_trusted(self) -> bool:
        return all(row["severity"] != "critical" for row in self.findings)

    @cached_property
    def lives(self) -> list[Life]:
        rows = (record_from(Prediction, row) for row in self.tables["predictions"])
        return [Life(self.case.series.name, self.title, self.naming, self.scope, row, self.is_trusted) for row in rows]

    @cached_property
    def shifts(self) -> list[Row]:
        """Those of the first level, which are the ones of ``model``."""
        rows = self.tables["shift_factors"]
        return [row for row in rows if row.get("level") == rows[0].get("level")]

    @property
    def row(self) -> Row:
        return self.tables["rate_models"][0]

    @property
    def check(self) -> Row:
        return next(iter(self.tables["validation"]), {})

    @cached_property
    def used(self) -> Bools:
        """The readings that entered the fit."""
        if self.oven_only:
            return self.oven_only.used
        used = self.case.kept(self.name)
        if self.model.method == "auto" and not self.case.series.holds_failures:
            used[np.flatnonzero(used)] = (
                reading_weights_of(self.case.readings(self.name), [record_from(Shift, row) for row in self.shifts])
                > 0.5
            )
        return used


@dataclass(frozen=True, eq=False)
class SeriesResults:
    """The leading fit comes first. ``findings`` are those of every method."""

    case: Case
    naming: Naming
    fits: list[Fit]
    findings: list[Row]
    natural: Series | None

    @property
    def series(self) -> Series:
        return self.case.series

    @property
    def drawn(self) -> list[Fit]:
        return [fit for fit in self.fits if fit.grid]

    @property
    def oven_fits(self) -> list[Fit]:
        return [fit for fit in self.fits if not fit.oven_only]

    @property
    def lives(self) -> list[Life]:
        return self.fits[0].lives if self.fits else []

    @property
    def bearing(self) -> list[Row]:
        """The findings that bear on the leading method's life."""
        return self.fits[0].findings if self.fits else self.findings

    def oven_only_twin(self, life: Life) -> Life | None:
        """The same life without the real-time readings, where they have updated it."""
        others = self.fits[0].oven_only.lives if self.fits[0].oven_only else []
        return next((other for other in others if other.shares_question_with(life) and other.parts == life.parts), None)


@dataclass(frozen=True, eq=False)
class Results:
    name: str
    study: Study
    series: list[SeriesResults]
    findings: list[Row]
    comparison: list[Row]
    material_of: dict[str, str]  # by series
    audit: list[Row]
    caches: dict[str, Row]
    files: dict[str, Path]  # the result tables
    facts: dict[str, Any]

    @classmethod
    def of(cls, job: Job) -> "Results":
        caches = {
            step: job.cached(step) for step in ("tidy", "natural", "kinetics", "rate_models", "predictions", "audit")
        }
        titles = method_titles(job.study)
        findings = [row | {"title": titles.get(row["method"], "")} for row in job.rows("findings")]
        files = {path.name: path for path in job.inputs if path.suffix == ".csv"}
        series, comparison, ranked = _series(job, caches, findings), job.rows("comparison"), job.study
        if len(series) > 1 and not job.input("comparison.csv"):
            ranked, comparison = _ranked_here(job.study, series)
        materials = {own.series.name: ranked.material_and_property(own.series.name)[0] for own in series}
        audit = job.rows("audit")
        return cls(job.name, job.study, series, findings, comparison, materials, audit, caches, files, job.facts)


def _ranked_here(study: Study, series: list[SeriesResults]) -> tuple[Study, list[Row]]:
    """Sheets or files can make several series though no key says so, and no step has then compared them.

    Where each has a heading of its own, they are the properties of one material.
    """
    assert study.table is not None
    by = ("property",) * (len({own.series.label for own in series}) == len(series))
    study = replace(study, table=replace(study.table, by=by), control=None, property_column=None)
    fits = [own.fits[0] for own in series if own.lives]
    lived = [
        SeriesLives(f.case.series.name, f.name, [life.row for life in f.lives], partial(getattr, f, "model"))
        for f in fits
    ]
    names = [life.row.condition for life in fits[0].lives] if fits else []
    # Only a comparison with a control looks at the duty.
    conditions = [Condition(name, Duty.constant([0])) for name in dict.fromkeys(names)]
    return study, list(map(row_of, compare(study, lived, conditions)))


def _series(job: Job, caches: dict[str, Row], findings: list[Row]) -> list[SeriesResults]:
    tables = {table: grouped(job.rows(table)) for table in _PER_FIT}
    models, grids = grouped(caches["rate_models"].get("fits", [])), grouped(caches["predictions"].get("grids", []))
    natural = {case.series.name: case.series for case in job.cases("natural")}
    findings_of = defaultdict(list)
    for row in findings:
        findings_of[row["series"]].append(row)
    # What was found of the oven-only fit holds for its update too. What was found of its lives does not.
    of_lives = {(row["series"], row["method"], row["code"]) for row in caches["predictions"].get("findings", [])}
    # Thermal analysis bears on a method only where that takes its activation energy.
    thermal = {method.name for method in job.study.methods if method.method == "single_point" and not method.ea_kj_mol}
    titles, results = method_titles(job.study), []
    for case in job.cases():
        series, naming = case.series.name, property_of(job.study, case.series)
        fits: dict[str, Fit] = {}
        for name in (name for name in reversed(titles) if (series, name) in models):
            base, key = name.removesuffix(UPDATED), (series, name)
            bearing = [
                row
                for row in findings_of[series]
                if row["method"] in ("", name)
                or (row["method"] == base and (series, base, row["code"]) not in of_lives)
            ] + (findings_of[""] if name in thermal else [])
            own, grid = {table: rows.get(key, []) for table, rows in tables.items()}, grids.get(key, [None])[0]
            fits[name] = Fit(case, naming, name, titles[name], models[key][0], own, grid, bearing, fits.get(base))
        every = findings_of[series] + (findings_of[""] if thermal else [])
        results.append(SeriesResults(case, naming, list(reversed(fits.values())), every, natural.get(series)))
    return results

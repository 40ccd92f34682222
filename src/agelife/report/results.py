"""Everything that the steps wrote for one study, arranged for the report to read."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from agelife.arrays import Bools
from agelife.config.study import Study
from agelife.findings import SEVERITIES
from agelife.methods.auto import say_of_readings
from agelife.methods.records import Shift
from agelife.pipeline.job import Job
from agelife.prediction.model import Model
from agelife.series import Series
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.store.models import fitted_from
from agelife.store.records import grouped, record_from
from agelife.store.tables import Row
from agelife.study.cases import Case

_PER_FIT = (*FIT_TABLES, *PREDICTION_TABLES)
# Among findings of one severity, those that void a life come before those that only weaken it.
_FIRST = (
    "not_fitted",
    "no_trend",
    "limit_not_reached",
    "implausible_ea",
    "peak_far_above_aging",
    "natural_disagrees",
    "curvature",
)


def gravity(finding: Row) -> tuple[int, int]:
    return SEVERITIES.index(finding["severity"]), (*_FIRST, finding["code"]).index(finding["code"])


def by_gravity(findings: list[Row]) -> list[Row]:
    """The gravest first. What several methods say alike stands once, under all their names."""
    merged: dict[tuple[str, str, str], Row] = {}
    for row in findings:
        same = merged.setdefault((row["series"], row["code"], row["message"]), row | {"methods": []})
        same["methods"] += [row["method"]] if row["method"] else []
    return sorted(merged.values(), key=gravity)


@dataclass(frozen=True, eq=False)
class Fit:
    """One method on one series. ``tables`` has its rows of each result table."""

    case: Case
    name: str
    data: Row
    tables: dict[str, list[Row]]
    grid: Row | None

    @cached_property
    def model(self) -> Model:
        return fitted_from(self.data).first

    @property
    def has_trend(self) -> bool:
        return bool(self.data["models"][0][1]["scope"]["trend"] == "clear")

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
        used = self.case.kept(self.name)
        if self.model.method == "auto" and not self.case.series.holds_failures:
            used[np.flatnonzero(used)] = (
                say_of_readings(self.case.readings(self.name), [record_from(Shift, row) for row in self.shifts]) > 0.5
            )
        return used


@dataclass(frozen=True, eq=False)
class SeriesResults:
    """The leading fit comes first: auto, or else the study's first method."""

    case: Case
    fits: list[Fit]
    findings: list[Row]
    natural: Series | None

    @property
    def series(self) -> Series:
        return self.case.series

    @property
    def drawn(self) -> list[Fit]:
        return [fit for fit in self.fits if fit.grid]


@dataclass(frozen=True, eq=False)
class Results:
    name: str
    study: Study
    series: list[SeriesResults]
    findings: list[Row]
    audit: list[Row]
    caches: dict[str, Row]
    files: dict[str, Path]  # the result tables
    facts: dict[str, Any]

    @classmethod
    def of(cls, job: Job) -> "Results":
        caches = {
            step: job.cached(step) for step in ("tidy", "natural", "kinetics", "rate_models", "predictions", "audit")
        }
        findings = job.rows("findings")
        files = {path.name: path for path in job.inputs if path.suffix == ".csv"}
        series = _series(job, caches, findings)
        return cls(job.name, job.study, series, by_gravity(findings), job.rows("audit"), caches, files, job.facts)


def _series(job: Job, caches: dict[str, Row], findings: list[Row]) -> list[SeriesResults]:
    tables = {table: grouped(job.rows(table)) for table in _PER_FIT}
    models, grids = grouped(caches["rate_models"].get("fits", [])), grouped(caches["predictions"].get("grids", []))
    natural = {case.series.name: case.series for case in job.cases("natural")}
    findings_of = defaultdict(list)
    for row in findings:
        findings_of[row["series"]].append(row)
    names = [method.name for method in sorted(job.study.methods, key=lambda method: method.method != "auto")]
    results = []
    for case in job.cases():
        fits = [
            Fit(
                case,
                key[1],
                models[key][0],
                {t: rows.get(key, []) for t, rows in tables.items()},
                next(iter(grids.get(key, [])), None),
            )
            for name in names
            if (key := (case.series.name, name)) in models
        ]
        # Thermal analysis bears on a series only where a method takes its activation energy.
        uses_kinetics = any(method.method == "single_point" and not method.ea_kj_mol for method in job.study.methods)
        own = findings_of[case.series.name] + (findings_of[""] if uses_kinetics else [])
        results.append(SeriesResults(case, fits, by_gravity(own), natural.get(case.series.name)))
    return results

"""Run a study's method again with changes, through the same stages as the workflow."""

from dataclasses import dataclass, field, replace

import numpy as np

from agelife.config.audit import Variant
from agelife.config.loading import validated
from agelife.config.shapes import as_given
from agelife.config.study import Method, Study
from agelife.errors import InputError
from agelife.methods.records import MeasuredEa
from agelife.store.records import Tables, tables_of
from agelife.study import fitting
from agelife.study.left_out import Case
from agelife.study.outcome import Outcome
from agelife.study.predicting import predictions
from agelife.study.service import Service
from agelife.units import parse_temperature_c

_KEPT_BY_ANOTHER_METHOD = ("series", "skip", "kelvin_offset", "gas_constant")


def changed_method(study: Study, variant: Variant) -> Method:
    """The variant's method. It keeps its name, so that claims find its rows."""
    base = next(method for method in study.methods if variant.method in (None, method.name))
    given = as_given(base) | {"method": base.method}
    if variant.settings.get("method", base.method) != base.method:
        given = {name: value for name, value in given.items() if name in _KEPT_BY_ANOTHER_METHOD}
    given = {name: value for name, value in (given | variant.settings).items() if value != "default"}
    try:
        return validated(Method, given | {"label": base.name})
    except InputError as error:
        raise InputError(f"audit: variant {variant.name}: {error}") from None


def _changed_cases(cases: list[Case], variant: Variant) -> list[Case]:
    changed = []
    unseen = set(variant.ovens)
    for case in cases:
        temperature_c = case.series.temperature_c
        for old, new in variant.ovens.items():
            oven = np.abs(case.series.temperature_c - parse_temperature_c(old)) < 0.2
            temperature_c = np.where(oven, parse_temperature_c(new), temperature_c)
            unseen -= {old} if oven.any() else set()
        changed.append(
            Case(
                replace(case.series, temperature_c=temperature_c),
                case.number,
                {} if variant.all_points else case.left_out,
            )
        )
    if unseen:
        raise InputError(f"audit: variant {variant.name}: the table has no oven at {unseen.pop()}.")
    return changed


@dataclass
class Rerunner:
    """``tables`` are the workflow's own results. A variant's are computed once, when first asked for."""

    study: Study
    cases: list[Case]
    setting: Service
    tables: Tables
    measured: MeasuredEa | None = None
    _done: dict[tuple[str, str | None], Tables] = field(default_factory=dict)

    @property
    def variants(self) -> dict[str, Variant]:
        return {variant.name: variant for variant in self.study.audit.variants} if self.study.audit else {}

    def run(self, variant: Variant | None, only: str | None = None) -> Tables:
        """The result tables of a variant, for every series or for ``only`` one. ``findings`` tells what failed."""
        if variant is None:
            return self.tables
        key = repr(variant), only
        if key not in self._done:
            study = replace(self.study, methods=(changed_method(self.study, variant),))
            cases = [case for case in _changed_cases(self.cases, variant) if only in (None, case.series.name)]
            with np.errstate(all="ignore"):
                fitted, fits = fitting.all_steps(study, cases, self.measured)
                predicted = predictions(study, cases, fits, self.setting, fitted)[0]
            self._done[key] = tables_of(Outcome(fitted.entries + predicted.entries)) | {
                "kinetics": self.tables["kinetics"]
            }
        return self._done[key]

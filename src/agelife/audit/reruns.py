"""Run a variant of a study's method: the same steps as in the workflow, with changed settings or readings."""

from dataclasses import dataclass, field, replace

import numpy as np

from agelife.config.audit import Variant
from agelife.config.loading import validated
from agelife.config.shapes import to_plain_data
from agelife.config.study import Method, Study
from agelife.errors import InputError
from agelife.methods.records import MeasuredEa
from agelife.store.records import Tables, tables_of
from agelife.study import fitting
from agelife.study.left_out import SAME_TEMPERATURE_K, Case
from agelife.study.outcome import Outcome
from agelife.study.predicting import predictions
from agelife.study.service import Service
from agelife.translation import _
from agelife.units import parse_temperature_c

# A variant that changes to another method keeps only these settings, which mean the same to every method.
_SETTINGS_OF_EVERY_METHOD = ("series", "skip", "kelvin_offset", "gas_constant")


@dataclass
class Rerunner:
    """A study's results, and all that is needed to run variants of it. Each variant is run once, when it is needed."""

    study: Study
    cases: list[Case]  # the series, each with the readings that are left out
    service: Service  # the use conditions, the history and the real-time readings
    tables: Tables  # the results of the study as it stands
    measured: MeasuredEa | None = None  # the activation energy from thermal analysis
    _tables_of_run: dict[tuple[str, str | None], Tables] = field(default_factory=dict)  # by variant and series

    @property
    def variants(self) -> dict[str, Variant]:
        """The variants that the study lists, by name."""
        if self.study.audit is None:
            return {}
        return {variant.name: variant for variant in self.study.audit.variants}

    def run(self, variant: Variant | None, only_series: str | None = None) -> Tables:
        """Return the result tables of a variant, for all series or for one. Without a variant, return the study's own.

        A series that cannot be fitted raises no error: it has a row in the table ``findings``.
        """
        if variant is None:
            return self.tables
        key = (repr(variant), only_series)  # a variant holds dictionaries, so it cannot be a key itself
        if key not in self._tables_of_run:
            self._tables_of_run[key] = self._compute(variant, only_series)
        return self._tables_of_run[key]

    def _compute(self, variant: Variant, only_series: str | None) -> Tables:
        """Fit the variant's method, predict with it, and return the result tables. Thermal analysis is not rerun."""
        study = replace(self.study, methods=(changed_method(self.study, variant),))
        cases = _changed_cases(self.cases, variant)
        if only_series is not None:
            cases = [case for case in cases if case.series.name == only_series]
        with np.errstate(all="ignore"):
            fit_results, fits = fitting.all_steps(study, cases, self.measured)
            prediction_results, _grids = predictions(study, cases, fits, self.service, fit_results)
        tables = tables_of(Outcome(fit_results.entries + prediction_results.entries))
        tables["kinetics"] = self.tables["kinetics"]
        return tables


def changed_method(study: Study, variant: Variant) -> Method:
    """Return the study's method with the variant's settings. It keeps its name, so that claims find its rows.

    The variant starts from the method that it names, or else from the first. The value "default" unsets a setting.
    """
    base = next(method for method in study.methods if variant.method in (None, method.name))
    settings = to_plain_data(base) | {"method": base.method}
    is_another_method = variant.settings.get("method", base.method) != base.method
    if is_another_method:
        settings = {name: value for name, value in settings.items() if name in _SETTINGS_OF_EVERY_METHOD}
    settings |= variant.settings
    settings = {name: value for name, value in settings.items() if value != "default"}
    try:
        return validated(Method, settings | {"label": base.name})
    except InputError as error:
        raise _variant_error(variant, str(error)) from None


def _changed_cases(cases: list[Case], variant: Variant) -> list[Case]:
    """Return the series with the variant's oven temperatures, and with no reading left out if it uses all points."""
    changed_cases = []
    replaced_ovens = set()
    for case in cases:
        temperature_c = case.series.temperature_c
        for recorded, replacement in variant.ovens.items():
            is_in_oven = np.abs(case.series.temperature_c - parse_temperature_c(recorded)) < SAME_TEMPERATURE_K
            temperature_c = np.where(is_in_oven, parse_temperature_c(replacement), temperature_c)
            if is_in_oven.any():
                replaced_ovens.add(recorded)
        series = replace(case.series, temperature_c=temperature_c)
        left_out = {} if variant.all_points else case.left_out
        changed_cases.append(Case(series, case.number, left_out))

    for recorded in variant.ovens:
        if recorded not in replaced_ovens:
            raise _variant_error(variant, _("The table has no oven at {temperature}.").format(temperature=recorded))
    return changed_cases


def _variant_error(variant: Variant, message: str) -> InputError:
    """Return an InputError with the variant's name in front of the message."""
    place = _("audit: variant {name}").format(name=variant.name)
    return InputError(f"{place}: {message}")

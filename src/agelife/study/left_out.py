"""Pair each series of a study with the readings that the study leaves out of its fits."""

from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Bools
from agelife.config.study import LeftOut, Study, matches
from agelife.errors import InputError, suggest
from agelife.series import Series
from agelife.translation import _
from agelife.units import parse_duration_d, parse_temperature_c

# A temperature in the study picks those this close to it, so that 70C finds an oven that the table gives as 343 K.
SAME_TEMPERATURE_K = 0.2


@dataclass(frozen=True)
class Omission:
    """Why a reading is left out, and of which methods."""

    reason: str
    methods: tuple[str, ...]  # empty if every method leaves it out


@dataclass(frozen=True, eq=False)
class Case:
    """One series of a study, with the readings that the study leaves out."""

    series: Series  # all of its readings
    number: int = 0  # its place among the study's series, from 0
    left_out: dict[int, Omission] = field(default_factory=dict)  # by the index of the reading

    def kept(self, method: str | None = None) -> Bools:
        """Return True for each reading that the method uses. By default, drop only what every method leaves out."""
        keep = np.ones(len(self.series.value), dtype=bool)
        for index, omission in self.left_out.items():
            if not omission.methods or method in omission.methods:
                keep[index] = False
        return keep

    def readings(self, method: str | None = None) -> Series:
        """Return the series without the readings that the method leaves out, or by default that all leave out."""
        keep = self.kept(method)
        return self.series if keep.all() else self.series.select(keep)


def cases_of(all_series: list[Series], left_out: tuple[LeftOut, ...]) -> list[Case]:
    """Return each series with the readings that the study's ``left_out`` rules match. Every rule must match one."""
    cases = [Case(series, number) for number, series in enumerate(all_series)]
    for rule_number, rule in enumerate(left_out, start=1):
        has_matched = False
        for case in cases:
            for index in np.flatnonzero(_matching_readings(rule, case.series)).tolist():
                case.left_out[index] = _combined_omission(case.left_out.get(index), rule)
                has_matched = True
        if not has_matched:
            message = _("left_out[{number}] matches no reading. Check its series, temperature and time.")
            raise InputError(message.format(number=rule_number))
    return cases


def _matching_readings(rule: LeftOut, series: Series) -> Bools:
    """Return True for each reading that matches all that the rule gives: series, temperature, times, value."""
    is_match = np.full(len(series.value), matches(series.name, rule.series or ("*",)))
    if rule.temperature:
        is_match &= np.abs(series.temperature_c - parse_temperature_c(rule.temperature)) < SAME_TEMPERATURE_K
    if rule.time:
        times_d = [parse_duration_d(time) for time in rule.time]
        is_match &= np.isclose(series.time_d[:, np.newaxis], times_d, rtol=1e-4, atol=0).any(axis=1)
    if rule.value is not None:
        is_match &= np.isclose(series.value, rule.value, rtol=1e-6, atol=0)
    return is_match


def _combined_omission(earlier: Omission | None, rule: LeftOut) -> Omission:
    """Return the omission of a reading that the rule matches. If an earlier rule matched it too, both apply."""
    if earlier is None:
        return Omission(rule.reason, rule.methods)
    reason = f"{earlier.reason}; {rule.reason}"
    if earlier.methods and rule.methods:
        return Omission(reason, (*earlier.methods, *rule.methods))
    return Omission(reason, methods=())  # one of the two already applies to every method


def check_patterns(study: Study, names: list[str]) -> None:
    """Raise an InputError if a series name or pattern in the study matches none of the table's series ``names``.

    Such a pattern is a typing error, and would otherwise leave series out without a warning.
    """
    patterns: dict[str, list[str]] = {"methods": [], "limits": [], "property": []}
    for method in study.methods:
        patterns["methods"] += [*method.series, *method.skip]
    for end_of_life in study.limits:
        patterns["limits"] += end_of_life.series
    for named_property in study.property:
        patterns["property"] += named_property.series

    for key, key_patterns in patterns.items():
        for pattern in key_patterns:
            if not any(matches(name, (pattern,)) for name in names):
                cause = _("{key}: the table has no series {pattern!r}.").format(key=key, pattern=pattern)
                raise InputError(f"{cause} {suggest(pattern, names)}")

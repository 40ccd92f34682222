"""A study's series, each with the readings that its configuration leaves out."""

from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Bools
from agelife.config.study import LeftOut, Study, matches
from agelife.errors import InputError, suggest
from agelife.series import Series
from agelife.units import parse_duration_d, parse_temperature_c


@dataclass(frozen=True)
class Omission:
    reason: str
    methods: tuple[str, ...]  # empty for all


@dataclass(frozen=True, eq=False)
class Case:
    """``left_out`` is by the index of the reading. ``number`` is the series' place in the study, from 0."""

    series: Series
    number: int = 0
    left_out: dict[int, Omission] = field(default_factory=dict)

    def kept(self, method: str | None = None) -> Bools:
        """The readings that a method uses; without one, those that some method may use."""
        keep = np.ones(len(self.series.value), dtype=bool)
        keep[[i for i, omission in self.left_out.items() if not omission.methods or method in omission.methods]] = False
        return keep

    def readings(self, method: str | None = None) -> Series:
        keep = self.kept(method)
        return self.series if keep.all() else self.series.select(keep)


def _selected(entry: LeftOut, series: Series) -> Bools:
    chosen = np.full(len(series.value), matches(series.name, entry.series or ("*",)))
    if entry.temperature:
        # Within 0.2 K, so that 70C finds an oven that the table gives as 343 K.
        chosen &= np.abs(series.temperature_c - parse_temperature_c(entry.temperature)) < 0.2
    if entry.time:
        times_d = [parse_duration_d(time) for time in entry.time]
        chosen &= np.isclose(series.time_d[:, None], times_d, rtol=1e-4, atol=0).any(axis=1)
    if entry.value is not None:
        chosen &= np.isclose(series.value, entry.value, rtol=1e-6, atol=0)
    return chosen


def cases_of(all_series: list[Series], left_out: tuple[LeftOut, ...]) -> list[Case]:
    cases = [Case(series, number) for number, series in enumerate(all_series)]
    for number, entry in enumerate(left_out, start=1):
        found = [(case, index) for case in cases for index in np.flatnonzero(_selected(entry, case.series)).tolist()]
        if not found:
            raise InputError(f"left_out[{number}] matches no reading. Check its series, temperature and time.")
        for case, index in found:
            omission = Omission(entry.reason, entry.methods)
            if earlier := case.left_out.get(index):
                methods = earlier.methods and entry.methods and (*earlier.methods, *entry.methods)
                omission = Omission(f"{earlier.reason}; {entry.reason}", methods)
            case.left_out[index] = omission
    return cases


def check_patterns(study: Study, names: list[str]) -> None:
    """A pattern that matches no series is a typing error, and would leave series out in silence."""
    patterns = [("methods", pattern) for method in study.methods for pattern in (*method.series, *method.skip)]
    patterns += [("limits", pattern) for end in study.limits for pattern in end.series]
    patterns += [("property", pattern) for named in study.property for pattern in named.series]
    for section, pattern in patterns:
        if not any(matches(name, (pattern,)) for name in names):
            raise InputError(f"{section}: the table has no series {pattern!r}. {suggest(pattern, names)}")

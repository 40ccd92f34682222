"""Readings reduced to cells: the mean of the specimens that share an oven and a time.

With normal errors the cell means and the scatter within cells carry the whole likelihood, so fits need nothing else.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.models.curves import UNAGED_LOG_AGE, log_days
from agelife.series import Series

# An oven with more distinct times than this is a data logger's record, and neighbouring readings share a cell.
DENSE_TIMES = 400
_BINS = 100
# Nobody breaks specimens at more times than this, so such an oven follows one specimen.
LOGGED_TIMES = 50


@dataclass(frozen=True, eq=False)
class Pulls:
    ovens_c: Floats
    oven: Ints  # index into ovens_c; 0 for the unaged cell
    time_d: Floats
    mean: Floats  # of ln y where errors are lognormal
    count: Floats
    within: Floats  # the sum of squares of the specimens about their mean
    lognormal: bool
    of_reading: Ints  # the cell of each reading of the series
    exposure_d: Floats | None = None  # step stress only: (oven, cell) days spent in each oven so far
    logged: Bools | bool = False  # whether the cell is part of a logger's record
    share: Floats | float = 1.0  # how much of an independent observation it is
    spread: Floats | float = 1.0  # the variance of its readings, in proportion
    log_offset: Floats | float = 0.0  # how far each oven's ln a lies off the rate law

    @property
    def value(self) -> Floats:
        return np.exp(self.mean) if self.lognormal else self.mean

    @property
    def weight(self) -> Floats:
        return self.count / self.spread

    @property
    def within_ss(self) -> float:
        return float((self.within / self.spread).sum())

    @property
    def within_dof(self) -> float:
        return float(np.maximum(self.count - 1, 0).sum())

    @cached_property
    def _log_time(self) -> Floats:
        return log_days(self.time_d)

    def log_age(self, log_shift: Floats, gradient: list[Floats]) -> tuple[Floats, list[Floats]]:
        """ln ξ of each cell from ln a of each oven, ξ = Σ a(T)·t, with derivatives carried along."""
        log_shift = log_shift + self.log_offset
        if self.exposure_d is None:
            return log_shift.take(self.oven, -1) + self._log_time, [g.take(self.oven, -1) for g in gradient]
        shift = np.exp(np.clip(log_shift, -200, 200))
        age = np.maximum(shift @ self.exposure_d, 1e-300)
        log_age = np.where(self.time_d > 0, np.log(age), UNAGED_LOG_AGE)
        return log_age, [(shift * g) @ self.exposure_d / age for g in gradient]


def _time_slots(time_d: Floats) -> Ints:
    """Number the distinct times; a logger's are binned, narrow in both time and log time so the curve is not bent."""
    times, slot = np.unique(time_d, return_inverse=True)
    if len(times) <= DENSE_TIMES:
        return slot
    place = np.log(times / times[0]) / np.log(times[-1] / times[0]) + times / times[-1]
    return np.unique((_BINS * place).astype(int), return_inverse=True)[1][slot]


def _exposure_d(series: Series, step: Ints, oven: Ints, time_d: Floats) -> Floats:
    ovens_c = series.ovens_c
    exposure_d = np.zeros((len(ovens_c), len(step)))
    exposure_d[oven, np.arange(len(step))] = time_d
    for number, (temperature_c, length_d) in enumerate(series.steps, start=1):
        # A step whose readings were all left out has no oven here, and the age after it would be wrong.
        if temperature_c not in ovens_c and (step > number).any():
            raise InputError(f"Step {number} has no readings left, so its share of the aging is unknown. Keep one.")
        exposure_d[np.ix_(ovens_c == temperature_c, step > number)] += length_d
    return exposure_d


def pulls_of(series: Series, lognormal: bool = False, reading_weight: Floats | None = None) -> Pulls:
    """``reading_weight`` is each reading's weight, where some count for less than one."""
    if lognormal and (series.value <= 0).any():
        raise InputError("Lognormal errors need positive values, and some are 0 or less. Use --errors normal.")
    y = np.log(series.value) if lognormal else series.value
    ovens_c, aged = series.ovens_c, series.aged
    oven = np.where(aged, np.searchsorted(ovens_c, np.nan_to_num(series.temperature_c)), 0)
    group = np.where(aged, series.step * len(ovens_c) + oven, -1)
    slot = np.zeros(len(y), dtype=np.int64)
    for number in np.unique(group[aged]):
        slot[group == number] = _time_slots(series.time_d[group == number])
    _, first, pull = np.unique(group * (DENSE_TIMES + 1) + slot, return_index=True, return_inverse=True)
    reading_weight, readings = np.ones(len(y)) if reading_weight is None else reading_weight, np.bincount(pull)
    count = np.bincount(pull, reading_weight).astype(float)
    mean = np.bincount(pull, reading_weight * y) / count
    time_d = series.time_d[first] + np.bincount(pull, series.time_d - series.time_d[first][pull]) / readings
    exposure_d = _exposure_d(series, series.step[first], oven[first], time_d) if series.stepped else None
    logged = np.bincount(group[first] + 1)[group[first] + 1] > LOGGED_TIMES
    within = np.bincount(pull, reading_weight * (y - mean[pull]) ** 2).astype(float)
    return Pulls(ovens_c, oven[first], time_d, mean, count, within, lognormal, pull, exposure_d, logged)

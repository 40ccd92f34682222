"""Reduce the readings to pulls. A pull is the specimens that were taken from one oven at one time.

With normal errors the means of the pulls and the scatter within them carry the whole likelihood, so a fit needs nothing
else.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.models.curves import UNAGED_LOG_AGE, log_days
from agelife.series import Series
from agelife.translation import _

# Nobody breaks specimens at more times than this, so an oven with more is a logger's record of one specimen.
LOGGED_TIMES = 50
# In an oven with more distinct times than this, neighbouring readings are averaged into one pull.
DENSE_TIMES = 400
# Such an oven gets this many bins along the time axis, and as many again along the log time axis.
_BINS_PER_AXIS = 100
# The group of the unaged readings. It sorts before the group of any oven.
_UNAGED_GROUP = -1


@dataclass(frozen=True, eq=False)
class Pulls:
    """The pulls of one series, sorted by step, oven and time. All unaged specimens form one pull, which comes first.

    An array has one entry for each pull, unless its shape is given. A plain number holds for all of them.

    Attributes
    ----------
    ovens_c : array (ovens,)
        The temperatures of the ovens in °C, from the coolest.
    oven : array
        The index of the pull's oven in ``ovens_c``. It is 0 for the unaged pull.
    time_d : array
        The aging time in days. In a step-stress test it is the time since the step began.
    mean : array
        The mean of the readings y, or of ln y where errors are lognormal.
    count : array
        The number of readings, where each is counted by its weight.
    within : array
        The sum of squares of the readings about ``mean``.
    lognormal : bool
        Whether the errors are lognormal, so that ``mean`` and ``within`` are on the scale of ln y.
    pull_of_reading : array (readings,)
        The index of the pull to which each reading of the series belongs.
    exposure_d : array (ovens, pulls) or None
        The days that the pull's specimens have spent in each oven. Only a step-stress test has it.
    logged : array or bool
        Whether the pull is part of a data logger's record.
    share : array or float
        How much of one independent observation the pull counts as, from 0 to 1.
    spread : array or float
        The variance of one of the pull's readings, relative to that in a typical pull.
    log_offset : array (ovens,) or float
        How far each oven's ln a lies above the rate law.
    """

    ovens_c: Floats
    oven: Ints
    time_d: Floats
    mean: Floats
    count: Floats
    within: Floats
    lognormal: bool
    pull_of_reading: Ints
    exposure_d: Floats | None = None
    logged: Bools | bool = False
    share: Floats | float = 1.0
    spread: Floats | float = 1.0
    log_offset: Floats | float = 0.0

    @property
    def value(self) -> Floats:
        """The mean of each pull in the table's units. It is the geometric mean where errors are lognormal."""
        return np.exp(self.mean) if self.lognormal else self.mean

    @property
    def weight(self) -> Floats:
        """The least-squares weight of each mean: the number of its readings over their relative variance."""
        return self.count / self.spread

    @property
    def within_ss(self) -> float:
        """The pure-error sum of squares: Σ (reading − its pull's mean)² / its relative variance."""
        return float((self.within / self.spread).sum())

    @property
    def within_dof(self) -> float:
        """The degrees of freedom of the scatter within pulls: one less than the number of readings, for each pull."""
        return float(np.maximum(self.count - 1, 0).sum())

    @cached_property
    def _log_time(self) -> Floats:
        """ln(t / 1 d) of each pull. It is kept because every step of a fit needs it."""
        return log_days(self.time_d)

    def log_age(self, log_shift: Floats, gradient: list[Floats]) -> tuple[Floats, list[Floats]]:
        """Return the equivalent age of each pull, ξ = Σ a(T)·t over the ovens that it was in, and its derivatives.

        Parameters
        ----------
        log_shift : array (..., ovens)
            ln a of each oven.
        gradient : list of arrays (..., ovens)
            The derivatives of ln a by any parameters.

        Returns
        -------
        log_age : array (..., pulls)
            ln(ξ / 1 d).
        gradient : list of arrays (..., pulls)
            The derivatives of ln ξ by the same parameters.
        """
        log_shift = log_shift + self.log_offset
        if self.exposure_d is None:
            log_age = log_shift.take(self.oven, axis=-1) + self._log_time
            return log_age, [derivative.take(self.oven, axis=-1) for derivative in gradient]
        shift = np.exp(np.clip(log_shift, -200, 200))  # capped against overflow
        age_d = np.maximum(shift @ self.exposure_d, 1e-300)
        log_age = np.where(self.time_d > 0, np.log(age_d), UNAGED_LOG_AGE)
        return log_age, [(shift * derivative) @ self.exposure_d / age_d for derivative in gradient]


def pulls_of(series: Series, lognormal: bool = False, reading_weight: Floats | None = None) -> Pulls:
    """Reduce the readings of a series to pulls.

    Parameters
    ----------
    series : Series
        The readings.
    lognormal : bool
        Whether to average ln y in place of the readings y.
    reading_weight : array (readings,), optional
        How much each reading counts, from 0 to 1. By default each counts in full.
    """
    if lognormal and (series.value <= 0).any():
        raise InputError(_("Lognormal errors need positive values, and some are 0 or less. Use --errors normal."))
    y = np.log(series.value) if lognormal else series.value
    if reading_weight is None:
        reading_weight = np.ones(len(y))

    ovens_c = series.ovens_c
    oven = np.where(series.aged, np.searchsorted(ovens_c, np.nan_to_num(series.temperature_c)), 0)
    # A group is the readings of one oven in one step.
    group = np.where(series.aged, series.step * len(ovens_c) + oven, _UNAGED_GROUP)
    first_reading, pull = _assign_pulls(group, series.time_d)

    count = np.bincount(pull, weights=reading_weight).astype(float)
    mean = np.bincount(pull, weights=reading_weight * y) / count
    within = np.bincount(pull, weights=reading_weight * (y - mean[pull]) ** 2).astype(float)

    # The mean time is taken about the first reading's, so that it is exact where all readings of a pull share one time.
    first_time_d = series.time_d[first_reading]
    time_d = first_time_d + np.bincount(pull, weights=series.time_d - first_time_d[pull]) / np.bincount(pull)

    exposure_d = None
    if series.stepped:
        exposure_d = _step_exposure_d(series, series.step[first_reading], oven[first_reading], time_d)
    group_from_zero = group[first_reading] - _UNAGED_GROUP
    pulls_in_group = np.bincount(group_from_zero)[group_from_zero]
    return Pulls(
        ovens_c=ovens_c,
        oven=oven[first_reading],
        time_d=time_d,
        mean=mean,
        count=count,
        within=within,
        lognormal=lognormal,
        pull_of_reading=pull,
        exposure_d=exposure_d,
        logged=pulls_in_group > LOGGED_TIMES,
    )


def _assign_pulls(group: Ints, time_d: Floats) -> tuple[Ints, Ints]:
    """Return the index of each pull's first reading, and the index of each reading's pull.

    ``group`` numbers the oven and step of each reading. A pull is the readings that share a group and a time slot.
    """
    slot = np.zeros(len(group), dtype=np.int64)
    for number in np.unique(group[group != _UNAGED_GROUP]):
        in_group = group == number
        slot[in_group] = _time_slots(time_d[in_group])
    group_and_slot = group * (DENSE_TIMES + 1) + slot
    _keys, first_reading, pull = np.unique(group_and_slot, return_index=True, return_inverse=True)
    return first_reading, pull


def _time_slots(time_d: Floats) -> Ints:
    """Number one oven's aging times from 0, in rising order. Equal times get the same number.

    A data logger's many times are put into bins first. Each bin is narrow both in time and in log time, so that
    averaging within it does not bend the curve.
    """
    distinct_d, slot = np.unique(time_d, return_inverse=True)
    if len(distinct_d) <= DENSE_TIMES:
        return slot
    along_log_time = np.log(distinct_d / distinct_d[0]) / np.log(distinct_d[-1] / distinct_d[0])
    along_time = distinct_d / distinct_d[-1]
    bins = (_BINS_PER_AXIS * (along_log_time + along_time)).astype(int)
    _used_bins, bin_number = np.unique(bins, return_inverse=True)
    return bin_number[slot]


def _step_exposure_d(series: Series, step: Ints, oven: Ints, time_d: Floats) -> Floats:
    """Return the days (ovens, pulls) that each pull of a step-stress test has spent in each oven.

    ``step``, ``oven`` and ``time_d`` give each pull's step, the index of its oven, and the time since its step began.
    """
    ovens_c = series.ovens_c
    exposure_d = np.zeros((len(ovens_c), len(step)))
    exposure_d[oven, np.arange(len(step))] = time_d
    for number, (temperature_c, length_d) in enumerate(series.steps, start=1):
        is_later = step > number
        # A step whose readings were all left out has no oven here, and the age after it would be wrong.
        if temperature_c not in ovens_c and is_later.any():
            message = _("Step {number} has no readings left, so its share of the aging is unknown. Keep one.")
            raise InputError(message.format(number=number))
        exposure_d[np.ix_(ovens_c == temperature_c, is_later)] += length_d
    return exposure_d

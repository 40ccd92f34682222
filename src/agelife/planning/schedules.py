"""The tests that a lab could run within a brief, and the best of them by the forecast."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.planning.brief import FEWEST_PULLS, LEAST_GAP_K, ROUND_K, Brief
from agelife.planning.forecast import WEIGHING_SD, chance_above, forecast
from agelife.prediction.questions import Duty
from agelife.series import Series

# The guesses may be off: factors on the life and on the activation energy, and the weight of each case.
_CASES = ((1, 1, 0.4), (0.5, 1, 0.1), (2, 1, 0.2), (1, 0.85, 0.15), (1, 1.15, 0.15))
_REACHES = (1.2, 1.8, 2.7, 4.0)  # how many of its expected lives an oven runs for, if there is time
_IDLE_REACH = 0.04  # an oven that gets less far than this is not worth a forecast
_COOLEST_OVEN_C = 30  # a cooler one takes a cooled chamber
_USUAL_PULLS, _MOST_PULLS = 6, 12
_MOST_TEMPERATURES, _SHORTLIST = 20, 40  # these keep the search to seconds


@dataclass(frozen=True)
class Schedule:
    """``each`` specimens leave an oven on each of its ``pulls_d``, and ``unaged_sets`` such sets are not aged."""

    ovens_c: tuple[int, ...]
    pulls_d: tuple[tuple[int, ...], ...]
    each: int
    unaged_sets: int

    @property
    def rows(self) -> list[tuple[int | None, int]]:
        """The oven and the day of each set of specimens."""
        unaged: list[tuple[int | None, int]] = [(None, 0)] * self.unaged_sets
        return unaged + [(oven_c, day) for oven_c, days in zip(self.ovens_c, self.pulls_d, strict=True) for day in days]

    @property
    def specimens(self) -> int:
        return self.each * len(self.rows)

    @property
    def length_d(self) -> int:
        return max(map(max, self.pulls_d))

    def blank(self) -> Series:
        """A reading of 0 for each specimen. As in the workbook, an oven's column may be one that is measured again."""
        temperature_c, time_d = np.array(self.rows, dtype=float).repeat(self.each, axis=0).T
        column = np.arange(len(time_d)) % self.each + 1
        specimen = np.where(time_d > 0, self.each * np.searchsorted(self.ovens_c, temperature_c) + column, 0)
        return Series("plan", temperature_c, time_d, 0 * time_d, 0 * column, rising=False, specimen=specimen)


@dataclass(frozen=True)
class Outlook:
    """The chance of a sound life, that it shows the requirement, and the share of the true life that it shows."""

    sound: float
    shown: float
    share: float

    @property
    def merit(self) -> float:
        """The share still ranks tests when all are sure to show the requirement, or none is."""
        return self.shown + self.sound * self.share


def _outlook(brief: Brief, pulls: Pulls) -> Outlook:
    found = forecast(brief.aging(), pulls, pulls.count / brief.sd**2, Duty.constant([brief.use_c]), brief.limit)
    lost, sound = found.margin + found.unseen, found.reach_chance()
    shown = chance_above(math.log(brief.expected_d / brief.required_d) - lost, math.hypot(found.error, WEIGHING_SD))
    return Outlook(sound, sound * shown, math.exp(-lost))


def outlook(brief: Brief, schedule: Schedule) -> Outlook:
    return _outlook(brief, pulls_of(schedule.blank()))


def _pull_days(last_d: float, life_d: float, count: int) -> tuple[int, ...]:
    """Even steps in an oven that stops short of the limit, and else closer early on, in case it ages faster.

    A long run is pulled in whole weeks, so that every pull falls on the same working day.
    """
    step_d = 7 if last_d >= 14 * count else 1
    last = int(last_d / step_d)
    count = min(count, last)
    places = last * (np.arange(1, count + 1) / count) ** np.clip(last_d / life_d, 1, 2)
    return tuple(step_d * max(round(place), number) for number, place in enumerate(places.tolist(), start=1))


def _sets(brief: Brief) -> tuple[int, int, list[int]]:
    """The specimens in a set, the unaged sets, and the pulls from each oven. Spare pulls go to the cooler ovens."""
    usual = _USUAL_PULLS * brief.ovens + 2
    each = 5 if brief.specimens >= 5 * usual else 3 if brief.specimens >= 3 * (4 * brief.ovens + 1) else 2
    each = max(each, math.ceil(brief.specimens / (_MOST_PULLS * brief.ovens + 2)))
    sets = brief.specimens // each
    unaged = 2 if sets >= usual else 1
    pulls, spare = divmod(sets - unaged, brief.ovens)
    return each, unaged, [pulls + (number < spare) for number in range(brief.ovens)]


def _oven_sets(brief: Brief, coolest_c: float) -> Iterator[Floats]:
    """Evenly spaced, at round temperatures. The hottest must be slow enough to be followed in whole days."""
    grid_c = ROUND_K * np.arange(math.ceil(coolest_c / ROUND_K), brief.hottest_c // ROUND_K + 1, dtype=float)
    life_d, span_k = brief.lives_d(grid_c), LEAST_GAP_K * (brief.ovens - 1)
    tops_c = grid_c[life_d >= _USUAL_PULLS]
    bottoms_c = grid_c[(brief.within_d >= _IDLE_REACH * life_d) | (grid_c >= tops_c.max(initial=-np.inf) - span_k)]
    stride = 1 + len(tops_c) // _MOST_TEMPERATURES
    for bottom_c, top_c in product(bottoms_c[::stride], tops_c[::-stride]):
        if top_c - bottom_c >= span_k:
            yield ROUND_K * np.floor(np.linspace(bottom_c, top_c, brief.ovens) / ROUND_K + 1e-9)


def _schedules(brief: Brief) -> list[Schedule]:
    oven_sets = list(_oven_sets(brief, max(brief.use_c, _COOLEST_OVEN_C))) or list(_oven_sets(brief, brief.use_c))
    if not oven_sets:
        raise InputError(
            "A life so short would end within days in the ovens, too soon to follow by daily pulls. "
            "Age specimens at the use temperature itself, or check --required and --expected."
        )
    (each, unaged, counts), found = _sets(brief), []
    for ovens_c, reach in product(oven_sets, _REACHES):
        lives = zip(brief.lives_d(ovens_c).tolist(), counts, strict=True)
        pulls_d = tuple(_pull_days(min(reach * life_d, brief.within_d), life_d, count) for life_d, count in lives)
        found.append(Schedule(tuple(map(int, ovens_c)), pulls_d, each, unaged))
    return [schedule for schedule in dict.fromkeys(found) if min(map(len, schedule.pulls_d)) >= FEWEST_PULLS]


def best_schedule(brief: Brief) -> Schedule | None:
    """Of those that are best if the guesses hold, the best if they may not. None if there is no time for the pulls."""
    pulls = {schedule: pulls_of(schedule.blank()) for schedule in _schedules(brief)}
    cases = [
        (replace(brief, expected_d=life * brief.expected_d, ea_kj_mol=ea * brief.ea_kj_mol), weight)
        for life, ea, weight in _CASES
    ]

    def merit(schedule: Schedule) -> float:
        return sum(weight * _outlook(case, pulls[schedule]).merit for case, weight in cases)

    shortlist = sorted(pulls, key=lambda schedule: -_outlook(brief, pulls[schedule]).merit)[:_SHORTLIST]
    return max(shortlist, key=merit, default=None)

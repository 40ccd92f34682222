"""The tests that a lab could run within a brief, and the best of them according to the forecast."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.planning.brief import FEWEST_PULLS, LEAST_OVEN_GAP_K, OVEN_STEP_K, Brief
from agelife.planning.forecast import MODEL_AVERAGING_SD, chance_positive, forecast
from agelife.prediction.questions import Duty
from agelife.series import Series
from agelife.translation import _


class _Scenario(NamedTuple):
    """One way in which the brief's guesses may be off, and its weight in the score of a schedule."""

    life_factor: float  # the true life divided by the expected one
    ea_factor: float  # the true activation energy divided by the guessed one
    weight: float


_SCENARIOS = (
    _Scenario(life_factor=1, ea_factor=1, weight=0.4),
    _Scenario(life_factor=0.5, ea_factor=1, weight=0.1),
    _Scenario(life_factor=2, ea_factor=1, weight=0.2),
    _Scenario(life_factor=1, ea_factor=0.85, weight=0.15),
    _Scenario(life_factor=1, ea_factor=1.15, weight=0.15),
)
_RUN_LENGTHS_IN_LIVES = (1.2, 1.8, 2.7, 4.0)  # an oven runs for so many of its expected lives, if there is time
_LEAST_RUN_IN_LIVES = 0.04  # an oven that gets less far than this is not worth a forecast
_COOLEST_OVEN_C = 30  # a cooler one takes a cooled chamber
# The numbers of pulls from one oven.
_FEW_PULLS = 4
_USUAL_PULLS = 6
_MOST_PULLS = 12
_USUAL_UNAGED_SETS = 2
_DAYS_PER_WEEK = 7
# These two keep the search to seconds.
_MOST_TEMPERATURES = 20
_SHORTLIST_LENGTH = 40


@dataclass(frozen=True)
class Schedule:
    """The ovens and the pulls of a planned test. The specimens of one pull are a set."""

    ovens_c: tuple[int, ...]  # from the coolest up
    pulls_d: tuple[tuple[int, ...], ...]  # for each oven, the days on which a set is taken out
    specimens_per_pull: int
    unaged_sets: int  # the number of sets that are measured unaged

    @property
    def rows(self) -> list[tuple[int | None, int]]:
        """The oven in °C and the day of each set. The unaged sets come first, with no oven and day 0."""
        rows: list[tuple[int | None, int]] = [(None, 0) for _set in range(self.unaged_sets)]
        for oven_c, days in zip(self.ovens_c, self.pulls_d, strict=True):
            rows.extend((oven_c, day) for day in days)
        return rows

    @property
    def specimens(self) -> int:
        """The number of specimens in the whole test."""
        return self.specimens_per_pull * len(self.rows)

    @property
    def length_d(self) -> int:
        """The day of the last pull."""
        return max(max(days) for days in self.pulls_d)

    def blank(self) -> Series:
        """Return the test as a series with a reading of 0 for each specimen.

        The specimens are numbered as they are when the plan's workbook is read: one number for each column of each
        oven, since a column may be one specimen that is measured again. Unaged specimens have the number 0.
        """
        temperature_c, time_d = np.array(self.rows, dtype=float).repeat(self.specimens_per_pull, axis=0).T
        column = np.arange(len(time_d)) % self.specimens_per_pull + 1
        oven = np.searchsorted(self.ovens_c, temperature_c)
        return Series(
            name="plan",
            temperature_c=temperature_c,
            time_d=time_d,
            value=np.zeros(len(time_d)),
            step=np.zeros_like(column),
            rising=False,
            specimen=np.where(time_d > 0, self.specimens_per_pull * oven + column, 0),
        )


@dataclass(frozen=True)
class Outlook:
    """What the forecast expects of a schedule."""

    near_limit_chance: float  # that the readings come near enough to the limit for a verdict
    shown_chance: float  # that they do, and that the design life also reaches the required life
    design_share: float  # the design life divided by the true life

    @property
    def score(self) -> float:
        """The figure by which schedules are ranked: the chance of success, plus the expected share of the true life.

        The second term still ranks the schedules when all of them are sure to succeed, or all are sure not to.
        """
        return self.shown_chance + self.near_limit_chance * self.design_share


class _Allocation(NamedTuple):
    """How the specimens are shared out."""

    set_size: int  # the specimens in one pull
    unaged_sets: int
    pulls_by_oven: list[int]  # from the coolest oven up


def outlook(brief: Brief, schedule: Schedule) -> Outlook:
    """Return what the forecast expects of a schedule, if the brief's guesses are right."""
    return _outlook_of_pulls(brief, pulls_of(schedule.blank()))


def _outlook_of_pulls(brief: Brief, pulls: Pulls) -> Outlook:
    """Return what the forecast expects of a test with these pulls, taking ln(design life) to be normal."""
    weight = pulls.count / brief.sd**2
    expected = forecast(brief.aging(), pulls, weight, Duty.constant([brief.use_c]), brief.limit)
    # ln(true life/design life): the margin for uncertainty, plus how far the oldest specimen is short of the limit.
    log_life_lost = expected.design_margin + expected.untested_log_age
    log_design_over_required = math.log(brief.expected_d / brief.required_d) - log_life_lost
    # ``life_sd`` is the standard error of ln(life) that the test would give.
    long_enough_chance = chance_positive(log_design_over_required, math.hypot(expected.life_sd, MODEL_AVERAGING_SD))
    near_limit_chance = expected.chance_of_nearing_limit()
    return Outlook(
        near_limit_chance=near_limit_chance,
        shown_chance=near_limit_chance * long_enough_chance,
        design_share=math.exp(-log_life_lost),
    )


def best_schedule(brief: Brief) -> Schedule | None:
    """Return the best schedule for a brief, or None if the time is too short for enough pulls.

    The schedules that score best if the guesses are right make a shortlist. Of those, the winner has the best weighted
    mean score over scenarios in which the life or the activation energy differs from the guess.
    """
    pulls_by_schedule = {schedule: pulls_of(schedule.blank()) for schedule in _possible_schedules(brief)}
    weighted_briefs = []
    for life_factor, ea_factor, weight in _SCENARIOS:
        varied = replace(brief, expected_d=life_factor * brief.expected_d, ea_kj_mol=ea_factor * brief.ea_kj_mol)
        weighted_briefs.append((varied, weight))

    def score_as_guessed(schedule: Schedule) -> float:
        """Return the schedule's score if the guesses are right."""
        return _outlook_of_pulls(brief, pulls_by_schedule[schedule]).score

    def mean_score(schedule: Schedule) -> float:
        """Return the weighted mean of the schedule's scores in all scenarios."""
        pulls = pulls_by_schedule[schedule]
        return sum(weight * _outlook_of_pulls(varied, pulls).score for varied, weight in weighted_briefs)

    best_first = sorted(pulls_by_schedule, key=lambda schedule: -score_as_guessed(schedule))
    return max(best_first[:_SHORTLIST_LENGTH], key=mean_score, default=None)


def _possible_schedules(brief: Brief) -> list[Schedule]:
    """Return a schedule for each choice of ovens and each length of run, if every oven has enough pulls in it."""
    oven_choices = _oven_choices(brief, max(brief.use_c, _COOLEST_OVEN_C))
    if not oven_choices:  # then a cooled chamber is needed after all
        oven_choices = _oven_choices(brief, brief.use_c)
    if not oven_choices:
        raise InputError(
            _(
                "A life so short would end within days in the ovens, too soon to follow by daily pulls. "
                "Age specimens at the use temperature itself, or check --required and --expected."
            )
        )
    allocation = _allocate_specimens(brief)
    schedules = []
    for ovens_c, run_in_lives in product(oven_choices, _RUN_LENGTHS_IN_LIVES):
        pulls_d = []
        for life_d, pull_count in zip(brief.lives_d(ovens_c).tolist(), allocation.pulls_by_oven, strict=True):
            run_d = min(run_in_lives * life_d, brief.within_d)
            pulls_d.append(_pull_days(run_d, life_d, pull_count))
        if all(len(days) >= FEWEST_PULLS for days in pulls_d):
            whole_ovens_c = tuple(int(oven_c) for oven_c in ovens_c)
            schedules.append(Schedule(whole_ovens_c, tuple(pulls_d), allocation.set_size, allocation.unaged_sets))
    return list(dict.fromkeys(schedules))


def _oven_choices(brief: Brief, coolest_c: float) -> list[Floats]:
    """Return the choices of oven temperatures from ``coolest_c`` up. Each is evenly spaced, at round temperatures.

    The hottest oven must age slowly enough to be followed by daily pulls. The coolest must age noticeably in the time
    available, unless no warmer one would leave room for the others.
    """
    first_step = math.ceil(coolest_c / OVEN_STEP_K)
    last_step = brief.hottest_c // OVEN_STEP_K
    grid_c = OVEN_STEP_K * np.arange(first_step, last_step + 1, dtype=float)
    life_d = brief.lives_d(grid_c)
    least_span_k = LEAST_OVEN_GAP_K * (brief.ovens - 1)

    hot_ends_c = grid_c[life_d >= _USUAL_PULLS]  # at one pull a day
    ages_noticeably = brief.within_d >= _LEAST_RUN_IN_LIVES * life_d
    cannot_be_warmer = grid_c >= hot_ends_c.max(initial=-np.inf) - least_span_k
    cool_ends_c = grid_c[ages_noticeably | cannot_be_warmer]

    stride = 1 + len(hot_ends_c) // _MOST_TEMPERATURES
    choices = []
    for cool_end_c, hot_end_c in product(cool_ends_c[::stride], hot_ends_c[::-stride]):
        if hot_end_c - cool_end_c >= least_span_k:
            even_c = np.linspace(cool_end_c, hot_end_c, brief.ovens)
            # Round down. The small addition keeps a round temperature from losing a step to floating-point error.
            choices.append(OVEN_STEP_K * np.floor(even_c / OVEN_STEP_K + 1e-9))
    return choices


def _allocate_specimens(brief: Brief) -> _Allocation:
    """Share the specimens out into equal sets. Sets that cannot be shared evenly go to the cooler ovens.

    A set has five specimens if that allows the usual number of pulls, three if that allows a few, and otherwise two.
    It is larger if there would be too many pulls.
    """
    usual_sets = _USUAL_PULLS * brief.ovens + _USUAL_UNAGED_SETS
    few_sets = _FEW_PULLS * brief.ovens + 1
    most_sets = _MOST_PULLS * brief.ovens + _USUAL_UNAGED_SETS
    if brief.specimens >= 5 * usual_sets:
        set_size = 5
    elif brief.specimens >= 3 * few_sets:
        set_size = 3
    else:
        set_size = 2
    set_size = max(set_size, math.ceil(brief.specimens / most_sets))

    sets = brief.specimens // set_size
    unaged_sets = _USUAL_UNAGED_SETS if sets >= usual_sets else 1
    pulls_per_oven, extra_pulls = divmod(sets - unaged_sets, brief.ovens)
    pulls_by_oven = [pulls_per_oven] * brief.ovens
    for oven in range(extra_pulls):
        pulls_by_oven[oven] += 1
    return _Allocation(set_size, unaged_sets, pulls_by_oven)


def _pull_days(run_d: float, life_d: float, count: int) -> tuple[int, ...]:
    """Return up to ``count`` different days on which to pull from an oven that runs for ``run_d`` days.

    The steps are even if the run ends before ``life_d``, the expected life in that oven. Otherwise the early pulls lie
    closer together, in case the material ages faster than expected. If the pulls are two weeks apart or more on
    average, they are in whole weeks, so that all fall on the same working day.
    """
    step_d = _DAYS_PER_WEEK if run_d >= 2 * _DAYS_PER_WEEK * count else 1
    last_step = int(run_d / step_d)
    count = min(count, last_step)
    exponent = np.clip(run_d / life_d, 1, 2)
    ideal_steps = last_step * (np.arange(1, count + 1) / count) ** exponent
    days = []
    for pull_number, ideal_step in enumerate(ideal_steps.tolist(), start=1):
        # The nth pull comes at the nth step at the earliest, so that no two early pulls share a day.
        days.append(step_d * max(round(ideal_step), pull_number))
    return tuple(days)

"""A test plan: the best schedule, its chance by simulation, and the longer time that a better chance would take."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

from agelife.planning.brief import Brief, check_brief
from agelife.planning.schedules import Schedule, best_schedule, outlook
from agelife.planning.simulation import Chance, simulate

TESTS = 160  # simulated for a plan. A chance then has a standard error of 4 percentage points at most
_FAIR_CHANCE = 0.5
_SLIM_CHANCE = 0.07  # below this, a quarter of the tests give no larger a standard error than that
_GOOD_CHANCE = 0.75  # what the forecast must promise for a longer test
_OTHER_LIFE_FACTORS = (0.5, 0.75, 2)  # the chance is also given for these multiples of the expected life
_LONGER_WEEKS = (1, 2, 3, 4, 6, 9, 13, 17, 22, 26, 32, 39, 52, 65, 78, 104, 130, 156, 208, 260, 364, 520)
_LONGER_TIMES_SIMULATED = 2


@dataclass(frozen=True)
class LongerTest:
    """The shortest test time, in days, that gives a good chance of showing the required life, and that chance."""

    within_d: int
    chance: Chance


@dataclass(frozen=True)
class Plan:
    """The answer to a request for a test plan."""

    brief: Brief  # the request
    schedule: Schedule | None  # None if the time is too short for enough pulls
    chances: tuple[Chance, ...] = ()  # for the expected life, then for others. Empty if no oven nears the limit
    longer: LongerTest | None = None  # looked for only if the plan is not likely to succeed

    @property
    def is_likely(self) -> bool:
        """Whether the test has at least an even chance of showing the required life, at the expected true life."""
        return bool(self.chances) and self.chances[0].shown >= _FAIR_CHANCE


def plan_for(brief: Brief, tests: int = TESTS) -> Plan:
    """Return the best test plan for a brief, and a longer test time if that plan is not likely to succeed.

    ``tests`` is the number of simulated tests behind the chance at the expected life. The other chances use fewer.
    """
    check_brief(brief)
    plan = _plan_within_time(brief, tests)
    if plan.is_likely:
        return plan
    return replace(plan, longer=_shortest_longer_test(brief, tests // 2))


def _plan_within_time(brief: Brief, tests: int) -> Plan:
    """Return the best schedule with its chances from up to ``tests`` simulations.

    A schedule that would not come near the limit cannot give a verdict, so it is not simulated.
    """
    schedule = best_schedule(brief)
    if schedule is None:
        return Plan(brief, None)
    expected = outlook(brief, schedule)
    if expected.near_limit_chance < _FAIR_CHANCE:
        return Plan(brief, schedule)

    fewer_tests = tests // 4
    main_tests = fewer_tests if expected.shown_chance < _SLIM_CHANCE else tests
    chances = [simulate(brief, schedule, main_tests)]
    for factor in _OTHER_LIFE_FACTORS:
        true_d = factor * brief.expected_d
        if true_d > brief.required_d:
            chances.append(simulate(replace(brief, expected_d=true_d), schedule, fewer_tests))
    return Plan(brief, schedule, tuple(chances))


def _shortest_longer_test(brief: Brief, tests: int) -> LongerTest | None:
    """Return the shortest test time beyond the brief's that has a good chance, or None if none is found.

    A bisection finds the first time for which the forecast is good. ``tests`` simulated tests must then confirm at
    least a fair chance. If they do not, the next longer time is tried.
    """

    @cache
    def promising_schedule(within_d: int) -> Schedule | None:
        """Return the best schedule for this time, if the forecast gives it a good chance."""
        schedule = best_schedule(replace(brief, within_d=within_d))
        if schedule is not None and outlook(brief, schedule).shown_chance >= _GOOD_CHANCE:
            return schedule
        return None

    times_d = [7 * weeks for weeks in _LONGER_WEEKS if 7 * weeks > brief.within_d]
    first_promising = bisect_left(times_d, True, key=lambda days: promising_schedule(days) is not None)
    for within_d in times_d[first_promising : first_promising + _LONGER_TIMES_SIMULATED]:
        schedule = promising_schedule(within_d)
        if schedule is None:
            continue
        chance = simulate(brief, schedule, tests)
        if chance.shown >= _FAIR_CHANCE:
            return LongerTest(within_d, chance)
    return None

"""A test plan: the best schedule, its chance by simulation, and the time that it would take to do better."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

from agelife.planning.brief import Brief, checked
from agelife.planning.schedules import Schedule, best_schedule, outlook
from agelife.planning.simulation import Chance, simulate

TESTS = 160  # a chance then has a standard error of 4 points at most
FAIR_CHANCE = 0.5
_SLIM_CHANCE = 0.07  # below which a quarter of the tests have no larger a standard error
_GOOD_CHANCE = 0.75  # what a longer test must promise, by the forecast
_OTHER_LIVES = (0.5, 0.75, 2)  # times the expected one
_LONGER_WEEKS = (1, 2, 3, 4, 6, 9, 13, 17, 22, 26, 32, 39, 52, 65, 78, 104, 130, 156, 208, 260, 364, 520)


@dataclass(frozen=True)
class Longer:
    """The shortest time that gives a good chance."""

    within_d: int
    chance: Chance


@dataclass(frozen=True)
class Plan:
    """There is no ``schedule`` if no oven would near the limit in time. ``chances`` begin with the expected life."""

    brief: Brief
    schedule: Schedule | None
    chances: tuple[Chance, ...] = ()
    longer: Longer | None = None

    @property
    def is_likely(self) -> bool:
        return bool(self.chances) and self.chances[0].shown >= FAIR_CHANCE


def _longer(brief: Brief, tests: int) -> Longer | None:
    @cache
    def promising(within_d: int) -> Schedule | None:
        schedule = best_schedule(replace(brief, within_d=within_d))
        return schedule if schedule and outlook(brief, schedule).shown >= _GOOD_CHANCE else None

    times_d = [7 * weeks for weeks in _LONGER_WEEKS if 7 * weeks > brief.within_d]
    for within_d in times_d[bisect_left(times_d, True, key=lambda days: bool(promising(days))) :][:2]:
        if (schedule := promising(within_d)) and (chance := simulate(brief, schedule, tests)).shown >= FAIR_CHANCE:
            return Longer(within_d, chance)
    return None


def plan_for(brief: Brief, tests: int = TESTS) -> Plan:
    plan, schedule = Plan(checked(brief), None), best_schedule(brief)
    if schedule and (foreseen := outlook(brief, schedule)).sound >= FAIR_CHANCE:
        own = tests // 4 if foreseen.shown < _SLIM_CHANCE else tests
        lives_d = [factor * brief.expected_d for factor in _OTHER_LIVES]
        others = (simulate(replace(brief, expected_d=d), schedule, tests // 4) for d in lives_d if d > brief.required_d)
        plan = Plan(brief, schedule, (simulate(brief, schedule, own), *others))
    return plan if plan.is_likely else replace(plan, longer=_longer(brief, tests // 2))

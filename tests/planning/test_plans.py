from dataclasses import replace

import numpy as np
import pytest

from agelife.planning.plan import plan_for
from agelife.planning.schedules import best_schedule, outlook
from agelife.planning.simulation import simulate
from benchmarks import plans
from benchmarks.plans import USUAL


@pytest.mark.parametrize(
    "changes",
    [
        {"ovens": 2, "specimens": 14, "within_d": 10},
        {"ovens": 4, "specimens": 1000, "hottest_c": 83, "use_c": 37},
        {"use_c": -20, "required_d": 365, "expected_d": 1500},
        {"use_c": 90, "hottest_c": 150, "unaged": 0, "limit": 60, "is_retention": False},
    ],
)
def test_a_schedule_can_be_run_within_the_limits(changes):
    brief = replace(USUAL, **changes)
    schedule = best_schedule(brief)
    assert len(schedule.ovens_c) == len(schedule.pulls_d) == brief.ovens
    assert all(oven_c % 5 == 0 and brief.use_c <= oven_c <= brief.hottest_c for oven_c in schedule.ovens_c)
    assert min(np.diff(schedule.ovens_c)) >= 10
    assert all(len(days) >= 3 and min(np.diff([0, *days])) >= 1 for days in schedule.pulls_d)
    assert schedule.length_d <= brief.within_d
    assert schedule.specimens <= brief.specimens
    assert schedule.specimens_per_pull >= 2
    assert schedule.unaged_sets >= 1


def test_the_forecast_and_the_simulation_agree_with_an_independent_lab():
    schedule = best_schedule(USUAL)
    design_d = np.array(plans.design_lives_d(USUAL, schedule, 40))
    chance = simulate(USUAL, schedule, 40)
    # The median of 40 has a standard error of 4 %, and the share one of 5 points.
    assert outlook(USUAL, schedule).design_share * USUAL.expected_d == pytest.approx(np.median(design_d), rel=0.15)
    assert chance.design_d == pytest.approx(np.median(design_d), rel=0.15)
    assert chance.shown == pytest.approx(np.mean(design_d >= USUAL.required_d), abs=0.2)


def test_a_plan_beats_even_pulls():
    assert plans.gain_over_even(USUAL, USUAL, 10) > 1


def test_a_life_just_under_the_requirement_is_seldom_shown():
    assert plans.wrongly_shown(*plans.SAFETY["at 65 °C"], tests=30) <= 0.05


def test_too_short_a_time_names_one_that_will_do():
    plan = plan_for(replace(USUAL, within_d=7), tests=24)
    assert (plan.schedule.length_d, plan.is_likely) == (7, False)
    brief = replace(USUAL, within_d=plan.longer.within_d)
    assert np.median(plans.design_lives_d(brief, best_schedule(brief), 15)) >= USUAL.required_d

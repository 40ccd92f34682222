from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import truth

import agelife
from agelife.planning.further import LEAST_SETTLING_CHANCE, OpenRequirement, further_test
from agelife.prediction.lives import lives_under, upper_bounds_days
from agelife.prediction.questions import Duty, Limit
from benchmarks.generated import Design, failure_table
from benchmarks.labs import CONTROL
from benchmarks.plans import further_outcomes, predicted, readings_test

LIMITS = {"limit": 60}


def just_short(table, at_c=40, **keys):
    """Return the prediction for a requirement that is 10 % longer than the design life."""
    return predicted(table, at_c, 1.1 * predicted(table, at_c, 1, **keys).design_days, **keys)


def further_for(public_model, series, duty, limit):
    """Return the further test for a requirement that is 10 % longer than the design life under the duty."""
    model = public_model._fitted
    (days,), _lower_days, (design_d,), _anchor_days = lives_under(model, duty, Limit(limit))
    (upper_d,) = upper_bounds_days(model, duty, Limit(limit))
    standing = OpenRequirement(duty, limit, days, design_d, upper_d, required_d=1.1 * design_d, is_reached=True)
    return further_test(model, series, standing)


def test_the_named_test_mostly_settles_the_verdict():
    outcomes = further_outcomes(readings_test(CONTROL), CONTROL, 50, 30)
    settled = [is_settled for chance, is_settled in outcomes if chance]
    assert len(settled) >= 5
    assert np.mean(settled) >= 0.6


def test_only_an_open_verdict_that_a_modest_test_would_settle_names_one():
    life = just_short(CONTROL.table(0), limits=LIMITS)
    assert (life.verdict, life.further_oven_c < 70, life.further_chance >= LEAST_SETTLING_CHANCE) == (
        "not_shown",
        True,
        True,
    )
    for required_d, verdict in ((1, "shown"), (0.9 * life.life_days, "not_shown"), (1e6, "fails")):
        other = predicted(CONTROL.table(0), 40, required_d, limits=LIMITS)
        assert (other.verdict, other.further_oven_c, other.further_days) == (verdict, None, None)


def test_a_test_that_stopped_short_of_the_limit_goes_on():
    early = replace(CONTROL, sd=1, last_d=((70.0, 40), (85.0, 10), (100.0, 3)))
    life = predicted(early.table(0), 40, CONTROL.life_d(40) / 10, limits=LIMITS)
    assert life.verdict == "not_shown"
    last_d = dict(early.last_d)[life.further_oven_c]
    assert last_d + life.further_days > 0.8 * CONTROL.life_d(life.further_oven_c)


def test_a_history_needs_the_same_test_as_a_longer_requirement():
    plain = just_short(CONTROL.table(0), limits=LIMITS)
    history = {"duty": {"temperature": "40C", "time": "500d"}}
    life = predicted(CONTROL.table(0), 40, plain.required_days - 500, limits=LIMITS, history=history)
    assert plain.further_days > 0
    assert (life.further_days, life.further_chance) == pytest.approx((plain.further_days, plain.further_chance))


@pytest.mark.parametrize("keys", [{}, {"surviving": "90%"}])
def test_failure_times_get_an_oven_in_which_units_would_fail(keys):
    life = just_short(failure_table(Design(3), "lognormal", 0, 40, 0.9)[0], **keys)
    assert life.further_oven_c <= 70
    assert life.further_days > 0.3 * Design(3).tau_d(life.further_oven_c)


def test_a_duty_gets_the_same_test_as_its_equivalent_temperature():
    (series,) = agelife.read_table(CONTROL.table(0)).series.values()
    duty = Duty(np.array([[30.0, 45.0]]), np.array([[0.5, 0.5]]))
    model = agelife.fit(series)
    varying, steady = (further_for(model, series, each, 60) for each in (duty, Duty.constant([40])))
    assert (varying.oven_c, varying.days) == (steady.oven_c, steady.days)


def test_real_time_readings_leave_less_for_an_oven_to_add():
    (series,) = agelife.read_table(CONTROL.table(0)).series.values()
    further_tests = []
    for time_d in (np.array([5.0, 10]), 365 * np.arange(1.0, 7)):
        shelf = pd.DataFrame({"temperature_c": 40, "time_d": time_d, "value": CONTROL.mean(40, time_d)})
        model = agelife.fit(series, natural=agelife.read_table(shelf, direction="falling"))
        further_tests.append(further_for(model, series, Duty.constant([40]), 60))
    after_ten_days, after_six_years = further_tests
    assert after_ten_days.oven_c < 70
    assert after_six_years is None


def test_a_step_test_can_only_go_on_in_its_last_oven():
    table = truth.step_frame()
    table["value"] += 0.002 * np.random.default_rng(0).standard_normal(len(table))
    life = predicted(table, 100, 0.5, limits={"limit": 0.6 * table["value"].min()})
    assert (life.verdict, life.further_oven_c) == ("not_shown", 115)

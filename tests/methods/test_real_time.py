from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import truth

import agelife
from agelife.methods import stages
from agelife.methods.real_time import update_with_real_time
from agelife.methods.settings import Settings
from agelife.prediction.lives import life_at
from agelife.prediction.questions import Duty
from agelife.prediction.real_time import RealTime
from benchmarks.backtest import natural_pairs, scored_after
from benchmarks.labs import LABS

LAB = LABS["crossover_at_70"]  # four times too long from the ovens alone
YEARS_D = 365 * np.arange(1.0, 7)


def ovens():
    return agelife.read_table(LAB.table(0))


def shelf(time_d=YEARS_D, at_c=25):
    return agelife.read_table(
        pd.DataFrame({"temperature_c": at_c, "time_d": time_d, "value": LAB.mean(at_c, time_d)}), direction="falling"
    )


def test_real_time_readings_correct_the_life_and_lengthen_the_design_life():
    before, model = agelife.fit(ovens()), agelife.fit(ovens(), natural=shelf())
    life = model.life(25, limit=60)
    assert model.method == "auto_updated"
    assert before.life(25, limit=60).days > 3 * LAB.life_d(25)
    assert life.days == pytest.approx(LAB.life_d(25), rel=0.15)
    assert 0.6 * LAB.life_d(25) < life.design_days <= min(life.lower_days, LAB.life_d(25))
    assert not life.findings
    assert model.life(85, limit=60).days == pytest.approx(before.life(85, limit=60).days, rel=0.05)


def test_readings_that_show_nothing_yet_change_little():
    before, after = (agelife.fit(ovens(), natural=n).life(25, limit=60) for n in (None, shelf(np.array([5.0, 10]))))
    assert (after.days, after.design_days) == pytest.approx((before.days, before.design_days), rel=0.15)
    assert "far_extrapolation" in {finding.code for finding in after.findings}


def test_precise_readings_that_have_hardly_aged_do_not_lengthen_the_design_life():
    exact = agelife.read_table(replace(LAB, sd=0.05).table(0))
    before, after = (agelife.fit(exact, natural=n).life(25, limit=60) for n in (None, shelf(np.arange(10.0, 100, 10))))
    assert after.design_days < 1.1 * before.design_days


def test_readings_under_a_duty_and_in_steps_count_at_their_own_rate():
    model = stages.fit(ovens()["all"], Settings())
    rate = {c: 1 / LAB.life_d(c) for c in (15, 25, 40)}
    as_at_25 = (0.7 * rate[15] + 0.3 * rate[40]) / rate[25]
    series = shelf(YEARS_D * as_at_25)["all"]
    under_duty = RealTime(replace(series, time_d=YEARS_D), Duty(np.array([[15.0, 40]]), np.array([[0.7, 0.3]])))
    life = life_at(update_with_real_time(model, under_duty), 30, limit=60)
    assert life.days == pytest.approx(LAB.life_d(30), rel=0.2)
    rows = [(1, 15, t, t * rate[15]) for t in (700, 1400)] + [
        (2, 40, t, 1400 * rate[15] + t * rate[40]) for t in (300, 600)
    ]
    table = pd.DataFrame(rows, columns=["step", "temperature_c", "time_d", "value"])
    steps = agelife.read_table(table.assign(value=LAB.mean(25, table.value / rate[25])), direction="falling")
    assert agelife.fit(ovens(), natural=steps).life(30, limit=60).days == pytest.approx(LAB.life_d(30), rel=0.2)


def test_the_epdm_design_life_with_its_natural_aging():
    natural = truth.paper("epdm8106_seal_natural")
    life = agelife.fit(truth.paper("epdm8106_seal"), natural=natural).life(25, limit=60)
    assert 3000 < life.design_days < 6225


def test_the_first_shelf_years_predict_the_last():
    """In-sample: the constants of the update were chosen with these series in view."""
    score = scored_after(natural_pairs("schoch_vulcanizates"), years=4)
    assert score["within_2x"] >= 24
    assert score["design_safe"] >= 27
    assert score["design_median"] >= 0.55


def test_only_auto_takes_real_time_readings():
    with pytest.raises(agelife.InputError, match="the method auto"):
        agelife.fit(ovens(), "global", natural=shelf())

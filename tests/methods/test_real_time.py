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
from benchmarks import shelf as shelves
from benchmarks.backtest import natural_pairs, scored_after
from benchmarks.labs import LABS

LAB = LABS["crossover_at_70"]  # four times too long from the ovens alone
YEARS_D = 365 * np.arange(1.0, 7)


def ovens():
    return agelife.read_table(LAB.table(0))


def shelf(time_d=YEARS_D, at_c=25):
    return agelife.read_table(
        pd.DataFrame({"temperature_c": at_c, "time_d": time_d, "value": LAB.mean(at_c, time_d)}), unaged=100
    )


def test_real_time_readings_correct_the_life_and_lengthen_the_design_life():
    before, model = agelife.fit(ovens()), agelife.fit(ovens(), natural=shelf())
    life = model.life(25, limit=60)
    assert model.method == "auto_updated"
    assert before.life(25, limit=60).days > 3 * LAB.life_d(25)
    assert life.days == pytest.approx(LAB.life_d(25), rel=0.15)
    assert 0.6 * LAB.life_d(25) < life.design_days <= min(life.lower_days, LAB.life_d(25))
    assert (life.design_anchor_c, life.design_anchor_days) == pytest.approx((25, life.lower_days))
    assert not model.findings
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
    steps = agelife.read_table(table.assign(value=LAB.mean(25, table.value / rate[25])), unaged=100)
    assert agelife.fit(ovens(), natural=steps).life(30, limit=60).days == pytest.approx(LAB.life_d(30), rel=0.2)


def test_the_epdm_design_life_with_its_natural_aging():
    natural = truth.paper("epdm8106_seal_natural")
    life = agelife.fit(truth.paper("epdm8106_seal"), natural=natural).life(25, limit=60)
    assert 3000 < life.design_days < 6225


@pytest.mark.parametrize(("years", "within_2x", "design_median"), [(2, 21, 0.35), (4, 24, 0.55)])
def test_the_first_shelf_years_predict_the_last(years, within_2x, design_median):
    """In-sample: the constants of the update were chosen with these series in view."""
    score = scored_after(natural_pairs("schoch_vulcanizates"), years)
    assert score["within_2x"] >= within_2x
    assert score["design_safe"] >= 27
    assert score["design_median"] >= design_median


@pytest.mark.parametrize("name", ["2 years, other batch", "2 years, other batch, 5 unaged", "2 years, same batch"])
def test_an_error_of_level_does_not_make_the_design_life_unsafe(name):
    trials = [shelves.trial("crossover_at_70", shelves.SHELVES[name], seed) for seed in range(12)]
    assert shelves.figures(trials)["safe %"] >= 90


def test_readings_with_their_own_unaged_value_give_the_same_life_at_any_level():
    table = LAB.shelf_table(0, years=(1, 2, 4), unaged_specimens=5)
    usual, stronger = (
        agelife.fit(ovens(), natural=agelife.read_table(table.assign(value=table.value * factor))).life(25, limit=60)
        for factor in (1, 1.3)
    )
    assert (stronger.days, stronger.design_days) == pytest.approx((usual.days, usual.design_days))


@pytest.mark.parametrize(
    ("unaged_specimens", "stated", "same_batch", "is_asked"),
    [
        (0, None, False, True),
        (0, 450, False, True),  # only the ovens' value, which --unaged passes on
        (0, None, True, False),
        (0, 470, False, False),
        (5, None, False, False),
    ],
)
def test_a_finding_asks_for_an_unaged_value_or_the_users_word(unaged_specimens, stated, same_batch, is_asked):
    oven_table = LAB.table(0).query("time_d > 0").eval("value = 4.5 * value")
    table = LAB.shelf_table(0, years=(1, 2, 4), unaged_specimens=unaged_specimens).eval("value = 4.5 * value")
    natural = agelife.read_table(table, unaged=stated)
    model = agelife.fit(agelife.read_table(oven_table, unaged=450), natural=natural, same_batch=same_batch)
    assert ("natural_no_unaged" in truth.codes(model)) == is_asked
    assert (model.statistics["real_time_level_sd"] > 0.1) == is_asked


def test_a_set_that_starts_at_about_zero_is_not_scaled_by_its_unaged_readings():
    lab = LABS["set_remeasured"]
    table = pd.DataFrame({"temperature_c": 25, "time_d": [0, *YEARS_D], "value": [0.3, *lab.mean(25, YEARS_D)]})
    data = agelife.read_table(lab.table(0), unaged=0.5)
    model = agelife.fit(data, natural=agelife.read_table(table), same_batch=True)
    assert model.life(25, limit=50).days == pytest.approx(lab.life_d(25), rel=0.15)
    assert "natural_no_unaged" not in truth.codes(model)


def test_a_set_of_another_batch_does_not_make_the_design_life_unsafe():
    lab = LABS["set_remeasured"]
    for seed in range(10):
        natural = agelife.read_table(lab.shelf_table(seed, (1, 2, 3, 4), batch=0.85), unaged=0)
        model = agelife.fit(agelife.read_table(lab.table(seed), unaged=0), natural=natural)
        assert model.life(25, limit=50).design_days < lab.life_d(25)
        assert "natural_no_unaged" in truth.codes(model)


def test_a_stated_energy_does_not_change_the_weight_of_the_readings():
    lab = LABS["control"]
    data = agelife.read_table(lab.table(0))
    natural = agelife.read_table(lab.shelf_table(0, (0.5, 1, 1.5, 2), unaged_specimens=5), direction="falling")
    models = [agelife.fit(data, natural=natural, design_ea_kj_mol=ea_kj_mol) for ea_kj_mol in (40, 60, 75, 90)]
    lives = [model.life(25, limit=lab.limit) for model in models]
    assert len({(life.days, life.lower_days) for life in lives}) == 1
    assert [life.design_days for life in lives] == sorted(life.design_days for life in lives)


def test_only_auto_takes_real_time_readings():
    with pytest.raises(agelife.InputError, match="the method auto"):
        agelife.fit(ovens(), "global", natural=shelf())

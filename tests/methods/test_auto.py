import numpy as np
import pytest
import truth
from truth import STRETCHED_TO_70_D, arrhenius

import agelife
from agelife.checks.outliers import Outlier
from agelife.methods.auto import _outlier_finding
from benchmarks.backtest import natural_pairs, scored

LIFE_AT_25_D = STRETCHED_TO_70_D / arrhenius(90)(25)


def weighted_down_messages(model):
    return " ".join(finding.message for finding in model.findings if finding.code == "weighted_down")


def test_against_twelve_years_on_the_shelf():
    """In-sample: the tuned constants were chosen on these series."""
    score = scored(natural_pairs("schoch_vulcanizates"), "auto")
    assert score["series"] == 28
    assert score["within_2x"] >= 18
    assert score["median_factor"] <= 1.7
    assert score["worst_ratio"] <= 6
    assert score["design_safe"] == 28
    assert score["design_median"] >= 0.19


def test_the_epdm_design_life_is_below_what_was_observed():
    assert agelife.fit(truth.paper("epdm8106_seal")).life(25, limit=60).design_days < 6225


@pytest.mark.parametrize("specimens", [1, 3])
def test_an_outlier_is_left_out_and_named(specimens):
    table = truth.frame(noise=0.004, specimens=specimens)
    table.loc[4, "value"] -= 0.25
    model = agelife.fit(agelife.read_table(table, unaged=1))
    assert f"reading at 70 °C and {table.time_d[4]:.4g} d" in weighted_down_messages(model)
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=0.06)


@pytest.mark.parametrize(
    ("time_d", "readings", "weight", "opening", "ending"),
    [
        (7.0, 1, 1.0, "The reading at 70 °C and 7 d lies far", "This outlier is left out of the fit."),
        (7.0, 3, 0.8, "The mean of the readings at 70 °C and 7 d lies far", "keeps 20 % of its weight in the fit."),
        (0.0, 1, 0.5, "An unaged reading lies far", "keeps 50 % of its weight in the fit."),
        (0.0, 3, 1.0, "The mean of the unaged readings lies far", "This outlier is left out of the fit."),
    ],
)
def test_the_finding_names_the_outlier_and_the_weight_that_it_keeps(time_d, readings, weight, opening, ending):
    outlier = Outlier(70.0, time_d, 0.5, 0.9, 1e-4, weight, np.arange(10) < readings)
    message = _outlier_finding(outlier).message
    assert message.startswith(opening)
    assert message.endswith(ending)


def test_a_slipped_decimal_point_does_not_hide_the_trend():
    table = truth.frame(noise=0.004)
    table.loc[12, "value"] *= 10
    model = agelife.fit(agelife.read_table(table, unaged=1))
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=0.06)


@pytest.mark.parametrize("index", [3, 20, 47, 63])
def test_a_slipped_decimal_point_among_pairs_of_a_rising_set(index):
    table = truth.frame(lambda age: 100 - 100 * truth.stretched(age), noise=1, specimens=2)
    table.loc[index, "value"] *= 10
    model = agelife.fit(agelife.read_table(table, unaged=0))
    assert f"{table.time_d[index]:.4g} d" in weighted_down_messages(model)
    assert model.life(25, limit=30).days == pytest.approx(LIFE_AT_25_D, rel=0.15)


def test_a_hot_oven_of_another_shape_is_left_out():
    table = truth.frame(noise=0.004)
    hot = table.temperature_c == 115
    table.loc[hot, "value"] = np.exp(-((table.time_d[hot] * 10 / 100) ** 0.3))
    model = agelife.fit(agelife.read_table(table, unaged=1))
    assert "115 °C oven" in weighted_down_messages(model)
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=0.1)


def test_only_the_coolest_stretch_of_a_bent_line_is_extrapolated():
    data = truth.data(shift=lambda c: max(arrhenius(60, 85)(c), arrhenius(120, 85)(c)), noise=0.004)
    model = agelife.fit(data)
    assert "up to 85 °C" in weighted_down_messages(model)
    assert model.ea_kj_mol == pytest.approx(60, abs=3)
    assert model.parameters["ea_step0"] == pytest.approx(60, abs=4)
    assert agelife.fit(truth.data()).parameters["ea_step0"] == pytest.approx(0, abs=1e-6)
    assert agelife.fit(data, "global").ea_kj_mol > 95

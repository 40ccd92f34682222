"""Each finding is raised where its cause is present, and a clean test raises none."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
import truth
from truth import codes

import agelife
from benchmarks.labs import CONTROL, LABS


def messages(model, code):
    """Return the messages of the model's findings with this code, joined into one text."""
    return " ".join(finding.message for finding in model.findings if finding.code == code)


def test_a_coolest_oven_that_moves_the_other_way_gets_no_life():
    table = truth.frame(noise=0.01)
    table.loc[table.temperature_c == 70, "value"] = 1 + (1 - table.value) / 2
    model = agelife.fit(agelife.read_table(table, unaged=1))
    life = model.life(25, retention=0.7)
    assert "no_trend" in codes(model)
    assert not math.isfinite(life.days)
    assert (life.lower_days, life.design_days) == (None, None)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_flat_series_gets_no_life(noise):
    model = agelife.fit(truth.data(lambda age: 1.0, noise=noise))
    assert "no_trend" in codes(model)
    assert model.life(25, retention=0.7).days == math.inf


def test_a_noisy_test_whose_cool_ovens_are_idle_gets_a_life_with_wide_bounds():
    lab = LABS["noisy_with_idle_ovens"]
    models = [agelife.fit(agelife.read_table(lab.table(seed))) for seed in range(15)]
    lives = [model.life(60, limit=lab.limit) for model in models]
    assert not any("no_trend" in codes(model) for model in models)
    assert all(life.design_days < lab.life_d(60) for life in lives)
    assert np.median([life.days / life.lower_days for life in lives]) > 2


def test_in_a_noisy_test_the_anchor_is_not_an_oven_that_is_called_idle():
    lab = LABS["noisy_with_idle_ovens"]
    models = [agelife.fit(agelife.read_table(lab.table(seed)))._fitted for seed in range(15)]
    assert sum(model.scope.aged_c > model.scope.coolest_c for model in models) > 10
    # An oven with a part of its weight moves the anchor a part of the 10 K to it.
    assert all(model.design.anchor_c > model.scope.aged_c - 10 for model in models)


def test_a_retention_of_a_start_that_the_data_do_not_determine_is_critical():
    def critical_codes(table, **end_of_life):
        life = agelife.fit(agelife.read_table(table)).life(25, **end_of_life)
        return {finding.code for finding in life.findings if finding.severity == "critical"}

    # A straight line against log time could have come down from any height.
    without_start = truth.frame(lambda age: 1 - 0.08 * np.log(age), noise=0.01)
    assert critical_codes(without_start, retention=0.8) >= {"unidentified"}
    assert not critical_codes(without_start, limit=0.7)
    assert not critical_codes(truth.frame(noise=0.01), retention=0.7)


@pytest.mark.parametrize(
    "more_rows", [[(23, 14, 100), (23, 14, 99), (23, 28, 101), (23, 28, 100)], [(70, 168.05, 32)]], ids=["idle", "late"]
)
def test_idle_controls_or_a_slightly_later_time_are_no_second_pull(more_rows):
    table = replace(CONTROL, times=(1.0,), specimens=5).table(0)
    more = pd.DataFrame(more_rows, columns=["temperature_c", "time_d", "value"])
    assert "one_pull" in codes(agelife.fit(agelife.read_table(pd.concat([table, more]))))


def test_as_a_trend_fades_a_warning_comes_before_the_life_goes():
    outcomes = []
    for loss in np.geomspace(0.2, 0.005, 30):
        model = agelife.fit(truth.data(lambda age, loss=loss: 1 - loss * np.sqrt(age / 150), noise=0.03, seed=3))
        outcomes.append((codes(model) & {"weak_trend", "no_trend"}, math.isfinite(model.life(70, limit=0.99).days)))
    in_order = [outcome for outcome, _repeats in groupby(outcomes)]
    assert in_order == [(set(), True), ({"weak_trend"}, True), ({"no_trend"}, False)]


@pytest.mark.parametrize("method", ["auto", "global"])
def test_one_pull_in_each_oven_is_critical_unless_the_curve_is_stated(method):
    lab = replace(CONTROL, times=(1.0,), specimens=5)
    data = agelife.read_table(lab.table(0))
    (finding,) = (finding for finding in agelife.fit(data, method).findings if finding.code == "one_pull")
    assert finding.severity == "critical"
    assert "more aging times" in finding.advice
    assert "one_pull" not in codes(agelife.fit(data, method, curve="exponential"))
    assert "one_pull" not in codes(agelife.fit(agelife.read_table(replace(lab, times=(0.4, 1.0)).table(0)), method))


def test_the_hottest_butyl_oven_flattens():
    assert "121 °C oven levels off" in messages(agelife.fit(truth.schoch()["IIR/optimum/elongation"]), "shape_differs")


def test_the_last_cool_nitrile_reading_is_an_outlier():
    assert "70 °C and 28 d" in messages(agelife.fit(truth.schoch()["NBR/optimum/elongation"], "ptt"), "outlier")


def test_natural_rubber_bends():
    assert "too long" in messages(agelife.fit(truth.schoch()["NR/optimum/strength"], "global"), "curvature")


def test_the_silicone_readings_stay_far_from_the_limit():
    model = agelife.fit(truth.paper("silicone_cable"), "single_point", ea_kj_mol=205)
    model.life(60, retention=0.5)
    assert codes(model) == {"limit_not_reached", "few_temperatures", "implausible_ea", "far_extrapolation"}


@pytest.mark.parametrize(("method", "more"), [("global", {}), ("step_stress", {"n": 0.2377, "alpha": 0.588})])
def test_the_polyurethane_exponent_is_unidentified(method, more):
    model = agelife.fit(truth.paper("pu_step_stress"), method, rate_law="modified_arrhenius", **more)
    assert "exponent n" in messages(model, "unidentified")


@pytest.mark.parametrize("limit", [0.3, 1.2], ids=["beyond the plateau", "on the other side"])
def test_a_limit_that_the_curve_never_reaches_is_infinite_with_a_finding(limit):
    model = agelife.fit(truth.data(lambda age: 0.5 + 0.5 * np.exp(-age / 15), noise=0.003))
    assert model.life(65, limit=limit).days == math.inf
    assert codes(model) == {"limit_not_reached"}


def test_a_named_curve_without_the_plateau_that_the_data_show_gets_a_finding():
    data = truth.data(lambda age: 0.5 + 0.5 * np.exp(-age / 15), noise=0.003)
    assert "plateau_ignored" in codes(agelife.fit(data, "global", curve="exponential"))
    assert not codes(agelife.fit(data, "global", curve="exponential", plateau="auto"))


def test_an_oven_that_does_not_reach_the_limit_is_named():
    table = truth.frame()
    model = agelife.fit(
        agelife.read_table(table[(table.temperature_c > 70) | (table.value > 0.6)], unaged=1), "endpoint"
    )
    model.life(65, limit=0.5)
    assert "70 °C" in messages(model, "limit_not_reached")
    assert "30 K below the coolest" in model.life(55, limit=0.5).findings[0].message


def test_a_fit_with_as_many_parameters_as_readings_is_unidentified():
    model = agelife.fit(agelife.read_table(truth.frame(ovens_c=(70, 100), ages_d=(10, 60)).head(3), unaged=1))
    assert "nothing checks it" in messages(model, "unidentified")


def test_a_clean_test_and_a_short_extrapolation_raise_no_finding():
    model = agelife.fit(truth.data(noise=0.01))
    model.life(55, retention=0.7)
    assert not model.findings

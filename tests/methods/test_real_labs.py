"""Errors that readings share, ovens that have not aged, and the absence of jumps. benchmarks.real_labs is the long
form.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import truth
from scipy import stats
from truth import codes

import agelife
from benchmarks.labs import CONTROL, LABS, Lab, arrhenius, falling, induction
from benchmarks.real_labs import figures, growth_with_controls, largest_steps, life_of, trial


def fitted(lab, seed=0, table=None, method="auto", **settings):
    return agelife.fit(
        agelife.read_table(lab.table(seed) if table is None else table, unaged=lab.unaged), method, **settings
    )


def test_the_bound_holds_for_followed_specimens_and_ovens_that_are_off():
    """Of 60 trials at 92 %, fewer than 50 are covered with a chance of under 1 %."""
    trials = [
        trial(name, seed) for name in ("set_remeasured", "relax_ar1_one_specimen", "oven_2K") for seed in range(20)
    ]
    assert figures(trials)["covers %"] >= 100 * 50 / 60


def test_the_design_life_holds_where_the_line_bends_below_the_ovens():
    names = ("crossover_at_70", "ordinary_lab", "crossover_50_plus_lab_controls")
    assert figures([trial(name, seed) for name in names for seed in range(12)])["safe %"] >= 85


@pytest.mark.parametrize("method", ["auto", "global", "ptt", "hgt3087"])
def test_the_ovens_error_enters_the_bound_as_its_closed_form(method):
    """Without noise the bound is that of a line through three rates, each off by Ea/(R·T²) times the error."""
    ovens_k = np.array([70, 85, 100]) + 273.15
    life = agelife.fit(truth.data(ovens_c=(70, 85, 100)), method, oven_sd_k=1.5).life(25, limit=0.7)
    errors = 1.5 * 90 / truth.R_KJ / ovens_k**2
    weight = errors**-1 if method == "auto" else np.ones(3)
    lever = np.array([1, 1 / 298.15]) @ np.linalg.pinv(np.vander(1 / ovens_k, 2, True) * weight[:, None]) * weight
    expected = stats.norm.ppf(0.95) * np.linalg.norm(lever * errors)
    # auto adds a little for the chance of a bend.
    assert np.log(life.days / life.lower_days) == pytest.approx(expected, rel=0.1 if method == "auto" else 0.03)


def test_a_named_method_assumes_exact_ovens_and_keeps_its_life_when_told_otherwise():
    plain, with_oven_error = (
        fitted(CONTROL, method="global", **more).life(25, limit=60) for more in ({}, {"oven_sd_k": 1})
    )
    assert plain == fitted(CONTROL, method="global", oven_sd_k=0).life(25, limit=60)
    assert with_oven_error.days == plain.days
    assert with_oven_error.lower_days < 0.85 * plain.lower_days


@pytest.mark.parametrize("method", ["auto", "global"])
def test_the_scatter_of_followed_specimens_is_found_and_widens_the_bound(method):
    lab = replace(LABS["set_remeasured"], specimens=30, rate_sd=0.2)
    table = lab.table(0)
    followed, mixed = (
        fitted(lab, table=t, method=method, oven_sd_k=0) for t in (table, table.drop(columns="specimen"))
    )
    assert followed.statistics["specimen_rate_sd"] == pytest.approx(0.2, rel=0.25)
    wide, narrow = (np.log(life.days / life.lower_days) for life in (m.life(25, limit=50) for m in (followed, mixed)))
    assert wide > 1.5 * narrow


def test_specimens_that_are_only_numbered_alike_are_no_paths():
    table = CONTROL.table(3)
    numbered = table.assign(specimen=table.groupby(["temperature_c", "time_d"]).cumcount() + 1)
    plain, with_numbers = (fitted(CONTROL, table=t, method="global").life(25, limit=60) for t in (table, numbered))
    assert with_numbers.lower_days == pytest.approx(plain.lower_days)


@pytest.mark.parametrize("method", ["auto", "global"])
def test_a_loggers_record_is_one_path_however_dense(method):
    lab = LABS["logger"]
    model = fitted(lab, table=lab.table(0).drop(columns="specimen"), method=method, oven_sd_k=0)
    life = model.life(25, limit=50)
    assert "scatter_assumed" in codes(model)
    assert life.lower_days < 0.65 * life.days  # 10 % in each oven's rate alone gives 0.62


@pytest.mark.parametrize("oven_c", [70, 85])
def test_no_small_change_of_one_ovens_rate_makes_a_jump(oven_c):
    assert max(largest_steps(replace(CONTROL, sd=1), 0, oven_c, steps=18)) < 1.3


def test_specimens_kept_in_the_lab_do_not_lengthen_the_design_life():
    assert max(growth_with_controls("crossover_below_50", seed) for seed in range(6)) < 1.1


def test_one_idle_control_changes_almost_nothing():
    table = CONTROL.table(0)
    control = pd.DataFrame({"temperature_c": [23], "time_d": [168], "value": [99.5]})
    model = fitted(CONTROL, table=pd.concat([table, control]))
    before, after = life_of(CONTROL, table), model.life(25, limit=60)
    assert (after.days, after.lower_days, after.design_days) == pytest.approx(
        (before.days, before.lower_days, before.design_days), rel=0.1
    )
    assert {"oven_idle", "far_extrapolation"} <= codes(model)
    assert "45 K below" in after.findings[0].message


def test_a_strong_bend_is_followed_and_one_that_lengthens_the_life_hardly_at_all():
    def lives(speed):
        lab = Lab(falling(lambda c: arrhenius(c) * (speed if c == 70 else 1)), sd=1, last_d=((70.0, 168 / speed),))
        return [fitted(lab, method=method).life(25, limit=60).days for method in ("auto", "global")]

    auto, line = lives(4.0)  # the coolest oven ages as fast as the next
    assert auto < line / 3
    auto, line = lives(0.3)
    assert auto < 3 * line


def test_the_design_life_counts_no_age_beyond_the_oldest_specimens():
    lab = Lab(lambda c, t: 100 * np.exp(-((arrhenius(c) * t / 3500) ** 0.5) - (arrhenius(c) * t / 900) ** 3), 50, sd=2)
    lives = [fitted(lab, seed).life(60, limit=50) for seed in range(5)]
    assert all(life.design_days < lab.life_d(60) < life.days for life in lives)
    assert all(life.findings[0].severity == "critical" for life in lives)


@pytest.mark.parametrize("name", ["hardness_cool_idle", "rising_from_zero_accelerating"])
def test_idle_ovens_and_growing_scatter_raise_no_false_alarm(name):
    shares = figures([trial(name, seed) for seed in range(15)])
    assert shares["no_trend %"] == 0
    assert shares["outlier %"] < 15


def test_a_curve_of_the_wrong_form_is_named():
    lab = Lab(
        lambda c, t: (100 + 30 * (1 - np.exp(-arrhenius(c) * t / 20))) * np.exp(-arrhenius(c) * t / 600), 70, sd=1
    )
    assert "lack_of_fit" in codes(fitted(lab))
    assert "lack_of_fit" in codes(fitted(Lab(induction, sd=1), method="global", curve="exponential"))


def test_a_start_far_from_the_stated_value_is_named_only_where_it_matters():
    model = fitted(LABS["two_term_early_limit"])
    assert "start_far" in {finding.code for finding in model.life(25, retention=0.75).findings}
    assert "start_far" not in {finding.code for finding in model.life(25, retention=0.1).findings}


def test_endpoint_reports_the_activation_energy_of_the_line_that_gave_its_life():
    model = agelife.fit(truth.data(noise=0.01), "endpoint")
    for retention in (0.8, 0.45):
        cool, warm = (model.life(c, retention=retention) for c in (25, 45))
        slope = np.log(cool.days / warm.days) / (1 / 298.15 - 1 / 318.15) * truth.R_KJ
        assert (model.ea_kj_mol, warm.ea_kj_mol) == pytest.approx((slope, slope))


def test_endpoint_answers_for_a_limit_even_if_the_ovens_do_not_cross_its_first_trial_level():
    """The cubic of the 70 °C oven does not cross 1.006, the middle of the values that both ovens cover."""
    series = truth.schoch()["SBR/optimum/strength"]
    series = series.select(series.temperature_c != 100)
    asked, fixed = (agelife.fit(series, "endpoint", **more).life(25, limit=0.98) for more in ({}, {"level": 0.98}))
    assert 0 < asked.days == fixed.days < np.inf

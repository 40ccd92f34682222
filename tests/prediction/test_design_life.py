"""The design life is a formula of three numbers, which the user can see and overrule."""

from dataclasses import replace

import numpy as np
import pytest
import truth
from truth import STRETCHED_TO_70_D, arrhenius

import agelife
from benchmarks.generated import Design, failure_table
from benchmarks.labs import CONTROL, LABS
from benchmarks.real_labs import design_lives_by_energy_d, figures, trial


def by_hand_d(life):
    """The design life from the three numbers of its formula."""
    return life.design_anchor_days / arrhenius(life.design_ea_kj_mol, life.design_anchor_c)(life.temperature_c)


def fitted(lab, seed=0, **settings):
    return agelife.fit(agelife.read_table(lab.table(seed), unaged=lab.unaged), **settings)


@pytest.mark.parametrize(("ea_kj_mol", "design_kj_mol"), [(60, 42), (100, 70), (160, 73)])
def test_without_any_error_only_the_lower_energy_is_left(ea_kj_mol, design_kj_mol):
    life = agelife.fit(truth.data(shift=arrhenius(ea_kj_mol)), oven_sd_k=0).life(25, limit=0.7)
    numbers = (life.design_anchor_c, life.design_anchor_days, life.design_ea_kj_mol)
    assert numbers == pytest.approx((70, STRETCHED_TO_70_D, design_kj_mol), rel=1e-3)
    assert life.design_days == pytest.approx(STRETCHED_TO_70_D / arrhenius(design_kj_mol)(25), rel=1e-3)


@pytest.mark.parametrize("surviving", [None, 0.99])
def test_the_anchor_is_the_lower_bound_in_the_coolest_oven_or_at_a_hotter_use(surviving):
    model = fitted(CONTROL)
    cold, coolest, inside = (model.life(use_c, limit=60, surviving=surviving) for use_c in (25, 70, 80))
    assert (cold.design_anchor_c, cold.design_anchor_days) == pytest.approx((70, coolest.lower_days))
    assert (inside.design_anchor_c, inside.design_days) == pytest.approx((80, inside.lower_days))


def models():
    yield fitted(CONTROL), 60
    yield fitted(CONTROL), 20  # beyond the oldest specimens
    yield fitted(CONTROL, design_ea_kj_mol=150), 60  # the lower bound is the shorter
    yield fitted(LABS["hardness_cool_idle"]), 78
    yield fitted(LABS["break_90_to_30_idle_40C"]), 60
    yield fitted(LABS["noisy_with_idle_ovens"]), 70
    yield agelife.fit(agelife.read_table(failure_table(Design(), "weibull", 0, 25, 0.9)[0])), None
    for years in ((0.5, 1, 1.5), (2, 4, 8)):
        shelf = agelife.read_table(CONTROL.shelf_table(0, years, unaged_specimens=5), direction="falling")
        yield fitted(CONTROL, natural=shelf), 60


def test_the_three_numbers_give_every_design_life_and_it_never_exceeds_the_lower_bound():
    lives = [
        model.life(use_c, limit=limit, surviving=surviving)
        for model, limit in models()
        for use_c in (-10, 25, 50, 70, 90, 110)
        for surviving in (None, 0.9)
    ]
    assert sum(life.design_days > 0 for life in lives) > 100
    for life in lives:
        assert life.design_days == pytest.approx(by_hand_d(life), rel=1e-4)
        assert life.design_days <= life.lower_days


def test_a_higher_activation_energy_never_shortens_the_design_life():
    assert (np.diff(design_lives_by_energy_d((60, 95, 105, 130, 160, 180))) > 0).all()


def test_the_design_life_holds_where_the_line_breaks_below_the_ovens():
    """Of 45 trials at 97 %, fewer than 41 are safe with a chance of 1 %."""
    names = ("break_95_to_60", "break_125_to_75", "crossover_at_70_low40")
    assert figures([trial(name, seed) for name in names for seed in range(15)])["safe %"] >= 90


def test_an_idle_oven_that_ages_too_fast_lowers_the_energy():
    lab = LABS["break_90_to_30_idle_40C"]
    life = fitted(lab).life(25, limit=60)
    assert life.design_ea_kj_mol == pytest.approx(0.8 * 30, abs=4)
    assert fitted(replace(lab, ovens_c=lab.ovens_c[1:])).life(25, limit=60).design_days > 3 * life.design_days


def test_a_stated_energy_replaces_that_of_the_rule_and_changes_no_other_life():
    usual, stated = (fitted(CONTROL, **more).life(25, limit=60) for more in ({}, {"design_ea_kj_mol": 50}))
    assert stated.design_ea_kj_mol == 50
    assert stated.design_days == pytest.approx(usual.design_anchor_days / arrhenius(50)(25))
    assert (stated.days, stated.lower_days) == (usual.days, usual.lower_days)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"design_ea_kj_mol": 0.7}, "from 10 to 300"),
        ({"design_ea_kj_mol": 60_000}, "from 10 to 300"),
        ({"design_ea_source": "a handbook"}, "goes with design_ea_kj_mol"),
        ({"design_ea_kj_mol": 60, "method": "global"}, "global takes no design_ea_kj_mol"),
    ],
)
def test_an_energy_that_cannot_be_used_is_refused(settings, cause):
    with pytest.raises(agelife.InputError, match=cause):
        fitted(CONTROL, **settings)


def test_a_method_without_a_design_life_has_no_formula():
    life = fitted(CONTROL, method="global").life(25, limit=60)
    assert (life.design_anchor_c, life.design_anchor_days, life.design_ea_kj_mol) == (None, None, None)


def test_a_curve_that_levels_off_short_of_the_limit_has_the_design_life_of_its_oldest_specimens():
    model = agelife.fit(truth.data(lambda age: 0.5 + 0.5 * np.exp(-age / 10), noise=0.01), oven_sd_k=0)
    life = model.life(70, limit=0.3)
    assert life.days == np.inf
    assert life.design_days == pytest.approx(120 * 1.07**3, rel=0.15)


def test_the_design_life_adds_the_ovens_error_to_the_uncertainty_below_the_ovens():
    exact, loose = (agelife.fit(truth.data(), oven_sd_k=sd_k).life(25, limit=0.7) for sd_k in (0, 2))
    assert loose.design_days < 0.8 * min(exact.design_days, loose.lower_days)

"""Confidence bounds agree with a plain computation, and cover the truth as often as they claim."""

import numpy as np
import pytest
import truth
from scipy import optimize, stats

import agelife
from agelife.fitting.bounds import RESAMPLES
from benchmarks.coverage import summarise, trial
from benchmarks.generated import Design


def test_the_profile_bound_is_where_a_plain_profile_crosses_t_squared():
    table = truth.frame(noise=0.04, ovens_c=(70, 85, 100), ages_d=(5, 15, 40, 90))
    life = agelife.fit(agelife.read_table(table, unaged=1), "global").life(25, limit=0.7)

    def least_rss(log_life):
        """Return SciPy's least sum of squares with the life held at this value."""

        def residuals(parameters):
            ea_kj_mol, shape = parameters
            share_of_life = table.time_d * truth.arrhenius(ea_kj_mol, 25)(table.temperature_c) / np.exp(log_life)
            return table.value - 0.7 ** (share_of_life**shape)

        return 2 * optimize.least_squares(residuals, [90, 0.6], xtol=1e-12, ftol=1e-12).cost

    best = least_rss(np.log(life.days))
    dof = len(table) - 3
    excess = least_rss(np.log(life.lower_days)) - best
    assert np.sqrt(excess / (best / dof)) == pytest.approx(stats.t.ppf(0.95, dof), rel=2e-3)


def test_the_bootstrap_is_seeded_and_spreads_as_the_profile_does():
    model = agelife.fit(truth.data(noise=0.01), "global")
    draws = model._fitted.uncertainty.draws()
    assert len(draws) == RESAMPLES
    assert np.array_equal(draws, model._fitted.uncertainty.draws())
    profile = model._fitted.interval(lambda vectors, questions: vectors[..., -1], 1)[:, 0]
    assert np.ptp(np.quantile(draws[:, -1], [0.025, 0.975])) == pytest.approx(np.ptp(profile), rel=0.08)


def test_specimens_that_share_an_error_do_not_tighten_the_bound():
    table = Design(specimens=10, noise=0.002, batch_noise=0.02).table(0)
    means = table.groupby(["temperature_c", "time_d"], as_index=False).mean()
    many, one = (agelife.fit(agelife.read_table(t), "global").life(25, limit=0.7) for t in (table, means))
    naive = agelife.fit(agelife.read_table(table), "global", batch_effect=False).life(25, limit=0.7)
    assert many.lower_days == pytest.approx(one.lower_days, rel=1e-3)
    assert naive.lower_days > 1.1 * many.lower_days


def test_the_bounds_cover_and_clean_data_rarely_raise_a_finding():
    """The quick form of benchmarks.coverage. Of 120 trials at 95 %, 107 to 119 are covered, bar a 1 % chance."""
    designs = [Design(ovens, batch_noise=batch) for ovens in (3, 5) for batch in (0, 0.02)]
    figures = summarise([trial(design, 30 * n + seed) for n, design in enumerate(designs) for seed in range(30)])
    assert 107 <= round(120 * figures["global covers"]) <= 119
    assert figures["auto covers"] >= 0.88
    assert figures["false finding"] <= 0.1


@pytest.mark.parametrize("ea_kj_mol", [60, 130])
def test_auto_does_not_bias_a_clean_activation_energy_towards_a_usual_one(ea_kj_mol):
    design = Design(5, ea_kj_mol, noise=0.01)
    lives = [agelife.fit(agelife.read_table(design.table(seed))).life(25, retention=0.7).days for seed in range(15)]
    assert np.median(lives) == pytest.approx(design.life_d(25, 0.7), rel=0.15)

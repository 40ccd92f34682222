"""Shares of parts, failure times, censored readings, and the free-form curve."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import truth
from scipy import optimize, stats
from truth import codes

import agelife
from benchmarks.generated import Design, failure_table
from benchmarks.labs import CONTROL, LABS, Lab, induction


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ("lognormal", (82.520, 0.59679, 47_135, 21_938, -148.5373)),
        ("weibull", (80.849, 0.32544, 42_086, 22_797, -146.2543)),
    ],
)
def test_class_b_motorettes_as_survreg_fits_them(reference, distribution, expected):
    """R's survival 3.5, with its log-likelihood in hours."""
    data = agelife.read_table(reference / "class_b_motorettes.csv", temperature_unit="C", time_unit="h")
    model = agelife.fit(data, "global", distribution=distribution)
    hours = [24 * model.life(130, surviving=share).days for share in (None, 0.9)]
    log_likelihood = model.statistics["log_likelihood"] - model.statistics["failures"] * math.log(24)
    assert (model.ea_kj_mol, model.statistics["log_time_scale"], *hours, log_likelihood) == pytest.approx(
        expected, rel=1e-4
    )


def test_bond_b_as_meeker_and_escobar_fit_it(reference):
    settings = {"alpha": 0.5, "errors": "lognormal", "plateau": "none", "batch_effect": False}
    model = agelife.fit(agelife.read_table(reference / "adhesive_bond_b.csv"), "global", **settings)
    years = [model.life(25, limit=40, surviving=share).days / 365.25 for share in (0.5, 0.99)]
    assert years == pytest.approx([51.6, 14.5], rel=0.02)


def test_the_splines_indices_for_bond_b_are_addts(reference):
    model = agelife.fit(agelife.read_table(reference / "adhesive_bond_b.csv"), "global", curve="monotone_spline")
    assert [model.thermal_index(retention=r, hours=100_000).ti_c for r in (0.7, 0.5)] == pytest.approx(
        [26.3, 33.9], abs=2
    )


@pytest.mark.parametrize("method", ["global", "auto"])
def test_the_spline_follows_an_induction_period_and_stops_at_the_readings(method):
    lab = Lab(induction, 50, sd=1.5, times=tuple(np.arange(1, 11) / 10), last_d=((70.0, 230), (85.0, 60), (100.0, 18)))
    model = agelife.fit(agelife.read_table(lab.table(0)), method, curve="monotone_spline")
    life = model.life(25, limit=50)
    assert life.days == pytest.approx(lab.life_d(25), rel=0.1)
    assert life.lower_days < life.days
    assert model.predict(25, life.days) == pytest.approx(50)
    assert (np.diff(model.predict(70, np.linspace(0, 220, 200))) <= 0).all()
    beyond = model.life(25, limit=2)
    assert math.isnan(beyond.days)
    assert (beyond.findings[0].code, beyond.design_days) == ("limit_not_reached", None)
    assert np.isnan(model.predict(70, 500)).all()


@pytest.mark.parametrize("method", ["global", "auto"])
def test_the_age_that_a_share_reaches_and_the_share_failed_by_then(method):
    lab = replace(CONTROL, specimens=60)
    model = agelife.fit(agelife.read_table(lab.table(0)), method)
    life = model.life(70, limit=60, surviving=0.99)
    assert life.days == pytest.approx(lab.life_d(70, 60 + 3 * stats.norm.ppf(0.99)), rel=0.03)
    assert life.lower_days < life.days < model.life(70, limit=60).days
    if method == "auto":
        assert life.design_days <= life.lower_days
    else:
        assert life.design_days is None
    assert model.failed_share(70, [0, life.days, model.life(70, limit=60).days], limit=60) == pytest.approx(
        [0, 0.01, 0.5], abs=1e-4
    )
    assert model.life(70, limit=97, surviving=0.99).days == 0


def test_the_first_of_followed_specimens_fails_by_its_own_rate():
    lab = replace(LABS["set_remeasured"], specimens=60, rate_sd=0.3, sd=0.1)
    model = agelife.fit(agelife.read_table(lab.table(0), unaged=0))
    ratio = model.life(70, limit=50, surviving=0.99).days / model.life(70, limit=50).days
    assert np.log(ratio) == pytest.approx(-0.3 * stats.norm.ppf(0.99), rel=0.15)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (
            lambda: agelife.fit(truth.data(noise=0.01)).life(25, limit=0.7, surviving=0.99),
            "no oven and time has several",
        ),
        (
            lambda: agelife.fit(truth.data(noise=0.01, specimens=3), "ptt").life(25, limit=0.7, surviving=0.9),
            "does not estimate",
        ),
        (lambda: agelife.fit(truth.data(noise=0.01, specimens=3)).life(25, limit=0.7, surviving=99), "between 0 and 1"),
        (lambda: agelife.fit(end_points()).life(25, surviving=0.9), "one time for each oven"),
        (lambda: agelife.fit(failures(), "ptt"), "holds failure times"),
        (lambda: agelife.fit(failures(), curve="power"), "take no curve"),
        (lambda: agelife.fit(truth.data(), distribution="weibull"), "is for failure times"),
        (lambda: agelife.fit(truth.data(), "global", curve="exponential", alpha=0.5), "no exponent"),
    ],
)
def test_what_cannot_be_given_is_refused_with_its_cause(ask, words):
    with pytest.raises(agelife.InputError, match=words):
        ask()


def failures(distribution="weibull", seed=0):
    return agelife.read_table(failure_table(Design(), distribution, seed, 25, 0.9)[0])


def end_points():
    return agelife.read_table(
        pd.DataFrame({"temperature_c": [70, 85, 100, 115], "time to failure (d)": [300, 75, 26, 7]})
    )


@pytest.mark.parametrize("method", ["global", "endpoint"])
def test_end_point_times_give_the_regression_line_and_its_bound(method):
    x, y = 1 / (np.array([70, 85, 100, 115]) + 273.15), np.log([300, 75, 26, 7])
    line, at = stats.linregress(x, y), 1 / 313.15
    error = line.stderr * np.sqrt(np.var(x) + (at - x.mean()) ** 2)
    model = agelife.fit(end_points(), method)
    life = model.life(40)
    assert life.days == pytest.approx(np.exp(line.intercept + line.slope * at), rel=1e-5)
    assert np.log(life.days / life.lower_days) == pytest.approx(stats.t.ppf(0.95, 2) * error, rel=0.01)
    assert model.thermal_index(hours=24 * life.days).ti_c == pytest.approx(40)
    assert agelife.fit(end_points()).life(40).days == pytest.approx(life.days, rel=0.1)


def test_failures_between_inspections_and_an_oven_with_none_enter_the_likelihood():
    rows = [(60, 400, 0, 400, 8), (80, 100, 1, 0, 2), (80, 200, 1, 100, 3), (80, 200, 0, 200, 3), (100, 20, 1, 10, 3)]
    oven_c, time_d, failed, last_passed_d, count = np.array(
        [*rows, (100, 40, 1, 20, 4), (100, 80, 1, 40, 1)], dtype=float
    ).T

    def deviance(p):
        scale = np.exp(p[0]) / truth.arrhenius(100 * p[1], 80)(oven_c)
        early, late = (stats.weibull_min.sf(t, np.exp(p[2]), scale=scale) for t in (last_passed_d, time_d))
        return -count @ np.log(early - failed * late)

    best = optimize.minimize(deviance, [5, 0.9, 0.5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    units = [np.repeat(a, count.astype(int)) for a in (oven_c, time_d, failed, last_passed_d)]
    series = replace(
        end_points()["all"],
        **dict(zip(("temperature_c", "time_d", "value", "sound_at_d"), units, strict=True)),
        step=np.zeros(24, int),
    )
    model = agelife.fit(series, "global", distribution="weibull")
    assert (model.ea_kj_mol, model.statistics["log_likelihood"]) == pytest.approx(
        (100 * best.x[1], -best.fun), rel=1e-5
    )


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_auto_on_failure_times(distribution):
    table, truth_d = failure_table(Design(), distribution, 1, 60, 0.9)
    model = agelife.fit(
        agelife.read_table(
            pd.concat([table, *(failure_table(Design(), distribution, s, 60, 0.9)[0] for s in range(2, 21))])
        )
    )
    life = model.life(60, surviving=0.9)
    assert life.days == pytest.approx(truth_d, rel=0.15)
    assert life.design_days < life.lower_days < truth_d
    assert model.statistics["distribution"] == distribution
    assert model.failed_share(60, life.days) == pytest.approx(0.1)
    assert model.life(60, retention=0.7).findings[-1].code == "limit_unused"


def test_the_bound_on_the_first_failures_allows_for_weibull_unless_the_times_rule_it_out():
    few = failures("weibull", seed=1)
    auto, lognormal, weibull = (
        agelife.fit(few, distribution=name).life(70, surviving=0.99) for name in (None, "lognormal", "weibull")
    )
    assert auto.lower_days == pytest.approx(weibull.lower_days, rel=0.01)
    assert auto.lower_days < 0.85 * lognormal.lower_days

    many = agelife.read_table(pd.concat(failure_table(Design(), "lognormal", s, 60, 0.9)[0] for s in range(20)))
    auto, lognormal = (agelife.fit(many, distribution=name).life(70, surviving=0.99) for name in (None, "lognormal"))
    assert auto.lower_days == pytest.approx(lognormal.lower_days)


def censored_table(seed, floor=45):
    table = CONTROL.table(seed)
    return table, table.assign(value=[f"<{floor}" if v < floor else f"{v:.9f}" for v in table.value])


def test_censored_readings_give_the_censored_maximum_likelihood():
    table, censored = censored_table(0)
    below = table.value < 45

    def deviance(p):
        mean = (
            100
            * p[0]
            * np.exp(-((truth.arrhenius(100 * p[1])(table.temperature_c) * table.time_d / np.exp(p[2])) ** p[3]))
        )
        return -np.where(below, stats.norm.logcdf(45, mean, p[4]), stats.norm.logpdf(table.value, mean, p[4])).sum()

    best = optimize.minimize(
        deviance, [1, 0.9, 5.4, 0.8, 3], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10, "maxiter": 5000}
    )
    model = agelife.fit(agelife.read_table(censored), "global", batch_effect=False, plateau="none")
    assert below.mean() > 0.15
    found = model.ea_kj_mol, model.statistics["sigma"], model.statistics["log_likelihood"]
    assert found == pytest.approx((100 * best.x[1], best.x[4], -best.fun), rel=1e-3)


def test_auto_uses_censored_readings_and_a_method_that_cannot_says_so():
    lives = [agelife.fit(agelife.read_table(t)).life(70, limit=60).days for t in censored_table(1)]
    assert lives[1] == pytest.approx(lives[0], rel=0.04)
    assert "points_dropped" in codes(agelife.fit(agelife.read_table(censored_table(1)[1]), "hgt3087"))

"""Each method recovers what made its data."""

import numpy as np
import pandas as pd
import pytest
import truth
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import STRETCHED_TO_70_D, arrhenius

import agelife

LIFE_AT_25_D = STRETCHED_TO_70_D / arrhenius(90)(25)


@pytest.mark.parametrize("method", ["auto", "global", "hgt3087", "ptt"])
@pytest.mark.parametrize(
    ("curve", "unaged", "limit"),
    [
        (truth.stretched, 1, 0.7),
        (lambda age: 100 - 100 * truth.stretched(age), 0, 30),
        (lambda age: 5 / truth.stretched(age), 5, 5 / 0.7),
    ],
    ids=["falling", "compression set", "stiffening"],
)
def test_a_stretched_exponential(method, curve, unaged, limit):
    model = agelife.fit(truth.data(curve, unaged=unaged), method)
    assert (model.ea_kj_mol, model.parameters["shape"]) == pytest.approx((90, 0.6), rel=1e-5)
    assert model.life(25, limit=limit).days == pytest.approx(LIFE_AT_25_D, rel=1e-4)
    assert model.predict(25, [0, LIFE_AT_25_D]) == pytest.approx([unaged, limit], abs=1e-3)


def test_ptt_finds_b():
    model = agelife.fit(truth.data(lambda age: 1.08 * truth.stretched(age), unaged=None), "ptt")
    assert (model.statistics["b"], model.statistics["b2"], model.ea_kj_mol) == pytest.approx((1.08, 0.6, 90), rel=1e-5)


@pytest.mark.parametrize(("shifts", "tolerance"), [("crossing", 0.01), ("overlap", 1e-4)])
def test_superposition(shifts, tolerance):
    model = agelife.fit(truth.data(ages_d=np.geomspace(2, 120, 30)), "superposition", shifts=shifts)
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=tolerance)


def test_endpoint_draws_a_line_for_each_limit():
    model = agelife.fit(truth.data(lambda age: 1 - age / 200), "endpoint")
    lives = [model.life(25, retention=retention).days for retention in (0.9, 0.5)]
    assert lives == pytest.approx(np.array([20, 100]) / arrhenius(90)(25))


def test_step_stress_finds_the_exponent_and_the_modified_law():
    ovens_c = np.array([70, 85, 100, 115])
    factors = np.exp(3000 * (343.15**-0.8 - (ovens_c + 273.15) ** -0.8))
    rows = [
        (step + 1, ovens_c[step], t, 100 * truth.stretched(factors[step] * t))
        for step in range(4)
        for t in (0.5, 1, 2, 3)
    ]
    data = agelife.read_table(pd.DataFrame(rows, columns=["step", "temperature_c", "time_d", "value"]))
    model = agelife.fit(data, "step_stress", rate_law="modified_arrhenius")
    assert (model.statistics["alpha"], model.parameters["n"]) == pytest.approx((0.6, 0.8), rel=1e-4)
    factor = np.exp(3000 * (343.15**-0.8 - 298.15**-0.8))
    assert model.life(25, limit=70).days == pytest.approx(STRETCHED_TO_70_D / factor, rel=1e-4)


@pytest.mark.parametrize(("method", "more"), [("global", {}), ("auto", {}), ("step_stress", {"shifts": "overlap"})])
def test_cumulative_exposure(method, more):
    model = agelife.fit(agelife.read_table(truth.step_frame(), unaged=1), method, **more)
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=1e-4)


def test_single_point_finds_the_degree():
    data = truth.data(lambda age: 1 - (age / 200) ** 2, ovens_c=[70])
    model = agelife.fit(data, "single_point", ea_kj_mol=90)
    assert model.statistics["degree"] == 2
    assert model.life(25, retention=0.75).days == pytest.approx(100 / arrhenius(90)(25))


CURVES = {
    "exponential": (lambda age: np.exp(-age / 100), -100 * np.log(0.7)),
    "logistic": (lambda age: 1 / (1 + (age / 50) ** 1.3), 50 * (3 / 7) ** (1 / 1.3)),
    "power": (lambda age: 1 - 0.05 * age**0.5, 36),
    "log_linear": (lambda age: 1 - 0.2 * np.log10(age), 10**1.5),
    "polynomial": (lambda age: 1 - 0.008 * age + 2e-5 * age**2, 200 - np.sqrt(25_000)),
    "stretched_exponential": (lambda age: 0.4 + 0.6 * np.exp(-((age / 20) ** 0.8)), 20 * np.log(2) ** 1.25),
}
LAWS = {
    "arrhenius": arrhenius(70),
    "q10": lambda c: 2.2 ** ((c - 70) / 10),
    "wlf": lambda c: 10 ** (8 * (c - 70) / (150 + c - 70)),
    "modified_arrhenius": lambda c: np.exp(2e6 * (343.15**-2 - (c + 273.15) ** -2)),
    "two_process": lambda c: 0.6 * arrhenius(50)(c) + 0.4 * arrhenius(120)(c),
}


@pytest.mark.parametrize("rate_law", LAWS)
@pytest.mark.parametrize("curve", CURVES)
def test_global_fits_every_curve_with_every_law(curve, rate_law):
    formula, age_d = CURVES[curve]
    data = truth.data(formula, LAWS[rate_law], ovens_c=(55, 70, 85, 100, 115))
    model = agelife.fit(data, "global", curve=curve, rate_law=rate_law)
    assert model.life(30, limit=0.7).days == pytest.approx(age_d / LAWS[rate_law](30), rel=1e-3)


def test_a_loggers_record_is_condensed_without_bias():
    model = agelife.fit(truth.data(ages_d=np.linspace(0.01, 120, 5000), noise=0.003), "global")
    assert len(model._fitted.uncertainty.problem.weight) < 900
    assert model.life(25, limit=0.7).days == pytest.approx(LIFE_AT_25_D, rel=0.005)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    method=st.sampled_from(["auto", "global", "hgt3087", "ptt", "superposition", "endpoint"]),
    seed=st.integers(0, 99),
    scale=st.sampled_from([1e-6, 100, 1e7]),
    kelvin=st.booleans(),
    wide=st.booleans(),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "gbk"]),
)
def test_layout_encoding_order_and_units_leave_the_life_alone(
    tmp_path_factory, method, seed, scale, kelvin, wide, encoding
):
    table = truth.frame(noise=0.01, seed=seed)
    oven = table.temperature_c.map(lambda c: f"{c + 273.15:.2f} K" if kelvin else f"{c * 1.8 + 32:.0f} °F")
    other = pd.DataFrame({"温度": oven, "老化时间/h": 24 * table.time_d, "性能": scale * table.value})
    if wide:
        other = other.pivot(index="老化时间/h", columns="温度", values="性能").reset_index()
    path = tmp_path_factory.mktemp("table") / "table.csv"
    other.sample(frac=1, random_state=seed).to_csv(path, index=False, sep=";", decimal=",", encoding=encoding)
    plain, dressed = (
        agelife.fit(data, method).life(25, retention=0.7)
        for data in (agelife.read_table(table, unaged=1), agelife.read_table(path, unaged=scale))
    )
    assert (dressed.days, dressed.lower_days) == pytest.approx((plain.days, plain.lower_days), rel=1e-3)

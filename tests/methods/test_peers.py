"""The answers of NIST's Statistical Reference Datasets, and of the R package ADDT 2.0."""

import numpy as np
import pytest
import truth
from scipy import stats

import agelife


def indices_c(model):
    return [model.thermal_index(retention=retention, hours=100_000).ti_c for retention in (0.7, 0.5)]


def test_nelson_to_six_digits(reference):
    data = agelife.read_table(reference / "nelson_insulation.csv")
    model = agelife.fit(data, "global", curve="exponential", rate_law="q10", errors="lognormal")
    # ln y = b1 − b2·t·exp(−b3·T), with t in weeks and T in °C
    b1 = np.log(model.predict(200, 0)[0])
    at_200, at_250 = (b1 - np.log(model.predict(c, 7)[0]) for c in (200, 250))
    b3 = -np.log(at_250 / at_200) / 50
    assert (b1, at_200 * np.exp(200 * b3), b3) == pytest.approx(
        (2.5906836021, 5.6177717026e-9, -5.7701013174e-2), rel=1e-6
    )
    assert model.statistics["rss"] == pytest.approx(3.7976833176, rel=1e-9)
    assert model.life(200, retention=0.5).days == pytest.approx(8404.52, abs=0.005)


def test_adhesive_bond_b_by_two_stages(reference):
    model = agelife.fit(agelife.read_table(reference / "adhesive_bond_b.csv"), "endpoint")
    assert indices_c(model) == pytest.approx([21.566, 38.901], abs=0.005)
    model.life(25, retention=0.5)
    assert any("50 °C" in finding.message for finding in model.findings)


@pytest.mark.parametrize(
    ("file", "expected_c", "log_likelihood"),
    [("adhesive_bond_b", [25.625, 32.765], -288.9057), ("adhesive_formulation_k", [10.61, 21.71], -267.5193)],
)
def test_maximum_likelihood(reference, file, expected_c, log_likelihood):
    model = agelife.fit(agelife.read_table(reference / f"{file}.csv"), "global", curve="logistic")
    assert indices_c(model) == pytest.approx(expected_c, abs=0.01)
    assert log_likelihood - 5e-5 <= model.statistics["log_likelihood"] < log_likelihood + 0.01


def test_the_profile_of_the_thermal_index(reference):
    """With the large-sample cut-off it is an independent profile's. Student's t then widens it a little."""
    model = agelife.fit(agelife.read_table(reference / "adhesive_bond_b.csv"), "global", curve="logistic")
    index = model._fitted.temperature_for(model._fitted.resolve(None, 0.7)[0], 100_000 / 24)
    excess = model.statistics["rss"] * np.expm1(stats.chi2.ppf(0.95, 1) / 82)
    assert model._fitted.uncertainty.bound_at(index, np.array([-1.0, 1]), excess**0.5) == pytest.approx(
        [19.28, 31.67], abs=0.02
    )
    ours = model.thermal_index(retention=0.7, hours=100_000)
    assert 19.0 < ours.lower_c < 19.28 < 31.67 < ours.upper_c < 31.9


def test_polyurethane_under_cumulative_exposure():
    """The figures of an independent recomputation from the paper's table."""
    data = truth.paper("pu_step_stress")
    model = agelife.fit(data, "global")
    assert model.ea_kj_mol == pytest.approx(64.8, abs=0.05)
    assert [model.life(c, limit=70).days / 365.25 for c in (10, 20, 30)] == pytest.approx([22.1, 8.65, 3.60], rel=2e-3)
    assert agelife.fit(data, "step_stress").statistics["alpha"] == pytest.approx(0.617, abs=5e-4)

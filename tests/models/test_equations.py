"""Each curve and rate law agrees with its own derivatives and its own inverse."""

import numpy as np
import pytest

from agelife.methods.settings import CHOICES
from agelife.models.curves import ACCELERATING, CURVES, between_forms
from agelife.models.lifetimes import share_failed
from agelife.models.rate_laws import RATE_LAWS, RateLaw

CURVE_VALUES = {"start": 2.0, "log_tau": 1.0, "shape": 0.7, "end": 0.5, "c1": -0.3, "c2": 0.01, "c3": -0.001}
CURVE_VALUES |= {f"slope{node:02}": -1 - np.sin(node) / 2 for node in range(17)}
LAW_VALUES = {
    "log_a0": 0.1,
    "ea_kj_mol": 90,
    "n": 0.4,
    "ea_low_kj_mol": 40,
    "low_logit": 0.3,
    "inverse_c2_per_k": 0.005,
    "ea_step0": 20.0,
}
ALL_CURVES = [*CURVES.values(), ACCELERATING, between_forms(0.4), *(share_failed(q) for q in (0, 0.4, 1))]
LAWS = [RateLaw(name, 70) for name in RATE_LAWS] + [RateLaw("arrhenius", 70, knots_c=(90.0,))]


def numerical_gradient(function, vector):
    """Return the derivative of the function by each parameter, by central differences."""
    steps = np.diag(1e-6 * np.abs(vector))
    return [(function(vector + step) - function(vector - step)) / (2 * step.sum()) for step in steps]


@pytest.mark.parametrize("curve", ALL_CURVES, ids=lambda curve: curve.name)
def test_a_curve_has_its_derivatives_and_its_inverse(curve):
    vector = np.array([CURVE_VALUES[name] for name in curve.parameters])
    log_age = np.array([1.2, 1.7, 2.3])
    if curve.name == "monotone_spline":
        log_age -= 1.5  # its nodes end at τ
    value, gradient, _ = curve.evaluate(vector, log_age)
    expected_gradient = numerical_gradient(lambda changed: curve.evaluate(changed, log_age)[0], vector)
    assert np.allclose(gradient, expected_gradient, atol=1e-6)
    assert curve.log_age_at(vector, value) == pytest.approx(log_age)


def test_a_value_beyond_the_plateau_is_never_reached_and_one_behind_the_start_at_once():
    assert CURVES["logistic"].log_age_at(np.array([2, 1, 0.7, 0.5]), np.array([0.4, 2.1])).tolist() == [np.inf, -np.inf]


def test_a_polynomial_gives_its_first_crossing():
    vector = np.array([6.0, 0, -5, 1, 0])  # (u − 2)(u − 3)
    assert np.exp(CURVES["polynomial"].log_age_at(vector, np.array([0.0, -1]))) == pytest.approx([2, np.inf])


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_a_rate_law_has_its_derivatives_and_its_inverse(law):
    vector = np.array([LAW_VALUES[name] for name in law.parameters])
    temperature_c = np.array([20.0, 75, 130])
    log_shift, gradient = law.evaluate(vector, temperature_c)
    expected_gradient = numerical_gradient(lambda changed: law.log_shift(changed, temperature_c), vector)
    assert np.allclose(gradient, expected_gradient, rtol=1e-5, atol=1e-7)
    assert law.temperature_at_c(vector, log_shift) == pytest.approx(temperature_c)


def test_a_printed_equation_names_its_tail_and_its_knots():
    assert between_forms(0.4).equation.endswith("κ = 0.4")
    assert share_failed(0.4).equation.endswith("q = 0.4")
    assert RateLaw("arrhenius", 70).bent_at([90]).equation.endswith("Ea takes a step at 90 °C")
    assert RateLaw("arrhenius", 70).bent_at([90, 110]).equation.endswith("Ea takes steps at 90 °C, 110 °C")


def test_the_settings_offer_every_curve_and_law():
    assert set(CHOICES["rate_law"]) == set(RATE_LAWS)
    assert set(CHOICES["curve"]) == set(CURVES) - {"stretched_growth"}

import numpy as np
import pytest
import truth
from scipy.optimize import least_squares

from agelife.fitting.distributions import critical_r
from agelife.fitting.pulls import pulls_of
from agelife.fitting.solver import solve
from agelife.methods.settings import CHOICES
from agelife.models.curves import ACCELERATING, CURVES, between_forms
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
}
LAWS = [RateLaw(name, 70) for name in RATE_LAWS] + [RateLaw("arrhenius", 70, knots_c=(90.0,))]


def differences(function, p):
    return [(function(p + step) - function(p - step)) / (2 * step.sum()) for step in np.diag(1e-6 * np.abs(p))]


@pytest.mark.parametrize("curve", [*CURVES.values(), ACCELERATING, between_forms(0.4)], ids=lambda curve: curve.name)
def test_a_curve_has_its_derivatives_and_its_inverse(curve):
    p, log_age = np.array([CURVE_VALUES[name] for name in curve.parameters]), np.array([1.2, 1.7, 2.3])
    log_age -= 1.5 * (curve.name == "monotone_spline")  # it ends at τ
    value, gradient, _ = curve.evaluate(p, log_age)
    assert np.allclose(gradient, differences(lambda q: curve.evaluate(q, log_age)[0], p), atol=1e-6)
    assert curve.log_age_at(p, value) == pytest.approx(log_age)


def test_a_value_beyond_the_plateau_is_never_reached_and_one_behind_the_start_at_once():
    assert CURVES["logistic"].log_age_at(np.array([2, 1, 0.7, 0.5]), np.array([0.4, 2.1])).tolist() == [np.inf, -np.inf]


def test_a_polynomial_gives_its_first_crossing():
    p = np.array([6.0, 0, -5, 1, 0])  # (u − 2)(u − 3)
    assert np.exp(CURVES["polynomial"].log_age_at(p, np.array([0.0, -1]))) == pytest.approx([2, np.inf])


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_a_rate_law_has_its_derivatives_and_its_inverse(law):
    p, at_c = np.array([LAW_VALUES.get(name, 20.0) for name in law.parameters]), np.array([20.0, 75, 130])
    log_shift, gradient = law.evaluate(p, at_c)
    assert np.allclose(gradient, differences(lambda q: law.log_shift(q, at_c), p), rtol=1e-5, atol=1e-7)
    assert law.temperature_at_c(p, log_shift) == pytest.approx(at_c)


def test_the_settings_offer_every_curve_and_law():
    assert set(CHOICES["rate_law"]) == set(RATE_LAWS)
    assert set(CHOICES["curve"]) == set(CURVES) - {"stretched_growth"}


def test_critical_r_is_that_of_the_tables():
    assert [critical_r(0.01, dof) for dof in (1, 3, 10)] == pytest.approx([0.9999, 0.9587, 0.7079], abs=1e-4)


def test_the_batched_solver_agrees_with_scipy_also_at_a_bound():
    t = np.linspace(0.1, 3, 12)
    y = np.linspace(1.5, 2.5, 8)[:, None] * np.exp(-t) + np.random.default_rng(0).normal(0, 0.02, (8, 12))
    lower, upper = np.array([0, 0.0]), np.array([2.2, 9])

    def residuals(p, rows):
        decay = np.exp(-p[:, 1:] * t)
        return p[:, :1] * decay - y[rows], np.stack([decay, -t * p[:, :1] * decay], axis=1)

    tight = {"bounds": (lower, upper), "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    theirs = np.array([least_squares(lambda p, y=row: p[0] * np.exp(-p[1] * t) - y, [1, 3], **tight).x for row in y])
    assert theirs[-1, 0] == pytest.approx(2.2)
    assert solve(residuals, np.tile([1.0, 3], (8, 1)), lower, upper).parameters == pytest.approx(theirs, rel=1e-6)


def test_leaving_out_the_last_reading_of_a_step_does_not_shorten_the_step():
    series = truth.paper("pu_step_stress")["all"]
    pulls = pulls_of(series.select(~((series.step == 1) & (series.time_d == 10))))
    assert pulls.exposure_d[:, -1].tolist() == [10, 8, 7, 6]

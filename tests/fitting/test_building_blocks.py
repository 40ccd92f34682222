"""The solver, the distributions and the pulls, each against a known answer."""

import numpy as np
import pytest
import truth
from scipy.optimize import least_squares

from agelife.fitting.distributions import critical_r
from agelife.fitting.pulls import pulls_of
from agelife.fitting.solver import solve


def test_critical_r_is_that_of_the_tables():
    assert [critical_r(0.01, dof) for dof in (1, 3, 10)] == pytest.approx([0.9999, 0.9587, 0.7079], abs=1e-4)


def test_the_batched_solver_agrees_with_scipy_also_at_the_end_of_a_range():
    time = np.linspace(0.1, 3, 12)
    measured = np.linspace(1.5, 2.5, 8)[:, None] * np.exp(-time) + np.random.default_rng(0).normal(0, 0.02, (8, 12))
    start = np.array([1.0, 3])
    lower = np.array([0, 0.0])
    upper = np.array([2.2, 9])

    def batch_residuals(values, fits):
        amplitude, rate = values.T[..., None]
        decay = np.exp(-rate * time)
        return amplitude * decay - measured[fits], np.stack([decay, -time * amplitude * decay], axis=1)

    def single_residuals(values, row):
        amplitude, rate = values
        return amplitude * np.exp(-rate * time) - row

    options = {"bounds": (lower, upper), "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    by_scipy = np.array([least_squares(single_residuals, start, args=(row,), **options).x for row in measured])
    assert by_scipy[-1, 0] == pytest.approx(2.2)
    assert solve(batch_residuals, np.tile(start, (8, 1)), lower, upper).parameters == pytest.approx(by_scipy, rel=1e-6)


def test_leaving_out_the_last_reading_of_a_step_does_not_shorten_the_step():
    series = truth.paper("pu_step_stress")["all"]
    pulls = pulls_of(series.select(~((series.step == 1) & (series.time_d == 10))))
    assert pulls.exposure_d[:, -1].tolist() == [10, 8, 7, 6]

import numpy as np
import pytest
from scipy import stats
from thermal.simulated_runs import R_KJ_MOL_K, first_order

from agelife.thermal.energies import (
    EnergyEstimate,
    doyle_kj_mol,
    energy_from_slope,
    fwo_energy,
    fwo_line,
    kissinger_line,
    mean_energy,
)

RATES_K_MIN = np.array([2.0, 5.0, 10.0, 20.0])
PEAKS_K = np.array([616.0, 633.9, 650.4, 665.0])


def test_kissinger_matches_an_independent_regression():
    fit = stats.linregress(1 / PEAKS_K, np.log(RATES_K_MIN / PEAKS_K**2))
    line = kissinger_line(RATES_K_MIN, PEAKS_K)
    assert (line.slope_k, line.intercept, line.r) == pytest.approx((fit.slope, fit.intercept, fit.rvalue))
    expected = stats.t.interval(0.95, 2, -R_KJ_MOL_K * fit.slope, R_KJ_MOL_K * fit.stderr)
    assert energy_from_slope(line).interval_kj_mol() == pytest.approx(expected)


def test_repeating_a_run_does_not_narrow_the_interval():
    once = energy_from_slope(kissinger_line(RATES_K_MIN, PEAKS_K))
    twice = energy_from_slope(kissinger_line(np.tile(RATES_K_MIN, 2), np.tile(PEAKS_K, 2)))
    assert twice.interval_kj_mol() == pytest.approx(once.interval_kj_mol())


@pytest.mark.parametrize("ea_kj_mol", [50, 70, 400])
def test_iteration_removes_the_error_of_doyles_approximation(ea_kj_mol):
    grid_k = np.linspace(200, 900, 50_000)
    half_k = [np.interp(0.5, first_order(grid_k, grid_k / rate, ea_kj_mol, 550)[0], grid_k) for rate in RATES_K_MIN]
    line = fwo_line(RATES_K_MIN, np.array(half_k))
    assert abs(doyle_kj_mol(line) / ea_kj_mol - 1) > 0.02
    assert fwo_energy(line).ea_kj_mol == pytest.approx(ea_kj_mol, rel=5e-4)


def test_the_mean_over_conversions_keeps_their_error_and_adds_their_spread():
    assert mean_energy([EnergyEstimate(96, 3, 2), EnergyEstimate(104, 3, 2)]) == EnergyEstimate(100, 5, 2)
    assert mean_energy([EnergyEstimate(96, None, 0), EnergyEstimate(104, None, 0)]) == EnergyEstimate(100, None, 0)

"""Estimate the activation energy E from how far a reaction moves up in temperature as the heating rate β rises.

Each method fits a straight line against 1/T, where T is in kelvin and R is the gas constant:

- Kissinger: ln(β/T²) = constant − E/(R·T), where T is the peak temperature.
- Kissinger–Akahira–Sunose (KAS): the same line, where T is the temperature at which a given conversion is reached.
- Flynn–Wall–Ozawa (FWO): ln β = constant − b·E/(R·T), at the same temperatures as KAS. The factor b is near 1.05.

The standard errors come from the scatter of the points about the line.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expn, stdtrit

from agelife.arrays import Floats, Ints
from agelife.thermal.results import HeatingRateLine
from agelife.units import GAS_CONSTANT_J_MOL_K

R_KJ_MOL_K = GAS_CONSTANT_J_MOL_K / 1000
# The factor b of the FWO line, in Doyle's approximation of the temperature integral.
DOYLE_SLOPE = 1.052
# Heating rates that differ by no more than this share count as the same.
RATE_TOLERANCE = 0.05

_FWO_ITERATIONS = 12
# No reaction has an E/RT outside this range. Beyond it the temperature integral would diverge or underflow.
_LOWEST_E_OVER_RT = 2
_HIGHEST_E_OVER_RT = 600
# Values of 1/T that differ by no more than this are equal but for rounding.
_ROUNDING_PER_K = 1e-12


@dataclass(frozen=True)
class EnergyEstimate:
    """An activation energy with its standard error."""

    ea_kj_mol: float
    se_kj_mol: float | None  # None with two heating rates, which leave no degree of freedom
    dof: int  # the degrees of freedom of the standard error

    def interval_kj_mol(self) -> tuple[float, float] | tuple[None, None]:
        """Return the two-sided 95 % interval E ± t · se from Student's t, or two Nones without a standard error."""
        if self.se_kj_mol is None:
            return None, None
        margin_kj_mol = float(stdtrit(self.dof, 0.975)) * self.se_kj_mol
        return self.ea_kj_mol - margin_kj_mol, self.ea_kj_mol + margin_kj_mol


def rate_groups(rates_k_min: Floats) -> Ints:
    """Return a group number for each run, from 0 for the slowest. Runs at the same heating rate share a number."""
    slowest_of_groups: list[float] = []
    for rate_k_min in np.sort(rates_k_min):
        if not slowest_of_groups or rate_k_min > slowest_of_groups[-1] * (1 + RATE_TOLERANCE):
            slowest_of_groups.append(rate_k_min)
    return np.searchsorted(slowest_of_groups, rates_k_min, side="right").astype(np.int64) - 1


def kissinger_line(rates_k_min: Floats, temperatures_k: Floats) -> HeatingRateLine:
    """Fit ln(β/T²) against 1/T, with one β and one T for each run. This is the line of Kissinger and of KAS."""
    return _fit_line(rates_k_min, 1 / temperatures_k, np.log(rates_k_min / temperatures_k**2))


def fwo_line(rates_k_min: Floats, temperatures_k: Floats) -> HeatingRateLine:
    """Fit ln β against 1/T, with one β and one T for each run. This is the line of Flynn–Wall–Ozawa."""
    return _fit_line(rates_k_min, 1 / temperatures_k, np.log(rates_k_min))


def _fit_line(rates_k_min: Floats, x_of_runs: Floats, y_of_runs: Floats) -> HeatingRateLine:
    """Fit y against x = 1/T by ordinary least squares.

    Runs at the same heating rate are first averaged into one point, so that a file that is given twice does not
    narrow the confidence interval.
    """
    groups = rate_groups(rates_k_min)
    runs_per_group = np.bincount(groups)
    x = np.bincount(groups, x_of_runs) / runs_per_group
    y = np.bincount(groups, y_of_runs) / runs_per_group
    centred_x = x - x.mean()
    centred_y = y - y.mean()

    # If all temperatures are equal, an infinite sum of squares gives a slope of zero, which the analysis refuses.
    x_sum_of_squares = float(centred_x @ centred_x) if np.ptp(x) > _ROUNDING_PER_K else math.inf
    slope_k = float(centred_x @ centred_y) / x_sum_of_squares
    dof = len(x) - 2
    se_slope_k = None
    if dof:
        residuals = centred_y - slope_k * centred_x
        se_slope_k = math.sqrt(np.sum(residuals**2) / dof / x_sum_of_squares)
    correlation = centred_x @ centred_y / math.sqrt(x_sum_of_squares * (centred_y @ centred_y))
    return HeatingRateLine(
        x_per_k=x.tolist(),
        y=y.tolist(),
        intercept=float(y.mean() - slope_k * x.mean()),
        slope_k=slope_k,
        se_slope_k=se_slope_k,
        r=float(np.clip(correlation, -1, 1)),
        dof=dof,
    )


def energy_from_slope(line: HeatingRateLine) -> EnergyEstimate:
    """Return E = −R · slope of a line against 1/T.

    For the line of ln(β/T²), this is Kissinger's estimate if T is the peak temperature. It is that of
    Kissinger–Akahira–Sunose (KAS) if T is the temperature at one conversion.
    """
    se_kj_mol = None if line.se_slope_k is None else R_KJ_MOL_K * line.se_slope_k
    return EnergyEstimate(-R_KJ_MOL_K * line.slope_k, se_kj_mol, line.dof)


def doyle_kj_mol(line: HeatingRateLine) -> float:
    """Return E = −R · slope / 1.052 for the line of ln β against 1/T.

    This is the Flynn–Wall–Ozawa estimate with Doyle's approximation, as most papers print it.
    """
    return -R_KJ_MOL_K * line.slope_k / DOYLE_SLOPE


def fwo_energy(line: HeatingRateLine) -> EnergyEstimate:
    """Return the Flynn–Wall–Ozawa estimate from the line of ln β against 1/T, without the error of Doyle's constant.

    At one conversion, ln β = constant + ln p(x). Here x = E/RT, the temperature integral is p(x) = E₂(x)/x, and E₂ is
    the exponential integral of order 2. So E = −R · slope / b, where −b is the slope of ln p against x.

    Doyle's constant b = 1.052 is right only near x = 37, and gives 4 % too much at x = 20. So Doyle's E is only the
    start of a fixed-point iteration, which computes b from E and E from b in turn. Since b·E ≈ E + 2RT, the standard
    error of E is that of R · slope.
    """
    undivided = energy_from_slope(line)  # this is b·E
    x_per_k = np.array(line.x_per_k)
    lowest_e_over_r_k = _LOWEST_E_OVER_RT / x_per_k.min()
    highest_e_over_r_k = _HIGHEST_E_OVER_RT / x_per_k.max()

    ea_kj_mol = doyle_kj_mol(line)
    if lowest_e_over_r_k < ea_kj_mol / R_KJ_MOL_K < highest_e_over_r_k:
        for _iteration in range(_FWO_ITERATIONS):
            x = np.clip(ea_kj_mol / R_KJ_MOL_K, lowest_e_over_r_k, highest_e_over_r_k) * x_per_k
            log_p_slope, _intercept = np.polyfit(x, np.log(expn(2, x) / x), 1)
            b = -float(log_p_slope)
            ea_kj_mol = undivided.ea_kj_mol / b
    return EnergyEstimate(ea_kj_mol, undivided.se_kj_mol, undivided.dof)


def mean_energy(estimates: list[EnergyEstimate]) -> EnergyEstimate:
    """Return the mean of the estimates Eᵢ at several conversions, with se² = mean(seᵢ²) + var(Eᵢ).

    All conversions come from the same runs, so their errors do not average out. A change of E with conversion adds to
    the uncertainty.
    """
    energies_kj_mol = np.array([estimate.ea_kj_mol for estimate in estimates])
    variances = [estimate.se_kj_mol**2 for estimate in estimates if estimate.se_kj_mol is not None]
    se_kj_mol = math.sqrt(np.mean(variances) + energies_kj_mol.var()) if variances else None
    return EnergyEstimate(float(energies_kj_mol.mean()), se_kj_mol, estimates[0].dof)

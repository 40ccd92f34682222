"""Simple aging tests whose true life is known.

They use none of the library's curves and rate laws, so that a mistake there cannot cancel out.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from agelife.arrays import Floats

GAS_CONSTANT_KJ = 8.314462618e-3  # kJ/(mol·K)
ZERO_CELSIUS_K = 273.15
OVENS_C = {3: (70.0, 85.0, 100.0), 5: (60.0, 70.0, 80.0, 90.0, 100.0)}  # by the number of ovens

_REFERENCE_K = 358.15  # 85 °C
_REFERENCE_TAU_D = 30
_SHAPE = 0.7
_TAUS_TO_HALF = 0.6  # after 0.6 τ, about half of the property is left
_LONGEST_TEST_D = 200
_UNITS_PER_OVEN = 20
_LOG_LIFE_SCALE = 0.5


@dataclass(frozen=True)
class Design:
    """An oven test of a material whose retention is exp(−(t/τ)^0.7), with τ = 30 d at 85 °C.

    Each oven runs until about half of the property is left, or for 200 d at most.
    """

    ovens: int = 3  # how many: 3 or 5
    ea_kj_mol: float = 90.0  # the true activation energy
    specimens: int = 3  # in each pull
    noise: float = 0.02  # the standard deviation of one specimen's retention
    batch_noise: float = 0.0  # the standard deviation of an error that all specimens of a pull share
    times: int = 5  # the number of pulls from each oven
    oven_sd_k: float = 0.0  # the standard deviation of an oven's true temperature around the stated one

    def tau_d(self, temperature_c: Floats | float) -> Floats:
        """Return the time constant τ at a temperature, in days, by the Arrhenius law."""
        inverse_k_from_reference = 1 / (temperature_c + ZERO_CELSIUS_K) - 1 / _REFERENCE_K
        return np.asarray(_REFERENCE_TAU_D * np.exp(self.ea_kj_mol / GAS_CONSTANT_KJ * inverse_k_from_reference))

    def life_d(self, temperature_c: float, retention: float) -> float:
        """Return the true time, in days, until the retention has fallen to the given fraction."""
        return float(self.tau_d(temperature_c) * (-np.log(retention)) ** (1 / _SHAPE))

    def table(self, seed: int) -> pd.DataFrame:
        """Simulate one test, and return a row for each specimen, with the unaged ones first.

        In each oven, the aging time doubles from one pull to the next.
        """
        oven_c = np.repeat(OVENS_C[self.ovens], self.times)
        last_pull_d = np.minimum(_TAUS_TO_HALF * self.tau_d(oven_c), _LONGEST_TEST_D)
        shares_of_last_pull = 2.0 ** np.arange(1 - self.times, 1)
        time_d = last_pull_d * np.tile(shares_of_last_pull, self.ovens)

        # The unaged specimens are listed under the coolest oven, at time 0.
        oven_c = np.append(oven_c[0], oven_c)
        time_d = np.append(0, time_d)

        oven_errors_k = self.oven_sd_k * np.random.default_rng([seed, 1]).standard_normal(self.ovens)
        true_oven_c = oven_c + np.append(0, oven_errors_k.repeat(self.times))
        true_retention = np.exp(-((time_d / self.tau_d(true_oven_c)) ** _SHAPE))

        rng = np.random.default_rng(seed)
        pull_means = true_retention + self.batch_noise * rng.standard_normal(len(time_d))
        pulls = pd.DataFrame({"temperature_c": oven_c, "time_d": time_d, "value": pull_means})
        readings = pulls.loc[pulls.index.repeat(self.specimens)].reset_index(drop=True)
        return readings.assign(value=readings["value"] + self.noise * rng.standard_normal(len(readings)))


def failure_table(
    design: Design, distribution: str, seed: int, use_c: float, surviving: float
) -> tuple[pd.DataFrame, float]:
    """Simulate the failure times of twenty units in each oven. Each oven is stopped at its true median life.

    Parameters
    ----------
    design
        It gives the ovens, and the time constant τ that scales the lives at each temperature.
    distribution
        The distribution of the lives: "lognormal" or "weibull".
    seed
        The seed of the random numbers.
    use_c, surviving
        The temperature in use, in °C, and the fraction of the units that must survive there.

    Returns
    -------
    table
        A row for each unit, with its oven, its time and whether it failed or was censored.
    true_life_d
        The age, in days, that the fraction ``surviving`` of the units reaches at ``use_c``.
    """
    oven_c = np.repeat(OVENS_C[design.ovens], _UNITS_PER_OVEN)
    probabilities = np.random.default_rng(seed).uniform(size=len(oven_c))
    log_lives_over_tau = [_log_life_quantile(distribution, probability) for probability in probabilities]
    failure_d = design.tau_d(oven_c) * np.exp(log_lives_over_tau)
    stop_d = design.tau_d(oven_c) * np.exp(_log_life_quantile(distribution, 0.5))
    true_life_d = design.tau_d(use_c) * np.exp(_log_life_quantile(distribution, 1 - surviving))
    return stopped_test_table(oven_c, failure_d, stop_d), float(true_life_d)


def stopped_test_table(oven_c: Floats | float, failure_d: Floats, stop_d: Floats | float) -> pd.DataFrame:
    """Return a table of failure times, in which a unit that outlives the day ``stop_d`` is censored on that day."""
    return pd.DataFrame(
        {
            "temperature_c": oven_c,
            "time to failure (d)": np.minimum(failure_d, stop_d),
            "status": np.where(failure_d <= stop_d, "failed", "censored"),
        }
    )


def _log_life_quantile(distribution: str, failed_fraction: float) -> float:
    """Return ln(t/τ) at the age t by which the given fraction of the units has failed.

    It is half of the quantile of the standard normal distribution for lognormal lives, and half of that of the
    smallest-extreme-value distribution for Weibull lives.
    """
    if distribution == "lognormal":
        return _LOG_LIFE_SCALE * NormalDist().inv_cdf(failed_fraction)
    return _LOG_LIFE_SCALE * float(np.log(-np.log1p(-failed_fraction)))

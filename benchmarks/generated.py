"""Aging tests with a known truth, written without the library's own curves and laws."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from agelife.arrays import Floats

GAS_CONSTANT_KJ = 8.314462618e-3
OVENS_C = {3: (70.0, 85.0, 100.0), 5: (60.0, 70.0, 80.0, 90.0, 100.0)}


@dataclass(frozen=True)
class Design:
    """Retention exp(−(ξ/τ)^0.7) with τ = 30 d at 85 °C. Each oven runs to about half its property, or 200 d at most."""

    ovens: int = 3
    ea_kj_mol: float = 90.0
    specimens: int = 3
    noise: float = 0.02
    batch_noise: float = 0.0
    times: int = 5
    oven_sd_k: float = 0.0

    def tau_d(self, temperature_c: Floats | float) -> Floats:
        return np.asarray(30 * np.exp(self.ea_kj_mol / GAS_CONSTANT_KJ * (1 / (temperature_c + 273.15) - 1 / 358.15)))

    def life_d(self, temperature_c: float, retention: float) -> float:
        return float(self.tau_d(temperature_c) * (-np.log(retention)) ** (1 / 0.7))

    def table(self, seed: int) -> pd.DataFrame:
        """Unaged specimens and ``times`` doubling ages in each oven."""
        rng = np.random.default_rng(seed)
        oven_c = np.repeat(OVENS_C[self.ovens], self.times)
        time_d = np.minimum(0.6 * self.tau_d(oven_c), 200) * np.tile(2.0 ** np.arange(1 - self.times, 1), self.ovens)
        oven_c, time_d = np.append(oven_c[0], oven_c), np.append(0, time_d)
        errors_k = self.oven_sd_k * np.random.default_rng([seed, 1]).standard_normal(self.ovens)
        real_c = oven_c + np.append(0, errors_k.repeat(self.times))
        cell = np.exp(-((time_d / self.tau_d(real_c)) ** 0.7)) + self.batch_noise * rng.standard_normal(len(time_d))
        frame = pd.DataFrame({"temperature_c": oven_c, "time_d": time_d, "value": cell})
        frame = frame.loc[frame.index.repeat(self.specimens)].reset_index(drop=True)
        return frame.assign(value=frame["value"] + self.noise * rng.standard_normal(len(frame)))


def failure_table(
    design: Design, distribution: str, seed: int, use_c: float, surviving: float
) -> tuple[pd.DataFrame, float]:
    """Twenty units in each oven, stopped at the oven's true median, and the age that a share of them reaches in use.

    ln t is ln τ plus half a standard normal or smallest-extreme-value error.
    """
    rng, oven_c = np.random.default_rng(seed), np.repeat(OVENS_C[design.ovens], 20)

    def error(failed: float) -> float:
        return 0.5 * float(NormalDist().inv_cdf(failed) if distribution == "lognormal" else np.log(-np.log1p(-failed)))

    time_d = design.tau_d(oven_c) * np.exp([error(share) for share in rng.uniform(size=len(oven_c))])
    end_d = design.tau_d(oven_c) * np.exp(error(0.5))
    status = np.where(time_d <= end_d, "failed", "censored")
    table = pd.DataFrame({"temperature_c": oven_c, "time to failure (d)": np.minimum(time_d, end_d), "status": status})
    return table, float(design.tau_d(use_c) * np.exp(error(1 - surviving)))

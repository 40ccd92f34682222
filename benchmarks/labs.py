"""Oven tests with a known truth, as real labs run them, written without the library's own curves and laws.

Unless a lab says otherwise: ovens at 70, 85 and 100 °C, six times in each, three specimens, five unaged specimens,
90 kJ/mol, and a property that falls from 100 with a scatter of 3.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from agelife.arrays import Floats
from benchmarks.generated import GAS_CONSTANT_KJ

Rate = Callable[[float], float]
Mean = Callable[[float, Floats], Floats]  # of the temperature in °C and the time in days
OVENS_C = (70.0, 85.0, 100.0)
LAST_D = {23.0: 168, 40.0: 28, 55.0: 224, 70.0: 168, 85.0: 84, 100.0: 32}


def arrhenius(temperature_c: float, ea_kj_mol: float = 90, reference_c: float = 70) -> float:
    return float(np.exp(ea_kj_mol / GAS_CONSTANT_KJ * (1 / (reference_c + 273.15) - 1 / (temperature_c + 273.15))))


def two_processes(crossover_c: float, high_kj_mol: float = 110, low_kj_mol: float = 55) -> Rate:
    def total(temperature_c: float) -> float:
        return arrhenius(temperature_c, high_kj_mol, crossover_c) + arrhenius(temperature_c, low_kj_mol, crossover_c)

    return lambda temperature_c: total(temperature_c) / total(85) * arrhenius(85)


def falling(rate: Rate = arrhenius, tau_d: float = 220, shape: float = 0.8) -> Mean:
    return lambda temperature_c, time_d: 100 * np.exp(-((rate(temperature_c) * time_d / tau_d) ** shape))


def induction(temperature_c: float, time_d: Floats) -> Floats:
    """A slow decline until the antioxidant is spent, and then a fall."""
    age_d = arrhenius(temperature_c) * time_d
    return 100 * (1 - 0.08 * np.minimum(age_d / 130, 1)) * (0.08 + 0.92 * np.exp(-np.maximum(age_d - 130, 0) / 35))


def _two_terms(temperature_c: float, time_d: Floats) -> Floats:
    """Physical relaxation of up to 18 % at 30 kJ/mol, and chemical at 90."""
    physical = 0.18 * (1 - np.exp(-((arrhenius(temperature_c, 30) * time_d / 2) ** 0.4)))
    return np.asarray(100 * (1 - physical) * np.exp(-arrhenius(temperature_c) * time_d / 300))


@dataclass(frozen=True)
class Lab:
    """With a ``rate_sd`` the same specimens are measured at every time. Each oven is off by up to ``oven_k``, evenly,
    or normally by ``oven_sd_k``. ``unaged`` is stated in place of unaged specimens.
    """

    mean: Mean
    limit: float = 60
    ovens_c: tuple[float, ...] = OVENS_C
    specimens: int = 3
    times: tuple[float, ...] = tuple(np.array([1, 2, 4, 7, 11, 16]) / 16)
    last_d: tuple[tuple[float, float], ...] = ()
    sd: float = 3
    cv: float = 0
    batch_sd: float = 0
    oven_k: float = 0
    oven_sd_k: float = 0
    offset_sd: float = 0
    rate_sd: float = 0
    drift_sd: float = 0
    unaged: float | None = None
    rounded: bool = False

    def life_d(self, temperature_c: float, limit: float | None = None) -> float:
        def gap(log_d: float) -> float:
            return float(self.mean(temperature_c, np.exp([log_d]))[0]) - (self.limit if limit is None else limit)

        return float(np.exp(brentq(gap, -10, 16)))

    def _broken(self, rng: np.random.Generator, means: Floats, count: int) -> Floats:
        """New specimens at every time: (time, specimen)."""
        size = len(means), count
        cells = (means + self.batch_sd * rng.standard_normal(len(means)))[:, None]
        return cells * np.exp(self.cv * rng.standard_normal(size) - self.cv**2 / 2) + self.sd * rng.standard_normal(
            size
        )

    def _followed(self, rng: np.random.Generator, real_c: float, time_d: Floats) -> Floats:
        """One specimen with a rate and a size of its own, and a drift that is first-order autoregressive."""
        start = self.mean(real_c, 0 * time_d)
        change = self.mean(real_c, time_d * np.exp(self.rate_sd * rng.standard_normal())) - start
        drift = rng.standard_normal(len(time_d))
        for i, kept in enumerate(np.exp(-np.diff(self.times) / 0.3), start=1):
            drift[i] = kept * drift[i - 1] + np.sqrt(1 - kept**2) * drift[i]
        noise = self.drift_sd * drift + self.sd * rng.standard_normal(len(time_d))
        return start + change * (1 + 0.02 * rng.standard_normal()) + noise

    def table(self, seed: int) -> pd.DataFrame:
        rng, parts = np.random.default_rng(seed), []
        if self.unaged is None:
            unaged = self._broken(rng, self.mean(25, np.zeros(1)), 5)[0]
            parts.append(pd.DataFrame({"temperature_c": 23.0, "time_d": 0.0, "value": unaged}))
        for number, oven_c in enumerate(self.ovens_c):
            time_d = (LAST_D | dict(self.last_d))[oven_c] * np.array(self.times)
            real_c = oven_c + rng.uniform(-self.oven_k, self.oven_k) + self.oven_sd_k * rng.standard_normal()
            if self.rate_sd:
                values = np.array([self._followed(rng, real_c, time_d) for _ in range(self.specimens)]).T
            else:
                values = self._broken(rng, self.mean(real_c, time_d), self.specimens)
            values = values + self.offset_sd * rng.standard_normal()
            part = pd.DataFrame(
                {"temperature_c": oven_c, "time_d": time_d.repeat(self.specimens), "value": values.ravel()}
            )
            specimen = number * self.specimens + 1 + np.arange(len(part)) % self.specimens
            parts.append(part.assign(specimen=specimen) if self.rate_sd else part)
        table = pd.concat(parts, ignore_index=True)
        return table.round({"value": 0}) if self.rounded else table


CONTROL = Lab(falling())
_RELAXING = Lab(falling(shape=0.6), 50, specimens=1, rate_sd=0.1, unaged=100)
_ORDINARY = Lab(falling(two_processes(60)), oven_k=1.5, batch_sd=1.5, sd=1.5, cv=0.04)
_WITH_CONTROLS = (23.0, *OVENS_C)
LABS = {
    "control": CONTROL,
    "control_one_specimen": replace(CONTROL, specimens=1),
    "control_ea60": Lab(falling(lambda c: arrhenius(c, 60), 150)),
    "set_remeasured": Lab(lambda c, t: 100 - falling(shape=0.6)(c, t), 50, rate_sd=0.1, sd=0.7, unaged=0),
    "relax_ar1_one_specimen": replace(
        _RELAXING, drift_sd=1, sd=0.3, times=tuple(np.array([1, 2, 4, 7, 11, 16, 22, 28]) / 28)
    ),
    "logger": replace(_RELAXING, drift_sd=0.5, sd=0.2, times=tuple(np.arange(1, 501) / 500)),
    "oven_1K": replace(CONTROL, oven_k=1),
    "oven_2K": replace(CONTROL, oven_k=2),
    "oven_2K_precise": replace(CONTROL, oven_k=2, sd=1),
    "oven_2K_four_ovens": replace(CONTROL, oven_k=2, ovens_c=(55.0, *OVENS_C)),
    "oven_2K_ea60": Lab(falling(lambda c: arrhenius(c, 60), 150), oven_k=2),
    "oven_value_offsets": replace(CONTROL, offset_sd=2),
    "two_ovens_2K": replace(CONTROL, oven_k=2, ovens_c=OVENS_C[1:]),
    "induction_cool_not_dropped": Lab(lambda c, t: induction(c, 0.6 * t), 50),
    "two_term_early_limit": Lab(_two_terms, 75, sd=1.5, unaged=100),
    "crossover_inside_85": Lab(falling(two_processes(85))),
    "crossover_inside_4_ovens": Lab(falling(two_processes(85)), ovens_c=(55.0, *OVENS_C)),
    "crossover_at_70": Lab(falling(two_processes(70))),
    "crossover_below_50": Lab(falling(two_processes(50))),
    "crossover_at_70_low40": Lab(falling(two_processes(70, 90, 40))),
    "crossover_50_plus_lab_controls": Lab(falling(two_processes(50)), ovens_c=_WITH_CONTROLS),
    "crossover_50_plus_idle_40C": Lab(falling(two_processes(50)), ovens_c=(40.0, *OVENS_C)),
    "ordinary_lab": _ORDINARY,
    "ordinary_lab_plus_lab_controls": replace(_ORDINARY, ovens_c=_WITH_CONTROLS),
    "hardness_cool_idle": Lab(
        lambda c, t: 90 - 0.22 * falling(tau_d=400, shape=0.7)(c, t),
        78,
        (55.0, 85.0, 100.0),
        last_d=((55.0, 20),),
        sd=0.5,
        batch_sd=0.5,
        rounded=True,
    ),
    "rising_from_zero_accelerating": Lab(lambda c, t: (arrhenius(c) * t / 120) ** 1.6, 2, sd=0.02, cv=0.08, unaged=0),
}

"""Oven tests whose true life is known, with the errors that real labs have.

They use none of the library's curves and rate laws, so that a mistake there cannot cancel out.

Unless a lab states otherwise, it has ovens at 70, 85 and 100 °C, six pulls of three specimens from each, and five
unaged specimens. Its material has an activation energy of 90 kJ/mol, and a property that falls from 100 and scatters
with a standard deviation of 3.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from agelife.arrays import Floats
from benchmarks.generated import GAS_CONSTANT_KJ, ZERO_CELSIUS_K

ShiftFactor = Callable[[float], float]  # from the temperature in °C
MeanProperty = Callable[[float, Floats], Floats]  # from the temperature in °C and the times in days

ROOM_C = 23.0
OVENS_C = (70.0, 85.0, 100.0)
LAST_PULL_D = {ROOM_C: 168, 40.0: 28, 55.0: 224, 70.0: 168, 85.0: 84, 100.0: 32}  # by the oven's temperature in °C

_CHANGE_SIZE_SD = 0.02  # the relative scatter of the size of the change, between specimens that are measured again
_DRIFT_MEMORY = 0.3  # the correlation time of a drift, as a share of the test's length
_LOG_LIFE_RANGE = (-10, 16)  # where ln(life in days) is searched for


def arrhenius(temperature_c: float, ea_kj_mol: float = 90, reference_c: float = 70) -> float:
    """Return the Arrhenius shift factor: how many times faster aging is at a temperature than at the reference."""
    inverse_k_difference = 1 / (reference_c + ZERO_CELSIUS_K) - 1 / (temperature_c + ZERO_CELSIUS_K)
    return float(np.exp(ea_kj_mol / GAS_CONSTANT_KJ * inverse_k_difference))


def two_processes(crossover_c: float, high_kj_mol: float = 110, low_kj_mol: float = 55) -> ShiftFactor:
    """Return the shift factor of two parallel Arrhenius processes that are equally fast at ``crossover_c``.

    It is scaled so that the material ages as fast at 85 °C as the usual one with a single process.
    """

    def total_rate(temperature_c: float) -> float:
        """Return the sum of the two processes' rates."""
        return arrhenius(temperature_c, high_kj_mol, crossover_c) + arrhenius(temperature_c, low_kj_mol, crossover_c)

    return lambda temperature_c: total_rate(temperature_c) / total_rate(85) * arrhenius(85)


def broken_line(high_kj_mol: float, low_kj_mol: float, break_c: float = 60) -> ShiftFactor:
    """Return the shift factor of an Arrhenius line whose activation energy drops below ``break_c``."""

    def shift_factor(temperature_c: float) -> float:
        """Return the rate at the break or above it, times the slowing below it."""
        return arrhenius(max(temperature_c, break_c), high_kj_mol) * arrhenius(
            min(temperature_c, break_c), low_kj_mol, break_c
        )

    return shift_factor


def _short_of_oxygen(temperature_c: float) -> float:
    """Return the shift factor of thick specimens, whose core gets ever less oxygen above 70 °C."""
    return arrhenius(temperature_c) * float(np.exp(-max(temperature_c - 70, 0) / 45))


def falling(shift_factor: ShiftFactor = arrhenius, tau_d: float = 220, shape: float = 0.8) -> MeanProperty:
    """Return a property that falls as the stretched exponential 100·exp(−(a·t/τ)^shape), with the shift factor a."""
    return lambda temperature_c, time_d: 100 * np.exp(-((shift_factor(temperature_c) * time_d / tau_d) ** shape))


def induction(temperature_c: float, time_d: Floats) -> Floats:
    """Return a property that declines slowly until the antioxidant is used up, and then falls fast."""
    induction_d = 130
    age_d = arrhenius(temperature_c) * time_d
    slow_decline = 1 - 0.08 * np.minimum(age_d / induction_d, 1)
    fast_fall = 0.08 + 0.92 * np.exp(-np.maximum(age_d - induction_d, 0) / 35)
    return 100 * slow_decline * fast_fall


def _late_induction(temperature_c: float, time_d: Floats) -> Floats:
    """Return a property whose induction period is so long that the 70 °C oven does not reach its end."""
    return induction(temperature_c, 0.6 * time_d)


def _physical_and_chemical_relaxation(temperature_c: float, time_d: Floats) -> Floats:
    """Return a force that relaxes physically by up to 18 % at 30 kJ/mol, and chemically at 90 kJ/mol."""
    physical_loss = 0.18 * (1 - np.exp(-((arrhenius(temperature_c, 30) * time_d / 2) ** 0.4)))
    chemical_retention = np.exp(-arrhenius(temperature_c) * time_d / 300)
    return np.asarray(100 * (1 - physical_loss) * chemical_retention)


def _compression_set(temperature_c: float, time_d: Floats) -> Floats:
    """Return a compression set that rises from 0 towards 100 %."""
    return 100 - falling(shape=0.6)(temperature_c, time_d)


def _hardness(temperature_c: float, time_d: Floats) -> Floats:
    """Return a hardness that rises from 68 towards 90."""
    return 90 - 0.22 * falling(tau_d=400, shape=0.7)(temperature_c, time_d)


def _accelerating_rise(temperature_c: float, time_d: Floats) -> Floats:
    """Return a property that rises from 0 ever faster, as a power of the time."""
    return (arrhenius(temperature_c) * time_d / 120) ** 1.6


@dataclass(frozen=True)
class Lab:
    """A material, the test that a lab runs on it, and the errors of that test.

    Attributes
    ----------
    mean
        The true property, as a function of the temperature in °C and the times in days.
    limit
        The value of the property at the end of life.
    ovens_c, specimens
        The ovens' stated temperatures, and the number of specimens in each pull.
    times
        The times of the pulls, as shares of the oven's last one.
    last_d
        Pairs of an oven's temperature and the day of its last pull, where that differs from ``LAST_PULL_D``.
    sd, cv
        The scatter of one reading: a standard deviation in the property's units, and a lognormal relative one.
    batch_sd
        The standard deviation of an error that all specimens of a pull share.
    oven_tolerance_k, oven_sd_k
        The error of an oven's temperature: a uniform one within ± the tolerance, and a normal one.
    offset_sd
        The standard deviation of an error that all readings of an oven share.
    rate_sd
        The standard deviation of ln(rate) between specimens. If it is not 0, the same specimens are measured at every
        time. Otherwise each pull takes new ones.
    drift_sd
        The standard deviation of the slow drift in the readings of a specimen that is measured again.
    unaged
        The unaged value, if the lab states it and does not measure unaged specimens.
    unaged_specimens
        How many it measures otherwise.
    rounded
        Whether the readings are rounded to whole numbers.
    """

    mean: MeanProperty
    limit: float = 60
    ovens_c: tuple[float, ...] = OVENS_C
    specimens: int = 3
    times: tuple[float, ...] = tuple(np.array([1, 2, 4, 7, 11, 16]) / 16)
    last_d: tuple[tuple[float, float], ...] = ()
    sd: float = 3
    cv: float = 0
    batch_sd: float = 0
    oven_tolerance_k: float = 0
    oven_sd_k: float = 0
    offset_sd: float = 0
    rate_sd: float = 0
    drift_sd: float = 0
    unaged: float | None = None
    unaged_specimens: int = 5
    rounded: bool = False

    def life_d(self, temperature_c: float, limit: float | None = None) -> float:
        """Return the true time, in days, until the property reaches a limit: by default, the lab's."""
        target = self.limit if limit is None else limit

        def distance_from_limit(log_days: float) -> float:
            """Return the true property minus the limit, at the time whose logarithm is given."""
            return float(self.mean(temperature_c, np.exp([log_days]))[0]) - target

        return float(np.exp(brentq(distance_from_limit, *_LOG_LIFE_RANGE)))

    def table(self, seed: int) -> pd.DataFrame:
        """Simulate one test, and return a row for each reading."""
        rng = np.random.default_rng(seed)
        tables = []
        if self.unaged is None and self.unaged_specimens:
            true_unaged = self.mean(25, np.zeros(1))
            (unaged_readings,) = self._readings_of_new_specimens(rng, true_unaged, self.unaged_specimens)
            tables.append(pd.DataFrame({"temperature_c": ROOM_C, "time_d": 0.0, "value": unaged_readings}))
        for oven_index, oven_c in enumerate(self.ovens_c):
            tables.append(self._oven_table(rng, oven_c, first_specimen=oven_index * self.specimens + 1))
        table = pd.concat(tables, ignore_index=True)
        return table.round({"value": 0}) if self.rounded else table

    def shelf_table(
        self, seed: int, years: tuple[float, ...], batch: float = 1, level_sd: float = 0, unaged_specimens: int = 0
    ) -> pd.DataFrame:
        """Simulate real-time readings at 25 °C, with three specimens after each number of ``years``.

        All their values are multiplied by ``batch``, and by an error with the standard deviation ``level_sd``.
        """
        rng = np.random.default_rng([seed, 1])
        time_d = np.repeat([0, *years], [unaged_specimens] + [3] * len(years)) * 365.25
        level = batch * (1 + level_sd * rng.standard_normal())
        value = level * self.mean(25, time_d) + self.sd * rng.standard_normal(len(time_d))
        return pd.DataFrame({"temperature_c": 25.0, "time_d": time_d, "value": value})

    def _oven_table(self, rng: np.random.Generator, oven_c: float, first_specimen: int) -> pd.DataFrame:
        """Simulate the readings of one oven. Specimens that are measured again get numbers from ``first_specimen``."""
        last_pull_d = (LAST_PULL_D | dict(self.last_d))[oven_c]
        time_d = last_pull_d * np.array(self.times)
        uniform_error_k = rng.uniform(-self.oven_tolerance_k, self.oven_tolerance_k)
        normal_error_k = self.oven_sd_k * rng.standard_normal()
        true_oven_c = oven_c + uniform_error_k + normal_error_k

        is_measured_again = self.rate_sd != 0
        if is_measured_again:
            by_specimen = [self._readings_of_one_specimen(rng, true_oven_c, time_d) for _ in range(self.specimens)]
            readings = np.array(by_specimen).T
        else:
            readings = self._readings_of_new_specimens(rng, self.mean(true_oven_c, time_d), self.specimens)
        readings = readings + self.offset_sd * rng.standard_normal()

        columns = {"temperature_c": oven_c, "time_d": time_d.repeat(self.specimens), "value": readings.ravel()}
        if is_measured_again:
            columns["specimen"] = first_specimen + np.tile(np.arange(self.specimens), len(time_d))
        return pd.DataFrame(columns)

    def _readings_of_new_specimens(self, rng: np.random.Generator, true_means: Floats, specimens: int) -> Floats:
        """Simulate a destructive test. The result has a row for each true mean, and a column for each specimen."""
        shape = (len(true_means), specimens)
        pull_means = true_means + self.batch_sd * rng.standard_normal(len(true_means))
        # Subtracting cv²/2 gives the lognormal factors a mean of 1.
        factors = np.exp(self.cv * rng.standard_normal(shape) - self.cv**2 / 2)
        noise = self.sd * rng.standard_normal(shape)
        return pull_means[:, None] * factors + noise

    def _readings_of_one_specimen(self, rng: np.random.Generator, true_oven_c: float, time_d: Floats) -> Floats:
        """Simulate one specimen that is measured at every time. It has its own rate, size of change and drift."""
        start = self.mean(true_oven_c, np.zeros_like(time_d))
        rate_factor = np.exp(self.rate_sd * rng.standard_normal())
        change = self.mean(true_oven_c, time_d * rate_factor) - start
        drift = self.drift_sd * self._standard_drift(rng)
        noise = drift + self.sd * rng.standard_normal(len(time_d))
        size_factor = 1 + _CHANGE_SIZE_SD * rng.standard_normal()
        return start + change * size_factor + noise

    def _standard_drift(self, rng: np.random.Generator) -> Floats:
        """Simulate a first-order autoregressive process with a variance of 1, at the times of the pulls."""
        drift = rng.standard_normal(len(self.times))
        correlations = np.exp(-np.diff(self.times) / _DRIFT_MEMORY)
        for index, correlation in enumerate(correlations, start=1):
            drift[index] = correlation * drift[index - 1] + np.sqrt(1 - correlation**2) * drift[index]
        return drift


CONTROL = Lab(falling())  # a lab with no error but the scatter of its specimens
_LOW_ENERGY = Lab(falling(lambda temperature_c: arrhenius(temperature_c, 60), tau_d=150))
_RELAXATION = Lab(falling(shape=0.6), limit=50, specimens=1, rate_sd=0.1, unaged=100)
_ORDINARY = Lab(falling(two_processes(60)), oven_tolerance_k=1.5, batch_sd=1.5, sd=1.5, cv=0.04)
_FOUR_OVENS_C = (55.0, *OVENS_C)
_SIX_OVENS_C = (40.0, 50.0, 60.0, 70.0, 80.0, 90.0)
_OVENS_AND_ROOM_C = (ROOM_C, *OVENS_C)
LABS = {
    "control": CONTROL,
    "control_one_specimen": replace(CONTROL, specimens=1),
    "control_ea60": _LOW_ENERGY,
    # The same specimens are measured at every time.
    "set_remeasured": Lab(_compression_set, limit=50, rate_sd=0.1, sd=0.7, unaged=0),
    "relax_ar1_one_specimen": replace(
        _RELAXATION, drift_sd=1, sd=0.3, times=tuple(np.array([1, 2, 4, 7, 11, 16, 22, 28]) / 28)
    ),
    "logger": replace(_RELAXATION, drift_sd=0.5, sd=0.2, times=tuple(np.arange(1, 501) / 500)),
    # All readings of an oven share an error.
    "oven_1K": replace(CONTROL, oven_tolerance_k=1),
    "oven_2K": replace(CONTROL, oven_tolerance_k=2),
    "oven_2K_precise": replace(CONTROL, oven_tolerance_k=2, sd=1),
    "oven_2K_four_ovens": replace(CONTROL, oven_tolerance_k=2, ovens_c=_FOUR_OVENS_C),
    "oven_2K_ea60": replace(_LOW_ENERGY, oven_tolerance_k=2),
    "oven_value_offsets": replace(CONTROL, offset_sd=2),
    "two_ovens_2K": replace(CONTROL, oven_tolerance_k=2, ovens_c=(85.0, 100.0)),
    # The material has more than one stage or process.
    "induction_cool_not_dropped": Lab(_late_induction, limit=50),
    "two_term_early_limit": Lab(_physical_and_chemical_relaxation, limit=75, sd=1.5, unaged=100),
    "crossover_inside_85": Lab(falling(two_processes(85))),
    "crossover_inside_4_ovens": Lab(falling(two_processes(85)), ovens_c=_FOUR_OVENS_C),
    "crossover_at_70": Lab(falling(two_processes(70))),
    "crossover_below_50": Lab(falling(two_processes(50))),
    "crossover_at_70_low40": Lab(falling(two_processes(70, high_kj_mol=90, low_kj_mol=40))),
    "crossover_50_plus_lab_controls": Lab(falling(two_processes(50)), ovens_c=_OVENS_AND_ROOM_C),
    "crossover_50_plus_idle_40C": Lab(falling(two_processes(50)), ovens_c=(40.0, *OVENS_C)),
    # The line breaks where no oven that has aged can show it.
    "break_95_to_60": Lab(falling(broken_line(95, 60))),
    "break_125_to_75": Lab(falling(broken_line(125, 75), tau_d=400), last_d=((70.0, 300), (85.0, 60), (100.0, 12))),
    "break_90_to_30_idle_40C": Lab(falling(broken_line(90, 30, break_c=70)), ovens_c=(40.0, *OVENS_C), sd=1),
    # The ovens mislead.
    "starved_hot_ovens": Lab(falling(_short_of_oxygen)),
    "starved_hottest_oven": Lab(falling(lambda oven_c: arrhenius(oven_c) * (0.45 if oven_c > 92 else 1))),
    "only_hottest_oven_aged": replace(CONTROL, sd=1, last_d=((70.0, 6), (85.0, 3))),
    "precise_with_two_mechanisms": Lab(_physical_and_chemical_relaxation, limit=50, sd=0.1, specimens=1, unaged=100),
    "noisy_with_idle_ovens": Lab(
        falling(tau_d=450),
        limit=70,
        ovens_c=_SIX_OVENS_C,
        specimens=5,
        times=(1 / 6, 1 / 2, 1),
        last_d=tuple((oven_c, 42) for oven_c in _SIX_OVENS_C),
        sd=0,
        cv=0.2,
        unaged_specimens=0,
    ),
    # Several errors come together.
    "ordinary_lab": _ORDINARY,
    "ordinary_lab_plus_lab_controls": replace(_ORDINARY, ovens_c=_OVENS_AND_ROOM_C),
    # The property rises.
    "hardness_cool_idle": Lab(
        _hardness, limit=78, ovens_c=(55.0, 85.0, 100.0), last_d=((55.0, 20),), sd=0.5, batch_sd=0.5, rounded=True
    ),
    "rising_from_zero_accelerating": Lab(_accelerating_rise, limit=2, sd=0.02, cv=0.08, unaged=0),
}

"""Monte Carlo simulation of a schedule: made-up readings are fitted by the method ``auto``, as real ones would be."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.methods import stages
from agelife.models.curves import log_days
from agelife.planning.brief import Brief
from agelife.planning.schedules import Schedule
from agelife.prediction.lives import life_at
from agelife.series import Series

_SEED = 11346


@dataclass(frozen=True)
class Chance:
    """The outcome of the simulated tests of one schedule, for one true life."""

    true_d: float  # the true life at the use temperature, in days
    tests: int  # the number of simulated tests
    shown: float  # the share of them whose design life reached the required life
    design_d: float  # their median design life, in days. One that cannot be used counts as 0


def simulate(brief: Brief, schedule: Schedule, tests: int) -> Chance:
    """Simulate and fit so many tests of the schedule, for a material that is just as the brief guesses."""
    blank = schedule.blank()
    design_d = np.zeros(tests)
    with np.errstate(all="ignore"):
        for test_number in range(tests):
            series = _simulated_readings(brief, blank, test_number)
            design_d[test_number] = _usable_design_d(brief, series)
    return Chance(
        true_d=brief.expected_d,
        tests=tests,
        shown=float(np.mean(design_d >= brief.required_d)),
        design_d=float(np.median(design_d)),
    )


def _simulated_readings(brief: Brief, blank: Series, test_number: int) -> Series:
    """Fill a blank series with readings, with normal errors of each oven's temperature and of each specimen.

    The random numbers are seeded by ``test_number``, so a plan is the same on every run.
    """
    rng = np.random.default_rng([_SEED, test_number])
    aging = brief.aging()
    ovens_c = blank.ovens_c
    real_ovens_c = ovens_c + aging.oven_sd_k * rng.standard_normal(len(ovens_c))
    # An unaged specimen has no oven. Any oven will do for it, since its time is 0.
    oven_of_reading = np.searchsorted(ovens_c, np.where(blank.aged, blank.temperature_c, ovens_c[0]))
    log_age = aging.log_shift(real_ovens_c)[oven_of_reading] + log_days(blank.time_d)
    true_value = brief.unaged + aging.change(log_age)
    value = true_value + brief.sd * rng.standard_normal(len(true_value))
    measured_unaged = float(value[~blank.aged].mean())
    return replace(blank, value=value, rising=brief.limit > brief.unaged, unaged=measured_unaged, unaged_source="rows")


def _usable_design_d(brief: Brief, series: Series) -> float:
    """Fit the readings and return the design life in days. It is 0 if there is none, or if a finding is critical."""
    try:
        model = stages.fit(series, brief.settings)
        if brief.is_retention:
            life = life_at(model, brief.use_c, retention=brief.limit / brief.unaged)
        else:
            life = life_at(model, brief.use_c, limit=brief.limit)
    except (ValueError, ArithmeticError):  # a study would report such a series as not fitted
        return 0.0
    has_critical_finding = any(finding.severity == "critical" for finding in (*model.notes, *life.findings))
    if has_critical_finding or life.design_days is None:
        return 0.0
    return life.design_days

"""A schedule carried out on made-up specimens, and fitted by auto as real ones would be."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.methods import stages
from agelife.methods.settings import Settings
from agelife.models.curves import log_days
from agelife.planning.brief import Brief
from agelife.planning.schedules import Schedule
from agelife.prediction.lives import life_at
from agelife.series import Series

_SEED = 11346


@dataclass(frozen=True)
class Chance:
    """Of so many ``tests`` with this true life: the share that showed it, and their median design life."""

    true_d: float
    tests: int
    shown: float
    design_d: float


def _readings(brief: Brief, blank: Series, number: int) -> Series:
    rng, aging, ovens_c = np.random.default_rng([_SEED, number]), brief.aging(), blank.ovens_c
    real_c = ovens_c + aging.oven_sd_k * rng.standard_normal(len(ovens_c))
    log_shift = aging.log_shift(real_c)[np.searchsorted(ovens_c, np.where(blank.aged, blank.temperature_c, ovens_c[0]))]
    mean = brief.unaged + aging.change(log_shift + log_days(blank.time_d))
    value = mean + brief.sd * rng.standard_normal(len(mean))
    unaged = float(value[~blank.aged].mean())
    return replace(blank, value=value, rising=brief.limit > brief.unaged, unaged=unaged, unaged_source="rows")


def _sound_design_d(brief: Brief, series: Series) -> float:
    """The design life, or 0 where there is none, or a critical finding stands against it."""
    try:
        model = stages.fit(series, Settings())
        if brief.is_retention:
            life = life_at(model, brief.use_c, retention=brief.limit / brief.unaged)
        else:
            life = life_at(model, brief.use_c, limit=brief.limit)
    except (ValueError, ArithmeticError):  # a study would tell of these as not fitted
        return 0.0
    is_sound = all(finding.severity != "critical" for finding in (*model.notes, *life.findings))
    return (life.design_days or 0.0) if is_sound else 0.0


def simulate(brief: Brief, schedule: Schedule, tests: int) -> Chance:
    blank = schedule.blank()
    with np.errstate(all="ignore"):
        design_d = np.array([_sound_design_d(brief, _readings(brief, blank, number)) for number in range(tests)])
    return Chance(brief.expected_d, tests, float(np.mean(design_d >= brief.required_d)), float(np.median(design_d)))

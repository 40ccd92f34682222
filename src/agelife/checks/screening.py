"""Overlap the ovens on one curve, giving each reading as much say as it has earned. No rate law enters.

Each check gives a weight from 0 to 1 in place of a yes or a no. A finding is raised where the weight passes a half.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.outliers import (
    Outlier,
    confirmed_gross_outlier,
    outlying_pull,
    outlying_specimen,
    suspected_gross_outlier,
)
from agelife.checks.shapes import DeviatingOven, deviating_oven
from agelife.fitting.blending import Blend, average_over_curves
from agelife.fitting.specimens import specimen_paths_of
from agelife.fitting.starts import CurveForm
from agelife.fitting.weights import ErrorModel, initial_pulls, refit_with_weights, reweighted, scatter_floor
from agelife.series import Series

USUAL_CURVES = ("stretched_exponential", "logistic")
_MOST_OUTLIERS = 3
_FEWEST_READINGS = 6


@dataclass(frozen=True, eq=False)
class Screening:
    """``blend`` and ``errors`` describe the readings whose ``reading_weight`` is above 0."""

    reading_weight: Floats
    blend: Blend
    errors: ErrorModel
    outliers: tuple[Outlier, ...] = ()
    deviating_oven: DeviatingOven | None = None
    hottest_oven_weight: float = 1.0


def held_start(series: Series) -> float | None:
    """The unaged value, unless unaged specimens are there to be fitted like any others."""
    return series.unaged if series.aged.all() else None


def usual_forms(series: Series) -> list[CurveForm]:
    return [CurveForm(name, series.rising, held_start(series)) for name in USUAL_CURVES]


def overlap_ovens(
    series: Series, reading_weight: Floats, forms: list[CurveForm], kind: str | None, log_shifts: Floats
) -> Screening:
    """Weigh the curves, and weigh them again if that fit shows bounds, paths or uneven scatter to allow for."""
    kept, errors = series.select(reading_weight > 0), ErrorModel(reading_weight[reading_weight > 0])
    blend = average_over_curves(initial_pulls(kept, errors, kind == "lognormal"), forms, log_shifts)
    master = refit_with_weights(blend.master, kept, errors) if kept.has_censored_readings else blend.master
    errors = replace(errors, paths=specimen_paths_of(kept, master))
    master = reweighted(master, kept, errors) if errors.paths else master
    for _ in range(0 if kind else 2):
        errors = replace(errors, scatter_floor=scatter_floor(master))
        if math.isinf(errors.scatter_floor):
            break
        master = refit_with_weights(master, kept, errors)
    if master is not blend.master:
        blend = average_over_curves(reweighted(master, kept, errors).pulls, forms, master.law_parameters)
    if kept.has_censored_readings:
        blend = average_over_curves(
            refit_with_weights(blend.master, kept, errors).pulls, forms, blend.master.law_parameters
        )
    return Screening(reading_weight, blend, errors)


def screen(
    series: Series, forms: list[CurveForm], kind: str | None = None, log_shifts: Floats | None = None
) -> Screening:
    """``kind`` is that of the errors, normal or lognormal. Left open, their growth with the value is weighed."""
    guess = np.zeros(len(series.ovens_c)) if log_shifts is None else log_shifts
    found = overlap_ovens(series, np.ones(len(series.value)), forms, kind, guess)
    if not np.ptp(found.blend.master.pulls.mean):
        return found
    outliers: list[Outlier] = []
    if len(series.value) > _FEWEST_READINGS and (index := suspected_gross_outlier(series)) is not None:
        without = overlap_ovens(series, 1.0 * (np.arange(len(series.value)) != index), forms, kind, guess)
        if wild := confirmed_gross_outlier(series, index, found.blend.master, without.blend.master):
            outliers, reading_weight = [wild], 1 - wild.weight * wild.readings
            found = without if wild.weight == 1 else overlap_ovens(series, reading_weight, forms, kind, guess)
    while len(outliers) < _MOST_OUTLIERS:
        keep = found.reading_weight > 0
        kept = series.select(keep)
        plain = (found.errors.reading_weight == 1) & ~kept.is_censored
        stray = outlying_specimen(kept, found.blend.master, found.errors, plain)
        if stray is None or stray.weight < 0.5:
            stray = max(filter(None, (stray, outlying_pull(found.blend, plain))), key=lambda s: s.weight, default=None)
        if stray is None or len(kept.select(~stray.readings).ovens_c) < len(kept.ovens_c):
            break
        readings = np.zeros_like(keep)
        readings[keep] = stray.readings
        outliers.append(replace(stray, readings=readings))
        reading_weight = found.reading_weight * (1 - stray.weight * readings)
        found = overlap_ovens(series, reading_weight, forms, kind, found.blend.master.law_parameters)
    odd, blame = deviating_oven(found.blend)
    return replace(found, outliers=tuple(outliers), deviating_oven=odd, hottest_oven_weight=1 - blame)

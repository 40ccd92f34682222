"""Overlap the ovens on one curve, giving each reading as much say as it has earned. No rate law enters.

Each check gives a weight from 0 to 1 in place of a yes or a no. A finding is raised where the weight passes a half.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.shapes import OddOven, odd_oven
from agelife.checks.strays import Outlier, stray_cell, stray_from, stray_specimen, wild_reading
from agelife.fitting.blending import Blend, weigh_curves
from agelife.fitting.specimens import paths_of
from agelife.fitting.starts import CurveForm
from agelife.fitting.weights import Errors, first_cells, reweighed, scatter_floor, settled
from agelife.series import Series

USUAL_CURVES = ("stretched_exponential", "logistic")
_MOST_OUTLIERS = 3
_FEWEST_READINGS = 6


@dataclass(frozen=True, eq=False)
class Screening:
    """``blend`` and ``errors`` describe the readings whose ``say`` is above 0."""

    say: Floats
    blend: Blend
    errors: Errors
    outliers: tuple[Outlier, ...] = ()
    odd_oven: OddOven | None = None
    hottest_say: float = 1.0


def held_start(series: Series) -> float | None:
    """The unaged value, unless unaged specimens are there to be fitted like any others."""
    return series.unaged if series.aged.all() else None


def usual_forms(series: Series) -> list[CurveForm]:
    return [CurveForm(name, series.rising, held_start(series)) for name in USUAL_CURVES]


def overlapped(series: Series, say: Floats, forms: list[CurveForm], kind: str | None, log_shifts: Floats) -> Screening:
    """Weigh the curves, and weigh them again if that fit shows bounds, paths or uneven scatter to allow for."""
    kept, errors = series.select(say > 0), Errors(say[say > 0])
    blend = weigh_curves(first_cells(kept, errors, kind == "lognormal"), forms, log_shifts)
    master = settled(blend.master, kept, errors) if kept.has_bounds else blend.master
    errors = replace(errors, paths=paths_of(kept, master))
    master = reweighed(master, kept, errors) if errors.paths else master
    for _ in range(0 if kind else 2):
        errors = replace(errors, scatter_floor=scatter_floor(master))
        if math.isinf(errors.scatter_floor):
            break
        master = settled(master, kept, errors)
    if master is not blend.master:
        blend = weigh_curves(reweighed(master, kept, errors).cells, forms, master.law_parameters)
    if kept.has_bounds:
        blend = weigh_curves(settled(blend.master, kept, errors).cells, forms, blend.master.law_parameters)
    return Screening(say, blend, errors)


def screen(
    series: Series, forms: list[CurveForm], kind: str | None = None, log_shifts: Floats | None = None
) -> Screening:
    """``kind`` is that of the errors, normal or lognormal. Left open, their growth with the value is weighed."""
    guess = np.zeros(len(series.ovens_c)) if log_shifts is None else log_shifts
    found = overlapped(series, np.ones(len(series.value)), forms, kind, guess)
    if not np.ptp(found.blend.master.cells.mean):
        return found
    outliers: list[Outlier] = []
    if len(series.value) > _FEWEST_READINGS and (index := wild_reading(series)) is not None:
        without = overlapped(series, 1.0 * (np.arange(len(series.value)) != index), forms, kind, guess)
        if wild := stray_from(series, index, found.blend.master, without.blend.master):
            outliers, say = [wild], 1 - wild.weight * wild.readings
            found = without if wild.weight == 1 else overlapped(series, say, forms, kind, guess)
    while len(outliers) < _MOST_OUTLIERS:
        keep = found.say > 0
        kept = series.select(keep)
        plain = (found.errors.say == 1) & ~kept.bounded
        stray = stray_specimen(kept, found.blend.master, found.errors, plain)
        if stray is None or stray.weight < 0.5:
            stray = max(filter(None, (stray, stray_cell(found.blend, plain))), key=lambda s: s.weight, default=None)
        if stray is None or len(kept.select(~stray.readings).ovens_c) < len(kept.ovens_c):
            break
        readings = np.zeros_like(keep)
        readings[keep] = stray.readings
        outliers.append(replace(stray, readings=readings))
        say = found.say * (1 - stray.weight * readings)
        found = overlapped(series, say, forms, kind, found.blend.master.law_parameters)
    odd, blame = odd_oven(found.blend)
    return replace(found, outliers=tuple(outliers), odd_oven=odd, hottest_say=1 - blame)

"""Screen a series: overlap its ovens on one master curve, and give less weight to what does not fit that curve.

No rate law is assumed. Each check gives a weight from 0 to 1 in place of a yes or a no, and a finding is raised where
that weight reaches a half.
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
from agelife.checks.shapes import DeviatingOven, check_oven_shapes
from agelife.fitting.blending import Blend, average_over_curves
from agelife.fitting.problem import Problem
from agelife.fitting.specimens import specimen_paths_of
from agelife.fitting.starts import CurveForm
from agelife.fitting.weights import ErrorModel, initial_pulls, refit_with_weights, reweighted, scatter_floor
from agelife.series import Series

# The curves that are averaged when the user names none.
USUAL_CURVES = ("stretched_exponential", "logistic")
# From this weight on, an outlier is reported.
CLEAR_OUTLIER_WEIGHT = 0.5
_MOST_OUTLIERS = 3
_FEWEST_READINGS_FOR_GROSS_OUTLIER = 7
_SCATTER_FLOOR_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Screening:
    """The master curve of a series, and what was found not to fit it.

    Attributes
    ----------
    reading_weight : array
        The weight of each reading of the series, from 0 to 1.
    blend : Blend
        The master curve through the readings whose weight is above 0.
    errors : ErrorModel
        The errors of those same readings.
    outliers : tuple of Outlier
        The outliers, whose weights are already part of ``reading_weight``.
    deviating_oven : DeviatingOven or None
        An oven whose curve has another shape than the others.
    hottest_oven_weight : float
        The weight that the hottest oven should keep in view of its shape. It is not part of ``reading_weight``.
    """

    reading_weight: Floats
    blend: Blend
    errors: ErrorModel
    outliers: tuple[Outlier, ...] = ()
    deviating_oven: DeviatingOven | None = None
    hottest_oven_weight: float = 1.0


def held_start(series: Series) -> float | None:
    """Return the stated unaged value, at which a curve's start is held, or None if the start is to be fitted.

    Where the series has unaged specimens, they are fitted like any others.
    """
    return series.unaged if series.aged.all() else None


def usual_forms(series: Series) -> list[CurveForm]:
    """Return the forms of the curve that are averaged when the user names none."""
    return [CurveForm(name, series.rising, held_start(series)) for name in USUAL_CURVES]


def _fit_error_model(
    master: Problem, series: Series, errors: ErrorModel, scatter_may_grow: bool
) -> tuple[Problem, ErrorModel]:
    """Estimate the specimens' paths and, if ``scatter_may_grow``, the scatter floor from a first master curve.

    A path is the readings of one remeasured specimen. The variance of a reading y is in proportion to floor² + y².

    Return the master curve with the weights that follow, and the completed ``errors``. If there are no censored
    readings, no paths and no growing scatter, the very same ``master`` object comes back.
    """
    if series.has_censored_readings:
        master = refit_with_weights(master, series, errors)
    errors = replace(errors, paths=specimen_paths_of(series, master))
    if errors.paths:
        master = reweighted(master, series, errors)
    if scatter_may_grow:
        for _ in range(_SCATTER_FLOOR_ROUNDS):
            errors = replace(errors, scatter_floor=scatter_floor(master))
            if math.isinf(errors.scatter_floor):
                break
            master = refit_with_weights(master, series, errors)
    return master, errors


def overlap_ovens(
    series: Series, reading_weight: Floats, forms: list[CurveForm], error_kind: str | None, log_shifts: Floats
) -> Screening:
    """Fit the averaged master curve and the model of its errors, without looking for outliers.

    The curves are averaged again if the first fit changes the pulls' weights. Censored readings, followed specimens and
    scatter that grows with the value all do that.

    Parameters
    ----------
    series : Series
        The readings.
    reading_weight : array
        The weight of each reading, from 0 to 1. A reading of weight 0 is left out.
    forms : list of CurveForm
        The forms of the curve to average.
    error_kind : {"normal", "lognormal"} or None
        The distribution of the errors. With None they are normal, and their growth with the value is estimated.
    log_shifts : array
        A first guess of ln a for each oven that keeps any reading.
    """
    is_kept = reading_weight > 0
    kept = series.select(is_kept)
    errors = ErrorModel(reading_weight[is_kept])
    blend = average_over_curves(initial_pulls(kept, errors, error_kind == "lognormal"), forms, log_shifts)
    master, errors = _fit_error_model(blend.master, kept, errors, scatter_may_grow=not error_kind)
    if master is not blend.master:
        blend = average_over_curves(reweighted(master, kept, errors).pulls, forms, master.law_parameters)
    if kept.has_censored_readings:
        # The working values of censored readings depend on the curve, which has just changed.
        pulls = refit_with_weights(blend.master, kept, errors).pulls
        blend = average_over_curves(pulls, forms, blend.master.law_parameters)
    return Screening(reading_weight, blend, errors)


def _weights_after(outlier: Outlier, reading_weight: Floats) -> Floats:
    """Return the readings' weights, with those of the outlier's readings reduced by the share ``outlier.weight``."""
    return np.where(outlier.readings, reading_weight * (1 - outlier.weight), reading_weight)


def _screen_for_gross_outlier(
    series: Series, unscreened: Screening, forms: list[CurveForm], error_kind: str | None, log_shifts: Floats
) -> Screening:
    """Look for one reading that is far from all others. If it is an outlier, fit again with less weight on it.

    ``unscreened`` is the fit to all readings, which is returned if there is no such outlier. A gross outlier spoils its
    shift factors, so the new fits start from the first guess ``log_shifts``. They average the curves ``forms``, with
    errors of the kind "normal" or "lognormal". With None, errors are normal and may grow with the value.
    """
    if len(series.value) < _FEWEST_READINGS_FOR_GROSS_OUTLIER:
        return unscreened
    suspect = suspected_gross_outlier(series)
    if suspect is None:
        return unscreened
    weight_without_suspect = np.ones(len(series.value))
    weight_without_suspect[suspect] = 0
    screening = overlap_ovens(series, weight_without_suspect, forms, error_kind, log_shifts)
    outlier = confirmed_gross_outlier(series, suspect, unscreened.blend.master, screening.blend.master)
    if outlier is None:
        return unscreened
    if outlier.weight < 1:
        reading_weight = _weights_after(outlier, unscreened.reading_weight)
        screening = overlap_ovens(series, reading_weight, forms, error_kind, log_shifts)
    return replace(screening, outliers=(outlier,))


def _next_outlier(series: Series, screening: Screening) -> Outlier | None:
    """Return the clearest outlier among the uncensored readings that still have their full weight, or None.

    A single reading that is clearly an outlier comes before a whole pull. The result is also None if the outlier holds
    the last readings of its oven.
    """
    is_kept = screening.reading_weight > 0
    kept = series.select(is_kept)
    may_be_suspected = (screening.errors.reading_weight == 1) & ~kept.is_censored
    outlier = outlying_specimen(kept, screening.blend.master, screening.errors, may_be_suspected)
    if outlier is None or outlier.weight < CLEAR_OUTLIER_WEIGHT:
        whole_pull = outlying_pull(screening.blend, may_be_suspected)
        if whole_pull is not None and (outlier is None or whole_pull.weight > outlier.weight):
            outlier = whole_pull
    if outlier is None:
        return None
    ovens_left_c = kept.select(~outlier.readings).ovens_c
    if len(ovens_left_c) < len(kept.ovens_c):
        return None
    # The tests saw only the kept readings, but the result must refer to all readings of the series.
    readings = np.zeros_like(is_kept)
    readings[is_kept] = outlier.readings
    return replace(outlier, readings=readings)


def screen(
    series: Series, forms: list[CurveForm], error_kind: str | None = None, log_shifts: Floats | None = None
) -> Screening:
    """Fit the master curve, reduce the weight of up to three outliers one by one, and test the ovens' shapes.

    Parameters
    ----------
    series : Series
        The readings.
    forms : list of CurveForm
        The forms of the curve to average.
    error_kind : {"normal", "lognormal"}, optional
        The distribution of the errors. By default they are normal, and their growth with the value is estimated.
    log_shifts : array, optional
        A first guess of ln a for each oven. The default is 0.
    """
    if log_shifts is None:
        log_shifts = np.zeros(len(series.ovens_c))
    screening = overlap_ovens(series, np.ones(len(series.value)), forms, error_kind, log_shifts)
    if not np.ptp(screening.blend.master.pulls.mean):
        return screening

    screening = _screen_for_gross_outlier(series, screening, forms, error_kind, log_shifts)
    outliers = list(screening.outliers)
    while len(outliers) < _MOST_OUTLIERS:
        outlier = _next_outlier(series, screening)
        if outlier is None:
            break
        outliers.append(outlier)
        reading_weight = _weights_after(outlier, screening.reading_weight)
        screening = overlap_ovens(series, reading_weight, forms, error_kind, screening.blend.master.law_parameters)

    oven, hottest_oven_weight = check_oven_shapes(screening.blend)
    return replace(screening, outliers=tuple(outliers), deviating_oven=oven, hottest_oven_weight=hottest_oven_weight)

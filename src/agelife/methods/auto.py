"""The method auto, which gives the recommended life: a joint fit with model averaging.

It gives each alternative a weight instead of choosing one, so a small change of the readings changes the life little.

1. Overlap the ovens on a weighted blend of curves. Outliers get less weight, and so does a hottest oven whose curve
   has another shape.
2. Average the straight Arrhenius line with lines that bend, allowing for the errors of readings, batches, specimens
   and ovens.
3. Anchor the design life at the coolest oven that has aged.

docs/auto.md gives the reasons and the evidence.
"""

import math
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.checks.outliers import Outlier
from agelife.checks.screening import USUAL_CURVES, Screening, overlap_ovens, screen
from agelife.checks.shapes import lack_of_fit_findings
from agelife.findings import Finding
from agelife.fitting.blending import blend_problem, with_end_priors
from agelife.fitting.joint import fit_jointly
from agelife.fitting.likelihood import blended_error_variance, likelihood_of, maximise_likelihood
from agelife.fitting.oven_rates import estimate_oven_rates, mid_test_value
from agelife.fitting.problem import Problem
from agelife.fitting.smoothing import smoothed
from agelife.fitting.specimens import path_errors, specimen_paths_of
from agelife.fitting.starts import CurveForm
from agelife.fitting.weights import ErrorModel, initial_pulls, refit_with_weights, reweighted
from agelife.methods import global_fit
from agelife.methods.joint_model import (
    FEWEST_DOF_FOR_FREE_SHIFTS,
    FEWEST_DOF_FOR_SCATTER,
    averaged_model,
    fitted_start_findings,
    likelihood_statistics,
    profile_likelihood_model,
    specimen_scatter_findings,
    specimen_scatter_statistics,
    weighted_down_finding,
)
from agelife.methods.master_curve import OvenCurve, curve_form, guessed_log_shifts, overlap_shifts, require_enough_pulls
from agelife.methods.recipe import RateModelInputs, Recipe, chosen_rate_law
from agelife.methods.records import RateModel, Shift, Shifts, Weighing, log_shift_factors
from agelife.methods.settings import Settings
from agelife.prediction.scatter import scatter_of
from agelife.series import Series
from agelife.translation import _

# The user is told of a reading or an oven that loses this much of its weight, and of an alternative that gains it.
_REPORTED_WEIGHT = 0.5
# Two standard deviations of a pull mean, as shares of the range of the pull means. The first weighs the ovens of
# a test that is too small to show its scatter. The second keeps the arithmetic sound on data without noise.
_ASSUMED_SCATTER = 0.03
_LEAST_SCATTER = 1e-5


def _outlier_sentence(outlier: Outlier) -> str:
    """Return the sentence that tells which reading, or which mean of several readings, is an outlier."""
    is_one_reading = outlier.readings.sum() == 1
    if outlier.time_d == 0:
        if is_one_reading:
            return _("An unaged reading lies far from the curve that the other readings follow.")
        return _("The mean of the unaged readings lies far from the curve that the other readings follow.")
    if is_one_reading:
        sentence = _(
            "The reading at {oven_c:g} °C and {time_d:.4g} d lies far from the curve that the other readings follow."
        )
    else:
        sentence = _(
            "The mean of the readings at {oven_c:g} °C and {time_d:.4g} d lies far from the curve that the other "
            "readings follow."
        )
    return sentence.format(oven_c=outlier.temperature_c, time_d=outlier.time_d)


def _outlier_finding(outlier: Outlier) -> Finding:
    """Report an outlier and the weight that it keeps. ``outlier.weight`` is the share of its weight that it loses."""
    if outlier.weight == 1:
        consequence = _("This outlier is left out of the fit.")
    else:
        consequence = _("This outlier keeps {percent:.0f} % of its weight in the fit.").format(
            percent=100 * (1 - outlier.weight)
        )
    return weighted_down_finding(f"{_outlier_sentence(outlier)} {consequence}")


def _hottest_oven_finding(oven_c: float, oven_weight: float) -> Finding:
    """Report that the hottest oven keeps only the weight ``oven_weight``, because its curve has another shape."""
    if oven_weight == 0:
        message = _("The {oven_c:g} °C oven is left out of the fit, because its curve has another shape.")
    else:
        message = _(
            "The {oven_c:g} °C oven keeps {percent:.0f} % of its weight in the fit, because its curve has another "
            "shape."
        )
    return weighted_down_finding(message.format(oven_c=oven_c, percent=100 * oven_weight))


def _screening_findings(series: Series, screening: Screening) -> list[Finding]:
    """Report the outliers, and the hottest oven, if they lose at least half of their weight."""
    findings = [_outlier_finding(outlier) for outlier in screening.outliers if outlier.weight >= _REPORTED_WEIGHT]
    if 1 - screening.hottest_oven_weight >= _REPORTED_WEIGHT:
        findings.append(_hottest_oven_finding(series.ovens_c[-1], screening.hottest_oven_weight))
    return findings


def _refit_with_hottest_oven_weight(
    series: Series, settings: Settings, forms: list[CurveForm], screening: Screening
) -> Screening:
    """Overlap the ovens again, with the lower weight that the screening gave to the hottest oven.

    ``screening`` is the first overlap, with the weights that it gave. ``forms`` are the curves that are blended.
    """
    in_hottest_oven = series.temperature_c == series.ovens_c[-1]
    reading_weight = screening.reading_weight * np.where(in_hottest_oven, screening.hottest_oven_weight, 1)
    log_shifts = screening.blend.master.law_parameters
    if screening.hottest_oven_weight == 0:
        log_shifts = log_shifts[:-1]  # The oven is left out, so it has no shift factor.
    return overlap_ovens(series, reading_weight, forms, settings.errors, log_shifts)


def _shifts_with_weights(final_fit: Screening, reading_weight: Floats, hottest_oven_weight: float) -> list[Shift]:
    """Return the shift factors of the final overlap, with all the weights that the third stage needs to rebuild it.

    ``reading_weight`` has each reading's weight after the search for outliers. It does not include the oven's weight.
    ``final_fit.blend`` is the weighted mean of the alternative curves: its ``master`` is the fit, and its ``form`` is
    the plainest alternative. An infinite ``scatter_floor`` means that the scatter does not grow with the value.
    """
    blend = final_fit.blend
    curve_name = blend.master.curve.name
    if curve_name == "stretched_growth":
        # This is no form of its own. It is what the stretched exponential becomes when it rises without a plateau.
        curve_name = blend.form.name
    reduced_weights = {int(index): float(reading_weight[index]) for index in np.flatnonzero(reading_weight < 1)}
    outliers = tuple(index for index, weight in reduced_weights.items() if weight <= _REPORTED_WEIGHT)
    scatter_floor = final_fit.errors.scatter_floor
    weighing = Weighing(
        curve_weights=blend.weights,
        scatter_floor=scatter_floor if math.isfinite(scatter_floor) else None,
        reading_weights=reduced_weights,
    )
    shifts = [
        replace(shift, outliers=outliers, weighing=weighing, oven_weight=1.0)
        for shift in overlap_shifts(replace(blend.form, name=curve_name), blend.master)
    ]
    # With a weight of 0, the hottest oven is not among the shifts at all.
    if hottest_oven_weight > 0:
        shifts[-1] = replace(shifts[-1], oven_weight=hottest_oven_weight)
    return shifts


def shift_factors(series: Series, settings: Settings, isotherms: list[OvenCurve]) -> Shifts:
    """Overlap the ovens on a blend of curves, with less weight for outliers, and return the shift factors.

    The fit is by weighted least squares. ``isotherms`` are the rough fits of each oven alone, from which it starts.
    """
    curve_names = [settings.curve] if settings.curve else USUAL_CURVES
    forms = [curve_form(series, settings, name) for name in curve_names]
    screening = screen(series, forms, settings.errors, guessed_log_shifts(series, isotherms))
    final_fit = screening
    if screening.hottest_oven_weight < 1:
        final_fit = _refit_with_hottest_oven_weight(series, settings, forms, screening)
    shifts = _shifts_with_weights(final_fit, screening.reading_weight, screening.hottest_oven_weight)
    findings = _screening_findings(series, screening) + lack_of_fit_findings(final_fit.blend.master)
    # The checks of the series screen it with the default settings, so they can reuse only such a screening.
    has_default_settings = (settings.curve, settings.errors, settings.plateau) == (None, None, None)
    return Shifts(shifts, findings, screening if has_default_settings else None)


def reading_weights_of(series: Series, shifts: list[Shift]) -> Floats:
    """Return the weight of each reading in the fit, from 0 to 1, as the records of the shift factors give it.

    It is the weight of the reading's oven times the reading's own. An oven without a shift factor has the weight 0.
    """
    reading_weight = np.where(series.aged, 0.0, 1.0)
    for shift in shifts:
        reading_weight[series.temperature_c == shift.temperature_c] = shift.oven_weight or 1
    weighing = shifts[0].weighing
    if weighing is not None:
        for index, weight in weighing.reading_weights.items():
            reading_weight[index] *= weight
    return reading_weight


def used_readings(series: Series, shifts: list[Shift]) -> Bools:
    """Return whether each reading keeps more than half of its weight in the fit. A figure crosses the others out."""
    return reading_weights_of(series, shifts) > _REPORTED_WEIGHT


def _rebuild_blend(
    series: Series, settings: Settings, shifts: list[Shift], reading_weight: Floats
) -> tuple[Problem, ErrorModel]:
    """Rebuild the blended master curve and its error model from the records that ``shift_factors`` returned.

    ``series`` and ``reading_weight`` hold only the readings whose weight is above 0.
    """
    record = shifts[0].master
    weighing = shifts[0].weighing
    assert record is not None
    assert weighing is not None
    errors = ErrorModel(reading_weight, weighing.scatter_floor or math.inf)
    form = curve_form(series, settings, settings.curve or USUAL_CURVES[0])
    pulls = initial_pulls(series, errors, record.errors == "lognormal")
    master = blend_problem(pulls, form, weighing.curve_weights, record.curve, record.parameters)
    master = replace(master, parameters=np.append(master.curve_parameters, log_shift_factors(shifts)))
    errors = replace(errors, paths=specimen_paths_of(series, master))
    master = reweighted(master, series, errors)
    master = smoothed(with_end_priors(master, weighing.curve_weights))
    if series.has_censored_readings:
        master = refit_with_weights(master, series, errors)
    return master, errors


def _fit_on_arrhenius_line(master: Problem, settings: Settings, reference_c: float) -> Problem:
    """Fit the master curve again by least squares, with one straight Arrhenius line instead of free shift factors."""
    problem = fit_jointly(master, chosen_rate_law(settings, reference_c))
    require_enough_pulls(problem, settings.method)
    return problem


def _pull_variance(problem: Problem) -> tuple[float, float]:
    """Return the variance of a pull mean of weight 1 about a fit, and its degrees of freedom.

    The variance is always above 0. If the test is too small to show it, a usual value is assumed. The estimate is the
    pooled residual variance. It moves to the variance between pulls as far as the lack-of-fit F test finds that they
    scatter more than their specimens explain.
    """
    variance, dof = blended_error_variance(problem)
    range_of_means = float(np.ptp(problem.pulls.mean))
    if dof >= FEWEST_DOF_FOR_SCATTER:
        return max(variance, (_LEAST_SCATTER * range_of_means) ** 2), dof
    return (_ASSUMED_SCATTER * range_of_means) ** 2, dof


def rate_model(series: Series, settings: Settings, evidence: RateModelInputs[OvenCurve]) -> RateModel:
    """Estimate the scatter and each oven's rate, and return the model with the averaged rate law and a design life.

    ``evidence.shifts`` are the shift factors of the second stage, with its weights. The batch effect, which is an error
    that the specimens of one pull share, is estimated by maximum likelihood. ``paths`` is the scatter between specimens
    that were measured repeatedly, if there are any.
    """
    shifts = evidence.shifts
    reference_c = shifts[0].temperature_c
    reading_weight = reading_weights_of(series, shifts)
    is_kept = reading_weight > 0
    kept = series.select(is_kept)
    master, errors = _rebuild_blend(kept, settings, shifts, reading_weight[is_kept])
    if not evidence.has_trend:
        # There is no life to give. The model is only drawn, so it needs no averaging and no bounds.
        line_fit = _fit_on_arrhenius_line(master, settings, reference_c)
        return profile_likelihood_model(kept, settings, line_fit, variance=math.nan, dof=0)

    # The scatter and the batch effect are estimated without a rate law, if the test is large enough for that.
    scatter_fit = master
    if master.dof < FEWEST_DOF_FOR_FREE_SHIFTS:
        scatter_fit = _fit_on_arrhenius_line(master, settings, reference_c)
    batch_fit = maximise_likelihood(scatter_fit)
    variance, dof = _pull_variance(batch_fit.problem)
    master = replace(master, weight=batch_fit.problem.weight)

    paths = errors.paths
    specimen_errors = path_errors(master, paths) if paths else None
    overlap = estimate_oven_rates(master, variance, mid_test_value(master), specimen_errors)
    shape_weight = np.array([shift.oven_weight for shift in shifts], dtype=float)
    averaged, problem = averaged_model(kept, settings, overlap, variance, dof, shape_weight)

    statistics = likelihood_statistics(likelihood_of(problem, batch_fit.ratio))
    statistics |= specimen_scatter_statistics(paths) | averaged.model.statistics
    model = replace(averaged.model, statistics=statistics, scatter=scatter_of(batch_fit, paths, errors.scatter_floor))
    findings = []
    weighing = shifts[0].weighing
    assert weighing is not None
    if weighing.curve_weights.start_weight > _REPORTED_WEIGHT:
        findings += fitted_start_findings(kept, problem.parameter("start"))
    findings += averaged.findings + specimen_scatter_findings(paths)
    return RateModel(model, findings)


RECIPE = Recipe(OvenCurve, global_fit.isotherms, shift_factors, rate_model, takes_censored=True)

"""Test for misfits that no shift in time can remove: an oven of another shape, and a wrong form of curve."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.checks.outliers import SIGNIFICANCE, refits_with_pull_weights
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.blending import Blend
from agelife.fitting.distributions import extra_sum_of_squares_p, f_test_p_value
from agelife.fitting.evidence import ramp, significance_weight
from agelife.fitting.likelihood import has_replicates
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.starts import has_plateau_choice
from agelife.translation import _

# An oven is reported if it is steeper or flatter than the others by more than this factor. At this factor, the hottest
# oven can lose half of its weight.
_SMALLEST_STEEPNESS_RATIO = 1.2
_FEWEST_DOF_FOR_SHAPES = 4
_FEWEST_PULLS_FOR_OWN_SHAPE = 3
# An oven that levels off has at most this share of the other ovens' steepness. It is tested at a laxer level.
_LEVELLED_STEEPNESS = 0.4
_LEVELLING_SIGNIFICANCE = 0.05
# The test for lack of fit tries at most this many cosine waves. It ignores a misfit that is smaller than this share of
# the range of the pulls' means.
_MOST_WAVES = 5
_SMALLEST_WAVE = 0.02


@dataclass(frozen=True)
class DeviatingOven:
    """An oven whose curve has another shape than that of the other ovens."""

    temperature_c: float
    steepness: float  # Its shape exponent divided by that of the other ovens.
    p: float  # The p value of giving it a shape of its own.
    levels_off: bool  # Whether a plateau would explain it too, although no other oven shows one.


class _SeparateShapes(NamedTuple):
    """The results of giving one oven at a time a shape of its own. Each array has an entry for each oven."""

    rss: Floats  # The residual sum of squares of all ovens. It is infinite if the oven has too few pulls.
    steepness: Floats  # The oven's shape exponent divided by that of the other ovens.


def _fit_separate_shapes(master: Problem) -> _SeparateShapes:
    """Fit each oven in turn with a shape exponent and a time scale of its own, and the other ovens without it.

    The single oven keeps the start and the end of the other ovens' curve.
    """
    pulls = master.pulls
    oven_count = len(pulls.ovens_c)
    is_in_oven = (pulls.oven == np.arange(oven_count)[:, None]) & (pulls.time_d > 0)  # A row for each oven.
    other_ovens = refits_with_pull_weights(master, np.where(is_in_oven, 0.0, master.weight))

    # A parameter whose range has no width is held at its value.
    is_refitted = np.isin(master.names, ("log_tau", "shape"))
    one_oven = replace(
        master, lower=np.where(is_refitted, master.lower, 0), upper=np.where(is_refitted, master.upper, 0), prior=None
    )
    is_start_or_end = np.isin(master.names, ("start", "end"))
    rss = np.full(oven_count, np.inf)
    steepness = np.ones(oven_count)
    for oven in np.flatnonzero(is_in_oven.sum(axis=1) >= _FEWEST_PULLS_FOR_OWN_SHAPE):
        others_parameters = other_ovens.parameters[oven]
        fit = replace(
            one_oven,
            parameters=np.where(is_start_or_end, others_parameters, master.parameters),
            weight=np.where(is_in_oven[oven], master.weight, 0.0),
        ).fitted(tolerance=1e-4, steps=20)
        rss[oven] = other_ovens.rss[oven] + fit.rss
        steepness[oven] = fit.parameter("shape") / others_parameters[master.names.index("shape")]
    return _SeparateShapes(rss, steepness)


def _hottest_oven_weight(rss: Floats, dof: float, p_value: float, effect_size: float) -> float:
    """Return the weight that the hottest oven keeps, from 0 if it clearly has another shape to 1.

    It loses weight only if two other ovens remain, and as far as three things hold. Its ``p_value`` is significant. Its
    ``effect_size`` is large, where 1 is the smallest difference in steepness that is reported. And no other oven
    explains the misfit as well, by the likelihood ratio (best other RSS/its RSS)^(dof/2). ``rss`` has the sum of
    squares that remains when each oven gets a shape of its own.
    """
    if len(rss) <= 2 or not np.isfinite(rss[-1]):
        return 1.0
    log_likelihood_ratio = float(np.log(rss[:-1].min() / rss[-1])) * dof / 2
    size_weight = ramp(effect_size, 0.5, 1.5)
    best_explanation_weight = ramp(log_likelihood_ratio, -1, 1)
    return 1 - significance_weight(p_value, SIGNIFICANCE) * size_weight * best_explanation_weight


def check_oven_shapes(blend: Blend) -> tuple[DeviatingOven | None, float]:
    """Test whether one oven's curve has another shape than the master curve of the others.

    This is the extra-sum-of-squares F test of giving one oven a shape exponent of its own. Its p value is multiplied by
    the number of ovens (Bonferroni's correction). A step-stress test is not tested.

    ``blend`` is the average of several forms of curve. Its ``master`` is the fit of that curve to all ovens, its
    ``form`` is the plainest form, and ``weights.plateau_weight`` is the total weight of those with a fitted plateau.

    Returns
    -------
    oven : DeviatingOven or None
        The oven to report, if there is one.
    hottest_oven_weight : float
        The weight that the hottest oven keeps in the fit, from 0 to 1.
    """
    master = blend.master
    pulls = master.pulls
    oven_count = len(pulls.ovens_c)
    is_stepped = pulls.exposure_d is not None
    if is_stepped or oven_count < 2 or master.dof < _FEWEST_DOF_FOR_SHAPES or not master.is_free("shape"):
        return None, 1.0
    rss, steepness = _fit_separate_shapes(master)
    p_values = [oven_count * extra_sum_of_squares_p(master.rss, oven_rss, 1, master.dof - 1) for oven_rss in rss]
    effect_sizes = np.abs(np.log(steepness)) / np.log(_SMALLEST_STEEPNESS_RATIO)
    hottest_oven_weight = _hottest_oven_weight(rss, master.dof, p_values[-1], effect_sizes[-1])

    # If there are only two ovens and they disagree, the hotter is named, because it is further from service.
    suspect = int(rss.argmin()) if oven_count > 2 else 1
    if p_values[suspect] < SIGNIFICANCE and effect_sizes[suspect] > 1:
        oven = DeviatingOven(
            temperature_c=float(pulls.ovens_c[suspect]),
            steepness=float(steepness[suspect]),
            p=p_values[suspect],
            levels_off=False,
        )
        return oven, hottest_oven_weight

    # A plateau in the master curve can hide an oven that levels off. Without one, that oven would have looked flat.
    may_level_off = blend.weights.plateau_weight > 0.5 or steepness[-1] <= _LEVELLED_STEEPNESS
    if may_level_off and oven_count > 2 and has_plateau_choice(pulls, blend.form):
        return _levelling_hottest_oven(blend), hottest_oven_weight
    return None, hottest_oven_weight


def _cooler_ovens_show_plateau(without_plateau: Problem, with_plateau: Problem) -> bool:
    """Return whether the ovens below the hottest need a plateau, by the extra-sum-of-squares F test of two refits."""
    pulls = without_plateau.pulls
    is_cooler = pulls.oven < len(pulls.ovens_c) - 1
    cooler_weight = np.where(is_cooler, without_plateau.weight, 0.0)[None]
    # The hottest oven's shift factor is not fitted here, which gives one degree of freedom back.
    dof = int((cooler_weight > 0).sum() - with_plateau.free.sum()) + 1
    (rss_without,) = refits_with_pull_weights(without_plateau, cooler_weight).rss
    (rss_with,) = refits_with_pull_weights(with_plateau, cooler_weight).rss
    return extra_sum_of_squares_p(rss_without, rss_with, 1, dof) < SIGNIFICANCE / 2


def _levelling_hottest_oven(blend: Blend) -> DeviatingOven | None:
    """Return the hottest oven if it levels off and no other oven does, or else None.

    Against a master curve without a plateau, the hottest oven must be much flatter than the others. Both a shape of its
    own and a common plateau must improve that curve, by extra-sum-of-squares F tests at the 5 % level.
    """
    pulls = blend.master.pulls
    log_shifts = blend.master.law_parameters
    form = replace(blend.form, may_level_off=False)
    _form, without_plateau = fit_master_curve(pulls, replace(form, fit_plateau=False), log_shifts)
    _form, with_plateau = fit_master_curve(pulls, replace(form, fit_plateau=True), log_shifts)

    rss, steepness = _fit_separate_shapes(without_plateau)
    shape_p = extra_sum_of_squares_p(without_plateau.rss, rss[-1], 1, without_plateau.dof - 1)
    if shape_p >= _LEVELLING_SIGNIFICANCE or steepness[-1] > _LEVELLED_STEEPNESS:
        return None
    plateau_p = extra_sum_of_squares_p(without_plateau.rss, with_plateau.rss, 1, with_plateau.dof)
    if plateau_p >= _LEVELLING_SIGNIFICANCE or _cooler_ovens_show_plateau(without_plateau, with_plateau):
        return None
    return DeviatingOven(
        temperature_c=float(pulls.ovens_c[-1]), steepness=float(steepness[-1]), p=shape_p, levels_off=True
    )


def _positions_by_age(master: Problem) -> Floats:
    """Return each pull's position along the master curve, from 0 to 1: its mid-rank by equivalent age, as a share.

    A pull that counts as less than one observation, as a logger's does, takes up less room.
    """
    log_age, _gradient = master.log_age(master.parameters)
    order = np.argsort(log_age, kind="stable")
    share = np.broadcast_to(master.pulls.share, log_age.shape)[order]
    positions = np.empty(len(order))
    positions[order] = (np.cumsum(share) - share / 2) / share.sum()
    return positions


def _fit_waves(master: Problem, wave_count: int) -> Floats:
    """Return the part of each pull's weighted residual that cosine waves along the master curve explain.

    The residuals are regressed on cos(k·π·position) for ``wave_count`` values of k, and on the curve's Jacobian, by
    weighted least squares. k starts at 2, because the curve's own parameters take up the slower waves.
    """
    root_weight = np.sqrt(master.weight)
    frequencies = np.arange(2, 2 + wave_count)
    waves = np.cos(np.pi * frequencies[:, None] * _positions_by_age(master))
    basis = np.vstack([master.jacobian, waves]) * root_weight
    basis /= np.linalg.norm(basis, axis=1, keepdims=True) + 1e-300
    coefficients = np.linalg.lstsq(basis.T, master.residuals * root_weight, rcond=1e-9)[0]
    return np.asarray(coefficients @ basis)


def lack_of_fit_findings(master: Problem) -> list[Finding]:
    """Return a finding if the pulls depart from the fitted master curve in a systematic way.

    This is the F test of adding a few cosine waves along the curve, after Eubank and Hart (1992). It needs no
    replicates. Where there are some, the error variance is at least that within the pulls.
    """
    pulls = master.pulls
    wave_count = int(min(_MOST_WAVES, master.dof // 2))
    if wave_count < 1 or not np.ptp(pulls.mean):
        return []
    explained = _fit_waves(master, wave_count)
    explained_squares = float(explained @ explained)
    dof = master.dof - wave_count
    remaining_squares = max(master.rss - explained_squares, 1e-300)
    if has_replicates(pulls):
        remaining_squares = max(remaining_squares, pulls.within_ss / pulls.within_dof * dof)
    p_value = f_test_p_value(explained_squares / wave_count / (remaining_squares / dof), wave_count, dof)

    # A pull of little weight is divided by the mean root weight, so that it cannot set the size of the misfit.
    root_weight = np.sqrt(master.weight)
    misfit = explained / np.maximum(root_weight, root_weight.mean())
    relative_misfit = float(np.abs(misfit).max() / np.ptp(pulls.mean))
    if p_value >= SIGNIFICANCE or relative_misfit < _SMALLEST_WAVE:
        return []
    message = _(
        "The readings lie above and below the fitted curve in waves, by up to {percent:.0f} % of their range "
        "(p = {p:.1g}). The curve has the wrong form, and the confidence bounds do not allow for that."
    ).format(percent=100 * relative_misfit, p=p_value)
    advice = _(
        "An induction period or two stages of aging can cause this. Try the monotone spline, which assumes no form."
    )
    return [codes.LACK_OF_FIT("warning", message, advice)]

"""Shapes that no shift along the time axis can mend: an oven that does not superpose, and a curve that does not fit."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.outliers import SIGNIFICANCE, refits
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.blending import Blend
from agelife.fitting.distributions import extra_sum_of_squares_p, f_test_p_value
from agelife.fitting.evidence import ramp, significance_weight
from agelife.fitting.likelihood import has_replicates
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.starts import has_plateau_choice

_SMALLEST_STEEPENING = 1.2  # it counts by half at this ratio
_LEVELLED = 0.4  # of the other ovens' steepness
_WAVES = 5
_SMALLEST_WAVE = 0.02  # of the range of the readings


@dataclass(frozen=True)
class DeviatingOven:
    temperature_c: float
    steepness: float  # its shape exponent over that of the other ovens
    p: float
    levels_off: bool  # a plateau would explain it too, but no other oven shows one


def _own_shapes(master: Problem) -> tuple[Floats, Floats]:
    """For each oven given a shape of its own: the whole sum of squares, and its shape over the others'."""
    pulls = master.pulls
    member = (pulls.oven == np.arange(len(pulls.ovens_c))[:, None]) & (pulls.time_d > 0)
    others, others_rss = refits(master, master.weight * ~member)
    own = np.isin(master.names, ("log_tau", "shape"))
    alone = replace(master, lower=np.where(own, master.lower, 0), upper=np.where(own, master.upper, 0), prior=None)
    rss, steepness = np.full(len(member), np.inf), np.ones(len(member))
    for oven in np.flatnonzero(member.sum(axis=1) >= 3):
        ends = np.where(np.isin(master.names, ("start", "end")), others[oven], master.parameters)
        fit = replace(alone, parameters=ends, weight=master.weight * member[oven]).fitted(tolerance=1e-4, steps=20)
        rss[oven], steepness[oven] = others_rss[oven] + fit.rss, fit.parameter("shape") / others[oven, 2]
    return rss, steepness


def deviating_oven(blend: Blend) -> tuple[DeviatingOven | None, float]:
    """The oven whose curve has another shape than the rest, and how far that is believed of the hottest of three or
    more.

    It is the F test of giving one oven a shape of its own, times the number of ovens.
    """
    master, pulls = blend.master, blend.master.pulls
    if pulls.exposure_d is not None or len(pulls.ovens_c) < 2 or master.dof < 4 or not master.is_free("shape"):
        return None, 0.0
    rss, steepness = _own_shapes(master)
    p = [len(rss) * extra_sum_of_squares_p(master.rss, each, 1, master.dof - 1) for each in rss]
    size = np.abs(np.log(steepness)) / np.log(_SMALLEST_STEEPENING)
    # The hottest oven is to blame as far as no other oven explains the misfit as well.
    blame = ramp(float(np.log(rss[:-1].min() / rss[-1])) * master.dof / 2, -1, 1) if np.isfinite(rss[-1]) else 0
    hottest = significance_weight(p[-1], SIGNIFICANCE) * ramp(size[-1], 0.5, 1.5) * blame * (len(rss) > 2)
    # Of two ovens that disagree, the hotter is the one further from service.
    oven = int(rss.argmin()) if len(rss) > 2 else 1
    if p[oven] < SIGNIFICANCE and size[oven] > 1:
        return DeviatingOven(float(pulls.ovens_c[oven]), float(steepness[oven]), p[oven], levels_off=False), hottest
    # Without a plateau in the master curve, an oven that levels off would have shown itself just now.
    may_level = blend.weights.plateau_weight > 0.5 or steepness[-1] <= _LEVELLED
    return _levelling_oven(blend) if may_level and has_plateau_choice(pulls, blend.form) and len(
        rss
    ) > 2 else None, hottest


def _levelling_oven(blend: Blend) -> DeviatingOven | None:
    """The hottest oven, if it flattens (at the 5 % level) and no other oven shows a plateau."""
    pulls, shifts = blend.master.pulls, blend.master.law_parameters
    plain, level = (
        fit_master_curve(pulls, replace(blend.form, fit_plateau=plateau, may_level_off=False), shifts)[1]
        for plateau in (False, True)
    )
    rss, steepness = _own_shapes(plain)
    p = extra_sum_of_squares_p(plain.rss, rss[-1], 1, plain.dof - 1)
    if p >= 0.05 or steepness[-1] > _LEVELLED or extra_sum_of_squares_p(plain.rss, level.rss, 1, level.dof) >= 0.05:
        return None
    cooler = (plain.weight * (pulls.oven < len(rss) - 1))[None]
    cooler_dof = int((cooler > 0).sum() - level.free.sum()) + 1
    if (
        extra_sum_of_squares_p(refits(plain, cooler)[1][0], refits(level, cooler)[1][0], 1, cooler_dof)
        < SIGNIFICANCE / 2
    ):
        return None
    return DeviatingOven(float(pulls.ovens_c[-1]), float(steepness[-1]), p, levels_off=True)


def lack_of_fit(master: Problem) -> list[Finding]:
    """The F test of a few cosine waves along the master curve, after Eubank and Hart (1992). It needs no replicates."""
    pulls, root, waves = master.pulls, np.sqrt(master.weight), int(min(_WAVES, master.dof // 2))
    if waves < 1 or not np.ptp(pulls.mean):
        return []
    order = np.argsort(master.log_age(master.parameters)[0], kind="stable")
    share = (pulls.share + 0 * root)[order]
    place = np.empty(len(order))
    place[order] = (np.cumsum(share) - share / 2) / share.sum()
    # The curve's own parameters take up the slowest waves.
    basis = np.vstack([master.jacobian, np.cos(np.pi * np.arange(2, 2 + waves)[:, None] * place)]) * root
    basis /= np.linalg.norm(basis, axis=1, keepdims=True) + 1e-300
    wave = np.linalg.lstsq(basis.T, master.residuals * root, rcond=1e-9)[0] @ basis
    dof, left = master.dof - waves, max(master.rss - wave @ wave, 1e-300)
    if has_replicates(pulls):
        left = max(left, pulls.within_ss / pulls.within_dof * dof)
    p = f_test_p_value(wave @ wave / waves / (left / dof), waves, dof)
    size = float(np.abs(wave / np.maximum(root, root.mean())).max() / np.ptp(pulls.mean))
    if p >= SIGNIFICANCE or size < _SMALLEST_WAVE:
        return []
    message = (
        f"The readings wave about the fitted curve, by up to {100 * size:.0f} % of their range (p = {p:.1g}). "
        "The curve has the wrong form, which the bounds do not allow for."
    )
    advice = "An induction period or two stages of aging do this. Try the monotone spline, which assumes no form."
    return [codes.LACK_OF_FIT("warning", message, advice)]

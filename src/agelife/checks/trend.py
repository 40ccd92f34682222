"""Test whether a series ages at all: the property must change beyond its scatter, and the same way in every oven."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agelife.arrays import Floats
from agelife.checks.outliers import SIGNIFICANCE
from agelife.checks.screening import held_start
from agelife.fitting.distributions import f_test_p_value
from agelife.fitting.likelihood import blended_error_variance
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.regression import regress
from agelife.fitting.starts import CurveForm
from agelife.models.rate_laws import RateLaw
from agelife.series import Series

TrendKind = Literal["clear", "flat", "conflicting"]

# A trend with a p value from SIGNIFICANCE up to this one is weak. It gives a life, whose bounds are then wide.
WEAK_TREND_P = 0.05
_TEST_COUNT = 3
# This activation energy only serves to put the pulls in order of equivalent age.
_TYPICAL_EA_KJ_MOL = 90.0
# A rise before the fall, as post-curing gives, is small beside the fall. The coolest oven contradicts the others only
# if it moves the wrong way by this share of the largest change.
_CONTRADICTION_SHARE = 0.25
_FEWEST_PULLS_TO_CONTRADICT = 3


@dataclass(frozen=True)
class Trend:
    """Whether the property changes with age.

    Attributes
    ----------
    kind : {"clear", "flat", "conflicting"}
        A flat series does not change beyond its scatter. In a conflicting one, the coolest oven moves the other way
        than the rest. Only a clear trend gives a life.
    p : float
        The p value of the hypothesis that the property does not change.
    """

    kind: TrendKind
    p: float

    @property
    def is_weak(self) -> bool:
        """Whether there is a trend, but one that chance could have made."""
        return self.kind == "clear" and self.p >= SIGNIFICANCE


def _ranks(values: Floats) -> Floats:
    """Return the rank of each value, counted from a half. Equal values share their mean rank."""
    _distinct, index, count = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(count) - count / 2)[index]


def _typical_log_age(pulls: Pulls) -> Floats:
    """Return ln(equivalent age) of each pull, for a typical activation energy."""
    law = RateLaw("arrhenius", float(pulls.ovens_c[0]))
    log_shift, gradient = law.evaluate(np.array([0, _TYPICAL_EA_KJ_MOL]), pulls.ovens_c)
    log_age, _age_gradient = pulls.log_age(log_shift, gradient)
    return log_age


def _spearman_p(series: Series, pulls: Pulls) -> float:
    """Return the two-sided p value of Spearman's rank test of the pulls' values against their equivalent age.

    It is computed as the t test of the slope of rank on rank. It assumes no curve, and one outlier cannot decide it. A
    stated unaged value counts as the youngest pull. A trend against the series' direction gets a p value of 1.
    """
    log_age = _typical_log_age(pulls)
    values = pulls.value
    unaged = held_start(series)
    if unaged is not None:
        log_age = np.append(log_age, -np.inf)
        values = np.append(values, unaged)

    line = regress(_ranks(values), _ranks(log_age))
    _intercept, slope = line.coefficients
    _intercept_variance, slope_variance = np.diag(line.covariance)
    aging_slope = slope if series.rising else -slope
    if aging_slope > 1e-9:
        t_squared = aging_slope**2 / max(slope_variance, 1e-200)
        return f_test_p_value(t_squared, 1, line.dof)
    return 1.0


def _fit_stretched_exponential(series: Series, pulls: Pulls, start: float | None) -> Problem:
    """Fit a stretched exponential with a free shift factor for every oven. With no ``start``, that is fitted too."""
    form = CurveForm("stretched_exponential", series.rising, start)
    _form, master = fit_master_curve(pulls, form, np.zeros(len(pulls.ovens_c)))
    return master


def _slope_p(series: Series, curve: Problem) -> float:
    """Return the two-sided p value of Student's t test that the readings move with the root of their equivalent age.

    It has only one parameter, so ovens that have hardly aged do not dilute it. The scatter is that about the master
    ``curve``, pooled with the scatter between replicates unless the pulls vary more than those explain. A trend against
    the series' direction gets a p value of 1.
    """
    pulls = curve.pulls
    root_age = np.exp(_typical_log_age(pulls) / 2)
    centred = root_age - np.average(root_age, weights=curve.weight)
    contrast = float(curve.weight @ (centred * pulls.mean))
    variance, dof = blended_error_variance(curve)
    if (contrast > 0) != series.rising:
        return 1.0
    t_squared = contrast**2 / max(variance * float(curve.weight @ centred**2), 1e-200)
    return f_test_p_value(t_squared, 1, dof)


def _curve_against_constant_p(curve: Problem) -> float:
    """Return the p value of the extra-sum-of-squares F test of a master curve against a constant value.

    Unlike the other tests, it assumes no activation energy. Its scatter is the same as in the test of the slope.
    """
    pulls = curve.pulls
    overall_mean = np.average(pulls.mean, weights=curve.weight)
    constant_rss = float(curve.weight @ (pulls.mean - overall_mean) ** 2)
    extra_parameters = max(int(curve.free.sum()) - 1, 1)
    variance, dof = blended_error_variance(curve)
    f = (constant_rss - curve.rss) / extra_parameters / max(variance, 1e-200)
    return f_test_p_value(f, extra_parameters, dof)


def _pull_variance_of_hotter_ovens(series: Series, coolest_c: float) -> tuple[float, float]:
    """Return the variance of the pulls about a curve through all ovens but the coolest, and its degrees of freedom."""
    hotter = series.select(series.temperature_c != coolest_c)
    curve = _fit_stretched_exponential(hotter, pulls_of(hotter), start=None)
    variance = np.mean(curve.residuals**2) * len(curve.residuals) / max(curve.dof, 1) + 1e-300
    return float(variance), curve.dof


def _coolest_oven_disagrees(series: Series, pulls: Pulls) -> bool:
    """Return whether the coolest oven moves the other way, so that the hotter ovens cannot be extrapolated to service.

    This is Student's one-sided t test that the later half of its pulls lies on the wrong side of the unaged value. The
    move must also be large, and must not be turning back.
    """
    coolest_pulls = np.flatnonzero((pulls.oven == 0) & (pulls.time_d > 0))
    if series.stepped or series.unaged is None:
        return False
    if len(coolest_pulls) < _FEWEST_PULLS_TO_CONTRADICT or len(pulls.ovens_c) < 2:
        return False
    direction = 1 if series.rising else -1
    aging = direction * (pulls.value - series.unaged)  # It is negative on the wrong side of the unaged value.
    earlier, later = np.array_split(aging[coolest_pulls], 2)
    is_small = -later.mean() < _CONTRADICTION_SHARE * aging.max()
    is_turning_back = later.mean() > earlier.mean() + aging.max() / 10
    if is_small or is_turning_back:
        return False

    # The scatter comes from the other ovens, since no curve that suits them can follow this one.
    pull_variance, dof = _pull_variance_of_hotter_ovens(series, pulls.ovens_c[0])
    variance_factor = 1 / len(later)
    if pulls.time_d[0] == 0:
        # The unaged value was measured, so it has the variance of one pull.
        variance_factor += 1
    t_squared = later.mean() ** 2 / (pull_variance * variance_factor)
    return f_test_p_value(t_squared, 1, dof) / 2 < SIGNIFICANCE


def trend_of(series: Series) -> Trend:
    """Test whether a series changes with age, and whether its coolest oven agrees with the others.

    Spearman's rank test comes first. If it finds no trend, two tests follow that use the replicates: one of a slope,
    and one of a curve against a constant. Each p value is tripled, because the three share the significance level
    (Bonferroni's correction). Failure times always count as a clear trend.
    """
    if series.holds_failures:
        return Trend("clear", 0.0)
    pulls = pulls_of(series)
    is_constant = np.ptp(pulls.mean) <= 1e-9 * np.abs(pulls.mean).max()
    if is_constant:
        return Trend("flat", 1.0)
    p_value = _TEST_COUNT * _spearman_p(series, pulls)
    if p_value >= SIGNIFICANCE:
        curve = _fit_stretched_exponential(series, pulls, held_start(series))
        p_value = min(p_value, _TEST_COUNT * _slope_p(series, curve), _TEST_COUNT * _curve_against_constant_p(curve), 1)
    if p_value >= WEAK_TREND_P:
        return Trend("flat", p_value)
    if _coolest_oven_disagrees(series, pulls):
        return Trend("conflicting", p_value)
    return Trend("clear", p_value)

"""Whether a series ages at all: does the property move beyond its scatter, and the same way in every oven?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agelife.arrays import Floats
from agelife.checks.outliers import SIGNIFICANCE
from agelife.checks.screening import held_start
from agelife.fitting.distributions import extra_sum_of_squares_p, f_test_p_value
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.regression import regress
from agelife.fitting.starts import CurveForm
from agelife.models.rate_laws import RateLaw
from agelife.series import Series

TrendKind = Literal["clear", "flat", "conflicting"]

_TYPICAL_EA_KJ_MOL = 90.0  # only orders the cells by age
# A rise before the fall, as post-curing gives, is small beside the fall. A move this share of it is a contradiction.
_CONTRADICTION = 0.25


@dataclass(frozen=True)
class Trend:
    kind: TrendKind
    p: float


def _ranks(values: Floats) -> Floats:
    _, index, count = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(count) - count / 2)[index]


def _rank_p(series: Series, pulls: Pulls) -> float:
    """Spearman's test of value against age, one-sided. It assumes no curve, and one wild reading cannot sway it."""
    law = RateLaw("arrhenius", float(pulls.ovens_c[0]))
    log_age, value = pulls.log_age(*law.evaluate(np.array([0, _TYPICAL_EA_KJ_MOL]), pulls.ovens_c))[0], pulls.value
    if (start := held_start(series)) is not None:
        log_age, value = np.append(log_age, -np.inf), np.append(value, start)
    line = regress(_ranks(value), _ranks(log_age))
    slope = line.coefficients[1] * (1 if series.rising else -1)
    return f_test_p_value(slope**2 / max(line.covariance[1, 1], 1e-200), 1, line.dof) / 2 if slope > 1e-9 else 1.0


def _free_curve(series: Series, pulls: Pulls, start: float | None) -> Problem:
    form = CurveForm("stretched_exponential", series.rising, start)
    return fit_master_curve(pulls, form, np.zeros(len(pulls.ovens_c)))[1]


def _curve_p(series: Series, pulls: Pulls) -> float:
    """The F test of a curve against a constant. It sees a trend that only the hottest oven shows."""
    curve = _free_curve(series, pulls, held_start(series))
    flat_rss = pulls.count @ (pulls.mean - np.average(pulls.mean, weights=pulls.count)) ** 2
    return extra_sum_of_squares_p(float(flat_rss), curve.rss, int(curve.free.sum()) - 1, curve.dof)


def _coolest_disagrees(series: Series, pulls: Pulls) -> bool:
    """Whether the oven nearest to service moves away, so that nothing can be carried down from the hotter ones.

    It is Student's one-sided test that its later cells lie on the wrong side of the unaged value.
    """
    coolest = np.flatnonzero((pulls.oven == 0) & (pulls.time_d > 0))
    if series.stepped or series.unaged is None or len(coolest) < 3 or len(pulls.ovens_c) < 2:
        return False
    change = (1 if series.rising else -1) * (pulls.value - series.unaged)
    earlier, later = np.array_split(change[coolest], 2)
    if -later.mean() < _CONTRADICTION * change.max() or later.mean() > earlier.mean() + change.max() / 10:
        return False
    # The scatter comes from the other ovens, since no curve that suits them can follow this one.
    others = series.select(series.temperature_c != pulls.ovens_c[0])
    curve = _free_curve(others, pulls_of(others), None)
    variance = np.mean(curve.residuals**2) * len(curve.residuals) / max(curve.dof, 1) + 1e-300
    t_squared = later.mean() ** 2 / (variance * (1 / len(later) + (pulls.time_d[0] == 0)))
    return f_test_p_value(t_squared, 1, curve.dof) / 2 < SIGNIFICANCE


def trend_of(series: Series) -> Trend:
    if series.holds_failures:
        return Trend("clear", 0.0)
    pulls = pulls_of(series)
    if np.ptp(pulls.mean) <= 1e-9 * np.abs(pulls.mean).max():
        return Trend("flat", 1.0)
    # Two tests share the significance level.
    p = 2 * _rank_p(series, pulls)
    if p >= SIGNIFICANCE:
        p = min(p, 2 * _curve_p(series, pulls), 1.0)
    if p >= SIGNIFICANCE:
        return Trend("flat", p)
    return Trend("conflicting" if _coolest_disagrees(series, pulls) else "clear", p)

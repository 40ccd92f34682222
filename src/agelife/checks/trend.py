"""Whether a series ages at all: does the property move beyond its scatter, and the same way in every oven?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import SIGNIFICANCE, held_start
from agelife.fitting.cells import Cells, cells_of
from agelife.fitting.distributions import f_tail, gain_p
from agelife.fitting.overlap import fit_master_curve
from agelife.fitting.problem import Problem
from agelife.fitting.regression import regress
from agelife.fitting.starts import CurveForm
from agelife.models.rate_laws import RateLaw
from agelife.series import Series

TrendKind = Literal["clear", "flat", "conflicting"]

_TYPICAL_EA_KJ_MOL = 90.0  # only orders the cells by age
_SMALL_CHANGE = 0.25  # of the unaged value: less than the usual end-of-life criteria


@dataclass(frozen=True)
class Trend:
    kind: TrendKind
    p: float


def _ranks(values: Floats) -> Floats:
    _, index, count = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(count) - count / 2)[index]


def _rank_p(series: Series, cells: Cells) -> float:
    """Spearman's test of value against age, one-sided. It assumes no curve, and one wild reading cannot sway it."""
    law = RateLaw("arrhenius", float(cells.ovens_c[0]))
    log_age, value = cells.log_age(*law.evaluate(np.array([0, _TYPICAL_EA_KJ_MOL]), cells.ovens_c))[0], cells.value
    if (start := held_start(series)) is not None:
        log_age, value = np.append(log_age, -np.inf), np.append(value, start)
    line = regress(_ranks(value), _ranks(log_age))
    slope = line.coefficients[1] * (1 if series.rising else -1)
    return f_tail(slope**2 / max(line.covariance[1, 1], 1e-200), 1, line.dof) / 2 if slope > 1e-9 else 1.0


def _free_curve(series: Series, cells: Cells, start: float | None) -> Problem:
    form = CurveForm("stretched_exponential", series.rising, start)
    return fit_master_curve(cells, form, np.zeros(len(cells.ovens_c)))[1]


def _curve_p(series: Series, cells: Cells) -> float:
    """The F test of a curve against a constant. It sees a trend that only the hottest oven shows."""
    curve = _free_curve(series, cells, held_start(series))
    flat_rss = cells.count @ (cells.mean - np.average(cells.mean, weights=cells.count)) ** 2
    return gain_p(float(flat_rss), curve.rss, int(curve.free.sum()) - 1, curve.dof)


def _coolest_disagrees(series: Series, cells: Cells) -> bool:
    """The oven nearest to service contradicts the hotter ones, so nothing can be carried down from them."""
    coolest = (cells.oven == 0) & (cells.time_d > 0)
    if series.stepped or not series.unaged or coolest.sum() < 3 or len(cells.ovens_c) < 2:
        return False
    change = (1 if series.rising else -1) * (cells.value - series.unaged) / abs(series.unaged)
    heads_back = regress(change[coolest], np.log(cells.time_d[coolest])).coefficients[1] < 0
    # With more ovens, enough remain to draw a line without a coolest one that has not begun to age.
    if heads_back and change.max() < _SMALL_CHANGE and len(cells.ovens_c) <= 3:
        return True
    if np.median(change[coolest]) > -0.02:
        return False
    curve = _free_curve(series, cells, None)
    if curve.dof < 1:
        return False
    # Measured unaged specimens bring an error of their own.
    variance = curve.rss / curve.dof / cells.count.mean() * (1 / coolest.sum() + (cells.time_d[0] == 0))
    return bool(change[coolest].mean() < -2.5 * np.sqrt(variance) / abs(series.unaged))


def trend_of(series: Series) -> Trend:
    cells = cells_of(series)
    if np.ptp(cells.mean) <= 1e-9 * np.abs(cells.mean).max():
        return Trend("flat", 1.0)
    # Two tests share the significance level.
    p = 2 * _rank_p(series, cells)
    if p >= SIGNIFICANCE:
        p = min(p, 2 * _curve_p(series, cells), 1.0)
    if p >= SIGNIFICANCE:
        return Trend("flat", p)
    return Trend("conflicting" if _coolest_disagrees(series, cells) else "clear", p)

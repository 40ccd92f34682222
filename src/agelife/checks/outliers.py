"""Readings that stray: one specimen from its cell, or one cell from the curve.

Each is an F test of leaving it out, times the number of places looked at (Bonferroni).
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.fitting.blending import Blend
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.evidence import ramp, significance_weight
from agelife.fitting.likelihood import has_replicates
from agelife.fitting.overlap import fit_form
from agelife.fitting.problem import Problem
from agelife.fitting.specimens import own_rates_removed
from agelife.fitting.starts import has_plateau_choice
from agelife.fitting.weights import ErrorModel
from agelife.series import Series

SIGNIFICANCE = 0.01
# Of the range of the readings, so that very precise data do not raise one over nothing. It counts by half at this size.
_SMALLEST_MISS = 0.03
_SUSPECTS = 6
_WILD = 2.5  # times as far from the median as any other reading


@dataclass(frozen=True)
class Outlier:
    """``weight`` is how far it is believed to be one."""

    temperature_c: float
    time_d: float
    value: float
    expected: float
    p: float
    weight: float
    readings: Bools  # which readings of the series

    @property
    def place(self) -> str:
        what = "reading" if self.readings.sum() == 1 else "mean of the readings"
        return (
            f"the {what} at {self.temperature_c:g} °C and {self.time_d:.4g} d" if self.time_d else f"an unaged {what}"
        )


def refits(problem: Problem, weights: Floats) -> tuple[Floats, Floats]:
    starts = np.tile(problem.parameters, (len(weights), 1))
    found = problem.solve_batch(problem.objective(weights=weights), starts, tolerance=1e-4, steps=20)
    return found.parameters, found.rss + 1e-9 * problem.rss


def _weight(p: float, level: float, miss: float, master: Problem) -> float:
    size = abs(miss) / np.ptp(master.pulls.mean)
    return significance_weight(p, level) * ramp(size, _SMALLEST_MISS / 2, 1.5 * _SMALLEST_MISS)


def _likeliest_stray(master: Problem, candidates: Bools) -> tuple[int, float, float]:
    """The cell whose removal helps the fit most, its p value, and what the other cells expect of it."""
    influence = master.weight * master.residuals**2 / np.maximum(1 - master.leverage, 1e-3)
    suspects = np.flatnonzero(candidates)[np.argsort(-influence[candidates])[:_SUSPECTS]]
    parameters, rss = refits(master, master.weight * (np.arange(len(influence)) != suspects[:, None]))
    pull = int(suspects[rss.argmin()])
    p = master.observations * extra_sum_of_squares_p(master.rss, rss.min(), 1, master.dof - 1)
    return pull, p, float(master.mean(parameters[rss.argmin()])[0][pull])


def outlying_pull(blend: Blend, plain: Bools) -> Outlier | None:
    """``plain`` marks the readings that may be suspected."""
    form, master, pulls = blend.form, blend.master, blend.master.pulls
    # A logger's cell holds so many readings that a miss there is the curve's fault.
    candidates = (pulls.time_d > 0) & ~np.asarray(pulls.logged) & (np.bincount(pulls.of_reading, ~plain) == 0)
    if master.dof < 4 or not candidates.any():
        return None
    pull, p, expected = _likeliest_stray(master, candidates)
    if (
        p < 10 * SIGNIFICANCE
        and master.dof >= 6
        and blend.weights.plateau_weight < 1
        and has_plateau_choice(pulls, form)
    ):
        # A stray last reading can hide a plateau, and a missing plateau can make a sound reading look stray.
        freer = fit_form(pulls, replace(form, fit_plateau=True), master.law_parameters[None]).fitted(
            tolerance=1e-6, steps=30
        )
        if freer.rss < master.rss:
            pull, p, expected = _likeliest_stray(freer, candidates)
    if not (weight := _weight(p, SIGNIFICANCE, pulls.mean[pull] - expected, master)):
        return None
    place = float(pulls.ovens_c[pulls.oven[pull]]), float(pulls.time_d[pull]), float(pulls.value[pull])
    return Outlier(
        *place, float(np.exp(expected) if pulls.lognormal else expected), p, weight, pulls.of_reading == pull
    )


def outlying_specimen(series: Series, master: Problem, errors: ErrorModel, plain: Bools) -> Outlier | None:
    """The specimen furthest from the others of its cell, if further than their pooled scatter explains."""
    pulls = master.pulls
    y, pull = np.log(series.value) if pulls.lognormal else series.value, pulls.of_reading
    usable = ((pulls.count >= 2) & ~np.asarray(pulls.logged) & (np.bincount(pull, series.is_censored) == 0))[pull]
    apart, dof = np.where(usable, y - pulls.mean[pull], 0), errors.reading_weight @ usable - len(set(pull[usable]))
    if errors.paths and errors.paths.dof and series.specimen is not None:
        apart = own_rates_removed(series.specimen, master.by_log_age[pull] * (series.specimen > 0) * usable, apart)
        dof -= errors.paths.dof
    if dof < 6 or not has_replicates(pulls):
        return None
    count, spread = pulls.count[pull], (pulls.spread + 0 * pulls.mean)[pull]
    squares = np.where(plain & (count >= 3), apart**2 * count / np.maximum(count - 1, 1) / spread, 0)
    worst, total = int(squares.argmax()), float(errors.reading_weight @ (apart**2 / spread))
    p = len(y) * extra_sum_of_squares_p(total, total - squares[worst], 1, dof - 1)
    miss = apart[worst] * count[worst] / max(count[worst] - 1, 1)
    if not (weight := _weight(p, SIGNIFICANCE / 2, miss, master)):
        return None
    place = float(series.temperature_c[worst]), float(series.time_d[worst]), float(series.value[worst])
    expected = float(np.exp(y[worst] - miss) if pulls.lognormal else y[worst] - miss)
    return Outlier(*place, expected, p, weight, np.arange(len(y)) == worst)


def suspected_gross_outlier(series: Series) -> int | None:
    """A reading so far from all others, as a slipped decimal point is, that no fit with it can be the judge of it."""
    distance = np.abs(series.value - np.median(series.value))
    *_, second, first = np.argsort(distance, kind="stable")
    is_alone = len(series.select(np.arange(len(distance)) != first).ovens_c) < len(series.ovens_c)
    return (
        int(first)
        if distance[first] > _WILD * distance[second] and not (is_alone or series.is_censored[first])
        else None
    )


def confirmed_gross_outlier(series: Series, index: int, with_it: Problem, without: Problem) -> Outlier | None:
    """The reading, if the fit from scratch without it is clearly the better one."""
    squares = [float(fit.pulls.within.sum() + fit.pulls.count @ fit.residuals**2) for fit in (with_it, without)]
    p = len(series.value) * extra_sum_of_squares_p(squares[0], squares[1], 1, without.dof + without.pulls.within_dof)
    if not (weight := significance_weight(p, SIGNIFICANCE / 10)):
        return None
    alike = replace(without, pulls=with_it.pulls)
    place = float(series.temperature_c[index]), float(series.time_d[index]), float(series.value[index])
    return Outlier(
        *place, float(alike.values[with_it.pulls.of_reading[index]]), p, weight, np.arange(len(series.value)) == index
    )

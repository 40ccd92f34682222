"""Statistical checks of a series that need no rate law: stray readings, and ovens that do not superpose.

Each is a test at a strict level, corrected for the number of places it looks, together with a floor on the size of the
effect. Clean data then rarely raise one, and very precise data do not raise one over nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.fitting.cells import Cells, cells_of
from agelife.fitting.distributions import gain_p
from agelife.fitting.likelihood import has_replicates, maximise
from agelife.fitting.overlap import fit_master_curve, information_criterion
from agelife.fitting.problem import Problem
from agelife.fitting.starts import CurveForm, has_plateau_choice
from agelife.series import Series

SIGNIFICANCE = 0.01
SMALLEST_BEND = 0.1  # of the activation energy
USUAL_CURVES = ("stretched_exponential", "logistic")
_SMALLEST_MISS = 0.03  # of the range of the readings
_CLEARLY = np.log(20)  # a rival curve or kind of error must be 20 times as likely
_MOST_OUTLIERS = 3
_MOST_SPECIMENS = 50
_LEVELLED = 0.4  # of the other ovens' steepness


@dataclass(frozen=True)
class Outlier:
    temperature_c: float
    time_d: float
    value: float
    expected: float
    p: float
    readings: Bools  # which readings of the series

    @property
    def place(self) -> str:
        what = "reading" if self.readings.sum() == 1 else "mean of the readings"
        return (
            f"the {what} at {self.temperature_c:g} °C and {self.time_d:.4g} d" if self.time_d else f"an unaged {what}"
        )


@dataclass(frozen=True)
class OddOven:
    temperature_c: float
    steepness: float  # its shape exponent over that of the other ovens
    p: float
    levels_off: bool  # a plateau would explain it too, but no other oven shows one


def held_start(series: Series) -> float | None:
    """The unaged value, unless unaged specimens are there to be fitted like any others."""
    return series.unaged if series.aged.all() else None


def best_master(
    series: Series, forms: list[CurveForm], errors: str | None = None, log_shifts: Floats | None = None
) -> tuple[CurveForm, Problem]:
    """The form that overlaps the ovens best. Errors left open are normal, unless lognormal is clearly better."""
    cells = cells_of(series, errors == "lognormal")
    fits = [
        fit_master_curve(cells, form, np.zeros(len(cells.ovens_c)) if log_shifts is None else log_shifts)
        for form in forms
    ]
    # The first form gives way only to one that is clearly better, so noise does not flip the choice.
    best = int(
        np.argmin([information_criterion(problem) + 2 * _CLEARLY * (i > 0) for i, (_, problem) in enumerate(fits)])
    )
    chosen = fits[best]
    if errors is None and series.value.min() > 0 and series.unaged != 0 and chosen[1].dof > 3:
        other = fit_master_curve(cells_of(series, lognormal=True), forms[best], chosen[1].law_parameters)
        gain = maximise(other[1]).log_likelihood - maximise(chosen[1]).log_likelihood
        if gain > _CLEARLY + 2 * (chosen[1].dof - other[1].dof):
            return other
    return chosen


def usual_forms(series: Series) -> list[CurveForm]:
    return [CurveForm(name, series.rising, held_start(series)) for name in USUAL_CURVES]


def _refits(problem: Problem, weights: Floats) -> tuple[Floats, Floats]:
    starts = np.tile(problem.parameters, (len(weights), 1))
    found = problem.solve_batch(problem.residuals(weights=weights), starts, tolerance=1e-4, steps=20)
    return found.parameters, found.rss + 1e-9 * problem.rss


def _likeliest_stray(master: Problem) -> tuple[int, float, float]:
    """The cell whose removal helps the fit most, its p value, and what the other cells expect of it."""
    cells = master.cells
    pull = master.weight * master.misses**2 / np.maximum(1 - master.leverage, 1e-3)
    # A logger's cell holds so many readings that a miss there is the curve's fault.
    candidates = np.flatnonzero((cells.time_d > 0) & (cells.count <= _MOST_SPECIMENS))
    if master.dof < 4 or not len(candidates):
        return 0, 1.0, np.nan
    suspects = candidates[np.argsort(-pull[candidates])[:6]]
    parameters, rss = _refits(master, master.weight * (np.arange(len(pull)) != suspects[:, None]))
    cell = int(suspects[rss.argmin()])
    p = len(pull) * gain_p(master.rss, rss.min(), 1, master.dof - 1)
    return cell, p, float(master.mean(parameters[rss.argmin()])[0][cell])


def stray_cell(form: CurveForm, master: Problem) -> Outlier | None:
    cells = master.cells
    cell, p, expected = _likeliest_stray(master)
    if p < 0.2 and master.dof >= 6 and not form.fit_plateau and has_plateau_choice(cells, form):
        # A stray last reading can hide a plateau, and a missing plateau can make a sound reading look stray.
        freer = fit_master_curve(cells, replace(form, fit_plateau=True), master.law_parameters)[1]
        if freer.rss < master.rss:
            cell, p, expected = _likeliest_stray(freer)
    if p >= SIGNIFICANCE or abs(cells.mean[cell] - expected) < _SMALLEST_MISS * np.ptp(cells.mean):
        return None
    place = float(cells.ovens_c[cells.oven[cell]]), float(cells.time_d[cell]), float(cells.value[cell])
    return Outlier(*place, float(np.exp(expected) if cells.lognormal else expected), p, cells.of_reading == cell)


def stray_specimen(series: Series, cells: Cells) -> Outlier | None:
    """The specimen furthest from the others of its cell, if further than their pooled scatter explains."""
    if cells.within_dof < 6 or not has_replicates(cells):
        return None
    y = np.log(series.value) if cells.lognormal else series.value
    count = cells.count[cells.of_reading]
    apart = np.where(
        (count >= 3) & (count <= _MOST_SPECIMENS),
        (y - cells.mean[cells.of_reading]) * count / np.maximum(count - 1, 1),
        0,
    )
    squares = apart**2 * (count - 1) / count
    worst = int(squares.argmax())
    p = len(y) * gain_p(cells.within_ss, cells.within_ss - squares[worst], 1, cells.within_dof - 1)
    if p >= SIGNIFICANCE / 2 or abs(apart[worst]) < _SMALLEST_MISS * np.ptp(cells.mean):
        return None
    expected = y[worst] - apart[worst]
    return Outlier(
        float(series.temperature_c[worst]),
        float(series.time_d[worst]),
        float(series.value[worst]),
        float(np.exp(expected) if cells.lognormal else expected),
        p,
        np.arange(len(y)) == worst,
    )


def _own_shapes(master: Problem) -> tuple[Floats, Floats]:
    """For each oven given a shape of its own: the whole sum of squares, and its shape over the others'."""
    cells = master.cells
    member = (cells.oven == np.arange(len(cells.ovens_c))[:, None]) & (cells.time_d > 0)
    others, others_rss = _refits(master, master.weight * ~member)
    own = np.isin(master.names, ("log_tau", "shape"))
    alone = replace(master, lower=np.where(own, master.lower, 0), upper=np.where(own, master.upper, 0))
    rss, steepness = np.full(len(member), np.inf), np.ones(len(member))
    for oven in np.flatnonzero(member.sum(axis=1) >= 3):
        ends = np.where(np.isin(master.names, ("start", "end")), others[oven], master.parameters)
        fit = replace(alone, parameters=ends, weight=master.weight * member[oven]).fitted(tolerance=1e-4, steps=20)
        rss[oven], steepness[oven] = others_rss[oven] + fit.rss, fit.get("shape") / others[oven, 2]
    return rss, steepness


def odd_oven(series: Series, form: CurveForm, master: Problem) -> OddOven | None:
    """The oven whose curve has another shape than the rest, which no shift along the time axis can mend."""
    cells = master.cells
    if series.stepped or len(cells.ovens_c) < 2 or master.dof < 4 or not master.is_free("shape"):
        return None
    rss, steepness = _own_shapes(master)
    # Of two ovens that disagree, the hotter is the one further from service.
    oven = int(rss.argmin()) if len(rss) > 2 else 1
    p = len(rss) * gain_p(master.rss, rss[oven], 1, master.dof - 1)
    if p < SIGNIFICANCE and abs(np.log(steepness[oven])) > np.log(1.2):
        return OddOven(float(cells.ovens_c[oven]), float(steepness[oven]), p, levels_off=False)
    # Without a plateau in the master curve, an oven that levels off would have shown itself just now.
    may_level = form.fit_plateau or steepness[-1] <= _LEVELLED
    return _levelling_oven(form, master) if may_level and has_plateau_choice(cells, form) and len(rss) > 2 else None


def _levelling_oven(form: CurveForm, master: Problem) -> OddOven | None:
    """The hottest oven, if it flattens and no other oven shows a plateau."""
    cells, shifts = master.cells, master.law_parameters
    other = fit_master_curve(cells, replace(form, fit_plateau=not form.fit_plateau, may_level_off=False), shifts)[1]
    plain, level = (other, master) if form.fit_plateau else (master, other)
    rss, steepness = _own_shapes(plain)
    p = gain_p(plain.rss, rss[-1], 1, plain.dof - 1)
    if p >= 0.05 or steepness[-1] > _LEVELLED or gain_p(plain.rss, level.rss, 1, level.dof) >= 0.05:
        return None
    cooler = (master.weight * (cells.oven < len(rss) - 1))[None]
    cooler_dof = int((cooler > 0).sum() - level.free.sum()) + 1
    if gain_p(_refits(plain, cooler)[1][0], _refits(level, cooler)[1][0], 1, cooler_dof) < SIGNIFICANCE / 2:
        return None
    return OddOven(float(cells.ovens_c[-1]), float(steepness[-1]), p, levels_off=True)


@dataclass(frozen=True)
class Screening:
    """``form`` and ``master`` describe the readings in ``keep``: all but the outliers."""

    outliers: list[Outlier]
    odd_oven: OddOven | None
    keep: Bools
    form: CurveForm
    master: Problem


def screen(
    series: Series, forms: list[CurveForm], errors: str | None = None, log_shifts: Floats | None = None
) -> Screening:
    form, master = best_master(series, forms, errors, log_shifts)
    keep, kept = np.ones(len(series.value), dtype=bool), series
    outliers: list[Outlier] = []
    while len(outliers) < _MOST_OUTLIERS:
        found = stray_specimen(kept, master.cells) or stray_cell(form, master)
        if found is None or len(kept.select(~found.readings).ovens_c) < len(kept.ovens_c):
            break
        readings = np.zeros_like(keep)
        readings[keep] = found.readings
        outliers.append(replace(found, readings=readings))
        keep = keep & ~readings
        kept = series.select(keep)
        form, master = best_master(kept, forms, errors, master.law_parameters)
    return Screening(outliers, odd_oven(kept, form, master), keep, form, master)

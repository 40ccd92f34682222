"""Notice ovens and specimens that start from different values, and read each as a share of its own start."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.findings import Finding
from agelife.findings import tables as codes
from agelife.reading.cells import Table
from agelife.reading.readings import Readings

# Normal deviates of the F-test of the starts: 1 in 500 by chance, and 1 in 200.
_SURE_Z, _DOUBTFUL_Z = 2.88, 2.58
# Starts within this share of one another are left alone, however precise the readings are.
_LEAST_RANGE = 0.02
# Starts this far apart are doubted even where the table cannot show its scatter, and matter among specimens.
_WIDE_RANGE = 0.1
# Shares of their own start scatter this much less than the readings do, in variance, where each keeps its size.
_FOLLOWED = 0.25
_FEWEST_DEGREES = 3


@dataclass(frozen=True, eq=False)
class Started:
    """``unaged`` is 1 where the readings became shares, and else None.

    If they became shares unasked, ``if_pooled`` is what to say of a life from the readings in the table's units.
    """

    readings: Readings
    unaged: float | None = None
    findings: tuple[Finding, ...] = ()
    if_pooled: Finding | None = None


def own_starts(table: Table, readings: Readings) -> Started:
    """``readings`` are those of one series, with its specimens numbered."""
    asked, aged = table.options.unaged == "own", readings.time_d > 0
    ovens_c, oven = np.unique(np.where(readings.step.any(), 0, readings.temperature_c), return_inverse=True)
    if not aged.any() or table.options.unaged_value is not None or table.options.unaged == "pooled":
        return Started(readings)
    of_oven = _starts(readings, np.where(np.isnan(ovens_c[oven]), -1, oven))
    followed = _followed_starts(readings, oven, asked and bool(table.options.specimen), 1 if asked else _FOLLOWED)
    if asked:
        start = of_oven if followed is None else followed
        if np.isnan(start[aged]).all() and not aged.all():
            start = np.full(len(aged), readings.value[~aged].mean())
        if (lacking := aged & ~(np.abs(start) > 0)).any():
            raise table.grid.error(
                f"--unaged own needs a reading at time 0, other than 0, for each oven, and that at "
                f"{readings.temperature_c[lacking][0]:g} °C has none. Add it, or leave out the option."
            )
        table.note("Readings are shares of their own oven's or specimen's start, as --unaged own says.")
        return _shares(readings, start)
    return _unasked(table, readings, oven, of_oven, followed)


def _starts(readings: Readings, owner: Ints) -> Floats:
    """For each reading, the mean of its owner's readings at time 0, or NaN. −1 is nobody."""
    first = (readings.time_d == 0) & (owner >= 0)
    counts, sums = (np.bincount(owner[first], each, owner.max() + 2) for each in (None, readings.value[first]))
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))[owner]


def _followed_starts(readings: Readings, oven: Ints, stated: bool, ratio: float) -> Floats | None:
    """Each specimen's own start, if each has one and the readings show that specimens keep their size."""
    aged, start = readings.time_d > 0, readings.before
    if start is None and readings.specimen is not None:
        start = _starts(readings, readings.specimen - 1)
    if start is None or not (start[aged] > 0).all():
        return None
    if stated:
        return start
    value, time_d, oven = readings.value[aged], readings.time_d[aged], oven[aged]
    cell = np.unique(oven + 1j * time_d, return_inverse=True)[1]
    scaled = value / start[aged] * (np.bincount(oven, start[aged]) / np.fmax(np.bincount(oven), 1))[oven]
    if len(cell) - cell.max() > _FEWEST_DEGREES:
        raw, shares = (_within_cells(each, cell)[0] for each in (value, scaled))
    else:
        raw, shares = (_about_curves(each, time_d, oven, start[aged].mean())[0] for each in (value, scaled))
    return start if shares < ratio * raw or (ratio == 1 and readings.before is not None) else None


def _within_cells(value: Floats, cell: Ints) -> tuple[float, int]:
    """The pooled variance of replicates, and its degrees of freedom."""
    degrees = len(cell) - int(cell.max()) - 1
    deviation = value - (np.bincount(cell, value) / np.bincount(cell))[cell]
    return float(deviation @ deviation) / max(degrees, 1), degrees


def _about_curves(value: Floats, time_d: Floats, oven: Ints, start: float) -> tuple[float, int]:
    """The variance of the means at each time about a parabola in √time for each oven, and its degrees of freedom.

    Scatter may be constant or grow with the value, so it is scaled to the start by the root of their ratio.
    """
    squares, degrees = 0.0, 0
    for each in np.unique(oven):
        times_d, cell = np.unique(time_d[oven == each], return_inverse=True)
        if (terms := min(len(times_d) - 1, 3)) >= 2:
            means = np.bincount(cell, value[oven == each]) / np.bincount(cell)
            basis = np.linalg.qr(np.vander(np.sqrt(times_d / times_d[-1]), terms))[0]
            residual = means - basis @ (basis.T @ means)
            squares += float(residual**2 @ (abs(start) / np.clip(np.abs(means), abs(start) / 4, abs(start))))
            degrees += len(times_d) - terms
    return squares / max(degrees, 1), degrees


def _deviate(ratio: float, upper: int, lower: int) -> float:
    """The normal deviate of F with these degrees of freedom, by Paulson's cube-root approximation."""
    a, b, root = 2 / (9 * upper), 2 / (9 * lower), ratio ** (1 / 3)
    return float(((1 - b) * root - (1 - a)) / np.sqrt(b * root**2 + a))


def _deviates(readings: Readings, oven: Ints, starts: Floats, followed: bool) -> list[float]:
    """How far the ovens' starts differ, against the scatter about the curves and that of replicates, where known."""
    aged = readings.time_d > 0
    cell = np.unique(oven + 1j * readings.time_d, return_inverse=True)[1]
    # Replicates that scatter in proportion to their value do so most at the start, where the property is greatest.
    size = np.abs(np.bincount(cell, readings.value) / np.bincount(cell))[cell] / starts.mean()
    within, degrees = _within_cells(readings.value / np.clip(size, 0.5, 1), cell)
    first = ~aged & ~np.isnan(readings.temperature_c)
    _, own, counts = np.unique(oven[first], return_inverse=True, return_counts=True)
    unaged, free = _within_cells(readings.value[first], own)
    within, each_start = max(within, unaged * (free >= _FEWEST_DEGREES)), 1 / np.mean(1 / counts)

    def deviate(variance: float, degrees: int) -> list[float]:
        ratio = starts.var(ddof=1) / max(variance, 1e-12 * float(starts @ starts))
        return [_deviate(ratio, len(starts) - 1, degrees)] if degrees >= _FEWEST_DEGREES else []

    of_replicates = [] if followed else deviate(within / each_start, degrees)
    if min(of_replicates, default=np.inf) <= _DOUBTFUL_Z:
        return of_replicates
    about, free = _about_curves(readings.value[aged], readings.time_d[aged], oven[aged], float(starts.mean()))
    each_time = aged.sum() / len(np.unique(cell[aged]))
    return deviate(about * max(each_time / each_start, 1), free) + of_replicates


def _unasked(table: Table, readings: Readings, oven: Ints, of_oven: Floats, followed: Floats | None) -> Started:
    aged = readings.time_d > 0
    has_start = aged & ~np.isnan(of_oven)
    starts = of_oven[has_start][np.unique(oven[has_start], return_index=True)[1]]
    start = of_oven if followed is None else followed
    if not has_start.any() or not (starts > 0).all():
        return Started(readings)
    least, greatest = np.nanmin(start[aged]), np.nanmax(start[aged])
    is_wide = greatest > (1 + _WIDE_RANGE) * least
    differ = starts.max() > (1 + _LEAST_RANGE) * starts.min()
    deviates = _deviates(readings, oven, starts, followed is not None) if differ else []
    told = f"The {'ovens' if followed is None else 'specimens'} start from {least:.4g} to {greatest:.4g}"
    if (followed is not None and is_wide) or (min(deviates, default=0) > _SURE_Z and has_start[aged].all()):
        message = f"{told}, further apart than scatter explains, so each is read as a share of its own start."
        table.note(message, "its own start")
        advice = "Give the limit as a retention. --unaged own confirms this reading, and --unaged pooled undoes it."
        if_pooled = codes.STARTS_POOLED(
            # Specimens that differ only add scatter. Ovens that differ also bias the activation energy.
            "critical" if min(deviates, default=0) > _DOUBTFUL_Z else "warning",
            f"{told}, but the limit is in the table's units, so their readings are taken as they are.",
            "With --retention each is read as a share of its own start. --unaged pooled confirms this reading.",
        )
        findings = (codes.OWN_STARTS("warning", message, advice),)
        return replace(_shares(readings, start), findings=findings, if_pooled=if_pooled)
    # The last measure of scatter is the surest. The curves alone may misfit, and so hide a difference.
    if deviates[-1] > _DOUBTFUL_Z if deviates else differ and is_wide:
        message = f"{told}, which may be more than scatter. Their mean is taken as the unaged value."
        mend = "" if has_start[aged].all() else "add the other ovens' readings at time 0 and "
        advice = f"If each has a batch or a size of its own, {mend}give --unaged own. If not, give --unaged pooled."
        return Started(readings, findings=(codes.OWN_STARTS("critical", message, advice),))
    if differ:
        table.note(f"{told}, which scatter explains. --unaged own makes each a share of its own.", "scatter explains")
    return Started(readings)


def _shares(readings: Readings, start: Floats) -> Started:
    """A start that was read once is 1 by definition, and no longer a reading."""
    shares = replace(readings, value=readings.value / start)
    unaged = (readings.time_d == 0) & ~np.isnan(start)
    informs = not np.allclose(shares.value[unaged], 1)
    return Started(shares.select((readings.time_d > 0) | (unaged & informs)), 1.0)


def with_befores(readings: Readings) -> Readings:
    """Add the values before aging as readings at time 0. One that is copied down the rows counts once."""
    if readings.before is None or (readings.time_d == 0).any():
        return readings
    known = np.flatnonzero(~np.isnan(readings.before))
    first = known[np.unique(readings.temperature_c[known] + 1j * readings.before[known], return_index=True)[1]]
    is_common = len(known) > 1 and not np.ptp(readings.before[known])
    kept = first[:1] if is_common else first if 2 * len(first) <= len(known) else known
    zeros, oven_c = np.zeros(len(kept), np.int64), np.where(is_common, np.nan, readings.temperature_c[kept])
    unaged = replace(
        readings.select(kept), temperature_c=oven_c, value=readings.before[kept], censored=zeros, step=zeros
    )
    return Readings.joined([readings, replace(unaged, time_d=np.zeros(len(kept)))])

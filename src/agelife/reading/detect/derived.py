"""Find, by their numbers alone, the rows or columns that were computed from their neighbours.

A lane is one such row or column, followed through the table: ``values[i, k]`` is lane ``k`` in cell ``i``, which is
one oven at one time.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from agelife.arrays import Bools, Floats, Ints

MOST_LANES = 40
# Statistics stand within this many lanes of the readings, and the readings within as many of an end.
_REACH = 10
# A derived lane fits at this share of the ovens and times. The rest are slips of the pen.
_FITTING = 0.9
_FEWEST_CELLS = 3
# Lanes that no label makes replicates are within this factor of one another, if they are.
_ALIKE = 2
# How likely the fit may be for a true replicate: one whose label counts on from its neighbours', and any other.
_CHANCE_COUNTED, _CHANCE = 1e-6, 1e-2
# Student's t for a two-sided 95 % interval, by the number of readings.
_STUDENT = np.array([0, 0, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262])
# The unaged value that a change implies lies within this share of the greatest or the least reading.
_NEAR_START = 0.3
# A lane that is within this share of the readings is no change of them, though a replicate may be in proportion.
_UNLIKE_COUNTED, _UNLIKE = 0.3, 0.05
# The start that a reading and its change imply.
_STARTS: tuple[Callable[[Floats, Floats], Floats], ...] = (
    lambda reading, change: reading / (1 + change / 100),
    lambda reading, loss: reading / (1 - loss / 100),
    lambda reading, change: reading / (1 + change),
    lambda reading, percent: 100 * reading / percent,
    lambda reading, ratio: reading / ratio,
    lambda reading, rise: reading - rise,
    lambda reading, fall: reading + fall,
)


def find_derived(values: Floats, counted: Bools, run: Ints) -> tuple[dict[int, str], list[int]]:
    """What each derived lane is, and the lanes of which there are statistics.

    A ``counted`` lane has a replicate's label, or none. Cells of a ``run`` share a start.
    """
    slack = np.array([_half_step(lane) for lane in values.T])
    with np.errstate(all="ignore"):
        found, base = _statistics_among(values, slack, counted)
        for k in sorted(set(range(1, len(slack))) - {*found, *base}):
            centres = [(values[:, j], slack[j]) for j in range(k)]
            if pool := base or np.flatnonzero(counted[:k]).tolist():
                statistics = _statistics(values[:, pool])
                centres += [(statistics[name][0], slack[pool].max()) for name in ("mean", "median")]
            unlike = _UNLIKE_COUNTED if counted[k] else _UNLIKE
            centres = [(c, own) for c, own in centres if np.nansum(abs(values[:, k] - c)) > unlike * np.nansum(abs(c))]
            if any(_is_change(values, slack, k, *centre, run) for centre in centres):
                found[k] = "change"
    return found, base


def _half_step(lane: Floats) -> float:
    """Half of the last digit to which a lane is rounded."""
    known = lane[~np.isnan(lane)]
    step = next((10.0**-n for n in range(7) if np.allclose(np.round(known, n), known, rtol=1e-12, atol=0)), 0.0)
    return 0.5001 * step + 1e-9 * float(np.abs(known).max(initial=0))


def _statistics(base: Floats) -> dict[str, tuple[Floats, Floats | float]]:
    """Each statistic of each row, and how far it can move when the readings move by 1, as they did in rounding."""
    n = (~np.isnan(base)).sum(axis=1)
    ordered, rows = np.sort(base, axis=1), np.arange(len(base))
    mean, least, greatest = np.nansum(base, axis=1) / n, ordered[:, 0], ordered[rows, n - 1]
    sd = np.sqrt(np.nansum((base - mean[:, None]) ** 2, axis=1) / (n - 1))
    student = _STUDENT[np.minimum(n, len(_STUDENT) - 1)] / np.sqrt(n)
    return {
        "mean": (mean, 1),
        "median": ((ordered[rows, (n - 1) // 2] + ordered[rows, n // 2]) / 2, 1),
        "minimum": (least, 1),
        "maximum": (greatest, 1),
        "count": (n + 0.0, 0),
        "sum": (mean * n, n + 0.0),
        "standard deviation": (sd, 1.5),
        "population standard deviation": (sd * np.sqrt(1 - 1 / n), 1),
        "standard error": (sd / np.sqrt(n), 1),
        "range": (greatest - least, 2),
        "variance": (sd**2, 4 * sd),
        "coefficient of variation in %": (100 * sd / np.abs(mean), 150 / np.abs(mean)),
        "coefficient of variation": (sd / np.abs(mean), 1.5 / np.abs(mean)),
        "confidence interval": (student * sd, 1.5 * student),
    }


def _fits(lane: Floats, own: float, statistic: tuple[Floats, Floats | float], slack: float) -> Bools:
    value, reach = statistic
    return (np.abs(lane - value) <= own + reach * slack)[~np.isnan(lane + value)]


def _holds(fits: Bools) -> bool:
    return len(fits) >= _FEWEST_CELLS and bool(fits.mean() >= _FITTING)


def _statistics_among(values: Floats, slack: Floats, counted: Bools) -> tuple[dict[int, str], list[int]]:
    """The lanes that are statistics of some neighbouring lanes, and those lanes: the run that explains the most."""
    lanes, size = values.shape[1], np.nansum(np.abs(values), axis=0) / (~np.isnan(values)).sum(axis=0)
    best: tuple[dict[int, str], list[int]] = {}, []
    for first, stop in sorted(combinations(range(lanes + 1), 2), key=lambda ends: ends[0] - ends[1]):
        base = list(range(first, stop))
        may_be_best = 2 <= len(base) < lanes - len(best[0]) and lanes - len(base) <= _REACH
        sizes = size[first:stop]
        is_alike = counted[base].all() if counted.sum() > 1 else sizes.max() <= _ALIKE * sizes.min()
        if may_be_best and is_alike and len(found := _statistics_of(values, slack, counted, base)) > len(best[0]):
            best = found, base
    return best


def _statistics_of(values: Floats, slack: Floats, counted: Bools, base: list[int]) -> dict[int, str]:
    statistics, chances = _statistics(values[:, base]), {}
    for k in set(range(values.shape[1])) - set(base):
        # Of three replicates, one is often midway between the others.
        if counted[k] and len(base) < 3:
            continue
        for name, statistic in statistics.items():
            if _holds(fits := _fits(values[:, k], slack[k], statistic, slack[base].max())):
                is_stranger = counted[base].all() and not counted[k]
                chances[k] = name, 0.0 if is_stranger else _chance(values, slack, base, k, name, fits)
                break
    # One lane that is surely a statistic speaks for others that are labelled as it is.
    sure = {
        counted[k] for k, (_, chance) in chances.items() if chance < (_CHANCE_COUNTED if counted[k] else _CHANCE**2)
    }
    return {k: name for k, (name, chance) in chances.items() if counted[k] in sure and chance < _CHANCE}


def _chance(values: Floats, slack: Floats, base: list[int], k: int, name: str, fits: Bools) -> float:
    """The chance that a replicate fits as well. Replicates can change places, so the others show how often one does."""
    swapped = [
        _fits(
            values[:, j], slack[k], _statistics(values[:, [k if i == j else i for i in base]])[name], slack[base].max()
        )
        for j in base
    ]
    rate = (sum(map(np.sum, swapped)) + 1) / (sum(map(len, swapped)) + 2)
    return float(math.comb(len(fits), int(fits.sum())) * rate ** fits.sum())


def _starts(reading: Floats, slack: float, change: Floats, own: float) -> Iterator[tuple[Floats, Floats]]:
    """For each kind of change, the least and the greatest start that the rounded numbers allow."""
    readings, changes = reading + slack * np.array([[-1], [-1], [1], [1]]), change + own * np.array([[-1], [1]] * 2)
    for start in _STARTS:
        corners = start(readings, changes)
        yield corners.min(axis=0), corners.max(axis=0)


def _is_change(values: Floats, slacks: Floats, k: int, reading: Floats, slack: float, run: Ints) -> bool:
    """Whether a lane is the change of ``reading`` from one start, from that of its run, or from an earlier lane."""
    known = ~np.isnan(values[:, k] + reading)
    change, reading = values[known, k], reading[known]
    if len(change) <= _FEWEST_CELLS or np.ptp(reading) < 10 * slack or np.ptp(change) < 10 * slacks[k]:
        return False
    for least, greatest in _starts(reading, slack, change, slacks[k]):
        for runs in (np.zeros(len(change)), run[known]):
            members = [runs == each for each in np.unique(runs)]
            if 2 * len(members) < len(change) and all(_is_start(least[m], greatest[m], reading[m]) for m in members):
                return True
        for before, own in zip(values[known, :k].T, slacks, strict=False):
            is_like = 0 < np.abs(before - reading).sum() < np.abs(before).sum() > 2 * np.abs(before - reading).min()
            if is_like and _holds((least <= before + own) & (before - own <= greatest)):
                return True
    return False


def _is_start(least: Floats, greatest: Floats, reading: Floats) -> bool:
    start = least.max()
    ends = np.array([reading.min(), reading.max()])
    return bool(start <= greatest.min() and (np.abs(start - ends) <= _NEAR_START * np.abs(ends)).any())

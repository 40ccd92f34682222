"""Find, by their numbers alone, the columns that were computed from their neighbours, such as a mean or a change.

``values[i, k]`` is column ``k`` at pull ``i``, or NaN. To judge the rows of a table, pass them as columns.
``rounding[k]`` is the largest rounding error of column ``k``, and ``is_specimen[k]`` says that it is labelled as a
replicate is: with a specimen's number, or not at all.
"""

import math

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.translation import N_

# With more columns than this side by side, the callers do not search.
MOST_LANES = 40
_MOST_STATISTICS = 10
_FEWEST_PULLS = 3
# A computed column agrees with its formula at this share of the pulls. The rest may be typing errors.
_AGREEING_SHARE = 0.9
# The p values below which agreement is no chance: on its own, on its own despite a specimen's label, and with support.
_SURE_P = 1e-4
_SURE_P_OF_SPECIMEN = 1e-6
_SUPPORTED_P = 1e-2
# Student's t for a two-sided 95 % interval, by the number of readings.
_STUDENT_T = np.array([0, 0, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262])
# The unaged value that a change implies lies within this share of the greatest or the least reading.
_NEAR_START = 0.3
# Each kind of computed column is known by its English name.
STATISTIC_NAMES = {
    name: name
    for name in (
        *(N_("mean"), N_("median"), N_("minimum"), N_("maximum"), N_("count"), N_("sum"), N_("range"), N_("change")),
        *(N_("standard deviation"), N_("population standard deviation"), N_("standard error"), N_("variance")),
        *(N_("coefficient of variation in %"), N_("coefficient of variation"), N_("confidence interval")),
    )
}


def find_derived(values: Floats, is_specimen: Bools, run: Ints) -> tuple[dict[int, str], list[int]]:
    """Return the kind of each computed column, and the columns of the replicates that the statistics summarise.

    A kind is "change" or the name of a statistic, such as "mean". Pulls of the same ``run`` share an unaged value.
    """
    rounding = np.array([_rounding_error(column) for column in values.T])
    with np.errstate(all="ignore"):
        kinds, replicates = _find_statistics(values, rounding, is_specimen)
        for column in range(1, len(rounding)):
            if column in kinds or column in replicates:
                continue
            sources = _possible_sources(values, rounding, is_specimen, replicates, column)
            if any(_is_change(values, rounding, column, source, error, run) for source, error in sources):
                kinds[column] = "change"
    return kinds, replicates


def _rounding_error(column: Floats) -> float:
    """Return half a unit of a column's last decimal place, with a small margin for floating-point error."""
    known = column[~np.isnan(column)]
    margin = 1e-9 * float(np.abs(known).max(initial=0))
    for decimals in range(7):
        if np.allclose(np.round(known, decimals), known, rtol=1e-12, atol=0):
            return 0.5001 * 10.0**-decimals + margin
    return margin


def _statistics(readings: Floats) -> dict[str, tuple[Floats, Floats | float]]:
    """Return each statistic of each pull, and its sensitivity: how far it can move if each reading moves by 1."""
    n = np.sum(~np.isnan(readings), axis=1)
    pulls = np.arange(len(readings))
    ordered = np.sort(readings, axis=1)  # NaN comes last.
    least, greatest = ordered[:, 0], ordered[pulls, n - 1]
    mean = np.nansum(readings, axis=1) / n
    sd = np.sqrt(np.nansum((readings - mean[:, None]) ** 2, axis=1) / (n - 1))
    t_over_root_n = _STUDENT_T[np.minimum(n, len(_STUDENT_T) - 1)] / np.sqrt(n)
    return {
        "mean": (mean, 1),
        "median": ((ordered[pulls, (n - 1) // 2] + ordered[pulls, n // 2]) / 2, 1),
        "minimum": (least, 1),
        "maximum": (greatest, 1),
        "count": (n.astype(float), 0),
        "sum": (mean * n, n.astype(float)),
        "standard deviation": (sd, 1.5),
        "population standard deviation": (sd * np.sqrt(1 - 1 / n), 1),
        "standard error": (sd / np.sqrt(n), 1),
        "range": (greatest - least, 2),
        "variance": (sd**2, 4 * sd),
        "coefficient of variation in %": (100 * sd / np.abs(mean), 150 / np.abs(mean)),
        "coefficient of variation": (sd / np.abs(mean), 1.5 / np.abs(mean)),
        "confidence interval": (t_over_root_n * sd, 1.5 * t_over_root_n),
    }


def _agreement(column: Floats, expected: Floats, tolerance: Floats | float) -> Bools:
    """Return, for each pull that has both numbers, whether they agree within the tolerance."""
    has_both = ~np.isnan(column + expected)
    return (np.abs(column - expected) <= tolerance)[has_both]


def _mostly_agrees(agrees: Bools) -> bool:
    """Return whether enough pulls were compared, and nearly all of them agree."""
    return len(agrees) >= _FEWEST_PULLS and bool(agrees.mean() >= _AGREEING_SHARE)


def _find_statistics(values: Floats, rounding: Floats, is_specimen: Bools) -> tuple[dict[int, str], list[int]]:
    """Try each set of adjacent columns as the replicates. Return the most statistics that any set has, and that set.

    Replicates bear specimens' labels. In a table without such labels, their sizes are within a factor of 2.
    """
    column_count = values.shape[1]
    sizes = np.nansum(np.abs(values), axis=0) / np.sum(~np.isnan(values), axis=0)
    has_labels = np.count_nonzero(is_specimen) > 1
    best_kinds: dict[int, str] = {}
    best_replicates: list[int] = []
    for other_count in range(1, min(_MOST_STATISTICS, column_count - 2) + 1):
        for first in range(other_count + 1):
            tried = list(range(first, first + column_count - other_count))
            are_alike = is_specimen[tried].all() if has_labels else sizes[tried].max() <= 2 * sizes[tried].min()
            if are_alike and other_count > len(best_kinds):
                kinds = _statistic_columns(values, rounding, is_specimen, tried)
                if len(kinds) > len(best_kinds):
                    best_kinds, best_replicates = kinds, tried
    return best_kinds, best_replicates


def _statistic_columns(values: Floats, rounding: Floats, is_specimen: Bools, replicates: list[int]) -> dict[int, str]:
    """Return the columns that equal a statistic of the ``replicates`` beyond chance, each with the statistic's name.

    One column that is surely a statistic supports the others with its sort of label, which then need less evidence.
    """
    statistics = _statistics(values[:, replicates])
    reading_error = rounding[replicates].max()
    names, p_values = {}, {}
    for column in set(range(values.shape[1])) - set(replicates):
        if is_specimen[column] and len(replicates) < 3:
            continue  # Of three replicates, one is often midway between the others.
        for name, (expected, sensitivity) in statistics.items():
            agrees = _agreement(values[:, column], expected, rounding[column] + sensitivity * reading_error)
            if _mostly_agrees(agrees):
                names[column] = name
                if is_specimen[replicates].all() and not is_specimen[column]:
                    p_values[column] = 0.0  # Its label already says that it is no replicate.
                else:
                    p_values[column] = _chance_agreement_p(values, rounding, replicates, column, name, agrees)
                break
    sure_p = np.where(is_specimen, _SURE_P_OF_SPECIMEN, _SURE_P)
    sure_labels = {is_specimen[column] for column, p in p_values.items() if p < sure_p[column]}
    supported = [column for column in names if is_specimen[column] in sure_labels]
    return {column: names[column] for column in supported if p_values[column] < _SUPPORTED_P}


def _chance_agreement_p(
    values: Floats, rounding: Floats, replicates: list[int], column: int, name: str, agrees: Bools
) -> float:
    """Return a bound on the chance that a true replicate agrees with the statistic ``name`` as often as ``column``.

    As in a permutation test, the column changes places with each replicate in turn. Those trials give the rate of
    chance agreement, r = (agreements + 1)/(trials + 2), by Laplace's rule. For m of n pulls, p ≤ C(n, m)·r^m.
    """
    agreements = trials = 0
    for replicate in replicates:
        swapped = [column if each == replicate else each for each in replicates]
        expected, sensitivity = _statistics(values[:, swapped])[name]
        tolerance = rounding[column] + sensitivity * rounding[replicates].max()
        by_chance = _agreement(values[:, replicate], expected, tolerance)
        agreements += int(np.count_nonzero(by_chance))
        trials += len(by_chance)
    rate = (agreements + 1) / (trials + 2)
    agreeing_pulls = int(np.count_nonzero(agrees))
    return math.comb(len(agrees), agreeing_pulls) * rate**agreeing_pulls


def _possible_sources(
    values: Floats, rounding: Floats, is_specimen: Bools, replicates: list[int], column: int
) -> list[tuple[Floats, float]]:
    """Return the readings of which a column could be the change, each with its rounding error.

    They are the earlier columns, and the mean and median of the replicates. Readings within 5 % of the column are left
    out, or within 30 % if it has a specimen's label: a replicate in proportion to them would look like a retention.
    """
    sources = [(values[:, earlier], rounding[earlier]) for earlier in range(column)]
    pooled = replicates or np.flatnonzero(is_specimen[:column]).tolist()
    if pooled:
        statistics = _statistics(values[:, pooled])
        sources += [(statistics[name][0], rounding[pooled].max()) for name in ("mean", "median")]
    least_share = 0.3 if is_specimen[column] else 0.05
    return [
        (source, error)
        for source, error in sources
        if np.nansum(np.abs(values[:, column] - source)) > least_share * np.nansum(np.abs(source))
    ]


def _implied_starts(reading: Floats, reading_error: float, change: Floats, change_error: float) -> list[Floats]:
    """Solve each usual definition of a change for the unaged value. The four rows are the extremes of rounding."""
    reading = np.array([reading - reading_error, reading + reading_error] * 2)
    change = np.repeat([change - change_error, change + change_error], 2, axis=0)
    return [
        reading / (1 + change / 100),  # a change in percent
        reading / (1 - change / 100),  # a loss in percent
        reading / (1 + change),  # a change as a fraction
        100 * reading / change,  # a retention in percent
        reading / change,  # a retention as a fraction
        reading - change,  # a rise in the reading's units
        reading + change,  # a fall in the reading's units
    ]


def _is_change(values: Floats, rounding: Floats, column: int, source: Floats, source_error: float, run: Ints) -> bool:
    """Return whether a column is the change, the loss or the retention of the readings ``source``.

    It is if the unaged values that it implies are the same at all pulls, or within each ``run``, or stand in an earlier
    column. Both must vary by ten rounding errors or more, since any two constants would pass.
    """
    known = ~np.isnan(values[:, column] + source)
    change, reading = values[known, column], source[known]
    if len(change) <= _FEWEST_PULLS or np.ptp(reading) < 10 * source_error or np.ptp(change) < 10 * rounding[column]:
        return False
    runs = [run[known] == each for each in np.unique(run[known])]
    has_long_runs = len(change) > 2 * len(runs)
    earlier = values[known, :column].T
    alike = [k for k in range(column) if 0 < np.abs(earlier[k] - reading).sum() < np.abs(earlier[k]).sum()]
    for starts in _implied_starts(reading, source_error, change, rounding[column]):
        least, greatest = starts.min(axis=0), starts.max(axis=0)
        if _share_a_start(least, greatest, reading):
            return True
        if has_long_runs and all(_share_a_start(least[pulls], greatest[pulls], reading[pulls]) for pulls in runs):
            return True
        for k in alike:
            if _mostly_agrees((least <= earlier[k] + rounding[k]) & (earlier[k] - rounding[k] <= greatest)):
                return True
    return False


def _share_a_start(least: Floats, greatest: Floats, reading: Floats) -> bool:
    """Return whether one unaged value lies within the bounds of every pull, and near an extreme of the readings."""
    start = least.max()
    extremes = np.array([reading.min(), reading.max()])
    return bool(start <= greatest.min() and (np.abs(start - extremes) <= _NEAR_START * np.abs(extremes)).any())

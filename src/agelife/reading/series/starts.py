"""Notice ovens and specimens that start from different unaged values, and read each as a share of its own start.

Throughout, ``oven`` numbers the oven of each reading from 0.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.findings import Finding
from agelife.findings.tables import OWN_STARTS, STARTS_POOLED
from agelife.reading.ledger import Context
from agelife.reading.readings import Readings
from agelife.translation import _

# The normal deviates of the F test of the ovens' starts at p = 1/500 and at p = 1/200.
_SURE_Z = 2.88
_DOUBTFUL_Z = 2.58
# Starts within this share of one another are left alone, however precise the readings are.
_LEAST_RANGE = 0.02
# Starts this far apart matter among specimens, and are doubted even if the table cannot show its scatter.
_WIDE_RANGE = 0.1
_FEWEST_DOF = 3


@dataclass(frozen=True, eq=False)
class Started:
    """The readings of a series after their starts were compared, with the findings of that comparison.

    ``unaged`` is 1 if the readings became shares of their own starts, and else None. If they did so unasked,
    ``if_pooled`` is the finding for a life that is computed from the readings in the table's units.
    """

    readings: Readings
    unaged: float | None = None
    findings: tuple[Finding, ...] = ()
    if_pooled: Finding | None = None


def own_starts(context: Context, readings: Readings) -> Started:
    """Divide the readings of one series by their own starts, if the user asks for it or the starts clearly differ.

    The specimens must be numbered already. A step-stress test counts as one oven.
    """
    aged = readings.time_d > 0
    if not aged.any() or context.options.unaged_value is not None or context.options.unaged == "pooled":
        return Started(readings)
    oven_c = np.zeros(len(aged)) if readings.step.any() else readings.temperature_c
    oven = np.unique(oven_c, return_inverse=True)[1]
    oven_start = _group_starts(readings, np.where(np.isnan(oven_c), -1, oven))
    specimen_start = _specimen_starts(context, readings, oven)
    if context.options.unaged != "own":
        return _compare_starts(context, readings, oven, oven_start, specimen_start)

    start = oven_start if specimen_start is None else specimen_start
    if np.isnan(start[aged]).all() and not aged.all():
        start = np.full(len(aged), readings.value[~aged].mean())
    lacks_start = aged & (np.isnan(start) | (start == 0))
    if lacks_start.any():
        message = _(
            "--unaged own needs a reading at time 0, other than 0, for each oven, and that at {oven_c:g} °C has none. "
            "Add it, or leave out the option."
        )
        raise context.grid.error(message.format(oven_c=readings.temperature_c[lacks_start][0]))
    context.note(_("Readings are shares of their own oven's or specimen's start, as --unaged own says."))
    return Started(_as_shares(readings, start), unaged=1.0)


def _group_starts(readings: Readings, group: Ints) -> Floats:
    """Return, for each reading, the mean of its group's readings at time 0, or NaN. Group −1 has no start."""
    unaged = (readings.time_d == 0) & (group >= 0)
    length = group.max() + 2  # The last place stays empty, for group −1.
    counts = np.bincount(group[unaged], minlength=length)
    sums = np.bincount(group[unaged], readings.value[unaged], minlength=length)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))[group]


def _specimen_starts(context: Context, readings: Readings, oven: Ints) -> Floats | None:
    """Return the start of each reading's specimen, or None unless all have one and keep their size as they age.

    They keep their size if dividing by the starts cuts the variance to a quarter. After ``--unaged own`` any cut is
    enough, and none is needed if the user names the specimens or the table has a column of values before aging.
    """
    aged = readings.time_d > 0
    start = readings.before
    if start is None and readings.specimen is not None:
        start = _group_starts(readings, readings.specimen - 1)
    if start is None or not (start[aged] > 0).all():
        return None
    is_asked = context.options.unaged == "own"
    if is_asked and (context.options.specimen or readings.before is not None):
        return start
    value, time_d, oven = readings.value[aged], readings.time_d[aged], oven[aged]
    mean_start = np.bincount(oven, start[aged]) / np.fmax(np.bincount(oven), 1)
    rescaled = value / start[aged] * mean_start[oven]
    pull = _number_pulls(oven, time_d)
    variance, dof = _pooled_variance(value, pull)
    rescaled_variance, _dof = _pooled_variance(rescaled, pull)
    if dof < _FEWEST_DOF:
        variance, _dof = _variance_about_curves(value, time_d, oven, start[aged].mean())
        rescaled_variance, _dof = _variance_about_curves(rescaled, time_d, oven, start[aged].mean())
    needed_variance = variance if is_asked else variance / 4
    return start if rescaled_variance < needed_variance else None


def _number_pulls(oven: Ints, time_d: Floats) -> Ints:
    """Number each pair of oven and time from 0. A complex number holds the pair, because that sorts quickly."""
    return np.unique(oven + 1j * time_d, return_inverse=True)[1]


def _pooled_variance(value: Floats, group: Ints) -> tuple[float, int]:
    """Return the variance within k groups, Σ(value − group mean)²/(n − k), and its n − k degrees of freedom."""
    means = np.bincount(group, value) / np.bincount(group)
    deviation = value - means[group]
    dof = len(value) - len(means)
    return float(deviation @ deviation) / max(dof, 1), dof


def _variance_about_curves(value: Floats, time_d: Floats, oven: Ints, start: float) -> tuple[float, int]:
    """Return the variance of the pulls' means about each oven's least-squares curve, and its degrees of freedom.

    The curve is a + b·√t + c·t, without c if the oven has only three times. Scatter may shrink with the value, so each
    squared residual is multiplied by start/mean, kept between 1 and 4.
    """
    sum_of_squares, dof = 0.0, 0
    for each in np.unique(oven):
        times_d, pull = np.unique(time_d[oven == each], return_inverse=True)
        term_count = min(len(times_d) - 1, 3)
        if term_count >= 2:
            means = np.bincount(pull, value[oven == each]) / np.bincount(pull)
            basis = np.linalg.qr(np.vander(np.sqrt(times_d / times_d[-1]), term_count)).Q
            residual = means - basis @ (basis.T @ means)
            weight = abs(start) / np.clip(np.abs(means), abs(start) / 4, abs(start))
            sum_of_squares += float(residual**2 @ weight)
            dof += len(times_d) - term_count
    return sum_of_squares / max(dof, 1), dof


def _f_test_z(starts: Floats, error_variance: float, dof: int) -> float:
    """Return the normal deviate of F = variance of the starts / error variance, by Paulson's approximation.

    z = ((1 − b)·∛F − (1 − a))/√(b·∛F² + a), where a and b are 2/(9·dof) of the numerator and of the denominator.
    """
    f = starts.var(ddof=1) / max(error_variance, 1e-12 * float(starts @ starts))
    a, b = 2 / (9 * (len(starts) - 1)), 2 / (9 * dof)
    root = f ** (1 / 3)
    return float(((1 - b) * root - (1 - a)) / np.sqrt(b * root**2 + a))


def _test_oven_starts(readings: Readings, oven: Ints, starts: Floats, use_replicates: bool) -> list[float]:
    """Return the normal deviates of up to two F tests (one-way ANOVA) that the ovens' ``starts`` are equal.

    One takes the error from the replicates, and one from the scatter about the ovens' curves. The first is the surer,
    because curves may misfit and hide a difference. A test with too few degrees of freedom is left out.
    """
    aged = readings.time_d > 0
    pull = _number_pulls(oven, readings.time_d)
    unaged = ~aged & ~np.isnan(readings.temperature_c)
    _ovens, unaged_oven, counts = np.unique(oven[unaged], return_inverse=True, return_counts=True)
    readings_per_start = 1 / np.mean(1 / counts)
    z_values = []
    # Scatter may be in proportion to the value, so low readings are scaled up towards the start, at most twofold.
    pull_means = np.bincount(pull, readings.value) / np.bincount(pull)
    scale = np.clip(np.abs(pull_means[pull]) / starts.mean(), 0.5, 1)
    variance, dof = _pooled_variance(readings.value / scale, pull)
    unaged_variance, unaged_dof = _pooled_variance(readings.value[unaged], unaged_oven)
    if unaged_dof >= _FEWEST_DOF:
        variance = max(variance, unaged_variance)
    if use_replicates and dof >= _FEWEST_DOF:
        z_values.append(_f_test_z(starts, variance / readings_per_start, dof))
        if z_values[0] <= _DOUBTFUL_Z:
            return z_values  # The second test could not change the verdict.
    variance, dof = _variance_about_curves(readings.value[aged], readings.time_d[aged], oven[aged], starts.mean())
    readings_per_pull = np.count_nonzero(aged) / len(np.unique(pull[aged]))
    if dof >= _FEWEST_DOF:
        z_values.append(_f_test_z(starts, variance * max(readings_per_pull / readings_per_start, 1), dof))
    return z_values


def _compare_starts(
    context: Context, readings: Readings, oven: Ints, oven_start: Floats, specimen_start: Floats | None
) -> Started:
    """Make shares of the readings if their starts surely differ, and give a critical finding if they may differ."""
    aged = readings.time_d > 0
    has_start = aged & ~np.isnan(oven_start)
    _ovens, first_of_oven = np.unique(oven[has_start], return_index=True)
    starts = oven_start[has_start][first_of_oven]
    if not has_start.any() or not (starts > 0).all():
        return Started(readings)
    if specimen_start is None:
        start, opening = oven_start, _("The ovens start from {least:.4g} to {greatest:.4g}.")
    else:
        start, opening = specimen_start, _("The specimens start from {least:.4g} to {greatest:.4g}.")
    least, greatest = np.nanmin(start[aged]), np.nanmax(start[aged])
    opening = opening.format(least=least, greatest=greatest) + " "
    is_wide = greatest > (1 + _WIDE_RANGE) * least
    ovens_differ = starts.max() > (1 + _LEAST_RANGE) * starts.min()
    z_values = _test_oven_starts(readings, oven, starts, specimen_start is None) if ovens_differ else []
    least_z = min(z_values, default=0)

    if (specimen_start is not None and is_wide) or (least_z > _SURE_Z and has_start[aged].all()):
        message = opening + _("That is more than scatter explains, so each is read as a share of its own start.")
        context.note(message, "own start")
        advice = _("Give the limit as a retention. --unaged own confirms this reading, and --unaged pooled undoes it.")
        if_pooled = STARTS_POOLED(
            # Specimens that differ only add scatter. Ovens that differ also bias the activation energy.
            "critical" if least_z > _DOUBTFUL_Z else "warning",
            opening + _("But the limit is in the table's units, so their readings are taken as they are."),
            _("With --retention each is read as a share of its own start. --unaged pooled confirms this reading."),
        )
        return Started(_as_shares(readings, start), 1.0, (OWN_STARTS("warning", message, advice),), if_pooled)
    is_doubtful = z_values[0] > _DOUBTFUL_Z if z_values else (ovens_differ and is_wide)
    if is_doubtful:
        message = opening + _("That may be more than scatter. Their mean is taken as the unaged value.")
        advice = _("If each has a batch or a size of its own, give --unaged own. If not, give --unaged pooled.")
        if not has_start[aged].all():
            advice = _(
                "If each has a batch or a size of its own, add the other ovens' readings at time 0 and give "
                "--unaged own. If not, give --unaged pooled."
            )
        return Started(readings, findings=(OWN_STARTS("critical", message, advice),))
    if ovens_differ:
        message = opening + _("That is what scatter explains. --unaged own makes each a share of its own.")
        context.note(message, "scatter explains")
    return Started(readings)


def _as_shares(readings: Readings, start: Floats) -> Readings:
    """Divide each reading by its start. Unaged readings that all become 1 show no scatter, and are dropped."""
    shares = replace(readings, value=readings.value / start)
    aged = readings.time_d > 0
    unaged = (readings.time_d == 0) & ~np.isnan(start)
    if np.allclose(shares.value[unaged], 1):
        return shares.select(aged)
    return shares.select(aged | unaged)


def with_befores(readings: Readings) -> Readings:
    """Add the values before aging as readings at time 0, unless the series has such readings already.

    A value that was copied down the rows counts once: for all ovens if it is the only one, and else for its own oven.
    """
    if readings.before is None or (readings.time_d == 0).any():
        return readings
    known = np.flatnonzero(~np.isnan(readings.before))
    before, oven_c = readings.before[known], readings.temperature_c[known]
    _pairs, distinct = np.unique(oven_c + 1j * before, return_index=True)
    is_common = len(known) > 1 and np.ptp(before) == 0
    if is_common:
        kept = known[distinct[:1]]
    elif len(distinct) <= len(known) / 2:
        kept = known[distinct]
    else:
        kept = known
    zeros = np.zeros(len(kept), np.int64)
    unaged = replace(readings.select(kept), time_d=np.zeros(len(kept)), value=readings.before[kept])
    oven_c = np.full(len(kept), np.nan) if is_common else unaged.temperature_c
    return Readings.joined([readings, replace(unaged, temperature_c=oven_c, censored=zeros, step=zeros)])

"""Find outliers: one reading far from the others of its pull, one pull far from the curve, or one gross error.

Each test is the extra-sum-of-squares F test of leaving the suspect out. Its p value is multiplied by the number of
readings or pulls that could have been suspected (Bonferroni's correction), so it can exceed 1.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.fitting.blending import Blend
from agelife.fitting.distributions import extra_sum_of_squares_p
from agelife.fitting.evidence import significance_weight
from agelife.fitting.likelihood import has_replicates
from agelife.fitting.overlap import fit_form
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.specimens import without_specimen_effect
from agelife.fitting.starts import has_plateau_choice
from agelife.fitting.weights import ErrorModel
from agelife.series import Series

# The significance level of the statistical checks.
SIGNIFICANCE = 0.01
# The curve is refitted without each of this many pulls.
_MOST_SUSPECTS = 6
# A gross outlier is over this many times as far from the median as any other reading.
_GROSS_DISTANCE_RATIO = 2.5
# The degrees of freedom that are needed to test a pull, to test it against a curve with a plateau, and to test one
# reading against its pull.
_FEWEST_DOF_FOR_PULL = 4
_FEWEST_DOF_FOR_PLATEAU = 6
_FEWEST_DOF_FOR_SPECIMEN = 6


@dataclass(frozen=True)
class Outlier:
    """A reading, or all readings of one pull, that the other readings do not explain.

    Attributes
    ----------
    temperature_c, time_d : float
        The oven's temperature in °C, and the aging time in days. The time is 0 for unaged readings.
    value, expected : float
        The reading or the pull's mean, and the value that the other readings predict, in the table's units.
    p : float
        The p value of the test, with Bonferroni's correction.
    weight : float
        How clearly it is an outlier, from 0 to 1. Its readings lose this share of their weight in the fit.
    readings : array of bool
        For each reading of the series, whether it belongs to the outlier.
    """

    temperature_c: float
    time_d: float
    value: float
    expected: float
    p: float
    weight: float
    readings: Bools


class Refits(NamedTuple):
    """Several fits of one problem, each with other weights of the pulls."""

    parameters: Floats  # A row for each fit.
    rss: Floats  # The residual sum of squares of each fit.


class _SuspectPull(NamedTuple):
    """The pull that is most likely to be an outlier."""

    pull: int
    p_value: float  # With Bonferroni's correction.
    expected: float  # The mean that the other pulls predict for it. It is that of ln y where errors are lognormal.


def refits_with_pull_weights(problem: Problem, pull_weights: Floats) -> Refits:
    """Refit a problem roughly by weighted least squares, once for each row of ``pull_weights``.

    ``pull_weights`` has a column for each pull. A weight of 0 leaves the pull out.
    """
    starts = np.tile(problem.parameters, (len(pull_weights), 1))
    solution = problem.solve_batch(problem.objective(weights=pull_weights), starts, tolerance=1e-4, steps=20)
    # The small addition keeps ratios of sums of squares finite where a refit is exact.
    return Refits(solution.parameters, solution.rss + 1e-9 * problem.rss)


def _in_table_units(value: float, pulls: Pulls) -> float:
    """Convert a value from the scale of the fit, which is ln y where errors are lognormal, to the table's units."""
    return float(np.exp(value) if pulls.lognormal else value)


def _reading_as_outlier(series: Series, index: int, expected: float, p_value: float, weight: float) -> Outlier:
    """Describe the series' reading number ``index`` as an outlier. ``expected`` is in the table's units."""
    return Outlier(
        temperature_c=float(series.temperature_c[index]),
        time_d=float(series.time_d[index]),
        value=float(series.value[index]),
        expected=expected,
        p=p_value,
        weight=weight,
        readings=np.arange(len(series.value)) == index,
    )


def _most_suspect_pull(master: Problem, is_candidate: Bools) -> _SuspectPull:
    """Find the candidate pull whose removal improves the fit most, and test it by the extra-sum-of-squares F test.

    In a linear model, the removal of a pull lowers the sum of squares by weight·residual²/(1 − leverage). The curve is
    refitted only for the few pulls for which that is largest.
    """
    linear_gain = master.weight * master.residuals**2 / np.maximum(1 - master.leverage, 1e-3)
    largest_gain_first = np.argsort(-linear_gain[is_candidate])
    suspects = np.flatnonzero(is_candidate)[largest_gain_first[:_MOST_SUSPECTS]]
    is_left_out = np.arange(len(linear_gain)) == suspects[:, None]  # A row for each suspect.
    refits = refits_with_pull_weights(master, np.where(is_left_out, 0.0, master.weight))

    best = refits.rss.argmin()
    pull = int(suspects[best])
    p_value = master.observations * extra_sum_of_squares_p(master.rss, refits.rss[best], 1, master.dof - 1)
    expected_means, _jacobian = master.mean(refits.parameters[best])
    return _SuspectPull(pull, p_value, float(expected_means[pull]))


def _better_fit_with_plateau(blend: Blend) -> Problem | None:
    """Return the master curve with a freely fitted plateau, if it can have one and then fits better than the blend."""
    master = blend.master
    if master.dof < _FEWEST_DOF_FOR_PLATEAU or blend.weights.plateau_weight >= 1:
        return None
    if not has_plateau_choice(master.pulls, blend.form):
        return None
    rough_fit = fit_form(master.pulls, replace(blend.form, fit_plateau=True), master.law_parameters[None])
    with_plateau = rough_fit.fitted(tolerance=1e-6, steps=30)
    return with_plateau if with_plateau.rss < master.rss else None


def outlying_pull(blend: Blend, may_be_suspected: Bools) -> Outlier | None:
    """Return the aged pull that fits the master curve worst, if the F test of leaving it out shows an outlier.

    ``may_be_suspected`` has an entry for each reading. A pull is tested only if all its readings may be suspected.
    """
    master = blend.master
    pulls = master.pulls
    has_exempt_reading = np.bincount(pulls.pull_of_reading, ~may_be_suspected) > 0
    # A logger's pull holds so many readings that a residual there is the curve's fault.
    is_candidate = (pulls.time_d > 0) & ~np.asarray(pulls.logged) & ~has_exempt_reading
    if master.dof < _FEWEST_DOF_FOR_PULL or not is_candidate.any():
        return None

    suspect = _most_suspect_pull(master, is_candidate)
    if suspect.p_value < 10 * SIGNIFICANCE:
        # The suspect would lose weight. But an outlying last reading can hide a plateau, and a missing plateau can make
        # a good reading look like an outlier. So the test is repeated with a plateau.
        with_plateau = _better_fit_with_plateau(blend)
        if with_plateau is not None:
            suspect = _most_suspect_pull(with_plateau, is_candidate)

    pull = suspect.pull
    weight = significance_weight(suspect.p_value, SIGNIFICANCE)
    if not weight:
        return None
    return Outlier(
        temperature_c=float(pulls.ovens_c[pulls.oven[pull]]),
        time_d=float(pulls.time_d[pull]),
        value=float(pulls.value[pull]),
        expected=_in_table_units(suspect.expected, pulls),
        p=suspect.p_value,
        weight=weight,
        readings=pulls.pull_of_reading == pull,
    )


def _deviations_within_pulls(
    series: Series, values: Floats, master: Problem, errors: ErrorModel
) -> tuple[Floats, float]:
    """Return each reading's deviation from the mean of its pull, and the degrees of freedom of all deviations.

    ``values`` are the readings on the scale of the fit. The deviation is 0 in a pull that has no replicates, is a
    logger's, or has a censored reading. Where specimens are followed, each one's own rate of aging is taken out.
    """
    pulls = master.pulls
    pull = pulls.pull_of_reading
    has_censored_reading = np.bincount(pull, series.is_censored) > 0
    is_usable_pull = (pulls.count >= 2) & ~np.asarray(pulls.logged) & ~has_censored_reading
    is_usable = is_usable_pull[pull]
    deviations = np.where(is_usable, values - pulls.mean[pull], 0)
    dof = errors.reading_weight @ is_usable - len(set(pull[is_usable]))
    if errors.paths and errors.paths.dof and series.specimen is not None:
        rate_effect = np.where(is_usable & (series.specimen > 0), master.d_mean_d_log_age[pull], 0.0)
        deviations = without_specimen_effect(series.specimen, rate_effect, deviations)
        dof -= errors.paths.dof
    return deviations, float(dof)


def outlying_specimen(series: Series, master: Problem, errors: ErrorModel, may_be_suspected: Bools) -> Outlier | None:
    """Return the reading furthest from the others of its pull, if the pooled scatter within pulls does not explain it.

    This is the F test of the largest studentised deleted residual. Leaving out a reading that lies d from the mean of
    its pull of n readings lowers the sum of squares by d²·n/(n − 1).

    Parameters
    ----------
    series : Series
        The readings.
    master : Problem
        The master curve that was fitted to them.
    errors : ErrorModel
        Their weights, and the scatter between followed specimens.
    may_be_suspected : array of bool
        Which readings are tested. A reading also needs two others in its pull.
    """
    pulls = master.pulls
    values = np.log(series.value) if pulls.lognormal else series.value
    deviations, dof = _deviations_within_pulls(series, values, master, errors)
    if dof < _FEWEST_DOF_FOR_SPECIMEN or not has_replicates(pulls):
        return None

    pull_size = pulls.count[pulls.pull_of_reading]
    relative_variance = np.broadcast_to(pulls.spread, pulls.mean.shape)[pulls.pull_of_reading]
    gain = deviations**2 * pull_size / np.maximum(pull_size - 1, 1) / relative_variance
    gain = np.where(may_be_suspected & (pull_size >= 3), gain, 0)
    suspect = int(gain.argmax())
    within_squares = float(errors.reading_weight @ (deviations**2 / relative_variance))
    p_value = len(values) * extra_sum_of_squares_p(within_squares, within_squares - gain[suspect], 1, dof - 1)

    deleted_residual = deviations[suspect] * pull_size[suspect] / max(pull_size[suspect] - 1, 1)
    weight = significance_weight(p_value, SIGNIFICANCE / 2)
    if not weight:
        return None
    expected = _in_table_units(values[suspect] - deleted_residual, pulls)
    return _reading_as_outlier(series, suspect, expected, p_value, weight)


def suspected_gross_outlier(series: Series) -> int | None:
    """Return the index of a reading that is far from all others, as one with a slipped decimal point is, or None.

    Such a reading distorts any fit so much that the fit's residuals cannot show it. It is found by its distance from
    the median instead. A censored reading, or the only reading of an oven, is never suspected.
    """
    distance = np.abs(series.value - np.median(series.value))
    second_furthest, furthest = np.argsort(distance, kind="stable")[-2:]
    other_readings = series.select(np.arange(len(distance)) != furthest)
    is_alone_in_oven = len(other_readings.ovens_c) < len(series.ovens_c)
    if is_alone_in_oven or series.is_censored[furthest]:
        return None
    if distance[furthest] > _GROSS_DISTANCE_RATIO * distance[second_furthest]:
        return int(furthest)
    return None


def _reading_rss(fit: Problem) -> float:
    """Return the sum of squares of the single readings about the fitted curve: within the pulls, and of their means."""
    return float(fit.pulls.within.sum() + fit.pulls.count @ fit.residuals**2)


def confirmed_gross_outlier(series: Series, index: int, fit_with: Problem, fit_without: Problem) -> Outlier | None:
    """Return the reading number ``index`` as an outlier, if the curve fits clearly better without it.

    ``fit_with`` and ``fit_without`` are separate fits, with and without that reading. They are compared by the
    extra-sum-of-squares F test, at a tenth of the usual significance level.
    """
    dof = fit_without.dof + fit_without.pulls.within_dof
    p_value = len(series.value) * extra_sum_of_squares_p(_reading_rss(fit_with), _reading_rss(fit_without), 1, dof)
    weight = significance_weight(p_value, SIGNIFICANCE / 10)
    if not weight:
        return None
    # The suspect's pull may be missing from the fit without it, so that curve is evaluated at all pulls.
    expected_of_pulls = replace(fit_without, pulls=fit_with.pulls).values
    expected = float(expected_of_pulls[fit_with.pulls.pull_of_reading[index]])
    return _reading_as_outlier(series, index, expected, p_value, weight)

"""Weight the pulls for a least squares fit.

A pull's weight allows for outliers, censored readings, a logger's dense record, and scatter that grows with the value.
Some of these depend on the fitted values, so weighting and fitting alternate (iteratively reweighted least squares).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.censoring import WorkingReadings, working_readings
from agelife.fitting.evidence import ramp
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.specimens import SpecimenPaths
from agelife.series import Series

# A logger's errors drift, so its record of one oven counts as this many readings. A test by hand has about as many.
LOGGER_READING_COUNT = 12
# The prior odds of scatter that grows with the value. It must be about ten times as likely as even scatter before the
# two are equally probable.
_GROWTH_ODDS = 0.1
# Up to this posterior probability of growing scatter, the scatter is taken to be even.
_LEAST_GROWTH_PROBABILITY = 0.2
# The scatter floors that are tried, as shares of the typical value.
_FLOOR_SHARES = np.array([1, 0.5, 0.25, 0.12, 0.06, 0.03])
_FEWEST_DOF_FOR_GROWTH = 4
_MOST_CENSORED_REFITS = 30


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """What is known or assumed about the errors of a series' readings.

    Attributes
    ----------
    reading_weight : array
        The weight of each reading, from 0 to 1.
    scatter_floor : float
        The variance of a reading y is in proportion to scatter_floor² + y². An infinite floor means even scatter.
    paths : SpecimenPaths or None
        The scatter between specimens that were measured again and again, if there are any.
    thin_logger_records : bool
        Whether a logger's record of one oven counts as only ``LOGGER_READING_COUNT`` readings.
    """

    reading_weight: Floats
    scatter_floor: float = math.inf
    paths: SpecimenPaths | None = None
    thin_logger_records: bool = True


def relative_variance_at(value: Floats, scatter_floor: Floats | float) -> Floats:
    """Return the variance of a reading of this value over that of a reading of 0: 1 + (value/scatter_floor)²."""
    return 1 + (value / scatter_floor) ** 2


def initial_pulls(series: Series, errors: ErrorModel, lognormal: bool) -> Pulls:
    """Group a series' readings into pulls, with the weights that are known before any fit.

    A pull whose readings weigh less than 1 in all counts as only that share of an observation. The pulls of a logger's
    record share the weight of ``LOGGER_READING_COUNT`` readings in each oven, and the scatter within them is not used.
    """
    pulls = pulls_of(series, lognormal, errors.reading_weight)
    share = np.minimum(pulls.count, 1)
    if not (errors.thin_logger_records and np.any(pulls.logged)):
        return replace(pulls, share=share)
    logged_pulls_in_oven = np.bincount(pulls.oven, pulls.logged)
    thinning_of_oven = np.minimum(LOGGER_READING_COUNT / np.maximum(logged_pulls_in_oven, 1), 1)
    share = np.where(pulls.logged, thinning_of_oven[pulls.oven] * share, share)
    return replace(
        pulls,
        share=share,
        count=np.where(pulls.logged, share, pulls.count),
        within=np.where(pulls.logged, 0.0, pulls.within),
    )


def censored_working_readings(series: Series, problem: Problem, reading_weight: Floats) -> WorkingReadings:
    """Return the values and weights that stand for a series' readings in least squares, when some are censored.

    They are those of the Tobit model, at the values that ``problem`` has fitted. Where errors are lognormal, the values
    are logarithms.
    """
    assert series.censored is not None
    pulls = problem.pulls
    values = np.log(series.value) if pulls.lognormal else series.value
    fitted = problem.expected[pulls.pull_of_reading]
    relative_variance = np.broadcast_to(pulls.spread, pulls.mean.shape)[pulls.pull_of_reading]
    return working_readings(values, series.censored, fitted, relative_variance, reading_weight)


def _pulls_of_working_readings(
    problem: Problem, series: Series, errors: ErrorModel, relative_variance: Floats
) -> Pulls:
    """Group a series with censored readings into pulls, with a working value and weight for each censored reading.

    ``relative_variance`` is that of the readings of each pull. The sum of squares within each pull is set from the
    Tobit model's σ, because the readings that escaped censoring scatter less than all readings do.
    """
    lognormal = problem.pulls.lognormal
    problem_with_variances = replace(problem, pulls=replace(problem.pulls, spread=relative_variance))
    working = censored_working_readings(series, problem_with_variances, errors.reading_weight)
    working_series = replace(series, value=np.exp(working.value) if lognormal else working.value)
    pulls = initial_pulls(working_series, replace(errors, reading_weight=working.reading_weight), lognormal)

    # The maximum likelihood estimate σ² is corrected for the number of fitted parameters.
    reading_count = working.reading_weight.sum()
    variance = working.sigma**2 * reading_count / max(reading_count - float(problem.free.sum()), 1)
    return replace(pulls, within=variance * relative_variance * np.maximum(pulls.count - 1, 0))


def _without_path_scatter(pulls: Pulls, paths: SpecimenPaths) -> Pulls:
    """Reduce the sum of squares within each pull to that of the noise, as far as the readings show paths.

    What sets specimens apart along their whole paths is a shared error, and is not an error of one pull. A path is
    the readings of one remeasured specimen. ``paths.noise_variance`` is the variance of a reading about its path, and
    ``paths.weight`` says how clearly the readings show paths, from 0 to 1.
    """
    noise_squares = paths.noise_variance * np.maximum(pulls.count - 1, 0)
    return replace(pulls, within=pulls.within + paths.weight * (noise_squares - pulls.within))


def reweighted(problem: Problem, series: Series, errors: ErrorModel) -> Problem:
    """Return the problem with its pulls weighted anew at its present fitted values. It is not fitted again.

    ``series`` holds the readings behind the problem's pulls, and ``errors`` describes their errors.
    """
    relative_variance = relative_variance_at(problem.expected, errors.scatter_floor)
    geometric_mean = np.exp(np.log(relative_variance).mean())
    relative_variance = relative_variance / geometric_mean
    if series.has_censored_readings:
        pulls = _pulls_of_working_readings(problem, series, errors, relative_variance)
    else:
        pulls = initial_pulls(series, errors, problem.pulls.lognormal)
    # Without degrees of freedom, the scatter of remeasured specimens was only assumed, and their noise is unknown.
    if errors.paths and errors.paths.dof:
        pulls = _without_path_scatter(pulls, errors.paths)
    pulls = replace(pulls, spread=relative_variance, log_offset=problem.pulls.log_offset)
    return replace(problem, pulls=pulls, weight=pulls.weight)


def refit_with_weights(problem: Problem, series: Series, errors: ErrorModel) -> Problem:
    """Weight the pulls anew and fit again. With censored readings, repeat this until the fitted values settle.

    ``series`` holds the readings behind the problem's pulls, and ``errors`` describes their errors.
    """
    most_refits = _MOST_CENSORED_REFITS if series.has_censored_readings else 1
    for _ in range(most_refits):
        previous_values = problem.expected
        problem = reweighted(problem, series, errors).fitted(tolerance=1e-10, steps=40)
        if np.abs(problem.expected - previous_values).max() < 1e-6 * np.ptp(previous_values):
            break
    return problem


def _residual_dof_of_pulls(problem: Problem) -> Floats:
    """Return each pull's residual degrees of freedom: those within the pull, and what the fit leaves of its mean's.

    A pull's mean counts as ``pulls.share`` of an observation, of which the fit uses up the pull's leverage.
    """
    pulls = problem.pulls
    within_dof = np.maximum(pulls.count - 1, 0)
    share_left_by_fit = np.clip(1 - problem.leverage / np.maximum(pulls.share, 1e-9), 0, 1)
    return np.asarray(within_dof + pulls.share * share_left_by_fit)


def _posterior_of_floors(fitted: Floats, squares: Floats, dof: Floats, floors: Floats) -> tuple[float, Floats]:
    """Return the posterior probability that the scatter grows, and the posterior odds of each scatter floor.

    The first three arrays hold each pull's fitted value, residual sum of squares S and degrees of freedom ν. With the
    relative variances v that a floor gives, the normal profile log-likelihood is −(Σν·ln Σ(S/v) + Σ ν·ln v)/2.
    """
    even_then_growing = np.append(np.inf, floors)
    variances = relative_variance_at(fitted, even_then_growing[:, None])  # A row for each floor.
    log_likelihood = -(dof.sum() * np.log((squares / variances).sum(axis=1)) + np.log(variances) @ dof) / 2
    prior_odds = np.append(1, np.full(len(floors), _GROWTH_ODDS / len(floors)))
    odds = np.exp(log_likelihood - log_likelihood.max()) * prior_odds
    even_probability = odds[0] / odds.sum()
    return 1 - even_probability, odds[1:]


def scatter_floor(problem: Problem) -> float:
    """Estimate how the scatter about a fit grows with the value, by Bayesian model averaging over a few floors.

    The variance of a reading y is taken to be in proportion to floor² + y². What is averaged is the growth
    ln(1 + (typical value/floor)²), which is 0 for even scatter.

    Returns
    -------
    float
        The floor, in the units of the readings. It is infinite if the scatter is even, or if too little is known of it.
    """
    pulls = problem.pulls
    fitted = problem.expected
    squares = pulls.within + pulls.count * problem.residuals**2
    dof = _residual_dof_of_pulls(problem)
    has_no_noise = squares.sum() <= 1e-10 * np.abs(fitted).max() ** 2 * dof.sum()
    if dof.sum() < _FEWEST_DOF_FOR_GROWTH or has_no_noise:
        return math.inf

    typical_value = math.sqrt(np.mean(fitted**2))
    growth_probability, floor_odds = _posterior_of_floors(fitted, squares, dof, typical_value * _FLOOR_SHARES)
    growth_weight = ramp(growth_probability, _LEAST_GROWTH_PROBABILITY, 1)
    mean_growth_of_floors = float(floor_odds @ np.log1p(_FLOOR_SHARES**-2) / (floor_odds.sum() + 1e-300))
    growth = growth_weight * mean_growth_of_floors
    if not growth:
        return math.inf
    return typical_value / math.sqrt(math.expm1(growth))

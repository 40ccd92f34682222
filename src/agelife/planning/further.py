"""The shortest further test that would probably settle a required life, as shown or as failed.

This is a preposterior analysis (Raiffa and Schlaifer 1961). The present fit is taken for the truth, and the forecast
says how much a further test would narrow the confidence bounds. The variance that ln(life) loses in that way is also
the variance of the amount by which its estimate will move.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.aging_progress import AGED_PROGRESS
from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.weights import LOGGER_READING_COUNT
from agelife.planning.brief import OVEN_STEP_K
from agelife.planning.forecast import MODEL_AVERAGING_SD, ONE_SIDED_Z, Aging, Forecast, chance_positive, forecast
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import rests_on_unknown_energy
from agelife.prediction.questions import Duty
from agelife.series import Series

PULLS = 4  # of a further test. They are evenly spaced, and each has the test's usual number of specimens
LEAST_SETTLING_CHANCE = 0.7  # of a further test that is worth naming
_DURATIONS_D = (7, 14, 30, 60, 90, 120, 180, 270, 365)  # those that are tried. A longer test is no modest addition
_LEAST_EXTENSION_SHARE = 0.25  # of an oven's time so far. Less tells little that is new about its rate
# The aim in ln(equivalent age) past the limit: safely past it, and not so far that the other ovens look idle.
_AIM_PAST_LIMIT = 0.35
# These keep logarithms and divisions finite.
_LEAST_TIME_D = 1e-9
_LEAST_SIGMA = 1e-9
_LEAST_MARGIN = 1e-3


@dataclass(frozen=True)
class OpenRequirement:
    """A life that neither shows its requirement nor fails it."""

    duty: Duty  # the use condition, as one row
    limit: float  # the curve's value at the end of life
    days: float  # the best estimate of the life
    design_d: float  # the design life
    upper_d: float  # the one-sided 95 % upper confidence bound of the life
    required_d: float
    is_reached: bool  # whether the readings come near enough to the limit for a verdict


@dataclass(frozen=True)
class FurtherTest:
    """A further test of so many ``days`` in one oven, and the ``chance`` that it settles the requirement."""

    oven_c: float
    days: float
    chance: float


@dataclass(frozen=True, eq=False)
class _OvenTest:
    """A test in the form that ``forecast`` takes."""

    aging: Aging  # the assumed truth
    pulls: Pulls  # for failure times, one for each oven, at the end of its time
    weight: Floats  # 1/variance of each pull's mean, or for failure times the number of units

    def last_pull_d(self, oven_c: float) -> float:
        """Return the time of the last pull from an oven, or 0 for an oven that is not in the test."""
        is_in_oven = self.pulls.ovens_c[self.pulls.oven] == oven_c
        return float(self.pulls.time_d[is_in_oven].max(initial=0))

    def log_age_after(self, ovens_c: Floats, more_d: float) -> Floats:
        """Return ln(equivalent age) in each oven, ``more_d`` days after its last pull. A new oven starts at 0 days."""
        time_d = [max(self.last_pull_d(oven_c) + more_d, _LEAST_TIME_D) for oven_c in ovens_c]
        return np.asarray(self.aging.log_shift(ovens_c) + np.log(time_d))

    def continued(self, oven_c: float, days: float) -> "_OvenTest":
        """Return this test with further pulls over so many days, in one of its ovens or in a new one.

        Each new pull gets the median weight of the aged pulls so far.
        """
        pulls = self.pulls
        last_d = self.last_pull_d(oven_c)
        new_count = 1 if self.aging.of_failures else PULLS
        more_d = days * np.arange(1, new_count + 1) / new_count
        ovens_c = np.union1d(pulls.ovens_c, [oven_c])
        pull_oven_c = np.append(pulls.ovens_c[pulls.oven], np.full(new_count, oven_c))

        usual_weight = np.median(self.weight[pulls.time_d > 0])
        weight = np.append(self.weight, np.full(new_count, usual_weight))
        if self.aging.of_failures and last_d > 0:
            # The same units stay in the oven, so the new end of its time replaces the old one.
            old_end = int(np.argmax(pull_oven_c == oven_c))
            weight[-1] = weight[old_end]
            weight[old_end] = 0

        exposure_d = pulls.exposure_d
        if exposure_d is not None:  # in a step-stress test the specimens keep their days in all earlier steps
            new_exposure_d = exposure_d.max(axis=1)[:, None] + np.outer(ovens_c == oven_c, more_d)
            exposure_d = np.hstack([exposure_d, new_exposure_d])

        all_pulls = replace(
            pulls,
            ovens_c=ovens_c,
            oven=np.searchsorted(ovens_c, pull_oven_c),
            time_d=np.append(pulls.time_d, last_d + more_d),
            exposure_d=exposure_d,
        )
        return _OvenTest(self.aging, all_pulls, weight)

    def forecast_for(self, life: OpenRequirement) -> Forecast:
        """Return this test's forecast for the use condition and the limit of a life."""
        return forecast(self.aging, self.pulls, self.weight, life.duty, life.limit)


def further_test(model: FittedModel, series: Series, standing: OpenRequirement) -> FurtherTest | None:
    """Return the shortest further test that would probably settle a requirement.

    Parameters
    ----------
    model : FittedModel
        A model that has a design life.
    series : Series
        The readings that it was fitted to.
    standing : OpenRequirement
        The life that the model gives now, and the requirement.

    Returns
    -------
    FurtherTest or None
        Of the shortest tests with a chance of 70 % or more, the one with the best chance. It is None if no test of up
        to a year in one oven has that chance, or if the life is not finite.
    """
    has_finite_life = 0 < standing.design_d <= standing.days < math.inf
    if not has_finite_life or not 0 < standing.required_d < math.inf:
        return None
    test = _test_so_far(model, series)
    before = test.forecast_for(standing)
    # The forecast takes the fit for the truth. An energy that is not determined is too poor a truth to fail a part by.
    can_fail = not rests_on_unknown_energy(model, standing.duty)[0]
    for days in _DURATIONS_D:
        likely_tests = []
        for oven_c in _ovens_to_try(test, series, standing, days):
            after = test.continued(oven_c, days).forecast_for(standing)
            chance = _settling_chance(standing, before, after, can_fail)
            if chance >= LEAST_SETTLING_CHANCE:
                likely_tests.append(FurtherTest(oven_c, days, chance))
        if likely_tests:
            return max(likely_tests, key=lambda further: further.chance)
    return None


def _test_so_far(model: FittedModel, series: Series) -> _OvenTest:
    """Return the test that the model was fitted to, with the fitted model as the assumed truth."""
    aging = _fitted_aging(model)
    if model.scope.of_failures:
        pulls = _pulls_at_oven_ends(series)
        return _OvenTest(aging, pulls, pulls.count)

    if isinstance(model.uncertainty, ProfileLikelihood):
        problem = model.uncertainty.problem
        variance = model.uncertainty.variance
        pulls = replace(problem.pulls, log_offset=0.0)  # the assumed truth has every oven exactly on the rate law
        weight = problem.weight / variance
        # A prior, such as a spline's smoothing penalty, adds information on the curve's free parameters.
        if problem.prior:
            prior_rows = problem.prior.rows[:, : len(aging.is_free)][:, aging.is_free]
            aging = replace(aging, prior_information=prior_rows.T @ prior_rows / variance)
    else:  # a model that real-time readings have updated does not keep its pulls
        pulls = pulls_of(series, model.statistics["errors"] == "lognormal")
        weight = _pull_weights(pulls, float(model.statistics["sigma"]), float(model.statistics["batch_correlation"]))

    # Remeasured specimens age at rates of their own, whose mean is an error of their oven's log rate.
    specimen_rate_sd = float(model.statistics.get("specimen_rate_sd", 0))
    rate_variance = specimen_rate_sd**2 / float(np.median(pulls.count))
    return _OvenTest(replace(aging, rate_variance=rate_variance), pulls, weight)


def _fitted_aging(model: FittedModel) -> Aging:
    """Return the fitted model as an assumed truth. The curve's parameters that have a variance are free, except τ."""
    curve_variances, _law_variances = model.split(np.diag(model.covariance))
    is_tau = np.array(model.curve.parameters) == "log_tau"
    return Aging(
        curve=model.curve,
        curve_parameters=model.curve_parameters,
        is_free=(curve_variances > 0) & ~is_tau,
        law=model.law,
        law_parameters=model.law_parameters,
        oven_sd_k=float(model.statistics["oven_sd_k"]),
        of_failures=model.scope.of_failures,
        stated_ea_kj_mol=model.design.stated_ea_kj_mol if model.design else None,
    )


def _pulls_at_oven_ends(series: Series) -> Pulls:
    """Return a table of failure times as one pull for each oven, with all its units, at the last time in that oven."""
    last_d = {oven_c: series.time_d[series.temperature_c == oven_c].max() for oven_c in series.ovens_c}
    time_d = np.array([last_d.get(unit_oven_c, 0.0) for unit_oven_c in series.temperature_c])
    return pulls_of(replace(series, time_d=time_d))


def _pull_weights(pulls: Pulls, sigma: float, batch_correlation: float) -> Floats:
    """Return 1/variance of each pull's mean, n/(σ²·(1 + (n − 1)·ρ)), for n specimens with the correlation ρ.

    All pulls of a data logger's record in one oven count as ``LOGGER_READING_COUNT`` together, since its errors drift.
    """
    design_effect = 1 + (pulls.count - 1) * batch_correlation
    pulls_in_same_oven = np.bincount(pulls.oven)[pulls.oven]
    independent_share = np.where(pulls.logged, LOGGER_READING_COUNT / pulls_in_same_oven, 1)
    return independent_share * pulls.count / design_effect / max(sigma, _LEAST_SIGMA) ** 2


def _ovens_to_try(test: _OvenTest, series: Series, standing: OpenRequirement, days: float) -> list[float]:
    """Return up to three ovens in which a further test of so many days may be useful.

    They are the coolest oven that has aged, a cooler one that would age in this time, and, if the test has not reached
    the limit, the oven that would just pass it. The specimens of a step-stress test can only stay in their last oven.
    """
    ovens_c = test.pulls.ovens_c
    if series.stepped:
        last_step_c, _length_d = series.steps[-1]
        return [last_step_c] if last_step_c in ovens_c else []

    log_age = test.log_age_after(ovens_c, 0)
    change = np.abs(test.aging.change(log_age))
    least_clear_change = AGED_PROGRESS * change.max()
    aged_c = float(ovens_c[np.argmax(change >= least_clear_change)])
    candidates_c = []
    if days >= _LEAST_EXTENSION_SHARE * test.last_pull_d(aged_c):
        candidates_c.append(aged_c)

    cooler_c = _cooler_ovens_c(ovens_c, aged_c, standing.duty)
    would_age = np.abs(test.aging.change(test.log_age_after(cooler_c, days))) >= least_clear_change
    if would_age.any():
        candidates_c.append(float(cooler_c[would_age].min()))

    # ``is_reached`` says whether the real readings come near enough to the limit for a verdict.
    (limit_log_age,) = test.aging.log_age_at([standing.limit])
    if log_age.max() < limit_log_age or not standing.is_reached:
        distance_from_aim = np.abs(test.log_age_after(ovens_c, days) - limit_log_age - _AIM_PAST_LIMIT)
        candidates_c.append(float(ovens_c[distance_from_aim.argmin()]))
    return list(dict.fromkeys(candidates_c))


def _cooler_ovens_c(ovens_c: Floats, aged_c: float, duty: Duty) -> Floats:
    """Return the test's ovens below ``aged_c``, and new round temperatures from the duty's mean up to ``aged_c``.

    A new temperature keeps a distance of one step from every oven of the test.
    """
    mean_use_c = float(duty.share[0] @ duty.temperature_c[0])
    round_c = OVEN_STEP_K * np.arange(math.ceil(mean_use_c / OVEN_STEP_K), aged_c // OVEN_STEP_K)
    distance_k = np.abs(round_c[:, None] - ovens_c).min(axis=1)
    return np.union1d(round_c[distance_k >= OVEN_STEP_K], ovens_c[ovens_c < aged_c])


def _margin_after(actual: float, forecast_before: float, forecast_after: float) -> float:
    """Return what an actual margin in ln(days) becomes after a further test, from its forecasts before and after.

    The forecast misses some things, which the further test does not change. Those that make the actual margin wider,
    such as the uncertainty of the scatter, are kept as a variance. Those that make it narrower, such as real-time
    readings, are kept as a precision (1/variance).
    """
    actual = max(actual, _LEAST_MARGIN)
    before = max(forecast_before, _LEAST_MARGIN)
    after = max(forecast_after, _LEAST_MARGIN)
    if actual >= before:
        return math.sqrt(actual**2 - before**2 + after**2)
    return float((actual**-2 - before**-2 + after**-2) ** -0.5)


def _settling_chance(standing: OpenRequirement, before: Forecast, after: Forecast, can_fail: bool) -> float:
    """Return the chance that the requirement is shown or fails, from the forecasts before and after a further test.

    The new estimate of ln(life) is taken to be normal about the present one. The requirement is shown if the new design
    life reaches it, and fails if the new upper confidence bound does not. All margins are in ln(days).

    ``standing`` has the present estimate ``days``, its design life and its upper bound. ``is_reached`` says whether the
    readings already come near enough to the limit for a verdict. In a forecast, ``untested_log_age`` is how far the
    oldest specimen stays short of the limit, and ``design_margin`` is how much more the design life loses. ``life_sd``
    is the standard error of ln(life), and ``curve_sd`` is the part of it that comes from the curve's shape. Without
    ``can_fail``, only the chance that the requirement is shown counts.
    """
    design_margin_now = math.log(standing.days / standing.design_d) - before.untested_log_age
    design_margin = _margin_after(design_margin_now, before.design_margin, after.design_margin)
    if standing.upper_d < math.inf:
        upper_margin_now = math.log(standing.upper_d / standing.days)
    else:
        upper_margin_now = ONE_SIDED_Z * before.life_sd
    upper_margin = _margin_after(upper_margin_now, ONE_SIDED_Z * before.life_sd, ONE_SIDED_Z * after.life_sd)

    # A test may also lose precision, when one oven runs so far ahead that the others get less weight.
    life_variance_change = abs(upper_margin_now**2 - upper_margin**2) / ONE_SIDED_Z**2
    curve_variance_lost = before.curve_sd**2 - after.curve_sd**2
    move_sd = math.sqrt(max(life_variance_change, curve_variance_lost) + MODEL_AVERAGING_SD**2)

    log_life_ratio = math.log(standing.days / standing.required_d)
    shown_chance = chance_positive(log_life_ratio - design_margin - after.untested_log_age, move_sd)
    fails_chance = chance_positive(-log_life_ratio - upper_margin, move_sd) if can_fail else 0.0
    settled_chance = shown_chance + fails_chance
    if standing.is_reached:
        return settled_chance
    return settled_chance * after.chance_of_nearing_limit(before.curve_sd)

"""The shortest further test that would probably settle a requirement, either way.

It is a preposterior analysis (Raiffa and Schlaifer 1961). The fit stands for the truth, and the forecast says how far a
further test would draw the bounds in. The variance that the life loses is the variance of its move.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.aging_progress import AGED
from agelife.fitting.bounds import ProfileLikelihood
from agelife.fitting.pulls import Pulls, pulls_of
from agelife.fitting.weights import PATH_READINGS
from agelife.planning.brief import ROUND_K
from agelife.planning.forecast import WEIGHING_SD, Aging, Forecast, Z, chance_above, forecast
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.series import Series

PULLS = 4  # evenly spaced, each with the test's usual number of specimens
PROBABLY = 0.7
_DAYS = (7, 14, 30, 60, 90, 120, 180, 270, 365)  # a longer test is not modest
_LEAST_MORE = 0.25  # of an oven's time so far. Less tells little that is new about its rate
_PAST_LIMIT = 0.35  # in ln ξ: safely past it, and not so far that the other ovens look idle


@dataclass(frozen=True)
class Standing:
    """A life that neither shows its requirement nor fails it. ``limit`` is the curve's value at its end."""

    duty: Duty
    limit: float
    days: float
    design_d: float
    upper_d: float
    required_d: float
    is_reached: bool  # whether the readings come near enough to the limit


@dataclass(frozen=True)
class Further:
    oven_c: float
    days: float
    chance: float


@dataclass(frozen=True, eq=False)
class _Test:
    """As ``forecast`` takes it."""

    aging: Aging
    pulls: Pulls
    weight: Floats

    def last_d(self, oven_c: float) -> float:
        return float(self.pulls.time_d[self.pulls.ovens_c[self.pulls.oven] == oven_c].max(initial=0))

    def continued(self, oven_c: float, days: float) -> "_Test":
        """With more days in one of its ovens, or in a new one. The new cells are weighed as the usual one is."""
        pulls, last_d, pull_count = self.pulls, self.last_d(oven_c), 1 if self.aging.of_failures else PULLS
        ovens_c, more_d = np.union1d(pulls.ovens_c, [oven_c]), days * np.arange(1, pull_count + 1) / pull_count
        oven = np.searchsorted(ovens_c, np.append(pulls.ovens_c[pulls.oven], [oven_c] * pull_count))
        weight = np.append(self.weight, [np.median(self.weight[pulls.time_d > 0])] * pull_count)
        if self.aging.of_failures and last_d:  # the same units go on
            own = int(np.argmax(oven == oven[-1]))
            weight[-1], weight[own] = weight[own], 0
        if (exposure_d := pulls.exposure_d) is not None:
            onward_d = exposure_d.max(axis=1)[:, None] + np.outer(ovens_c == oven_c, more_d)
            exposure_d = np.hstack([exposure_d, onward_d])
        time_d = np.append(pulls.time_d, last_d + more_d)
        pulls = replace(pulls, ovens_c=ovens_c, oven=oven, time_d=time_d, exposure_d=exposure_d)
        return _Test(self.aging, pulls, weight)


def _test_of(model: FittedModel, series: Series) -> _Test:
    (curve, law), statistics, profile = model.split(model.vector), model.statistics, model.uncertainty
    free = (np.diag(model.covariance)[: len(curve)] > 0) & (np.array(model.curve.parameters) != "log_tau")
    aging = Aging(model.curve, curve, free, model.law, law, float(statistics["oven_sd_k"]), model.scope.of_failures)
    if model.scope.of_failures:
        ends_d = {oven_c: series.time_d[series.temperature_c == oven_c].max() for oven_c in series.ovens_c}
        pulls = pulls_of(replace(series, time_d=np.array([ends_d.get(c, 0.0) for c in series.temperature_c])))
        return _Test(aging, pulls, pulls.count)
    if isinstance(profile, ProfileLikelihood):
        problem = profile.problem
        pulls, weight = replace(problem.pulls, log_offset=0.0), problem.weight / profile.variance
        if problem.prior:
            rows = problem.prior.rows[:, : len(curve)][:, free]
            aging = replace(aging, prior=rows.T @ rows / profile.variance)
    else:  # an updated model keeps no cells
        pulls = pulls_of(series, statistics["errors"] == "lognormal")
        alike = 1 + (pulls.count - 1) * float(statistics["batch_correlation"])
        share = np.where(pulls.logged, PATH_READINGS / np.bincount(pulls.oven)[pulls.oven], 1)
        weight = share * pulls.count / alike / max(float(statistics["sigma"]), 1e-9) ** 2
    rate_variance = float(statistics.get("specimen_rate_sd", 0)) ** 2 / float(np.median(pulls.count))
    return _Test(replace(aging, rate_variance=rate_variance), pulls, weight)


def _ovens_to_try(test: _Test, series: Series, standing: Standing, days: float) -> Iterator[float]:
    """The coolest oven that has aged, the coolest that would in these days, and one that would just pass the limit."""
    aging, ovens_c = test.aging, test.pulls.ovens_c
    if series.stepped:  # its specimens can only stay where they are
        yield from {series.steps[-1][0]} & set(ovens_c.tolist())
        return

    def log_age(at_c: Floats, more_d: float) -> Floats:
        return aging.log_shift(at_c) + np.log([max(test.last_d(oven_c) + more_d, 1e-9) for oven_c in at_c])

    now = log_age(ovens_c, 0)
    change = np.abs(aging.change(now))
    aged_c = float(ovens_c[np.argmax(change >= AGED * change.max())])
    if days >= _LEAST_MORE * test.last_d(aged_c):
        yield aged_c
    use_c = float(standing.duty.share[0] @ standing.duty.temperature_c[0])
    new_c = ROUND_K * np.arange(math.ceil(use_c / ROUND_K), aged_c // ROUND_K)
    cooler_c = np.union1d(new_c[np.abs(new_c[:, None] - ovens_c).min(axis=1) >= ROUND_K], ovens_c[ovens_c < aged_c])
    yield from cooler_c[np.abs(aging.change(log_age(cooler_c, days))) >= AGED * change.max()][:1].tolist()
    at_limit = aging.curve.log_age_at(aging.curve_parameters, np.array([standing.limit]))[0]
    if now.max() < at_limit or not standing.is_reached:
        miss = np.abs(log_age(ovens_c, days) - at_limit - _PAST_LIMIT)
        yield float(ovens_c[miss.argmin()])


def _drawn_in(actual: float, before: float, after: float) -> float:
    """A margin after the further test, from its forecasts before and after.

    What makes the actual one wider, such as the doubt about the scatter, stays as a variance. What makes it narrower,
    such as readings in real time, stays as a precision.
    """
    actual, before, after = (max(margin, 1e-3) for margin in (actual, before, after))
    if actual >= before:
        return math.sqrt(actual**2 - before**2 + after**2)
    return float((actual**-2 - before**-2 + after**-2) ** -0.5)


def _settling_chance(standing: Standing, before: Forecast, after: Forecast) -> float:
    below = _drawn_in(math.log(standing.days / standing.design_d) - before.unseen, before.margin, after.margin)
    above_now = math.log(standing.upper_d / standing.days) if standing.upper_d < math.inf else Z * before.error
    above = _drawn_in(above_now, Z * before.error, Z * after.error)
    # A test may also lose precision, when one oven runs so far ahead that the others count for less.
    learnt = max(abs(above_now**2 - above**2) / Z**2, before.curve_error**2 - after.curve_error**2)
    move = math.sqrt(learnt + WEIGHING_SD**2)
    lead = math.log(standing.days / standing.required_d)
    refit_with_weights = chance_above(lead - below - after.unseen, move) + chance_above(-lead - above, move)
    return refit_with_weights * (1 if standing.is_reached else after.reach_chance(before.curve_error))


def further_test(model: FittedModel, series: Series, standing: Standing) -> Further | None:
    """For a model with a design life. None if no test of up to a year in one oven would probably do."""
    if not (0 < standing.design_d <= standing.days < math.inf and 0 < standing.required_d < math.inf):
        return None
    test = _test_of(model, series)

    def foreseen(own: _Test) -> Forecast:
        return forecast(own.aging, own.pulls, own.weight, standing.duty, standing.limit)

    before = foreseen(test)
    for days in _DAYS:
        tried = [
            Further(oven_c, days, _settling_chance(standing, before, foreseen(test.continued(oven_c, days))))
            for oven_c in dict.fromkeys(_ovens_to_try(test, series, standing, days))
        ]
        if likely := [further for further in tried if further.chance >= PROBABLY]:
            return max(likely, key=lambda further: further.chance)
    return None

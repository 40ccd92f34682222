"""The design life: the age that is 95 % sure when the law below the ovens is in doubt too.

A process of low activation energy can hide behind the one that the ovens show, and take over below them. So below the
coolest oven that has aged, the activation energy is taken to be lower, and uncertain. That doubt adds to the doubt
about the ovens' rates and about the curve, and the design life is the lower bound of the sum.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.fitting.bends import WeighedLaw, weigh_bends
from agelife.fitting.bounds import standard_errors
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.oven_rates import OvenRates
from agelife.fitting.progress import coolest_aged_c
from agelife.models.rate_laws import RateLaw
from agelife.prediction.questions import CONFIDENCE, Duty, Limit

if TYPE_CHECKING:
    from agelife.prediction.model import Model

# The hidden process's activation energy, as a share of the line's, its standard deviation likewise, and its highest
# mean. docs/auto.md says what they were tuned on.
HIDDEN_SHARE = 0.8
HIDDEN_SD = 0.035
HIDDEN_MOST_KJ_MOL = 82.0


@dataclass(frozen=True, eq=False)
class RateDoubt:
    """A normal distribution of the parameters of a law that gives ln(1/days to the middle of the test)."""

    law: RateLaw
    vector: Floats
    covariance: Floats

    def log_rate(self, duty: Duty) -> tuple[Floats, Floats]:
        """ln of the mean rate under each row of the duty, and its derivatives by the parameters."""
        log_shift, gradient = self.law.evaluate(self.vector, duty.temperature_c)
        mean = duty.log_mean(log_shift)
        part = duty.share * np.exp(log_shift - mean[:, None])
        return mean, np.stack([(part * g).sum(axis=1) for g in gradient], axis=1)

    def given(self, duty: Duty, log_rate: float, variance: float) -> "RateDoubt":
        """After a measurement of the rate under a duty."""
        mean, (slope,) = self.log_rate(duty)
        gain = self.covariance @ slope / (slope @ self.covariance @ slope + variance)
        covariance = self.covariance - np.outer(gain, slope @ self.covariance)
        return replace(self, vector=self.vector + gain * (log_rate - mean[0]), covariance=covariance)


@dataclass(frozen=True, eq=False)
class Design:
    """``middle`` and ``furthest`` are values of the property. The most cautious of the ``doubts`` decides."""

    middle: float
    furthest: float
    aged_c: float
    doubts: tuple[RateDoubt, ...]

    def cautious_log_rate(self, duty: Duty, z: float, curve_variance: Floats | float = 0.0) -> Floats:
        rates = []
        for doubt in self.doubts:
            mean, slope = doubt.log_rate(duty)
            rates.append(mean + z * np.sqrt(np.vecdot(slope @ doubt.covariance, slope) + curve_variance))
        return np.asarray(np.max(rates, axis=0))


def step_below(law: RateLaw, at_c: float) -> tuple[RateLaw, Floats]:
    """The law with a further knot, and the change of its parameters that lowers Ea by 1 kJ/mol below that knot only."""
    direction = np.zeros(len(law.parameters) + 1)
    line = replace(law, name="arrhenius", knots_c=())
    direction[[0, 1, -1]] = line.log_shift(np.array([0, 1.0]), np.array([at_c]))[0], -1, 1
    return law.bent_at([at_c]), direction


def _with_hidden_process(weighed: WeighedLaw, at_c: float) -> RateDoubt:
    law, direction = step_below(weighed.law, at_c)
    cool = float(weighed.law.local_ea_kj_mol(weighed.vector, np.array([at_c + 0.01]))[0])
    seen = weighed.line_ea_kj_mol
    drop = max(cool - min(HIDDEN_SHARE * seen, HIDDEN_MOST_KJ_MOL), 0)
    carry = np.eye(len(direction), len(weighed.vector))
    carry[:, 1] += (1 - HIDDEN_SHARE) * direction
    covariance = carry @ weighed.covariance @ carry.T + np.outer(direction, direction) * (HIDDEN_SD * seen) ** 2
    return RateDoubt(law, np.append(weighed.vector, 0) + drop * direction, covariance)


def design_of(
    counted: OvenRates, every: OvenRates, line: RateLaw, oven_sd_k: float, middle: float, furthest: float
) -> Design:
    """``counted`` gives each oven its say. An idle one may still shorten the design life, so ``every`` is tried too."""
    aged_c = coolest_aged_c(counted.temperature_c, np.asarray(counted.say))
    views = [(counted, aged_c)] + [(every, float(every.temperature_c[0]))] * bool(aged_c > every.temperature_c[0])
    doubts = (
        _with_hidden_process(weigh_bends(own, line, oven_sd_k, may_be_starved=False), at_c) for own, at_c in views
    )
    return Design(middle, furthest, aged_c, tuple(doubts))


def _age_past_middle(model: "Model", design: Design, limit: Limit) -> tuple[float, float]:
    """ln(ξ at the limit over ξ at the middle), up to the oldest specimens' age, and its standard error.

    Where the curve flattens, a small doubt about the value is a vast one about the age, but only upwards. So past the
    middle the error comes from where the curve's band first meets the limit.
    """
    sign, middle, z = model.scope.sign, Limit(design.middle), normal_quantile(CONFIDENCE)
    last = design.furthest + 1e-6 * (design.middle - design.furthest)
    own = limit if sign * (last - limit.value) > 0 else Limit(last)

    def past_middle(p: Floats, rows: Ints) -> Floats:
        return (model.log_age_at(p, own) - model.log_age_at(p, middle))[..., 0]

    (log_age,), (error,) = standard_errors(past_middle, model.vector, model.covariance, 1)
    if not 0 < log_age < np.inf or model.scope.of_failures:
        return log_age, np.nan_to_num(error)
    log_ages = np.linspace(0, log_age, 40)

    def beyond_limit(p: Floats, rows: Ints) -> Floats:
        value = model.curve.evaluate(model.split(p)[0], model.log_age_at(p, middle) + log_ages[rows, None, None])[0]
        return sign * (value - limit.value * (p[..., :1] / model.vector[0] if limit.follows_start else 1))[..., 0]

    beyond, errors = standard_errors(beyond_limit, model.vector, model.covariance, len(log_ages))
    return log_age, (log_age - float(np.interp(0, np.maximum.accumulate(beyond + z * errors), log_ages))) / z


def design_days(model: "Model", duty: Duty, limit: Limit | Floats) -> Floats:
    """To one limit, or to a value for each row of the duty."""
    assert model.design is not None
    limits = [limit] if isinstance(limit, Limit) else [Limit(value) for value in limit]
    log_age, error = np.array([_age_past_middle(model, model.design, each) for each in limits]).T
    log_rate = model.design.cautious_log_rate(duty, normal_quantile(CONFIDENCE), error**2)
    return np.asarray(np.exp(np.minimum(log_age - log_rate, 700)))

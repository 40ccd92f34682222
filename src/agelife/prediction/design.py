"""The design life: the age that is 95 % sure when the law below the ovens is in doubt too.

A process of low activation energy can hide behind the one that the ovens show, and take over below them. So below the
coolest oven that has aged, the activation energy is taken to be lower, and uncertain. That doubt adds to the doubt
about the ovens' rates and about the curve, and the design life is the lower bound of the sum.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.aging_progress import coolest_aged_c
from agelife.fitting.bends import AveragedLaw, average_over_bends
from agelife.fitting.oven_rates import OvenRates
from agelife.models.rate_laws import RateLaw
from agelife.prediction.questions import Duty

# The hidden process's activation energy, as a share of the line's, its standard deviation likewise, and its highest
# mean. docs/auto.md says what they were tuned on.
HIDDEN_SHARE = 0.8
HIDDEN_SD = 0.035
HIDDEN_MOST_KJ_MOL = 82.0


@dataclass(frozen=True, eq=False)
class RatePrior:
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

    def updated_with(self, duty: Duty, log_rate: float, variance: float) -> "RatePrior":
        """After a measurement of the rate under a duty."""
        mean, (slope,) = self.log_rate(duty)
        gain = self.covariance @ slope / (slope @ self.covariance @ slope + variance)
        covariance = self.covariance - np.outer(gain, slope @ self.covariance)
        return replace(self, vector=self.vector + gain * (log_rate - mean[0]), covariance=covariance)


@dataclass(frozen=True, eq=False)
class Design:
    """``middle`` and ``furthest`` are values of the property. The most cautious of the ``priors`` decides."""

    middle: float
    furthest: float
    aged_c: float
    priors: tuple[RatePrior, ...]

    def cautious_log_rate(self, duty: Duty, z: float, curve_variance: Floats | float = 0.0) -> Floats:
        rates = []
        for prior in self.priors:
            mean, slope = prior.log_rate(duty)
            rates.append(mean + z * np.sqrt(np.vecdot(slope @ prior.covariance, slope) + curve_variance))
        return np.asarray(np.max(rates, axis=0))


def step_below(law: RateLaw, at_c: float) -> tuple[RateLaw, Floats]:
    """The law with a further knot, and the change of its parameters that lowers Ea by 1 kJ/mol below that knot only."""
    direction = np.zeros(len(law.parameters) + 1)
    line = replace(law, name="arrhenius", knots_c=())
    direction[[0, 1, -1]] = line.log_shift(np.array([0, 1.0]), np.array([at_c]))[0], -1, 1
    return law.bent_at([at_c]), direction


def _with_hidden_process(weighed: AveragedLaw, at_c: float) -> RatePrior:
    law, direction = step_below(weighed.law, at_c)
    cool = float(weighed.law.local_ea_kj_mol(weighed.vector, np.array([at_c + 0.01]))[0])
    seen = weighed.line_ea_kj_mol
    drop = max(cool - min(HIDDEN_SHARE * seen, HIDDEN_MOST_KJ_MOL), 0)
    carry = np.eye(len(direction), len(weighed.vector))
    carry[:, 1] += (1 - HIDDEN_SHARE) * direction
    covariance = carry @ weighed.covariance @ carry.T + np.outer(direction, direction) * (HIDDEN_SD * seen) ** 2
    return RatePrior(law, np.append(weighed.vector, 0) + drop * direction, covariance)


def design_of(
    counted: OvenRates, every: OvenRates, line: RateLaw, oven_sd_k: float, middle: float, furthest: float
) -> Design:
    """``counted`` gives each oven its say. An idle one may still shorten the design life, so ``every`` is tried too."""
    aged_c = coolest_aged_c(counted.temperature_c, np.asarray(counted.oven_weight))
    views = [(counted, aged_c)] + [(every, float(every.temperature_c[0]))] * bool(aged_c > every.temperature_c[0])
    priors = (
        _with_hidden_process(average_over_bends(own, line, oven_sd_k, may_be_starved=False), at_c)
        for own, at_c in views
    )
    return Design(middle, furthest, aged_c, tuple(priors))

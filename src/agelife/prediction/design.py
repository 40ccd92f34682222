"""The cautious aging rate behind the design life.

A process with a low activation energy can hide behind the one that the ovens show, and take over below them. So below
the coolest oven that has aged, the activation energy is taken to be lower, and uncertain. That uncertainty is added to
the uncertainty of the ovens' rates and of the curve. The design life is the one-sided 95 % bound under their sum.

In this module a rate is 1/(days to the middle of the test). The middle of the test is the value of the property half
way from its start to the furthest value that the test reached.
"""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.aging_progress import coolest_aged_c
from agelife.fitting.bends import AveragedLaw, average_over_bends
from agelife.fitting.oven_rates import OvenRates
from agelife.models.parameter_vectors import EA_INDEX, LOG_A0_INDEX
from agelife.models.rate_laws import RateLaw
from agelife.prediction.questions import Duty

# The activation energy of the hidden process. docs/auto.md says what these three were tuned on.
_HIDDEN_EA_SHARE = 0.8  # its mean, as a share of the activation energy of one Arrhenius line through the ovens
_HIDDEN_EA_SD_SHARE = 0.035  # its standard deviation, as a share of the same
_HIGHEST_HIDDEN_EA_KJ_MOL = 82.0  # the highest value of its mean

# The steps of the activation energy come last in a rate law's parameter vector.
_LAST_STEP_INDEX = -1
# The activation energy has a step at a knot, so it is read this far to one side.
KNOT_CLEARANCE_K = 0.01


@dataclass(frozen=True, eq=False)
class RatePrior:
    """A multivariate normal distribution of the parameters of a rate law.

    Attributes
    ----------
    law : RateLaw
        The law. It gives the log rate, ln(1/days to the middle of the test), at any temperature.
    vector : numpy.ndarray
        The mean of the law's parameters.
    covariance : numpy.ndarray
        Their covariance matrix.
    """

    law: RateLaw
    vector: Floats
    covariance: Floats

    def log_rate(self, duty: Duty) -> tuple[Floats, Floats]:
        """Return ln of the time-averaged rate under each row of the duty, and its Jacobian.

        The Jacobian has a row for each row of the duty, and a column for each parameter of the law.
        """
        log_shift, gradient = self.law.evaluate(self.vector, duty.temperature_c)
        log_rate = duty.log_mean(log_shift)
        share_of_aging = duty.share * np.exp(log_shift - log_rate[:, None])
        columns = [(share_of_aging * derivative).sum(axis=1) for derivative in gradient]
        return log_rate, np.stack(columns, axis=1)

    def updated_with(self, duty: Duty, log_rate: float, variance: float) -> "RatePrior":
        """Return the distribution after one measurement of the log rate, by an extended Kalman update.

        ``log_rate`` was measured under ``duty``, which has one row, with an error of the given ``variance``. With the
        gradient g of the log rate and the covariance P, the gain is P·g/(gᵀ·P·g + variance).
        """
        (expected_log_rate,), (gradient,) = self.log_rate(duty)
        gain = self.covariance @ gradient / (gradient @ self.covariance @ gradient + variance)
        vector = self.vector + gain * (log_rate - expected_log_rate)
        covariance = self.covariance - np.outer(gain, gradient @ self.covariance)
        return replace(self, vector=vector, covariance=covariance)


@dataclass(frozen=True, eq=False)
class Design:
    """What a model needs, besides its curve, to give a design life.

    Attributes
    ----------
    middle : float
        The value of the property at the middle of the test. The rates are those of reaching it.
    furthest : float
        The value of the curve at the age of the oldest specimens.
    aged_c : float
        The coolest oven that has aged, in °C.
    priors : tuple of RatePrior
        One or two distributions of the rate law with its hidden process. The one with the faster aging decides.
    """

    middle: float
    furthest: float
    aged_c: float
    priors: tuple[RatePrior, ...]

    def cautious_log_rate(self, duty: Duty, z: float, curve_variance: Floats | float = 0.0) -> Floats:
        """Return the upper confidence bound of the log rate under each row of the duty, by the delta method.

        The bound lies ``z`` standard deviations above the mean. ``curve_variance`` is added to the variance of the log
        rate: it is the variance of ln(age at the limit / age at the middle), which comes from the curve's shape.
        """
        upper_bounds = []
        for prior in self.priors:
            log_rate, jacobian = prior.log_rate(duty)
            rate_variance = np.vecdot(jacobian @ prior.covariance, jacobian)
            upper_bounds.append(log_rate + z * np.sqrt(rate_variance + curve_variance))
        return np.asarray(np.max(upper_bounds, axis=0))


def step_below(law: RateLaw, at_c: float) -> tuple[RateLaw, Floats]:
    """Give a rate law an activation energy of its own below ``at_c``.

    Returns
    -------
    law : RateLaw
        The law with a further knot at ``at_c``. Its new last parameter is the step of the activation energy there.
    direction : numpy.ndarray
        The change of the new law's parameters that lowers the activation energy by 1 kJ/mol below the knot, and leaves
        all rates at and above the knot as they are.
    """
    line = replace(law, name="arrhenius", knots_c=())
    unit_ea_parameters = np.array([0, 1.0])
    (log_shift_per_kj_mol,) = line.log_shift(unit_ea_parameters, np.array([at_c]))
    direction = np.zeros(len(law.parameters) + 1)
    direction[EA_INDEX] = -1  # lowers the activation energy at all temperatures
    direction[_LAST_STEP_INDEX] = 1  # restores it above the knot
    direction[LOG_A0_INDEX] = log_shift_per_kj_mol  # restores the rate at the knot
    return law.bent_at([at_c]), direction


def _with_hidden_process(averaged: AveragedLaw, at_c: float) -> RatePrior:
    """Return the law that was fitted to the ovens, with a lower and uncertain activation energy below ``at_c``.

    ``averaged`` is the weighted mean of a straight Arrhenius line and bent ones. The lower energy is a share of its
    ``line_ea_kj_mol``, that of the straight line alone. It is capped, and is never above the one measured at ``at_c``.
    """
    law, direction = step_below(averaged.law, at_c)
    just_above_c = np.array([at_c + KNOT_CLEARANCE_K])
    measured_ea_kj_mol = float(averaged.law.local_ea_kj_mol(averaged.vector, just_above_c)[0])
    hidden_ea_kj_mol = min(_HIDDEN_EA_SHARE * averaged.line_ea_kj_mol, _HIGHEST_HIDDEN_EA_KJ_MOL)
    drop_kj_mol = max(measured_ea_kj_mol - hidden_ea_kj_mol, 0)
    vector = np.append(averaged.vector, 0) + drop_kj_mol * direction

    # The drop is a share of the fitted activation energy, so it has a share of that energy's error too.
    jacobian = np.eye(len(direction), len(averaged.vector))
    jacobian[:, EA_INDEX] += (1 - _HIDDEN_EA_SHARE) * direction
    fit_covariance = jacobian @ averaged.covariance @ jacobian.T
    hidden_covariance = np.outer(direction, direction) * (_HIDDEN_EA_SD_SHARE * averaged.line_ea_kj_mol) ** 2
    return RatePrior(law, vector, fit_covariance + hidden_covariance)


def design_of(
    weighted_rates: OvenRates, all_rates: OvenRates, line: RateLaw, oven_sd_k: float, middle: float, furthest: float
) -> Design:
    """Return the cautious rate laws from which a design life is computed.

    An idle oven, whose specimens have hardly aged, may shorten the design life but must not lengthen it. So if the
    coolest oven is idle, the law is fitted twice: once with little weight on idle ovens, and once with their full one.

    Parameters
    ----------
    weighted_rates : OvenRates
        The ovens' rates, with less weight on idle ovens.
    all_rates : OvenRates
        The same rates, without that loss of weight.
    line : RateLaw
        The straight rate law, to which bends may be added.
    oven_sd_k : float
        The standard deviation of an oven's true temperature about its setting, in K.
    middle, furthest : float
        The values of the property at the middle of the test, and at the age of the oldest specimens.
    """

    def prior_from(rates: OvenRates, hidden_below_c: float) -> RatePrior:
        """Fit the law to the rates by model averaging over its bends, and add the hidden process."""
        averaged = average_over_bends(rates, line, oven_sd_k, may_be_starved=False)
        return _with_hidden_process(averaged, hidden_below_c)

    aged_c = coolest_aged_c(weighted_rates.temperature_c, np.asarray(weighted_rates.oven_weight))
    coolest_c = float(all_rates.temperature_c[0])
    priors = [prior_from(weighted_rates, aged_c)]
    if aged_c > coolest_c:
        priors.append(prior_from(all_rates, coolest_c))
    return Design(middle=middle, furthest=furthest, aged_c=aged_c, priors=tuple(priors))

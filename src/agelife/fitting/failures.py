"""Maximum likelihood for failure times that are exact, censored, or known to lie between two inspections.

The share of units that have failed is F(z), with z = shape·ln(ξ/τ), where ξ is the equivalent age. A unit has two
times: the early one, when it was last known to work, and the late one, by which it had failed. With S = 1 − F, its
likelihood is

- the density shape·F′(z) in ln t, if the two times are equal, so that the failure time is exact;
- S(z_early) − S(z_late), if it failed between two inspections, where S is 1 at time 0;
- S(z_early), if it still works.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.fitting.problem import Problem
from agelife.fitting.pulls import Pulls
from agelife.fitting.regression import regress
from agelife.fitting.solver import Objective
from agelife.fitting.starts import law_parameter_ranges, range_table
from agelife.models.curves import Progress, log_days
from agelife.models.lifetimes import LogGamma, share_failed
from agelife.models.parameter_vectors import EA_INDEX, LOG_TAU_INDEX, SHAPE_INDEX, ParameterRange
from agelife.models.rate_laws import RateLaw, arrhenius_abscissa
from agelife.series import Series
from agelife.translation import _

_SHAPE = ParameterRange(guess=1.0, lower=0.05, upper=1000.0)
# The places of a unit's two times along an axis of times.
_EARLY = 0
_LATE = 1


class _PullLikelihoods(NamedTuple):
    """The log-likelihood of each pull, and its derivatives by z at the early and the late time."""

    of_one_unit: Floats  # (fits, pulls): ln L of one of the pull's units. The other fields are for all of its units.
    slope: Floats  # (times, fits, pulls): d(ln L)/dz
    information: Floats  # (times, fits, pulls): −d²(ln L)/dz²
    cross_information: Floats  # (fits, pulls): −d²(ln L)/(dz_early·dz_late)


@dataclass(frozen=True, eq=False, kw_only=True)
class FailureProblem(Problem):
    """A problem whose objective is −2·ln L of failure times, plus a constant, in place of a sum of squares.

    A pull here is the units that share an oven and both times, and its weight is their number. Its mean is 1 if they
    had failed by its ``time_d``, and 0 if they still worked then.
    """

    sound_at_d: Floats  # (pulls,): the last time at which the units were known to work, in days

    @property
    def failures(self) -> int:
        """The number of units that have failed."""
        return int(self.weight @ self.pulls.mean)

    @property
    def observations(self) -> float:
        """The number of failures. Units that still work add no degree of freedom."""
        return self.failures

    @cached_property
    def _is_exact_failure(self) -> Bools:
        """Whether each pull's units failed at a known time, and not somewhere between two inspections."""
        return np.asarray((self.pulls.mean > 0) & (self.sound_at_d == self.pulls.time_d))

    @property
    def _objective_offset(self) -> float:
        """A constant that keeps the objective positive at any shape, which the solver's relative tolerance needs."""
        return 2 * self.failures * math.log(_SHAPE.upper) + 1

    @cached_property
    def rss(self) -> float:
        """The objective, −2·ln L plus a constant. It takes the place of the residual sum of squares."""
        return self.quadratic.value

    @property
    def log_likelihood(self) -> float:
        """ln L at the current values, with the densities of exact failure times taken per day."""
        per_log_time = (self._objective_offset - self.rss) / 2
        exact_failures = np.where(self._is_exact_failure, self.weight, 0.0)
        return per_log_time - float(exact_failures @ np.log(self.pulls.time_d))

    def with_tail(self, q: float) -> "FailureProblem":
        """Return the fit with another log-gamma distribution: q = 0 is the lognormal, and q = 1 is Weibull's."""
        return replace(self, curve=share_failed(q)).fitted()

    def data_objective(self, means: Floats | None = None, weights: Floats | None = None) -> Objective:
        """Return −2·ln L plus a constant, as a function for the solver. ``means`` and ``weights`` are not used."""

        def deviance(free_values: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
            """Return each fit's −2·ln L plus the constant, with half its gradient and half its Hessian."""
            log_likelihood, score, information = self._likelihood_with_derivatives(self.whole_vectors(free_values))
            return self._objective_offset - 2 * log_likelihood, -score, information

        return deviance

    def _likelihood_with_derivatives(self, vectors: Floats) -> tuple[Floats, Floats, Floats]:
        """Return ln L (fits,), its gradient (fits, free) and the information (fits, free, free) for whole vectors.

        Densities are per unit of ln t. As in the Gauss–Newton method, the information leaves out the second
        derivatives of z by the parameters.
        """
        shape = vectors[:, SHAPE_INDEX, None]
        z, z_jacobian = self._z_and_jacobian(vectors)
        by_pull = self._pull_likelihoods(z, shape)

        # The chain rule from z to the parameters. The axes are t: times, f: fits, i and j: free, p: pulls.
        score = np.einsum("tfip,tfp->fi", z_jacobian, by_pull.slope)
        information = np.einsum("tfip,tfp,tfjp->fij", z_jacobian, by_pull.information, z_jacobian)
        cross = np.einsum("fip,fp,fjp->fij", z_jacobian[_EARLY], by_pull.cross_information, z_jacobian[_LATE])
        information = information + cross + cross.transpose(0, 2, 1)

        # Each exact failure also adds ln(shape), which does not act through z.
        exact_failures = self.weight @ self._is_exact_failure
        is_shape = np.arange(vectors.shape[1]) == SHAPE_INDEX
        log_shape_gradient = np.where(is_shape[self.free], 1 / shape, 0.0)
        shape_score = exact_failures * log_shape_gradient
        shape_information = shape_score[:, :, None] * log_shape_gradient[:, None, :]
        return by_pull.of_one_unit @ self.weight, score + shape_score, information + shape_information

    def _z_and_jacobian(self, vectors: Floats) -> tuple[Floats, Floats]:
        """Return z = shape·ln(ξ/τ) (times, fits, pulls) and its derivatives (times, fits, free, pulls).

        The two times are the early and the late one. An early time of 0 has no z, so the late one stands in for it.
        """
        shape = vectors[:, SHAPE_INDEX, None]
        log_age, log_age_gradient = self.log_age(vectors)
        late = log_age - vectors[:, LOG_TAU_INDEX, None]
        log_time_ratio = np.where(self.sound_at_d > 0, log_days(self.sound_at_d / self.pulls.time_d), 0)
        log_scaled_age = np.stack([late + log_time_ratio, late])

        times, fits, pulls = log_scaled_age.shape
        jacobian = np.zeros((times, fits, len(self.parameters), pulls))
        jacobian[:, :, LOG_TAU_INDEX] = -shape
        jacobian[:, :, SHAPE_INDEX] = log_scaled_age
        for index, derivative in enumerate(log_age_gradient, start=len(self.curve.parameters)):
            jacobian[:, :, index] = shape * derivative
        return shape * log_scaled_age, jacobian[:, :, self.free]

    def _pull_likelihoods(self, z: Floats, shape: Floats) -> _PullLikelihoods:
        """Return each pull's ln L and its derivatives by z, for z (times, fits, pulls) and the shape (fits, 1).

        The times are the early one, when the units last worked, and the late one. A pull's mean is 1 if its units have
        failed. The curve's ``tail`` is q of the log-gamma family: 0 for the lognormal, and 1 for Weibull's
        distribution.
        """
        assert isinstance(self.curve, Progress)
        distribution = LogGamma(self.curve.tail)
        log_density, density_slope, density_curvature = distribution.log_density(z)
        log_survival = distribution.log_survival(z)
        is_exact = self._is_exact_failure
        has_early_time = self.sound_at_d > 0
        has_late_time = self.pulls.mean > 0

        # Every unit works at time 0, and a unit that still works has its late time at infinity.
        early_log_survival = np.where(has_early_time, log_survival[_EARLY], 0.0)
        late_log_survival = np.where(has_late_time, log_survival[_LATE], -np.inf)
        log_interval_chance = early_log_survival + np.log(-np.expm1(late_log_survival - early_log_survival))
        log_likelihood = np.where(is_exact, log_density[_LATE] + np.log(shape), log_interval_chance)

        # An interval's derivatives follow from the density at each of its ends, over the interval's chance.
        density_ratio = np.exp(log_density - log_likelihood)
        early_ratio = np.where(has_early_time & ~is_exact, density_ratio[_EARLY], 0)
        late_ratio = np.where(has_late_time & ~is_exact, density_ratio[_LATE], 0)
        early_information = early_ratio * (early_ratio + density_slope[_EARLY])
        late_information = late_ratio * (late_ratio - density_slope[_LATE])

        # An exact failure has the derivatives of the log density, at its late time alone.
        late_slope = np.where(is_exact, density_slope[_LATE], late_ratio)
        late_information = np.where(is_exact, -density_curvature[_LATE], late_information)
        return _PullLikelihoods(
            of_one_unit=log_likelihood,
            slope=self.weight * np.stack([-early_ratio, late_slope]),
            information=self.weight * np.stack([early_information, late_information]),
            cross_information=-self.weight * early_ratio * late_ratio,
        )


def fit_failures(series: Series, law: RateLaw, n: float | None = None) -> FailureProblem:
    """Return the maximum-likelihood fit of lognormal failure times. The fit of any other distribution starts from it.

    Parameters
    ----------
    series : Series
        A table of failure times.
    law : RateLaw
        The rate law to fit.
    n : float, optional
        The value at which to hold the exponent of the modified Arrhenius law. Other laws ignore it.
    """
    pulls, sound_at_d = _grouped_units(series)
    if len(np.unique(pulls.oven[pulls.mean > 0])) < 2:
        raise InputError(_("A life needs failures in two ovens at least. Go on with the test, or add a hotter oven."))

    log_tau, ea_kj_mol = _guess_log_tau_and_ea(pulls, sound_at_d, law.reference_c)
    start = ParameterRange.held_at(0.0)  # no unit has failed at first
    end = ParameterRange.held_at(1.0)  # and all fail in the end
    curve_ranges = range_table([start, ParameterRange(log_tau, log_tau - 100, log_tau + 100), _SHAPE, end])
    guess, lower, upper = np.concatenate([curve_ranges, law_parameter_ranges(law)], axis=1)
    lognormal = share_failed(0)
    guess[len(lognormal.parameters) + EA_INDEX] = ea_kj_mol

    problem = FailureProblem(
        lognormal, law, pulls, weight=pulls.count, parameters=guess, lower=lower, upper=upper, sound_at_d=sound_at_d
    )
    if n is not None and "n" in problem.names:
        problem = problem.holding("n", n)
    return problem.fitted()


def _grouped_units(series: Series) -> tuple[Pulls, Floats]:
    """Group the units that share an oven, both times and their state into pulls.

    Return the pulls, and the last time in days at which the units of each were known to work.
    """
    assert series.sound_at_d is not None
    units = np.stack([series.temperature_c, series.time_d, series.value, series.sound_at_d])[:, series.aged]
    distinct_units, count = np.unique(units, axis=1, return_counts=True)
    temperature_c, time_d, has_failed, sound_at_d = distinct_units
    ovens_c, oven = np.unique(temperature_c, return_inverse=True)
    pulls = Pulls(
        ovens_c=ovens_c,
        oven=oven,
        time_d=time_d,
        mean=has_failed,
        count=count.astype(float),
        within=np.zeros(len(count)),
        lognormal=False,
        pull_of_reading=np.empty(0, dtype=np.int64),  # nothing asks which pull a unit is in
    )
    return pulls, sound_at_d


def _guess_log_tau_and_ea(pulls: Pulls, sound_at_d: Floats, reference_c: float) -> tuple[float, float]:
    """Return first guesses of ln τ and of Ea in kJ/mol, from an Arrhenius line through the log times of the failures.

    The line is fitted by ordinary least squares. A pull's mean is 1 if its units have failed.
    A failure between two inspections is put halfway between the last passed one, ``sound_at_d``, and the next.
    """
    has_failed = pulls.mean > 0
    log_time = np.log((pulls.time_d + sound_at_d) / 2)
    abscissa = arrhenius_abscissa(pulls.ovens_c[pulls.oven], reference_c)
    log_tau, ea_kj_mol = regress(log_time[has_failed], -abscissa[has_failed]).coefficients
    return log_tau, ea_kj_mol


def failed_shares(series: Series, oven_c: float) -> tuple[Floats, Floats]:
    """Return the distinct failure times of one oven in days, and the share of its units that have failed by each.

    The share is the estimate of Kaplan and Meier (1958), F = 1 − Π (1 − failures/units at risk).
    """
    in_oven = series.temperature_c == oven_c
    failure_times_d, failures = np.unique(series.time_d[in_oven & (series.value > 0)], return_counts=True)
    gone_before = np.searchsorted(np.sort(series.time_d[in_oven]), failure_times_d)
    at_risk = in_oven.sum() - gone_before
    return failure_times_d, 1 - np.cumprod(1 - failures / at_risk)

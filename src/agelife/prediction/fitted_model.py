"""The fitted model in which every method ends: property = curve(ξ), where ξ = ∫ a(T) dt.

ξ is the equivalent age, and the rate law gives the shift factor a(T).

Confidence bounds are found by varying the parameters. So several methods take ``vectors``: one parameter vector, or an
array of many with the parameters along its last axis. Others return a ``Quantity``, which is a function of
``(vectors, rows)``. It computes several related results at once, such as the life under each row of a duty. Its
``vectors`` have the shape (results, trials, parameters), ``rows`` says which results are wanted, and it returns an
array of the shape (results, trials).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.checks.identification import unidentified_findings, unidentified_start_findings
from agelife.findings import Finding
from agelife.fitting.bounds import (
    RESAMPLES,
    SEED,
    ProfileLikelihood,
    Uncertainty,
    normal_draws,
    standard_errors,
)
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.pulls import Pulls
from agelife.fitting.quantities import Quantity
from agelife.fitting.shared_errors import SharedErrors
from agelife.models.curves import Curve, log_days
from agelife.models.parameter_vectors import LOG_TAU_INDEX, START_INDEX
from agelife.models.rate_laws import KNOT_CLEARANCE_K, RateLaw
from agelife.models.spline import MonotoneSpline
from agelife.prediction.design import Design
from agelife.prediction.life_findings import findings_about_life
from agelife.prediction.questions import CONFIDENCE, INTERVAL_END_CONFIDENCE, Duty, Limit
from agelife.prediction.scatter import Scatter
from agelife.prediction.scope import Scope

# A free-form curve may be read this far past its oldest reading, in ln ξ.
_SPLINE_OVERHANG = 0.01
# Refits to a fiftieth of a standard error are exact enough when the shared errors are added to them.
_ROUGH_REFIT_TOLERANCE = 2e-5
_SHARED_ERRORS_SEED = SEED + 2  # the bootstrap itself uses SEED and SEED + 1


def days_from_log(log_life: Floats) -> Floats:
    """Return the days for each ln(days). A life too long for a float becomes infinite, without a warning."""
    with np.errstate(over="ignore"):
        return np.exp(log_life)


class MeasuredShift(NamedTuple):
    """How many times faster one oven aged than the coolest, as a method found it before it fitted a rate law."""

    temperature_c: float
    shift_factor: float
    log_shift_se: float | None  # the standard error of ln(shift factor), if the method gives one


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A fitted curve and rate law, with everything that is needed for predictions and their confidence bounds.

    Attributes
    ----------
    method : str
        The name of the method that fitted it, such as "auto".
    curve : Curve
        The property as a function of the equivalent age ξ.
    law : RateLaw
        The shift factor as a function of the temperature.
    vector : numpy.ndarray
        The fitted parameters: those of the curve, and then those of the law.
    scope : Scope
        The temperatures, times and values that the test covered.
    uncertainty : Uncertainty or None
        The source of the fit's own confidence bounds. It is None if the test is too small to give any.
    statistics : dict
        Figures about the fit, which become columns of the results.
    notes : tuple of Finding
        The findings about the fit.
    shared : SharedErrors or None
        The errors that many readings share, and that the fit therefore cannot see: those of ovens and specimens.
    design : Design or None
        The anchor of the design life, if the method gives one.
    scatter : Scatter or None
        The scatter between specimens, if it is known.
    rivals : tuple
        Pairs of a weight from 0 to 1 and a fit of the same failure times with another distribution. The bounds of a
        life allow for them.
    for_limit : callable or None
        Returns the model for one limit. Only two-stage methods have it: they draw their line through the times to one
        level, so each limit has a model of its own.
    check_series : callable
        Returns the findings about the series. The checks cost more than the fit, so they run only when called.
    measured_shifts : tuple of MeasuredShift
        The ovens' own shift factors, for ``Model.plot``. The workflow has them in shift_factors.csv instead.
    is_reading_used : numpy.ndarray or None
        For ``Model.plot``, whether each reading kept more than half of its weight. None means that all did.
    """

    method: str
    curve: Curve
    law: RateLaw
    vector: Floats
    scope: Scope
    uncertainty: Uncertainty | None = None
    statistics: dict[str, float | str] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()
    shared: SharedErrors | None = None
    design: Design | None = None
    scatter: Scatter | None = None
    rivals: tuple[tuple[float, "FittedModel"], ...] = ()
    for_limit: Callable[[float], "FittedModel"] | None = None
    check_series: Callable[[], list[Finding]] = list
    measured_shifts: tuple[MeasuredShift, ...] = ()
    is_reading_used: Bools | None = None

    # The parameters

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values by name. The line of auto may bend, and a straight one has a first step of 0."""
        names = self.curve.parameters + self.law.parameters
        parameters: dict[str, float] = dict(zip(names, self.vector.tolist(), strict=True))
        if self.method.startswith("auto"):
            parameters.setdefault("ea_step0", 0.0)
        return parameters

    def split(self, vectors: Floats) -> tuple[Floats, Floats]:
        """Split parameter vectors along their last axis into the curve's parameters and the rate law's."""
        count = len(self.curve.parameters)
        return vectors[..., :count], vectors[..., count:]

    @property
    def curve_parameters(self) -> Floats:
        """The fitted parameters of the curve."""
        return self.vector[: len(self.curve.parameters)]

    @property
    def law_parameters(self) -> Floats:
        """The fitted parameters of the rate law."""
        return self.vector[len(self.curve.parameters) :]

    @property
    def start(self) -> float:
        """The value of the fitted curve at age 0, in the table's units."""
        return float(self.vector[START_INDEX])

    @property
    def ea_kj_mol(self) -> float:
        """The activation energy on the time axis at the coolest oven, in kJ/mol."""
        just_below_c = np.array([self.scope.coolest_c - KNOT_CLEARANCE_K])
        return float(self.law.local_ea_kj_mol(self.law_parameters, just_below_c)[0])

    @property
    def covariance(self) -> Floats:
        """The covariance matrix of the parameters, including the shared errors. Without any errors it is zero."""
        count = len(self.vector)
        fit_covariance = self.uncertainty.covariance if self.uncertainty else np.zeros((count, count))
        if self.shared is None:
            return fit_covariance
        return fit_covariance + self.shared.covariance

    @property
    def has_design_life(self) -> bool:
        """Whether the model gives a design life."""
        return self.design is not None

    @property
    def is_updated(self) -> bool:
        """Whether real-time readings have updated the fit to the ovens."""
        return "real_time_readings" in self.statistics

    # The limit

    def resolve(self, limit: float | None, retention: float | None) -> tuple[Limit, "FittedModel"]:
        """Return the end of life as a ``Limit``, and the model that gives the life to it.

        Give either a ``limit`` in the table's units, or a ``retention``, which is a share of the unaged value. The
        model is this one, unless the method fits each limit separately.
        """
        refers_to_start = self._retention_refers_to_start()
        reference = self.start if refers_to_start else self.scope.unaged
        value = self.scope.limit_from(limit, retention, reference)
        resolved = Limit(value, follows_start=refers_to_start and limit is None)
        if self.for_limit is None:
            return resolved, self
        return resolved, self.for_limit(value)

    def _retention_refers_to_start(self) -> bool:
        """Return whether a retention is a share of the curve's fitted start, and not of the table's unaged value."""
        if self.for_limit is not None:  # a two-stage method, which fits each limit separately
            return False
        if self.scope.unaged is None:
            return True
        # A joint fit includes the unaged specimens with all the others, so its start is better than their mean.
        is_joint_fit = isinstance(self.uncertainty, ProfileLikelihood) or self.has_design_life
        return self.scope.unaged_is_measured and is_joint_fit

    def limit_value(self, vectors: Floats, limit: Limit) -> Floats:
        """Return the value of the limit for each parameter vector, with a last axis of length one.

        A limit that is a share of the fitted start moves in proportion to each vector's start. Any other is fixed.
        """
        if not limit.follows_start:
            return np.array([limit.value], dtype=float)
        relative_start = vectors[..., START_INDEX, None] / self.start
        return limit.value * relative_start

    def gives_life(self, limit: Limit | Floats) -> bool:
        """Return whether the property has a clear trend towards the limit. For an array only the trend is checked."""
        if self.scope.trend != "clear":
            return False
        return not isinstance(limit, Limit) or self.scope.lies_ahead(limit.value)

    # The property and the rate

    def curve_value(self, curve_parameters: Floats, log_age: Floats) -> Floats:
        """Return the curve's value at each ln(equivalent age in days), without its derivatives."""
        value, _gradient, _d_value_d_log_age = self.curve.evaluate(curve_parameters, log_age)
        return value

    def value(self, vectors: Floats, temperature_c: Floats, time_d: Floats) -> Floats:
        """Return the property after ``time_d`` days at a constant ``temperature_c``. The two are broadcast together.

        It is NaN beyond the end of a free-form curve.
        """
        curve_parameters, law_parameters = self.split(vectors)
        log_age = self.law.log_shift(law_parameters, temperature_c) + log_days(time_d)
        with np.errstate(all="ignore"):
            return np.where(self.is_beyond_readings(log_age), np.nan, self.curve_value(curve_parameters, log_age))

    def log_age_of(self, pulls: Pulls) -> Floats:
        """Return ln(equivalent age in days) of each pull."""
        log_shift, gradient = self.law.evaluate(self.law_parameters, pulls.ovens_c)
        log_age, _log_age_gradient = pulls.log_age(log_shift, gradient)
        return log_age

    def fitted_values(self, pulls: Pulls) -> Floats:
        """Return the value of the fitted curve for each pull."""
        with np.errstate(all="ignore"):
            return self.curve_value(self.curve_parameters, self.log_age_of(pulls))

    def log_age_at(self, vectors: Floats, limit: Limit) -> Floats:
        """Return ln(equivalent age in days) at the limit for each parameter vector, with a last axis of length one.

        It is −∞ if the curve starts beyond the limit, and +∞ if the curve never reaches it.
        """
        curve_parameters, _law_parameters = self.split(vectors)
        return self.curve.log_age_at(curve_parameters, self.limit_value(vectors, limit))

    def is_beyond_readings(self, log_age: Floats) -> Bools:
        """Return whether each ln(equivalent age) lies past the end of the curve.

        Only a free-form curve has an end. That is its τ, the age of the oldest reading.
        """
        if not isinstance(self.curve, MonotoneSpline):
            return np.zeros(np.shape(log_age), dtype=bool)
        return np.asarray(log_age > self.vector[LOG_TAU_INDEX] + _SPLINE_OVERHANG)

    def log_rate(self, duty: Duty) -> Floats:
        """Return ln of the time-averaged shift factor under each row of the duty."""
        return duty.log_mean(self.law.log_shift(self.law_parameters, duty.temperature_c))

    # Lives

    def log_life(self, duty: Duty, limit: Limit | Floats) -> Quantity:
        """Return ln(life in days) under each row of the duty, as a function of the parameters.

        The life is the equivalent age at the limit, divided by the time-averaged shift factor. ``limit`` is one limit
        for all rows, or an array with a value of the property for each row.
        """

        def log_life_of(vectors: Floats, rows: Ints) -> Floats:
            """Return ln(life in days) under these rows of the duty, for each of their parameter vectors."""
            curve_parameters, law_parameters = self.split(vectors)
            if isinstance(limit, Limit):
                log_age = self.log_age_at(vectors, limit)
            else:
                log_age = self.curve.log_age_at(curve_parameters, limit[rows, None, None])
            log_shift = self.law.log_shift(law_parameters, duty.temperature_c[rows, None])
            return log_age[..., 0] - duty.log_mean(log_shift, rows)

        return log_life_of

    def temperature_for(self, limit: Limit, days: float) -> Quantity:
        """Return the constant temperature in °C at which the life is ``days``, as a function of the parameters."""

        def temperature_of(vectors: Floats, rows: Ints) -> Floats:
            """Return that temperature for each parameter vector."""
            _curve_parameters, law_parameters = self.split(vectors)
            needed_log_shift = self.log_age_at(vectors, limit) - math.log(days)
            return self.law.temperature_at_c(law_parameters, needed_log_shift)[..., 0]

        return temperature_of

    def estimated_temperature_c(self, limit: Limit, days: float) -> float:
        """Return the best estimate of the constant temperature at which the life is ``days``, or NaN if none is."""
        return float(self.estimate(self.temperature_for(limit, days), 1)[0])

    def days(self, duty: Duty, limit: Limit | Floats) -> Floats:
        """Return the estimated life in days under each row of the duty.

        It is infinite if the property does not move towards the limit. It is NaN if the ovens contradict each other, or
        if a free-form curve ends before the limit.
        """
        if self.scope.trend == "conflicting":
            return np.full(len(duty), np.nan)
        if not self.gives_life(limit):
            return np.full(len(duty), np.inf)
        log_life = self.estimate(self.log_life(duty, limit), len(duty))
        log_age = log_life + self.log_rate(duty)
        return np.where(self.is_beyond_readings(log_age), np.nan, days_from_log(log_life))

    def unidentified_law_findings(self, only: str | None = None) -> list[Finding]:
        """Warn of the parameters of the rate law that the test does not determine, or ``only`` of the one so named."""
        if self.uncertainty is None:
            return []
        in_law = slice(len(self.curve.parameters), None)
        covariance = self.covariance[in_law, in_law]
        return unidentified_findings(self.law, self.law_parameters, covariance, self.uncertainty.dof, only)

    def life_findings(self, temperature_c: float, limit: Limit, days: float, surviving: float | None) -> list[Finding]:
        """Return the findings about a life of ``days`` at this temperature.

        ``surviving`` is the share of the parts that reaches this life, or None for the mean specimen.
        """
        limit_value = limit.value
        if surviving and self.scope.of_failures:
            limit_value = 1 - surviving
        findings = findings_about_life(self.scope, temperature_c, limit_value, days, self.start, self.has_design_life)
        if limit.follows_start and self.scope.unaged is None and self.uncertainty and self.uncertainty.dof:
            start_error = math.sqrt(abs(self.covariance[START_INDEX, START_INDEX]))
            findings += unidentified_start_findings(self.start, start_error, self.uncertainty.dof, limit.value)
        return findings

    # Estimates and confidence bounds of any function of the parameters

    def estimate(self, quantity: Quantity, count: int) -> Floats:
        """Return each of the quantity's ``count`` results at the fitted parameters."""
        vectors = np.tile(self.vector, (count, 1, 1))
        return quantity(vectors, np.arange(count))[:, 0]

    def bound(self, quantity: Quantity, sides: Floats, confidence: float = CONFIDENCE) -> Floats:
        """Return a one-sided confidence bound for each result of a quantity.

        The fit's own bound comes from its profile likelihood or from Student's t. The margin for the errors that
        readings share comes from the delta method. The two are added in quadrature (Zou and Donner 2008).

        Parameters
        ----------
        quantity : Quantity
            A function of the parameters, such as ``log_life`` returns.
        sides : numpy.ndarray
            For each result, −1 for its lower bound or +1 for its upper bound.
        confidence : float
            The one-sided confidence level.

        Returns
        -------
        numpy.ndarray
            One bound for each result. They are NaN if the test is too small to give any.
        """
        if self.uncertainty is None:
            return np.full(len(sides), np.nan)
        fit_bound = self.uncertainty.bound(quantity, sides, confidence)
        if self.shared is None:
            return fit_bound
        estimate, shared_error = standard_errors(quantity, self.vector, self.shared.covariance, len(sides))
        with np.errstate(invalid="ignore"):
            margin = np.hypot(fit_bound - estimate, normal_quantile(confidence) * shared_error)
            return np.asarray(estimate + sides * margin)

    def interval(self, quantity: Quantity, count: int) -> Floats:
        """Return the two-sided 95 % intervals of ``count`` results: a row of lower ends, and a row of upper ends."""

        def quantity_twice(vectors: Floats, rows: Ints) -> Floats:
            """List the results twice, so that one search finds both ends."""
            return quantity(vectors, rows % count)

        sides = np.repeat([-1.0, 1.0], count)
        return self.bound(quantity_twice, sides, INTERVAL_END_CONFIDENCE).reshape(2, count)

    def draws(self) -> Floats | None:
        """Return seeded random parameter vectors, one in each row, that spread as the confidence bounds do.

        They are those of the fit (a parametric bootstrap, or a multivariate t), plus normal draws of the shared errors.
        The result is None if the model has no bounds.
        """
        if self.uncertainty is None:
            return None
        if self.shared is None:
            return self.uncertainty.draws()
        if isinstance(self.uncertainty, ProfileLikelihood):
            fit_draws = self.uncertainty.draws(tolerance=_ROUGH_REFIT_TOLERANCE)
        else:
            fit_draws = self.uncertainty.draws()
        return fit_draws + normal_draws(self.shared.covariance, RESAMPLES, np.random.default_rng(_SHARED_ERRORS_SEED))

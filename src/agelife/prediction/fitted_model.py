"""The fitted model in which every method ends, and the questions that it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.findings import Finding
from agelife.fitting.bounds import (
    RESAMPLES,
    SEED,
    ProfileLikelihood,
    Quantity,
    Uncertainty,
    normal_draws,
    standard_errors,
)
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.pulls import Pulls
from agelife.fitting.shared_errors import SharedErrors
from agelife.models.curves import Curve, log_days
from agelife.models.rate_laws import RateLaw
from agelife.models.spline import MonotoneSpline
from agelife.prediction.design import Design
from agelife.prediction.questions import CONFIDENCE, Duty, Limit
from agelife.prediction.scatter import Scatter
from agelife.prediction.scope import Scope, life_findings


def days_from_log(log_life: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(log_life)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """property = curve(ξ), where ξ = ∫ a(T) dt."""

    method: str
    curve: Curve
    law: RateLaw
    vector: Floats  # the curve's parameters, then the law's
    scope: Scope
    uncertainty: Uncertainty | None = None
    statistics: dict[str, float | str] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()  # about the fit
    shared: SharedErrors | None = None
    design: Design | None = None
    scatter: Scatter | None = None
    # Two-stage methods draw their line through the times to one level, so each limit has a model of its own.
    for_limit: Callable[[float], "FittedModel"] | None = None
    # The checks of the series cost more than the fit, so they wait until somebody asks.
    check_series: Callable[[], list[Finding]] = list

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values by name."""
        return dict(zip(self.curve.parameters + self.law.parameters, self.vector.tolist(), strict=True))

    @property
    def ea_kj_mol(self) -> float:
        """The activation energy on the time axis at the coolest oven."""
        return float(self.law.local_ea_kj_mol(self.split(self.vector)[1], np.array([self.scope.coolest_c - 0.01]))[0])

    @property
    def has_design_life(self) -> bool:
        return self.design is not None

    @property
    def is_updated(self) -> bool:
        return "real_time_readings" in self.statistics

    @property
    def covariance(self) -> Floats:
        own = self.uncertainty.covariance if self.uncertainty else np.zeros((len(self.vector),) * 2)
        return own + self.shared.covariance if self.shared else own

    def split(self, p: Floats) -> tuple[Floats, Floats]:
        return p[..., : len(self.curve.parameters)], p[..., len(self.curve.parameters) :]

    def life_findings(self, temperature_c: float, end: Limit, days: float, surviving: float | None) -> list[Finding]:
        limit = 1 - surviving if surviving and self.scope.of_failures else end.value
        return life_findings(self.scope, temperature_c, limit, days, float(self.vector[0]), self.has_design_life)

    def resolve(self, limit: float | None, retention: float | None) -> tuple[Limit, "FittedModel"]:
        """The limit in the table's units, and the model that answers for it."""
        # A joint fit has weighed the unaged specimens with all the others, so its start is the better unaged value.
        own_start = self.scope.unaged is None or (
            self.scope.unaged_is_measured and (isinstance(self.uncertainty, ProfileLikelihood) or self.has_design_life)
        )
        own_start = own_start and self.for_limit is None
        value = self.scope.limit_from(limit, retention, float(self.vector[0]) if own_start else self.scope.unaged)
        return Limit(value, own_start and limit is None), self.for_limit(value) if self.for_limit else self

    def value(self, p: Floats, temperature_c: Floats, time_d: Floats) -> Floats:
        curve, law = self.split(p)
        log_age = self.law.log_shift(law, temperature_c) + log_days(time_d)
        with np.errstate(all="ignore"):
            return np.where(self.is_beyond_readings(log_age), np.nan, self.curve.evaluate(curve, log_age)[0])

    def log_age_at(self, p: Floats, limit: Limit) -> Floats:
        scale = p[..., :1] / self.vector[0] if limit.follows_start else np.ones(1)
        return self.curve.log_age_at(self.split(p)[0], limit.value * scale)

    def log_life(self, duty: Duty, limit: Limit | Floats) -> Quantity:
        """ln(life in days) under each row of the duty, to one limit or to a value of its own."""

        def quantity(p: Floats, rows: Ints) -> Floats:
            curve, law = self.split(p)
            log_age = (
                self.log_age_at(p, limit)
                if isinstance(limit, Limit)
                else self.curve.log_age_at(curve, limit[rows, None, None])
            )
            return log_age[..., 0] - duty.log_mean(self.law.log_shift(law, duty.temperature_c[rows, None]), rows)

        return quantity

    def temperature_for(self, limit: Limit, days: float) -> Quantity:
        """The temperature in °C at which the life is ``days``."""
        return lambda p, rows: self.law.temperature_at_c(self.split(p)[1], self.log_age_at(p, limit) - math.log(days))[
            ..., 0
        ]

    def estimate(self, quantity: Quantity, count: int) -> Floats:
        return quantity(np.tile(self.vector, (count, 1, 1)), np.arange(count))[:, 0]

    def bound(self, quantity: Quantity, sides: Floats, confidence: float = CONFIDENCE) -> Floats:
        """One-sided bounds. The errors that readings share are added to the fit's own in quadrature (Zou and Donner
        2008).
        """
        if self.uncertainty is None:
            return np.full(len(sides), np.nan)
        own = self.uncertainty.bound(quantity, sides, confidence)
        if self.shared is None:
            return own
        estimate, error = standard_errors(quantity, self.vector, self.shared.covariance, len(sides))
        with np.errstate(invalid="ignore"):
            return np.asarray(estimate + sides * np.hypot(own - estimate, normal_quantile(confidence) * error))

    def draws(self) -> Floats | None:
        """Seeded parameter vectors that spread as the bounds do."""
        if self.uncertainty is None or self.shared is None:
            return self.uncertainty.draws() if self.uncertainty else None
        # Refits to a fiftieth of a standard error will do, beside the shared errors.
        own = (
            self.uncertainty.draws(tolerance=2e-5)
            if isinstance(self.uncertainty, ProfileLikelihood)
            else self.uncertainty.draws()
        )
        return own + normal_draws(self.shared.covariance, RESAMPLES, np.random.default_rng(SEED + 2))

    def fitted_values(self, pulls: Pulls) -> Floats:
        curve, law = self.split(self.vector)
        with np.errstate(all="ignore"):
            return self.curve.evaluate(curve, pulls.log_age(*self.law.evaluate(law, pulls.ovens_c))[0])[0]

    def interval(self, quantity: Quantity, count: int) -> Floats:
        """The two-sided 95 % interval of each of ``count`` questions, as rows of lower and upper ends."""
        sides = np.repeat([-1.0, 1.0], count)
        ends = self.bound(lambda p, rows: quantity(p, rows % count), sides, (1 + CONFIDENCE) / 2)
        return ends.reshape(2, count)

    def days(self, duty: Duty, limit: Limit | Floats) -> Floats:
        """The estimated lives. They are infinite for a flat series, and unknown (NaN) where the ovens conflict."""
        if not self.gives_life(limit):
            return np.full(len(duty), np.nan if self.scope.trend == "conflicting" else np.inf)
        log_days = self.estimate(self.log_life(duty, limit), len(duty))
        return np.where(self.is_beyond_readings(log_days + self.log_rate(duty)), np.nan, days_from_log(log_days))

    def gives_life(self, limit: Limit | Floats) -> bool:
        return self.scope.trend == "clear" and (not isinstance(limit, Limit) or self.scope.lies_ahead(limit.value))

    def is_beyond_readings(self, log_age: Floats) -> Bools:
        """A curve with no assumed form ends at its τ, the age of the oldest reading."""
        return np.asarray((log_age > self.vector[1] + 0.01) & isinstance(self.curve, MonotoneSpline))

    def log_rate(self, duty: Duty) -> Floats:
        """ln of the mean shift factor under each row of the duty."""
        return duty.log_mean(self.law.log_shift(self.split(self.vector)[1], duty.temperature_c))

    def design_log_rate(self, duty: Duty) -> Floats:
        """As ``log_rate``, for the design life."""
        assert self.design is not None
        middle = self.log_age_at(self.vector, Limit(self.design.middle))
        return np.maximum(
            middle + self.design.cautious_log_rate(duty, normal_quantile(CONFIDENCE)), self.log_rate(duty)
        )

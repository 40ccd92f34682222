"""The fitted model in which every method ends, and the questions that it answers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.fitting.bounds import (
    RESAMPLES,
    SEED,
    Linearised,
    Profile,
    Quantity,
    Uncertainty,
    normal_draws,
    standard_errors,
)
from agelife.fitting.cells import Cells
from agelife.fitting.distributions import normal_quantile
from agelife.fitting.shared_errors import SharedErrors
from agelife.models.curves import Curve, log_days
from agelife.models.rate_laws import RateLaw
from agelife.models.spline import MonotoneSpline
from agelife.prediction.design import Design, design_days
from agelife.prediction.questions import CONFIDENCE, Duty, Limit, Lives
from agelife.prediction.scope import Scope, life_findings
from agelife.prediction.shares import share_lives, share_past
from agelife.prediction.survival import Scatter

LIMIT_UNUSED = codes.LIMIT_UNUSED("info", "The table holds failure times, so the limit is not used.", "Leave it out.")


@dataclass(frozen=True)
class Life:
    """``lower_days`` is the one-sided 95 % bound if the model is right; ``design_days`` allows for it being wrong
    below the coolest oven. Either is None where the method gives none.
    """

    days: float
    lower_days: float | None
    design_days: float | None
    limit: float
    temperature_c: float
    findings: tuple[Finding, ...] = ()
    surviving: float | None = None
    ea_kj_mol: float = math.nan  # of the line that gave this life


@dataclass(frozen=True)
class ThermalIndex:
    """The temperature at which the life is the chosen hours, its two-sided 95 % interval, and the halving interval."""

    ti_c: float
    lower_c: float | None
    upper_c: float | None
    hic_c: float


def _exp(log_life: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(log_life)


def _checked_days(days: float | Sequence[float] | Floats) -> Floats:
    time_d = np.asarray(days, dtype=float)
    if not (time_d >= 0).all():
        raise InputError("days must be numbers that are not negative.")
    return time_d


def _optional(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


@dataclass
class Asked:
    """The one part of a model that changes: what the lives asked of it so far have raised."""

    findings: list[Finding] = field(default_factory=list)
    line: "Model | None" = None  # the model that gave the last life, where each limit has one of its own

    def record(self, findings: Iterable[Finding]) -> None:
        self.findings = list(dict.fromkeys([*self.findings, *findings]))


@dataclass(frozen=True, eq=False)
class Model:
    """property = curve(ξ), where ξ = ∫ a(T) dt.

    ``life``, ``predict``, ``failed_share``, ``thermal_index``, ``findings``, ``parameters``, ``statistics`` and
    ``ea_kj_mol`` are public.
    """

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
    for_limit: Callable[[float], "Model"] | None = None
    # The checks of the series cost more than the fit, so they wait until somebody asks.
    check_series: Callable[[], list[Finding]] = list
    asked: Asked = field(default_factory=Asked, init=False)

    @property
    def findings(self) -> list[Finding]:
        """What bears on trust in the series, in this fit, and in each life that has been asked for so far."""
        return [*self.check_series(), *dict.fromkeys([*self.notes, *self.asked.findings])]

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values by name."""
        line = self.asked.line or self
        return dict(zip(line.curve.parameters + line.law.parameters, line.vector.tolist(), strict=True))

    @property
    def ea_kj_mol(self) -> float:
        """The activation energy on the time axis at the coolest oven, of the line that gave the last life."""
        line = self.asked.line or self
        return float(line.law.local_ea_kj_mol(line.split(line.vector)[1], np.array([line.scope.coolest_c - 0.01]))[0])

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

    def predict(self, temperature_c: float, days: float | Sequence[float] | Floats) -> Floats:
        """The property after each of ``days`` at this temperature, in the table's units."""
        time_d = _checked_days(days)
        Duty.constant([temperature_c])
        return self.value(self.vector, np.array([float(temperature_c)]), time_d.ravel()).reshape(time_d.shape or 1)

    def life(
        self,
        temperature_c: float,
        *,
        limit: float | None = None,
        retention: float | None = None,
        surviving: float | None = None,
    ) -> Life:
        """The time to ``limit``, in the table's units, or to ``retention`` times the unaged value.

        It is that of the mean specimen, or the age that the share ``surviving`` of parts reaches. Failure times take no
        limit, and give the median.
        """
        end, model = self.resolve(limit, retention)
        days, lower, design = (float(a[0]) for a in model.lives(Duty.constant([temperature_c]), end, surviving))
        findings = model.life_findings(temperature_c, end, days, surviving)
        findings += [LIMIT_UNUSED] if self.scope.of_failures and (limit, retention) != (None, None) else []
        self.asked.record([*model.notes, *findings])
        self.asked.line = model if self.for_limit else None
        bounds = _optional(lower), _optional(design)
        return Life(days, *bounds, end.value, temperature_c, tuple(findings), surviving, model.ea_kj_mol)

    def life_findings(self, temperature_c: float, end: Limit, days: float, surviving: float | None) -> list[Finding]:
        limit = 1 - surviving if surviving and self.scope.of_failures else end.value
        return life_findings(self.scope, temperature_c, limit, days, float(self.vector[0]), self.has_design_life)

    def failed_share(
        self,
        temperature_c: float,
        days: float | Sequence[float] | Floats,
        *,
        limit: float | None = None,
        retention: float | None = None,
    ) -> Floats:
        """The share of parts that are past the limit, or have failed, after each of ``days``."""
        end, model = self.resolve(limit, retention)
        time_d = np.atleast_1d(_checked_days(days))
        return share_past(model, Duty.constant([temperature_c]), end, time_d)

    def thermal_index(
        self, *, limit: float | None = None, retention: float | None = None, hours: float = 20_000
    ) -> ThermalIndex:
        """The temperature that gives a life of ``hours``. The halving interval is how much hotter halves that life."""
        if not 0 < hours < math.inf:
            raise InputError(f"hours must be a positive number, not {hours}.")
        end, model = self.resolve(limit, retention)
        index = model.temperature_for(end, hours / 24)
        index_c = float(model.estimate(index, 1)[0])
        if math.isnan(index_c) or not np.isfinite(model.days(Duty.constant([model.scope.coolest_c]), end)[0]):
            return ThermalIndex(math.nan, None, None, math.nan)
        if isinstance(model.uncertainty, Linearised) and model.design is None:
            lower, upper = model._inverted_band(end, hours / 24, index_c)
        else:
            lower, upper = model.interval(index, 1)[:, 0]
        halving_c = float(model.estimate(model.temperature_for(end, hours / 48), 1)[0]) - index_c
        return ThermalIndex(index_c, _optional(lower), _optional(upper), halving_c)

    def _inverted_band(self, end: Limit, days: float, index_c: float) -> tuple[float, float]:
        """The temperatures at which the band of the line still holds ``days`` (Fieller). They may have no end."""
        offsets = np.geomspace(1e-4, 150, 300)
        ends = []
        for side in (-1, 1):
            duty = Duty.constant(np.clip(index_c + side * offsets, -199, 1499))
            beyond = side * (math.log(days) - self.interval(self.log_life(duty, end), len(duty))[(1 + side) // 2])
            first = int(np.argmax(beyond > 0))
            around = slice(max(first - 1, 0), first + 1)
            ends.append(
                index_c + side * (np.interp(0, beyond[around], offsets[around]) if beyond[first] > 0 else np.inf)
            )
        return float(ends[0]), float(ends[1])

    def resolve(self, limit: float | None, retention: float | None) -> tuple[Limit, "Model"]:
        """The limit in the table's units, and the model that answers for it."""
        # A joint fit has weighed the unaged specimens with all the others, so its start is the better unaged value.
        own_start = self.scope.unaged is None or (
            self.scope.unaged_is_measured and (isinstance(self.uncertainty, Profile) or self.has_design_life)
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
            if isinstance(self.uncertainty, Profile)
            else self.uncertainty.draws()
        )
        return own + normal_draws(self.shared.covariance, RESAMPLES, np.random.default_rng(SEED + 2))

    def fitted_values(self, cells: Cells) -> Floats:
        curve, law = self.split(self.vector)
        with np.errstate(all="ignore"):
            return self.curve.evaluate(curve, cells.log_age(*self.law.evaluate(law, cells.ovens_c))[0])[0]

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
        return np.where(self.is_beyond_readings(log_days + self.log_rate(duty)), np.nan, _exp(log_days))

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

    def mean_lives(self, duty: Duty, limit: Limit | Floats, side: float = -1.0) -> Lives:
        days = self.days(duty, limit)
        bound, design = np.full((2, len(duty)), np.nan)
        if np.isfinite(days).any():
            bound = _exp(self.bound(self.log_life(duty, limit), np.full(len(duty), side)))
            bound = np.where(np.isfinite(days), (np.minimum if side < 0 else np.maximum)(bound, days), np.nan)
        if self.design and self.gives_life(limit):
            design = np.minimum(design_days(self, duty, limit), np.fmin(bound, days))
        return days, bound, np.where(np.isnan(days), np.nan, design)

    def lives(self, duty: Duty, limit: Limit, surviving: float | None = None, side: float = -1.0) -> Lives:
        """Days, lower bounds (upper for a ``side`` of 1) and design lives. NaN stands for none."""
        return (
            self.mean_lives(duty, limit, side) if surviving is None else share_lives(self, duty, limit, surviving, side)
        )

"""The fitted model in which every method ends, and the questions that it answers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.fitting.bounds import Linearised, Profile, Quantity, Uncertainty
from agelife.models.curves import Curve, log_days
from agelife.models.rate_laws import RateLaw
from agelife.prediction.questions import Duty, Limit
from agelife.prediction.scope import Scope, life_findings

CONFIDENCE = 0.95
# A process of low activation energy can hide behind the one that the ovens show, and take over below them. The design
# life therefore lets the activation energy fall to this share below the coolest oven, and to this value at most.
# docs/auto.md gives the reasons and the evidence.
DESIGN_EA_SHARE = 0.8
DESIGN_EA_CAP_KJ_MOL = 66.0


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


def _optional(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


@dataclass
class Asked:
    """The one part of a model that changes: what the lives asked of it so far have raised."""

    findings: list[Finding] = field(default_factory=list)

    def record(self, findings: Iterable[Finding]) -> None:
        self.findings = list(dict.fromkeys([*self.findings, *findings]))


@dataclass(frozen=True, eq=False)
class Model:
    """property = curve(ξ), where ξ = ∫ a(T) dt.

    ``life``, ``predict``, ``thermal_index``, ``findings``, ``parameters``, ``statistics`` and ``ea_kj_mol`` are public.
    """

    method: str
    curve: Curve
    law: RateLaw
    vector: Floats  # the curve's parameters, then the law's
    scope: Scope
    uncertainty: Uncertainty | None = None
    statistics: dict[str, float | str] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()  # about the fit
    has_design_life: bool = False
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
        return dict(zip(self.curve.parameters + self.law.parameters, self.vector.tolist(), strict=True))

    @property
    def ea_kj_mol(self) -> float:
        """The activation energy on the time axis at the coolest oven."""
        return float(self.law.local_ea_kj_mol(self.split(self.vector)[1], np.array([self.scope.coolest_c - 0.01]))[0])

    def split(self, p: Floats) -> tuple[Floats, Floats]:
        return p[..., : len(self.curve.parameters)], p[..., len(self.curve.parameters) :]

    def predict(self, temperature_c: float, days: float | Sequence[float] | Floats) -> Floats:
        """The property after each of ``days`` at this temperature, in the table's units."""
        time_d = np.asarray(days, dtype=float)
        if not (time_d >= 0).all():
            raise InputError("days must be numbers that are not negative.")
        Duty.constant([temperature_c])
        return self.value(self.vector, np.array([float(temperature_c)]), time_d.ravel()).reshape(time_d.shape or 1)

    def life(self, temperature_c: float, *, limit: float | None = None, retention: float | None = None) -> Life:
        """The time to ``limit``, in the table's units, or to ``retention`` times the unaged value."""
        end, model = self.resolve(limit, retention)
        days, lower, design = (float(a[0]) for a in model.lives(Duty.constant([temperature_c]), end))
        findings = life_findings(model.scope, temperature_c, end.value, days)
        self.asked.record([*model.notes, *findings])
        return Life(days, _optional(lower), _optional(design), end.value, temperature_c, tuple(findings))

    def thermal_index(
        self, *, limit: float | None = None, retention: float | None = None, hours: float = 20_000
    ) -> ThermalIndex:
        """The temperature that gives a life of ``hours``. The halving interval is how much hotter halves that life."""
        if not 0 < hours < math.inf:
            raise InputError(f"hours must be a positive number, not {hours}.")
        end, model = self.resolve(limit, retention)
        index = model.temperature_for(end, hours / 24)
        index_c = float(model.estimate(index, 1)[0])
        if model.scope.trend != "clear" or not model.scope.lies_ahead(end.value) or math.isnan(index_c):
            return ThermalIndex(math.nan, None, None, math.nan)
        if isinstance(model.uncertainty, Linearised):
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
            self.scope.unaged_is_measured and isinstance(self.uncertainty, Profile)
        )
        own_start = own_start and self.for_limit is None
        value = self.scope.limit_from(limit, retention, float(self.vector[0]) if own_start else self.scope.unaged)
        return Limit(value, own_start and limit is None), self.for_limit(value) if self.for_limit else self

    def value(self, p: Floats, temperature_c: Floats, time_d: Floats) -> Floats:
        curve, law = self.split(p)
        with np.errstate(all="ignore"):
            return self.curve.evaluate(curve, self.law.log_shift(law, temperature_c) + log_days(time_d))[0]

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

    def interval(self, quantity: Quantity, count: int) -> Floats:
        """The two-sided 95 % interval of each of ``count`` questions, as rows of lower and upper ends."""
        if self.uncertainty is None:
            return np.full((2, count), np.nan)
        sides = np.repeat([-1.0, 1.0], count)
        ends = self.uncertainty.bound(lambda p, rows: quantity(p, rows % count), sides, (1 + CONFIDENCE) / 2)
        return ends.reshape(2, count)

    def days(self, duty: Duty, limit: Limit | Floats) -> Floats:
        """The estimated lives. They are infinite for a flat series, and unknown (NaN) where the ovens conflict."""
        if self.scope.trend != "clear" or (isinstance(limit, Limit) and not self.scope.lies_ahead(limit.value)):
            return np.full(len(duty), np.nan if self.scope.trend == "conflicting" else np.inf)
        return _exp(self.estimate(self.log_life(duty, limit), len(duty)))

    def log_rate(self, duty: Duty) -> Floats:
        """ln of the mean shift factor under each row of the duty."""
        return duty.log_mean(self.law.log_shift(self.split(self.vector)[1], duty.temperature_c))

    def design_log_rate(self, duty: Duty) -> Floats:
        """As ``log_rate``, with the activation energy falling below the coolest oven."""
        law, coolest = self.split(self.vector)[1], np.array([self.scope.coolest_c])
        fitted, anchor = self.law.log_shift(law, duty.temperature_c), self.law.log_shift(law, coolest)
        capped = RateLaw("arrhenius", self.scope.coolest_c).log_shift(
            np.array([0, DESIGN_EA_CAP_KJ_MOL]), duty.temperature_c
        )
        cautious = anchor + np.maximum(DESIGN_EA_SHARE * (fitted - anchor), capped)
        return duty.log_mean(np.where(duty.temperature_c < coolest, np.maximum(cautious, fitted), fitted))

    def lives(self, duty: Duty, limit: Limit | Floats) -> tuple[Floats, Floats, Floats]:
        """Days, lower bounds and design lives. NaN stands for none."""
        days = self.days(duty, limit)
        lower, design = np.full((2, len(duty)), np.nan)
        if self.uncertainty is not None and np.isfinite(days).any():
            bound = self.uncertainty.bound(self.log_life(duty, limit), -np.ones(len(duty)), CONFIDENCE)
            lower = np.where(np.isfinite(days), np.minimum(_exp(bound), days), np.nan)
        if self.has_design_life:
            cautious = days * np.exp(self.log_rate(duty) - self.design_log_rate(duty))
            design = np.where(np.isfinite(days), np.fmin(cautious, lower), np.nan)
        return days, lower, design

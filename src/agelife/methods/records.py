"""What the stages of a method hand on. ``store`` turns each record into a row, with a column for each field."""

from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import Screening
from agelife.findings import Finding
from agelife.fitting.blending import CurveWeights
from agelife.models.curves import Curve
from agelife.prediction.fitted_model import FittedModel

Statistics = dict[str, float | str]


@dataclass(frozen=True)
class Isotherm:
    """One oven alone. Each method adds what it finds there."""

    temperature_c: float


@dataclass(frozen=True)
class MasterCurve:
    """One curve through all ovens. ``fitted`` names the parameters that were free."""

    curve: str
    errors: str
    fitted: tuple[str, ...]
    rms_miss: float
    parameters: dict[str, float]


@dataclass(frozen=True)
class Weighing:
    """What auto made of its alternatives. ``reading_weights`` has the readings with less than a full say, from 0."""

    curve_weights: CurveWeights
    scatter_floor: float | None
    reading_weights: dict[int, float]


@dataclass(frozen=True)
class Shift:
    """How much faster an oven ages than the coolest: from its time to a ``level``, or by overlap on a ``master``."""

    temperature_c: float
    shift_factor: float
    level: float | None = None
    time_to_level_d: float | None = None
    log_shift_se: float | None = None
    master: MasterCurve | None = None
    outliers: tuple[int, ...] = ()  # readings with at most half a say, counted from 0
    weighing: Weighing | None = None
    oven_weight: float | None = None


@dataclass(frozen=True)
class LawSummary:
    """A fitted rate law. ``used`` is false for one that a method only reports beside its own."""

    rate_law: str
    used: bool
    ea_kj_mol: float | None = None
    ea_lower_kj_mol: float | None = None
    ea_upper_kj_mol: float | None = None
    curve: str | None = None
    reference_c: float | None = None
    line_up_to_c: float | None = None
    level: float | None = None
    values: Statistics = field(default_factory=dict)


@dataclass(frozen=True)
class MeasuredEa:
    """An activation energy from thermal analysis. Two heating rates give no standard error."""

    ea_kj_mol: float
    se_kj_mol: float | None
    dof: int


@dataclass(frozen=True)
class Shifts:
    """``screening`` saves the checks of the series from repeating a method's work."""

    ovens: list[Shift]
    findings: list[Finding] = field(default_factory=list)
    screening: Screening | None = None


@dataclass(frozen=True)
class RateModel:
    model: FittedModel
    findings: list[Finding] = field(default_factory=list)
    other_laws: list[LawSummary] = field(default_factory=list)


def named(curve: Curve, values: Floats | list[float]) -> dict[str, float]:
    return dict(zip(curve.parameters, map(float, values), strict=True))


def vector_of(curve: Curve, parameters: dict[str, float]) -> Floats:
    return np.array([parameters[name] for name in curve.parameters])


def temperatures_c(shifts: list[Shift]) -> Floats:
    return np.array([shift.temperature_c for shift in shifts])


def log_factors(shifts: list[Shift]) -> Floats:
    return np.log([shift.shift_factor for shift in shifts])

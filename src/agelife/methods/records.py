"""The records that the stages of a method hand on.

``store`` turns each record into a row of a result table, with a column for each field. So renaming a field renames a
column.
"""

from dataclasses import dataclass, field

import numpy as np

from agelife.arrays import Floats
from agelife.checks.screening import Screening
from agelife.findings import Finding
from agelife.fitting.blending import CurveWeights
from agelife.models.curves import Curve
from agelife.prediction.fitted_model import FittedModel

# The further results of a fit, by the name of their column.
Statistics = dict[str, float | str]


@dataclass(frozen=True)
class Isotherm:
    """The result of fitting one oven alone. Each method has a subclass with the fields that it needs."""

    temperature_c: float


@dataclass(frozen=True)
class MasterCurve:
    """One curve through the readings of all ovens, after each oven is shifted in time."""

    curve: str  # the name of the curve
    errors: str  # "normal" or "lognormal"
    fitted: tuple[str, ...]  # the names of the parameters that were fitted, and not held
    rms_miss: float  # the root mean square of the residuals of the pulls
    parameters: dict[str, float]


@dataclass(frozen=True)
class Weighing:
    """The weights that the method auto gave to the alternative curves and to the readings.

    Attributes
    ----------
    curve_weights
        The weights of the logistic form, of a fitted plateau and of a fitted start.
    scatter_floor
        The variance of a reading y is in proportion to scatter_floor² + y². It is None if the scatter is even.
    reading_weights
        The weight of each reading that has less than the full weight of 1, by its index in the series.
    """

    curve_weights: CurveWeights
    scatter_floor: float | None
    reading_weights: dict[int, float]


@dataclass(frozen=True)
class Shift:
    """The shift factor of one oven, and how it was found.

    Attributes
    ----------
    temperature_c
        The oven.
    shift_factor
        How many times faster this oven ages the specimens than the reference oven, which is the first in the list.
    level, time_to_level_d
        For a factor from crossing times: the value of the property, and the time at which this oven reaches it.
    log_shift_se, master
        For a factor from the best overlap: the standard error of its natural logarithm, and the master curve.
    outliers
        For auto: the indices in the series of the readings whose weight is 0.5 or less.
    weighing
        For auto: the weights of the curves and of the readings. They are the same for every oven.
    oven_weight
        For auto: the weight of this oven, above 0 and at most 1.
    """

    temperature_c: float
    shift_factor: float
    level: float | None = None
    time_to_level_d: float | None = None
    log_shift_se: float | None = None
    master: MasterCurve | None = None
    outliers: tuple[int, ...] = ()
    weighing: Weighing | None = None
    oven_weight: float | None = None


@dataclass(frozen=True)
class LawSummary:
    """A fitted rate law, as a row of rate_models.csv."""

    rate_law: str
    used: bool  # False for a law that the method only reports for comparison
    ea_kj_mol: float | None = None  # the activation energy on the time axis, at the coolest oven
    ea_lower_kj_mol: float | None = None  # the two ends of its 95 % interval
    ea_upper_kj_mol: float | None = None
    curve: str | None = None  # the name of the curve that goes with the law
    reference_c: float | None = None  # the temperature to which the shift factors refer
    line_up_to_c: float | None = None  # the coolest oven at which the Arrhenius line bends, if it does
    level: float | None = None  # the value of the property whose crossing times gave the shift factors
    values: Statistics = field(default_factory=dict)  # the parameters and statistics of the model


@dataclass(frozen=True)
class MeasuredEa:
    """An activation energy from thermal analysis."""

    ea_kj_mol: float
    se_kj_mol: float | None  # its standard error, which needs at least three heating rates
    dof: int  # the degrees of freedom of that standard error


@dataclass(frozen=True)
class Shifts:
    """The result of a method's second stage: the shift factors of the ovens."""

    ovens: list[Shift]
    findings: list[Finding] = field(default_factory=list)
    # The method's search for outliers, if the checks of the series can reuse it instead of repeating it.
    screening: Screening | None = None


@dataclass(frozen=True)
class RateModel:
    """The result of a method's third stage: the fitted model."""

    model: FittedModel
    findings: list[Finding] = field(default_factory=list)
    other_laws: list[LawSummary] = field(default_factory=list)  # reported for comparison, and not used


def parameters_by_name(curve: Curve, values: Floats | list[float]) -> dict[str, float]:
    """Return a curve's parameters as a dictionary, from their values in the curve's order."""
    return dict(zip(curve.parameters, map(float, values), strict=True))


def parameter_vector(curve: Curve, parameters: dict[str, float]) -> Floats:
    """Return a curve's parameters as an array in the curve's order, from a dictionary."""
    return np.array([parameters[name] for name in curve.parameters])


def oven_temperatures_c(shifts: list[Shift]) -> Floats:
    """Return the temperature of the oven of each shift factor."""
    return np.array([shift.temperature_c for shift in shifts])


def log_shift_factors(shifts: list[Shift]) -> Floats:
    """Return the natural logarithm of each shift factor."""
    return np.log([shift.shift_factor for shift in shifts])

"""What the predictions step finds. ``store`` turns each record into a row, with a column for each field."""

from dataclasses import dataclass

from agelife.prediction.model import ThermalIndex


@dataclass(frozen=True)
class Prediction:
    """A life under one use condition, to one limit."""

    condition: str
    temperature_c: float
    limit: float
    retention: float | None
    life_days: float
    lower_days: float
    design_days: float
    observed_days: float | None = None
    bootstrap_lower_days: float | None = None
    life_days_ovens_2c_cooler: float | None = None
    life_days_ovens_1c_cooler: float | None = None
    life_days_ovens_1c_hotter: float | None = None
    life_days_ovens_2c_hotter: float | None = None
    remaining_days: float | None = None
    remaining_lower_days: float | None = None
    remaining_design_days: float | None = None


@dataclass(frozen=True)
class IndexAtLimit:
    limit: float
    retention: float | None
    hours: float
    index: ThermalIndex


@dataclass(frozen=True)
class Rate:
    temperature_c: float
    shift_factor: float
    ea_kj_mol: float


@dataclass(frozen=True)
class ValueAtAge:
    condition: str
    age_days: float
    value: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class OvenTime:
    """The time in an oven that ages as much as ``age_days`` of service."""

    condition: str
    age_days: float
    temperature_c: float
    oven_days: float
    design_oven_days: float

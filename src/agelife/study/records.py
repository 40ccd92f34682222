"""What the predictions step finds. ``store`` turns each record into a row, with a column for each field."""

from dataclasses import dataclass

from agelife.prediction.answers import ThermalIndex

FIRST_TO_FAIL = 0.99  # the share of the columns that end in _99


@dataclass(frozen=True)
class Prediction:
    """A life under one use condition, to one limit. Failure times have no limit."""

    condition: str
    temperature_c: float
    limit: float | None
    retention: float | None
    life_days: float
    lower_days: float
    design_days: float
    surviving: float | None = None  # none for the mean specimen
    ea_kj_mol: float | None = None
    observed_days: float | None = None
    bootstrap_lower_days: float | None = None
    life_days_ovens_2c_cooler: float | None = None
    life_days_ovens_1c_cooler: float | None = None
    life_days_ovens_1c_hotter: float | None = None
    life_days_ovens_2c_hotter: float | None = None
    remaining_days: float | None = None
    remaining_lower_days: float | None = None
    remaining_design_days: float | None = None
    life_days_99: float | None = None
    lower_days_99: float | None = None
    design_days_99: float | None = None
    required_days: float | None = None
    upper_days: float | None = None
    verdict: str | None = None
    shown_up_to_c: float | None = None
    # The shortest further test that would probably settle a requirement that is not shown, and its chance of that.
    further_oven_c: float | None = None
    further_days: float | None = None
    further_chance: float | None = None


@dataclass(frozen=True)
class IndexAtLimit:
    limit: float | None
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
    failed_share: float | None = None  # past the first limit


@dataclass(frozen=True)
class OvenTime:
    """The time in an oven that ages as much as ``age_days`` of service."""

    condition: str
    age_days: float
    temperature_c: float
    oven_days: float
    design_oven_days: float

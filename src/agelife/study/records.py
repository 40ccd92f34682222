"""The records of the predictions step. Each is a row of a result table, and each of its fields is a column."""

from dataclasses import dataclass

from agelife.prediction.answers import ThermalIndex

SURVIVING_SHARE_99 = 0.99  # the share of the parts that survive the lives in the columns that end in _99


@dataclass(frozen=True)
class Prediction:
    """A life under one use condition, to one limit. It is a row of predictions.csv.

    Attributes
    ----------
    condition : str
        The name of the use condition.
    temperature_c : float
        Its temperature or, if that varies, the constant temperature that ages the material equally fast.
    limit : float or None
        The end of life in the table's units. Failure times have none.
    retention : float or None
        The end of life as a share of the unaged value, if the study states it so.
    life_days, lower_days, design_days : float
        The best estimate, its one-sided 95 % lower bound, and the design life. NaN if the method gives none.
    surviving : float or None
        The share of the parts that reach this life. None for the mean specimen.
    ea_kj_mol : float or None
        The activation energy at the coolest oven.
    observed_days : float or None
        When the real-time readings at this temperature crossed the limit.
    bootstrap_lower_days : float or None
        The lower bound by the bootstrap, as a check on ``lower_days``.
    life_days_ovens_2c_cooler, life_days_ovens_1c_cooler, life_days_ovens_1c_hotter, life_days_ovens_2c_hotter
        The life if all ovens had really been that much cooler or hotter than recorded.
    remaining_days, remaining_lower_days, remaining_design_days : float or None
        The three lives that remain after the study's history.
    life_days_99, lower_days_99, design_days_99 : float or None
        The three lives that 99 % of the parts reach.
    required_days : float or None
        The life that the study requires.
    upper_days : float or None
        The one-sided 95 % upper bound of the life or, after a history, of the life that remains.
    verdict : str or None
        The verdict on the requirement: ``shown``, ``not_shown`` or ``fails``.
    shown_up_to_c : float or None
        The highest constant temperature at which the design life reaches the requirement.
    further_oven_c, further_days, further_chance : float or None
        The shortest further test that would probably settle a requirement that is not shown, and its chance of that.
    design_anchor_c, design_anchor_days, design_ea_kj_mol : float or None
        The numbers in the formula design life = anchor × exp(Ea/R × (1/T_use − 1/T_anchor)).
    design_ea_basis : str or None
        Where that energy comes from: ``rule``, ``stated``, ``idle_oven`` or ``lower_bound``.
    anchor_ea_kj_mol : float or None
        The fitted activation energy at the anchor, of which the rule takes a share.
    q10_days : float or None
        The life if it doubled for each 10 K below the anchor. Only a use below the anchor has it.
    required_ea_kj_mol : float or None
        The energy in the formula at which the required life would just be met.
    """

    condition: str
    temperature_c: float
    limit: float | None
    retention: float | None
    life_days: float
    lower_days: float
    design_days: float
    surviving: float | None = None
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
    further_oven_c: float | None = None
    further_days: float | None = None
    further_chance: float | None = None
    design_anchor_c: float | None = None
    design_anchor_days: float | None = None
    design_ea_kj_mol: float | None = None
    design_ea_basis: str | None = None
    anchor_ea_kj_mol: float | None = None
    q10_days: float | None = None
    required_ea_kj_mol: float | None = None


@dataclass(frozen=True)
class IndexAtLimit:
    """The temperature at which the life to one limit is ``hours``. It is a row of thermal_index.csv."""

    limit: float | None  # in the table's units; failure times have none
    retention: float | None  # the limit as a share of the unaged value, if the study states it so
    hours: float
    index: ThermalIndex  # the temperature, with its interval; its fields become columns too


@dataclass(frozen=True)
class Rate:
    """The fitted rate law at one temperature. It is a row of rates.csv."""

    temperature_c: float
    shift_factor: float  # how many times faster the material ages here than at the reference temperature
    ea_kj_mol: float  # the local activation energy, just below this temperature


@dataclass(frozen=True)
class ValueAtAge:
    """The property after ``age_days`` under a use condition. It is a row of ages.csv."""

    condition: str
    age_days: float
    value: float | None = None  # in the table's units; None if the age lies far beyond the test
    lower: float | None = None  # the lower end of the value's 95 % band
    upper: float | None = None  # the upper end
    failed_share: float | None = None  # the share of the parts that are past the first limit


@dataclass(frozen=True)
class OvenTime:
    """The time in an oven that ages the material as much as ``age_days`` of service. It is a row of oven_times.csv."""

    condition: str
    age_days: float
    temperature_c: float  # of the oven
    oven_days: float  # by the fitted rate law
    design_oven_days: float  # the longer time that follows from the design life's more cautious rate in service

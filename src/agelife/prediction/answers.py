"""What a model returns to the user: a life, and a thermal index."""

import math
from dataclasses import dataclass

from agelife.findings import Finding


@dataclass(frozen=True)
class Life:
    """The life of a material at one constant temperature, as ``Model.life`` returns it.

    Attributes
    ----------
    days : float
        The best estimate of the life, in days. It is infinite if the curve never reaches the limit or the property
        does not change. It is NaN if the ovens contradict each other, or if a free-form curve ends before the limit.
    lower_days : float or None
        The one-sided 95 % lower confidence bound, in days. It holds if the model is right. It is None if the test is
        too small to give one.
    design_days : float or None
        The life to plan with, in days. It also allows for aging that is faster below the ovens than the model
        predicts. Only the method ``auto`` gives one.
    limit : float
        The end of life, in the table's units.
    temperature_c : float
        The use temperature, in °C.
    findings : tuple of Finding
        What bears on this life in particular, such as a far extrapolation.
    surviving : float or None
        The share of the parts that reaches this life. It is None for the mean specimen.
    ea_kj_mol : float
        The activation energy of the fit that gave this life, in kJ/mol.
    design_anchor_c, design_anchor_days, design_ea_kj_mol : float or None
        The numbers in the formula design life = anchor × exp(Ea/R × (1/T_use − 1/T_anchor)): the coolest temperature
        at which specimens have aged in °C, the lower bound of the life there in days, and the activation energy that is
        assumed below it in kJ/mol. A use above that temperature is its own anchor.

    Examples
    --------
    >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
    >>> life = model.life(25, retention=0.7)
    >>> round(life.limit)
    320
    >>> life.design_days < life.lower_days < life.days
    True
    >>> life.design_anchor_c, round(life.design_ea_kj_mol)
    (70.0, 63)
    """

    days: float
    lower_days: float | None
    design_days: float | None
    limit: float
    temperature_c: float
    findings: tuple[Finding, ...] = ()
    surviving: float | None = None
    ea_kj_mol: float = math.nan
    design_anchor_c: float | None = None
    design_anchor_days: float | None = None
    design_ea_kj_mol: float | None = None


@dataclass(frozen=True)
class ThermalIndex:
    """The temperature at which a material lasts a chosen number of hours, as ``Model.thermal_index`` returns it.

    Attributes
    ----------
    ti_c : float
        The thermal index, in °C. It is NaN if the model gives no life.
    lower_c, upper_c : float or None
        Its two-sided 95 % confidence interval, in °C. They are None if the test is too small to give one.
    hic_c : float
        The halving interval, in K: the rise of temperature that halves the life.

    Examples
    --------
    >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
    >>> index = model.thermal_index(retention=0.7)
    >>> index.lower_c < index.ti_c < index.upper_c
    True
    """

    ti_c: float
    lower_c: float | None
    upper_c: float | None
    hic_c: float


def none_if_nan(value: float) -> float | None:
    """Turn NaN, which stands for "no value" inside arrays, into the None that the user gets."""
    if math.isnan(value):
        return None
    return float(value)

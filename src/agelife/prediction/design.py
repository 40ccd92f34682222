"""The rule of the design life, which can be checked by hand:

    design life = anchor × exp(Ea_design/R × (1/T_use − 1/T_anchor))

T_anchor is the coolest temperature at which specimens have aged, and the anchor is the 95 % lower bound of the life
there. Below it nothing was measured, and a process with a low activation energy may take over. So Ea_design is lower
than the fitted energy. docs/auto.md gives the evidence for the rule.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.fitting.bends import average_over_bends
from agelife.fitting.oven_rates import OvenRates
from agelife.models.rate_laws import RateLaw, arrhenius_abscissa
from agelife.prediction.questions import Duty

# The design energy is 70 % of the first 100 kJ/mol of the fitted energy, and 5 % of the rest. A high energy in the
# ovens says little about a hidden process, so the rest hardly counts. It counts a little because the ovens' temperature
# error lowers the anchor more for a higher energy. Under a flat cap, a higher energy would then give a shorter life.
EA_SHARE = 0.7
EA_SHARE_UP_TO_KJ_MOL = 100.0
EA_SHARE_OF_REST = 0.05
# The design energy is at most this share of the one down to an idle oven. The rest is a margin for that oven's scatter.
IDLE_EA_SHARE = 0.8

# Where the design energy comes from. The column design_ea_basis holds these codes.
Basis = Literal["rule", "idle_oven", "stated", "lower_bound"]


class DesignEnergy(NamedTuple):
    """The activation energy that the design life assumes below its anchor, and where it comes from."""

    ea_kj_mol: float
    basis: Basis


@dataclass(frozen=True)
class Design:
    """What a model needs, besides its curve and its rate law, to give a design life.

    Attributes
    ----------
    anchor_c : float
        The coolest temperature at which specimens have aged, in °C.
    middle : float
        The value of the property at the middle of the test, which is half way from its start to the furthest value
        that the test reached. The rate of aging is known best there.
    oldest_log_ratio : float
        ln(equivalent age of the oldest specimens/equivalent age at the middle of the test).
    idle_ea_kj_mol : float
        The activation energy from the anchor down to a cooler oven that has hardly aged. It is infinite without one.
    stated_ea_kj_mol : float or None
        The design energy that the user has stated.
    """

    anchor_c: float
    middle: float
    oldest_log_ratio: float
    idle_ea_kj_mol: float = math.inf
    stated_ea_kj_mol: float | None = None

    def anchors_c(self, duty: Duty) -> Floats:
        """Return the anchor of each row of the duty. A use that is never below the anchor is its own anchor."""
        return np.asarray(np.maximum(duty.temperature_c.min(axis=1), self.anchor_c))


def cautious_ea_kj_mol(fitted_kj_mol: float) -> float:
    """Return 70 % of the first 100 kJ/mol of a fitted activation energy, plus 5 % of the rest."""
    if fitted_kj_mol < 0:  # A share of it would be the less cautious value.
        return fitted_kj_mol
    rest_kj_mol = max(fitted_kj_mol - EA_SHARE_UP_TO_KJ_MOL, 0)
    return EA_SHARE * (fitted_kj_mol - rest_kj_mol) + EA_SHARE_OF_REST * rest_kj_mol


def design_energy(fitted_kj_mol: float, idle_kj_mol: float, stated_kj_mol: float | None) -> DesignEnergy:
    """Return the design energy: the stated one, or else the cautious share of the one that is fitted at the anchor.

    ``idle_kj_mol`` is the energy down to an oven that has hardly aged. Such an oven is too weak a witness to lengthen
    the design life. But it can shorten it, if it aged much faster than the other ovens predict.
    """
    if stated_kj_mol is not None:
        return DesignEnergy(stated_kj_mol, "stated")
    cautious_kj_mol = cautious_ea_kj_mol(fitted_kj_mol)
    if IDLE_EA_SHARE * idle_kj_mol < cautious_kj_mol:
        return DesignEnergy(IDLE_EA_SHARE * idle_kj_mol, "idle_oven")
    return DesignEnergy(cautious_kj_mol, "rule")


def idle_oven_ea_kj_mol(rates: OvenRates, anchor_c: float, oven_sd_k: float) -> float:
    """Return the mean activation energy between the coolest oven and the anchor, or infinity if they are the same.

    It is that of the rate law through ``rates``, in which ovens that have hardly aged must have their full weight.
    ``oven_sd_k`` is the standard deviation of an oven's true temperature.
    """
    coolest_c = float(rates.temperature_c[0])
    if anchor_c <= round(coolest_c, 1):
        return math.inf
    averaged = average_over_bends(rates, RateLaw("arrhenius", coolest_c), oven_sd_k)
    log_rate_coolest, log_rate_anchor = averaged.law.log_shift(averaged.vector, np.array([coolest_c, anchor_c]))
    (abscissa,) = arrhenius_abscissa(np.array([anchor_c]), coolest_c)
    return float((log_rate_anchor - log_rate_coolest) / abscissa)


def design_log_shift(
    law: RateLaw, law_parameters: Floats, anchor_c: float, ea_kj_mol: float, temperature_c: Floats
) -> Floats:
    """Return ln(shift factor) by the fitted law down to the anchor, and by the energy ``ea_kj_mol`` below it."""
    fitted_part = law.log_shift(law_parameters, np.maximum(temperature_c, anchor_c))
    return fitted_part + ea_kj_mol * arrhenius_abscissa(np.minimum(temperature_c, anchor_c), anchor_c)

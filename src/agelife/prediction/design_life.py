"""Apply the rule of the design life to a fitted model. ``agelife.prediction.design`` states that rule."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats
from agelife.models.rate_laws import KNOT_CLEARANCE_K, arrhenius_abscissa
from agelife.prediction.design import Basis, DesignEnergy, design_energy, design_log_shift
from agelife.prediction.fitted_model import FittedModel, days_from_log
from agelife.prediction.questions import Duty, Lives
from agelife.prediction.tested_age import rate_margin

# The rule of thumb that many standards ask for: the life doubles for each 10 K.
Q10 = 2
# The energies among which the one that just meets a requirement is sought.
_TRIAL_EA_KJ_MOL = np.linspace(0, 300, 31)


@dataclass(frozen=True)
class DesignFormula:
    """The numbers in the formula of one design life.

    At a constant temperature the design life is anchor_days × exp(ea_kj_mol/R × (1/T_use − 1/T_anchor)).
    """

    anchor_c: float
    anchor_days: float
    ea_kj_mol: float
    basis: Basis


class ServicePeriod(NamedTuple):
    """A time that a part spends under one use condition."""

    duty: Duty  # of one row
    length_d: float
    anchor_days: float  # the life at the anchor of that duty


def fitted_ea_at_anchor_kj_mol(model: FittedModel) -> float:
    """Return the activation energy of the fitted rate law just below the anchor."""
    assert model.design is not None
    just_below_c = np.array([model.design.anchor_c - KNOT_CLEARANCE_K])
    return float(model.law.local_ea_kj_mol(model.law_parameters, just_below_c)[0])


def energy_below_anchor(model: FittedModel) -> DesignEnergy:
    """Return the activation energy that the model's design life assumes below its anchor."""
    design = model.design
    assert design is not None
    return design_energy(fitted_ea_at_anchor_kj_mol(model), design.idle_ea_kj_mol, design.stated_ea_kj_mol)


def days_from_anchor(model: FittedModel, duty: Duty, anchor_days: Floats | float, ea_kj_mol: float) -> Floats:
    """Return the life under each row of the duty, from the life at its anchor and the energy below that anchor.

    If the temperature varies, the rates at its temperatures are averaged over time. Above the anchor they are the
    fitted ones.
    """
    assert model.design is not None
    log_shift = design_log_shift(model.law, model.law_parameters, model.design.anchor_c, ea_kj_mol, duty.temperature_c)
    return _life_at_rate(model, duty, anchor_days, log_shift)


def q10_days(model: FittedModel, duty: Duty, anchor_days: float) -> float:
    """Return the life under a duty of one row, if it doubled for each 10 K below the anchor."""
    assert model.design is not None
    anchor_c = model.design.anchor_c
    fitted_part = model.law.log_shift(model.law_parameters, np.maximum(duty.temperature_c, anchor_c))
    log_shift = fitted_part + math.log(Q10) * np.minimum(duty.temperature_c - anchor_c, 0) / 10
    return float(_life_at_rate(model, duty, anchor_days, log_shift)[0])


def _life_at_rate(model: FittedModel, duty: Duty, anchor_days: Floats | float, log_shift: Floats) -> Floats:
    """Return anchor × a(anchor)/Σ share·a(T) for each row of the duty. ``log_shift`` is ln a at its temperatures."""
    assert model.design is not None
    anchor_log_shift = model.log_rate(Duty.constant(model.design.anchors_c(duty)))
    return anchor_days * days_from_log(anchor_log_shift - duty.log_mean(log_shift))


def design_log_rate(model: FittedModel, duty: Duty) -> Floats:
    """Return ln of the cautious shift factor of the design life, under each row of the duty.

    It is the upper bound of the rate at the anchor, carried down by the design energy. It is never less than the best
    estimate.
    """
    assert model.design is not None
    ea_kj_mol = energy_below_anchor(model).ea_kj_mol
    log_shift = design_log_shift(model.law, model.law_parameters, model.design.anchor_c, ea_kj_mol, duty.temperature_c)
    margin = rate_margin(model, Duty.constant(model.design.anchors_c(duty)))
    return np.maximum(duty.log_mean(log_shift) + margin, model.log_rate(duty))


def formula_of(model: FittedModel, duty: Duty, lives: Lives) -> DesignFormula | None:
    """Return the formula of the design life under a duty of one row, or None if there is no design life.

    A design life never exceeds the lower bound. Where that cuts it short at a constant temperature, the formula gets
    the lower energy that leads from the anchor to that bound, so that it still gives the design life.
    """
    design_d = float(lives.design_days[0])
    if model.design is None or math.isnan(design_d):
        return None
    anchor_c = float(model.design.anchors_c(duty)[0])
    anchor_d = float(lives.anchor_days[0])
    ea_kj_mol, basis = energy_below_anchor(model)
    (uncut_d,) = days_from_anchor(model, duty, anchor_d, ea_kj_mol)
    if design_d >= uncut_d * (1 - 1e-6):
        return DesignFormula(anchor_c, anchor_d, ea_kj_mol, basis)

    is_constant = np.ptp(duty.temperature_c) == 0
    use_c = duty.temperature_c[0, :1]
    if not is_constant:
        return DesignFormula(anchor_c, anchor_d, ea_kj_mol, "lower_bound")
    if design_d <= anchor_d:  # No positive energy leads to this bound, so it is its own anchor.
        return DesignFormula(float(use_c[0]), design_d, ea_kj_mol, "lower_bound")
    (abscissa,) = arrhenius_abscissa(use_c, anchor_c)
    return DesignFormula(anchor_c, anchor_d, math.log(anchor_d / design_d) / float(abscissa), "lower_bound")


def just_enough_ea_kj_mol(model: FittedModel, periods: list[ServicePeriod]) -> float | None:
    """Return the energy below the anchor at which the design life's formula just covers some periods of service.

    Together they may use up one life (linear damage). The result is 0 if any energy would do, and None if none up to
    300 kJ/mol would.
    """
    share_used = np.zeros(len(_TRIAL_EA_KJ_MOL))
    with np.errstate(divide="ignore"):
        for duty, length_d, anchor_d in periods:
            lives_d = [days_from_anchor(model, duty, anchor_d, ea_kj_mol)[0] for ea_kj_mol in _TRIAL_EA_KJ_MOL]
            share_used += length_d / np.array(lives_d)
    if not share_used[-1] <= 1:
        return None
    # At a constant temperature the logarithm is linear in the energy, so the interpolation is exact.
    return float(np.interp(0, -np.log(share_used), _TRIAL_EA_KJ_MOL))

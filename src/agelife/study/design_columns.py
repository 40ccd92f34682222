"""The columns of predictions.csv with which a design life can be checked by hand, and set beside other rules."""

from dataclasses import replace

from agelife.prediction.design_life import (
    ServicePeriod,
    fitted_ea_at_anchor_kj_mol,
    formula_of,
    just_enough_ea_kj_mol,
    q10_days,
)
from agelife.prediction.lives import lives_under
from agelife.prediction.questions import Lives
from agelife.study.records import Prediction
from agelife.study.requirement import LifeQuestion, Requirement


def with_design_formula(
    life: Prediction, question: LifeQuestion, lives: Lives, requirement: Requirement | None
) -> Prediction:
    """Add the numbers of the design life's formula to a row. ``lives`` are the lives that the row holds.

    A use below the anchor also gets the life by Q10 = 2, and the energy that would just meet any requirement.
    """
    model = question.model
    formula = formula_of(model, question.duty, lives)
    if formula is None:
        return life
    life = replace(
        life,
        design_anchor_c=formula.anchor_c,
        design_anchor_days=formula.anchor_days,
        design_ea_kj_mol=formula.ea_kj_mol,
        design_ea_basis=formula.basis,
        anchor_ea_kj_mol=fitted_ea_at_anchor_kj_mol(model),
    )
    if question.duty.temperature_c.min() >= formula.anchor_c:
        return life
    life = replace(life, q10_days=q10_days(model, question.duty, formula.anchor_days))
    if requirement is None:
        return life

    periods = [ServicePeriod(question.duty, requirement.days, formula.anchor_days)]
    history = requirement.history
    if history is not None and history.length_d:
        (anchor_d,) = lives_under(model, history.duty, question.limit, question.surviving).anchor_days
        periods.append(ServicePeriod(history.duty, history.length_d, anchor_d))
    return replace(life, required_ea_kj_mol=just_enough_ea_kj_mol(model, periods))

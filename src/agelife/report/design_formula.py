"""The formula of a design life with the study's numbers in it, so that a reader can check it with a calculator."""

import math
from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study
from agelife.prediction.design import EA_SHARE, EA_SHARE_OF_REST, EA_SHARE_UP_TO_KJ_MOL, IDLE_EA_SHARE
from agelife.report.lives import Life
from agelife.translation import _
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# With so many digits, the printed numbers give the design life to 0.1 %.
_DIGITS = 4


@dataclass(frozen=True)
class WorkedFormula:
    """A design life's formula in words."""

    equations: list[str]  # the general formula, and then the same with this study's numbers
    explanations: list[str]  # where the anchor and the energy come from
    comparisons: list[str]  # the life by Q10 = 2, and the energy that would just meet the requirement


def _days(days: float | None) -> str:
    """Write a time in days, whatever its length, since the formula counts in days."""
    return wording.time_pattern("d", 2).format(amount=wording.number(days, _DIGITS))


def _equations(life: Life) -> list[str]:
    """Return the formula of a design life, and the same with the numbers of ``life``.

    For a service whose temperature varies, they give the life at one temperature T.
    """
    row = life.row
    assert row.design_anchor_c is not None
    assert row.design_ea_kj_mol is not None
    use_k = f"{row.temperature_c + KELVIN_OFFSET:.2f} K" if life.is_constant else "T"
    exponent = (
        f"{wording.number(1000 * row.design_ea_kj_mol, _DIGITS)} J/mol / {GAS_CONSTANT_J_MOL_K:.4f} J/(mol·K)"
        f" × (1/{use_k} − 1/{row.design_anchor_c + KELVIN_OFFSET:.2f} K)"
    )
    worked = f"= {_days(row.design_anchor_days)} × exp({exponent})"
    if life.is_constant:
        general = _("design life = anchor × exp(Ea/R × (1/T(use) − 1/T(anchor)))")
        return [general, f"{worked} = {_days(row.design_days)}"]
    if row.design_ea_basis == "lower_bound":
        total = _("design life = the lower bound = {days}, since 1/Σ(share of the time at T/life at T) is longer")
    else:
        total = _("design life = 1/Σ(share of the time at T/life at T) = {days}")
    return [
        _("life at T below the anchor = anchor × exp(Ea/R × (1/T − 1/T(anchor)))"),
        worked,
        _("life at T above the anchor = anchor/(fitted rate at T/fitted rate at the anchor)"),
        total.format(days=_days(row.design_days)),
    ]


def _anchor_sentence(life: Life, is_updated: bool) -> str:
    """Say what the anchor of a design life is. ``is_updated`` is whether real-time readings have entered the fit."""
    row = life.row
    assert row.design_anchor_c is not None
    if row.design_ea_basis == "lower_bound" and not life.is_below_anchor:
        pattern = _("The anchor is the 95 % lower bound of the life at {temperature}.")
    elif is_updated and row.design_anchor_c < life.scope.coolest_c:
        pattern = _(
            "The anchor is the 95 % lower bound of the life at {temperature}. The real-time readings move it down "
            "from the ovens, as far as they have measured the rate."
        )
    elif not life.is_below_anchor:
        pattern = _("The anchor is the 95 % lower bound of the life at {temperature}.")
    elif row.design_anchor_c > round(life.scope.coolest_c, 1):
        pattern = _(
            "The anchor is the 95 % lower bound of the life at {temperature}. That is above the coolest oven, which "
            "counts only as far as its specimens have aged."
        )
    else:
        pattern = _("The anchor is the 95 % lower bound of the life at {temperature}, the coolest oven.")
    return pattern.format(temperature=wording.celsius(row.design_anchor_c))


def stated_energy_sentence(study: Study, method_name: str) -> str:
    """Say that the user stated the design energy of a method, with any source. It is "" if they did not."""
    method = study.method_named(method_name)
    if method.design_ea_kj_mol is None:
        return ""
    energy = wording.number(method.design_ea_kj_mol, _DIGITS)
    if method.design_ea_source:
        pattern = _("The energy of {energy} kJ/mol was stated by the user. Source: {source}")
        sentence = pattern.format(energy=energy, source=method.design_ea_source)
        return sentence if sentence.endswith((".", "。")) else sentence + "."
    return _("The energy of {energy} kJ/mol was stated by the user, with no source.").format(energy=energy)


def _energy_sentences(life: Life, study: Study, method_name: str) -> list[str]:
    """Say where the energy in the formula of ``life`` comes from."""
    row = life.row
    fitted = wording.number(row.anchor_ea_kj_mol, _DIGITS)
    stated = stated_energy_sentence(study, method_name)
    if not life.is_below_anchor:
        if row.design_ea_basis == "lower_bound":
            reason = _("A design life never exceeds the lower bound. Here that bound is its own anchor.")
        else:
            reason = _("The use is not below the anchor, so Ea has no effect.")
        return [text for text in (stated, reason) if text]
    if stated:
        sentences = [stated, _("The fitted energy is {fitted} kJ/mol.").format(fitted=fitted)]
    elif row.design_ea_basis == "idle_oven":
        pattern = _("Ea is {share} of the energy down to a cooler oven, which aged little, but faster than predicted.")
        sentences = [pattern.format(share=wording.percent(IDLE_EA_SHARE))]
    elif row.design_ea_basis == "lower_bound" and life.is_constant:
        sentences = [_("The fitted energy is {fitted} kJ/mol.").format(fitted=fitted)]
    elif (row.anchor_ea_kj_mol or 0) <= EA_SHARE_UP_TO_KJ_MOL:
        pattern = _("Ea is {share} of the fitted {fitted} kJ/mol.")
        sentences = [pattern.format(share=wording.percent(EA_SHARE), fitted=fitted)]
    else:
        pattern = _(
            "Ea is {share} of the first {first:g} kJ/mol of the fitted {fitted} kJ/mol, plus {rest} of the rest."
        )
        share, rest = wording.percent(EA_SHARE), wording.percent(EA_SHARE_OF_REST)
        sentences = [pattern.format(share=share, first=EA_SHARE_UP_TO_KJ_MOL, fitted=fitted, rest=rest)]

    if row.design_ea_basis == "lower_bound" and life.is_constant:
        sentences.append(_("A design life never exceeds the lower bound, so Ea is lowered to the value that gives it."))
    return sentences


def _q10_sentence(life: Life, oven_only: Life | None) -> str:
    """Give the life by Q10 = 2 from the coolest oven. After a real-time update it is that of the ``oven_only`` twin."""
    from_ovens = oven_only or life
    row = from_ovens.row
    if row.q10_days is None:
        return ""
    pattern = _("By Q10 = 2 from the {anchor} at {temperature}, the life is {life}.")
    return pattern.format(
        anchor=_days(row.design_anchor_days),
        temperature=wording.celsius(row.design_anchor_c),
        life=from_ovens.duration_beside_required(row.q10_days, down=True),
    )


def _required_energy_sentence(life: Life) -> str:
    """Give the energy in the formula at which the requirement would just be met, if the study has a requirement."""
    row = life.row
    if row.required_days is None or not life.is_below_anchor:
        return ""
    if row.required_ea_kj_mol is None:
        return _("No plausible energy would meet the requirement.")
    if row.required_ea_kj_mol == 0:
        return _("The anchor alone meets the requirement, whatever the energy.")
    sentence = _("The requirement would just be met at {energy} kJ/mol.")
    sentence = sentence.format(energy=wording.number(math.ceil(10 * row.required_ea_kj_mol) / 10))  # up, to be enough
    lower_d = row.lower_days if row.remaining_lower_days is None else row.remaining_lower_days
    if lower_d < row.required_days:
        return wording.sentences(sentence, _("But the lower bound falls short, so stating that would not show it."))
    return sentence


def worked_formula(life: Life, study: Study, method_name: str, oven_only: Life | None) -> WorkedFormula | None:
    """Return the formula of a design life, or None if the life has none.

    ``method_name`` is the name in the results of the method that gave it. ``oven_only`` is the same life from the ovens
    alone, if real-time readings have updated it.
    """
    row = life.row
    if row.design_anchor_c is None:
        return None
    comparisons = [text for text in (_q10_sentence(life, oven_only), _required_energy_sentence(life)) if text]
    explanations = [
        _anchor_sentence(life, is_updated=oven_only is not None),
        _("No age beyond that of the oldest specimens counts."),
        *_energy_sentences(life, study, method_name),
    ]
    return WorkedFormula(_equations(life), explanations, comparisons)

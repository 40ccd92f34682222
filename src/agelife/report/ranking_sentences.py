"""The answer for several materials in words: which ranks first, and which of them last the required life."""

from collections import defaultdict

from agelife import wording
from agelife.config.study import Study
from agelife.report.lives import Life, UseMessage, which_parts_sentence
from agelife.report.ranking import Material
from agelife.report.verdicts import Verdict, after_history_sentence, starved_ovens_sentence
from agelife.translation import N_, _, ngettext

_FIRST_OF_TRUSTED = UseMessage(
    N_("At {use}, {material} ranks first of those whose lives can be trusted."),
    N_("In the service “{use}”, {material} ranks first of those whose lives can be trusted."),
)
# By the kind of verdict, the best first.
_VERDICT_FOR = {
    "shown": N_("Shown for {materials}."),
    "not_shown": N_("Not shown for {materials}."),
    "fails": N_("Fails for {materials}."),
}


def _first_of_all(material: Material, total: int) -> str:
    """Say that a material ranks first of all the ``total`` materials."""
    if material.life.is_constant:
        pattern = ngettext(
            "At {use}, {material} ranks first of {total:,} material.",
            "At {use}, {material} ranks first of the {total:,} materials.",
            total,
        )
    else:
        pattern = ngettext(
            "In the service “{use}”, {material} ranks first of {total:,} material.",
            "In the service “{use}”, {material} ranks first of the {total:,} materials.",
            total,
        )
    return pattern.format(use=material.life.row.condition, material=material.name, total=total)


def ranking_headline(materials: list[Material], unfitted: list[str]) -> str:
    """Name the first of the ranked ``materials`` whose life can be trusted, and give that life.

    ``unfitted`` are the names of the materials that have no life.
    """
    total = len(materials) + len(unfitted)
    trusted = [material for material in materials if material.is_trusted and material.rank]
    if not trusted:
        return ngettext(
            "The {total:,} material has no life that can be trusted.",
            "None of the {total:,} materials has a life that can be trusted.",
            total,
        ).format(total=total)

    best = trusted[0]
    life = best.life
    if best.rank == 1 and not unfitted:
        sentences = [_first_of_all(best, total)]
    else:
        sentences = [_FIRST_OF_TRUSTED.about(life, material=best.name)]
    if life.has_design:
        sentences.append(_("Its design life is {design_life}.").format(design_life=life.texts.design))
    else:
        sentences.append(_("Its best estimate is {time}.").format(time=life.texts.best))
    sentences.append(which_parts_sentence(life))
    if best.has_properties:
        sentences.append(_("Its {property} governs.").format(property=life.naming.name))
    return wording.sentences(*sentences)


def _name_with_detail(name: str, verdict: Verdict) -> str:
    """Add to a material's name its next test, or else the temperature up to which the requirement is shown."""
    if verdict.further:
        return _("{material} (next: {test})").format(material=name, test=verdict.further)
    if verdict.kind == "shown" and verdict.shown_up_to_c is not None:
        temperature = wording.celsius(verdict.shown_up_to_c)
        return _("{material} (up to {temperature})").format(material=name, temperature=temperature)
    return name


def _shown_for_sentence(life: Life, required: str, shown: int, total: int) -> str:
    """Say for how many of the ``total`` materials the ``required`` life is ``shown``, under the use of ``life``."""
    if life.is_constant:
        pattern = ngettext(
            "Shown for {shown:,} of {total:,} material: the required {required} at {use}.",
            "Shown for {shown:,} of {total:,} materials: the required {required} at {use}.",
            total,
        )
    else:
        pattern = ngettext(
            "Shown for {shown:,} of {total:,} material: the required {required} in the service “{use}”.",
            "Shown for {shown:,} of {total:,} materials: the required {required} in the service “{use}”.",
            total,
        )
    return pattern.format(shown=shown, total=total, required=required, use=life.row.condition)


def joint_verdict(study: Study, materials: list[Material], unfitted: list[str]) -> Verdict | None:
    """Return one verdict for all the ranked ``materials``, or None if the study requires no life.

    ``unfitted`` are the names of the materials that have no life. The requirement is not shown for them.
    """
    if study.required is None:
        return None
    names_by_kind = defaultdict(list)
    for material in materials:
        assert material.verdict is not None
        names_by_kind[material.verdict.kind].append(_name_with_detail(material.name, material.verdict))
    for name in unfitted:
        names_by_kind["not_shown"].append(name)

    life = materials[0].life
    count_sentence = _shown_for_sentence(
        life,
        required=wording.stated_duration(study.required),
        shown=len(names_by_kind.get("shown", [])),
        total=len(materials) + len(unfitted),
    )
    kinds = [kind for kind in _VERDICT_FOR if kind in names_by_kind]
    reasons = [_(_VERDICT_FOR[kind]).format(materials=wording.listed(names_by_kind[kind])) for kind in kinds]
    failing_lives = [material.life for material in materials if material.verdict and material.verdict.kind == "fails"]
    if caution := starved_ovens_sentence(failing_lives):
        reasons.append(caution)
    return Verdict(
        kind=kinds[0] if len(kinds) == 1 else "mixed",
        headline=wording.sentences(count_sentence, which_parts_sentence(life), after_history_sentence(study)),
        reasons=reasons,
    )

"""Will it last? The verdict on a required life, with its reasons and what to do next."""

from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study
from agelife.prediction.verdict import WORST_FIRST
from agelife.report.lives import Life, UseMessage, which_parts_sentence
from agelife.translation import N_, _, ngettext

_HEADLINES = {
    "shown": UseMessage(
        N_("Shown: it lasts the required {required} at {use}."),
        N_("Shown: it lasts the required {required} in the service “{use}”."),
    ),
    "not_shown": UseMessage(
        N_("Not shown: the test does not show the required {required} at {use}."),
        N_("Not shown: the test does not show the required {required} in the service “{use}”."),
    ),
    "fails": UseMessage(
        N_("Fails: it does not last the required {required} at {use}."),
        N_("Fails: it does not last the required {required} in the service “{use}”."),
    ),
}


@dataclass(frozen=True)
class Verdict:
    """The verdict on a required life, in words. cache/report.json stores these fields under their names."""

    kind: str  # shown, not_shown or fails; or mixed, for materials that fare differently
    headline: str
    reasons: list[str]  # whole sentences
    shown_up_to_c: float | None = None  # the highest constant temperature at which the requirement is shown
    further: str = ""  # the further test that would probably settle it, such as "60 more days at 60 °C"


def deciding_life(lives: list[Life]) -> Life:
    """Return the life that decides the verdict: of those with the worst verdict, the shortest."""
    return min(lives, key=lambda life: (WORST_FIRST.index(life.verdict or "shown"), life.planning_days))


def after_history_sentence(study: Study) -> str:
    """Say that the required life comes on top of the study's history, or return "" if it has none."""
    return _("The required life starts after the history.") if study.history else ""


def _further_test_label(life: Life) -> str:
    """Name the further test that would probably settle the verdict, or return "" if none would."""
    days = life.row.further_days
    if days is None:
        return ""
    pattern = ngettext("{days} more day at {oven}", "{days} more days at {oven}", wording.plural_count(days))
    return pattern.format(days=wording.number(days, 3), oven=wording.celsius(life.row.further_oven_c, 1))


def _next_test_sentence(life: Life) -> str:
    """Propose the further test of a life that has one, with its chance of settling the verdict.

    The test takes ``row.further_days`` at ``row.further_oven_c``. An oven below the coolest one so far is a new one.
    """
    row = life.row
    if (row.further_oven_c or 0) < life.scope.coolest_c:
        pattern = _(
            "Next test: {test} in a new oven would probably settle it, one way or the other (a chance of {chance})."
        )
    else:
        pattern = _("Next test: {test} would probably settle it, one way or the other (a chance of {chance}).")
    return pattern.format(test=_further_test_label(life), chance=wording.percent(row.further_chance, 2))


def _remaining_design_days(life: Life, is_shown: bool) -> float | None:
    """Return the design life that the history has left, if the verdict rests on that very figure.

    Only the mean specimen's row holds one. It is not quoted where it would seem to contradict the verdict.
    """
    remaining_d = life.row.remaining_design_days
    if remaining_d is None:
        return None
    is_enough = remaining_d >= (life.row.required_days or 0)
    return remaining_d if is_enough == is_shown else None


def _why_shown(life: Life, study: Study) -> str:
    """Give the design life that reaches the required life."""
    if not study.history:
        return _("The design life is {design_life}.").format(design_life=life.texts.design)
    remaining_d = _remaining_design_days(life, is_shown=True)
    if remaining_d is None:
        return _("The design life that the history has left reaches it.")
    remaining = life.duration_beside_required(remaining_d, down=True)
    return _("The history has left a design life of {design_life}.").format(design_life=remaining)


def _design_life_falls_short(life: Life, study: Study) -> str:
    """Give the design life that falls short of the required life."""
    if not study.history:
        pattern = _("The design life is only {design_life}, though the part may last longer.")
        return pattern.format(design_life=life.texts.design)
    remaining_d = _remaining_design_days(life, is_shown=False)
    if remaining_d is None:
        return _("The design life that the history has left falls short, though the part may last longer.")
    if remaining_d == 0:
        return _("The history has used up the design life, though the part may last longer.")
    pattern = _("The history has left a design life of {design_life}, though the part may last longer.")
    return pattern.format(design_life=life.duration_beside_required(remaining_d, down=True))


def _why_not_shown(life: Life, study: Study) -> list[str]:
    """Say why a life that can be trusted does not show the requirement, and which further test would settle it.

    ``study.surviving`` has the shares of parts that the study asks about. A life whose ``surviving`` is None is only
    that of the mean specimen. ``further_days`` is the length of the further test, or None if none would help.
    """
    if not life.has_design:
        return [_("That takes a design life, and the {method} gives none here.").format(method=life.method)]
    if study.surviving and life.row.surviving is None:
        return [_("The test cannot tell the first parts to fail from the mean specimen.")]
    if life.row.further_days is None:
        return [_design_life_falls_short(life, study), _("No modest further test is likely to settle it.")]
    return [_design_life_falls_short(life, study), _next_test_sentence(life)]


def _why_fails(life: Life, study: Study) -> str:
    """Give the upper bound that falls short of the required life."""
    if not life.row.upper_days:
        return _("Even by the upper bound, no life is left.")
    if study.history:
        pattern = _("Even the upper bound of the life that remains is only {upper_bound}.")
    else:
        pattern = _("Even the upper bound of the life is only {upper_bound}.")
    return pattern.format(upper_bound=life.duration_beside_required(life.row.upper_days))


def starved_ovens_sentence(failing_lives: list[Life]) -> str:
    """Say that lives which fail assume enough oxygen in the hot ovens. It is "" if none lies below the aged specimens.

    A lack of oxygen flattens the Arrhenius line, which shortens a life that is extrapolated. No fit can see that.
    """
    if all(life.row.temperature_c >= life.scope.aged_c for life in failing_lives):
        return ""
    return _(
        "“Fails” assumes that the specimens in the hot ovens were not short of oxygen, which would make the life too "
        "short. To check that, age thinner specimens, or add a cooler oven."
    )


def _shown_up_to_c(lives: list[Life]) -> float | None:
    """Return the highest temperature at which all the lives show the requirement, or None if one of them has none."""
    highest_c = []
    for life in lives:
        if not life.is_trusted or life.row.shown_up_to_c is None:
            return None
        highest_c.append(life.row.shown_up_to_c)
    return min(highest_c)


def _shown_up_to_sentence(life: Life, up_to_c: float, is_shown: bool) -> str:
    """Give the highest temperature at which the requirement is shown. ``is_shown`` is the verdict for the use."""
    is_hottest_oven = up_to_c >= life.scope.hottest_c
    if is_shown and is_hottest_oven:
        pattern = _("The requirement is shown at least up to {temperature}, the hottest oven.")
    elif is_shown:
        pattern = _("The requirement is shown up to {temperature}.")
    elif is_hottest_oven:
        pattern = _("The requirement is shown only up to {temperature}, the hottest oven.")
    else:
        pattern = _("The requirement is shown only up to {temperature}.")
    temperature = wording.celsius(up_to_c)
    if not life.is_constant:
        temperature = _("a constant {temperature}").format(temperature=temperature)
    return pattern.format(temperature=temperature)


def _reasons(kind: str, life: Life, study: Study, is_trusted: bool, further_test: str) -> list[str]:
    """Return the sentences that explain a verdict of this ``kind``. ``further_test`` is "" if none would help.

    ``life`` is the one that decides the verdict, and ``is_trusted`` is about all the properties of its material.
    """
    if kind == "shown":
        return [_why_shown(life, study)]
    if kind == "fails":
        return [reason for reason in (_why_fails(life, study), starved_ovens_sentence([life])) if reason]
    if is_trusted:
        return _why_not_shown(life, study)
    reasons = [_("The life cannot be trusted, because of a critical finding.")]
    if further_test:
        reasons.append(_next_test_sentence(life))
    return reasons


def verdict_of(study: Study, lives: list[Life], is_trusted: bool) -> Verdict | None:
    """Return the verdict on one material, or None if the study requires no life.

    ``lives`` are the material's lives that must all reach the required life. The material ``is_trusted`` if each of
    its properties has a life that can be trusted.
    """
    if study.required is None:
        return None
    required = wording.stated_duration(study.required)
    if not lives:
        headline = _("Not shown: the test does not show the required {required}.").format(required=required)
        return Verdict(
            "not_shown", wording.sentences(headline, after_history_sentence(study)), [_("It gives no life.")]
        )

    life = deciding_life(lives)
    kind = life.verdict or "not_shown"
    if kind == "shown" and not is_trusted:
        kind = "not_shown"
    headline = wording.sentences(
        _HEADLINES[kind].about(life, required=required), which_parts_sentence(life), after_history_sentence(study)
    )

    # A further test can mend a critical finding of its own series, and not that of another property.
    is_voided_by_other_property = life.is_trusted and not is_trusted
    further_test = ""
    if kind == "not_shown" and not is_voided_by_other_property:
        further_test = _further_test_label(life)

    reasons = _reasons(kind, life, study, is_trusted, further_test)
    up_to_c = _shown_up_to_c(lives) if is_trusted else None
    if up_to_c is not None:
        reasons.insert(1, _shown_up_to_sentence(life, up_to_c, is_shown=kind == "shown"))
    return Verdict(kind=kind, headline=headline, reasons=reasons, shown_up_to_c=up_to_c, further=further_test)

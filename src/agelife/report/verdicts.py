"""Will it last? The verdict on a required life, with its reason and what to do next."""

from dataclasses import dataclass

from agelife import wording
from agelife.config.study import Study
from agelife.report.lives import VERDICTS, Life


@dataclass(frozen=True)
class Verdict:
    """``kind`` is a key of ``VERDICTS``, or ``mixed`` for materials that fare differently."""

    kind: str
    headline: str
    reasons: list[str]
    shown_up_to_c: float | None = None
    further: str = ""


def decisive(lives: list[Life]) -> Life:
    """The life with the worst verdict, and of those the shortest."""
    return min(lives, key=lambda life: (list(VERDICTS).index(life.verdict or "shown"), life.planning_days))


def requirement(study: Study) -> str:
    return f"the required {'further ' * bool(study.history)}{wording.stated_duration(study.required or '')}"


def _further_test(life: Life) -> str:
    days, oven_c = life.row.further_days, life.row.further_oven_c
    if days is None:
        return ""
    return f"{wording.number(days, 3)} more day{'s' * (days != 1)} at {wording.celsius(oven_c, 1)}"


def _next_test(life: Life) -> str:
    if not (further := _further_test(life)):
        return ""
    oven = " in a new oven" * ((life.row.further_oven_c or 0) < life.scope.coolest_c)
    chance = f" (a chance of {wording.percent(life.row.further_chance, 2)})" if life.row.further_chance else ""
    return f"Next test: {further}{oven} would probably settle it, one way or the other{chance}."


def _design_words(life: Life, study: Study) -> str:
    """The figure that the verdict rests on. After a history only the mean specimen has one."""
    left_d, is_shown = life.row.remaining_design_days, life.verdict == "shown"
    if not study.history:
        return f"The design life is {'only ' * (not is_shown)}{life.trio.design}"
    if left_d is None or (left_d >= (life.row.required_days or 0)) != is_shown:
        return f"The design life that the history has left {'reaches it' if is_shown else 'falls short'}"
    if left_d == 0:
        return "The history has used up the design life"
    return f"The history has left a design life of {life.beside_required(left_d, down=True)}"


def _why_not_shown(life: Life, study: Study) -> list[str]:
    row = life.row
    if not life.has_design:
        return [f"That takes a design life, and the {life.method} gives none here."]
    if study.surviving and row.surviving is None:
        return ["The test cannot tell the first parts to fail from the mean specimen."]
    reason = f"{_design_words(life, study)}, though the part may last longer."
    return [reason, _next_test(life) or "No modest further test is likely to settle it."]


def _shown_up_to_c(lives: list[Life]) -> float | None:
    highest_c = [life.row.shown_up_to_c for life in lives if life.is_trusted and life.row.shown_up_to_c is not None]
    return min(highest_c) if len(highest_c) == len(lives) else None


def verdict_of(study: Study, lives: list[Life], is_trusted: bool) -> Verdict | None:
    """Of one material. It ``is_trusted`` if each of its properties has a life that is."""
    if study.required is None:
        return None
    if not lives:
        return Verdict("not_shown", f"Not shown: the test does not show {requirement(study)}.", ["It gives no life."])
    life = decisive(lives)
    kind = "not_shown" if life.verdict == "shown" and not is_trusted else life.verdict or "not_shown"
    question = f"{requirement(study)} {life.question}"
    further = ""
    if kind == "shown":
        headline, reasons = f"Shown: it lasts {question}.", [f"{_design_words(life, study)}."]
    elif kind == "fails":
        upper = life.beside_required(life.row.upper_days or 0)
        headline = f"Fails: it does not last {question}."
        reasons = [f"Even the upper bound of the life{' that remains' * bool(study.history)} is only {upper}."]
        reasons = reasons if life.row.upper_days else ["Even by the upper bound, no life is left."]
    else:
        headline = f"Not shown: the test does not show {question}."
        # A further test can mend a critical finding of its own series, and not that of another property.
        further = _further_test(life) if is_trusted or not life.is_trusted else ""
        critical = ["A critical finding stands against the life.", *([_next_test(life)] if further else [])]
        reasons = _why_not_shown(life, study) if is_trusted else critical
    if (up_to_c := _shown_up_to_c(lives) if is_trusted else None) is not None:
        up_to = f"{'a constant ' * (not life.is_constant)}{wording.celsius(up_to_c)}"
        is_hottest = up_to_c >= life.scope.hottest_c
        how = "only " if kind != "shown" else "at least " * is_hottest
        reasons.insert(1, f"The requirement is shown {how}up to {up_to}{', the hottest oven' * is_hottest}.")
    return Verdict(kind, headline, reasons, up_to_c, further)

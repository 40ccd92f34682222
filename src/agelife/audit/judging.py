"""Give a verdict on each claim and, for a number that differs, look for what would give the printed one."""

from dataclasses import replace

from agelife.audit.claims import about_claim
from agelife.audit.consequence import consequence
from agelife.audit.lookup import ComputedResult, NotCheckableError, agrees, look_up
from agelife.audit.mistakes import arithmetic_mistakes, kelvin_offset_mistakes
from agelife.audit.reruns import Rerunner, changed_method
from agelife.config.audit import Claim, Variant
from agelife.errors import InputError
from agelife.store.tables import Row
from agelife.translation import _


def audit_rows(claims: list[Claim], rerunner: Rerunner) -> list[Row]:
    """Return the rows of audit.csv, one for each claim. ``rerunner`` holds the results and runs the variants."""
    rows = []
    for claim in claims:
        try:
            judgement, explanation = _judge(claim, rerunner)
        except InputError as error:
            raise InputError(about_claim(claim, str(error))) from None
        stated = {
            "claim": claim.claim,
            "source": claim.source,
            "printed": claim.printed,
            "result": claim.result,
            "variant": claim.variant,
            "unit": claim.unit,
            "expected": claim.expected,
        }
        note = " ".join(text for text in (claim.note, explanation) if text)
        rows.append(stated | judgement | {"note": note})
    return rows


def _judge(claim: Claim, rerunner: Rerunner) -> tuple[Row, str]:
    """Return the computed columns of a claim's row, and the explanation of its verdict, which may be empty."""
    variant = rerunner.variants[claim.variant] if claim.variant else None
    default_method = rerunner.study.methods[0].name
    if variant is not None and variant.method:
        default_method = variant.method
    tables = rerunner.run(variant)

    if claim.missing:
        return {"verdict": "not_checkable"}, _("Missing: {missing}").format(missing=claim.missing)
    try:
        computed = look_up(claim, tables, default_method)
    except NotCheckableError as error:
        return {"verdict": "not_checkable"}, str(error)

    printed = float(claim.printed)
    relative_difference = (computed.value - printed) / abs(printed) if printed else None
    judgement: Row = {"computed": computed.value, "relative_difference": relative_difference}
    if agrees(claim.printed, computed.value, claim.tolerance):
        return judgement | {"verdict": "reproduced"}, ""

    causes = [
        *_matching_variants(claim, rerunner, default_method),
        *_matching_kelvin_offsets(claim, computed, rerunner, default_method),
        *arithmetic_mistakes(claim, computed),
    ]
    explanation = " ".join(causes) or _("None of the usual mistakes gives the printed number.")
    return judgement | {"verdict": "differs", "consequence": consequence(printed, computed, tables)}, explanation


def _matching_variants(claim: Claim, rerunner: Rerunner, default_method: str) -> list[str]:
    """Return a sentence for each variant of the study, other than the claim's own, that gives the printed number."""
    sentences = []
    for name, variant in rerunner.variants.items():
        if name != claim.variant and _gives_printed_number(claim, rerunner, variant, default_method):
            sentences.append(_("Consistent with the variant {name}.").format(name=name))
    return sentences


def _matching_kelvin_offsets(
    claim: Claim, computed: ComputedResult, rerunner: Rerunner, default_method: str
) -> list[str]:
    """Return a sentence for each other conversion from °C to K with which the method gives the printed number."""
    if computed.table == "kinetics":  # thermal analysis is not run again
        return []
    if claim.variant:
        base = rerunner.variants[claim.variant]
    else:
        base = Variant(name="", method=claim.method or default_method)
    only_series = None if claim.combine else computed.row["series"]
    offset_in_use = changed_method(rerunner.study, base).kelvin_offset

    sentences = []
    for offset, sentence in kelvin_offset_mistakes().items():
        if float(offset) == offset_in_use:
            continue
        variant = replace(base, settings=base.settings | {"kelvin_offset": offset})
        if _gives_printed_number(claim, rerunner, variant, default_method, only_series):
            sentences.append(sentence)
    return sentences


def _gives_printed_number(
    claim: Claim, rerunner: Rerunner, variant: Variant, default_method: str, only_series: str | None = None
) -> bool:
    """Return whether a variant gives the claim's printed number. One that fails or lacks the result does not.

    ``default_method`` is used if the claim names no method. ``only_series`` saves the time to run the other series.
    """
    try:
        computed = look_up(claim, rerunner.run(variant, only_series), default_method)
    except (InputError, NotCheckableError):
        return False
    return agrees(claim.printed, computed.value, claim.tolerance)

"""A verdict on each claim, and for one that differs, what would give the printed number."""

from contextlib import suppress
from dataclasses import replace

from agelife.audit.consequence import consequence
from agelife.audit.lookup import Found, NotCheckableError, agrees, find
from agelife.audit.reruns import Rerunner, changed_method
from agelife.audit.slips import RERUN_SLIPS, arithmetic_slips
from agelife.config.audit import Claim, Variant
from agelife.errors import InputError
from agelife.store.tables import Row


def _gives_printed(claim: Claim, rerunner: Rerunner, variant: Variant, method: str, only: str | None = None) -> bool:
    with suppress(InputError, NotCheckableError):
        return agrees(claim.printed, find(claim, rerunner.run(variant, only), method).value, claim.tolerance)
    return False


def _causes(claim: Claim, found: Found, rerunner: Rerunner, method: str) -> list[str]:
    causes = [
        f"the variant {name}"
        for name, variant in rerunner.variants.items()
        if name != claim.variant and _gives_printed(claim, rerunner, variant, method)
    ]
    if found.table != "kinetics":
        base = rerunner.variants.get(claim.variant or "") or Variant(name="", method=claim.method or method)
        only = None if claim.combine else found.row["series"]
        own_offset = changed_method(rerunner.study, base).kelvin_offset
        for words, offset in RERUN_SLIPS.items():
            slip = replace(base, settings=base.settings | {"kelvin_offset": offset})
            if float(offset) != own_offset and _gives_printed(claim, rerunner, slip, method, only):
                causes.append(words)
    return causes + arithmetic_slips(claim, found)


def _judged(claim: Claim, rerunner: Rerunner) -> Row:
    variant = rerunner.variants.get(claim.variant or "")
    method = (variant and variant.method) or rerunner.study.methods[0].name
    tables = rerunner.run(variant)
    try:
        if claim.missing:
            raise NotCheckableError(f"Missing: {claim.missing}")
        found = find(claim, tables, method)
    except NotCheckableError as error:
        return {"verdict": "not_checkable", "explanation": str(error)}
    printed = float(claim.printed)
    row: Row = {
        "computed": found.value,
        "relative_difference": (found.value - printed) / abs(printed) if printed else None,
    }
    if agrees(claim.printed, found.value, claim.tolerance):
        return row | {"verdict": "reproduced"}
    causes = _causes(claim, found, rerunner, method)
    explanation = f"Consistent with {', or with '.join(causes)}." if causes else "None of the usual slips gives it."
    return row | {"verdict": "differs", "explanation": explanation, "consequence": consequence(printed, found, tables)}


def audit_rows(claims: list[Claim], rerunner: Rerunner) -> list[Row]:
    """The rows of audit.csv. ``note`` is the study's own note and then the audit's explanation."""
    rows = []
    for claim in claims:
        try:
            judged = _judged(claim, rerunner)
        except InputError as error:
            raise InputError(f"audit: claim {claim.claim}: {error}") from None
        note = " ".join(filter(None, (claim.note, judged.pop("explanation", ""))))
        given = {
            name: getattr(claim, name)
            for name in ("claim", "source", "printed", "result", "variant", "unit", "expected")
        }
        rows.append(given | judged | {"note": note})
    return rows

"""Put a study's answer into lines for the console."""

from typing import Any

from agelife.translation import N_, _, ngettext

_SEVERITY_LABELS = {"critical": N_("critical"), "warning": N_("warning"), "info": N_("info")}


def _claims_with_verdict(verdict: str, count: int) -> str:
    """Return how many of an audit's claims got a verdict, such as "3 reproduced"."""
    labels = {
        "reproduced": ngettext("{count} reproduced", "{count} reproduced", count),
        "differs": ngettext("{count} differing", "{count} differing", count),
        "not_checkable": ngettext("{count} not checkable", "{count} not checkable", count),
    }
    return labels[verdict].format(count=count)


def summary_lines(summary: dict[str, Any]) -> list[str]:
    """Return the verdict, the lives, the main findings and the audit's outcome as lines.

    ``summary`` is what the report step stores in a study's cache/report.json. Its texts are translated already. In it,
    ``check`` is the comparison with real-time readings, ``tally`` counts the audit's claims by verdict, and
    ``unexpected`` names the claims whose verdict is not the one that the study expects. The summary of an earlier
    release has no ``assumptions`` and no ``formula``.
    """
    lines = []
    if summary["verdict"]:
        lines += [summary["verdict"]["headline"], *summary["verdict"]["reasons"]]
        if summary.get("assumptions"):
            lines += [_("The verdict assumes:"), *(f"  {line}" for line in summary["assumptions"])]
    life_lines = [summary["sentence"], *summary["lines"], summary["check"]]
    lines += [line for line in life_lines if line]
    if formula := summary.get("formula"):
        lines += [f"  {line}" for line in (*formula["equations"], *formula["comparisons"])]
    for finding in summary["findings"]:
        severity = _(_SEVERITY_LABELS[finding["severity"]])
        lines.append(f"{severity} ({finding['code']}): {finding['message']}")
    if summary["tally"]:
        counts = [_claims_with_verdict(verdict, count) for verdict, count in summary["tally"].items() if count]
        lines.append(_("audit: {counts}").format(counts=", ".join(counts)))
    for claim in summary["unexpected"]:
        lines.append(_("unexpected verdict on {claim}").format(claim=claim))
    return lines

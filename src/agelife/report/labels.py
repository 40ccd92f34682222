"""The words for the codes in the result tables: verdicts, severities, curves and rate laws.

The index uses them too, so this module imports nothing that is slow to load.
"""

from agelife import wording
from agelife.translation import N_, _, ngettext

# The verdicts on one required life, the worst first.
_VERDICTS = {"fails": N_("fails"), "not_shown": N_("not shown"), "shown": N_("shown")}
_SEVERITIES = {"critical": N_("critical"), "warning": N_("warning"), "info": N_("info")}
_AUDIT_VERDICTS = {"reproduced": N_("reproduced"), "differs": N_("differs"), "not_checkable": N_("not checkable")}
_CURVES = {
    "accelerating": N_("accelerating"),
    "blend": N_("blend"),
    "exponential": N_("exponential"),
    "log_gamma": N_("log gamma"),
    "log_linear": N_("log linear"),
    "logistic": N_("logistic"),
    "lognormal": N_("lognormal"),
    "monotone_spline": N_("monotone spline"),
    "polynomial": N_("polynomial"),
    "power": N_("power"),
    "stretched_exponential": N_("stretched exponential"),
    "stretched_growth": N_("stretched growth"),
    "weibull": N_("Weibull"),
}
_RATE_LAWS = {
    "arrhenius": N_("Arrhenius"),
    "modified_arrhenius": N_("modified Arrhenius"),
    "q10": N_("Q10"),
    "two_process": N_("two processes"),
    "wlf": N_("WLF"),
}


def _label(labels: dict[str, str], code: str | None) -> str:
    """Return the translated label of a code. A code with no label is shown as it is, and no code as a dash."""
    if code in labels:
        return _(labels[code])
    return code or wording.NONE


def verdict_label(verdict: str | None) -> str:
    """Return the words for a verdict's code, or for ``mixed``, the verdict on materials that fare differently."""
    if verdict == "mixed":
        return _("mixed")
    return _label(_VERDICTS, verdict)


def severity_label(severity: str) -> str:
    """Return the word for a finding's severity."""
    return _label(_SEVERITIES, severity)


def audit_verdict_label(verdict: str) -> str:
    """Return the words for the verdict on one number that a paper prints."""
    return _label(_AUDIT_VERDICTS, verdict)


def curve_label(curve: str | None) -> str:
    """Return the name of a curve, from its code in rate_models.csv."""
    return _label(_CURVES, curve)


def rate_law_label(rate_law: str | None) -> str:
    """Return the name of a rate law, from its code in rate_models.csv."""
    return _label(_RATE_LAWS, rate_law)


def tally_label(counts: dict[str, int]) -> str:
    """Write how many of a paper's numbers have each verdict, such as "12 reproduced, 2 differ"."""
    reproduced = counts["reproduced"]
    differing = counts["differs"]
    unchecked = counts["not_checkable"]
    labels = [
        ngettext("{count} reproduced", "{count} reproduced", reproduced).format(count=reproduced),
        ngettext("{count} differs", "{count} differ", differing).format(count=differing),
    ]
    if unchecked:
        labels.append(ngettext("{count} not checkable", "{count} not checkable", unchecked).format(count=unchecked))
    return wording.comma_separated(labels)

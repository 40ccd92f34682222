"""Findings as the report shows them: the gravest first, and each kind once."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

from agelife.findings import SEVERITIES
from agelife.findings import lives as codes
from agelife.report.finding_titles import finding_title
from agelife.store.tables import Row

_MOST_ON_FIRST_SCREEN = 3
# Among findings of one severity, those that void a life come before those that only weaken it.
_FIRST_CODES = (
    "not_fitted",
    "no_trend",
    "limit_not_reached",
    "implausible_ea",
    "peak_far_above_aging",
    "natural_disagrees",
    "curvature",
)


@dataclass(frozen=True)
class Remark:
    """A finding, with the methods that raised it and the other findings that have its code."""

    series: str  # empty for a finding of the thermal analysis
    code: str
    severity: str
    message: str
    advice: str
    methods: tuple[str, ...] = ()  # the titles of the methods that raised it with this severity
    more: tuple["Remark", ...] = ()  # the findings of this code that have another message or another series

    @property
    def title(self) -> str:
        """The short title of this kind of finding."""
        return finding_title(self.code)

    @property
    def series_count(self) -> int:
        """How many series have a finding of this code and severity."""
        return len({remark.series for remark in (self, *self.more) if remark.severity == self.severity})


def _content(finding: Row) -> str:
    """Return what two findings have in common if one only repeats the other. That is usually the message.

    A far extrapolation is told once only. It says the same of each use, and the table of lives has each distance.
    """
    column = "code" if finding["code"] == codes.FAR_EXTRAPOLATION.name else "message"
    return str(finding[column])


def _gravest_first(findings: list[Row], preferred: Collection[Row]) -> list[Row]:
    """Sort findings by severity and then by code. Where both are equal, the ``preferred`` ones come first."""

    def order(finding: Row) -> tuple[int, int, bool]:
        """Return the key by which a finding is sorted."""
        code = finding["code"]
        code_rank = _FIRST_CODES.index(code) if code in _FIRST_CODES else len(_FIRST_CODES)
        return SEVERITIES.index(finding["severity"]), code_rank, finding not in preferred

    return sorted(findings, key=order)


def _merged(repeats: list[Row]) -> Remark:
    """Make one remark of findings that repeat each other. The first is the gravest, and gives the words."""
    first = repeats[0]
    titles = (row["title"] for row in repeats if row["title"] and row["severity"] == first["severity"])
    return Remark(
        series=first["series"],
        code=first["code"],
        severity=first["severity"],
        message=first["message"],
        advice=first["advice"] or "",
        methods=tuple(dict.fromkeys(titles)),
    )


def remarks_of(findings: list[Row], preferred: Collection[Row] = ()) -> list[Remark]:
    """Return one remark for each code among the findings, the gravest first.

    ``findings`` are rows of findings.csv, with the ``title`` of their method. Among those that are equally grave, a
    ``preferred`` one gives the remark its words.
    """
    repeats_of: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for finding in _gravest_first(findings, preferred):
        repeats_of[finding["code"], finding["series"], _content(finding)].append(finding)
    by_code: dict[str, list[Remark]] = defaultdict(list)
    for repeats in repeats_of.values():
        remark = _merged(repeats)
        by_code[remark.code].append(remark)
    return [replace(first, more=tuple(others)) for first, *others in by_code.values()]


def main_remarks(remarks: list[Remark]) -> list[Remark]:
    """Return the remarks for the first screen: the first three that are warnings or critical."""
    return [remark for remark in remarks if remark.severity != "info"][:_MOST_ON_FIRST_SCREEN]


def not_among(findings: list[Row], shown: list[Row]) -> list[Row]:
    """Return the findings that do not repeat any of those already ``shown``."""
    shown_contents = {_content(finding) for finding in shown}
    return [finding for finding in findings if _content(finding) not in shown_contents]

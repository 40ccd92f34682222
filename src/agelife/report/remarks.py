"""Findings as the report shows them: the gravest first, and each kind once."""

from collections import defaultdict
from dataclasses import dataclass, replace

from agelife.findings import SEVERITIES
from agelife.findings import lives as codes
from agelife.report.lives import Life
from agelife.store.tables import Row

ON_FIRST_SCREEN = 3
# Among findings of one severity, those that void a life come before those that only weaken it.
_FIRST = (
    "not_fitted",
    "no_trend",
    "limit_not_reached",
    "implausible_ea",
    "peak_far_above_aging",
    "natural_disagrees",
    "curvature",
)
# Where a code with spaces in it does not read as plain words.
_TITLES = {
    "implausible_ea": "implausible activation energy",
    "natural_disagrees": "real time disagrees",
    "oven_idle": "an oven has not aged",
    "start_far": "start far from unaged",
    "unidentified": "loosely determined",
}
# It says the same of each use, and the table of lives gives each one's distance from the ovens.
_SAID_ONCE = codes.FAR_EXTRAPOLATION.name


@dataclass(frozen=True)
class Remark:
    """``more`` has the further findings of this code that say something else."""

    series: str
    code: str
    severity: str
    message: str
    advice: str
    methods: tuple[str, ...]
    more: tuple["Remark", ...] = ()

    @property
    def title(self) -> str:
        return _TITLES.get(self.code) or self.code.replace("_", " ")

    @property
    def series_count(self) -> int:
        return len({each.series for each in (self, *self.more) if each.severity == self.severity})


def remarks_of(findings: list[Row], about: Life | None = None) -> list[Remark]:
    """Of findings that are equally grave, the one ``about`` the life in the headline leads."""
    marks = [f"{about.row.temperature_c:.4g} °C is", f"limit {about.row.limit or 0:.4g}:"] if about else []

    def gravity(row: Row) -> tuple[int, int, bool]:
        is_about = about is not None and row["series"] == about.series and any(m in row["message"] for m in marks)
        return SEVERITIES.index(row["severity"]), (*_FIRST, row["code"]).index(row["code"]), not is_about

    of_code: dict[str, dict[tuple[str, str], Remark]] = defaultdict(dict)
    for row in sorted(findings, key=gravity):
        own, key = of_code[row["code"]], (row["series"], "" if row["code"] == _SAID_ONCE else row["message"])
        same = own.setdefault(
            key, Remark(row["series"], row["code"], row["severity"], row["message"], row["advice"], ())
        )
        if row["title"] and row["title"] not in same.methods and row["severity"] == same.severity:
            own[key] = replace(same, methods=(*same.methods, row["title"]))
    return [replace(first, more=tuple(more)) for first, *more in (own.values() for own in of_code.values())]


def main_remarks(remarks: list[Remark]) -> list[Remark]:
    return [remark for remark in remarks if remark.severity != "info"][:ON_FIRST_SCREEN]


def not_among(findings: list[Row], shown: list[Row]) -> list[Row]:
    """The findings that say what none of ``shown`` does."""
    said = {row["code"] if row["code"] == _SAID_ONCE else row["message"] for row in shown}
    return [row for row in findings if not said & {row["code"], row["message"]}]

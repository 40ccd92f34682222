"""One row of predictions.csv in words. Whatever shows a life takes them from here, so that no two places disagree."""

import math
from dataclasses import dataclass

from agelife import wording
from agelife.prediction.scope import MEDIAN, Scope
from agelife.prediction.verdict import WORST_FIRST
from agelife.report.naming import Naming
from agelife.study.records import FIRST_TO_FAIL, Prediction

VERDICTS = {verdict: verdict.replace("_", " ") for verdict in WORST_FIRST}
_MOST_DIGITS = 5


@dataclass(frozen=True)
class LifeTexts:
    """A life as the report always gives it. The two bounds are rounded down."""

    label: str
    design: str
    lower: str
    best: str

    @classmethod
    def of(cls, label: str, design_d: float | None, lower_d: float | None, days: float | None) -> "LifeTexts":
        bounds = (wording.duration(each, down=True) for each in (design_d, lower_d))
        return cls(label, next(bounds), next(bounds), wording.duration(days))

    def __str__(self) -> str:
        named = (("lower bound", self.lower), ("design life", self.design))
        bounds = ", ".join(f"{name} {words}" for name, words in named if words != wording.NONE)
        return self.best + f" ({bounds})" * bool(bounds)


@dataclass(frozen=True, eq=False)
class Life:
    """It ``is_trusted`` unless a critical finding bears on its method."""

    series: str
    method: str
    naming: Naming
    scope: Scope
    row: Prediction
    is_trusted: bool

    @property
    def is_finite(self) -> bool:
        return 0 < self.row.life_days < math.inf

    @property
    def has_design(self) -> bool:
        return math.isfinite(self.row.design_days)

    @property
    def planning_days(self) -> float:
        return next((days for days in (self.row.design_days, self.row.life_days) if not math.isnan(days)), math.inf)

    @property
    def verdict(self) -> str | None:
        return "not_shown" if self.row.verdict == "shown" and not self.is_trusted else self.row.verdict

    @property
    def is_constant(self) -> bool:
        return self.row.condition.endswith(" °C")

    @property
    def where(self) -> str:
        if self.is_constant or self.scope.trend != "clear":
            return self.row.condition
        return f"{self.row.condition} (as {wording.celsius(self.row.temperature_c, 1)})"

    @property
    def at(self) -> str:
        return f"at {self.row.condition}" if self.is_constant else f"in the service “{self.row.condition}”"

    @property
    def question(self) -> str:
        """Where, and for which parts, a required life is asked for."""
        share = self.row.surviving
        return self.at if share is None else f"{self.at}, for {'the ' * (share == MEDIAN)}{self.parts}"

    @property
    def to(self) -> str:
        limit, share = self.row.limit, self.row.retention
        if limit is None:
            return "the end point" if self.scope.of_end_points else "failure"
        if share is None:
            return self.naming.amount(limit)
        is_share = any(math.isclose(limit, scale * share, rel_tol=0.005) for scale in (1, 100))
        return f"{wording.percent(share)} of unaged" + f" ({self.naming.amount(limit, 3)})" * (not is_share)

    @property
    def parts(self) -> str:
        """Which parts reach this age."""
        if (share := self.row.surviving) is None:
            return "mean specimen"
        return "median part" if share == MEDIAN else f"{wording.percent(share, 6)} of parts"

    @property
    def event(self) -> str:
        """What has happened at the end of this life."""
        share = self.row.surviving
        first = "half of the parts" if share == MEDIAN else f"the first {wording.percent(1 - (share or 0))} of parts"
        if self.scope.of_failures:
            return "the end point is reached" if share is None else f"{first} have failed"
        event = f"{self.naming.subject} {'reaches' if self.scope.rising else 'falls to'} {self.to}"
        return event if share is None else f"{event} in {first}"

    @property
    def reach(self) -> str:
        """How far it lies from what was tested."""
        if not self.is_finite:
            return ""
        below, above = self.scope.coolest_c - self.row.temperature_c, self.row.temperature_c - self.scope.hottest_c
        reach = f"{below:.0f} K below the coolest oven" if below >= 0.5 else "within the ovens' range"
        reach = f"{above:.0f} K above the hottest oven" if above > 0.5 else reach
        times = self.row.life_days / self.scope.longest_d
        return reach + f", {wording.number(times, 2)}× the longest test" * (times > 1.5)

    def beside_required(self, days: float, down: bool = False) -> str:
        """A time with as many digits as it takes to stand on its true side of the required life."""
        required_d, length_d = self.row.required_days, wording.time_unit(days)[1]
        digits = 2
        while required_d and 0 < days < math.inf and digits < _MOST_DIGITS:
            printed_d = wording.rounded(days / length_d, digits, down) * length_d
            if (printed_d >= required_d * (1 - 1e-9)) == (days >= required_d):
                break
            digits += 1
        return wording.duration(days, digits, down)

    @property
    def trio(self) -> LifeTexts:
        row = self.row
        design, lower = (self.beside_required(days, down=True) for days in (row.design_days, row.lower_days))
        best = wording.duration(row.life_days) if self.scope.trend == "clear" else "no trend"
        return LifeTexts(self.parts, design, lower, "beyond the readings" if best == wording.NONE else best)

    @property
    def first_to_fail(self) -> LifeTexts | None:
        row, label = self.row, f"{wording.percent(FIRST_TO_FAIL)} of parts"
        if row.life_days_99 is None:
            return None
        return LifeTexts.of(label, row.design_days_99, row.lower_days_99, row.life_days_99)

    @property
    def remaining(self) -> LifeTexts | None:
        row = self.row
        if row.remaining_days is None:
            return None
        return LifeTexts.of(
            "left after the history", row.remaining_design_days, row.remaining_lower_days, row.remaining_days
        )

    def shares_question_with(self, other: "Life") -> bool:
        """Whether both are under one condition and to one limit. A retention's value differs between methods."""
        own, theirs = ((row.condition, row.retention or row.limit) for row in (self.row, other.row))
        return own == theirs


def asked_first(lives: list[Life]) -> list[Life]:
    """Of one fit, the lives of the share of parts that the study names first. The verdict is about those."""
    return [life for life in lives if life.row.surviving == lives[0].row.surviving]

"""One row of predictions.csv in words. Whatever shows a life takes them from here, so that no two places disagree."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from agelife import wording
from agelife.prediction.scope import MEDIAN, Scope
from agelife.report.naming import Naming
from agelife.study.records import SURVIVING_SHARE_99, Prediction
from agelife.translation import _

_USUAL_DIGITS = 2
_MOST_DIGITS = 5
_OUTSIDE_OVENS_K = 0.5  # a use that is nearer than this to the ovens counts as within their range
_BEYOND_TEST_FACTOR = 1.5  # a life of more than this many times the longest test is said to be so


@dataclass(frozen=True)
class LifeTexts:
    """The three figures of a life, written out. cache/report.json stores these fields under their names."""

    label: str  # whose life it is, such as "mean specimen"
    design: str  # the design life, rounded down, or a dash
    lower: str  # the lower bound, rounded down, or a dash
    best: str  # the best estimate
    has_design: bool
    has_lower: bool

    @classmethod
    def from_days(cls, label: str, design_d: float | None, lower_d: float | None, best_d: float) -> "LifeTexts":
        """Write out a design life, a lower bound and a best estimate. None or NaN means that there is none."""
        return cls(
            label=label,
            design=wording.duration(design_d, down=True),
            lower=wording.duration(lower_d, down=True),
            best=wording.duration(best_d),
            has_design=wording.is_number(design_d),
            has_lower=wording.is_number(lower_d),
        )

    def __str__(self) -> str:
        """Return the figures on one line, such as "20 years (lower bound 11 years, design life 4.5 years)"."""
        if self.has_lower and self.has_design:
            pattern = _("{best} (lower bound {lower}, design life {design})")
        elif self.has_lower:
            pattern = _("{best} (lower bound {lower})")
        elif self.has_design:
            pattern = _("{best} (design life {design})")
        else:
            return self.best
        return pattern.format(best=self.best, lower=self.lower, design=self.design)


@dataclass(frozen=True, eq=False)
class Life:
    """The life that one method gives for one series: under one use condition, to one limit, for one share of parts."""

    series: str  # the series' name
    method: str  # the method's title
    naming: Naming
    scope: Scope  # what the test covered
    row: Prediction
    is_trusted: bool  # no critical finding applies to its series and method
    is_constant: bool  # the use is a constant temperature, and not one of the study's services

    @property
    def is_finite(self) -> bool:
        """Whether the best estimate is a real life: above 0, and neither infinite nor NaN."""
        return 0 < self.row.life_days < math.inf

    @property
    def has_design(self) -> bool:
        """Whether there is a design life."""
        return math.isfinite(self.row.design_days)

    @property
    def is_below_anchor(self) -> bool:
        """Whether the use is ever cooler than the anchor of its design life. Only such a use has a life by Q10."""
        return self.row.q10_days is not None

    @property
    def is_percentile(self) -> bool:
        """Whether it is the life of a stated share of the parts, and not that of the mean or the median."""
        return self.row.surviving not in (None, MEDIAN)

    @property
    def is_of_first_to_fail(self) -> bool:
        """Whether it is the life of 99 % of the parts, which the mean specimen's row holds too."""
        return self.row.surviving == SURVIVING_SHARE_99

    @property
    def planning_days(self) -> float:
        """The design life, or else the best estimate, or else infinity. Lives are put in order by it."""
        for days in (self.row.design_days, self.row.life_days):
            if not math.isnan(days):
                return days
        return math.inf

    @property
    def verdict(self) -> str | None:
        """The code of the verdict on the required life. A life that cannot be trusted is never "shown"."""
        if self.row.verdict == "shown" and not self.is_trusted:
            return "not_shown"
        return self.row.verdict

    @property
    def use_and_limit(self) -> tuple[str, float | None, float | None]:
        """The question that this life answers: its use condition, and either its retention or its limit.

        A retention stands for its limit, because the value of that limit differs by method.
        """
        if self.row.retention is not None:
            return self.row.condition, self.row.retention, None
        return self.row.condition, None, self.row.limit

    def shares_question_with(self, other: "Life") -> bool:
        """Return whether both lives are under the same use condition and to the same limit."""
        return self.use_and_limit == other.use_and_limit

    @property
    def use_label(self) -> str:
        """The label of the use: a temperature, or a service with its equivalent temperature."""
        if self.is_constant or self.scope.trend != "clear":
            return self.row.condition
        equivalent = wording.celsius(self.row.temperature_c, 1)
        return _("{service} (as {temperature})").format(service=self.row.condition, temperature=equivalent)

    @property
    def limit_label(self) -> str:
        """The label of the end of life, such as "0.3", "70 % of unaged (320 %)" or "failure"."""
        limit = self.row.limit
        retention = self.row.retention
        if limit is None:
            return _("the end point") if self.scope.of_end_points else _("failure")
        if retention is None:
            return self.naming.amount(limit)
        # Where the readings are shares of the unaged value, or percentages of it, the limit would say the same again.
        if any(math.isclose(limit, scale * retention, rel_tol=0.005) for scale in (1, 100)):
            return _("{retention} of unaged").format(retention=wording.percent(retention))
        pattern = _("{retention} of unaged ({limit})")
        return pattern.format(retention=wording.percent(retention), limit=self.naming.amount(limit, 3))

    @property
    def parts(self) -> str:
        """The label of the parts that reach this life, such as "mean specimen" or "99 % of parts"."""
        return _parts_label(self.row.surviving)

    @property
    def extrapolation(self) -> str:
        """How far it lies from what was tested, such as "45 K below the coolest oven, 43× the longest test"."""
        if not self.is_finite:
            return ""
        below_k = self.scope.coolest_c - self.row.temperature_c
        above_k = self.row.temperature_c - self.scope.hottest_c
        if above_k > _OUTSIDE_OVENS_K:
            distances = [_("{kelvin:.0f} K above the hottest oven").format(kelvin=above_k)]
        elif below_k >= _OUTSIDE_OVENS_K:
            distances = [_("{kelvin:.0f} K below the coolest oven").format(kelvin=below_k)]
        else:
            distances = [_("within the ovens' range")]
        factor = self.row.life_days / self.scope.longest_d
        if factor > _BEYOND_TEST_FACTOR:
            distances.append(_("{factor}× the longest test").format(factor=wording.number(factor, 2)))
        return wording.comma_separated(distances)

    def duration_beside_required(self, days: float, down: bool = False) -> str:
        """Write a time with enough digits to stay on its true side of the required life.

        Where 2.55 years are required, 2.58 years must not be rounded ``down`` to 2.5.
        """
        required_d = self.row.required_days
        if not required_d or not 0 < days < math.inf:
            return wording.duration(days, _USUAL_DIGITS, down)
        unit_d = wording.time_unit(days).length_d
        for digits in range(_USUAL_DIGITS, _MOST_DIGITS):
            written_d = wording.rounded(days / unit_d, digits, down) * unit_d
            seems_enough = written_d >= required_d * (1 - 1e-9)
            if seems_enough == (days >= required_d):
                return wording.duration(days, digits, down)
        return wording.duration(days, _MOST_DIGITS, down)

    @cached_property
    def texts(self) -> LifeTexts:
        """Its design life, lower bound and best estimate, written out."""
        row = self.row
        if self.scope.trend != "clear":
            best = _("no trend")
        elif math.isnan(row.life_days):
            best = _("beyond the readings")
        else:
            best = wording.duration(row.life_days)
        return LifeTexts(
            label=self.parts,
            design=self.duration_beside_required(row.design_days, down=True),
            lower=self.duration_beside_required(row.lower_days, down=True),
            best=best,
            has_design=wording.is_number(row.design_days),
            has_lower=wording.is_number(row.lower_days),
        )

    @property
    def first_to_fail(self) -> LifeTexts | None:
        """The life of 99 % of the parts under the same use and to the same limit, if the row holds it."""
        row = self.row
        if row.life_days_99 is None:
            return None
        return LifeTexts.from_days(
            _parts_label(SURVIVING_SHARE_99), row.design_days_99, row.lower_days_99, row.life_days_99
        )

    @property
    def remaining(self) -> LifeTexts | None:
        """What is left of this life after the study's history, if the row holds it."""
        row = self.row
        if row.remaining_days is None:
            return None
        label = _("left after the history")
        return LifeTexts.from_days(label, row.remaining_design_days, row.remaining_lower_days, row.remaining_days)


class UseMessage(NamedTuple):
    """A message that names the use, in its two forms. Each is marked with ``N_`` and has the placeholder ``use``."""

    at_temperature: str
    in_service: str

    def about(self, life: Life, **values: object) -> str:
        """Return the form that suits the use of ``life``, translated and filled in with ``values``."""
        message = self.at_temperature if life.is_constant else self.in_service
        return _(message).format(use=life.row.condition, **values)


def _parts_label(surviving: float | None) -> str:
    """Name the parts that reach a life, from their share. None stands for the mean specimen."""
    if surviving is None:
        return _("mean specimen")
    if surviving == MEDIAN:
        return _("median part")
    return _("{share} of parts").format(share=wording.percent(surviving, 6))


def which_parts_sentence(life: Life) -> str:
    """Say for which parts the sentence before this one holds. The mean specimen needs none, and gives ""."""
    if life.row.surviving is None:
        return ""
    if life.row.surviving == MEDIAN:
        return _("That is for the median part.")
    return _("That is for {share} of parts.").format(share=wording.percent(life.row.surviving, 6))


def of_first_share(lives: list[Life]) -> list[Life]:
    """Return those of one fit's lives that are for the share of parts named first. The verdict is about them."""
    return [life for life in lives if life.row.surviving == lives[0].row.surviving]

"""Judge a predicted life against the life that the study requires."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.findings import lives as codes
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import lives_under, upper_bounds_days
from agelife.prediction.questions import Duty, Limit
from agelife.prediction.scope import MEDIAN
from agelife.prediction.shares import why_no_percentile_lives
from agelife.prediction.verdict import shown_up_to_c, verdict_on
from agelife.series import Series
from agelife.study.conditions import Condition
from agelife.study.records import Prediction


@dataclass(frozen=True, eq=False)
class LifeQuestion:
    """Which life is asked of which model."""

    model: FittedModel
    duty: Duty  # the temperatures of one use condition
    limit: Limit
    surviving: float | None  # the share of the parts that must still be good, or None for the mean specimen

    def upper_bound_days(self, duty: Duty) -> float:
        """Return the one-sided 95 % upper confidence bound of this life under a duty."""
        return float(upper_bounds_days(self.model, duty, self.limit, self.surviving)[0])


@dataclass(frozen=True, eq=False)
class Requirement:
    """The life that the part must have."""

    days: float
    history: Condition | None  # what the part has been through; the requirement is for the life that remains after it
    is_for_share_of_parts: bool  # whether the study asks for the life of a share of the parts, such as 99 %


def with_verdict(
    life: Prediction, question: LifeQuestion, requirement: Requirement, series: Series, critical_codes: set[str]
) -> Prediction:
    """Add the verdict on the requirement to a life.

    The requirement is shown if the design life reaches it, and fails if even the upper bound does not. The row also
    gets the highest temperature at which it is shown and, if it is not shown, a further test that may settle it.

    Parameters
    ----------
    life : Prediction
        The row of predictions.csv.
    question : LifeQuestion
        The model, use condition, limit and share of the parts that gave the life.
    requirement : Requirement
        The required life, and the history that has used up a part of the life.
    series : Series
        The oven readings so far, to which a further test would add.
    critical_codes : set of str
        The codes of the critical findings that concern this life. With any of them the verdict is ``not_shown``.
    """
    model = question.model
    upper_days = question.upper_bound_days(question.duty)
    shares_used = _shares_used_by_history(question, requirement.history)
    design_share_used, _upper_share_used = shares_used
    design_share_remaining, upper_share_remaining = np.maximum(1 - shares_used, 0).tolist()
    remaining_design_days = life.design_days * design_share_remaining
    remaining_upper_days = upper_days * upper_share_remaining

    verdict = verdict_on(requirement.days, remaining_design_days, remaining_upper_days, not critical_codes)
    life = replace(life, required_days=requirement.days, upper_days=remaining_upper_days, verdict=verdict)

    # The study may ask for a share of the parts where the model knows only the mean specimen. The first parts fail
    # earlier than that, so its life cannot show the requirement.
    mean_replaces_share = (
        requirement.is_for_share_of_parts and question.surviving is None and bool(why_no_percentile_lives(model))
    )
    if mean_replaces_share and verdict == "shown":
        return replace(life, verdict="not_shown")
    if mean_replaces_share or model.design is None:
        return life

    if verdict == "not_shown":
        needed_days = requirement.days + design_share_used * life.design_days
        life = _with_further_test(life, question, series, upper_days, needed_days, critical_codes)
    if not critical_codes and design_share_remaining > 0:
        whole_life_days = requirement.days / design_share_remaining
        highest_c = shown_up_to_c(model, question.limit, question.surviving, whole_life_days)
        life = replace(life, shown_up_to_c=highest_c)
    return life


def _shares_used_by_history(question: LifeQuestion, history: Condition | None) -> Floats:
    """Return the two shares that the history has used up: of the design life, and of the life's upper bound.

    Each is the length of the history divided by that life at the history's temperatures (linear damage).
    """
    if history is None or not history.length_d:
        return np.zeros(2)
    with np.errstate(all="ignore"):
        upper_days = question.upper_bound_days(history.duty)
        design_days = lives_under(question.model, history.duty, question.limit, question.surviving).design_days[0]
        lives_days: Floats = np.array([design_days, upper_days])
        return history.length_d / lives_days


def _with_further_test(
    life: Prediction,
    question: LifeQuestion,
    series: Series,
    upper_days: float,
    needed_days: float,
    critical_codes: set[str],
) -> Prediction:
    """Add the shortest further oven test that would probably settle the requirement, if there is one.

    ``upper_days`` is the upper bound of the whole life. ``needed_days`` is the requirement plus the part of the design
    life that a history has used up.
    """
    # More days in an oven remove only one critical finding: that the readings do not reach the limit.
    if critical_codes - {codes.LIMIT_NOT_REACHED.name}:
        return life

    # Few studies need the planner, so the others do not spend the time to import it.
    from agelife.planning.further import OpenRequirement, further_test

    # The curve of failure times gives the share of the units that have failed, so that share serves as the limit.
    failed_share = 1 - (life.surviving or MEDIAN)
    limit = failed_share if life.limit is None else life.limit
    standing = OpenRequirement(
        question.duty, limit, life.life_days, life.design_days, upper_days, needed_days, is_reached=not critical_codes
    )
    test = further_test(question.model, series, standing)
    if test is None:
        return life
    return replace(life, further_oven_c=test.oven_c, further_days=test.days, further_chance=test.chance)

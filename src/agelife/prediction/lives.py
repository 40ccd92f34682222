"""The lives that a fitted model gives: of the mean specimen, or of a share of the parts."""

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.prediction.answers import Life, none_if_nan
from agelife.prediction.design_life import days_from_anchor, energy_below_anchor, formula_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.mean_life import mean_lives
from agelife.prediction.questions import BoundedLives, Duty, Limit, Lives
from agelife.prediction.shares import share_lives
from agelife.translation import _


def lives_under(model: FittedModel, duty: Duty, limit: Limit | Floats, surviving: float | None = None) -> Lives:
    """Return the life to the limit under each row of the duty, with its lower bound and its design life.

    The life is that of the mean specimen, or the age that the share ``surviving`` of the parts reaches. For the mean
    specimen, ``limit`` may be an array with a value of the property for each row.
    """
    count = len(duty)
    if model.design is None:
        days, lower_d, _tested_d = _bounded_lives(model, duty, limit, surviving, side=-1)
        return Lives(days, lower_d, design_days=np.full(count, np.nan), anchor_days=np.full(count, np.nan))

    # The anchors become further rows of the duty, so that one search finds all the bounds.
    if isinstance(limit, Limit):
        anchors_c, anchor_of_row = np.unique(model.design.anchors_c(duty), return_inverse=True)
    else:
        anchors_c, anchor_of_row = model.design.anchors_c(duty), np.arange(count)
        limit = np.tile(limit, 2)
    lives = _bounded_lives(model, duty.with_constant_rows(anchors_c), limit, surviving, side=-1)
    days = lives.days[:count]
    lower_d = lives.bound_days[:count]
    anchor_d = lives.tested_bound_days[count + anchor_of_row]
    formula_d = days_from_anchor(model, duty, anchor_d, energy_below_anchor(model).ea_kj_mol)
    design_d = np.minimum(formula_d, np.fmin(lower_d, days))
    return Lives(days, lower_d, design_days=design_d, anchor_days=anchor_d)


def rests_on_unknown_energy(model: FittedModel, duty: Duty) -> Bools:
    """Return whether auto reaches each row of the duty by an activation energy that the test does not determine.

    It leans to a low energy when the data are weak. An upper bound of such a life would often be too short.
    """
    is_unknown = model.design is not None and bool(model.unidentified_law_findings(only="ea_kj_mol"))
    return np.asarray(is_unknown & (duty.temperature_c.min(axis=1) < model.scope.aged_c))


def upper_bounds_days(model: FittedModel, duty: Duty, limit: Limit, surviving: float | None = None) -> Floats:
    """Return the one-sided 95 % upper confidence bound of each life that ``lives_under`` gives. It may be infinite."""
    upper_d = _bounded_lives(model, duty, limit, surviving, side=1).bound_days
    return np.where(rests_on_unknown_energy(model, duty), np.inf, upper_d)


def _bounded_lives(
    model: FittedModel, duty: Duty, limit: Limit | Floats, surviving: float | None, side: float
) -> BoundedLives:
    """Return the lives of the mean specimen or of a share of the parts, with the bounds on one ``side``."""
    if surviving is None:
        return mean_lives(model, duty, limit, side)
    assert isinstance(limit, Limit)
    return share_lives(model, duty, limit, surviving, side)


def limit_unused_finding() -> Finding:
    """Tell the user that a limit was given for failure times, which need none."""
    return codes.LIMIT_UNUSED("info", _("The table holds failure times, so the limit is not used."), _("Leave it out."))


def life_at(
    model: FittedModel,
    temperature_c: float,
    limit: float | None = None,
    retention: float | None = None,
    surviving: float | None = None,
) -> Life:
    """Return the life at one constant temperature, with the findings about it.

    The end of life is a ``limit`` in the table's units, or a ``retention``, which is a share of the unaged value.
    ``surviving`` is the share of the parts that must reach the life, or None for the mean specimen.
    """
    end, answering = model.resolve(limit, retention)
    duty = Duty.constant([temperature_c])
    lives = lives_under(answering, duty, end, surviving)
    formula = formula_of(answering, duty, lives)
    days = float(lives.days[0])
    findings = answering.life_findings(temperature_c, end, days, surviving)
    if model.scope.of_failures and (limit is not None or retention is not None):
        findings.append(limit_unused_finding())
    return Life(
        days=days,
        lower_days=none_if_nan(lives.lower_days[0]),
        design_days=none_if_nan(lives.design_days[0]),
        limit=end.value,
        temperature_c=temperature_c,
        findings=tuple(findings),
        surviving=surviving,
        ea_kj_mol=answering.ea_kj_mol,
        design_anchor_c=formula.anchor_c if formula else None,
        design_anchor_days=formula.anchor_days if formula else None,
        design_ea_kj_mol=formula.ea_kj_mol if formula else None,
    )

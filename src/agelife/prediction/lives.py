"""The lives that a fitted model gives: of the mean specimen, or of a share of the parts."""

from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.prediction.answers import Life, none_if_nan
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.mean_life import mean_lives
from agelife.prediction.questions import Duty, Limit, Lives
from agelife.prediction.shares import share_lives
from agelife.translation import _


def lives_under(
    model: FittedModel, duty: Duty, limit: Limit, surviving: float | None = None, side: float = -1.0
) -> Lives:
    """Return the life to the limit under each row of the duty, with its bound and its design life.

    The life is that of the mean specimen, or the age that the share ``surviving`` of the parts reaches. The bound is
    the lower one for a ``side`` of −1, and the upper one for +1.
    """
    if surviving is None:
        return mean_lives(model, duty, limit, side)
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
    lives = lives_under(answering, Duty.constant([temperature_c]), end, surviving)
    days = float(lives.days[0])
    findings = answering.life_findings(temperature_c, end, days, surviving)
    if model.scope.of_failures and (limit is not None or retention is not None):
        findings.append(limit_unused_finding())
    return Life(
        days=days,
        lower_days=none_if_nan(lives.bound_days[0]),
        design_days=none_if_nan(lives.design_days[0]),
        limit=end.value,
        temperature_c=temperature_c,
        findings=tuple(findings),
        surviving=surviving,
        ea_kj_mol=answering.ea_kj_mol,
    )

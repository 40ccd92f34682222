"""How the level of real-time readings compares with that of the oven test.

They were taken in other years, perhaps on another machine or from another batch. So they share an error of level, which
looks like aging, or hides it. An unaged value of their own removes most of that error.
"""

import math
from typing import NamedTuple

from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.real_time import RealTime
from agelife.series import Series
from agelife.translation import _

# The relative standard deviation of the level. These are round values, and docs/auto.md checks them.
_OWN_START_SD = 0.02  # against the readings' own unaged value: the drift of one machine over the years
_SAME_BATCH_SD = 0.03  # against the ovens' unaged value, for the same batch
_UNKNOWN_BATCH_SD = 0.15

# Ratios and percentages of the readings' own start begin at these values.
_STARTS_OF_RATIOS = (1, 100)
# A start below this share of the value at the middle of the test is about 0, and says nothing about the level.
_NEGLIGIBLE_START_SHARE = 0.2
# Two unaged values within this factor are taken for two batches of one material.
_LARGEST_BATCH_FACTOR = 2


class Level(NamedTuple):
    """The factor that brings real-time readings to the ovens' level, and its relative standard deviation."""

    factor: float
    sd: float
    findings: tuple[Finding, ...] = ()


def level_of(natural: RealTime, model: FittedModel) -> Level:
    """Return the level of real-time readings against the oven test that ``model`` was fitted to."""
    assert model.design is not None
    scope = model.scope
    # The fitted start uses all the readings. But a stated unaged value is what the real-time one corresponds to.
    ovens_start = model.start if scope.unaged is None or scope.unaged_is_measured else scope.unaged
    starts_at_zero = abs(ovens_start) < _NEGLIGIBLE_START_SHARE * abs(model.design.middle)  # as a compression set does

    own_start = None if starts_at_zero else _own_start(natural.series, scope.unaged)
    if own_start and 1 / _LARGEST_BATCH_FACTOR < own_start / ovens_start < _LARGEST_BATCH_FACTOR:
        return Level(ovens_start / own_start, math.hypot(_OWN_START_SD, _start_error(natural.series, model)))
    if natural.same_batch:
        return Level(1.0, _SAME_BATCH_SD)
    finding = _zero_start_finding() if starts_at_zero else _no_unaged_finding(own_start, ovens_start)
    return Level(1.0, _UNKNOWN_BATCH_SD, (finding,))


def _own_start(series: Series, ovens_unaged: float | None) -> float | None:
    """Return the unaged value of the real-time specimens themselves, or None if it is not known.

    A stated value that only repeats that of the ovens is not their own, unless it is the start of a ratio.
    """
    is_repeated = series.unaged_source == "stated" and series.unaged == ovens_unaged
    if is_repeated and series.unaged not in _STARTS_OF_RATIOS:
        return None
    return series.unaged


def _start_error(series: Series, model: FittedModel) -> float:
    """Return the relative standard error of the mean of the unaged real-time specimens, or 0 for a stated value."""
    if series.unaged_source != "rows" or series.unaged in _STARTS_OF_RATIOS or series.aged.all():
        return 0.0
    relative_sd = float(model.statistics["sigma"])
    if model.statistics["errors"] != "lognormal":
        relative_sd /= abs(model.start)
    return relative_sd / math.sqrt((~series.aged).sum())


def _no_unaged_finding(own_start: float | None, ovens_start: float) -> Finding:
    """Ask for the unaged value of the real-time specimens. ``own_start`` is one that could not be used, if any."""
    if own_start is None:
        cause = _("The real-time readings have no unaged value of their own.")
    else:
        cause = _(
            "The unaged value of the real-time readings, {own:.4g}, is too far from the ovens' {ovens:.4g} to be used."
        ).format(own=own_start, ovens=ovens_start)
    advice = _(
        "Add their unaged readings at time 0, or give --natural-unaged. If they are of the batch that went into the "
        "ovens, say so with --same-batch."
    )
    return _unknown_level_finding(cause, advice)


def _zero_start_finding() -> Finding:
    """Ask whether the real-time specimens are of the ovens' batch, where no unaged value could show their level."""
    cause = _("The property starts at about 0, so no unaged value can show the level of the real-time readings.")
    advice = _("If they are of the batch that went into the ovens, say so with --same-batch.")
    return _unknown_level_finding(cause, advice)


def _unknown_level_finding(cause: str, advice: str) -> Finding:
    """Warn that the real-time readings count for little, since their level is unknown for the given ``cause``."""
    consequence = _(
        "Another batch or machine may read higher or lower, which would look like aging. So their level is taken to "
        "be uncertain by {percent:g} %, and they count for little."
    ).format(percent=100 * _UNKNOWN_BATCH_SD)
    return codes.NATURAL_NO_UNAGED("warning", f"{cause} {consequence}", advice)

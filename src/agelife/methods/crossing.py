"""Shift factors from the times at which the ovens cross one level, which is a value of the property."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.methods.recipe import oven_list
from agelife.methods.records import Isotherm, Shift, Shifts
from agelife.methods.settings import Settings
from agelife.translation import _

_EVENLY_SPACED_LEVELS = 100


@dataclass(frozen=True)
class OvenRange(Isotherm):
    """An oven, with the lowest and the highest value of the property in it."""

    lowest: float
    highest: float


OvenWithRange = TypeVar("OvenWithRange", bound=OvenRange)


def _candidate_levels(isotherms: Sequence[OvenRange]) -> list[float]:
    """Return the levels to try when neither a limit nor the settings give one, with the most promising first.

    The lowest and highest values of the ovens cut the property's axis into intervals. The middles of these intervals
    come first, ordered by the number of ovens that cover them, and then by the width of the interval. Evenly spaced
    levels follow, in case no two ovens cross any middle.
    """
    lowest, highest = np.array([(oven.lowest, oven.highest) for oven in isotherms]).T
    edges = np.unique(np.concatenate([lowest, highest]))
    middles = (edges[1:] + edges[:-1]) / 2 if len(edges) > 1 else edges
    widths = np.diff(edges, append=edges[-1])[: len(middles)]
    ovens_covering = ((lowest <= middles[:, None]) & (middles[:, None] <= highest)).sum(axis=1)
    best_first = np.lexsort((widths, ovens_covering))[::-1]
    evenly_spaced = np.linspace(edges[0], edges[-1], _EVENLY_SPACED_LEVELS)
    return [*middles[best_first].tolist(), *evenly_spaced.tolist()]


def limit_not_crossed_finding(limit: float) -> Finding:
    """Warn that the shift factors were taken at another level, because too few ovens cross the limit."""
    message = _(
        "Fewer than two ovens cross the limit {limit:.4g}. The shift factors come from a level that more of them "
        "cross, and the master curve extends the result to the limit."
    ).format(limit=limit)
    return codes.LIMIT_NOT_REACHED("warning", message, _("Age specimens until at least two ovens pass the limit."))


def _too_few_crossings(settings: Settings, not_crossing_c: list[float]) -> InputError:
    """Return the error for a test in which fewer than two ovens cross the level."""
    if settings.level is None:
        message = _("{method} needs two ovens that cross one level within the test, and no two do. Use --method auto.")
    else:
        message = _(
            "{method} needs two ovens that cross {level:.4g} within the test, and these do not: {ovens}. "
            "Choose a limit or --level that they reach, or use --method auto."
        )
    return InputError(message.format(method=settings.method, level=settings.level, ovens=oven_list(not_crossing_c)))


def crossing_shifts(
    settings: Settings, isotherms: list[OvenWithRange], time_to_level_d: Callable[[OvenWithRange, float], float]
) -> Shifts:
    """Return the shift factors a = t(reference oven)/t(oven), where t is the time at which an oven crosses the level.

    The reference is the coolest oven that crosses. An oven that does not cross within its test has no shift factor,
    and a finding names it.

    Parameters
    ----------
    settings
        ``settings.level`` is the level. If it is None, a level is chosen that at least two ovens cross.
    isotherms
        The ovens, from the coolest up.
    time_to_level_d
        A function that returns the days in which an oven reaches a level. Any result but a positive, finite number
        means that the oven does not cross it.
    """
    levels = _candidate_levels(isotherms) if settings.level is None else [settings.level]
    for level in levels:
        times_d = {oven.temperature_c: time_to_level_d(oven, level) for oven in isotherms}
        crossing_times_d = {oven_c: time_d for oven_c, time_d in times_d.items() if 0 < time_d < math.inf}
        if len(crossing_times_d) >= 2:
            break
    not_crossing_c = [oven_c for oven_c in times_d if oven_c not in crossing_times_d]
    if len(crossing_times_d) < 2:
        raise _too_few_crossings(settings, not_crossing_c)

    reference_time_d = next(iter(crossing_times_d.values()))
    shifts = [
        Shift(oven_c, reference_time_d / time_d, level=level, time_to_level_d=time_d)
        for oven_c, time_d in crossing_times_d.items()
    ]
    if not not_crossing_c:
        return Shifts(shifts)
    message = _("These ovens do not cross {level:.4g} within the test, so they have no shift factor: {ovens}.").format(
        level=level, ovens=oven_list(not_crossing_c)
    )
    advice = _("Age them for longer, or use the default method, which takes every reading.")
    return Shifts(shifts, [codes.LIMIT_NOT_REACHED("warning", message, advice)])

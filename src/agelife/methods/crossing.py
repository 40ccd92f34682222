"""Shift factors from the times at which the ovens cross one level."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.methods.records import (
    Isotherm,
    Shift,
    Shifts,
)
from agelife.methods.settings import Settings
from agelife.series import Series


@dataclass(frozen=True)
class OvenRange(Isotherm):
    """The values that an oven covers."""

    lowest: float
    highest: float


Ranged = TypeVar("Ranged", bound=OvenRange)


def common_levels(isotherms: Sequence[OvenRange]) -> list[float]:
    """Levels to try when no limit chooses one: the middles of the ranges of values, the most covered first."""
    low, high = np.array([(oven.lowest, oven.highest) for oven in isotherms]).T
    edges = np.unique(np.concatenate([low, high]))
    middles = (edges[1:] + edges[:-1]) / 2 if len(edges) > 1 else edges
    covering = ((low <= middles[:, None]) & (middles[:, None] <= high)).sum(axis=1)
    ranked = middles[np.lexsort((np.diff(edges, append=edges[-1])[: len(middles)], covering))[::-1]]
    return [*ranked.tolist(), *np.linspace(edges[0], edges[-1], 100).tolist()]


def uncrossed(limit: float) -> Finding:
    message = (
        f"Fewer than two ovens cross the limit {limit:.4g}. The shift factors come from a level that more of them "
        "cross, and the master curve carries them on to the limit."
    )
    return codes.LIMIT_NOT_REACHED("warning", message, "Age specimens until at least two ovens pass the limit.")


def crossing_shifts(
    series: Series, settings: Settings, isotherms: list[Ranged], time_to: Callable[[Ranged, float], float]
) -> Shifts:
    """a = t(coolest oven that crosses)/t(oven). An oven that does not cross within its test is named, never hidden."""
    for level in common_levels(isotherms) if settings.level is None else [settings.level]:
        times_d = {oven.temperature_c: time_to(oven, level) for oven in isotherms}
        crossed = {oven_c: time_d for oven_c, time_d in times_d.items() if 0 < time_d < math.inf}
        if len(crossed) >= 2:
            break
    missed = ", ".join(f"{oven_c:g} °C" for oven_c in times_d if oven_c not in crossed)
    if len(crossed) < 2 and settings.level is None:
        raise InputError(
            f"{settings.method} needs two ovens that cross one level within the test, and no two do. Use --method auto."
        )
    if len(crossed) < 2:
        raise InputError(
            f"{settings.method} needs two ovens that cross {level:.4g} within the test, and these do not: {missed}. "
            "Choose a limit or --level that they reach, or use --method auto."
        )
    first_d = next(iter(crossed.values()))
    shifts = [Shift(oven_c, first_d / time_d, level, time_d) for oven_c, time_d in crossed.items()]
    message = f"These ovens do not cross {level:.4g} within the test, so they have no shift factor: {missed}."
    advice = "Age them for longer, or use the default method, which takes every reading."
    return Shifts(shifts, [codes.LIMIT_NOT_REACHED("warning", message, advice)] if missed else [])

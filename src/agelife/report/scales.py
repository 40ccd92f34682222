"""A chart's axis: its scale, what it must cover, and its ticks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from agelife.arrays import Floats
from agelife.units import KELVIN_OFFSET
from agelife.wording import number

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class Axis:
    """``inverse`` is a temperature in °C on the scale of −1/T. The view covers what was drawn with ``fit``.

    A scale of another kind has a ``transform``, and ``named`` ticks in place of round ones.
    """

    label: str
    scale: Literal["linear", "log", "inverse"] = "linear"
    seen: list[float] = field(default_factory=list)
    transform: Callable[[Floats], Floats] = np.asarray
    named: dict[float, str] = field(default_factory=dict)

    def place(self, values: ArrayLike, fit: bool = False) -> Floats:
        with np.errstate(all="ignore"):
            plain = self.transform(np.atleast_1d(np.asarray(values, dtype=float)))
            placed = {"linear": plain, "log": np.log10(plain), "inverse": -1000 / (plain + KELVIN_OFFSET)}[self.scale]
        if fit and len(finite := placed[np.isfinite(placed)]):
            self.seen += [float(finite.min()), float(finite.max())]
        return np.asarray(placed)

    def view(self) -> tuple[float, float]:
        low, high = (min(self.seen), max(self.seen)) if self.seen else (0.0, 1.0)
        margin = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
        return low - margin, high + margin

    def ticks(self, most: int) -> tuple[Floats, list[str]]:
        low, high = self.view()
        if self.named:
            values = list(self.named)
        elif self.scale == "inverse":
            values = _round_values(-1000 / low - KELVIN_OFFSET, -1000 / high - KELVIN_OFFSET, most)
        elif self.scale == "linear":
            values = _round_values(low, high, most)
        elif high - low < 0.7:
            values = _round_values(10**low, 10**high, most)
        else:
            steps = (1, 2, 5) if high - low < most / 3.2 else (1, 3) if high - low < most / 2.2 else (1,)
            stride = math.ceil((high - low) / most)
            powers = [
                power
                for power in range(max(math.floor(low), -300), min(math.ceil(high), 300) + 1)
                if power % stride == 0
            ]
            values = [step * 10.0**power for power in powers for step in steps]
        shown = [value for value, at in zip(values, self.place(values), strict=True) if low <= at <= high]
        return self.place(shown), [self.named.get(value) or _tick(value, self.scale == "log") for value in shown]


def _round_values(low: float, high: float, most: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, with at most ``most`` steps from end to end."""
    least = abs(high - low) / most
    step = next(size for k in (1, 2, 5, 10, 20) if (size := k * 10.0 ** math.floor(math.log10(least))) >= least)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _tick(value: float, is_log: bool) -> str:
    power = math.log10(value) if is_log else 0
    if abs(power - round(power)) < 1e-9 and not -3 <= round(power) <= 4:
        return "10" + str(round(power)).translate(_SUPERSCRIPTS)
    return number(round(value, 12) + 0.0 if abs(value) > 1e-9 else value, 6).replace("e+0", "e")

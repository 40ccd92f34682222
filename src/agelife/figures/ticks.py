"""Choose the scale, the range and the ticks of a matplotlib axis."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.axis import Axis
from matplotlib.scale import FuncScale, ScaleBase
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

from agelife.arrays import Floats
from agelife.units import KELVIN_OFFSET
from agelife.wording import number

# "arrhenius" is a temperature in °C that is spaced as 1/T, with the hottest on the right.
Scale = Literal["linear", "log", "arrhenius"]

_MARGIN = 0.05  # of the range of the data, on each side
_LARGEST_VALUE = 1e100  # a value beyond this comes from a fit that has run away, and would overflow the scale
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_POWERS_OF_TEN = range(-4, 7)


@dataclass(frozen=True)
class AxisOptions:
    """What a figure asks of one axis. ``tick_names`` gives the text at each tick, in place of round numbers."""

    label: str = ""
    scale: Scale = "linear"
    tick_names: dict[float, str] = field(default_factory=dict)


def matplotlib_scale(axis: Axis, scale: Scale) -> str | ScaleBase:
    """Return what matplotlib's ``set_xscale`` and ``set_yscale`` take for a scale."""
    if scale == "arrhenius":
        return FuncScale(axis, (_to_reciprocal, _from_reciprocal))  # type: ignore[arg-type]
    return scale


def _to_reciprocal(temperature_c: Floats) -> Floats:
    """Return −1000/T, with T in kelvin."""
    return -1000 / np.maximum(temperature_c + KELVIN_OFFSET, 1e-9)


def _from_reciprocal(reciprocal: Floats) -> Floats:
    """Return the temperature in °C at which −1000/T has this value."""
    return -1000 / np.minimum(reciprocal, -1e-9) - KELVIN_OFFSET


def view_range(axis: Axis, values: Floats) -> tuple[float, float]:
    """Return the range that shows the values with a margin. Those that the axis' scale cannot show are ignored."""
    values = values[np.abs(values) < _LARGEST_VALUE]
    if axis.get_scale() == "log":
        values = values[values > 1 / _LARGEST_VALUE]
    if not len(values):
        values = np.array([1.0, 10.0])
    transform = axis.get_transform()
    low, high = transform.transform(np.array([values.min(), values.max()]))
    is_one_value = high - low <= 1e-9 * abs(high)
    if not is_one_value:
        margin = _MARGIN * (high - low)
    elif high == 0 or axis.get_scale() == "log":
        margin = 0.5
    else:
        margin = _MARGIN * abs(high)
    lower, upper = transform.inverted().transform(np.array([low - margin, high + margin]))
    return float(lower), float(upper)


def set_ticks(axis: Axis, tick_names: dict[float, str], most_steps: int) -> list[str]:
    """Give an axis its ticks and their plain labels, and return the labels that are in view.

    The ticks are those of ``tick_names``, or else round numbers that divide the axis into at most ``most_steps``.
    """
    low, high = axis.get_view_interval()
    locator = FixedLocator(list(tick_names)) if tick_names else _round_locator(axis, most_steps)
    formatter = FuncFormatter(partial(_tick_label, tick_names=tick_names, is_log=axis.get_scale() == "log"))
    axis.set_major_locator(locator)
    axis.set_major_formatter(formatter)
    axis.set_minor_locator(NullLocator())
    return [formatter(value) for value in locator() if low <= value <= high]


def _round_locator(axis: Axis, most_steps: int) -> Locator:
    """Return a locator of round numbers. On a log scale, the fewer the decades, the more ticks each one gets."""
    evenly_spaced = MaxNLocator(most_steps, steps=[1, 2, 5, 10])
    if axis.get_scale() != "log":
        return evenly_spaced
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    if decades < 0.7:
        return evenly_spaced
    if decades < most_steps / 3.2:
        return LogLocator(subs=(1, 2, 5), numticks=99)
    if decades < most_steps / 2.2:
        return LogLocator(subs=(1, 3), numticks=99)
    return LogLocator(numticks=most_steps + 1)


def _tick_label(value: float, _position: int | None, tick_names: dict[float, str], is_log: bool) -> str:
    """Return a tick's name, or its number as plain text, such as 1,000. An extreme power of ten is written as 10⁹."""
    if tick_names:
        return tick_names.get(value, "")
    if is_log and value > 0:
        power = round(math.log10(value))
        if power not in _PLAIN_POWERS_OF_TEN and math.isclose(value, 10.0**power):
            return "10" + str(power).translate(_SUPERSCRIPTS)
    # Adding zero turns −0 into 0.
    return number(float(value) + 0.0, 10).replace("e+0", "e").replace("e+", "e").replace("e−0", "e−")

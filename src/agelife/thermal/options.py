"""The choices of a thermal analysis: a study's ``kinetics:`` section, and the flags of ``agelife kinetics``."""

import codecs
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, get_args

from agelife import units
from agelife.errors import InputError, suggest
from agelife.keys import key

Signal = Literal["tga", "dsc"]
Direction = Literal["up", "down"]
Method = Literal["kissinger", "fwo", "kas"]


@dataclass(frozen=True, kw_only=True)
class KineticsOptions:
    """Where the TGA or DSC runs are, how to read them, and which activation energy to use."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid"}

    files: tuple[str, ...] = key(
        "TGA or DSC runs, one heating rate each, or one table of heating rates and peak temperatures. "
        "Paths are relative to the working folder.",
        (),
    )
    rates: tuple[float, ...] | None = key(
        "Declared heating rates in K/min, in the order of the files. They are checked against the measured "
        "rates, and stand in for them where a file has no time column."
    )
    window: tuple[str, ...] | None = key(
        "Two temperatures, such as 300C and 480C, between which the peak lies in every run."
    )
    signal: Signal | None = key("Analyse the mass (tga) or the heat flow (dsc). Default: the mass, if present.")
    peak: Direction | None = key(
        "Whether the DSC peak points up or down, or the mass goes up or down, in the file's own numbers. "
        "Default: the way of the largest change."
    )
    ramp: int | None = key("Which heating ramp of a programme to use, from 1. Default: the widest, within the window.")
    use: Method = key("The activation energy that the single_point method takes.", "kissinger")
    temperature: str | None = key("Header of the temperature column.")
    time: str | None = key("Header of the time column.")
    value: str | None = key("Header of the mass or heat flow column.")
    temperature_unit: str | None = key("C, K or F. Overrides the header.")
    time_unit: str | None = key("s, min or h. Overrides the header.")
    sheet: str | None = key("The sheet of each workbook that holds the run.")
    encoding: str | None = key("Text encoding, such as gbk. Default: detected.")

    def __post_init__(self) -> None:
        for name in ("files", "rates", "window"):
            if isinstance(items := getattr(self, name), list | tuple):
                object.__setattr__(self, name, tuple(items))
            elif items is not None or name == "files":
                raise InputError(f"kinetics: {name} must be a list, not {items!r}.")
        for name, kind in (("signal", Signal), ("peak", Direction), ("use", Method)):
            if (word := getattr(self, name)) not in get_args(kind) and (word is not None or name == "use"):
                raise InputError(f"kinetics: {word!r} is no choice for {name}. {suggest(str(word), get_args(kind))}")
        self._check_rates()
        self._check_reading()
        if (window_c := self.window_c) and (len(window_c) != 2 or window_c[0] >= window_c[1]):
            raise InputError("kinetics: window takes two temperatures, the lower first, such as 300C and 480C.")

    @property
    def window_c(self) -> tuple[float, ...]:
        """The window in °C, or nothing."""
        return tuple(units.parse_temperature_c(end) for end in self.window or ())

    def _check_rates(self) -> None:
        for rate in self.rates or ():
            if isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 < rate < math.inf:
                raise InputError(f"kinetics: rates are positive numbers in K/min, and {rate!r} is not one.")
        if self.rates and self.files and len(self.rates) != len(self.files):
            raise InputError(
                f"kinetics: {len(self.rates)} rates for {len(self.files)} files. Give one per file, in the same order."
            )

    def _check_reading(self) -> None:
        if self.ramp is not None and (type(self.ramp) is not int or self.ramp < 1):
            raise InputError(f"kinetics: ramp counts the heating ramps from 1, and cannot be {self.ramp!r}.")
        if self.temperature_unit is not None and not units.temperature_unit(str(self.temperature_unit)):
            raise InputError(f"kinetics: temperature_unit is C, K or F, not {self.temperature_unit!r}.")
        if self.time_unit is not None and not units.time_unit(str(self.time_unit)):
            raise InputError(f"kinetics: time_unit is s, min or h, not {self.time_unit!r}.")
        try:
            codecs.lookup(str(self.encoding or "utf-8"))
        except LookupError:
            raise InputError(f"kinetics: {self.encoding!r} is not an encoding. Try utf-8, cp1252 or gbk.") from None

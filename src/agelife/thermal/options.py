"""The options of a thermal analysis: a study's ``kinetics:`` section, and the flags of ``agelife kinetics``.

Every command imports this module, so it must import nothing that is slow to load, such as numpy or pydantic.
"""

import codecs
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, get_args

from agelife import units
from agelife.errors import InputError, suggest
from agelife.keys import key
from agelife.translation import _, ngettext

Signal = Literal["tga", "dsc"]
Direction = Literal["up", "down"]
Method = Literal["kissinger", "fwo", "kas"]


@dataclass(frozen=True, kw_only=True)
class KineticsOptions:
    """Where the TGA or DSC runs are, how to read them, and which activation energy to use."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid"}

    files: tuple[str, ...] = key(
        "List the TGA or DSC runs, with one heating rate in each file, or one table of heating rates and peak "
        "temperatures. The paths are relative to the working folder.",
        (),
    )
    rates: tuple[float, ...] | None = key(
        "Declare the heating rates in K/min, in the order of the files. They are checked against the measured "
        "rates, and are used only where a file has no time column."
    )
    window: tuple[str, ...] | None = key(
        "Give two temperatures, such as 300C and 480C, between which the top of the peak lies in every run."
    )
    signal: Signal | None = key(
        "Analyse the mass (tga) or the heat flow (dsc). By default the mass is used if the file has it."
    )
    peak: Direction | None = key(
        "Say whether the DSC peak points up or down, or the mass goes up or down, in the file's own numbers. "
        "By default the largest peak is used, whichever way it points."
    )
    ramp: int | None = key(
        "Choose a heating ramp of the temperature programme by its number, counted from 1. "
        "By default the ramp that covers most of the window is used, or the widest if there is no window."
    )
    use: Method = key(
        "Choose the activation energy that the single_point method uses: kissinger, fwo or kas.", "kissinger"
    )
    temperature: str | None = key("Name the temperature column by its header.")
    time: str | None = key("Name the time column by its header.")
    value: str | None = key("Name the mass or heat flow column by its header.")
    temperature_unit: str | None = key("Give the unit of temperature: C, K or F. It overrides the unit in the header.")
    time_unit: str | None = key("Give the unit of time: s, min or h. It overrides the unit in the header.")
    sheet: str | None = key("Name the sheet that holds the run in each workbook.")
    encoding: str | None = key("Give the encoding of the text files, such as gbk. By default it is detected.")

    def __post_init__(self) -> None:
        """Store the lists as tuples, and raise an InputError for any value that is not allowed."""
        self._store_as_tuple("files")
        if self.rates is not None:
            self._store_as_tuple("rates")
        if self.window is not None:
            self._store_as_tuple("window")
        if self.signal is not None:
            _check_choice("signal", self.signal, get_args(Signal))
        if self.peak is not None:
            _check_choice("peak", self.peak, get_args(Direction))
        _check_choice("use", self.use, get_args(Method))
        self._check_rates()
        self._check_ramp()
        self._check_units_and_encoding()
        self._check_window()

    @property
    def window_c(self) -> tuple[float, ...]:
        """The lower and the upper temperature of the window in °C, or an empty tuple if there is no window."""
        return tuple(units.parse_temperature_c(text) for text in self.window or ())

    def _store_as_tuple(self, name: str) -> None:
        """Turn the list under the key ``name`` into a tuple, and refuse anything that is not a list."""
        value = getattr(self, name)
        if not isinstance(value, list | tuple):
            raise InputError(_("kinetics: {key} must be a list, not {value!r}.").format(key=name, value=value))
        object.__setattr__(self, name, tuple(value))  # the dataclass is frozen

    def _check_rates(self) -> None:
        """Refuse declared heating rates that are not positive numbers, or that are not one for each file."""
        if not self.rates:
            return
        for rate in self.rates:
            is_number = isinstance(rate, int | float) and not isinstance(rate, bool)
            if not is_number or not 0 < rate < math.inf:
                message = _("kinetics: rates are positive numbers in K/min, and {rate!r} is not one.")
                raise InputError(message.format(rate=rate))
        if self.files and len(self.rates) != len(self.files):
            message = ngettext(
                "kinetics: {count} rate is given, but the number of files is {file_count}. "
                "Give one rate for each file, in the same order.",
                "kinetics: {count} rates are given, but the number of files is {file_count}. "
                "Give one rate for each file, in the same order.",
                len(self.rates),
            )
            raise InputError(message.format(count=len(self.rates), file_count=len(self.files)))

    def _check_ramp(self) -> None:
        """Refuse a ramp number that is not a whole number of 1 or more."""
        if self.ramp is not None and (type(self.ramp) is not int or self.ramp < 1):
            message = _("kinetics: ramp counts the heating ramps from 1, and cannot be {ramp!r}.")
            raise InputError(message.format(ramp=self.ramp))

    def _check_units_and_encoding(self) -> None:
        """Refuse an unknown unit of temperature or time, or an unknown text encoding."""
        if self.temperature_unit is not None and not units.temperature_unit(str(self.temperature_unit)):
            message = _("kinetics: temperature_unit is C, K or F, not {unit!r}.")
            raise InputError(message.format(unit=self.temperature_unit))
        if self.time_unit is not None and not units.time_unit(str(self.time_unit)):
            raise InputError(_("kinetics: time_unit is s, min or h, not {unit!r}.").format(unit=self.time_unit))
        try:
            codecs.lookup(str(self.encoding or "utf-8"))
        except LookupError:
            message = _("kinetics: {encoding!r} is not an encoding. Try utf-8, cp1252 or gbk.")
            raise InputError(message.format(encoding=self.encoding)) from None

    def _check_window(self) -> None:
        """Refuse a window that is not two temperatures in rising order."""
        window_c = self.window_c
        if window_c and (len(window_c) != 2 or window_c[0] >= window_c[1]):
            raise InputError(_("kinetics: window takes two temperatures, the lower first, such as 300C and 480C."))


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Refuse a value of the key ``name`` that is not among its choices."""
    if value not in choices:
        message = _("kinetics: {value!r} is not a choice for {key}.").format(value=value, key=name)
        raise InputError(f"{message} {suggest(str(value), choices)}")

"""A method and its settings. Each field is a keyword of ``agelife.fit`` and a key under ``methods:`` in a study.

``--help`` loads this module, so it must not import NumPy or any other slow library.
"""

import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from agelife.errors import InputError, suggest
from agelife.keys import key
from agelife.translation import _
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET, parse_temperature_c

# This ends the name of a method whose model was updated with real-time readings.
UPDATED_SUFFIX = "_updated"
# The settings that every method takes.
_SHARED_SETTINGS = ("method", "kelvin_offset", "gas_constant", "shift_at", "shift_factor", "oven_sd_k")
# The further settings that each method takes.
SETTINGS_OF_METHOD = {
    "auto": ("curve", "errors", "plateau", "distribution", "design_ea_kj_mol", "design_ea_source"),
    "global": ("curve", "rate_law", "errors", "plateau", "degree", "n", "batch_effect", "alpha", "distribution"),
    "endpoint": ("rate_law", "n", "level"),
    "superposition": ("curve", "rate_law", "plateau", "degree", "n", "level", "shifts"),
    "hgt3087": ("alpha", "plateau"),
    "step_stress": ("alpha", "rate_law", "n", "level", "shifts", "plateau"),
    "ptt": ("b", "plateau"),
    "single_point": ("degree", "ea_kj_mol", "lg_factor"),
}
# The settings whose value is one of a few words. The description of each lists the words again, as a literal text
# that can be translated. A test checks that the two agree.
CHOICES = {
    "method": tuple(SETTINGS_OF_METHOD),
    "curve": (
        "stretched_exponential",
        "exponential",
        "logistic",
        "power",
        "log_linear",
        "polynomial",
        "monotone_spline",
    ),
    "rate_law": ("arrhenius", "modified_arrhenius", "two_process", "wlf", "q10"),
    "errors": ("normal", "lognormal"),
    "distribution": ("lognormal", "weibull"),
    "shifts": ("crossing", "overlap"),
}
# Aging ovens are held to ±1 or ±2 K, and a tolerance of ±2 K is a standard deviation of about 1 K.
_USUAL_OVEN_SD_K = 1.0
# The settings whose value is a number, with the lowest and the highest that is accepted.
_HUGE = 1e30
_RANGES = {
    "alpha": (0.01, 3.0),
    "degree": (1, 3),
    "oven_sd_k": (0.0, 10.0),
    "n": (-10.0, 10.0),
    "ea_kj_mol": (1.0, 1000.0),
    "design_ea_kj_mol": (10.0, 300.0),
    "lg_factor": (0.1, 1.0),
    "kelvin_offset": (272.0, 274.0),
    "gas_constant": (8.0, 8.5),
    "shift_factor": (1e-30, _HUGE),
    "level": (-_HUGE, _HUGE),
    "plateau": (-_HUGE, _HUGE),
    "b": (-_HUGE, _HUGE),
}
# The words that some of those settings accept instead of a number.
_WORDS_FOR_NUMBER = {"plateau": ("auto", "fit", "none"), "b": ("search",)}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A method and its settings. The method estimates a setting that is not given, or uses its default."""

    __pydantic_config__: ClassVar[dict[str, str]] = {"extra": "forbid"}

    method: str = key(
        "The method that fits the readings. Choose from auto, global, endpoint, superposition, hgt3087, step_stress, "
        "ptt or single_point.",
        "auto",
    )
    curve: str | None = key(
        "The curve that the property follows as it ages. Choose from stretched_exponential, exponential, logistic, "
        "power, log_linear, polynomial or monotone_spline."
    )
    rate_law: str | None = key(
        "The law by which the rate of aging depends on temperature. Choose from arrhenius, modified_arrhenius, "
        "two_process, wlf or q10. The default is arrhenius."
    )
    errors: str | None = key(
        "The distribution of the errors of the readings. Choose from normal or lognormal. Use lognormal where the "
        "scatter grows with the value."
    )
    plateau: float | str | None = key(
        "The value at which the property levels off. Give a number, or fit to estimate it, or none for no plateau, or "
        "auto to estimate it only if the readings show one. The default is auto, but it is none if you choose the "
        "exponential or the logistic curve."
    )
    degree: int | None = key("The degree of a polynomial curve, from 1 to 3.")
    batch_effect: bool = key("Whether the specimens taken from one oven at one time may share an error.", True)
    oven_sd_k: float | None = key(
        "The standard deviation, in K, of each oven's true temperature. The default is 1 for auto, and 0 for the "
        "other methods."
    )
    design_ea_kj_mol: float | None = key(
        "The activation energy, in kJ/mol, that the design life assumes below the coolest temperature at which "
        "specimens have aged. State it if you know the material. The default is 70 % of the first 100 kJ/mol of the "
        "fitted energy, plus 5 % of the rest."
    )
    design_ea_source: str | None = key("Where the stated design energy comes from. The report prints it.")
    distribution: str | None = key(
        "The distribution of failure times. Choose from lognormal or weibull. By default, global uses lognormal, and "
        "auto weighs the two by how well they fit."
    )
    alpha: float | None = key("The exponent of time in the curve. By default it is estimated.")
    n: float | None = key("The exponent of temperature in the modified Arrhenius law. By default it is estimated.")
    b: float | str | None = key(
        "The constant B of the ptt model. Give a number, or search to estimate it. The default is the unaged value, "
        "if that is known."
    )
    level: float | None = key(
        "A value of the property. The times at which the ovens reach it give the shift factors. By default, endpoint "
        "and superposition use each limit, and step_stress uses the reading that has aged most."
    )
    shifts: str | None = key(
        "How the shift factors are found. Choose from crossing or overlap. With crossing they come from the times at "
        "which the ovens reach the level. With overlap they come from one curve that is fitted to all readings."
    )
    ea_kj_mol: float | None = key(
        "The activation energy for single_point, in kJ/mol. By default it comes from the study's kinetics section."
    )
    lg_factor: float | None = key("The factor in b = factor·E/R of single_point. The default is 1/ln 10.")
    kelvin_offset: float = key(
        "The temperature of 0 °C in kelvin. Change it only to reproduce a paper that rounds it.", KELVIN_OFFSET
    )
    gas_constant: float = key(
        "The gas constant R in J/(mol·K). Change it only to reproduce a paper that rounds it.", GAS_CONSTANT_J_MOL_K
    )
    shift_at: str | None = key("The temperature, such as 25C, at which shift_factor replaces the fitted shift factor.")
    shift_factor: float | None = key(
        "A shift factor that a paper prints. The activation energy is set so that it gives this factor at shift_at."
    )

    def __post_init__(self) -> None:
        """Check each setting that is given, and then that the settings go together."""
        for setting in fields(Settings):
            value = getattr(self, setting.name)
            if value == setting.default:
                continue
            if setting.name in _WORDS_FOR_NUMBER:
                # The command line gives these as text, even when they are numbers.
                value = _as_number_if_possible(value)
                object.__setattr__(self, setting.name, value)
            _check_value(setting.name, value)
            if setting.name not in _SHARED_SETTINGS and setting.name not in SETTINGS_OF_METHOD[self.method]:
                message = _("{method} takes no {setting}. Its settings are {settings}.")
                raise InputError(
                    message.format(
                        method=self.method, setting=setting.name, settings=", ".join(SETTINGS_OF_METHOD[self.method])
                    )
                )
        self._check_combination()

    def _check_combination(self) -> None:
        """Raise an InputError if a setting lacks another that it needs, or contradicts one."""
        if (self.shift_at is None) != (self.shift_factor is None):
            raise InputError(_("shift_at and shift_factor go together. Give both or neither."))
        if self.design_ea_source is not None and self.design_ea_kj_mol is None:
            raise InputError(_("design_ea_source goes with design_ea_kj_mol (--design-ea). Give that too."))
        if self.shift_at is not None:
            parse_temperature_c(self.shift_at)
        if self.alpha is not None and self.curve in ("exponential", "polynomial", "log_linear"):
            message = _("The {curve} curve has no exponent of time for alpha to set. Use stretched_exponential.")
            raise InputError(message.format(curve=self.curve))
        if self.n is not None and self.rate_law != "modified_arrhenius" and self.method != "step_stress":
            raise InputError(_("n belongs to the modified Arrhenius law. Set rate_law to modified_arrhenius."))

    @property
    def effective_oven_sd_k(self) -> float:
        """The standard deviation of each oven's true temperature: ``oven_sd_k``, or else the method's default."""
        if self.oven_sd_k is not None:
            return self.oven_sd_k
        return _USUAL_OVEN_SD_K if self.method == "auto" else 0.0

    @property
    def shifts_depend_on_limits(self) -> bool:
        """Whether the shift factors come from the times to each limit, so that the fit itself depends on the limits."""
        return self.method in ("endpoint", "superposition") and self.level is None and self.shifts != "overlap"


def _as_number_if_possible(value: object) -> object:
    """Return text such as "0.5" as a number, and any other value as it is."""
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        return value


def _check_value(name: str, value: object) -> None:
    """Raise an InputError if the setting ``name`` does not accept this value."""
    if name == "kelvin_offset" and value == 0:
        return  # An audit uses 0 to show that a paper took °C for K.
    if name in CHOICES and value not in CHOICES[name]:
        cause = _("{value!r} is not a known {setting}.").format(value=value, setting=name)
        raise InputError(f"{cause} {suggest(str(value), CHOICES[name])}")
    if name in _RANGES:
        _check_number(name, value)


def _check_number(name: str, value: object) -> None:
    """Raise an InputError unless the value is a number in the setting's range, or a word that the setting accepts."""
    words = _WORDS_FOR_NUMBER.get(name, ())
    if value in words:
        return
    lowest, highest = _RANGES[name]
    is_boolean = isinstance(value, bool)  # Python counts True and False as numbers.
    if isinstance(value, int | float) and not is_boolean and not math.isnan(value) and lowest <= value <= highest:
        return
    if words:
        message = _("{setting} must be a number or one of these words: {words}. It is {value!r}.")
    elif highest == _HUGE:
        message = _("{setting} must be a number, not {value!r}.")
    else:
        message = _("{setting} must be a number from {lowest:g} to {highest:g}, not {value!r}.")
    raise InputError(message.format(setting=name, words=", ".join(words), lowest=lowest, highest=highest, value=value))


def settings_from(keywords: dict[str, Any]) -> Settings:
    """Return the settings for the keywords of ``agelife.fit``. An unknown keyword raises an InputError."""
    known = [setting.name for setting in fields(Settings)]
    for name in keywords:
        if name not in known:
            cause = _("{name!r} is not a setting.").format(name=name)
            raise InputError(f"{cause} {suggest(name, known)}")
    return Settings(**keywords)

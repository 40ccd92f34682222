"""A method and its settings. Each field is a keyword of ``agelife.fit`` and a key under ``methods:`` in a study."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from agelife.errors import InputError, suggest
from agelife.keys import key
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET, parse_temperature_c

UPDATED = "_updated"  # ends the name of a method that has taken in real-time readings
_SHARED = ("method", "kelvin_offset", "gas_constant", "shift_at", "shift_factor", "oven_sd_k")
# What each method takes, besides the shared settings.
TAKES = {
    "auto": ("curve", "errors", "plateau", "distribution"),
    "global": ("curve", "rate_law", "errors", "plateau", "degree", "n", "batch_effect", "alpha", "distribution"),
    "endpoint": ("rate_law", "n", "level"),
    "superposition": ("curve", "rate_law", "plateau", "degree", "n", "level", "shifts"),
    "hgt3087": ("alpha", "plateau"),
    "step_stress": ("alpha", "rate_law", "n", "level", "shifts", "plateau"),
    "ptt": ("b", "plateau"),
    "single_point": ("degree", "ea_kj_mol", "lg_factor"),
}
CHOICES = {
    "method": tuple(TAKES),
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
_WORDS = {"plateau": ("auto", "fit", "none"), "b": ("search",)}
_RANGES = {
    "alpha": (0.01, 3.0),
    "degree": (1, 3),
    "oven_sd_k": (0.0, 10.0),
    "n": (-10.0, 10.0),
    "ea_kj_mol": (1.0, 1000.0),
    "lg_factor": (0.1, 1.0),
    "kelvin_offset": (272.0, 274.0),
    "gas_constant": (8.0, 8.5),
    "shift_factor": (1e-30, 1e30),
    **dict.fromkeys(("level", "plateau", "b"), (-1e30, 1e30)),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A method, with what it should not work out for itself."""

    __pydantic_config__: ClassVar[dict[str, str]] = {"extra": "forbid"}

    method: str = key(f"One of {', '.join(TAKES)}.", "auto")
    curve: str | None = key(f"One of {', '.join(CHOICES['curve'])}.")
    rate_law: str | None = key(f"One of {', '.join(CHOICES['rate_law'])}. Default: arrhenius.")
    errors: str | None = key("normal, or lognormal where scatter grows with the value.")
    plateau: float | str | None = key(
        "Where the property levels off: a number, fit, none, or auto (fitted if the data show one). "
        "Default: auto, but none for a named exponential or logistic curve."
    )
    degree: int | None = key("The degree of a polynomial curve, 1 to 3.")
    batch_effect: bool = key("Let the specimens of one oven and time share an error.", True)
    oven_sd_k: float | None = key(
        "The standard deviation, in K, of each oven's true temperature. Default: 1 for auto, 0 for the rest."
    )
    distribution: str | None = key(
        "Of failure times: lognormal or weibull. Default: lognormal for global, and auto weighs the two."
    )
    alpha: float | None = key("The exponent of time. Default: estimated.")
    n: float | None = key("The exponent of the modified Arrhenius law. Default: estimated.")
    b: float | str | None = key("B of the ptt model: a number or search. Default: the unaged value, if known.")
    level: float | None = key("The value whose crossing times give the shift factors. Default: each limit.")
    shifts: str | None = key("crossing (of the level), or overlap (one curve through all points).")
    ea_kj_mol: float | None = key("The activation energy for single_point. Default: from kinetics.")
    lg_factor: float | None = key("The factor in b = factor·E/R of single_point. Default: 1/ln 10.")
    kelvin_offset: float = key("Kelvin at 0 °C, for a paper that rounds it.", KELVIN_OFFSET)
    gas_constant: float = key("R in J/(mol·K), for a paper that rounds it.", GAS_CONSTANT_J_MOL_K)
    shift_at: str | None = key("A temperature, such as 25C, at which shift_factor replaces the fitted factor.")
    shift_factor: float | None = key("A printed shift factor. The activation energy is set to give it.")

    def __post_init__(self) -> None:
        for item in fields(Settings):
            if (value := getattr(self, item.name)) == item.default:
                continue
            if item.name in _WORDS and isinstance(value, str) and value not in _WORDS[item.name]:
                with suppress(ValueError):
                    object.__setattr__(self, item.name, value := float(value))
            _check(item.name, value)
            if item.name not in (*_SHARED, *TAKES[self.method]):
                raise InputError(
                    f"{self.method} takes no {item.name}. Its settings are {', '.join(TAKES[self.method])}."
                )
        if (self.shift_at is None) != (self.shift_factor is None):
            raise InputError("shift_at and shift_factor go together. Give both or neither.")
        if self.shift_at is not None:
            parse_temperature_c(self.shift_at)
        if self.alpha is not None and self.curve in ("exponential", "polynomial", "log_linear"):
            raise InputError(
                f"The {self.curve} curve has no exponent of time for alpha to hold. Use stretched_exponential."
            )
        if self.n is not None and self.rate_law != "modified_arrhenius" and self.method != "step_stress":
            raise InputError("n belongs to the modified Arrhenius law. Set rate_law to modified_arrhenius.")

    @property
    def oven_error_k(self) -> float:
        return _USUAL_OVEN_SD_K * (self.method == "auto") if self.oven_sd_k is None else self.oven_sd_k

    @property
    def follows_limits(self) -> bool:
        """Whether the shift factors are taken at each limit, so that a limit enters before the predictions."""
        return self.method in ("endpoint", "superposition") and self.level is None and self.shifts != "overlap"


def _check(name: str, value: object) -> None:
    if (name, value) == ("kelvin_offset", 0):
        return  # an audit's way to show that a paper took °C for K
    if name in CHOICES and value not in CHOICES[name]:
        raise InputError(f"{value!r} is not a known {name}. {suggest(str(value), CHOICES[name])}")
    if name in _RANGES and value not in _WORDS.get(name, ()):
        low, high = _RANGES[name]
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or math.isnan(value)
            or not low <= value <= high
        ):
            wanted = "a number" if high > 1e20 else f"a number from {low:g} to {high:g}"
            raise InputError(f"{name} must be {' or '.join((wanted, *_WORDS.get(name, ())))}, not {value!r}.")


def settings_from(given: dict[str, Any]) -> Settings:
    known = [item.name for item in fields(Settings)]
    for name in given.keys() - set(known):
        raise InputError(f"{name!r} is not a setting. {suggest(name, known)}")
    return Settings(**given)

"""Declare a configuration key. Sections are plain dataclasses, so that a job can use them without loading pydantic."""

from collections.abc import Callable
from dataclasses import MISSING, field
from typing import Any, ClassVar

from agelife.errors import InputError

REQUIRED = MISSING


class Section:
    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "allow_inf_nan": False}

    def check(self, name: str, parse: Callable[[Any], object]) -> None:
        """Parse each value of a key, and name the key if one is wrong."""
        given = getattr(self, name)
        try:
            for value in given if isinstance(given, tuple) else [] if given is None else [given]:
                parse(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def one_of(self, *names: str) -> None:
        if sum(getattr(self, name) not in (None, ()) for name in names) != 1:
            raise InputError(f"Give exactly one of {' and '.join(names)}.")


def key(description: str, default: object = None) -> Any:
    return field(default=default, metadata={"description": description})

"""Declare the keys of a study, with their descriptions and any older names.

A section of a study is a plain dataclass whose fields are its keys, so that a job can use it without loading pydantic.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, field, fields
from typing import Any, ClassVar

from agelife.errors import InputError
from agelife.translation import _

# Give this as the default of a key that the user must state.
REQUIRED = MISSING


class Section:
    """The base of a section of a study. It refuses unknown keys, and has checks for ``__post_init__`` to call."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "allow_inf_nan": False}

    def check(self, name: str, parse: Callable[[Any], object]) -> None:
        """Call ``parse`` on each value of the key ``name``, and put that name before any error that it raises."""
        try:
            for value in _as_list(getattr(self, name)):
                parse(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def require_one_of(self, first: str, second: str) -> None:
        """Raise an error unless exactly one of these two keys has a value."""
        given = [name for name in (first, second) if getattr(self, name) not in (None, ())]
        if len(given) != 1:
            raise InputError(_("Give exactly one of {first} and {second}.").format(first=first, second=second))


def key(
    description: str,
    default: object = None,
    *,
    default_factory: Callable[[], object] | None = None,
    choices: tuple[str, ...] = (),
    older_name: str | None = None,
) -> Any:
    """Return the dataclass field that declares one key.

    Parameters
    ----------
    description
        What the key means, for ``--help``, the manual and the JSON schema. Write it as a literal in full sentences,
        because Babel collects it for translation.
    default
        The value when the key is not given, or ``REQUIRED``.
    default_factory
        A function that makes the default, for a mutable one such as a dict.
    choices
        The words that the key allows, for the JSON schema. The section itself checks them.
    older_name
        Another name of the key, from an earlier release. It keeps working as a flag, a key and a keyword.
    """
    metadata = {"description": description, "choices": choices, "older_name": older_name}
    if default_factory is not None:
        return field(default_factory=default_factory, metadata=metadata)
    return field(default=default, metadata=metadata)


def describe_key(key_field: Field[Any], spell: Callable[[str], str] = str) -> str:
    """Return a key's description in the user's language, followed by its older name if it has one.

    ``spell`` turns the name of a key into what the user types, such as a flag.
    """
    sentences = [_(key_field.metadata["description"])]
    if older_name := key_field.metadata.get("older_name"):
        sentences.append(_("The older name {name} also works.").format(name=spell(older_name)))
    return " ".join(sentences)


def older_names_of(section: Any) -> dict[str, str]:
    """Return the current name of each key of a section that has an older one, by that older name."""
    return {item.metadata["older_name"]: item.name for item in fields(section) if item.metadata.get("older_name")}


def with_current_names(
    given: Mapping[str, Any], older_names: Mapping[str, str], spell: Callable[[str], str] = str
) -> dict[str, Any]:
    """Return the given keys with each older name replaced by the current one.

    Parameters
    ----------
    given
        The user's values by name. None counts as not given.
    older_names
        The current name for each older one, as ``older_names_of`` returns them.
    spell
        Turns the name of a key into what the user typed, such as a flag, for the error message.

    Raises
    ------
    InputError
        If both names of a key are given, with different values.
    """
    renamed = dict(given)
    for older_name, current_name in older_names.items():
        older_value = renamed.pop(older_name, None)
        if older_value is None:
            continue
        current_value = renamed.get(current_name)
        if current_value is not None and _as_list(current_value) != _as_list(older_value):
            message = _("{older} is the older name of {current}, and their values differ. Give only {current}.")
            raise InputError(message.format(older=spell(older_name), current=spell(current_name)))
        renamed[current_name] = older_value
    return renamed


def _as_list(value: object) -> list[Any]:
    """Return the values of a key as a list, whether it has none, one or several."""
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return list(value)
    return [value]

"""Convert between sections and plain data, by following the types that the sections declare.

A section is a dataclass whose fields are keys. Plain data are the dicts, lists and scalars of YAML or JSON.
"""

from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from agelife.errors import InputError
from agelife.keys import older_names_of, with_current_names
from agelife.reading.layout.block import Block

# A section may be written as one text. That text is the value of the first of these keys that the section has.
_MAIN_KEYS = ("method", "file")


@cache
def key_types(section: Any) -> dict[str, Any]:
    """Return the type of each key of a section. For a union such as ``str | None``, that is its first member."""
    hints = get_type_hints(section)
    types = {}
    for item in fields(section):
        declared = hints[item.name]
        is_union = get_origin(declared) in (UnionType, Union)
        types[item.name] = get_args(declared)[0] if is_union else declared
    return types


def is_section(declared_type: Any) -> bool:
    """Return whether a key of this type holds keys of its own."""
    return isinstance(declared_type, type) and is_dataclass(declared_type)


def is_list(declared_type: Any) -> bool:
    """Return whether a key of this type holds a list. Sections declare their lists as tuples."""
    return get_origin(declared_type) is tuple


def item_type(declared_type: Any) -> Any:
    """Return the type of a list's items. Any other type is returned as it is."""
    return get_args(declared_type)[0] if is_list(declared_type) else declared_type


def in_full_form(declared_type: Any, value: Any) -> Any:
    """Return plain data with its short forms written out, and with the current name for each key.

    The short forms are one item in place of a list, a name in place of a method, and a path in place of a table.
    A value that does not suit its type is returned as it is, for the validation to refuse.
    """
    if is_list(declared_type):
        items = value if isinstance(value, list | tuple) else [value]
        return [in_full_form(item_type(declared_type), item) for item in items]
    if not is_section(declared_type):
        return value
    types = key_types(declared_type)
    # The file of a block is no short form of it: it only says which file of the test the block lies in.
    if isinstance(value, str) and declared_type is not Block:
        main_keys = [name for name in _MAIN_KEYS if name in types]
        return {main_keys[0]: value} if main_keys else value
    if not isinstance(value, dict):
        return value

    full_form = {}
    for name, item in with_current_names(value, older_names_of(declared_type)).items():
        try:
            full_form[name] = in_full_form(types.get(name), item)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return full_form


def from_stored_json(declared_type: Any, value: Any) -> Any:
    """Return a section, or any other value of this type, from the JSON that agelife stored for a valid one."""
    if value is None:
        return None
    if is_list(declared_type):
        return tuple(from_stored_json(item_type(declared_type), item) for item in value)
    if is_section(declared_type):
        types = key_types(declared_type)
        return declared_type(**{name: from_stored_json(types[name], item) for name, item in value.items()})
    return value


def to_plain_data(value: Any) -> Any:
    """Return a section, or a tuple of sections, as plain data without the keys that have their default value."""
    if isinstance(value, tuple):
        return [to_plain_data(item) for item in value]
    if not is_dataclass(value):
        return value
    stated_keys = [item.name for item in fields(value) if getattr(value, item.name) != item.default]
    return {name: to_plain_data(getattr(value, name)) for name in stated_keys}

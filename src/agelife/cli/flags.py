"""Make command-line flags from the keys of a study, and read those flags back."""

import argparse
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from agelife.errors import InputError
from agelife.keys import describe_key, older_names_of
from agelife.reading.options import ReadOptions, flag
from agelife.translation import _

Parsed = TypeVar("Parsed")
# The flags under one heading of --help. argparse has no public name for this class.
FlagGroup: TypeAlias = "argparse._ArgumentGroup"

# With this before its name, a reading option applies only to the table of real-time readings.
NATURAL_PREFIX = "natural_"
_HELP_WIDTH = 78
# These arguments say where and how a study is made, and not what it holds.
_NOT_STUDY_KEYS = ("command", "files", "natural", "dir", "name", "force", "cores", "slurm", "snakemake")
# These name files whose content goes into the study. Like its tables, they are followed by their place.
_BLOCKS_FILES = ("blocks", NATURAL_PREFIX + "blocks")
_SHORT_FLAGS = {"ea_kj_mol": ["--ea"], "design_ea_kj_mol": ["--design-ea"]}
# The flags of a study that take no value.
_SWITCHES = ("same_batch", "shared_ovens")


def paragraph(text: str) -> str:
    """Return the text in lines that suit --help, without breaking a flag at its hyphens."""
    return textwrap.fill(text, _HELP_WIDTH, break_on_hyphens=False)


def add_flag(group: FlagGroup, *names: str, description: str, repeats: bool = False, **options: Any) -> None:
    """Add a flag and its description to a group of --help.

    A flag that ``repeats`` may be given several times, and its values form a list. ``options`` go to argparse.
    """
    if repeats:
        description = " ".join([description, _("Can be repeated.")])
        options["action"] = "append"
    # argparse would take a percent sign for the start of a placeholder.
    group.add_argument(*names, help=description.replace("%", "%%"), **options)


def add_switch(group: FlagGroup, name: str, description: str) -> None:
    """Add a flag of a study that takes no value. Like any other, it is None unless it is given."""
    assert name in _SWITCHES
    add_flag(group, flag(name), action="store_const", const="true", description=description)


def _takes_list(section: type, name: str) -> bool:
    """Return whether the flag of this key takes a list. That of ``blocks`` takes one file, which holds the list."""
    declared_types = {item.name: item.type for item in fields(section)}
    return name != "blocks" and str(declared_types[name]).startswith("tuple")


def add_key_flags(group: FlagGroup, section: type, metavars: Mapping[str, str], several_at_once: bool = False) -> None:
    """Add a flag for some keys of a section, each with the key's own description.

    Parameters
    ----------
    group
        The group of --help in which they are listed.
    section
        The dataclass that declares the keys.
    metavars
        The names of the keys in the order of --help, each with the word that stands for its value there.
    several_at_once
        Whether a list follows one flag, as in ``--rates 5 10``. Otherwise the flag is repeated for each item.
    """
    fields_by_name = {item.name: item for item in fields(section)}
    for name, metavar in metavars.items():
        names = [flag(name), *_SHORT_FLAGS.get(name, [])]
        description = describe_key(fields_by_name[name], spell=flag)
        takes_list = _takes_list(section, name)
        if takes_list and several_at_once:
            add_flag(group, *names, description=description, metavar=metavar, action="extend", nargs="+")
        else:
            add_flag(group, *names, description=description, metavar=metavar, repeats=takes_list)


def remaining_keys(section: type, known_names: Collection[str]) -> dict[str, str]:
    """Return a metavar for each key of a section that is not among ``known_names``.

    In this way a key that is added to the section gets a flag, and cannot be missing from --help.
    """
    return {item.name: "VALUE" for item in fields(section) if item.name not in known_names}


def older_flag_names() -> dict[str, str]:
    """Return the current name of each reading flag by its older one, with and without the prefix ``natural_``."""
    names = {}
    for older_name, name in older_names_of(ReadOptions).items():
        names[older_name] = name
        names[NATURAL_PREFIX + older_name] = NATURAL_PREFIX + name
    return names


def add_unlisted_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add the forms of each reading flag that --help does not list: with ``natural-``, and with an older name."""
    older_names = older_flag_names()
    for item in fields(ReadOptions):
        natural_name = NATURAL_PREFIX + item.name
        names = [natural_name]
        names += [older for older, current in older_names.items() if current in (item.name, natural_name)]
        action = "append" if _takes_list(ReadOptions, item.name) else "store"
        for name in names:
            parser.add_argument(flag(name), action=action, help=argparse.SUPPRESS)


def given_flags(arguments: argparse.Namespace, names: Iterable[str], prefix: str = "") -> dict[str, Any]:
    """Return the value of each of these keys that the user gave as a flag. ``prefix`` comes before the flags' names."""
    values = {name: getattr(arguments, prefix + name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def given_keys(arguments: argparse.Namespace, section: type, prefix: str = "") -> dict[str, Any]:
    """Return the value of each key of a section that the user gave as a flag, in the order of the section."""
    return given_flags(arguments, [item.name for item in fields(section)], prefix)


def given_blocks_files(arguments: argparse.Namespace) -> dict[str, Path]:
    """Return the files of blocks that the user gave, by their flags."""
    return {flag(name): Path(file) for name, file in given_flags(arguments, _BLOCKS_FILES).items()}


def parse_flag(name: str, text: str, parse: Callable[[str], Parsed]) -> Parsed:
    """Return ``parse(text)`` for the value of the flag of this name, and put the flag before any error."""
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{flag(name)}: {error}") from None


def _as_words(values_by_name: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """Return flags and their values as the words of a command line, in the alphabetical order of their names."""
    words = []
    for name in sorted(values_by_name):
        for value in values_by_name[name]:
            if name in _SWITCHES:
                words.append(flag(name))
            elif value.startswith("-"):
                # As a word of its own, such a value would be taken for a flag.
                words.append(f"{flag(name)}={value}")
            else:
                words += [flag(name), value]
    return tuple(words)


def study_flags(arguments: argparse.Namespace) -> tuple[str, ...]:
    """Return the flags that give a new study its keys, as the words of a command line.

    The order of the user's flags makes no difference, so equal words mean that the same command was run again.
    """
    values_by_name = {}
    for name, value in vars(arguments).items():
        if name not in (*_NOT_STUDY_KEYS, *_BLOCKS_FILES) and value is not None:
            values_by_name[name] = value if isinstance(value, list) else [value]
    return _as_words(values_by_name)


def with_current_flags(stored_words: Sequence[str]) -> tuple[str, ...]:
    """Return words that ``study_flags`` gave in any release, as it gives them with the flags' current names."""
    older_names = older_flag_names()
    values_by_name: dict[str, list[str]] = {}
    words = iter(stored_words)
    for word in words:
        stored_flag, equals_sign, value = word.partition("=")
        name = stored_flag.removeprefix("--").replace("-", "_")
        if not equals_sign and name not in _SWITCHES:
            value = next(words, "")
        values_by_name.setdefault(older_names.get(name, name), []).append(value)
    return _as_words(values_by_name)

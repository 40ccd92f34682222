"""``agelife analyze``: write a study for a table from the flags, and run it."""

import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agelife.cli.analyze_flags import setting_flags
from agelife.cli.blocks_file import read_blocks
from agelife.cli.flags import NATURAL_PREFIX, given_flags, given_keys, parse_flag
from agelife.cli.natural_options import natural_options
from agelife.cli.new_study import RAW_DATA, add_and_run, safe_file_name, study_name
from agelife.cli.origins import Copy
from agelife.errors import InputError, suggest
from agelife.methods.settings import SETTINGS_OF_METHOD
from agelife.reading.options import ReadOptions, flag
from agelife.translation import _
from agelife.units import parse_share, parse_temperature_c

# A new study asks for the property at this service age.
_DEFAULT_AGE = "10y"
_FORBIDDEN_IN_FILE_NAME = re.compile(r'[<>:"\\|?*\x00-\x1f]')


def _default_method(settings: dict[str, Any]) -> str:
    """Return the method to run if the user names none: auto, unless a setting is given that auto does not take."""
    if "ea_kj_mol" in settings:
        return "single_point"
    if any(name in SETTINGS_OF_METHOD["global"] and name not in SETTINGS_OF_METHOD["auto"] for name in settings):
        return "global"
    return "auto"


def _methods_that_take(setting: str) -> list[str]:
    """Return the methods that take a setting. A setting that no method lists is shared by all of them."""
    return [method for method in SETTINGS_OF_METHOD if setting in SETTINGS_OF_METHOD[method]] or list(
        SETTINGS_OF_METHOD
    )


def _methods(arguments: Namespace) -> list[str | dict[str, Any]]:
    """Return the study's ``methods`` key, in which each setting is given to the methods that take it."""
    settings = given_flags(arguments, setting_flags())
    methods = list(dict.fromkeys(arguments.method or [_default_method(settings)]))
    for method in methods:
        if method not in SETTINGS_OF_METHOD:
            message = _("--method {method!r} is not known.").format(method=method)
            raise InputError(f"{message} {suggest(method, SETTINGS_OF_METHOD)}")
    for setting in settings:
        suitable_methods = _methods_that_take(setting)
        if not any(method in suitable_methods for method in methods):
            message = _("{flag} does not apply to {methods}. Use it with --method {suitable}.")
            raise InputError(
                message.format(flag=flag(setting), methods=", ".join(methods), suitable=", ".join(suitable_methods))
            )

    entries: list[str | dict[str, Any]] = []
    for method in methods:
        its_settings = {name: value for name, value in settings.items() if method in _methods_that_take(name)}
        entries.append({"method": method, **its_settings} if its_settings else method)
    return entries


def _question_keys(arguments: Namespace) -> dict[str, Any]:
    """Return the keys of the study that say what to compute and how to report it."""
    keys: dict[str, Any] = {"methods": _methods(arguments), "at": arguments.at}
    limits = [{"limit": text} for text in arguments.limit or []]
    limits += [{"retention": text} for text in arguments.retention or []]
    if limits:
        keys["limits"] = limits
    keys["ages"] = [_DEFAULT_AGE]
    keys |= given_flags(arguments, ["surviving", "required"])

    if arguments.control:
        keys["control"] = {"name": arguments.control}
        if arguments.control_rating:
            keys["control"]["rating"] = arguments.control_rating
        keys["control"] |= given_flags(arguments, ["shared_ovens"])
    if arguments.property_name:
        keys["property"] = {"name": arguments.property_name}
        if arguments.property_unit:
            keys["property"]["unit"] = arguments.property_unit
    return keys


def _parse_limit(text: str) -> float:
    """Return the number in the value of --limit, which may end in a percent sign."""
    try:
        return float(text.strip().rstrip("%％"))
    except ValueError:
        message = _("{text!r} is not a number. Give it in the table's own units, such as 150 or 50%.")
        raise InputError(message.format(text=text)) from None


def _check_values(arguments: Namespace) -> None:
    """Raise an error that names the flag if a value is wrong. The study's own checks would name its keys instead."""
    parsers = {"at": parse_temperature_c, "retention": parse_share, "surviving": parse_share, "limit": _parse_limit}
    for name, parse in parsers.items():
        for text in getattr(arguments, name) or []:
            parse_flag(name, text, parse)


def _check_files_differ(arguments: Namespace) -> None:
    """Raise an error if a file is named twice."""
    files = [file.resolve() for file in (*arguments.files, arguments.natural) if file is not None]
    for file in files:
        if files.count(file) > 1:
            message = _("{file} is named twice, so its readings would count twice. Name it once.")
            raise InputError(message.format(file=file))


def _check_dependent_flags(arguments: Namespace) -> None:
    """Raise an error if a flag is given without the flag that it adds to."""
    message = _("{flag} goes with {needed_flag}.")
    natural_names = list(given_keys(arguments, ReadOptions, NATURAL_PREFIX))
    if natural_names and arguments.natural is None:
        raise InputError(message.format(flag=flag(NATURAL_PREFIX + natural_names[0]), needed_flag="--natural FILE"))
    if arguments.control_rating and not arguments.control:
        raise InputError(message.format(flag="--control-rating", needed_flag="--control"))
    if arguments.shared_ovens and not arguments.control:
        raise InputError(message.format(flag="--shared-ovens", needed_flag="--control"))
    if arguments.same_batch and arguments.natural is None:
        raise InputError(message.format(flag="--same-batch", needed_flag="--natural FILE"))
    if arguments.design_ea_source and arguments.design_ea_kj_mol is None:
        raise InputError(message.format(flag="--design-ea-source", needed_flag="--design-ea"))
    if arguments.property_unit and not arguments.property_name:
        raise InputError(message.format(flag="--property-unit", needed_flag="--property-name"))


def _copies_keeping_names(files: Sequence[Path], target_folder: Path, naming_flag: str = "") -> list[Copy]:
    """Return copies in ``target_folder`` that keep the files' names. ``naming_flag`` is the flag that named the files.

    The names matter because the reader may take an oven or a compound from them. If two files have the same name,
    every file gets a numbered folder of its own.
    """
    names = [_FORBIDDEN_IN_FILE_NAME.sub("_", file.name) for file in files]
    names_clash = len({name.casefold() for name in names}) < len(names)
    copies = []
    for number, (file, name) in enumerate(zip(files, names, strict=True), start=1):
        parent = target_folder / str(number) if names_clash else target_folder
        copies.append(Copy(file, parent / name, naming_flag))
    return copies


def _copies(arguments: Namespace, name: str) -> list[Copy]:
    """Return where each of the user's files goes in the working folder: the oven tables, then any real-time table.

    The places are named after the study, so that the data.csv of two labs can share a working folder. ``name`` is the
    study's name, and ``arguments.natural`` is the file of real-time readings, if there is one.
    """
    if len(arguments.files) == 1:
        (file,) = arguments.files
        copies = [Copy(file, RAW_DATA / safe_file_name(file.with_name(name + file.suffix)))]
    else:
        copies = _copies_keeping_names(arguments.files, RAW_DATA / name)
    if arguments.natural:
        copies += _copies_keeping_names([arguments.natural], RAW_DATA / name / "natural", "--natural")

    # A file that is in the folder's data/raw already is used where it is.
    raw_folder = (arguments.dir / RAW_DATA).resolve()
    for position, copy in enumerate(copies):
        if copy.source.resolve().parent == raw_folder:
            copies[position] = Copy(copy.source, RAW_DATA / copy.source.name, copy.flag)
    return copies


def _reading_keys(arguments: Namespace, prefix: str = "") -> dict[str, Any]:
    """Return the reading options whose flags have this prefix, with the blocks themselves in place of their file."""
    keys = given_keys(arguments, ReadOptions, prefix)
    if "blocks" in keys:
        keys["blocks"] = read_blocks(Path(keys["blocks"]), flag(prefix + "blocks"))
    return keys


def command(arguments: Namespace) -> int:
    """Copy the table into the working folder, write its study and run it. Return the exit status."""
    _check_values(arguments)
    _check_files_differ(arguments)
    _check_dependent_flags(arguments)
    name = study_name(arguments, arguments.files[0])
    oven_reading = _reading_keys(arguments)
    ReadOptions(**oven_reading)  # raises an error that names any wrong reading flag
    question_keys = _question_keys(arguments)
    natural_reading = {}
    if arguments.natural:
        natural_flags = _reading_keys(arguments, NATURAL_PREFIX)
        natural_reading = natural_options(arguments.natural, oven_reading, natural_flags)

    def study_keys(paths: Sequence[str]) -> dict[str, Any]:
        """Return the keys of the study, given the paths of the oven tables followed by that of any real-time table."""
        first_path, *more_paths = paths[: len(arguments.files)]
        table: dict[str, Any] = {"file": first_path}
        if more_paths:
            table["more_files"] = more_paths
        keys = {"table": table | oven_reading}
        if arguments.natural:
            keys["natural"] = {"file": paths[-1], "fit": "true", **natural_reading}
            keys["natural"] |= given_flags(arguments, ["same_batch"])
        return keys | question_keys

    return add_and_run(arguments, name, study_keys, _copies(arguments, name))

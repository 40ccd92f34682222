"""``agelife analyze``: from a table to a report."""

import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agelife.cli.arguments import NATURAL, QUESTION_FLAGS, SETTING_FLAGS, given
from agelife.cli.natural_options import natural_options
from agelife.cli.new_study import RAW, add_and_run, safe_file_name, study_name
from agelife.cli.origins import Copy
from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.methods.settings import TAKES, Settings
from agelife.reading.options import ReadOptions, flag
from agelife.units import parse_share, parse_temperature_c


def _methods(arguments: Namespace) -> list[Any]:
    """Each setting goes to the methods that take it."""
    settings = given(arguments, Settings, SETTING_FLAGS)
    # A setting that auto does not take chooses the method.
    needs_global = any(key in TAKES["global"] and key not in TAKES["auto"] for key in settings)
    implied = "single_point" if "ea_kj_mol" in settings else "global" if needs_global else "auto"
    names = list(dict.fromkeys(arguments.method or [implied]))
    for name in set(names) - set(TAKES):
        raise InputError(f"--method {name!r} is not known. {suggest(name, TAKES)}")
    # A setting that no method lists is shared by all.
    takers = {key: [name for name in TAKES if key in TAKES[name]] or list(TAKES) for key in settings}
    for key in (key for key in settings if not set(names) & set(takers[key])):
        raise InputError(
            f"{flag(key)} does not apply to {' or '.join(names)}. Use it with --method {', '.join(takers[key])}."
        )
    own = {name: {key: value for key, value in settings.items() if name in takers[key]} for name in names}
    return [{"method": name, **own[name]} if own[name] else name for name in names]


def _sections(arguments: Namespace) -> dict[str, dict[str, str]]:
    """The sections that a name opens, and a second flag adds to."""
    sections = {}
    for key, first, second in (("control", "control", "rating"), ("property", "property_name", "unit")):
        name, more = getattr(arguments, first), getattr(arguments, f"{key}_{second}")
        if more and not name:
            raise InputError(f"{flag(f'{key}_{second}')} goes with {flag(first)}.")
        if name:
            sections[key] = {"name": name, **({second: more} if more else {})}
    return sections


def _parse_limit(text: str) -> float:
    try:
        return float(text.strip().rstrip("%％"))
    except ValueError:
        raise InputError(f"{text!r} is not a number. Give it in the table's own units, such as 150 or 50%.") from None


def _check_flags(arguments: Namespace) -> None:
    """The study's own checks would name keys, where the user typed flags."""
    parsers = {"at": parse_temperature_c, "retention": parse_share, "surviving": parse_share, "limit": _parse_limit}
    for name, parse in parsers.items():
        for text in getattr(arguments, name, None) or []:
            try:
                parse(text)
            except InputError as error:
                raise InputError(f"--{name}: {error}") from None
    files = [file.resolve() for file in (*arguments.files, arguments.natural) if file]
    for file in (file for file in files if files.count(file) > 1):
        raise InputError(f"{file} is named twice, so its readings would count twice. Name it once.")
    if arguments.natural is None and (own := given(arguments, ReadOptions, prefix=NATURAL)):
        raise InputError(f"{flag(NATURAL + next(iter(own)))} goes with --natural FILE.")


def _under_own_names(files: Sequence[Path], home: Path, option: str = "") -> list[Copy]:
    """The reader takes an oven or a compound from a file's name. Files of one name go into numbered folders."""
    names = [re.sub(r'[<>:"\\|?*\x00-\x1f]', "_", file.name) for file in files]
    apart = len({name.casefold() for name in names}) < len(names)
    return [
        Copy(file, home / str(number) / name if apart else home / name, option)
        for number, (file, name) in enumerate(zip(files, names, strict=True), start=1)
    ]


def _copies(arguments: Namespace, name: str) -> list[Copy]:
    """Under the study's name, so that two labs' data.csv can share a folder. A table that is there already stays."""
    first = arguments.files[0]
    alone = Copy(first, RAW / safe_file_name(first.with_name(name + first.suffix)))
    copies = _under_own_names(arguments.files, RAW / name) if arguments.files[1:] else [alone]
    copies += _under_own_names([arguments.natural], RAW / name / "natural", "--natural") if arguments.natural else []
    raw = (arguments.dir / RAW).resolve()
    return [Copy(c.source, RAW / c.source.name, c.flag) if c.source.resolve().parent == raw else c for c in copies]


def command(arguments: Namespace) -> int:
    _check_flags(arguments)
    name, reading = study_name(arguments, arguments.files[0]), given(arguments, ReadOptions)
    ReadOptions(**reading)
    limits = [{key: text} for key in ("limit", "retention") for text in getattr(arguments, key) or []]
    questions = {"methods": _methods(arguments), "at": arguments.at, "limits": limits, "ages": ["10y"]}
    questions = {key: value for key, value in questions.items() if value} | given(arguments, Study, QUESTION_FLAGS)
    questions |= _sections(arguments)
    own = given(arguments, ReadOptions, prefix=NATURAL)
    natural = natural_options(arguments.natural, reading, own) if arguments.natural else {}

    def content(files: Sequence[str]) -> dict[str, Any]:
        first, *more = files[: len(arguments.files)]
        tables = {"table": {"file": first, **({"more_files": more} if more else {}), **reading}}
        if arguments.natural:
            tables["natural"] = {"file": files[-1], "fit": "true", **natural}
        return tables | questions

    return add_and_run(arguments, name, content, _copies(arguments, name))

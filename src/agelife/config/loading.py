"""Load the studies of a working folder from their YAML files, and check them."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from agelife.config.shapes import in_full_form, is_section, item_type, key_types
from agelife.config.study import FORMAT, Study
from agelife.config.yaml_file import read_yaml
from agelife.errors import InputError, suggest
from agelife.translation import _

SectionType = TypeVar("SectionType")

STUDIES = Path("config/studies")
DEFAULTS = Path("config/config.yaml")
# A study is a Snakemake target and a report, so it cannot take the name of a rule, a folder or the index.
RESERVED = frozenset(
    "all index tidy natural kinetics isotherms shift_factors rate_models predictions merge findings audit report "  # noqa: SIM905
    "compare_series _step config data logs results reports".split()
)
# Up to 64 characters, of which the last is not a dot.
_STUDY_NAME = re.compile(r"\w[\w.-]{0,63}(?<!\.)")
_LONGEST_NAME_BYTES = 150
_LONGEST_PATH = 1000
# These limits keep a message short.
_MOST_ERRORS_SHOWN = 6
_MOST_KEYS_SHOWN = 4
_MOST_VALUE_CHARACTERS_SHOWN = 60
_MOST_PATH_CHARACTERS_SHOWN = 200


def check_name(name: str) -> str:
    """Return ``name`` if it can name a study and its files, and raise an error otherwise."""
    if not _STUDY_NAME.fullmatch(name) or name.lower() in RESERVED or len(name.encode()) > _LONGEST_NAME_BYTES:
        message = _(
            "{name!r} cannot name a study. Use up to 64 letters, digits, _ . and -, "
            "and none of the workflow's own words ({words})."
        )
        raise InputError(message.format(name=name, words=", ".join(sorted(RESERVED))))
    return name


def study_files(folder: Path) -> dict[str, Path]:
    """Return the YAML file of each study in a working folder, by the study's name. The paths start from the folder."""
    candidates = [*(folder / STUDIES).glob("*.yml"), *(folder / STUDIES).glob("*.yaml")]
    paths = sorted(path for path in candidates if not path.name.startswith("."))
    if len({path.stem for path in paths}) < len(paths):
        message = _("{folder} has a .yml and a .yaml file of the same name. Rename one.")
        raise InputError(message.format(folder=STUDIES.as_posix()))
    return {path.stem: path.relative_to(folder) for path in paths}


@cache
def _validator(section: Any) -> TypeAdapter[Any]:
    """Return pydantic's validator for a section. It is slow to build, so it is built once."""
    return TypeAdapter(section)


def _wrong_type_message(error: Any) -> str:
    """Return the message for one of pydantic's errors about a value of the wrong type."""
    # Pydantic names its errors like float_parsing, finite_number or string_type.
    wanted_type = error["type"].split("_")[0]
    # The only text that has a pattern is a number with a percent sign.
    if wanted_type in ("float", "finite") or error["type"] == "string_pattern_mismatch":
        message = _("it must be a number, not {value!r}.")
    elif wanted_type == "int":
        message = _("it must be a whole number, not {value!r}.")
    elif wanted_type == "bool":
        message = _("it must be true or false, not {value!r}.")
    elif wanted_type == "string":
        message = _("it must be one text, not {value!r}.")
    else:
        message = _("{value!r} is not accepted: {cause}.")
    return message.format(value=str(error["input"])[:_MOST_VALUE_CHARACTERS_SHOWN], cause=error["msg"])


def _error_message(top_section: Any, error: Any) -> str:
    """Return one of pydantic's errors in plain words, after the place of its key, such as ``limits[1].limit``.

    ``top_section`` is the class that was validated. ``error["loc"]`` has the keys and list positions that lead from it
    to the wrong value.
    """
    place = ""
    enclosing_section = top_section
    value_type = top_section
    for part in error["loc"]:
        if isinstance(part, int):
            place += f"[{part + 1}]"
        elif is_section(value_type):
            place += f".{part}"
            enclosing_section = value_type
            value_type = item_type(key_types(value_type).get(part))

    if error["type"] == "unexpected_keyword_argument":
        suggestion = suggest(str(error["loc"][-1]), key_types(enclosing_section))
        cause = " ".join([_("this key is not known."), suggestion])
    elif error["type"] == "missing":
        cause = _("this key is needed.")
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])  # one of the section's own checks
    elif is_section(value_type):
        cause = _("it takes keys such as {keys}, not {value!r}.").format(
            keys=", ".join(list(key_types(value_type))[:_MOST_KEYS_SHOWN]),
            value=str(error["input"])[:_MOST_VALUE_CHARACTERS_SHOWN],
        )
    else:
        cause = _wrong_type_message(error)
    return f"{place.lstrip('.')}: {cause}" if place else cause


def validated(section: type[SectionType], content: dict[str, Any]) -> SectionType:
    """Return a section, such as a ``Study``, made from plain data. The error for wrong data names each wrong key."""
    try:
        result: SectionType = _validator(cast("Any", section)).validate_python(in_full_form(section, content))
    except ValidationError as errors:
        messages = [_error_message(section, error) for error in errors.errors()]
        distinct_messages = list(dict.fromkeys(messages))
        raise InputError("\n  ".join(distinct_messages[:_MOST_ERRORS_SHOWN])) from None
    return result


def _check_format(content: dict[str, Any]) -> None:
    """Raise an error if a file's keys are in a format that this release cannot read. With no version, it is 1."""
    if str(content.get("format", 1)) != str(FORMAT):
        message = _("format: this agelife reads format {known}, not {stated}. Upgrade agelife.")
        raise InputError(message.format(known=FORMAT, stated=content["format"]))


def defaults_of(folder: Path) -> dict[str, Any]:
    """Return the keys in the folder's config/config.yaml, after checking them. They are defaults for every study."""
    path = folder / DEFAULTS
    try:
        content = read_yaml(path) if path.exists() else {}
        _check_format(content)
        validated(Study, content)
    except InputError as error:
        raise InputError(f"{DEFAULTS.as_posix()}: {error}") from None
    return content


def _check_natural(study: Study) -> None:
    """Raise an error if the real-time readings need a service condition or a method that the study lacks.

    ``natural.service`` names the condition in which they aged, and ``natural.fit`` asks that they update the fit.
    """
    if study.natural is None:
        return
    service = study.natural.service
    service_names = [exposure.name for exposure in study.service]
    if service and service not in service_names:
        message = _("natural: there is no service {name!r}.").format(name=service)
        raise InputError(f"{message} {suggest(service, service_names)}")
    if study.natural.fit and not any(method.method == "auto" for method in study.methods):
        raise InputError(_("natural: real-time readings update the method auto. Add it to methods (--method auto)."))


def _check_method_names(study: Study, place: str, names: Iterable[str]) -> None:
    """Raise an error if one of the names, which the key at ``place`` gives, is not a method of the study."""
    known_names = [method.name for method in study.methods]
    for name in names:
        if name not in known_names:
            message = _("{key}: the study runs no method {name!r}.").format(key=place, name=name)
            raise InputError(f"{message} {suggest(name, known_names)}")


def check_whole(study: Study) -> None:
    """Raise an error if the study is incomplete, or if its keys, each valid alone, do not suit one another."""
    if study.table is None:
        if study.kinetics is None or study.natural:
            raise InputError(_("table: this key is needed, unless the study has only kinetics."))
        return
    if not (study.at or study.service):
        raise InputError(_("at: give a use temperature, such as 25C (--at), or a service section."))
    if not study.methods:
        raise InputError(_("methods: name at least one method."))
    for method in study.methods:
        if method.method == "single_point" and not (method.ea_kj_mol or study.kinetics):
            raise InputError(_("methods: single_point needs ea_kj_mol (--ea), or a kinetics section."))
    _check_natural(study)
    if study.property_column and study.property_column not in study.table.by:
        message = _("property_column: it must be one of table.by.")
        raise InputError(f"{message} {suggest(study.property_column, study.table.by)}")
    for entry in study.left_out:
        _check_method_names(study, "left_out", entry.methods)
    if study.audit:
        varied_methods = [variant.method for variant in study.audit.variants if variant.method]
        _check_method_names(study, "audit.variants", varied_methods)


def _check_files_exist(folder: Path, study: Study) -> None:
    """Raise an error if the study names a file that is not there."""
    for section_name, files in study.files().items():
        for file in files:
            # The system would raise its own error for such a path.
            is_impossible = "\0" in file or len(file) > _LONGEST_PATH
            if is_impossible or not (folder / file).is_file():
                message = _("{section}.file: there is no file {file!r}. The path starts from the working folder.")
                raise InputError(message.format(section=section_name, file=file[:_MOST_PATH_CHARACTERS_SHOWN]))


def _overridden(declared_type: Any, stated: Any, override: Any) -> Any:
    """Return the stated value with the override applied.

    As in Snakemake, an override of a section replaces only the keys that it names, and a list replaces a list.
    """
    if not (is_section(declared_type) and isinstance(stated, dict) and isinstance(override, dict)):
        return override
    types = key_types(declared_type)
    replaced = {name: _overridden(types.get(name), stated.get(name), value) for name, value in override.items()}
    return stated | replaced


def load_study(folder: Path, path: Path, overrides: dict[str, Any] | None = None) -> Study:
    """Return the checked study in a YAML file. An error names the file and the key.

    Parameters
    ----------
    folder
        The working folder. Its config/config.yaml gives the keys that the study does not state.
    path
        The study's file, relative to the folder.
    overrides
        Keys from ``--config``, which replace those of the study.
    """
    defaults = defaults_of(folder)
    try:
        check_name(path.stem)
        content = {**defaults, "title": path.stem, **read_yaml(folder / path)}
        if overrides:
            content = _overridden(Study, in_full_form(Study, content), in_full_form(Study, overrides))
        _check_format(content)
        study = validated(Study, content)
        check_whole(study)
        _check_files_exist(folder, study)
    except InputError as error:
        message = _("{file} with --config: {cause}") if overrides else "{file}: {cause}"
        raise InputError(message.format(file=path.as_posix(), cause=error)) from None
    return study

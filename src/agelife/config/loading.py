"""From the YAML files of a working folder to checked studies."""

import re
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from agelife.config.shapes import is_section, item_type, key_types, spelled_out
from agelife.config.study import FORMAT, Study
from agelife.config.yaml_file import read_yaml
from agelife.errors import InputError, suggest

T = TypeVar("T")

STUDIES = Path("config/studies")
DEFAULTS = Path("config/config.yaml")
# A study is a Snakemake target and a report, so it cannot take the name of a rule, a folder or the index.
RESERVED = frozenset(
    "all index tidy natural kinetics isotherms shift_factors rate_models predictions merge findings audit report "  # noqa: SIM905
    "compare_series _step config data logs results reports".split()
)
_NAME = re.compile(r"\w[\w.-]{0,63}(?<!\.)")
_WANTED = {
    "float": "a number",
    "finite": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "one text",
}


def check_name(name: str) -> str:
    if not _NAME.fullmatch(name) or name.lower() in RESERVED or len(name.encode()) > 150:
        raise InputError(
            f"{name!r} cannot name a study. Use up to 64 letters, digits, _ . and -, "
            f"and none of the workflow's own words ({', '.join(sorted(RESERVED))})."
        )
    return name


def study_files(folder: Path) -> dict[str, Path]:
    """The studies of a working folder by name, as paths relative to it."""
    paths = sorted(p for ending in ("*.yml", "*.yaml") for p in (folder / STUDIES).glob(ending) if p.name[0] != ".")
    if len({path.stem for path in paths}) < len(paths):
        raise InputError(f"{STUDIES.as_posix()} has a .yml and a .yaml file of the same name. Rename one.")
    return {path.stem: path.relative_to(folder) for path in paths}


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _explain(kind: Any, error: Any) -> str:
    place, section = "", kind
    for part in error["loc"]:
        if isinstance(part, int):
            place += f"[{part + 1}]"
        elif is_section(kind):
            place, section = f"{place}.{part}", kind
            kind = item_type(key_types(kind).get(part))
    if error["type"] == "unexpected_keyword_argument":
        cause = f"this key is not known. {suggest(str(error['loc'][-1]), key_types(section))}"
    elif error["type"] == "missing":
        cause = "this key is needed."
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif is_section(kind):
        cause = f"it takes keys such as {', '.join(list(key_types(kind))[:4])}, not {str(error['input'])[:60]!r}."
    else:
        wanted = _WANTED.get(error["type"].split("_")[0])
        cause = f"{f'it must be {wanted}' if wanted else error['msg']}, not {str(error['input'])[:60]!r}."
    return f"{place.lstrip('.')}: {cause}" if place else cause


def validated(kind: type[T], content: dict[str, Any]) -> T:
    """A section from plain data, or an error that names each wrong key."""
    try:
        section: T = _adapter(cast("Any", kind)).validate_python(spelled_out(kind, content))
    except ValidationError as error:
        causes = list(dict.fromkeys(_explain(kind, each) for each in error.errors()))
        raise InputError("\n  ".join(causes[:6])) from None
    return section


def _current(content: dict[str, Any]) -> dict[str, Any]:
    """The content in today's format. A file with no version is in format 1."""
    if str(content.get("format", 1)) != str(FORMAT):
        raise InputError(f"format: this agelife reads format {FORMAT}, not {content['format']}. Upgrade agelife.")
    return content


def defaults_of(folder: Path) -> dict[str, Any]:
    try:
        content = _current(read_yaml(folder / DEFAULTS)) if (folder / DEFAULTS).exists() else {}
        validated(Study, content)
    except InputError as error:
        raise InputError(f"{DEFAULTS.as_posix()}: {error}") from None
    return content


def _check_natural(study: Study) -> None:
    natural, names = study.natural, [exposure.name for exposure in study.service]
    if natural and natural.service and natural.service not in names:
        raise InputError(f"natural: there is no service {natural.service!r}. {suggest(natural.service, names)}")
    if natural and natural.fit and not any(method.method == "auto" for method in study.methods):
        raise InputError("natural: real-time readings update the method auto. Add it to methods (--method auto).")


def check_whole(study: Study) -> None:
    """What no single key can get wrong."""
    if study.table is None:
        if study.kinetics is None or study.natural:
            raise InputError("table: this key is needed, unless the study has only kinetics.")
        return
    if not (study.at or study.service):
        raise InputError("at: give a use temperature, such as 25C (--at), or a service section.")
    if not study.methods:
        raise InputError("methods: name one.")
    for method in study.methods:
        if method.method == "single_point" and not (method.ea_kj_mol or study.kinetics):
            raise InputError("methods: single_point needs ea_kj_mol (--ea), or a kinetics section.")
    _check_natural(study)
    if study.property_column and study.property_column not in study.table.by:
        raise InputError(
            f"property_column: it must be one of table.by. {suggest(study.property_column, study.table.by)}"
        )
    names = [method.name for method in study.methods]
    named = {"left_out": [name for entry in study.left_out for name in entry.methods]}
    named["audit.variants"] = [v.method for v in study.audit.variants if v.method] if study.audit else []
    for section, used in named.items():
        for name in set(used) - set(names):
            raise InputError(f"{section}: the study runs no method {name!r}. {suggest(name, names)}")


def _check_files(folder: Path, study: Study) -> None:
    for section, files in study.files().items():
        for file in files:
            if "\0" in file or len(file) > 1000 or not (folder / file).is_file():
                raise InputError(
                    f"{section}.file: there is no file {file[:200]!r}. The path starts from the working folder."
                )


def _overridden(kind: Any, own: Any, new: Any) -> Any:
    """As in Snakemake, keys replace keys at any depth, and a list replaces a list."""
    if not (is_section(kind) and isinstance(own, dict) and isinstance(new, dict)):
        return new
    return own | {name: _overridden(key_types(kind).get(name), own.get(name), value) for name, value in new.items()}


def load_study(folder: Path, path: Path, overrides: dict[str, Any] | None = None) -> Study:
    """The study in ``path``, over the folder's defaults and under ``overrides``. An error names the file and key."""
    defaults = defaults_of(folder)
    try:
        check_name(path.stem)
        content = {**defaults, "title": path.stem, **read_yaml(folder / path)}
        if overrides:
            content = _overridden(Study, spelled_out(Study, content), spelled_out(Study, overrides))
        study = validated(Study, _current(content))
        check_whole(study)
        _check_files(folder, study)
    except InputError as error:
        raise InputError(f"{path.as_posix()}{' with --config' if overrides else ''}: {error}") from None
    return study

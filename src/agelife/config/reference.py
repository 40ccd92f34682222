"""Generate the JSON schema of a study, and the manual's tables of keys and findings. Run it with ``make schema``.

The manual is in English, so the text here is not marked for translation.
"""

import json
from collections.abc import Collection, Iterator
from dataclasses import MISSING, Field, fields
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from pydantic import TypeAdapter

from agelife import findings
from agelife.config.shapes import is_list, is_section, item_type, key_types
from agelife.config.study import Method, Natural, Study, Table
from agelife.keys import describe_key, older_names_of
from agelife.methods.settings import SETTINGS_OF_METHOD

SCHEMA = Path("workflow/schemas/study.schema.json")
MANUAL = Path("config/README.md")
FINDINGS = Path("docs/findings.md")
# In each of the two pages, the text above this line is written by hand.
_MARK = "<!-- Below here, make schema writes the tables from the code. -->\n"


def _sections_within(section: type, place: str = "") -> Iterator[tuple[str, type]]:
    """Yield the place and the class of this section and of each one inside it. A place is like ``audit.claims``."""
    yield place, section
    for name, declared_type in key_types(section).items():
        inner_type = item_type(declared_type)
        if is_section(inner_type):
            yield from _sections_within(inner_type, f"{place}.{name}" if place else name)


def _add_choices_and_older_names(section: type, properties: dict[str, Any]) -> None:
    """Add to a section's ``properties`` in the JSON schema what pydantic cannot see from the types of its keys."""
    for item in fields(section):
        if choices := item.metadata.get("choices"):
            key_schema = properties[item.name]
            value_schema = key_schema.get("items", key_schema)
            value_schema["enum"] = list(choices)
    for older_name, name in older_names_of(section).items():
        properties[older_name] = properties[name] | {"description": f"The older name of {name}.", "deprecated": True}


def study_schema() -> dict[str, Any]:
    """Return the JSON schema of a study."""
    schema = TypeAdapter(Study).json_schema()
    for _place, section in _sections_within(Study):
        definition = schema if section is Study else schema["$defs"][section.__name__]
        _add_choices_and_older_names(section, definition["properties"])
    return schema


def _key_row(section: type, key_field: Field[Any]) -> str:
    """Return one key's row in a Markdown table: its name, its meaning, its default and the methods that take it."""
    sentences = [describe_key(key_field, spell="`{}`".format).replace("*", r"\*")]
    if key_field.default is MISSING and key_field.default_factory is MISSING:
        sentences.append("Required.")
    elif isinstance(key_field.default, str | int | float) and key_field.default != "":
        sentences.append(f"Default: {str(key_field.default).lower()}.")
    if section is Method:
        methods = [method for method, settings in SETTINGS_OF_METHOD.items() if key_field.name in settings]
        if methods:
            sentences.append(f"For {', '.join(methods)}.")
    label = f"`{key_field.name}`"
    if is_list(key_types(section)[key_field.name]):
        label += " (list)"
    return f"| {label} | {' '.join(sentences)} |"


def _key_table(section: type, skipped_keys: Collection[str] = ()) -> list[str]:
    """Return the lines of the Markdown table of a section's keys."""
    rows = [_key_row(section, item) for item in fields(section) if item.name not in skipped_keys]
    return ["| Key | Meaning |", "|---|---|", *rows]


def _key_tables() -> list[str]:
    """Return the lines of the manual's tables of keys. A section that is used in two places is listed once."""
    lines = []
    first_places: dict[type, str] = {}
    for place, section in _sections_within(Study):
        lines.append(f"\n## `{place}`\n" if place else "\n## The study\n")
        first_place = first_places.setdefault(section, place)
        if place != first_place:
            lines.append(f"This section has the same keys as `{first_place}`.")
        elif section is Natural:
            lines.append(
                "This section has the keys of `table`. It takes `by` and `properties` from `table` unless you give "
                "them here, or give `blocks`. It never takes the `blocks` of `table`. It also has these keys:\n"
            )
            lines += _key_table(section, skipped_keys=key_types(Table))
        else:
            lines += _key_table(section)
    return lines


def _finding_tables() -> list[str]:
    """Return the lines of the manual's tables of finding codes, with one table for each module of ``findings``."""
    lines = []
    for module_name in sorted(module.name for module in iter_modules(findings.__path__)):
        module = import_module(f"{findings.__name__}.{module_name}")
        summary = (module.__doc__ or "").splitlines()[0]
        subject = summary.removeprefix("The codes of findings about ").rstrip(".")
        codes = [value for value in vars(module).values() if isinstance(value, findings.Code)]
        lines += [f"\n## About {subject}\n", "| Code | Raised when |", "|---|---|"]
        lines += [f"| `{code.name}` | {code.meaning} |" for code in codes]
    return lines


def _page_with_tables(page: Path, table_lines: list[str]) -> str:
    """Return the text of a page with everything below its mark replaced by these lines."""
    written_by_hand = page.read_text("utf-8").partition(_MARK)[0]
    return written_by_hand + _MARK + "\n".join(table_lines) + "\n"


def generated(checkout: Path) -> dict[Path, str]:
    """Return the text that each generated file should hold, by its path within the checkout."""
    return {
        SCHEMA: json.dumps(study_schema(), indent=1, ensure_ascii=False) + "\n",
        MANUAL: _page_with_tables(checkout / MANUAL, _key_tables()),
        FINDINGS: _page_with_tables(checkout / FINDINGS, _finding_tables()),
    }


if __name__ == "__main__":
    for path, text in generated(Path()).items():
        path.write_text(text, "utf-8")

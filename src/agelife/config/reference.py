"""Generate the study schema and the manual's tables of keys and findings. Run it with ``make schema``."""

import json
from collections.abc import Iterator
from dataclasses import MISSING, fields
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import get_origin

from pydantic import TypeAdapter

from agelife import findings
from agelife.config.shapes import is_section, item_type, key_types
from agelife.config.study import Natural, Study, Table
from agelife.methods.settings import TAKES

SCHEMA = Path("workflow/schemas/study.schema.json")
MANUAL = Path("config/README.md")
FINDINGS = Path("docs/findings.md")
_MARK = "<!-- Below here, make schema writes the tables from the code. -->\n"


def _rows(section: type, skip: tuple[str, ...] = ()) -> Iterator[str]:
    yield from ("| Key | Meaning |", "|---|---|")
    for item in fields(section):
        if item.name in skip:
            continue
        words = item.metadata["description"].replace("*", r"\*")
        if item.default is MISSING and item.default_factory is MISSING:
            words += " Required."
        elif isinstance(item.default, str | int | float) and item.default != "":
            words += f" Default: {str(item.default).lower()}."
        if takers := [method for method, keys in TAKES.items() if item.name in keys and hasattr(section, "takes")]:
            words += f" For {', '.join(takers)}."
        yield f"| `{item.name}`{' (list)' if get_origin(key_types(section)[item.name]) is tuple else ''} | {words} |"


def _tables(section: type, place: str, seen: dict[type, str]) -> Iterator[str]:
    yield f"\n## `{place}`\n" if place else "\n## The study\n"
    if section in seen:
        yield f"The keys of `{seen[section]}`."
        return
    seen[section] = place
    if section is Natural:
        yield "The keys of `table`, whose `by` and `properties` it takes unless given, and:\n"
    yield from _rows(section, tuple(key_types(Table)) if section is Natural else ())
    for name, kind in key_types(section).items():
        if is_section(inner := item_type(kind)):
            yield from _tables(inner, f"{place}.{name}".lstrip("."), seen)


def _finding_tables() -> Iterator[str]:
    for module in sorted(info.name for info in iter_modules(findings.__path__)):
        declared = import_module(f"{findings.__name__}.{module}")
        subject = (declared.__doc__ or "").splitlines()[0].removeprefix("The codes of findings about ").rstrip(".")
        yield from (f"\n## About {subject}\n", "| Code | Raised when |", "|---|---|")
        yield from (f"| `{c.name}` | {c.meaning} |" for c in vars(declared).values() if isinstance(c, findings.Code))


def generated(checkout: Path) -> dict[Path, str]:
    """What each generated file should hold."""
    by_hand = {page: (checkout / page).read_text("utf-8").partition(_MARK)[0] + _MARK for page in (MANUAL, FINDINGS)}
    return {
        SCHEMA: json.dumps(TypeAdapter(Study).json_schema(), indent=1, ensure_ascii=False) + "\n",
        MANUAL: by_hand[MANUAL] + "\n".join(_tables(Study, "", {})) + "\n",
        FINDINGS: by_hand[FINDINGS] + "\n".join(_finding_tables()) + "\n",
    }


if __name__ == "__main__":
    for path, text in generated(Path()).items():
        path.write_text(text, "utf-8")

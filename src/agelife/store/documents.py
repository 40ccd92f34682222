"""Write and read JSON files, such as those in a study's cache folder, which hold what does not fit into a table."""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from agelife.store.atomic import write_text


def write_json(path: Path, content: Any) -> None:
    """Write compact JSON. The content may hold dataclasses and NumPy arrays, which become dictionaries and lists."""
    write_text(path, json.dumps(content, default=_as_plain_data, ensure_ascii=False, separators=(",", ":")))


def read_json(path: Path) -> Any:
    """Return the content of a JSON file as plain dictionaries, lists, text and numbers."""
    return json.loads(path.read_text(encoding="utf-8"))


def _as_plain_data(value: Any) -> Any:
    """Return a dataclass as a dictionary of its fields, and a NumPy array or number as a Python list or number."""
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    return value.tolist()

"""Write a new study as YAML text that ends in a checksum, by which a later command sees whether it was edited."""

import hashlib
from pathlib import Path
from typing import Any

import yaml

# These comments are not translated, because the checksum of a study must not depend on the user's language.
_HEADER = "# Edit this file and rerun it with: agelife run\n"
_BEFORE_CHECKSUM = "\n# The next line lets agelife see whether this file was edited.\n# sha256: "
_CHECKSUM_DIGITS = 16
_LINE_WIDTH = 110


class _StudyDumper(yaml.SafeDumper):
    """Writes YAML as a person would: with lists indented, and with no quotes around numbers that are held as text."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        """Return the tag of text for every scalar but a null. A study is read as text, so no other needs quotes."""
        tag = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        if kind is yaml.ScalarNode and not tag.endswith("null"):
            return self.DEFAULT_SCALAR_TAG
        return tag

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        """Indent a list under its key, which PyYAML would not."""
        super().increase_indent(flow, indentless=False)


def _with_checksum(body: str) -> str:
    """Return the text of a study followed by its checksum."""
    checksum = hashlib.sha256(body.encode()).hexdigest()[:_CHECKSUM_DIGITS]
    return f"{body}{_BEFORE_CHECKSUM}{checksum}\n"


def study_text(keys: dict[str, Any]) -> str:
    """Return the text of the study file that has these keys, in their order."""
    yaml_text = yaml.dump(keys, Dumper=_StudyDumper, allow_unicode=True, sort_keys=False, width=_LINE_WIDTH)
    return _with_checksum(_HEADER + yaml_text)


def was_edited(study_file: Path) -> bool:
    """Return whether a study file was written or changed by hand, so that it has no checksum that matches it."""
    text = study_file.read_text("utf-8", "replace")
    body = text.rpartition(_BEFORE_CHECKSUM)[0]
    return text != _with_checksum(body)


def began_as(study_file: Path, text: str) -> bool:
    """Return whether a study file was first written with this text. An edit does not change its checksum line."""
    checksum_line = text.splitlines()[-1]
    return checksum_line in study_file.read_text("utf-8", "replace")

"""Read the file of ``--blocks``, and carry a change of it into a study that the user has edited."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from agelife.config.yaml_file import parse_yaml, read_text
from agelife.errors import InputError
from agelife.reading.layout.block import as_dict, as_yaml
from agelife.reading.options import ReadOptions
from agelife.translation import _

Blocks = list[dict[str, Any]]

# The section of a study that holds the blocks of each flag.
SECTION_OF_FLAG = {"--blocks": "table", "--natural-blocks": "natural"}


def _checked(given: Any) -> Blocks:
    """Return blocks in their one spelling, so that equal ones compare equal. Raise an error if one is wrong."""
    return [as_dict(block) for block in ReadOptions(blocks=given).blocks]


def _blocks_in(content: Any) -> Blocks:
    """Return the blocks of a YAML document, which is either their list or the key ``blocks`` with that list."""
    if isinstance(content, dict) and "blocks" in content:
        if other_keys := [name for name in content if name != "blocks"]:
            message = _("it has the key {name!r} beside blocks. Put it into each block, or give it as a flag.")
            raise InputError(message.format(name=other_keys[0]))
        content = content["blocks"]
    if not (isinstance(content, list) and content):
        message = _("it must hold a list of blocks, each on a line such as: {example}")
        raise InputError(message.format(example='- {readings: "B2:D", temperature: "B1:D1", time: "A2:A"}'))
    return _checked(content)


def read_blocks(file: Path, flag: str) -> Blocks:
    """Return the checked blocks in a YAML file. An error names the file, and the ``flag`` that gave it."""
    try:
        return _blocks_in(parse_yaml(read_text(file)))
    except InputError as error:
        raise InputError(f"{flag} {file}: {error}") from None


def _blocks_of_study(text: str, section: str) -> Blocks | None:
    """Return the blocks that the text of a study has in a section, or None if it has no valid ones there."""
    try:
        return _checked(parse_yaml(text)[section]["blocks"])
    except (InputError, KeyError, TypeError):
        return None


def _entry(mapping: yaml.Node | None, name: str) -> tuple[yaml.Node, yaml.Node]:
    """Return the nodes of a key and of its value. Raise a KeyError unless the mapping itself states that key."""
    pairs: list[tuple[yaml.Node, yaml.Node]] = mapping.value if isinstance(mapping, yaml.MappingNode) else []
    entries = {key.value: (key, value) for key, value in pairs}
    return entries[name]


def _end_of(node: yaml.Node) -> int:
    """Return where the text of a node ends. The parser's own end of an indented list includes the comments after it."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        last = node.value[-1]
        return _end_of(last[1] if isinstance(node, yaml.MappingNode) else last)
    return int(node.end_mark.index)


def _with_blocks(text: str, section: str, blocks: Blocks) -> str | None:
    """Return the text of a study with other blocks in a section, and with all else as it was typed.

    Return None if that cannot be done, as where the blocks are shared with another section by a YAML alias.
    """
    expected = parse_yaml(text)
    expected[section]["blocks"] = blocks
    try:
        _section_key, mapping = _entry(yaml.compose(text, Loader=yaml.BaseLoader), section)
        key, value = _entry(mapping, "blocks")
        written = as_yaml(blocks).replace("\n", "\n" + " " * key.start_mark.column)
        if isinstance(mapping, yaml.MappingNode) and mapping.flow_style:
            written = (
                "blocks: [" + ", ".join(line.removeprefix("  - ") for line in as_yaml(blocks).split("\n")[1:]) + "]"
            )
        changed = text[: key.start_mark.index] + written + text[_end_of(value) :]
        return changed if parse_yaml(changed) == expected else None
    except (InputError, KeyError, yaml.YAMLError):
        return None


def with_changed_blocks(study_file: Path, earlier_files: Mapping[str, Path], files: Mapping[str, Path]) -> str | None:
    """Return the text of an edited study with the changes of its blocks files, or None if there are none to take in.

    Parameters
    ----------
    study_file
        The study.
    earlier_files
        Copies of the blocks files as they were last taken in, by their flags.
    files
        The blocks files as they are now, by their flags.

    Raises
    ------
    InputError
        If the same blocks were changed both in their file and in the study.
    """
    changed_text = None
    for flag, file in files.items():
        section, blocks = SECTION_OF_FLAG[flag], read_blocks(file, flag)
        earlier_blocks = read_blocks(earlier_files[flag], flag) if flag in earlier_files else None
        if blocks == earlier_blocks:
            continue
        text = changed_text or read_text(study_file)
        stated_blocks = _blocks_of_study(text, section)
        if stated_blocks == blocks:
            continue
        is_unedited = stated_blocks is not None and stated_blocks == earlier_blocks
        changed_text = _with_blocks(text, section, blocks) if is_unedited else None
        if changed_text is None:
            message = _(
                "{file} has changed, and the blocks in {study} were edited by hand too. Make them the same, or "
                "replace the study with --force."
            )
            raise InputError(message.format(file=file, study=study_file))
    return changed_text

"""Read a YAML file within limits on its size, with every scalar as the text that was typed.

The types of the keys say what is a number. YAML's own guesses would turn 0.170 into 0.17, and a compound named NO
into false.
"""

import codecs
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from agelife.errors import InputError
from agelife.translation import _

MAX_BYTES = 1_000_000
MAX_NODES = 200_000  # with every alias expanded
MAX_DEPTH = 20
_CHARACTERS_PER_NODE = 100  # a long text counts as several nodes
_NULLS = ("", "~", "null")
_MERGE_KEY = "<<"
# The base loaders guess no types. The one in C is faster, but not every installation has it.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class _OpenCollection(NamedTuple):
    """A list or mapping whose end the parser has not reached."""

    anchor: str | None  # the name by which an alias can repeat it
    nodes_before: int  # the number of nodes in the document before it


def _check_expanded_size(text: str) -> None:
    """Raise an error if the document would be too large or too deep with its aliases expanded.

    A few lines of aliases can stand for billions of values, so this counts the parser's events and builds nothing.
    """
    size_by_anchor: dict[str | None, int] = {}
    open_collections: list[_OpenCollection] = []
    node_count = 0
    for event in yaml.parse(text, Loader=_LOADER):
        if isinstance(event, yaml.AliasEvent):
            if event.anchor in size_by_anchor:
                node_count += size_by_anchor[event.anchor]
            elif any(collection.anchor == event.anchor for collection in open_collections):
                # The collection contains itself, so its expansion would never end.
                node_count += MAX_NODES
        elif isinstance(event, yaml.CollectionStartEvent):
            open_collections.append(_OpenCollection(event.anchor, node_count))
            node_count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = open_collections.pop()
            size_by_anchor[closed.anchor] = node_count - closed.nodes_before
        elif isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // _CHARACTERS_PER_NODE
            size_by_anchor[event.anchor] = size
            node_count += size
        if node_count > MAX_NODES or len(open_collections) > MAX_DEPTH:
            message = _("it holds more than {values:,} values with its aliases expanded, or nests deeper than {depth}.")
            raise InputError(message.format(values=MAX_NODES, depth=MAX_DEPTH))


def _plain_data(node: yaml.Node) -> Any:
    """Return a YAML node as dicts, lists and texts. A key with no value is left out."""
    if isinstance(node, yaml.SequenceNode):
        return [_plain_data(item) for item in node.value]
    if isinstance(node, yaml.ScalarNode):
        is_quoted = bool(node.style)
        return None if node.value in _NULLS and not is_quoted else node.value

    merged_in: dict[str, Any] = {}
    stated: dict[str, Any] = {}
    for key_node, value_node in node.value:
        if not isinstance(key_node, yaml.ScalarNode) or key_node.value in stated:
            message = _("line {line}: a key appears twice, or is not a plain word.")
            raise InputError(message.format(line=key_node.start_mark.line + 1))
        if key_node.value == _MERGE_KEY and isinstance(value_node, yaml.MappingNode):
            merged_in |= _plain_data(value_node)
        else:
            stated[key_node.value] = _plain_data(value_node)
    return {name: value for name, value in (merged_in | stated).items() if value is not None}


def read_text(path: Path) -> str:
    """Return the text of a file in UTF-8, or in UTF-16 with a byte order mark, if it is not too large."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(_("it cannot be read: {cause}.").format(cause=error.strerror)) from None
    if len(content) > MAX_BYTES:
        message = _("it is larger than {size:,} bytes. Put long lists of claims or temperatures in a CSV.")
        raise InputError(message.format(size=MAX_BYTES))
    is_utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_utf_16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(_("it is not UTF-8 text. Save it as UTF-8.")) from None


def _syntax_message(error: yaml.YAMLError) -> str:
    """Return the message for text that is not valid YAML, with its line where the parser knows it."""
    problem = getattr(error, "problem", _("a control character"))
    mark = getattr(error, "problem_mark", None)
    if mark:
        cause = _("line {line}: this is not valid YAML ({problem}).").format(line=mark.line + 1, problem=problem)
    else:
        cause = _("this is not valid YAML ({problem}).").format(problem=problem)
    advice = _("Indent with spaces, and put text that holds : or starts with * in quotes.")
    return f"{cause} {advice}"


def parse_yaml(text: str) -> Any:
    """Return a YAML document as dicts, lists and texts. An empty document is a dict with no keys."""
    try:
        _check_expanded_size(text)
        root = yaml.compose(text, Loader=_LOADER)
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(error)) from None
    return {} if root is None else _plain_data(root)


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the keys of a YAML file, with every scalar as text. A key with no value counts as not given.

    The message of an ``InputError`` does not name the file, so the caller puts the name before it.
    """
    content = parse_yaml(read_text(path))
    if not isinstance(content, dict):
        raise InputError(_("it must hold keys with values, such as title: My seal."))
    return content

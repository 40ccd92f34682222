"""Write a file completely or not at all, so that an interrupted run leaves no half-written file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a ``with`` block a temporary path to write to, which replaces ``path`` if the block raises no error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # It is in the same folder, because a file can be renamed in one step only within a file system.
    temporary = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write a text file completely or not at all, in UTF-8 and with the same line ends on every system."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")

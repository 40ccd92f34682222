"""The files in which jobs get their orders, so that no text of a study passes through a shell.

A file is named by the hash of its content. So a dry run of an edited study cannot change what a running job reads.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from agelife.store.atomic import write_text

PREFIX = ".snakemake/orders/"
# The key of --config by which agelife run hands the workflow its own order.
RUN_KEY = "agelife_run"
_issued: set[Path] = set()


def digest(content: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def issue(content: Mapping[str, object]) -> str:
    """The path of a file that holds ``content``."""
    _issued.add(path := Path(f"{PREFIX}{digest(content)}.json"))
    if not path.exists():
        write_text(path, json.dumps(content, sort_keys=True))
    return path.as_posix()


def drop_earlier() -> None:
    """Remove the orders of other runs. The caller holds the folder's lock, so none of them is alive."""
    for path in set(Path(PREFIX).glob("*.json")) - _issued:
        path.unlink()

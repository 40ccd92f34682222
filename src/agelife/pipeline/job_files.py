"""The JSON files from which jobs read what to do, so that no text of a study passes through a shell.

A file is named by the hash of its content. So a dry run of an edited study cannot change what a running job reads.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from agelife.store.atomic import write_text

FOLDER = ".snakemake/job_files/"
# The key of --config by which agelife run hands the workflow a file that says which studies to run.
RUN_KEY = "agelife_run"

_of_this_run: set[Path] = set()


def digest(content: Mapping[str, object]) -> str:
    """Return a hash of plain data, which does not depend on the order of its keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def write(content: Mapping[str, object]) -> str:
    """Write a job file with this content, unless it exists already, and return its path."""
    path = Path(FOLDER, f"{digest(content)}.json")
    _of_this_run.add(path)
    if not path.exists():
        write_text(path, json.dumps(content, sort_keys=True))
    return path.as_posix()


def remove_earlier() -> None:
    """Remove the job files of earlier runs. The caller holds the folder's lock, so none of those is still running."""
    for path in set(Path(FOLDER).glob("*.json")) - _of_this_run:
        path.unlink()

"""The JSON files from which jobs read what to do, so that no text of a study passes through a shell.

A file is named by the hash of its content. So a dry run of an edited study cannot change what a running job reads.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from agelife.store.atomic import write_text

FOLDER = ".snakemake/job_files/"
# The key of --config by which agelife run hands the workflow a file that says which studies to run.
RUN_KEY = "agelife_run"

_of_this_run: set[Path] = set()


@dataclass(frozen=True)
class JobFile:
    """What one job is to do."""

    path: Path
    facts: dict[str, Any]  # all that the job depends on, besides the results of earlier steps
    inputs: list[str]
    outputs: list[str]

    @classmethod
    def read(cls, path: Path) -> "JobFile":
        """Return the job in a file that ``write`` has written."""
        content = json.loads(path.read_bytes())
        return cls(path, content["facts"], content["input"], content["output"])

    @property
    def is_wanted(self) -> bool:
        """Whether no later run has cancelled this job. A job can outlive the run that started it."""
        return self.path.exists()

    @property
    def scratch_folder(self) -> Path:
        """The folder in which this process writes the job's outputs, until they are published."""
        return self.path.with_name(f"{self.path.stem[:8]}.{os.getpid()}")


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


def cancel_earlier() -> None:
    """Remove the job files and the scratch folders of earlier runs. A job that still runs then publishes nothing."""
    for path in set(Path(FOLDER).glob("[!.]*")) - _of_this_run:
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)

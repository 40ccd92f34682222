"""Render the page that compares the studies."""

from pathlib import Path
from typing import Any

from agelife.pipeline.backups import is_unedited
from agelife.pipeline.job import Job, run
from agelife.report.index import render_index
from agelife.store.atomic import write_text
from agelife.store.documents import read_json


def _stored_summary(name: str) -> Any:
    """Return the summary that a study's report left, or None if it is missing, edited or damaged."""
    path = Path(f"results/{name}/cache/report.json")
    try:
        return read_json(path) if is_unedited(Path(), path) else None
    except (OSError, ValueError):
        return None


def index(job: Job) -> None:
    """Write the index from each study's cached summary. A study that has never run has none."""
    summaries = {name: _stored_summary(name) for name in job.facts["studies"]}
    write_text(job.output("index.html"), render_index(summaries, job.facts["failed"]))


if __name__ == "__main__":
    run(index)

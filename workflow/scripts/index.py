"""Render the page that compares the studies."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.report.index import render_index
from agelife.store.atomic import write_text
from agelife.store.documents import read_json


def index(job: Job) -> None:
    """Write the index from each study's cached summary. A study that has never run has none."""
    paths = {name: Path(f"results/{name}/cache/report.json") for name in job.facts["studies"]}
    summaries = {name: read_json(path) if path.exists() else None for name, path in paths.items()}
    write_text(job.output("index.html"), render_index(summaries, job.facts["failed"]))


if __name__ == "__main__":
    run(index)

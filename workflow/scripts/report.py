"""Render the study's report, and the summary that the index and the console show."""

import contextlib
import os
from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.atomic import write_text


def report(job: Job) -> None:
    # matplotlib takes the first matplotlibrc that it finds, and looks in the current folder first. Ours is empty.
    os.environ.pop("MPLBACKEND", None)
    with contextlib.chdir(Path(__file__).parent):
        import matplotlib  # noqa: F401

    from agelife.report.page import render_report
    from agelife.report.results import Results

    page, summary = render_report(Results.of(job))
    write_text(job.output(f"{job.name}.html"), page)
    job.write_cache("report", **summary)


if __name__ == "__main__":
    run(report)

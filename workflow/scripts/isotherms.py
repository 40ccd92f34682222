"""Fit each oven alone."""

from agelife.pipeline.job import Job, run
from agelife.study import fitting


def isotherms(job: Job) -> None:
    """Write isotherms.csv, and the findings about these fits."""
    job.write_outcome("isotherms", fitting.isotherms(job.study, job.cases()))


if __name__ == "__main__":
    run(isotherms)

"""Find the shift factors, and check each series."""

from agelife.pipeline.job import Job, run
from agelife.store.records import isotherms_from
from agelife.study import fitting


def shift_factors(job: Job) -> None:
    """Write shift_factors.csv, and the findings about the shift factors and about each series itself."""
    isotherm_results = isotherms_from(job.rows("isotherms"), job.study)
    job.write_outcome("shift_factors", fitting.shift_factors(job.study, job.cases(), isotherm_results))


if __name__ == "__main__":
    run(shift_factors)

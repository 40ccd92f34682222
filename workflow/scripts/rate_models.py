"""Fit the rate laws."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.models import fitted_data
from agelife.store.records import isotherms_from, shifts_from
from agelife.study import fitting
from agelife.study.service import real_time_of


def rate_models(job: Job) -> None:
    """Write rate_models.csv, and store the findings and the fitted models for the later steps."""
    study = job.study
    isotherm_results = isotherms_from(job.rows("isotherms"), study)
    shift_results = shifts_from(job.rows("shift_factors"))
    real_time = real_time_of(Path(), study, job.cases("natural", all_parts=True))
    outcome, fits = fitting.rate_models(
        study, job.cases(), isotherm_results, shift_results, job.measured_ea(), real_time
    )
    job.write_outcome("rate_models", outcome, fits=[fitted_data(fitted) for fitted in fits])


if __name__ == "__main__":
    run(rate_models)

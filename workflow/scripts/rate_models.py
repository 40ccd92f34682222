"""Fit the rate laws, and keep the models for the later steps."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.models import fitted_data
from agelife.store.records import isotherms_from, shifts_from
from agelife.study import fitting
from agelife.study.service import real_time_of


def rate_models(job: Job) -> None:
    first, second = isotherms_from(job.rows("isotherms"), job.study), shifts_from(job.rows("shift_factors"))
    natural = real_time_of(Path(), job.study, job.cases("natural", whole=True))
    outcome, fits = fitting.rate_models(job.study, job.cases(), first, second, job.measured_ea(), natural)
    job.write_outcome("rate_models", outcome, fits=[fitted_data(fitted) for fitted in fits])


if __name__ == "__main__":
    run(rate_models)

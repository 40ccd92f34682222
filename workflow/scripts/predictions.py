"""Predict the lives, and compare the models with the real-time readings."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.models import fitted_from
from agelife.store.records import findings_from
from agelife.study import predicting
from agelife.study.checking import check_against_table
from agelife.study.service import Service


def predictions(job: Job) -> None:
    """Write predictions.csv and the tables that go with it, and store the curves that the report draws."""
    study = job.study
    # The study is checked against all series, even in a job that predicts only a part of them.
    all_cases = job.cases(all_parts=True)
    check_against_table(study, all_cases)

    rate_models = job.cached("rate_models")
    fits = [fitted_from(data) for data in rate_models["fits"]]
    fit_results = findings_from(rate_models["findings"])
    service = Service.of(Path(), study, job.cases("natural", all_parts=True))
    outcome, grids = predicting.predictions(study, all_cases, fits, service, fit_results, with_grids=True)

    temperature_records = [
        {"name": exposure.name, "trace": exposure.trace} for exposure in service.exposures if exposure.trace
    ]
    job.write_outcome("predictions", outcome, grids=grids, notes=service.notes, records=temperature_records)


if __name__ == "__main__":
    run(predictions)

"""Find which property limits each material, and rank the materials."""

from functools import cache, partial
from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.prediction.fitted_model import FittedModel
from agelife.store.models import fitted_from
from agelife.store.records import grouped, record_from, row_of
from agelife.study.comparing import SeriesLives, check_control, compare
from agelife.study.conditions import conditions_of
from agelife.study.records import Prediction


def compare_series(job: Job) -> None:
    study, lives = job.study, grouped(job.rows("predictions"))
    names = [series["name"] for series in job.cached("tidy")["series"]]
    check_control(study, names)
    fits = grouped(job.cached("rate_models")["fits"]) if study.control else {}

    @cache
    def model(series: str, method: str) -> FittedModel:
        return fitted_from(fits[series, method][0]).answering

    everything = []
    for name in names:
        method = next((method for method in study.leading_methods() if (name, method) in lives), "")
        if method or study.limits_of(name):
            own = [record_from(Prediction, row) for row in lives.get((name, method), [])]
            everything.append(SeriesLives(name, method, own, partial(model, name, method)))
    job.write_table("comparison", list(map(row_of, compare(study, everything, conditions_of(Path(), study)))))


if __name__ == "__main__":
    run(compare_series)

"""Find which property limits each material, and rank the materials."""

from functools import cache, partial
from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.prediction.fitted_model import FittedModel
from agelife.store.models import fitted_from
from agelife.store.records import record_from, row_of, rows_by_fit
from agelife.study.comparing import SeriesLives, compare
from agelife.study.conditions import conditions_of
from agelife.study.records import Prediction


def compare_series(job: Job) -> None:
    """Write comparison.csv."""
    names = [series["name"] for series in job.cached("tidy")["series"]]
    compared = compare(job.study, _lives_of_series(job, names), conditions_of(Path(), job.study))
    job.write_table("comparison", [row_of(life) for life in compared])


def _lives_of_series(job: Job, names: list[str]) -> list[SeriesLives]:
    """Return the lives of each named series, by the first method that gave any in the order of the report.

    A series that has a limit but could not be fitted is included with no lives.
    """
    study = job.study
    life_rows = rows_by_fit(job.rows("predictions"))
    # The models are slow to read, and only a comparison with a control material needs them.
    stored_fits = rows_by_fit(job.cached("rate_models")["fits"]) if study.control else {}

    @cache
    def load_model(series: str, method: str) -> FittedModel:
        """Rebuild the stored model of a series and a method."""
        return fitted_from(stored_fits[series, method][0]).model_for_any_limit

    all_series = []
    for name in names:
        methods_with_lives = [method for method in study.methods_by_preference() if (name, method) in life_rows]
        if not methods_with_lives and not study.limits_of(name):
            continue
        method = methods_with_lives[0] if methods_with_lives else ""
        lives = [record_from(Prediction, row) for row in life_rows.get((name, method), [])]
        all_series.append(SeriesLives(name, method, lives, partial(load_model, name, method)))
    return all_series


if __name__ == "__main__":
    run(compare_series)

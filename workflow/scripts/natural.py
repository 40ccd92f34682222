"""Read the real-time readings (natural aging)."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.readings import series_facts, write_tidy
from agelife.study.left_out import cases_of
from agelife.study.reading import read_natural


def natural(job: Job) -> None:
    """Write natural.csv, and store what holds for each whole series and the account of how the table was read."""
    study = job.study
    assert study.natural is not None
    assert study.table is not None
    oven_series = [case.series for case in job.cases()]
    data = read_natural(Path(), study.natural, study.table, oven_series)
    cases = cases_of(list(data.series.values()), left_out=())
    write_tidy(job.output("natural.csv"), cases)
    job.write_cache("natural", series=series_facts(cases), account=data.account)


if __name__ == "__main__":
    run(natural)

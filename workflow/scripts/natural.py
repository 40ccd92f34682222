"""Read the natural aging into natural.csv."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.readings import series_facts, write_tidy
from agelife.study.left_out import cases_of
from agelife.study.reading import read_natural


def natural(job: Job) -> None:
    natural, table = job.study.natural, job.study.table
    assert natural is not None
    assert table is not None
    data = read_natural(Path(), natural, table, [case.series for case in job.cases()])
    cases = cases_of(list(data.series.values()), ())
    write_tidy(job.output("natural.csv"), cases)
    job.write_cache("natural", series=series_facts(cases), account=data.account)


if __name__ == "__main__":
    run(natural)

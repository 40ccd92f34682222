"""Read the oven table into tidy.csv."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.readings import series_facts, write_tidy
from agelife.study.left_out import cases_of
from agelife.study.reading import read_aging


def tidy(job: Job) -> None:
    assert job.study.table is not None
    data = read_aging(Path(), job.study.table)
    cases = cases_of(list(data.series.values()), job.study.left_out)
    print(*data.account.lines(), sep="\n")
    write_tidy(job.output("tidy.csv"), cases)
    job.write_cache("tidy", series=series_facts(cases), account=data.account)


if __name__ == "__main__":
    run(tidy)

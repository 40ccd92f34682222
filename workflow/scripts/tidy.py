"""Read the oven table."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.store.readings import series_facts, write_tidy
from agelife.study.left_out import cases_of
from agelife.study.reading import read_ovens


def tidy(job: Job) -> None:
    """Write tidy.csv, and store what holds for each whole series and the account of how the table was read."""
    assert job.study.table is not None
    data = read_ovens(Path(), job.study.table, job.facts["in_table_units"])
    cases = cases_of(list(data.series.values()), job.study.left_out)
    print("\n".join(data.account.lines()))
    write_tidy(job.output("tidy.csv"), cases)
    job.write_cache("tidy", series=series_facts(cases), account=data.account)


if __name__ == "__main__":
    run(tidy)

"""Gather the findings of every step."""

from agelife.findings import SEVERITIES
from agelife.pipeline.job import Job, run
from agelife.store.layout import FIT_TABLES


def findings(job: Job) -> None:
    """Write findings.csv, sorted by series, with the most severe findings of each series first."""
    rows = []
    for step in ("kinetics", *FIT_TABLES, "predictions"):
        rows += job.cached(step).get("findings", [])
    rows.sort(key=lambda row: (row["series"], SEVERITIES.index(row["severity"])))
    job.write_table("findings", rows)


if __name__ == "__main__":
    run(findings)

"""Find the activation energy from thermal analysis."""

from pathlib import Path

from agelife.pipeline.job import Job, run
from agelife.thermal.analysis import analyse


def kinetics(job: Job) -> None:
    """Write kinetics.csv, and store the whole analysis for the later steps and the report."""
    assert job.study.kinetics is not None
    ovens_c = [oven_c for case in job.cases() for oven_c in case.series.ovens_c.tolist()]
    hottest_oven_c = max(ovens_c, default=None)
    analysis = analyse(Path(), job.study.kinetics, hottest_oven_c)
    job.write_table("kinetics", analysis.rows)

    # The findings are stored as rows of findings.csv. They belong to no series.
    finding_rows = [{"series": "", "method": "kinetics", **vars(finding)} for finding in analysis.findings]
    content = vars(analysis) | {"findings": finding_rows}
    job.write_cache("kinetics", **content)


if __name__ == "__main__":
    run(kinetics)

"""Run the study's variants, and judge the paper's printed claims."""

from pathlib import Path

from agelife.audit.claims import claims_of
from agelife.audit.judging import audit_rows
from agelife.audit.reruns import Rerunner
from agelife.audit.variants import compare_variants
from agelife.pipeline.job import Job, run
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.study.service import Service


def audit(job: Job) -> None:
    """Write audit.csv and variants.csv, and a summary of each variant for the report."""
    tables = {table: job.rows(table) for table in (*FIT_TABLES, *PREDICTION_TABLES, "kinetics", "findings")}
    service = Service.of(Path(), job.study, job.cases("natural"))
    rerunner = Rerunner(job.study, job.cases(), service, tables, job.measured_ea())

    claim_rows = audit_rows(claims_of(Path(), job.study), rerunner)
    variant_rows, variant_summaries = compare_variants(rerunner)
    job.write_table("audit", claim_rows)
    job.write_table("variants", variant_rows)
    job.write_cache("audit", variants=variant_summaries)


if __name__ == "__main__":
    run(audit)

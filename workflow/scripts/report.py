"""Render the study's report, its workbook, and the summary that the index and the console show."""

from agelife.pipeline.job import Job, run
from agelife.report.answer import study_answer
from agelife.report.page import render_report
from agelife.report.results import Results
from agelife.report.summary import summary_of
from agelife.report.workbook import sheets_of
from agelife.report.workbook_writer import write_workbook
from agelife.store.atomic import write_text


def report(job: Job) -> None:
    """Write the report and the workbook, and cache the summary."""
    results = Results.of(job)
    answer = study_answer(results)
    write_text(job.output(f"{job.name}.html"), render_report(results, answer))
    write_workbook(job.output(f"{job.name}.xlsx"), sheets_of(results, answer))
    job.write_cache("report", **summary_of(results, answer))


if __name__ == "__main__":
    run(report)

"""Write each figure of the study's report as a file, in the formats that the study names."""

from agelife.pipeline.job import Job, run
from agelife.report.answer import study_answer
from agelife.report.figures.files import figure_files
from agelife.report.results import Results
from agelife.store.atomic import replacing


def figures(job: Job) -> None:
    """Fill the study's folder of figures. Any message, such as of a missing font, is cached for the console."""
    results = Results.of(job)
    drawn = figure_files(results, study_answer(results), job.study.figures)
    folder = job.output(f"{job.name}_figures")
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in drawn.files.items():
        with replacing(folder / name) as scratch:
            scratch.write_bytes(content)
    job.write_cache("figures", notes=drawn.messages)


if __name__ == "__main__":
    run(figures)

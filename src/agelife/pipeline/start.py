"""What must hold before the first job starts, since Snakemake deletes each job's old files before it runs the job."""

import sys
from pathlib import Path
from typing import Any

from agelife.pipeline import backups, job_files, lock

# A line of Snakemake's log that starts with one of these is for the user, and the command line repeats it.
NOTE, REFUSED = "agelife: note: ", "agelife: refused: "
_held: list[object] = []


def _is_as_first_release_left_it(workflow: Any, output: str) -> bool:
    """agelife 0.1.0 wrote no receipts, but Snakemake's record of its job has the time of the file's last change."""
    record = workflow.persistence.metadata(output)
    if not record or "{params.job:q}" not in (record.code or ""):
        return False
    return bool(abs(record.endtime - Path(output).stat().st_mtime) < 1e-3)


def prepare(workflow: Any) -> None:
    """Take the folder, see that every file due to be rewritten can be, and keep those that are not agelife's."""
    _held.append(lock.hold(Path()))
    job_files.drop_earlier()
    # As a module, this workflow shares the run with other people's rules.
    jobs = [job for job in workflow.dag.needrun_jobs() if str(job.params.get("order")).startswith(job_files.PREFIX)]
    outputs = [output for job in jobs for output in job.output if Path(output).is_file()]
    backups.require_closed(map(Path, (*outputs, *(log for job in jobs for log in job.log))))
    doubtful = (output for output in outputs if not backups.is_unedited(Path(), Path(output)))
    foreign = sorted(Path(output) for output in doubtful if not _is_as_first_release_left_it(workflow, output))
    for line in backups.keep(Path(), foreign):
        print(NOTE + line, file=sys.stderr, flush=True)

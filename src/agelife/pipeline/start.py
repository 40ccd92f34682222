"""Protect the user's files before the first job starts, since Snakemake deletes a job's old files before it runs it."""

import sys
from pathlib import Path
from typing import Any

from agelife.errors import InputError
from agelife.pipeline import backups, job_files, lock
from agelife.translation import _

# A line of Snakemake's log that starts with one of these markers is for the user, and the command line repeats it.
NOTE = "agelife: note: "
REFUSED = "agelife: refused: "

# The folder's lock is stored here, so that it lasts until the process ends.
_held_locks: list[object] = []


def refuse_prefix(folders: list[str], folders_in_host: list[str]) -> None:
    """Raise an InputError if a workflow that includes this one as a module would move its folders elsewhere."""
    if folders_in_host != folders:
        raise InputError(
            _(
                "As a module, agelife takes no prefix or replace_prefix, since its studies name their files from the "
                "working folder and its reports link to one another. Use workdir, or --directory."
            )
        )


def prepare(workflow: Any) -> None:
    """Lock the folder, check that every file due to be rewritten can be, and back up those that a user has edited.

    ``workflow`` is Snakemake's own object, which knows the jobs that are about to run.
    """
    _held_locks.append(lock.hold(Path()))
    job_files.remove_earlier()

    # As a module, this workflow shares the run with other people's rules, whose files are not ours to handle.
    jobs = [job for job in workflow.dag.needrun_jobs() if str(job.params.get("job_file")).startswith(job_files.FOLDER)]
    outputs = []
    logs = []
    for job in jobs:
        outputs += job.output
        logs += [Path(log) for log in job.log]
    existing = []
    for output in outputs:
        existing += backups.files_in(Path(output))
    backups.require_closed(existing + logs)

    edited = []
    for output in outputs:
        changed = [path for path in backups.files_in(Path(output)) if not backups.is_unedited(Path(), path)]
        if changed and not _is_as_first_release_left_it(workflow, output):
            edited += changed
    for line in backups.keep(Path(), sorted(edited)):
        print(NOTE + line, file=sys.stderr, flush=True)


def _is_as_first_release_left_it(workflow: Any, output: str) -> bool:
    """Tell whether agelife 0.1.0 wrote this output of a rule, and nobody has changed it since.

    That release wrote no receipts. But Snakemake's ``workflow`` has a record of the job, with its command and the time
    of the file's last change.
    """
    record = workflow.persistence.metadata(output)
    is_of_first_release = record and "{params.job:q}" in (record.code or "")
    if not is_of_first_release:
        return False
    return bool(abs(record.endtime - Path(output).stat().st_mtime) < 1e-3)

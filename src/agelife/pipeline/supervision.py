"""Make Snakemake go by the receipts of the jobs, and protect the user's files from it.

Snakemake decides what to run by file dates and by its records in .snakemake. Neither notices an edited result, and
neither survives a copy of the folder. It also deletes a job's old files before it runs the job. It has no public hook
between planning and acting, and its onstart handler can be skipped. So ``supervise`` wraps two of its private methods.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from agelife.errors import InputError
from agelife.pipeline import backups, job_files, lock, receipts
from agelife.pipeline.job_files import JobFile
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


def supervise(workflow: Any, as_workflow_error: Callable[..., None]) -> None:
    """Make Snakemake's ``workflow`` rerun each job that is not current, and back up edited files before it deletes any.

    ``as_workflow_error(function, *arguments)`` calls a function, and stops the workflow if that meets bad input.
    """
    build_dag = workflow._build_dag

    def build_and_check_dag() -> None:
        """Plan the jobs as Snakemake does, and then correct the plan."""
        build_dag()
        if not workflow.is_main_process:  # On a cluster's node, Snakemake only runs the jobs that it is handed.
            return
        _force_jobs_that_are_not_current(workflow)
        _protect_from_cleaning(workflow, as_workflow_error)
        will_run_jobs = workflow.executor_plugin is not None and not workflow.dryrun
        if will_run_jobs:
            as_workflow_error(_prepare_to_delete, workflow, _own_jobs(workflow.dag.needrun_jobs()))

    workflow._build_dag = build_and_check_dag


def _own_jobs(jobs: Any) -> list[Any]:
    """Return agelife's own among Snakemake's jobs. As a module, it shares the run with other people's rules."""
    return [job for job in jobs if str(job.params.get("job_file")).startswith(job_files.FOLDER)]


def _force_jobs_that_are_not_current(workflow: Any) -> None:
    """Add to the plan every job whose receipt does not vouch for its outputs, and so the jobs that follow it."""
    dag = workflow.dag
    skipped = [job for job in _own_jobs(dag.jobs) if not dag.needrun(job)]
    outdated = [job for job in skipped if not receipts.is_current(JobFile.read(Path(job.params.job_file)))]
    if outdated:
        dag.forcefiles.update(output for job in outdated for output in job.output)
        workflow.async_run(dag.update_needrun())


def _protect_from_cleaning(workflow: Any, as_workflow_error: Callable[..., None]) -> None:
    """Make --delete-all-output back up the edited files first."""
    dag = workflow.dag
    clean = dag.clean

    async def back_up_and_clean(only_temp: bool = False, dryrun: bool = False) -> None:
        """Delete the outputs as Snakemake does. None of agelife's is temporary."""
        if not (only_temp or dryrun):
            as_workflow_error(_prepare_to_delete, workflow, _own_jobs(dag.jobs))
        await clean(only_temp=only_temp, dryrun=dryrun)

    dag.clean = back_up_and_clean


def _prepare_to_delete(workflow: Any, jobs: list[Any]) -> None:
    """Lock the folder, check that the files of these jobs can be replaced, and back up those that a user has edited."""
    if not jobs:
        return
    _held_locks.append(lock.hold(Path()))
    job_files.cancel_earlier()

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

"""Run the studies of a working folder, and tell what became of each."""

import contextlib
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from agelife.config.study import Study
from agelife.pipeline import backups, lock
from agelife.pipeline.embedded_snakemake import LOG, Snakemake
from agelife.pipeline.job import BAD_INPUT, INTERNAL_ERROR
from agelife.pipeline.plan import Plan
from agelife.pipeline.steps import STEPS
from agelife.translation import _


@dataclass(frozen=True)
class Failure:
    """Why a study has no result. The cause is bad input, or else a fault of agelife or of the computer."""

    message: str
    is_bad_input: bool = True


@dataclass(frozen=True)
class Run:
    """What became of the studies of one run.

    Attributes
    ----------
    failures : dict
        For each study that was asked for, by name, its failure, or None if it succeeded.
    studies : dict
        The studies that could be loaded, by name.
    notes : list of str
        Lines for the user, such as where an edited file was backed up.
    """

    failures: dict[str, Failure | None]
    studies: dict[str, Study]
    notes: list[str]


def run_studies(folder: Path, names: list[str] | None, options: Sequence[str], verbose: bool = False) -> Run:
    """Bring the named studies, or all, and the index up to date. A study that fails does not stop the others.

    ``options`` go to Snakemake. With ``verbose`` its output stays on the console, and otherwise it goes to a log.
    """
    if verbose:
        stop_message = _("The workflow stopped before it finished. The cause is above.")
    else:
        stop_message = _("The workflow stopped before it finished. The cause is in {log}.").format(log=folder / LOG)

    with contextlib.chdir(folder), lock.hold(Path()):
        snakemake = Snakemake(options, verbose)
        plan = Plan(Path(), names, overrides=snakemake.overrides())
        failed = {name: Failure(message) for name, message in plan.errors.items()}
        loaded = list(plan.studies)
        notes = _back_up_foreign_logs(loaded)
        _remove_unfinished_files(loaded)
        if loaded or Path("reports/index.html").exists():
            failed = _run_until_done(snakemake, loaded, failed, stop_message)
        for name in failed:
            # Otherwise the index of a later run would show what the study gave before it went wrong.
            Path(f"results/{name}/cache/report.json").unlink(missing_ok=True)
        return Run({name: failed.get(name) for name in plan.selected}, plan.studies, notes + snakemake.notes)


def _run_until_done(
    snakemake: Snakemake, names: list[str], already_failed: dict[str, Failure], stop_message: str
) -> dict[str, Failure]:
    """Run the named studies, and return the failures by name, with those that had already failed.

    When a study fails, Snakemake is run again without it, so that the index is written and gives the cause. If
    Snakemake stops and no job has left a cause, the studies that remain get ``stop_message``.
    """
    failed = dict(already_failed)
    # A cluster also kills jobs for want of memory or time, and a second attempt asks for twice as much.
    most_attempts = 2 if snakemake.is_on_cluster else 1
    attempt = 1
    while attempt <= most_attempts:
        logs_before = {name: _log_times(name) for name in names}
        causes = {name: failure.message for name, failure in failed.items()}
        if snakemake.run(names, causes, attempt):
            return failed

        remaining = []
        for name in names:
            failure = _logged_failure(name, logs_before[name])
            if failure:
                failed[name] = failure
            else:
                remaining.append(name)
        if remaining == names:
            attempt += 1
        names = remaining
    return failed | dict.fromkeys(names, Failure(stop_message, is_bad_input=False))


def _log_times(name: str) -> dict[Path, int]:
    """Return when each job log of the study ``name`` was last written, in nanoseconds."""
    return {path: path.stat().st_mtime_ns for path in sorted(Path("logs", name).rglob("*.log"))}


def _logged_failure(name: str, logs_before: dict[Path, int]) -> Failure | None:
    """Return the cause that a job of the study ``name`` left at the end of its log, if any did.

    ``logs_before`` has the logs' times from before this run. A log that has not changed since then is ignored.
    """
    for path, written_ns in _log_times(name).items():
        if logs_before.get(path) == written_ns:
            continue
        text = "\n" + path.read_text("utf-8", "replace")
        if f"\n{BAD_INPUT}" in text:
            return Failure(text.split(f"\n{BAD_INPUT}")[-1].strip())
        if f"\n{INTERNAL_ERROR}" in text:
            cause = text.split(f"\n{INTERNAL_ERROR}")[-1].strip()
            message = _("The step {step} broke down ({cause}). That is a fault in agelife; see {log}.")
            return Failure(message.format(step=path.stem, cause=cause, log=path), is_bad_input=False)
    return None


def _back_up_foreign_logs(names: list[str]) -> list[str]:
    """Before agelife's first run in a folder, back up any logs that the named studies would overwrite.

    Logs have no receipts, but those that are there before the first run cannot be agelife's. Returns lines for the
    user.
    """
    has_results = any(path.stem in STEPS for path in Path("results").glob("*/cache/*.json"))
    if backups.NOTES.exists() or has_results:
        return []
    logs = [LOG, LOG.with_stem("index")]
    for name in names:
        logs += [log for log in _log_times(name) if log.stem in STEPS]
    notes = backups.keep(Path(), [log for log in logs if log.exists()])
    backups.NOTES.mkdir(parents=True)
    return notes


def _remove_unfinished_files(names: list[str]) -> None:
    """Remove the half-written files and the Snakemake locks that a killed run of the named studies left behind.

    The caller holds the folder's lock, so no other run is alive.
    """
    for folder in (Path("reports"), *(Path("results", name) for name in names)):
        for scratch in folder.rglob(".*.[0-9]*.part"):
            scratch.unlink(missing_ok=True)
    shutil.rmtree(".snakemake/locks", ignore_errors=True)

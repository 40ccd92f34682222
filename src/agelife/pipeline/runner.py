"""Run the workflow in a working folder, and tell what became of each study.

Snakemake runs in this process, so that killing the command leaves no scheduler behind to hold the folder.
"""

import contextlib
import io
import os
import re
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from agelife.config.overrides import overrides_from
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.pipeline import backups, job_files, lock
from agelife.pipeline.job import BAD_INPUT, BROKE
from agelife.pipeline.locations import BUNDLE, WORKFLOW
from agelife.pipeline.plan import Plan
from agelife.pipeline.progress import showing_progress
from agelife.pipeline.start import NOTE, REFUSED
from agelife.pipeline.steps import STEPS

LOG = Path("logs/snakemake.log")


@dataclass(frozen=True)
class Failure:
    message: str
    is_bad_input: bool = True


@dataclass(frozen=True)
class Run:
    """``studies`` are those that could be loaded, and ``notes`` are lines for the user."""

    failures: dict[str, Failure | None]
    studies: dict[str, Study]
    notes: list[str]


@contextlib.contextmanager
def _output_to(path: Path) -> Iterator[TextIO]:
    """Send this process's and its children's output to a file, and yield the real standard error.

    Python's streams go too, since those of a Windows console break when their descriptors are moved.
    """
    path.parent.mkdir(exist_ok=True)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("w", encoding="utf-8", errors="replace", buffering=1))
        console = stack.enter_context(os.fdopen(os.dup(2), "w", encoding="utf-8", errors="replace"))
        for number, stream in ((1, sys.stdout), (2, sys.stderr)):
            stream.flush()
            stack.callback(os.close, saved := os.dup(number))
            stack.callback(os.dup2, saved, number)
            os.dup2(file.fileno(), number)
        stack.enter_context(contextlib.redirect_stdout(file))
        stack.enter_context(contextlib.redirect_stderr(file))
        yield console


def _parsed(options: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    from snakemake.cli import parse_args

    fixed = ["--snakefile", str(WORKFLOW / "Snakefile"), "--workflow-profile", str(BUNDLE / "profiles/default")]
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        try:
            parser, arguments = parse_args([*fixed, *options])
        except SystemExit as stop:
            if stop.code:
                raise InputError(complaints.getvalue().strip().rpartition("error: ")[2]) from None
            raise
    return parser, arguments


def _overrides(arguments: Namespace) -> dict[str, Any]:
    from snakemake.cli import parse_config
    from snakemake.exceptions import WorkflowError
    from snakemake.settings.types import ConfigSettings

    try:
        settings = ConfigSettings(parse_config(arguments.config), arguments.configfile or ())
    except (ValueError, WorkflowError) as error:
        raise InputError(f"--config: {error}") from None
    return overrides_from(Path(), settings.overwrite_config, settings.config)


class _Snakemake:
    """Passes of Snakemake with the same options. ``verbose`` leaves its output on the console."""

    def __init__(self, options: Sequence[str], verbose: bool) -> None:
        self.parser, self.arguments = _parsed(options)
        self.verbose = verbose
        self.notes: list[str] = []

    def run(self, names: list[str], failed: dict[str, Failure], attempt: int = 1) -> bool:
        from snakemake.cli import args_to_api

        order = job_files.issue({"only": names, "failed": {name: failure.message for name, failure in failed.items()}})
        config = [*(self.arguments.config or []), f"{job_files.RUN_KEY}={order}"]
        arguments = Namespace(**vars(self.arguments) | {"config": config, "attempt": attempt})
        if self.verbose:
            return bool(args_to_api(arguments, self.parser))
        with _output_to(LOG) as console, showing_progress(LOG, console):
            finished = bool(args_to_api(arguments, self.parser))
        log = LOG.read_text("utf-8", "replace")
        self.notes += re.findall(f"^{NOTE}(.*)", log, re.MULTILINE)
        if refusal := re.search(f"^{REFUSED}(.*)", log, re.MULTILINE):
            raise InputError(refusal[1])
        return finished


def _job_logs(name: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in sorted(Path("logs", name).rglob("*.log"))}


def _failure(name: str, earlier_logs: dict[Path, int]) -> Failure | None:
    """The cause that a job of this run left at the end of its log."""
    for path, written in _job_logs(name).items():
        text = "\n" + path.read_text("utf-8", "replace") if earlier_logs.get(path) != written else ""
        if f"\n{BAD_INPUT}" in text:
            return Failure(text.rpartition(f"\n{BAD_INPUT}")[2].strip())
        if f"\n{BROKE}" in text:
            cause = text.rpartition(f"\n{BROKE}")[2].strip()
            return Failure(f"The step {path.stem} broke down ({cause}). That is a fault in agelife; see {path}.", False)
    return None


def _keep_others_logs(names: list[str]) -> list[str]:
    """Logs have no receipts. Those that are there before agelife's first run in the folder are someone else's."""
    if backups.RECEIPTS.exists() or any(path.stem in STEPS for path in Path("results").glob("*/cache/*.json")):
        return []
    logs = [LOG, LOG.with_stem("index"), *(log for name in names for log in _job_logs(name) if log.stem in STEPS)]
    notes = backups.keep(Path(), filter(Path.exists, logs))
    backups.RECEIPTS.mkdir(parents=True)
    return notes


def _tidy_up(names: list[str]) -> None:
    """Remove what a killed run left half done. The caller holds the lock, so none is alive."""
    if not Path(".snakemake/metadata").exists():
        # Without its records, as in a copied folder, Snakemake would take old results for those of a changed study.
        for first_step in ("tidy", "kinetics"):
            for cache in Path("results").glob(f"*/cache/{first_step}.json"):
                cache.unlink()
    for folder in (Path("reports"), *(Path("results", name) for name in names)):
        for scratch in folder.rglob(".*.[0-9]*.part"):
            scratch.unlink(missing_ok=True)
    shutil.rmtree(".snakemake/locks", ignore_errors=True)


def _run_passes(snakemake: _Snakemake, names: list[str], failed: dict[str, Failure], where: str) -> None:
    """Run these studies, and add those that fail to ``failed``."""
    # A cluster also kills jobs for want of memory or time, and a second attempt asks for twice as much.
    attempt, most_attempts = 1, 1 if snakemake.arguments.executor in (None, "local") else 2
    while True:
        earlier_logs = {name: _job_logs(name) for name in names}
        if snakemake.run(names, failed, attempt):
            return
        # The next pass goes without a study whose job left a cause, so that the index is written and says so.
        found = {name: failure for name in names if (failure := _failure(name, earlier_logs[name]))}
        failed |= found
        names = [name for name in names if name not in found]
        if not found and (attempt := attempt + 1) > most_attempts:
            stopped = Failure(f"The workflow stopped before it finished. The cause is {where}.", False)
            failed |= dict.fromkeys(names, stopped)
            return


def run_studies(folder: Path, names: list[str] | None, options: Sequence[str], verbose: bool = False) -> Run:
    """Bring these studies, or all, and the index up to date. ``verbose`` leaves Snakemake's output on the console."""
    with contextlib.chdir(folder), lock.hold(Path()):
        snakemake = _Snakemake(options, verbose)
        plan = Plan(Path(), names, overrides=_overrides(snakemake.arguments))
        failed = {name: Failure(message) for name, message in plan.errors.items()}
        good = list(plan.studies)
        notes = _keep_others_logs(good)
        _tidy_up(good)
        if good or Path("reports/index.html").exists():
            _run_passes(snakemake, good, failed, "above" if verbose else f"in {folder / LOG}")
        for name in failed:
            # Or the index of a later run would show what the study gave before it went wrong.
            Path(f"results/{name}/cache/report.json").unlink(missing_ok=True)
        return Run({name: failed.get(name) for name in plan.selected}, plan.studies, notes + snakemake.notes)

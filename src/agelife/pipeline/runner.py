"""Run the workflow in a working folder, and tell what became of each study.

Snakemake runs in this process, so that killing the command leaves no scheduler behind to hold the folder.
"""

import contextlib
import io
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from agelife.errors import InputError
from agelife.pipeline import lock, orders
from agelife.pipeline.job import BAD_INPUT, BROKE
from agelife.pipeline.places import BUNDLE, WORKFLOW
from agelife.pipeline.plan import Plan
from agelife.pipeline.progress import showing_progress

LOG = Path("logs/snakemake.log")


@dataclass(frozen=True)
class Failure:
    message: str
    is_bad_input: bool = True


@contextlib.contextmanager
def _output_to(path: Path) -> Iterator[int]:
    """Send this process's and its children's output to a file, and yield a descriptor of the real standard error."""
    path.parent.mkdir(exist_ok=True)
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
    saved = os.dup(1), os.dup(2)
    with path.open("wb") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    try:
        yield saved[1]
    finally:
        for stream, number, original in zip((sys.stdout, sys.stderr), (1, 2), saved, strict=True):
            stream.flush()
            os.dup2(original, number)
            os.close(original)


def _snakemake(names: list[str], failed: dict[str, Failure], options: Sequence[str], verbose: bool) -> bool:
    from snakemake.cli import args_to_api, parse_args

    run = orders.issue({"only": names, "failed": {name: failure.message for name, failure in failed.items()}})
    fixed = ["--snakefile", str(WORKFLOW / "Snakefile"), "--workflow-profile", str(BUNDLE / "profiles/default")]
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        try:
            parser, arguments = parse_args([*fixed, *options])
        except SystemExit as stop:
            if stop.code:
                raise InputError(complaints.getvalue().strip().rpartition("error: ")[2]) from None
            raise
    arguments.config = [*(arguments.config or []), f"agelife_run={run}"]
    if verbose:
        return bool(args_to_api(arguments, parser))
    with _output_to(LOG) as console, showing_progress(LOG, console):
        return bool(args_to_api(arguments, parser))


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


def _tidy_up(names: list[str]) -> None:
    """Remove what a killed run left half done. The caller holds the lock, so none is alive."""
    if not Path(".snakemake/metadata").exists():
        # Without its records, as in a copied folder, Snakemake would take old results for those of a changed study.
        for cache in Path("results").glob("*/cache"):
            shutil.rmtree(cache)
    for folder in (Path("reports"), *(Path("results", name) for name in names)):
        for scratch in folder.rglob(".*.part"):
            scratch.unlink(missing_ok=True)
    shutil.rmtree(".snakemake/locks", ignore_errors=True)


def run_studies(
    folder: Path, names: list[str] | None, options: Sequence[str], verbose: bool = False
) -> dict[str, Failure | None]:
    """Bring these studies, or all, and the index up to date. ``verbose`` leaves Snakemake's output on the console."""
    with contextlib.chdir(folder), lock.hold(Path()):
        plan = Plan(Path(), names)
        failed = {name: Failure(message) for name, message in plan.errors.items()}
        good = list(plan.studies)
        _tidy_up(good)
        earlier_logs = {name: _job_logs(name) for name in good}
        if (good or Path("reports/index.html").exists()) and not _snakemake(good, failed, options, verbose):
            found = {name: failure for name in good if (failure := _failure(name, earlier_logs[name]))}
            failed |= found
            # Once more without them, so that the index is written and says what failed.
            if not (found and _snakemake([name for name in good if name not in found], failed, options, verbose)):
                where = "above" if verbose else f"in {folder / LOG}"
                stopped = Failure(f"The workflow stopped before it finished. The cause is {where}.", False)
                failed = dict.fromkeys(good, stopped) | failed
        for name in failed:
            # Or the index of a later run would show what the study gave before it went wrong.
            Path(f"results/{name}/cache/report.json").unlink(missing_ok=True)
        return {name: failed.get(name) for name in plan.selected}

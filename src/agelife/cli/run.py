"""``agelife run``, with which analyze and kinetics end too."""

import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from agelife.cli.origins import changed_sources
from agelife.cli.summary import summary_lines
from agelife.config.loading import STUDIES, study_files
from agelife.errors import InputError, suggest
from agelife.pipeline import stale_results
from agelife.pipeline.locations import WORKFLOW
from agelife.pipeline.runner import run_studies
from agelife.store.documents import read_json

# With one of these Snakemake only looks, so there are no new results to tell of.
_LOOKING = (
    "-n",
    "--dry",
    "--dag",
    "--rulegraph",
    "--filegraph",
    "--summary",
    "--list",
    "--lint",
    "--unlock",
    "--delete",
    "--report",
)


def chosen_studies(folder: Path, names: list[str]) -> dict[str, Path]:
    """The studies to work on. It first says so if the user's own table has changed since it was copied."""
    paths = study_files(folder)
    if not paths:
        advice = f"There is no study in {folder / STUDIES}. Give --dir, or make one with agelife analyze or init."
        raise InputError("\n".join([advice, *stale_results.notice(folder, {})]))
    for name in names:
        if name not in paths:
            raise InputError(f"{folder / STUDIES} has no study {name!r}. {suggest(name, paths)}")
    chosen = {name: path for name, path in paths.items() if name in names or not names}
    for notice in changed_sources(folder, list(chosen)):
        print(notice, flush=True)
    return chosen


def _options(arguments: Namespace) -> list[str]:
    if not arguments.slurm:
        return ["--cores", str(arguments.cores or "all"), *arguments.snakemake]
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError("--slurm needs Snakemake's Slurm plugin. Install agelife with its slurm extra.")
    jobs = ["--jobs", str(arguments.cores)] if arguments.cores else []
    return ["--profile", str(WORKFLOW / "profiles/slurm"), *jobs, *arguments.snakemake]


def run_and_tell(arguments: Namespace, names: list[str], strict: bool = False) -> int:
    folder: Path = arguments.dir
    only_looks = any(option.startswith(_LOOKING) for option in arguments.snakemake)
    run = run_studies(folder, names, _options(arguments), verbose=only_looks)
    failures, status = run.failures, 0
    for name in (name for name, failure in failures.items() if failure is None and not only_looks):
        if (path := folder / f"results/{name}/cache/report.json").exists():
            summary = read_json(path)
            place = folder / "reports" / name
            print(f"{name}:", *summary_lines(summary), f"workbook: {place}.xlsx", f"report: {place}.html", sep="\n  ")
            status = max(status, int(strict and bool(summary["unexpected"])))
    for note in (*run.notes, *stale_results.notice(folder, run.studies)):
        print(note)
    for name, failure in failures.items():
        if failure is not None:
            stale = f" reports/{name}.html is from an earlier run." * (folder / f"reports/{name}.html").exists()
            print(f"agelife: {name}: {failure.message}{stale}", file=sys.stderr)
            status = max(status, 2 if failure.is_bad_input else 1)
    return status


def command(arguments: Namespace) -> int:
    return run_and_tell(arguments, list(chosen_studies(arguments.dir, arguments.studies)), arguments.strict)

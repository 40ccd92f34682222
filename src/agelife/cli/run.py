"""``agelife run``: bring studies up to date and print their answers. analyze and kinetics end with this too."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from agelife.cli import exit_status
from agelife.cli.origins import changed_source_notices
from agelife.cli.shared_flags import figure_formats
from agelife.cli.summary import summary_lines
from agelife.config.loading import STUDIES, study_files
from agelife.config.study import Study
from agelife.errors import InputError, suggest
from agelife.pipeline import stale_results
from agelife.pipeline.locations import WORKFLOW
from agelife.pipeline.runner import run_studies
from agelife.store.documents import read_json
from agelife.translation import _

# With an option that begins like one of these, Snakemake runs no job, so there are no new results to print.
_OPTIONS_THAT_RUN_NO_JOB = (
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
    """Return the file of each named study, or of every study if none is named.

    It also prints a notice for each of them whose table has changed since it was copied into the working folder.
    """
    paths = study_files(folder)
    if not paths:
        message = _("There is no study in {folder}. Give --dir, or make one with agelife analyze or init.")
        raise InputError("\n".join([message.format(folder=folder / STUDIES), *stale_results.notice(folder, {})]))
    for name in names:
        if name not in paths:
            message = _("{folder} has no study {name!r}.").format(folder=folder / STUDIES, name=name)
            raise InputError(f"{message} {suggest(name, paths)}")
    chosen = {name: path for name, path in paths.items() if not names or name in names}
    for notice in changed_source_notices(folder, list(chosen)):
        print(notice, flush=True)
    return chosen


def _snakemake_options(arguments: Namespace) -> list[str]:
    """Return Snakemake's options: those that say where the jobs run, and then the user's own after ``--``."""
    if not arguments.slurm:
        return ["--cores", str(arguments.cores or "all"), *arguments.snakemake]
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError(_("--slurm needs Snakemake's Slurm plugin. Install agelife with its slurm extra."))
    options = ["--profile", str(WORKFLOW / "profiles/slurm")]
    if arguments.cores:
        options += ["--jobs", str(arguments.cores)]
    return [*options, *arguments.snakemake]


def with_figures_override(snakemake_options: Sequence[str], formats: Sequence[str]) -> list[str]:
    """Return Snakemake's options with ``figures=[...]`` added to their ``--config``.

    Snakemake heeds only the last ``--config``, so the user's entries and this one must be joined in one.
    """
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parsed, other_options = parser.parse_known_args(snakemake_options)
    if any(entry.startswith("figures=") for entry in parsed.config):
        raise InputError(_("Give --figures or --config figures=…, not both."))
    # It goes first, because at the end it would be taken for a target if the options hold a further --.
    return ["--config", *parsed.config, f"figures=[{','.join(formats)}]", *other_options]


def _output_lines(folder: Path, name: str, study: Study) -> list[str]:
    """Return the lines that say where a study's workbook, report and figure files are."""
    reports = folder / "reports"
    lines = [
        _("workbook: {path}").format(path=reports / f"{name}.xlsx"),
        _("report: {path}").format(path=reports / f"{name}.html"),
    ]
    if study.figures:
        lines.append(_("figures: {path}").format(path=reports / f"{name}_figures"))
        notes_file = folder / f"results/{name}/cache/figures.json"
        if notes_file.exists():
            lines += read_json(notes_file)["notes"]
    return lines


def _print_answer(folder: Path, name: str, study: Study, strict: bool) -> int:
    """Print the answer of a study that has run, if it has a report, and return the exit status that it calls for.

    With ``strict``, an audit's unexpected verdict counts as a failure.
    """
    summary_file = folder / f"results/{name}/cache/report.json"
    if not summary_file.exists():
        return exit_status.SUCCESS
    summary = read_json(summary_file)
    print(f"{name}:", *summary_lines(summary), *_output_lines(folder, name, study), sep="\n  ")
    return exit_status.FAILURE if strict and summary["unexpected"] else exit_status.SUCCESS


def _print_failure(folder: Path, name: str, cause: str) -> None:
    """Print why a study failed, with a warning if the report of an earlier run is still there."""
    sentences = [cause]
    report = f"reports/{name}.html"
    if (folder / report).exists():
        sentences.append(_("{report} is from an earlier run.").format(report=report))
    print(f"agelife: {name}: {' '.join(sentences)}", file=sys.stderr)


def run_and_print(arguments: Namespace, names: list[str], strict: bool = False, figures: Sequence[str] = ()) -> int:
    """Run the studies of these names, print what became of each, and return the exit status.

    Parameters
    ----------
    arguments
        The parsed command line, which gives the working folder and says where the jobs run.
    names
        The studies to run.
    strict
        Whether an audit's unexpected verdict counts as a failure.
    figures
        The formats of the figure files for this run, in place of those that the studies ask for.
    """
    folder: Path = arguments.dir
    options = _snakemake_options(arguments)
    if figures:
        options = with_figures_override(options, figures)
    runs_no_job = any(option.startswith(_OPTIONS_THAT_RUN_NO_JOB) for option in arguments.snakemake)
    run = run_studies(folder, names, options, verbose=runs_no_job)

    statuses = [exit_status.SUCCESS]
    for name, failure in run.failures.items():
        if failure is None and not runs_no_job:
            statuses.append(_print_answer(folder, name, run.studies[name], strict))
    for note in (*run.notes, *stale_results.notice(folder, run.studies)):
        print(note)
    for name, failure in run.failures.items():
        if failure is not None:
            _print_failure(folder, name, failure.message)
            statuses.append(exit_status.BAD_INPUT if failure.is_bad_input else exit_status.FAILURE)
    return max(statuses)


def command(arguments: Namespace) -> int:
    """Run the chosen studies of the working folder, and return the exit status."""
    figures = figure_formats(arguments)
    names = list(chosen_studies(arguments.dir, arguments.studies))
    return run_and_print(arguments, names, arguments.strict, figures)

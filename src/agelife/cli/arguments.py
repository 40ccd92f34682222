"""Parse the command line. Nothing that this imports is slow to load, so that --help is quick."""

import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import agelife
from agelife.cli import analyze_flags, plan_flags, shared_flags
from agelife.cli.flags import FlagGroup, add_flag, add_key_flags, older_flag_names, paragraph, remaining_keys
from agelife.errors import InputError
from agelife.keys import with_current_names
from agelife.reading.options import flag
from agelife.thermal.options import KineticsOptions
from agelife.translation import _

_KINETICS_USAGE = "%(prog)s FILE [FILE ...] --dir FOLDER"
_KINETICS_EXAMPLE = "agelife kinetics run_5.csv run_10.csv run_20.csv --dir my_study"
_KINETICS_METAVARS = {
    "rates": "K_PER_MIN",
    "window": "TEMP",
    "signal": "CHOICE",
    "peak": "CHOICE",
    "ramp": "N",
    "use": "METHOD",
    "temperature": "COLUMN",
    "time": "COLUMN",
    "value": "COLUMN",
    "temperature_unit": "UNIT",
    "time_unit": "UNIT",
    "sheet": "NAME",
    "encoding": "NAME",
}
_NEGATIVE_QUANTITY = re.compile(r"-\d")


class _Parser(ArgumentParser):
    """A parser that reports a wrong command line like any other bad input."""

    def error(self, message: str) -> NoReturn:
        """Raise argparse's message as an ``InputError``."""
        advice = _("See {command} --help.").format(command=self.prog)
        raise InputError(f"{message}. {advice}")


def _description(summary: str, example: str | None) -> str:
    """Return the text at the top of a --help: what the command does, and an example if there is one."""
    if example is None:
        return paragraph(summary)
    heading = _("Example:")
    return f"{paragraph(summary)}\n\n{heading}\n  {example}"


def _add_kinetics_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife kinetics``."""
    main_flags = parser.add_argument_group(_("What most people need"))
    description = _("The runs, with one heating rate each, or one table of heating rates and peak temperatures.")
    add_flag(main_flags, "files", type=Path, nargs="+", metavar="FILE", description=description)
    shared_flags.add_new_folder_flag(main_flags)

    shared_flags.add_report_flags(parser.add_argument_group(_("The report")))

    reading = parser.add_argument_group(_("Reading and analysing the runs"))
    metavars = _KINETICS_METAVARS | remaining_keys(KineticsOptions, ["files", *_KINETICS_METAVARS])
    add_key_flags(reading, KineticsOptions, metavars, several_at_once=True)

    running = parser.add_argument_group(_("Running"))
    shared_flags.add_new_study_flags(running, _("The name of the study. Default: thermal_analysis."))
    shared_flags.add_job_flags(running)
    shared_flags.add_help_flag(running)


def _add_init_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife init``."""
    group = parser.add_argument_group(_("Options"))
    add_flag(group, "dir", type=Path, metavar="FOLDER", description=_("The working folder to make."))
    description = _("Put the five case studies into the folder, in place of the template.")
    add_flag(group, "--examples", action="store_true", description=description)
    shared_flags.add_help_flag(group)


def _add_study_choice(group: FlagGroup) -> None:
    """Add the arguments that choose studies of a working folder."""
    add_flag(group, "studies", nargs="*", metavar="STUDY", description=_("The names of the studies. Default: all."))
    shared_flags.add_existing_folder_flag(group)


def _add_run_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife run``."""
    group = parser.add_argument_group(_("Options"))
    _add_study_choice(group)
    shared_flags.add_figures_flag(group)
    description = _("Exit with status 1 if a claim of an audit does not get the expected verdict.")
    add_flag(group, "--strict", action="store_true", description=description)
    shared_flags.add_job_flags(group)
    shared_flags.add_help_flag(group)
    parser.epilog = paragraph(_("Any arguments after -- go to Snakemake, as in: agelife run -- --config at=60C"))


def _add_check_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife check``."""
    group = parser.add_argument_group(_("Options"))
    _add_study_choice(group)
    shared_flags.add_help_flag(group)


def _add_verify_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife verify``."""
    group = parser.add_argument_group(_("Options"))
    _add_study_choice(group)
    shared_flags.add_cores_flag(group)
    shared_flags.add_help_flag(group)


def _add_clean_flags(parser: ArgumentParser) -> None:
    """Add the flags of ``agelife clean``."""
    group = parser.add_argument_group(_("Options"))
    shared_flags.add_existing_folder_flag(group)
    shared_flags.add_help_flag(group)


def build_parser() -> ArgumentParser:
    """Return the parser of the agelife command and all its subcommands."""
    parser = _Parser(
        prog="agelife",
        description=_description(_("Predict the life of polymers from oven-aging tests."), analyze_flags.EXAMPLE),
        formatter_class=RawDescriptionHelpFormatter,
        add_help=False,
    )
    commands = parser.add_subparsers(title=_("Commands"), dest="command", required=True, metavar="COMMAND")
    options = parser.add_argument_group(_("Options"))
    version = f"agelife {agelife.__version__}"
    add_flag(options, "--version", action="version", version=version, description=_("Show the version of agelife."))
    shared_flags.add_help_flag(options)

    def add_command(name: str, summary: str, usage: str | None = None, example: str | None = None) -> ArgumentParser:
        """Add a subcommand, and return its parser. Without ``usage``, the usage line lists every flag."""
        return commands.add_parser(
            name,
            help=summary,
            usage=usage,
            description=_description(summary, example),
            formatter_class=RawDescriptionHelpFormatter,
            add_help=False,
            allow_abbrev=False,
        )

    summary = _("Predict lives from a table and write a report. This leaves a study that you can edit and run again.")
    analyze_flags.add_analyze_flags(add_command("analyze", summary, analyze_flags.USAGE, analyze_flags.EXAMPLE))
    summary = _("Plan the ovens, pulls and specimens of a test that could show a required life.")
    plan_flags.add_plan_flags(add_command("plan", summary, plan_flags.USAGE, plan_flags.EXAMPLE))
    summary = _("Find the activation energy from TGA or DSC runs at several heating rates.")
    _add_kinetics_flags(add_command("kinetics", summary, _KINETICS_USAGE, _KINETICS_EXAMPLE))
    _add_init_flags(add_command("init", _("Make a working folder with a commented template study.")))
    _add_run_flags(add_command("run", _("Bring studies and their reports up to date.")))
    _add_check_flags(add_command("check", _("Validate the studies, and show how each table is read.")))
    summary = _("Recompute the studies elsewhere, and say whether the stored results and reports follow from them.")
    _add_verify_flags(add_command("verify", summary))
    _add_clean_flags(add_command("clean", _("Remove the results and reports of studies that were renamed or deleted.")))
    return parser


def _join_negative_values(words: Sequence[str]) -> list[str]:
    """Return the words with ``--at -20C`` joined into ``--at=-20C``. argparse would take ``-20C`` for a flag."""
    joined: list[str] = []
    for word in words:
        previous = joined[-1] if joined else ""
        follows_flag = previous.startswith("--") and "=" not in previous
        if follows_flag and _NEGATIVE_QUANTITY.match(word):
            joined[-1] = f"{previous}={word}"
        else:
            joined.append(word)
    return joined


def parse(argv: Sequence[str]) -> Namespace:
    """Return the parsed arguments, under the flags' current names. ``snakemake`` holds the words after ``--``."""
    separator = argv.index("--") if "--" in argv else len(argv)
    agelife_words = _join_negative_values(argv[:separator])
    parsed = build_parser().parse_args(agelife_words or ["--help"])
    arguments = Namespace(**with_current_names(vars(parsed), older_flag_names(), spell=flag))
    arguments.snakemake = list(argv[separator + 1 :])
    if getattr(arguments, "cores", None) is not None and arguments.cores < 1:
        raise InputError(_("--cores must be 1 or more."))
    return arguments

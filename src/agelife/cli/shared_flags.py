"""The flags that several subcommands have."""

import argparse
from pathlib import Path

from agelife.cli.flags import FlagGroup, add_flag, add_key_flags, parse_flag
from agelife.config.study import Study, parse_figure_format
from agelife.translation import _


def add_help_flag(group: FlagGroup) -> None:
    """Add --help, with a description that can be translated."""
    add_flag(group, "-h", "--help", action="help", description=_("Show this help."))


def add_new_folder_flag(group: FlagGroup) -> None:
    """Add --dir, for a subcommand that makes the working folder if there is none."""
    description = _("The working folder, into which everything is written. It is made if it does not exist.")
    add_flag(group, "--dir", type=Path, required=True, metavar="FOLDER", description=description)


def add_existing_folder_flag(group: FlagGroup) -> None:
    """Add --dir, for a subcommand that works on the studies of a folder."""
    description = _("The working folder. Default: the current folder.")
    add_flag(group, "--dir", type=Path, default=Path(), metavar="FOLDER", description=description)


def add_figures_flag(group: FlagGroup) -> None:
    """Add --figures, which asks for each figure as a file."""
    add_key_flags(group, Study, {"figures": "FORMAT"})


def figure_formats(arguments: argparse.Namespace) -> list[str]:
    """Return the formats that --figures asks for, each once and in lower case."""
    formats = [parse_flag("figures", text, parse_figure_format) for text in arguments.figures or []]
    return list(dict.fromkeys(formats))


def add_report_flags(group: FlagGroup) -> None:
    """Add the flags for the report of a new study."""
    add_flag(group, "--title", metavar="TEXT", description=_("The heading of the report. Default: the study's name."))
    add_figures_flag(group)


def add_new_study_flags(group: FlagGroup, name_description: str) -> None:
    """Add --name and --force, for a subcommand that writes a study."""
    add_flag(group, "--name", metavar="NAME", description=name_description)
    description = _(
        "Replace a study of this name that was edited by hand, or that has another table. "
        "A backup of the edited study or the other table is kept."
    )
    add_flag(group, "--force", action="store_true", description=description)


def add_cores_flag(group: FlagGroup) -> None:
    """Add --cores, which says how many jobs run at once."""
    description = _("The number of jobs that run at once. Default: one for each core.")
    add_flag(group, "--cores", type=int, metavar="N", description=description)


def add_job_flags(group: FlagGroup) -> None:
    """Add the flags that say where the workflow's jobs run."""
    add_cores_flag(group)
    add_flag(group, "--slurm", action="store_true", description=_("Run the jobs on a Slurm cluster."))

"""The command line's grammar. It loads nothing heavy, so that --help is quick."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

import agelife
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.methods.settings import TAKES, Settings
from agelife.reading.options import ReadOptions, flag
from agelife.thermal.options import KineticsOptions

# The settings and the keys of a study that analyze offers as flags. The rest are for a study's YAML.
SETTING_FLAGS = ("curve", "rate_law", "errors", "plateau", "level", "alpha", "ea_kj_mol", "oven_sd_k", "distribution")
QUESTION_FLAGS = ("surviving", "required")
# Before the name of a reading option, this gives it to the table of natural aging alone.
NATURAL = "natural_"
# These say where and how a study is made, and not what it holds.
_NOT_OF_THE_STUDY = ("command", "files", "natural", "dir", "name", "force", "cores", "slurm", "snakemake")
# A design life is about a third of the true one, so a material needs about this much to show its requirement.
EXPECTED_LIVES = 4
# Rubber is seldom aged above 100 °C unless its service is hot, since oxygen then fails to reach a specimen's core.
USUAL_HOTTEST_C, HOTTEST_ABOVE_USE_K = 100, 60
_EXAMPLE = "example: agelife analyze aging.xlsx --at 25C --retention 70% --dir my_study"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _add_keys(group: Any, section: type, names: Sequence[str] | None = None, prefix: str = "") -> None:
    """A flag for each key of a section, with the key's own description. Those with a prefix are not listed."""
    for item in fields(section):
        if item.name != "files" and (names is None or item.name in names):
            words = argparse.SUPPRESS if prefix else item.metadata["description"].replace("%", "%%")
            style: dict[str, Any] = {"help": words, "metavar": "X"}
            if str(item.type).startswith("tuple"):
                style |= {"action": "extend", "nargs": "+"} if section is KineticsOptions else {"action": "append"}
            group.add_argument(flag(prefix + item.name), *(["--ea"] if item.name == "ea_kj_mol" else []), **style)


def _add_new_study(command: argparse.ArgumentParser) -> None:
    command.add_argument("--dir", type=Path, required=True, help="The working folder. It is made if need be.")
    command.add_argument("--name", help="The study's name. Default: from the file's.")
    command.add_argument("--title", help="The heading of the report.")
    command.add_argument(
        "--force", action="store_true", help="Replace another table or an edited study of this name, and keep a copy."
    )


def _add_plan(plan: argparse.ArgumentParser) -> None:
    plan.add_argument("--at", required=True, help="The use temperature, such as 25C.")
    plan.add_argument("--required", required=True, help="The life to show, such as 10y.")
    plan.add_argument("--within", required=True, help="The time that the test may take, such as 6month.")
    plan.add_argument("--dir", type=Path, required=True, help="The working folder. It is made if need be.")
    plan.add_argument("--name", default="plan", help="The workbook's name. Default: plan.")
    guesses = plan.add_argument_group("guesses (the plan states the ones that it used)")
    guesses.add_argument("--expected", help=f"The true life. Default: {EXPECTED_LIVES} times the required one.")
    guesses.add_argument("--ea", "--ea-kj-mol", dest="ea_kj_mol", type=float, help="The activation energy in kJ/mol.")
    end = guesses.add_mutually_exclusive_group()
    end.add_argument("--retention", help="The end of life as a share of the unaged value, such as 70%%.")
    end.add_argument("--limit", type=float, help="Or in the property's own units, with --unaged.")
    guesses.add_argument("--unaged", type=float, help="The unaged value, such as 0 for compression set.")
    guesses.add_argument(
        "--scatter", help="The specimens' standard deviation, such as 4%%, of the unaged value or of a larger limit."
    )
    limits = plan.add_argument_group("the lab's limits")
    limits.add_argument(
        "--hottest",
        help=f"The hottest oven. Default: {USUAL_HOTTEST_C}C, or {HOTTEST_ABOVE_USE_K} K above the use if more.",
    )
    limits.add_argument("--ovens", type=int, help="How many ovens there are.")
    limits.add_argument("--specimens", type=int, help="The most specimens, unaged ones included.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="agelife", description="Predict the life of polymers from oven-aging tests.", epilog=_EXAMPLE)
    parser.add_argument("--version", action="version", version=f"agelife {agelife.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, words: str, **style: Any) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=words, description=words, allow_abbrev=False, **style)

    analyze = command("analyze", "From a table to a report, leaving a study to edit and rerun.", epilog=_EXAMPLE)
    analyze.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="A text file or workbook of oven aging, or several of one test.",
    )
    analyze.add_argument("--at", action="append", required=True, help="A use temperature, such as 25C. Repeats.")
    analyze.add_argument("--limit", action="append", help="The end of life, in the table's own units. Repeats.")
    analyze.add_argument(
        "--retention", action="append", help="Or as a share of the unaged value, such as 70%%. Repeats."
    )
    _add_keys(analyze, Study, QUESTION_FLAGS)
    analyze.add_argument("--control", help="The material, of several in the table, that the others are compared with.")
    analyze.add_argument("--control-rating", help="Its known rating, such as 105C, for the relative thermal index.")
    analyze.add_argument("--property-name", help="What the report calls the property. Default: from its heading.")
    analyze.add_argument("--property-unit", help="Its unit, such as MPa.")
    analyze.add_argument(
        "--natural",
        type=Path,
        metavar="FILE",
        help="Real-time readings, to enter the fit. To give this file a reading flag of its own, put natural- before "
        "the flag's name, as in --natural-time-unit y.",
    )
    _add_keys(analyze, ReadOptions, prefix=NATURAL)
    _add_new_study(analyze)
    fitting = analyze.add_argument_group("the fit")
    fitting.add_argument("--method", action="append", help=f"One of {', '.join(TAKES)}. Default: auto. Repeats.")
    _add_keys(fitting, Settings, SETTING_FLAGS)
    _add_keys(analyze.add_argument_group("reading the table (needed only where agelife asks)"), ReadOptions)

    _add_plan(command("plan", "Before any data: the ovens, pulls and specimens that could show a required life."))

    kinetics = command("kinetics", "The activation energy from TGA or DSC runs at several heating rates.")
    kinetics.add_argument("files", type=Path, nargs="+", help="The runs, or one table of rates and peak temperatures.")
    _add_new_study(kinetics)
    _add_keys(kinetics.add_argument_group("reading the runs"), KineticsOptions)

    init = command("init", "Make a working folder with a commented template study.")
    init.add_argument("dir", type=Path)
    init.add_argument("--examples", action="store_true", help="With the five case studies instead.")

    run = command("run", "Bring studies and their reports up to date.", epilog="What follows -- goes to Snakemake.")
    check = command("check", "Validate the studies, and show how each table is read.")
    clean = command("clean", "Remove the results and reports of studies that were renamed or deleted.")
    for each in (run, check):
        each.add_argument("studies", nargs="*", metavar="STUDY", help="Default: all.")
    for each in (run, check, clean):
        each.add_argument("--dir", type=Path, default=Path(), help="The working folder. Default: this one.")
    run.add_argument("--strict", action="store_true", help="Exit with 1 if an audit's verdict is not the expected one.")
    for each in (run, analyze, kinetics):
        each.add_argument("--cores", type=int, help="How many jobs run at once. Default: one for each core.")
        each.add_argument("--slurm", action="store_true", help="Run the jobs on a Slurm cluster.")
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    own, extra = (
        (list(argv[: argv.index("--")]), list(argv[argv.index("--") + 1 :])) if "--" in argv else (list(argv), [])
    )
    # argparse takes -20C for a flag, unless it is joined to its own.
    for i in reversed(range(1, len(own))):
        if own[i - 1].startswith("--") and "=" not in own[i - 1] and own[i][:1] == "-" and own[i][1:2].isdigit():
            own[i - 1 : i + 1] = [f"{own[i - 1]}={own[i]}"]
    arguments = _parser().parse_args(own or ["--help"])
    arguments.snakemake = extra
    if getattr(arguments, "cores", None) is not None and arguments.cores < 1:
        raise InputError("--cores must be 1 or more.")
    return arguments


def given(
    arguments: argparse.Namespace, section: type, names: Sequence[str] | None = None, prefix: str = ""
) -> dict[str, Any]:
    """The keys of a section that the user gave as flags."""
    keys = names or [item.name for item in fields(section)]
    return {name: value for name in keys if (value := getattr(arguments, prefix + name, None)) is not None}


def study_flags(arguments: argparse.Namespace) -> tuple[str, ...]:
    """The flags that gave a new study its keys, as words for a command line."""
    words: list[str] = []
    for name, value in sorted(vars(arguments).items()):
        if name not in _NOT_OF_THE_STUDY and value is not None:
            for text in value if isinstance(value, list) else [value]:
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return tuple(words)

"""``agelife plan``: plan a test that could show a required life, and write a blank workbook for its readings."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from agelife.cli import exit_status, plan_words
from agelife.cli.flags import given_flags, parse_flag
from agelife.cli.plan_flags import EXPECTED_OVER_REQUIRED_LIFE, HOTTEST_ABOVE_USE_K, USUAL_HOTTEST_C
from agelife.cli.plan_workbook import free_workbook_name, write_blank
from agelife.config.loading import check_name
from agelife.errors import InputError
from agelife.pipeline.quoting import command_line
from agelife.planning.brief import Brief, least_hottest_c
from agelife.planning.plan import plan_for
from agelife.translation import _
from agelife.units import parse_duration_d, parse_share, parse_temperature_c


def _parse_percent(text: str) -> float:
    """Return a share, such as 70%, in percent."""
    return 100 * parse_share(text)


# For each flag whose value has a unit: the field of the Brief that it fills, and the function that parses it.
_FLAGS_WITH_UNITS: dict[str, tuple[str, Callable[[str], float]]] = {
    "at": ("use_c", parse_temperature_c),
    "required": ("required_d", parse_duration_d),
    "within": ("within_d", parse_duration_d),
    "expected": ("expected_d", parse_duration_d),
    "hottest": ("hottest_c", parse_temperature_c),
    "scatter": ("scatter", parse_share),
    "retention": ("limit", _parse_percent),  # the unaged value is then 100
}
# These flags are plain numbers, and fill the fields of the same names.
_NUMBER_FLAGS = ("ea_kj_mol", "design_ea_kj_mol", "ovens", "specimens", "limit", "unaged")


def _brief(arguments: Namespace) -> Brief:
    """Return what the plan starts from: the requirement, what the lab has, and the guesses about the material."""
    if (arguments.limit is None) != (arguments.unaged is None):
        raise InputError(_("--limit and --unaged go together, as in --unaged 0 --limit 60. Or give --retention."))
    values = given_flags(arguments, _NUMBER_FLAGS)
    for name, text in given_flags(arguments, _FLAGS_WITH_UNITS).items():
        field_name, parse = _FLAGS_WITH_UNITS[name]
        values[field_name] = parse_flag(name, text, parse)
    values.setdefault("expected_d", EXPECTED_OVER_REQUIRED_LIFE * values["required_d"])
    room_for_ovens_c = least_hottest_c(values["use_c"], values.get("ovens", Brief.ovens))
    values.setdefault("hottest_c", max(USUAL_HOTTEST_C, values["use_c"] + HOTTEST_ABOVE_USE_K, room_for_ovens_c))
    return Brief(**values, is_retention=arguments.limit is None)


def _next_step_lines(arguments: Namespace, brief: Brief, workbook: Path, folder: Path) -> list[str]:
    """Return the lines that say how to fill in the workbook, with the command that analyzes it."""
    end_of_life = ["--retention", f"{brief.limit:g}%"] if brief.is_retention else ["--limit", f"{brief.limit:.12g}"]
    question = ["--at", arguments.at, *end_of_life, "--required", arguments.required]
    if brief.design_ea_kj_mol is not None:
        question += ["--design-ea", f"{brief.design_ea_kj_mol:g}"]
    return [
        _("Fill in the first sheet as the readings come. Once two ovens have a few pulls each, you can run:"),
        "  " + command_line("analyze", workbook, *question, "--dir", folder),
    ]


def command(arguments: Namespace) -> int:
    """Print the plan, write the workbook of its best schedule, and return the exit status."""
    brief = _brief(arguments)
    folder = arguments.dir.absolute()
    name = check_name(arguments.name)
    if folder.exists() and not folder.is_dir():
        raise InputError(_("--dir: {path} is a file. Name a folder.").format(path=folder))
    plan = plan_for(brief)
    answer = plan_words.answer_lines(plan)
    if arguments.hottest is None:
        answer.append(plan_words.default_hottest_line(brief))
    assumptions = plan_words.assumption_lines(brief)
    if plan.schedule is None:
        print(*answer, "", *assumptions, "", _("No workbook was written."), sep="\n")
        return exit_status.SUCCESS

    workbook_name = free_workbook_name(folder, name)
    workbook = folder / workbook_name
    lines = [
        *answer,
        "",
        *plan_words.schedule_lines(plan.schedule),
        *plan_words.chance_lines(plan),
        "",
        *assumptions,
        "",
        *_next_step_lines(arguments, brief, workbook, folder),
    ]
    write_blank(folder, workbook_name, plan.schedule, lines)
    print(*lines, _("The workbook is {path}.").format(path=workbook), sep="\n")
    if workbook_name.stem != name:
        print(_("{name}.xlsx was left as it is, since it is not a blank workbook of agelife's.").format(name=name))
    return exit_status.SUCCESS

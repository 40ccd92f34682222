"""``agelife plan``: from a required life to a test, and a blank workbook for its readings."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from agelife.cli import plan_words
from agelife.cli.arguments import EXPECTED_LIVES, HOTTEST_ABOVE_USE_K, USUAL_HOTTEST_C
from agelife.cli.plan_workbook import free_place, write_blank
from agelife.config.loading import check_name
from agelife.errors import InputError
from agelife.pipeline.quoting import command_line
from agelife.planning.brief import Brief
from agelife.planning.plan import plan_for
from agelife.units import parse_duration_d, parse_share, parse_temperature_c

# Each flag that is text: the field of the brief, and its parser.
_TEXTS: dict[str, tuple[str, Callable[[str], float]]] = {
    "at": ("use_c", parse_temperature_c),
    "required": ("required_d", parse_duration_d),
    "within": ("within_d", parse_duration_d),
    "expected": ("expected_d", parse_duration_d),
    "hottest": ("hottest_c", parse_temperature_c),
    "scatter": ("scatter", parse_share),
    "retention": ("limit", lambda text: 100 * parse_share(text)),
}
_NUMBERS = ("ea_kj_mol", "ovens", "specimens", "limit", "unaged")


def _brief(arguments: Namespace) -> Brief:
    if (arguments.limit is None) != (arguments.unaged is None):
        raise InputError("--limit and --unaged go together, as in --unaged 0 --limit 60. Or give --retention.")
    keys: dict[str, Any] = {name: value for name in _NUMBERS if (value := getattr(arguments, name)) is not None}
    for name, (field, parse) in _TEXTS.items():
        try:
            keys |= {} if (text := getattr(arguments, name)) is None else {field: parse(text)}
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None
    keys.setdefault("expected_d", EXPECTED_LIVES * keys["required_d"])
    keys.setdefault("hottest_c", max(USUAL_HOTTEST_C, keys["use_c"] + HOTTEST_ABOVE_USE_K))
    return Brief(**keys, is_retention=arguments.limit is None)


def command(arguments: Namespace) -> int:
    brief, folder, name = _brief(arguments), arguments.dir.absolute(), check_name(arguments.name)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--dir: {folder} is a file. Name a folder.")
    plan = plan_for(brief)
    answer, assumed = plan_words.answer(plan), plan_words.assumptions(brief)
    if plan.schedule is None:
        print(*answer, "", *assumed, "", "No workbook was written.", sep="\n")
        return 0
    place = free_place(folder, name)
    end = ("--retention", f"{brief.limit:g}%") if brief.is_retention else ("--limit", f"{brief.limit:.12g}")
    question = ("--at", arguments.at, *end, "--required", arguments.required)
    notes = [*answer, "", *plan_words.schedule_lines(plan.schedule), "", *plan_words.chance_lines(plan), "", *assumed]
    notes += ["", "Fill in the first sheet as the readings come. Once two ovens have a few pulls each, you can run:"]
    notes += [f"  {command_line('analyze', folder / place, *question, '--dir', folder)}"]
    write_blank(folder, place, plan.schedule, notes)
    print(*notes, f"The workbook is {folder / place}.", sep="\n")
    if place.stem != name:
        print(f"{name}.xlsx was left as it is, since it is not a blank workbook of agelife's.")
    return 0

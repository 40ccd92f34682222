"""Choose the columns: those that the user named, and those that hold the property."""

import re
from collections import defaultdict
from collections.abc import Callable

from agelife.errors import suggest
from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, read_heading, words_in
from agelife.files.numbers import fold
from agelife.reading.cells import Column, Table
from agelife.reading.expression import names_in, parse_expression

# The columns of each property, by its name.
Properties = dict[str, list[Column]]
Stem = Callable[[Column], str]

_REPLICATE = re.compile(
    r"(?:(?<![a-z])(?:rep(?:licate|eat)?|specimen|sample|test|trial|run|no)|试样|样品|平行样?|#)[ _.#-]*(\d{1,2})(?!\d)"
    r"|(?<![a-z])(?:rep(?:licate|eat)?|specimen)[ _-]([a-z])(?![a-z])"
    r"|(?<![\d^/])(\d{1,2})[#号]?(?= ?(?:[(\[][^)\]]*[)\]]|/\D+)?$)",
    re.IGNORECASE,
)


def matching(table: Table, name: str, option: str) -> list[Column]:
    """The columns that a name fits best: whole, or without its unit, or by some of its words, or by position."""

    def key(text: str) -> str:
        return re.sub(r"[\s_]", "", fold(text).casefold())

    def tokens(text: str) -> set[str]:
        return {*words_in(text), *re.findall(r"\d+", text)}

    wanted = tokens(name)
    tests: list[Callable[[Column], bool]] = [
        lambda column: column.name == name,
        lambda column: key(column.name) == key(name),
        lambda column: key(name) in {key(re.sub(r"[(\[/（].*", "", part)) for part in column.heading.parts},
        lambda column: bool(wanted) and wanted <= tokens(column.heading.text) and not name.isdigit(),
        lambda column: not name.isascii() and key(name) in key(column.name),
        lambda column: key(name).removeprefix("column") == str(column.index + 1),
    ]
    for test in tests:
        if found := list(filter(test, table.columns)):
            return found
    known = (column.name for column in table.columns)
    raise table.header_error(f"there is no column {quoted(name)} for {option}. {suggest(name, known)}")


def named_column(table: Table, name: str, option: str) -> Column:
    found = matching(table, name, option)
    if len(found) > 1:
        raise table.header_error(
            f"{option} {quoted(name)} fits {len(found)} columns: {listed(column.name for column in found)}. "
            f"Give the whole heading, or its position, as in {option} 'column {found[0].index + 1}'."
        )
    return found[0]


def choose_properties(table: Table, candidates: list[Column], stem: Stem) -> Properties:
    """The properties to read: one, or those of ``properties``, or those that ``derive`` needs."""
    options = table.options

    def named(name: str, option: str) -> Properties:
        found = [column for column in matching(table, name, option) if column in candidates]
        groups = _grouped(_without_summaries(found) or found, stem)
        if len(groups) != 1:
            problem = f"fits {listed(groups)}" if groups else "is a column that is already put to another use"
            raise table.header_error(f"{option} {quoted(name)} {problem}. Give the whole heading of a property.")
        return groups

    def single() -> Properties:
        if options.replicates:
            pooled = [
                c for name in options.replicates for (group,) in [named(name, "--replicates").values()] for c in group
            ]
            return {"": list(dict.fromkeys(pooled))}
        return named(options.value, "--value") if options.value else _only_property(table, candidates, stem)

    if options.derive:
        names = names_in(parse_expression(options.derive))
        # Ovens side by side often leave the property itself unnamed.
        unnamed = len(names) == 1 and list(_grouped(_without_summaries(candidates), stem)) == [""]
        groups = [single() if name == "value" or unnamed else named(name, "--derive") for name in names]
        return {name: columns for name, group in zip(names, groups, strict=True) for columns in group.values()}
    if options.properties:
        return {name: columns for name in options.properties for columns in named(name, "--properties").values()}
    return single()


def _only_property(table: Table, candidates: list[Column], stem: Stem) -> Properties:
    # The time or the temperature again, in other units, is not the property.
    candidates = [column for column in candidates if column.heading.role not in KEYS or column.heading.rank < 2]
    found = _without_summaries([column for column in candidates if column.is_numeric or stem(column) != column.name])
    groups = _grouped(found, stem)
    if len(groups) > 1:
        # A condition that never changes, such as the humidity, is not the property.
        groups = {name: group for name, group in groups.items() if len(group) > 1 or len(group[0].texts) > 1} or groups
    if len(groups) > 1:
        raise table.header_error(
            f"the property could be any of {listed(name or group[0].name for name, group in groups.items())}. "
            "Choose one with --value, read each as a series with --properties, or pool them with --replicates. "
            "A column that numbers materials goes with --by."
        )
    if not groups:
        others = _without_summaries(candidates)
        if len(others) == 1:
            return {others[0].name: others}
        raise table.header_error(
            "no column of numbers is left for the property. Fill it in, or name it with --value. If the times are "
            "times to failure, give --layout failures."
        )
    return groups


def _without_summaries(columns: list[Column]) -> list[Column]:
    """Leave out labels and spreads, and means that stand beside the replicates they came from."""
    kept = [column for column in columns if column.heading.role not in ("remark", "specimen", "spread")]
    single = [column for column in kept if column.heading.role != "mean"]
    replicated = sum(bool(_REPLICATE.search(column.name)) or not column.heading.text for column in single) > 1
    return single if replicated else kept


def _grouped(columns: list[Column], stem: Stem) -> Properties:
    """Join the columns whose headings differ only in a replicate's number."""
    numbered: defaultdict[str, list[tuple[Column, str]]] = defaultdict(list)
    for column in columns:
        text = stem(column)
        mark = None if read_heading([text]).role == "material" else _REPLICATE.search(text)
        rest = _trimmed(text.replace(mark[0], " ", 1) if mark else text)
        numbered[rest].append((column, (mark[1] or mark[3] or "") if mark else ""))
    groups: Properties = defaultdict(list)
    for name, members in numbered.items():
        counts = sorted({int(number) for _, number in members if number})
        # NBR-26 and NBR-40 are not replicates 26 and 40.
        counted = len(members) > 1 and (not counts or (counts[0] <= 1 and counts[-1] <= len(counts)))
        for column, _ in members:
            groups[name if counted else _trimmed(stem(column))].append(column)
    return dict(groups)


def _trimmed(text: str) -> str:
    """A name without the joints that are left where an amount or a number was taken out."""
    text = re.sub(r"\(\s*\)|\[\s*\]|^\s*[)\]]|\b(at|after)\s*(?=$|[(\[])|@", " ", text)
    return " ".join(text.split()).strip(" _-,.:=")

"""Choose the columns: those that the user named, and those that hold the property."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from agelife.errors import suggest
from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, read_heading, words_in
from agelife.files.numbers import fold
from agelife.reading.cells import Column, Table
from agelife.reading.expression import names_in, parse_expression
from agelife.reading.questions import NoTableError

# The columns of each property, by its name.
Properties = dict[str, list[Column]]
Stem = Callable[[Column], str]

_COUNTED_ROWS = 200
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
    raise table.header_error(f"there is no column {quoted(name)} for {option}. {suggest(name, known)}", NoTableError)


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


def measured(candidates: list[Column], stem: Stem) -> list[Column]:
    """The columns that could hold a property."""
    # The time or the temperature again, in other units, is not the property.
    candidates = [column for column in candidates if column.heading.role not in KEYS or column.heading.rank < 2]
    found = _without_summaries([column for column in candidates if column.is_numeric or stem(column) != column.name])
    return [column for column in found if not counts_up(column, 6)] or found


def counts_up(column: Column, fewest: int) -> bool:
    """Whether a column numbers rows or specimens: 1, 2, 3 and so on, perhaps beginning again."""
    numbers = [column.texts[i] for i in column.which[column.kinds == 0][:_COUNTED_ROWS].tolist()]
    if len(numbers) < fewest or numbers[0] != "1" or not all(map(str.isdigit, numbers)) or len(set(numbers)) < 2:
        return False
    return all(after in ("1", str(int(before) + 1)) for before, after in pairwise(numbers))


def replicate_columns(columns: list[Column], stem: Stem) -> set[Column]:
    """The columns whose headings make them replicates of another at the same oven and time."""
    return {
        column
        for group in _grouped(columns, stem).values()
        if len({(each.heading.oven, each.heading.age) for each in group}) < len(group)
        for column in group
    }


def _only_property(table: Table, candidates: list[Column], stem: Stem) -> Properties:
    groups = _grouped(measured(candidates, stem), stem)
    if len(groups) > 1:
        # A condition that never changes, such as the humidity, is not the property.
        groups = {name: group for name, group in groups.items() if len(group) > 1 or len(group[0].texts) > 1} or groups
    if len(groups) > 1:
        names = [name or _shared_words(group) for name, group in groups.items()]
        likeliest = names[int(np.argmax([len(group[0].texts) for group in groups.values()]))]
        raise table.header_error(
            f"the property could be any of {listed(names)}. Choose one, as in --value {quoted(likeliest)}, or read "
            "each as a series with "
            f"{' '.join(f'--properties {quoted(name)}' for name in names[:6])}. "
            "--replicates pools columns, and one that numbers materials goes with --by.",
            value=likeliest,
        )
    if not groups:
        others = [column for column in _without_summaries(candidates) if column.heading.role not in KEYS]
        if len(others) == 1:
            return {others[0].name: others}
        raise table.header_error(
            "no column of numbers is left for the property. Fill it in, or name it with --value. If the times are "
            "times to failure, give --layout failures.",
            NoTableError,
        )
    return groups


def _shared_words(columns: list[Column]) -> str:
    """What names all of some replicates in an option, such as the ``Specimen`` of ``Specimen 1``."""
    shared = [word for word in words_in(columns[0].name) if all(word in words_in(each.name) for each in columns)]
    return " ".join(shared) if shared and columns[1:] else columns[0].name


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
        # What is called a specimen is one, whatever its number.
        is_specimen = mark is not None and (
            mark[0][:2].lower() in ("sp", "re") or read_heading([rest]).role == "specimen"
        )
        if is_specimen and read_heading([rest]).role == "specimen":
            rest = ""
        numbered[rest].append((column, (mark[1] or mark[3] or "") if mark and not is_specimen else ""))
    groups: Properties = defaultdict(list)
    for name, members in numbered.items():
        counts = sorted({int(number) for _, number in members if number})
        # NBR-26 and NBR-40 are not replicates 26 and 40.
        counted = (len(members) > 1 or not name) and (not counts or (counts[0] <= 1 and counts[-1] <= len(counts)))
        for column, _ in members:
            groups[name if counted else _trimmed(stem(column))].append(column)
    return dict(groups)


def _trimmed(text: str) -> str:
    """A name without the joints that are left where an amount or a number was taken out."""
    text = re.sub(r"\(\s*\)|\[\s*\]|^\s*[)\]]|\b(at|after)\s*(?=$|[(\[])|@|^\s*[後后]", " ", text)
    return " ".join(text.split()).strip(" _-,.:=×/")

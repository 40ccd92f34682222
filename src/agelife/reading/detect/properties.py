"""Choose the columns of the property, apart from those computed from it and those of its values before aging."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, read_heading, words_in
from agelife.files.numbers import fold
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.derived import MOST_LANES, STATISTIC_NAMES, find_derived
from agelife.reading.layout.expression import names_in, parse_expression
from agelife.reading.questions import NoTableError
from agelife.translation import _
from agelife.vocabulary import BEFORE, FILLERS

# The columns of each property, by its name.
Properties = dict[str, list[Column]]
# Returns what a column's heading says of the property, apart from the oven and the time.
Stem = Callable[[Column], str]

_REPLICATE = re.compile(
    r"(?:(?<![a-z])(?:rep(?:licate|eat)?|specimen|sample|test|trial|run|no)|试样|样品|平行样?|#)[ _.#-]*(\d{1,2})(?!\d)"
    r"|(?<![a-z])(?:rep(?:licate|eat)?|specimen)[ _-]([a-z])(?![a-z])"
    r"|(?<![\d^/])(\d{1,2})[#号]?(?= ?(?:[(\[][^)\]]*[)\]]|/\D+|%)?$)",
    re.IGNORECASE,
)
_JUDGED_ROWS = 300
# The reading that has aged least lies within this share of the value before aging.
_NEAR_BEFORE = 0.3
# ISO 815 compresses by 10 to 25 %, and specimens and spacers are alike within a few per cent.
_COMPRESSED, _STEADY = (0.5, 0.95), 0.06


def choose_properties(table: Table, candidates: list[Column], stem: Stem, befores: dict[Column, Column]) -> Properties:
    """Return the properties to read: one, or those that the options name, or several that each have a value before."""
    options = table.options

    def named(name: str, option: str) -> list[Column]:
        """Return the columns of the one property that an option names."""
        found = [column for column in table.matching(name, option) if column in candidates]
        groups = _grouped(without_summaries(found) or found, stem)
        if len(groups) == 1:
            return next(iter(groups.values()))
        message = _("{option} {name} is a column that is already put to another use. Give the heading of a property.")
        if groups:
            message = _("{option} {name} fits {properties}. Give the whole heading of a property.")
        raise table.question(message.format(option=option, name=quoted(name), properties=listed(groups)))

    def single() -> Properties:
        """Return the property that --replicates or --value names, or else the only one."""
        if options.replicates:
            return {"": list(dict.fromkeys(c for name in options.replicates for c in named(name, "--replicates")))}
        return (
            _grouped(named(options.value, "--value"), stem)
            if options.value
            else _unnamed(table, candidates, stem, befores)
        )

    if options.derive:
        names = names_in(parse_expression(options.derive))
        # Ovens side by side often leave the property itself unnamed.
        is_unnamed = len(names) == 1 and list(_grouped(without_summaries(candidates), stem)) == [""]
        return {n: next(iter(single().values())) if n == "value" or is_unnamed else named(n, "--derive") for n in names}
    return {name: named(name, "--properties") for name in options.properties} or single()


def measured(candidates: list[Column], stem: Stem) -> list[Column]:
    """Return the columns that could hold a property. The time or the temperature again, in other units, is none."""
    candidates = [column for column in candidates if column.heading.role not in KEYS or column.heading.rank < 2]
    found = without_summaries([column for column in candidates if column.is_numeric or stem(column) != column.name])
    return [column for column in found if not column.counts_up(6)] or found


def replicate_columns(columns: list[Column], stem: Stem) -> set[Column]:
    """Return the columns whose headings make them replicates of another at the same oven and time."""
    groups = _grouped(columns, stem).values()
    replicated = [group for group in groups if len({(c.heading.oven, c.heading.age) for c in group}) < len(group)]
    return {column for group in replicated for column in group}


def _unnamed(table: Table, candidates: list[Column], stem: Stem, befores: dict[Column, Column]) -> Properties:
    """Return the property of a table for which no option names one, or ask which it is."""
    groups = _grouped(measured(candidates, stem), stem)
    if len(groups) > 1:
        # A condition that never changes, such as the humidity, is not the property.
        changing = {name: group for name, group in groups.items() if group[1:] or _is_no_condition(group[0])}
        groups = changing or groups
    if len(groups) > 1 and all(group[0] in befores for group in groups.values()):
        # What was measured before and after aging is surely a property. It is named by what the two headings share.
        shared = [[part for part in g[0].heading.parts if part in befores[g[0]].heading.parts] for g in groups.values()]
        names = [" ".join(parts) or name for parts, name in zip(shared, groups, strict=True)]
        if len({befores[group[0]] for group in groups.values()}) == len(set(names)) == len(groups):
            return dict(zip(names, groups.values(), strict=True))
    if len(groups) > 1:
        names = [name or _shared_words(group) for name, group in groups.items()]
        likeliest = names[int(np.argmax([len(group[0].cells.texts()) for group in groups.values()]))]
        message = _(
            "the property could be any of {names}. Choose one, as in --value {likeliest}, which leaves the others out, "
            "or read each as a series with {flags}. --replicates pools columns, and one that numbers materials goes "
            "with --by."
        )
        flags = " ".join(f"--properties {quoted(name)}" for name in names[:6])
        raise table.question(
            message.format(names=listed(names), likeliest=quoted(likeliest), flags=flags), {"value": likeliest}
        )
    others = [column for column in without_summaries(candidates) if column.heading.role not in KEYS]
    if not groups and len(others) != 1:
        message = _(
            "no column of numbers is left for the property. Fill it in, or name it with --value. If the times are "
            "times to failure, give --layout failures."
        )
        raise table.question(message, kind=NoTableError)
    return groups or {others[0].name: others}


def _is_no_condition(column: Column) -> bool:
    """Return whether a column's numbers change, or else are headed as those before aging."""
    return len(column.cells.texts(most=2)) > 1 or re.search(BEFORE, fold(column.name).lower()) is not None


def _shared_words(columns: list[Column]) -> str:
    """Return what names all of some replicates in an option, such as the ``Specimen`` of ``Specimen 1``."""
    shared = [word for word in words_in(columns[0].name) if all(word in words_in(each.name) for each in columns)]
    return " ".join(shared) if shared and columns[1:] else columns[0].name


def without_summaries(columns: list[Column]) -> list[Column]:
    """Leave out labels and spreads, and means that stand beside the replicates that they came from."""
    kept = [column for column in columns if column.heading.role not in ("remark", "specimen", "spread")]
    single = [column for column in kept if column.heading.role != "mean"]
    is_replicated = sum(bool(_REPLICATE.search(column.name)) or not column.heading.text for column in single) > 1
    return single if is_replicated else kept


def _grouped(columns: list[Column], stem: Stem) -> Properties:
    """Join the columns whose headings differ only in a replicate's number."""
    numbered: defaultdict[str, list[tuple[Column, str]]] = defaultdict(list)
    for column in columns:
        text = stem(column)
        mark = None if read_heading([text]).role == "material" else _REPLICATE.search(text)
        rest = _trimmed(f"{text[: mark.start()]} {text[mark.end() :]}" if mark else text)
        number = (mark[1] or mark[3] or "") if mark else ""
        # What is called a specimen is one, whatever its number.
        if mark and len(rest) > 1 and read_heading([rest]).role == "specimen":
            rest, number = "", ""
        elif mark and mark[0][:2].lower() in ("sp", "re"):
            number = ""
        numbered[rest].append((column, number))
    groups: Properties = defaultdict(list)
    for name, members in numbered.items():
        counts = sorted({int(number) for _column, number in members if number})
        # NBR-26 and NBR-40 are not replicates 26 and 40.
        is_counted = (len(members) > 1 or not name) and (not counts or (counts[0] <= 1 and counts[-1] <= len(counts)))
        for column, _number in members:
            groups[name if is_counted else _trimmed(stem(column))].append(column)
    return dict(groups)


def _trimmed(text: str) -> str:
    """Return a name without the joints that are left where an amount or a number was taken out."""
    text = re.sub(r"\(\s*\)|\[\s*\]|^\s*[)\]]|\b(at|after)\s*(?=$|[(\[])|@|^\s*[後后]", " ", text)
    return " ".join(text.split()).strip(" _-,.:=×/")


def derived_columns(
    table: Table, columns: list[Column], replicates: set[Column], labels: list[Column]
) -> tuple[list[Column], list[Column]]:
    """Return the columns that are statistics or changes of others at the same oven and time, and the averaged ones.

    ``replicates`` are headed as such. Rows that differ in the ``labels`` may start from different values.
    """
    beside: defaultdict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        beside[column.heading.oven, column.heading.age].append(column)
    derived, averaged = [], []
    for size in {len(each) for each in beside.values() if 1 < len(each) <= MOST_LANES}:
        # The sets of columns under each oven or time are judged together, one beneath the other.
        sets = [each for each in beside.values() if len(each) == size]
        values = np.concatenate([np.array([c.cells.numbers[:_JUDGED_ROWS] for c in each]).T for each in sets])
        rows = len(values) // len(sets)
        ovens = np.repeat(np.unique([each[0].heading.oven for each in sets], return_inverse=True)[1], rows)
        codes = [np.tile(c.cells.codes[c.cells.nearest_filled()[:rows]], len(sets)) for c in labels]
        run = np.unique(np.array([ovens, *codes]).T, axis=0, return_inverse=True)[1]
        kinds, sources = find_derived(values, np.array([column in replicates for column in sets[0]]), run)
        if {"mean", "median"} & set(kinds.values()):
            averaged += [each[k] for each in sets for k in sources]
        for k, kind in kinds.items():
            derived += [each[k] for each in sets]
            message = _("{columns} is computed from the readings beside it ({statistic}), so it is not used.")
            table.context.note(
                message.format(columns=listed((e[k].name for e in sets), 3), statistic=_(STATISTIC_NAMES[kind]))
            )
    for column in derived:
        column.cells.mark("derived")
        column.is_derived = True
    return derived, averaged


def pair_befores(table: Table, columns: list[Column]) -> dict[Column, Column]:
    """Return for each column of aged readings that of the same specimens before aging, where the table has one."""
    words_of: dict[Column, set[str]] = {}
    for column in columns:
        text = fold(column.name).lower()
        if column.name == table.options.unaged:
            words_of[column] = set()
        elif re.search(BEFORE, text) and not column.heading.age:
            words_of[column] = telling_words(re.sub(BEFORE, " ", text))
    pairs = {}
    for after in (column for column in columns if column not in words_of):
        fitting = [
            c
            for c in words_of
            if words_of[c] <= telling_words(fold(after.name).lower()) and _could_precede(table, c, after)
        ]
        if fitting:
            pairs[after] = max(
                fitting, key=lambda c: (len(words_of[c]), c.index < after.index, -abs(c.index - after.index))
            )
    return pairs


def telling_words(text: str) -> set[str]:
    """Return the words and the numbers of a heading, without those that any heading may have."""
    return {*words_in(text), *re.findall(r"\d+", fold(text))} - FILLERS


def _could_precede(table: Table, before: Column, after: Column) -> bool:
    """Return whether one column is of the other's oven, and near the least aged of its readings."""
    if before.heading.oven not in ("", after.heading.oven):
        return False
    with np.errstate(all="ignore"):
        ratio = after.cells.numbers / before.cells.numbers
    # One value that was copied down the rows can be nothing else, even if a hot oven has moved far from it.
    reach = _NEAR_BEFORE if len(before.cells.texts(most=2)) > 1 else 3 * _NEAR_BEFORE
    is_near = np.abs(ratio - 1) < reach
    return before.name == table.options.unaged or bool(is_near.any())


def check_not_heights(table: Table, columns: list[Column]) -> None:
    """Offer the compression set of ISO 815, 100 (h0 − h1) / (h0 − hs), for columns that behave as those heights do."""
    is_known = np.logical_and.reduce([~np.isnan(column.cells.numbers) for column in columns])
    if not 3 <= len(columns) <= 6 or is_known.sum() < 4:
        return
    heights = {column: column.cells.numbers[is_known] for column in columns}
    steady = [column for column, each in heights.items() if np.ptp(each) < _STEADY * each.min()]
    for trio in ((a, s, b) for a in steady for s in steady for b in columns if len({a, s, b}) == 3):
        h0, hs, h1 = (heights[column] for column in trio)
        is_compressed = _COMPRESSED[0] < hs.mean() / h0.mean() < _COMPRESSED[1]
        is_between = (h1 <= 1.01 * h0).all() and (h1 >= 0.97 * hs).all()
        if is_compressed and is_between and np.ptp(h0 - h1) > 0.1 * (h0 - hs).mean():
            first, spacer, last = (column.name for column in trio)
            formula = f"100 * ([{first}] - [{last}]) / ([{first}] - [{spacer}])"
            message = _(
                "{columns} behave as the heights of a compression set: before, of the spacer and after. For the set in "
                '%, give --derive "{formula}" --unaged 0. Otherwise choose a column, as in --value {last}.'
            )
            message = message.format(columns=listed((first, spacer, last)), formula=formula, last=quoted(last))
            raise table.question(message, {"derive": formula})

"""Work out a table's layout: where each reading finds its temperature and its time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from agelife.files.grid import listed, quoted
from agelife.files.headings import (
    KEYS,
    amounts_in,
    is_bare_number,
    read_heading,
    says_unaged,
    with_amount,
)
from agelife.reading.cells import Column, Table
from agelife.reading.choosing import (
    Properties,
    choose_properties,
    counts_up,
    measured,
    replicate_columns,
)
from agelife.reading.companions import check_not_heights, derived_columns, pair_befores
from agelife.reading.key_columns import SIDE_BY_SIDE, Named, key_column, mark_measured_keys
from agelife.reading.outline import summary_kind
from agelife.reading.pieces import says_nothing
from agelife.reading.questions import NoTableError, Question

_DESCRIPTIONS = {
    "long": "a row per reading",
    "ovens": "a column per oven",
    "times": "a column per time",
    "conditions": "a column per oven and time",
    "matrix": "a time column and a value column per oven",
}


@dataclass(frozen=True)
class Layout:
    """``times`` gives the time column of each value column, unless the times are in the headings.

    ``befores`` gives the column of its values before aging, where it has one.
    """

    kind: str
    temperature: Column | None
    times: dict[Column, Column]
    step: Column | None
    specimen: Column | None
    by: list[Column]
    properties: Properties
    label: str
    unused: list[Column]
    ignored: list[Column]
    befores: dict[Column, Column]

    @property
    def values(self) -> list[Column]:
        return [column for columns in self.properties.values() for column in columns]


def find_layout(table: Table, given: Named) -> Layout:
    named, free = given.columns, given.free
    clocks = [] if "time" in named else _matrix_times(table, free)
    time = None if clocks else named.get("time") or key_column(table, free, "time")
    temperature = named.get("temperature") or key_column(table, free, "temperature")
    step = named.get("step") or key_column(table, free, "step")
    free = [column for column in free if column not in (*clocks, time, temperature, step)]
    mark_measured_keys(free, temperature, time)
    if time and any(column.heading.text == time.name for column in free):
        raise table.header_error(SIDE_BY_SIDE)
    kind = "matrix" if clocks else _kind(table, free, temperature, time)
    _spread_merged(table, free)
    properties, befores = _properties(table, free, kind, list(filter(None, (temperature, *given.by))))
    values = [column for columns in properties.values() for column in columns]
    layout = Layout(
        kind,
        temperature,
        {column: clock for column in values if (clock := time or _own_time(column, clocks))},
        step,
        named.get("specimen"),
        given.by,
        properties,
        _label(table, properties),
        [column for column in free if column not in (*values, *befores.values())],
        given.ignored,
        befores,
    )
    _describe(table, layout)
    return layout


def _properties(
    table: Table, free: list[Column], kind: str, runs: list[Column]
) -> tuple[Properties, dict[Column, Column]]:
    """The columns of each property without those that were computed from them, and the columns before aging."""
    options, stem = table.options, _stem(kind)
    if options.derive or options.replicates or kind == "matrix":
        return choose_properties(table, _value_candidates(free, kind), stem), {}
    chosen = bool(options.value or options.properties)
    numeric = [column for column in measured(free, stem) if column.is_numeric]
    derived: list[Column] = []
    if not chosen:
        if kind == "long":
            check_not_heights(table, numeric)
        derived, summed_up = derived_columns(table, numeric, replicate_columns(numeric, stem), runs)
        if len({stem(column) for column in summed_up}) > 1 and not replicate_columns(summed_up, stem):
            # What the lab has averaged are replicates, whatever their headings.
            stem = partial(lambda own, column: "" if column in summed_up else own(column), stem)
    befores = pair_befores(table, [column for column in numeric if column not in derived])
    befores = {c: before for c, before in befores.items() if before.name not in (options.value, *options.properties)}
    rest = [column for column in free if column not in (*derived, *befores.values())]
    properties = choose_properties(table, _value_candidates(rest, kind), stem)
    for name, columns in properties.items() if chosen else ():
        derived, _ = derived_columns(table, columns, set(columns), runs)
        properties[name] = [column for column in columns if column not in derived]
    return properties, {c: befores[c] for columns in properties.values() for c in columns if c in befores}


def _matrix_times(table: Table, columns: list[Column]) -> list[Column]:
    """The time columns of a table in which each oven has its own."""
    if table.options.layout not in (None, "matrix") or table.options.oven:
        return []
    ovens = [column for column in columns if column.heading.oven and not column.heading.age]
    if clocks := [column for column in ovens if column.heading.role == "time"]:
        return clocks
    half = len(ovens) // 2
    names = [column.heading.oven for column in ovens]
    alone = table.options.layout or all(column in ovens or not column.is_numeric for column in columns)
    if half > 1 and alone and names[:half] == names[half:]:
        return ovens[:half]
    if table.options.layout:
        raise table.header_error("--layout matrix needs a time column and a value column under each temperature.")
    return []


def _own_time(column: Column, clocks: list[Column]) -> Column | None:
    if not clocks:
        return None
    same = [clock for clock in clocks if column.heading.oven in ("", clock.heading.oven)]
    before = [clock for clock in same if clock.index < column.index]
    if not before and len(same) != 1:
        raise column.table.header_error(f"{quoted(column.name)} has no time column. Add one, or --ignore the column.")
    return (before or same)[-1]


def _kind(table: Table, columns: list[Column], temperature: Column | None, time: Column | None) -> str:
    wanted = table.options.layout
    has_oven = bool(temperature or table.options.oven)
    if has_oven and time and wanted not in ("ovens", "times"):
        return "long"
    if wanted not in ("long", "steps"):
        if time and _mark_amounts(table, columns, time, "temperature"):
            return "ovens"
        if has_oven and _mark_amounts(table, columns, temperature, "time"):
            return "times"
        if not time and any(column.heading.oven and column.heading.age for column in columns):
            _mark_unaged(table, columns, "conditions")
            return "conditions"
    is_wide = any(column.heading.oven for column in columns)
    raise _lacking(table, columns, "temperature" if time else "time", both=not (time or has_oven or is_wide))


def _lacking(table: Table, columns: list[Column], role: str, both: bool) -> Question:
    """Ask for the time or the temperature, and propose a column. ``both`` says that the other is unknown too."""
    names = listed(column.name for column in table.columns)
    numeric = [column for column in columns if column.is_numeric and not (column.heading.role or column.heading.oven)]
    # Conditions stand to the left of the readings, and a test has fewer ovens than times.
    keys = sorted(numeric[:-1][: 1 + both], key=lambda column: len(column.texts))
    guess = keys[-1].name if keys else ""
    name_it = f"Name it with --{role}" + (f" {quoted(guess)} or the like" if guess else "")
    trial = {role: guess} if guess else {}
    if role == "time":
        advice = f"is known as the aging time. {name_it}. If the cells are times to failure, give --layout failures."
        return table.header_error(f"none of the columns {names} {advice}", NoTableError, **trial)
    texts = [*table.outline.titles, table.grid.source.name]
    oven = next((amount for text in texts for amount in amounts_in(text, role)[0]), "120 C").replace(" ", "")
    advice = f"{name_it}, head each oven's column like '70 °C' or, if there was one oven, give it as in --oven {oven}."
    if len(texts) > 1 and any(map(is_bare_number, texts)):
        advice += " If sheets or titles give it as a bare number, give --temperature-unit C."
    message = f"none of the columns {names} is known as the oven temperature. {advice}"
    return table.header_error(message, NoTableError, **trial or {"oven": "120C"})


def _mark_amounts(table: Table, columns: list[Column], key: Column | None, role: str) -> bool:
    """Whether the headings are ovens (or times). Bare numbers take their unit from a corner cell or a title."""
    hints = [read_heading([text]) for text in (key.heading.across if key else "", *table.outline.titles[-1:])]
    unit = next((hint.unit for hint in hints if hint.role == role and hint.unit), "")
    field = "oven" if role == "temperature" else "age"
    bare = {
        column: number
        for column in columns
        if not getattr(column.heading, field) and (number := next(filter(is_bare_number, column.heading.parts), None))
    }
    counts_replicates = list(dict.fromkeys(bare.values())) == [str(n + 1) for n in range(len(set(bare.values())))]
    if not counts_replicates or unit or table.options.layout:
        for column, number in bare.items():
            rest = " ".join(part for part in column.heading.parts if part != number)
            column.heading = with_amount(column.heading, role, f"{number} {unit}", rest)
    if not any(getattr(column.heading, field) for column in columns):
        return False
    if role == "time":
        _mark_unaged(table, columns, "times")
    return True


def _mark_unaged(table: Table, columns: list[Column], kind: str) -> None:
    """Give the age 0 to headings that say unaged. Beside one property, whatever else they say is that property."""
    stems = {_stem(kind)(column) for column in columns if column.heading.age}
    for column in columns:
        words = (*column.heading.parts, *column.heading.text.split())
        if word := next((word for word in words if says_unaged(word) or word == table.options.unaged), None):
            rest = next(iter(stems)) if len(stems) == 1 else column.name.replace(word, "")
            column.heading = with_amount(column.heading, "time", "0 d", rest)


def _spread_merged(table: Table, columns: list[Column]) -> None:
    """Give unnamed columns of numbers the heading on their left, which was merged across the replicates."""
    at = {column.index: column for column in columns}
    for column in columns:
        left = at.get(column.index - 1)
        if left and left.heading.text and left.is_numeric and column.is_numeric and not column.heading.text:
            column.heading = left.heading
            table.note(f"Columns with no heading to the right of {quoted(left.name)} are taken as its replicates.")


def _value_candidates(columns: list[Column], kind: str) -> list[Column]:
    if kind in ("long", "matrix"):
        return columns
    placed = [column for column in columns if (column.heading.oven if kind == "ovens" else column.heading.age)]
    if kind == "conditions":
        placed = [column for column in placed if column.heading.oven or column.heading.age.startswith("0 ")]
    for column in columns:
        is_known = counts_up(column, 3) or summary_kind(column.name) or column.heading.role not in ("", *KEYS)
        if column not in placed and column.is_numeric and not is_known:
            raise column.table.header_error(
                f"{quoted(column.name)} holds numbers, but its heading names no {kind[:-1]}. "
                f"Mend the heading, or give --ignore {quoted(column.name)}. If it holds unaged readings, give "
                f"--unaged {quoted(column.name)}, and if it numbers materials, --by {quoted(column.name)}.",
                ignore=(*column.table.options.ignore, column.name),
            )
    return placed


def _stem(kind: str) -> Callable[[Column], str]:
    """What a heading says of the property, apart from the oven or the time."""
    if kind == "long":
        return lambda column: column.name
    if kind == "conditions":
        return lambda column: read_heading([column.heading.without_age]).without_oven
    return lambda column: column.heading.without_age if kind == "times" else column.heading.without_oven


def _label(table: Table, properties: Properties) -> str:
    """The property's name: from its heading or, where the headings are only ovens or numbers, from the title."""
    titles = [
        title[:100] for title in table.outline.titles if read_heading([title]).rank < 2 and not says_nothing(title)
    ]
    titles = [title for title in titles if re.search(r"[(\[][^\d)\]]+[)\]]|%|, \S{1,6}$", title)] or titles
    return table.options.derive or next(iter(properties)) or (titles[-1] if titles else "value")


def _describe(table: Table, layout: Layout) -> None:
    values = layout.values
    if layout.befores:
        table.note(f"Values before aging are from {listed(column.name for column in layout.befores.values())}.")
    table.note(f"The table has {_DESCRIPTIONS[layout.kind]}. Values are from {listed(c.name for c in values)}.")
    if layout.kind == "long" and len(values) > len(layout.properties):
        table.note("Columns of the same property are pooled as replicates.")

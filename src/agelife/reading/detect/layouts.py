"""Work out which column of an aging table holds what."""

import re
from dataclasses import dataclass

from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, read_heading, with_amount
from agelife.reading.apply.values import without_footnotes
from agelife.reading.detect import key_columns, properties
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.key_columns import Named
from agelife.reading.detect.pieces import Piece, says_nothing
from agelife.reading.detect.properties import Properties, Stem
from agelife.translation import N_, _
from agelife.vocabulary import MEANS, SUMMARIES

_DESCRIPTIONS = {
    "long": N_("The table has a row per reading. Values are from {columns}."),
    "ovens": N_("The table has a column per oven. Values are from {columns}."),
    "times": N_("The table has a column per time. Values are from {columns}."),
    "conditions": N_("The table has a column per oven and time. Values are from {columns}."),
    "matrix": N_("The table has a time column and a value column per oven. Values are from {columns}."),
}


@dataclass(frozen=True)
class Layout:
    """The role of each column. ``kind`` is a key of ``_DESCRIPTIONS``.

    ``times`` gives the time column of each column of values, unless the times are in the headings. ``befores`` gives
    the column of its values before aging, where it has one. ``start`` holds the dates on which aging began.
    """

    kind: str
    temperature: Column | None
    times: dict[Column, Column]
    start: Column | None
    step: Column | None
    named: Named
    properties: Properties
    befores: dict[Column, Column]
    unused: list[Column]

    @property
    def values(self) -> list[Column]:
        """The columns of all properties."""
        return [column for columns in self.properties.values() for column in columns]

    @property
    def keys(self) -> list[Column]:
        """The columns that say in which oven, and for how long, a row has aged."""
        return list(dict.fromkeys(filter(None, (self.temperature, *self.times.values(), self.start, self.step))))


def summary_kind(text: str) -> str:
    """Return "mean" for a label such as Median, "spread" for that of any other summary, and else an empty text."""
    word = text.lower().rstrip(".:：")
    if word in MEANS:
        return "mean"
    return "spread" if word in SUMMARIES else ""


def find_layout(table: Table, named: Named, start: Column | None) -> Layout:
    """Return the role of each column, or ask what cannot be decided."""
    stated, free = named.columns, named.free
    clocks = [] if "time" in stated else key_columns.matrix_times(table, free)
    time = None if clocks else stated.get("time") or key_columns.key_column(table, free, "time")
    temperature = stated.get("temperature") or key_columns.key_column(table, free, "temperature")
    step = stated.get("step") or key_columns.key_column(table, free, "step")
    free = [column for column in free if column not in (*clocks, time, temperature, step)]
    key_columns.mark_measured_keys(free, temperature, time)
    if time and any(column.heading.text == time.name for column in free):
        raise key_columns.repeated_headings(table)
    for column in free:
        if column.heading.role in ("", "mean") and (column.is_numeric or column.heading.oven or column.heading.age):
            column.cells = without_footnotes(column.cells)
    kind = "matrix" if clocks else key_columns.layout_kind(table, free, temperature, time)
    _complete_headings(table, free, kind)
    chosen, befores = _properties(table, free, kind, [*filter(None, [temperature]), *named.by])
    values = [column for columns in chosen.values() for column in columns]
    numbered = [
        c.name for c in values if len(c.heading.parts) > 1 and re.search(r"\D\d$", c.heading.parts[-1]) and not c.item
    ]
    if len(set(numbered)) < len(numbered) / 1.5 and table.options.pool != "together":
        message = _("specimens such as {name} stand twice, as those of two materials do. Name each above its columns.")
        raise table.question(message.format(name=quoted(numbered[0])), {"pool": "together"})
    times = {column: time or _own_time(table, column, clocks) for column in values if time or clocks}
    unused = [column for column in free if column not in (*values, *befores.values()) and not column.is_derived]
    if befores:
        message = _("Values before aging are from {columns}.")
        table.context.note(message.format(columns=listed(column.name for column in befores.values())))
    table.context.note(_(_DESCRIPTIONS[kind]).format(columns=listed(column.name for column in values)))
    if kind == "long" and len(values) > len(chosen):
        table.context.note(_("Columns of the same property are pooled as replicates."))
    return Layout(kind, temperature, times, start, step, named, chosen, befores, unused)


def _complete_headings(table: Table, columns: list[Column], kind: str) -> None:
    """Give the time 0 to headings that say unaged, and to columns with no heading the one that was merged over them."""
    stems = {stem_of(kind)(column) for column in columns if column.heading.age}
    for column in columns if kind in ("times", "conditions") else ():
        if word := key_columns.unaged_word_of(table, column):
            # Beside one property, whatever else such a heading says is that property.
            rest = next(iter(stems)) if len(stems) == 1 else column.name.replace(word, "")
            column.heading = with_amount(column.heading, "time", "0 d", rest)
    at = {column.index: column for column in columns}
    for column in columns:
        left = at.get(column.index - 1)
        if left and left.heading.text and left.is_numeric and column.is_numeric and not column.heading.text:
            column.heading = left.heading
            message = _("Columns with no heading to the right of {column} are taken as its replicates.")
            table.context.note(message.format(column=quoted(left.name)))


def _properties(
    table: Table, free: list[Column], kind: str, labels: list[Column]
) -> tuple[Properties, dict[Column, Column]]:
    """Return the columns of each property without those computed from them, and their columns before aging.

    Rows that differ in the ``labels`` may start from different values.
    """
    options, stem = table.options, stem_of(kind)
    if options.derive or options.replicates or kind == "matrix":
        return properties.choose_properties(table, _value_candidates(table, free, kind), stem, {}), {}
    is_chosen = bool(options.value or options.properties)
    numeric = [column for column in properties.measured(free, stem) if column.is_numeric]
    derived: list[Column] = []
    averaged: list[Column] = []
    if not is_chosen:
        if kind == "long":
            properties.check_not_heights(table, numeric)
        derived, averaged = properties.derived_columns(
            table, numeric, properties.replicate_columns(numeric, stem), labels
        )
    if len(set(map(stem, averaged))) < 2 or properties.replicate_columns(averaged, stem):
        averaged = []

    def pooling_stem(column: Column) -> str:
        """What the lab has averaged are replicates, whatever their headings."""
        return "" if column in averaged else stem(column)

    befores = properties.pair_befores(table, [column for column in numeric if column not in derived])
    befores = {c: before for c, before in befores.items() if before.name not in (options.value, *options.properties)}
    rest = _value_candidates(table, [column for column in free if column not in (*derived, *befores.values())], kind)
    chosen = properties.choose_properties(table, rest, pooling_stem, befores)
    for name, columns in chosen.items() if is_chosen else ():
        derived, _averaged = properties.derived_columns(table, columns, set(columns), labels)
        chosen[name] = [column for column in columns if column not in derived]
    return chosen, {column: befores[column] for columns in chosen.values() for column in columns if column in befores}


def _own_time(table: Table, column: Column, clocks: list[Column]) -> Column:
    """Return the time column of a column of values, in a table where each oven has its own."""
    same = [clock for clock in clocks if column.heading.oven in ("", clock.heading.oven)]
    before = [clock for clock in same if clock.index < column.index]
    if not before and len(same) != 1:
        message = _("{column} has no time column. Add one or, to leave its readings out, give --ignore {column}.")
        raise table.question(message.format(column=quoted(column.name)))
    return (before or same)[-1]


def _value_candidates(table: Table, columns: list[Column], kind: str) -> list[Column]:
    """Return the columns whose headings place them at an oven or a time, as far as this kind of table needs that."""
    if kind in ("long", "matrix"):
        return columns
    placed = [column for column in columns if (column.heading.oven if kind == "ovens" else column.heading.age)]
    if kind == "conditions":
        placed = [column for column in placed if column.heading.oven or column.heading.age.startswith("0 ")]
    for column in columns:
        is_known = column.counts_up(3) or summary_kind(column.name) or column.heading.role not in ("", *KEYS)
        if column not in placed and column.is_numeric and column.cells.is_number.any() and not is_known:
            cause = _("{column} holds numbers, but its heading names no time.")
            if kind == "ovens":
                cause = _("{column} holds numbers, but its heading names no oven.")
            advice = _(
                "Mend the heading or, to leave them out, give --ignore {column}. If they are unaged readings, give "
                "--unaged {column}, and if they tell materials or conditions apart, --by {column}."
            )
            trial = {"ignore": (*table.options.ignore, column.name)}
            raise table.question(f"{cause} {advice}".format(column=quoted(column.name)), trial)
    return placed


def stem_of(kind: str) -> Stem:
    """Return the function that gives what a heading says of the property, in a table of this kind."""
    if kind == "long":
        return lambda column: column.name
    if kind == "conditions":
        return lambda column: read_heading([column.heading.without_age]).without_oven
    return lambda column: column.heading.without_age if kind == "times" else column.heading.without_oven


def label_of(table: Table, piece: Piece, layout: Layout, key: str, is_one_of_many: bool) -> str:
    """Return the name of a property: from its heading or, if the headings are only ovens or numbers, from a title.

    ``key`` is its name in the layout. If the piece ``is_one_of_many``, the name of its sheet is a title too.
    """
    first, *others = layout.properties[key]
    if table.options.properties and not table.options.derive and layout.kind == "long" and not others:
        key = first.name
    names = piece.names[1:] if is_one_of_many else ()
    titles = [
        title[:100] for title in (*names, *piece.titles) if read_heading([title]).rank < 2 and not says_nothing(title)
    ]
    with_unit = [title for title in titles if re.search(r"[(\[][^\d)\]]+[)\]]|%|, \S{1,6}$", title)]
    label = table.options.derive or key or (with_unit or titles or ["value"])[-1]
    return piece.without_conditions(label) or label if piece.oven else label

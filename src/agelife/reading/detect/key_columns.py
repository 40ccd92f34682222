"""Find the columns that the options name, and where each reading has its oven and its time."""

from dataclasses import dataclass, replace

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import (
    KEYS,
    UNIT_OF,
    amounts_in,
    is_bare_number,
    read_heading,
    role_of_unit,
    says_unaged,
    with_amount,
    written_unit,
)
from agelife.files.numbers import fold
from agelife.reading.detect.columns import Column, Table
from agelife.reading.options import flag
from agelife.reading.questions import NoTableError, Question
from agelife.translation import _
from agelife.units import CELSIUS_FROM, DAYS_PER

_NAMED = ("temperature", "time", "step", "specimen", "status", "count", "last_passed")
# A measured time or temperature is within this share of the planned one.
_MEASURED = 0.1


@dataclass(frozen=True)
class Named:
    """The columns that the options name, by their roles, and those that are free to hold anything."""

    by: list[Column]
    columns: dict[str, Column]
    free: list[Column]
    ignored: list[Column]


def find_named(table: Table) -> Named:
    """Return the columns that the options name, and the others."""
    options = table.options
    by = [table.named(name, "--by") for name in options.by]
    ignored = [column for name in options.ignore for column in table.matching(name, "--ignore")]
    named = {role: table.named(name, flag(role)) for role in _NAMED if (name := getattr(options, role))}
    if len({*by, *named.values()}) < len(by) + len(named):
        message = _("one column is named twice among {flags} and --by.")
        raise table.question(message.format(flags=", ".join(map(flag, named))))
    free = [column for column in table.columns if column not in (*by, *ignored, *named.values())]
    free = [column for column in free if not _is_row_count(table, column) and column.cells.codes.any()]
    free = [column for column in free if not _is_value_of_note(table, column)]
    for column in free:
        # A heading "Time (h)" above cells such as "70 °C" describes the headings beside it, and not its own column.
        role = _role_of_cells(column)
        if {role, column.heading.role} == set(KEYS) and "" not in column.cells.units:
            column.heading = replace(column.heading, role=role, unit=None, across=column.heading.text)
    for role, column in named.items():
        if role in KEYS and column.heading.role != role:
            column.heading = replace(column.heading, role=role, unit=UNIT_OF[role](written_unit(fold(column.name))))
    return Named(by, named, free, ignored)


def _is_row_count(table: Table, column: Column) -> bool:
    """Return whether a column is the unnamed 0, 1, 2 … that pandas and R write before a table's first heading."""
    if column.index or column.heading.text or not any(other.heading.role == "time" for other in table.columns[1:]):
        return False
    texts = column.cells.texts()
    return len(texts) == len(column.cells) and all(text.isdigit() for text in texts)


def _is_value_of_note(table: Table, column: Column) -> bool:
    """Return whether a column with no heading only holds the values of side notes, which have no heading either."""
    left = next((other for other in table.columns if other.index == column.index - 1), None)
    if left is None or column.heading.text or left.heading.text:
        return False
    return bool(left.cells.is_text[column.cells.codes > 0].all()) and not any(
        c.heading.text for c in table.columns if c.index > column.index
    )


def _role_of_cells(column: Column) -> str:
    """Return "temperature" or "time" if that is what the units in the cells say, and else an empty text."""
    roles = {role_of_unit(unit) for unit in column.cells.units if unit}
    return roles.pop() if len(roles) == 1 else ""


def key_column(table: Table, columns: list[Column], role: str) -> Column | None:
    """Return the one of these columns that holds the temperatures, the times or the steps, if one does."""
    options = table.options
    if (options.layout, role) in (("ovens", "temperature"), ("times", "time")):
        return None
    chosen = (options.value, *options.properties, *options.replicates)
    taken = [column for name in chosen if name for column in table.matching(name, "--value")]
    ranks = {column: _rank(column, role) for column in columns if column not in taken or _rank(column, role) == 2}
    best = max(ranks.values(), default=0)
    found = [column for column, rank in ranks.items() if rank == best > 0]
    if role == "temperature" and options.oven:
        if best == 2:
            message = _("--oven is given, but {column} holds temperatures. Leave it out.")
            raise table.question(message.format(column=quoted(found[0].name)))
        return None
    if len({column.name for column in found}) < len(found):
        raise repeated_headings(table)
    if len(found) > 1 and not _agree(found, role):
        message = _("{count} columns could be the one for {flag}: {names}. Choose one with {flag} {first} or the like.")
        names, first = listed(column.name for column in found), found[0].name
        raise table.question(
            message.format(count=len(found), flag=flag(role), names=names, first=quoted(first)), {role: first}
        )
    # Of one thing in two units, °C and the finer unit of time are the ones that were not rounded.
    return min(found, key=lambda c: (c.heading.unit != "C", DAYS_PER.get(c.heading.unit or "", 0)), default=None)


def repeated_headings(table: Table) -> Question:
    """Return the refusal of a table that has the heading of its time or its temperature twice."""
    message = _(
        "the headings repeat, as those of tables side by side do. Put the rows under one header, or write each oven's "
        "temperature above its own time and value columns."
    )
    return table.question(message)


def _agree(columns: list[Column], role: str, share: float = 0) -> bool:
    """Return whether columns give the same times or temperatures: within this share, or else rounded in other units."""
    units = [column.heading.unit or "" for column in columns]
    if not all(units) or any(c.heading.role != role for c in columns) or (len(set(units)) < len(units) and not share):
        return False
    scales = [CELSIUS_FROM.get(unit) or (DAYS_PER[unit], 0) for unit in units]
    amounts = np.array([scale * c.cells.numbers + offset for c, (scale, offset) in zip(columns, scales, strict=True)])
    tolerance = share * amounts[0] if share else max(scale for scale, _offset in scales)
    return not (np.ptp(amounts, axis=0) > tolerance).any()


def _rank(column: Column, role: str) -> int:
    """Return how surely a column has a role: 2 by its heading alone, 1 by a hint, or 0."""
    heading = column.heading
    if heading.role == role:
        return heading.rank if role == "step" or column.holds_dates or column.cells.is_number.any() else 1
    is_oven = role == "temperature" and heading.text.lower() == "oven" and column.is_numeric
    has_no_other_role = heading.role in ("", "specimen") and not (heading.oven or heading.age)
    return 1 if (_role_of_cells(column) == role or is_oven) and has_no_other_role else 0


def mark_measured_keys(columns: list[Column], temperature: Column | None, time: Column | None) -> None:
    """Mark the columns that hold the temperature or the time again, as planned or as measured. They are no property."""
    for role, key in zip(KEYS, (temperature, time), strict=True):
        for column in columns:
            if key and column.heading.rank == 1 and _agree([key, column], role, _MEASURED):
                column.heading = replace(column.heading, rank=2)


def matrix_times(table: Table, columns: list[Column]) -> list[Column]:
    """Return the time columns of a table in which each oven has its own, or else an empty list."""
    layout = table.options.layout
    if layout not in (None, "matrix") or table.options.oven:
        return []
    ovens = [column for column in columns if column.heading.oven and not column.heading.age]
    if clocks := [column for column in ovens if column.heading.role == "time"]:
        return clocks
    half = len(ovens) // 2
    names = [column.heading.oven for column in ovens]
    is_alone = layout or all(column in ovens or not column.is_numeric for column in columns)
    if half > 1 and is_alone and names[:half] == names[half:]:
        return ovens[:half]
    if layout:
        raise table.question(_("--layout matrix needs a time column and a value column under each temperature."))
    return []


def layout_kind(table: Table, columns: list[Column], temperature: Column | None, time: Column | None) -> str:
    """Return "long", or what the headings of the readings name: "ovens", "times", or both as "conditions"."""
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
            return "conditions"
    is_wide = any(column.heading.oven for column in columns)
    raise _lacking(table, columns, "temperature" if time else "time", lacks_both=not (time or has_oven or is_wide))


def _mark_amounts(table: Table, columns: list[Column], key: Column | None, role: str) -> bool:
    """Return whether the headings are ovens, or times. Bare numbers take their unit from a corner cell or a title."""
    last_title = next(reversed(table.region.title_rows()), [])
    hints = [read_heading([text]) for text in (key.heading.across if key else "", *last_title, " ".join(last_title))]
    unit = next((hint.unit for hint in hints if hint.role == role and hint.unit), "")
    field = "oven" if role == "temperature" else "age"
    numbers = {column: next(filter(is_bare_number, column.heading.parts), "") for column in columns}
    numbers = {column: number for column, number in numbers.items() if number}
    if all(getattr(column.heading, field) for column in numbers):
        numbers = {}
    # Among bare numbers, a "2" above an "s" for the scatter is no time in seconds.
    numbers = {
        c: number for c, number in numbers.items() if getattr(c.heading, field).partition(" ")[0] in ("", number)
    }
    distinct = list(dict.fromkeys(numbers.values()))
    counts_replicates = distinct == [str(n + 1) for n in range(len(distinct))]
    if not counts_replicates or unit or table.options.layout:
        for column, number in numbers.items():
            rest = " ".join(part for part in column.heading.parts if part != number)
            column.heading = with_amount(column.heading, role, f"{number} {unit}", rest)
    return any(getattr(column.heading, field) for column in columns)


def unaged_word_of(table: Table, column: Column) -> str:
    """Return the part or the word of a heading that says unaged, or an empty text."""
    words = (*column.heading.parts, *column.heading.text.split())
    return next((word for word in words if says_unaged(word) or word == table.options.unaged), "")


def _lacking(table: Table, columns: list[Column], role: str, lacks_both: bool) -> Question:
    """Return the refusal of a table in which no column is known as the time, or as the temperature. It proposes one."""
    numeric = [column for column in columns if column.is_numeric and not (column.heading.role or column.heading.oven)]
    # Conditions stand to the left of the readings, and a test has fewer ovens than times.
    keys = sorted(numeric[:-1][: 2 if lacks_both else 1], key=lambda column: len(column.cells.texts()))
    trial = {role: keys[-1].name} if keys else {}
    name_it = _("Name it with {flag} {column} or the like.") if keys else _("Name it with {flag}.")
    name_it = name_it.format(flag=flag(role), column=quoted(keys[-1].name) if keys else "")
    names = listed(column.name for column in table.columns)
    if role == "time":
        cause = _("none of the columns {names} is known as the aging time.").format(names=names)
        advice = _("If the cells are times to failure, give --layout failures.")
        return table.question(f"{cause} {name_it} {advice}", trial, NoTableError)
    source = table.context.grid.source
    texts = [*(cell for row in table.region.title_rows() for cell in row), source.sheet, source.name]
    oven = next((amount for text in texts for amount in amounts_in(text, role)[0]), "120 C").replace(" ", "")
    sentences = [
        _("none of the columns {names} is known as the oven temperature.").format(names=names),
        name_it,
        _("Or head each oven's column like '70 °C' or, if there was one oven, give it as in --oven {oven}.").format(
            oven=oven
        ),
    ]
    if any(map(is_bare_number, texts)):
        sentences.append(_("If sheets or titles give it as a bare number, give --temperature-unit C."))
    return table.question(" ".join(sentences), trial or {"oven": "120C"}, NoTableError)

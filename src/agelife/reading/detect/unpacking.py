"""Give each thing a column of its own: the oven and the time of a label, of a title or of dates, and a list's items."""

import re
from dataclasses import replace

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import KEYS, UNIT_OF, Heading, is_condition, is_same_amount, read_heading, words_in
from agelife.reading.apply.conditions import amount_cells, moments_d
from agelife.reading.apply.labels import without_oven_and_time
from agelife.reading.apply.values import list_item, list_length
from agelife.reading.detect.columns import SAMPLE, Column, Table
from agelife.reading.detect.pieces import Piece
from agelife.reading.sheet import DATE
from agelife.translation import _


def unpack(table: Table, piece: Piece) -> Column | None:
    """Change ``table.columns`` so that no cell holds two things, and neither the oven nor the time is missing.

    If the times are dates, return the column of the dates on which aging began, if there is one.
    """
    options = table.options
    named = (*options.by, *options.ignore, options.specimen)
    unpacked = []
    for column in table.columns:
        if column.heading.role in KEYS and not _holds_conditions(table, column):
            column.cells = amount_cells(column.cells, column.heading.role)
        is_packed = column.cells.is_text.any() and column.name not in named
        unpacked += _unpacked(table, column) if is_packed else [column]
    table.columns = unpacked
    _mark_extremes(table)
    _mark_numbered_ovens(table, piece)
    if piece.oven and not options.temperature:
        _check_oven(table, piece.oven)
    start = None
    if not (_has(table, "time", 1) or piece.age or any(column.heading.age for column in table.columns)):
        start = _mark_dates(table, [column for column in table.columns if column.name not in named])
    oven = piece.oven or ("-" if piece.age.startswith("0 ") else "")
    for role, amount in (("time", piece.age), ("temperature", oven)):
        if amount and not _has(table, role, 2):
            cells = table.columns[0].cells
            cells = replace(cells, codes=np.full(len(cells), piece.sheet.codes_of([amount])[0]))
            table.columns.append(Column(-1, Heading(_("name or title"), role=role, rank=2), cells))
    return start


def _holds_conditions(table: Table, column: Column) -> bool:
    """Return whether a column's labels are like ``70 °C × 168 h``, and no other column holds the times."""
    if not column.cells.is_text.any() or column.heading.role == "remark":
        return False
    sample = column.cells.texts(most=SAMPLE)
    others = [other for other in table.columns if other is not column and other.cells.is_number.any()]
    has_times = any(other.heading.role == "time" and other.heading.rank == 2 for other in others)
    return 2 * sum(map(is_condition, sample)) >= len(sample) and not has_times


def _unpacked(table: Table, column: Column) -> list[Column]:
    """Return ``70 °C × 168 h`` as a temperature, a time and whatever else it says, or ``17.5/17.3`` as two columns."""
    cells = column.cells
    if _holds_conditions(table, column):
        made = [
            Column(column.index, Heading(column.name, role=role, rank=2), amount_cells(cells, role, True))
            for role in KEYS
        ]
        made[0].cells = made[0].cells.emptied(made[0].cells.is_text & (made[1].cells.numbers == 0))
        rest = cells.rewritten(without_oven_and_time, cells.codes > 0).emptied(made[1].cells.is_text)
        if len(rest.texts(most=2)) > 1:
            made.append(Column(column.index, Heading(f"rest of {column.name}", role=column.heading.role), rest))
        return made
    length = list_length(cells) if column.heading.role in ("", "mean") else 1
    return (
        [
            Column(column.index, read_heading([*column.heading.parts, f"#{item}"]), list_item(cells, item), item)
            for item in range(1, length + 1)
        ]
        if length > 1
        else [column]
    )


def _mark_extremes(table: Table) -> None:
    """Beside a column headed Max, one headed Min holds no minutes, and neither holds readings."""
    words = {c: "".join(words_in(read_heading([c.heading.without_age]).without_oven))[:7] for c in table.columns}
    least, greatest = ([c for c in table.columns if words[c] in (word, f"{word}imum")] for word in ("min", "max"))
    for column in (*least, *greatest) if least and greatest else ():
        column.heading = replace(column.heading, role="spread", rank=2)


def _mark_numbered_ovens(table: Table, piece: Piece) -> None:
    """Take the numbers in headings such as ``C160`` for ovens, if nothing else is one and the user gives a unit."""
    if piece.oven or piece.age or _has(table, "temperature", 1) or table.options.layout == "failures":
        return
    found = {column: re.fullmatch(r"(\D*[^\d\s.,]\s*)(\d{2,3})(\D*)", column.name) for column in table.columns}
    numbered = {
        column: match for column, match in found.items() if match and not column.heading.age and column.is_numeric
    }
    numbers = list(dict.fromkeys(match[2] for match in numbered.values()))
    if len(numbers) < 2 or any(column.heading.oven for column in table.columns):
        return
    if not (unit := table.options.temperature_unit):
        message = _(
            "no oven temperature is given. If {numbers} in the headings are the ovens, give --temperature-unit C, K or "
            "F. If they name materials that aged in one oven, give its temperature with --oven."
        )
        raise table.question(message.format(numbers=", ".join(numbers[:8])), {"temperature_unit": "C"})
    for column, match in numbered.items():
        heading = read_heading([f"{match[1].strip(' _-')}{match[3]}, {match[2]} °{unit}"])
        column.heading = replace(heading, text=column.name, parts=column.heading.parts)
        if heading.role == "temperature" or (heading.role == "time" and not heading.unit):
            column.heading = replace(column.heading, role="")


def _check_oven(table: Table, oven: str) -> None:
    """Ask about a column with one temperature other than its table's. It may be that of the measurement."""
    for column in table.columns:
        texts = column.cells.texts(most=2)
        is_one = column.heading.role == "temperature" and column.heading.rank == 2 and len(texts) == 1
        if is_one and column.is_numeric and column.name not in (*table.options.by, *table.options.ignore):
            stated = f"{texts[0]} {column.heading.unit or oven[-1]}" if "" in column.cells.units else texts[0]
            if not is_same_amount(stated, oven, "temperature"):
                message = _(
                    "its name or title says {oven}, and {column} says {stated}. To take the first, give --ignore "
                    "{column}, and for the second --temperature {column}."
                )
                trial = {"ignore": (*table.options.ignore, column.name)}
                raise table.question(message.format(oven=oven, column=quoted(column.name), stated=stated), trial)


def _has(table: Table, role: str, rank: int) -> bool:
    """Return whether the options, the cells or a heading of this rank give the temperatures, or the times."""
    options = table.options
    if getattr(options, role) or (role == "temperature" and options.oven):
        return True
    columns = [column for column in table.columns if column.name not in options.ignore]
    # One amount in the headings may be that of the measurement, as in "Hardness at 23 °C".
    if len({column.heading.oven if role == "temperature" else column.heading.age for column in columns} - {""}) > 1:
        return True
    for column in columns:
        is_headed = column.heading.role == role and column.heading.rank >= rank and column.cells.is_number.any()
        if is_headed or any(UNIT_OF[role](unit) for unit in column.cells.units if unit):
            return True
    return False


def _mark_dates(table: Table, columns: list[Column]) -> Column | None:
    """Make the column of the dates out the times. Return that of the dates in, unless an option gives that date."""
    options = table.options
    dates = [
        column for column in columns if 2 * (column.cells.kinds == DATE).sum() > np.count_nonzero(column.cells.codes)
    ]
    if len(dates) > (1 if options.start else 2):
        message = _(
            "the times must come from dates, but {columns} all hold some. Keep the dates in and out, and pass over "
            "the others, as in --ignore {last}."
        )
        message = message.format(columns=listed(column.name for column in dates), last=quoted(dates[-1].name))
        raise table.question(message, {"ignore": (*options.ignore, dates[-1].name)})
    if len(dates) == 1 and not options.start:
        message = _(
            "{column} holds dates, and nothing gives the time. Say when aging began, as in --start {first} if that was "
            "the day, or name a column of times with --time."
        )
        first = dates[0].cells.texts(dates[0].cells.kinds == DATE, 1)[0]
        raise table.question(message.format(column=quoted(dates[0].name), first=quoted(first)), {"start": first})
    if len(dates) == 2:
        first_d, second_d = (moments_d(c.cells.take(c.cells.nearest_filled())) for c in dates)
        forward, backward = (max((sign * (second_d[o] - first_d[o]) >= 0).sum() for o in first_d) for sign in (1, -1))
        dates = dates[::-1] if backward > forward else dates
        table.columns.remove(dates[0])
    if dates:
        dates[-1].heading = Heading(dates[-1].name, role="time", rank=2)
        dates[-1].holds_dates = True
    return dates[0] if len(dates) == 2 else None

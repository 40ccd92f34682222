"""Give each thing a column of its own: the oven and time of a label, of a title or of dates, and readings in a list."""

import re
from dataclasses import replace

import numpy as np

from agelife.arrays import Floats
from agelife.files.dates import NO_YEAR, ORDERS, days_since_1970, kind_of_moment, read_moments
from agelife.files.grid import Exact, listed, quoted
from agelife.files.headings import (
    KEYS,
    UNIT_OF,
    Heading,
    amounts_in,
    is_condition,
    is_same_amount,
    read_heading,
    unaged_word,
    words_in,
)
from agelife.files.numbers import split_list, without_marks
from agelife.reading.cells import EMPTY, MISSING, TEXT, UNAGED, Column, Table, fill_down
from agelife.reading.pieces import Piece
from agelife.units import parse_date_order
from agelife.vocabulary import FILLERS, ROLES

# A column is judged by this many of its texts.
_SAMPLE = 200


def unpack(table: Table, piece: Piece) -> None:
    """Change ``table.columns`` so that no cell holds two things, and none of the conditions is missing."""
    for column in list(table.columns):
        if (column.kinds == TEXT).any() and not _is_named(table, column):
            _split_conditions(table, column)
    for column in list(table.columns):
        if column.heading.role in KEYS:
            drop_marks(column, column.heading.role)
        elif column.heading.role in ("", "mean") and (column.kinds == TEXT).any() and not _is_named(table, column):
            _split_lists(table, column)
    _mark_extremes(table)
    if piece.oven and not table.options.temperature:
        _check_oven(table, piece.oven)
    if not (_has(table, "time", 1) or piece.age or any(column.heading.age for column in table.columns)):
        _subtract_dates(table)
    for role, amount in (("time", piece.age), ("temperature", piece.oven or "-" * piece.age.startswith("0 "))):
        if amount and not _has(table, role, 2):
            heading = Heading("name or title", role=role, rank=2)
            rows = table.outline.body
            table.columns.append(Column(table, -1, heading, [amount], np.zeros(len(rows), np.int64), rows))


def _mark_extremes(table: Table) -> None:
    """Beside a column headed Max, one headed Min holds no minutes, and neither holds readings."""
    words = {c: "".join(words_in(read_heading([c.heading.without_age]).without_oven))[:7] for c in table.columns}
    least, greatest = ([c for c in table.columns if words[c] in (word, f"{word}imum")] for word in ("min", "max"))
    for column in (*least, *greatest) if least and greatest else ():
        column.heading = replace(column.heading, role="spread", rank=2)


def _check_oven(table: Table, oven: str) -> None:
    """A column with one temperature, other than that in the table's name, may be that of the measurement."""
    for column in table.columns:
        if column.heading.role == "temperature" and len(column.texts) == 1 and not _is_named(table, column):
            stated = f"{column.texts[0]} {column.heading.unit or oven[-1]}" if 0 in column.kinds else column.texts[0]
            if column.is_numeric and column.heading.rank == 2 and not is_same_amount(stated, oven, "temperature"):
                raise table.header_error(
                    f"its name or title says {oven}, and {quoted(column.name)} says {stated}. To take the first, "
                    f"give --ignore {quoted(column.name)}, and for the second --temperature {quoted(column.name)}.",
                    ignore=(*table.options.ignore, column.name),
                )


def _is_named(table: Table, column: Column) -> bool:
    options = table.options
    return column.name in (*options.by, *options.ignore, options.specimen)


def _has(table: Table, role: str, rank: int) -> bool:
    """Whether the options, the cells or a heading of this rank give the temperatures, or the times."""
    options = table.options
    if getattr(options, role) or (role == "temperature" and options.oven):
        return True
    columns = [column for column in table.columns if column.name not in options.ignore]
    amounts = {column.heading.oven if role == "temperature" else column.heading.age for column in columns} - {""}
    # One amount in the headings may be that of the measurement, as in "Hardness at 23 °C".
    return len(amounts) > 1 or any(
        (column.kinds >= 0).any()
        and ((column.heading.role == role and column.heading.rank >= rank) or any(map(UNIT_OF[role], column.units[1:])))
        for column in columns
    )


def drop_marks(column: Column, role: str = "") -> None:
    """Take footnote marks, tolerances and asides in brackets off the times, ovens or readings of a column."""
    odd = [code for code, unit in enumerate(column.units) if code and not (role and UNIT_OF[role](unit))]
    texts, changed = list(column.texts), []
    for i in np.unique(column.which[np.isin(column.kinds, (TEXT, *odd))]).tolist():
        plain = without_marks(texts[i], letters=not role)
        if role and not kind_of_moment(plain):
            amounts, rest = amounts_in(plain, role)
            is_filler = all(word in FILLERS or ROLES.get(word) == role for word in words_in(rest))
            plain = amounts[0] if len(amounts) == 1 and is_filler and not re.search(r"[-\d<>≤≥+~]", rest) else plain
        if plain != texts[i]:
            changed.append(texts[i])
            texts[i] = plain
    if changed:
        column.retext(texts)
        column.table.note(f"In cells such as {listed(changed, 3)}, the number is used, and not what follows it.")


def _split_conditions(table: Table, column: Column) -> None:
    """Make ``70 °C × 168 h`` a temperature and a time. What else the cells say, such as a compound, stays."""
    sample = [text for text in column.texts[:_SAMPLE] if text]
    if 2 * sum(map(is_condition, sample)) < len(sample) or column.heading.role == "remark":
        return
    others = [other for other in table.columns if other is not column and (other.kinds >= 0).any()]
    if any(other.heading.role == "time" and other.heading.rank == 2 for other in others):
        return
    ovens, ages, rests = [], [], []
    for text in column.texts:
        found, rest = amounts_in(text, "temperature")
        times, rest = amounts_in(rest, "time")
        if not times and (word := unaged_word(rest)):
            times, rest = ["0 d"], rest.replace(word, " ")
        whole = len(found) == len(times) == 1 or (len(times) == 1 and times[0].startswith("0 "))
        ovens.append("".join(found) if whole else text)
        ages.append(times[0] if whole else text)
        rests.append(" ".join(re.sub(r"[\W_]+|\b(x|at|aged?|after|for)\b", " ", rest).split()) if whole else "")
    made = [
        replace(column, heading=Heading(column.name, role=role, rank=2), texts=texts).compact()
        for role, texts in zip(KEYS, (ovens, ages), strict=True)
    ]
    if len(set(rests) - {""}) > 1:
        made.append(
            replace(column, heading=Heading(f"rest of {column.name}", role=column.heading.role), texts=rests).compact()
        )
    table.replace(column, made)


def _split_lists(table: Table, column: Column) -> None:
    """Make ``17.5/17.3/17.3`` three columns."""
    sample = [text for text in column.texts[:_SAMPLE] if text]
    if 2 * sum(len(split_list(text)) > 1 for text in sample) <= len(sample):
        return
    lists = list(map(split_list, column.texts))
    made = []
    for i in range(max(map(len, lists))):
        heading = read_heading([*column.heading.parts, f"#{i + 1}"])
        texts = [each[i] if i < len(each) else "" for each in lists]
        made.append(replace(column, heading=heading, texts=texts).compact())
    table.replace(column, made)
    table.note("Cells that hold several numbers are taken as replicates.")


def _holds_dates(column: Column) -> bool:
    sample = [text for text in column.texts[:_SAMPLE] if text]
    return 2 * sum(kind_of_moment(text) == "date" for text in sample) > len(sample)


def _subtract_dates(table: Table) -> None:
    """Make the days between the dates in and out a column of times."""
    options = table.options
    dates = [column for column in table.columns if not _is_named(table, column) and _holds_dates(column)]
    if not dates:
        return
    if len(dates) > 2 - bool(options.start):
        raise table.header_error(
            f"the times must come from dates, but {listed(column.name for column in dates)} all hold some. Keep the "
            f"dates in and out, and pass over the others, as in --ignore {quoted(dates[-1].name)}.",
            ignore=(*options.ignore, dates[-1].name),
        )
    if len(dates) == 1 and not options.start:
        first = dates[0].text(int((dates[0].kinds != EMPTY).argmax()))
        raise table.header_error(
            f"{quoted(dates[0].name)} holds dates, and nothing gives the time. Say when aging began, as in "
            f"--start {quoted(first)}, or name a column of times with --time.",
            start=first,
        )
    days = _days_between(table, dates)
    texts, which = np.unique(np.round(days, 9), return_inverse=True)
    written = ["" if np.isnan(number) else Exact(f"{number!r} d") for number in texts.tolist()]
    heading = Heading(" and ".join(column.name for column in dates), role="time", rank=2)
    table.replace(dates[-1], [replace(dates[-1], heading=heading, texts=written, which=which)])
    for column in dates[:-1]:
        table.replace(column, [])
        table.tint("time", column)


def _days_between(table: Table, dates: list[Column]) -> Floats:
    options = table.options
    filled = [~np.isin(column.kinds, (EMPTY, MISSING, UNAGED)) for column in dates]
    if len(dates) == 2 and filled[0].sum() > filled[1].sum() + len(filled[0]) / 2:
        dates, filled = dates[::-1], filled[::-1]
    dated = filled[-1]
    cells = [column.which[fill_down(column, dated)] for column in dates]
    moments = [read_moments(column.texts) for column in dates]
    if options.start:
        cells, moments = [np.zeros(len(dated), np.int64), *cells], [read_moments([options.start]), *moments]
    orders = [parse_date_order(options.date_format)] if options.date_format else ORDERS
    if not options.date_format and any(re.match(r"\d\d?\.\d\d?\.", text) for text in dates[-1].texts[:_SAMPLE]):
        orders = ["dmy"]
    readings = {}
    for order in orders:
        start, end = ((m.dates_d[order] + np.nan_to_num(m.time_d))[i] for m, i in zip(moments, cells, strict=True))
        days = np.where(dated, end - start, np.nan)
        # A date with no year cannot show that New Year has passed.
        known = np.fmin(start, end) > days_since_1970(*np.array([[NO_YEAR + 1.0], [1], [1]]))
        readings[order] = np.where(known, -days if (days[dated] <= 0).all() else days, np.nan)
    valid = {order: days for order, days in readings.items() if (days[dated] >= 0).all()}
    best = max(readings.values(), key=lambda days: (days >= 0).sum())
    dates[-1].refuse(dated & ~(best >= 0), "is no date with a year, on or after the day that aging began.")
    if not all(np.array_equal(days, best, equal_nan=True) for days in valid.values()):
        formats = [".".join(letter * 2 for letter in order.upper()) for order in sorted(valid)]
        raise table.header_error(
            f"the dates fit several orders. Give {' or '.join(f'--date-format {each}' for each in formats)}.",
            date_format=formats[0],
        )
    return best

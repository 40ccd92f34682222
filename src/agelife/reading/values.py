"""Read the measured values, and stop at those that cannot be what they seem."""

import re
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.numbers import fold, is_number_like, split_bound
from agelife.reading.cells import TEXT, UNAGED, Column

_UNIT = re.compile(
    r"%|[kMG]?Pa|Mpa|mpa|k?psi|[kcm]?N(/[mc]?m)?|k?V(/mm)?|[mk]?g|kgf|[mμc]m|k?J|(?i:shore ?[ad]|sh ?a|irhd|ha)"
    r"|min|[sh]|°C|度|ppm"
)
_WORDS_NAMED = 8
_PLACEHOLDERS = (-999, -9999, -99999)


def split_bounds(column: Column) -> tuple[Column, Ints]:
    """The column with ``150`` in place of ``<150``, and for each cell −1 after ``<``, +1 after ``>``, or 0."""
    rules = [fold(rule).split("=", 1) for rule in column.table.options.censored]
    texts, signs = list(column.texts), np.zeros(len(column.texts), np.int64)
    for i in np.unique(column.which[column.kinds == TEXT]).tolist():
        plain = fold(texts[i]).casefold()
        stated = (bound for word, bound in rules if word.strip().casefold() in plain)
        signs[i], texts[i] = split_bound(next(stated, texts[i]))
    return replace(column, texts=texts) if signs.any() else column, signs[column.which]


def read_values(column: Column) -> Floats:
    """The value in each cell, in the table's own units, and NaN where there is none."""
    unknown = [code for code, unit in enumerate(column.units) if code and not _UNIT.fullmatch(unit)]
    text = np.isin(column.kinds, (TEXT, UNAGED, *unknown))
    if text.any() and column.text(int(text.argmax())).startswith("="):
        column.refuse(text, "is a formula with no stored result. Open the file in Excel and save it again.")
    if text.any():
        words = _words(column, text)
        flags = " ".join(f"--missing {quoted(word)}" for word in words)
        column.refuse(
            text,
            f"is not a number. Correct it. For words that mean no reading, give {flags}. If one means that "
            f'the value is below or above a number, say which, as in --censored "{words[0][:60]}=<20".',
            missing=(*column.table.options.missing, *words),
        )
    values = column.numbers + 0.0
    if not ((values < 0) & ~np.isin(values, _PLACEHOLDERS)).any():
        code = column.text(int((values < 0).argmax()))
        advice = f"looks like a code for no reading. Empty the cell, or give --missing {quoted(code)}."
        column.refuse(values < 0, advice, missing=(*column.table.options.missing, code))
    return np.where(values == 0, np.nan, values) if column.table.options.zeros == "missing" else values


def _words(column: Column, cells: Bools) -> list[str]:
    """The first few different texts in some cells, and in the like columns, so that one answer serves them all."""
    words = [column.texts[i] for i in dict.fromkeys(column.which[cells].tolist())]
    for other in column.table.columns:
        if other.index > column.index and other.is_numeric and other.heading.role == column.heading.role:
            texts = [other.texts[i] for i in np.unique(other.which[other.kinds == TEXT])]
            words += [text for text in texts if not is_number_like(text) and (other.heading.oven or other.heading.age)]
    return list(dict.fromkeys(words))[:_WORDS_NAMED]


def check_padding(column: Column, values: Floats) -> None:
    """Refuse zeros that end a column abruptly. They may fill it up to the length of its neighbours."""
    read = np.flatnonzero(~np.isnan(values) & (values != 0))
    if column.table.options.zeros is None and len(read) and abs(values[read[-1]]) > 0.1 * np.abs(values[read]).max():
        padding = (values == 0) & (np.arange(len(values)) > read[-1])
        column.refuse(
            padding, "may be padding rather than a reading. Give --zeros missing or --zeros readings.", zeros="missing"
        )


def check_units(columns: list[Column]) -> None:
    """Refuse a property whose cells are in different units."""
    first = next((unit for column in columns for unit in column.units[1:]), None)
    if first is None:
        return
    marked = np.concatenate([np.abs(column.numbers[column.kinds > 0]) for column in columns])
    for column in columns:
        others = [code for code, unit in enumerate(column.units) if code and unit.lower() != first.lower()]
        column.refuse(np.isin(column.kinds, others), f"is not in {first} like the other readings. Use one unit.")
        if first == "%" and marked.min() > 2:
            fractions: Bools = (column.kinds == 0) & (column.numbers > 0) & (column.numbers <= 1.5)
            column.refuse(fractions, "has no % sign, unlike other readings, and may be a fraction. Write all alike.")


def check_sizes(columns: list[Column]) -> None:
    """Refuse to pool columns of very different size, such as readings and their standard deviations."""
    first = columns[0]
    for column in columns[1:]:
        both = ~np.isnan(first.numbers + column.numbers)
        sizes = sorted(float(np.abs(each.numbers[both]).sum()) for each in (first, column))
        if sizes[1] > 4 * sizes[0]:
            raise column.table.grid.error(
                f"this column is too unlike {quoted(first.name)} to be a replicate of it. Give it a heading of its "
                f"own, or --ignore {quoted(column.own_name)}. If it is one, give --pool together.",
                column.table.outline.header[-1],
                column.index,
            )

"""Read the measured values, and stop at those that cannot be what they seem."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.numbers import fold, split_bound, split_list, without_marks
from agelife.reading.apply.conditions import note_marks
from agelife.reading.cells import Cells
from agelife.reading.layout.expression import evaluate, parse_expression
from agelife.reading.sheet import MISSING, UNAGED
from agelife.translation import _

_UNIT = re.compile(
    r"|%|[kMG]?Pa|Mpa|mpa|k?psi|[kcm]?N(/[mc]?m)?|k?V(/mm)?|[mk]?g|kgf|[mμc]m|k?J|(?i:shore ?[ad]|sh ?a|irhd|ha)"
    r"|min|[sh]|°C|度|ppm"
)
_WORDS_NAMED = 8
_PLACEHOLDERS = (-999, -9999, -99999)


def list_length(cells: Cells) -> int:
    """Return the most numbers in one cell, if most of the cells hold several, as ``17.5/17.3`` does. Else return 1."""
    if not cells.is_text.any():
        return 1
    lengths = [len(split_list(text)) for text in cells.texts(most=200)]
    if 2 * sum(length > 1 for length in lengths) <= len(lengths):
        return 1
    return max(len(split_list(text)) for text in cells.texts(cells.is_text))


def list_item(cells: Cells, item: int) -> Cells:
    """Return one of the several numbers in each cell, counted from 1. A cell with fewer becomes empty."""
    return cells.rewritten(lambda text: "".join(split_list(text)[item - 1 : item]), cells.codes > 0)


def without_footnotes(cells: Cells) -> Cells:
    """Return readings without their footnote marks, letters of significance and asides in brackets."""
    is_odd = cells.is_text.copy()
    for unit, has_unit in cells.units.items():
        is_odd |= has_unit & bool(unit)
    plain = cells.rewritten(partial(without_marks, letters=True), is_odd)
    note_marks(cells, plain)
    return plain


def split_bounds(cells: Cells) -> tuple[Cells, Ints]:
    """Return the cells with ``150`` in place of ``<150``, and the side of each: −1 for below, +1 for above, or 0."""
    rules = [fold(rule).split("=", 1) for rule in cells.context.options.censored]

    def side_and_number(text: str) -> tuple[int, str]:
        """Split a cell, or else the bound that the user's word in it stands for."""
        stated = (bound for word, bound in rules if word.strip().casefold() in fold(text).casefold())
        return split_bound(next(stated, text))

    is_above = cells.matching(lambda text: side_and_number(text)[0] > 0, cells.is_text)
    is_below = cells.matching(lambda text: side_and_number(text)[0] < 0, cells.is_text)
    plain = cells.rewritten(lambda text: side_and_number(text)[1], is_above | is_below)
    return plain, np.select([is_above, is_below], [1, -1], 0)


def read_values(cells: Cells) -> tuple[Floats, Ints]:
    """Return the value in each cell in the table's own units, or NaN, and the side of each that is only a bound."""
    cells, sides = split_bounds(without_footnotes(cells))
    is_word = cells.is_text | (cells.kinds == UNAGED)
    for unit, has_unit in cells.units.items():
        is_word |= has_unit & (_UNIT.fullmatch(unit) is None)
    refuse_words(cells, is_word)
    _check_one_unit(cells)
    values = cells.numbers + 0.0
    options = cells.context.options
    if not ((values < 0) & ~np.isin(values, _PLACEHOLDERS)).any() and (values < 0).any():
        code = cells.text(int((values < 0).argmax()))
        message = _("{cell} looks like a code for no reading. Empty the cell, or give --missing {code}.")
        cells.refuse(values < 0, message, {"missing": (*options.missing, code)}, code=quoted(code))
    if options.zeros == "missing":
        cells.skip(values == 0, _("{cell} is padding"))
        values[values == 0] = np.nan
    cells.skip(cells.kinds == MISSING, _("{cell} means no reading"), is_gap=True)
    return values, sides


def refuse_words(cells: Cells, is_word: Bools) -> None:
    """Stop at a word among the readings. The message names the others too, so that one answer serves them all."""
    message = _("{cell} is a formula with no stored result. Open the file in Excel and save it again.")
    cells.refuse(cells.matching(lambda text: text.startswith("="), is_word), message)
    is_error = cells.matching(lambda text: text.startswith("#"), is_word)
    if errors := cells.texts(is_error, 1):
        message = _(
            "{cell} is not a number, but a formula's error. Correct it or, to leave it out, give --missing {error}."
        )
        cells.refuse(is_error, message, {"missing": (*cells.context.options.missing, *errors)}, error=quoted(errors[0]))
    if words := cells.texts(is_word, _WORDS_NAMED):
        message = _(
            "{cell} is not a number. Correct it. For words that mean no reading, give {flags}, which leaves those "
            "specimens out. If they were too aged to be tested, that makes the life too long: say which value they "
            'lie below or above, as in --censored "{word}=<20".'
        )
        flags = " ".join(f"--missing {quoted(word)}" for word in words)
        trial = {"missing": (*cells.context.options.missing, *words)}
        cells.refuse(is_word, message, trial, flags=flags, word=words[0][:60])


def _check_one_unit(cells: Cells) -> None:
    """Refuse readings that are in different units, or that may be fractions among percentages."""
    has_unit = cells.is_number & ~cells.units.get("", np.zeros(len(cells), bool))
    if not has_unit.any():
        return
    first = next(unit for unit, own in cells.units.items() if own[has_unit.argmax()])
    for unit, own in cells.units.items():
        if unit and unit.lower() != first.lower():
            cells.refuse(own, _("{cell} is not in {unit} like the other readings. Use one unit."), unit=first)
    if first == "%" and np.abs(cells.numbers[has_unit]).min() > 2:
        message = _("{cell} has no % sign, unlike other readings, and may be a fraction. Write all alike.")
        cells.refuse(~has_unit & (cells.numbers > 0) & (cells.numbers <= 1.5), message)


def derived_values(formula: str, operands: Mapping[str, tuple[Floats, Ints]], cells: Cells) -> tuple[Floats, Ints]:
    """Return the values and the sides of a property that a formula computes from others.

    ``operands`` holds the values and the sides for each name in the formula, and ``cells`` are named in a refusal.
    """
    expression = parse_expression(formula)
    numbers = {name: values for name, (values, _sides) in operands.items()}
    is_known = ~np.isnan(np.array(list(numbers.values())))
    is_whole = is_known.all(axis=0)
    # The result is bounded on the side to which it moves when a bounded reading moves past its bound.
    sides = np.zeros(is_known.shape, np.int64)
    with np.errstate(all="ignore"):
        try:
            result = np.asarray(evaluate(expression, numbers))
        except ZeroDivisionError:
            result = np.full(len(cells), np.inf)
        message = _("--derive {formula} divides by zero at {cell}.")
        cells.refuse(is_whole & ~(np.abs(result) < 1e100), message, formula=quoted(formula))
        for i, (name, (values, own_sides)) in enumerate(operands.items()):
            moved = values + own_sides * 1e-6 * (np.abs(values) + 1e-6)
            sides[i] = np.sign(np.nan_to_num(evaluate(expression, numbers | {name: moved}) - result))
    if re.match(r"\(?1(\.0*)? ?-", fold(formula)):
        message = _("--derive {formula} gives less than −1 for {cell}. For readings in percent, subtract from 100.")
        cells.refuse(result < -1, message, formula=quoted(formula))
    is_whole &= np.ptp(sides, axis=0) < 2
    cells.skip(is_known.any(axis=0) & ~is_whole, _("the formula lacks a reading here, or has bounds on both sides"))
    cells.context.note(_("The property is derived as {formula}.").format(formula=quoted(formula)))
    return np.where(is_whole, result, np.nan), np.sign(sides.sum(axis=0))

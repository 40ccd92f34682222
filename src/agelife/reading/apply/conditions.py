"""Read temperatures into °C and times into days, with the units that the cells or the layout give."""

import re

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats
from agelife.files.dates import NO_YEAR, ORDERS, days_since_1970, kind_of_moment, read_moments
from agelife.files.grid import listed, quoted
from agelife.files.headings import UNIT_OF, amounts_in, is_condition, unaged_word, words_in
from agelife.files.numbers import split_quantity, without_marks
from agelife.reading.cells import Cells
from agelife.reading.questions import Question
from agelife.reading.sheet import UNAGED
from agelife.translation import N_, _
from agelife.vocabulary import FILLERS, ROLES

_UNIT_NAMES = {"C": "°C", "F": "°F", "K": "K", "s": N_("seconds"), "min": N_("minutes"), "h": N_("hours")}
_UNIT_NAMES |= {"d": N_("days"), "week": N_("weeks"), "month": N_("months"), "y": N_("years")}
_NO_UNIT = {
    "temperature": N_(
        "{cell} has no unit of temperature. Put it in the heading, or give --temperature-unit C, K or F."
    ),
    "time": N_("{cell} has no unit of time. Put it in the heading, or give --time-unit min, h, d, week, month or y."),
}
_NOT_AN_AMOUNT = {
    "temperature": N_("{cell} is not a temperature. Correct it or, if the row is a remark, begin it with #."),
    "time": N_("{cell} is not a time. Correct it or, if the row is a remark, begin it with #."),
}
_SOURCE = {
    "temperature": N_("Temperatures are from {place}, in {units}."),
    "time": N_("Times are from {place}, in {units}."),
}
_LONGEST_D = 1000 * units.DAYS_PER_YEAR


def amount_in(text: str, role: str, among_words: bool) -> str:
    """Return the one temperature or time in a label, such as "72 h" from "after 72 h*", or else the label as it is.

    ``role`` is "temperature" or "time". With ``among_words`` the label may also say other things, as a heading or
    "NBR-70C-7d" does. Otherwise "70 °C in oil" is not taken for "70 °C".
    """
    plain = without_marks(text)
    quantity = split_quantity(plain)
    if kind_of_moment(plain) or (quantity and (not quantity[1] or UNIT_OF[role](quantity[1]))):
        return plain
    amounts, rest = amounts_in(plain, role)
    if among_words:
        if role == "time" and not amounts and unaged_word(text):
            return "0"
        is_clear = is_condition(text) or not re.search(r"[<>≤≥]|\d ?[-~] ?\d", plain)
    else:
        is_filler = all(word in FILLERS or ROLES.get(word) == role for word in words_in(rest))
        is_clear = is_filler and not re.search(r"[-\d<>≤≥+~]", rest)
    return amounts[0] if len(amounts) == 1 and is_clear else plain


def amount_cells(cells: Cells, role: str, among_words: bool = False) -> Cells:
    """Return cells of temperatures or times with nothing but their numbers and units, where that is clear."""
    is_odd = cells.is_text.copy()
    for unit, has_unit in cells.units.items():
        if unit and not UNIT_OF[role](unit):
            is_odd |= has_unit
    plain = cells.rewritten(lambda text: amount_in(text, role, among_words), is_odd)
    if not among_words:
        note_marks(cells, plain)
    return plain


def note_marks(cells: Cells, plain: Cells) -> None:
    """Say which cells held more than the number that was used."""
    if changed := cells.texts(cells.codes != plain.codes, 4):
        message = _("In cells such as {cells}, the number is used, and not what follows it.")
        cells.context.note(message.format(cells=listed(changed[:3])), "marks")


def refuse_words(cells: Cells, where: Bools, role: str) -> None:
    """Stop at a word in place of a temperature or a time."""
    words = cells.texts(where, 4)
    if len(words) > 3 or any(re.search(r"\d", word) for word in words):
        cells.refuse(where, _(_NOT_AN_AMOUNT[role]))
    if words:
        word = cells.text(int(where.argmax()))
        advice = _("If it marks unaged readings, give --unaged {word}. To leave its rows out, give --skip {word}.")
        cells.refuse(where, f"{_(_NOT_AN_AMOUNT[role])} {advice}", {"unaged": word}, word=quoted(word))


def _units_in_use(cells: Cells, role: str, read: Bools, unit: str | None) -> dict[str, Bools]:
    """Return each unit with its cells. A cell has its own unit or else ``unit``, and a ``read`` cell must have one.

    The table's option also overrules a unit that all cells carry alike, as the option of a wrongly labelled table must.
    """
    option = getattr(cells.context.options, f"{role}_unit")
    unit = UNIT_OF[role](unit) if unit else option
    written_units = [written for written, has_unit in cells.units.items() if (has_unit & read).any()]
    found: dict[str, Bools] = {}
    for written, has_unit in cells.units.items():
        name = UNIT_OF[role](written) if written else unit
        if written and not name:
            cells.refuse(has_unit & read, _(_NOT_AN_AMOUNT[role]))
        elif not name:
            cells.refuse(has_unit & read, _(_NO_UNIT[role]), {f"{role}_unit": "h" if role == "time" else "C"})
        else:
            name = option if option and option == unit and written_units == [written] else name
            found[name] = found.get(name, has_unit) | has_unit
    if cells.heading and (names := [_(_UNIT_NAMES[name]) for name in found if (found[name] & read).any()]):
        cells.context.note(_(_SOURCE[role]).format(place=quoted(cells.heading), units=", ".join(names)), role)
    return found


def temperatures_c(cells: Cells, needed: Bools, unit: str | None) -> Floats:
    """Return the temperature in each cell, or NaN. Only the ``needed`` cells are refused if they hold something else.

    ``unit`` is for the cells that carry none.
    """
    refuse_words(cells, needed & (cells.is_text | (cells.kinds == UNAGED)), "temperature")
    celsius = np.full(len(cells), np.nan)
    for name, has_unit in _units_in_use(cells, "temperature", needed, unit).items():
        scale, offset = units.CELSIUS_FROM[name]
        # Rounding makes 158 °F and 343.15 K the very same oven as 70 °C.
        celsius[has_unit] = np.round(scale * cells.numbers[has_unit] + offset, 9)
        if name == "K":
            message = _("{cell} is far below freezing if it is in kelvin. For °C give --temperature-unit C.")
            cells.refuse(needed & has_unit & (celsius < -40), message)
        if name == "C" and np.inf > celsius[needed & has_unit].min(initial=np.inf) > 290:
            cells.context.note(_("Ovens above 290 °C are unusual. If these are kelvin, give --temperature-unit K."))
    message = _("{cell} is outside −150 to 1500 °C. Check the cell and its unit.")
    cells.refuse(needed & ((celsius < -150) | (celsius > 1500)), message)
    return celsius


def times_d(cells: Cells, unit: str | None) -> Floats:
    """Return the time in each cell, 0 for a word such as "unaged", or NaN. ``unit`` is for cells that carry none."""
    refuse_words(cells, cells.is_text, "time")
    cells.refuse(cells.numbers < 0, _("{cell} is a negative time. Times count from the start of aging."))
    # Zero is zero in every unit.
    days = np.where((cells.numbers == 0) | (cells.kinds == UNAGED), 0.0, np.nan)
    for name, has_unit in _units_in_use(cells, "time", cells.numbers > 0, unit).items():
        days[has_unit] = cells.numbers[has_unit] * units.DAYS_PER[name]
    message = _("{cell} is over 1,000 years. Give the time since aging began, and check its unit.")
    cells.refuse(days > _LONGEST_D, message)
    return rounded_d(days)


def rounded_d(days: Floats) -> Floats:
    """Return times to 12 significant digits, which makes 168 h the very same time as 1 week."""
    scale = 10.0 ** np.clip(11 - np.floor(np.log10(np.fmax(days, 1e-11))), 0, 22)
    return np.asarray(np.round(days * scale) / scale + 0.0)


def moments_d(cells: Cells) -> dict[str, Floats]:
    """Return each cell's date and time in days since 1970, in each order of day, month and year. NaN is no date."""
    codes, which = np.unique(cells.codes, return_inverse=True)
    moments = read_moments([cells.context.sheet.texts[code] for code in codes.tolist()])
    # A date with no year cannot show that New Year has passed.
    first_with_year = days_since_1970(*np.array([[NO_YEAR + 1.0], [1], [1]]))
    return {
        order: np.where(dates_d > first_with_year, dates_d + np.nan_to_num(moments.time_d), np.nan)[which]
        for order, dates_d in moments.dates_d.items()
    }


def days_between(starts: Cells, ends: Cells) -> Floats:
    """Return the days from each date on which aging began to that on which it ended, and 0 for an unaged reading."""
    date_format = ends.context.options.date_format
    orders: tuple[str, ...] = (units.parse_date_order(date_format),) if date_format else ORDERS
    if not date_format and any(re.match(r"\d\d?\.\d\d?\.", text) for text in ends.texts(most=200)):
        orders = ("dmy",)  # no country that writes dots puts the month first
    is_unaged = (ends.kinds == UNAGED) | (ends.numbers == 0)
    is_dated = ~ends.is_blank & ~is_unaged
    start_d, end_d = moments_d(starts), moments_d(ends)
    days = {order: np.where(is_unaged, 0.0, np.round(end_d[order] - start_d[order], 9)) for order in orders}
    best = max(days.values(), key=lambda each: (each >= 0).sum())
    ends.refuse(is_dated & ~(best >= 0), _("{cell} is no date with a year, on or after the day that aging began."))
    valid = [order for order in sorted(orders) if (days[order][is_dated] >= 0).all()]
    if not all(np.array_equal(days[order], best, equal_nan=True) for order in valid):
        formats = [".".join(2 * letter for letter in order.upper()) for order in valid]
        flags = _(" or ").join(f"--date-format {each}" for each in formats)
        message = _("the dates fit several orders. Give {flags}.").format(flags=flags)
        error = ends.context.grid.error(message, ends.rows[is_dated.argmax()])
        raise Question(str(error), {"date_format": formats[0]})
    return rounded_d(best)

"""Read temperatures into °C and times into days, with the units that the table or the user gives."""

import re

import numpy as np

from agelife import units
from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import quoted
from agelife.files.headings import UNIT_OF
from agelife.reading.cells import TEXT, UNAGED, Column, Table, heading_cell

_UNIT_NAMES = {"C": "°C", "F": "°F", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"} | {
    "week": "weeks",
    "month": "months",
    "y": "years",
}
_EXAMPLES = {"temperature": "C, K or F", "time": "min, h, d, week, month or y"}
_NOT_A_NUMBER = (
    "is not a {0}. Correct it. If it marks unaged readings, give --unaged {1}. To pass over its rows, give --skip {1}."
)
_LONGEST_D = 1000 * units.DAYS_PER_YEAR
# Ovens are set whole kelvins apart, and hold their temperature within ±1 K (ISO 188). A longer chain is a gradient.
_OVENS_APART_K = 0.99
_WIDEST_OVEN_K = 2.0


def temperatures_c(column: Column, aged: Bools) -> Floats:
    """The temperature in each ``aged`` cell. The label of an unaged row may be anything, and is not read."""
    refuse_words(column, aged & np.isin(column.kinds, (TEXT, UNAGED)), "temperature")
    read = aged & (column.kinds >= 0)
    names, which = _units(column, "temperature", read)
    scale, offset = np.array([units.CELSIUS_FROM[name] for name in names])[which].T
    # Rounding makes 158 °F and 343.15 K the very same oven as 70 °C.
    celsius: Floats = np.where(read, np.round(scale * column.numbers + offset, 9), np.nan)
    kelvin = np.array([name == "K" for name in names])[which]
    column.refuse(
        kelvin & (celsius < -40), "is far below freezing if it is in kelvin. For °C give --temperature-unit C."
    )
    column.refuse(
        (celsius < -150) | (celsius > 1500), "is outside −150 to 1500 °C. Check the cell and --temperature-unit."
    )
    if names == ["C"] and read.any() and np.nanmin(celsius) > 290:
        column.table.note(
            "Ovens above 290 °C are unusual. If these temperatures are kelvin, give --temperature-unit K."
        )
    return celsius


def refuse_words(column: Column, cells: Bools, role: str) -> None:
    word = column.text(int(cells.argmax()))
    if re.search(r"\d", word) or len(set(column.which[cells].tolist())) > 3:
        column.refuse(cells, f"is not a {role}. Correct it or, if the row is a remark, begin it with #.")
    column.refuse(cells, _NOT_A_NUMBER.format(role, quoted(word)), unaged=word)


def heading_oven_c(column: Column) -> float:
    return float(temperatures_c(heading_cell(column, column.heading.oven), np.array([True]))[0])


def joined_ovens_c(table: Table, temperature_c: Floats, aged: Bools) -> Floats:
    """Temperatures that differ by a fraction of a kelvin, each replaced by the median of its oven."""
    levels = np.unique(temperature_c[aged & ~np.isnan(temperature_c)])
    apart = np.diff(levels) > _OVENS_APART_K
    if apart.all():
        return temperature_c
    joined = temperature_c.copy()
    for near in np.split(levels, np.flatnonzero(apart) + 1):
        if 0 < near[-1] - near[0] <= _WIDEST_OVEN_K:
            members = (temperature_c >= near[0]) & (temperature_c <= near[-1])
            joined[members] = oven_c = np.round(np.median(temperature_c[members & aged]), 9)
            table.note(f"Temperatures from {near[0]:g} to {near[-1]:g} °C are one oven, at {oven_c:g} °C.", "one oven")
    return joined


def times_d(column: Column) -> Floats:
    """The time in each cell, 0 for a word such as "unaged", and NaN where there is none."""
    refuse_words(column, column.kinds == TEXT, "time")
    column.refuse(column.numbers < 0, "is a negative time. Times count from the start of aging.")
    names, which = _units(column, "time", column.kinds >= 0)
    days = column.numbers * np.array([units.DAYS_PER[name] for name in names])[which]
    column.refuse(days > _LONGEST_D, "is over 1,000 years. Give the time since aging began, and check --time-unit.")
    return np.where(column.kinds == UNAGED, 0.0, rounded_d(days))


def rounded_d(days: Floats) -> Floats:
    """Times to 12 significant digits, which makes 168 h the very same time as 1 week."""
    scale = 10.0 ** np.clip(11 - np.floor(np.log10(np.fmax(days, 1e-11))), 0, 22)
    rounded: Floats = np.round(days * scale) / scale + 0.0
    return rounded


def _units(column: Column, role: str, read: Bools) -> tuple[list[str], Ints]:
    """The units in use and, for each cell, which of them it has: its own, else the option's, else the heading's."""
    table = column.table
    option = f"--{role}-unit"
    given: str | None = getattr(table.options, f"{role}_unit")
    # Zero is zero in every unit of time.
    read = read & (column.numbers != 0) if role == "time" else read
    codes = np.unique(column.kinds[read])
    if not len(codes):
        return ["d" if role == "time" else "C"], np.zeros(len(read), np.int64)
    headed = column.heading.unit if column.heading.role == role else None
    written = [UNIT_OF[role](column.units[code]) if code else headed for code in codes]
    names = []
    for code, unit in zip(codes, written, strict=True):
        cells = read & (column.kinds == code)
        if code and not unit:
            column.refuse(cells, f"has no known unit of {role}. Use {_EXAMPLES[role]}.")
        name = (given if len(codes) == 1 or not code else None) or unit
        if not name:
            column.refuse(
                cells,
                f"has no unit of {role}. Put it in the heading, or give {option} {_EXAMPLES[role]}.",
                **{f"{role}_unit": "h" if role == "time" else "C"},
            )
        names.append(name or "")
    in_heading = column.rows[0] in table.outline.header
    place = "the headings" if in_heading else quoted(column.name) if not column.heading.oven else "each oven's column"
    shown = " and ".join(_UNIT_NAMES.get(name, name) for name in dict.fromkeys(names))
    overruled = f", as {option} says, though the table says {written[0]}" if written[0] not in (None, names[0]) else ""
    table.note(f"{role.capitalize()}s are from {place}, in {shown}{overruled}.")
    return names, np.minimum(np.searchsorted(codes, column.kinds), len(codes) - 1)

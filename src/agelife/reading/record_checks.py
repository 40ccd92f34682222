"""Check a record, whether its layout was found or stated: for several sensors, wrong units and odd readings."""

import re
from collections.abc import Iterator

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import Grid, listed, quoted
from agelife.files.headings import says, temperature_unit_in
from agelife.findings import Finding, Severity
from agelife.findings import records as codes
from agelife.reading.cells import Cells
from agelife.reading.detect.columns import Column
from agelife.reading.detect.record import is_counter, tells_sensors_apart
from agelife.reading.detect.record_times import FEWEST_ROWS, SHORTEST_LOG, usual_kind
from agelife.reading.layout.ranges import Area
from agelife.reading.sheet import NUMBER
from agelife.translation import _
from agelife.units import CELSIUS_FROM, GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET, temperature_unit
from agelife.vocabulary import MOISTURE

# The record is read before any fit, so the weight of a reading is judged at an energy typical of oxidation.
_TYPICAL_KJ_MOL = 80
# A jump is at least this many kelvin, and this many times the record's median step.
_JUMP_K, _JUMP_RATIO = 10.0, 2.5
# The shares by which strays must move the aging for a warning, and for a critical finding.
_MOVED_WARNING, _MOVED_CRITICAL = 0.01, 0.1
# A hot spell is at most this share of the time, and does at least this share of the aging.
_BRIEF, _MOST = 0.05, 0.5
# Air on Earth, in kelvin. Few polymers serve at that many °C.
_COLDEST_AIR_K, _HOTTEST_AIR_K = 225.0, 335.0
_DATE_LIKE = re.compile(r"\d:\d\d|\d\W+\w+\W+\d\d")


def _rates(temperature_c: Floats) -> Floats:
    """Return the rate of aging at each temperature by Arrhenius' law, exp(−Ea / RT), with a typical Ea."""
    return np.asarray(np.exp(-1000 * _TYPICAL_KJ_MOL / GAS_CONSTANT_J_MOL_K / (temperature_c + KELVIN_OFFSET)))


def refuse_several_sensors(others: list[Column], moments: Floats, temperature_c: Floats) -> None:
    """Stop if one of a log's unused columns shows that its readings come from several sensors."""
    for column in others:
        if not tells_sensors_apart(column, moments, temperature_c):
            continue
        names = column.cells.take(column.cells.nearest_filled()).take(~np.isnan(temperature_c))
        distinct, first, which = np.unique(names.codes, return_index=True, return_inverse=True)
        rates = _rates(temperature_c[~np.isnan(temperature_c)])
        mean_rates = np.bincount(which, rates) / np.bincount(which)
        sheet, left = names.context.sheet, int(names.columns[0])
        message = _(
            "the column {heading} names several sensors: {names}. The hottest is {hottest}. Choose one, as in sensor: "
            "{hottest}. A block also needs sensors: {range}. Listing the column under the key ignore would pool the "
            "sensors, and give about {ratio:.3g} times the life at the hottest."
        ).format(
            heading=quoted(column.name),
            names=listed(names.texts()),
            hottest=repr(names.text(first[mean_rates.argmax()])),
            range=Area(int(sheet.row_numbers[column.cells.rows[0]]), left, None, left),
            ratio=mean_rates.max() / rates.mean(),
        )
        if len(distinct) > 1:
            raise sheet.grid.error(message)


def check_tenths(readings: Cells) -> Iterator[Finding]:
    """Stop at whole numbers that are no air as degrees, but are as tenths. If the file states degrees, only warn."""
    numbers = readings.numbers[readings.is_number]
    grid, unit = readings.context.grid, readings.context.options.temperature_unit
    degree_k, offset_c = CELSIUS_FROM[unit or "C"]
    as_degrees_c, as_tenths_c = degree_k * numbers + offset_c, degree_k * numbers / 10 + offset_c
    if len(numbers) < FEWEST_ROWS or (numbers % 1).any() or np.abs(as_degrees_c).max() <= 60:
        return
    if np.abs(as_tenths_c).max() > 100:
        return
    message = _(
        "The numbers under {heading} are all whole, from {lowest:g} to {highest:g}. They may be tenths of a degree, "
        "as weather services and some loggers write them."
    ).format(heading=quoted(readings.heading), lowest=numbers.min(), highest=numbers.max())
    advice = _("If they are tenths, give the key scale: 0.1. If they are whole degrees, give scale: 1.")
    texts = [*grid.row(int(readings.rows[0])), *readings.units]
    is_stated = temperature_unit_in(readings.heading) or any(map(temperature_unit, texts))
    if not unit and not is_stated:
        advice += " " + _("Also give their unit with the key temperature_unit.")
    if not is_stated or as_degrees_c.min() < -150:
        raise grid.error(f"{message} {advice}")
    if np.abs(as_degrees_c).max() > 100:
        yield codes.RECORD_UNIT("warning", f"{grid.source.name}: {message}", advice)


def check_unit(grid: Grid, temperature_c: Floats, may_be_fahrenheit: bool) -> Iterator[Finding]:
    """Yield a finding if the temperatures would be those of ordinary air in °F, or in kelvin."""
    file, median_c = grid.source.name, np.median(temperature_c)
    if may_be_fahrenheit and 45 < median_c < 90 and temperature_c.max() < 125:
        message = _(
            "{file} is above {median_c:.3g} °C half of the time as read, which no room or climate is. "
            "In °F, its numbers are those of ordinary air."
        ).format(file=file, median_c=median_c)
        advice = _("Set the key temperature_unit to F or, if the place is that hot, to C.")
        yield codes.RECORD_UNIT("warning", message, advice)
    if temperature_c.min() > _COLDEST_AIR_K and temperature_c.max() < _HOTTEST_AIR_K:
        message = _(
            "{file} runs from {lowest_c:.4g} to {highest_c:.4g} °C as read. "
            "Those are the temperatures of air in kelvin."
        ).format(file=file, lowest_c=temperature_c.min(), highest_c=temperature_c.max())
        yield codes.RECORD_UNIT("warning", message, _("If they are kelvin, set the key temperature_unit to K."))


def check_untimed(grid: Grid, others: list[Column]) -> Iterator[Finding]:
    """Yield a finding if rows count equally beside numbers or dates that nobody explained."""
    names = []
    for column in others:
        if usual_kind(column) == NUMBER:
            may_be_time = not is_counter(column)
        else:
            may_be_time = any(map(_DATE_LIKE.search, column.cells.texts(most=FEWEST_ROWS)))
        if may_be_time and not says(column.name, MOISTURE):
            names.append(column.name)
    if names:
        message = _("The rows of {file} count equally, and {names} was not taken as a measure of time.")
        advice = _(
            "Name a clock with the key time, the time at each temperature with the key duration, or else list the "
            "column under the key ignore."
        )
        severity: Severity = "critical" if len(others[0].cells) < SHORTEST_LOG else "warning"
        yield codes.RECORD_UNTIMED(severity, message.format(file=grid.source.name, names=listed(names)), advice)


def _places(grid: Grid, rows: Ints) -> str:
    """Return the first few of some rows as a user would look for them."""
    places = ", ".join(grid.place(row) for row in rows[:3].tolist())
    return _("{places} and {count:,} more").format(places=places, count=len(rows) - 3) if len(rows) > 3 else places


def _strays(temperature_c: Floats) -> Bools:
    """Return which readings are in a run of one exact value that is entered by a jump and left by a jump back.

    A real temperature has inertia and noise, and a code has neither. A run at either end needs only one jump.
    """
    starts = np.flatnonzero(np.diff(temperature_c, prepend=np.inf))
    steps = np.diff(temperature_c[starts])
    if len(steps) < 4:
        return np.zeros(len(temperature_c), bool)
    jumps = np.sign(steps) * (np.abs(steps) > max(_JUMP_K, _JUMP_RATIO * float(np.median(np.abs(steps)))))
    is_stray = np.append(-jumps[0], jumps) * np.append(jumps, -jumps[-1]) < 0
    # One sound reading between two codes is no stray: it is the nearer to the record's middle.
    off_k = np.where(is_stray, np.abs(temperature_c[starts] - np.median(temperature_c[starts])), 0)
    beside_k = np.minimum(np.append(np.inf, off_k[:-1]), np.append(off_k[1:], np.inf))
    return np.repeat(is_stray & (off_k >= beside_k), np.diff(starts, append=len(temperature_c)))


def check_log(grid: Grid, rows: Ints, temperature_c: Floats, weight: Floats) -> Iterator[Finding]:
    """Yield findings about codes that pass for readings, and about a few readings that decide the life."""
    aging = weight * _rates(temperature_c)
    aging, time = aging / aging.sum(), weight / weight.sum()
    shared = {"file": grid.source.name, "ea_kj_mol": _TYPICAL_KJ_MOL}
    strays = _strays(temperature_c)
    if strays.any() and not strays.all():
        ratio = time[~strays].sum() / max(aging[~strays].sum(), 1e-300)
        moved = max(ratio, 1 / ratio) - 1
        severity: Severity = "warning" if moved > _MOVED_WARNING else "info"
        values = ", ".join(f"{value:.4g}" for value in np.unique(temperature_c[strays])[:5])
        message = _(
            "{file} jumps to {values} °C and back in {places}, like a logger's code for no reading. These readings "
            "were used. Without them, the life would be {ratio:.3g} times as long at {ea_kj_mol} kJ/mol."
        ).format(values=values, places=_places(grid, rows[strays]), ratio=ratio, **shared)
        advice = _(
            "If they are no temperatures, list them as the file writes them under the key missing, or empty the cells."
        )
        yield codes.RECORD_STRAYS("critical" if moved > _MOVED_CRITICAL else severity, message, advice)
    hottest = np.argsort(-temperature_c, kind="stable")
    spell = hottest[: int(np.searchsorted(np.cumsum(aging[hottest]), _MOST)) + 1]
    if time[spell].sum() <= _BRIEF and not strays[spell].all():
        percents = {"time": 100 * time[spell].sum(), "aging": 100 * aging[spell].sum()}
        message = _(
            "In {file}, {time:.2g} % of the time does {aging:.0f} % of the aging at {ea_kj_mol} kJ/mol: the readings "
            "of {lowest_c:.4g} °C and above, in {places}."
        ).format(lowest_c=temperature_c[spell[-1]], places=_places(grid, rows[spell]), **percents, **shared)
        advice = _("Check that they are real, and that the record holds as many such spells as service does.")
        yield codes.RECORD_HOT_SPELL("warning", message, advice)

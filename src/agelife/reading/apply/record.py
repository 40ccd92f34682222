"""Read a temperature record or a duty table from the cells that its block names. Nothing here is guessed."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.dates import NO_YEAR, ORDERS, Moments, days_since_1970, read_moments
from agelife.files.grid import Exact, listed, quoted
from agelife.files.headings import KEYS, read_heading
from agelife.files.numbers import fold, parse_number
from agelife.reading.apply.conditions import temperatures_c, times_d
from agelife.reading.apply.places import Places, rows_of
from agelife.reading.cells import Cells
from agelife.reading.layout.ranges import Area, parse_areas
from agelife.reading.layout.record_block import CALENDAR_PARTS, COUNTS, RecordBlock
from agelife.reading.ledger import Context
from agelife.reading.sheet import CLOCK, DATE, NUMBER, TEXT, UNAGED, Sheet
from agelife.translation import _
from agelife.units import DAYS_PER_YEAR, parse_date_order
from agelife.vocabulary import DATE as DATE_WORDS
from agelife.vocabulary import SUMMARIES

# What loggers write for no reading. Such a number is a code if it is more than _APART degrees from every other.
_CODE = re.compile(r"-99+(\.9+)?|-?999+(\.9+)?|-?888+(\.8+)?|-?(32767|32768|3276\.[78]|65535|6553\.5)|-273(\.\d+)?")
_APART = 10.0
# Headings and preambles that are repeated further down are looked for in this many rows above the readings.
_ROWS_ABOVE = 100
# The years, without and with a 29 February, into which dates are put that have no year of their own.
_COMMON_YEAR, _LEAP_YEAR = 2001, 2000


def record_cells(context: Context, block: RecordBlock) -> tuple[Cells, list[Cells]]:
    """Return a block's readings and columns of time, without repeated headings, remarks, sums and other sensors."""
    sheet = context.sheet
    areas = parse_areas(block.readings or "")
    areas = [area._replace(bottom=area.bottom or open_end(sheet, area, block)) for area in areas]
    # The words for a missing reading are not looked for among a million dates.
    plain_context = replace(context, options=replace(context.options, missing=()))
    places = Places(plain_context, ", ".join(map(str, areas)), [], block.leave_out, block.headings or {})
    readings = replace(places.main, context=context)
    times = [places.labels(text, fill=False) for text in block.time_ranges]
    kinds = np.array([sheet.kinds[cells.codes] for cells in (readings, *times)])
    is_used = (kinds >= NUMBER).any(axis=0) | (kinds[0] == TEXT) | (not times)
    is_used &= ~_repeats_top(sheet, readings.rows, (kinds == TEXT).any(axis=0)) & ~sums_up(sheet, readings.rows)
    if block.sensors:
        sensors = places.labels(block.sensors).take(is_used)
        is_chosen = names_sensor(sensors, block.sensor)
        if not is_chosen.any():
            message = _("there is no sensor {name}. The sensors are {names}.")
            raise context.grid.error(message.format(name=quoted(str(block.sensor)), names=listed(sensors.texts())))
        is_used[is_used] = is_chosen
    if not is_used.any():
        raise context.grid.error(_("there are no readings under the headings."))
    columns = [_with_heading(cells if is_used.all() else cells.take(is_used), block) for cells in (readings, *times)]
    return columns[0], columns[1:]


def _with_heading(cells: Cells, block: RecordBlock) -> Cells:
    """Return the cells of a column with all the headings that the block states for it, or else its position."""
    column = int(cells.columns[0])
    texts = [text for cell, text in (block.headings or {}).items() if parse_areas(cell)[0].left == column]
    return replace(cells, heading=" ".join(texts) or f"column {column + 1}")


def open_end(sheet: Sheet, area: Area, block: RecordBlock) -> int:
    """Return the number of the last row of an open area of readings.

    That is the last row with a time before the next table, which begins with other headings of time or temperature.
    """
    rows = rows_of(sheet, area)
    columns = [area.left, *(parse_areas(text)[0].left for text in block.time_ranges)]
    if not len(rows) or max(columns) >= sheet.grid.codes.shape[1]:
        return area.top
    kinds = np.array([sheet.kinds[sheet.grid.codes[rows, column]] for column in columns])
    is_row = (kinds[1:] if block.time else kinds).max(axis=0) >= NUMBER
    is_words = (kinds == TEXT).all(axis=0)
    for row in rows[is_words & ~_repeats_top(sheet, rows, is_words)].tolist():
        if any(heads_table(sheet.grid.row(row)[column]) for column in columns):
            is_row &= rows < row
            break
    return int(sheet.row_numbers[rows[is_row]].max(initial=area.top))


def heads_table(text: str) -> bool:
    """Return whether a text is surely a heading of time or temperature. A remark such as Time changed is none."""
    heading = read_heading([text])
    is_key = heading.role in KEYS and bool(heading.rank == 2 or heading.unit)
    return is_key or text.casefold() in DATE_WORDS


def _repeats_top(sheet: Sheet, rows: Ints, has_word: Bools) -> Bools:
    """Return which rows repeat one above the table. Only those that have a word are looked at."""
    codes = sheet.grid.codes
    above = {row.tobytes() for row in codes[: rows[0]][-_ROWS_ABOVE:]}
    is_repeat = has_word.copy()
    is_repeat[is_repeat] = [row.tobytes() in above for row in codes[rows[is_repeat]]]
    return is_repeat


def sums_up(sheet: Sheet, rows: Ints) -> Bools:
    """Return which rows have a word such as Total or Mean. If most do, the word describes the readings themselves."""
    words = np.flatnonzero(sheet.kinds == TEXT).tolist()
    summaries = [code for code in words if sheet.texts[code].lower().strip(".:：") in SUMMARIES]
    has_word = np.isin(rows, np.nonzero(np.isin(sheet.grid.codes, summaries))[0])
    return np.asarray(has_word & (2 * has_word.sum() < len(rows)))


def names_sensor(cells: Cells, sensor: object) -> Bools:
    """Return which cells hold the name or the number of a sensor, in any case."""
    name = fold(str(sensor)).casefold().removesuffix(".0")
    return cells.matching(lambda text: fold(text).casefold().removesuffix(".0") == name)


def without_codes(readings: Cells) -> Cells:
    """Return the readings with the stated codes for no reading emptied. A word, or any other code, is refused."""
    message = _(
        "{cell} is not a temperature. Correct it or, if it means that there is no reading, name it with the key "
        "missing."
    )
    readings.refuse(readings.is_text | (readings.kinds == UNAGED), message)
    stated = [parse_number(text.replace(",", ".")) for text in readings.context.options.missing]
    readings = readings.emptied(np.isin(readings.numbers, [code for code in stated if code is not None]))
    if not readings.is_number.any():
        readings.refuse(~readings.is_number, _("{cell} is no temperature, nor is any other cell of its column."))
    distinct = np.unique(readings.numbers[readings.is_number])
    suspects = [value for value in distinct[np.abs(distinct) >= 99].tolist() if _CODE.fullmatch(f"{value:g}")]
    others = np.setdiff1d(distinct, suspects)
    codes = [code for code in suspects if np.abs(others - code).min(initial=np.inf) > _APART]
    message = _(
        "{cell} looks like a logger's code for no reading. Add the key missing: [{codes}], or empty such cells."
    )
    readings.refuse(np.isin(readings.numbers, codes), message, codes=", ".join(f"{code:g}" for code in codes))
    return readings


def scaled_temperatures_c(readings: Cells, block: RecordBlock) -> Floats:
    """Return the temperature in each row, and NaN where there is none."""
    if block.scale is not None:
        sheet, is_number = readings.context.sheet, readings.is_number
        distinct, first, which = np.unique(readings.codes[is_number], return_index=True, return_inverse=True)
        degrees = float(block.scale) * readings.numbers[is_number][first]
        units = [sheet.unit_names[unit] for unit in sheet.units[distinct]]
        texts: list[str] = [Exact(f"{number:.12g} {unit}".strip()) for number, unit in zip(degrees, units, strict=True)]
        codes = readings.codes.copy()
        codes[is_number] = sheet.codes_of(texts)[which]
        readings = replace(readings, codes=codes)
    return temperatures_c(readings, readings.is_number, None)


def moments_of(cells: Cells) -> Moments:
    """Return the date and the time of day in each cell."""
    is_used = np.bincount(cells.codes) > 0
    moments = read_moments(list(compress(cells.context.sheet.texts, is_used.tolist())))
    which = (np.cumsum(is_used) - 1)[cells.codes]
    return Moments({order: days[which] for order, days in moments.dates_d.items()}, moments.time_d[which])


def holds(cells: Cells, kind: int) -> bool:
    """Return whether any cell is of this kind, such as DATE."""
    return bool((cells.context.sheet.kinds[cells.codes] == kind).any())


def spans_d(cells: Cells, unit: str | None = None) -> Floats:
    """Return the days in cells that hold hours and minutes, such as 36:30, or numbers with a unit of time."""
    return moments_of(cells).time_d if holds(cells, CLOCK) else times_d(cells, unit)


def durations(cells: list[Cells], block: RecordBlock) -> Floats:
    """Return the time in each row of a duty table: in days, or as the share that the table gives."""
    if block.share:
        cells[0].refuse(cells[0].numbers < 0, _("{cell} is not a share."))
        return cells[0].numbers
    if len(cells) == 1:
        return spans_d(cells[0])
    first_d, last_d = (clock_d([column], ["date"], block)[0] for column in cells)
    cells[1].refuse(last_d < first_d, _("{cell} is before the first date of its period."))
    # A period that ends on the day before the next one begins includes that day. The last is like the one before it.
    includes_end = np.isclose(first_d[1:] - last_d[:-1], 1)
    return np.asarray(last_d - first_d + np.append(includes_end, includes_end[-1:].any()))


def clock_parts(times: list[Cells], block: RecordBlock) -> list[str]:
    """Return what each column of a clock holds: as the block says, or else by default."""
    return list(block.clock) or ["date" if holds(times[0], DATE) else "elapsed", "hour"][: len(times)]


def clock_d(times: list[Cells], parts: list[str], block: RecordBlock) -> tuple[Floats, bool]:
    """Return each row's moment in days, and whether these are real dates, which count from 1970."""
    column_of = dict(zip(parts, times, strict=True))
    if len(parts) == 1 and parts[0] in ("elapsed", "hour", "month"):
        days = spans_d(times[0], {"hour": "h", "month": "month"}.get(parts[0]))
        return _past_restarts(days, {"hour": 1, "month": DAYS_PER_YEAR}.get(parts[0], 0)), False
    time_d = np.zeros(len(times[0]))
    if "hour" in column_of:
        hours = column_of["hour"]
        time_d += moments_of(hours).time_d if holds(hours, CLOCK) else hours.numbers / 24
        hours.refuse(np.isnan(time_d) & (times[0].codes > 0), _("{cell} is not a time of day. Write it like 13:30."))
    if "minute" in column_of:
        time_d += column_of["minute"].numbers / 1440
    for name in COUNTS.keys() & parts:
        days_per_count, origin_d = COUNTS[name]
        return column_of[name].numbers * days_per_count + origin_d + time_d, True
    if "date" in column_of:
        dates = column_of["date"]
        # A date that is typed once holds for the times of day below it.
        date_d, own_time_d, is_real = _dates_d(dates.take(dates.nearest_filled()) if times[1:] else dates, block)
        time_d = own_time_d if own_time_d.any() else time_d
    elif "month" in column_of:
        date_d, is_real = _calendar_d(column_of, time_d), True
    else:
        days = column_of["day"].numbers if "day" in column_of else spans_d(times[0])
        return days + time_d, False
    one_year_d = _in_one_year(date_d, is_typical=block.year == "typical")
    return (date_d + time_d, is_real) if one_year_d is None else (one_year_d + time_d, False)


def _past_restarts(days: Floats, cycle_d: float) -> Floats:
    """Return a clock that begins again after each day or year, such as the hour of the day, as one that runs on."""
    rows = np.flatnonzero(~np.isnan(days))
    steps = np.diff(days[rows])
    shift_d = np.zeros(len(days))
    if 2 * (steps < 0).sum() <= len(steps) and (steps > 0).any():
        shift_d[rows[1:][steps < 0]] = cycle_d
    return np.asarray(days + np.cumsum(shift_d))


def possible_dates_d(moments: Moments, orders: tuple[str, ...] = ORDERS) -> dict[str, Floats]:
    """Return the dates in each order of day, month and year that reads the most cells. Orders that agree are one."""
    unread = {order: np.isnan(moments.dates_d[order]).sum() for order in orders}
    possible: dict[str, Floats] = {}
    for order in reversed(orders):
        days = moments.dates_d[order]
        is_new = not any(np.array_equal(days, other, equal_nan=True) for other in possible.values())
        if unread[order] == min(unread.values()) and is_new:
            possible[order] = days
    return dict(reversed(possible.items()))


def _dates_d(dates: Cells, block: RecordBlock) -> tuple[Floats, Floats, bool]:
    """Return each cell's date and its time of day, and whether the order of day, month and year is certain.

    With no ``date_format``, every order that reads the cells must put the same days between them.
    """
    moments = moments_of(dates)
    date_format = dates.context.options.date_format
    possible = possible_dates_d(moments, (parse_date_order(date_format),) if date_format else ORDERS)
    date_d = next(iter(possible.values()))
    # What does not begin with a digit is a remark, and its row is refused only if it holds a temperature.
    is_spoilt = dates.matching(lambda text: text[:1].isdigit(), np.isnan(date_d))
    dates.refuse(is_spoilt, _("{cell} is not a date like the others. Correct it, or check the key date_format."))
    if np.isnan(date_d).all():
        dates.refuse(np.isnan(date_d), _("{cell} is not a date. Write it like 2024-01-31 13:00."))
    since_first_d = {order: days - np.nanmin(days) for order, days in possible.items()}
    if len(possible) > 1 and len({days.tobytes() for days in since_first_d.values()}) > 1:
        choice = _("{date_format} ({days:,.0f} days)")
        choices = [choice.format(date_format=format_of(o), days=np.nanmax(days)) for o, days in since_first_d.items()]
        message = _("the dates under {heading} may be {choices}. Say which with the key date_format.")
        raise dates.context.grid.error(message.format(heading=quoted(dates.heading), choices=_(" or ").join(choices)))
    return date_d, np.nan_to_num(moments.time_d), len(possible) == 1


def format_of(order: str) -> str:
    """Return an order of day, month and year, such as dmy, as the key date_format spells it."""
    return {"ymd": "YY-MM-DD", "dmy": "DD/MM/YY", "mdy": "MM/DD/YY"}[order]


def _calendar_d(column_of: dict[str, Cells], time_d: Floats) -> Floats:
    """Return the dates that columns of years, months and days give. Those of years and days may be absent."""
    months = column_of["month"]
    year, month, day = (
        column_of[part].numbers if part in column_of else np.full(len(months), float(default))
        for part, default in zip(CALENDAR_PARTS, (NO_YEAR, 1, 1), strict=False)
    )
    date_d = days_since_1970(year, month, day)
    message = _("{cell} begins no date in {names}. Correct it, or name the clock's columns with the key time.")
    is_wrong = (np.isnan(date_d) & ~np.isnan(year + month + day)) | (time_d > 25.01 / 24)
    next(iter(column_of.values())).refuse(is_wrong, message, names=listed(c.heading for c in column_of.values()))
    return date_d


def _in_one_year(date_d: Floats, is_typical: bool) -> Floats | None:
    """Return a typical year's dates in one year, or dates with no year running on past December. Others give None."""
    known = ~np.isnan(date_d)
    dates = date_d[known].astype(np.int64).astype("datetime64[D]")
    has_no_year = known.any() and dates.max() < np.datetime64(f"{NO_YEAR + 1}")
    if not (is_typical or has_no_year):
        return None
    months = dates.astype("datetime64[M]")
    month, day = months.astype(np.int64) % 12 + 1, (dates - months).astype(float) + 1
    year = np.cumsum(np.diff(month, prepend=month[:1]) < -6) if has_no_year else np.zeros(len(month))
    is_leap_day = (month == 2) & (day == 29)
    first_year = _LEAP_YEAR - year[is_leap_day][0] if is_leap_day.any() else _COMMON_YEAR
    days = np.full(len(date_d), np.nan)
    days[known] = days_since_1970((year + first_year).astype(float), month.astype(float), day)
    return days

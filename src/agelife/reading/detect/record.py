"""Propose the layout of a temperature record: which table it is, and which columns hold its readings and sensors."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from agelife import units
from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.files.grid import listed, quoted
from agelife.files.headings import names_temperature, says, temperature_unit_in, words_in
from agelife.reading.apply.record import heads_table, names_sensor, open_end, sums_up
from agelife.reading.cells import cells_at
from agelife.reading.detect import record_times
from agelife.reading.detect.columns import Column, Table
from agelife.reading.detect.record_times import FEWEST_ROWS, usual_kind
from agelife.reading.detect.regions import Region, find_regions
from agelife.reading.layout.ranges import Area, parse_areas
from agelife.reading.layout.record_block import CALENDAR_PARTS, UNKNOWN, RecordBlock
from agelife.reading.ledger import Context, Ledger
from agelife.reading.record_options import RecordOptions
from agelife.reading.sheet import DATE, NUMBER, TEXT, Sheet
from agelife.translation import _
from agelife.vocabulary import DATE as DATE_WORDS
from agelife.vocabulary import IDENTIFIERS, MOISTURE, SENSORS

# A heading that says that its numbers are tenths, as "0.1 °C", "°C x10" and "tenths of °C" do.
TENTHS = re.compile(r"(?i)(?<![\d.,±])(?<!± )0[.,]1 ?(°|℃|deg|grad|[CK]\b)|[CFK℃] ?[x×*] ?10\b|1/10 ?°|tenths|zehntel")
_MOST_SENSORS = 200


def propose(sheets: list[Sheet], given: RecordOptions, ledger: Ledger) -> tuple[Sheet, RecordBlock, InputError | None]:
    """Return the sheet of a record, the best guess at its block, and a question if the user must settle one first."""
    if weather := _weather_block(Context(sheets[0], given.table_options(), ledger), given):
        return sheets[0], weather, None
    region = _choose_region(sheets, given)
    sheet = region.view.sheet
    context = Context(sheet, replace(given.table_options(), missing=()), ledger)
    # Rows of statistics or limits may lie between the headings and the first date.
    has_date = (region.view.kinds[region.body[:4]][:, region.usual_kinds == DATE] == DATE).any(axis=1)
    region = replace(region, body=region.body[has_date.argmax() :])
    top, last_row = (int(sheet.row_numbers[region.view.rows[row]]) for row in region.body[[0, -1]])
    region = replace(region, body=region.body[~sums_up(sheet, region.view.rows[region.body])], interruptions={})
    table = Table(context, region)
    sensors = _column_with_sensor(table, given)
    if sensors:
        is_chosen = names_sensor(sensors.cells.take(sensors.cells.nearest_filled()), given.sensor)
        table = Table(context, replace(region, body=region.body[is_chosen]))
    ignored = [column for name in given.ignore for column in table.matching(name, "--ignore")]
    free = [each for each in table.columns if each not in ignored and not (sensors and each.index == sensors.index)]
    readings, *rivals = _temperature_columns(table, free, given)
    timing = record_times.find_timing(
        table, [each for each in free if each is not readings], given, readings.cells.numbers
    )

    def range_of(column: Column) -> str:
        """Return the open range of a column's cells."""
        left = int(region.view.columns[column.index])
        return str(Area(top, left, None, left))

    keys: dict[str, Any] = {"readings": range_of(readings), **_unit_keys(table, readings), **timing.keys}
    if ranges := tuple(map(range_of, timing.columns)):
        keys[timing.key] = ranges[0] if timing.key == "share" else ranges
    if sensors:
        keys["sensors"] = range_of(sensors)
    if len(sheets) > 1:
        keys["sheet"] = sheet.grid.source.sheet
    keys["headings"] = _headings(region, [*timing.columns, *filter(None, [sensors]), readings])
    block = RecordBlock(**keys | given.stated_keys())
    # The row directly beneath a duty table may be a mistyped one. It must be refused, and not left out.
    may_go_on = timing.key != "time" and timing.columns and last_row + 1 in sheet.row_numbers
    if not may_go_on and open_end(sheet, parse_areas(keys["readings"])[0], block) > last_row:
        block = replace(block, readings=f"{block.readings}{last_row}")
    question = timing.question
    if rivals:
        question = _("{count} columns could be the temperature: {names}. Name it with the key temperature.").format(
            count=len(rivals) + 1, names=listed(column.name for column in (readings, *rivals))
        )
    return sheet, block, table.question(question) if question else None


def _weather_block(context: Context, given: RecordOptions) -> RecordBlock | None:
    """Return the block of an EnergyPlus weather (EPW) file. It has no headings, and its dry bulb is in column G."""
    grid = context.grid
    labels = [grid.row(row)[0].upper() for row in range(min(len(grid) - 1, 12))]
    if labels[:1] != ["LOCATION"] or "DATA PERIODS" not in labels or grid.codes.shape[1] < 7 or given.temperature:
        return None
    rows = np.arange(labels.index("DATA PERIODS") + 1, len(grid))
    top = grid.lines[rows[0]]
    ranges = {part: f"{letter}{top}:{letter}" for part, letter in zip(CALENDAR_PARTS, "ABCDE", strict=True)}
    # The months of a typical year come from different years. An hourly file has one minute throughout, 0 or 60.
    if len(cells_at(context, rows, 0).texts()) > 1:
        del ranges["year"]
    if len(cells_at(context, rows, 4).texts()) <= 1:
        del ranges["minute"]
    context.note(_("It is an EPW weather file, of which the dry-bulb temperature is used."))
    keys = {"temperature_unit": "C", **given.stated_keys(), "missing": ("99.9", *given.missing)}
    return RecordBlock(readings=f"G{top}:G", time=tuple(ranges.values()), clock=tuple(ranges), **keys)


def _choose_region(sheets: list[Sheet], given: RecordOptions) -> Region:
    """Return the longest table that has a column of temperatures, unless another is as likely to be the record."""
    names = [name for name in (given.temperature, given.duration, *given.time) if name]
    regions = [region for sheet in sheets for region in _joined(find_regions(sheet, names, given.header_row))]
    regions.sort(key=lambda region: -len(region.body))
    if not regions:
        message = _(
            "no column of temperatures, with numbers under a heading, was found. "
            "Head one like 'Temperature (°C)', or say where the headings are with the key header_row."
        )
        raise sheets[0].grid.error(message)
    likely = [region for region in regions if _has_temperatures(region, given)]
    # A few rows of statistics or alarm limits do not outrank a log whose headings are unknown.
    if not likely or (len(likely[0].body) < FEWEST_ROWS and len(regions[0].body) >= record_times.SHORTEST_LOG):
        return regions[0]
    best = likely[0]
    for other in likely[1:]:
        if other.view.sheet is not best.view.sheet:
            message = _("several sheets hold temperatures: {names}. Name one with the key sheet.")
            raise best.view.sheet.grid.error(
                message.format(names=listed(r.view.sheet.grid.source.sheet for r in likely))
            )
        if 2 * len(other.body) > len(best.body):
            message = _(
                "this table and the one in {place} both hold temperatures. "
                "Name the column with the key temperature, or give its cells with the key blocks."
            )
            place = best.view.sheet.grid.place(int(best.view.rows[best.body[0]]))
            raise other.view.error(message.format(place=place), int(other.body[0]))
    return best


def _joined(regions: list[Region]) -> list[Region]:
    """Return the regions, each joined to the one above it if it only continues that table."""
    joined: list[Region] = []
    for region in regions:
        if joined and _continues(joined[-1], region):
            joined[-1] = replace(joined[-1], body=np.concatenate([joined[-1].body, region.body]))
        else:
            joined.append(region)
    return joined


def _continues(above: Region, region: Region) -> bool:
    """Return whether a region repeats the headings above, as a new page does, or has like rows under a mere remark."""
    if above.view is not region.view:
        return False
    is_alike = len(above.body) >= FEWEST_ROWS and np.array_equal(above.usual_kinds, region.usual_kinds)
    return above.headings == region.headings or (is_alike and not any(heads_table(h.text) for h in region.headings))


def _has_temperatures(region: Region, given: RecordOptions) -> bool:
    """Return whether a table has numbers under the heading that the user named, or else under one of temperature."""
    headings = [
        heading.text for heading, kind in zip(region.headings, region.usual_kinds, strict=True) if kind == NUMBER
    ]
    if given.temperature:
        return any(given.temperature.casefold() in heading.casefold() for heading in headings)
    return any(names_temperature(heading) or temperature_unit_in(heading) for heading in headings)


def _temperature_columns(table: Table, free: list[Column], given: RecordOptions) -> list[Column]:
    """Return the columns that could be the temperature, by their headings or their cells. There is at least one."""
    if given.temperature:
        return [table.named(given.temperature, "--temperature")]
    timed = [column for name in (*given.time, given.duration) if name for column in table.matching(name, "--time")]
    numeric = [column for column in free if usual_kind(column) == NUMBER and column not in timed]
    dry = [column for column in numeric if not says(column.name, MOISTURE) and "%" not in column.name]
    found = [column for column in dry if names_temperature(column.name) or temperature_unit_in(column.name)]
    found = found or [column for column in dry if any(map(units.temperature_unit, column.cells.units))]
    found = found or [column for column in dry if column.heading.role == "temperature"]
    if not found:
        calendar = record_times.calendar_parts(numeric).values()
        plain = [column for column in dry if not (column.heading.role or is_counter(column) or _heads_sensors(column))]
        found = [column for column in plain if column not in calendar and not record_times.count_of(column)]
    if not found:
        message = _("no column of temperatures was found among {names}. Name it with the key temperature.")
        raise table.question(message.format(names=listed(column.name for column in table.columns)))
    # A set point or an alarm limit stands still, while the reading beside it moves.
    if moving := [column for column in found if not _is_constant(column)]:
        return moving
    bare = [column for column in dry if not column.heading.role and not re.search(r"[(\[/_]", column.name)]
    return found + [
        each for each in bare if not (_is_constant(each) or is_counter(each) or record_times.count_of(each))
    ]


def _is_constant(column: Column) -> bool:
    """Return whether a column has the same text in all of its rows, and more of them than chance would give."""
    return len(column.cells) >= FEWEST_ROWS and np.ptp(column.cells.codes) == 0


def is_counter(column: Column) -> bool:
    """Return whether a column only numbers the rows."""
    return bool((np.diff(column.cells.numbers) == 1).all())


def _unit_keys(table: Table, readings: Column) -> dict[str, str]:
    """Return the keys for the unit of the readings: from their heading, or from a column that holds only a unit."""
    keys = {"scale": "0.1"} if TENTHS.search(readings.name) else {}
    if "" not in readings.cells.units:
        return keys
    words = [column.cells.texts(most=2) for column in table.columns if usual_kind(column) == TEXT]
    beside = {units.temperature_unit(texts[0]) for texts in words if len(texts) == 1} - {None}
    unit = temperature_unit_in(readings.heading.text) or (beside.pop() if len(beside) == 1 else None)
    return keys | {"temperature_unit": unit or UNKNOWN}


def _headings(region: Region, columns: list[Column]) -> dict[str, str]:
    """Return the text of each cell that heads one of these columns, by its address."""
    view = region.view
    places = [(row, column.index) for column in columns for row in region.header if view.codes[row, column.index]]
    return {view.sheet.cell_name(view.rows[row], view.columns[index]): view.row(row)[index] for row, index in places}


def _heads_sensors(column: Column) -> bool:
    """Return whether a heading is that of the sensors' names, as Sensor ID is. Sensor 2 and Sensor status are not."""
    words = set(words_in(column.heading.text))
    rest = re.sub("|".join(sorted(SENSORS | IDENTIFIERS, key=len, reverse=True)), "", "".join(sorted(words)))
    return says(column.heading.text, SENSORS) and not rest and not re.search(r"[\d°%]", column.name)


def _sensor_count(column: Column) -> int:
    """Return how many sensors a column would name. It is 0 for times, measured values and labels that seldom repeat."""
    is_time = column.heading.role == "time" or record_times.calendar_part(column) or says(column.name, DATE_WORDS)
    if is_time or usual_kind(column) not in (TEXT, NUMBER):
        return 0
    names = column.cells.texts(most=_MOST_SENSORS + 1)
    is_measured = usual_kind(column) == NUMBER and any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", name) for name in names)
    if (is_measured and not _heads_sensors(column)) or len(names) > min(_MOST_SENSORS, len(column.cells) / 2):
        return 0
    return len(names)


def _column_with_sensor(table: Table, given: RecordOptions) -> Column | None:
    """Return the column that holds the name which the key sensor gives. Of several, it is the one with fewest names."""
    if given.sensor is None:
        return None
    possible = [column for column in table.columns if _sensor_count(column) and column.name not in given.ignore]
    possible = [column for column in possible if _heads_sensors(column)] or possible
    found = [column for column in possible if names_sensor(column.cells, given.sensor).any()] or possible
    if not found or not names_sensor(found[0].cells, given.sensor).any():
        message = _("no column names the sensor {name}. Check the key sensor. The file has {names}.")
        names = [text for column in found for text in column.cells.texts()] or [each.name for each in table.columns]
        raise table.question(message.format(name=quoted(str(given.sensor)), names=listed(names)))
    return min(found, key=lambda column: (_sensor_count(column) == 1, _sensor_count(column)))


def tells_sensors_apart(column: Column, moments: Floats, temperature_c: Floats) -> bool:
    """Return whether a column names several sensors: by its heading, or because its names take turns in time.

    A status takes turns too. But only sensors each keep an even pace where the whole log does not, or make the log
    jump up and down where each one's own readings are smooth.
    """
    count = _sensor_count(column)
    if count < 2 or _heads_sensors(column):
        return count > 1
    order = np.argsort(moments, kind="stable")
    order = order[~np.isnan(temperature_c[order])]
    is_one_pace = _is_even(moments[order])
    # Many different numbers beside an even clock are a measurement, such as the humidity.
    may_be_names = usual_kind(column) == TEXT or count <= 4
    if len(order) < FEWEST_ROWS or (is_one_pace and not may_be_names):
        return False
    names = column.cells.codes[column.cells.nearest_filled()][order]
    if (np.diff(names) != 0).mean() < 0.15:
        return False
    own_rows = [order[names == name] for name in np.unique(names)]
    if not is_one_pace and all(_is_even(moments[rows]) for rows in own_rows):
        return True
    own_steps_k = sum(np.abs(np.diff(temperature_c[rows])).sum() for rows in own_rows)
    return bool(may_be_names and 3 * own_steps_k < np.abs(np.diff(temperature_c[order])).sum())


def _is_even(moments: Floats) -> bool:
    """Return whether four in five steps of a clock are within a quarter of the median step."""
    steps = np.diff(moments)
    usual = np.median(steps) if len(steps) > 1 else 0
    return bool(usual and (np.abs(steps - usual) < usual / 4).mean() >= 0.8)

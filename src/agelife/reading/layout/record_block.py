"""The layout of a temperature record or a duty table, as cell ranges."""

import math
from dataclasses import dataclass, fields
from typing import Any

from agelife.errors import InputError, suggest
from agelife.keys import Section, key
from agelife.reading.layout.ranges import parse_areas
from agelife.reading.options import ReadOptions
from agelife.translation import _
from agelife.units import parse_date_order, parse_duration_d

# What a proposed block says where the file does not tell.
UNKNOWN = "?"
CALENDAR_PARTS = ("year", "month", "day", "hour", "minute")
# Numbers that count time from a fixed day: the days in one count, and that day in days since 1970.
COUNTS = {"excel_days": (1, -25569), "unix_seconds": (1 / 86_400, 0), "unix_milliseconds": (1 / 86_400_000, 0)}
_CLOCK_PARTS = ("date", "elapsed", *CALENDAR_PARTS, *COUNTS)


@dataclass(frozen=True, kw_only=True)
class RecordKeys(Section):
    """The keys that can stand either beside a record's file or in its block."""

    temperature_unit: str | None = key("C, K or F. Overrides the heading of the temperatures.")
    scale: str | float | None = key("The degrees in one unit of the file's numbers: 0.1 for tenths, or 1.")
    sensor: str | float | None = key("The name or number of the sensor to read, in a log that holds several.")
    time_unit: str | None = key("The unit of the file's times. Overrides their heading.")
    date_format: str | None = key("The order of day, month and year, such as DD.MM.YYYY or MM/DD/YY.")
    longest_gap: str | None = key(
        "The longest interval, such as 6h, that the readings on either side of it stand for. A longer one is a gap. "
        "Default: three times the intervals around it."
    )
    missing: tuple[str | float, ...] = key("Texts or codes, such as -99, that mean no reading.", ())
    ignore: tuple[str, ...] = key("Columns to pass over.", ())
    sheet: str | None = key("The workbook sheet that holds the record, by name.")
    encoding: str | None = key("The encoding of a text file, such as gbk.")
    delimiter: str | None = key("What separates the cells: comma, semicolon, tab, space or any one character.")
    decimal: str | None = key("The decimal mark: point or comma.")

    def stated_keys(self) -> dict[str, Any]:
        """Return those of these keys that have a value, as texts."""
        values = {item.name: getattr(self, item.name) for item in fields(RecordKeys)}
        stated = {name: value for name, value in values.items() if value not in (None, ())}
        return {name: tuple(map(str, each)) if isinstance(each, tuple) else str(each) for name, each in stated.items()}

    def table_options(self) -> ReadOptions:
        """Return the options that a record shares with an aging table."""
        shared = {item.name for item in fields(ReadOptions)}
        stated = self.stated_keys()
        return ReadOptions(**{name: stated[name] for name in shared & set(stated) if stated[name] != UNKNOWN})

    def validate(self) -> None:
        """Raise an error that names the key, if a value is wrong."""
        self.check("date_format", parse_date_order)
        self.check("longest_gap", parse_duration_d)
        self.check("scale", _check_scale)
        self.table_options()


@dataclass(frozen=True, kw_only=True)
class RecordBlock(RecordKeys):
    """Where the temperatures and their times stand. With no time, duration or share, the readings count equally."""

    readings: str | None = key("The column of temperatures, such as C2:C99. C2:C runs down to the table's end.")
    time: tuple[str, ...] = key("The columns of a logger's clock, such as A2:A.", ())
    clock: tuple[str, ...] = key(
        "What each column of time holds: date, year, month, day, hour, minute, elapsed, unix_seconds, "
        "unix_milliseconds or excel_days. Default: a date and then the hour, or elapsed time if there is no date.",
        (),
    )
    year: str | None = key("Give typical to read months from different years as one year.", choices=("typical",))
    duration: tuple[str, ...] = key("The column of the time at each temperature, or those of first and last dates.", ())
    share: str | None = key("The column of the share of the time at each temperature.")
    sensors: str | None = key("The column that names the sensor of each reading.")
    leave_out: str | None = key("Cells within the ranges that count as empty, such as C7:C9.")
    headings: dict[str, str] | None = key("Cells, each with the text that it must hold. Reading stops if it does not.")

    @property
    def time_ranges(self) -> tuple[str, ...]:
        """The ranges that say how much time each reading stands for."""
        return (self.share,) if self.share else self.time or self.duration

    def validate(self) -> None:
        """Raise an error that names the key, unless the block is complete and well written."""
        for name, value in self.stated_keys().items():
            if value == UNKNOWN:
                raise InputError(_("{key} is still a question mark. Put the right value there.").format(key=name))
        super().validate()
        for name in ("readings", "time", "duration", "share", "sensors"):
            self.check(name, _check_column)
        for text in filter(None, [self.leave_out, *(self.headings or {})]):
            parse_areas(text)
        for word in set(self.clock) - set(_CLOCK_PARTS):
            raise InputError(_("clock: {word!r} is not known.").format(word=word) + " " + suggest(word, _CLOCK_PARTS))
        if not self.readings:
            raise InputError(_("readings is missing. It names the cells of the temperatures, such as B2:B."))
        if sum(map(bool, (self.time, self.duration, self.share))) > 1 or len(self.duration) > 2:
            raise InputError(_("Give only one of time, duration and share, and at most two columns for duration."))
        if (self.clock or len(self.time) > 2) and len(set(self.clock)) != len(self.time):
            raise InputError(_("clock needs a different word for each column of time, as in [month, day, hour]."))
        if (self.sensor is None) != (self.sensors is None):
            raise InputError(_("sensor and sensors go together, as in sensors: B2:B, sensor: north."))
        if self.year not in (None, "typical"):
            raise InputError(_("year takes only the word typical."))


def _check_column(text: str) -> None:
    """Raise an error unless a range lies in one column."""
    if len({column for area in parse_areas(text) for column in (area.left, area.right)}) > 1:
        raise InputError(_("{range} is not one column. Write it like B2:B.").format(range=text))


def _check_scale(scale: str | float) -> None:
    """Raise an error unless the scale is a number above zero."""
    try:
        if 0 < float(scale) < math.inf:
            return
    except ValueError:
        pass
    raise InputError(_("{text!r} is not a number above zero, such as 0.1.").format(text=scale))

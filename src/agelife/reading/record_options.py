"""What a user can say about a file of temperatures. Each field is a key under ``service`` and ``history``."""

import re
from dataclasses import dataclass, fields

from agelife.errors import InputError
from agelife.keys import Section, key
from agelife.reading.options import ReadOptions, flag
from agelife.units import parse_date_order, parse_duration_d


@dataclass(frozen=True, kw_only=True)
class RecordOptions(Section):
    temperature: str | None = key("The file's column of temperatures.")
    temperature_unit: str | None = key("C, K or F. Overrides that column's heading.")
    time: tuple[str, ...] = key(
        "The columns of a logger's clock: one of dates or of elapsed time, a date and a time of day, or year, month, "
        "day, hour and minute in that order.",
        (),
    )
    duration: str | None = key("The column of a duty table that holds the time, or share of time, at each temperature.")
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
    header_row: int | None = key("The line or row on which the headings begin.")

    def __post_init__(self) -> None:
        if isinstance(self.time, str):
            object.__setattr__(self, "time", (self.time,))
        self.check("date_format", parse_date_order)
        self.check("longest_gap", parse_duration_d)
        if self.time and self.duration:
            raise InputError("time is for a logger's clock and duration for a duty table. Give one of them.")
        try:
            self.table_options()
        except InputError as error:
            raise InputError(with_keys(str(error))) from None

    def table_options(self) -> ReadOptions:
        """The options that a record shares with an aging table."""
        return ReadOptions(**{name: getattr(self, name) for name in _SHARED})


_KEYS = {flag(field.name): field.name for field in fields(RecordOptions)}
_SHARED = {field.name for field in fields(ReadOptions)} & set(_KEYS.values()) - {"time"}


def with_keys(message: str) -> str:
    """A message of the table reader, with study keys in place of its flags, which a record does not have."""
    return re.sub(
        r"(?<!\S)(?:the |its )?(--[a-z-]+)",
        lambda word: f"the key {_KEYS[word[1]]}" if word[1] in _KEYS else word[0],
        message,
    )

"""What a user can say about a file of temperatures. Each field is a key under ``service`` and ``history``."""

import re
from dataclasses import dataclass, fields

from agelife.errors import InputError
from agelife.keys import key
from agelife.reading.layout.block import blocks_from
from agelife.reading.layout.record_block import RecordBlock, RecordKeys
from agelife.reading.options import ReadOptions, flag
from agelife.translation import _


@dataclass(frozen=True, kw_only=True)
class RecordOptions(RecordKeys):
    """How to read a record. What is left out is worked out from the file, or asked for."""

    temperature: str | None = key("The file's column of temperatures.")
    time: tuple[str, ...] = key(
        "The columns of a logger's clock: one of dates or of elapsed time, a date and a time of day, or year, month, "
        "day, hour and minute in that order.",
        (),
    )
    duration: str | None = key("The column of a duty table that holds the time, or share of time, at each temperature.")
    header_row: int | None = key("The line or row on which the headings begin.")
    blocks: tuple[RecordBlock, ...] = key("The layout as cell ranges, in place of the one that agelife finds.", ())

    def __post_init__(self) -> None:
        """Raise an error if a key is wrong, or if two do not go together."""
        for name in ("time", "missing", "ignore"):
            given = getattr(self, name) or ()
            object.__setattr__(self, name, tuple(given) if isinstance(given, list | tuple) else (given,))
        try:
            object.__setattr__(self, "blocks", blocks_from(self.blocks, RecordBlock, RecordBlock.validate))
            self.validate()
            ReadOptions(header_row=self.header_row)
        except InputError as error:
            raise InputError(with_keys(str(error))) from None
        if self.time and self.duration:
            raise InputError(_("time is for a logger's clock and duration for a duty table. Give one of them."))
        if len(self.blocks) > 1:
            raise InputError(_('A record has one block. Its ranges may have several parts, as in "B2:B50, B60:B".'))
        if self.blocks and (self.temperature or self.time or self.duration or self.header_row):
            raise InputError(_("blocks takes the place of temperature, time, duration and header_row. Leave them out."))


def with_keys(message: str) -> str:
    """Return a message of the table reader with a study's keys in place of its flags, which a record does not have."""
    for item in fields(RecordOptions):
        as_key = _("the key {name}").format(name=item.name)
        message = re.sub(rf"(?<!\S)(?:the |its )?{flag(item.name)}(?![a-z-])", as_key, message)
    return message

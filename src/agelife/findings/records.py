"""The codes of findings about a record of temperatures in service."""

from agelife.findings import Code

RECORD_GAPS = Code(
    "record_gaps",
    "A record has gaps, and their time is assumed to be like the rest of the record. It is a warning if the gaps add "
    "up to more than 5 % of the record's span, and critical if one gap is more than 25 % of it",
)
RECORD_CLOCK = Code(
    "record_clock",
    "A record's clock goes back by more than an hour or starts again, or more than 2 % of the readings repeat an "
    "earlier time. It is critical if the clock goes back and more than 10 % of the readings then overlap others in "
    "time",
)
RECORD_STRAYS = Code(
    "record_strays",
    "A record jumps to one exact value and back, as it does when a logger writes a code for a missing reading. It is "
    "a warning if those readings change the aging by more than 1 %, and critical if by more than 10 %",
)
RECORD_HOT_SPELL = Code(
    "record_hot_spell",
    "The hottest 5 % of a record's time causes half of its aging or more",
)
RECORD_UNTIMED = Code(
    "record_untimed",
    "All rows of a file count equally, although it has an unused column of numbers or dates that may be their time. "
    "It is critical in a table of fewer than 25 rows",
)
RECORD_WEIGHT = Code(
    "record_weight",
    "A column was taken as the time spent at each temperature, but its heading suggests that it is the time of "
    "something else",
)
RECORD_UNIT = Code(
    "record_unit",
    "A record's temperatures may have been read in the wrong unit. In °F or in kelvin, its numbers would be those of "
    "ordinary air. Or they are all whole, some are above 100, and they may be tenths of a degree",
)

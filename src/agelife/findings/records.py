"""The codes of findings about a record of temperatures in service."""

from agelife.findings import Code

RECORD_GAPS = Code(
    "record_gaps",
    "A record has gaps, whose time counts as like the rest of it. A warning when they are over 5 % of its span, and "
    "critical when one is over 25 %",
)
RECORD_CLOCK = Code(
    "record_clock",
    "A record's clock goes back by over an hour, or repeats its moments. Critical when over 10 % of the readings "
    "then overlap others in time",
)
RECORD_STRAYS = Code(
    "record_strays",
    "A record jumps to one exact value and back, as it does for a logger's code. A warning when that moves the aging "
    "by over 1 %, and critical over 10 %",
)
RECORD_HOT_SPELL = Code("record_hot_spell", "The hottest 5 % of a record's time does over half of its aging")
RECORD_UNTIMED = Code(
    "record_untimed",
    "A file's rows count equally, though it has an unused column of numbers or dates that may be their time. "
    "Critical in a table of under 25 rows",
)
RECORD_WEIGHT = Code(
    "record_weight", "The column that was taken as the time at each temperature is headed as the time of something else"
)
RECORD_UNIT = Code("record_unit", "A record's temperatures are like those of air in another unit than its own")

"""The codes of findings about how an aging table was read."""

from agelife.findings import Code

OWN_STARTS = Code(
    "own_starts",
    "Ovens or specimens start from different values, beyond their scatter. A warning when each was read as a share of "
    "its own start, and critical when their starts were averaged all the same",
)
REPLICATES_APART = Code(
    "replicates_apart",
    "Readings that were pooled as replicates lie steadily apart in every oven, as those of two compounds do",
)
NUMBERS_UNREAD = Code(
    "numbers_unread",
    "A sheet or block of numbers was not read, or a skipped row may hold the unaged value that a series lacks",
)

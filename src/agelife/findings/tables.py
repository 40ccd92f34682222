"""The codes of findings about how an aging table was read."""

from agelife.findings import Code

OWN_STARTS = Code(
    "own_starts",
    "The ovens or the specimens start from values that differ by more than their scatter. It is a warning if each was "
    "read as a share of its own start, and critical if their starts were averaged all the same",
)
STARTS_POOLED = Code(
    "starts_pooled",
    "The ovens or the specimens start from different values, but a limit is in the table's units, so the readings are "
    "taken as they are. It is critical if the ovens differ",
)
REPLICATES_APART = Code(
    "replicates_apart",
    "Readings were pooled as replicates, but they differ steadily in every oven, as those of two compounds would",
)
NUMBERS_UNREAD = Code(
    "numbers_unread",
    "A table, or rows or a column beside stated blocks, was not read and could change the answer. Or a series has no "
    "unaged value, and a row that was skipped may hold it",
)
INSPECTIONS_ASSUMED = Code(
    "inspections_assumed",
    "Sets of units passed or failed at the same few times, so these were taken for inspections, and not for exact "
    "times of failure",
)

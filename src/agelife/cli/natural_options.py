"""Decide which of analyze's reading flags also apply to the table of real-time readings (``--natural``)."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

from agelife.errors import InputError
from agelife.reading.table import read_table
from agelife.translation import _

# These say what the property is, so both tables must agree on them.
_ALWAYS_SHARED = ("unaged", "direction", "derive")
# The study passes these on by itself, so they need not be written under ``natural``.
_INHERITED = ("by", "properties")
# These name columns or cells. Trying them is safe, since a table that lacks the column is refused and not misread.
_SHARED_IF_POSSIBLE = ("value", "replicates", "ignore", "missing", "zeros", "specimen")
_NEVER_SHARED = ("oven", "blocks")


def _selections(names: list[str]) -> Iterator[list[str]]:
    """Yield every selection of these option names, in the order in which to try them.

    The first has just the options that are shared if possible. Those that differ from it in one option follow, then
    those that differ in two, and so on.
    """
    preferred = {name for name in names if name in _SHARED_IF_POSSIBLE}
    for change_count in range(len(names) + 1):
        for changed in combinations(names, change_count):
            selected = preferred.symmetric_difference(changed)
            yield [name for name in names if name in selected]


def natural_options(file: Path, oven_options: dict[str, Any], stated_options: dict[str, Any]) -> dict[str, Any]:
    """Return the options with which the table of real-time readings is read, found by trying to read it.

    An option such as a unit overrides what the file says of itself, and oven times are often in hours where real-time
    ones are in years. So such an option is passed on from the oven table only if the file cannot be read without it.

    Parameters
    ----------
    file
        The table of real-time readings.
    oven_options
        The reading options that the user gave for the oven table.
    stated_options
        Those that the user gave for this table alone, as in ``--natural-time-unit y``. They always apply.
    """
    inherited = {name: oven_options[name] for name in _INHERITED if name in oven_options}
    if "blocks" in stated_options:
        inherited = {}  # the blocks name their own series
    settled = {name: oven_options[name] for name in _ALWAYS_SHARED if name in oven_options} | stated_options
    undecided_names = [name for name in oven_options if name not in (*settled, *_INHERITED, *_NEVER_SHARED)]
    errors = []
    for selection in _selections(undecided_names):
        options = {name: oven_options[name] for name in selection} | settled
        try:
            read_table(file, **(inherited | options))
        except InputError as error:
            errors.append(error)
        else:
            return options
    advice = _("For this file, put natural- before the name of a flag, as in --natural-time-unit.")
    # A refusal of several lines ends in blocks to be copied, so nothing may follow on its last line.
    separator = "\n" if "\n" in str(errors[0]) else " "
    raise InputError(f"--natural: {errors[0]}{separator}{advice}")

"""Which of analyze's reading flags also apply to the table of natural aging."""

from itertools import combinations
from pathlib import Path
from typing import Any

from agelife.errors import InputError
from agelife.reading.table import read_table

# These say what the property is, so both tables must agree on them.
_ALWAYS = ("unaged", "direction", "derive")
# The study itself hands these on.
_INHERITED = ("by", "properties")
# These name columns or cells, and a table that lacks the column is refused, not misread.
_IF_POSSIBLE = ("value", "replicates", "ignore", "missing", "zeros", "specimen")
_NEVER = ("oven",)


def natural_options(file: Path, oven: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """``own``, and the oven table's options as far as they suit.

    Any other option, such as a unit, overrides what the file says of itself. Ovens run in hours and shelves in years,
    so it is passed on only if the file cannot be read without it.
    """
    inherited = {name: oven[name] for name in _INHERITED if name in oven}
    fixed = {name: oven[name] for name in _ALWAYS if name in oven} | own
    open_names = [name for name in oven if name not in (*fixed, *inherited, *_NEVER)]
    first = {name for name in open_names if name in _IF_POSSIBLE}
    causes = []
    for count in range(len(open_names) + 1):
        for changed in combinations(open_names, count):
            options = {name: oven[name] for name in open_names if name in first ^ set(changed)} | fixed
            try:
                read_table(file, **inherited | options)
            except InputError as error:
                causes.append(error)
            else:
                return options
    raise InputError(
        f"--natural: {causes[0]} For this file, put natural- before the name of a flag, as in --natural-time-unit."
    )

"""What reading a table gives: its series, and an account of how they were read."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from agelife.errors import InputError, suggest
from agelife.series import PER_READING, Series
from agelife.translation import _

if TYPE_CHECKING:
    from pandas import DataFrame

_SKIPS_SHOWN = 10
_TIDY = ("series", "temperature_c", "time_d", "value", "step", "left_out", "left_out_of")


@dataclass(frozen=True)
class Skipped:
    """A row or a reading that was not used."""

    place: str
    reason: str


@dataclass(frozen=True)
class SheetPicture:
    """The top of a sheet. ``texts[i][j]`` and ``roles[i][j]`` are of column ``j`` in the row numbered ``rows[i]``.

    Blank rows are left out, and are not counted in ``rows_cut``.
    """

    name: str
    rows: list[int]
    texts: list[list[str]]
    roles: list[list[str]]
    rows_cut: int
    columns_cut: int


@dataclass(frozen=True)
class Account:
    """Every decision made in reading a table, everything left out, the sheets as read, and the layout as YAML text."""

    notes: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    sheets: list[SheetPicture] = field(default_factory=list)
    unused_columns: list[str] = field(default_factory=list)
    layout: str = ""

    def lines(self) -> list[str]:
        """Return the account for a console, with only the first few skips."""
        lines = list(self.notes)
        for skip in self.skipped[:_SKIPS_SHOWN]:
            lines.append(_("Skipped {place}: {reason}.").format(place=skip.place, reason=skip.reason))
        if (more := len(self.skipped) - _SKIPS_SHOWN) > 0:
            lines.append(_("Skipped {more:,} more, {count:,} in all.").format(more=more, count=len(self.skipped)))
        return lines


@dataclass(frozen=True, eq=False)
class AgingData:
    """The readings of one table, as ``agelife.read_table`` returns them. ``data[name]`` gives one series.

    Attributes
    ----------
    series : dict of Series
        The series by name, in alphabetical order. A table with one series calls it "all".
    account : Account
        How the table was read. ``account.lines()`` gives it in sentences.
    blocks : list of dict
        The layout by which it was read, as cell ranges. ``read_table(file, blocks=data.blocks)`` reads the same.

    Examples
    --------
    >>> data = agelife.read_table("config/template/example.csv")
    >>> data["all"].label
    'elongation_pct'
    >>> data.blocks[0]["readings"]
    'C2:C'
    """

    series: dict[str, Series]
    account: Account = field(default_factory=Account)
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def __getitem__(self, name: str) -> Series:
        """Return the series of this name."""
        if name not in self.series:
            message = _("The table has no series {name!r}.").format(name=name)
            raise InputError(f"{message} {suggest(str(name), self.series)}")
        return self.series[name]

    def to_frame(self) -> "DataFrame":
        """Return the readings of all series as one table.

        Returns
        -------
        pandas.DataFrame
            A row for each reading, with the columns of tidy.csv: ``series``, ``temperature_c`` in °C, ``time_d`` in
            days, ``value`` in the table's units, and others. Only a study leaves readings out, so the columns about
            that are empty.

        Examples
        --------
        >>> frame = agelife.read_table("config/template/example.csv").to_frame()
        >>> list(frame.columns[:4])
        ['series', 'temperature_c', 'time_d', 'value']
        """
        import pandas as pd

        parts = [series.tidy_columns() for series in self.series.values()]
        sizes = [len(part["value"]) for part in parts]
        further = [name for name in PER_READING if name not in _TIDY and any(name in part for part in parts)]
        numbers = {
            name: np.concatenate([part.get(name, np.full(len(part["value"]), np.nan)) for part in parts])
            for name in (*_TIDY[1:], *further)
        }
        if "sound_at_d" in numbers:
            numbers["last_passed_d"] = numbers["sound_at_d"]  # the same column under its plain name
        return pd.DataFrame({"series": np.repeat(np.array(list(self.series), object), sizes), **numbers})

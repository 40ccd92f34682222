"""Readings as a block gives them, each with the cell that it came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.reading.layout.block import Block
from agelife.reading.ledger import Context


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry for each reading, or for each unit of a table of failure times. A gap has the value NaN.

    ``row`` and ``column`` are its cell in the grid, and ``item`` its place among several numbers in that cell. An
    unaged reading has the temperature of its label, if it has one. The other fields are those of a ``Series``, but
    ``specimen`` is a place in the ``specimen_names`` of its part, and ``step_label`` is the table's own number.
    """

    temperature_c: Floats
    time_d: Floats
    value: Floats
    row: Ints
    column: Ints
    item: Ints
    censored: Ints
    step: Ints
    before: Floats | None = None  # the same specimen's value before aging
    specimen: Ints | None = None
    step_label: Floats | None = None
    sound_at_d: Floats | None = None

    @property
    def is_aged(self) -> Bools:
        """Which entries are readings, and not gaps, at a time above 0."""
        return np.asarray((self.time_d > 0) & ~np.isnan(self.value))

    @property
    def pulls(self) -> Ints:
        """A number from 0 for each pair of oven and time. A complex number holds the pair, as that sorts quickly."""
        return np.unique(self.temperature_c + 1j * self.time_d, return_inverse=True)[1]

    def select(self, keep: Bools | Ints) -> "Readings":
        """Return some of the entries."""
        if keep.dtype == bool and keep.all():
            return self
        return replace(self, **{name: each[keep] for name, each in vars(self).items() if each is not None})

    @staticmethod
    def joined(parts: list["Readings"]) -> "Readings":
        """Return the entries of all the parts. A field that only some of them have is empty in the others."""
        if len(parts) == 1:
            return parts[0]
        columns: dict[str, Any] = {}
        for name in {name for part in parts for name, each in vars(part).items() if each is not None}:
            empty = 0 if name == "specimen" else np.nan
            each = [np.full(len(part.row), empty) if vars(part)[name] is None else vars(part)[name] for part in parts]
            columns[name] = np.concatenate(each)
        return Readings(**columns)


@dataclass(frozen=True, eq=False)
class Part:
    """What one block has of one series. ``group`` is what the block's ``series`` cells call it.

    ``unaged`` holds the cells that the block's key of that name points to.
    """

    block: Block
    context: Context
    group: str
    readings: Readings
    specimen_names: tuple[str, ...] = ("",)
    unaged: Readings | None = None

    @property
    def name(self) -> str:
        """The name of the series."""
        name = self.block.name or ""
        pieces = [self.group, name]
        if "{series}" in name:
            pieces = name.replace("{series}", self.group).split("/")
        return "/".join(piece for piece in pieces if piece) or "all"

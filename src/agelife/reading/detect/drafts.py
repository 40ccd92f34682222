"""A draft: the blocks that are proposed for one property of one table, and what a trial reading of them gives."""

from dataclasses import dataclass, field, replace

from agelife.findings import Finding
from agelife.reading.apply.block_readings import read_block
from agelife.reading.detect.columns import Table
from agelife.reading.detect.pieces import Piece
from agelife.reading.layout.block import Block
from agelife.reading.ledger import Ledger
from agelife.reading.readings import Part, Readings


@dataclass(eq=False)
class Draft:
    """``heading`` is that of the property. ``key`` ends the name of its series, if the table has several properties."""

    table: Table
    piece: Piece
    blocks: list[Block]
    heading: str = ""
    key: str = ""
    parts: list[Part] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def read(self) -> None:
        """Read the blocks on trial, with a ledger of their own."""
        self.parts = [
            part for block in self.blocks for part in read_block(self.piece.sheet, block, self.table.options, Ledger())
        ]

    def update(self, **keys: object) -> None:
        """Give these keys to all the blocks."""
        self.blocks = [replace(block, **keys) for block in self.blocks]  # type: ignore[arg-type]

    def series(self) -> list[Readings]:
        """Return the trial's readings of each series."""
        groups: dict[str, list[Readings]] = {}
        for part in self.parts:
            groups.setdefault(part.group, []).append(part.readings)
        return [Readings.joined(each) for each in groups.values()]

    @property
    def readings(self) -> Readings:
        """The trial's readings of all series."""
        return Readings.joined([part.readings for part in self.parts])

"""The blank workbook of a test plan."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from agelife.pipeline import backups
from agelife.planning.schedules import Schedule
from agelife.report.xlsx import Column, Sheet, write_workbook


def free_place(folder: Path, name: str) -> Path:
    """``name``.xlsx, or the next number after it if that holds anything but a blank workbook of an earlier plan."""
    places = (Path(f"{name}_{number}.xlsx" if number > 1 else f"{name}.xlsx") for number in count(1))
    return next(place for place in places if not (folder / place).exists() or backups.is_unedited(folder, place))


def write_blank(folder: Path, place: Path, schedule: Schedule, notes: Sequence[str]) -> None:
    ovens_c, days = zip(*schedule.rows, strict=True)
    readings = [Column("Temperature (°C)", ovens_c, width=18), Column("Time (days)", days)]
    readings += [Column(f"Specimen {number + 1}", [None] * len(days)) for number in range(schedule.each)]
    # Each line has a cell of its own, since Excel puts quotes around a copied cell of several.
    plan = Column("Test plan", "\n".join(notes).splitlines(), width=120)
    backups.require_closed([folder / place])
    write_workbook(folder / place, [Sheet("Readings", readings), Sheet("Plan", [plan])])
    backups.note_written(folder, place)

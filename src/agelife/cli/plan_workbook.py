"""The blank workbook of a test plan, which the lab fills in and gives to ``agelife analyze``."""

from collections.abc import Sequence
from pathlib import Path

from agelife.pipeline import backups
from agelife.planning.schedules import Schedule
from agelife.report.workbook_writer import Column, Sheet, write_workbook
from agelife.translation import _


def free_workbook_name(folder: Path, name: str) -> Path:
    """Return a file name in the folder under which the workbook overwrites nobody's work.

    It is ``name``.xlsx, or else ``name``_2.xlsx and so on. The blank workbook of an earlier plan may be replaced.
    """
    path = Path(f"{name}.xlsx")
    number = 1
    while (folder / path).exists() and not backups.is_unedited(folder, path):
        number += 1
        path = Path(f"{name}_{number}.xlsx")
    return path


def write_blank(folder: Path, path: Path, schedule: Schedule, notes: Sequence[str]) -> None:
    """Write a workbook with a row for each pull of the schedule, and an empty column for each specimen.

    ``path`` is relative to the working folder. ``notes`` describe the plan, and go on a second sheet.
    """
    ovens_c, times_d = zip(*schedule.rows, strict=True)
    readings = [Column(_("Temperature (°C)"), ovens_c, width=18), Column(_("Time (days)"), times_d)]
    for number in range(1, schedule.specimens_per_pull + 1):
        readings.append(Column(_("Specimen {number}").format(number=number), [None] * len(times_d)))
    # Each line has a cell of its own, since Excel puts quotes around a copied cell of several lines.
    plan = Column(_("Test plan"), "\n".join(notes).splitlines(), width=120)

    backups.require_closed([folder / path])
    write_workbook(folder / path, [Sheet(_("Readings"), readings), Sheet(_("Plan"), [plan])])
    backups.note_written(folder, path)

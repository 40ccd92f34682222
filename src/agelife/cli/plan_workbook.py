"""The blank workbook of a test plan."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from agelife.pipeline import custody
from agelife.planning.schedules import Schedule
from agelife.store.atomic import replacing


def free_place(folder: Path, name: str) -> Path:
    """``name``.xlsx, or the next number after it if that holds anything but a blank workbook of an earlier plan."""
    places = (Path(f"{name}_{number}.xlsx" if number > 1 else f"{name}.xlsx") for number in count(1))
    return next(place for place in places if not (folder / place).exists() or custody.is_ours(folder, place))


def write_workbook(folder: Path, place: Path, schedule: Schedule, notes: Sequence[str]) -> None:
    book = Workbook()
    readings, plan = book.worksheets[0], book.create_sheet("Plan")
    readings.title, readings.freeze_panes = "Readings", "A2"
    readings.append(["Temperature (°C)", "Time (days)", *(f"Specimen {i + 1}" for i in range(schedule.each))])
    for number, cell in enumerate(readings[1], start=1):
        cell.font = Font(bold=True)
        readings.column_dimensions[get_column_letter(number)].width = 18
    for row in schedule.rows:
        readings.append(row)
    for line in "\n".join(notes).splitlines():
        plan.append([line])
    plan.column_dimensions["A"].width = 120
    custody.require_closed([folder / place])
    with replacing(folder / place) as scratch:
        book.save(scratch)
    custody.note_written(folder, place)

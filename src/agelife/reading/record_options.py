"""What a user can say about a file of temperatures. Each field is a key under ``service`` and ``history``."""

from dataclasses import dataclass

from agelife.errors import InputError
from agelife.keys import Section, key
from agelife.units import temperature_unit, time_unit


@dataclass(frozen=True, kw_only=True)
class RecordOptions(Section):
    temperature: str | None = key("The file's column of temperatures.")
    temperature_unit: str | None = key("C, K or F, where that column's heading has no unit.")
    time_unit: str | None = key("The unit of the file's times, where their heading has none.")

    def __post_init__(self) -> None:
        for name, known in (("temperature_unit", temperature_unit), ("time_unit", time_unit)):
            if (unit := getattr(self, name)) and not known(unit):
                raise InputError(f"{name}: {unit!r} is not a known unit.")

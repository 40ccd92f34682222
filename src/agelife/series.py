"""The readings of one property of one material: what every method starts from."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.findings import Finding

UnagedSource = Literal["rows", "stated", "header", "unknown"]
# The fields that hold one entry for each reading. The last three are None in a table that has nothing of the kind.
PER_READING = ("temperature_c", "time_d", "value", "step", "specimen", "censored", "sound_at_d")


@dataclass(frozen=True, eq=False)
class Series:
    """Readings in a fixed order: unaged rows first, then by step, temperature, time and value.

    An unaged row has time 0, step 0 and no temperature (NaN). In a step-stress test ``step`` counts from 1,
    ``time_d`` restarts at each step, and a step lasts until its last reading. In constant ovens ``step`` is all 0.

    ``specimen`` numbers, from 1, the specimens that may have been measured more than once. No number stands in two
    constant ovens, and 0 is a specimen that was measured once. ``censored`` is −1 where the true value lies below
    ``value``, +1 where it lies above, and 0 for a plain reading.

    In a table of failure times each row is one unit. Its ``value`` is 1 if it had failed by ``time_d``, and 0 if it
    still worked then. ``sound_at_d`` is the last time at which it was known to work: ``time_d`` itself for a survivor
    or an exact failure time, and else the inspection before, which may be 0.
    """

    name: str
    temperature_c: Floats
    time_d: Floats
    value: Floats
    step: Ints
    rising: bool
    unaged: float | None = None
    unaged_source: UnagedSource = "unknown"
    label: str = "value"
    # Set by select(), so that leaving out a step's last reading does not shorten the step.
    known_steps: tuple[tuple[float, float], ...] = ()
    specimen: Ints | None = None
    censored: Ints | None = None
    sound_at_d: Floats | None = None
    # What the reader doubts about these readings.
    findings: tuple[Finding, ...] = ()

    @property
    def aged(self) -> Bools:
        return self.time_d > 0

    @property
    def stepped(self) -> bool:
        return bool(self.step.any())

    @property
    def is_censored(self) -> Bools:
        """The readings that are only bounds."""
        return np.zeros(len(self.value), dtype=bool) if self.censored is None else self.censored != 0

    @property
    def has_censored_readings(self) -> bool:
        return bool(self.is_censored.any())

    @property
    def holds_end_point_times(self) -> bool:
        """Whether it is a table of end-point times: one failure for each oven, which stands for the whole set."""
        return self.holds_failures and len(self.value) == len(self.ovens_c)

    @property
    def holds_failures(self) -> bool:
        return self.sound_at_d is not None

    @property
    def ovens_c(self) -> Floats:
        return np.unique(self.temperature_c[self.aged])

    @property
    def steps(self) -> tuple[tuple[float, float], ...]:
        """The temperature in °C and the length in days of each step."""
        members = (self.step == number for number in range(1, int(self.step.max(initial=0)) + 1))
        return self.known_steps or tuple(
            (float(self.temperature_c[m][0]), float(self.time_d[m].max())) for m in members
        )

    def select(self, keep: Bools) -> "Series":
        columns = {name: column[keep] for name in PER_READING if (column := getattr(self, name)) is not None}
        return replace(self, known_steps=self.steps, **columns)

    def tidy_columns(self) -> dict[str, Floats]:
        """The numbers of tidy.csv, with NaN for an empty cell."""
        columns = {name: column for name in PER_READING if (column := getattr(self, name)) is not None}
        return {
            name: np.where(column == 0, np.nan, column) if column.dtype.kind == "i" else column
            for name, column in columns.items()
        }

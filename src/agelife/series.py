"""The readings of one property of one material. Every method starts from them."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.findings import Finding
from agelife.findings.tables import OWN_STARTS

UnagedSource = Literal["rows", "stated", "header", "unknown"]
# The fields that hold one entry for each reading. The last three are None in a table that has nothing of the kind.
PER_READING = ("temperature_c", "time_d", "value", "step", "specimen", "censored", "sound_at_d")


@dataclass(frozen=True, eq=False)
class Series:
    """The readings of one property of one material. ``agelife.read_table`` makes them, and ``agelife.fit`` takes them.

    The arrays have one entry for each reading. The unaged readings come first, and the rest are sorted by step,
    temperature, time and value. In a table of failure times each entry is one unit.

    Attributes
    ----------
    name : str
        The values of the ``by`` columns, joined with "/". It is "all" if the table has one series.
    temperature_c : numpy.ndarray
        The oven temperature, in °C. It is NaN for an unaged reading.
    time_d : numpy.ndarray
        The aging time, in days. It is 0 for an unaged reading. In a step-stress test it restarts at each step.
    value : numpy.ndarray
        The property, in the table's units. For failure times it is 1 if the unit had failed by ``time_d``, and 0 if
        it still worked then.
    step : numpy.ndarray
        The step of a step-stress test, counted from 1. It is 0 for an unaged reading, and in constant ovens.
    rising : bool
        Whether the property rises with age, as compression set does.
    unaged : float or None
        The value before aging, if it is known.
    unaged_source : str
        Where that value comes from: unaged "rows", a value "stated" by the user, the table's "header", or "unknown".
    label : str
        The heading of the property in the table.
    known_steps : tuple
        The result of ``steps`` before readings were left out. Without it, leaving out a step's last reading would
        shorten the step.
    specimen : numpy.ndarray or None
        The number, from 1, of a specimen that may have been measured more than once. No number occurs in two constant
        ovens. It is 0 for a specimen that was measured once.
    censored : numpy.ndarray or None
        −1 where the true value lies below ``value``, as for "<150", +1 where it lies above, and 0 for a plain reading.
    sound_at_d : numpy.ndarray or None
        The stored name of ``last_passed_d``.
    findings : tuple of Finding
        What the reader found questionable about these readings.
    in_table_units : Series or None
        If the reader has turned the readings into shares of their own starts unasked, the same readings as the table
        has them. A limit in the table's units refers to those.

    Examples
    --------
    >>> series = agelife.read_table("config/template/example.csv")["all"]
    >>> series.ovens_c.tolist()
    [70.0, 85.0, 100.0]
    >>> series.rising
    False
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
    known_steps: tuple[tuple[float, float], ...] = ()
    specimen: Ints | None = None
    censored: Ints | None = None
    sound_at_d: Floats | None = None
    findings: tuple[Finding, ...] = ()
    in_table_units: "Series | None" = None

    @property
    def aged(self) -> Bools:
        """For each reading, whether its specimen has been in an oven."""
        return self.time_d > 0

    @property
    def is_share_unasked(self) -> bool:
        """Whether the reader turned the readings into shares of their own starts, without being told to."""
        return any(finding.code == OWN_STARTS.name and finding.severity == "warning" for finding in self.findings)

    @property
    def stepped(self) -> bool:
        """Whether this is a step-stress test, in which the same specimens pass through several temperatures."""
        return bool(self.step.any())

    @property
    def is_censored(self) -> Bools:
        """For each reading, whether it is only known to lie above or below its value, as "<150" is."""
        if self.censored is None:
            return np.zeros(len(self.value), dtype=bool)
        return np.asarray(self.censored != 0)

    @property
    def has_censored_readings(self) -> bool:
        """Whether any reading is censored, as "<150" is."""
        return bool(self.is_censored.any())

    @property
    def last_passed_d(self) -> Floats | None:
        """For failure times, the last time in days at which each unit was known to work. Otherwise None.

        It equals ``time_d`` for a unit that survived, and for an exact failure time. For a failure that an inspection
        found, it is the time of the inspection before, which may be 0.
        """
        return self.sound_at_d

    @property
    def holds_failures(self) -> bool:
        """Whether these are times to failure, and not readings of a property."""
        return self.sound_at_d is not None

    @property
    def holds_end_point_times(self) -> bool:
        """Whether these are end-point times: one time to failure for each oven, which stands for its whole set."""
        return self.holds_failures and len(self.value) == len(self.ovens_c)

    @property
    def ovens_c(self) -> Floats:
        """The oven temperatures in °C, from the coolest to the hottest."""
        return np.unique(self.temperature_c[self.aged])

    @property
    def steps(self) -> tuple[tuple[float, float], ...]:
        """The temperature in °C and the length in days of each step. A step lasts until its last reading."""
        if self.known_steps:
            return self.known_steps
        steps = []
        for number in range(1, int(self.step.max(initial=0)) + 1):
            in_step = self.step == number
            steps.append((float(self.temperature_c[in_step][0]), float(self.time_d[in_step].max())))
        return tuple(steps)

    def select(self, keep: Bools) -> "Series":
        """Return a series of the readings for which ``keep`` is true. The steps keep their lengths."""
        kept = {name: column[keep] for name, column in self._columns().items()}
        return replace(self, known_steps=self.steps, in_table_units=None, **kept)

    def tidy_columns(self) -> dict[str, Floats]:
        """Return the numeric columns of tidy.csv by name, with NaN for an empty cell."""
        columns = {}
        for name, column in self._columns().items():
            is_whole_numbers = column.dtype.kind == "i"
            if is_whole_numbers:
                # In step, specimen and censored, a 0 means that the column does not apply.
                columns[name] = np.where(column == 0, np.nan, column)
            else:
                columns[name] = column
        return columns

    def _columns(self) -> dict[str, Any]:
        """Return, by name, those arrays with an entry for each reading that this series has."""
        return {name: getattr(self, name) for name in PER_READING if getattr(self, name) is not None}

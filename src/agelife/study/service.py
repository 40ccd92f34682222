"""The service of a study's part: its use conditions, its history, and its real-time readings."""

from dataclasses import dataclass, field
from pathlib import Path

from agelife.config.study import Study
from agelife.findings import Finding
from agelife.prediction.questions import Duty
from agelife.prediction.real_time import RealTime
from agelife.study.conditions import Condition, condition_of, conditions_of, history_of
from agelife.study.left_out import Case


@dataclass(frozen=True)
class Service:
    """Where the part is used, what it has been through, and how similar parts aged in real time."""

    conditions: list[Condition]  # the use conditions
    history: Condition | None = None  # the temperatures that the part has already been through
    natural: dict[str, RealTime] = field(default_factory=dict)  # the real-time readings, by series

    @classmethod
    def of(cls, folder: Path, study: Study, natural: list[Case]) -> "Service":
        """Return the study's service, reading its temperature records from ``folder``.

        ``natural`` holds the series of real-time readings.
        """
        return cls(conditions_of(folder, study), history_of(folder, study), real_time_of(folder, study, natural))

    @property
    def exposures(self) -> list[Condition]:
        """The use conditions, followed by the history if there is one."""
        if self.history is None:
            return list(self.conditions)
        return [*self.conditions, self.history]

    @property
    def notes(self) -> list[str]:
        """The notes on how each temperature record was read."""
        return [note for condition in self.exposures for note in condition.notes]

    @property
    def findings(self) -> list[Finding]:
        """The findings about the temperature records."""
        return [finding for condition in self.exposures for finding in condition.findings]


def real_time_of(folder: Path, study: Study, natural: list[Case]) -> dict[str, RealTime]:
    """Return the real-time readings by series, with the service under which they aged if the study names it."""
    duty = _real_time_duty(folder, study)
    same_batch = study.natural is not None and study.natural.same_batch
    return {case.series.name: RealTime(case.series, duty, same_batch) for case in natural}


def _real_time_duty(folder: Path, study: Study) -> Duty | None:
    """Return the temperatures of the service condition that the key ``natural.service`` names, if it names one."""
    if study.natural is None:
        return None
    for exposure in study.service:
        if exposure.name == study.natural.service:
            return condition_of(folder, exposure).duty
    return None

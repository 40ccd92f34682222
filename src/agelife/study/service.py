"""What a study's models are asked about, besides its limits."""

from dataclasses import dataclass, field
from pathlib import Path

from agelife.config.study import Study
from agelife.findings import Finding
from agelife.prediction.real_time import RealTime
from agelife.study.conditions import Condition, condition_of, conditions_of, history_of
from agelife.study.left_out import Case


def real_time_of(folder: Path, study: Study, natural: list[Case]) -> dict[str, RealTime]:
    """Each series' natural aging, with the service under which it aged if the study names one."""
    named = (exposure for exposure in study.service if study.natural and exposure.name == study.natural.service)
    duty = next((condition_of(folder, exposure).duty for exposure in named), None)
    return {case.series.name: RealTime(case.series, duty) for case in natural}


@dataclass(frozen=True)
class Service:
    """Where the part is used, what it has been through, and how like parts aged in real time."""

    conditions: list[Condition]
    history: Condition | None = None
    natural: dict[str, RealTime] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path, study: Study, natural: list[Case]) -> "Service":
        return cls(conditions_of(folder, study), history_of(folder, study), real_time_of(folder, study, natural))

    @property
    def exposures(self) -> list[Condition]:
        return [*self.conditions, *([self.history] if self.history else [])]

    @property
    def notes(self) -> list[str]:
        return [note for condition in self.exposures for note in condition.notes]

    @property
    def findings(self) -> list[Finding]:
        return [finding for condition in self.exposures for finding in condition.findings]

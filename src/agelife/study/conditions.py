"""A study's use conditions and history, as duties."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import Exposure, Study
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.prediction.questions import Duty
from agelife.units import parse_duration_d, parse_share, parse_temperature_c

if TYPE_CHECKING:
    from agelife.reading.records.trace import Trace

_MOST_TEMPERATURES = 400


@dataclass(frozen=True, eq=False)
class Condition:
    name: str
    duty: Duty
    length_d: float | None = None
    notes: list[str] = field(default_factory=list)
    findings: tuple[Finding, ...] = ()
    trace: "Trace | None" = None


def _merged(temperature_c: Floats, weight: Floats) -> Duty:
    """One row for each temperature. A long record is binned so finely that the mean rate moves by under 0.01 %."""
    temperature_c, weight = temperature_c[weight > 0], weight[weight > 0]
    distinct, index = np.unique(temperature_c, return_inverse=True)
    if len(distinct) > _MOST_TEMPERATURES:
        index = np.unique(
            np.round((temperature_c - distinct[0]) / np.ptp(distinct) * _MOST_TEMPERATURES), return_inverse=True
        )[1]
    total = np.bincount(index, weight)
    return Duty((np.bincount(index, weight * temperature_c) / total)[None], total[None] / total.sum())


def condition_of(folder: Path, exposure: Exposure) -> Condition:
    if exposure.file is None:
        temperature_c = np.array([parse_temperature_c(spell.temperature) for spell in exposure.duty])
        weight = np.array([parse_share(s.share) if s.share else parse_duration_d(s.time) for s in exposure.duty])
        return Condition(exposure.name, _merged(temperature_c, weight), float(weight.sum()))
    from agelife.reading.exposure import read_exposure

    record = read_exposure(folder / exposure.file, exposure)
    length_d = float(record.weight.sum()) if record.is_timed else None
    return Condition(
        exposure.name,
        _merged(record.temperature_c, record.weight),
        length_d,
        record.notes,
        record.findings,
        record.trace,
    )


def conditions_of(folder: Path, study: Study) -> list[Condition]:
    temperatures_c = dict.fromkeys(parse_temperature_c(text) for text in study.at)
    constant = [Condition(f"{t:.6g} °C", Duty.constant([t])) for t in temperatures_c]
    return constant + [condition_of(folder, exposure) for exposure in study.service]


def history_of(folder: Path, study: Study) -> Condition | None:
    history = study.history and condition_of(folder, study.history)
    if history and history.length_d is None:
        raise InputError("history: its file does not say how long it lasted. Add a column of dates or durations.")
    return history or None

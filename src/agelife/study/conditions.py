"""Turn a study's use conditions and its history into duties: temperatures, with the share of the time at each."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from agelife.arrays import Floats
from agelife.config.study import DutyRow, Exposure, Study
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.prediction.questions import Duty
from agelife.translation import _
from agelife.units import parse_duration_d, parse_share, parse_temperature_c

if TYPE_CHECKING:
    from agelife.reading.record_spacing import Trace

# A record with more distinct temperatures is put into this many bins. That moves the mean rate by under 0.01 %.
_TEMPERATURE_BINS = 400


@dataclass(frozen=True, eq=False)
class Condition:
    """The temperatures at which a part is used, or those that it has already been through."""

    name: str  # as in the column "condition" of the results
    duty: Duty  # the temperatures, with the share of the time at each
    length_d: float | None = None  # how long it lasts, where that is known
    notes: list[str] = field(default_factory=list)  # how its temperature record was read
    findings: tuple[Finding, ...] = ()  # about its temperature record
    trace: "Trace | None" = None  # its temperature record, for the report to draw


def conditions_of(folder: Path, study: Study) -> list[Condition]:
    """Return the study's use conditions: first the constant temperatures, without repeats, then those that vary."""
    temperatures_c = dict.fromkeys(parse_temperature_c(text) for text in study.at)
    constant = [Condition(f"{use_c:.6g} °C", Duty.constant([use_c])) for use_c in temperatures_c]
    varying = [condition_of(folder, exposure) for exposure in study.service]
    return constant + varying


def history_of(folder: Path, study: Study) -> Condition | None:
    """Return the temperatures that the part has already been through, or None if the study gives no history."""
    if study.history is None:
        return None
    history = condition_of(folder, study.history)
    if history.length_d is None:
        raise InputError(_("history: its file does not say how long it lasted. Add a column of dates or durations."))
    return history


def condition_of(folder: Path, exposure: Exposure) -> Condition:
    """Return the condition that the study lists as times at temperatures, or names as a file in ``folder``."""
    if exposure.file is None:
        temperature_c = np.array([parse_temperature_c(spell.temperature) for spell in exposure.duty])
        weight = np.array([_share_or_days(spell) for spell in exposure.duty])
        return Condition(exposure.name, _duty_of(temperature_c, weight), length_d=float(weight.sum()))

    # The reader is slow to import, and most studies have no temperature record.
    from agelife.reading.exposure import read_exposure

    record = read_exposure(folder / exposure.file, exposure)
    return Condition(
        name=exposure.name,
        duty=_duty_of(record.temperature_c, record.weight),
        length_d=float(record.weight.sum()) if record.is_timed else None,
        notes=record.notes,
        findings=record.findings,
        trace=record.trace,
    )


def _share_or_days(spell: DutyRow) -> float:
    """Return the time spent at one temperature as the study gives it: as a share of the whole, or in days."""
    return parse_share(spell.share) if spell.share else parse_duration_d(spell.time)


def _duty_of(temperature_c: Floats, weight: Floats) -> Duty:
    """Return a duty with one entry for each distinct temperature. ``weight`` is the time at each, in any unit.

    A long record is put into bins of equal width. The temperature of a bin is the weighted mean of its readings.
    """
    has_time = weight > 0
    temperature_c = temperature_c[has_time]
    weight = weight[has_time]

    distinct_c, bin_of_reading = np.unique(temperature_c, return_inverse=True)
    if len(distinct_c) > _TEMPERATURE_BINS:
        position = (temperature_c - distinct_c[0]) / np.ptp(distinct_c)  # 0 at the coolest, 1 at the hottest
        _occupied_bins, bin_of_reading = np.unique(np.round(position * _TEMPERATURE_BINS), return_inverse=True)

    bin_weight = np.bincount(bin_of_reading, weight)
    bin_c = np.bincount(bin_of_reading, weight * temperature_c) / bin_weight
    bin_share = bin_weight / bin_weight.sum()
    return Duty(bin_c[np.newaxis], bin_share[np.newaxis])

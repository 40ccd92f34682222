"""Specimens that aged in real time, and the constant temperatures that would have aged them alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from agelife.fitting.pulls import pulls_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.prediction.service import equivalent_temperature_c
from agelife.series import Series


@dataclass(frozen=True, eq=False)
class RealTime:
    """Real-time readings, and the temperatures under which they aged.

    Attributes
    ----------
    series : Series
        The readings. They may have aged at constant temperatures, or in steps.
    duty : Duty or None
        A use condition under which they all aged. If it is given, the series' own temperatures are not used.
    same_batch : bool
        Whether the user has stated that they are of the batch that went into the ovens.
    """

    series: Series
    duty: Duty | None = None
    same_batch: bool = False

    def at_constant(self, model: FittedModel) -> Series:
        """Return the aged readings, each at the constant temperature that would have aged it alike in the same time.

        Censored readings are left out.
        """
        series = self.series.select(self.series.aged & ~self.series.is_censored)
        if self.duty is not None:
            equivalent_c = equivalent_temperature_c(model, self.duty)
            return replace(series, temperature_c=np.full(len(series.value), equivalent_c))
        if series.stepped:
            return _without_steps(model, series)
        return series

    def groups(self, model: FittedModel) -> Iterator[tuple[Series, Duty]]:
        """Yield each group of aged readings that share a temperature history, and that history as a duty.

        The readings are at their equivalent constant temperatures.
        """
        series = self.at_constant(model)
        if self.series.stepped and self.duty is None:
            temperature_c, length_d = np.array(self.series.steps).T
            yield series, Duty(temperature_c[None], length_d[None] / length_d.sum())
            return
        for group_c in series.ovens_c:
            duty = Duty.constant([group_c]) if self.duty is None else self.duty
            yield series.select(series.temperature_c == group_c), duty


def _without_steps(model: FittedModel, series: Series) -> Series:
    """Return a stepped series in which each reading has its total time, and the equivalent temperature of that time."""
    pulls = pulls_of(series)
    assert pulls.exposure_d is not None  # the days at each temperature (rows) before each pull (columns)
    total_d = pulls.exposure_d.sum(axis=0)
    equivalent_c = []
    for time_shares in (pulls.exposure_d / total_d).T:
        history = Duty(pulls.ovens_c[None], time_shares[None])
        equivalent_c.append(equivalent_temperature_c(model, history))
    return replace(
        series,
        temperature_c=np.array(equivalent_c)[pulls.pull_of_reading],
        time_d=total_d[pulls.pull_of_reading],
        step=np.zeros_like(series.step),
        known_steps=(),
    )

"""Specimens that aged in real time, and the constant temperatures that would have aged them alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from agelife.fitting.aging_progress import AGED
from agelife.fitting.pulls import pulls_of
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.questions import Duty
from agelife.prediction.scope import Scope
from agelife.prediction.service import equivalent_temperature_c
from agelife.series import Series


@dataclass(frozen=True, eq=False)
class RealTime:
    """A ``duty`` takes the place of the series' own temperatures. A series in steps has its history in them."""

    series: Series
    duty: Duty | None = None

    def at_constant(self, model: FittedModel) -> Series:
        """The aged readings, each at the equivalent temperature of what it has been through."""
        series = self.series.select(self.series.aged & ~self.series.is_censored)
        if self.duty is not None:
            return replace(series, temperature_c=np.full(len(series.value), equivalent_temperature_c(model, self.duty)))
        if not series.stepped:
            return series
        pulls = pulls_of(series)
        assert pulls.exposure_d is not None
        time_d = pulls.exposure_d.sum(axis=0)
        at_c = [
            equivalent_temperature_c(model, Duty(pulls.ovens_c[None], share[None]))
            for share in (pulls.exposure_d / time_d).T
        ]
        own = pulls.of_reading
        return replace(
            series, temperature_c=np.array(at_c)[own], time_d=time_d[own], step=0 * series.step, known_steps=()
        )

    def groups(self, model: FittedModel) -> Iterator[tuple[Series, Duty]]:
        """The readings that share a history, on the scale of the ovens' specimens, with that history."""
        series, own, ovens = self.at_constant(model), self.series.unaged, model.scope.unaged
        if own and ovens and 0.5 < own / ovens < 2:
            series = replace(series, value=series.value * ovens / own)
        if self.series.stepped and self.duty is None:
            temperature_c, length_d = np.array(self.series.steps).T
            yield series, Duty(temperature_c[None], length_d[None] / length_d.sum())
        else:
            for at_c in series.ovens_c:
                yield series.select(series.temperature_c == at_c), self.duty or Duty.constant([at_c])

    def widened(self, model: FittedModel) -> Scope:
        """The model's scope, with each group that has aged counted as an oven."""
        scope, start = model.scope, model.vector[0]
        for series, duty in self.groups(model):
            pulls, at_c = pulls_of(series), equivalent_temperature_c(model, duty)
            latest = pulls.mean[pulls.time_d >= pulls.time_d.max() / 2].mean()
            if (latest - start) / (scope.furthest - start) >= AGED:
                scope = replace(
                    scope, aged_c=min(scope.aged_c, at_c), longest_d=max(scope.longest_d, pulls.time_d.max())
                )
        return scope

"""What a model is asked, in batches: under which temperatures, and to which limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError

CONFIDENCE = 0.95


class Lives(NamedTuple):
    """The lives under each row of a duty, in days. NaN stands for a value that the method does not give."""

    days: Floats
    bound_days: Floats  # the one-sided 95 % confidence bound: the lower one, unless the upper one was asked for
    design_days: Floats


@dataclass(frozen=True)
class Limit:
    """An end of life in the table's units. One that is a share of a fitted start moves with it, in the bounds too."""

    value: float
    follows_start: bool = False


@dataclass(frozen=True, eq=False)
class Duty:
    """Rows of temperatures and of the share of the time spent at each. A constant temperature is a row of one."""

    temperature_c: Floats
    share: Floats

    @classmethod
    def constant(cls, temperatures_c: Sequence[float] | Floats) -> "Duty":
        column = np.asarray(temperatures_c, dtype=float)[:, None]
        if not ((column > -200) & (column < 1500)).all():
            raise InputError(f"{column.ravel().tolist()} is not a temperature in °C that a polymer is used at.")
        return cls(column, np.ones_like(column))

    def __len__(self) -> int:
        return len(self.share)

    def log_mean(self, log_shift: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """ln Σ share·a(T), from ln a with the duty's rows first and its temperatures last."""
        share = self.share[rows].reshape(len(log_shift), *[1] * (log_shift.ndim - 2), -1)
        peak = log_shift.max(axis=-1)
        return np.asarray(peak + np.log((share * np.exp(log_shift - peak[..., None])).sum(axis=-1)))

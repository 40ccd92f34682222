"""The terms in which a model is asked for lives: under which temperatures, and to which limit.

Many lives are asked for at once, as the rows of one ``Duty``, so that NumPy computes them together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError
from agelife.translation import _

CONFIDENCE = 0.95
# Each end of a two-sided 95 % interval is a one-sided bound with this confidence.
INTERVAL_END_CONFIDENCE = (1 + CONFIDENCE) / 2

# A use temperature must lie strictly between these two.
_TOO_COLD_C = -200
_TOO_HOT_C = 1500
# A search for a temperature stays 1 K inside that range.
COLDEST_SEARCHED_C = _TOO_COLD_C + 1
HOTTEST_SEARCHED_C = _TOO_HOT_C - 1


class BoundedLives(NamedTuple):
    """The lives under each row of a duty, in days, by the fitted rate law. NaN stands for a value that is not given."""

    days: Floats  # the best estimate
    bound_days: Floats  # the one-sided 95 % confidence bound: the lower one, unless the upper one was asked for
    tested_bound_days: Floats  # the lower bound if no age beyond that of the oldest specimens counts


class Lives(NamedTuple):
    """The lives under each row of a duty, in days. NaN stands for a value that the method does not give."""

    days: Floats  # the best estimate
    lower_days: Floats  # its one-sided 95 % lower confidence bound
    design_days: Floats  # the design life
    anchor_days: Floats  # the life at the anchor, from which the design life follows


@dataclass(frozen=True)
class Limit:
    """An end of life.

    Attributes
    ----------
    value : float
        The value of the property at the end of life, in the table's units.
    follows_start : bool
        Whether the limit is a share of the curve's fitted start value. It then moves in proportion when the start is
        varied, so that the uncertainty of the start enters the confidence bounds correctly.
    """

    value: float
    follows_start: bool = False


@dataclass(frozen=True, eq=False)
class Duty:
    """One or more use conditions. Each row is one condition: its temperatures, and the share of the time at each.

    Attributes
    ----------
    temperature_c : numpy.ndarray
        The temperatures in °C, with one row for each condition. A constant temperature is a row of length one.
    share : numpy.ndarray
        The share of the time that is spent at each temperature, in the same shape. Each row adds up to 1.
    """

    temperature_c: Floats
    share: Floats

    @classmethod
    def constant(cls, temperatures_c: Sequence[float] | Floats) -> "Duty":
        """Return a duty with one row for each constant temperature, and refuse impossible temperatures."""
        column_c = np.asarray(temperatures_c, dtype=float)[:, None]
        is_possible = (column_c > _TOO_COLD_C) & (column_c < _TOO_HOT_C)
        if not is_possible.all():
            message = _("{temperatures} is not a temperature in °C that a polymer is used at.")
            raise InputError(message.format(temperatures=column_c.ravel().tolist()))
        return cls(temperature_c=column_c, share=np.ones_like(column_c))

    def with_constant_rows(self, temperatures_c: Floats) -> "Duty":
        """Return this duty with a further row for each constant temperature."""
        width = self.share.shape[1]
        return Duty(
            temperature_c=np.vstack([self.temperature_c, np.repeat(temperatures_c[:, None], width, axis=1)]),
            share=np.vstack([self.share, np.full((len(temperatures_c), width), 1 / width)]),
        )

    def __len__(self) -> int:
        """Return the number of rows, which is the number of use conditions."""
        return len(self.share)

    def log_mean(self, log_shift: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Return the logarithm of the time-averaged shift factor, ln Σ share·a(T).

        Parameters
        ----------
        log_shift : numpy.ndarray
            ln a at the duty's temperatures. The first axis runs over the rows of the duty, and the last one over the
            temperatures in a row. Any axes between them, such as one of parameter vectors, are kept.
        rows : numpy.ndarray or slice
            The rows of the duty that ``log_shift`` belongs to. The default is all of them.

        Returns
        -------
        numpy.ndarray
            It has the shape of ``log_shift`` without the last axis.
        """
        middle_axes = (1,) * (log_shift.ndim - 2)
        share = self.share[rows].reshape(len(log_shift), *middle_axes, -1)
        # The largest term is taken out of the sum, so that the exponential cannot overflow.
        largest = log_shift.max(axis=-1)
        scaled_shift = np.exp(log_shift - largest[..., None])
        return np.asarray(largest + np.log((share * scaled_shift).sum(axis=-1)))

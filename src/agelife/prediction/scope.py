"""What a test covered in temperature, time and property, and which limits suit its readings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.trend import TrendKind
from agelife.errors import InputError
from agelife.fitting.failures import failed_shares
from agelife.series import Series
from agelife.translation import _

# The limit of a model of failure times: its life is the time at which half of the units have failed.
MEDIAN = 0.5

_LOWEST_RETENTION = 0.02
_HIGHEST_RETENTION = 10
# An unaged value below this share of the furthest reading is about zero, as that of a compression set is.
_NEGLIGIBLE_UNAGED_SHARE = 0.02
# A limit beyond these multiples of the largest reading is probably a percentage given as a fraction, or the reverse.
_TOO_LARGE_LIMIT_FACTOR = 12
_TOO_SMALL_LIMIT_FACTOR = 0.012
_LARGEST_FRACTION = 5  # readings above this are not fractions of 1


@dataclass(frozen=True)
class Scope:
    """What a test covered. A prediction outside it is an extrapolation.

    Attributes
    ----------
    rising : bool
        Whether the property rises with age.
    unaged : float or None
        The unaged value in the table's units, if it is known.
    unaged_is_measured : bool
        Whether that value is the mean of unaged specimens in the table, and not a stated number.
    coolest_c, hottest_c : float
        The coolest and the hottest oven that the rate law was fitted to, in °C.
    longest_d : float
        The longest aging time, in days. In a step-stress test it is that of all steps together.
    nearest, furthest : float
        The aged readings that have changed least and most, in the table's units.
    aged_c : float
        The coolest oven whose specimens have clearly aged, in °C.
    of_failures : bool
        Whether the table holds failure times. The property is then the share of units that have failed.
    of_end_points : bool
        Whether those failure times are only one end-point time for each oven.
    trend : str
        "clear" if the property changes with age, "flat" if it does not, and "conflicting" if the ovens disagree.
    """

    rising: bool
    unaged: float | None
    unaged_is_measured: bool
    coolest_c: float
    hottest_c: float
    longest_d: float
    nearest: float
    furthest: float
    aged_c: float
    of_failures: bool = False
    of_end_points: bool = False
    trend: TrendKind = "clear"

    @classmethod
    def of(cls, series: Series, used_ovens_c: Floats | None = None) -> "Scope":
        """Return what the readings of a series cover.

        ``used_ovens_c`` are the ovens that the rate law was fitted to, if a method left some out. Extrapolation starts
        at the last of those, and not at the last oven of the table.
        """
        ovens_c = series.ovens_c if used_ovens_c is None else np.sort(used_ovens_c)
        nearest, furthest = _nearest_and_furthest(series, ovens_c)
        longest_d = sum(length_d for _step_c, length_d in series.steps)
        if longest_d == 0:  # the test has no steps
            longest_d = series.time_d.max()
        scope = cls(
            rising=series.rising,
            unaged=series.unaged,
            unaged_is_measured=series.unaged_source == "rows",
            coolest_c=float(ovens_c[0]),
            hottest_c=float(ovens_c[-1]),
            longest_d=float(longest_d),
            nearest=nearest,
            furthest=furthest,
            aged_c=float(ovens_c[0]),
        )
        if series.holds_failures:
            return replace(scope, rising=True, unaged=0.0, of_failures=True, of_end_points=series.holds_end_point_times)
        return scope

    @property
    def sign(self) -> float:
        """+1 for a property that rises with age, and −1 for one that falls."""
        return 1.0 if self.rising else -1.0

    @property
    def origin(self) -> float:
        """The value that aging starts from: the unaged value, or else the reading that has changed least."""
        return self.nearest if self.unaged is None else self.unaged

    def lies_ahead(self, limit: float) -> bool:
        """Return whether aging moves the property towards the limit. Without an unaged value it is assumed to."""
        return self.unaged is None or self.sign * (limit - self.unaged) > 0

    def limit_from(self, limit: float | None, retention: float | None, reference: float | None) -> float:
        """Return the end of life in the table's units, from either a limit or a retention.

        Parameters
        ----------
        limit : float or None
            The end of life, in the table's units.
        retention : float or None
            The end of life as a share of ``reference``, such as 0.7.
        reference : float or None
            The unaged value that a retention refers to, if one is known.

        Returns
        -------
        float
            The limit. For failure times it is always ``MEDIAN``, whatever was given.

        Raises
        ------
        InputError
            If both or neither are given, or if the one that is given does not suit the readings.
        """
        if self.of_failures:
            return MEDIAN
        if limit is not None and retention is None:
            self._check_limit_units(float(limit))
            return float(limit)
        if retention is not None and limit is None:
            return self._limit_at_retention(retention, reference)
        raise InputError(_("Give either a limit, in the table's units, or a retention such as 0.7."))

    def _limit_at_retention(self, retention: float, reference: float | None) -> float:
        """Return the share ``retention`` of the unaged value ``reference``, or refuse it if it has no meaning."""
        _check_retention(retention)
        if reference is None:
            raise InputError(
                _("A retention needs the unaged value, which the table lacks. Give --unaged, or use --limit.")
            )
        if self.unaged is not None and abs(self.unaged) < _NEGLIGIBLE_UNAGED_SHARE * abs(self.furthest):
            message = _("The unaged value is {unaged:g}, so a share of it means nothing. Use --limit.")
            raise InputError(message.format(unaged=self.unaged))
        return retention * reference

    def _check_limit_units(self, limit: float) -> None:
        """Refuse a limit that is about 100 times too large or too small for the readings, and suggest the right one."""
        low, high = sorted((self.origin, self.furthest))
        largest = max(abs(low), abs(high))
        is_too_large = not math.isfinite(limit) or abs(limit) > _TOO_LARGE_LIMIT_FACTOR * largest
        may_be_percentages = low >= 0 and largest > _LARGEST_FRACTION
        is_small_fraction = 0 < limit < min(_TOO_SMALL_LIMIT_FACTOR * largest, low / 4, 1)
        if is_too_large:
            likely_limit = limit / 100
            likely_percent = limit
        elif may_be_percentages and is_small_fraction:
            likely_limit = limit * 100
            likely_percent = limit * 100
        else:
            return
        message = _(
            "The limit {limit:g} does not suit readings that run from {low:.4g} to {high:.4g}. "
            "A limit is in the table's own units. Did you mean --limit {likely_limit:g} or --retention {percent:g}%?"
        )
        raise InputError(
            message.format(limit=limit, low=low, high=high, likely_limit=likely_limit, percent=likely_percent)
        )


def _nearest_and_furthest(series: Series, ovens_c: Floats) -> tuple[float, float]:
    """Return the aged readings that have changed least and most.

    For failure times they are 0 and the largest share of units that has failed in any of ``ovens_c``.
    """
    if series.holds_failures:
        failed_by_oven = []
        for oven_c in ovens_c:
            _times_d, shares = failed_shares(series, oven_c)
            failed_by_oven.append(shares.max(initial=0))
        return 0.0, float(max(failed_by_oven))
    values = series.value[series.aged]
    if series.rising:
        return float(values.min()), float(values.max())
    return float(values.max()), float(values.min())


def _check_retention(retention: float) -> None:
    """Refuse a retention that cannot be an end of life. If it seems to be off by a factor of 100, say so."""
    if _LOWEST_RETENTION <= retention <= _HIGHEST_RETENTION and retention != 1:
        return
    refusal = _("A retention of {percent:g} % of the unaged value is no usable end of life.")
    suggestion = _("Did you mean {percent:g}%?")
    sentences = [refusal.format(percent=100 * retention)]
    if retention > _HIGHEST_RETENTION:  # such as 70 for 70%
        sentences.append(suggestion.format(percent=retention))
    elif 0 < retention < 0.01:  # such as 0.7% for 70%
        sentences.append(suggestion.format(percent=1e4 * retention))
    sentences.append(_("For any other level give it in the table's units, with --limit."))
    raise InputError(" ".join(sentences))

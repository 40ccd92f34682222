"""The quantity P of the published kinetic equation P = B·exp(∓K·t^α), which hgt3087, ptt and step_stress fit.

ln P is a straight line in t^α. For a retention, P is the reading itself. For a compression set, it is 1 − set.
"""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES, Curve
from agelife.series import Series
from agelife.translation import _

# The unaged value of a compression set is at most this share of its largest reading.
_LARGEST_UNAGED_SET = 0.05
_FULL_SET_PERCENT = 100.0


@dataclass(frozen=True)
class ExponentialScale:
    """The conversion between the readings of a series and P.

    Attributes
    ----------
    plateau
        The value at which the property levels off. P is the distance from a reading to it, and shrinks with age. It
        is None for a property that rises without a plateau. P is then the reading itself, and grows.
    rising
        Whether the property rises with age.
    is_plateau_assumed
        Whether the plateau was guessed, because the readings look like a compression set.
    """

    plateau: float | None
    rising: bool
    is_plateau_assumed: bool = False

    @classmethod
    def of(cls, series: Series, settings: Settings) -> "ExponentialScale":
        """Return the scale for a series. Raise an InputError if P is not positive for every aged reading."""
        if settings.plateau in ("auto", "fit"):
            message = _("{method} cannot fit a plateau. Give it as a number, or use --method auto.")
            raise InputError(message.format(method=settings.method))
        if isinstance(settings.plateau, int | float):
            scale = cls(float(settings.plateau), series.rising)
        elif not series.rising:
            scale = cls(plateau=0.0, rising=False)
        elif _looks_like_compression_set(series):
            full_set = 1.0 if series.value.max() <= 1 else _FULL_SET_PERCENT
            scale = cls(plateau=full_set, rising=True, is_plateau_assumed=True)
        else:
            scale = cls(plateau=None, rising=True)
        if (scale.to_p(series.value[series.aged]) <= 0).any():
            message = _(
                "{method} takes logarithms, and some readings are at or past {plateau:g}. "
                "Leave them out, set --plateau beyond them, or use --method auto."
            )
            raise InputError(message.format(method=settings.method, plateau=scale.plateau or 0))
        return scale

    @property
    def sign(self) -> float:
        """The sign in the exponent of the equation: +1 if P grows with age, and −1 if it shrinks."""
        return 1.0 if self.plateau is None else -1.0

    @property
    def findings(self) -> list[Finding]:
        """The finding that tells the user of a guessed plateau, if there is one."""
        if not self.is_plateau_assumed:
            return []
        message = _("The property rises from about 0, so it is treated as a compression set that ends at {plateau}.")
        advice = _("If it ends elsewhere, set plateau.")
        return [codes.PLATEAU_ASSUMED("info", message.format(plateau=self.plateau), advice)]

    def to_p(self, value: Floats) -> Floats:
        """Return P for values in the table's units."""
        if self.plateau is None:
            return value
        return self.plateau - value if self.rising else value - self.plateau

    def to_value(self, p: float) -> float:
        """Return the value in the table's units for a P."""
        if self.plateau is None:
            return p
        return self.plateau - p if self.rising else self.plateau + p

    def curve(self, b: float, k: float, alpha: float) -> tuple[Curve, Floats]:
        """Return P = B·exp(∓K·t^α) as a curve in the table's units, and that curve's parameters.

        It is the stretched exponential that starts at B, with the shape α and the time scale τ = K^(−1/α) days.
        """
        start = self.to_value(b)
        log_tau = -np.log(k) / alpha
        if self.plateau is None:
            return CURVES["stretched_growth"], np.array([start, log_tau, alpha])
        return CURVES["stretched_exponential"], np.array([start, log_tau, alpha, self.plateau])


def _looks_like_compression_set(series: Series) -> bool:
    """Return whether a rising property starts at about 0, and never goes above 100."""
    largest = series.value.max()
    if series.unaged is None or largest > _FULL_SET_PERCENT:
        return False
    return bool(series.unaged <= _LARGEST_UNAGED_SET * largest)

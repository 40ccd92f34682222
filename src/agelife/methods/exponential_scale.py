"""The scale on which the published kinetic equation P = B·exp(∓K·t^α) is a straight line."""

from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import lives as codes
from agelife.methods.settings import Settings
from agelife.models.curves import CURVES, Curve
from agelife.series import Series


@dataclass(frozen=True)
class ExponentialScale:
    """P is the distance left to ``end``, which shrinks; or, where there is no end, the value itself, which grows."""

    end: float | None
    rising: bool
    assumed: bool = False

    @classmethod
    def of(cls, series: Series, settings: Settings) -> "ExponentialScale":
        if settings.plateau in ("auto", "fit"):
            raise InputError(f"{settings.method} cannot fit a plateau. Give it as a number, or use --method auto.")
        if isinstance(settings.plateau, int | float):
            scale = cls(float(settings.plateau), series.rising)
        elif not series.rising:
            scale = cls(0.0, False)
        elif series.unaged is not None and series.unaged <= 0.05 * series.value.max() <= 5:
            # A compression set, which these methods treat as 1 − set.
            scale = cls(1.0 if series.value.max() <= 1 else 100.0, True, assumed=True)
        else:
            scale = cls(None, True)
        if (scale.distance(series.value[series.aged]) <= 0).any():
            raise InputError(
                f"{settings.method} takes logarithms, and some readings are at or past {scale.end or 0:g}. "
                "Leave them out, set --plateau beyond them, or use --method auto."
            )
        return scale

    @property
    def sign(self) -> float:
        """The sign of d(ln P)/dt."""
        return 1.0 if self.end is None else -1.0

    @property
    def findings(self) -> list[Finding]:
        message = f"The property rises from about 0, so it is taken for a set that ends at {self.end}."
        return [codes.PLATEAU_ASSUMED("info", message, "If it ends elsewhere, set plateau.")] if self.assumed else []

    def distance(self, value: Floats) -> Floats:
        return value if self.end is None else (self.end - value if self.rising else value - self.end)

    def value(self, distance: float) -> float:
        return distance if self.end is None else (self.end - distance if self.rising else self.end + distance)

    def curve(self, b: float, k: float, alpha: float) -> tuple[Curve, Floats]:
        """The same curve in the terms of the models, where τ = K^(−1/α)."""
        parameters = [self.value(b), -np.log(k) / alpha, alpha]
        if self.end is None:
            return CURVES["stretched_growth"], np.array(parameters)
        return CURVES["stretched_exponential"], np.array([*parameters, self.end])

"""What the test covered, and what follows from that for a question put to its model."""

import math
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats
from agelife.checks.trend import TrendKind
from agelife.errors import InputError
from agelife.findings import Finding, Severity
from agelife.findings import lives as codes
from agelife.series import Series

# Mechanisms are commonly trusted some 25 K below the coolest oven, which is about a factor of ten in time.
FAR_KELVIN = 25.0
FAR_TIME_FACTOR = 10.0


@dataclass(frozen=True)
class Scope:
    rising: bool
    unaged: float | None
    unaged_is_measured: bool
    coolest_c: float
    hottest_c: float
    longest_d: float
    nearest: float  # the reading that has aged least
    furthest: float  # and most
    trend: TrendKind = "clear"

    @classmethod
    def of(cls, series: Series, used_ovens_c: Floats | None = None) -> "Scope":
        """Extrapolation starts at the last oven that the rate law rests on, which need not be the table's last."""
        values, ovens_c = series.value[series.aged], series.ovens_c if used_ovens_c is None else np.sort(used_ovens_c)
        nearest, furthest = (values.min(), values.max()) if series.rising else (values.max(), values.min())
        longest_d = sum(length_d for _, length_d in series.steps) or series.time_d.max()
        numbers = map(float, (ovens_c[0], ovens_c[-1], longest_d, nearest, furthest))
        return cls(series.rising, series.unaged, series.unaged_source == "rows", *numbers)  # type: ignore[arg-type]

    @property
    def sign(self) -> float:
        return 1.0 if self.rising else -1.0

    @property
    def origin(self) -> float:
        """Where aging starts from: the unaged value, or else the reading that has aged least."""
        return self.nearest if self.unaged is None else self.unaged

    def lies_ahead(self, limit: float) -> bool:
        """Whether aging moves the property towards the limit. With no unaged value there is no telling."""
        return self.unaged is None or self.sign * (limit - self.unaged) > 0

    def limit_from(self, limit: float | None, retention: float | None, reference: float | None) -> float:
        """A limit in the table's units, checked against the readings. A retention is a share of ``reference``."""
        if limit is not None and retention is None:
            return self._checked(float(limit))
        if retention is None or limit is not None:
            raise InputError("Give either a limit, in the table's units, or a retention such as 0.7.")
        if not 0.02 <= retention <= 10 or retention == 1:
            meant = f" Did you mean {1e4 * retention:g}%?" if 0 < retention < 0.01 else ""
            meant = f" Did you mean {retention:g}%?" if retention > 10 else meant
            raise InputError(
                f"A retention of {100 * retention:g} % of the unaged value is no usable end of life.{meant} "
                "For any other level give it in the table's units, with --limit."
            )
        if reference is None:
            raise InputError(
                "A retention needs the unaged value, which the table lacks. Give --unaged, or use --limit."
            )
        if self.unaged is not None and abs(self.unaged) < 0.02 * abs(self.furthest):
            raise InputError(f"The unaged value is {self.unaged:g}, so a share of it means nothing. Use --limit.")
        return retention * reference

    def _checked(self, limit: float) -> float:
        low, high = sorted((self.origin, self.furthest))
        size = max(abs(low), abs(high))
        if not math.isfinite(limit) or abs(limit) > 12 * size:
            hint = f"--limit {limit / 100:g} or --retention {limit:g}%"
        elif low >= 0 and size > 5 and 0 < limit < min(0.012 * size, low / 4, 1):
            hint = f"--limit {limit * 100:g} or --retention {limit * 100:g}%"
        else:
            return limit
        raise InputError(
            f"The limit {limit:g} does not suit readings that run from {low:.4g} to {high:.4g}. "
            f"A limit is in the table's own units. Did you mean {hint}?"
        )


def _limit_finding(scope: Scope, limit: float, days: float) -> Finding | None:
    severity: Severity = "critical"
    start = scope.origin
    if not scope.lies_ahead(limit):
        message = (
            f"The property {'rises' if scope.rising else 'falls'} from {start:.4g}, away from the limit {limit:.4g}."
        )
        advice = "This is no proof of a long life. Choose a limit on the side that aging moves the property to."
    elif days == 0:
        message = f"The fitted curve starts beyond the limit {limit:.4g}."
        advice = "Check the limit, and add readings at shorter times."
    elif math.isinf(days):
        message = f"The fitted curve levels off or turns before the limit {limit:.4g}, so it gives no finite life."
        advice = "This is no proof of a long life. Age specimens for longer, or choose a limit that the readings reach."
    elif scope.sign * (limit - scope.furthest) > 0:
        covered = max((scope.furthest - start) / (limit - start), 0)
        severity = "critical" if covered < 0.6 else "warning"
        message = (
            f"No reading reaches the limit {limit:.4g}: the furthest is {scope.furthest:.4g}, "
            f"{covered:.0%} of the way. The rest is the curve's assumed shape."
        )
        advice = "Age specimens until at least two ovens pass the limit."
    else:
        return None
    return codes.LIMIT_NOT_REACHED(severity, message, advice)


def life_findings(scope: Scope, temperature_c: float, limit: float, days: float) -> list[Finding]:
    if scope.trend != "clear":
        return []
    findings = [finding] if (finding := _limit_finding(scope, limit, days)) else []
    below, above = scope.coolest_c - temperature_c, temperature_c - scope.hottest_c
    if max(below, above) > FAR_KELVIN or (below > 0 and FAR_TIME_FACTOR < days / scope.longest_d < math.inf):
        where = f"{below:.0f} K below the coolest" if below > 0 else f"{above:.0f} K above the hottest"
        findings.append(
            codes.FAR_EXTRAPOLATION(
                "critical" if max(below, above) > 2 * FAR_KELVIN else "warning",
                f"{temperature_c:.4g} °C is {where} oven, and the longest test ran {scope.longest_d:.3g} days. "
                "The activation energy often falls at lower temperatures, which makes such a life too long.",
                "Plan with the design life of auto, and add an oven nearer to service or specimens aged in service.",
            )
        )
    return findings

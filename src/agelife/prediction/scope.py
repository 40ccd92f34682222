"""What the test covered, and what follows from that for a question put to its model."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agelife.arrays import Floats
from agelife.checks.trend import TrendKind
from agelife.errors import InputError
from agelife.findings import Finding, Severity
from agelife.findings import lives as codes
from agelife.fitting.failures import failed_shares
from agelife.series import Series

# Mechanisms are commonly trusted some 25 K below the coolest oven, which is about a factor of ten in time.
FAR_KELVIN = 25.0
FAR_TIME_FACTOR = 10.0
# A curve that speeds up just after the last reading halves the life when the readings stop short of this share.
NEARLY_REACHED = 0.85
FAR_START = 0.2  # of the way to the limit
MEDIAN = 0.5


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
    aged_c: float  # the coolest oven whose specimens have aged
    of_failures: bool = False  # the property is then the share of units that have failed
    of_end_points: bool = False
    trend: TrendKind = "clear"

    @classmethod
    def of(cls, series: Series, used_ovens_c: Floats | None = None) -> "Scope":
        """Extrapolation starts at the last oven that the rate law rests on, which need not be the table's last."""
        values, ovens_c = series.value[series.aged], series.ovens_c if used_ovens_c is None else np.sort(used_ovens_c)
        nearest, furthest = (values.min(), values.max()) if series.rising else (values.max(), values.min())
        if series.holds_failures:
            nearest, furthest = 0, max(failed_shares(series, oven_c)[1].max(initial=0) for oven_c in ovens_c)
        longest_d = sum(length_d for _, length_d in series.steps) or series.time_d.max()
        numbers = map(float, (ovens_c[0], ovens_c[-1], longest_d, nearest, furthest, ovens_c[0]))
        scope = cls(series.rising, series.unaged, series.unaged_source == "rows", *numbers)  # type: ignore[arg-type]
        if series.holds_failures:
            return replace(scope, rising=True, unaged=0.0, of_failures=True, of_end_points=series.holds_end_point_times)
        return scope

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
        if self.of_failures:
            return MEDIAN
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
    elif math.isnan(days):
        message = f"The readings do not reach the limit {limit:.4g}, and a free-form curve says nothing beyond them."
        advice = "Age specimens for longer, or choose a limit that the readings reach."
    elif math.isinf(days):
        message = f"The fitted curve levels off or turns before the limit {limit:.4g}, so it gives no finite life."
        advice = "This is no proof of a long life. Age specimens for longer, or choose a limit that the readings reach."
    elif scope.sign * (limit - scope.furthest) > 0:
        covered = max((scope.furthest - start) / (limit - start), 0)
        severity = "critical" if covered < NEARLY_REACHED else "warning"
        message = (
            f"No reading reaches the limit {limit:.4g}: the furthest is {scope.furthest:.4g}, "
            f"{100 * covered:.0f} % of the way. The rest is the curve's assumed shape."
        )
        advice = "Age specimens until at least two ovens pass the limit."
    else:
        return None
    return codes.LIMIT_NOT_REACHED(severity, message, advice)


def _share_finding(scope: Scope, share: float) -> Finding | None:
    if share <= scope.furthest + 1e-9:
        return None
    message = f"No oven has lost {100 * share:.3g} % of its units, so this life rests on the assumed distribution."
    return codes.LIMIT_NOT_REACHED("warning", message, "Go on with the test until half of the units have failed.")


def _far_start(scope: Scope, limit: float, start: float) -> list[Finding]:
    if (
        scope.unaged is None
        or scope.unaged_is_measured
        or abs(start - scope.unaged) <= FAR_START * abs(limit - scope.unaged)
    ):
        return []
    message = (
        f"The fitted curve starts at {start:.4g}, far from the stated unaged value {scope.unaged:g} beside a limit of "
        f"{limit:.4g}. Part of the way there is a first stage that the readings do not show, with a rate of its own."
    )
    return [codes.START_FAR("warning", message, "Check the unaged value, and add readings at shorter times.")]


def life_findings(
    scope: Scope, temperature_c: float, limit: float, days: float, start: float, has_design_life: bool
) -> list[Finding]:
    if scope.trend != "clear":
        return []
    findings = (
        [finding]
        if (finding := (_share_finding(scope, limit) if scope.of_failures else _limit_finding(scope, limit, days)))
        else []
    )
    findings += _far_start(scope, limit, start)
    below, above = scope.aged_c - temperature_c, temperature_c - scope.hottest_c
    if max(below, above) > FAR_KELVIN or (below > 0 and FAR_TIME_FACTOR < days / scope.longest_d < math.inf):
        aged = " that has aged" if scope.aged_c > scope.coolest_c else ""
        plan = (
            "The design life allows for that" if has_design_life else "The default method's design life allows for that"
        )
        where = f"{below:.0f} K below the coolest oven{aged}" if below > 0 else f"{above:.0f} K above the hottest oven"
        findings.append(
            codes.FAR_EXTRAPOLATION(
                "critical" if max(above, 0 if has_design_life else below) > 2 * FAR_KELVIN else "warning",
                f"{temperature_c:.4g} °C is {where}, and the longest test ran {scope.longest_d:.3g} days. "
                "The activation energy often falls at lower temperatures, which makes such a life too long.",
                f"{plan}. An oven nearer to service, or specimens aged in service, would settle it.",
            )
        )
    return findings

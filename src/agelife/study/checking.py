"""Faults that show only when a study's configuration meets its table."""

import re

from agelife.checks.trend import trend_of
from agelife.config.study import EndOfLife, Study, matches
from agelife.errors import InputError
from agelife.findings.tables import OWN_STARTS
from agelife.prediction.scope import Scope
from agelife.series import Series

_PERCENT = re.compile(r"[%％]|pct|percent", re.IGNORECASE)


def _fault(end: EndOfLife, series: Series) -> str | None:
    scope = Scope.of(series)
    if end.limit is not None and any(f.code == OWN_STARTS.name and f.severity == "warning" for f in series.findings):
        return (
            f"The ovens or specimens start from different values, so each is read as a share of its own start, and a "
            f"limit of {end.limit} has no meaning there. Give a --retention, "
            f"or --unaged pooled to keep the table's units."
        )
    # A set or a retention in % shows by its unaged value, whatever its heading says.
    if isinstance(end.limit, str) and not (
        _PERCENT.search(series.label) or (series.unaged in (0, 100) and series.value.max() > 2)
    ):
        return (
            f"The limit {end.limit} is in %, and {series.label} does not say that it is. For a share of the unaged "
            f"value give --retention {end.limit}, and for a reading give --limit {end.value:g}."
        )
    try:
        limit = scope.limit_from(end.value, end.share, scope.origin)
    except InputError as error:
        return str(error)
    if scope.lies_ahead(limit) or trend_of(series).kind != "clear":
        return None
    way, side = ("rises", "above") if series.rising else ("falls", "below")
    return (
        f"The property {way} from {series.unaged:.4g}, so it never reaches {limit:.4g}. "
        f"Give a --limit {side} that, or a --retention {side} 100%."
    )


def check_limits(study: Study, all_series: list[Series]) -> None:
    """Refuse a limit that suits none of its series. One that suits only some gives the others a finding."""
    if not study.limits and not all(series.holds_failures for series in all_series):
        raise InputError("limits: give the end of life: --limit in the table's units, or --retention such as 70%.")
    for number, end in enumerate(study.limits, start=1):
        first = None
        for series in all_series:
            if matches(series.name, end.series or ("*",)) and series.aged.any() and not series.holds_failures:
                if (fault := _fault(end, series)) is None:
                    break
                first = first or fault
        else:
            if first and study.table:
                raise InputError(f"{study.table.file}, limits[{number}]: {first}")

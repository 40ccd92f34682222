"""Faults that show only when a study's configuration meets its table."""

from agelife.checks.trend import trend_of
from agelife.config.study import EndOfLife, Study, matches
from agelife.errors import InputError
from agelife.prediction.scope import Scope
from agelife.series import Series


def _fault(end: EndOfLife, series: Series) -> str | None:
    scope = Scope.of(series)
    try:
        limit = scope.limit_from(end.limit, end.share, scope.origin)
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
    for number, end in enumerate(study.limits, start=1):
        first = None
        for series in all_series:
            if matches(series.name, end.series or ("*",)) and series.aged.any():
                if (fault := _fault(end, series)) is None:
                    break
                first = first or fault
        else:
            if first and study.table:
                raise InputError(f"{study.table.file}, limits[{number}]: {first}")

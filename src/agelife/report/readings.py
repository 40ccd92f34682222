"""The readings of a series as columns with units, for the page and the workbook alike."""

import numpy as np

from agelife.arrays import Ints
from agelife.report.naming import Naming
from agelife.series import Series
from agelife.study.left_out import Case
from agelife.translation import _

Cells = list[str | float | None]


def reading_columns(case: Case, naming: Naming, most: int | None = None) -> dict[str, Cells]:
    """Return the columns that this series has, by their headings.

    Parameters
    ----------
    case : Case
        The series.
    naming : Naming
        The name and the unit of its property, which head the column of values.
    most : int, optional
        The greatest number of rows. By default all are given.
    """
    series = case.series
    rows = slice(most)
    columns: dict[str, Cells] = {}
    if series.stepped:
        columns[_("Step")] = _empty_for_zero(series.step[rows])
    if series.specimen is not None and series.specimen.any():
        columns[_("Specimen")] = _empty_for_zero(series.specimen[rows])

    temperatures = np.where(series.aged[rows], series.temperature_c[rows].astype(object), _("unaged"))
    columns[_("Temperature (°C)")] = temperatures.tolist()
    time_heading = _("Time in the step (days)") if series.stepped else _("Time (days)")
    columns[time_heading] = series.time_d[rows].tolist()

    if series.holds_failures:
        columns |= _failure_columns(series, rows)
    else:
        columns[naming.heading] = series.value[rows].tolist()
    if series.censored is not None and series.has_censored_readings:
        side_words = {0: None, 1: _("above"), -1: _("below")}
        columns[_("The true value is")] = [side_words[side] for side in series.censored[rows].tolist()]
    return columns


def _empty_for_zero(numbers: Ints) -> Cells:
    """Return the numbers of steps or specimens as cells. A 0 means that there is none, and gives an empty cell."""
    return [number if number > 0 else None for number in numbers.tolist()]


def _failure_columns(series: Series, rows: slice) -> dict[str, Cells]:
    """Return whether each unit failed, and, if the units were inspected at intervals, when it last worked."""
    assert series.last_passed_d is not None
    columns: dict[str, Cells] = {
        _("State"): [_("failed") if has_failed else _("had not failed") for has_failed in series.value[rows]]
    }
    if (series.last_passed_d != series.time_d).any():
        columns[_("Last known to work (days)")] = series.last_passed_d[rows].tolist()
    return columns

"""A study's readings as columns with units, for the page and the workbook alike."""

import numpy as np

from agelife.report.naming import Naming
from agelife.report.xlsx import Cell
from agelife.study.left_out import Case


def reading_columns(case: Case, naming: Naming, most: int | None = None) -> dict[str, list[Cell]]:
    """By heading, and only those that this series has. The property's own is under ``naming.heading``."""
    series, rows = case.series, slice(most)
    columns: dict[str, list[Cell]] = {}
    for heading, numbers in (("Step", series.step), ("Specimen", series.specimen)):
        if numbers is not None and numbers.any():
            columns[heading] = [number or None for number in numbers[rows].tolist()]
    columns["Temperature (°C)"] = np.where(
        series.aged[rows], series.temperature_c[rows].astype(object), "unaged"
    ).tolist()
    columns["Time in the step (days)" if series.stepped else "Time (days)"] = series.time_d[rows].tolist()
    if series.sound_at_d is not None:
        columns["State"] = ["failed" if failed else "had not failed" for failed in series.value[rows]]
        if (series.sound_at_d != series.time_d).any():
            columns["Last known to work (days)"] = series.sound_at_d[rows].tolist()
    else:
        columns[naming.heading] = series.value[rows].tolist()
    if series.censored is not None and series.has_censored_readings:
        columns["The true value is"] = [(None, "above", "below")[side] for side in series.censored[rows].tolist()]
    return columns

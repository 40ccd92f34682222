"""Number the specimens that may have been measured more than once."""

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.reading.readings import Readings


def number_specimens(readings: Readings) -> Ints | None:
    """Number from 1 the specimens of a series that were measured at several times. Return None if there are none.

    A specimen is one label in one oven, or in all the steps of a step-stress test. Other readings get the number 0.
    """
    if readings.specimen is None:
        return None
    label = np.unique(readings.specimen, return_inverse=True)[1]
    aged = readings.time_d > 0
    oven_c, moment = readings.temperature_c, readings.time_d
    if readings.step.any():
        # The time restarts at each step, so the temperature is needed to tell the moments apart.
        oven_c, moment = np.zeros(len(label)), moment + 1e6 * np.nan_to_num(oven_c)
    # An unaged reading with no oven belongs to the specimen of its label, if only one oven has that label.
    coolest_c, hottest_c = extremes_by_group(oven_c[aged], label[aged], label.max(initial=0) + 1)
    oven_c = np.where(np.isnan(oven_c) & (coolest_c == hottest_c)[label], coolest_c[label], oven_c)
    known = (readings.specimen > 0) & ~np.isnan(oven_c)
    pairs, specimen = np.unique(oven_c[known] + 1j * label[known], return_inverse=True)
    first, last = extremes_by_group(moment[known], specimen, len(pairs))
    is_remeasured = first < last
    numbers = np.zeros(len(label), np.int64)
    numbers[known] = np.where(is_remeasured, np.cumsum(is_remeasured), 0)[specimen]
    return numbers if is_remeasured.any() else None


def extremes_by_group(values: Floats, group: Ints, group_count: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest value of each group. An empty group gets +∞ and −∞."""
    least, greatest = np.full(group_count, np.inf), np.full(group_count, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(greatest, group, values)
    return least, greatest

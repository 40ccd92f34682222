"""Number the steps of a step-stress test, and make its time restart at each."""

from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats
from agelife.files.grid import quoted
from agelife.reading.apply.conditions import rounded_d
from agelife.reading.ledger import Context
from agelife.reading.readings import Readings
from agelife.reading.series.specimens import extremes_by_group
from agelife.translation import _


def follow_on(first_d: Floats, last_d: Floats) -> bool:
    """Return whether the times of each step, from its first to its last, begin where those of the step before end."""
    return bool(len(first_d) > 1 and (first_d[1:] >= last_d[:-1]).all() and (np.diff(last_d) > 0).all())


def restart_steps(context: Context, readings: Readings, are_numbered: bool, heading: str) -> Readings:
    """Return the readings of one series with their steps counted from 1, and with times that restart at each step.

    The steps ``are_numbered`` if the table has cells for them, and not if only the temperature shows them.
    """

    def refuse(where: Bools, message: str) -> None:
        """Stop at the row of the first of some readings, if there is one."""
        if where.any():
            raise context.grid.error(message, readings.row[where.argmax()])

    assert readings.step_label is not None
    labels, time_d, is_read = readings.step_label, readings.time_d.copy(), ~np.isnan(readings.value)
    aged = (time_d > 0) & ~np.isnan(labels)
    numbers = np.unique(labels[aged & is_read])
    if not len(numbers):
        return readings
    after_gap = numbers[np.diff(numbers, prepend=0) > 1][:1]
    message = _("the step before step {number:g} has no readings, so its aging is unknown.")
    refuse(np.isin(labels, after_gap), message.format(number=after_gap.sum()))
    is_between = (readings.row > readings.row[aged].min()) & (readings.row < readings.row[aged].max())
    message = _("time 0 may mean unaged or the start of a step. Add a column that numbers steps.")
    refuse(is_between & (time_d == 0) & np.isnan(labels) & (not are_numbered), message)
    aged &= np.isin(labels, numbers)
    step = np.where(aged | (labels > numbers[0]), np.searchsorted(numbers, labels, side="right"), 0)
    used = aged & is_read
    coolest_c, hottest_c = extremes_by_group(readings.temperature_c[used], step[used] - 1, len(numbers))
    first_d, last_d = extremes_by_group(time_d[used], step[used] - 1, len(numbers))
    no_steps = _("If this is no step-stress test, give --ignore {column}.").format(column=quoted(heading))
    if not heading:
        no_steps = _("If this is no step-stress test, leave out --layout, or the block's key step.")
    message = _("this step has more than one temperature. Give each step one.")
    refuse(used & (readings.temperature_c != coolest_c[step - 1]), f"{message} {no_steps}")
    if (first_d == last_d).all() and (hottest_c[1:] == hottest_c[:-1]).any():
        refuse(aged, _("the step column counts readings, not ovens.") + " " + no_steps)
    message = _("the last reading of a step marks its end, and is missing. Fill it in or delete the row.")
    refuse(aged & (step < len(numbers)) & (time_d > last_d[step - 1]), message)
    if not context.options.step_time and follow_on(first_d, last_d):
        refuse(aged, _("the time may restart at each step or continue. Give --step-time restarts or continues."))

    length_d = last_d
    if context.options.step_time == "continues":
        context.note(_("Time runs on across the steps, and was converted to the time within each step."))
        start_d = np.append(0, last_d[:-1])
        time_d[aged] = rounded_d(np.round(time_d[aged] - start_d[step[aged] - 1], 9))
        length_d = rounded_d(np.round(last_d - start_d, 9))
    else:
        context.note(_("Time restarts at each step."))
    refuse(is_read & (time_d < 0), _("this time is before the end of the previous step. Check --step-time."))
    # A reading at the very start of a step is the last of the step before.
    is_opening = (time_d == 0) & (step > 1)
    step[is_opening] -= 1
    time_d[is_opening] = length_d[step[is_opening] - 1]
    return replace(readings, temperature_c=hottest_c[step - 1], time_d=time_d, step=np.where(time_d > 0, step, 0))

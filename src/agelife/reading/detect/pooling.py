"""Never pool rows that a column tells apart, and never take a slip for a label that holds for the rows beneath."""

import re

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.reading.detect.columns import Column, Table
from agelife.reading.readings import Readings
from agelife.reading.sheet import DATE, UNAGED
from agelife.translation import _
from agelife.units import GAS_CONSTANT_J_MOL_K, KELVIN_OFFSET

# Specimens' dimensions differ by less than the first share. The levels of a load or a humidity differ by more than the
# second, and a property that is rounded coarsely enough to repeat its values changes by less.
_ALIKE, _APART = 0.05, 0.1
# No oven is as cool as this.
WARMEST_STORE_C = 45


def body_rows(table: Table, readings: Readings) -> Ints:
    """Return the row of the table's body in which each reading stands."""
    view = table.region.view
    return np.searchsorted(view.rows[table.region.body], readings.column if view.is_turned else readings.row)


def check_typed_once(column: Column, needs_label: Bools) -> None:
    """Refuse a stray empty label. Empty ones take the label above them only if each label is typed once, or merged."""
    cells = column.cells
    is_filled = cells.codes > 0
    gaps = needs_label & ~is_filled
    if not gaps.any():
        return
    above = cells.nearest_filled()
    is_repeated = (is_filled & needs_label)[1:] & needs_label[:-1] & (cells.codes[1:] == cells.codes[:-1])
    is_usual = 2 * len(np.unique(above[gaps])) >= len(np.unique(above[needs_label]))
    is_typed_once = gaps.sum() >= 2 and not is_repeated.any() and is_usual
    cells.refuse(
        gaps & ~(is_filled[above] & is_typed_once), _("{cell} is empty, but its row has a reading. Fill it in.")
    )
    cells.context.note(_("Empty cells under {column} take the label above them.").format(column=quoted(column.name)))


def check_pooling(table: Table, unused: list[Column], by: list[Column], parts: list[Readings]) -> None:
    """Stop if unused columns name several materials, properties or conditions within one of the series ``parts``."""
    if not unused:
        return
    aged = [part.select(part.is_aged) for part in parts]
    readings = Readings.joined(aged)
    series = np.repeat(np.arange(len(aged)), [len(part.row) for part in aged])
    rows = body_rows(table, readings)
    splitting = [column for column in unused if len(rows) and _splits(column, readings, rows, series)]
    if splitting:
        message = _(
            "{column} holds {values}, which would be pooled. Keep them apart with {flags}. If the difference cannot "
            "change how fast a specimen ages, give --ignore {column}, which fits one curve to them all."
        )
        names = tuple(column.name for column in (*by, *splitting))
        flags = " ".join(f"--by {quoted(name)}" for name in names)
        values = listed(splitting[0].cells.texts(most=50), 4)
        raise table.question(
            message.format(column=quoted(splitting[0].name), values=values, flags=flags), {"by": names}
        )


def _splits(column: Column, readings: Readings, rows: Ints, series: Ints) -> bool:
    """Return whether a column tells apart readings of one series. They stand in these ``rows`` of the body."""
    cells, role = column.cells, column.heading.role
    if role in ("remark", "spread", "mean", "temperature", "time") and column.heading.rank == 2:
        return False
    if column.is_numeric and (column.heading.oven or column.heading.age):
        return False  # another property, at its own oven or time
    is_labelled = ~cells.is_blank & (cells.kinds != UNAGED)
    level = np.where(is_labelled, cells.codes, 0)
    # Names that are typed once may stand in unaged rows.
    level = (level[cells.nearest_filled()] if len(cells.texts(is_labelled, 2)) > 1 else level)[rows]
    if len(np.unique((series + 1j * level)[level > 0])) == len(np.unique(series[level > 0])):
        # One label in a series tells rows apart only against the rows that lack it, as "oil" does.
        return 1 < is_labelled.sum() < len(cells) and not series.any() and _is_crossed(level, readings)
    # "Compound 2" heads the readings of a compound, and not the names of compounds.
    if role == "material" and not (column.is_numeric and re.search(r"\d|\b[A-Z]$", column.name)):
        return True
    if column.is_numeric:
        return role != "specimen" and _is_condition(column, readings, rows)
    texts = cells.texts(is_labelled)
    if (cells.kinds[is_labelled] >= DATE).all() or _counts_specimens(column, texts):
        return False
    if len(texts) == is_labelled.sum() < len(cells) and readings.sound_at_d is None:
        # Texts that each stand once are remarks, unless they head runs of rows that repeat the same pulls.
        return bool(cells.codes[0]) and _is_crossed(cells.codes[cells.nearest_filled()][rows], readings)
    # A different text at every oven and time is a remark.
    return len(texts) < max(4, len(rows)) or readings.pulls.max() + 1 < len(rows)


def _is_condition(column: Column, readings: Readings, rows: Ints) -> bool:
    """Return whether a column of numbers is a condition of the test, as a load or a humidity is.

    Each of its levels then lasts through several times in an oven. Among failure times, any number that varies from
    unit to unit may matter, unless it numbers them or follows from their times.
    """
    cells = column.cells
    numbers = cells.numbers[cells.nearest_filled() if 2 * np.count_nonzero(cells.codes) < len(cells) else slice(None)][
        rows
    ]
    known = numbers[~np.isnan(numbers)]
    if not len(known) or ((known % 1).any() and np.ptp(known) < _ALIKE * known.min()):
        return False
    level = np.unique(numbers, return_inverse=True)[1]
    oven = np.unique(readings.temperature_c, return_inverse=True)[1]
    runs, run = np.unique(oven + 1j * level, return_inverse=True)
    if len(runs) == oven.max() + 1:
        # One level in each oven is set by hand if it is a round number, and else computed, as 1000/T is.
        is_round = (known == np.round(known, 1)).all() and not (np.diff(np.unique(known)) == 1).all()
        return bool(is_round and np.ptp(known) > _APART * np.abs(known).max() and len(set(rows)) > len(runs))
    if readings.sound_at_d is not None:
        order = np.argsort(readings.time_d, kind="stable")
        follows_time = (
            len(np.unique(readings.time_d + 1j * level)) == len(np.unique(readings.time_d)) <= level.max() + 1
        )
        is_serial = (
            len(np.unique(known)) == len(np.unique(rows)) > 3
            and not (known % 1).any()
            and np.ptp(known) < 3 * len(known)
        )
        return not (
            column.counts_up(3)
            or is_serial
            or (follows_time and (np.diff(np.sign(np.diff(numbers[order]))) != 2).all())
        )
    times_in_run = np.bincount(np.unique(run + 1j * readings.time_d).real.astype(np.int64))
    lasts = (times_in_run[run] >= 3).mean() >= 0.9 and np.ptp(known) > _APART * np.abs(known).max()
    return _is_crossed(level, readings) or (
        bool(lasts) and not column.counts_up(3) and _overlap(run, runs.real, readings.time_d)
    )


def _overlap(run: Ints, oven_of_run: Floats, time_d: Floats) -> bool:
    """Return whether the runs of each oven overlap in time. Those of a coarsely rounded property follow one another."""
    first_d = np.array([time_d[run == each].min() for each in range(len(oven_of_run))])
    last_d = np.array([time_d[run == each].max() for each in range(len(oven_of_run))])
    return all(first_d[oven_of_run == oven].max() < last_d[oven_of_run == oven].min() for oven in set(oven_of_run))


def _counts_specimens(column: Column, texts: list[str]) -> bool:
    """Return whether labels such as S1, S2 count specimens. A column headed "sample" may as well hold NBR and EPDM."""
    words = set(words_in(column.name))
    if words & {"replicate", "rep", "repeat", "oven", "chamber", "平行", "重复"}:
        return True
    stems = {re.sub(r"[\d\W_]+", "", text) for text in texts}
    is_lettered = all(len(stem) < 2 for stem in stems)
    differs_in_every_row = len(texts) == len(column.cells) > 3
    if column.heading.role != "specimen":
        return differs_in_every_row and len(stems) == 1
    if differs_in_every_row:
        return len(stems) == 1 or is_lettered
    numbers = {int(number[:9]) for text in texts for number in re.findall(r"\d+", text)[-1:]}
    return (is_lettered and "specimen" in words) or (len(stems) == 1 and min(numbers, default=0) <= 1)


def _is_crossed(level: Ints, readings: Readings) -> bool:
    """Return whether each of a few levels recurs at most of the pulls, or for failure times in most of the ovens."""
    levels, level = np.unique(level, return_inverse=True)
    pull = readings.pulls if readings.sound_at_d is None else np.unique(readings.temperature_c, return_inverse=True)[1]
    if len(levels) < 2 or 2 * len(levels) > len(level) or not pull.any():
        return False
    return bool(len(np.unique(pull * len(levels) + level)) >= 0.75 * (pull.max() + 1) * len(levels))


def check_not_weather(table: Table, column: Column, readings: Readings) -> None:
    """Refuse a column of temperatures that were measured in a store or outdoors when each reading was taken.

    They are many and cool, each time has its own, and they go up and down with time.
    """
    aged = readings.select(readings.is_aged)
    if (
        len(aged.row) < 6
        or np.median(aged.temperature_c) > WARMEST_STORE_C
        or len(np.unique(np.round(aged.temperature_c))) < 6
    ):
        return
    times_d, first = np.unique(aged.time_d, return_index=True)
    changes = np.diff(aged.temperature_c[first])
    if (
        aged.pulls.max() + 1 > 1.5 * len(times_d)
        or np.mean(changes != 0) < 0.6
        or changes.min() >= 0
        or changes.max() <= 0
    ):
        return
    b_k = 80_000 / GAS_CONSTANT_J_MOL_K
    effective_c = -b_k / np.log(np.mean(np.exp(-b_k / (aged.temperature_c[first] + KELVIN_OFFSET)))) - KELVIN_OFFSET
    message = _(
        "{column} goes up and down from one time to the next, so it holds the weather at each reading, and not "
        "{count} ovens. Give --ignore {column} --oven {effective_c:.1f}C, which ages as much at 80 kJ/mol if these "
        "temperatures are typical of days and nights. In a study, a record of the place under service is more exact."
    )
    count = len(np.unique(aged.temperature_c))
    raise table.question(message.format(column=quoted(column.name), count=count, effective_c=effective_c))

"""Read the labels that say which series, specimen or step a reading belongs to."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from agelife.arrays import Bools, Floats, Ints
from agelife.files import limits
from agelife.files.grid import quoted
from agelife.files.headings import amounts_in, unaged_word
from agelife.files.numbers import fold
from agelife.reading.apply.places import Places
from agelife.reading.cells import Cells
from agelife.reading.layout.block import Block
from agelife.reading.ledger import Context
from agelife.reading.readings import Readings
from agelife.translation import _

_ROMAN = {numeral: str(n) for n, numeral in enumerate(["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"], 1)}


def without_oven_and_time(text: str) -> str:
    """Return what a label such as "NBR-70C-7d" says besides its oven and its time."""
    times, rest = amounts_in(amounts_in(text, "temperature")[1], "time")
    if not times and (word := unaged_word(rest)):
        rest = rest.replace(word, " ")
    return " ".join(re.sub(r"[\W_]+|\b(x|at|aged?|after|for)\b", " ", rest).split())


def _names_in(places: Places, block: Block, text: str, fill: bool) -> Cells:
    """Return each reading's label in a range. Labels that also give the time are read without oven and time."""
    cells = places.labels(text, fill)
    cells.mark("group")
    return cells.rewritten(without_oven_and_time, cells.codes > 0) if text == block.time else cells


def series_groups(places: Places, block: Block, is_read: Bools) -> tuple[list[str], Ints]:
    """Return the names that the block's ``series`` cells make, joined by slashes, and which of them each cell has."""
    names, group = [""], np.zeros(len(is_read), np.int64)
    for text in block.series:
        cells, own = _names_in(places, block, text, True), _names_in(places, block, text, False)
        if len(own.texts()) == 1 and not cells.codes[is_read][:1].all() and np.count_nonzero(own.codes) > 1:
            # The first readings have no label and the others one and the same, such as "oil". A blank is a label too.
            other = own.context.sheet.codes_of([_("not {label}").format(label=own.texts()[0])])
            cells = replace(own, codes=np.where(own.codes == 0, other, own.codes))
        cells.refuse(is_read & (cells.codes == 0), _("{cell} is empty, but its row has a reading. Fill it in."))
        labels, label = _spellings(cells)
        keys, group = np.unique(group * len(labels) + label, return_inverse=True)
        limits.check_limit(cells.context.grid.source.name, len(keys), limits.MAX_SERIES, "series")
        names = [f"{names[key // len(labels)]}/{labels[key % len(labels)]}" for key in keys.tolist()]
    if len(set(names)) < len(names):
        message = _("two series would have the same name, because a label contains '/'. Rename it.")
        raise places.context.grid.error(message)
    return [name[1:] for name in names], group


def _spellings(cells: Cells) -> tuple[list[str], Ints]:
    """Return the names in some cells, and which of them each cell has. Spellings that look the same are one name."""
    codes, which, uses = np.unique(cells.codes, return_inverse=True, return_counts=True)
    limits.check_limit(cells.context.grid.source.name, int(np.count_nonzero(codes)), limits.MAX_SERIES, "series")
    texts = [cells.context.sheet.texts[code] for code in codes.tolist()]
    name_of: dict[str, str] = {}
    commonest: dict[str, str] = {}
    for i in np.argsort(-uses, kind="stable").tolist():
        spelling = unicodedata.normalize("NFC", " ".join(texts[i].split()))
        name = name_of.setdefault(fold(texts[i]), "".join(filter(str.isprintable, spelling)))
        usual = commonest.setdefault(fold(texts[i]).casefold().rstrip("."), name)
        if name and usual and usual != name:
            message = _("{cell} is nearly {usual}. Spell them alike, or clearly differently.")
            cells.refuse(which == i, message, usual=quoted(usual))
    labels, label = np.unique([name_of[fold(text)][:200] for text in texts], return_inverse=True)
    return labels.tolist(), label[which]


def specimen_labels(places: Places, block: Block, readings: Readings) -> tuple[tuple[str, ...], Ints]:
    """Return the names of the block's specimens, of which the first is empty, and which of them each reading has."""
    if block.specimen not in ("rows", "columns"):
        cells = _names_in(places, block, block.specimen or "", False)
        codes, which = np.unique(np.append(0, np.where(cells.is_blank, 0, cells.codes)), return_inverse=True)
        return tuple(cells.context.sheet.texts[code] for code in codes.tolist()), which[1:]
    line = np.unique(readings.row if block.specimen == "rows" else readings.column, return_inverse=True)[1]
    # Several readings of one pull in a line are of as many specimens, in their order.
    group = np.unique(line + 1j * readings.pulls, return_inverse=True)[1]
    order = np.lexsort((readings.item, readings.column, readings.row, group))
    nth = np.empty(len(group), np.int64)
    nth[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    if block.specimen == "columns" and len(np.unique(readings.time_d)) > 1 and not readings.item.any():
        nth[:] = 0  # repeated rows under replicate columns say nothing of which specimen is which
    keys, which = np.unique(line * 1000 + nth, return_inverse=True)
    return ("", *(f"{key:010d}" for key in keys.tolist())), which + 1


def step_labels(places: Places, cell_range: str, readings: Readings) -> Floats:
    """Return the number of each reading's step, from a label such as ``2``, ``Step 2`` or ``II``, or NaN."""
    cells = places.labels(cell_range)
    cells.mark("group")
    codes, which = np.unique(cells.codes, return_inverse=True)
    texts = [cells.context.sheet.texts[code] for code in codes.tolist()]
    found = [re.fullmatch(r"[^\d-]*(\d{1,6})(?:[.,]0+)?\D*", _ROMAN.get(text, fold(text))) for text in texts]
    labels: Floats = np.array([float(match[1]) if match else np.nan for match in found])[which]
    message = _("{cell} is not a step's number. If this is no step-stress test, give --ignore {heading}.")
    cells.refuse(readings.is_aged & np.isnan(labels), message, heading=quoted(cells.heading))
    message = _("This is a step-stress test, with steps from {cells}.")
    cells.context.note(message.format(cells=quoted(cells.heading or cell_range)))
    return labels


def steps_by_temperature(context: Context, readings: Readings) -> Floats:
    """Return step numbers for the readings of one series in their order, where each change of oven begins a step."""
    context.note(_("This is a step-stress test, in which each change of temperature begins a step."))
    aged = np.flatnonzero((readings.time_d > 0) & ~np.isnan(readings.temperature_c))
    labels = np.full(len(readings.row), np.nan)
    # An oven holds its temperature within a kelvin, so a smaller change is no step.
    labels[aged] = np.cumsum(np.abs(np.diff(readings.temperature_c[aged], prepend=np.inf)) > 0.99)
    return labels

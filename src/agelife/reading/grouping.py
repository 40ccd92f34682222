"""Split the rows into series, and never pool rows that a column tells apart."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agelife.arrays import Bools, Ints
from agelife.files import limits
from agelife.files.grid import listed, quoted
from agelife.files.headings import words_in
from agelife.files.numbers import fold
from agelife.reading.cells import EMPTY, MISSING, UNAGED, Column, Table, fill_down
from agelife.reading.readings import Readings

_ALIKE = 0.05
_DATE = re.compile(r"\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}.*|\d{1,2}:\d\d.*")


def group_rows(table: Table, by: list[Column], read: Bools) -> tuple[list[str], Ints]:
    """The names of the groups that ``by`` makes, and each row's group."""
    names, group = [""], np.zeros(len(read), np.int64)
    for column in by:
        limits.check_limit(table.grid.source.name, len(column.texts), limits.MAX_SERIES, "series")
        _name_blanks(column, read)
        labels, label_of = _labels(column)
        own = label_of[column.which[fill_down(column, read)]]
        keys, group = np.unique(group * len(labels) + own, return_inverse=True)
        limits.check_limit(table.grid.source.name, len(keys), limits.MAX_SERIES, "series")
        names = [f"{names[key // len(labels)]}/{labels[key % len(labels)]}" for key in keys.tolist()]
    names = [name[1:] for name in names]
    if len(set(names)) < len(names):
        raise table.header_error("two series would have the same name, because a --by value contains '/'. Rename it.")
    return names, group


def _name_blanks(column: Column, read: Bools) -> None:
    """Where the first readings have no label and the others have one and the same, as "oil", a blank is a label too."""
    blank = column.kinds == EMPTY
    if len(column.texts) == 2 and blank[read.argmax()] and (~blank[read.argmax() :]).sum() > 1:
        column.rewrite(blank, f"not {max(column.texts)}")


def split_groups(names: list[str], group: Ints, readings: Readings) -> Iterator[tuple[str, Ints]]:
    """The name of each group that has readings, and where they are among all readings."""
    of_reading = group[readings.row]
    order = np.argsort(of_reading, kind="stable")
    for name, members in zip(names, np.split(order, np.cumsum(np.bincount(of_reading))[:-1]), strict=True):
        if not np.isnan(readings.value[members]).all():
            yield name, members


def _labels(column: Column) -> tuple[list[str], Ints]:
    """The names in a ``by`` column, and which of them each text is. Spellings that look the same are one name."""
    uses = np.bincount(column.which)
    names: dict[str, str] = {}
    alike: dict[str, str] = {}
    plain = [fold(text) for text in column.texts]
    for i in np.argsort(-uses, kind="stable").tolist():
        spelling = unicodedata.normalize("NFC", " ".join(column.texts[i].split()))
        name = names.setdefault(plain[i], "".join(filter(str.isprintable, spelling)))
        usual = alike.setdefault(plain[i].casefold().rstrip("."), name)
        if usual != name and name and usual:
            column.refuse(column.which == i, f"is nearly {quoted(usual)}. Spell them alike, or clearly differently.")
    labels, label_of = np.unique([names[text][:200] for text in plain], return_inverse=True)
    return labels.tolist(), label_of


def check_pooling(unused: list[Column], by: list[Column], readings: Readings, group: Ints) -> None:
    """Stop if unused columns name several materials, properties or conditions within one series."""
    aged = readings.select(~np.isnan(readings.value) & (readings.time_d > 0))
    splitting = [column for column in unused if _splits(column, aged, group)]
    if splitting:
        first = splitting[0]
        flags = " ".join(f"--by {quoted(column.name)}" for column in [*by, *splitting])
        raise first.table.header_error(
            f"{quoted(first.name)} holds {listed(filter(None, first.texts), 4)}, which would be pooled. "
            f"Keep them apart with {flags}. If the difference does not matter, give --ignore {quoted(first.name)}.",
            by=tuple(column.name for column in (*by, *splitting)),
        )


def _splits(column: Column, aged: Readings, group: Ints) -> bool:
    role = column.heading.role
    rows = np.flatnonzero(~np.isin(column.kinds, (EMPTY, MISSING, UNAGED)))
    if role in ("remark", "spread", "mean", "temperature", "time") and column.heading.rank == 2:
        return False
    if len(np.unique(group[rows] * len(column.texts) + column.which[rows])) == len(np.unique(group[rows])):
        # One label in a series tells rows apart only against the rows that lack it, as "oil" does.
        return 1 < len(rows) < len(group) and not group.any() and _is_crossed(column, aged)
    # "Compound 2" heads the readings of a compound, and not the names of compounds.
    if role == "material" and not (column.is_numeric and re.search(r"\d|\b[A-Z]$", column.name)):
        return True
    if column.is_numeric:
        return role != "specimen" and _is_crossed(column, aged) and not _is_dimension(column)
    texts = [column.texts[i] for i in np.unique(column.which[rows])]
    if all(map(_DATE.fullmatch, texts)) or _count_specimens(column, texts):
        return False
    # A different text at every oven and time is a remark.
    return len(texts) < max(4, len(aged.row)) or len(_cells(aged)[0]) < len(aged.row)


def _is_dimension(column: Column) -> bool:
    """Whether numbers differ only as a specimen's width does. Whole ones may as well number lots."""
    numbers = column.numbers[column.kinds >= 0]
    return bool((numbers % 1).any() and np.ptp(numbers) < _ALIKE * numbers.min())


def _count_specimens(column: Column, texts: list[str]) -> bool:
    """Whether labels such as S1, S2 count specimens. A column headed "sample" may as well hold NBR and EPDM."""
    words = set(words_in(column.name))
    if words & {"replicate", "rep", "repeat", "oven", "chamber", "平行", "重复"}:
        return True
    stems = {re.sub(r"[\d\W_]+", "", text) for text in texts}
    lettered = all(len(stem) < 2 for stem in stems)
    if column.heading.role != "specimen":
        return len(texts) == len(column.which) > 3 and len(stems) == 1
    if len(texts) == len(column.which) > 3:
        return len(stems) == 1 or lettered
    numbers = {int(number[:9]) for text in texts for number in re.findall(r"\d+", text)[-1:]}
    return (lettered and "specimen" in words) or (len(stems) == 1 and min(numbers, default=0) <= 1)


def _cells(aged: Readings) -> tuple[NDArray[np.complex128], Ints]:
    """The distinct pairs of oven and time, and which of them each reading has."""
    return np.unique(aged.temperature_c + 1j * aged.time_d, return_inverse=True)


def _is_crossed(column: Column, aged: Readings) -> bool:
    """Whether a column is a condition of the test: each of its few levels recurs at most ovens and times."""
    levels, level = np.unique(column.which[aged.row], return_inverse=True)
    if len(levels) < 2 or 2 * len(levels) > len(level):
        return False
    cells, cell = _cells(aged)
    return len(cells) > 1 and len(np.unique(cell * len(levels) + level)) >= 0.75 * len(cells) * len(levels)

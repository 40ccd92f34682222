"""Find an unaged value that stands apart from its table, as the field "Original elongation (%), 450" of a form does."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from agelife.files.grid import quoted
from agelife.files.headings import read_heading, says_unaged
from agelife.files.numbers import fold
from agelife.reading.detect.drafts import Draft
from agelife.reading.detect.properties import telling_words
from agelife.reading.detect.side_notes import TYPED_ROWS
from agelife.reading.layout.ranges import is_range, write_cells
from agelife.reading.questions import Question
from agelife.reading.readings import Readings
from agelife.reading.sheet import NUMBER, TEXT, UNAGED, Sheet
from agelife.translation import _
from agelife.vocabulary import BEFORE, NO_PROPERTY
from agelife.vocabulary import UNAGED as UNAGED_WORDS

# The least aged pull of a test lies within this factor of the unaged value.
_NEAR = 1.6


@dataclass(frozen=True)
class Field:
    """A ``label`` that says unaged, at a ``row`` and a ``column`` of a sheet, and the mean of the numbers that it has.

    ``cells`` is their range, or the number itself if it stands in the label.
    """

    sheet: Sheet
    row: int
    column: int
    label: str
    value: float
    cells: str


def _without_unaged(text: str) -> str | None:
    """Return a label without its word for unaged, or None if it has no such word."""
    plain = fold(text).lower()
    words = "|".join(re.escape(word) for word in sorted(UNAGED_WORDS - {"control"}, key=len, reverse=True))
    rest = re.sub(rf"(?<![a-z])({words})(?![a-z])|{BEFORE}", " ", plain)
    return rest if rest != plain or says_unaged(text) else None


def _fields(sheet: Sheet, drafts: list[Draft]) -> Iterator[Field]:
    """Yield the fields of a sheet that say unaged and lie outside the tables."""
    codes = sheet.grid.codes[:TYPED_ROWS].copy()
    for draft in (draft for draft in drafts if draft.piece.sheet is sheet):
        region = draft.table.region
        rows = np.array([*region.header, *region.body[:TYPED_ROWS]])
        down, across = np.nonzero(region.view.codes[rows])
        grid_rows, grid_columns = region.view.in_grid(rows[down], across)
        codes[grid_rows[grid_rows < len(codes)], grid_columns[grid_rows < len(codes)]] = 0
    kinds = sheet.kinds[codes]
    # A label such as "100 % modulus, unaged" passes for a number with a unit.
    has_words = np.isin(kinds, (TEXT, UNAGED)) | (sheet.units[codes] > 0)
    for row, column in np.argwhere(has_words).tolist():
        label = sheet.texts[codes[row, column]]
        if _without_unaged(label) is None:
            continue
        if inner := re.search(r"[:=\s](\d+(?:[.,]\d+)?) ?[^\d\s]{0,6}$", fold(label)):
            number = inner[1].replace(",", ".")
            yield Field(sheet, row, column, label, float(number), number)
        elif cells := _value_cells(sheet, codes, row, column):
            numbers = sheet.numbers(np.array([codes[cell] for cell in cells], np.int64))
            addresses = write_cells((int(sheet.row_numbers[down]), across) for down, across in cells)
            yield Field(sheet, row, column, label, float(np.fmin(*numbers.T).mean()), addresses)


def _value_cells(sheet: Sheet, codes: NDArray[np.int32], row: int, column: int) -> list[tuple[int, int]]:
    """Return the cells of the numbers that follow a label, perhaps after a unit, or else of the one beneath it."""
    beside = (np.flatnonzero(codes[row, column + 1 :]) + column + 1).tolist()
    if beside and sheet.kinds[codes[row, beside[0]]] == TEXT and len(sheet.texts[codes[row, beside[0]]]) < 7:
        beside = beside[1:]
    cells = [(row, each) for each in takewhile(lambda each: sheet.kinds[codes[row, each]] == NUMBER, beside)]
    if not cells and row + 1 < len(codes) and sheet.kinds[codes[row + 1, column]] == NUMBER:
        return [(row + 1, column)]
    return cells


def _distance(field: Field, draft: Draft) -> float:
    """Return how far a field is from a table, in cells. A field belongs rather to the table beneath it."""
    if field.sheet is not draft.piece.sheet:
        return 1e9
    own = draft.readings
    above, below = max(own.row.min() - field.row, 0), max(field.row - own.row.max(), 0)
    labels = np.concatenate([column.cells.columns for column in draft.table.columns])
    aside = max(labels.min() - field.column, field.column - labels.max(), 0)
    is_title = (
        above
        and not draft.table.region.view.is_turned
        and field.row in draft.table.region.view.rows[list(draft.table.region.titles)]
    )
    return float((0 if is_title else above + 3 * below) + aside)


def _fits(field: Field, readings: Readings) -> bool:
    """Return whether a field's value is near the first pull of the coolest oven."""
    aged = readings.select(readings.is_aged)
    least_aged = aged.value[aged.pulls == 0].mean()
    return bool(least_aged / _NEAR <= field.value <= least_aged * _NEAR)


def _agreement(field: Field, draft: Draft) -> int:
    """Return how many words a field shares with a table's property, titles and first row, or −1 if it names another."""
    label, region = draft.blocks[0].label or "", draft.table.region
    titles = [title for title in draft.piece.titles if _without_unaged(title) is None]
    own = _pieces_of(_without_unaged(field.label) or "")
    shared = own & _pieces_of(" ".join([label, *titles, *region.view.filled(region.body[0])]))
    is_known = bool(draft.heading) or bool(re.search(r"[(\[%]", label))
    return len(shared) or (-1 if own and _pieces_of(label) and is_known else 0)


def _pieces_of(text: str) -> set[str]:
    """Return the words of a label that may name a property. A word of Chinese or Japanese gives its pairs of signs."""
    words = {word for word in telling_words(text) - NO_PROPERTY if not word.isdigit()}
    pairs = {word[i : i + 2] for word in words if word >= "\u3040" for i in range(len(word) - 1)}
    return words | pairs | set(re.findall("%", fold(text)))


def add_unaged_fields(sheets: list[Sheet], joined: list[tuple[str, list[Draft]]]) -> None:
    """Give each named series that lacks an unaged value the field that holds it. Ask about a doubtful one."""
    drafts = [draft for _name, own in joined for draft in own]
    lacking = [(name, own) for name, own in joined if not any(map(_has_start, own))]
    fields = [field for sheet in sheets for field in _fields(sheet, drafts)] if lacking else []
    fields = [field for field in fields if field.label not in drafts[0].table.options.skip]
    for name, own in lacking if fields else ():
        readings = Readings.joined([draft.readings for draft in own])
        # A field belongs to the series that it names, or else to the nearest table.
        near = [field for field in fields if _names(field, name)] or [
            field
            for field in fields
            if _nearest(field, own) <= _nearest(field, drafts)
            and not any(_names(field, other) for other, _own in joined)
        ]
        near = [field for field in near if _fits(field, readings)]
        for draft in own if near else ():
            _take_field(draft, [field for field in near if _distance(field, draft) <= _nearest(field, own)] or near)
        cells = [draft for draft in own if is_range(draft.blocks[0].unaged or "")]
        for draft in (draft for draft in own if cells and draft not in cells):
            draft.update(unaged=None)  # another table of the series points to the cell


def _names(field: Field, name: str) -> bool:
    """Return whether a field's label holds a series' name, such as the K-101 of "Compound: K-101"."""
    words = [word for word in re.split(r"[\s:：/]+", name) if word and read_heading([word]).role != "material"]
    return (
        bool(words)
        and re.search(rf"(?<![A-Za-z\d]){re.escape(' '.join(words))}(?![A-Za-z\d])", field.label) is not None
    )


def _nearest(field: Field, drafts: list[Draft]) -> float:
    """Return how far a field is from the nearest of some tables."""
    return min(_distance(field, draft) for draft in drafts)


def _take_field(draft: Draft, fields: list[Field]) -> None:
    """Give a table the one of some fields that is of its property, or ask."""
    best = max(_agreement(field, draft) for field in fields)
    field, *others = (field for field in fields if _agreement(field, draft) == best)
    if best < 0 or any(other.value != field.value for other in others) or len(draft.series()) > 1:
        raise _question(field)
    draft.update(unaged=field.cells if field.sheet is draft.piece.sheet else f"{field.value:.15g}")
    place = field.sheet.grid.place(field.row, field.column)
    message = _("The unaged value is from {label} in {place}.")
    draft.table.context.note(message.format(label=quoted(field.label), place=place), "field")


def _has_start(draft: Draft) -> bool:
    """Return whether a table needs no field: it has an unaged value in any way, or holds failure times."""
    block, readings = draft.blocks[0], draft.readings
    has_rows = ((readings.time_d == 0) & ~np.isnan(readings.value)).any()
    return bool(has_rows or block.unaged or block.before or block.starts_at or block.derive or block.failure_times)


def _question(field: Field) -> Question:
    """Return the question whether a field holds the unaged value."""
    message = _(
        "{label} may give the unaged value. If it is that of every series, give --unaged {value:g}. If it is of "
        "another property, give --skip {label}. If each series has its own, state them in blocks."
    )
    error = field.sheet.grid.error(
        message.format(label=quoted(field.label), value=field.value), field.row, field.column
    )
    return Question(str(error), {"unaged": field.value})

"""Find the tables of a sheet, whatever they hold: an aging test, failure times, a record or an instrument's run.

A table is a run of rows with numbers in the same columns, under the rows that head it. Words for time and temperature
help, but none is needed.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.headings import KEYS, Heading, amounts_in, is_bare_number, is_condition, read_heading
from agelife.files.numbers import fold
from agelife.reading.detect import headers
from agelife.reading.detect.side_notes import TYPED_ROWS, panels
from agelife.reading.detect.view import View, whole_view
from agelife.reading.sheet import CLOCK, DATE, EMPTY, MARKED, MISSING, NUMBER, TEXT, Sheet, is_comment
from agelife.translation import N_

# A form that is partly filled in may begin with this many rows that lack their readings.
_UNFILLED_ROWS = 40
# The kind of a column is judged from about this many of its cells.
_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Region:
    """A table. Its ``titles``, its ``header`` and its ``body`` are rows of the view, and it may lack the first two.

    ``interruptions`` are rows among the body's that are no part of it. In their reasons, ``{cell}`` is their text.
    """

    view: View
    titles: tuple[int, ...]
    header: tuple[int, ...]
    body: Ints
    interruptions: dict[int, str] = field(default_factory=dict)
    # The view that a turned table came from, and the rows of it that were its titles.
    title_view: tuple[View, tuple[int, ...]] | None = None

    def title_rows(self) -> list[list[str]]:
        """Return the filled cells of each title. Of a field that names a section, only the name."""
        view, titles = self.title_view or (self.view, self.titles)
        last_above = self.header[0] if self.header and not self.title_view else len(view)
        return [view.filled(row)[-1:] if row > last_above else view.filled(row) for row in titles]

    @cached_property
    def is_sure(self) -> bool:
        """Whether the headings name the time or the temperature, or list ovens or times."""
        return any(_is_sure_header(self.view.row(row), ()) for row in self.header)

    @cached_property
    def headings(self) -> list[Heading]:
        """The heading of each column of the view."""
        return headers.column_headings(self.view, self.header)

    @cached_property
    def usual_kinds(self) -> Ints:
        """What most filled cells of each column hold: NUMBER in any form, DATE, CLOCK, TEXT, or EMPTY if none is."""
        return _usual_kinds(self.view, self.body)


def find_regions(sheet: Sheet, names: Collection[str] = (), header_row: int | None = None) -> list[Region]:
    """Return the tables of a sheet, from the top down and then from left to right.

    ``names`` are headings that the user has named, which mark a row of headings as the known words do. If
    ``header_row`` is given, the first table's headings begin on that line.
    """
    if not len(sheet.grid):
        return []
    view = whole_view(sheet)
    if header_row is not None:
        first = int(np.searchsorted(sheet.grid.lines, header_row))
        return stacked_regions(view, names, first) if first < len(view) else []
    found = [region for panel in panels(view) for region in stacked_regions(panel, names)]
    return sorted(found, key=lambda region: int(region.view.rows[(*region.header, region.body[0])[0]]))


def stacked_regions(view: View, names: Collection[str] = (), first_header_row: int | None = None) -> list[Region]:
    """Return the tables that stand above one another in a view. Numbers with no headings at all are one table."""
    found = list(_headers(view, {fold(name).casefold() for name in names}, first_header_row))
    if not found:
        body = np.flatnonzero(view.has_figure)
        is_usual = (view.is_figure[body] == (_usual_kinds(view, body) >= NUMBER)).all(axis=1)
        first = int(body[is_usual.argmax()]) if len(body) else 0
        return _region(view, range(first), range(first, first), len(view))
    regions: list[Region] = []
    top = 0
    for header, following in zip(found, [*found[1:], range(len(view), len(view))], strict=True):
        if first_header_row is None and len(following) and _is_form(view, header, following, regions):
            continue
        regions += _region(view, range(top, header.start), header, following.start)
        top = int(regions[-1].body[-1]) + 1 if regions else top
        # What stands directly beneath a table, before a blank row and a title, is that table's footnote.
        gaps = np.flatnonzero(view.follows_gap[top : following.start + 1])
        top += int(gaps[0]) if len(gaps) and top + gaps[0] < following.start else 0
    return regions


def _is_sure_header(cells: list[str], names: Collection[str]) -> bool:
    """Return whether a row names the time or the temperature, or lists ovens or times."""
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or is_comment(filled[0]):
        return False
    is_named = any(fold(cell).casefold() in names and not is_bare_number(cell) for cell in filled)
    lists_numbers = headers.is_key(filled[0], 1) and len(filled) > 2 and all(map(is_bare_number, filled[1:]))
    figures = [read_heading([cell]) for cell in filled if headers.is_number(cell)]
    if figures and all(each.oven for each in figures) and read_heading(filled[:1]).role == "time":
        return True  # "Days, 70 °C"
    return is_named or lists_numbers or headers.names_key(cells) or headers.lists_amounts(cells)


def _possible_headers(view: View) -> Ints:
    """Return the rows that are worth a closer look: those with a word, or with no bare number, above some numbers."""
    has_word = (view.kinds == TEXT).any(axis=1)
    has_bare_number = (((view.kinds == NUMBER) & (view.sheet.units[view.codes] == 0)) | (view.kinds >= DATE)).any(
        axis=1
    )
    is_possible = has_word | ~has_bare_number
    if len(view) > TYPED_ROWS:
        # Further down, a row of headings differs in kind from the row beneath it.
        is_word_above_number = (view.kinds[:-1] == TEXT) & view.is_figure[1:]
        is_possible[TYPED_ROWS:-1] = is_word_above_number[TYPED_ROWS:].sum(axis=1) >= np.minimum(
            2, view.is_figure[TYPED_ROWS + 1 :].sum(axis=1).clip(1)
        )
    return np.flatnonzero(is_possible[:-1])


def _headers(view: View, names: Collection[str], forced_row: int | None) -> Iterator[range]:
    """Yield the rows of headings of each table."""
    has_figure = view.has_figure
    last = range(0)
    if forced_row is not None:
        yield (last := range(forced_row, headers.header_end(view, forced_row, len(view))))
    for row in _possible_headers(view).tolist():
        if row < last.stop or (is_comment(view.filled(row)[0]) and has_figure[row]):
            continue
        is_sure = _is_sure_header(view.row(row), names)
        if not is_sure and has_figure[row] and not _heads_with_numbers(view, row, last):
            continue
        if not is_sure and _is_no_heading(view, row):
            continue
        end = headers.header_end(view, row, min(row + _UNFILLED_ROWS, len(view)))
        beneath = np.flatnonzero(has_figure[end : end + _UNFILLED_ROWS]) + end
        if not len(beneath) or any(_is_sure_header(view.row(each), names) for each in range(end, beneath[0] + 1)):
            continue
        top = last.stop + 1 if last else 0
        header = range(headers.header_start(view, min(top, row), end, int(beneath[:10][-1]) + 1), end)
        is_sure = any(_is_sure_header(view.row(each), names) for each in header)
        if _repeats(view, header, last) or not _stands_over(view, header, beneath, is_sure, last):
            continue
        yield (last := header)


def _is_no_heading(view: View, row: int) -> bool:
    """Return whether a row of words is a lone title above a wider row with numbers, or a label with no reading."""
    cells = view.filled(row)
    if len(cells) == 1:
        return len(view.filled(row + 1)) > 1 and not headers.is_key(cells[0], 1)
    return sum(map(is_condition, cells)) == 1 and any(map(is_condition, view.filled(row + 1)))


def _heads_with_numbers(view: View, row: int, last: range) -> bool:
    """Return whether a row with numbers heads the first table: it has an unknown word above a column of numbers."""
    first = int(np.flatnonzero(view.codes[row])[0])
    is_over_numbers = view.is_figure[row + 1 : row + 3, first].all()
    return bool(not last and view.kinds[row, first] == TEXT and is_over_numbers and view.is_figure[row].sum() > 1)


def _repeats(view: View, header: range, last: range) -> bool:
    """Return whether headings only repeat the last ones, with no title above them, as they do on a new page."""
    above = header.start - 1
    is_same = len(header) <= len(last) and np.array_equal(view.codes[header], view.codes[last[: len(header)]])
    return is_same and (_is_reading(view, above) or is_comment(view.filled(above)[0]))


def _is_reading(view: View, row: int) -> bool:
    """Return whether a row holds several cells and a number, and is no field of a form."""
    filled = view.filled(row)
    return len(filled) > 1 and view.is_figure[row].sum() > (0 if headers.is_label(filled[0]) else 1)


def _stands_over(view: View, header: range, beneath: Ints, is_sure: bool, last: range) -> bool:
    """Return whether some rows head the rows of numbers ``beneath`` them. ``last`` are the headings before these."""
    first = int(beneath[0])
    if is_sure:
        # "Cure time, 12" above "Hardness, 68" is a field of a form. A table on its side has several times in its row.
        keys = [i for row in header for i, cell in enumerate(view.row(row)) if headers.is_key(cell, 1)]
        is_over_labels = any(headers.is_label(view.row(row)[i]) for i in keys for row in beneath[:2].tolist())
        is_list = any(headers.lists_amounts(view.row(row)) for row in header)
        is_form = all(headers.holds_fields(view.row(row)) for row in header) and not view.is_figure[first, keys].any()
        return not is_form and (not keys or is_over_labels or is_list or _lists_labels(view, header))
    is_headed = np.asarray((view.kinds[header] > MISSING).any(axis=0))
    if all(headers.holds_fields(view.row(row)) for row in header) and not _heads_with_numbers(view, header[0], last):
        return False
    if not last:
        figures = view.is_figure[max(beneath[:3], key=lambda row: int(view.is_figure[row].sum()))]
        has_enough = is_headed.sum() >= min(2, len(view.filled(first)))
        return bool(3 * (is_headed & figures).sum() >= figures.sum() and has_enough)
    if (len(header) == 1 and names_section(view, header[0])) or not is_headed[view.is_figure[first]].all():
        return False
    if np.array_equal(view.codes[header], view.codes[last]):
        return True
    # Signatures and page numbers beneath a table have no run of like rows.
    if len(beneath) < 2 or not (view.is_figure[first] & view.is_figure[beneath[1]]).any():
        return False
    previous = np.flatnonzero(view.has_figure[last.stop : header.start])[-1:] + last.stop
    if not len(previous) or not np.array_equal(view.is_figure[previous[0]], view.is_figure[first]):
        return True
    # Fields of a form begin with words, and the rows of a table directly beneath them with labels.
    follows_form = not headers.is_label(view.filled(previous[0])[0]) and headers.is_label(view.filled(first)[0])
    return bool(follows_form or view.follows_gap[previous[0] + 1 : header.start + 1].any())


def _lists_labels(view: View, header: range) -> bool:
    """Return whether a row of headings is a name and then nothing but its times or temperatures."""
    return any(
        headers.count_numbers(cells := view.filled(row)[1:]) > 1 and all(map(headers.is_label, cells[1:]))
        for row in header
    )


def names_section(view: View, row: int) -> bool:
    """Return whether a row may be the title of the rows beneath it: one text, or a field such as ``Compound, N70``."""
    filled = view.filled(row)
    return len(filled) == 1 or headers.names_material(filled)


def _is_form(view: View, header: range, following: range, earlier: list[Region]) -> bool:
    """Return whether some headings and their rows are the fields of a form, and so the titles of the next table."""
    if any(_is_sure_header(view.row(row), ()) and not headers.holds_fields(view.row(row)) for row in header):
        return False
    rows = [view.filled(row) for row in range(header.stop, following.start) if view.is_figure[row].any()]
    if any(headers.is_label(cells[0]) and len(cells) > 1 for cells in rows):
        return False
    if np.array_equal(view.codes[header], view.codes[following]):
        return False
    earlier_titles = {view.filled(row)[0] for region in earlier[-1:] for row in region.titles}
    return not earlier or view.filled(header.start)[0] in earlier_titles


def _usual_kinds(view: View, rows: Ints) -> Ints:
    """Return what most filled cells of each column hold in these rows. Figures win a tie with words."""
    kinds = view.kinds[rows[:: len(rows) // _SAMPLE_ROWS + 1]]
    choices = np.array([DATE, CLOCK, NUMBER, TEXT])
    counts = np.array([(kinds == kind).sum(axis=0) for kind in choices])
    counts[2] += (kinds == MARKED).sum(axis=0)
    return np.where(counts.any(axis=0), choices[counts.argmax(axis=0)], EMPTY)


def _region(view: View, titles: range, header: range, stop: int) -> list[Region]:
    """Return the table under these headings without the notes beneath it, or an empty list if it has no rows."""
    rows = np.arange(header.stop, stop)
    first_cells = view.codes[rows, (view.codes[rows] > 0).argmax(axis=1)]
    words = np.unique(first_cells[view.sheet.kinds[first_cells] == TEXT]).tolist()
    is_remark = np.isin(first_cells, [code for code in words if is_comment(view.sheet.texts[code])])
    is_repeat = np.zeros(len(rows), bool)
    for row in header:
        is_repeat |= (view.codes[rows] == view.codes[row]).all(axis=1)
    body = rows[~is_remark & ~is_repeat]
    region = Region(view, tuple(titles), tuple(header), body)
    end = _body_end(region)
    interruptions = dict.fromkeys(rows[is_remark].tolist(), N_("{cell} is a comment"))
    interruptions |= dict.fromkeys(rows[is_repeat].tolist(), N_("{cell} is the header"))
    return [replace(region, body=body[:end], interruptions=interruptions)] if end else []


def _body_end(region: Region) -> int:
    """Return how many of the rows belong to the table. The rest are signatures, dates and other notes beneath it."""
    view, body = region.view, region.body
    # The upper rows show what the table is like, since a long footer could outvote a short table.
    upper = body[view.is_figure[body].any(axis=1)]
    usual = _usual_kinds(view, upper[: max(len(upper) // 2, 1)] if len(upper) < _SAMPLE_ROWS else upper)
    end = len(body)
    while end and not _is_like_table(region, int(body[end - 1]), usual):
        end -= 1
    return end


def _is_like_table(region: Region, row: int, usual: Ints) -> bool:
    """Return whether a row has numbers where the table has them, and not words or dates in their place."""
    view = region.view
    kinds, cells = view.kinds[row], view.row(row)
    is_headed: Bools = np.array([bool(heading.text) for heading in region.headings])
    takes_figure = (usual >= NUMBER) | ((usual == EMPTY) & is_headed)
    # A list such as 70/71/70 has the shape of a date, but is no clash in a column of numbers.
    is_stray_date = (kinds == DATE) & (usual == NUMBER) & [headers.count_numbers([cell]) == 0 for cell in cells]
    fitting = int((takes_figure & view.is_figure[row] & ~is_stray_date).sum())
    clashing = int((takes_figure & ((kinds == TEXT) | is_stray_date)).sum())
    first, *others = (i for i, cell in enumerate(cells) if cell)
    # A date may be spread over cells, as in 2025, 年, 3, 月.
    whole_row = "|".join(filter(None, view.sheet.grid.row(int(view.rows[row]))))
    is_split_date = re.fullmatch(r"\d{4}(\|[^\W\d]\|\d\d?){1,2}\|[^\W\d]", whole_row)
    if not fitting or is_split_date:
        return False
    if not others and view.sheet.units[view.codes[row, first]]:
        return False  # a lone "85 °C" is the title of what follows
    # A row with its oven or its time is kept, whatever else it holds. At worst it is refused, and never lost.
    keys = [i for i, heading in enumerate(region.headings) if heading.role in KEYS and usual[i] >= NUMBER]
    is_specimen = region.headings[first].role == "specimen" and clashing < 2 and not view.follows_gap[row]
    has_keys = bool(keys) and view.is_figure[row, keys].all() and fitting > 1
    if kinds[first] != TEXT or has_keys or (is_specimen and not keys and not view.codes[row, first + 1]):
        return True
    if view.codes[row, first] in view.codes[region.body[region.body < row][-_SAMPLE_ROWS:], first]:
        return True  # the same word, such as "Mean", labels an earlier row
    if usual[first] == TEXT:
        return _has_like_label(region, row, first)
    says_amount = any(amounts_in(cells[first], role)[0] for role in KEYS)
    if says_amount and np.array_equal(view.codes[row] > 0, view.codes[row - 1] > 0):
        return not view.follows_gap[row] or fitting > clashing
    return fitting > clashing and not view.follows_gap[row]


def _has_like_label(region: Region, row: int, column: int) -> bool:
    """Return whether a row belongs to a table whose rows begin with words: it is filled as an earlier one is."""
    view, label = region.view, region.view.row(row)[column]
    earlier = region.body[region.body < row][-_SAMPLE_ROWS:]
    labels = [view.sheet.texts[code] for code in view.codes[earlier, column].tolist() if code]
    if not view.is_figure[earlier].any() or label in labels or is_condition(label):
        return True
    is_full = not view.follows_gap[row] and 2 * view.is_figure[row].sum() > view.is_figure[earlier].sum(axis=1).max()
    if 2 * sum(map(is_condition, labels)) > len(labels):
        return bool(is_full and view.is_figure[row].sum() > 1)
    patterns = view.is_figure[earlier][view.is_figure[earlier].sum(axis=1) == view.is_figure[earlier].sum(axis=1).max()]
    return bool(is_full or (patterns == view.is_figure[row]).all(axis=1).any())

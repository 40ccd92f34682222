"""Tell which rows head a table, and join them into one heading for each column."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

import numpy as np

from agelife.files.headings import KEYS, Heading, is_bare_number, is_condition, read_heading, role_of_unit, says_unaged
from agelife.files.numbers import is_missing, is_number_like, split_quantity
from agelife.reading.detect.view import View, is_name_after_number
from agelife.reading.sheet import DATE, kind_of

_MOST_HEADER_ROWS = 4


def is_number(cell: str) -> bool:
    """Return whether a cell holds a number in any form, and no name that begins with one."""
    return is_number_like(cell) and not is_name_after_number((split_quantity(cell) or ("", ""))[1])


def count_numbers(cells: Sequence[str]) -> int:
    """Return how many cells hold a number, in any form."""
    return sum(is_number(cell) for cell in cells if cell)


def is_label(cell: str) -> bool:
    """Return whether a cell could stand in a column of times or temperatures."""
    return kind_of(cell) >= DATE or is_number(cell) or says_unaged(cell) or is_missing(cell) or is_condition(cell)


def is_key(cell: str, rank: int) -> bool:
    """Return whether a cell is a heading of time or temperature, by a hint (``rank`` 1) or by its name alone (2)."""
    if not cell or split_quantity(cell):
        return False
    heading = read_heading([cell])
    return heading.role in KEYS and heading.rank >= rank


def names_key(cells: Sequence[str]) -> bool:
    """Return whether a row has a heading of time or temperature. A lone unit, or words after a number, do not count."""
    words = takewhile(lambda cell: not is_bare_number(cell), cells)
    return any(is_key(cell, 2) and not role_of_unit(cell.strip("()[]（）/")) for cell in words)


def lists_amounts(cells: Sequence[str]) -> bool:
    """Return whether a row is a list of ovens or of times, such as ``70 °C, 80 °C``, and holds no reading."""
    headings = [read_heading([cell]) for cell in cells if cell]
    ovens = sum(bool(heading.oven) for heading in headings)
    ages = sum(bool(heading.age) for heading in headings)
    if ages > 2 and headings[0].oven:
        ages += 1  # the oven stands in the corner, before its times
    # A reading may have a label and a side note that each name a time.
    return max(ovens, ages) >= max(2, count_numbers(cells), 3 * sum(map(is_bare_number, cells)))


def names_material(cells: Sequence[str]) -> bool:
    """Return whether the filled cells of a row are a field such as ``Compound, N70``."""
    return len(cells) == 2 and read_heading(cells[:1]).role == "material" and not read_heading(cells[1:]).role


def _texts(view: View, row: int) -> list[str]:
    """Return the texts of a row of headings, in which a dash means no heading."""
    return ["" if is_missing(cell) else cell for cell in view.row(row)]


def header_end(view: View, first: int, stop: int) -> int:
    """Return the row after the headings that begin in the row ``first``. It is ``stop`` at most."""
    above, end = _texts(view, first), first + 1
    while end < stop and (_continues_header(above, _texts(view, end)) or _is_between_headings(view, end, above)):
        cells = _texts(view, end)
        if names_key(cells):
            above = cells
        else:
            # A column is known by its lowest heading, unless that would hide that it holds times or temperatures.
            above = [
                upper if not lower or (is_key(upper, 1) and not split_quantity(lower)) else lower
                for upper, lower in zip(above, cells, strict=True)
            ]
        end += 1
    return end


def _is_between_headings(view: View, row: int, above: list[str]) -> bool:
    """Return whether a row of numbers has no label of its own, and has a full row of words directly beneath it."""
    if row + 1 >= len(view) or view.follows_gap[row + 1] or view.is_figure[row + 1].any():
        return False
    words = np.flatnonzero(view.codes[row + 1])
    first = min(
        int(np.flatnonzero(view.codes[row + 1 : row + 3].any(axis=0))[0]),
        next(i for i, cell in enumerate([*above, "end"]) if cell),
    )
    return len(words) > max(3, view.is_figure[row].sum() - 1) and not view.codes[row, first]


def _continues_header(above: list[str], cells: list[str]) -> bool:
    """Return whether a row belongs to the headings ``above`` it, as a row of units or of specimens' numbers does."""
    filled = [cell for cell in cells if cell]
    if names_key(cells) or lists_amounts(cells):
        return True
    if (
        len(filled) > 1
        and all(role_of_unit(cell.strip("()[]（）/")) for cell in filled[:2])
        and not count_numbers(cells)
    ):
        return True
    if any(kind_of(cell) >= DATE for cell in filled) or (names_material(filled) and sum(map(bool, above)) > 2):
        return False
    if not count_numbers(cells):
        return any(cells[1:]) and not all(map(says_unaged, filled)) and not _is_title(above, cells)
    # Numbers under a merged heading count the replicates or name the ovens. The labels' columns are empty beside them.
    first = next((i for i, cell in enumerate(above) if cell), len(above))
    is_merged = [i > first and is_number(cell) and above[i] in ("", above[i - 1]) for i, cell in enumerate(cells)]
    is_merged.append(False)
    labels = [cells[i] for i, cell in enumerate(above) if is_key(cell, 1) and not (is_merged[i] or is_merged[i + 1])]
    has_label = any(cell and is_label(cell) for cell in labels or cells[: first + 1])
    return 3 * sum(is_merged) >= count_numbers(cells) and not has_label


def _is_title(above: list[str], cells: list[str]) -> bool:
    """Return whether a row holds one text, under the first heading, as the title of a section does."""
    first = next((i for i, cell in enumerate(above) if cell), 0)
    return bool(cells[first]) and not any(cells[first + 1 :]) and not role_of_unit(cells[first].strip("()[]（）/"))


def header_start(view: View, top: int, end: int, stop: int) -> int:
    """Return the first row of the headings that end before ``end``, above readings that end before ``stop``.

    The headings grow upwards, as far as ``top``, while the row above adds to them and is no title.
    """
    filled = np.flatnonzero(view.codes[end:stop][view.is_figure[end:stop].any(axis=1)].any(axis=0)).tolist()
    start = end - 1
    while start > max(end - _MOST_HEADER_ROWS, top) and _adds_to_header(view, range(start, end), filled):
        start -= 1
    return start


def _adds_to_header(view: View, header: range, filled: list[int]) -> bool:
    """Return whether the row above some headings is a part of them. The table has cells in the ``filled`` columns."""
    rows = [_texts(view, row) for row in header]
    above = _texts(view, header.start - 1)
    headings = column_headings(view, header)
    names = [heading.text for heading in headings if heading.text]
    corner = next((i for i, heading in enumerate(headings) if heading.text), 0)
    if sum(map(bool, above)) < 2 or above[corner].endswith((":", "：")) or continues_readings(view, header.start - 1):
        return False
    if holds_fields(above) or any(map(is_bare_number, above[: filled[0] + 1])):
        return False
    is_beside_list = lists_amounts(rows[0]) and corner <= filled[0]
    if any(above[i] and not headings[i].text for i in filled) and (names_key(above) or not is_beside_list):
        return True
    if view.follows_gap[header.start]:
        return False
    is_units = all(name.startswith(("(", "[", "（")) for name in names) or any(map(role_of_unit, names))
    is_units = is_units and not lists_amounts(rows[0])
    if not any(map(names_key, rows)) and (is_units or any(is_key(cell, 1) for cell in above)):
        return True
    if len(set(names)) < len(names):
        joined = [each.text for each in column_headings(view, range(header.start - 1, header.stop)) if each.text]
        return len(joined) - len(set(joined)) < len(names) - len(set(names))
    is_complete = any(map(names_key, rows)) and {heading.role for heading in headings if heading.unit} >= set(KEYS)
    names_groups = not above[corner] or (read_heading([above[corner]]).role == "material" and all(above[corner:]))
    return (names_groups and not is_complete) or (
        names_key(above) and names_key(rows[0]) and all(above[i] for i in filled)
    )


def continues_readings(view: View, row: int) -> bool:
    """Return whether a row has bare numbers, most of which stand directly beneath other numbers."""
    is_number = view.is_figure[row] & (view.sheet.units[view.codes[row]] == 0)
    is_beneath = row > 0 and 2 * (is_number & view.is_figure[row - 1]).sum() > is_number.sum()
    return bool(is_beneath and not view.follows_gap[row] and not names_key(view.row(row)))


def holds_fields(cells: list[str]) -> bool:
    """Return whether a row is one of a form, in which each value follows its name: ``Cure time, 12, Date, 2 May``."""
    filled = [cell for cell in cells if cell]
    is_value = [kind_of(cell) >= DATE or is_number(cell) for cell in filled]
    is_merged = any(cell and not after for cell, after in pairwise(cells[: len(cells) - 1])) and len(filled) % 2 == 1
    return any(is_value[1::2]) and not any(is_value[::2]) and not lists_amounts(cells) and not is_merged


def column_headings(view: View, header: Sequence[int]) -> list[Heading]:
    """Return one heading for each column. A merged cell holds its text once, and stands over the cells to its right."""
    rows = [_texts(view, row) for row in header] or [[""] * len(view.columns)]
    for upper, lower in reversed(list(pairwise(rows))):
        for i in range(1, len(upper)):
            if not upper[i] and lower[i] and lower[i - 1] and not role_of_unit(upper[i - 1]):
                upper[i] = upper[i - 1]
    return [read_heading(parts) for parts in zip(*rows, strict=True)]

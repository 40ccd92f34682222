"""Cut a sheet into the tables that it holds: stacked, under titles of their own, side by side or on their side."""

from itertools import pairwise

import numpy as np

from agelife.files.grid import Grid
from agelife.files.header_rows import count_numbers, is_key, is_label, lists_amounts, names_key
from agelife.files.headings import is_bare_number, read_heading, role_of_unit
from agelife.files.numbers import split_quantity
from agelife.reading.options import ReadOptions
from agelife.reading.outline import header_or_none, is_comment, table_header

# Typed sheets are shorter than this. In a longer one, only lone cells and repeats of the header can begin a block.
_TYPED_ROWS = 2000


def split_blocks(grid: Grid, options: ReadOptions) -> list[Grid]:
    """Each block has its titles above its headings. A user who gives ``header_row`` has said where the one table is."""
    if options.header_row or not len(grid):
        return [grid]
    upright = (_upright(block) for block in _stacked(grid, options))
    return [
        part for block in upright for beside in _side_by_side(block, options) for part in _sections(beside, options)
    ]


def _filled(grid: Grid, row: int) -> list[str]:
    return list(filter(None, grid.row(row)))


def _heads(cells: list[str]) -> bool:
    return len(cells) > 1 and (names_key(cells) or lists_amounts(cells) or _lists_times(cells))


def _lists_times(cells: list[str]) -> bool:
    """A heading of time with its times beside it, as a table on its side has."""
    name, *times = cells
    return (
        len(times) > 1 and is_key(name, 1) and read_heading([name]).role == "time" and all(map(is_bare_number, times))
    )


def _stacked(grid: Grid, options: ReadOptions) -> list[Grid]:
    """A block begins where readings give way to titles or to other headings. The header alone again is a new page."""
    header = header_or_none(grid, options)
    first = header.stop if header else 0
    rows = np.arange(first, len(grid))
    if len(rows) > _TYPED_ROWS:
        again = (grid.codes[first:] == grid.codes[max(first - 1, 0)]).all(axis=1)
        rows = rows[again | (np.count_nonzero(grid.codes[first:], axis=1) < 2)][:_TYPED_ROWS]
    known = [grid.row(row) for row in header or ()]
    breaks: list[list[int]] = []
    for row in rows.tolist():
        cells, follows = _filled(grid, row), bool(breaks) and breaks[-1][-1] == row - 1
        apart = follows or grid.lines[row] > grid.lines[row - 1] + 1
        numbers = count_numbers(cells)
        is_title = len(cells) < 2 or not numbers or (apart and numbers < 2 and not is_label(cells[0]))
        if _heads(cells) or grid.row(row) in known or (is_title and not all(map(is_bare_number, cells))):
            breaks[-1].append(row) if follows else breaks.append([row])
    starts = []
    for run in breaks:
        heads = [row for row in run if _heads(_filled(grid, row)) or grid.row(row) in known]
        if (
            not heads
            and grid.lines[run[-1]] - grid.lines[run[0] - 1] > len(run)
            and len(last := _filled(grid, run[-1])) > 1
        ):
            heads = run[-1:] * any(is_key(cell, 1) for cell in last)
        titled = any(grid.row(row) not in known and not is_comment(grid.row(row)[0]) for row in run)
        if heads and titled and run[0] > first and run[-1] + 1 < len(grid):
            # What stands directly beneath a table, before a blank row and a title, is that table's footnote.
            gaps = [row for row in run if row < heads[0] and grid.lines[row] > grid.lines[row - 1] + 1]
            starts.append(gaps[0] if gaps else run[0])
    return [grid.part(range(*ends)) for ends in pairwise([0, *starts, len(grid)])] if starts else [grid]


def _upright(grid: Grid) -> Grid:
    """The block turned, if its headings run down the first column and its times along a row."""
    if len(grid) > _TYPED_ROWS or grid.source.kind == "frame":
        return grid
    along: dict[str, int] = {}
    for row in range(len(grid)):
        name, *cells = _filled(grid, row)
        cells = cells[bool(cells) and bool(role_of_unit(cells[0].strip("()[]"))) :]
        numbers = count_numbers(cells)
        if is_key(name, 1) and numbers and sum(map(is_label, cells)) >= max(len(cells) - 1, 2):
            along.setdefault(read_heading([name]).role, row)
    if "time" not in along:
        return grid
    first = min(along.values())
    rows = [row for row in range(first, len(grid)) if len(_filled(grid, row)) > 1]
    column = int(np.flatnonzero(grid.codes[along["time"]])[0])
    names = [grid.row(row)[column] for row in rows if row not in along.values()]
    if not names or any(split_quantity(name) for name in names) or not all(names[:1]):
        return grid
    return grid.turned(rows, [" ".join(_filled(grid, row)) for row in range(first)])


def _side_by_side(grid: Grid, options: ReadOptions) -> list[Grid]:
    """Tables beside one another repeat a heading of time or temperature."""
    for row in table_header(grid, options) or ():
        cells = grid.row(row)
        key = next((cell for cell in cells if is_key(cell, 2)), None)
        repeats = [i for i, cell in enumerate(cells) if cell == key]
        if len(repeats) < 2 or min(np.diff(repeats)) < 2 or options.time or options.layout == "matrix":
            continue
        above = [[read_heading([cell]) for cell in grid.row(upper) if cell] for upper in range(row)]
        # A time and a value column under each oven is one table, with a layout of its own.
        if any(sum(bool(heading.oven) for heading in each) == len(repeats) for each in above) and not any(
            read_heading([cell]).oven for cell in cells
        ):
            break
        lead = repeats[0] - int(np.flatnonzero(grid.codes[row])[0])
        edges = [0, *(i - lead for i in repeats[1:]), len(cells)]
        return [grid.part(range(len(grid)), range(*ends)) for ends in pairwise(edges)]
    return [grid]


def _sections(grid: Grid, options: ReadOptions) -> list[Grid]:
    """Under one header, a row that holds only a name is the title of the rows beneath it."""
    lone = np.flatnonzero(np.count_nonzero(grid.codes, axis=1) == 1)
    header = header_or_none(grid, options) if 0 < len(lone) <= _TYPED_ROWS and not options.by else None
    if header is None:
        return [grid]
    end = header.stop - (header.stop - 1 in lone and len(header) > 1)
    titles = [row for row in lone.tolist() if end <= row < len(grid) - 1 and _is_section_title(grid, row, header)]
    before = [row for row in range(end, titles[0] if titles else end) if count_numbers(grid.row(row))]
    above, headings = range(header.start), range(header.start, end)
    sections = [[*above, title, *headings, *range(title + 1, stop)] for title, stop in pairwise([*titles, len(grid)])]
    if len(titles) > 1 and all(_is_unaged_row(grid.row(row)) for row in before):
        sections[0] = [*above, titles[0], *headings, *before, *range(titles[0] + 1, titles[1])]
    elif before and all(grid.lines[title] > grid.lines[title - 1] + 1 for title in titles):
        sections.insert(0, list(range(titles[0])))
    else:
        # Lone cells among the readings, with no blank row above them, are remarks or labels.
        return [grid]
    return [grid.part(rows) for rows in sections]


def _is_unaged_row(cells: list[str]) -> bool:
    return any(cell == "0" or (is_label(cell) and cell[:1].isalpha()) for cell in cells)


def _is_section_title(grid: Grid, row: int, header: range) -> bool:
    column = int(np.flatnonzero(grid.codes[row])[0])
    text, role = grid.row(row)[column], read_heading([grid.row(upper)[column] for upper in header]).role
    quantity = split_quantity(text)
    is_own_label = role in ("remark", "step") or (quantity is not None and role_of_unit(quantity[1]) in ("", role))
    return not (is_own_label or is_comment(text)) and count_numbers(grid.row(row + 1)) > 0

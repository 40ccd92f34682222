"""Cut a region into the aging tables that it holds: on their side, side by side, or in sections under titles."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from agelife.files.headings import is_condition, read_heading, role_of_unit
from agelife.files.numbers import fold, split_quantity
from agelife.reading.detect import headers
from agelife.reading.detect.regions import Region, names_section, stacked_regions
from agelife.reading.detect.side_notes import TYPED_ROWS
from agelife.reading.options import ReadOptions
from agelife.vocabulary import BEFORE


def aging_regions(region: Region, options: ReadOptions) -> list[Region]:
    """Return the tables in a region, each upright and with one set of headings."""
    beside = _side_by_side(region, options)
    return [section for each in beside for section in _sections(_upright(each, options), options)]


def _upright(region: Region, options: ReadOptions) -> Region:
    """Return the region turned, if its headings run down the first column and its times along a row."""
    view = region.view
    if not region.header or len(region.body) > TYPED_ROWS or view.sheet.grid.source.kind == "frame":
        return region
    # A row of ovens may have been taken for a title. The fields of a form are no such row.
    titles = [row for row in region.titles[-2:] if not headers.holds_fields(view.row(row)) or len(view.filled(row)) > 6]
    above = [*titles, *region.header]
    along = {role: row for row in reversed(above) if (role := _lists_key(view.filled(row)))}
    name_columns = range(int(view.is_figure[region.body].any(axis=0).argmax()))
    if "time" in along:
        first = min(*along.values(), region.header[0])
        corner = int(np.flatnonzero(view.codes[along["time"]])[0])
        names = [
            view.row(row)[corner]
            for row in (*above, *region.body)
            if row > min(along.values()) and row not in along.values()
        ]
        if not names or not names[0] or any(map(headers.is_number, names)):
            return region
    else:
        # Under a list of ovens and times, rows such as "before", "after" and "change" are the columns of one property.
        first = region.header[0]
        names = [view.row(row)[column] for row in region.body for column in name_columns]
        has_before = any(re.search(BEFORE, fold(name).lower()) for name in names) and not options.by
        if not has_before or any(map(headers.is_number, names)) or not any(heading.age for heading in region.headings):
            return region
    rows = [row for row in (*above, *region.body.tolist()) if row >= first and len(view.filled(row)) > 1]
    turned = view.part(rows).turned()
    height = max(int(turned.is_figure.any(axis=1).argmax()), 1)
    title_rows = tuple(row for row in (*region.titles, *region.header) if row < first)
    return Region(turned, (), tuple(range(height)), np.arange(height, len(turned)), title_view=(view, title_rows))


def _lists_key(cells: list[str]) -> str:
    """Return "time" or "temperature" if a row is such a heading followed by its values, and else an empty text."""
    name, *values = cells
    if values and role_of_unit(values[0].strip("()[]")):
        values = values[1:]
    is_list = headers.count_numbers(values) > 1 and sum(map(headers.is_label, values)) >= len(values) - 1
    return read_heading([name]).role if is_list and headers.is_key(name, 1) else ""


def _side_by_side(region: Region, options: ReadOptions) -> list[Region]:
    """Return the tables that stand beside one another in a region. They repeat a heading of time or temperature."""
    view = region.view
    for row in region.header if not (options.time or options.layout == "matrix") else ():
        cells = view.row(row)
        labels = view.row(int(region.body[len(region.body) // 2]))
        key = next(
            (
                cell
                for cell, label in zip(cells, labels, strict=True)
                if cell and (headers.is_key(cell, 2) or is_condition(label))
            ),
            None,
        )
        repeats = [column for column, cell in enumerate(cells) if cell == key]
        if len(repeats) < 2 or min(np.diff(repeats)) < 2:
            continue
        # A time and a value column under each oven is one table, with a layout of its own.
        upper_rows = [view.filled(each) for each in region.header if each < row]
        is_under_ovens = any(sum(bool(read_heading([c]).oven) for c in each) == len(repeats) for each in upper_rows)
        is_joined = view.codes[region.body, repeats[0] : repeats[-1]].any(axis=0).all()
        if (
            is_under_ovens
            and is_joined
            and headers.is_key(key or "", 2)
            and not any(read_heading([cell]).oven for cell in cells)
        ):
            break
        lead = repeats[0] - int(np.flatnonzero(view.codes[row])[0])
        edges = [0, *(column - lead for column in repeats[1:]), len(cells)]
        rows = range((*region.titles, *region.header)[0], int(region.body[-1]) + 1)
        return [each for ends in pairwise(edges) for each in stacked_regions(view.part(rows, range(*ends)))]
    return [region]


def _sections(region: Region, options: ReadOptions) -> list[Region]:
    """Return the sections of a table. A row that holds only a name is the title of those beneath it."""
    view, body = region.view, region.body
    is_short = np.count_nonzero(view.codes[body[:-1]], axis=1) <= 2
    if options.by or view.is_turned or is_short.sum() > 50 * TYPED_ROWS:
        return [region]
    is_word = (view.kinds[body[:-1]] != view.kinds[body[1:]]).any(axis=1)
    starts = [i for i in np.flatnonzero(is_short & is_word).tolist() if _is_section_title(region, int(body[i]))]
    if not starts:
        return [region]
    before = [row for row in body[: starts[0]].tolist() if view.is_figure[row].any()]
    sections = [
        replace(region, titles=(*region.titles, int(body[start])), body=body[start + 1 : stop])
        for start, stop in pairwise([*starts, len(body)])
    ]
    is_field = all(headers.names_material(view.filled(body[start])) for start in starts)
    if (len(starts) > 1 or is_field) and all(_is_unaged_row(view.row(row)) for row in before):
        return [replace(sections[0], body=np.array([*before, *sections[0].body])), *sections[1:]]
    if before and view.follows_gap[body[starts]].all():
        return [replace(region, body=body[: starts[0]]), *sections]
    # Lone cells among the readings, with no blank row above them, are remarks or labels.
    return [region]


def _is_unaged_row(cells: list[str]) -> bool:
    """Return whether a row has a time of 0, or a word such as "unaged"."""
    return any(cell == "0" or (headers.is_label(cell) and cell[:1].isalpha()) for cell in cells)


def _is_section_title(region: Region, row: int) -> bool:
    """Return whether a row is a name above numbers, and not the label of its own column."""
    view = region.view
    column = int(np.flatnonzero(view.codes[row])[0])
    text, role = view.row(row)[column], region.headings[column].role
    quantity = split_quantity(text)
    is_own_label = role in ("remark", "step") or (quantity is not None and role_of_unit(quantity[1]) in ("", role))
    return names_section(view, row) and not is_own_label and bool(view.is_figure[row + 1].any())

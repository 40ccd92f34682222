"""Hold a stated block against the headings of its sheet: take what it leaves unsaid, and stop if the table has moved."""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.files.grid import quoted
from agelife.files.headings import KEYS, Heading, is_bare_number, read_heading
from agelife.reading.apply.places import rows_of
from agelife.reading.layout.block import Block
from agelife.reading.layout.ranges import Area, is_range, parse_areas
from agelife.reading.ledger import Ledger
from agelife.reading.options import ReadOptions
from agelife.reading.series.baseline import implied_start
from agelife.reading.sheet import NUMBER, TEXT, Sheet
from agelife.translation import _

# A heading is looked for this many cells before its range, since unaged readings may stand between.
_REACH = 8


def completed(sheet: Sheet, block: Block, options: ReadOptions, ledger: Ledger) -> Block:
    """Return a block with the units, the label and the start that its headings give, where it states none."""
    if options.by and not (block.series or block.name):
        raise sheet.grid.error(
            _("--by does not apply to stated blocks. Give their key series the cells of its columns.")
        )
    if options.oven and block.temperature not in (None, options.oven):
        raise sheet.grid.error(_("--oven is given, but a block states its temperature. Leave one of them out."))
    changes: dict[str, Any] = {}
    main = parse_areas(block.main_range)[0]
    heading, place = _heading(sheet, main, ledger)
    if block.readings and heading.role in KEYS and heading.rank == 2 and heading.unit and not block.headings:
        raise _moved(sheet, heading, place, "readings")
    for role, text in (("temperature", block.temperature), ("time", block.time or block.failure_times)):
        if text and is_range(text):
            area = parse_areas(text)[0]
            own, place = _heading(sheet, area, ledger)
            is_column = area.top != area.bottom
            if (
                is_column
                and own.role in set(KEYS) - {role}
                and own.unit
                and not block.headings
                and _is_bare(sheet, area)
            ):
                raise _moved(sheet, own, place, role)
            if own.role == role and not getattr(block, f"{role}_unit") and not getattr(options, f"{role}_unit"):
                changes[f"{role}_unit"] = own.unit
    _check_row_of_labels(sheet, block)
    if not block.label and not (block.derive or options.derive):
        is_plain = not (heading.oven or heading.age or is_bare_number(heading.text))
        label = block.name if block.name and not heading.text else heading.text if is_plain else None
        largest = np.nanmax(
            sheet.numbers(sheet.grid.codes[rows_of(sheet, main), main.left : main.right + 1].ravel()), initial=0
        )
        implied = implied_start(label or "", largest, has_percent_cells=False) if block.readings else None
        changes |= {
            "label": label or None,
            "starts_at": block.starts_at or (None if implied is None else f"{implied:g}"),
        }
    return replace(block, **changes)


def _heading(sheet: Sheet, area: Area, ledger: Ledger) -> tuple[Heading, tuple[int, int]]:
    """Return the nearest words above a range, or to the left of a row, and their place in the grid."""
    codes, first = sheet.grid.codes, int(np.searchsorted(sheet.row_numbers, area.top))
    if area.left >= codes.shape[1] or first >= len(codes):
        return Heading(""), (0, 0)
    cells = [(row, area.left) for row in range(first - 1, max(first - _REACH, 0) - 1, -1)]
    if area.top == area.bottom and area.left < area.right:
        cells = [(first, column) for column in range(area.left - 1, -1, -1)]
    words = [cell for cell in cells if sheet.kinds[codes[cell]] == TEXT or sheet.units[codes[cell]]]
    # A unit in a cell of its own belongs to the heading before it.
    parts = words[: 2 if words and len(sheet.texts[codes[words[0]]].strip("()[]")) <= 4 else 1]
    for cell in parts:
        if not ledger.has_role(sheet, np.array([cell[0]]), np.array([cell[1]]))[0]:
            ledger.mark(sheet, *cell, "heading")
    return read_heading([sheet.texts[codes[cell]] for cell in reversed(parts)]), parts[0] if parts else (0, 0)


def _is_bare(sheet: Sheet, area: Area) -> bool:
    """Return whether an area begins with a number that has no unit."""
    codes = sheet.grid.codes[rows_of(sheet, area)[:1], area.left : area.left + 1]
    return bool(codes.size) and is_bare_number(sheet.texts[int(codes[0, 0])])


def _moved(sheet: Sheet, heading: Heading, place: tuple[int, int], key: str) -> Exception:
    """Return the refusal of a range that stands under the heading of something else."""
    message = _(
        "{heading} heads the range that the block has as its {key}. If columns have moved, correct the block's ranges. "
        "If the block is right, list this cell under its key headings."
    )
    return sheet.grid.error(message.format(heading=quoted(heading.text), key=key), *place)


def _check_row_of_labels(sheet: Sheet, block: Block) -> None:
    """Stop if a row of bare ovens or times has a number above the column of the other labels, as readings would."""
    areas = [parse_areas(text)[0] for text in (block.temperature, block.time) if text and is_range(text)]
    across = [area for area in areas if area.top == area.bottom and area.left < area.right]
    down = [area for area in areas if area.top != area.bottom]
    if across and down and _is_bare(sheet, across[0]) and not block.headings:
        corner = across[0]._replace(left=down[0].left)
        rows = rows_of(sheet, corner)
        if sheet.kinds[sheet.grid.codes[rows[0], corner.left]] == NUMBER:
            message = _(
                "{range} is a row of readings, and not of labels. If rows have moved, correct the block's ranges."
            )
            raise sheet.grid.error(message.format(range=across[0]), int(rows[0]), across[0].left)

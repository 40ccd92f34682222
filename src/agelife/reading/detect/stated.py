"""Hold stated blocks against their sheet: take what they leave unsaid, and stop if the table has moved."""

from dataclasses import replace
from typing import Any

import numpy as np

from agelife.arrays import Bools, Ints
from agelife.files.grid import quoted
from agelife.files.headings import KEYS, UNIT_OF, Heading, is_bare_number, read_heading
from agelife.findings import Finding
from agelife.findings.tables import NUMBERS_UNREAD
from agelife.reading.apply.conditions import amount_in
from agelife.reading.apply.places import check_headings, rows_of, states_amount
from agelife.reading.cells import cells_at
from agelife.reading.detect.layouts import summary_kind
from agelife.reading.layout.block import Block
from agelife.reading.layout.ranges import Area, column_letters, is_range, parse_areas
from agelife.reading.ledger import Ledger
from agelife.reading.options import ReadOptions, flag
from agelife.reading.readings import Part, Readings
from agelife.reading.series.baseline import implied_start
from agelife.reading.sheet import NUMBER, TEXT, UNAGED, Sheet, kind_of
from agelife.translation import _, ngettext

# A heading is looked for this many cells before its range, since unaged readings may stand between.
_REACH = 8
# Options that name columns, each with the key of a block that takes its place.
_KEY_OF_OPTION = {"by": "series"} | {name: name for name in ("step", "status", "count", "last_passed")}
# Measured sizes of specimens of one type lie within this ratio of one another.
_SIZE_RATIO = 1.25


def completed(sheet: Sheet, block: Block, options: ReadOptions, ledger: Ledger) -> Block:
    """Return a block with the units, the label and the start that its headings give, where it states none."""
    _check_options(sheet, block, options)
    check_headings(sheet, block.headings or {})
    _check_labels(sheet, block)
    changes: dict[str, Any] = {}
    for role, text in (("temperature", block.temperature), ("time", block.time or block.failure_times)):
        if text and is_range(text):
            area = parse_areas(text)[0]
            heading = _checked_heading(sheet, block, area, role, ledger)
            stated = getattr(block, f"{role}_unit") or getattr(options, f"{role}_unit")
            headed = _headed_unit(sheet, area, heading, role)
            if not stated:
                changes[f"{role}_unit"] = headed
            elif headed and headed != UNIT_OF[role](stated):
                message = _("The unit of {range} is {stated}, as stated, though the table says {headed}.")
                ledger.note(message.format(range=text, stated=stated, headed=headed))
    main = parse_areas(block.main_range)[0]
    heading = _checked_heading(sheet, block, main, "readings" if block.readings else "time", ledger)
    if not (block.label or block.derive or options.derive):
        label = heading.text or block.name or ""
        if heading.oven or heading.age or (block.readings and heading.role in KEYS and heading.rank == 2):
            label = ""
        codes = sheet.grid.codes[rows_of(sheet, main), main.left : main.right + 1].ravel().astype(np.int64)
        implied = implied_start(label, np.nanmax(sheet.numbers(codes), initial=0), has_percent_cells=False)
        changes["label"] = label or None
        if block.readings and implied is not None and not block.starts_at:
            changes["starts_at"] = f"{implied:g}"
    return replace(block, **changes)


def _check_options(sheet: Sheet, block: Block, options: ReadOptions) -> None:
    """Refuse options that would change the result if they applied to a stated block."""
    for option, key in _KEY_OF_OPTION.items():
        if getattr(options, option) and not getattr(block, key) and not (option == "by" and block.name):
            message = _("{flag} does not apply to stated blocks. Give their key {key} the cells of its column.")
            raise sheet.grid.error(message.format(flag=flag(option), key=key))
    if options.layout == "steps" and not block.step:
        raise sheet.grid.error(_("--layout does not apply to stated blocks. Give them step: temperature."))
    if options.oven and block.temperature not in (None, options.oven):
        raise sheet.grid.error(_("--oven is given, but a block states its temperature. Leave one of them out."))


def _label_areas(block: Block) -> tuple[list[Area], list[Area]]:
    """Return the block's ranges of ovens and times: those within one row, and those that run down a column."""
    areas = [parse_areas(text)[0] for text in (block.temperature, block.time) if text and is_range(text)]
    return [area for area in areas if area.top == area.bottom], [area for area in areas if area.top != area.bottom]


def _text_at(sheet: Sheet, row_number: int, column: int) -> str:
    """Return the text of a cell, which is empty outside the sheet."""
    rows = rows_of(sheet, Area(row_number, column, row_number, column))
    if not len(rows) or column >= sheet.grid.codes.shape[1]:
        return ""
    return sheet.texts[int(sheet.grid.codes[rows[0], column])]


def _words_before(sheet: Sheet, area: Area, is_across: bool) -> list[tuple[int, int]]:
    """Return the places in the grid of the heading above an area, or to its left, with the nearest part first."""
    codes, first = sheet.grid.codes, int(np.searchsorted(sheet.row_numbers, area.top))
    if area.left >= codes.shape[1] or first >= len(codes):
        return []
    if is_across:
        cells = [(first, column) for column in reversed(range(area.left))]
    else:
        cells = [(row, area.left) for row in reversed(range(max(first - _REACH, 0), first))]
    words = [cell for cell in cells if sheet.kinds[codes[cell]] == TEXT or sheet.units[codes[cell]]]
    # A unit in a cell of its own belongs to the heading before it.
    is_unit = bool(words) and len(sheet.texts[codes[words[0]]].strip("()[]")) <= 4
    return words[:2] if is_unit else words[:1]


def _heading_at(sheet: Sheet, cells: list[tuple[int, int]]) -> Heading:
    """Return the heading that ``_words_before`` has found."""
    return read_heading([sheet.texts[sheet.grid.codes[cell]] for cell in reversed(cells)])


def _headed_unit(sheet: Sheet, area: Area, heading: Heading, role: str) -> str | None:
    """Return the unit that a range's ``heading`` gives. A row or a cell may have its heading above it or beside it."""
    headings = [heading]
    if area.top == area.bottom:
        above, beside = (_heading_at(sheet, _words_before(sheet, area, is_across)) for is_across in (False, True))
        headings = [beside, read_heading([beside.across]), above]
    return next((each.unit for each in headings if each.role == role and each.unit), None)


def _checked_heading(sheet: Sheet, block: Block, area: Area, key: str, ledger: Ledger) -> Heading:
    """Return the heading of the range that a block has for a key. Stop if it is the heading of something else."""
    is_across = area.top == area.bottom and area.left < area.right
    cells = _words_before(sheet, area, is_across)
    heading = _heading_at(sheet, cells)
    for row, column in cells:
        if not ledger.has_role(sheet, np.array([row]), np.array([column]))[0]:
            ledger.mark(sheet, row, column, "heading")
    if not cells or not _is_own_heading(sheet, block, area, cells[0]):
        return heading
    is_wrong = heading.role in KEYS and heading.role != key and (heading.rank == 2 or key != "readings")
    if key != "temperature" and area.left == area.right and sheet.row_numbers[cells[0][0]] == area.top - 1:
        is_wrong |= heading.role in ("specimen", "spread", "step")
    is_bare = is_bare_number(_text_at(sheet, area.top, area.left))
    if is_wrong and (heading.unit or heading.rank == 2) and (is_bare or key == "readings"):
        message = _(
            "{heading} heads the range that the block has as its {key}. If rows or columns have moved, correct the "
            "block's ranges. If the block is right, list this cell under its key headings."
        )
        raise sheet.grid.error(message.format(heading=quoted(heading.text), key=key), *cells[0])
    return heading


def _is_own_heading(sheet: Sheet, block: Block, area: Area, cell: tuple[int, int]) -> bool:
    """Return whether a cell heads this area, and not the block's labels, and the block does not vouch for it."""
    row_number, column = int(sheet.row_numbers[cell[0]]), cell[1]
    across, down = _label_areas(block)
    listed = [parse_areas(address)[0] for address in block.headings or {}]
    if column < area.left:
        # The cell beside a row is a corner or a label, unless ovens and times both run across.
        runs_across = [each.left < each.right for each in across] == [True, True]
        return runs_across and not any(each.top == row_number for each in listed)
    if area.top == area.bottom and not down:
        return False
    is_of_labels = any(row_number <= each.top < area.top and each.left <= column <= each.right for each in across)
    return area not in across and not is_of_labels and not any(each.left == column for each in listed)


def _check_labels(sheet: Sheet, block: Block) -> None:
    """Stop if the ovens or times lie among the readings, or their row has a label of its own as readings would."""
    across, down = _label_areas(block)
    for readings in parse_areas(block.readings) if block.readings else ():
        for area in across + down:
            top, left = max(area.top, readings.top), max(area.left, readings.left)
            if left <= min(area.right, readings.right) and top <= min(area.bottom or top, readings.bottom or top):
                message = _("cell {address} is both a reading and a label. Correct the block's ranges.")
                raise sheet.grid.error(message.format(address=Area(top, left, top, left)))
    if across and down and across[0].left < across[0].right:
        row, corner = across[0], _text_at(sheet, across[0].top, down[0].left)
        is_listed = any(parse_areas(address)[0].top == row.top for address in block.headings or {})
        if is_bare_number(_text_at(sheet, row.top, row.left)) and kind_of(corner) in (NUMBER, UNAGED) and not is_listed:
            message = _(
                "{range} is a row of readings, and not of labels. If rows have moved, correct the block's ranges. If "
                "the block is right, list this cell under its key headings."
            )
            raise sheet.grid.error(message.format(range=row), int(rows_of(sheet, row)[0]), row.left)


def check_parts(parts: list[Part], ledger: Ledger) -> list[Finding]:
    """Stop if stated blocks read a cell twice or have slipped off their table. Return findings on what they miss."""
    _check_read_once(parts)
    findings = []
    for sheet in dict.fromkeys(part.context.sheet for part in parts):
        own = [part for part in parts if part.context.sheet is sheet]
        outside, is_unused = ledger.rows_outside(sheet), ledger.cells_with(sheet, "unused")
        missed: set[int] = set()
        for part in {id(part.block): part for part in own}.values():
            rows = _rows_like_readings(part, outside)
            _check_rows_not_moved(part, rows)
            missed.update(rows.tolist())
            findings += _next_column(part, is_unused)
        if missed:
            message = ngettext(
                "In {name}, {place} looks like readings, but lies outside the blocks.",
                "In {name}, {count:,} rows from {place} on look like readings, but lie outside the blocks.",
                len(missed),
            ).format(name=sheet.grid.source.name, count=len(missed), place=sheet.grid.place(min(missed)))
            findings.append(NUMBERS_UNREAD("warning", message, _("If they belong to the test, extend the ranges.")))
        for column in np.flatnonzero(is_unused.any(axis=0)).tolist():
            findings += _unused_column(own, column, is_unused)
    return findings


def _check_read_once(parts: list[Part]) -> None:
    """Refuse a cell that two blocks of one series read, or that is both a reading and the series' unaged value."""
    groups: dict[tuple[str, Sheet], list[Part]] = {}
    for part in parts:
        groups.setdefault((part.name, part.context.sheet), []).append(part)
    for (name, sheet), own in groups.items():
        if len(own) == 1 and own[0].unaged is None:
            continue
        cells = [_cells_read(part.readings) for part in own]
        # Blocks may share their unaged cells, which count once.
        if unaged := [_cells_read(part.unaged) for part in own if part.unaged is not None]:
            cells.append(set().union(*unaged))
        seen: set[tuple[int, int, float]] = set()
        for each in cells:
            if twice := seen & each:
                message = _("this cell is read twice in the series {name}. Give it to one range only.")
                raise sheet.grid.error(message.format(name=quoted(name)), *min(twice)[:2])
            seen |= each


def _cells_read(readings: Readings) -> set[tuple[int, int, float]]:
    """Return the row, the column and the item of each reading. A time to failure may serve once for each oven."""
    own = readings.select(~np.isnan(readings.value))
    item = own.item if own.sound_at_d is None else own.temperature_c
    return set(zip(own.row.tolist(), own.column.tolist(), item.tolist(), strict=True))


def _is_summary(text: str) -> bool:
    """Return whether a word marks a computed row, as Mean, SD and Change do."""
    return bool(summary_kind(text)) or implied_start(text, 0, has_percent_cells=False) is not None


def _rows_like_readings(part: Part, rows: Ints) -> Ints:
    """Return those of some rows that have labels and numbers where a block has them, and words only where it does."""
    context, sheet, own = part.context, part.context.sheet, part.readings
    labels = [area.left for area in _label_areas(part.block)[1]]
    if not len(rows) or not (labels or part.block.failure_times):
        return rows[:0]
    columns, own_rows = np.unique(own.column), np.unique(own.row)
    has_label, is_other = np.zeros((2, len(rows)), bool)
    numbers, words = np.zeros((2, len(rows)), np.int64)
    for column in range(max([columns[-1], *labels]) + 1):
        cells = cells_at(context, rows, column)
        is_word = cells.kinds == TEXT
        if column in labels:
            has_label |= cells.is_number | (cells.kinds == UNAGED) | cells.matching(states_amount, is_word)
        elif column in columns:
            numbers += cells.is_number
            words += is_word  # a reading may be a word, such as "brittle"
        elif (sheet.kinds[sheet.grid.codes[own_rows, column]] == TEXT).any():
            is_other |= cells.matching(_is_summary, is_word)
        else:
            is_other |= is_word
    is_like = (numbers > words) & (has_label | (not labels)) & ~is_other & ~sheet.is_comment_row[rows]
    return np.array([row for row in rows[is_like] if not any(map(summary_kind, context.grid.row(row)))], np.int64)


def _check_rows_not_moved(part: Part, like_readings: Ints) -> None:
    """Stop if a row like the readings borders on a block whose range is open or has a blank row to spare."""
    sheet, block = part.context.sheet, part.block
    for area in parse_areas(block.main_range) if len(like_readings) else ():
        borders = []
        has_blank_row = area.bottom is not None and len(rows_of(sheet, area)) <= area.bottom - area.top
        if area.bottom and has_blank_row:
            borders.append(area.bottom + 1)
        # A block that states its unaged value may well begin beneath the row at time 0.
        if not block.headings and (has_blank_row or not (area.bottom or block.unaged)):
            borders.append(area.top - 1)
        for row in like_readings[np.isin(sheet.row_numbers[like_readings], borders)].tolist():
            message = _(
                "this reading lies just outside {range}. If rows have moved, correct the block's ranges. To leave it "
                "out, take its row into the ranges and list its cells under leave_out."
            )
            raise sheet.grid.error(message.format(range=area), row, area.left)


def _next_column(part: Part, is_unused: Bools) -> list[Finding]:
    """Return a finding if a block's row of labels goes on above unread numbers. Stop if columns have moved."""
    sheet, block = part.context.sheet, part.block
    main, rows = parse_areas(block.main_range)[-1], np.unique(part.readings.row)
    for role, text in (("temperature", block.temperature), ("time", block.time)):
        area = parse_areas(text)[-1] if text and is_range(text) else None
        if area is None or area.top != area.bottom or area.left == area.right:
            continue
        filled = np.flatnonzero(sheet.grid.codes[np.append(rows_of(sheet, area), rows_of(sheet, main))].any(axis=0))
        blank = sorted(set(range(main.left, main.right + 1)) - set(filled.tolist()))
        after = main.right + 1
        label = _text_at(sheet, area.top, after)
        goes_on = kind_of(amount_in(label, role, among_words=True)) == NUMBER
        goes_on = goes_on and (is_unused[rows, after] & cells_at(part.context, rows, after).is_number).any()
        if blank and (goes_on or blank[-1] == main.right):
            message = _("cell {address} and its column are empty. If columns have moved, correct the block's ranges.")
            raise sheet.grid.error(message.format(address=Area(area.top, blank[0], area.top, blank[0])))
        # Under the same label, the next column is usually a mean or a change.
        if goes_on and label != _text_at(sheet, area.top, main.right):
            message = _("In {name}, column {letters} looks like readings, but lies outside the blocks.")
            message = message.format(name=sheet.grid.source.name, letters=column_letters(after))
            return [NUMBERS_UNREAD("warning", message, _("If they belong to the test, extend the ranges."))]
    return []


def _unused_column(parts: list[Part], column: int, is_unused: Bools) -> list[Finding]:
    """Return a finding if an unused column calls some of the rows that were read summaries, or divides them."""
    for part in parts:
        own, grid = part.readings, part.context.grid
        rows = np.unique(own.row[own.is_aged])
        cells = cells_at(part.context, rows[is_unused[rows, column]], column)
        is_summary = cells.matching(summary_kind, cells.kinds == TEXT)
        is_beside = own.column.min() > column
        if is_beside and 0 < is_summary.sum() < len(rows):
            message = _("In {name}, {place} says {word}, but its row is read as readings.")
            first = int(is_summary.argmax())
            place, word = grid.place(cells.rows[first], column), quoted(cells.text(first))
            advice = _("If it sums up other rows, give the block skip: {word}.").format(word=word)
            return [NUMBERS_UNREAD("warning", message.format(name=grid.source.name, place=place, word=word), advice)]
        if _divides(part, cells.rows, column):
            message = _("In {name}, column {letters} is not used, and its few values divide the readings of a series.")
            message = message.format(name=grid.source.name, letters=column_letters(column))
            advice = _("If it holds a material, a count or a condition, name its cells in the block, as with series.")
            return [NUMBERS_UNREAD("warning", message, advice)]
    return []


def _divides(part: Part, rows: Ints, column: int) -> bool:
    """Return whether some cells beside replicates have a few values, which neither number nor measure the specimens."""
    sheet, own = part.context.sheet, part.readings
    levels = np.unique(sheet.grid.codes[rows, column]).astype(np.int64)
    if not 1 < len(levels) <= len(rows) / 4:
        return False
    above = sheet.grid.codes[: rows[0], column]
    words = [sheet.texts[code] for code in above[sheet.kinds[above] == TEXT] if code not in levels]
    names = [word for word in words if not _is_summary(word)][-1:]
    numbers = np.fmin(*sheet.numbers(levels).T)
    are_sizes = (numbers % 1 > 0).any() and numbers.max() < _SIZE_RATIO * numbers.min()
    has_replicates = own.sound_at_d is not None or own.pulls.max() + 1 < len(own.row)
    return has_replicates and not are_sizes and read_heading(names).role in ("", "material")

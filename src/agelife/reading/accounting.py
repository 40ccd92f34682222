"""Account for every number: each is used, shown to be computed from others, or listed as not used."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from agelife.files.grid import listed, quoted
from agelife.files.headings import read_heading
from agelife.findings import Finding
from agelife.findings.tables import NUMBERS_UNREAD
from agelife.reading.data import Account, SheetPicture, Skipped
from agelife.reading.detect.layouts import summary_kind
from agelife.reading.layout.ranges import column_letters
from agelife.reading.ledger import ROLES, Ledger
from agelife.reading.readings import Part
from agelife.reading.series.assembly import series_context
from agelife.reading.series.baseline import describe_baselines
from agelife.reading.sheet import NUMBER, Sheet
from agelife.series import Series
from agelife.translation import _

_MOST_PICTURES = 4
_PICTURE_ROWS, _PICTURE_COLUMNS, _PICTURE_CHARACTERS = 25, 14, 60
# A skipped number this near the least aged reading may be the unaged value.
_NEAR_START = 0.15
_MOST_ROWS_SEARCHED = 200
# Why cells were not used, by their row and column. A whole row has the column -1.
_Reasons = dict[tuple[int, int], str]


def account_of(sheets: list[Sheet], ledger: Ledger, parts: dict[str, list[Part]], series: list[Series]) -> Account:
    """Return the account of a test from its ledger, with all that the ledger does not mention listed as not used."""
    read = [sheet for sheet in sheets if sheet in ledger.roles]
    sources = [sheet.grid.source for sheet in read]
    message = _("Read {name} as {description}.")
    notes = [message.format(name=source.name, description=source.description) for source in sources]
    if others := [sheet.grid.source.sheet or sheet.grid.source.name for sheet in sheets if sheet not in read]:
        notes.append(_("Other sheets or files ({names}) were not used.").format(names=listed(others)))
    skipped: list[Skipped] = []
    unused: list[str] = []
    for sheet in read:
        skips = _skips(ledger, sheet)
        columns, cells = _unused(ledger, sheet)
        unused += columns
        skips = _each_once(ledger, sheet, cells | skips)
        for (row, column), reason in sorted(skips.items()):
            place = sheet.grid.place(row, None if column < 0 else column)
            skipped.append(Skipped(f"{sheet.grid.source.name}, {place}" if len(read) > 1 else place, reason))
    if unused:
        ledger.note(_("Columns not used: {columns}.").format(columns=listed(unused)))
    _describe(ledger, parts, series)
    pictures = [_picture(ledger, sheet) for sheet in read[:_MOST_PICTURES]]
    return Account([*notes, *ledger.notes], skipped, pictures, list(dict.fromkeys(unused)))


def _skips(ledger: Ledger, sheet: Sheet) -> _Reasons:
    """Return the reasons that the ledger has for a sheet, and those for rows outside the table or with no reading."""
    grid = sheet.grid
    has_reading = ledger.cells_with(sheet, "reading", "unaged").any(axis=1)
    is_heading = ledger.cells_with(sheet, "heading").any(axis=1)
    has_label = ledger.cells_with(sheet, "oven", "time").any(axis=1) & ~is_heading
    used_rows = np.flatnonzero(has_reading | has_label)
    is_empty = has_label & ~has_reading & np.logical_or.accumulate(has_reading)
    # A row with labels and no reading is listed once, and not cell by cell, unless its readings were dropped.
    skips = {
        (row, column): skip.reason
        for (row, column), skip in ledger.skips.get(sheet, {}).items()
        if not (skip.is_gap and is_empty[row])
    }
    for row in set(np.flatnonzero(is_empty).tolist()) - {row for row, _column in skips}:
        skips[row, -1] = _("the row has no reading")
    for row in ledger.rows_outside(sheet).tolist():
        if row < used_rows[0]:
            reason = _("{cell} is above the table")
        elif row > used_rows[-1]:
            reason = _("{cell} is beneath the table")
        else:
            reason = _("{cell} is not in the table")
        skips.setdefault((row, -1), reason.format(cell=_row_text(sheet, row)))
        ledger.mark(sheet, row, np.arange(grid.codes.shape[1]), "skipped")
    return skips


def _unused(ledger: Ledger, sheet: Sheet) -> tuple[list[str], _Reasons]:
    """Return the names of the columns that have no role, and the reason for each other number that has none."""
    grid = sheet.grid
    is_unused, is_headed = ledger.cells_with(sheet, "unused"), ledger.cells_with(sheet, "heading")
    is_used = ledger.cells_with(sheet, "reading", "oven", "time")
    has_reading = np.asarray(ledger.cells_with(sheet, "reading").any(axis=0))
    used_row_count = is_used.any(axis=1).sum()
    names, cells = [], {}
    for column in np.flatnonzero(is_unused.any(axis=0)).tolist():
        rows = np.flatnonzero(is_unused[:, column])
        headings = np.flatnonzero(is_headed[: rows[0], column])[-2:]
        # One cell of the column may be in use, as the oven in its heading is.
        is_in_use = is_used[:, column].sum() > 1 or has_reading[column]
        if not is_in_use and (len(headings) or 2 * len(rows) > used_row_count):
            name = " ".join(grid.row(row)[column] for row in headings.tolist())
            names.append(name or _("column {letters}").format(letters=column_letters(column)))
            continue
        for row in rows[sheet.kinds[grid.codes[rows, column]] >= NUMBER].tolist():
            cells[row, column] = _("{cell} is beside the table").format(cell=quoted(grid.row(row)[column]))
    return names, cells


def _each_once(ledger: Ledger, sheet: Sheet, skips: _Reasons) -> _Reasons:
    """Return the reasons without those of cells that another block reads, or whose whole row is listed."""
    is_read = ledger.cells_with(sheet, "reading", "unaged")
    whole_rows = {row for row, column in skips if column < 0 and not is_read[row].any()}
    return {
        (row, column): reason
        for (row, column), reason in skips.items()
        if column < 0 or not (row in whole_rows or is_read[row, column])
    }


def _row_text(sheet: Sheet, row: int) -> str:
    """Return the filled cells of a row as one text in quotes."""
    return quoted(" ".join(filter(None, sheet.grid.row(row))))


def _picture(ledger: Ledger, sheet: Sheet) -> SheetPicture:
    """Return the top of a sheet as the user has it, with what each cell was taken for."""
    grid = sheet.grid
    top = grid.codes[:_PICTURE_ROWS, :_PICTURE_COLUMNS]
    roles = np.where(top > 0, np.array(ROLES)[ledger.roles[sheet][:_PICTURE_ROWS, :_PICTURE_COLUMNS]], "empty")
    texts = [[str(grid.texts[code][:_PICTURE_CHARACTERS]) for code in codes] for codes in top.tolist()]
    width = int(np.flatnonzero(grid.codes.any(axis=0)).max(initial=0)) + 1
    cut = len(grid) - len(top), max(width - _PICTURE_COLUMNS, 0)
    return SheetPicture(grid.source.name, grid.lines[:_PICTURE_ROWS].tolist(), texts, roles.tolist(), *cut)


def _describe(ledger: Ledger, parts: dict[str, list[Part]], series: list[Series]) -> None:
    """Note how many series, readings and units there are, and where each series starts."""
    if len(series) > 1:
        ledger.note(_("There are {count:,} series: {names}.").format(count=len(series), names=listed(sorted(parts))))
    ovens = np.unique(np.concatenate([each.ovens_c for each in series]))
    fields = {
        "ovens": ", ".join(f"{oven:g}" for oven in ovens) if len(ovens) <= 8 else f"{ovens[0]:g}–{ovens[-1]:g}",
        "days": max(each.time_d.max() for each in series),
        "aged": sum(int(each.aged.sum()) for each in series),
        "unaged": sum(int((~each.aged).sum()) for each in series),
        "failed": int(sum(each.value.sum() for each in series if each.holds_failures)),
    }
    message = _("Readings: {aged:,} aged at {ovens} °C for up to {days:.6g} d, and {unaged:,} unaged.")
    if all(each.holds_failures for each in series):
        message = _("Units: {aged:,} at {ovens} °C for up to {days:.6g} d, of which {failed:,} failed.")
    ledger.note(message.format(**fields))
    if count := sum(int(each.is_censored.sum()) for each in series):
        ledger.note(_("Of the readings, {count:,} are censored, such as <150.").format(count=count))
    context = next(iter(parts.values()))[0].context
    stated = [series_context(name, own).options.unaged_value for name, own in parts.items()]
    unaged = next((value for value in stated if value is not None), None)
    context = replace(context, options=replace(context.options, unaged=unaged))
    describe_baselines(context, [each for each in series if not each.holds_failures])


def lost_start(series: Series, parts: list[Part], ledger: Ledger) -> list[Finding]:
    """Return a finding if a series has no unaged value, and an unused row ends in numbers that could be it."""
    if series.unaged is not None or series.holds_failures:
        return []
    start = series.value.min() if series.rising else series.value.max()
    for sheet in dict.fromkeys(part.context.sheet for part in parts):
        for row in ledger.rows_outside(sheet)[:_MOST_ROWS_SEARCHED].tolist():
            codes = sheet.grid.codes[row][sheet.grid.codes[row] > 0].astype(np.int64)
            numbers = np.fmin(*sheet.numbers(codes).T)[::-1]
            near = list(takewhile(lambda number: abs(number - start) <= _NEAR_START * abs(start), numbers))
            label = sheet.texts[codes[0]]
            is_explained = read_heading([label]).role or label in parts[0].context.options.skip
            if near and not is_explained and not any(map(summary_kind, sheet.grid.row(row))):
                message = _("{cells} in {place} was skipped, and may be the unaged value.")
                message = message.format(cells=_row_text(sheet, row), place=sheet.grid.place(row))
                advice = _("If it is, give --unaged {value:g}.").format(value=np.mean(near))
                return [NUMBERS_UNREAD("warning", message, advice)]
    return []

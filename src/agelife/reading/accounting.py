"""Account for every number: each is used, shown to be computed from others, or listed as not used."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from agelife.arrays import Bools
from agelife.files.grid import listed, quoted
from agelife.files.headings import read_heading
from agelife.findings import Finding
from agelife.findings.tables import NUMBERS_UNREAD
from agelife.reading.data import Account, SheetPicture, Skipped
from agelife.reading.detect.layouts import summary_kind
from agelife.reading.layout.ranges import column_letters
from agelife.reading.ledger import ROLES, Ledger, Role
from agelife.reading.readings import Part, Readings
from agelife.reading.series.baseline import describe_baselines
from agelife.reading.sheet import NUMBER, TEXT, Sheet
from agelife.series import Series
from agelife.translation import _

_MOST_PICTURES = 4
_PICTURE_ROWS, _PICTURE_COLUMNS, _PICTURE_CHARACTERS = 25, 14, 60
# A skipped number this near the least aged reading may be the unaged value.
_NEAR_START = 0.15
_MOST_ROWS_SEARCHED = 200


def _has(ledger: Ledger, sheet: Sheet, *roles: Role) -> Bools:
    """Return which filled cells of a sheet have one of these roles."""
    return np.asarray(np.isin(ledger.roles[sheet], [ROLES.index(role) for role in roles]) & (sheet.grid.codes > 0))


def _rows_outside(ledger: Ledger, sheet: Sheet) -> list[int]:
    """Return the rows of which no cell has a role."""
    return np.flatnonzero(~ledger.roles[sheet].any(axis=1)).tolist()  # type: ignore[no-any-return]


def account_of(sheets: list[Sheet], ledger: Ledger, parts: dict[str, list[Part]], series: list[Series]) -> Account:
    """Return the account of a test from its ledger, with all that the ledger does not mention listed as not used."""
    read = [sheet for sheet in sheets if sheet in ledger.roles]
    notes = [
        _("Read {name} as {description}.").format(name=s.grid.source.name, description=s.grid.source.description)
        for s in read
    ]
    if others := [sheet.grid.source.sheet or sheet.grid.source.name for sheet in sheets if sheet not in read]:
        notes.append(_("Other sheets or files ({names}) were not used.").format(names=listed(others)))
    skipped: list[Skipped] = []
    unused: list[str] = []
    for sheet in read:
        skips, columns = _unused(ledger, sheet)
        unused += columns
        for (row, column), reason in sorted(skips.items()):
            place = sheet.grid.place(row, None if column < 0 else column)
            skipped.append(Skipped(f"{sheet.grid.source.name}, {place}" if len(read) > 1 else place, reason))
    if unused:
        ledger.note(_("Columns not used: {columns}.").format(columns=listed(unused)))
    _describe(ledger, parts, series)
    pictures = [_picture(ledger, sheet) for sheet in read[:_MOST_PICTURES]]
    return Account([*notes, *ledger.notes], skipped, pictures, list(dict.fromkeys(unused)))


def _unused(ledger: Ledger, sheet: Sheet) -> tuple[dict[tuple[int, int], str], list[str]]:
    """Return the reason for each row or cell of a sheet that was not used, and the names of whole such columns."""
    grid, skips = sheet.grid, dict(ledger.skips.get(sheet, {}))
    has_reading = _has(ledger, sheet, "reading", "unaged").any(axis=1)
    is_headed = _has(ledger, sheet, "heading")
    has_label = _has(ledger, sheet, "oven", "time").any(axis=1) & ~is_headed.any(axis=1)
    used_rows = np.flatnonzero(has_reading | has_label)
    for row in _rows_outside(ledger, sheet):
        reason = _("{cell} is above the table") if row < used_rows[0] else _("{cell} is not in the table")
        reason = _("{cell} is beneath the table") if row > used_rows[-1] else reason
        skips.setdefault((row, -1), reason.format(cell=quoted(" ".join(filter(None, grid.row(row))))))
        ledger.mark(sheet, row, np.arange(grid.codes.shape[1]), "skipped")
    if has_reading.any():
        # A row with labels and no reading is listed once, and not cell by cell, unless its readings were dropped.
        no_reading = _("{cell} means no reading").partition("}")[2]
        is_empty = has_label & ~has_reading & (np.arange(len(grid)) > has_reading.argmax())
        skips = {cell: why for cell, why in skips.items() if not (is_empty[cell[0]] and why.endswith(no_reading))}
        listed_rows = {row for row, _column in skips}
        skips |= {
            (row, -1): _("the row has no reading")
            for row in np.flatnonzero(is_empty).tolist()
            if row not in listed_rows
        }
    is_unused = _has(ledger, sheet, "unused")
    columns = []
    for column in np.flatnonzero(is_unused.any(axis=0)).tolist():
        rows = np.flatnonzero(is_unused[:, column])
        headings = np.flatnonzero(is_headed[: rows[0], column])[-2:]
        if len(headings) or 2 * len(rows) > len(used_rows):
            name = " ".join(grid.row(row)[column] for row in headings.tolist())
            columns.append(name or _("column {letters}").format(letters=column_letters(column)))
            continue
        for row in rows[sheet.kinds[grid.codes[rows, column]] >= NUMBER].tolist():
            skips[row, column] = _("{cell} is beside the table").format(cell=quoted(grid.row(row)[column]))
    return skips, columns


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
    stated = next(
        (each.unaged for each in series if each.unaged_source == "stated" and "as a share" not in each.label), None
    )
    context = replace(context, options=replace(context.options, unaged=stated))
    describe_baselines(context, [each for each in series if not each.holds_failures])


def lost_start(series: Series, parts: list[Part], ledger: Ledger) -> list[Finding]:
    """Return a finding if a series has no unaged value, and an unused row ends in numbers that could be it."""
    if series.unaged is not None or series.holds_failures:
        return []
    start = series.value.min() if series.rising else series.value.max()
    for sheet in dict.fromkeys(part.context.sheet for part in parts):
        for row in _rows_outside(ledger, sheet)[:_MOST_ROWS_SEARCHED]:
            codes = sheet.grid.codes[row][sheet.grid.codes[row] > 0].astype(np.int64)
            numbers = np.fmin(*sheet.numbers(codes).T)[::-1]
            near = list(takewhile(lambda number: abs(number - start) <= _NEAR_START * abs(start), numbers))
            label = sheet.texts[codes[0]]
            if (
                near
                and not summary_kind(label)
                and not read_heading([label]).role
                and label not in parts[0].context.options.skip
            ):
                message = _("{cells} in {place} was skipped, and may be the unaged value.")
                message = message.format(
                    cells=quoted(" ".join(filter(None, sheet.grid.row(row)))), place=sheet.grid.place(row)
                )
                return [
                    NUMBERS_UNREAD(
                        "warning", message, _("If it is, give --unaged {value:g}.").format(value=np.mean(near))
                    )
                ]
    return []


def check_stated(parts: list[Part], ledger: Ledger) -> list[Finding]:
    """Return findings about what stated blocks leave out: rows like their own, and columns that tell replicates apart."""
    findings = []
    for sheet in dict.fromkeys(part.context.sheet for part in parts):
        is_number = sheet.kinds[sheet.grid.codes] == NUMBER
        readings, labels = (_has(ledger, sheet, *roles).any(axis=0) for roles in (["reading"], ["oven", "time"]))  # type: ignore[arg-type]
        is_like = (is_number & readings).any(axis=1) & (is_number & labels & ~readings).any(axis=1)
        if rows := [row for row in _rows_outside(ledger, sheet) if is_like[row] and not sheet.is_comment_row[row]]:
            message = _("In {name}, {count:,} rows from {place} on look like readings, but lie outside the blocks.")
            message = message.format(name=sheet.grid.source.name, count=len(rows), place=sheet.grid.place(rows[0]))
            findings.append(
                NUMBERS_UNREAD("warning", message, _("If they belong to the test, extend the blocks' ranges."))
            )
        is_unused = _has(ledger, sheet, "unused")
        for column in np.flatnonzero(is_unused.sum(axis=0) > 3).tolist():
            own = (part.readings for part in parts if part.context.sheet is sheet)
            above = [sheet.grid.row(row)[column] for row in range(min(len(sheet.grid), _PICTURE_ROWS))]
            name = next((text for text in above if text and sheet.kinds[sheet.codes_of([text])[0]] == TEXT), "")
            if read_heading([name]).role in ("", "material") and any(
                _divides(sheet, each, column, is_unused) for each in own
            ):
                message = _(
                    "In {name}, column {letters} is not used, and its few values divide the readings of a series."
                )
                advice = _(
                    "If it holds a material, a count or a condition, name its cells in the block, as with series."
                )
                findings.append(
                    NUMBERS_UNREAD(
                        "warning", message.format(name=sheet.grid.source.name, letters=column_letters(column)), advice
                    )
                )
    return findings


def _divides(sheet: Sheet, readings: Readings, column: int, is_unused: Bools) -> bool:
    """Return whether an unused column has a few values, of which each oven has several that each stand in many rows."""
    rows = np.unique(readings.row[readings.is_aged & is_unused[readings.row, column]])
    levels = len(np.unique(sheet.grid.codes[rows, column]))
    has_replicates = readings.sound_at_d is not None or readings.pulls.max() + 1 < len(readings.row)
    return has_replicates and 1 < levels <= len(rows) / 4

"""Propose the layout of a whole test, from the tables in all its sheets."""

from dataclasses import dataclass, field, replace

import numpy as np

from agelife.errors import InputError
from agelife.files.grid import quoted
from agelife.findings import Finding
from agelife.findings.tables import NUMBERS_UNREAD
from agelife.reading.detect import aging, failures
from agelife.reading.detect.columns import Table
from agelife.reading.detect.drafts import Draft
from agelife.reading.detect.headers import is_number, lists_amounts
from agelife.reading.detect.joining import join_drafts
from agelife.reading.detect.key_columns import find_named
from agelife.reading.detect.layouts import find_layout
from agelife.reading.detect.pieces import Piece, chosen_pieces, find_pieces, has_conditions
from agelife.reading.detect.pooling import WARMEST_STORE_C
from agelife.reading.detect.summary_rows import drop_named_rows
from agelife.reading.detect.unaged_fields import add_unaged_fields
from agelife.reading.detect.unpacking import unpack
from agelife.reading.layout.block import Block
from agelife.reading.layout.ranges import Area, is_range, parse_areas, write_cells
from agelife.reading.ledger import Context, Ledger
from agelife.reading.options import ReadOptions
from agelife.reading.questions import NoTableError, Question
from agelife.reading.readings import Readings
from agelife.reading.series.specimens import extremes_by_group
from agelife.reading.sheet import Sheet
from agelife.translation import _

# An unread table with this many rows of numbers could have been a part of the test.
_TABLE_ROWS = 3


@dataclass
class Proposal:
    """The ``blocks`` of a test, each with its sheet and with what is doubtful about it, and ``findings`` about all.

    It is filled in as the work goes on, so that after a refusal ``guess`` still holds the best guess so far.
    """

    blocks: list[tuple[Sheet, Block, list[Finding]]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    guess: list[tuple[Sheet, Block]] = field(default_factory=list)


def propose(sheets: list[Sheet], options: ReadOptions, ledger: Ledger, proposal: Proposal) -> None:
    """Fill in a proposal, or raise the first question that the user must answer."""
    pieces, options = chosen_pieces(find_pieces(sheets, options), options)
    if not pieces:
        raise _no_table(sheets[0])
    drafts = _drafts(pieces, options, ledger, proposal)
    if not any(draft.readings.is_aged.any() for draft in drafts):
        message = _("there is no reading at a time above 0 yet. If there should be, check --time and --value.")
        raise pieces[0].sheet.grid.error(message)
    joined = join_drafts(drafts, options)
    add_unaged_fields(
        sheets, [(name, own) for name, own in joined if any(draft.readings.is_aged.any() for draft in own)]
    )
    if not options.layout:
        for _name, own in joined:
            _check_not_stepped(own)
            _mark_end_points(own)
    for name, own in joined:
        for draft in own:
            words = [name, "{series}" if name and draft.blocks[0].series else "", draft.key]
            named = [replace(block, name="/".join(filter(None, words)) or None) for block in draft.blocks]
            proposal.blocks += [(draft.piece.sheet, block, draft.findings) for block in named]
    proposal.guess = [(sheet, block) for sheet, block, _findings in proposal.blocks]


def _no_table(sheet: Sheet) -> InputError:
    """Return the refusal of a sheet in which no row holds numbers."""
    if not len(sheet.grid):
        return sheet.grid.error(_("it is empty."))
    if sheet.grid.source.kind == "text":
        return sheet.grid.error(
            _("no row holds a time and a reading. If the cells are run together, name the --delimiter.")
        )
    return sheet.grid.error(_("no row holds a time and a reading. Give each number a cell of its own."))


def _drafts(pieces: list[Piece], options: ReadOptions, ledger: Ledger, proposal: Proposal) -> list[Draft]:
    """Return the checked drafts of the pieces that are tables of the test. Any other piece of numbers is a finding."""
    drafts: list[Draft] = []
    unread: dict[Piece, NoTableError] = {}
    ledgers: dict[Piece, Ledger] = {}
    for piece in pieces:
        ledgers[piece] = Ledger()
        try:
            drafts += _drafts_of(piece, options, ledgers[piece], proposal, drafts, len(pieces) > 1)
        except NoTableError as error:
            unread[piece] = error
    if not drafts:
        piece = max(unread or pieces, key=lambda piece: (piece.region.is_sure, _rows_of_numbers(piece)))
        proposal.guess = proposal.guess or [(piece.sheet, _rough_guess(piece))]
        raise unread.get(piece) or piece.sheet.grid.error(_("there is no reading at a time above 0 yet."))
    headings = [{heading.text for heading in draft.piece.region.headings} for draft in drafts]
    for piece, refusal in unread.items():
        # A table that is headed like the others is one of them, and lacks something. So are wide rows beside them.
        is_alike = refusal.trial and {heading.text for heading in piece.region.headings} in headings
        is_headless = not piece.region.header and _rows_of_numbers(piece, fewest=3) > 1
        beside = [draft.piece for draft in drafts if draft.piece.sheet is piece.sheet]
        # Where titles give the ovens, or the tables lie on their side, one that has times but no oven has lost it.
        lacks_oven = "oven" in refusal.trial or "temperature" in refusal.trial
        lacks_oven = lacks_oven and any(each.oven or each.region.view.is_turned for each in beside)
        if is_alike or lacks_oven or (is_headless and beside):
            raise refusal
    reasons = {piece: str(error) for piece, error in unread.items()}
    if not all(draft.blocks[0].failure_times for draft in drafts):
        lives = [draft for draft in drafts if draft.blocks[0].failure_times]
        reasons |= {
            draft.piece: str(draft.table.question(_("it holds lives, and the others readings."))) for draft in lives
        }
    advice = _("If it belongs to the test, mend it, or state its cells in blocks. If not, delete it or give --sheet.")
    for piece, reason in reasons.items():
        if piece.oven or piece.region.is_sure or has_conditions(piece.region) or _rows_of_numbers(piece) >= _TABLE_ROWS:
            message = _("A table was not read. {reason}").format(reason=reason)
            proposal.findings.append(NUMBERS_UNREAD("warning", message, advice))
    for piece in (piece for piece in pieces if piece not in reasons):
        ledger.add(ledgers[piece])
    return [draft for draft in drafts if draft.piece not in reasons]


def _drafts_of(
    piece: Piece, options: ReadOptions, ledger: Ledger, proposal: Proposal, earlier: list[Draft], is_one_of_many: bool
) -> list[Draft]:
    """Return the checked drafts of one table. ``earlier`` are those of the tables before it."""
    table = Table(Context(piece.sheet, options, ledger, tuple(filter(None, [options.unaged_label]))), piece.region)
    if not piece.region.header:
        message = _(
            "the numbers have no headings above them. Add a row such as 'Temperature (°C), Time (d), Strength', or say "
            "where it is with --header-row."
        )
        raise table.question(message, kind=NoTableError)
    if piece.region.view.is_turned:
        ledger.note(_("The headings run down a column, so rows are read as columns."))
    _check_titles(table)
    _inherit_headings(table, earlier)
    drop_named_rows(table)
    start = unpack(table, piece)
    named = find_named(table)
    if failure_layout := failures.find_failures(table, piece, named):
        drafts = [failures.failure_draft(table, piece, failure_layout, named)]
        proposal.guess += [(piece.sheet, block) for block in drafts[0].blocks]
        failures.check_failure_draft(drafts[0], failure_layout, named)
    else:
        layout = find_layout(table, named, start)
        drafts = list(aging.aging_drafts(table, piece, layout, is_one_of_many))
        proposal.guess += [(piece.sheet, replace(block, name=d.key or None)) for d in drafts for block in d.blocks]
        for draft in drafts:
            aging.check_draft(draft, layout)
            aging.property_labels(draft, layout)
    return [draft for draft in drafts if draft.parts]


def _check_titles(table: Table) -> None:
    """Refuse headings that stand beneath rows like those of their own table, unless the user has named their row."""
    region, view = table.region, table.region.view
    for row in region.titles if not (table.options.header_row or view.is_turned) and region.is_sure else ():
        is_alike = (
            view.is_figure[row].sum() > 1
            and (view.is_figure[region.body[:50]] == view.is_figure[row]).all(axis=1).any()
        )
        if is_alike and is_number(view.filled(row)[0]) and not lists_amounts(view.row(row)) and row < region.header[0]:
            message = _(
                "this row is like the table's, but stands above its headings. Move it down or, to leave out all rows "
                "above the headings, give --header-row {line}."
            )
            line = int(view.sheet.grid.lines[view.rows[region.header[0]]])
            raise Question(str(view.error(message.format(line=line), row)), {"header_row": line})


def _inherit_headings(table: Table, earlier: list[Draft]) -> None:
    """Where a second header has no corner cell, head its labels as those of the table above are."""
    view = table.region.view
    above = earlier[-1].table if earlier else None
    if above and above.region.view is view:
        headings = {
            column.index: column.heading for column in above.columns if column.heading.role in ("temperature", "time")
        }
        for column in table.columns:
            if not column.heading.text and column.index in headings:
                column.heading = headings[column.index]


def _rows_of_numbers(piece: Piece, fewest: int = 2) -> int:
    """Return how many rows of a piece hold at least this many numbers."""
    return int((piece.region.view.is_figure[piece.region.body].sum(axis=1) >= fewest).sum())


def _rough_guess(piece: Piece) -> Block:
    """Return a block for a table whose columns are unknown: the last column of numbers, after the oven and the time."""
    view, body = piece.region.view, piece.region.body
    rows, columns = view.in_grid(body[[0, -1]], np.flatnonzero(view.is_figure[body].mean(axis=0) > 0.3)[:, None])
    numbers = view.sheet.row_numbers[rows].tolist()
    ranges = [
        str(Area(top, left, bottom, right))
        for (top, bottom), (left, right) in zip(numbers, columns.tolist(), strict=True)
    ]
    temperature, time, readings = ["?", "?", "?", *ranges[:2], *ranges[2:][-1:]][-3:]
    sheet = view.sheet.grid.source.sheet or None
    return Block(
        sheet=sheet, readings=readings, temperature=temperature, time=time, temperature_unit="?", time_unit="?"
    )


def _each_series(drafts: list[Draft]) -> list[Readings]:
    """Return the readings of each series that some joined drafts have, without gaps."""
    groups: dict[str, list[Readings]] = {}
    for part in (part for draft in drafts for part in draft.parts):
        groups.setdefault(part.group, []).append(part.readings.select(~np.isnan(part.readings.value)))
    return [Readings.joined(each) for each in groups.values()]


def _check_not_stepped(drafts: list[Draft]) -> None:
    """Ask about ovens whose times follow on from one another as the temperature rises, as those of steps do."""
    for own in _each_series(drafts) if not (drafts[0].blocks[0].step or drafts[0].blocks[0].failure_times) else ():
        ovens, oven = np.unique(np.round(own.temperature_c[own.is_aged]), return_inverse=True)
        first_d, last_d = extremes_by_group(own.time_d[own.is_aged], oven, len(ovens))
        if len(ovens) >= 3 and (first_d < last_d).all() and (first_d[1:] >= last_d[:-1]).all():
            message = _(
                "each hotter oven's times begin where the last one's end. If the same specimens went from oven to "
                "oven, give --layout steps. If the ovens ran side by side, give --layout long."
            )
            raise drafts[0].piece.sheet.grid.error(message)


def _are_end_points(readings: Readings, block: Block) -> bool:
    """Return whether a series has one time for each oven, shorter when hotter, and all at one value but the unaged."""
    aged = readings.select(readings.is_aged)
    aged = aged.select(np.argsort(aged.temperature_c))
    if len(aged.row) < 2 or np.ptp(aged.value) or aged.censored.any() or aged.temperature_c[-1] <= WARMEST_STORE_C:
        return False
    starts = [
        *readings.value[~readings.is_aged],
        *(float(t) for t in (block.unaged, block.starts_at) if t and not is_range(t)),
    ]
    return (
        bool((np.diff(aged.temperature_c) > 0).all() and aged.time_d[-1] < aged.time_d[0])
        and aged.value[0] not in starts
    )


def _mark_end_points(drafts: list[Draft]) -> None:
    """Turn the blocks of tables that only give each oven's time to one end point into blocks of failure times."""
    blocks = [block for draft in drafts for block in draft.blocks]
    if any(block.failure_times or block.step or block.start or not is_range(block.time or "") for block in blocks):
        return
    if not all(_are_end_points(own, blocks[0]) for own in _each_series(drafts)):
        return
    message = _(
        "Each oven has one time, at which {label} is the same, so these are end-point times. To read them as readings, "
        "give --layout long."
    )
    for draft in drafts:
        draft.table.context.note(message.format(label=quoted(blocks[0].label or "")), "end points")
        blocks_read = {id(part.block): part.block for part in draft.parts}.values()
        draft.blocks = [each for block in blocks_read for each in _end_point_blocks(draft, block)]


def _end_point_blocks(draft: Draft, block: Block) -> list[Block]:
    """Return blocks whose failure times are the times of a block's aged readings."""
    own = Readings.joined([part.readings for part in draft.parts if part.block is block])
    own, time = own.select(own.is_aged), parse_areas(block.time or "")[0]
    if time.left == time.right:
        cells = [(number, time.left) for number in draft.piece.sheet.row_numbers[own.row].tolist()]
    else:
        cells = [(time.top, column) for column in own.column.tolist()]
    keys = ("sheet", "temperature", "temperature_unit", "time_unit", "series", "label", "decimal")
    kept = Block(**{key: getattr(block, key) for key in keys})
    if len(set(own.column)) == 1 or len(set(own.row)) == 1:
        return [replace(kept, failure_times=write_cells(cells))]
    # The ovens head the readings and share their column of times, so each needs a block of its own.
    return [
        replace(kept, temperature=f"{oven_c:.15g}C", failure_times=write_cells([cell]))
        for cell, oven_c in zip(cells, own.temperature_c, strict=True)
    ]

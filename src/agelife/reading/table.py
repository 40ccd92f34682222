"""Read an aging table, or the several tables of one test, into series."""

import re
from dataclasses import fields, replace
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.grid import Grid, listed, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS, count_numbers
from agelife.files.numbers import parse_number
from agelife.findings import Finding
from agelife.findings import tables as codes
from agelife.keys import older_names_of, with_current_names
from agelife.reading.assembly import assemble
from agelife.reading.baseline import describe_baselines
from agelife.reading.cells import Table
from agelife.reading.data import Account, AgingData, Skipped
from agelife.reading.joining import join_parts
from agelife.reading.options import ReadOptions
from agelife.reading.outline import find_outline, summary_kind
from agelife.reading.parts import Part, read_parts
from agelife.reading.picture import MOST_SHEETS, Tint, draw
from agelife.reading.pieces import Piece, chosen_pieces, find_pieces, load_sheets
from agelife.reading.questions import NoTableError, with_all_questions
from agelife.series import Series

if TYPE_CHECKING:
    from pandas import DataFrame

# An unread sheet or block with this many rows of numbers could have been a part of the test.
_TABLE_ROWS = 3
# A skipped number this near the least aged reading may be the unaged value.
_NEAR_START = 0.15


def read_table(source: "str | Path | DataFrame | list[Path]", **options: Any) -> AgingData:
    """Read the table of an aging test. Temperatures become °C and times become days; the values keep their unit.

    Parameters
    ----------
    source : str, pathlib.Path, pandas.DataFrame or list of paths
        A text file, a workbook or a DataFrame, or several files of one test. docs/tables.md shows the layouts.
    **options
        The keys of a study's ``table``, such as ``sheet="NBR"``, ``time_unit="h"``, ``by=["Compound"]`` or
        ``unaged=460`` (in the table's units). Most tables need none. config/README.md lists them.

    Returns
    -------
    AgingData
        The series of the table, and an account of how it was read.

    Raises
    ------
    InputError
        If the table is ambiguous or wrong. The message names the place, and the option that settles it.

    Examples
    --------
    >>> data = agelife.read_table("config/template/example.csv")
    >>> list(data.series)
    ['all']
    >>> agelife.read_table("config/template/example.csv", unaged=460.0)["all"].unaged
    460.0
    """
    options = with_current_names(options, older_names_of(ReadOptions))
    known = [field.name for field in fields(ReadOptions)]
    for name in options:
        if name not in known:
            raise InputError(f"read_table has no option {name!r}. {suggest(name, known)}")
    chosen = ReadOptions(**options)
    sheets = load_sheets(source, chosen)
    _check_labels([sheet for _, sheet in sheets], chosen)
    return with_all_questions(lambda tried: _read(sheets, tried), chosen)


def _check_labels(sheets: list[Grid], options: ReadOptions) -> None:
    for option, label in (("--unaged", options.unaged_label), *(("--skip", label) for label in options.skip)):
        if label and not any(label in sheet.texts for sheet in sheets):
            takes = " It takes a number, own, pooled, or the label of the unaged readings." * (option == "--unaged")
            raise sheets[0].error(f"no cell holds {quoted(label)}, which {option} names.{takes}")


def _read(sheets: list[tuple[str, Grid]], options: ReadOptions) -> AgingData:
    pieces, options = chosen_pieces(find_pieces(sheets, options), options)
    tables, parts, unread = _read_pieces(pieces, options)
    whole = replace(next(iter(tables.values())), account=_account([sheet for _, sheet in sheets], tables, unread))
    joined = join_parts(parts, options)
    limits.check_limit(whole.grid.source.name, len(joined), limits.MAX_SERIES, "series")
    series = [assemble(whole, name, joined[name]) for name in sorted(joined)]
    if not any(each.aged.any() for each in series):
        raise whole.grid.error(
            "there is no reading at a time above 0 yet. If there should be, check --time and --value."
        )
    doubts = tuple(
        _unread_finding(why) for piece, why in unread.items() if piece.oven or _rows_of_numbers(piece) >= _TABLE_ROWS
    )
    series = [_with_findings(each, (*doubts, *_lost_start(whole, list(unread), each))) for each in series]
    _describe(whole, joined, series)
    return AgingData({each.name: each for each in series}, whole.account)


def _with_findings(series: Series, findings: tuple[Finding, ...]) -> Series:
    """The series with further findings, which hold for it in the table's units too."""
    in_table_units = series.in_table_units and _with_findings(series.in_table_units, findings)
    return replace(series, findings=(*series.findings, *findings), in_table_units=in_table_units)


def _read_pieces(pieces: list[Piece], options: ReadOptions) -> tuple[dict[Piece, Table], list[Part], dict[Piece, str]]:
    """The pieces that are tables of the test, their parts, and why each other piece is none."""
    tables: dict[Piece, Table] = {}
    parts: list[Part] = []
    errors: dict[Piece, NoTableError] = {}
    headings: dict[Piece, set[str]] = {}
    for piece in pieces:
        try:
            outline = find_outline(piece.grid, options)
            headings[piece] = {heading.text for heading in outline.headings}
            titles = [*piece.names[1:] * (len(pieces) > 1), *piece.titles]
            table = Table(piece.grid, replace(outline, titles=titles), options, Account())
            parts += read_parts(table, piece)
            tables[piece] = table
        except NoTableError as error:
            errors[piece] = error
    if not tables:
        raise errors[max(errors, key=lambda piece: (piece in headings, _rows_of_numbers(piece)))]
    for piece, reason in errors.items():
        # A table that is headed like the others is one of them, and lacks something.
        if reason.trial and any(headings.get(piece) == headings[other] for other in tables):
            raise reason
    unread = {piece: str(error) for piece, error in errors.items()}
    lives = {part.piece for part in parts if part.readings.sound_at_d is not None}
    if len(lives) < len(tables):
        unread |= {piece: str(piece.grid.error("it holds lives, and the others readings.", 0)) for piece in lives}
    return {p: t for p, t in tables.items() if p not in unread}, [p for p in parts if p.piece not in unread], unread


def _rows_of_numbers(piece: Piece) -> int:
    return sum(count_numbers(piece.grid.row(row)) > 1 for row in range(min(len(piece.grid), HEADER_SEARCH_ROWS)))


def _unread_finding(why: str) -> Finding:
    advice = "If it belongs to the test, mend it. If not, delete it or name the right sheet with --sheet."
    return codes.NUMBERS_UNREAD("warning", f"A table was not read. {why}", advice)


def _lost_start(table: Table, unread: list[Piece], series: Series) -> list[Finding]:
    """A skipped row about the table whose last numbers could be the unaged value, where that is unknown."""
    if series.unaged is not None or series.holds_failures:
        return []
    start, end = series.value.min() if series.rising else series.value.max(), table.outline.body[-1] + 1
    rows = [(table.grid, row) for row in range(end, min(len(table.grid), end + _TABLE_ROWS))]
    rows += [(piece.grid, row) for piece in unread for row in range(min(len(piece.grid), _TABLE_ROWS))]
    for grid, row in rows:
        cells = list(filter(None, grid.row(row)))
        numbers = (parse_number(cell) or parse_number(cell, ",") or np.nan for cell in reversed(cells))
        near = list(takewhile(lambda number: abs(number - start) <= _NEAR_START * abs(start), numbers))
        if near and not summary_kind(cells[0]):
            message = f"{quoted(' '.join(cells))} in {grid.place(row)} was skipped, and may be the unaged value."
            return [codes.NUMBERS_UNREAD("warning", message, f"If it is, give --unaged {np.mean(near):g}.")]
    return []


def _account(sheets: list[Grid], tables: dict[Piece, Table], unread: dict[Piece, str]) -> Account:
    """The accounts of all tables as one."""
    read = list(dict.fromkeys(piece.sheet for piece in tables))
    notes = [f"Read {sheet.source.name} as {sheet.source.description}." for sheet in read]
    if unused := [sheet.source.sheet or sheet.source.name for sheet in sheets if sheet not in read]:
        notes.append(f"Other sheets or files ({listed(unused)}) were not used.")
    if any(piece.grid.is_turned for piece in tables):
        notes.append("The headings run down a column, so rows are read as columns.")
    skipped: list[Skipped] = []
    for sheet in read:
        own = [table for piece, table in tables.items() if piece.sheet is sheet]
        notes += [note for table in own for note in table.account.notes]
        skips = [skip for table in own for skip in (*table.outline.skipped, *table.account.skipped)]
        skips += [Skipped(f"from {p.grid.place(0)}", "no table of this test") for p in unread if p.sheet is sheet]
        skips = sorted(dict.fromkeys(skips), key=lambda skip: int(re.findall(r"\d+|$", skip.place)[0] or 0))
        skipped += [replace(skip, place=f"{sheet.source.name}, {skip.place}") for skip in skips] if read[1:] else skips
    pictures = [
        draw(sheet, [tint for piece, table in tables.items() if piece.sheet is sheet for tint in _tints(table)])
        for sheet in read[:MOST_SHEETS]
    ]
    unused_columns = [name for table in tables.values() for name in table.account.unused_columns]
    return Account(list(dict.fromkeys(notes)), skipped, pictures, list(dict.fromkeys(unused_columns)))


def _tints(table: Table) -> list[Tint]:
    grid, outline = table.grid, table.outline
    others = np.setdiff1d(np.arange(min(len(grid), HEADER_SEARCH_ROWS)), outline.body[:HEADER_SEARCH_ROWS])
    titles = Tint("heading", grid, np.arange(outline.header.stop))
    return [Tint("skipped", grid, others), titles, *table.tints]


def _describe(table: Table, joined: dict[str, list[Part]], series: list[Series]) -> None:
    if (pieces := len({part.piece for parts in joined.values() for part in parts})) > 1:
        table.note(f"The {pieces:,} tables make {len(series):,} series: {listed(joined)}.")
    ovens = np.unique(np.concatenate([each.ovens_c for each in series]))
    shown = ", ".join(f"{oven:g}" for oven in ovens) if len(ovens) <= 8 else f"{ovens[0]:g} to {ovens[-1]:g}"
    total, unaged = sum(len(each.value) for each in series), sum(int((~each.aged).sum()) for each in series)
    span = f"at {shown} °C for up to {max(each.time_d.max() for each in series):.6g} d"
    if all(each.holds_failures for each in series):
        table.note(f"Units: {total:,} {span}, of which {int(sum(each.value.sum() for each in series)):,} failed.")
    else:
        table.note(f"Readings: {total - unaged:,} aged {span}, and {unaged:,} unaged.")
    if bounds := sum(np.count_nonzero(each.censored) for each in series if each.censored is not None):
        table.note(f"Of the readings, {bounds:,} are censored, such as <150.")
    describe_baselines(table, [each for each in series if not each.holds_failures])

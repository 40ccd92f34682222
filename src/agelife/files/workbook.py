"""Open a workbook of any format, and give one of its sheets or all of them as grids."""

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from agelife.errors import InputError, suggest
from agelife.files import limits
from agelife.files.decoding import OLD_OFFICE_MARK, read_bytes
from agelife.files.grid import Grid, Source, batched, build_grid, listed, quoted
from agelife.files.header_rows import HEADER_SEARCH_ROWS
from agelife.files.sheets import Sheet


def read_sheet(path: Path, wanted: str | None, holds_table: Callable[[Grid], object]) -> Grid:
    """The sheet that is wanted by name, or else the one whose top rows satisfy ``holds_table``."""
    with _opened(path) as sheets:
        sheet = _choose(path.name, sheets, holds_table) if wanted is None else _named(path.name, sheets, wanted)
        return _grid(path.name, sheet, [other.name for other in sheets if other is not sheet])


def read_sheets(path: Path) -> list[Grid]:
    """Every visible sheet that holds anything. The limit on cells is for all of them together."""
    grids = []
    with _opened(path) as sheets:
        hidden = [sheet.name for sheet in sheets if sheet not in _visible(sheets)]
        for sheet in _visible(sheets):
            grids.append(_grid(path.name, sheet, hidden))
            limits.check_limit(path.name, sum(grid.codes.size for grid in grids), limits.MAX_CELLS, "cells")
    return [grid for grid in grids if len(grid)]


@contextmanager
def _opened(path: Path) -> Iterator[list[Sheet]]:
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            # openpyxl warns about styles and extensions, which do not bear on the cells.
            warnings.simplefilter("ignore")
            yield _sheets(path, stack)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, the XML parser or a library, each in its own way.
        raise InputError(
            f"{path.name} is damaged, has a password or is not a workbook. Save it as plain .xlsx or CSV."
        ) from error


def _sheets(path: Path, stack: ExitStack) -> list[Sheet]:
    from agelife.files.xls_ods import ods_sheets, xls_sheets

    if read_bytes(path, 4) == OLD_OFFICE_MARK:
        return xls_sheets(path)
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_limit(path.name, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        if "content.xml" in archive.namelist():
            return ods_sheets(path, archive)
    from agelife.files.xlsx import xlsx_sheets

    return xlsx_sheets(path, stack)


def _visible(sheets: list[Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.is_visible] or sheets


def _named(name: str, sheets: list[Sheet], wanted: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    raise InputError(f"{name} has no --sheet {quoted(wanted)}. {suggest(wanted, (sheet.name for sheet in sheets))}")


def _choose(name: str, sheets: list[Sheet], holds_table: Callable[[Grid], object]) -> Sheet:
    visible = _visible(sheets)
    if len(visible) == 1:
        return visible[0]
    source = Source(name, "", "sheet")
    tops = {sheet: build_grid(source, batched(islice(sheet.rows(set()), HEADER_SEARCH_ROWS))) for sheet in visible}
    tables = [sheet for sheet, top in tops.items() if holds_table(top)]
    tables = tables or [sheet for sheet, top in tops.items() if len(top)] or visible[:1]
    if len(tables) > 1:
        names = listed(sheet.name for sheet in tables)
        raise InputError(f"{name} has several sheets that could be the table: {names}. Name one with --sheet.")
    return tables[0]


def _grid(name: str, sheet: Sheet, unused: list[str]) -> Grid:
    description = "a workbook" + (f" whose other sheets ({listed(unused)}) were not used" if unused else "")
    source = Source(f"{name}, sheet {quoted(sheet.name)}", description + sheet.caveat, "sheet", sheet=sheet.name)
    struck: set[tuple[int, int]] = set()
    grid = build_grid(source, batched(sheet.rows(struck)))
    return replace(grid, struck=frozenset((int(np.searchsorted(grid.lines, line)), column) for line, column in struck))

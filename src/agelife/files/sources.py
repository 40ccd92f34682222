"""Open a file or a DataFrame as a grid of cells."""

import os
import sys
from collections.abc import Callable, Iterator
from datetime import timedelta
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from agelife.errors import InputError
from agelife.files import limits
from agelife.files.decoding import OLD_OFFICE_MARK, ZIP_MARK, read_bytes, read_text
from agelife.files.delimited import read_delimited
from agelife.files.grid import Exact, Grid, Row, Source, batched, build_grid
from agelife.files.header_rows import find_header
from agelife.files.numbers import fold
from agelife.files.workbook import read_sheet, read_sheets

if TYPE_CHECKING:
    from pandas import DataFrame


class FileOptions(Protocol):
    """What a user can say about how a file is stored. Each reader's options have these fields."""

    @property
    def sheet(self) -> str | None: ...
    @property
    def encoding(self) -> str | None: ...
    @property
    def delimiter(self) -> str | None: ...


def load_grid(
    source: "str | Path | DataFrame", options: FileOptions, holds_table: Callable[[Grid], object] = find_header
) -> Grid:
    """The cells of a source. A file's kind is told by its content, since its ending is often wrong.

    Of several sheets, the one is taken whose top rows satisfy ``holds_table``.
    """
    if not isinstance(source, str | os.PathLike):
        if "pandas" not in sys.modules or not isinstance(source, sys.modules["pandas"].DataFrame):
            raise InputError(f"read_table takes a file's path or a pandas DataFrame, not a {type(source).__name__}.")
        limits.check_limit("The DataFrame", len(source), limits.MAX_ROWS, "rows")
        return build_grid(
            Source("DataFrame", "given, with its rows counted from 1", "frame"), batched(_frame_rows(source))
        )
    path = Path(source)
    if is_workbook(path):
        return read_sheet(path, options.sheet, holds_table)
    if options.sheet is not None:
        raise InputError(f"{path.name} is a text file and has no sheets. Leave out --sheet.")
    return read_delimited(path, options.encoding, options.delimiter)


def load_grids(source: "str | Path | DataFrame", options: FileOptions) -> list[Grid]:
    """Every sheet of a workbook, unless the options name one. Any other source gives its one grid."""
    if isinstance(source, str | os.PathLike) and options.sheet is None and is_workbook(Path(source)):
        return read_sheets(Path(source))
    return [load_grid(source, options)]


def load_lines(path: Path, sheet: str | None, encoding: str | None) -> tuple[list[str], str]:
    """A file's lines, and how it was stored. A workbook becomes tab-separated lines that keep their row numbers.

    Its struck-out cells are left empty.
    """
    if not is_workbook(path):
        decoded = read_text(path, encoding)
        return decoded.text.split("\n"), decoded.encoding
    grid = read_sheet(path, sheet, find_header)
    rows = {
        line: "\t".join("" if (row, i) in grid.struck else fold(cell) for i, cell in enumerate(grid.row(row)))
        for row, line in enumerate(grid.lines.tolist())
    }
    return [rows.get(line, "") for line in range(1, max(rows, default=0) + 1)], grid.source.description


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (ZIP_MARK, OLD_OFFICE_MARK)


def _frame_rows(frame: "DataFrame") -> Iterator[Row]:
    # A named index holds data, as it does after pivot or groupby.
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    for level in range(frame.columns.nlevels):
        yield 0, [_frame_cell(name) for name in frame.columns.get_level_values(level)]
    for number, cells in enumerate(frame.itertuples(index=False, name=None), 1):
        yield number, [_frame_cell(cell) for cell in cells]


def _frame_cell(value: object) -> str:
    if isinstance(value, timedelta):
        return Exact(f"{value / timedelta(hours=1)!r} h")
    text = str(value).strip()
    if text in ("nan", "None", "<NA>", "NaT") and not isinstance(value, str):
        return ""
    if isinstance(value, float | int | Real) and text[-1].isdigit() and "/" not in text:
        return Exact(text.removesuffix(".0"))
    return "" if text.startswith("Unnamed: ") else text

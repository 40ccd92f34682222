"""How much input is taken. Every limit is far above a real aging test and is there to bound time and memory."""

from agelife.errors import InputError
from agelife.translation import N_, _

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_SERIES = 20_000
MAX_TABLES = 1_000
MAX_EXPRESSION_CHARACTERS = 300

_TOO_MANY = {
    "bytes": N_("{where} has more than {limit:,} bytes, the most that agelife reads."),
    "bytes when unpacked": N_("{where} has more than {limit:,} bytes when unpacked, the most that agelife reads."),
    "characters in a line": N_("{where} has more than {limit:,} characters in a line, the most that agelife reads."),
    "rows": N_("{where} has more than {limit:,} rows, the most that agelife reads."),
    "columns": N_("{where} has more than {limit:,} columns, the most that agelife reads."),
    "cells": N_("{where} has more than {limit:,} cells, the most that agelife reads."),
    "sheets": N_("{where} has more than {limit:,} sheets, the most that agelife reads."),
    "tables": N_("{where} has more than {limit:,} tables, the most that agelife reads."),
    "series": N_("{where} has more than {limit:,} series, the most that agelife reads."),
    "units": N_("{where} has more than {limit:,} units, the most that agelife reads."),
}


def check_limit(where: str, count: int, limit: int, what: str) -> None:
    """Refuse a ``count`` that is over ``limit``. ``where`` names the file, and ``what`` is a key of ``_TOO_MANY``."""
    if count <= limit:
        return
    cause = _(_TOO_MANY[what]).format(where=where, limit=limit)
    if what == "sheets":
        remedy = _("Name one with --sheet, or split the workbook into several files.")
    else:
        remedy = _("Keep only the table, or split it into several files.")
    raise InputError(f"{cause} {remedy}")


def check_size(where: str, rows: int, columns: int, cells: int) -> None:
    """Refuse a sheet that has too many rows, columns or cells."""
    check_limit(where, rows, MAX_ROWS, "rows")
    check_limit(where, columns, MAX_COLUMNS, "columns")
    check_limit(where, cells, MAX_CELLS, "cells")

"""Run as a script: take an .xls or .xlsb workbook from standard input, and write its sheets out, pickled.

calamine ends its whole process when a damaged file makes it ask for too much memory, so it gets a process of its own.
"""

import io
import pickle
import sys
from contextlib import suppress

# calamine holds a cell in 32 bytes, and Python in about as many again: ample for the most cells that are read.
_MOST_MEMORY_BYTES = 4_000_000_000


def _restore_xls_errors(content: bytes, rows_of_sheet: dict[str, list[list[object]]]) -> bool:
    """Write errors such as ``#DIV/0!`` into the rows, where calamine has empty cells. Return whether that worked."""
    try:
        import xlrd

        book = xlrd.open_workbook(file_contents=content, logfile=sys.stderr, on_demand=True, ragged_rows=True)
        for name, rows in rows_of_sheet.items():
            sheet = book.sheet_by_name(name)
            for row in range(min(sheet.nrows, len(rows))):
                for column, kind in enumerate(sheet.row_types(row)):
                    if kind == xlrd.XL_CELL_ERROR:
                        rows[row][column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR!")
    except Exception:  # xlrd refuses some files that calamine reads, and fails in many ways.
        return False
    return True


def main(most_cells: int) -> None:
    """Write whether error cells show, and each sheet's name, visibility, height, width and rows, unless too many."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    content = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    rows_of_sheet: dict[str, list[list[object]]] = {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (-1, -1)
            height, width = last_row + 1, last_column + 1
            most_cells -= height * width
            rows = rows_of_sheet[about.name] = []
            if most_cells >= 0:
                rows.extend(map(list, sheet.to_python(skip_empty_area=False)))
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, height, width, rows))
    is_xlsb = content.startswith(b"PK")  # Its errors were made text before it came here.
    shows_errors = is_xlsb or _restore_xls_errors(content, rows_of_sheet)
    pickle.dump((shows_errors, sheets), sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]))

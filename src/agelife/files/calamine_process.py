"""Run as a script: write the sheets of an .xls or .ods workbook to standard output, pickled.

calamine ends its whole process when a damaged file makes it ask for too much memory, so it gets a process of its own.
"""

import pickle
import sys
from contextlib import suppress
from pathlib import Path

# calamine holds a cell in 32 bytes, and Python in about as many again: ample for the most cells that are read.
_MOST_MEMORY_BYTES = 4_000_000_000


def main(path: str, most_cells: int) -> None:
    """Each sheet is its name, whether it is visible, its height and width, and its rows unless they are too many."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    with Path(path).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            most_cells -= height * width
            rows = sheet.to_python(skip_empty_area=False) if most_cells >= 0 else []
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, height, width, rows))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))

"""How much input is taken. Every limit is far above a real aging test and is there to bound time and memory."""

from agelife.errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_SERIES = 20_000
MAX_TABLES = 1_000
MAX_EXPRESSION_CHARACTERS = 300


def check_limit(where: str, count: int, limit: int, what: str) -> None:
    """Refuse ``count`` of ``what`` when it is over ``limit``."""
    if count > limit:
        raise InputError(
            f"{where} has more than {limit:,} {what}, the most that agelife reads. "
            "Keep only the table, or split it into several files."
        )

"""What every format of workbook gives: sheets of cells, each as its user sees it."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from agelife.files.grid import Exact, Row

# Cells by their row's number, from 1, and their column's index, from 0.
Places = set[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Sheet:
    """``rows`` adds the struck-out cells that it passes to the set that it is given.

    ``caveat`` tells the user what the format hides from us.
    """

    name: str
    is_visible: bool
    rows: Callable[[Places], Iterator[Row]]
    caveat: str = ""


def shown(value: object, unit: str = "") -> str:
    """A stored value as text, with the unit that its format shows."""
    if isinstance(value, datetime.timedelta):
        return Exact(f"{value / datetime.timedelta(hours=1)!r} h")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return Exact(f"{value:.15g} {unit}" if unit else repr(value).removesuffix(".0"))


def trimmed(texts: list[str]) -> list[str]:
    while texts and not texts[-1]:
        texts.pop()
    return texts

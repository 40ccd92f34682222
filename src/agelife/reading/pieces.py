"""The tables of one test in its files, sheets and blocks, and what their names and titles say of each."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from agelife.errors import InputError
from agelife.files import limits
from agelife.files.grid import Grid
from agelife.files.header_rows import lists_amounts
from agelife.files.headings import KEYS, amounts_in, read_heading, says_unaged, unaged_word, words_in
from agelife.files.numbers import fold
from agelife.files.sources import load_grids
from agelife.reading.blocks import split_blocks
from agelife.reading.options import ReadOptions
from agelife.reading.outline import header_or_none, table_header
from agelife.vocabulary import ASIDES, FILLERS, PLACES, ROLES

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Piece:
    """One table of a sheet. ``names`` are its file's, its sheet's and its corner cell. ``titles`` stand above it.

    ``oven`` and ``age`` are amounts among these, such as ``70 C``, that tell it from the other pieces.
    """

    sheet: Grid
    grid: Grid
    names: tuple[str, ...]
    titles: tuple[str, ...]
    oven: str = ""
    age: str = ""

    @property
    def texts(self) -> tuple[str, ...]:
        return *self.names, *self.titles


def load_sheets(source: "str | Path | DataFrame | list[Path]", options: ReadOptions) -> list[tuple[str, Grid]]:
    """Each sheet, after the name of its file."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("read_table was given no file.")
    paths = Counter(Path(each).resolve() for each in sources if isinstance(each, str | os.PathLike))
    if twice := [path.name for path, times in paths.items() if times > 1]:
        raise InputError(f"{twice[0]} is given twice, which would count its readings twice. Name it once.")
    sheets = []
    for each in sources:
        name = Path(each).stem if isinstance(each, str | os.PathLike) else ""
        grids = load_grids(each, options)
        if not grids:
            raise InputError(f"{Path(str(each)).name}: it is empty.")
        sheets += [(name, grid) for grid in grids]
        limits.check_limit("The test", sum(grid.codes.size for _, grid in sheets), limits.MAX_CELLS, "cells")
    return sheets


def find_pieces(sheets: list[tuple[str, Grid]], options: ReadOptions) -> list[Piece]:
    main = [(file, sheet) for file, sheet in sheets if not is_aside(sheet)]
    if len(main) == len(sheets) or not any(table_header(sheet, options) for _, sheet in main):
        main = sheets
    pieces = []
    for file, sheet in main:
        titles: tuple[str, ...] = ()
        for block in split_blocks(sheet, options):
            header = header_or_none(block, options) or range(0)
            own = (*block.titles, *(" ".join(filter(None, block.row(row))) for row in range(header.start)))
            corner = block.row(header[0])[0] if lists_amounts(block.row(header[0]) if header else []) else ""
            corner = "" if read_heading([corner]).role or not any(block.codes[header.stop :, 0]) else corner
            # A block with fewer titles than the one before it stands under the rest of that one's.
            titles = (*titles[: max(len(titles) - len(own), 0)], *own) if own else ()
            pieces.append(Piece(sheet, block, (file, sheet.source.sheet, corner), titles))
        limits.check_limit(sheet.source.name, len(pieces), limits.MAX_TABLES, "tables")
    ovens, ages = (_own_amounts(pieces, role, options) for role in KEYS)
    shared = set.intersection(*(set(piece.texts) for piece in pieces))
    unaged = [any(unaged_word(text) or says_unaged(text) for text in set(piece.texts) - shared) for piece in pieces]
    ages = [age or "0 d" * is_unaged for age, is_unaged in zip(ages, unaged, strict=True)]
    return [replace(piece, oven=oven, age=age) for piece, oven, age in zip(pieces, ovens, ages, strict=True)]


def chosen_pieces(pieces: list[Piece], options: ReadOptions) -> tuple[list[Piece], ReadOptions]:
    """Where sheets or blocks are named for their properties, the options that choose a property choose among them."""
    wanted = [name.casefold() for name in (options.value, *options.properties) if name]

    def holds(texts: Iterable[str]) -> bool:
        return any(name in text.casefold() for text in texts for name in wanted)

    named = [piece for piece in pieces if holds(piece.texts[1:])]
    if len(pieces) < 2 or not named or any(holds(set(piece.grid.texts) - set(piece.texts)) for piece in pieces):
        return pieces, options
    return named, replace(options, value=None, properties=())


def is_aside(sheet: Grid) -> bool:
    """Whether a sheet's name says that it holds notes, a plan or a summary."""
    words = set(words_in(sheet.source.sheet))
    return bool(words & ASIDES) and not read_heading([sheet.source.sheet]).oven


def _own_amounts(pieces: list[Piece], role: str, options: ReadOptions) -> list[str]:
    """Each piece's one temperature or time. One that all of them name, such as that of the cure, is not it."""
    found = [{amount for text in piece.texts for amount in amounts_in(text, role)[0]} for piece in pieces]
    if not any(found) and (unit := getattr(options, f"{role}_unit")):
        numbers = [re.findall(r"(?<![\d.,])\d{2,4}(?![\d.,])", fold(" ".join(piece.texts))) for piece in pieces]
        found = [{f"{number} {unit}" for number in each} for each in numbers]
    shared = set.intersection(*filter(None, found)) if any(found) else set()
    return [own.pop() if len(own := each - shared) == 1 else "" for each in found]


def says_nothing(text: str) -> bool:
    """Whether a name is like ``Sheet2``, ``Oven temperature`` or ``Date: 2 May``."""
    text = amounts_in(text, "temperature")[1]
    words = [word for word in words_in(text) if word not in FILLERS and ROLES.get(word) not in (*KEYS, "specimen")]
    is_place = all(word in PLACES or len(word) == 1 for word in words) and (len(words) != 1 or len(text) > 3)
    return is_place or says_unaged(text) or read_heading([text]).role == "remark" or text.startswith("*")


def without_conditions(text: str, piece: Piece) -> str:
    """A name or heading without the piece's own oven and time."""
    for role, amount in zip(KEYS, (piece.oven, piece.age), strict=True):
        found, rest = amounts_in(text, role)
        text = re.sub(r"\(\s*\)|\b(at|after)\s*$", "", rest) if amount in found else text
    if piece.age.startswith("0 ") and (word := unaged_word(text)):
        text = text.replace(word, "")
    return " ".join(text.split()).strip(" _-,:;@×=")

"""The tables of one test in its files and sheets, and what their names and titles say of each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from agelife.files import limits
from agelife.files.headings import KEYS, amounts_in, is_condition, read_heading, says_unaged, unaged_word, words_in
from agelife.files.numbers import fold
from agelife.reading.detect import headers
from agelife.reading.detect.arrangements import aging_regions
from agelife.reading.detect.regions import Region, find_regions
from agelife.reading.options import ReadOptions
from agelife.reading.questions import Question
from agelife.reading.sheet import NUMBER, Sheet
from agelife.translation import _
from agelife.vocabulary import ASIDES, BEFORE, FILLERS, PLACES, ROLES

# More rows than this above the headings may be readings that have lost theirs.
_MOST_ROWS_ABOVE = 500


@dataclass(frozen=True, eq=False)
class Piece:
    """One table. ``names`` are its file's, its sheet's and its corner cell. ``titles`` are the rows above it.

    ``oven`` and ``age`` are amounts among these, such as ``70 C``, that tell it from the other pieces.
    """

    region: Region
    names: tuple[str, ...]
    titles: tuple[str, ...]
    oven: str = ""
    age: str = ""
    # The table above, if this one has the same headings, and what stands between could be a page's last lines.
    follows: Region | None = None

    @property
    def sheet(self) -> Sheet:
        """The sheet that the table stands on."""
        return self.region.view.sheet

    @property
    def texts(self) -> tuple[str, ...]:
        """The names and the titles."""
        return *self.names, *self.titles

    def without_conditions(self, text: str) -> str:
        """Return a name or a heading without the table's own oven and time."""
        for role, amount in zip(KEYS, (self.oven, self.age), strict=True):
            found, rest = amounts_in(text, role)
            text = re.sub(r"\(\s*\)|\b(at|after)\s*$", "", rest) if amount in found else text
        if self.age.startswith("0 ") and (word := unaged_word(text)):
            text = text.replace(word, "")
        return " ".join(text.split()).strip(" _-,:;@×=")


def find_pieces(sheets: list[Sheet], options: ReadOptions) -> list[Piece]:
    """Return the tables of all sheets, but those of a plan or a summary beside sheets that hold others."""
    names = [name for name in (options.temperature, options.time) if name]
    regions = {sheet: find_regions(sheet, names, options.header_row) for sheet in sheets}
    main = [sheet for sheet in sheets if not _is_aside(sheet)]
    pieces: list[Piece] = []
    has_main_table = any(region.is_sure for each in main for region in regions[each])
    has_any_table = any(region.is_sure or has_conditions(region) for each in regions.values() for region in each)
    for sheet in main if has_main_table else sheets:
        _check_header_row(regions[sheet], options)
        own = regions[sheet]
        if not options.header_row:
            own = [each for region in own for each in aging_regions(region, options)]
        if has_any_table:
            own = [region for region in own if not _is_list(region)]
        titles: tuple[str, ...] = ()
        for i, region in enumerate(own):
            previous = next((each for each in reversed(own[max(i - 5, 0) : i]) if each.view is region.view), None)
            own_titles = tuple(" ".join(cells) for cells in region.title_rows())
            # A table with fewer titles than the one before it stands under the rest of that one's.
            titles = (*titles[: max(len(titles) - len(own_titles), 0)], *own_titles) if own_titles else ()
            pieces.append(Piece(region, (Path(sheet.file).stem, sheet.grid.source.sheet, _corner(region)), titles))
            if previous and _is_new_page(previous, region):
                pieces[-1] = replace(pieces[-1], follows=previous)
        limits.check_limit(sheet.grid.source.name, len(pieces), limits.MAX_TABLES, "tables")
    return _with_own_amounts(pieces, options)


def _check_header_row(regions: list[Region], options: ReadOptions) -> None:
    """Refuse a second table under a stated row of headings, and headings that stand very far down unstated."""
    sure = [region for region in regions if region.is_sure]
    if options.header_row and (second := next((region for region in sure if region is not regions[0]), None)):
        message = _("a second table begins here. Leave out --header-row, or give each table a sheet of its own.")
        raise second.view.error(message, (*second.titles, *second.header)[0])
    if not options.header_row and sure and sure[0].view.rows[sure[0].header[0]] >= _MOST_ROWS_ABOVE:
        view, first = sure[0].view, sure[0].header[0]
        line = int(view.sheet.grid.lines[view.rows[first]])
        message = _(
            "the headings stand below row {most}, and the rows above them would not be read. If none of those is a "
            "reading, give --header-row {line}."
        )
        raise Question(str(view.error(message.format(most=_MOST_ROWS_ABOVE, line=line), first)), {"header_row": line})


def _is_new_page(previous: Region, region: Region) -> bool:
    """Return whether a table has the headings of the one above, after lines that are nearer to that one than to it."""
    view = region.view
    columns = np.flatnonzero(region.usual_kinds >= NUMBER).tolist()
    if not region.header or any(region.headings[column] != previous.headings[column] for column in columns):
        return False
    return bool(
        view.follows_gap[region.header[0]] and not view.follows_gap[previous.body[-1] + 1 : region.header[0]].any()
    )


def has_conditions(region: Region) -> bool:
    """Return whether a table's rows are labelled like ``70 °C × 168 h``."""
    return any(is_condition(cell) for row in region.body[:10].tolist() for cell in region.view.filled(row)[:3])


def _is_list(region: Region) -> bool:
    """Return whether a region only lists names with a value each, as a recipe or a side note does."""
    view = region.view
    first_cells = [view.filled(row)[0] for row in region.body[:20].tolist()]
    has_names = not any(map(headers.is_label, first_cells)) and not has_conditions(region)
    are_specimens = region.header and "specimen" in {heading.role for heading in region.headings}
    return has_names and not region.is_sure and not are_specimens and view.is_figure[region.body].sum(axis=1).max() < 2


def _corner(region: Region) -> str:
    """Return a name that stands before a list of ovens or times, above the labels of the rows."""
    if not region.header or not headers.lists_amounts(cells := region.view.row(region.header[0])):
        return ""
    column = int(region.view.codes[region.body].any(axis=0).argmax())
    return "" if read_heading([cells[column]]).role else cells[column]


def _is_aside(sheet: Sheet) -> bool:
    """Return whether a sheet's name says that it holds notes, a plan or a summary."""
    name = sheet.grid.source.sheet
    return bool(set(words_in(name)) & ASIDES) and not read_heading([name]).oven


def _with_own_amounts(pieces: list[Piece], options: ReadOptions) -> list[Piece]:
    """Give each piece the oven and the time that its texts name. A piece that alone says "unaged" is at time 0."""
    if not pieces:
        return []
    ovens, ages = (_own_amounts(pieces, role, getattr(options, f"{role}_unit")) for role in KEYS)
    shared = set.intersection(*(set(piece.texts) for piece in pieces))
    for i, piece in enumerate(pieces):
        own_texts = [text for text in set(piece.texts) - shared if not is_unaged_field(text)]
        if not ages[i] and any(unaged_word(text) or says_unaged(text) for text in own_texts):
            ages[i] = "0 d"
    return [replace(piece, oven=oven, age=age) for piece, oven, age in zip(pieces, ovens, ages, strict=True)]


def _own_amounts(pieces: list[Piece], role: str, unit: str | None) -> list[str]:
    """Return each piece's one temperature or time. One that all of them name, such as that of the cure, is not it."""
    found = [{amount for text in piece.texts for amount in amounts_in(text, role)[0]} for piece in pieces]
    if not any(found) and unit:
        numbers = [re.findall(r"(?<![\d.,])\d{2,4}(?![\d.,])", fold(" ".join(piece.texts))) for piece in pieces]
        found = [{f"{number} {unit}" for number in each} for each in numbers]
    shared = set.intersection(*filter(None, found)) if any(found) else set()
    amounts = []
    for piece, each in zip(pieces, found, strict=True):
        own = each - shared
        # Of several, the one that counts is in the sheet's name, or else in the nearest title.
        for text in (piece.names[1], *piece.titles[-1:]):
            if len(own) > 1 and (nearest := own.intersection(amounts_in(text, role)[0])):
                own = nearest
        amounts.append(own.pop() if len(own) == 1 else "")
    return amounts


def chosen_pieces(pieces: list[Piece], options: ReadOptions) -> tuple[list[Piece], ReadOptions]:
    """Where tables are named for their properties, let the options that choose a property choose among the tables."""
    wanted = [name.casefold() for name in (options.value, *options.properties) if name]

    def holds(texts: Iterable[str]) -> bool:
        """Return whether one of the texts holds a wanted name."""
        return any(name in text.casefold() for text in texts for name in wanted)

    named = [piece for piece in pieces if holds(piece.texts[1:])]
    if len(pieces) < 2 or not named:
        return pieces, options
    for piece in pieces:
        codes = np.unique(piece.region.view.codes[[*piece.region.header, *piece.region.body]]).tolist()
        if holds({piece.sheet.texts[code] for code in codes} - set(piece.texts)):
            return pieces, options
    return named, replace(options, value=None, properties=())


def is_unaged_field(text: str) -> bool:
    """Return whether a title gives an unaged value, as "Original elongation (%) 450" does."""
    return bool(re.search(rf"({BEFORE}|as.received).*\d", fold(text).lower()))


def says_nothing(text: str) -> bool:
    """Return whether a name tells no material or property, as ``Sheet2``, ``Oven temperature`` or ``Date: 2 May``."""
    text = amounts_in(text, "temperature")[1]
    if re.fullmatch(r"[A-Z]{1,2}[- ]?\d{2,4}", text):
        return False  # the code of a compound, such as N70
    words = [word for word in words_in(text) if word not in FILLERS and ROLES.get(word) not in (*KEYS, "specimen")]
    is_place = all(word in PLACES or len(word) == 1 for word in words) and (len(words) != 1 or len(text) > 3)
    is_remark = read_heading([text]).role == "remark" or text.startswith("*")
    return is_place or is_remark or says_unaged(text) or is_unaged_field(text)

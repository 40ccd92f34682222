"""Measure text, and make it fit the room that a figure has for it."""

import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

from agelife.figures.style import FONT_SIZE_PT, POINTS_PER_INCH

# Bold letters are at most this much wider than regular ones.
BOLD_WIDTH_FACTOR = 1.15
_MEASURING_SIZE_PT = 100
_FIXED_POINT_ONE = 65536  # FreeType gives widths as whole multiples of 1/65536
_ELLIPSIS = "…"


@cache
def _default_font() -> FT2Font:
    """Return matplotlib's own DejaVu Sans, opened for measuring."""
    font = FT2Font(str(Path(matplotlib.get_data_path()) / "fonts/ttf/DejaVuSans.ttf"))
    font.set_size(_MEASURING_SIZE_PT, POINTS_PER_INCH)
    return font


def is_in_default_font(character: str) -> bool:
    """Return whether the default font can show a character."""
    return _default_font().get_char_index(ord(character)) != 0


@cache
def _character_width(character: str) -> float:
    """Return the width of a character, as a share of the font size.

    One that the default font lacks is taken to be a full square, as a Chinese character is in every font.
    """
    if not is_in_default_font(character):
        return 1.0
    font = _default_font()
    advance = font.load_char(ord(character)).linearHoriAdvance
    return advance / _FIXED_POINT_ONE / _MEASURING_SIZE_PT


def text_width_pt(text: str, size_pt: float = FONT_SIZE_PT) -> float:
    """Return the width of a line of text in the default font. The fonts that a browser takes are no wider."""
    return size_pt * sum(map(_character_width, text))


def one_line(text: str) -> str:
    """Return the text with single spaces in place of line breaks, tabs and characters that XML does not allow."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(unicodedata.normalize("NFC", printable).split())


def shortened(text: str, width_pt: float, size_pt: float = FONT_SIZE_PT) -> str:
    """Return the text as one line of at most ``width_pt``.

    What does not fit is cut from the middle, because the end often holds a unit or the number of a compound.
    """
    line = one_line(text)
    if text_width_pt(line, size_pt) <= width_pt:
        return line
    room_pt = width_pt - text_width_pt(_ELLIPSIS, size_pt)
    start = _start_that_fits(line, 0.6 * room_pt, size_pt)
    end = _start_that_fits(line[::-1], room_pt - text_width_pt(start, size_pt), size_pt)[::-1]
    return start.rstrip() + _ELLIPSIS + end.lstrip()


def _start_that_fits(text: str, width_pt: float, size_pt: float) -> str:
    """Return as many of the first characters as fit into ``width_pt``."""
    used_pt = 0.0
    for index, character in enumerate(text):
        used_pt += text_width_pt(character, size_pt)
        if used_pt > width_pt:
            return text[:index]
    return text


def wrapped(text: str, width_pt: float, size_pt: float = FONT_SIZE_PT) -> list[str]:
    """Return the text as one or two lines of at most ``width_pt``. The break is at a space, if there is one."""
    line = one_line(text)
    first = _start_that_fits(line, width_pt, size_pt)
    if first == line:
        return [line]
    first = first.rpartition(" ")[0] or first
    return [first, shortened(line[len(first) :], width_pt, size_pt)]

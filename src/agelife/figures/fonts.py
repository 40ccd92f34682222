"""Find installed fonts for the characters that the default font lacks, such as Chinese ones."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from agelife.figures.style import DEFAULT_FONT
from agelife.figures.text import is_in_default_font
from agelife.translation import _

# These are tried first because they go well with the default font. Any other font that has the characters will do.
_PREFERRED_FONTS = (
    "Microsoft YaHei",
    "PingFang SC",
    "Noto Sans CJK SC",
    "Noto Sans SC",
    "Source Han Sans SC",
    "SimHei",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Noto Sans CJK JP",
)
_MOST_CHARACTERS_SHOWN = 8


def add_fallback_fonts(figure: Figure) -> set[str]:
    """Give each text of a figure the fonts that it needs, and return the characters that no installed font has."""
    for axes in figure.axes:
        axes.get_yticklabels()  # makes the labels, which may be the names of materials
    without_font: set[str] = set()
    for text in figure.findobj(Text):
        unusual = frozenset(character for character in text.get_text() if not is_in_default_font(character))
        if unusual:
            families, not_found = _fonts_for(unusual)
            text.set_fontfamily([DEFAULT_FONT, *families])
            # Few Chinese fonts have a bold face, and matplotlib logs a warning for each text that asks for one.
            text.set_fontweight("normal")
            without_font |= not_found
    return without_font


def missing_font_message(characters: Iterable[str]) -> str:
    """Tell the user which characters no installed font has, and how to get a font."""
    examples = " ".join(sorted(characters)[:_MOST_CHARACTERS_SHOWN])
    return _(
        "No installed font has some characters of the labels ({characters}), so the figures show boxes for them. "
        "Install a font that has them, and draw the figures again. For Chinese, Japanese or Korean, install "
        "Noto Sans CJK: on Debian or Ubuntu, run `sudo apt install fonts-noto-cjk`."
    ).format(characters=examples)


def _fonts_for(characters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Return the names of installed fonts that together have the characters, and the characters that none has."""
    families = []
    remaining = set(characters)
    for family in _installed_families():
        in_this_font = {character for character in remaining if ord(character) in _code_points_of(family)}
        if in_this_font:
            families.append(family)
            remaining -= in_this_font
        if not remaining:
            break
    return families, remaining


def _installed_families() -> Iterator[str]:
    """Yield the name of each installed font, with the preferred ones first and the others in alphabetical order."""
    _register_new_fonts()
    names = {font.name for font in font_manager.fontManager.ttflist}
    yield from (name for name in _PREFERRED_FONTS if name in names)
    for name in sorted(names.difference(_PREFERRED_FONTS)):
        # A "Last Resort" font claims every character, and has only a box for each.
        if "lastresort" not in name.lower().replace(" ", ""):
            yield name


@cache
def _register_new_fonts() -> None:
    """Tell matplotlib about the fonts that were installed after it wrote its font cache."""
    known_files = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known_files):
        # A damaged file and a bitmap font cannot be read, and are of no use.
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)


@cache
def _code_points_of(family: str) -> frozenset[int]:
    """Return the code points in a font's character map. There are none if its file is gone or cannot be read."""
    try:
        properties = font_manager.FontProperties(family=[family])
        path = font_manager.findfont(properties, fallback_to_default=False, rebuild_if_missing=False)
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()

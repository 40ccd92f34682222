"""Draw a chart as SVG that can stand inside an HTML page, and is also a valid file of its own."""

import io
import re
from functools import cache
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from agelife.figures.chart import Chart, Drawing
from agelife.figures.layout import lay_out
from agelife.figures.style import DEFAULT_FONT, POINTS_PER_INCH, figure_style
from agelife.figures.text import text_width_pt

_BROWSER_FONTS = "'Segoe UI',Helvetica,Arial,'PingFang SC','Microsoft YaHei','Noto Sans CJK SC',sans-serif"
_NO_METADATA = {"Creator": None, "Date": None, "Format": None, "Type": None}
# The height of a line of the default font, and the part of it below the baseline, as shares of the font size.
_LINE_HEIGHT = 0.97
_DESCENT = 0.21

_TEXT_CONTENT = re.compile(r"(?<=>)([^<>]*</text>)")
# Each pattern, and what takes its place. A page holds each figure twice, so the bytes count.
_MARKUP_CHANGES = (
    # This style sheet would apply to the whole page. The root element gets its one rule that is not SVG's default.
    (re.compile(r"<defs>\s*<style.*?</defs>", re.DOTALL), ""),
    (re.compile(rf"font-family: '{DEFAULT_FONT}';? ?"), ""),
    (re.compile(r' transform="rotate\(-?0 [^"]*"'), ""),
    # A hundredth of a point is finer than a screen or a printer.
    (re.compile(r"(\.\d\d)\d+"), r"\1"),
    (re.compile(r" ?\n *"), ""),
)
_ROW_OF_MARKERS = re.compile(r'(?:<use [^>]*?( style="[^"]*")/>)(?:<use [^>]*?\1/>)+')


class _PageRenderer(RendererSVG):
    """matplotlib's SVG renderer, for text whose font the browser chooses."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        """Return the size of a text in points. It needs no font that has the characters, so none can be missing."""
        size_pt = prop.get_size_in_points()
        return text_width_pt(s, size_pt), _LINE_HEIGHT * size_pt, _DESCENT * size_pt

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Write no group around an artist. Its id, such as ``axes_1``, would be the same in every figure of a page."""

    def close_group(self, s: str) -> None:
        """Do nothing, since no group was opened."""


def inline_svg(drawing: Drawing, id_salt: str) -> str:
    """Return a drawing as an ``<svg>`` element, which is the same on every run.

    The ids inside it are made from ``id_salt``, so each figure of a page needs a salt of its own.
    """
    with figure_style():
        matplotlib.rcParams["svg.hashsalt"] = id_salt
        figure, axes = _reusable_figure()
        try:
            chart = Chart(axes)
            drawing(chart)
            lay_out(figure, [chart])
            document = _svg_document(figure)
        finally:
            for artist in [*axes.lines, *axes.patches, *axes.texts]:
                artist.remove()
            if legend := axes.get_legend():
                legend.remove()
    return _for_page(document)


@cache
def _reusable_figure() -> tuple[Figure, Axes]:
    """Return the one figure on which all SVG is drawn. New axes and ticks would double the time that a figure takes."""
    figure = Figure(dpi=POINTS_PER_INCH)
    return figure, figure.add_axes((0, 0, 1, 1))


def _svg_document(figure: Figure) -> str:
    """Return the SVG file of a finished figure."""
    width_pt, height_pt = figure.bbox.size
    document = io.StringIO()
    renderer = _PageRenderer(width_pt, height_pt, document, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return document.getvalue()


def _for_page(document: str) -> str:
    """Return the ``<svg>`` element of an SVG file, in fewer bytes and with the page's fonts."""
    element = document[document.index("<svg") :]
    # Markup and the content of texts alternate. The content is the user's, and must stay as it is.
    pieces = _TEXT_CONTENT.split(element)
    pieces[::2] = [_compact(markup) for markup in pieces[::2]]
    root = f'<svg font-family="{_BROWSER_FONTS}" stroke-linejoin="round"'
    return "".join(pieces).replace("<svg", root, 1)


def _compact(markup: str) -> str:
    """Return markup without what a page does not need."""
    for pattern, replacement in _MARKUP_CHANGES:
        markup = pattern.sub(replacement, markup)
    return _ROW_OF_MARKERS.sub(_with_shared_style, markup)


def _with_shared_style(markers: re.Match[str]) -> str:
    """Return a row of markers as a group that states their style once."""
    style = markers[1]
    return f"<g{style}>{markers[0].replace(style, '')}</g>"

"""Draw figures that stand alone, with their titles: for a notebook, or as PNG and PDF files."""

import io
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from agelife.figures.chart import Chart, Drawing
from agelife.figures.fonts import add_fallback_fonts
from agelife.figures.layout import lay_out
from agelife.figures.style import figure_style

_PRINT_DPI = 300
_SCREEN_DPI = 110
# Without a date and a version, a file has the same bytes on every run.
_NO_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
}


class Panel(NamedTuple):
    """One plot of a figure, and the headings that stand above it."""

    headings: Sequence[str]
    drawing: Drawing


class StandaloneFigure(Figure):
    """A matplotlib Figure that a notebook shows even if pyplot was never imported.

    Attributes
    ----------
    characters_without_font : frozenset of str
        The characters of its labels that no installed font has.
    """

    characters_without_font: frozenset[str] = frozenset()

    def draw(self, renderer: Any) -> None:
        """Draw the figure, without matplotlib's warning for each character that is known to have no font."""
        with warnings.catch_warnings():
            if self.characters_without_font:
                warnings.filterwarnings("ignore", message=r"Glyph \d+ .* missing from|Matplotlib currently does not")
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Return the picture that a notebook shows."""
        return file_content(self, "png", _SCREEN_DPI)


def standalone_figure(panels: Sequence[Panel]) -> StandaloneFigure:
    """Return a figure with the panels side by side."""
    with figure_style():
        figure = StandaloneFigure()
        charts = [Chart(figure.add_subplot(1, len(panels), column + 1)) for column in range(len(panels))]
        for panel, chart in zip(panels, charts, strict=True):
            panel.drawing(chart)
        lay_out(figure, charts, [panel.headings for panel in panels])
        figure.characters_without_font = frozenset(add_fallback_fonts(figure))
    return figure


def file_content(figure: Figure, file_format: str, dpi: float = _PRINT_DPI) -> bytes:
    """Return a figure as the bytes of a ``png`` or a ``pdf`` file."""
    content = io.BytesIO()
    with figure_style():
        figure.savefig(content, format=file_format, dpi=dpi, metadata=_NO_METADATA[file_format])
    return content.getvalue()

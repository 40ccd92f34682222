"""One figure of a report."""

from dataclasses import dataclass
from functools import cached_property

from agelife.figures.chart import Drawing
from agelife.figures.svg import inline_svg


@dataclass(eq=False)
class ReportFigure:
    """A figure's title and caption, and the function that draws it when the page or a file needs it."""

    title: str
    caption: str
    drawing: Drawing
    number: int = 0  # its place in the report, from 1, which ``study_figures`` gives it

    @cached_property
    def svg(self) -> str:
        """The figure as an ``<svg>`` element, whose ids differ from those of a figure with another number."""
        return inline_svg(self.drawing, id_salt=str(self.number))

"""Finish a figure: set its size and margins, and write its ticks, labels, legends and titles.

The margins are computed from the widths of the texts. matplotlib's automatic layouts would draw each figure twice.
All lengths are in points.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from agelife.figures.chart import Chart
from agelife.figures.legend import ROW_HEIGHT_PT, arrange_legend, draw_legend
from agelife.figures.style import FONT_SIZE_PT, POINTS_PER_INCH
from agelife.figures.text import BOLD_WIDTH_FACTOR, one_line, shortened, text_width_pt, wrapped
from agelife.figures.ticks import set_ticks

CHART_WIDTH_PT = 375.0
_EDGE_PT = 4.0  # is kept free all round
_BOTTOM_MARGIN_PT = 36.0
_RIGHT_MARGIN_PT = 12.0
_Y_LABEL_WIDTH_PT = 18.0
_WIDEST_TICK_NAME_PT = 135.0
_LEGEND_INDENT_PT = 45.0
_TITLE_ROW_PT = 15.0
_LINE_NAME_ROW_PT = 12.0
_SMALLEST_LABEL_PT = 8.0
_TICK_STEPS = 7
# A legend with more rows makes the figure taller, and not the plot flatter.
_LEGEND_ROWS_IN_HEIGHT = 3
_BOLD_SIZE_PT = BOLD_WIDTH_FACTOR * FONT_SIZE_PT  # regular text of this size is as wide as bold text


class _Margins(NamedTuple):
    """The room beside a plot for its tick labels and its y label."""

    left_pt: float
    right_pt: float

    @property
    def plot_width_pt(self) -> float:
        """The width that is left for the plot."""
        return CHART_WIDTH_PT - self.left_pt - self.right_pt


def lay_out(figure: Figure, charts: Sequence[Chart], titles: Sequence[Sequence[str]] = ()) -> None:
    """Place the charts side by side on their figure, and write all their text.

    ``titles`` has the headings above each chart, such as the name of a series and the title of the figure. A figure in
    the report has none, because the page shows its title.
    """
    title_rows = [_title_rows(headings) for headings in titles]
    title_pt = _TITLE_ROW_PT * max(map(len, title_rows), default=0)
    legends = [arrange_legend(chart.legend_styles, CHART_WIDTH_PT - _LEGEND_INDENT_PT) for chart in charts]
    legend_rows = max(legend.row_count for legend in legends)
    line_names_pt = _LINE_NAME_ROW_PT * max(len(chart.vertical_lines) for chart in charts)
    top_pt = title_pt + ROW_HEIGHT_PT * legend_rows + line_names_pt + 2 * _EDGE_PT

    further_rows = max(legend_rows - _LEGEND_ROWS_IN_HEIGHT, 0)
    height_pt = max(chart.height_pt for chart in charts) + title_pt + ROW_HEIGHT_PT * further_rows
    width_pt = CHART_WIDTH_PT * len(charts)
    plot_height_pt = height_pt - top_pt - _BOTTOM_MARGIN_PT
    figure.set_size_inches(width_pt / POINTS_PER_INCH, height_pt / POINTS_PER_INCH)

    for column, chart in enumerate(charts):
        chart.set_view()
        margins = _set_all_ticks(chart)
        left = (CHART_WIDTH_PT * column + margins.left_pt) / width_pt
        bottom = _BOTTOM_MARGIN_PT / height_pt
        chart.axes.set_position((left, bottom, margins.plot_width_pt / width_pt, plot_height_pt / height_pt))
        _write_axis_labels(chart, margins, plot_height_pt, top_pt - title_pt)
        _name_vertical_lines(chart, margins)
        legend_origin = (_LEGEND_INDENT_PT - margins.left_pt, top_pt - title_pt - _EDGE_PT)
        draw_legend(chart.axes, legends[column], _points_from(chart.axes, (0, 1), legend_origin))
        if title_rows:
            _write_title(chart.axes, title_rows[column], (_EDGE_PT - margins.left_pt, top_pt))


def _title_rows(headings: Sequence[str]) -> list[str]:
    """Return the headings as rows that fit the width of a chart."""
    rows = []
    for heading in headings:
        rows += wrapped(heading, CHART_WIDTH_PT - 2 * _EDGE_PT, _BOLD_SIZE_PT)
    return rows


def _points_from(axes: Axes, anchor: tuple[float, float], offset_pt: tuple[float, float] = (0, 0)) -> Transform:
    """Return a transform that counts points from a place on the axes, moved by ``offset_pt``.

    The ``anchor`` runs from (0, 0) at the lower left corner of the plot to (1, 1) at the upper right one. Text that is
    placed so stays with its plot if the user resizes the figure.
    """
    inches_from_points = Affine2D().translate(*offset_pt).scale(1 / POINTS_PER_INCH)
    return inches_from_points + axes.figure.dpi_scale_trans + ScaledTranslation(*anchor, axes.transAxes)  # type: ignore[arg-type]


def _set_all_ticks(chart: Chart) -> _Margins:
    """Give both axes their ticks, with fewer of them on x if the labels would touch. Return the margins they need."""
    y_names = {y: shortened(name, _WIDEST_TICK_NAME_PT) for y, name in chart.y_axis.tick_names.items()}
    y_labels = set_ticks(chart.axes.yaxis, y_names, _TICK_STEPS)
    left_pt = 2 * _EDGE_PT + max(map(text_width_pt, [*y_labels, "0.0"]))
    if chart.y_axis.label:
        left_pt += _Y_LABEL_WIDTH_PT

    for most_steps in (_TICK_STEPS, 4, 2):
        x_labels = set_ticks(chart.axes.xaxis, chart.x_axis.tick_names, most_steps)
        widest_pt = max(map(text_width_pt, x_labels), default=0)
        # The first and the last label are centred on ticks that may stand at the very ends of the axis.
        margins = _Margins(max(left_pt, widest_pt / 2), max(_RIGHT_MARGIN_PT, widest_pt / 2))
        if len(x_labels) * (widest_pt + _EDGE_PT) < margins.plot_width_pt:
            break
    return margins


def _write_axis_labels(chart: Chart, margins: _Margins, plot_height_pt: float, above_pt: float) -> None:
    """Write the label of each axis. It may reach into the margins, of which the one above is ``above_pt`` high."""
    axes = chart.axes
    x_room_pt = margins.plot_width_pt + 2 * (min(margins) - _EDGE_PT)
    _write_label(axes.xaxis, chart.x_axis.label, x_room_pt)
    axes.xaxis.set_label_coords(0, -20, _points_from(axes, (0.5, 0)))
    y_room_pt = plot_height_pt + 2 * (min(above_pt, _BOTTOM_MARGIN_PT) - _EDGE_PT)
    _write_label(axes.yaxis, chart.y_axis.label, y_room_pt)
    axes.yaxis.set_label_coords(_Y_LABEL_WIDTH_PT - _EDGE_PT - margins.left_pt, 0, _points_from(axes, (0, 0.5)))


def _write_label(axis: Axis, label: str, room_pt: float) -> None:
    """Write an axis' label. One that is too long gets smaller letters, and is shortened if that is not enough."""
    size_pt = FONT_SIZE_PT
    while size_pt > _SMALLEST_LABEL_PT and text_width_pt(one_line(label), size_pt) > room_pt:
        size_pt -= 0.5
    axis.set_label_text(shortened(label, room_pt, size_pt), fontsize=size_pt)


def _name_vertical_lines(chart: Chart, margins: _Margins) -> None:
    """Write the name of each vertical line above it, in a row of its own, and within the width of the plot."""
    axes = chart.axes
    axes_from_data = axes.transScale + axes.transLimits
    for row, line in enumerate(chart.vertical_lines):
        text = shortened(line.text, margins.plot_width_pt, _BOLD_SIZE_PT)
        half_pt = text_width_pt(text, _BOLD_SIZE_PT) / 2
        along_axis = axes_from_data.transform((line.x, axes.get_ylim()[1]))[0]
        line_pt = np.nan_to_num(along_axis) * margins.plot_width_pt
        middle_pt = float(np.clip(line_pt, half_pt, margins.plot_width_pt - half_pt))
        anchor = (middle_pt / margins.plot_width_pt, 1)
        name = Text(0, _EDGE_PT + _LINE_NAME_ROW_PT * row, text, color=line.color, weight="bold", ha="center")
        name.set(transform=_points_from(axes, anchor), clip_on=False)
        axes.add_artist(name)


def _write_title(axes: Axes, rows: list[str], corner_pt: tuple[float, float]) -> None:
    """Write the rows of a title. ``corner_pt`` is its upper left corner, counted from that of the plot."""
    from_corner = _points_from(axes, (0, 1), corner_pt)
    for number, row in enumerate(rows, start=1):
        axes.add_artist(Text(0, 1 - _TITLE_ROW_PT * number, row, weight="bold", transform=from_corner, clip_on=False))

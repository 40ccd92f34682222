"""Put matplotlib's legend above the plot, where it hides no data, in as few rows as the width allows."""

import math
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, Transform

from agelife.figures.style import ARROW_DOWN, ARROW_UP, LineStyle
from agelife.figures.text import shortened, text_width_pt

ROW_HEIGHT_PT = 13.0  # with room for Chinese fonts, which are taller than the default one

_FONT_SIZE_PT = 9.0
_WIDEST_LABEL_PT = 220.0
_KEY_WIDTH_PT = 15.0
_GAP_AFTER_KEY_PT = 3.0
_GAP_BETWEEN_COLUMNS_PT = 6.0
_GAP_BETWEEN_ROWS_PT = 2.0


class LegendTable(NamedTuple):
    """The entries of a legend in reading order, and the number of columns in which they stand."""

    labels: list[str]
    styles: list[LineStyle]
    column_count: int

    @property
    def row_count(self) -> int:
        """The number of rows. It is 0 for a legend without entries."""
        return math.ceil(len(self.labels) / self.column_count)


def arrange_legend(styles: dict[str, LineStyle], width_pt: float) -> LegendTable:
    """Return an entry for each label of ``styles``, in the greatest number of columns that fits into ``width_pt``."""
    labels = [shortened(label, _WIDEST_LABEL_PT, _FONT_SIZE_PT) for label in styles]
    entry_widths_pt = [_KEY_WIDTH_PT + _GAP_AFTER_KEY_PT + text_width_pt(label, _FONT_SIZE_PT) for label in labels]
    column_count = max(len(labels), 1)
    while column_count > 1 and _table_width_pt(entry_widths_pt, column_count) > width_pt:
        column_count -= 1
    return LegendTable(labels, list(styles.values()), column_count)


def _table_width_pt(entry_widths_pt: list[float], column_count: int) -> float:
    """Return the width of entries that fill the columns row by row. A column is as wide as its widest entry."""
    column_widths_pt = [max(entry_widths_pt[column::column_count]) for column in range(column_count)]
    return sum(column_widths_pt) + _GAP_BETWEEN_COLUMNS_PT * (column_count - 1)


def draw_legend(axes: Axes, table: LegendTable, upper_left: Transform) -> None:
    """Give the axes their legend. Its upper left corner is the origin of the transform ``upper_left``."""
    if not table.labels:
        return
    # matplotlib fills the columns from top to bottom, and people read along the rows.
    order = sorted(range(len(table.labels)), key=lambda index: index % table.column_count)
    axes.legend(
        handles=[_key(table.styles[index]) for index in order],
        labels=[table.labels[index] for index in order],
        ncols=table.column_count,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=upper_left,
        frameon=False,
        fontsize=_FONT_SIZE_PT,
        # matplotlib takes these lengths as multiples of the font size.
        borderpad=0,
        borderaxespad=0,
        labelspacing=_GAP_BETWEEN_ROWS_PT / _FONT_SIZE_PT,
        handlelength=_KEY_WIDTH_PT / _FONT_SIZE_PT,
        handletextpad=_GAP_AFTER_KEY_PT / _FONT_SIZE_PT,
        columnspacing=_GAP_BETWEEN_COLUMNS_PT / _FONT_SIZE_PT,
    )


def _key(style: LineStyle) -> Line2D:
    """Return the marker or the short line that stands before a label in the legend."""
    if "marker" not in style:
        return Line2D([], [], **style)
    marker = style["marker"]
    if marker is ARROW_UP or marker is ARROW_DOWN:
        # In the plot an arrow starts at its point. In the legend its middle stands beside the label.
        middle_y = marker.get_extents().intervaly.mean()
        centred = marker.transformed(Affine2D().translate(0, -middle_y))
        style = style | {"marker": centred, "markersize": style["markersize"] / 2}
    key = Line2D([], [], **style)
    key.set_linestyle("none")
    return key

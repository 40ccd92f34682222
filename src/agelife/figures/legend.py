"""A legend in rows above the plot, where it hides no data.

matplotlib's own legend has columns of equal length, which waste the room when short and long entries are mixed. It
also takes as long to lay out as all the rest of a figure, and a report can hold two hundred figures.
"""

from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Transform

from agelife.figures.style import ARROW_DOWN, ARROW_UP, LineStyle
from agelife.figures.text import shortened, text_width_pt

ROW_HEIGHT_PT = 13.0
_FONT_SIZE_PT = 9.0
_WIDEST_LABEL_PT = 220.0
_LINE_KEY_PT = 16.0
_MARKER_KEY_PT = 6.0
_GAP_AFTER_KEY_PT = 4.0
_GAP_AFTER_LABEL_PT = 7.0
_KEY_ABOVE_BASELINE_PT = 3.0
# An arrow starts at its point, so it is moved to stand beside its label.
_ARROW_OFFSETS_PT = {ARROW_UP: -4.5, ARROW_DOWN: 4.5}


class LegendEntry(NamedTuple):
    """A label and the style of its key, with its place in the legend."""

    label: str
    style: LineStyle
    row: int  # from 0 at the top
    left_pt: float  # from the left edge of the legend


def arrange_legend(styles: dict[str, LineStyle], width_pt: float) -> list[LegendEntry]:
    """Place an entry for each label of ``styles``, from left to right, and start a new row when one is full."""
    entries = []
    row = 0
    left_pt = 0.0
    for full_label, style in styles.items():
        label = shortened(full_label, _WIDEST_LABEL_PT, _FONT_SIZE_PT)
        entry_width_pt = _key_width_pt(style) + _GAP_AFTER_KEY_PT + text_width_pt(label, _FONT_SIZE_PT)
        if left_pt + entry_width_pt > width_pt:
            row += 1
            left_pt = 0.0
        entries.append(LegendEntry(label, style, row, left_pt))
        left_pt += entry_width_pt + _GAP_AFTER_LABEL_PT
    return entries


def draw_legend(figure: Figure, entries: list[LegendEntry], in_points: Transform) -> None:
    """Draw the entries. The transform ``in_points`` counts points from the left end of the first row's baseline."""
    for entry in entries:
        baseline_pt = -ROW_HEIGHT_PT * entry.row
        key_end_pt = entry.left_pt + _key_width_pt(entry.style)
        key_y_pt = baseline_pt + _KEY_ABOVE_BASELINE_PT
        if "marker" in entry.style:
            key_x_pt = [(entry.left_pt + key_end_pt) / 2]
            key_y_pt += _ARROW_OFFSETS_PT.get(entry.style["marker"], 0)
        else:
            key_x_pt = [entry.left_pt, key_end_pt]
        key = Line2D(key_x_pt, [key_y_pt] * len(key_x_pt), transform=in_points, **entry.style)
        label_x_pt = key_end_pt + _GAP_AFTER_KEY_PT
        label = Text(label_x_pt, baseline_pt, entry.label, size=_FONT_SIZE_PT, transform=in_points)
        figure.add_artist(key)
        figure.add_artist(label)


def _key_width_pt(style: LineStyle) -> float:
    """Return the width of the marker or the short line that stands before a label."""
    return _MARKER_KEY_PT if "marker" in style else _LINE_KEY_PT

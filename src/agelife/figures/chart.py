"""Draw lines, points and bands on matplotlib axes, and keep what the axes and the legend need to know of them."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from agelife.arrays import Floats
from agelife.figures.style import DASHED, GREY, INK, RED, SAND, LineStyle
from agelife.figures.ticks import AxisOptions, matplotlib_scale, view_range
from agelife.translation import _

# The axes whose range must cover something that is drawn. On any other axis it may run out of view.
InView = Literal["xy", "x", "y", "none"]

USUAL_HEIGHT_PT = 265.0
# matplotlib draws in the order of ``zorder``. Its grid has 0.5, and its lines have 2.
_SHADE_ZORDER = 0.8
_BAND_ZORDER = 1
POINTS_ZORDER = 3
_AREA_KEY_HEIGHT_PT = 8


class VerticalLine(NamedTuple):
    """A vertical line's place on the x axis, and the text that stands above it in the same colour."""

    x: float
    text: str
    color: str


class Chart:
    """One plot while it is drawn. ``figures.layout.lay_out`` finishes it.

    matplotlib's autoscaling would cover all that is drawn, so a wide band would squeeze the readings into a corner.
    Here each call says whether its data must be in view. The keywords ``**style`` are those of matplotlib's ``Line2D``,
    and a ``label`` puts an entry into the legend.

    Attributes
    ----------
    axes : matplotlib.axes.Axes
        The axes to draw on.
    x_axis, y_axis : AxisOptions
        The label and the scale of each axis.
    legend_styles : dict
        The style of each entry of the legend, by its label.
    vertical_lines : list of VerticalLine
        The vertical lines that are named above the plot.
    height_pt : float
        The height of the plot with its margins and legend, in points.
    """

    def __init__(self, axes: Axes) -> None:
        """Start an empty chart on the axes."""
        self.axes = axes
        self.x_axis = AxisOptions()
        self.y_axis = AxisOptions()
        self.legend_styles: dict[str, LineStyle] = {}
        self.vertical_lines: list[VerticalLine] = []
        self.height_pt = USUAL_HEIGHT_PT
        self._x_in_view: list[Floats] = [np.empty(0)]
        self._y_in_view: list[Floats] = [np.empty(0)]
        self._areas: list[Polygon] = []

    def keep_in_view(self, x: ArrayLike = (), y: ArrayLike = ()) -> None:
        """Make the axes cover these values."""
        self._x_in_view.append(_as_floats(x))
        self._y_in_view.append(_as_floats(y))

    def line(
        self, x: ArrayLike, y: ArrayLike, in_view: InView = "xy", label: str | None = None, **style: Any
    ) -> Line2D:
        """Draw a line through the points, and return it. It breaks at a point that is not finite."""
        if in_view in ("xy", "x"):
            self.keep_in_view(x=x)
        if in_view in ("xy", "y"):
            self.keep_in_view(y=y)
        if label:
            self.legend_styles[label] = style
        line = Line2D(_as_floats(x), _as_floats(y), label=label, **style)
        self.axes.add_artist(line)
        return line

    def points(self, x: ArrayLike, y: ArrayLike, in_view: InView = "xy", **style: Any) -> None:
        """Draw a marker at each point, by default a dot. With no points, the legend gets no entry either."""
        if np.size(x):
            defaults: LineStyle = {"marker": "o", "linestyle": "none", "zorder": POINTS_ZORDER}
            self.line(x, y, in_view, **(defaults | style))

    def horizontal_line(self, y: float, **style: Any) -> None:
        """Draw a line across the whole plot, by default a thin grey one, and keep it in view."""
        defaults: LineStyle = {"color": GREY, "linewidth": 1}
        line = self.line([0, 1], [y, y], "y", **(defaults | style))
        line.set_transform(self.axes.get_yaxis_transform())

    def limit_line(self, limit: float, label: str | None = None) -> None:
        """Draw the end of life as a dashed red line."""
        self.horizontal_line(limit, color=RED, linestyle=DASHED, label=label or _("limit"))

    def vertical_line(self, x: float, text: str, color: str, **style: Any) -> None:
        """Draw a vertical line that is named above the plot, and keep it in view."""
        line = self.line([x, x], [0, 1], "x", color=color, linewidth=1.6, **style)
        line.set_transform(self.axes.get_xaxis_transform())
        self.vertical_lines.append(VerticalLine(x, text, color))

    def band(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, label: str) -> None:
        """Shade the area between two curves in grey. An infinite value is the edge of the plot, and NaN is skipped."""
        lower_edge = np.column_stack([_as_floats(x), _as_floats(lower)])
        upper_edge = np.column_stack([_as_floats(x), _as_floats(upper)])
        corners = np.concatenate([lower_edge, upper_edge[::-1]])
        self._area(corners[~np.isnan(corners).any(axis=1)], label, INK, alpha=0.13, zorder=_BAND_ZORDER)

    def shade_extrapolation(self, coolest_c: float) -> None:
        """Shade the temperatures below the coolest oven, on a chart whose x axis is the temperature in °C."""
        corners = np.array([(-np.inf, -np.inf), (coolest_c, -np.inf), (coolest_c, np.inf), (-np.inf, np.inf)])
        self._area(corners, _("extrapolated"), SAND, alpha=0.2, zorder=_SHADE_ZORDER)

    def _area(self, corners: Floats, label: str, color: str, alpha: float, zorder: float) -> None:
        """Fill a polygon whose corners are rows of x and y. Its key in the legend is a thick line."""
        if not len(corners):
            return
        polygon = Polygon(corners, facecolor=color, edgecolor="none", alpha=alpha, zorder=zorder, label=label)
        self.axes.add_artist(polygon)
        self._areas.append(polygon)
        self.legend_styles[label] = {"color": color, "alpha": alpha, "linewidth": _AREA_KEY_HEIGHT_PT}

    def set_view(self) -> None:
        """Give the axes their scales and ranges, once everything is drawn."""
        axes = self.axes
        axes.set_autoscale_on(False)
        axes.set_xscale(matplotlib_scale(axes.xaxis, self.x_axis.scale))
        axes.set_yscale(matplotlib_scale(axes.yaxis, self.y_axis.scale))
        axes.set_xlim(view_range(axes.xaxis, np.concatenate(self._x_in_view)))
        axes.set_ylim(view_range(axes.yaxis, np.concatenate(self._y_in_view)))
        self._cut_areas_to_size()

    def _cut_areas_to_size(self) -> None:
        """Move the corners that lie very far out of view closer, since matplotlib cannot fill up to infinity.

        They stay several plots away, so that the edges which are in view keep their slopes.
        """
        if not self._areas:
            return
        data_from_axes = (self.axes.transScale + self.axes.transLimits).inverted()
        lowest, highest = data_from_axes.transform([(-3, -10), (4, 11)])
        for polygon in self._areas:
            polygon.set_xy(np.clip(polygon.get_xy(), lowest, highest))


# A function that draws one figure on an empty chart.
Drawing = Callable[[Chart], None]


def _as_floats(values: ArrayLike) -> Floats:
    """Return one number or several as a flat array, with NaN for None."""
    return np.asarray(values, dtype=float).ravel()

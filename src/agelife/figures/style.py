"""How the figures look: matplotlib's settings, and the colours, dashes and markers that all figures share."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.path import Path

from agelife.wording import celsius

# Keyword arguments of a matplotlib line, such as ``color``, ``marker`` and ``label``.
LineStyle = dict[str, Any]

INK = "#1c2430"
GREY = "#6b7480"
PALE = "#e3e7ec"
RED = "#a23b2a"
BLUE = "#0b5c8f"
SAND = "#d9b35c"

# Each is an offset, and the lengths of the dashes and gaps in points.
DASHED = (0, (6, 3))
DOTTED = (0, (1.5, 2.5))
DASH_DOTTED = (0, (8, 3, 1.5, 3))
_METHOD_DASHES = ("solid", DASHED, DOTTED, (0, (9, 3, 3, 3)), (0, (3, 4)))

MARKERS = ("o", "s", "^", "v", "<", ">")
# The markers of a censored reading: a bar at its value, and an arrow to the side on which the true value lies.
ARROW_UP = Path(
    [(-1, 0), (1, 0), (0, 0), (0, 3), (-1, 2), (0, 3), (1, 2)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
ARROW_DOWN = Path(-np.asarray(ARROW_UP.vertices), ARROW_UP.codes)
ARROW_STYLE: LineStyle = {"markersize": 18, "markeredgewidth": 1.2, "markerfacecolor": "none"}

# It comes with matplotlib, so it is the same on every computer.
DEFAULT_FONT = "DejaVu Sans"
FONT_SIZE_PT = 10.0
POINTS_PER_INCH = 72

# Okabe and Ito's colours, which people with colour blindness can tell apart, from cool to hot.
_OVEN_COLORS = ("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7")
# Which of them a test with fewer ovens gets, by the number of its ovens.
_COLORS_BY_COUNT = {1: (4,), 2: (0, 4), 3: (0, 2, 4), 4: (0, 2, 3, 4), 5: (0, 1, 2, 3, 4)}
_MOST_OVEN_LABELS = 9

_SETTINGS: dict[Any, Any] = {
    "font.family": DEFAULT_FONT,
    "font.size": FONT_SIZE_PT,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "text.hinting": "no_hinting",  # text then has the same width at every resolution
    "axes.edgecolor": GREY,
    "axes.facecolor": "none",
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # saves matplotlib the search for a free place
    "grid.color": PALE,
    "xtick.bottom": False,
    "xtick.labelcolor": INK,
    "xtick.major.pad": 1.5,
    "ytick.left": False,
    "ytick.labelcolor": INK,
    "ytick.major.pad": 0.5,
    "lines.color": INK,
    "lines.linewidth": 1.4,
    "lines.markersize": 5,
    "lines.scale_dashes": False,
    "lines.solid_capstyle": "butt",
    "svg.fonttype": "none",  # real text, which the browser sets and a reader can search
    "pdf.fonttype": 42,  # embedded TrueType, which journals ask for
}
# Reading the user's setting "backend" would make matplotlib choose one, and import pyplot for that.
_DEFAULTS = {name: value for name, value in matplotlib.rcParamsDefault.items() if name != "backend"}


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw with matplotlib's default settings and ours, whatever the user has set, and then restore the user's."""
    # matplotlib validates each setting that it is given, which is slow, so it gets only those that differ.
    changed_by_user = {name: value for name, value in _DEFAULTS.items() if matplotlib.rcParams[name] != value}
    # A value that is not finite is left out of a figure, and needs no warning.
    with matplotlib.rc_context(changed_by_user | _SETTINGS), np.errstate(all="ignore"):
        yield


class Palette:
    """One colour and one marker for each oven, so that it looks the same in every figure of a report."""

    def __init__(self, ovens_c: Iterable[float]) -> None:
        """Share out the colours among these oven temperatures, from cool to hot."""
        self._ovens_c = sorted(set(ovens_c))
        count = len(self._ovens_c)
        if count <= len(_OVEN_COLORS):
            self._colors = [_OVEN_COLORS[index] for index in _COLORS_BY_COUNT.get(count, range(count))]
        else:
            # The last tenth of viridis is too pale for white paper.
            self._colors = [to_hex(color) for color in matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count))]

    def color(self, oven_c: float) -> str:
        """Return the colour of an oven."""
        return self._colors[self._ovens_c.index(oven_c)]

    def marker_style(self, oven_c: float) -> LineStyle:
        """Return an oven's colour and marker. The marker tells the ovens apart on a page that is printed in grey."""
        return {"color": self.color(oven_c), "marker": MARKERS[self._ovens_c.index(oven_c) % len(MARKERS)]}

    def label(self, oven_c: float) -> str | None:
        """Return an oven's entry in the legend. Of very many ovens, only evenly spaced ones get one."""
        stride = math.ceil(len(self._ovens_c) / _MOST_OVEN_LABELS)
        if self._ovens_c.index(oven_c) % stride:
            return None
        return celsius(oven_c)


def method_style(index: int) -> LineStyle:
    """Return the line of a study's method, where 0 is the leading one. Colour is kept for the ovens."""
    if index == 0:
        return {"color": INK, "linewidth": 1.8}
    return {"color": GREY, "linestyle": _METHOD_DASHES[index % len(_METHOD_DASHES)]}

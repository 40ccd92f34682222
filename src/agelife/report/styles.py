"""One look for each temperature and for each method, the same in every figure of a report."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from agelife.report.canvas import DASHED, DOTTED, GREY, INK, Chart
from agelife.wording import celsius

# Okabe and Ito's colours, which people with colour blindness can tell apart, from cool to hot.
_COLOURS = ("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7")
_PICKS = {1: (4,), 2: (0, 4), 3: (0, 2, 4), 4: (0, 2, 3, 4), 5: (0, 1, 2, 3, 4)}
MARKS = ("circle", "square", "up", "down", "left", "right")
# Along viridis, for more ovens than there are colours.
_RAMP = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (189, 223, 38)])
_DASHES = ("", DASHED, DOTTED, "9 3 3 3", "3 4")
_MOST_LABELS = 9
REQUIRED_DASHES = "8 3 1.5 3"
NATURAL: dict[str, Any] = {"mark": "diamond", "fill": "#fff", "width": 1.3, "size": 8, "layer": 4}


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    svg: str

    @classmethod
    def of(cls, chart: Chart, title: str, caption: str) -> "Figure":
        return cls(title, caption, chart.svg())


class Palette:
    def __init__(self, ovens_c: list[float]) -> None:
        self.ovens_c = sorted(set(ovens_c))
        total = len(self.ovens_c)
        if total <= len(_COLOURS):
            self._colours = [_COLOURS[i] for i in _PICKS.get(total, range(total))]
        else:
            along = np.linspace(0, len(_RAMP) - 1, total)
            channels = np.array([np.interp(along, range(len(_RAMP)), channel) for channel in _RAMP.T], np.uint8)
            self._colours = [f"#{colour.tobytes().hex()}" for colour in channels.T]

    def colour(self, oven_c: float) -> str:
        return self._colours[self.ovens_c.index(oven_c)]

    def marks(self, oven_c: float) -> dict[str, Any]:
        """A shape as well as a colour, for a page printed in grey. Of very many ovens only some get a label."""
        index = self.ovens_c.index(oven_c)
        label = celsius(oven_c) if index % -(-len(self.ovens_c) // _MOST_LABELS) == 0 else None
        return {"color": self._colours[index], "mark": MARKS[index % len(MARKS)], "label": label}


def method_line(index: int) -> dict[str, Any]:
    """Colour is kept for temperature, so methods differ by their dashes."""
    return {
        "color": GREY if index else INK,
        "dashes": _DASHES[index % len(_DASHES)],
        "width": 1.4 if index else 1.8,
    }

"""Draw one chart as compact SVG, in points.

A report can hold two hundred charts of one fixed layout, made of lines, marks and text. Writing those directly takes
less time than importing a plotting library does.
"""

import math
from dataclasses import dataclass
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agelife.arrays import Floats
from agelife.report.scales import Axis

INK, GREY, PALE, RED, BLUE = "#1c2430", "#6b7480", "#e3e7ec", "#a23b2a", "#0b5c8f"
DASHED, DOTTED = "6 3", "1.5 2.5"
_FONTS = "'Segoe UI',Helvetica,Arial,'PingFang SC','Microsoft YaHei','Noto Sans CJK SC',sans-serif"
_WIDTH, _LETTER_PT, _LEGEND_ROW_PT = 375.0, 5.2, 13.0
# Paths about a mark's centre, in units of its radius. An arrow leaves a bar, for a reading that is only a bound.
_MARKS = {
    "circle": "m-{1} 0a{1} {1} 0 1 0 {2} 0a{1} {1} 0 1 0 -{2} 0z",
    "square": "m-{1} -{1}h{2}v{2}h-{2}z",
    "up": "m0 -{1}l{1} {2}h-{2}z",
    "down": "m0 {1}l{1} -{2}h-{2}z",
    "diamond": "m0 -{1}l{1} {1}l-{1} {1}l-{1} -{1}z",
    "left": "m-{1} 0l{2} {1}v-{2}z",
    "right": "m{1} 0l-{2} {1}v-{2}z",
    "cross": "m-{1} -{1}l{2} {2}m0 -{2}l-{2} {2}",
    "bar": "m0 -{1}v{2}",
    "below": "m-{1} 0h{2}m-{1} 0v{3}l-{1} -{1}m{2} 0l-{1} {1}",
    "above": "m-{1} 0h{2}m-{1} 0v-{3}l-{1} {1}m{2} 0l-{1} -{1}",
}


@dataclass(frozen=True)
class Look:
    """With a ``mark`` the points stand alone. With an ``opacity`` they are the corners of an area."""

    color: str = INK
    width: float = 1.4
    dashes: str = ""
    mark: str = ""
    size: float = 5
    fill: str = ""
    opacity: float = 0
    label: str | None = None
    layer: float = 2


def _widths(text: str) -> list[int]:
    """The running width in letters. A Chinese character is as wide as two."""
    return list(accumulate(2 if ord(character) > 0x2E80 else 1 for character in text))


def _short(text: str, most: int) -> str:
    """Text that fits, on one line."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split()) or " "
    widths = _widths(text)
    return text if widths[-1] <= most else text[: sum(width < most for width in widths)] + "…"


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{escape(text, quote=False)}</text>'


def _path(x: ArrayLike, y: ArrayLike, look: Look) -> str:
    """A line breaks where a point is NaN."""
    mark = _MARKS[look.mark].format(*(f"{k * look.size / 2:g}" for k in range(4))) if look.mark else ""
    steps, is_down = [], False
    for across, down in zip(np.asarray(x).tolist(), np.asarray(y).tolist(), strict=True):
        if is_known := not math.isnan(across + down):
            steps.append(f"{'L' if is_down and not mark else 'M'}{across:.1f} {down:.1f}{mark}")
        is_down = is_known or (is_down and look.opacity > 0)
    if look.opacity:
        paint = f'fill="{look.color}" opacity="{look.opacity}"'
    else:
        fill = look.fill or look.color if mark.endswith("z") else "none"
        paint = f'fill="{fill}" stroke="{look.color}" stroke-width="{look.width}"'
        paint += f' stroke-dasharray="{look.dashes}"' if look.dashes else ""
    return f'<path d="{"".join(steps)}" {paint}/>' if steps else ""


class Chart:
    def __init__(self, x: Axis, y: Axis, height: float = 265) -> None:
        self.x, self.y, self._height = x, y, height
        self._drawn: list[tuple[Floats, Floats, Look]] = []
        self._moments: list[tuple[float, str, str]] = []

    def line(self, x: ArrayLike, y: ArrayLike, fit: str = "xy", **look: Any) -> None:
        """``fit`` names the axes whose view must cover it. ∞ is the edge of the view."""
        self._drawn.append((self.x.place(x, "x" in fit), self.y.place(y, "y" in fit), Look(**look)))

    def points(self, x: ArrayLike, y: ArrayLike, fit: str = "xy", **look: Any) -> None:
        if np.size(x):
            self.line(x, y, fit, **{"mark": "circle", "width": 1, "layer": 3} | look)

    def level(self, y: float, fit: bool = True, **look: Any) -> None:
        style: dict[str, Any] = {"color": GREY, "width": 1} | look
        self._drawn.append((np.array([-np.inf, np.inf]), self.y.place([y, y], fit), Look(**style)))

    def moment(self, x: float, words: str, color: str, dashes: str = "") -> None:
        """An upright line, named above the plot."""
        at = self.x.place([x, x], fit=True)
        self._drawn.append((at, np.array([-np.inf, np.inf]), Look(color, 1.6, dashes)))
        self._moments.append((float(at[0]), words, color))

    def band(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, label: str) -> None:
        along, edges = self.x.place(x), np.concatenate([self.y.place(lower), self.y.place(upper)[::-1]])
        self._drawn.append((np.concatenate([along, along[::-1]]), edges, Look(opacity=0.13, label=label, layer=1)))

    def shade_left_of(self, x: float, label: str) -> None:
        edge = self.x.place(x)[0]
        corners = np.array([[-np.inf, edge, edge, -np.inf], [-np.inf, -np.inf, np.inf, np.inf]])
        self._drawn.append((corners[0], corners[1], Look("#d9b35c", opacity=0.2, label=label, layer=0)))

    def _legend(self, left: float) -> tuple[list[str], float]:
        """Rows of entries above the plot, where they hide nothing, and the depth at which the plot may begin."""
        parts: list[str] = []
        x, y = left, 10.0
        for label, look in {look.label: look for *_, look in self._drawn if look.label}.items():
            words, key = _short(label, 44), 6 if look.mark else 16
            width = key + 4 + 0.9 * _LETTER_PT * _widths(words)[-1]
            if x + width > _WIDTH:
                x, y = left, y + _LEGEND_ROW_PT
            if look.opacity:
                parts.append(_path([x, x + key, x + key, x], [y + 1, y + 1, y - 7, y - 7], look))
            else:
                along = [x + key / 2] if look.mark else [x, x + key]
                parts.append(_path(along, [y - 3 + {"below": -4, "above": 4}.get(look.mark, 0)] * len(along), look))
            parts.append(_text(x + key + 4, y, words, "start", ' font-size="9"'))
            x += width + 9
        return parts, y + 8 if parts else 6

    def svg(self) -> str:
        (x_ticks, x_words), (y_ticks, y_words) = self.x.ticks(7), self.y.ticks(7)
        y_words = [_short(words, 20) for words in y_words]
        letters = max([3, *(_widths(words)[-1] for words in y_words)])
        left = 24 + 5.6 * letters if self.y.label else 8 + 7.2 * letters  # names may be all in capitals
        right, bottom = _WIDTH - 12, self._height - 36
        parts, top = self._legend(min(left, 45))
        top += 11 * len(self._moments)

        def in_points(values: Floats, axis: Axis, first: float, last: float) -> Floats:
            low, high = axis.view()
            # Clipped far outside the view, so that the part inside keeps its slope.
            return np.asarray(first + (last - first) * np.clip((values - low) / (high - low), -20, 21))

        across, down = in_points(x_ticks, self.x, left, right), in_points(y_ticks, self.y, bottom, top)
        grid = [point for x in across for point in ((x, bottom), (x, top), (math.nan, math.nan))]
        grid += [point for y in down for point in ((left, y), (right, y), (math.nan, math.nan))]
        corners = np.reshape(grid, (-1, 2))
        y_title = _short(self.y.label, int((bottom - top + 30) / _LETTER_PT))
        parts += [
            _path(corners[:, 0], corners[:, 1], Look(PALE, 0.8)),
            _path([left, left, right], [top, bottom, bottom], Look(GREY, 0.8)),
            *(_text(x, bottom + 13, words) for x, words in zip(across, x_words, strict=True)),
            *(_text(left - 4, y + 3.5, words, "end") for y, words in zip(down, y_words, strict=True)),
            _text((left + right) / 2, self._height - 7, _short(self.x.label, 60)),
            _text(-(bottom + top) / 2, 11, y_title, more=' transform="rotate(-90)"'),
        ]
        for row, (at, words, color) in enumerate(self._moments):
            half = 0.55 * _LETTER_PT * len(words)
            middle = float(np.clip(in_points(np.array(at), self.x, left, right), half, _WIDTH - half))
            parts.append(_text(middle, top - 3 - 11 * row, words, more=f' fill="{color}" font-weight="600"'))
        # An inner svg clips what it holds, and needs no id that could clash with another chart's.
        box = [f"{each:.1f}" for each in (left, top, right - left, bottom - top)]
        parts.append('<svg x="{}" y="{}" width="{}" height="{}" viewBox="{}">'.format(*box, " ".join(box)))
        for x, y, look in sorted(self._drawn, key=lambda drawn: drawn[2].layer):
            parts.append(_path(in_points(x, self.x, left, right), in_points(y, self.y, bottom, top), look))
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH:g} {self._height:g}" width="{_WIDTH:g}pt" '
            f'height="{self._height:g}pt" font-family="{_FONTS}" font-size="10" fill="{INK}" stroke-linejoin="round" '
            f'style="background:#fff">{"".join(parts)}</svg></svg>'
        )

"""The first figure of a study with several series: their lives, one under another."""

import math
from typing import NamedTuple

from agelife.config.study import Study
from agelife.figures.chart import Chart, InView
from agelife.figures.style import BLUE, GREY, LineStyle
from agelife.figures.ticks import AxisOptions
from agelife.prediction.scope import MEDIAN
from agelife.report.answer import Answer
from agelife.report.figures.figure import ReportFigure
from agelife.report.figures.service import mark_required_life
from agelife.report.lives import Life
from agelife.translation import _, ngettext
from agelife.wording import capital, percent, time_unit

_MOST_ROWS = 20
_ROW_HEIGHT_PT = 17
_MARGINS_HEIGHT_PT = 85
_LEAST_HEIGHT_PT = 180
_BEYOND_ANY_PLOT_D = 1e30  # stands for an infinite life, to which matplotlib would draw no line
_DESIGN_MARKER: LineStyle = {"marker": "s", "markersize": 7, "color": BLUE}
_LOWER_BOUND_MARKER: LineStyle = {"marker": "|", "markersize": 9, "markeredgewidth": 1.6}
_BEST_MARKER: LineStyle = {"marker": "o", "markersize": 6}
_UNTRUSTED_COLORS: LineStyle = {"color": GREY, "markerfacecolor": "white"}


class _RankedLife(NamedTuple):
    """One row of the figure, under the name of its material or its property."""

    name: str
    life: Life
    is_trusted: bool


def ranking_figure(answer: Answer, study: Study) -> ReportFigure | None:
    """Return the governing life of each material, or each life of the only material. With no life, return None."""
    all_rows = [row for row in _ranked_lives(answer) if 0 < row.life.planning_days < math.inf]
    if not all_rows:
        return None
    rows = all_rows[:_MOST_ROWS]

    def draw(chart: Chart) -> None:
        """Draw the rows from the top down, and the required life."""
        unit, unit_d = time_unit(max(row.life.planning_days for row in rows))
        chart.x_axis = AxisOptions(_("Life ({unit})").format(unit=unit), "log")
        chart.y_axis = AxisOptions(tick_names={-index: row.name for index, row in enumerate(rows)})
        chart.height_pt = max(_MARGINS_HEIGHT_PT + _ROW_HEIGHT_PT * len(rows), _LEAST_HEIGHT_PT)
        chart.keep_in_view(y=[0.4, 0.6 - len(rows)])
        for index, row in enumerate(rows):
            _draw_row(chart, row, -index, unit_d)
        mark_required_life(chart, rows[0].life, study, unit_d)

    return ReportFigure(_title(rows[0].life), _caption(answer, study, rows, len(all_rows)), draw)


def _ranked_lives(answer: Answer) -> list[_RankedLife]:
    """Return a row for each material. If the answer is about one material, return one for each of its properties."""
    if answer.materials and not answer.is_ranking:
        return [_RankedLife(capital(life.naming.name), life, life.is_trusted) for life in answer.materials[0].lives]
    return [_RankedLife(material.name, material.life, material.is_trusted) for material in answer.materials]


def _draw_row(chart: Chart, row: _RankedLife, y: float, unit_d: float) -> None:
    """Draw a design life, a lower bound and a best estimate on one line, on an axis whose unit is ``unit_d`` days."""
    life = row.life
    shortest_d = life.row.design_days if life.has_design else life.row.lower_days
    longest_d = min(life.row.life_days, _BEYOND_ANY_PLOT_D)
    chart.line([shortest_d / unit_d, longest_d / unit_d], [y, y], "none", color=GREY, linewidth=1)

    if row.is_trusted:
        marks = [
            (life.row.design_days, _DESIGN_MARKER, _("design life")),
            (life.row.lower_days, _LOWER_BOUND_MARKER, _("lower bound")),
            (life.row.life_days, _BEST_MARKER, _("best estimate")),
        ]
    else:
        marks = [
            (life.row.design_days, _DESIGN_MARKER | _UNTRUSTED_COLORS, ""),
            (life.row.lower_days, _LOWER_BOUND_MARKER | _UNTRUSTED_COLORS, ""),
            (life.row.life_days, _BEST_MARKER | _UNTRUSTED_COLORS, _("not to be used")),
        ]
    in_view: InView = "x" if life.is_finite else "none"
    for days, style, label in marks:
        if 0 < days < math.inf:
            chart.points([days / unit_d], [y], in_view, label=label, **style)


def _title(life: Life) -> str:
    """Return the title, which says under which condition and for which parts the lives hold.

    ``surviving`` is the share of parts that reach the life, or None for the mean specimen.
    """
    surviving = life.row.surviving
    if life.is_constant:
        if surviving is None:
            title = _("Lives at {condition}")
        elif surviving == MEDIAN:
            title = _("Lives at {condition}, for the median part")
        else:
            title = _("Lives at {condition}, for {share} of parts")
    elif surviving is None:
        title = _("Lives in the service “{condition}”")
    elif surviving == MEDIAN:
        title = _("Lives in the service “{condition}”, for the median part")
    else:
        title = _("Lives in the service “{condition}”, for {share} of parts")
    return title.format(condition=life.row.condition, share=percent(surviving, 6))


def _caption(answer: Answer, study: Study, rows: list[_RankedLife], total: int) -> str:
    """Return the caption of the figure, which shows ``rows`` out of ``total``. It may be empty."""
    sentences = []
    if answer.is_ranking and any(material.has_properties for material in answer.materials):
        sentences.append(_("Each material by the property that limits it."))
    if total > len(rows):
        sentence = ngettext("The first {count} of {total:,}.", "The first {count} of {total:,}.", len(rows))
        sentences.append(sentence.format(count=len(rows), total=total))
    if not all(row.life.is_finite for row in rows):
        sentences.append(_("A line that runs off the plot has no best estimate."))
    if study.history:
        sentences.append(_("The lives are from new."))
    return " ".join(sentences)

"""The picture of a study with several series: their lives, one under another."""

import math

from agelife.config.study import Study
from agelife.report.answer import Answer
from agelife.report.canvas import BLUE, GREY, INK, Chart
from agelife.report.scales import Axis
from agelife.report.styles import REQUIRED_DASHES, Figure
from agelife.wording import capital, stated_duration, time_unit

_MOST_ROWS = 20


def ranking_figure(answer: Answer, study: Study) -> Figure | None:
    """The governing life of each material, or each life of the only one."""
    materials = answer.materials
    rows = [(each.name, each.life, each.is_trusted) for each in materials]
    caption = "Each material by the property that limits it." * any(each.has_properties for each in materials)
    if not answer.is_ranking and materials:
        rows, caption = [(capital(life.naming.name), life, life.is_trusted) for life in materials[0].lives], ""
    rows = [row for row in rows if 0 < row[1].planning_days < math.inf]
    if not rows:
        return None
    caption += f" The first {_MOST_ROWS} of {len(rows):,}." * (len(rows) > _MOST_ROWS)
    rows = rows[:_MOST_ROWS]
    caption += " A line that runs off the plot has no best estimate." * any(not life.is_finite for _, life, _ in rows)
    unit, length_d = time_unit(max(life.planning_days for _, life, _ in rows))
    names = Axis("", named={-number: name for number, (name, _, _) in enumerate(rows)})
    chart = Chart(Axis(f"Life ({unit})", "log"), names, height=max(85 + 17 * len(rows), 180))
    names.place([0.4, 0.6 - len(rows)], fit=True)
    for number, (_, life, is_trusted) in enumerate(rows):
        design, lower, best = (d / length_d for d in (life.row.design_days, life.row.lower_days, life.row.life_days))
        chart.line([design if life.has_design else lower, best], [-number] * 2, "", color=GREY, width=1)
        marks = [
            (design, {"mark": "square", "color": BLUE, "size": 7, "label": "design life"}),
            (lower, {"mark": "bar", "size": 9, "width": 1.6, "label": "lower bound"}),
            (best, {"size": 6, "label": "best estimate"}),
        ]
        for days, look in (mark for mark in marks if 0 < mark[0] < math.inf):
            doubted = {"color": GREY, "fill": "#fff", "label": "not to be used" if days is best else None}
            chart.points([days], [-number], "x" * life.is_finite, **look | ({} if is_trusted else doubted))
    life = rows[0][1]
    if study.required and life.row.required_days and not study.history:
        chart.moment(
            life.row.required_days / length_d, f"required {stated_duration(study.required)}", INK, REQUIRED_DASHES
        )
    caption += " The lives are from new." * bool(study.history)
    return Figure.of(chart, f"Lives {life.question}", caption.strip())

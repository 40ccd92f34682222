"""Figures of a table of failure times."""

import numpy as np

from agelife.fitting.failures import failed_shares
from agelife.prediction.questions import Duty
from agelife.report.canvas import BLUE, DASHED, Chart
from agelife.report.results import Fit
from agelife.report.scales import Axis
from agelife.report.styles import Figure, Palette
from agelife.series import Series
from agelife.wording import count, number, time_unit

_SHARES = (0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)
_MOST_POINTS = 200
_DISTRIBUTIONS = {"lognormal": "lognormal", "weibull": "Weibull"}


def probability_plot(fit: Fit, palette: Palette) -> Figure:
    """On the paper of the fitted distribution, where that is a straight line. Each point is the middle of a step of
    Kaplan and Meier's estimate, so that the last failure has a place too.
    """
    series, model = fit.case.readings(fit.name), fit.model
    curve = model.split(model.vector)[0]
    paper = Axis(
        "Parts failed (%)",
        transform=lambda share: model.curve.log_age_at(curve, share),
        named={share: number(100 * share) for share in _SHARES},
    )
    chart = Chart(Axis("Time in the oven (days)", "log"), paper)
    paper.place([0.05, 0.95], fit=True)
    for oven_c in series.ovens_c:
        time_d, share = failed_shares(series, oven_c)
        middle, stride = (share + np.append(0, share)[:-1]) / 2, len(share) // _MOST_POINTS + 1
        chart.points(time_d[::stride], middle[::stride], **palette.marks(oven_c))
        ends = np.array([1e-4, 1 - 1e-4])
        days = np.exp(model.curve.log_age_at(curve, ends) - model.log_rate(Duty.constant([oven_c])))
        label = None if len(time_d) else f"{number(oven_c)} °C, none failed"
        chart.line(days, ends, "", color=palette.colour(oven_c), label=label)
        chart.x.place(series.time_d[series.temperature_c == oven_c].max(), fit=True)
    name = _DISTRIBUTIONS.get(model.curve.name, "between lognormal and Weibull")
    caption = f"Each oven's failures should follow its line. The distribution is {name}."
    if survivors := int((series.value == 0).sum()):
        caption += f" The {count(survivors, 'unit')} that did not fail are no points here, but count in the fit."
    return Figure.of(chart, f"Probability plot: {fit.title}", caption)


def arrhenius_plot(series: Series, fit: Fit | None, palette: Palette) -> Figure:
    """Without a fit, only the times."""
    unit, length_d = time_unit(10 * float(series.time_d.max()))
    chart = Chart(Axis("Temperature (°C, spaced as 1/T)", "inverse"), Axis(f"Life ({unit})", "log"))
    for oven_c in series.ovens_c:
        for failed, look in ((1, {"label": None}), (0, {"mark": "above", "size": 7, "label": "had not failed"})):
            time_d = np.unique(series.time_d[(series.temperature_c == oven_c) & (series.value == failed)])
            time_d = time_d[:: len(time_d) // _MOST_POINTS + 1]
            chart.points(np.full(len(time_d), oven_c), time_d / length_d, **palette.marks(oven_c) | look)
    if fit is None or not fit.grid:
        return Figure.of(chart, "Times to failure", "No line is drawn, since none can be trusted.")
    grid_c, coolest_c = np.array(fit.grid["temperature_c"]), fit.scope.coolest_c
    days, lower, design = (np.array(fit.grid["lives"][0][k]) / length_d for k in ("days", "lower_days", "design_days"))
    chart.shade_left_of(coolest_c, "extrapolated")
    if np.isfinite(lower).any():
        chart.band(grid_c, lower, days, "to the lower bound")
    chart.line(grid_c[grid_c >= coolest_c], days[grid_c >= coolest_c], label="best estimate")
    chart.line(grid_c[grid_c <= coolest_c], days[grid_c <= coolest_c], dashes=DASHED)
    if np.isfinite(design).any():
        chart.line(grid_c, design, "", color=BLUE, label="design life")
    what = "Each oven's end-point time, and the line" if fit.scope.of_end_points else "Each unit's time, and the median"
    caption = f"{what} through them. In the shaded stretch the line is an assumption."
    return Figure.of(chart, f"Arrhenius plot: {fit.title}", caption)

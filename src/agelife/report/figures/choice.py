"""Choose the figures of a study's report. None is drawn before the page or a file needs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from agelife.config.study import Study
from agelife.figures.style import Palette
from agelife.report.answer import Answer, series_answer
from agelife.report.figures.failures import failure_times_figure, probability_figure
from agelife.report.figures.figure import ReportFigure
from agelife.report.figures.fits import (
    arrhenius_figure,
    master_curve_figure,
    ovens_figure,
    residuals_figure,
    step_history_figure,
)
from agelife.report.figures.kinetics import kinetics_figures
from agelife.report.figures.methods import activation_energy_figure, life_against_temperature_figure, real_time_figure
from agelife.report.figures.ranking import ranking_figure
from agelife.report.figures.records import record_figures
from agelife.report.figures.service import service_figure
from agelife.report.lives import Life
from agelife.report.results import Fit, Results, SeriesResults
from agelife.study.predicting import DETAILED_SERIES

# In a study with more series than this, each gets only its main figures.
_MOST_SERIES_IN_FULL = 4
_MOST_CONDITIONS = 4


@dataclass(frozen=True, eq=False)
class SeriesFigures:
    """The figures of one series, and the answer that they illustrate."""

    results: SeriesResults
    answer: Answer
    picture: ReportFigure | None  # stands beside the answer
    fit_figures: list[ReportFigure]  # how the leading method fits the readings
    other_figures: list[ReportFigure]  # how the other methods do
    life_figures: list[ReportFigure]  # the predictions, beyond the picture


@dataclass(frozen=True, eq=False)
class StudyFigures:
    """All the figures of a study's report."""

    ranking: ReportFigure | None  # only a study with several series has one
    series: list[SeriesFigures]  # of the first DETAILED_SERIES series
    real_time: ReportFigure | None
    records: list[ReportFigure]
    kinetics: list[ReportFigure]

    def in_order(self) -> Iterator[tuple[str | None, ReportFigure]]:
        """Yield each figure with the name of its series, or with None if it is about the whole study."""
        if self.ranking:
            yield None, self.ranking
        for one in self.series:
            for figure in [one.picture, *one.fit_figures, *one.life_figures, *one.other_figures]:
                if figure:
                    yield one.results.series.name, figure
        for figure in [self.real_time, *self.records, *self.kinetics]:
            if figure:
                yield None, figure


def study_figures(results: Results, answer: Answer) -> StudyFigures:
    """Return the numbered figures of a study, whose ``answer`` is that of ``study_answer``."""
    study = results.study
    ovens_c = []
    for series_results in results.series:
        ovens_c += series_results.series.ovens_c.tolist()
    palette = Palette(ovens_c)
    in_full = len(results.series) <= _MOST_SERIES_IN_FULL
    # A fit that has run away overflows. Its findings say so, and its figures leave such values out.
    with np.errstate(all="ignore"):
        figures = StudyFigures(
            ranking=ranking_figure(answer, study) if len(results.series) > 1 else None,
            series=[_series_figures(one, study, palette, in_full) for one in results.series[:DETAILED_SERIES]],
            real_time=real_time_figure(results),
            records=record_figures(results),
            kinetics=kinetics_figures(results.caches["kinetics"]),
        )
    for number, (_series_name, figure) in enumerate(figures.in_order(), start=1):
        figure.number = number
    return figures


def _series_figures(results: SeriesResults, study: Study, palette: Palette, in_full: bool) -> SeriesFigures:
    """Return the figures of one series: all of them if ``in_full``, and else the main ones.

    The picture is the predicted curve. A series with no life has none, and nor have end-point times. Their picture is
    the first method's figure of the readings, which is then not shown a second time.
    """
    answer = series_answer(results, study)
    life_figures = []
    pictured_fit = None
    if answer.life and results.fits[0].grid and not results.fits[0].scope.of_end_points:
        picture: ReportFigure | None = service_figure(results, answer.life, study, palette)
        if in_full:
            life_figures = _life_figures(results, answer.life, study, palette)
    else:
        pictured_fit = next(iter(results.oven_fits), None)
        picture = _readings_figure(results, pictured_fit, palette) if results.series.aged.any() else None

    fit_figures: list[ReportFigure] = []
    other_figures: list[ReportFigure] = []
    for index, fit in enumerate(fit for fit in results.oven_fits if fit.grid):
        section = fit_figures if index == 0 else other_figures
        section += _fit_figures(results, fit, palette, in_full, with_readings=fit is not pictured_fit)
    if results.series.stepped:
        fit_figures.append(step_history_figure(results.series, palette))
    return SeriesFigures(results, answer, picture, fit_figures, other_figures, life_figures)


def _readings_figure(results: SeriesResults, fit: Fit | None, palette: Palette) -> ReportFigure:
    """Return the figure of the readings or the failure times as they were measured, with the fit if there is one."""
    if results.series.holds_failures:
        return failure_times_figure(results.series, fit, palette)
    return ovens_figure(results, fit, palette)


def _fit_figures(
    results: SeriesResults, fit: Fit, palette: Palette, in_full: bool, with_readings: bool
) -> list[ReportFigure]:
    """Return the figures of how one method fits. Unless ``in_full``, only the leading one gets its Arrhenius plot.

    ``with_readings`` adds the figure of the readings. ``results.fits[0]`` leads the report. If real-time readings have
    updated it, its ``oven_only`` is the fit from before, and one Arrhenius plot shows both.
    """
    figures = []
    if results.series.holds_failures and not fit.scope.of_end_points:
        figures.append(probability_figure(fit, palette))
    if with_readings:
        figures.append(_readings_figure(results, fit, palette))
    if results.series.holds_failures:
        return figures

    leading = results.fits[0]
    if fit is leading.oven_only:
        figures.append(arrhenius_figure(fit, palette, updated=leading))
    elif in_full or fit is leading:
        figures.append(arrhenius_figure(fit, palette))
    if in_full:
        if len(results.series.ovens_c) > 1:
            figures.append(master_curve_figure(fit, palette))
        figures.append(residuals_figure(fit, palette))
    return figures


def _life_figures(results: SeriesResults, answered: Life, study: Study, palette: Palette) -> list[ReportFigure]:
    """Return the predicted curves under other conditions than that of the ``answered`` life, and the comparisons."""
    first_by_condition: dict[str, Life] = {}
    for life in results.lives:
        if life.row.condition != answered.row.condition and _has_same_limit(life, answered):
            first_by_condition.setdefault(life.row.condition, life)
    other_lives = list(first_by_condition.values())[: _MOST_CONDITIONS - 1]
    figures = [service_figure(results, life, study, palette) for life in other_lives]
    if results.series.holds_failures:
        return figures
    comparisons = [life_against_temperature_figure(results.drawn, answered), activation_energy_figure(results.drawn)]
    return figures + [figure for figure in comparisons if figure]


def _has_same_limit(life: Life, other: Life) -> bool:
    """Return whether two lives of one fit end at the same limit."""
    return (life.row.limit, life.row.retention) == (other.row.limit, other.row.retention)

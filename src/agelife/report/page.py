"""A study's report: which figures and tables it shows."""

from dataclasses import dataclass

import numpy as np

from agelife.config.study import Study
from agelife.report import failure_figures, fit_figures, life_figures, ranking, real_time
from agelife.report.answer import Answer, kinetics_sentence, series_answer
from agelife.report.calculator import calculator_data
from agelife.report.kinetics_figures import kinetics_figures
from agelife.report.lives import VERDICTS
from agelife.report.naming import method_titles
from agelife.report.provenance import provenance
from agelife.report.ranking_figure import ranking_figure
from agelife.report.readings import reading_columns
from agelife.report.record_figures import record_figures
from agelife.report.remarks import Remark, main_remarks, not_among, remarks_of
from agelife.report.rendering import render
from agelife.report.results import Fit, Results, SeriesResults
from agelife.report.styles import Figure, Palette
from agelife.report.summary import tally
from agelife.report.xlsx import Cell
from agelife.store.tables import Row
from agelife.study.predicting import DETAILED_SERIES
from agelife.units import parse_temperature_c
from agelife.wording import celsius

_MOST_READINGS = 300
_MOST_CONDITIONS = 4
_LARGEST_DOWNLOAD = 250_000  # bytes; a larger table stays in the results folder
_FEW_SERIES = 4


@dataclass(frozen=True, eq=False)
class Detail:
    """All that the page shows of one series. ``other_remarks`` are about the methods that do not lead."""

    results: SeriesResults
    answer: Answer
    picture: Figure | None
    fit_figures: list[Figure]
    other_figures: list[Figure]
    life_figures: list[Figure]
    other_remarks: list[Remark]
    readings: dict[str, list[Cell]]


def _figures_of(own: SeriesResults, fit: Fit, palette: Palette, full: bool) -> list[Figure]:
    """Of a study of many series, each shows every method's ovens, and the Arrhenius plot of its leading one."""
    series, lead = own.series, own.fits[0]
    if series.holds_failures:
        shares = [] if fit.scope.of_end_points else [failure_figures.probability_plot(fit, palette)]
        return [*shares, failure_figures.arrhenius_plot(series, fit, palette)]
    figures = [fit_figures.isotherms(own, fit, palette)]
    if full or fit in (lead, lead.oven_only):
        figures.append(fit_figures.arrhenius(fit, palette, lead if lead.oven_only is fit else None))
    if full and len(series.ovens_c) > 1:
        figures.append(fit_figures.master_curve(fit, palette))
    return [*figures, fit_figures.residuals(fit, palette)] if full else figures


def _picture(own: SeriesResults, answer: Answer, study: Study, palette: Palette) -> Figure | None:
    """End-point times have no curve, so their Arrhenius plot is the picture. With no life it is the readings."""
    lead = own.fits[0] if own.fits else None
    if answer.life and lead and lead.grid and not lead.scope.of_end_points:
        return life_figures.in_service(own, answer.life, study, palette)
    if own.series.holds_failures:
        return failure_figures.arrhenius_plot(own.series, lead, palette)
    return fit_figures.isotherms(own, next(iter(own.oven_fits), None), palette) if own.series.aged.any() else None


def _life_figures(own: SeriesResults, answer: Answer, study: Study, palette: Palette) -> list[Figure]:
    if not (answer.life and own.fits[0].grid) or own.fits[0].scope.of_end_points:
        return []
    first = {life.row.condition: life for life in reversed(own.lives) if life.to == answer.life.to}
    others = [life for life in reversed(first.values()) if life.row.condition != answer.life.row.condition]
    figures = [life_figures.in_service(own, life, study, palette) for life in others[: _MOST_CONDITIONS - 1]]
    if own.series.holds_failures:
        return figures
    more = life_figures.life_against_temperature(own.drawn, answer.life), life_figures.activation_energy(own.drawn)
    return figures + [figure for figure in more if figure]


def _detail(own: SeriesResults, answer: Answer, study: Study, palette: Palette, full: bool) -> Detail:
    picture = _picture(own, answer, study, palette)
    of_fits = [_figures_of(own, fit, palette, full) for fit in own.oven_fits if fit.grid]
    steps = [fit_figures.step_history(own.series, palette)] if own.series.stepped else []
    return Detail(
        own,
        answer,
        picture,
        [figure for figure in next(iter(of_fits), []) if figure != picture] + steps,
        [figure for figures in of_fits[1:] for figure in figures],
        _life_figures(own, answer, study, palette) if full else [],
        remarks_of(not_among(own.findings, own.bearing)),
        reading_columns(own.case, own.naming, _MOST_READINGS),
    )


def _against_natural(results: Results) -> Figure | None:
    points: dict[str, list[Row]] = {}
    for fit in (fit for own in results.series for fit in own.oven_fits):
        points.setdefault(fit.title, []).extend(fit.tables["validation_points"])
    return life_figures.against_natural(points, results.study.natural) if results.study.natural else None


def _downloads(results: Results) -> dict[str, str | None]:
    """Each result table that has rows. A byte-order mark makes Excel read it as UTF-8."""
    texts = {
        n: "\ufeff" + p.read_text("utf-8") if p.stat().st_size < _LARGEST_DOWNLOAD else None
        for n, p in results.files.items()
    }
    return {name: text for name, text in texts.items() if text is None or text.count("\n") > 1}


def render_report(results: Results, answer: Answer) -> str:
    study, kinetics, several = results.study, results.caches["kinetics"], len(results.series) > 1
    palette = Palette([oven_c for own in results.series for oven_c in own.series.ovens_c.tolist()])
    with np.errstate(all="ignore"):
        details = [
            _detail(own, series_answer(own, study), study, palette, len(results.series) <= _FEW_SERIES)
            for own in results.series[:DETAILED_SERIES]
        ]
        return render(
            "study.html",
            main_remarks=main_remarks,
            remarks_of=remarks_of,
            verdicts=VERDICTS,
            results=results,
            study=study,
            answer=answer,
            several=several,
            picture=ranking_figure(answer, study) if several else details[0].picture if details else None,
            details=details,
            anchors={detail.results.series.name: f"series-{n}" for n, detail in enumerate(details, start=1)},
            titles=method_titles(study),
            control=ranking.against_control(results),
            rating=study.control and study.control.rating and celsius(parse_temperature_c(study.control.rating)),
            listing=ranking.listing(results, answer.by_condition),
            scores=real_time.natural_scores(results),
            against_natural=_against_natural(results),
            records=record_figures(results),
            kinetics=kinetics
            and kinetics | {"figures": kinetics_figures(kinetics), "sentence": kinetics_sentence(kinetics)},
            tally=tally(results.audit),
            calculator=calculator_data(results, answer.life),
            downloads=_downloads(results),
            provenance=provenance(results),
        )

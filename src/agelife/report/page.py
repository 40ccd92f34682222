"""A study's report page: gather what its template shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from agelife.config.study import Study
from agelife.report import ranking, real_time
from agelife.report.answer import Answer, kinetics_sentence
from agelife.report.calculator import calculator_data
from agelife.report.figures.choice import SeriesFigures, StudyFigures, study_figures
from agelife.report.figures.figure import ReportFigure
from agelife.report.naming import method_titles
from agelife.report.provenance import provenance
from agelife.report.readings import reading_columns
from agelife.report.remarks import Remark, not_among, remarks_of
from agelife.report.rendering import render
from agelife.report.results import Results
from agelife.report.summary import tally
from agelife.store.tables import Row
from agelife.units import parse_temperature_c
from agelife.wording import celsius

_MOST_READINGS = 300
_LARGEST_DOWNLOAD_BYTES = 250_000  # a larger table stays in the results folder
_BYTE_ORDER_MARK = "\ufeff"  # makes Excel read a CSV file as UTF-8


@dataclass(frozen=True, eq=False)
class Detail(SeriesFigures):
    """All that the page shows of one series: its answer and figures, and these two."""

    other_remarks: list[Remark]  # about the methods that do not lead
    readings: Mapping[str, Sequence[object]]  # the columns of its first readings, by their headings


def render_report(results: Results, answer: Answer) -> str:
    """Return the HTML of a study's report, whose ``answer`` is that of ``study_answer``."""
    study = results.study
    figures = study_figures(results, answer)
    # A fit that has run away overflows. Its findings say so, and NumPy need not.
    with np.errstate(all="ignore"):
        details = [_detail(series_figures) for series_figures in figures.series]
        return render(
            "study.html",
            remarks_of=remarks_of,
            results=results,
            study=study,
            answer=answer,
            several=len(results.series) > 1,
            picture=_first_picture(figures),
            details=details,
            anchors={detail.results.series.name: f"series-{n}" for n, detail in enumerate(details, start=1)},
            titles=method_titles(study),
            control=ranking.against_control(results),
            rating=_control_rating(study),
            listing=ranking.listing(results, answer.by_condition),
            scores=real_time.natural_scores(results),
            against_natural=figures.real_time,
            records=figures.records,
            kinetics=_thermal_analysis(results, figures),
            tally=tally(results.audit),
            calculator=calculator_data(results, answer.life),
            downloads=_downloads(results),
            provenance=provenance(results),
        )


def _detail(figures: SeriesFigures) -> Detail:
    """Return what the page shows of the series that these figures are of."""
    results = figures.results
    return Detail(
        **vars(figures),
        other_remarks=remarks_of(not_among(results.findings, results.leading_findings)),
        readings=reading_columns(results.case, results.naming, _MOST_READINGS),
    )


def _first_picture(figures: StudyFigures) -> ReportFigure | None:
    """Return the figure beside the study's answer: the picture of its only series, or else the ranking."""
    if len(figures.series) == 1:
        return figures.series[0].picture
    return figures.ranking


def _control_rating(study: Study) -> str | None:
    """Return the rated temperature of the study's control material as text, if it has one."""
    if study.control and study.control.rating:
        return celsius(parse_temperature_c(study.control.rating))
    return None


def _thermal_analysis(results: Results, figures: StudyFigures) -> Row:
    """Return what the kinetics step stored, with its figures and its answer. It is empty if the study has none."""
    kinetics = results.caches["kinetics"]
    if not kinetics:
        return {}
    return kinetics | {"figures": figures.kinetics, "sentence": kinetics_sentence(kinetics)}


def _downloads(results: Results) -> dict[str, str | None]:
    """Return the text of each result table that has rows, by its file name. One that is too large to embed has None."""
    downloads: dict[str, str | None] = {}
    for name, path in results.files.items():
        if path.stat().st_size >= _LARGEST_DOWNLOAD_BYTES:
            downloads[name] = None
            continue
        text = path.read_text("utf-8")
        if text.count("\n") > 1:
            downloads[name] = _BYTE_ORDER_MARK + text
    return downloads

"""A study's report: which figures and tables it shows."""

from collections import Counter
from typing import Any

import numpy as np

from agelife.report import answer, fit_figures, life_figures
from agelife.report.calculator import calculator_data
from agelife.report.kinetics_figures import kinetics_figures
from agelife.report.provenance import provenance
from agelife.report.rendering import render
from agelife.report.results import Results, SeriesResults
from agelife.report.styles import Figure, Palette
from agelife.store.tables import Row
from agelife.study.predicting import DETAILED_SERIES

_MOST_READINGS = 300
_MOST_CONDITIONS = 6
_LARGEST_DOWNLOAD = 250_000  # bytes; a larger table stays in the results folder
_FEW_SERIES = 4


def _readings(results: SeriesResults) -> list[Row]:
    series, left_out = results.series, results.case.left_out
    return [
        {"step": int(series.step[i]), "temperature_c": series.temperature_c[i], "time_d": series.time_d[i]}
        | {"value": series.value[i], "left_out": left_out.get(i)}
        for i in range(min(len(series.value), _MOST_READINGS))
    ]


def _fit_figures(results: SeriesResults, palette: Palette, full: bool) -> list[Figure]:
    """Of a study of many series, each shows every method's isotherms, and the rest for its leading method only."""
    series, fits = results.series, results.drawn
    if not fits:
        return [fit_figures.isotherms(series, next(iter(results.fits), None), palette)] if series.aged.any() else []
    figures = [fit_figures.step_history(series, palette)] if series.stepped else []
    figures += [fit_figures.isotherms(series, fit, palette) for fit in fits]
    if full:
        figures += [fit_figures.residuals(fit, palette) for fit in fits]
    if len(series.ovens_c) > 1:
        figures += [fit_figures.master_curve(fit, palette) for fit in (fits if full else fits[:1])]
    figures += [fit_figures.arrhenius(fit, palette) for fit in (fits if full else fits[:1])]
    energy = life_figures.activation_energy(fits) if full else None
    return figures + ([energy] if energy else [])


def _life_figures(results: SeriesResults, natural_label: str, full: bool) -> list[Figure]:
    if not (fits := results.drawn):
        return []
    conditions = range(min(len((fits[0].grid or {})["service"]), _MOST_CONDITIONS if full else 1))
    figures = [life_figures.in_service(results, condition, natural_label) for condition in conditions]
    if not full:
        return figures
    compared = life_figures.against_measured({fit.name: fit.tables["validation_points"] for fit in fits}, natural_label)
    return figures + ([compared] if compared else []) + life_figures.life_against_temperature(fits)


def _detail(results: SeriesResults, palette: Palette, natural_label: str, full: bool) -> Row:
    return {
        "results": results,
        "answer": answer.series_answer(results),
        "readings": _readings(results),
        "fit_figures": _fit_figures(results, palette, full),
        "life_figures": _life_figures(results, natural_label, full),
        "lives": [(fit, life) for fit in results.fits for life in answer.lives_of(fit)],
    }


def _thumbnail(results: SeriesResults, palette: Palette, natural_label: str) -> Figure | None:
    if results.drawn and results.natural is not None:
        return life_figures.in_service(results, 0, natural_label, small=True)
    if not results.series.aged.any():
        return None
    return fit_figures.isotherms(results.series, next(iter(results.fits), None), palette, small=True)


def _overview(results: Results, palette: Palette, natural_label: str) -> Row:
    points: dict[str, list[Row]] = {}
    for fit in (fit for own in results.series for fit in own.fits):
        points.setdefault(fit.name, []).extend(fit.tables["validation_points"])
    leading = answer.leading_findings(results)
    series_with = Counter(code for _, code in {(row["series"], row["code"]) for row in leading})
    return {
        "rows": [(own, answer.series_answer(own)) for own in results.series],
        "thumbnails": [_thumbnail(own, palette, natural_label) for own in results.series[:DETAILED_SERIES]],
        "compared": life_figures.against_measured(points, natural_label),
        "codes": [(row, series_with[row["code"]]) for row in answer.main_findings(leading)],
    }


def _downloads(results: Results) -> dict[str, str | None]:
    """Each result table that has rows. A byte-order mark makes Excel read it as UTF-8."""
    texts = {
        n: "\ufeff" + p.read_text("utf-8") if p.stat().st_size < _LARGEST_DOWNLOAD else None
        for n, p in results.files.items()
    }
    return {name: text for name, text in texts.items() if text is None or text.count("\n") > 1}


def render_report(results: Results) -> tuple[str, dict[str, Any]]:
    """The page, and the summary for the index."""
    palette = Palette([oven_c for own in results.series for oven_c in own.series.ovens_c.tolist()])
    natural_label = results.study.natural.label if results.study.natural else ""
    kinetics, summary = results.caches["kinetics"], answer.summary(results)
    full = len(results.series) <= _FEW_SERIES
    with np.errstate(all="ignore"):
        page = render(
            "study.html",
            results=results,
            study=results.study,
            summary=summary,
            natural_label=natural_label,
            scores=answer.natural_scores(results),
            details=[_detail(own, palette, natural_label, full) for own in results.series[:DETAILED_SERIES]],
            overview=_overview(results, palette, natural_label) if len(results.series) > 1 else None,
            kinetics=kinetics
            and kinetics | {"figures": kinetics_figures(kinetics), "sentence": answer.kinetics_sentence(kinetics)},
            calculator=calculator_data(results),
            downloads=_downloads(results),
            provenance=provenance(results),
        )
    return page, summary

"""The figures of a study's report as PNG or PDF files, for a paper or a slide."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from agelife.figures.export import Panel, file_content, standalone_figure
from agelife.figures.fonts import missing_font_message
from agelife.report.answer import Answer
from agelife.report.figures.choice import study_figures
from agelife.report.results import Results

# Characters of the series' name, and of the title. Even in Chinese, a file name then stays within 255 bytes.
_LONGEST_SERIES_PART = 24
_LONGEST_TITLE_PART = 36


class FigureFiles(NamedTuple):
    """The content of each file by its name, in the order of the report, and any messages for the user."""

    files: dict[str, bytes]
    messages: list[str]


def figure_files(results: Results, answer: Answer, formats: Sequence[str]) -> FigureFiles:
    """Return each figure of a study's report as a file in each of the ``formats``, which are ``png`` and ``pdf``.

    A file has a name such as ``01_predicted_at_25_C.png``, and the same bytes on every run. It shows the figure's
    title. In a study with several series, both also name the series.
    """
    if not formats:
        return FigureFiles({}, [])
    figures = list(study_figures(results, answer).in_order())
    digits = max(len(str(len(figures))), 2)
    files = {}
    characters_without_font: set[str] = set()
    for series_name, figure in figures:
        name_parts = [f"{figure.number:0{digits}}", _name_part(_without_capital(figure.title), _LONGEST_TITLE_PART)]
        headings = [figure.title]
        if series_name is not None and len(results.series) > 1:
            name_parts.insert(1, _name_part(series_name, _LONGEST_SERIES_PART))
            headings.insert(0, series_name)
        stem = "_".join(part for part in name_parts if part)
        drawn = standalone_figure([Panel(headings, figure.drawing)])
        characters_without_font |= drawn.characters_without_font
        for file_format in formats:
            files[f"{stem}.{file_format}"] = file_content(drawn, file_format)
    messages = [missing_font_message(characters_without_font)] if characters_without_font else []
    return FigureFiles(files, messages)


def _without_capital(title: str) -> str:
    """Return a title with a small first letter."""
    return title[:1].lower() + title[1:]


def _name_part(text: str, longest: int) -> str:
    """Return the start of a text as part of a file name: its letters and digits, with underscores for all else.

    A decimal point becomes a hyphen, so that the only dot in a name is that of its extension.
    """
    with_hyphens = re.sub(r"(?<=\d)\.(?=\d)", "-", text)
    words = re.findall(r"[^\W_]+(?:-[^\W_]+)*", with_hyphens)
    return "_".join(words)[:longest].rstrip("_-")

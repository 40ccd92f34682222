"""The workbook of a study: which sheets it has, and what the Answer, Findings and Readings sheets hold."""

from collections import defaultdict

from agelife import wording
from agelife.report.answer import Answer
from agelife.report.labels import severity_label
from agelife.report.naming import Naming, method_titles
from agelife.report.readings import reading_columns
from agelife.report.remarks import remarks_of
from agelife.report.results import Results
from agelife.report.workbook_lives import (
    NAME_WIDTH,
    PHRASE_WIDTH,
    control_columns,
    energy_columns,
    life_columns,
    ranking_columns,
)
from agelife.report.workbook_writer import CellValue, Column, Sheet, changes_to_fit
from agelife.study.left_out import Case
from agelife.translation import _

_SENTENCE_WIDTH = 90  # in characters


def sheets_of(results: Results, answer: Answer) -> list[Sheet]:
    """Return the sheets of the study's workbook, the answer first. A sheet with nothing on it is left out."""
    titles = method_titles(results.study)
    oven_series = [(each.case, each.naming) for each in results.series]
    real_time_series = [(Case(each.natural), each.naming) for each in results.series if each.natural]
    if results.study.natural and results.study.natural.measured:
        real_time_name = _("Real-time readings")
    else:
        real_time_name = _("Other predictions")

    tables = [
        Sheet(_("Ranking"), _without_empty(ranking_columns(answer))),
        Sheet(_("Against the control"), _without_empty(control_columns(results))),
        Sheet(_("Lives"), _without_empty(life_columns(results))),
        Sheet(_("Activation energies"), _without_empty(energy_columns(results))),
        Sheet(_("Findings"), _without_empty(_finding_columns(results))),
        Sheet(_("Readings"), _stacked_readings(oven_series, titles)),
        Sheet(real_time_name, _stacked_readings(real_time_series, titles)),
    ]
    tables = [sheet for sheet in tables if sheet.columns]
    changes = changes_to_fit([_answer_sheet(results, answer, changes=[]), *tables])
    return [_answer_sheet(results, answer, changes), *tables]


def _without_empty(columns: list[Column]) -> list[Column]:
    """Return the columns that hold at least one text or number."""
    return [column for column in columns if any(map(_is_filled, column.cells))]


def _is_filled(cell: CellValue) -> bool:
    """Tell whether a cell holds a text or a number, as opposed to "", None or NaN."""
    if isinstance(cell, str):
        return cell != ""
    return wording.is_number(cell)


def _answer_sheet(results: Results, answer: Answer, changes: list[str]) -> Sheet:
    """Return the first sheet: what the report's first screen says, as rows of a label and a text.

    ``changes`` are sentences about what had to be changed so that Excel can hold the workbook.
    """
    rows = [(_("Description"), results.study.description)]
    if answer.verdict:
        rows.append((_("Verdict"), answer.verdict.headline))
        rows.append((_("Why"), " ".join(answer.verdict.reasons)))
    rows += [(_("Assumes"), line) for line in answer.assumptions]
    rows.append((_("Answer"), answer.sentence))
    rows += [(wording.capital(texts.label), str(texts)) for texts in answer.shown_lives]
    if formula := answer.formula:
        texts = (" ".join(formula.equations), wording.sentences(*formula.explanations), *formula.comparisons)
        rows += [(_("Design life"), text) for text in texts]
    rows += [(_("Note"), note) for note in (*answer.notes, answer.check)]
    for remark in answer.first_remarks:
        text = f"{remark.message} {remark.advice}".strip()
        if len(results.series) > 1 and remark.series:
            text = f"{remark.series}: {text}"
        rows.append((wording.capital(severity_label(remark.severity)), text))
    rows.append((_("Source"), results.study.source))
    rows += [(_("This workbook"), change) for change in changes]

    labels = [label for label, text in rows if text]
    cells = [text for _label, text in rows if text]
    return Sheet(_("Answer"), [Column(_("Study"), labels, NAME_WIDTH), Column(results.study.title, cells, 110)])


def _finding_columns(results: Results) -> list[Column]:
    """Return the Findings sheet: a row for each finding, with the methods that raised it."""
    if not results.findings:
        return [Column(_("Finding"), [_("No check raised a finding.")], _SENTENCE_WIDTH)]

    # One finding can be critical for one method and not for another, so severities are kept apart.
    groups = defaultdict(list)
    for row in results.findings:
        groups[row["series"], row["severity"]].append(row)
    remarks = []
    for rows in groups.values():
        for remark in remarks_of(rows):
            remarks += [remark, *remark.more]

    columns = [
        Column(_("Severity"), [severity_label(remark.severity) for remark in remarks], 10),
        Column(_("Finding"), [remark.message for remark in remarks], _SENTENCE_WIDTH),
        Column(_("Advice"), [remark.advice for remark in remarks], 2 * PHRASE_WIDTH),
        Column(_("Methods"), [", ".join(remark.methods) for remark in remarks], PHRASE_WIDTH),
        Column(_("Code"), [remark.code for remark in remarks], NAME_WIDTH),
    ]
    if len(results.series) > 1:
        columns.insert(0, Column(_("Series"), [remark.series for remark in remarks], NAME_WIDTH))
    return columns


def _stacked_readings(all_series: list[tuple[Case, Naming]], titles: dict[str, str]) -> list[Column]:
    """Return the readings of several series, one series under another.

    Each series comes with the name and unit of its property. Where those differ, a further column gives them.
    ``titles`` has the title of each method by its name.
    """
    has_several_properties = len({naming for _case, naming in all_series}) > 1
    stacked: dict[str, list[CellValue]] = {}
    widths: dict[str, float] = {_("Series"): PHRASE_WIDTH, _("Property"): PHRASE_WIDTH, _("Left out"): _SENTENCE_WIDTH}
    rows_so_far = 0
    for case, naming in all_series:
        count = len(case.series.value)
        columns: dict[str, list[CellValue]] = {}
        if len(all_series) > 1:
            columns[_("Series")] = [case.series.name] * count
        if has_several_properties:
            columns[_("Property")] = [naming.heading] * count
            columns |= reading_columns(case, Naming(_("value")))
        else:
            columns |= reading_columns(case, naming)
        if case.left_out:
            columns[_("Left out")] = _left_out_reasons(case, titles)

        # A column that only some series have is empty in the rows of the others.
        for heading in columns:
            if heading not in stacked:
                stacked[heading] = [None] * rows_so_far
        for heading, cells in stacked.items():
            cells += columns.get(heading, [None] * count)
        rows_so_far += count
    return [Column(heading, cells, widths.get(heading, 16)) for heading, cells in stacked.items()]


def _left_out_reasons(case: Case, titles: dict[str, str]) -> list[CellValue]:
    """Return, for each reading of a series, why the study leaves it out, or None. ``titles`` names the methods."""
    reasons: list[CellValue] = [None] * len(case.series.value)
    for index, omission in case.left_out.items():
        if omission.methods:
            methods = ", ".join(titles.get(name, name) for name in omission.methods)
            reasons[index] = _("From the {methods}: {reason}").format(methods=methods, reason=omission.reason)
        else:
            reasons[index] = omission.reason
    return reasons

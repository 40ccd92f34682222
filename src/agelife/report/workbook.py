"""A study's workbook: which sheets and columns it has."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from agelife import wording
from agelife.report.answer import Answer
from agelife.report.lives import VERDICTS, Life
from agelife.report.naming import Naming, method_titles
from agelife.report.readings import reading_columns
from agelife.report.remarks import main_remarks, remarks_of
from agelife.report.results import Results
from agelife.report.xlsx import Cell, Column, Sheet, changes_to
from agelife.study.left_out import Case
from agelife.units import DAYS_PER_YEAR

Item = TypeVar("Item")
_NAME, _WORDS, _SENTENCE = 22, 30, 90  # widths of columns
_TRIO = {"Design life": "design_days", "Lower bound": "lower_days", "Best estimate": "life_days"}
_FURTHER_TIMES = {
    "Required life": "required_days",
    "Upper bound": "upper_days",
    **{f"{name}, 99 % of parts": f"{column}_99" for name, column in _TRIO.items()},
    "Design life left": "remaining_design_days",
    "Lower bound left": "remaining_lower_days",
    "Best estimate left": "remaining_days",
    "Real time to the limit": "observed_days",
}


def _filled(columns: list[Column]) -> list[Column]:
    """Those that hold something."""
    return [c for c in columns if any(cell if isinstance(cell, str) else wording.is_number(cell) for cell in c.cells)]


def _column(heading: str, items: Sequence[Item], cell: Callable[[Item], Cell], width: float = 13) -> Column:
    return Column(heading, [cell(item) for item in items], width)


def _times(heading: str, days: list[float | None], unit: str = "years") -> Column:
    length_d = DAYS_PER_YEAR if unit == "years" else 1
    cells = ["not reached" if each == math.inf else each and each / length_d for each in days]
    return Column(f"{heading} ({unit})", cells, numbers="decimals")


def _trio(lives: list[Life], unit: str = "years") -> list[Column]:
    return [_times(name, [getattr(life.row, column) for life in lives], unit) for name, column in _TRIO.items()]


def _caution(is_trusted: bool) -> str:
    return "" if is_trusted else "not to be used: a critical finding"


def _lives(results: Results) -> list[Column]:
    pairs = [(life, fit is own.fits[0]) for own in results.series for fit in own.fits for life in fit.lives]
    lives, several = [life for life, _ in pairs], len(results.series) > 1
    units = {life.naming.unit for life in lives}
    limit = Naming("limit", units.pop() if len(units) == 1 else "").heading
    return [
        _column("Series", lives, lambda life: life.series * several, _NAME),
        _column("Property", lives, lambda life: life.naming.heading * (life.row.limit is not None), _NAME),
        _column("Method", lives, lambda life: life.method, _WORDS),
        _column("Leads the report", pairs, lambda pair: "yes" if pair[1] else "no", 9),
        _column("Use", lives, lambda life: life.row.condition),
        _column("Equivalent temperature (°C)", lives, lambda life: round(life.row.temperature_c, 2)),
        _column(limit, lives, lambda life: life.row.limit),
        _column("Limit (% of unaged)", lives, lambda life: life.row.retention and round(100 * life.row.retention, 9)),
        _column("Parts", lives, lambda life: life.parts, 15),
        *_trio(lives),
        _column("Caution", lives, lambda life: _caution(life.is_trusted), _WORDS),
        _column("Verdict", lives, lambda life: VERDICTS.get(life.verdict or "")),
        _column("Shown up to (°C)", lives, lambda life: life.row.shown_up_to_c if life.is_trusted else None),
        _column("Further test (days)", lives, lambda life: life.row.further_days),
        _column("Further test at (°C)", lives, lambda life: life.row.further_oven_c),
        *(_times(name, [getattr(life.row, column) for life in lives]) for name, column in _FURTHER_TIMES.items()),
        *_trio(lives, "days"),
    ]


def _ranking(answer: Answer) -> list[Column]:
    materials = [material for own in answer.by_condition.values() for material in own if answer.is_ranking]
    return [
        _column("Use", materials, lambda each: each.life.row.condition),
        _column("Rank", materials, lambda each: each.rank, 7),
        _column("Material", materials, lambda each: each.name, _NAME),
        _column("Governing property", materials, lambda each: each.life.naming.name * each.has_properties, _NAME),
        *_trio([each.life for each in materials]),
        _column("Verdict", materials, lambda each: VERDICTS[each.verdict.kind] if each.verdict else None),
        _column("Shown up to (°C)", materials, lambda each: each.verdict.shown_up_to_c if each.verdict else None),
        _column("Caution", materials, lambda each: _caution(each.is_trusted), _WORDS),
    ]


def _of_rows(rows: list[dict[str, Cell]], headings: dict[str, str]) -> list[Column]:
    return [Column(heading, [row.get(key) for row in rows], 16, "decimals") for key, heading in headings.items()]


def _control(results: Results) -> list[Column]:
    headings = {"material": "Material", "property": "Property", "condition": "Use"}
    headings |= {"life_ratio": "Life over the control's", "ratio_lower": "95 % from", "ratio_upper": "95 % to"}
    headings |= {"rti_c": "Relative thermal index (°C)", "rti_lower_c": "95 % from (°C)", "rti_upper_c": "95 % to (°C)"}
    return _of_rows([row for row in results.comparison if row.get("life_ratio") is not None], headings)


def _energies(results: Results) -> list[Column]:
    headings = {"method": "Method", "conversion": "Conversion", "ea_kj_mol": "Activation energy (kJ/mol)"}
    headings |= {"lower_kj_mol": "95 % from (kJ/mol)", "upper_kj_mol": "95 % to (kJ/mol)"}
    return _of_rows(results.caches["kinetics"].get("rows", []), headings)


def _findings(results: Results) -> list[Column]:
    alike = defaultdict(list)  # by severity too, since one finding can be critical for one method and not for another
    for row in results.findings:
        alike[row["series"], row["severity"]].append(row)
    remarks = [each for rows in alike.values() for remark in remarks_of(rows) for each in (remark, *remark.more)]
    return [
        _column("Series", remarks, lambda each: each.series * (len(results.series) > 1), _NAME),
        _column("Severity", remarks, lambda each: each.severity, 10),
        _column("Finding", remarks, lambda each: each.message, _SENTENCE),
        _column("Advice", remarks, lambda each: each.advice, 2 * _WORDS),
        _column("Methods", remarks, lambda each: ", ".join(each.methods), _WORDS),
        _column("Code", remarks, lambda each: each.code, _NAME),
    ]


def _readings(cases: list[tuple[Case, Naming]], titles: dict[str, str]) -> list[Column]:
    """The series one under another. Where their properties differ, a column names each with its unit."""
    is_mixed = len({naming for _, naming in cases}) > 1
    columns: dict[str, list[Cell]] = {}
    total = 0
    for case, naming in cases:
        count = len(case.series.value)
        own: dict[str, list[Cell]] = {"Series": [case.series.name] * count} if len(cases) > 1 else {}
        own |= {"Property": [naming.heading] * count} if is_mixed else {}
        own |= reading_columns(case, Naming("value") if is_mixed else naming)
        if case.left_out:
            own["Left out"] = [None] * count
            for index, omission in case.left_out.items():
                methods = ", ".join(titles.get(name, name) for name in omission.methods)
                own["Left out"][index] = f"From the {methods}: " * bool(methods) + omission.reason
        for heading in (*columns, *(heading for heading in own if heading not in columns)):
            columns.setdefault(heading, []).extend([None] * (total - len(columns[heading])) + own.get(heading, []))
        total += count
    widths = {"Series": _WORDS, "Property": _WORDS, "Left out": _SENTENCE}
    return [Column(h, cells + [None] * (total - len(cells)), widths.get(h, 16)) for h, cells in columns.items()]


def _answer(results: Results, answer: Answer, changes: list[str]) -> Sheet:
    rows = [("Description", results.study.description)]
    if answer.verdict:
        rows += [("Verdict", answer.verdict.headline), ("Why", " ".join(answer.verdict.reasons))]
    rows += [("Answer", answer.sentence)]
    rows += [(wording.capital(trio.label), str(trio)) for trio in answer.trios]
    rows += [("Note", note) for note in (*answer.notes, answer.check)]
    for remark in main_remarks(answer.remarks):
        series = f"{remark.series}: " * (len(results.series) > 1 and bool(remark.series))
        rows.append((remark.severity.capitalize(), f"{series}{remark.message} {remark.advice}".strip()))
    rows += [("Source", results.study.source), *(("This workbook", change) for change in changes)]
    labels, texts = zip(*(row for row in rows if row[1]), strict=True)
    return Sheet("Answer", [Column("Study", labels, _NAME), Column(results.study.title, texts, 110)])


def sheets_of(results: Results, answer: Answer) -> list[Sheet]:
    """A sheet with nothing on it is left out."""
    natural, titles = results.study.natural, method_titles(results.study)
    compared = [(own.natural, own.naming) for own in results.series if own.natural]
    columns = {
        "Ranking": _filled(_ranking(answer)),
        "Against the control": _filled(_control(results)),
        "Lives": _filled(_lives(results)),
        "Activation energies": _filled(_energies(results)),
        "Findings": _filled(_findings(results)) or [Column("Finding", ["No check raised a finding."], _SENTENCE)],
        "Readings": _readings([(own.case, own.naming) for own in results.series], titles),
        "Real-time readings" if natural and natural.measured else "Other predictions": _readings(
            [(Case(series), naming) for series, naming in compared], titles
        ),
    }
    sheets = [Sheet(name, own) for name, own in columns.items() if own]
    return [_answer(results, answer, changes_to([_answer(results, answer, []), *sheets])), *sheets]

"""The workbook's tables of results: the lives, the ranking, the control and the activation energies."""

import math

from agelife.report.answer import Answer
from agelife.report.labels import verdict_label
from agelife.report.lives import Life
from agelife.report.naming import Naming
from agelife.report.results import Results
from agelife.report.workbook_writer import CellValue, Column
from agelife.store.tables import Row
from agelife.translation import _
from agelife.units import DAYS_PER_YEAR

# Widths of columns, in characters.
NAME_WIDTH = 22
PHRASE_WIDTH = 30

_TWO_DECIMALS = "#,##0.00"


def life_columns(results: Results) -> list[Column]:
    """Return the Lives sheet: a row for each series, method, use, limit and share of the parts."""
    lives: list[Life] = []
    leads_the_report: list[CellValue] = []
    for series_results in results.series:
        for fit in series_results.fits:
            lives += fit.lives
            leads = _("yes") if fit is series_results.fits[0] else _("no")
            leads_the_report += [leads] * len(fit.lives)
    rows = [life.row for life in lives]

    columns = []
    if len(results.series) > 1:
        columns.append(Column(_("Series"), [life.series for life in lives], NAME_WIDTH))
    # Failure times have no limit, and no property either.
    properties = [None if life.row.limit is None else life.naming.heading for life in lives]
    retentions_pct = [None if row.retention is None else round(100 * row.retention, 9) for row in rows]
    return [
        *columns,
        Column(_("Property"), properties, NAME_WIDTH),
        Column(_("Method"), [life.method for life in lives], PHRASE_WIDTH),
        Column(_("Leads the report"), leads_the_report, 9),
        Column(_("Use"), [row.condition for row in rows]),
        Column(_("Equivalent temperature (°C)"), [round(row.temperature_c, 2) for row in rows]),
        Column(_limit_heading(lives), [row.limit for row in rows]),
        Column(_("Limit (% of unaged)"), retentions_pct),
        Column(_("Parts"), [life.parts for life in lives], 15),
        *_main_life_columns(lives),
        Column(_("Caution"), [_caution(life.is_trusted) for life in lives], PHRASE_WIDTH),
        Column(_("Verdict"), [_verdict_text(life.verdict) for life in lives]),
        Column(_("Shown up to (°C)"), [life.row.shown_up_to_c if life.is_trusted else None for life in lives]),
        Column(_("Further test (days)"), [row.further_days for row in rows]),
        Column(_("Further test at (°C)"), [row.further_oven_c for row in rows]),
        _in_years(_("Required life (years)"), [row.required_days for row in rows]),
        _in_years(_("Upper bound (years)"), [row.upper_days for row in rows]),
        _in_years(_("Design life, 99 % of parts (years)"), [row.design_days_99 for row in rows]),
        _in_years(_("Lower bound, 99 % of parts (years)"), [row.lower_days_99 for row in rows]),
        _in_years(_("Best estimate, 99 % of parts (years)"), [row.life_days_99 for row in rows]),
        _in_years(_("Design life left (years)"), [row.remaining_design_days for row in rows]),
        _in_years(_("Lower bound left (years)"), [row.remaining_lower_days for row in rows]),
        _in_years(_("Best estimate left (years)"), [row.remaining_days for row in rows]),
        _in_years(_("Real time to the limit (years)"), [row.observed_days for row in rows]),
        _time_column(_("Design life (days)"), [row.design_days for row in rows], days_per_unit=1),
        _time_column(_("Lower bound (days)"), [row.lower_days for row in rows], days_per_unit=1),
        _time_column(_("Best estimate (days)"), [row.life_days for row in rows], days_per_unit=1),
        Column(_("Anchor (°C)"), [row.design_anchor_c for row in rows]),
        _time_column(_("Anchor (days)"), [row.design_anchor_days for row in rows], days_per_unit=1),
        Column(_("Design energy (kJ/mol)"), [row.design_ea_kj_mol for row in rows], 16, _TWO_DECIMALS),
        Column(_("Energy that meets the requirement (kJ/mol)"), [row.required_ea_kj_mol for row in rows], 18, "0.0"),
        _in_years(_("Life by Q10 = 2 (years)"), [row.q10_days for row in rows]),
    ]


def ranking_columns(answer: Answer) -> list[Column]:
    """Return the Ranking sheet: a row for each material under each use. A study of one material has none."""
    if not answer.is_ranking:
        return []
    materials = []
    for materials_under_one_use in answer.by_condition.values():
        materials += materials_under_one_use

    governing = [material.life.naming.name if material.has_properties else None for material in materials]
    verdicts = [material.verdict for material in materials]
    return [
        Column(_("Use"), [material.life.row.condition for material in materials]),
        Column(_("Rank"), [material.rank for material in materials], 7),
        Column(_("Material"), [material.name for material in materials], NAME_WIDTH),
        Column(_("Governing property"), governing, NAME_WIDTH),
        *_main_life_columns([material.life for material in materials]),
        Column(_("Verdict"), [_verdict_text(verdict.kind) if verdict else None for verdict in verdicts]),
        Column(_("Shown up to (°C)"), [verdict.shown_up_to_c if verdict else None for verdict in verdicts]),
        Column(_("Caution"), [_caution(material.is_trusted) for material in materials], PHRASE_WIDTH),
    ]


def control_columns(results: Results) -> list[Column]:
    """Return the sheet that compares each material's life with that of the control material."""
    headings = {
        "material": _("Material"),
        "property": _("Property"),
        "condition": _("Use"),
        "life_ratio": _("Life over the control's"),
        "ratio_lower": _("95 % from"),
        "ratio_upper": _("95 % to"),
        "rti_c": _("Relative thermal index (°C)"),
        "rti_lower_c": _("95 % from (°C)"),
        "rti_upper_c": _("95 % to (°C)"),
    }
    compared = [row for row in results.comparison if row.get("life_ratio") is not None]
    return _copied_columns(compared, headings)


def energy_columns(results: Results) -> list[Column]:
    """Return the sheet of activation energies from thermal analysis. Its columns are empty if the study has none."""
    headings = {
        "method": _("Method"),
        "conversion": _("Conversion"),
        "ea_kj_mol": _("Activation energy (kJ/mol)"),
        "lower_kj_mol": _("95 % from (kJ/mol)"),
        "upper_kj_mol": _("95 % to (kJ/mol)"),
    }
    return _copied_columns(results.caches["kinetics"].get("rows", []), headings)


def _copied_columns(rows: list[Row], headings: dict[str, str]) -> list[Column]:
    """Return columns of a result table as they are. ``headings`` has the workbook's heading for each column's name."""
    return [Column(heading, [row.get(name) for row in rows], 16, _TWO_DECIMALS) for name, heading in headings.items()]


def _main_life_columns(lives: list[Life]) -> list[Column]:
    """Return the design life, the lower bound and the best estimate of each life, as three columns in years."""
    return [
        _in_years(_("Design life (years)"), [life.row.design_days for life in lives]),
        _in_years(_("Lower bound (years)"), [life.row.lower_days for life in lives]),
        _in_years(_("Best estimate (years)"), [life.row.life_days for life in lives]),
    ]


def _in_years(heading: str, times_d: list[float | None]) -> Column:
    """Return a column in years, from times in days."""
    return _time_column(heading, times_d, days_per_unit=DAYS_PER_YEAR)


def _time_column(heading: str, times_d: list[float | None], days_per_unit: float) -> Column:
    """Return a column of times in a unit of ``days_per_unit`` days. An infinite time reads "not reached"."""
    cells: list[CellValue] = []
    for time_d in times_d:
        if time_d is None:
            cells.append(None)
        elif time_d == math.inf:
            cells.append(_("not reached"))
        else:
            cells.append(time_d / days_per_unit)
    return Column(heading, cells, number_format=_TWO_DECIMALS)


def _limit_heading(lives: list[Life]) -> str:
    """Return the heading of the column of limits. It has the property's unit, if all the lives share one."""
    units = {life.naming.unit for life in lives}
    shared_unit = units.pop() if len(units) == 1 else ""
    return Naming(_("limit"), shared_unit).heading


def _verdict_text(verdict: str | None) -> str | None:
    """Return the words for a verdict's code, such as not_shown. Without a required life there is no verdict."""
    if verdict is None:
        return None
    return verdict_label(verdict)


def _caution(is_trusted: bool) -> str:
    """Return the warning beside a life that has a critical finding, and "" beside one that has none."""
    if is_trusted:
        return ""
    return _("not to be used: a critical finding")

"""Try a study in memory, far enough to meet any fault of its input before anything is written."""

from pathlib import Path

from agelife.audit.claims import claims_of
from agelife.audit.judging import audit_rows
from agelife.audit.reruns import Rerunner
from agelife.config.audit import Variant
from agelife.config.study import Study, Table
from agelife.findings import Finding
from agelife.methods.records import MeasuredEa
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.store.tables import Row
from agelife.study import fitting
from agelife.study.checking import check_against_table
from agelife.study.left_out import Case, cases_of
from agelife.study.outcome import Outcome
from agelife.study.reading import read_natural, read_ovens
from agelife.study.service import Service
from agelife.translation import _, ngettext

_MOST_BLOCKS_SHOWN = 12


def dry_run(folder: Path, study: Study) -> list[str]:
    """Read every file of the study, fit one series and look up the audit's claims. Nothing is written.

    Returns lines for the console that say how each file was read. Bad input raises an InputError.
    """
    lines: list[str] = []
    oven_cases: list[Case] = []
    real_time_cases: list[Case] = []
    if study.table:
        oven_cases, table_lines = _read_oven_table(folder, study, study.table)
        lines += table_lines
    if study.table and study.natural:
        real_time = read_natural(folder, study.natural, study.table, [case.series for case in oven_cases])
        real_time_cases = cases_of(list(real_time.series.values()), ())
        lines += real_time.account.lines()
        if not study.natural.blocks:
            lines += _layout_lines(real_time.account.layout, "--natural-blocks", "natural")

    measured_ea = None
    kinetics_rows: list[Row] = []
    if study.kinetics:
        from agelife.thermal.analysis import analyse  # it is slow to load, and most studies do not need it

        kinetics = analyse(folder, study.kinetics)
        measured_ea = MeasuredEa(kinetics.ea_kj_mol, kinetics.se_kj_mol, kinetics.dof)
        kinetics_rows = kinetics.rows
        lines += kinetics.notes

    if study.table:
        _require_one_fit(study, oven_cases, Path(study.table.file).name, measured_ea)
    service = Service.of(folder, study, real_time_cases)
    if study.audit:
        rerunner = Rerunner(study, oven_cases, service, {"kinetics": kinetics_rows}, measured_ea)
        lines.append(_try_audit(folder, rerunner))
    return lines + service.notes + _reading_finding_lines(oven_cases, service)


def _read_oven_table(folder: Path, study: Study, table: Table) -> tuple[list[Case], list[str]]:
    """Read the oven table, and check the study's names and limits against it.

    Returns its series, each with the readings that the study leaves out, and lines that say how it was read.
    """
    data = read_ovens(folder, table, study.series_with_limits_in_units())
    cases = cases_of(list(data.series.values()), study.left_out)
    check_against_table(study, cases)

    lines = data.account.lines()
    if not table.blocks:
        lines += _layout_lines(data.account.layout, "--blocks", "table")
    count = sum(len(case.left_out) for case in cases)
    if count:
        line = ngettext("The study leaves out {count:,} reading.", "The study leaves out {count:,} readings.", count)
        lines.append(line.format(count=count))
    return cases, lines


def _layout_lines(layout: str, flag: str, section: str) -> list[str]:
    """Return the console's lines for a detected layout, which is YAML text with a line for each block.

    ``flag`` and the study's ``section`` are the two places where the user can give a corrected one.
    """
    heading, *blocks = layout.split("\n")
    advice = _("If this layout is wrong, correct it and give it with {flag} FILE, or in the study under {section}:")
    lines = [advice.format(flag=flag, section=section), heading, *blocks[:_MOST_BLOCKS_SHOWN]]
    if len(blocks) > _MOST_BLOCKS_SHOWN:
        note = _("These are the first {shown} of {count:,} blocks. The report has them all.")
        lines.append(note.format(shown=_MOST_BLOCKS_SHOWN, count=len(blocks)))
    return lines


def _require_one_fit(study: Study, cases: list[Case], file_name: str, measured_ea: MeasuredEa | None) -> None:
    """Fit series until some method succeeds on one. If none does, raise the first failure as an InputError.

    ``measured_ea`` is the activation energy from thermal analysis, which the single-point method may need.
    """
    failures = Outcome()
    for case in cases:
        outcome, fits = fitting.all_steps(study, [case], measured_ea)
        if fits:
            return
        failures.entries += outcome.entries
    failures.raise_first_failure(file_name)


def _try_audit(folder: Path, rerunner: Rerunner) -> str:
    """Run the audit's variants and look up each printed claim, so that a wrong entry raises an InputError.

    ``rerunner`` runs the study in memory. To save time, it runs only the methods that the claims name. Returns a line
    for the console.
    """
    study = rerunner.study
    claims = claims_of(folder, study)
    for variant in rerunner.variants.values():
        rerunner.run(variant)

    claimed_methods = {claim.method or study.methods[0].name for claim in claims}
    tables: dict[str, list[Row]] = {name: [] for name in (*FIT_TABLES, *PREDICTION_TABLES, "findings")}
    for method in study.methods:
        if method.name in claimed_methods:
            results = rerunner.run(Variant(name="", method=method.name))
            for name, rows in tables.items():
                rows += results[name]
    rerunner.tables |= tables

    count = len(audit_rows(claims, rerunner))
    line = ngettext(
        "The {count} claim of the audit refers to a result.",
        "Each of the {count} claims of the audit refers to a result.",
        count,
    )
    return line.format(count=count)


def _reading_finding_lines(cases: list[Case], service: Service) -> list[str]:
    """Return a console line for each finding about how the oven table and the temperature records were read."""
    table_findings: list[Finding] = []
    for case in cases:
        table_findings += case.series.findings
    findings = [*dict.fromkeys(table_findings), *service.findings]
    line = _("{severity} ({code}): {message}")
    return [line.format(severity=finding.severity, code=finding.code, message=finding.message) for finding in findings]

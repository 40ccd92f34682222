"""Try a study in memory, far enough to meet any fault of its input before anything is written."""

from pathlib import Path

from agelife.audit.claims import claims_of
from agelife.audit.judging import audit_rows
from agelife.audit.reruns import Rerunner
from agelife.config.audit import Variant
from agelife.config.study import Study
from agelife.methods.records import MeasuredEa
from agelife.store.layout import FIT_TABLES, PREDICTION_TABLES
from agelife.study import fitting
from agelife.study.checking import check_limits
from agelife.study.comparing import check_control
from agelife.study.left_out import Case, cases_of, check_patterns
from agelife.study.outcome import Outcome
from agelife.study.reading import read_aging, read_natural
from agelife.study.service import Service


def _fit_one(study: Study, cases: list[Case], file: str, measured: MeasuredEa | None) -> None:
    """Stop at the first series that some method can fit. If there is none, the first cause is the error."""
    failures = Outcome()
    for case in cases:
        outcome, fits = fitting.all_steps(study, [case], measured)
        if fits:
            return
        failures.entries += outcome.entries
    failures.refuse_failure(file)


def _try_audit(folder: Path, rerunner: Rerunner) -> str:
    """Look every claim up, in the results of just those methods that the claims name."""
    study, claims = rerunner.study, claims_of(folder, rerunner.study)
    for variant in rerunner.variants.values():
        rerunner.run(variant)
    named = {claim.method or study.methods[0].name for claim in claims}
    runs = [rerunner.run(Variant(name="", method=method.name)) for method in study.methods if method.name in named]
    tables = {
        table: [row for run in runs for row in run[table]] for table in (*FIT_TABLES, *PREDICTION_TABLES, "findings")
    }
    rerunner.tables |= tables
    return f"Each of the {len(audit_rows(claims, rerunner))} claims of the audit refers to a result."


def dry_run(folder: Path, study: Study) -> list[str]:
    """How each file was read, as lines for a console."""
    lines, cases, natural, kinetics_rows, measured = [], [], [], [], None
    if study.table:
        data = read_aging(folder, study.table)
        lines, cases = data.account.lines(), cases_of(list(data.series.values()), study.left_out)
        lines += [f"The study leaves out {total:,} readings."] if (total := sum(len(c.left_out) for c in cases)) else []
        check_patterns(study, list(data.series))
        check_control(study, list(data.series))
        check_limits(study, [case.readings() for case in cases])
        if study.natural:
            data = read_natural(folder, study.natural, study.table, [case.series for case in cases])
            lines, natural = lines + data.account.lines(), cases_of(list(data.series.values()), ())
    if study.kinetics:
        from agelife.thermal.analysis import analyse

        kinetics = analyse(folder, study.kinetics)
        lines, measured = lines + kinetics.notes, MeasuredEa(kinetics.ea_kj_mol, kinetics.se_kj_mol, kinetics.dof)
        kinetics_rows = kinetics.rows
    if study.table:
        _fit_one(study, cases, Path(study.table.file).name, measured)
    setting = Service.of(folder, study, natural)
    doubts = [*dict.fromkeys(finding for case in cases for finding in case.series.findings), *setting.findings]
    if study.audit:
        lines.append(_try_audit(folder, Rerunner(study, cases, setting, {"kinetics": kinetics_rows}, measured)))
    return lines + setting.notes + [f"{finding.severity} ({finding.code}): {finding.message}" for finding in doubts]

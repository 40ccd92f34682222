"""What the index and the console say of a study, as plain values for cache/report.json."""

from collections import Counter
from typing import Any

from agelife import wording
from agelife.config.audit import VERDICTS as AUDIT_VERDICTS
from agelife.config.study import Control
from agelife.findings import lives as codes
from agelife.report import ranking
from agelife.report.answer import Answer
from agelife.report.labels import verdict_label
from agelife.report.lives import Life, UseMessage
from agelife.report.ranking import AgainstControl, Material
from agelife.report.remarks import Remark, main_remarks, remarks_of
from agelife.report.results import Results, SeriesResults
from agelife.store.tables import Row
from agelife.translation import N_, _, ngettext

_MOST_LINES = 8
_LIFE_LINE = UseMessage(
    N_("{name}, to {limit} at {use}: {figures}"),
    N_("{name}, to {limit} in the service “{use}”: {figures}"),
)
_CONTROL_LINE = UseMessage(
    N_("{series} at {use}: {ratio} the life of {control}"),
    N_("{series} in the service “{use}”: {ratio} the life of {control}"),
)


def tally(audit: list[Row]) -> dict[str, int]:
    """Count the rows of audit.csv that have each verdict. A study with no audit gives an empty dict."""
    if not audit:
        return {}
    counts = Counter(row["verdict"] for row in audit)
    return {verdict: counts[verdict] for verdict in AUDIT_VERDICTS}


def _life_line(name: str, life: Life, verdict: str | None, is_trusted: bool) -> str:
    """Write a life on one line that starts with ``name``. It ends with a warning, or else with any verdict."""
    line = _LIFE_LINE.about(life, name=name, limit=life.limit_label, figures=life.texts)
    if life.is_finite and not is_trusted:
        return "; ".join([line, _("not to be used")])
    if verdict:
        return "; ".join([line, verdict_label(verdict)])
    return line


def _material_line(material: Material) -> str:
    """Write a material's rank, name and governing life on one line."""
    name = f"{material.rank or wording.NONE}. {material.name}"
    if material.has_properties:
        name = wording.comma_separated([name, material.life.naming.name])
    verdict = material.verdict.kind if material.verdict else None
    return _life_line(name, material.life, verdict, material.is_trusted)


def _leading_method_lines(results: Results, answer: Answer) -> list[str]:
    """Return a line for each life of the leading methods. The variations of the headline's life follow it, indented."""
    lines = []
    for series in results.series:
        for life in series.lives:
            name = life.parts
            if len(results.series) > 1:
                name = wording.comma_separated([life.series, life.parts])
            lines.append(_life_line(name, life, life.verdict, life.is_trusted))
            if life is answer.life and life.is_trusted:
                lines += [f"  {variation.label}: {variation}" for variation in answer.variations]
    return lines


def _other_method_lines(series: SeriesResults, headline_life: Life) -> list[str]:
    """Return a line for each life that another method gives under the headline's use and to its limit."""
    leading_fit = series.fits[0]
    lines = []
    for fit in series.oven_fits:
        if fit is leading_fit or fit is leading_fit.oven_only:
            continue
        for life in fit.lives:
            if life.shares_question_with(headline_life):
                lines.append(_life_line(life.method, life, verdict=None, is_trusted=life.is_trusted))
    return lines


def _life_lines(results: Results, answer: Answer) -> list[str]:
    """Return the console's lines of lives: one for each material of a ranking, and else one for each life."""
    if answer.is_ranking:
        return [_material_line(material) for material in answer.materials]
    lines = _leading_method_lines(results, answer)
    if len(results.series) == 1 and answer.life:
        lines += _other_method_lines(results.series[0], answer.life)
    return lines


def _control_line(comparison: AgainstControl, control: Control) -> str:
    """Write one series' comparison with the control material on one line."""
    life = comparison.life
    line = _CONTROL_LINE.about(life, series=life.series, ratio=comparison.ratio, control=control.name)
    if control.rating is not None:
        line = wording.comma_separated([line, _("relative thermal index {index}").format(index=comparison.index)])
    if not comparison.is_trusted:
        line = "; ".join([line, _("not to be used")])
    return line


def _shortened(lines: list[str]) -> list[str]:
    """Cut a long list of lines, and say how many more there are."""
    more = len(lines) - _MOST_LINES
    if more <= 1:  # the notice would take as much room as the last line
        return lines
    return [*lines[:_MOST_LINES], ngettext("and {count:,} more", "and {count:,} more", more).format(count=more)]


def _finding(remark: Remark, has_several_series: bool) -> Row:
    """Return a remark as the summary stores it. Its message starts with the series and any method that failed."""
    parts = []
    if has_several_series and remark.series:
        parts.append(remark.series)
    if remark.code == codes.NOT_FITTED.name and remark.methods:
        parts.append(wording.comma_separated(remark.methods))
    return {"code": remark.code, "severity": remark.severity, "message": ": ".join([*parts, remark.message])}


def _main_findings(results: Results, answer: Answer) -> list[Row]:
    """Return the gravest findings. A method that could not be fitted comes first, even if it does not lead."""
    not_fitted = remarks_of([row for row in results.findings if row["code"] == codes.NOT_FITTED.name])
    others = [remark for remark in answer.remarks if remark.code != codes.NOT_FITTED.name]
    return [_finding(remark, len(results.series) > 1) for remark in main_remarks(not_fitted + others)]


def _unexpected_verdicts(audit: list[Row]) -> list[str]:
    """Name each audited number whose verdict is not the one that the study expects. Verdicts are given as codes."""
    pattern = _("{claim}: {verdict}, not {expected}")
    return [
        pattern.format(claim=row["claim"], verdict=row["verdict"], expected=row["expected"])
        for row in audit
        if row["verdict"] != row["expected"]
    ]


def summary_of(results: Results, answer: Answer) -> dict[str, Any]:
    """Return the content of cache/report.json.

    The index also reads the files that earlier releases left in a folder, so no key may change its name or meaning.
    """
    life = None
    if answer.life:
        # The index also reads the summaries of release 0.2.0, so these keys stay as they are stored there.
        life = {"where": answer.life.use_label, "trio": answer.life.texts, "is_share": bool(answer.life.row.surviving)}
    lines = _shortened(_life_lines(results, answer))
    if control := results.study.control:
        lines += _shortened([_control_line(comparison, control) for comparison in ranking.against_control(results)])
    return {
        "title": results.study.title,
        "verdict": answer.verdict,
        "sentence": answer.sentence,
        "life": life,
        "is_trusted": answer.is_trusted,
        "assumptions": answer.assumptions,
        "formula": answer.formula,
        "lines": lines,
        "check": answer.check,
        "findings": _main_findings(results, answer),
        "tally": tally(results.audit),
        "unexpected": _unexpected_verdicts(results.audit),
    }

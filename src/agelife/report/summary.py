"""What the index and the console say of a study, as plain values for cache/report.json."""

from collections import Counter
from typing import Any

from agelife.config.audit import VERDICTS
from agelife.report import lives, ranking
from agelife.report.answer import Answer
from agelife.report.lives import Life
from agelife.report.remarks import main_remarks, remarks_of
from agelife.report.results import Results
from agelife.store.tables import Row

_MOST_LINES = 8


def tally(audit: list[Row]) -> dict[str, int]:
    counts = Counter(row["verdict"] for row in audit)
    return {verdict: counts[verdict] for verdict in VERDICTS} if audit else {}


def _line(who: str, life: Life, verdict: str | None, is_trusted: bool) -> str:
    state = "not to be used" if not is_trusted and life.is_finite else lives.VERDICTS.get(verdict or "")
    return f"{who}, to {life.to} {life.at}: {life.trio}" + f"; {state}" * bool(state)


def _ranking_lines(answer: Answer) -> list[str]:
    lines = []
    for each in answer.materials:
        who = f"{each.rank or '–'}. {each.name}" + f", {each.life.naming.name}" * each.has_properties
        lines.append(_line(who, each.life, each.verdict.kind if each.verdict else None, each.is_trusted))
    return lines


def _life_lines(results: Results, answer: Answer) -> list[str]:
    if answer.is_ranking:
        return _ranking_lines(answer)
    lines = []
    for own in results.series:
        for life in own.lives:
            who = f"{own.series.name}, {life.parts}" if len(results.series) > 1 else life.parts
            lines.append(_line(who, life, life.verdict, life.is_trusted))
            if life is answer.life and life.is_trusted:
                told = [other.parts for other in own.lives]
                lines += [f"  {trio.label}: {trio}" for trio in answer.beside if trio.label not in told]
    if len(results.series) == 1 and (lead := answer.life):
        own = results.series[0]
        others = (
            life for fit in own.oven_fits if fit not in (own.fits[0], own.fits[0].oven_only) for life in fit.lives
        )
        lines += [_line(life.method, life, None, life.is_trusted) for life in others if life.shares_question_with(lead)]
    return lines


def _control_lines(results: Results) -> list[str]:
    control = results.study.control
    return [
        f"{each.life.series} {each.life.at}: {each.ratio} the life of {control.name}"
        + f", relative thermal index {each.index}" * (control.rating is not None)
        + "; not to be used" * (not each.is_trusted)
        for each in ranking.against_control(results)
        if control
    ]


def _at_most(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES + 1 else [*lines[:_MOST_LINES], f"and {len(lines) - _MOST_LINES:,} more"]


def summary_of(results: Results, answer: Answer) -> dict[str, Any]:
    # A method that was asked for and failed must not pass unmentioned, though it does not bear on the leading one.
    unfitted = remarks_of([row for row in results.findings if row["code"] == "not_fitted"])
    remarks = main_remarks(unfitted + [remark for remark in answer.remarks if remark.code != "not_fitted"])
    several = len(results.series) > 1
    return {
        "title": results.study.title,
        "verdict": answer.verdict,
        "sentence": answer.sentence,
        "life": answer.life
        and {"where": answer.life.where, "trio": answer.life.trio, "is_share": bool(answer.life.row.surviving)},
        "is_trusted": answer.is_trusted,
        "lines": _at_most(_life_lines(results, answer)) + _at_most(_control_lines(results)),
        "check": answer.check,
        "findings": [
            {
                "code": remark.code,
                "severity": remark.severity,
                "message": f"{remark.series}: " * (several and bool(remark.series))
                + f"{', '.join(remark.methods)}: " * (remark in unfitted and bool(remark.methods))
                + remark.message,
            }
            for remark in remarks
        ],
        "tally": tally(results.audit),
        "unexpected": [
            f"{r['claim']}: {r['verdict']}, not {r['expected']}" for r in results.audit if r["verdict"] != r["expected"]
        ],
    }

"""The answer in plain words, for the first screen of a report, the index and the console."""

import math
from collections import Counter
from typing import Any

from agelife.config.audit import VERDICTS
from agelife.report import wording
from agelife.report.results import Fit, Results, SeriesResults, gravity
from agelife.store.records import score_of
from agelife.store.tables import Row

_MOST_FINDINGS = 3
_MOST_LINES = 8


def limit_words(row: Row) -> str:
    share = row.get("retention")
    limit = wording.number(row["limit"])
    return f"{wording.number(100 * share)} % of unaged ({limit})" if share else limit


def life_words(fit: Fit, row: Row) -> Row:
    """One row of predictions.csv, worded."""
    scope, days, at_c = fit.model.scope, row["life_days"], row["temperature_c"]
    finite = days is not None and 0 < days < math.inf
    below = scope.coolest_c - (at_c if wording.is_number(at_c) else scope.coolest_c)
    reach = f"{below:.0f} K below the coolest oven" if below >= 0.5 else "within the ovens' range"
    if finite and at_c > scope.hottest_c + 0.5:
        reach = f"{at_c - scope.hottest_c:.0f} K above the hottest oven"
    if finite and days > 1.5 * scope.longest_d:
        reach += f", {wording.number(days / scope.longest_d, 2)}× the longest test"
    equivalent = "" if row["condition"].endswith(" °C") or not fit.has_trend else f" (as {wording.number(at_c, 3)} °C)"
    return row | {
        "finite": finite,
        "where": row["condition"] + equivalent,
        "to": limit_words(row),
        "life": wording.life(days, row["lower_days"]) if fit.has_trend else "no trend",
        "lower": wording.duration(row["lower_days"], down=True),
        "design": wording.duration(row["design_days"], down=True),
        "reach": reach if finite else "",
    }


def lives_of(fit: Fit) -> list[Row]:
    return [life_words(fit, row) for row in fit.tables["predictions"]]


def _bearing(results: SeriesResults) -> list[Row]:
    """The findings that bear on the leading method's life."""
    names = {results.fits[0].name, "kinetics"} if results.fits else None
    return [row for row in results.findings if not (names and row["methods"]) or names & set(row["methods"])]


def leading_findings(results: Results) -> list[Row]:
    rows = [row for own in results.series for row in _bearing(own)] if results.series else results.findings
    return sorted(rows, key=gravity)


def main_findings(bearing: list[Row]) -> list[Row]:
    """The gravest of each code."""
    first = {row["code"]: row for row in reversed(bearing) if row["severity"] != "info"}
    return [row for row in bearing if first.get(row["code"]) is row][:_MOST_FINDINGS]


def _is_doubtful(results: SeriesResults) -> bool:
    """Whether a critical finding stands against the life. A design life is the answer to a far extrapolation."""
    answered = ("far_extrapolation",) if results.fits and results.fits[0].model.has_design_life else ()
    return any(row["severity"] == "critical" and row["code"] not in answered for row in _bearing(results))


def _sentence(results: SeriesResults) -> str:
    if not results.fits or not (lives := lives_of(results.fits[0])):
        return "No life can be given for this series."
    life, label = lives[0], results.series.label
    if life["life"] == "no trend":
        return f"No life can be given: {label} shows no regular trend with age."
    if not life["finite"]:
        return f"No life can be given: the fitted curve of {label} does not cross {life['to']}."
    about = "" if life["life"].startswith("over") else "about "
    where = life["where"] if life["condition"].endswith(" °C") else f"the duty {life['where']}"
    way = "rises" if results.series.rising else "falls"
    claim = f"{where}, {label} {way} to {life['to']} after {about}{life['life']}."
    if _is_doubtful(results):
        return f"These data give no life that can be trusted. Taken at face value, at {claim}"
    return f"At {claim}" + (f" Plan with {life['design']}." if life["design_days"] is not None else "")


def series_answer(results: SeriesResults) -> Row:
    lead = results.fits[0] if results.fits else None
    findings = main_findings(_bearing(results))
    return {
        "sentence": _sentence(results),
        "method": lead and lead.name,
        "lives": lives_of(lead) if lead else [],
        "findings": findings,
        "doubtful": _is_doubtful(results),
    }


def natural_scores(results: Results) -> list[Row]:
    """Each method against the natural aging, over the series that every method could be checked on."""
    checks = [{f.name: f.check for f in own.fits if f.check.get("life_ratio") is not None} for own in results.series]
    names = list(dict.fromkeys(name for own in checks for name in own))
    shared = [own for own in checks if len(own) == len(names)]
    return [score_of([own[name] for own in shared]) | {"method": name} for name in names if shared]


def _natural_words(results: Results) -> str:
    """At the first limit where the natural aging got there, and else by the median over its points."""
    if len(results.series) == 1:
        lives = [
            (fit.name, row) for fit in results.series[0].fits if fit.has_trend for row in fit.tables["predictions"][:1]
        ]
        if lives and all(row.get("observed_days") for _, row in lives):
            errors = (
                f"{name} is {wording.error_factor(row['life_days'] / row['observed_days'])}" for name, row in lives
            )
            observed = wording.duration(lives[0][1]["observed_days"])
            return f"it took {observed} to reach the limit, so {', '.join(errors)}"
        return "; ".join(
            f"{row['method']} is typically {wording.error_factor(row['worst_ratio'])}"
            for row in natural_scores(results)
        )
    return "; ".join(
        f"{row['method']} is within 2× in {row['within_2x']} of {row['series']}" for row in natural_scores(results)
    )


def tally(audit: list[Row]) -> dict[str, int]:
    counts = Counter(row["verdict"] for row in audit)
    return {verdict: counts[verdict] for verdict in VERDICTS} if audit else {}


def kinetics_sentence(kinetics: Row) -> str:
    ends = [wording.number(kinetics[end], 3) for end in ("lower_kj_mol", "upper_kj_mol")]
    interval = "with no interval" if kinetics["se_kj_mol"] is None else f"95 % interval {ends[0]} to {ends[1]}"
    method = {"kissinger": "Kissinger's method"}.get(kinetics["method"], kinetics["method"].upper())
    return f"By {method} the activation energy is {wording.number(kinetics['ea_kj_mol'], 3)} kJ/mol ({interval})."


def summary(results: Results) -> dict[str, Any]:
    """What the index and the console say of a study."""
    several = len(results.series) > 1
    pairs = ((own, fit) for own in results.series for fit in (own.fits[:1] if several else own.fits))
    lives = [(own, fit, row) for own, fit in pairs for row in fit.tables["predictions"]]
    shown = ("series", "method", "where", "to", "life", "lower", "design")
    # A method that was asked for and failed must not pass unmentioned, though it does not bear on the leading one.
    findings = main_findings(
        [row for row in results.findings if row["code"] == "not_fitted"] + leading_findings(results)
    )
    return {
        "title": results.study.title,
        "sentence": (
            kinetics_sentence(results.caches["kinetics"])
            if not results.series
            else f"{len(results.series):,} series, each with a life of its own."
            if several
            else _sentence(results.series[0])
        ),
        "several": several,
        "lives": [
            {key: words[key] for key in shown} for words in (life_words(f, r) for _, f, r in lives[:_MOST_LINES])
        ],
        "more_lives": max(len(lives) - _MOST_LINES, 0),
        "findings": [{key: row[key] for key in ("series", "code", "severity", "message")} for row in findings],
        "doubtful": len(results.series) == 1 and _is_doubtful(results.series[0]),
        "natural": _natural_words(results),
        "tally": tally(results.audit),
        "unexpected": [
            f"{r['claim']}: {r['verdict']}, not {r['expected']}" for r in results.audit if r["verdict"] != r["expected"]
        ],
    }

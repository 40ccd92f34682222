"""A study's answer, as lines for a console."""

from typing import Any


def summary_lines(summary: dict[str, Any]) -> list[str]:
    lines = [] if summary["lives"] else [summary["sentence"]]
    for life in summary["lives"]:
        bounds = [
            f"{words} {life[key]}"
            for key, words in (("lower", "lower bound"), ("design", "design life"))
            if life[key] != "–"
        ]
        who = life["series"] if summary["several"] else life["method"]
        lines.append(
            f"{who}, to {life['to']} at {life['where']}: {life['life']}" + f" ({', '.join(bounds)})" * bool(bounds)
        )
    lines += [f"and {summary['more_lives']:,} more"] * bool(summary["more_lives"])
    for row in summary["findings"]:
        series = f"{row['series']}: " if summary["several"] and row["series"] else ""
        lines.append(f"{row['severity']} ({row['code']}): {series}{row['message']}")
    if summary["tally"]:
        words = {"reproduced": "reproduced", "differs": "differing", "not_checkable": "not checkable"}
        lines.append("audit: " + ", ".join(f"{n} {words[verdict]}" for verdict, n in summary["tally"].items() if n))
    return lines + [f"unexpected verdict on {claim}" for claim in summary["unexpected"]]

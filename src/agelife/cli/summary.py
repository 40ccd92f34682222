"""A study's answer, as lines for a console."""

from typing import Any


def summary_lines(summary: dict[str, Any]) -> list[str]:
    verdict = summary["verdict"]
    lines = [verdict["headline"], *verdict["reasons"]] if verdict else []
    lines += filter(None, [summary["sentence"], *summary["lines"], summary["check"]])
    lines += [f"{row['severity']} ({row['code']}): {row['message']}" for row in summary["findings"]]
    if summary["tally"]:
        words = {"reproduced": "reproduced", "differs": "differing", "not_checkable": "not checkable"}
        lines.append("audit: " + ", ".join(f"{n} {words[verdict]}" for verdict, n in summary["tally"].items() if n))
    return lines + [f"unexpected verdict on {claim}" for claim in summary["unexpected"]]

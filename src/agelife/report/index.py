"""The page that compares the studies of a working folder."""

from typing import Any

from agelife import wording
from agelife.report.rendering import render

Summary = dict[str, Any]  # the content of a study's cache/report.json


def _is_readable(summary: Summary) -> bool:
    """Return whether the index can show a summary. One that version 0.1.0 left has no verdict, and other keys."""
    return "verdict" in summary


def _with_life_columns(summary: Summary) -> Summary:
    """Add what the index's table shows of a summary's life: the label of its ``use``, and its ``life_texts``."""
    life = summary["life"]
    if not life:
        return summary
    texts = life["trio"]  # the fields of a LifeTexts
    use = life["where"]
    if life["is_share"]:
        use = wording.comma_separated([use, texts["label"]])
    return summary | {"use": use, "life_texts": texts}


def render_index(summaries: dict[str, Summary | None], failed: dict[str, str]) -> str:
    """Return the HTML of the index.

    ``summaries`` has every study by its name, with None for one that has never run. ``failed`` has the cause for each
    study whose run failed. The index shows that cause, and nothing from an earlier run.
    """
    current = {}
    for name, summary in summaries.items():
        if summary and _is_readable(summary) and name not in failed:
            current[name] = _with_life_columns(summary)
    return render(
        "index.html",
        summaries=summaries,
        failed=failed,
        current=current,
        has_verdicts=any(summary["verdict"] for summary in current.values()),
        has_audits=any(summary["tally"] for summary in current.values()),
    )

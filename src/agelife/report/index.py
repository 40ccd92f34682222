"""The page that compares the studies of a working folder."""

from typing import Any

from agelife.report.rendering import render


def render_index(summaries: dict[str, dict[str, Any] | None], failed: dict[str, str]) -> str:
    """A study that has never run has no summary. One that failed shows its cause, and nothing from an earlier run."""
    # A summary that version 0.1.0 left has no verdict, and other keys.
    current = {name: own for name, own in summaries.items() if own and "verdict" in own and name not in failed}
    judged, audited = (any(own[key] for own in current.values()) for key in ("verdict", "tally"))
    return render("index.html", summaries=summaries, failed=failed, current=current, judged=judged, audited=audited)

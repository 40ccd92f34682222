"""Compare a stored report with a recomputed one, by the text that a reader sees."""

import math
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from html.parser import HTMLParser
from pathlib import Path

from agelife.translation import _
from agelife.verification.cells import numbers_agree, shown, texts_agree

_UNSEEN_TAGS = ("script", "style", "svg")
# The report marks with this class what belongs to one run and not to its results: the command and the versions.
_CLASS_OF_RUN = "of-run"


class _TextCollector(HTMLParser):
    """Collects the pieces of text of a page, without its scripts, its figures and its notes on the run."""

    def __init__(self) -> None:
        """Start with no text."""
        super().__init__()
        self.texts: list[str] = []
        self._skipping_until: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Begin to skip at an element that is not compared. None of those holds another of its own kind."""
        if self._skipping_until is None and (tag in _UNSEEN_TAGS or ("class", _CLASS_OF_RUN) in attrs):
            self._skipping_until = tag

    def handle_endtag(self, tag: str) -> None:
        """Stop skipping at the end of that element."""
        if tag == self._skipping_until:
            self._skipping_until = None

    def handle_data(self, data: str) -> None:
        """Keep a piece of text, with single spaces."""
        if self._skipping_until is None and data.strip():
            self.texts.append(" ".join(data.split()))


def texts_of(path: Path) -> list[str]:
    """Return the pieces of text of a report, in their order."""
    collector = _TextCollector()
    collector.feed(path.read_text("utf-8", "replace"))
    return collector.texts


def _printed_numbers_agree(stored: str, recomputed: str) -> bool:
    """Tell whether two printed numbers could be the same number, rounded on either side of a last digit."""
    values = [float(stored), float(recomputed)]
    digits = max(len(re.sub(r"\D", "", text.partition("e")[0]).strip("0")) for text in (stored, recomputed))
    if not all(map(math.isfinite, values)):  # such as a piece of a hash
        return stored == recomputed
    last_digit = 10.0 ** (int(f"{max(values):e}".partition("e")[2]) - max(digits, 2) + 1)
    return numbers_agree(*values) or abs(values[0] - values[1]) <= 1.001 * last_digit


def page_differences(stored: Path, recomputed: Path, allow_rounding: bool) -> Iterator[str]:
    """Yield a sentence for each piece of text in which two reports differ.

    With ``allow_rounding`` a last digit may differ. That is only for a file of which it is known that nobody edited it.
    """
    stored_texts, texts = texts_of(stored), texts_of(recomputed)
    if len(stored_texts) == len(texts):
        pairs = list(zip(stored_texts, texts, strict=True))
    else:
        changes = SequenceMatcher(None, stored_texts, texts).get_opcodes()
        pairs = [
            (" ".join(stored_texts[stored_from:stored_to]), " ".join(texts[start:end]))
            for _kind, stored_from, stored_to, start, end in changes
        ]
    for stored_text, text in pairs:
        if stored_text == text or (allow_rounding and texts_agree(stored_text, text, _printed_numbers_agree)):
            continue
        pattern = _("It says {stored}, and the recomputed one says {recomputed}.")
        yield pattern.format(stored=shown(stored_text), recomputed=shown(text))

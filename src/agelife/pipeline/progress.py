"""A progress bar on one line of a terminal, which follows Snakemake's log."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO
from unicodedata import east_asian_width

from agelife.translation import _

# Snakemake logs "3 of 12 steps" after each job, and the rule's name and wildcards before each.
_JOBS_DONE = re.compile(r"^(\d+) of (\d+) steps", re.MULTILINE)
_JOB_STARTED = re.compile(r"^(?:local)?rule ([\w ]+):$(?:\n {4}.*)*?\n {4}wildcards: \w+=([^,\n]*)", re.MULTILINE)

# In columns of the terminal.
_BAR_WIDTH = 20
_LINE_WIDTH = 76

_REFRESH_S = 0.3
_LOG_TAIL_CHARACTERS = 20_000


@contextmanager
def showing_progress(log: Path, console: TextIO) -> Iterator[None]:
    """Show the progress that Snakemake's log reports while the ``with`` block runs, if the console is a terminal."""
    if not console.isatty():
        yield
        return
    stop = threading.Event()
    thread = threading.Thread(target=_follow_log, args=(log, console, stop), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def progress_line(log_text: str, seconds: float) -> str:
    """Return a bar of the finished jobs, the time so far, and the step and study that Snakemake started last."""
    counts = _JOBS_DONE.findall(log_text)
    if counts:
        done, total = map(int, counts[-1])
        filled = _BAR_WIDTH * done // max(total, 1)
        count = f"{done}/{total} "
    else:
        filled = 0
        count = ""
    started = _JOB_STARTED.findall(log_text)
    activity = " ".join(started[-1]) if started else _("planning")
    bar = "".ljust(filled, "#").ljust(_BAR_WIDTH, ".")
    return f"[{bar}] {count}{seconds:.0f} s  {activity}"


def _follow_log(log: Path, console: TextIO, stop: threading.Event) -> None:
    """Redraw the progress line from Snakemake's log until ``stop`` is set, and then erase it."""
    start_s = time.monotonic()
    while not stop.wait(_REFRESH_S):
        log_tail = log.read_text("utf-8", "replace")[-_LOG_TAIL_CHARACTERS:]
        _overwrite_line(console, progress_line(log_tail, time.monotonic() - start_s))
    _overwrite_line(console, "")


def _overwrite_line(console: TextIO, line: str) -> None:
    """Replace the terminal's current line. Spaces erase the old one, since older Windows consoles lack escape codes."""
    while _columns_taken(line) > _LINE_WIDTH:
        line = line[:-1]
    padding = "".ljust(_LINE_WIDTH - _columns_taken(line))
    print(f"\r{line}{padding}\r", end="", file=console, flush=True)


def _columns_taken(text: str) -> int:
    """Return the width of a text on a terminal, where a Chinese character takes two columns."""
    return sum(2 if east_asian_width(character) in ("W", "F") else 1 for character in text)

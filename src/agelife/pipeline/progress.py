"""One line on a terminal that follows Snakemake's log."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO
from unicodedata import east_asian_width

_DONE = re.compile(r"^(\d+) of (\d+) steps", re.MULTILINE)
_STARTED = re.compile(r"^(?:local)?rule (\w+):$(?:\n {4}.*)*?\n {4}wildcards: \w+=([^,\n]*)", re.MULTILINE)
_BAR, _WIDTH = 20, 76


def progress_line(log_text: str, seconds: float) -> str:
    done, total = map(int, ([("0", "0"), *_DONE.findall(log_text)])[-1])
    step, unit = ([("planning", ""), *_STARTED.findall(log_text)])[-1]
    filled = _BAR * done // max(total, 1)
    count = f"{done}/{total} " if total else ""
    return f"[{'#' * filled:.<{_BAR}}] {count}{seconds:.0f} s  {step} {unit}".rstrip()


def _over_the_last(line: str) -> str:
    """Padded with spaces, since an older Windows console prints an escape code as it is."""
    while (width := sum(2 if east_asian_width(letter) in "WF" else 1 for letter in line)) > _WIDTH:
        line = line[:-1]
    return f"\r{line}{' ' * (_WIDTH - width)}\r"


@contextmanager
def showing_progress(log: Path, console: TextIO) -> Iterator[None]:
    """Nothing is shown unless ``console`` is a terminal."""
    if not console.isatty():
        yield
        return
    stop, began = threading.Event(), time.monotonic()

    def show() -> None:
        while not stop.wait(0.3):
            line = progress_line(log.read_text("utf-8", "replace")[-20_000:], time.monotonic() - began)
            print(_over_the_last(line), end="", file=console, flush=True)
        print(_over_the_last(""), end="", file=console, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()

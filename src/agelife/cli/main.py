"""The entry point. Bad input ends in one message and status 2, and anything else that stops a run in status 1."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from agelife.cli.arguments import parse
from agelife.cli.exit_status import BAD_INPUT, INTERRUPTED
from agelife.errors import InputError
from agelife.translation import _


def _set_output_encoding() -> None:
    """Make sure that printing a name or a path never fails, and that a pipe on Windows gets UTF-8."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe its old code page, which would turn names and paths into question marks.
            needs_utf_8 = sys.platform == "win32" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if needs_utf_8 else None, errors="replace")


def _file_error_message(error: OSError) -> str:
    """Return the message for a file that the system would not read or write."""
    # A failed copy or rename names two files, and the second is its destination.
    file = error.filename2 or error.filename
    if file:
        return _("{file} cannot be used: {cause}.").format(file=file, cause=error.strerror)
    return _("A file cannot be used: {cause}.").format(cause=error.strerror)


def main(argv: Sequence[str] | None = None) -> int:
    """Run agelife with these arguments, or with those of the process, and return the exit status."""
    # Our matrices are tiny, and idle threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _set_output_encoding()
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        # Only the chosen subcommand is imported, so that --help does not wait for NumPy or Snakemake.
        module = import_module(f"agelife.cli.{arguments.command}")
        return int(module.command(arguments))
    except InputError as error:
        message = str(error)
        status = BAD_INPUT
    except OSError as error:
        message = _file_error_message(error)
        status = BAD_INPUT
    except KeyboardInterrupt:
        message = _("stopped. The same command carries on from here.")
        status = INTERRUPTED
    print(f"agelife: {message}", file=sys.stderr)
    return status

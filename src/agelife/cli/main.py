"""The entry point. Bad input ends in one message and status 2, and anything else that stops a run in status 1."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from agelife.cli.arguments import parse
from agelife.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    # Our matrices are tiny, and idle threads cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe its old code page, which would turn names and paths into question marks.
            is_piped = sys.platform == "win32" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_piped else None, errors="replace")
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        return int(import_module(f"agelife.cli.{arguments.command}").command(arguments))
    except InputError as error:
        print(f"agelife: {error}", file=sys.stderr)
    except OSError as error:
        print(
            f"agelife: {error.filename2 or error.filename or 'A file'} cannot be used: {error.strerror}.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        print("agelife: stopped. The same command carries on from here.", file=sys.stderr)
        return 130
    return 2

"""Run Snakemake inside this process, so that killing the command leaves no scheduler behind to hold the folder.

Snakemake is slow to load, so each function imports the part of it that it needs.
"""

import contextlib
import io
import os
import re
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from agelife.config.overrides import overrides_from
from agelife.errors import InputError
from agelife.pipeline import job_files
from agelife.pipeline.locations import BUNDLE, WORKFLOW
from agelife.pipeline.progress import showing_progress
from agelife.pipeline.supervision import NOTE, REFUSED

LOG = Path("logs/snakemake.log")

# The operating system's numbers for the two streams.
_STDOUT = 1
_STDERR = 2


class Snakemake:
    """agelife's workflow in the current folder, which can be run several times with the same options.

    Attributes
    ----------
    verbose : bool
        Whether Snakemake's output stays on the console. Otherwise it goes to logs/snakemake.log.
    notes : list of str
        The lines for the user that the runs so far have left in the log.
    """

    def __init__(self, options: Sequence[str], verbose: bool) -> None:
        """Parse Snakemake's command-line options. A wrong one raises an InputError."""
        self._parser, self._arguments = _parse_options(options)
        self.verbose = verbose
        self.notes: list[str] = []

    @property
    def is_on_cluster(self) -> bool:
        """Whether the jobs are handed to an executor such as Slurm, and not run on this computer."""
        return self._arguments.executor not in (None, "local")

    def overrides(self) -> dict[str, Any]:
        """Return the keys of a study that ``--config`` and ``--configfile`` give."""
        from snakemake.cli import parse_config
        from snakemake.exceptions import WorkflowError
        from snakemake.settings.types import ConfigSettings

        try:
            settings = ConfigSettings(parse_config(self._arguments.config), self._arguments.configfile or ())
        except (ValueError, WorkflowError) as error:
            raise InputError(f"--config: {error}") from None
        return overrides_from(Path(), settings.overwrite_config, settings.config)

    def run(self, names: list[str], causes: dict[str, str], attempt: int = 1) -> bool:
        """Run the named studies and the index, and tell whether every job succeeded.

        ``causes`` says, by name, why other studies have failed, for the index to show. A job asks a cluster for
        ``attempt`` times its usual memory and time.
        """
        from snakemake.cli import args_to_api

        run_file = job_files.write({"only": names, "failed": causes})
        config = [*(self._arguments.config or []), f"{job_files.RUN_KEY}={run_file}"]
        arguments = Namespace(**vars(self._arguments) | {"config": config, "attempt": attempt})
        if self.verbose:
            with _passing_on_ctrl_c():
                return bool(args_to_api(arguments, self._parser))

        with _passing_on_ctrl_c(), _output_to(LOG) as console, showing_progress(LOG, console):
            succeeded = bool(args_to_api(arguments, self._parser))
        log_text = LOG.read_text("utf-8", "replace")
        self.notes += re.findall(f"^{NOTE}(.*)", log_text, re.MULTILINE)
        refusal = re.search(f"^{REFUSED}(.*)", log_text, re.MULTILINE)
        if refusal:
            raise InputError(refusal[1])
        return succeeded


def _parse_options(options: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    """Parse Snakemake's options for agelife's workflow and profile. Snakemake's complaint becomes an InputError."""
    from snakemake.cli import parse_args

    fixed = ["--snakefile", str(WORKFLOW / "Snakefile"), "--workflow-profile", str(BUNDLE / "profiles/default")]
    with contextlib.redirect_stderr(io.StringIO()) as complaint:
        try:
            parser, arguments = parse_args([*fixed, *options])
        except SystemExit as stop:
            if not stop.code:  # as after --help
                raise
            _usage, _marker, cause = complaint.getvalue().strip().rpartition("error: ")
            raise InputError(cause) from None
    return parser, arguments


@contextlib.contextmanager
def _passing_on_ctrl_c() -> Iterator[None]:
    """Raise KeyboardInterrupt after a block in which Ctrl+C was pressed. Snakemake reports it only as a failure."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    was_pressed = False

    def note_and_interrupt(*_arguments: object) -> None:
        """Interrupt as Python does, and remember it."""
        nonlocal was_pressed
        was_pressed = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note_and_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if was_pressed:
        raise KeyboardInterrupt


@contextlib.contextmanager
def _output_to(path: Path) -> Iterator[TextIO]:
    """Send all output of this process and its children to a file, and yield a stream to the real console."""
    path.parent.mkdir(exist_ok=True)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("w", encoding="utf-8", errors="replace", buffering=1))
        console = stack.enter_context(os.fdopen(os.dup(_STDERR), "w", encoding="utf-8", errors="replace"))
        # Child processes inherit the operating system's descriptors, so those are moved, and put back at the end.
        for descriptor, stream in ((_STDOUT, sys.stdout), (_STDERR, sys.stderr)):
            stream.flush()
            saved = os.dup(descriptor)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, descriptor)
            os.dup2(file.fileno(), descriptor)
        # Python's own streams are replaced too. Those of a Windows console break when their descriptors are moved.
        stack.enter_context(contextlib.redirect_stdout(file))
        stack.enter_context(contextlib.redirect_stderr(file))
        yield console

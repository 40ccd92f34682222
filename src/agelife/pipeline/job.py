"""One job of the workflow, as its script sees it. A script runs alone just as the rule calls it."""

import argparse
import json
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from agelife.config.shapes import rebuilt
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.pipeline.backups import note_written
from agelife.store.step_files import StepFiles

# The last line of a failed job's log starts with one of these, and the command line shows the user what follows.
BAD_INPUT = "agelife: bad input: "
BROKE = "agelife: internal error: "


@dataclass(frozen=True)
class Job(StepFiles):
    """``study`` holds only the keys that this step is given, and defaults for the rest."""

    name: str
    study: Study


def run(step: Callable[[Job], None]) -> None:
    """Run a script's one function. Its output is the job's log, and only the cause of a failure reaches the console."""
    parser = argparse.ArgumentParser(description=sys.modules[step.__module__].__doc__)
    parser.add_argument("order", type=Path, help="the JSON file with the job's facts, inputs and outputs")
    order = json.loads(parser.parse_args().order.read_bytes())
    facts, inputs, outputs = order["facts"], list(map(Path, order["input"])), list(map(Path, order["output"]))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    try:
        step(Job(facts, inputs, outputs, facts["name"], rebuilt(Study, facts["study"])))
        for output in outputs:
            note_written(Path(), output, facts["name"], facts["step"])
    except Exception as error:
        is_input = isinstance(error, InputError)
        if not is_input:
            traceback.print_exc(file=sys.stdout)
        for stream in (sys.stdout, sys.stderr):
            print(f"{BAD_INPUT}{error}" if is_input else f"{BROKE}{error!r}", file=stream)
        sys.exit(2 if is_input else 1)

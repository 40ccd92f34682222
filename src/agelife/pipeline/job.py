"""One job of the workflow, as its script sees it. A script can also be run by hand, with the command of its rule."""

import argparse
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from agelife.config.shapes import from_stored_json
from agelife.config.study import Study
from agelife.errors import InputError
from agelife.pipeline.job_files import JobFile
from agelife.pipeline.publishing import publishing
from agelife.store.step_files import StepFiles

# The last line of a failed job's log starts with one of these markers. The command line shows the user what follows.
BAD_INPUT = "agelife: bad input: "
INTERNAL_ERROR = "agelife: internal error: "


@dataclass(frozen=True)
class Job(StepFiles):
    """The files of one step, with the study that it works on.

    Attributes
    ----------
    name : str
        The name of the study.
    study : Study
        Only those keys of the study that this step is given. The others have their defaults.
    """

    name: str
    study: Study


def run(step: Callable[[Job], None]) -> None:
    """Run a script's function on the job that the command line names, and publish what it writes.

    What the function prints goes to the job's log. Only the cause of a failure also reaches the console.
    """
    parser = argparse.ArgumentParser(description=sys.modules[step.__module__].__doc__)
    parser.add_argument("job_file", type=Path, help="the JSON file with the job's facts, inputs and outputs")
    job = JobFile.read(parser.parse_args().job_file)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8")  # type: ignore[union-attr]

    try:
        with publishing(job) as outputs:
            inputs = [Path(path) for path in job.inputs]
            step(Job(job.facts, inputs, outputs, job.facts["name"], from_stored_json(Study, job.facts["study"])))
    except InputError as error:
        _fail(f"{BAD_INPUT}{error}", status=2)
    except Exception as error:
        traceback.print_exc(file=sys.stdout)
        _fail(f"{INTERNAL_ERROR}{error!r}", status=1)


def _fail(cause: str, status: int) -> NoReturn:
    """End the job with this exit status, after printing the cause to its log and to the console."""
    print(cause, file=sys.stdout)
    print(cause, file=sys.stderr)
    sys.exit(status)

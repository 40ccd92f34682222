"""``agelife check``: validate the studies and show how each table is read. It writes nothing."""

import sys
from argparse import Namespace

from agelife.cli import exit_status
from agelife.cli.run import chosen_studies
from agelife.config.loading import load_study
from agelife.errors import InputError
from agelife.pipeline import stale_results
from agelife.pipeline.dry_run import dry_run
from agelife.translation import _


def command(arguments: Namespace) -> int:
    """Check each chosen study, even after one is found to be wrong, and return the exit status."""
    folder = arguments.dir
    status = exit_status.SUCCESS
    studies = {}
    for name, path in chosen_studies(folder, arguments.studies).items():
        try:
            studies[name] = load_study(folder, path)
            reading_lines = dry_run(folder, studies[name])
        except InputError as error:
            print(f"agelife: {name}: {error}", file=sys.stderr)
            status = exit_status.BAD_INPUT
        else:
            print(_("{study}: ready to run").format(study=name), *reading_lines, sep="\n  ")
    for line in stale_results.notice(folder, studies):
        print(line)
    return status
